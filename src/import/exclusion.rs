//! The column in which a row is marked as left out of the analysis.

use super::table::{Row, heading};
use crate::model::text::quoted;

const EXCLUDES: [&str; 8] = [
    "omit",
    "omitted",
    "exclude",
    "excluded",
    "isomitted",
    "isexcluded",
    "ignore",
    "ignored",
];
pub(super) const INCLUDES: [&str; 2] = ["include", "included"];

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Exclusion {
    pub(super) column: usize,
    /// A yes means that the row is left out, not that it counts.
    yes_excludes: bool,
}

impl Exclusion {
    pub(super) fn in_header(header: &Row) -> Option<Self> {
        let excludes = header.column(&EXCLUDES);
        Some(Self {
            column: excludes.or_else(|| header.column(&INCLUDES))?,
            yes_excludes: excludes.is_some(),
        })
    }

    /// The error is for a mark that could mean either.
    pub(super) fn leaves_out(self, row: &Row) -> Result<bool, String> {
        let mark = row.get(self.column);
        match heading(mark).as_str() {
            "true" | "yes" | "y" | "1" | "x" | "checked" | "wahr" | "vrai" => Ok(self.yes_excludes),
            "false" | "no" | "n" | "0" | "unchecked" | "falsch" | "faux" => Ok(!self.yes_excludes),
            "omit" | "omitted" | "exclude" | "excluded" => Ok(true),
            "include" | "included" => Ok(false),
            _ if mark.is_empty() || mark == "-" => Ok(false),
            _ => Err(format!(
                "{} does not say whether the row is left out",
                quoted(mark)
            )),
        }
    }
}
