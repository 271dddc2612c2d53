//! The likelihood of readings of pools that nest, in one pass over their samples.
//!
//! A pool's reading depends only on whether it holds any positive. So each pool needs one number from
//! below, its *mass*: minus the log of the chance that it holds none, given the readings inside it.

use crate::evidence::Test;
use crate::inference::{Likelihood, TargetCase};

/// Of one target. Samples are known by their rows, and one with no reading is not listed.
#[derive(Default)]
pub(crate) struct Readings {
    pub(super) samples: Vec<ReadSample>,
    /// Each comes before the one that holds it.
    pub(super) pools: Vec<ReadPool>,
    /// A rate takes these in place of whatever else is listed of their rows.
    pub(super) overlapping: Vec<OverlappingPool>,
    /// For counting pools. The members of one test stand together.
    pub(super) first_tests: Vec<InFirstTest>,
}

/// A row, and the first test that it was in.
pub(super) struct InFirstTest {
    pub(super) row: usize,
    /// It only tells one test from the next.
    pub(super) test: u32,
    pub(super) is_positive: bool,
}

/// A first pool of samples that are in other first pools too. Each sample is thus counted several times,
/// so in a composite likelihood the pool has only its `share`, which keeps the interval wide enough.
pub(super) struct OverlappingPool {
    pub(super) rows: Vec<usize>,
    pub(super) reading: Likelihood,
    pub(super) share: f64,
}

pub(super) struct ReadSample {
    pub(super) row: usize,
    /// The smallest that holds it.
    pub(super) pool: Option<u32>,
    /// Of its own tests.
    pub(super) own: Likelihood,
}

pub(super) struct ReadPool {
    pub(super) outer: Option<u32>,
    pub(super) reading: Likelihood,
}

/// One reading, given all those inside it.
pub(super) struct Step {
    pub(super) chance: f64,
    /// With this reading taken into account.
    pub(super) mass: f64,
}

impl Step {
    pub(super) fn of_a_sample(prior: f64, own: Likelihood) -> Self {
        let negative = (1.0 - prior) * own.if_negative;
        let positive = prior * own.if_positive;
        Self {
            chance: negative + positive,
            mass: (positive / negative).ln_1p(),
        }
    }

    pub(super) fn of_a_pool(mass: f64, reading: Likelihood) -> Self {
        Self::of_a_sample(-(-mass).exp_m1(), reading)
    }
}

pub(super) struct Weighed {
    pub(super) log_likelihood: f64,
    /// For each row, its probability of being positive.
    pub(super) posterior: Vec<f64>,
}

impl Readings {
    /// Samples that were tested together, and in no other way.
    pub(crate) fn add_test(&mut self, rows: &[usize], reading: Likelihood) {
        let mut own = reading;
        let mut pool = None;
        if rows.len() > 1 && !reading.proves_negative() {
            own = Likelihood::UNREAD;
            pool = Some(self.pools.len() as u32);
            self.pools.push(ReadPool {
                outer: None,
                reading,
            });
        }
        self.samples
            .extend(rows.iter().map(|&row| ReadSample { row, pool, own }));
    }

    pub(crate) fn count_test(&mut self, rows: impl IntoIterator<Item = usize>, is_positive: bool) {
        let test = self.first_tests.last().map_or(0, |last| last.test + 1);
        let members = rows.into_iter().map(|row| InFirstTest {
            row,
            test,
            is_positive,
        });
        self.first_tests.extend(members);
    }

    /// Each test that was some sample's first. `row_of` gives a sample's row, if it has one.
    pub(super) fn count_first_tests(
        &mut self,
        case: TargetCase,
        row_of: impl Fn(usize) -> Option<usize>,
    ) {
        let mut is_tested = vec![false; case.priors.len()];
        for (test, _) in readings_of(case) {
            let untested = test.contents().filter(|&member| !is_tested[member]);
            self.count_test(untested.filter_map(&row_of), test.is_positive());
            for member in test.contents() {
                is_tested[member] = true;
            }
        }
    }

