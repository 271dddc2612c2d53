//! The file of a release: some rows of the report's CSV, with the call that each replaces.

use anyhow::Result;

use super::Report;
use crate::campaign::ReleasedCall;
use crate::export::Out;
use crate::model::Word;

impl Report {
    pub(crate) fn write_release(&self, calls: &[ReleasedCall], out: Out) -> Result<()> {
        let mut table = self.table_of(calls.iter().map(|released| self.sample(released.sample)));
        table.headings.push("was".into());
        table.headings.extend(self.headed_by_target(&["was"]));
        table.rows = Box::new(table.rows.zip(calls).map(|(mut cells, released)| {
            let was = self.campaign.released_calls(released.sample);
            cells.push(was.map(|calls| calls.overall().word()).into());
            for (target, _) in self.campaign.targets().named() {
                cells.push(was.map(|calls| calls[target].word()).into());
            }
            cells
        }));
        table.write_csv(out)
    }
}
