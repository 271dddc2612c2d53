//! The rows of a table that hold controls.

use super::{Row, heading};
use crate::model::control_names::control_named;

/// In a column that says what each tube is. Some of the words for controls may describe a specimen
/// there: river water, or standard rather than urgent.
pub(in crate::import) fn is_a_controls_type(text: &str) -> bool {
    const ALSO_OF_SPECIMENS: [&str; 7] = [
        "water", "h2o", "standard", "positive", "negative", "pos", "neg",
    ];
    control_named(text).is_some() && !ALSO_OF_SPECIMENS.contains(&heading(text).as_str())
}

/// For a table of past results, whose ids are not at hand to compare.
pub(in crate::import) fn is_a_controls_row(
    row: &Row,
    name: Option<usize>,
    role: Option<usize>,
) -> bool {
    // Most ids are long numbers, which spares them the search for words.
    let name = row.get(name);
    (name.contains(char::is_alphabetic) && control_named(name).is_some())
        || is_a_controls_type(row.get(role))
}
