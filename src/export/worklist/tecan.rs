//! Tecan's `.gwl`. It numbers positions down the columns, so it must know how many rows a rack has.

use std::collections::HashSet;

use anyhow::{Result, bail, ensure};

use super::Worklist;
use super::robots::RobotTransfer;
use crate::export::Out;
use crate::model::text::quoted;
use crate::model::{PlateFormat, Population, RackFormat, Slot, Well};

/// Set by the format.
const LONGEST_LABEL: usize = 32;
/// What its largest tips take.
const LARGEST_STROKE_UL: f64 = 950.0;

impl Worklist<'_> {
    pub(super) fn write_gwl(&self, out: Out) -> Result<()> {
        let proven = proven_formats(self.campaign.population());
        let mut text = String::new();
        for transfer in self.robot_transfers("Tecan")? {
            let by_positions = STANDARD
                .into_iter()
                .find(|&format| proven.contains(&(transfer.rack, format)));
            let format = self
                .campaign
                .settings()
                .rack_format
                .or(by_positions.map(RackFormat::from));
            text += &self.gwl_records(&transfer, format)?;
        }
        Ok(out.write_all(&encoding_rs::mem::encode_latin1_lossy(&text))?)
    }

    /// Aspirate, dispense, and wash or change the tip, for each stroke.
    fn gwl_records(
        &self,
        transfer: &RobotTransfer,
        rack_format: Option<RackFormat>,
    ) -> Result<String> {
        let RobotTransfer {
            rack,
            pool,
            position,
            ..
        } = *transfer;
        ensure!(
            is_a_label(rack),
            "rack {} cannot be a Tecan label, which has up to {LONGEST_LABEL} Latin-1 characters and no ;",
            quoted(rack)
        );
        let strokes = self.strokes(transfer.microlitres, LARGEST_STROKE_UL);
        let volume = strokes.microlitres;
        ensure!(
            volume > 0.0,
            "the transfers of {} are too small to write: raise pool_volume_ul",
            pool.id
        );
        let source = down_columns(position, rack_format, rack)?;
        let plate = self.robot_plate_name(pool);
        let plate_format = self.campaign.layout_of(pool.place.plate).format;
        let well = down_columns(pool.place.slot, Some(plate_format.into()), &plate)?;
        let stroke = format!(
            "A;{rack};;;{source};;{volume};;;;\r\nD;{plate};;;{well};;{volume};;;;\r\nW;\r\n"
        );
        Ok(stroke.repeat(strokes.times))
    }
}

/// The larger first, since it holds every position of the smaller.
const STANDARD: [PlateFormat; 2] = [PlateFormat::Wells384, PlateFormat::Wells96];

/// A rack is of a standard format if none of its tubes is outside that, and one is in the far corner, or
/// the sheet goes on from the last row to the top of the next column.
fn proven_formats(population: &Population) -> HashSet<(&str, PlateFormat)> {
    let mut proven = HashSet::new();
    let mut disproven = HashSet::new();
    let samples = population.samples();
    for (index, sample) in samples.iter().enumerate() {
        let (Some(rack), Some(Slot::Well(well))) = (sample.rack.as_deref(), sample.position) else {
            continue;
        };
        let next = samples
            .get(index + 1)
            .filter(|next| next.rack == sample.rack);
        let wraps = next.and_then(|next| next.position?.well()) == Well::at(0, well.column() + 1);
        for format in STANDARD {
            let (rows, columns) = format.grid().unwrap_or_default();
            if !format.holds(Slot::Well(well)) {
                disproven.insert((rack, format));
            } else if well.row() + 1 == rows && (wraps || well.column() + 1 == columns) {
                proven.insert((rack, format));
            }
        }
    }
    &proven - &disproven
}

/// Its files are in Latin-1, which ends at ÿ, and `;` parts their fields.
fn is_a_label(name: &str) -> bool {
    name.chars().count() <= LONGEST_LABEL
        && name
            .chars()
            .all(|c| c != ';' && c <= 'ÿ' && !c.is_control())
}

/// From 1: B1 is 2, and A2 is 9 on a rack of 8 rows.
fn down_columns(slot: Slot, format: Option<RackFormat>, rack: &str) -> Result<usize> {
    match (slot, format) {
        (Slot::Tube(number), _) => Ok(number.get() as usize),
        (Slot::Well(well), Some(format @ RackFormat::Grid { rows, .. })) if format.holds(slot) => {
            Ok(well.column() * rows + well.row() + 1)
        }
        (_, Some(format)) => {
            bail!("position {slot} is not on a rack of format {format}: set rack_format")
        }
        (Slot::Well(well), None) if well.column() == 0 => Ok(well.row() + 1),
        (_, None) => bail!(
            "a Tecan counts positions down the columns, and nothing shows how many rows rack {} has: \
             set rack_format, such as 8x12 or 4x6",
            quoted(rack)
        ),
    }
}
