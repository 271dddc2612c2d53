//! Which column of a sheet holds what.

use std::collections::HashSet;

use super::headings::{self, Heading, Names};
use crate::import::table::Row;
use crate::model::TargetName;
use crate::model::text::quoted;

/// A tag whose name has one of these in it may have been meant for the priors.
const HINTS_OF_A_PRIOR: [&str; 4] = ["prior", "prob", "risk", "preval"];

#[derive(Debug, Default)]
pub(super) struct Columns {
    pub(super) id: usize,
    pub(super) prior: Option<usize>,
    pub(super) in_percent: bool,
    pub(super) target_priors: Vec<TargetColumn>,
    pub(super) group: Option<usize>,
    pub(super) rack: Option<usize>,
    pub(super) position: Option<usize>,
    pub(super) row: Option<usize>,
    pub(super) column: Option<usize>,
    pub(super) test_alone: Option<usize>,
    pub(super) tags: Vec<TagColumn>,
    pub(super) width: usize,
}

/// One that is headed such as `prior:flu`.
#[derive(Debug)]
pub(super) struct TargetColumn {
    pub(super) target: TargetName,
    pub(super) column: usize,
    pub(super) in_percent: bool,
}

/// A column that holds no known field.
#[derive(Debug)]
pub(super) struct TagColumn {
    pub(super) name: String,
    pub(super) column: usize,
}

impl Columns {
    pub(super) fn from_header(header: &Row, own_ids: Option<usize>) -> Result<Self, String> {
        let prior = find_column(header, "prior", headings::PRIOR)?;
        let position = find_column(header, "position", headings::POSITION)?;
        let mut row = find_column(header, "row", headings::ROW)?;
        let mut column = find_column(header, "column", headings::COLUMN)?;
        // One without the other gives no position, and becomes a tag.
        if row.is_none() || column.is_none() {
            row = None;
            column = None;
        }
        let mut columns = Self {
            id: match own_ids {
                Some(column) => column,
                None => find_column(header, "id", headings::ID)?.unwrap_or_default(),
            },
            prior,
            in_percent: Heading::of(header.get(prior)).in_percent,
            target_priors: target_columns(header),
            group: find_column(header, "group", headings::GROUP)?,
            rack: find_column(header, "rack", headings::RACK)?,
            position,
            row,
            column,
            test_alone: find_column(header, "test_alone mark", headings::TEST_ALONE)?,
            tags: Vec::new(),
            width: header.width(),
        };
        columns.tags = columns.leftovers_as_tags(header);
        Ok(columns)
    }

    /// Whether the column says where a tube stands.
    pub(super) fn is_location(&self, column: usize) -> bool {
        [self.rack, self.position, self.row, self.column].contains(&Some(column))
    }

    fn is_known(&self, column: usize) -> bool {
        column == self.id
            || self.is_location(column)
            || [self.prior, self.group, self.test_alone].contains(&Some(column))
            || self
                .target_priors
                .iter()
                .any(|prior| prior.column == column)
    }

    /// Whether the column holds a field, or a tag with a heading of its own.
    pub(super) fn is_used(&self, column: usize) -> bool {
        let mut tags = self.tags.iter();
        self.is_known(column)
            || tags.any(|tag| tag.column == column && tag.name != numbered(column))
    }

    /// A column whose heading is blank or repeated is named by its number.
    fn leftovers_as_tags(&self, header: &Row) -> Vec<TagColumn> {
        let mut tags = Vec::new();
        let mut seen = HashSet::new();
        for column in 0..self.width {
            if self.is_known(column) {
                continue;
            }
            let mut name = header.get(column).to_lowercase();
            if name.is_empty() || header.is_merged_leftwards(column) || !seen.insert(name.clone()) {
                name = numbered(column);
            }
            tags.push(TagColumn { name, column });
        }
        tags
    }

    /// Columns that became tags, though the user may have meant them for the ids or the priors.
    pub(super) fn doubts(&self, header: &Row, are_ids_named: bool) -> Vec<String> {
        let mut doubts = Vec::new();
        for tag in &self.tags {
            let passed_over = quoted(header.get(tag.column));
            let sounds_like_a_prior = HINTS_OF_A_PRIOR.iter().any(|hint| tag.name.contains(hint));
            if Heading::of(&tag.name).is_one_of(headings::ID) && !are_ids_named {
                let taken = quoted(header.get(self.id));
                doubts.push(format!(
                    "the ids are taken from {taken}, not from {passed_over}"
                ));
            } else if self.prior.is_none() && sounds_like_a_prior {
                doubts.push(format!(
                    "{passed_over} is not read as the priors; if it holds them, head it prior"
                ));
            }
        }
        doubts
    }
}

fn target_columns(header: &Row) -> Vec<TargetColumn> {
    let mut columns = Vec::new();
    for (column, cell) in header.filled() {
        if let Some(target) = headings::target_of(cell) {
            columns.push(TargetColumn {
                target,
                column,
                in_percent: cell.contains('%'),
            });
        }
    }
    columns
}

fn numbered(column: usize) -> String {
    format!("column {}", column + 1)
}

/// The one column in the highest tier that has any. `field` is for the message.
fn find_column(header: &Row, field: &str, tiers: Names) -> Result<Option<usize>, String> {
    for tier in tiers {
        let mut matches = header
            .filled()
            .filter(|&(column, _)| !header.is_merged_leftwards(column))
            .filter(|(_, cell)| tier.contains(&Heading::of(cell).name.as_str()));
        let Some((column, first)) = matches.next() else {
            continue;
        };
        if let Some((_, second)) = matches.next() {
            return Err(format!(
                "row {}: both {} and {} could be the {field}: rename one",
                header.number,
                quoted(first),
                quoted(second)
            ));
        }
        return Ok(Some(column));
    }
    Ok(None)
}