    /// Whatever is no evidence, such as a voided plate, is passed over.
    pub(crate) fn add_campaign(&mut self, case: TargetCase, first_row: usize) {
        self.append(Self::of_a_campaign(case), first_row);
    }

    /// For a campaign whose samples are pools already. `rows_of` gives a row for each specimen in one.
    pub(crate) fn add_campaign_of_pools(
        &mut self,
        case: TargetCase,
        rows_of: impl Fn(usize) -> Vec<usize>,
    ) {
        let mut campaign = Self::of_a_campaign(case);
        campaign
            .samples
            .retain(|sample| !rows_of(sample.row).is_empty());
        let is_in_doubt = |sample: &ReadSample| !sample.own.proves_negative();
        // The samples' pools go first, since they lie within the campaign's.
        let inner_pools = campaign
            .samples
            .iter()
            .filter(|sample| is_in_doubt(sample))
            .count() as u32;
        let moved = |pool: Option<u32>| pool.map(|pool| pool + inner_pools);
        let mut specimens = Self::default();
        for sample in &campaign.samples {
            let (mut pool, mut own) = (moved(sample.pool), sample.own);
            if is_in_doubt(sample) {
                let inner = ReadPool {
                    outer: pool,
                    reading: own,
                };
                (pool, own) = (Some(specimens.pools.len() as u32), Likelihood::UNREAD);
                specimens.pools.push(inner);
            }
            let rows = rows_of(sample.row).into_iter();
            specimens
                .samples
                .extend(rows.map(|row| ReadSample { row, pool, own }));
        }
        for pool in campaign.pools {
            specimens.pools.push(ReadPool {
                outer: moved(pool.outer),
                ..pool
            });
        }
        for pool in campaign.overlapping {
            let rows = pool.rows.iter().flat_map(|&row| rows_of(row)).collect();
            specimens.overlapping.push(OverlappingPool { rows, ..pool });
        }
        self.append(specimens, 0);
    }

    fn of_a_campaign(case: TargetCase) -> Self {
        // The choice must not hang on whether the positive pools happen to nest, which favours few positives.
        if has_layers(case) && is_unresolved(case) {
            Self::first_pools(case)
        } else {
            Self::nested(case).unwrap_or_else(|| Self::each_by_itself(case))
        }
    }

    fn append(&mut self, mut campaign: Self, first_row: usize) {
        let first_pool = self.pools.len() as u32;
        for sample in &mut campaign.samples {
            sample.row += first_row;
            sample.pool = sample.pool.map(|pool| pool + first_pool);
        }
        for pool in &mut campaign.pools {
            pool.outer = pool.outer.map(|outer| outer + first_pool);
        }
        for row in campaign
            .overlapping
            .iter_mut()
            .flat_map(|pool| &mut pool.rows)
        {
            *row += first_row;
        }
        self.overlapping.append(&mut campaign.overlapping);
        self.samples.append(&mut campaign.samples);
        self.pools.append(&mut campaign.pools);
    }

    /// `None` if two pools that still tell something overlap, and neither holds the other.
    fn nested(case: TargetCase) -> Option<Self> {
        let own = own_likelihoods(case);
        let mut innermost: Vec<Option<u32>> = vec![None; own.len()];
        let mut outermost = innermost.clone();
        let mut pools: Vec<ReadPool> = Vec::new();
        let mut sizes = Vec::new();
        for (members, reading) in telling_pools(case, &own) {
            let pool = Some(pools.len() as u32);
            let mut covered = 0;
            for &member in &members {
                match std::mem::replace(&mut outermost[member], pool).map(|inner| inner as usize) {
                    None => {
                        innermost[member] = pool;
                        covered += 1;
                    }
                    Some(inner) if pools[inner].outer.is_none() => {
                        pools[inner].outer = pool;
                        covered += sizes[inner];
                    }
                    Some(_) => {}
                }
            }
            if covered != members.len() {
                return None;
            }
            pools.push(ReadPool {
                outer: None,
                reading,
            });
            sizes.push(covered);
        }
        let mut samples = Vec::new();
        for (row, (own, pool)) in own.into_iter().zip(innermost).enumerate() {
            if own != Likelihood::UNREAD || pool.is_some() {
                samples.push(ReadSample { row, pool, own });
            }
        }
        Some(Self {
            samples,
            pools,
            ..Self::default()
        })
    }

