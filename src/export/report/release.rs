//! The file of a release: some rows of the report's CSV, with the call that each replaces.

use anyhow::Result;

use super::{Report, SampleRow};
use crate::campaign::ReleasedCall;
use crate::export::Out;
use crate::export::cells::Cell;
use crate::model::{Call, Word};

impl Report {
    pub(crate) fn write_release(&self, calls: &[ReleasedCall], out: Out) -> Result<()> {
        let rows = calls.iter().map(|released| SampleRow {
            calls: released.calls,
            ..self.sample(released.sample)
        });
        let mut headings = vec!["was".to_owned()];
        headings.extend(self.headed_by_target(&["was"]));
        let table = self.table_of(rows, headings, |sample| {
            let was = self.campaign.handed_over(sample);
            let mut cells = vec![earlier_call(was.overall())];
            for (target, _) in self.campaign.targets().named() {
                cells.push(earlier_call(was[target]));
            }
            cells
        });
        table.write_csv(out)
    }
}

/// The cell is empty if the lab's system holds no call.
fn earlier_call(call: Call) -> Cell<'static> {
    (call != Call::Pending).then_some(call.word()).into()
}
