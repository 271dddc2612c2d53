//! Takes a typed result apart: `n`, `P007 pos`, `B3=neg`, `flu+rsv`, `P007 pos flu`, `P007 pos 24.5`.

use crate::import::{is_meant_as_a_result, read_answer, read_outcome};
use crate::model::text::number_in;
use crate::model::{Outcome, WellResult};
use crate::settings::Settings;
use crate::tui::not_done::NotDone;

/// What follows one of these is a place to go to, even if a target has the same name.
const PLACES: [&str; 4] = ["well", "tube", "pool", "sample"];

#[derive(Clone, Copy)]
pub(super) struct TypedLine<'a> {
    /// The pools or the control that it is for. Empty for the highlighted pool.
    pub(super) name: &'a str,
    result: &'a str,
    ct: Option<&'a str>,
}

impl<'a> TypedLine<'a> {
    /// `None` if the line is not meant as a result.
    pub(super) fn read(settings: &Settings, line: &'a str) -> Option<Self> {
        // One of the lab's own words may end in a number.
        let (line, ct) = if split_off_an_outcome(line, settings).is_some() {
            (line, None)
        } else {
            split_off_a_ct(line)
        };
        if let Some((name, result)) = split_off_an_outcome(line, settings) {
            return Some(Self { name, result, ct });
        }
        let (mut name, result) = split_last_word(line);
        if !is_meant_as_a_result(result, settings) {
            return None;
        }
        if PLACES.iter().any(|place| name.eq_ignore_ascii_case(place)) {
            return None;
        }
        let (before, word) = split_last_word(name);
        if Outcome::parse(word) == Ok(Outcome::Positive) {
            name = before;
        }
        Some(Self { name, result, ct })
    }

    /// A target among the names may be a well, but is more likely half of the result.
    pub(super) fn answer(self, settings: &Settings) -> Result<WellResult, NotDone> {
        let targets = &settings.protocol.targets;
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
        let mut answer = read_answer(self.result, settings)?;
        if let Some(ct) = self.ct {
            answer.add_lone_ct(targets, ct)?;
        }
        Ok(answer)
    }
}

/// The longest ending that is an outcome, so that `not detected` is never taken for `detected`.
fn split_off_an_outcome<'a>(line: &'a str, settings: &Settings) -> Option<(&'a str, &'a str)> {
    let word_starts = line.match_indices([' ', '=']).map(|(place, _)| place + 1);
    let start = [0].into_iter().chain(word_starts).find(|&start| {
        let before_a_ct = line[start..].split('@').next().unwrap_or_default();
        read_outcome(before_a_ct, settings).is_ok()
    })?;
    Some((line[..start].trim_end_matches([' ', '=']), &line[start..]))
}

/// `pos 12` keeps its number, since that may be meant as pool or tube 12. `pos 12.0` has a Ct.
fn split_off_a_ct(line: &str) -> (&str, Option<&str>) {
    let (start, last) = split_last_word(line);
    let could_be_a_pool = !start.contains([' ', '=']) && last.parse::<u32>().is_ok();
    if number_in(last).is_some() && !could_be_a_pool {
        (start, Some(last))
    } else {
        (line, None)
    }
}

fn split_last_word(text: &str) -> (&str, &str) {
    let (start, last) = text.rsplit_once([' ', '=']).unwrap_or(("", text));
    (start.trim(), last)
}
