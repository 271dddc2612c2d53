//! Worklists for liquid handlers. What a robot could misread is refused, never altered.

use anyhow::{Result, bail, ensure};

use super::{Transfer, Worklist, rounded};
use crate::export::Out;
use crate::export::cells::{Table, starts_a_formula};
use crate::model::text::{count, quoted, some_of};
use crate::model::{PlateFormat, Slot};

const LONGEST_TECAN_LABEL: usize = 32;
const ECHO_DROP_NL: f64 = 2.5;

/// A transfer with all that a robot needs.
struct Move<'a> {
    transfer: Transfer<'a>,
    rack: &'a str,
    from: Slot,
    microlitres: f64,
}

impl<'a> Worklist<'a> {
    /// Source and volume are blank where the campaign does not give them.
    pub(super) fn write_csv(&self, out: Out) -> Result<()> {
        let rows = self.transfers().into_iter().map(
            |Transfer {
                 sample,
                 pool,
                 microlitres,
                 ..
             }| {
                vec![
                    sample.id.as_str().into(),
                    sample.rack.as_deref().into(),
                    sample.position.map(String::from).into(),
                    pool.id.to_string().into(),
                    self.plate_name(pool.place.plate, "").into(),
                    pool.place.slot.to_string().into(),
                    microlitres.map(rounded).into(),
                ]
            },
        );
        let headings = [
            "sample",
            "source_rack",
            "source_well",
            "pool",
            "destination_plate",
            "destination_well",
            "volume_ul",
        ];
        Table::new(&headings, rows).write_csv(out)
    }

    pub(super) fn write_gwl(&self, out: Out) -> Result<()> {
        let mut text = String::new();
        for Move {
            transfer,
            rack,
            from,
            microlitres,
        } in self.moves("Tecan")?
        {
            let fits = rack.chars().count() <= LONGEST_TECAN_LABEL
                && rack
                    .chars()
                    .all(|c| c != ';' && c <= 'ÿ' && !c.is_control());
            ensure!(
                fits,
                "rack {} cannot be a Tecan label, which has up to {LONGEST_TECAN_LABEL} Latin-1 characters and no ;",
                quoted(rack)
            );
            let (place, volume) = (transfer.pool.place, rounded(microlitres));
            ensure!(
                volume > 0.0,
                "the transfers of {} are too small to write: raise pool_volume_ul",
                transfer.pool.id
            );
            let source = down_columns(from, self.campaign.settings().rack_format)?;
            let (plate, well) = (
                self.plate_name(place.plate, "Plate"),
                down_columns(place.slot, self.campaign.layout_of(place.plate).format)?,
            );
            text +=
                &format!("A;{rack};;;{source};;{volume}\r\nD;{plate};;;{well};;{volume}\r\nW;\r\n");
        }
        Ok(out.write_all(&encoding_rs::mem::encode_latin1_lossy(&text))?)
    }

    pub(super) fn write_echo(&self, out: Out) -> Result<()> {
        let mut text = String::from(
            "Source Plate Name,Source Well,Destination Plate Name,Destination Well,Transfer Volume\r\n",
        );
        for Move {
            transfer,
            rack,
            from,
            microlitres,
        } in self.moves("Echo")?
        {
            let plain = !starts_a_formula(rack)
                && !rack.contains(|c: char| c.is_control() || ",\"".contains(c));
            ensure!(
                plain,
                "rack {} cannot be an Echo plate name, which has no comma or quotation mark and is no formula",
                quoted(rack)
            );
            let place = transfer.pool.place;
            ensure!(
                from.well().and(place.slot.well()).is_some(),
                "an Echo needs wells, but {} moves from or to a numbered tube",
                transfer.sample.id
            );
            let nanolitres = (microlitres * 1000.0 / ECHO_DROP_NL).round() * ECHO_DROP_NL;
            ensure!(
                nanolitres > 0.0,
                "the transfers of {} are below one drop of {ECHO_DROP_NL} nL: raise pool_volume_ul",
                transfer.pool.id
            );
            text += &format!(
                "{rack},{from},{},{},{nanolitres}\r\n",
                self.plate_name(place.plate, "Plate"),
                place.slot
            );
        }
        Ok(out.write_all(text.as_bytes())?)
    }

    fn plate_name(&self, plate: u32, prefix: &str) -> String {
        format!(
            "{}{plate}",
            if self.campaign.start().practice {
                "practice"
            } else {
                prefix
            }
        )
    }

    /// Refuses, naming all that is missing.
    fn moves(&self, robot: &str) -> Result<Vec<Move<'a>>> {
        let transfers = self.transfers();
        let complete = |&transfer: &Transfer<'a>| {
            Some(Move {
                transfer,
                rack: transfer.sample.rack.as_deref()?,
                from: transfer.sample.position?,
                microlitres: transfer.microlitres?,
            })
        };
        if let Some(moves) = transfers.iter().map(complete).collect::<Option<Vec<_>>>() {
            let plates: std::collections::HashSet<String> = self
                .tests
                .iter()
                .map(|test| self.plate_name(test.pool.place.plate, "Plate"))
                .collect();
            if let Some(clash) = moves.iter().find(|each| plates.contains(each.rack)) {
                bail!(
                    "rack {} has the name of a destination plate, and the {robot} would mix them up",
                    quoted(clash.rack)
                );
            }
            return Ok(moves);
        }
        let lacking = transfers
            .iter()
            .filter(|each| each.sample.rack.is_none() || each.sample.position.is_none());
        let lacking: std::collections::BTreeSet<usize> = lacking.map(|each| each.index).collect();
        let ids = some_of(
            lacking
                .iter()
                .map(|&index| &self.campaign.population()[index].id),
            5,
        );
        let missing = [
            (!lacking.is_empty()).then(|| {
                format!(
                    "a source rack and position for {} ({ids})",
                    count(lacking.len(), "sample")
                )
            }),
            self.campaign
                .settings()
                .pool_volume_ul
                .is_none()
                .then(|| "the pool volume (set pool_volume_ul)".to_owned()),
        ];
        bail!(
            "a worklist for the {robot} needs {}",
            missing
                .into_iter()
                .flatten()
                .collect::<Vec<_>>()
                .join(", and ")
        )
    }
}

/// Tecan counts from 1 down each column: B1 is 2, and A2 is 9 on a 96-well plate.
fn down_columns(slot: Slot, format: PlateFormat) -> Result<usize> {
    match (slot, format.grid()) {
        (Slot::Tube(number), _) => Ok(number.get() as usize),
        (Slot::Well(well), Some((rows, _))) if format.holds(slot) => {
            Ok(well.column() * rows + well.row() + 1)
        }
        _ => bail!("position {slot} is not on a rack of format {format}: set rack_format"),
    }
}
