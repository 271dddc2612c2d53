//! What each well holds, to load into the instrument's software. The labels come back in its export,
//! and tie the run to this campaign.

use anyhow::{Result, bail};

use super::Worklist;
use crate::export::Out;
use crate::export::cells::{Cell, Table};
use crate::model::ControlKind;
use crate::model::text::{could_run, quoted, some_of};

impl Worklist<'_> {
    /// Of one plate: loaded together, a second plate's labels would overwrite the first's.
    pub(super) fn write_names(&self, out: Out) -> Result<()> {
        let mut open: Vec<u32> = self
            .tests
            .iter()
            .map(|test| test.pool.place.plate)
            .collect();
        open.dedup();
        let [plate] = open[..] else {
            bail!(
                "a names list is for one plate, and plates {} are open: choose one",
                some_of(open, 8)
            );
        };
        let mut rows: Vec<Vec<Cell>> = Vec::new();
        for test in &self.tests {
            let well = test.pool.place.slot.to_string();
            let label = match &test.pool.barcode {
                Some(barcode) if could_run(barcode.as_str()) => bail!(
                    "a spreadsheet would run {} as a formula, and an instrument's list cannot alter a barcode: enter that one on the instrument",
                    quoted(barcode.as_str())
                ),
                Some(barcode) => barcode.as_str().into(),
                None => self.campaign.label(test.pool.id).to_string().into(),
            };
            rows.push(vec![well.into(), label, "UNKNOWN".into()]);
        }
        for (well, kind) in self.campaign.layout_of(plate).control_wells() {
            let (name, task) = match kind {
                ControlKind::Positive => ("Positive Control", "POSITIVE_CONTROL"),
                ControlKind::Negative => ("Negative Control", "NTC"),
            };
            rows.push(vec![well.to_string().into(), name.into(), task.into()]);
        }
        let table = Table {
            headings: ["well", "sample", "task"].map(String::from).into(),
            widths: Vec::new(),
            rows: Box::new(rows.into_iter()),
        };
        table.write_csv_for_a_program(out)
    }
}