    /// Only the pools of each sample's first round, in which no result had a say. A rate takes them all. A
    /// model needs pools that nest, so it takes as many as share no sample.
    fn first_pools(case: TargetCase) -> Self {
        let mut first_rounds = vec![None; case.priors.len()];
        let mut times_pooled = vec![0_u32; case.priors.len()];
        let mut first = Vec::new();
        for (test, reading) in readings_of(case) {
            let rows: Vec<usize> = test.contents().collect();
            let mut is_first = !rows.is_empty();
            for &row in &rows {
                is_first &= *first_rounds[row].get_or_insert(test.pool.round) == test.pool.round;
            }
            if is_first {
                for &row in &rows {
                    times_pooled[row] += 1;
                }
                first.push((rows, reading));
            }
        }
        let mut readings = Self::default();
        let mut is_taken = vec![false; case.priors.len()];
        for (rows, reading) in first {
            if rows.iter().all(|&row| !is_taken[row]) {
                for &row in &rows {
                    is_taken[row] = true;
                }
                readings.add_test(&rows, reading);
            }
            let times: u32 = rows.iter().map(|&row| times_pooled[row]).sum();
            let share = rows.len() as f64 / f64::from(times);
            readings.overlapping.push(OverlappingPool {
                rows,
                reading,
                share,
            });
        }
        for row in (0..is_taken.len()).filter(|&row| times_pooled[row] > 0 && !is_taken[row]) {
            readings.add_test(&[row], Likelihood::UNREAD);
        }
        readings
    }

    /// For pools that later tests have resolved. An approximation: each sample's readings count for as much as they moved it from its prior.
    fn each_by_itself(case: TargetCase) -> Self {
        let mut readings = Self::default();
        for (row, (now, prior)) in case
            .posterior()
            .probability
            .into_iter()
            .zip(case.priors)
            .enumerate()
        {
            let prior = prior.uncertain();
            if case.evidence.tally(row).answered > 0 {
                let own = Likelihood {
                    if_negative: now.complement() / prior.complement(),
                    if_positive: now.get() / prior.get(),
                };
                readings.add_test(&[row], own);
            }
        }
        readings
    }

    /// Samples that share a pool count alike: as the least of them. A row with no reading counts for nothing.
    pub(super) fn shared_weights(&self, by_row: &[f64]) -> Vec<f64> {
        let mut of_pool = vec![f64::INFINITY; self.pools.len()];
        let mut outermost: Vec<usize> = (0..self.pools.len()).collect();
        for (index, pool) in self.pools.iter().enumerate().rev() {
            outermost[index] = pool.outer.map_or(index, |outer| outermost[outer as usize]);
        }
        let tree_of = |sample: &ReadSample| sample.pool.map(|pool| outermost[pool as usize]);
        for sample in &self.samples {
            if let Some(tree) = tree_of(sample) {
                of_pool[tree] = of_pool[tree].min(by_row[sample.row]);
            }
        }
        let mut weights = vec![0.0; by_row.len()];
        for sample in &self.samples {
            weights[sample.row] = tree_of(sample).map_or(by_row[sample.row], |tree| of_pool[tree]);
        }
        weights
    }

