//! Columns that look as if they held the pools' sizes or the targets, though they were not read so.
//! Passing over either gives a rate that is far out.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::Specimens;
use crate::model::text::quoted;

/// Under a heading that does not sound like a count, larger numbers are taken for something else.
const LARGEST_SMALL_NUMBER: usize = 100;
const HINTS_OF_A_TARGET: [&str; 8] = [
    "virus", "pathogen", "analyte", "target", "assay", "agent", "organism", "disease",
];

#[derive(Default)]
pub(crate) struct Lookalikes {
    /// By their headings.
    columns: BTreeMap<String, Seen>,
}

#[derive(Default)]
struct Seen {
    largest_size: usize,
    /// Cells that are no size, and at most two of them.
    words: BTreeSet<String>,
}

impl Lookalikes {
    pub(crate) fn see(&mut self, heading: &str, cell: &str) {
        if cell.is_empty() {
            return;
        }
        let Some(seen) = self.columns.get_mut(heading) else {
            self.columns.insert(heading.into(), Seen::default());
            return self.see(heading, cell);
        };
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
            seen.words.len() > 1 && HINTS_OF_A_TARGET.iter().any(|hint| heading.contains(hint))
        })?;
        Some(format!(
            "all rows were taken for one target. If {} says what each row was tested for, head it target",
            quoted(heading)
        ))
    }
}
