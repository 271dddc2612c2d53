//! From the settings to one concrete method.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::candidate::Candidate;
use super::conflict::{Conflict, check};
use super::effort::Effort;
use super::first_rounds::FirstRounds;
use super::forecast::Forecast;
use super::planner::Planner;
use super::sensitivity::Tuner;
use crate::model::{Limit, Limits, Population, Protocol};
use crate::settings::Settings;
use crate::strategy::{
    DORFMAN, Method, PlanRequest, STRATEGIES, StrategyName, rounds_worth_their_cost,
};

/// Methods within this share of the lowest cost are tied, and the simplest of them wins. It is
/// about the error of a simulated forecast.
const NEAR_TIE: f64 = 0.002;
/// Above this many samples, candidates that cannot win are not worked out, and none is kept for
/// the next choice: each takes seconds, and much memory.
const LARGE: usize = 10_000;
/// With no limit on the rounds, the slowest candidates cannot win from this many samples and positives on.
const AMPLE_SAMPLES: usize = 1000;
const AMPLE_POSITIVES: f64 = 10.0;
/// A simulated sensitivity must clear the bar by this many standard errors.
const SURE: f64 = 1.5;
/// A rough estimate decides if it is this many of its own from the bar.
const FAR: f64 = 2.5;
/// A calculated one need only come within rounding of it.
const ROUNDING: f64 = 1e-9;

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
#[derive(Clone)]
pub(super) struct Chooser<'a> {
    pub(super) population: &'a Population,
    examined: Arc<Mutex<Vec<Examined<'a>>>>,
    first_rounds: Arc<FirstRounds>,
    /// For the candidates that it has not examined yet.
    effort: Effort,
}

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
            examined: Arc::default(),
            first_rounds: Arc::default(),
            effort: Effort::Full,
        }
    }

    /// It shares what it examines with this one, so the more careful must be asked first.
    pub(super) fn with_effort(&self, effort: Effort) -> Self {
        Self {
            effort,
            ..self.clone()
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
        // A remark shows no sensitivity, so the default floor is not worth a careful look there.
        let is_worth_a_look = self.effort != Effort::Remark || protocol.min_sensitivity.is_some();
        match protocol
            .least_sensitivity()
            .filter(|_| protocol.may_miss_positives() && is_worth_a_look)
        {
            Some(floor) => chooser.cheapest_above(floor, candidates, settings),
            None => simplest_of_the_best(candidates, run_cost(settings)).ok_or(Conflict::NoMethod),
        }
    }

    /// The `candidates` were fitted to the floor by rough estimates. Here it is held against the very
    /// figure that the lab is shown.
    fn cheapest_above(
        &self,
        floor: f64,
        mut candidates: Vec<Arc<Candidate<'a>>>,
        settings: &Settings,
    ) -> Result<Arc<Candidate<'a>>, Conflict> {
        let protocol = &settings.protocol;
        let mut most: f64 = 0.0;
        let mut meets_it = |candidate: &Candidate| {
            let found = candidate.sensitivity().share;
            most = most.max(found);
            found >= floor - ROUNDING
        };
        // Retests may lift the plan that would be chosen anyway above a floor that no tuning reaches.
        if protocol.min_sensitivity.is_some()
            && let Ok(unasked) = self.best(&settings.with([("min_sensitivity", "default")])?)
            && meets_it(&unasked)
        {
            let tests = unasked.cost().expected_tests;
            candidates.retain(|candidate| candidate.cost().expected_tests < tests);
            candidates.push(unasked);
        }
        let first_choice = simplest_of_the_best(candidates.clone(), run_cost(settings));
        while let Some(best) = simplest_of_the_best(candidates.clone(), run_cost(settings)) {
            if meets_it(&best) {
                return Ok(best);
            }
            candidates.retain(|other| !Arc::ptr_eq(other, &best));
            let size = best.largest_pool().min(best.method().cap(protocol));
            if size > 1 && !protocol.pool_by.is_the_labs() {
                let pool_size = Some((size * 7 / 8).min(size - 1));
                candidates.push(self.candidate(
                    Method {
                        pool_size,
                        ..best.method()
                    },
                    protocol,
                ));
            }
        }
        // Single tests would do, so the lab's own layout is in the way. It runs, and the plan says so.
        if floor <= protocol.assay.sensitivity_at(1) {
            return first_choice.ok_or(Conflict::NoMethod);
        }
        Err(Conflict::FloorOutOfReach {
            wanted: floor,
            most,
        })
    }

    fn candidates(&self, settings: &Settings) -> Vec<Arc<Candidate<'a>>> {
        let protocol = &settings.protocol;
        let methods = self.proposals(settings);
        if protocol.may_miss_positives() {
            let each_by_itself = methods.into_par_iter().with_max_len(1);
            return each_by_itself
                .filter_map(|method| self.sensitive_enough(method, settings))
                .collect();
        }
        let methods = methods.into_iter();
        methods
            .map(|method| self.candidate(method, protocol))
            .collect()
    }

    /// The method, tuned or with smaller pools so that it finds enough positives.
    fn sensitive_enough(&self, method: Method, settings: &Settings) -> Option<Arc<Candidate<'a>>> {
        let protocol = &settings.protocol;
        let is_tuned = method.strategy.tunes_sensitivity && protocol.assay.can_miss();
        let as_proposed = if is_tuned {
            self.tuned(method, protocol)
        } else {
            self.candidate(method, protocol)
        };
        // Tuning plays only the first round, and later pools can dilute a positive too.
        if !method.strategy.ever_pools() || (is_tuned && !protocol.loses_weak_positives()) {
            return Some(as_proposed);
        }
        if let Some(wanted) = protocol.least_sensitivity() {
            return Some(self.with_pools_that_find(wanted, as_proposed, protocol));
        }
        // With no figure stated, a strategy that the lab names runs as it is.
        if settings.strategy != StrategyName::Auto || method == Method::untuned(&DORFMAN) {
            return Some(as_proposed);
        }
        finds(&as_proposed, self.least_to_find(protocol)).then_some(as_proposed)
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

    /// The largest that do, found by halving: smaller pools dilute less, and are split less often.
    fn with_pools_that_find(
        &self,
        wanted: f64,
        as_proposed: Arc<Candidate<'a>>,
        protocol: &Protocol,
    ) -> Arc<Candidate<'a>> {
        if finds(&as_proposed, wanted) {
            return as_proposed;
        }
        let capped = |size: usize| {
            let method = Method {
                pool_size: Some(size),
                ..as_proposed.method()
            };
            self.candidate(method, protocol)
        };
        // Everyone alone always does, and often nothing else.
        if !finds(&capped(2), wanted) {
            return capped(1);
        }
        let mut small_enough = 2;
        let mut too_large = as_proposed.largest_pool();
        while too_large > small_enough + 1 {
            let size = small_enough.midpoint(too_large);
            if finds(&capped(size), wanted) {
                small_enough = size;
            } else {
                too_large = size;
            }
        }
        capped(small_enough)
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

