//! From the settings to one concrete method.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::candidate::Candidate;
use super::conflict::{Conflict, check};
use super::effort::Effort;
use super::first_rounds::FirstRounds;
use super::floor::{Search, surely_finds};
use super::forecast::Forecast;
use super::planner::Planner;
use super::price::{NEAR_TIE, run_cost, simplest_of_the_best};
use super::sensitivity::Tuner;
use crate::model::{Limit, Limits, Population, Protocol};
use crate::settings::Settings;
use crate::strategy::{
    DORFMAN, Method, PlanRequest, STRATEGIES, StrategyName, rounds_worth_their_cost,
};

/// Above this many samples, candidates that cannot win are not worked out, and none is kept for
/// the next choice: each takes seconds, and much memory.
const LARGE: usize = 10_000;
/// With no limit on the rounds, the slowest candidates cannot win from this many samples and positives on.
const AMPLE_SAMPLES: usize = 1000;
const AMPLE_POSITIVES: f64 = 10.0;

pub(crate) struct Choice {
    pub(crate) planner: Arc<Planner>,
    pub(crate) forecast: Forecast,
}

/// The method to run. The same population and settings always give the same one.
pub(crate) fn choose(population: &Population, settings: &Settings) -> Result<Choice, Conflict> {
    choose_with(Effort::Full, population, settings)
}

pub(crate) fn choose_with(
    effort: Effort,
    population: &Population,
    settings: &Settings,
) -> Result<Choice, Conflict> {
    let chosen = Chooser::new(population)
        .with_effort(effort)
        .best(settings)?;
    let mut forecast = chosen.forecast();
    if settings.protocol.pool_by.is_the_labs() {
        let by_risk = settings.with([("pool_by", "risk"), ("pooled_at_collection", "false")])?;
        let ours = best_of_another_layout(population, &by_risk);
        forecast.with_our_pools = ours.ok().map(|ours| ours.cost().expected_tests);
    }
    Ok(Choice {
        forecast,
        planner: chosen.planner().clone(),
    })
}

/// For a remark. A chooser keeps its candidates by their limits alone, so another layout needs another.
pub(super) fn best_of_another_layout<'a>(
    population: &'a Population,
    settings: &Settings,
) -> Result<Arc<Candidate<'a>>, Conflict> {
    Chooser::new(population)
        .with_effort(Effort::Remark)
        .best(settings)
}

/// Tells a plan that tests everyone for the sake of sensitivity from one that would do so anyway.
pub(crate) fn would_pool_if_nothing_were_missed(
    population: &Population,
    settings: &Settings,
) -> bool {
    let Ok(perfect) = settings.with_a_perfect_assay() else {
        return false;
    };
    choose(population, &perfect).is_ok_and(|choice| choice.forecast.largest_pool > 1)
}

/// Chooses for settings that differ at most in their strategy, limits and `use_ct`, and works out no
/// candidate twice.
pub(super) struct Chooser<'a> {
    pub(super) population: &'a Population,
    examined: Mutex<Vec<Examined<'a>>>,
    first_rounds: Arc<FirstRounds>,
    /// For the candidates that it has not examined yet.
    effort: Effort,
}

#[derive(Clone)]
struct Examined<'a> {
    key: Key,
    candidate: Arc<Candidate<'a>>,
}

/// All that a candidate's figures depend on.
#[derive(Clone, Copy, PartialEq)]
struct Key {
    method: Method,
    limits: Limits,
    uses_cts: bool,
    /// For a method that is yet to be tuned.
    least_sensitivity: Option<f64>,
}

impl Key {
    fn of(method: Method, protocol: &Protocol) -> Self {
        let limits = limits_that_matter(method, protocol.limits);
        let uses_cts = protocol.use_ct && method.strategy.reads_cts && limits.rounds.get() > 2;
        Self {
            method,
            limits,
            uses_cts,
            least_sensitivity: None,
        }
    }

    fn with_use_ct_switched(self) -> Self {
        Self {
            uses_cts: !self.uses_cts,
            ..self
        }
    }
}

impl<'a> Chooser<'a> {
    pub(super) fn new(population: &'a Population) -> Self {
        Self {
            population,
            examined: Mutex::default(),
            first_rounds: Arc::default(),
            effort: Effort::Full,
        }
    }

    /// It starts from what this one has examined, and adds nothing to that, so that no figure depends on
    /// which of the two came to it first.
    pub(super) fn with_effort(&self, effort: Effort) -> Self {
        Self {
            population: self.population,
            examined: Mutex::new(self.examined().clone()),
            first_rounds: self.first_rounds.clone(),
            effort,
        }
    }

