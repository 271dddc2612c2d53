//! Which pool comes next, for the arrow keys and after a result.

use crate::campaign::Campaign;
use crate::evidence::Test;
use crate::model::Pool;

/// An order in which to visit a round's wells, one plate after another.
#[derive(Clone, Copy)]
pub(super) enum Walk {
    ByRow,
    ByColumn,
}

impl Walk {
    pub(super) fn after<'c>(self, current: &Test, round: &[&'c Test]) -> Option<&'c Test> {
        let here = self.sort_key(current);
        round
            .iter()
            .copied()
            .filter(|test| self.sort_key(test) > here)
            .min_by_key(|test| self.sort_key(test))
    }

    pub(super) fn before<'c>(self, current: &Test, round: &[&'c Test]) -> Option<&'c Test> {
        let here = self.sort_key(current);
        round
            .iter()
            .copied()
            .filter(|test| self.sort_key(test) < here)
            .max_by_key(|test| self.sort_key(test))
    }

    fn sort_key(self, test: &Test) -> (u32, usize, usize) {
        let place = test.pool.place;
        let Some(well) = place.slot.well() else {
            // Tubes stand in one line, whichever way it is walked.
            return (place.plate, test.pool.id.index(), 0);
        };
        match self {
            Self::ByRow => (place.plate, well.row(), well.column()),
            Self::ByColumn => (place.plate, well.column(), well.row()),
        }
    }
}

/// The pools that are run with the highlighted one. A lab with no plates has one list of all its open tubes.
pub(super) fn listed<'c>(campaign: &'c Campaign, current: &'c Test) -> Vec<&'c Test> {
    let evidence = campaign.evidence();
    if !campaign.has_an_analyser() {
        return evidence.tests_run_with(current).iter().collect();
    }
    let tests = evidence.tests().iter();
    tests
        .filter(|test| test.is_open() || test.pool.id == current.pool.id)
        .collect()
}

pub(super) fn index_in_round(test: &Test, round: &[&Test]) -> usize {
    round.partition_point(|other| other.pool.id < test.pool.id)
}

/// Goes round to the start if need be, and keeps to the plate for as long as it has an open pool.
pub(super) fn next_open<'c>(campaign: &'c Campaign, from: &Pool) -> Option<&'c Pool> {
    let (earlier, onward) = campaign.evidence().tests().split_at(from.id.index());
    let mut open = onward
        .iter()
        .chain(earlier)
        .filter(|test| test.is_open() && !campaign.is_being_filled(test));
    let on_same_plate = open
        .clone()
        .find(|test| test.pool.place.plate == from.place.plate || campaign.has_an_analyser());
    let next = on_same_plate.or_else(|| open.next())?;
    Some(&next.pool)
}
