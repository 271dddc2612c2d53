//! The cells on a negative's rows that nobody has vouched for.

use std::collections::{BTreeSet, HashMap};

use super::channels::Use;
use super::judge::{Judge, Placed};
use super::plate_map::PlateMap;
use crate::import::run::{Says, Statement, Well};
use crate::import::table::words::Meaning;
use crate::model::{Outcome, Signal};

/// The log keeps this many for a pool, and this much of each. One is enough to flag it.
const MOST_KEPT: usize = 8;
const LONGEST_KEPT: usize = 200;

/// What a column says beside all of the file's positives, and on most of its rows. That does not tell of a failed well.
pub(super) struct Usual<'a>(BTreeSet<(&'a str, &'a str)>);

impl<'a> Usual<'a> {
    pub(super) fn of(map: &'a PlateMap, judge: Judge) -> Self {
        let (mut rows, mut positives) = (0, 0);
        let mut counts: HashMap<(&str, &str), (usize, usize)> = HashMap::new();
        for well in map.wells.iter().map(|mapped| &mapped.well) {
            let readings = well.statements.iter().filter(|statement| {
                statement.says.is_a_reading() && judge.is_of_a_target(statement)
            });
            let of_targets: BTreeSet<usize> = readings
                .clone()
                .filter(|_| !judge.is_blank(well))
                .map(|statement| statement.row)
                .collect();
            let positive: BTreeSet<usize> = readings
                .filter(|statement| judge.is_positive(statement))
                .map(|statement| statement.row)
                .collect();
            rows += of_targets.len();
            positives += positive.len();
            for remark in well
                .remarks
                .iter()
                .filter(|remark| of_targets.contains(&remark.row))
            {
                if let Says::Unknown(text) = &remark.says {
                    let (on_rows, on_positives) =
                        counts.entry((&remark.heading, text)).or_default();
                    *on_rows += 1;
                    *on_positives += usize::from(positive.contains(&remark.row));
                }
            }
        }
        counts.retain(|_, &mut (on_rows, on_positives)| {
            positives > 0 && on_positives >= positives && 2 * on_rows > rows
        });
        Self(counts.into_keys().collect())
    }

    /// For a pool that is negative for some target.
    pub(super) fn remarks_on(&self, wells: &[Placed], judge: Judge) -> Vec<Signal> {
        let mut signals = Vec::new();
        for statement in wells.iter().flat_map(|(_, well)| all_said_of(well)) {
            let Some(text) = unexplained(statement, judge)
                .filter(|text| !self.0.contains(&(&statement.heading, text)))
            else {
                continue;
            };
            let (heading, text) = (
                statement.heading.chars().take(LONGEST_KEPT).collect(),
                text.chars().take(LONGEST_KEPT).collect(),
            );
            let signal = Signal::Remark { heading, text };
            if signals.len() < MOST_KEPT && !signals.contains(&signal) {
                signals.push(signal);
            }
        }
        signals
    }
}

pub(super) fn all_said_of(well: &Well) -> impl Iterator<Item = &Statement> {
    well.statements.iter().chain(&well.remarks)
}

fn unexplained<'a>(statement: &'a Statement, judge: Judge) -> Option<&'a str> {
    match (&statement.says, judge.uses.of_what(statement.about)) {
        (_, Use::Other(_)) => None,
        (Says::Unknown(text), _) => Some(text),
        // The internal control's Ct has passed it, and the instrument is less sure.
        (
            Says::Remark {
                meaning: Meaning::Result(Outcome::Negative | Outcome::Inconclusive),
                text,
            },
            Use::InternalControl(_),
        ) => Some(text),
        _ => None,
    }
}