fn finds(candidate: &Candidate, wanted: f64) -> bool {
    if candidate
        .least_sensitivity()
        .is_some_and(|least| least >= wanted - ROUNDING)
    {
        return true;
    }
    let rough = candidate.rough_sensitivity();
    if (rough.share - wanted).abs() > FAR * rough.error + ROUNDING {
        return rough.share > wanted;
    }
    let found = candidate.sensitivity();
    found.share - SURE * found.error >= wanted - ROUNDING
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

/// A strategy that the lab names plans for all the rounds that it is allowed.
fn run_cost(settings: &Settings) -> f64 {
    match settings.strategy {
        StrategyName::Auto => settings.protocol.run_cost,
        StrategyName::Named(_) => 0.0,
    }
}

/// Among those tied for the lowest cost: the fewest rounds, and then the fewest transfers.
fn simplest_of_the_best(
    mut candidates: Vec<Arc<Candidate>>,
    run_cost: f64,
) -> Option<Arc<Candidate>> {
    // A lone candidate needs no forecast, which may be slow.
    if candidates.len() == 1 {
        return candidates.pop();
    }
    let mut priced = Vec::new();
    let mut lowest = f64::INFINITY;
    for candidate in candidates {
        let forecast = candidate.cost();
        let cost = forecast.expected_tests + run_cost * candidate.expected_runs();
        lowest = lowest.min(cost);
        priced.push((cost, forecast, candidate));
    }
    priced.retain(|(cost, ..)| *cost <= lowest * (1.0 + NEAR_TIE));
    let simplest = priced
        .into_iter()
        .min_by_key(|(_, forecast, _)| (forecast.rounds, forecast.transfers.round() as u64));
    simplest.map(|(.., candidate)| candidate)
}
