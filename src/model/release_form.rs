//! The columns and words in which a lab's information system takes a release.

use std::str::FromStr;

use super::text::{printable, quoted, some_of};
use super::{BadValue, Call, Word};

words! {
    /// What a column of samples can hold, by its usual heading. A column may also hold `tag:NAME`, or one
    /// target's `call:NAME`, `ct:NAME` or `was:NAME`.
    pub(crate) enum Field {
        Id = "id",
        Call = "call",
        Target = "target",
        Notice = "notice",
        Was = "was",
        Basis = "basis",
        Ct = "ct",
        ResultAt = "result_at",
        Operator = "operator",
        Batch = "batch",
        Probability = "probability",
        Prior = "prior",
        Group = "group",
        Rack = "rack",
        Position = "position",
        Pools = "pools",
        Notes = "notes",
        Report = "report",
        Flags = "flags",
    }
}

words! {
    /// Which calls wait for a person before they are released.
    pub(crate) enum Review {
        Flagged = "flagged",
        All = "all",
    }
}

const FIELDS_WITH_A_NAME: [&str; 4] = ["tag", "call", "ct", "was"];

/// Each of the lab's headings, with the heading that the usual release has for it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct ReleaseColumns(Vec<(String, String)>);

impl ReleaseColumns {
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0
            .iter()
            .map(|(heading, field)| (heading.as_str(), field.as_str()))
    }

    pub(crate) fn has(&self, field: &str) -> bool {
        self.iter().any(|(_, own)| own.eq_ignore_ascii_case(field))
    }
}

impl std::fmt::Display for ReleaseColumns {
    /// As it is typed.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let pairs = self
            .iter()
            .map(|(heading, field)| format!("{heading}:{field}"));
        f.write_str(&printable(&some_of(pairs, usize::MAX)))
    }
}

impl FromStr for ReleaseColumns {
    type Err = BadValue;

    /// Reads `Accession:id, Farm:tag:owner`.
    fn from_str(text: &str) -> Result<Self, BadValue> {
        let mut columns = Self(Vec::new());
        for pair in text.split(',') {
            let (heading, field) = pair.split_once(':').unwrap_or_default();
            let (heading, field) = (heading.trim(), field.trim());
            if heading.is_empty() {
                return Err(BadValue::is_not(
                    pair,
                    "a heading and its field, such as Accession:id. A heading can hold no comma",
                ));
            }
            let is_known = match field.split_once(':') {
                Some((kind, name)) => FIELDS_WITH_A_NAME.contains(&kind) && !name.is_empty(),
                None => Field::ALL.iter().any(|known| known.word() == field),
            };
            if !is_known {
                return Err(unfit(format!(
                    "{} is no field: use tag:NAME, call:TARGET, or one of {}",
                    quoted(field),
                    some_of(Field::ALL, usize::MAX)
                )));
            }
            if columns
                .iter()
                .any(|(earlier, _)| earlier.eq_ignore_ascii_case(heading))
            {
                return Err(unfit(format!("two columns are headed {}", quoted(heading))));
            }
            columns.0.push((heading.into(), field.into()));
        }
        let has_a_call = columns.iter().any(|(_, field)| field.starts_with("call"));
        if !columns.has("id") || !has_a_call {
            return Err(unfit(
                "the columns must include id and call, or no result and no recall could be told"
                    .into(),
            ));
        }
        Ok(columns)
    }
}

/// A call that is not listed keeps its own word. No two calls have the same.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct ReleaseWords(Vec<(Call, String)>);

impl ReleaseWords {
    pub(crate) const OURS: Self = Self(Vec::new());

    pub(crate) fn of(&self, call: Call) -> &str {
        let own = self.0.iter().rfind(|(listed, _)| *listed == call);
        own.map_or(call.word(), |(_, word)| word.trim())
    }
}

impl FromStr for ReleaseWords {
    type Err = BadValue;

    /// Reads `positive:DETECTED, negative:NOT DETECTED`. A word may hold commas.
    fn from_str(text: &str) -> Result<Self, BadValue> {
        let mut words = Self::default();
        for piece in text.split(',') {
            match (piece.split_once(':'), words.0.last_mut()) {
                (Some((call, word)), _) => {
                    words.0.push((Call::from_word(call.trim())?, word.into()))
                }
                (None, Some((_, word))) => *word += &format!(",{piece}"),
                (None, None) => {
                    return Err(BadValue::is_not(
                        piece,
                        "a call and its word, such as positive:DETECTED",
                    ));
                }
            }
        }
        for (place, &call) in Call::ALL.iter().enumerate() {
            let word = words.of(call);
            if word.is_empty() {
                return Err(unfit(format!("{call} needs a word: a blank would hide it")));
            }
            if let Some(other) = Call::ALL[..place]
                .iter()
                .find(|&&other| words.of(other).eq_ignore_ascii_case(word))
            {
                return Err(unfit(format!(
                    "{other} and {call} would both be written {}",
                    quoted(word)
                )));
            }
        }
        Ok(words)
    }
}

fn unfit(why: String) -> BadValue {
    BadValue::UnfitForARelease(why)
}