    /// `priors` lie strictly between 0 and 1, and `weights` are [shared](Self::shared_weights).
    pub(super) fn weigh(&self, priors: &[f64], weights: &[f64]) -> Weighed {
        let mut log_likelihood = 0.0;
        let mut posterior = priors.to_vec();
        let mut masses = vec![0.0; self.pools.len()];
        let mut pool_weights = vec![0.0; self.pools.len()];
        for sample in &self.samples {
            let step = Step::of_a_sample(priors[sample.row], sample.own);
            log_likelihood += weights[sample.row] * step.chance.ln();
            posterior[sample.row] *= sample.own.if_positive / step.chance;
            if let Some(pool) = sample.pool {
                masses[pool as usize] += step.mass;
                pool_weights[pool as usize] = weights[sample.row];
            }
        }
        // How much likelier each reading is if some one sample inside is known to be positive.
        let mut lifts = Vec::with_capacity(self.pools.len());
        for (index, pool) in self.pools.iter().enumerate() {
            let step = Step::of_a_pool(masses[index], pool.reading);
            log_likelihood += pool_weights[index] * step.chance.ln();
            lifts.push(pool.reading.if_positive / step.chance);
            if let Some(outer) = pool.outer {
                masses[outer as usize] += step.mass;
                pool_weights[outer as usize] = pool_weights[index];
            }
        }
        for (index, pool) in self.pools.iter().enumerate().rev() {
            lifts[index] *= pool.outer.map_or(1.0, |outer| lifts[outer as usize]);
        }
        for sample in &self.samples {
            posterior[sample.row] *= sample.pool.map_or(1.0, |pool| lifts[pool as usize]);
        }
        Weighed {
            log_likelihood,
            posterior,
        }
    }
}

/// Whether some sample was in two pools of one round.
fn has_layers(case: TargetCase) -> bool {
    let mut last_rounds = vec![None; case.priors.len()];
    let mut pools = readings_of(case)
        .map(|(test, _)| test)
        .filter(|test| !test.is_own_test());
    pools.any(|test| {
        let round = Some(test.pool.round);
        test.contents()
            .any(|member| std::mem::replace(&mut last_rounds[member], round) == round)
    })
}

/// Whether over a tenth of the positive pools hold no sample that has read positive by itself. What is
/// then known of each sample still leans on its prior.
fn is_unresolved(case: TargetCase) -> bool {
    let (mut positive, mut unexplained) = (0, 0);
    for test in case
        .evidence
        .tests()
        .iter()
        .filter(|test| test.is_positive())
    {
        positive += 1;
        unexplained += usize::from(
            test.contents()
                .all(|member| case.evidence.tally(member).own_positive == 0),
        );
    }
    unexplained * 10 > positive
}

/// From each sample's own tests, and from the pools that cannot have missed it. Where those are
/// impossible together, its own tests decide by their majority, as they do its call.
fn own_likelihoods(case: TargetCase) -> Vec<Likelihood> {
    let mut own = vec![Likelihood::UNREAD; case.priors.len()];
    for (test, reading) in readings_of(case) {
        if test.is_own_test() || reading.proves_negative() {
            for member in test.contents() {
                own[member].if_negative *= reading.if_negative;
                own[member].if_positive *= reading.if_positive;
            }
        }
    }
    for (own, tally) in own.iter_mut().zip(case.evidence.tallies()) {
        *own = match (own.proves_negative(), own.proves_positive()) {
            (false, false) => *own,
            (true, true) if tally.own_positive == tally.own_negative => Likelihood::UNREAD,
            (true, true) if tally.own_positive > tally.own_negative => Likelihood::SURELY_POSITIVE,
            (true, _) => Likelihood::SURELY_NEGATIVE,
            (false, true) => Likelihood::SURELY_POSITIVE,
        };
    }
    own
}

/// Each with its members that are not surely negative; the smallest first.
fn telling_pools(case: TargetCase, own: &[Likelihood]) -> Vec<(Vec<usize>, Likelihood)> {
    let mut pools = Vec::new();
    for (test, reading) in readings_of(case) {
        if test.is_own_test()
            || reading.proves_negative()
            || test.contents().any(|member| own[member].proves_positive())
        {
            continue;
        }
        let members: Vec<usize> = test
            .contents()
            .filter(|&member| !own[member].proves_negative())
            .collect();
        if !members.is_empty() {
            pools.push((members, reading));
        }
    }
    pools.sort_by_key(|(members, _)| members.len());
    pools
}

fn readings_of(case: TargetCase<'_>) -> impl Iterator<Item = (&Test, Likelihood)> {
    let tests = case.evidence.tests().iter();
    tests.filter_map(move |test| Some((test, Likelihood::of(test, case.assay)?)))
}
