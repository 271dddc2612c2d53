//! What the lab's limits still allow each sample. Every strategy honours them through this.

use crate::evidence::RoundsSpent;
use crate::inference::Case;
use crate::strategy::Method;

/// Samples with equal allowances are planned together. The order of the fields is that of poolable sets.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Allowance {
    /// Samples of different classes never share a pool.
    class: u32,
    pub(super) rounds_left: usize,
    pub(super) pools_per_sample: usize,
    pub(super) is_untested: bool,
}

pub(super) struct Allowances<'a> {
    case: Case<'a>,
    method: Method,
    /// For each sample; `None` for one that is marked `test_alone`.
    classes: &'a [Option<u32>],
    /// Rounds in all, from a sample's arrival.
    rounds: usize,
    spent: RoundsSpent,
}

impl<'a> Allowances<'a> {
    pub(super) fn new(case: Case<'a>, method: Method, classes: &'a [Option<u32>]) -> Self {
        let rounds = case
            .protocol
            .limits
            .rounds
            .get()
            .min(method.rounds.unwrap_or(usize::MAX));
        // Without a limit nothing is ever spent, so late samples join the others' poolable sets.
        let spent = if rounds == usize::MAX {
            RoundsSpent::default()
        } else {
            case.evidence.rounds_spent()
        };
        Self {
            case,
            method,
            classes,
            rounds,
            spent,
        }
    }

    /// `None` for a sample that has only its own test left.
    pub(super) fn of(&self, sample: usize) -> Option<Allowance> {
        let class = self.classes[sample]?;
        let protocol = self.case.protocol;
        let aliquots = self.aliquots_left(sample);
        let rounds_left = self
            .rounds
            .saturating_sub(self.spent.of(sample))
            .min(aliquots);
        let is_untested =
            self.method.strategy.overlaps() && self.case.evidence.tally(sample).answered == 0;
        // The last round and the last aliquot are kept for an own test.
        let has_a_round_to_pool_in =
            rounds_left > 1 || (rounds_left == 1 && protocol.is_one_round_design && is_untested);
        if !has_a_round_to_pool_in || aliquots <= 1 || self.method.cap(protocol) == 1 {
            return None;
        }
        // If a negative pool did not clear it, only a method that goes by probabilities tries another.
        let was_not_cleared = self.case.evidence.tally(sample).negative_pools > 0;
        if was_not_cleared && (self.method.doubt_above.is_none() || self.method.rounds.is_none()) {
            return None;
        }
        Some(Allowance {
            class,
            rounds_left,
            pools_per_sample: self.pools_per_sample(aliquots, rounds_left),
            is_untested,
        })
    }

    /// Without a limit, the same for every sample, so that their allowances stay equal.
    fn aliquots_left(&self, sample: usize) -> usize {
        match self.case.protocol.limits.aliquots.stated() {
            Some(_) => self.case.aliquots_left(sample),
            None => usize::MAX,
        }
    }

    fn pools_per_sample(&self, aliquots: usize, rounds_left: usize) -> usize {
        if !self.method.strategy.overlaps() {
            return 1;
        }
        // A method that plans no rounds is trusted to pool only once, so it needs to keep only the
        // aliquot for the own test.
        let kept_for_later = if self.method.rounds.is_some() {
            rounds_left.max(2) - 1
        } else {
            1
        };
        let limit = self.case.protocol.limits.pools_per_sample.get();
        let layers = self.method.layers.unwrap_or(usize::MAX);
        limit
            .min(layers)
            .min(aliquots.saturating_sub(kept_for_later))
    }
}
