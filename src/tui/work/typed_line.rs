//! Takes a typed result apart: `n`, `P007 pos`, `B3=neg`, `flu+rsv`, `P007 pos flu`.

use crate::model::{Outcome, Outcomes, Targets};
use crate::tui::not_done::NotDone;

/// What follows one of these is a place to go to, even if a target has the same name.
const PLACES: [&str; 4] = ["well", "tube", "pool", "sample"];

#[derive(Clone, Copy)]
pub(super) struct TypedLine<'a> {
    /// The pools or the control that it is for. Empty for the highlighted pool.
    pub(super) name: &'a str,
    result: &'a str,
}

impl<'a> TypedLine<'a> {
    /// `None` if the line is not meant as a result.
    pub(super) fn read(targets: &Targets, line: &'a str) -> Option<Self> {
        let (mut name, result) = split_last_word(line);
        if !targets.is_meant_as_a_result(result) {
            return None;
        }
        if Outcome::parse(result).is_err() {
            if PLACES.iter().any(|place| name.eq_ignore_ascii_case(place)) {
                return None;
            }
            let (before, word) = split_last_word(name);
            if Outcome::parse(word) == Ok(Outcome::Positive) {
                name = before;
            }
        }
        Some(Self { name, result })
    }

    /// A target among the names may be a well, but is more likely half of the result.
    pub(super) fn outcomes(self, targets: &Targets) -> Result<Outcomes, NotDone> {
        let mut words = self.name.split([' ', ',', '+']);
        if targets.are_several()
            && !self.name.starts_with("well ")
            && let Some(word) = words.find(|word| targets.find(word).is_some())
        {
            return Err(NotDone::TargetOutOfPlace {
                word: word.to_owned(),
                example: targets.example(),
            });
        }
        Ok(targets.read_as_typed(self.result)?)
    }
}

fn split_last_word(text: &str) -> (&str, &str) {
    let (start, last) = text.rsplit_once([' ', '=']).unwrap_or(("", text));
    (start.trim(), last)
}
