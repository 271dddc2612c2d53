//! Worklists for liquid handlers. What a robot could misread is refused, never altered.

use std::collections::{BTreeSet, HashSet};

use anyhow::{Result, bail, ensure};

use super::{Transfer, Worklist, rounded};
use crate::export::Out;
use crate::export::cells::{Cell, Table, starts_a_formula};
use crate::model::text::{count, quoted, some_of};
use crate::model::{PlateFormat, Pool, Sample, Slot};

/// Set by Tecan's worklist format.
const LONGEST_TECAN_LABEL: usize = 32;
/// An Echo moves only whole drops.
const ECHO_DROP_NL: f64 = 2.5;
const ECHO_HEADINGS: &str =
    "Source Plate Name,Source Well,Destination Plate Name,Destination Well,Transfer Volume\r\n";
/// Enough for a refusal to show which part of the sheet is incomplete.
const MOST_NAMED: usize = 5;

/// A transfer with all that a robot needs.
struct RobotTransfer<'a> {
    sample: &'a Sample,
    pool: &'a Pool,
    rack: &'a str,
    position: Slot,
    microlitres: f64,
}

impl<'a> RobotTransfer<'a> {
    fn new(transfer: &Transfer<'a>) -> Option<Self> {
        Some(Self {
            sample: transfer.sample,
            pool: transfer.pool,
            rack: transfer.sample.rack.as_deref()?,
            position: transfer.sample.position?,
            microlitres: transfer.microlitres?,
        })
    }
}

impl<'a> Worklist<'a> {
    /// Source and volume are blank where the campaign does not give them.
    pub(super) fn write_csv(&self, out: Out) -> Result<()> {
        let headings = [
            "sample",
            "source_rack",
            "source_well",
            "pool",
            "destination_plate",
            "destination_well",
            "volume_ul",
            "label",
        ];
        let transfers = self.transfers();
        let rows = transfers.iter().map(|transfer| self.csv_cells(transfer));
        Table::new(&headings, rows).write_csv(out)
    }

