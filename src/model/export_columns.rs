//! The lab's word on which column of an export holds what.

use std::str::FromStr;

use super::{BadValue, Word};

words! {
    pub(crate) enum ExportField {
        Name = "name",
        Well = "well",
        Target = "target",
        Result = "result",
        Ct = "ct",
        Validity = "validity",
        Time = "time",
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct ExportColumns(Vec<(ExportField, String)>);

impl ExportColumns {
    /// Each field that was named, with the heading of its column.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (ExportField, &str)> {
        self.0
            .iter()
            .map(|(field, heading)| (*field, heading.as_str()))
    }
}

impl FromStr for ExportColumns {
    type Err = BadValue;

    /// Reads `name:Sample ID, result:Interpretation 3`. A heading may hold commas itself.
    fn from_str(text: &str) -> Result<Self, BadValue> {
        let mut columns: Vec<(ExportField, String)> = Vec::new();
        for piece in text.split(',') {
            match (piece.split_once(':'), columns.last_mut()) {
                (Some((field, heading)), _) => columns.push((
                    ExportField::from_word(field.trim())?,
                    heading.trim().to_owned(),
                )),
                (None, Some((_, heading))) => *heading += piece,
                (None, None) => {
                    return Err(BadValue::is_not(
                        piece,
                        "a field and its heading, such as name:Sample ID",
                    ));
                }
            }
        }
        for (place, (field, heading)) in columns.iter().enumerate() {
            let is_taken = |(other, same): &(ExportField, String)| {
                other == field || same.eq_ignore_ascii_case(heading)
            };
            if heading.is_empty() || columns[..place].iter().any(is_taken) {
                return Err(BadValue::will_not_do(
                    text,
                    "a list with one heading for each field, and each heading once",
                ));
            }
        }
        Ok(Self(columns))
    }
}
