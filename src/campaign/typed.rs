//! What the names beside typed or listed results mean in this campaign.

use super::{Campaign, Problem, Reading, Remedy, Submission};
use crate::evidence::Test;
use crate::model::text::some_of;
use crate::model::{Answer, Check, PoolName};

const MOST_NAMED: usize = 4;

#[derive(Debug, Clone)]
pub(crate) struct TypedResult {
    pub(crate) name: PoolName,
    pub(crate) answer: Answer,
    /// Nothing but its spelling says that the name is a pool's.
    pub(crate) could_be_a_sample: bool,
}

impl Campaign {
    pub(crate) fn submission_of(&self, results: &[TypedResult]) -> Submission {
        let mut readings = Vec::new();
        let mut ambiguous = Vec::new();
        for result in results {
            readings.push(Reading::new(result.name.id, result.answer.clone()));
            if result.could_be_a_sample && self.is_ambiguous(result.name) {
                ambiguous.push(result.name);
            }
        }
        let mut submission = Submission::from(readings);
        let names = results.iter().map(|result| result.name);
        submission.problems.extend(self.foreign_labels(names));
        submission.problems.extend(Problem::ambiguous(&ambiguous));
        submission
    }

    /// Whether a pool's id is also a sample's, and the pool is not just that sample.
    pub(crate) fn is_ambiguous(&self, name: PoolName) -> bool {
        let Some(sample) = self.population.find(&name.to_string()) else {
            return false;
        };
        let pool = self.evidence.test(name.id);
        pool.is_none_or(|test| test.members() != [sample])
    }

    /// The test that a result under a sample's own id would answer.
    pub(crate) fn own_test_of(&self, sample: usize) -> Option<&Test> {
        let own_tests = || {
            self.evidence
                .tests_of(sample)
                .filter(|test| test.is_own_test())
        };
        own_tests()
            .find(|test| test.is_open())
            .or_else(|| own_tests().last())
    }

    pub(crate) fn foreign_labels(&self, names: impl Iterator<Item = PoolName>) -> Option<Problem> {
        let mut foreign: Vec<PoolName> = names
            .filter(|&name| self.pool_named(name).is_err())
            .collect();
        foreign.dedup();
        if foreign.is_empty() {
            return None;
        }
        let message = format!(
            "these are another campaign's labels: {}. This one's start with {}",
            some_of(foreign, MOST_NAMED),
            self.code
        );
        Some(Problem::new(Check::Campaign, message, Remedy::RIGHT_FILE))
    }
}

impl Problem {
    /// `None` if there are no such names.
    pub(crate) fn ambiguous(names: &[PoolName]) -> Option<Self> {
        if names.is_empty() {
            return None;
        }
        let message = format!(
            "{} could be samples or pools; if this is overruled, they are read as pools",
            some_of(names, MOST_NAMED)
        );
        Some(Self::new(Check::Campaign, message, Remedy::USE_LABELS))
    }
}
