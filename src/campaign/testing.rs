//! Shorthand for tests. Samples are `S1`, `S2`, ... and settings are `key=value` pairs.

use std::sync::Arc;

use proptest::prelude::*;

use super::{Campaign, Draft, Event, Reading, Reason, Rulings};
use crate::campaign::Refusal;
use crate::import::{Typed, read_answer};
use crate::model::{
    Call, Outcome, PerTarget, PoolId, Population, Probability, Protocol, Sample, Target, WellResult,
};
use crate::planning::Truth;
use crate::results::CheckedRun;
use crate::settings::Settings;
use crate::simulate;
use crate::store::stored;

pub(crate) fn draft_of(population: Population, settings: &str) -> Draft {
    Draft {
        name: "Test".into(),
        practice: false,
        source: None,
        priors_from: None,
        own_rates: Default::default(),
        settings: Settings::of(settings),
        population: Arc::new(population),
    }
}

pub(crate) fn draft(priors: &[f64], settings: &str) -> Draft {
    draft_of(
        Population::from_priors(priors.iter().copied()).unwrap(),
        settings,
    )
}

pub(crate) fn begin(priors: &[f64], settings: &str) -> Campaign {
    simulate::begin(&draft(priors, settings), 1).unwrap()
}

/// Each sample has a prior for each target.
pub(crate) fn population_of(priors: &[Vec<f64>]) -> Population {
    let mut samples = Vec::new();
    for (own, number) in priors.iter().zip(1..) {
        let own: Vec<Probability> = own.iter().map(|&prior| chance(prior)).collect();
        samples.push(Sample::new(
            format!("S{number}").parse().unwrap(),
            PerTarget::from_slice(&own).unwrap(),
        ));
    }
    samples.try_into().unwrap()
}

/// So many samples with the same priors. The settings name the targets.
pub(crate) fn begin_panel(samples: usize, priors: &[f64], settings: &str) -> Campaign {
    let population = population_of(&vec![priors.to_vec(); samples]);
    simulate::begin(&draft_of(population, settings), 1).unwrap()
}

pub(crate) fn chance(number: f64) -> Probability {
    number.try_into().unwrap()
}

pub(crate) fn reason() -> Reason {
    "a slip".parse().unwrap()
}

pub(crate) fn pool(number: usize) -> PoolId {
    PoolId::at(number - 1)
}

/// Samples by their numbers, from 1.
pub(crate) fn truth(samples: usize, positives: &[usize]) -> Truth {
    Truth::known(
        vec![
            (1..=samples)
                .map(|number| positives.contains(&number))
                .collect(),
        ],
        1,
    )
}

/// What a perfect assay reads for each open pool.
pub(crate) fn true_readings(campaign: &Campaign, truth: &Truth) -> Vec<Reading> {
    let perfect = campaign.settings().with_a_perfect_assay().unwrap();
    readings(campaign, truth, &perfect.protocol)
}

/// With the assay's errors.
pub(crate) fn readings(campaign: &Campaign, truth: &Truth, protocol: &Protocol) -> Vec<Reading> {
    campaign
        .evidence()
        .open_tests()
        .map(|test| Reading::new(test.pool.id, truth.answer(&test.pool, protocol)))
        .collect()
}

/// The same cases on every run. `PROPTEST_CASES` asks for more.
pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    ProptestConfig {
        cases,
        failure_persistence: None,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..Default::default()
    }
}

/// With zeros, ones and ties.
pub(crate) fn any_prior() -> impl Strategy<Value = f64> {
    prop_oneof![1 => Just(0.0), 1 => Just(1.0), 6 => Just(0.02), 1 => Just(0.5), 6 => 0.0..0.1, 2 => 0.0..1.0, 1 => Just(1e-9)]
}

impl Campaign {
    pub(crate) fn act<E: Into<Option<Event>>>(
        &mut self,
        operation: impl FnOnce(&Self) -> Result<E, Refusal>,
    ) {
        let event = operation(self).unwrap().into().expect("nothing to do");
        self.commit(event);
    }

    pub(crate) fn add_plain_pool(&self, ids: &[impl AsRef<str>]) -> Result<Event, Refusal> {
        self.add_pool(ids, None)
    }

    pub(crate) fn add_samples(&self, samples: Vec<Sample>) -> Result<Event, Refusal> {
        Ok(self
            .receive(super::Delivery {
                samples,
                ..Default::default()
            })?
            .unwrap())
    }

    pub(crate) fn record_typed(&self, readings: &[Reading]) -> Result<Option<Event>, Refusal> {
        self.submit(readings)?.record(self, &Rulings::default())
    }

    /// Through the reader and the checks, as if typed.
    pub(crate) fn submit(&self, readings: &[Reading]) -> Result<CheckedRun, Refusal> {
        let typed = readings.iter().map(|reading| {
            Typed::Pool(
                reading.pool.into(),
                WellResult {
                    outcomes: reading.outcomes,
                    cts: reading.cts.clone(),
                },
            )
        });
        self.submit_typed(&typed.collect::<Vec<_>>())
    }

