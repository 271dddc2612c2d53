//! How the plan that issued the pools means them to be read.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, PoisonError};

use super::probability::posterior;
use crate::evidence::{Evidence, Test};
use crate::model::{Assay, Probability, Target};

#[derive(Debug, Default)]
pub(crate) struct Interpretation {
    /// From each of these rounds on: a negative pool does not clear a sample whose probability stays
    /// above this.
    doubt_above: BTreeMap<u32, Probability>,
    /// Samples below this index were there when the latest round was issued, so a one-round
    /// design speaks for them.
    decoded_below: usize,
    /// The work has gone on from every round before this, even if one of their pools is still open.
    latest_round: u32,
    /// By target and round. Every later result needs the same probabilities, and they are slow to work out.
    cache: Mutex<BTreeMap<(Target, u32), Cached>>,
}

/// All that one target's probabilities depend on.
#[derive(Clone, Copy)]
pub(super) struct TargetData<'a> {
    pub(super) target: Target,
    pub(super) priors: &'a [Probability],
    pub(super) assay: &'a Assay,
    pub(super) evidence: &'a Evidence,
}

#[derive(Debug)]
struct Cached {
    key: CacheKey,
    probability: Arc<[Probability]>,
}

/// Everything that a cached probability depends on, given that pools and priors never change.
#[derive(Debug, PartialEq)]
struct CacheKey {
    samples: usize,
    assay: Assay,
    results: Vec<TestResult>,
}

#[derive(Debug, PartialEq)]
struct TestResult {
    reading: Option<bool>,
    absent: Vec<usize>,
}

impl Clone for Interpretation {
    /// The cache is left out, since a copy may go on to have other pools.
    fn clone(&self) -> Self {
        Self {
            doubt_above: self.doubt_above.clone(),
            decoded_below: self.decoded_below,
            latest_round: self.latest_round,
            cache: Mutex::default(),
        }
    }
}

impl Interpretation {
    /// Pools laid out for retesting by probability stay so, whatever strategy follows.
    pub(crate) fn begin_round(
        &mut self,
        round: u32,
        samples: usize,
        doubt_above: Option<Probability>,
    ) {
        if let Some(threshold) = doubt_above {
            self.doubt_above.insert(round, threshold);
        }
        self.decoded_below = samples;
        self.latest_round = round;
    }

    /// For planning a round while pools are open: their rounds are judged on the results so far.
    pub(crate) fn without_waiting(&self) -> Self {
        Self {
            latest_round: u32::MAX,
            ..self.clone()
        }
    }

    /// Takes in that of other samples, which come after `samples` of its own.
    pub(crate) fn append(&mut self, later: &Self, samples: usize) {
        let mut both = self.clone();
        both.doubt_above.extend(&later.doubt_above);
        if later.decoded_below > 0 {
            both.decoded_below = samples + later.decoded_below;
        }
        both.latest_round = self.latest_round.max(later.latest_round);
        *self = both;
    }

    pub(super) fn doubt_above(&self, round: u32) -> Option<Probability> {
        let (_, &threshold) = self.doubt_above.range(..=round).next_back()?;
        Some(threshold)
    }

    pub(super) fn goes_by_probability(&self) -> bool {
        !self.doubt_above.is_empty()
    }

    pub(super) fn decoded_below(&self) -> usize {
        self.decoded_below
    }

    /// For each sample, whether it is too likely for a negative pool to clear it. `None` under a
    /// plan that takes every negative pool at its word.
    ///
    /// That is judged once, at the end of the last round in which it was pooled. Later tests of
    /// other samples would shift its probability, and reopen a call that was already made.
    pub(super) fn doubted(&self, data: TargetData) -> Option<Vec<bool>> {
        let (&first_round, _) = self.doubt_above.first_key_value()?;
        let last_pooled = last_finished_pooling(data.evidence, self.latest_round);
        let rounds: BTreeSet<u32> = last_pooled.iter().flatten().copied().collect();
        let mut judgements = BTreeMap::new();
        for &round in rounds.range(first_round..) {
            let probability = self.after_round(round, data);
            judgements.insert(round, (probability, self.doubt_above(round)?));
        }
        let mut doubted = Vec::with_capacity(last_pooled.len());
        for (sample, round) in last_pooled.into_iter().enumerate() {
            doubted.push(match round.map(|round| judgements.get(&round)) {
                Some(Some((probability, threshold))) => probability[sample] > *threshold,
                Some(None) => false,
                None => true,
            });
        }
        Some(doubted)
    }

    /// Each sample's probability as it stood when a round was over.
    pub(super) fn after_round(&self, round: u32, data: TargetData) -> Arc<[Probability]> {
        let TargetData {
            target,
            priors,
            assay,
            evidence,
        } = data;
        let tests = evidence.tests();
        let tests = &tests[..tests.partition_point(|test| test.pool.round <= round)];
        let key = CacheKey {
            samples: priors.len(),
            assay: assay.clone(),
            results: tests.iter().map(TestResult::of).collect(),
        };
        let mut cache = self.cache.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(cached) = cache
            .get(&(target, round))
            .filter(|cached| cached.key == key)
        {
            return cached.probability.clone();
        }
        let probability: Arc<[Probability]> = posterior(priors, assay, tests).probability.into();
        cache.insert(
            (target, round),
            Cached {
                key,
                probability: probability.clone(),
            },
        );
        probability
    }
}

impl TestResult {
    fn of(test: &Test) -> Self {
        Self {
            reading: test.reading(),
            absent: test.absent.clone(),
        }
    }
}

/// For each sample that a finished round has put in a negative pool: the last finished round in
/// which a pool of its gave an answer. A round is finished when none of its pools is open, or the
/// work has gone on without them.
fn last_finished_pooling(evidence: &Evidence, latest_round: u32) -> Vec<Option<u32>> {
    let is_awaited = |test: &&Test| !test.is_own_test() && test.pool.round >= latest_round;
    let first_open_pool = evidence.open_tests().find(is_awaited);
    let unfinished = first_open_pool.map_or(u32::MAX, |test| test.pool.round);
    let finished = evidence
        .tests()
        .iter()
        .take_while(|test| test.pool.round < unfinished);
    let mut last_pooled = vec![None; evidence.tallies().len()];
    for test in finished.filter(|test| !test.is_own_test() && test.reading().is_some()) {
        let is_negative = test.is_negative();
        for member in test.contents() {
            if is_negative || last_pooled[member].is_some() {
                last_pooled[member] = Some(test.pool.round);
            }
        }
    }
    last_pooled
}