    pub(super) fn best(&self, settings: &Settings) -> Result<Arc<Candidate<'a>>, Conflict> {
        check(self.population, settings)?;
        let chooser = match self.population.len() > LARGE {
            true => &Self::new(self.population).with_effort(self.effort),
            false => self,
        };
        let candidates = chooser.candidates(settings);
        let protocol = &settings.protocol;
        let floor = protocol.least_sensitivity();
        let Some(floor) = floor.filter(|_| protocol.may_miss_positives()) else {
            return simplest_of_the_best(candidates, settings).ok_or(Conflict::NoMethod);
        };
        // Retests may lift the plan that would be chosen anyway above a floor that no tuning reaches.
        let unasked = match protocol.min_sensitivity {
            Some(_) => chooser
                .best(&settings.with([("min_sensitivity", "default")])?)
                .ok(),
            None => None,
        };
        let candidate_of = |method| chooser.candidate(method, protocol);
        Search::new(floor, settings, &candidate_of).cheapest(candidates, unasked)
    }

    fn candidates(&self, settings: &Settings) -> Vec<Arc<Candidate<'a>>> {
        let protocol = &settings.protocol;
        let methods = self.proposals(settings);
        if protocol.may_miss_positives() {
            let each_by_itself = methods.into_par_iter().with_max_len(1);
            return each_by_itself
                .filter_map(|method| self.allowing_for_misses(method, settings))
                .collect();
        }
        let methods = methods.into_iter();
        methods
            .map(|method| self.candidate(method, protocol))
            .collect()
    }

    /// The method, tuned if it can be. With no floor, `auto` has none that finds fewer than Dorfman's plan.
    fn allowing_for_misses(
        &self,
        method: Method,
        settings: &Settings,
    ) -> Option<Arc<Candidate<'a>>> {
        let protocol = &settings.protocol;
        let is_tuned = method.strategy.tunes_sensitivity && protocol.assay.can_miss();
        let candidate = if is_tuned {
            self.tuned(method, protocol)
        } else {
            self.candidate(method, protocol)
        };
        let is_held_to_dorfman = settings.strategy == StrategyName::Auto
            && protocol.least_sensitivity().is_none()
            && method.strategy.ever_pools()
            && method != Method::untuned(&DORFMAN)
            && !is_tuned;
        if is_held_to_dorfman && !surely_finds(&candidate, self.least_to_find(protocol)) {
            return None;
        }
        Some(candidate)
    }

    /// The share of positives that `auto` asks of a plan: the lab's figure, or what Dorfman's plan finds.
    pub(super) fn least_to_find(&self, protocol: &Protocol) -> f64 {
        protocol.least_sensitivity().unwrap_or_else(|| {
            let by_dorfman = self
                .candidate(Method::untuned(&DORFMAN), protocol)
                .sensitivity();
            by_dorfman.share + by_dorfman.error
        })
    }

    /// Tuning is slow, and several rows of a comparison ask for the same.
    fn tuned(&self, untuned: Method, protocol: &Protocol) -> Arc<Candidate<'a>> {
        let key = Key {
            least_sensitivity: protocol.least_sensitivity(),
            ..Key::of(untuned, protocol)
        };
        if let Some(known) = find(&self.examined(), key) {
            return known;
        }
        let tuner = Tuner {
            population: self.population,
            protocol,
            first_rounds: &self.first_rounds,
            effort: self.effort,
        };
        // Tuning plays only the first round, which comes before any Ct.
        let twin = find(&self.examined(), key.with_use_ct_switched());
        let method = twin.map_or_else(|| tuner.tuned(untuned), |twin| twin.method());
        let candidate = self.candidate(method, protocol);
        self.examined().push(Examined {
            key,
            candidate: candidate.clone(),
        });
        candidate
    }

    fn examined(&self) -> MutexGuard<'_, Vec<Examined<'a>>> {
        self.examined.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn proposals(&self, settings: &Settings) -> Vec<Method> {
        let protocol = &settings.protocol;
        let is_auto = settings.strategy == StrategyName::Auto;
        let request = PlanRequest {
            protocol,
            samples: self.population.len(),
            rounds: if is_auto {
                rounds_worth_their_cost(self.population, protocol)
            } else {
                protocol.limits.rounds_for_a_sample()
            },
            run_cost: run_cost(settings),
            is_clear_cut: self.is_clear_cut(protocol),
            near_tie: NEAR_TIE,
            calculate: &|method| self.candidate(method, protocol).calculated().cloned(),
        };
        if let StrategyName::Named(strategy) = settings.strategy {
            return (strategy.methods)(strategy, &request);
        }
        let mut methods = Vec::new();
        for &strategy in STRATEGIES {
            methods.extend((strategy.methods_for_auto)(strategy, &request));
        }
        methods
    }

    fn is_clear_cut(&self, protocol: &Protocol) -> bool {
        let samples = self.population.len();
        let is_ample = protocol.limits.rounds_for_a_sample() == usize::MAX
            && samples >= AMPLE_SAMPLES
            && self.population.expected_positives() >= AMPLE_POSITIVES;
        protocol.forecasts_no_error() && (samples > LARGE || is_ample)
    }

    fn candidate(&self, method: Method, protocol: &Protocol) -> Arc<Candidate<'a>> {
        let key = Key::of(method, protocol);
        let mut examined = self.examined();
        if let Some(known) = find(&examined, key) {
            return known;
        }
        // A first round is slow to design, and comes before any Ct.
        let planner = match find(&examined, key.with_use_ct_switched()) {
            Some(twin) if twin.method() == method => twin.planner().clone(),
            _ => Arc::new(Planner::new(self.population, protocol, method)),
        };
        let candidate = Candidate::with_planner(self.population, protocol, planner);
        let candidate = Arc::new(candidate.with_effort(self.effort));
        examined.push(Examined {
            key,
            candidate: candidate.clone(),
        });
        candidate
    }
}

fn find<'a>(examined: &[Examined<'a>], key: Key) -> Option<Arc<Candidate<'a>>> {
    let known = examined.iter().find(|known| known.key == key)?;
    Some(known.candidate.clone())
}

/// Without the slack that a method would not use, so that equal plans are seen to be equal.
fn limits_that_matter(method: Method, mut limits: Limits) -> Limits {
    if let Some(rounds) = method.rounds {
        limits.rounds = limits.rounds.min(Limit::of(rounds));
    }
    if let Some(size) = method.pool_size {
        limits.pool_size = limits.pool_size.min(Limit::of(size));
    }
    if !method.strategy.overlaps() {
        limits.pools_per_sample = Limit::of(1);
    }
    limits
}
