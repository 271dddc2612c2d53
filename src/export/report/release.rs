//! The file of a release: some rows of the report's CSV, with the call that each replaces, in the lab's
//! own columns and words if it has any.

use anyhow::{Context, Result, ensure};

use super::{Report, SampleRow};
use crate::campaign::ReleasedCall;
use crate::export::Out;
use crate::export::cells::{Cell, Table};
use crate::model::text::quoted;
use crate::model::{Call, ReleaseColumns, Target, Word};

impl Report {
    pub(crate) fn write_release(&self, calls: &[ReleasedCall], out: Out) -> Result<()> {
        let columns = self.campaign.settings().release_columns.as_ref();
        let is_by_target = columns.is_some_and(|columns| columns.has("target"));
        let rows = calls
            .iter()
            .flat_map(|released| self.rows_of(released, is_by_target));
        let mut table = self.in_the_labs_words(self.release_table(rows));
        if let Some(columns) = columns {
            self.check_hides_nothing(columns, calls)?;
            table = select(table, columns)?;
        }
        table.write_csv(out)
    }

    /// A target that is pending has a row only to take its call back.
    fn rows_of(&self, released: &ReleasedCall, is_by_target: bool) -> Vec<SampleRow<'_>> {
        let &ReleasedCall { sample, calls } = released;
        if !is_by_target {
            return vec![SampleRow {
                calls,
                ..self.sample(sample)
            }];
        }
        let was = self.campaign.handed_over(sample);
        let mut rows = Vec::new();
        for target in self.campaign.targets().all() {
            let call = calls[target];
            if call != Call::Pending || was[target] != Call::Pending {
                rows.push(SampleRow {
                    call,
                    calls,
                    ..self.sample_for(sample, target)
                });
            }
        }
        rows
    }

    fn release_table<'a>(&'a self, rows: impl Iterator<Item = SampleRow<'a>> + 'a) -> Table<'a> {
        let mut headings = vec!["was".to_owned()];
        headings.extend(self.headed_by_target(&["was"]));
        headings.extend(["batch", "target", "notice"].map(String::from));
        self.table_of(rows, headings, |row| {
            let was = self.campaign.handed_over(row.index);
            let mut cells = vec![earlier_call(
                row.target.map_or(was.overall(), |target| was[target]),
            )];
            for (target, _) in self.campaign.targets().named() {
                cells.push(earlier_call(was[target]));
            }
            let names: Vec<String> = self
                .targets_of(row)
                .map(|target| self.name_of(target))
                .collect();
            cells.extend([
                self.batch_cell(row),
                names.join(" ").into(),
                self.notice_for(row).into(),
            ]);
            cells
        })
    }

    /// What the lab calls it. It is empty if the lab has never said.
    pub(super) fn name_of(&self, target: Target) -> String {
        match self.campaign.targets().name_of(target) {
            Some(name) => name.to_string(),
            None => self
                .campaign
                .settings()
                .ct_rules(target)
                .wanted_channels()
                .join("+"),
        }
    }

    /// Each recall, and then the pooling notice if the result rests on a pool.
    fn notice_for(&self, row: &SampleRow) -> String {
        let was = self.campaign.handed_over(row.index);
        let words = &self.campaign.settings().release_words;
        let mut sentences = Vec::new();
        for target in self.targets_of(row) {
            if was[target] != Call::Pending && was[target] != row.calls[target] {
                let prefix = self.campaign.targets().prefix(target);
                sentences.push(format!(
                    "{prefix}RECALLED: the earlier result, {}, no longer stands.",
                    words.of(was[target])
                ));
            }
        }
        if self.rests_on_a_pool(row) {
            sentences.push(self.notice());
        }
        sentences.join(" ")
    }

    fn in_the_labs_words<'a>(&'a self, table: Table<'a>) -> Table<'a> {
        let words = &self.campaign.settings().release_words;
        let holds_a_call =
            |heading: &String| matches!(heading.split(':').next(), Some("call" | "was"));
        let of_calls: Vec<bool> = table.headings.iter().map(holds_a_call).collect();
        let rows = table.rows.map(move |mut cells| {
            for (cell, _) in cells
                .iter_mut()
                .zip(&of_calls)
                .filter(|(_, is_a_call)| **is_a_call)
            {
                if let Cell::Text(text) = cell
                    && let Ok(call) = Call::from_word(text)
                {
                    *cell = words.of(call).into();
                }
            }
            cells
        });
        Table {
            headings: table.headings,
            rows: Box::new(rows),
        }
    }

    fn check_hides_nothing(&self, columns: &ReleaseColumns, calls: &[ReleasedCall]) -> Result<()> {
        let targets = self.campaign.targets();
        let has_one_for_each = |word: &str| {
            targets.are_named()
                && self
                    .headed_by_target(&[word])
                    .iter()
                    .all(|field| columns.has(field))
        };
        let tells_apart = |word: &str| {
            has_one_for_each(word)
                || (columns.has(word) && (columns.has("target") || !targets.are_several()))
        };
        ensure!(
            tells_apart("call"),
            "the release's columns would hide a target's call, and its recall: add a column for target, or one for each call:TARGET"
        );
        let recalls = calls.iter().any(|row| {
            !self
                .campaign
                .recalls(&(row.sample..row.sample + 1))
                .is_empty()
        });
        ensure!(
            !recalls || tells_apart("was") || columns.has("notice"),
            "this release recalls a result, and its columns would hide that: set release_columns with a column for was or notice"
        );
        Ok(())
    }
}

fn select<'a>(table: Table<'a>, columns: &ReleaseColumns) -> Result<Table<'a>> {
    let mut places = Vec::new();
    for (heading, field) in columns.iter() {
        let place = table
            .headings
            .iter()
            .position(|own| own.eq_ignore_ascii_case(field));
        places.push(place.with_context(|| {
            format!(
                "the release's column {} is to hold {}, which this campaign lacks",
                quoted(heading),
                quoted(field)
            )
        })?);
    }
    let headings: Vec<&str> = columns.iter().map(|(heading, _)| heading).collect();
    let rows = table
        .rows
        .map(move |cells| places.iter().map(|&place| cells[place].clone()).collect());
    Ok(Table::new(&headings, rows))
}

/// The cell is empty if the lab's system holds no call.
fn earlier_call(call: Call) -> Cell<'static> {
    (call != Call::Pending).then_some(call.word()).into()
}
