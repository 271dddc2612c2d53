//! Rows that gave no result, and cannot just be passed over: signals that nothing accounts for, and
//! whatever was not understood.

use std::collections::BTreeSet;

use super::Overlay;
use super::matching::{NoPool, Stray};
use crate::campaign::{Problem, Remedy};
use crate::import::instrument::{Measure, Role, Signal, Unread};
use crate::model::Check;
use crate::model::text::{quoted, some_of};

const MOST_NAMED: usize = 4;

/// `unread` are the rows of open pools that gave no outcome.
pub(super) fn problems(overlay: &Overlay, unread: &[(&Signal, Unread)]) -> Vec<Problem> {
    let mut signals = Vec::new();
    let mut not_understood = Vec::new();
    for (signal, why) in unread {
        if let Some(remedy) = why.remedy() {
            not_understood.push((format!("row {}: {why}", signal.row), remedy));
        }
    }
    for stray in &overlay.matched.strays {
        if overlay.is_set_aside(stray.signal) {
            continue;
        }
        if overlay.judge.is_positive(stray.signal)
            && let Some(sign) = unaccounted_for(stray)
        {
            signals.push(sign);
        } else if let Some(why) = why_unplaced(stray) {
            not_understood.push((
                format!("row {}: {why}", stray.signal.row),
                Remedy::MEND_THE_FILE,
            ));
        }
    }

    let mut problems = Vec::new();
    signals.extend(pools_in_other_wells(overlay));
    signals.dedup();
    if !signals.is_empty() {
        let message = some_of(signals, MOST_NAMED);
        problems.push(Problem::new(
            Check::StraySignal,
            message,
            Remedy::LOOK_AT_THE_PLATE,
        ));
    }
    not_understood.dedup();
    if let Some((_, remedy)) = not_understood.first() {
        let rows = some_of(not_understood.iter().map(|(row, _)| row), MOST_NAMED);
        let message = format!("not every row was understood: {rows}");
        problems.push(Problem::new(Check::Unreadable, message, remedy.clone()));
    }
    problems
}

impl Unread {
    /// `None` if there is nothing to put right.
    pub(super) fn remedy(&self) -> Option<Remedy> {
        match self {
            Self::NoResult(_) => None,
            // A spreadsheet's error stands for no value at all.
            Self::NotACt(value) if !value.starts_with('#') => {
                Some(Remedy::DeclareNoAmplification(value.clone()))
            }
            Self::NotACt(_) | Self::OnlyValid(_) | Self::NotUnderstood(_) => {
                Some(Remedy::MEND_THE_FILE)
            }
        }
    }
}

impl Overlay<'_> {
    /// Whether the row is of a control, a standard or a reserved well.
    pub(super) fn is_set_aside(&self, signal: &Signal) -> bool {
        let is_kept_free = self.matched.plates.iter().any(|&plate| {
            let layout = self.campaign.layout_of(plate);
            signal
                .slot
                .is_some_and(|slot| layout.control_at(slot).is_some())
        });
        signal.role != Role::Sample || is_kept_free
    }
}

/// Signs that the plate was filled in other wells than ours, though none of those shows the target.
fn pools_in_other_wells(overlay: &Overlay) -> Option<String> {
    /// So few may be chance.
    const FEWEST_WELLS: usize = 3;
    let Overlay { judge, matched, .. } = overlay;
    let mut read = BTreeSet::new();
    let mut with_a_sample = BTreeSet::new();
    for Stray { signal, why } in &matched.strays {
        if matches!(why, NoPool::EmptyWell | NoPool::Unnamed)
            && !signal.is_blank()
            && !overlay.is_set_aside(signal)
        {
            read.extend(signal.slot);
            with_a_sample.extend(
                signal
                    .slot
                    .filter(|_| judge.internal_control(signal) == Some(true)),
            );
        }
    }
    let mut empty_pools = Vec::new();
    let mut listed = BTreeSet::new();
    for (&pool, signals) in &matched.pools {
        if signals.iter().any(|signal| !signal.is_blank()) {
            listed.insert(pool);
        }
        if signals.iter().all(|signal| {
            judge.internal_control(signal) == Some(false) && !judge.is_positive(signal)
        }) {
            empty_pools.push(pool);
        }
    }
    // A control that is in the master mix shows in every well, and tells nothing.
    if !empty_pools.is_empty() && (1..=empty_pools.len()).contains(&with_a_sample.len()) {
        return Some(format!(
            "the internal control is missing from {}, and shows in {} where no pool is",
            some_of(empty_pools, MOST_NAMED),
            some_of(with_a_sample, MOST_NAMED)
        ));
    }
    let open = overlay
        .campaign
        .evidence()
        .open_tests()
        .filter(|test| matched.plates.contains(&test.pool.place.plate));
    let unlisted: Vec<_> = open
        .map(|test| test.pool.id)
        .filter(|pool| !listed.contains(pool))
        .collect();
    if unlisted.len() >= FEWEST_WELLS && unlisted.len() == read.len() {
        return Some(format!(
            "it has no reading for {}, but as many for wells with no pool: {}",
            some_of(unlisted, MOST_NAMED),
            some_of(read, MOST_NAMED)
        ));
    }
    None
}

/// For a row that read positive.
fn unaccounted_for(stray: &Stray) -> Option<String> {
    let mut place = stray.signal.whereabouts();
    if !stray.signal.name.is_empty() {
        place += &format!(" ({})", quoted(&stray.signal.name));
    }
    match stray.why {
        NoPool::EmptyWell => Some(format!("{place} amplified and holds no pool")),
        NoPool::Unnamed | NoPool::Unplaced => {
            Some(format!("{place} is positive and names no pool"))
        }
        NoPool::Closed(test) if test.is_negative() => Some(format!(
            "{place} is positive, but {} is on record as negative",
            test.pool.id
        )),
        NoPool::OtherPlate | NoPool::NoOwnTest | NoPool::Unknown(_) | NoPool::Closed(_) => None,
    }
}

/// For a row that holds a result, and might be any pool's.
fn why_unplaced(stray: &Stray) -> Option<String> {
    let signal = stray.signal;
    match (stray.why, &signal.measure) {
        (_, Measure::Unread(Unread::NoResult(_))) => None,
        _ if signal.is_blank() => None,
        (NoPool::Unplaced, Measure::Unread(why)) => Some(why.to_string()),
        (NoPool::Unplaced, _) => Some(format!(
            "{} is no pool or sample of this campaign",
            quoted(&signal.name)
        )),
        // Such as "<15", which may be a signal.
        (NoPool::EmptyWell | NoPool::Unnamed, Measure::Unread(why @ Unread::NotACt(text)))
            if text.contains(|letter: char| matches!(letter, '1'..='9'))
                && !text.starts_with('-') =>
        {
            Some(why.to_string())
        }
        (NoPool::NoOwnTest, _) => Some(format!(
            "sample {} has no test of its own",
            quoted(&signal.name)
        )),
        _ => None,
    }
}
