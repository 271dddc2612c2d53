//! A plain CSV of transfers, for a robot whose method sets its own columns.

use anyhow::{Result, ensure};

use super::{Transfer, Worklist};
use crate::export::Out;
use crate::export::cells::write_csv_row;
use crate::model::Barcode;
use crate::model::text::could_run;
use crate::model::text::quoted;

/// The last is left out for a lab that gives its pools no barcodes.
const HEADINGS: [&str; 9] = [
    "sample",
    "source_rack",
    "source_well",
    "pool",
    "destination_plate",
    "destination_well",
    "volume_ul",
    "label",
    "barcode",
];

impl Worklist<'_> {
    /// Source and volume are blank where the campaign does not give them.
    pub(super) fn write_csv(&self, out: Out) -> Result<()> {
        let transfers = self.transfers();
        for Transfer { sample, pool, .. } in &transfers {
            for name in [
                sample.id.as_str(),
                sample.rack.as_deref().unwrap_or_default(),
                pool.barcode.as_ref().map_or("", Barcode::as_str),
            ] {
                ensure!(
                    !could_run(name),
                    "a spreadsheet would run {} as a formula, and a robot's file cannot alter a name: use the html list",
                    quoted(name)
                );
            }
        }
        let columns = HEADINGS.len() - usize::from(!self.campaign.has_barcodes());
        write_csv_row(&HEADINGS[..columns], out)?;
        for Transfer {
            sample,
            pool,
            microlitres,
            ..
        } in transfers
        {
            let strokes = microlitres.map(|microlitres| self.strokes(microlitres, f64::INFINITY));
            let row = [
                sample.id.as_str().to_owned(),
                sample.rack.clone().unwrap_or_default(),
                sample.position.map(String::from).unwrap_or_default(),
                pool.id.to_string(),
                self.plate_name(pool.place.plate, ""),
                pool.place.slot.to_string(),
                strokes
                    .map(|strokes| strokes.microlitres.to_string())
                    .unwrap_or_default(),
                self.campaign.label(pool.id).to_string(),
                pool.barcode.as_ref().map_or("", Barcode::as_str).to_owned(),
            ];
            for _ in 0..strokes.map_or(1, |strokes| strokes.times) {
                write_csv_row(&row[..columns], out)?;
            }
        }
        Ok(())
    }
}