    fn csv_cells(&self, transfer: &Transfer<'a>) -> Vec<Cell<'a>> {
        let Transfer { sample, pool, .. } = *transfer;
        vec![
            sample.id.as_str().into(),
            sample.rack.as_deref().into(),
            sample.position.map(String::from).into(),
            pool.id.to_string().into(),
            self.plate_name(pool.place.plate, "").into(),
            pool.place.slot.to_string().into(),
            transfer.microlitres.map(rounded).into(),
            self.campaign.label(pool.id).to_string().into(),
        ]
    }

    pub(super) fn write_gwl(&self, out: Out) -> Result<()> {
        let mut text = String::new();
        for transfer in self.robot_transfers("Tecan")? {
            text += &self.gwl_records(&transfer)?;
        }
        Ok(out.write_all(&encoding_rs::mem::encode_latin1_lossy(&text))?)
    }

    /// Aspirate, dispense, and wash or change the tip.
    fn gwl_records(&self, transfer: &RobotTransfer) -> Result<String> {
        let RobotTransfer { rack, pool, .. } = *transfer;
        ensure!(
            is_tecan_label(rack),
            "rack {} cannot be a Tecan label, which has up to {LONGEST_TECAN_LABEL} Latin-1 \
             characters and no ;",
            quoted(rack)
        );
        let volume = rounded(transfer.microlitres);
        ensure!(
            volume > 0.0,
            "the transfers of {} are too small to write: raise pool_volume_ul",
            pool.id
        );
        let source = down_columns(transfer.position, self.campaign.settings().rack_format)?;
        let plate = self.robot_plate_name(pool);
        let plate_format = self.campaign.layout_of(pool.place.plate).format;
        let well = down_columns(pool.place.slot, plate_format)?;
        Ok(format!(
            "A;{rack};;;{source};;{volume}\r\n\
             D;{plate};;;{well};;{volume}\r\n\
             W;\r\n"
        ))
    }

    pub(super) fn write_echo(&self, out: Out) -> Result<()> {
        let mut text = String::from(ECHO_HEADINGS);
        for transfer in self.robot_transfers("Echo")? {
            text += &self.echo_line(&transfer)?;
        }
        Ok(out.write_all(text.as_bytes())?)
    }

    fn echo_line(&self, transfer: &RobotTransfer) -> Result<String> {
        let RobotTransfer { rack, pool, .. } = *transfer;
        ensure!(
            is_echo_plate_name(rack),
            "rack {} cannot be an Echo plate name, which has no comma or quotation mark and is \
             no formula",
            quoted(rack)
        );
        let source = transfer.position;
        let destination = pool.place.slot;
        ensure!(
            source.well().is_some() && destination.well().is_some(),
            "an Echo needs wells, but {} moves from or to a numbered tube",
            transfer.sample.id
        );
        let drops = (transfer.microlitres * 1000.0 / ECHO_DROP_NL).round();
        let nanolitres = drops * ECHO_DROP_NL;
        ensure!(
            nanolitres > 0.0,
            "the transfers of {} are below one drop of {ECHO_DROP_NL} nL: raise pool_volume_ul",
            pool.id
        );
        let plate = self.robot_plate_name(pool);
        Ok(format!(
            "{rack},{source},{plate},{destination},{nanolitres}\r\n"
        ))
    }

    fn robot_plate_name(&self, pool: &Pool) -> String {
        self.plate_name(pool.place.plate, "Plate")
    }

    /// A practice plate never has the name of a real one.
    fn plate_name(&self, plate: u32, prefix: &str) -> String {
        if self.campaign.start().practice {
            format!("practice{plate}")
        } else {
            format!("{prefix}{plate}")
        }
    }

    fn robot_transfers(&self, robot: &str) -> Result<Vec<RobotTransfer<'a>>> {
        let transfers = self.transfers();
        let complete: Option<Vec<_>> = transfers.iter().map(RobotTransfer::new).collect();
        let Some(complete) = complete else {
            let missing = self.missing_for_a_robot(&transfers).join(", and ");
            bail!("a worklist for the {robot} needs {missing}");
        };
        let plates: HashSet<String> = self
            .tests
            .iter()
            .map(|test| self.robot_plate_name(&test.pool))
            .collect();
        for transfer in &complete {
            ensure!(
                !plates.contains(transfer.rack),
                "rack {} has the name of a destination plate, and the {robot} would mix them up",
                quoted(transfer.rack)
            );
        }
        Ok(complete)
    }

    /// All of it, so that the user can put it right in one go.
    fn missing_for_a_robot(&self, transfers: &[Transfer]) -> Vec<String> {
        let mut without_source = BTreeSet::new();
        for transfer in transfers {
            if transfer.sample.rack.is_none() || transfer.sample.position.is_none() {
                without_source.insert(transfer.index);
            }
        }
        let mut missing = Vec::new();
        if !without_source.is_empty() {
            let population = self.campaign.population();
            let ids = without_source.iter().map(|&index| &population[index].id);
            missing.push(format!(
                "a source rack and position for {} ({})",
                count(without_source.len(), "sample"),
                some_of(ids, MOST_NAMED)
            ));
        }
        if self.campaign.settings().pool_volume_ul.is_none() {
            missing.push("the pool volume (set pool_volume_ul)".into());
        }
        missing
    }
}

/// Tecan's files are in Latin-1, which ends at ÿ, and `;` parts their fields.
fn is_tecan_label(name: &str) -> bool {
    name.chars().count() <= LONGEST_TECAN_LABEL
        && name
            .chars()
            .all(|c| c != ';' && c <= 'ÿ' && !c.is_control())
}

/// The Echo's CSV is written without quoting.
fn is_echo_plate_name(name: &str) -> bool {
    !starts_a_formula(name) && !name.contains(|c: char| c.is_control() || c == ',' || c == '"')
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
