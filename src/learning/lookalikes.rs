//! Columns that look as if they held the pools' sizes or the targets, though they were not read so.
//! Passing over either gives a rate that is far out.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::Specimens;
use crate::model::text::quoted;

/// Under a heading that does not sound like a count, larger numbers are taken for something else.
const LARGEST_SMALL_NUMBER: usize = 100;
/// So many rows show what a column holds, and a look at a million would slow their reading.
const ROWS_LOOKED_AT: usize = 10_000;
const HINTS_OF_A_TARGET: [&str; 8] = [
    "virus", "pathogen", "analyte", "target", "assay", "agent", "organism", "disease",
];

#[derive(Default)]
pub(crate) struct Lookalikes {
    /// By their headings.
    columns: BTreeMap<String, Seen>,
    rows: usize,
    /// What the latest row is of, and how many rows were of the same as the one before.
    latest_name: String,
    repeats: usize,
    is_a_repeat: bool,
}

#[derive(Default)]
struct Seen {
    largest_size: usize,
    /// Cells that are no size, and at most two of them.
    words: BTreeSet<String>,
    latest_cell: String,
    /// Rows that it tells from the one before, which has the same name.
    repeats_told_apart: usize,
}

impl Lookalikes {
    /// The name is that of the row's sample or pool, and may be empty.
    pub(crate) fn begin_row(&mut self, name: &str) {
        self.rows += 1;
        if self.rows > ROWS_LOOKED_AT {
            return;
        }
        self.is_a_repeat = !name.is_empty() && name == self.latest_name;
        self.repeats += usize::from(self.is_a_repeat);
        name.clone_into(&mut self.latest_name);
    }

    pub(crate) fn see(&mut self, heading: &str, cell: &str) {
        if cell.is_empty() || self.rows > ROWS_LOOKED_AT {
            return;
        }
        let Some(seen) = self.columns.get_mut(heading) else {
            self.columns.insert(heading.into(), Seen::default());
            return self.see(heading, cell);
        };
        seen.repeats_told_apart += usize::from(self.is_a_repeat && cell != seen.latest_cell);
        cell.clone_into(&mut seen.latest_cell);
        if seen.words.len() > 1 {
            return;
        }
        match cell.parse::<Specimens>() {
            Ok(size) => seen.largest_size = seen.largest_size.max(size.get()),
            Err(_) => {
                seen.words.insert(cell.into());
            }
        }
    }

    /// `None` if no column holds only such numbers.
    pub(crate) fn note_on_sizes(&self) -> Option<String> {
        let mut sizes: Vec<_> = self
            .columns
            .iter()
            .filter(|(heading, seen)| {
                let is_small =
                    seen.largest_size <= LARGEST_SMALL_NUMBER || Specimens::may_be_headed(heading);
                seen.words.is_empty() && seen.largest_size > 1 && is_small
            })
            .map(|(heading, _)| heading)
            .collect();
        if sizes
            .iter()
            .any(|heading| Specimens::may_be_headed(heading))
        {
            sizes.retain(|heading| Specimens::may_be_headed(heading));
        }
        let named = Vec::from_iter(sizes.into_iter().map(|heading| quoted(heading))).join(" or ");
        (!named.is_empty()).then(|| format!("each row was taken for one sample. If {named} is the size of its pool, name it with --size-column"))
    }

    pub(crate) fn note_on_targets(&self) -> Option<String> {
        let (heading, _) = self.columns.iter().find(|(heading, seen)| {
            let heading = heading.to_lowercase();
            let sounds_like_it = HINTS_OF_A_TARGET.iter().any(|hint| heading.contains(hint));
            // With a row for each target, about half the rows or more repeat a name.
            let tells_repeats_apart = 3 * self.repeats >= self.rows.min(ROWS_LOOKED_AT)
                && seen.repeats_told_apart == self.repeats;
            seen.words.len() > 1 && (sounds_like_it || tells_repeats_apart)
        })?;
        Some(format!(
            "all rows were taken for one target. If {} says what each row was tested for, head it target",
            quoted(heading)
        ))
    }
}