    pub(crate) fn submit_typed(&self, typed: &[Typed]) -> Result<CheckedRun, Refusal> {
        CheckedRun::of_typed(typed, self, self.settings())
    }

    pub(crate) fn correct_to(
        &self,
        pool: PoolId,
        answer: impl Into<WellResult>,
        reason: Reason,
    ) -> Result<Event, Refusal> {
        let (pool, answer) = (pool.into(), answer.into());
        crate::actions::Correction {
            pool,
            answer,
            reason,
        }
        .event(self)
    }

    pub(crate) fn read_answer(&self, text: &str) -> WellResult {
        read_answer(text, self.settings()).unwrap()
    }

    /// The new pools' members, by their numbers.
    pub(crate) fn advance(&mut self) -> Vec<Vec<usize>> {
        self.act(|campaign| Ok(campaign.next_round()));
        self.evidence()
            .open_tests()
            .map(|test| test.members().iter().map(|member| member + 1).collect())
            .collect()
    }

    /// As it would be typed, such as `flu+rsv`.
    pub(crate) fn enter_as_typed(&mut self, number: usize, text: &str) {
        self.enter(number, self.read_answer(text));
    }

    /// Of the first target.
    pub(crate) fn posterior(&self) -> crate::inference::Posterior {
        self.case().of(Target::FIRST).posterior()
    }

    pub(crate) fn enter(&mut self, number: usize, outcome: impl Into<WellResult>) {
        self.act(|campaign| campaign.record_typed(&[Reading::new(pool(number), outcome)]));
    }

    /// Answers the open pools truthfully.
    pub(crate) fn answer(&mut self, positives: &[usize]) {
        let readings = true_readings(self, &truth(self.population().len(), positives));
        self.act(|campaign| campaign.record_typed(&readings));
    }

    pub(crate) fn finish(&mut self, positives: &[usize]) {
        self.finish_with(&truth(self.population().len(), positives));
    }

    pub(crate) fn finish_with(&mut self, truth: &Truth) {
        while !self.is_finished() {
            self.play_a_round(truth);
        }
    }

    /// Issues a round unless one is open, and answers it with the campaign's own assay.
    pub(crate) fn play_a_round(&mut self, truth: &Truth) {
        if let Some(round) = self.next_round() {
            self.commit(round);
        }
        let readings = readings(self, truth, self.protocol());
        self.act(|campaign| campaign.record_typed(&readings));
    }

    pub(crate) fn commit(&mut self, event: Event) {
        let stamp = self.log()[0].stamp.clone();
        self.apply(self.entry_for(event, stamp)).unwrap();
    }

    /// A copy that shares this one's planner, but draws its random designs from another seed.
    pub(crate) fn reseeded(&self, seed: u64) -> Self {
        Self {
            seed,
            ..self.clone()
        }
    }

    /// Adds a pool of one's own, with its result.
    pub(crate) fn observe(&mut self, members: &[usize], outcome: Outcome) {
        let ids: Vec<String> = members.iter().map(|number| format!("S{number}")).collect();
        self.act(|campaign| campaign.add_plain_pool(&ids));
        self.enter(self.evidence().tests().len(), outcome);
    }

    /// A character for each sample: + - for positive and negative, . pending, s suspected, ? inconclusive, u untested, w withdrawn.
    pub(crate) fn picture(&self) -> String {
        let mark = |call: Call| match call {
            Call::Positive => '+',
            Call::Negative => '-',
            Call::Pending => '.',
            Call::Suspected => 's',
            Call::Inconclusive => '?',
            Call::Untested => 'u',
            Call::Withdrawn => 'w',
        };
        self.calls().into_iter().map(mark).collect()
    }

    /// Each flag as "kind pool".
    pub(crate) fn flagged(&self) -> Vec<String> {
        self.findings()
            .flags
            .iter()
            .map(|flag| format!("{} {}", flag.kind, flag.pool))
            .collect()
    }

    /// Rebuilt from the log's stored form alone.
    pub(crate) fn resumed(&self) -> Self {
        let mut entries = self.log().iter().map(|entry| {
            let json = stored::write(&entry.event, entry.closing.as_ref()).unwrap();
            let (event, closing) = stored::read(&json).unwrap();
            super::Entry {
                event,
                closing,
                ..super::Entry::clone(entry)
            }
        });
        let mut campaign = Self::from_first(entries.next().unwrap()).unwrap();
        entries.for_each(|entry| campaign.apply(entry).unwrap());
        campaign
    }
}

/// For a test of what must hold under any plan, which would otherwise spend its time on forecasts.
pub(crate) fn begin_roughly(draft: &Draft, seed: u64) -> Result<Campaign, Refusal> {
    let stamp = super::Stamp {
        operator: "simulator".parse()?,
        at: chrono::DateTime::UNIX_EPOCH,
    };
    draft.begin_with(crate::planning::Effort::Remark, seed, stamp)
}
