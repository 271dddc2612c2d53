//! A hidden truth, and what an instrument would say of it.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::model::{
    Assay, Ct, CtSpread, Outcome, Outcomes, Pool, Population, Protocol, Signal, Target, WellResult,
    generator,
};

/// The streams of a seed's random numbers that decide the statuses, and each pool's error.
const STATUS_STREAM: u64 = u64::MAX;
const FIRST_POOL_STREAM: u64 = 1 << 63;
/// A population that expects one positive has none a third of the time; this is ample.
const PRACTICE_DRAWS: u64 = 20;
/// Each target's errors have streams of their own, this far apart.
const STREAMS_A_TARGET: u64 = 1 << 40;
/// Those of each sample's own Ct, and of each pool's scatter.
const FIRST_LOAD_STREAM: u64 = FIRST_POOL_STREAM + (1 << 50);
const FIRST_SCATTER_STREAM: u64 = FIRST_POOL_STREAM + (1 << 51);
/// A pool that is falsely positive is as weak as a sample this many standard deviations late.
const FALSE_SIGNAL_SDS: f64 = 2.0;
/// What an instrument can show.
const EARLIEST_CT: f64 = 1.0;
const LATEST_CT: f64 = 60.0;

#[derive(Debug, Clone)]
pub(crate) struct Truth {
    /// For each target, and within it for each sample.
    positive: Vec<Vec<bool>>,
    seed: u64,
}

impl Truth {
    pub(crate) fn draw(population: &Population, seed: u64) -> Self {
        let mut random = generator(seed, STATUS_STREAM);
        let mut positive = Vec::new();
        for target in population.targets() {
            let priors = population.priors_of(target).iter();
            positive.push(
                priors
                    .map(|prior| random.random::<f64>() < prior.get())
                    .collect(),
            );
        }
        Self { positive, seed }
    }

    /// Drawn again, a few times, if nobody is positive: a newcomer learns little from that.
    pub(crate) fn for_practice(population: &Population, seed: u64) -> Self {
        for attempt in 0..PRACTICE_DRAWS {
            let truth = Self::draw(population, seed.wrapping_add(attempt << 32));
            if truth.positive.concat().contains(&true) {
                return truth;
            }
        }
        Self::draw(population, seed)
    }

    /// The seed decides the assay's errors.
    pub(crate) fn known(positive: Vec<Vec<bool>>, seed: u64) -> Self {
        Self { positive, seed }
    }

    pub(super) fn with_positives(mut self, samples: &[usize], target: Target) -> Self {
        for &sample in samples {
            self.positive[target.index()][sample] = true;
        }
        self
    }

    pub(crate) fn is_positive(&self, sample: usize, target: Target) -> bool {
        self.positive[target.index()].get(sample) == Some(&true)
    }

    /// The same pool always reads the same, whenever it is asked for.
    pub(crate) fn read(&self, pool: &Pool, protocol: &Protocol) -> Outcomes {
        Outcomes::from_fn(self.positive.len(), |target| {
            self.read_target(pool, target, protocol.assay_of(target))
        })
    }

    fn read_target(&self, pool: &Pool, target: Target, assay: &Assay) -> Outcome {
        let mut positive = self.holds_a_positive(pool, target);
        if !assay.is_perfect() {
            let roll: f64 = self
                .dice(FIRST_POOL_STREAM, target, pool.id.index())
                .random();
            // Where Cts decide what dilution loses, a table of sizes must not lose it again.
            let size = if assay.losing_cutoff().is_some() {
                1
            } else {
                pool.members.len()
            };
            positive = roll < assay.reads_positive(size, f64::from(positive));
        }
        if positive {
            Outcome::Positive
        } else {
            Outcome::Negative
        }
    }

    /// As [`Self::read`], and under `use_ct` with a Ct for each target that is positive.
    pub(crate) fn answer(&self, pool: &Pool, protocol: &Protocol) -> WellResult {
        let mut answer = WellResult::from(self.read(pool, protocol));
        for target in Target::all(self.positive.len()) {
            if protocol.use_ct && answer.outcomes[target] == Outcome::Positive {
                let assay = protocol.assay_of(target);
                let latest = assay.cutoff.map_or(LATEST_CT, |cutoff| cutoff.cycle);
                let cycle = self.cycle(pool, target, assay).min(latest);
                answer.cts.extend(ct(target, cycle));
            }
        }
        answer
    }

    /// As [`Self::answer`], but a pool may dilute its positives past the cut-off. The signals are
    /// those of the pools that the lab would then retest.
    pub(super) fn diluted_answer(
        &self,
        pool: &Pool,
        protocol: &Protocol,
    ) -> (WellResult, Vec<Signal>) {
        let mut answer = self.answer(pool, protocol);
        let mut signals = Vec::new();
        let size = pool.members.len();
        for target in Target::all(self.positive.len()) {
            let assay = protocol.assay_of(target);
            let Some(cutoff) = assay.losing_cutoff() else {
                continue;
            };
            // A sample is positive because its own test is, so only a true pool can lose it.
            let shows_a_positive =
                answer.outcomes[target] == Outcome::Positive && self.holds_a_positive(pool, target);
            if size == 1 || !shows_a_positive {
                continue;
            }
            let cycle = self.cycle(pool, target, assay);
            answer.outcomes[target] = cutoff.outcome(cycle, size);
            if answer.outcomes[target] != Outcome::Positive {
                answer.cts.retain(|ct| ct.target != target);
            }
            if answer.outcomes[target] == Outcome::Inconclusive && cycle > cutoff.grey_zone {
                answer.cts.extend(ct(target, cycle));
                signals.extend(ct(target, cycle).map(Signal::Late));
            }
        }
        (answer, signals)
    }

    fn holds_a_positive(&self, pool: &Pool, target: Target) -> bool {
        let mut members = pool.members.iter();
        members.any(|&member| self.is_positive(member, target))
    }

    /// The cycle at which a pool that reads positive would amplify, to one decimal.
    fn cycle(&self, pool: &Pool, target: Target, assay: &Assay) -> f64 {
        let spread = assay.cts;
        let mut own_cts = Vec::new();
        for &member in pool.members.iter() {
            if self.is_positive(member, target) {
                let mut dice = self.dice(FIRST_LOAD_STREAM, target, member);
                own_cts.push(match &assay.own_cts {
                    Some(cts) => cts.quantile(dice.random()),
                    None => spread.mean + spread.sd * dice.sample::<f64, _>(StandardNormal),
                });
            }
        }
        if own_cts.is_empty() {
            own_cts.push(spread.mean + FALSE_SIGNAL_SDS * spread.sd);
        }
        let mut dice = self.dice(FIRST_SCATTER_STREAM, target, pool.id.index());
        let mut scatter = spread.noise * dice.sample::<f64, _>(StandardNormal);
        if dice.random_bool(CtSpread::WILD_SHARE) {
            scatter *= CtSpread::WILD_SCALE;
        }
        let cycle =
            (Ct::of_a_pool(&own_cts, pool.members.len()) + scatter).clamp(EARLIEST_CT, LATEST_CT);
        (cycle * 10.0).round() / 10.0
    }

    fn dice(&self, first_stream: u64, target: Target, index: usize) -> ChaCha8Rng {
        generator(
            self.seed,
            first_stream + STREAMS_A_TARGET * target.index() as u64 + index as u64,
        )
    }
}

fn ct(target: Target, cycle: f64) -> Option<Ct> {
    let cycle = cycle.try_into().ok()?;
    Some(Ct { target, cycle })
}
