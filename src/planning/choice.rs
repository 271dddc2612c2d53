//! From the settings to one concrete method.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::candidate::Candidate;
use super::conflict::{Conflict, check};
use super::forecast::Forecast;
use super::planner::Planner;
use super::sensitivity;
use crate::model::{Limit, Limits, Population, Protocol};
use crate::settings::Settings;
use crate::strategy::{DORFMAN, Enquiry, Method, STRATEGIES, StrategyName};

/// Methods within this share of the fewest tests are tied, and the simplest of them wins. It is
/// about the error of a simulated forecast.
const NEAR_TIE: f64 = 0.002;
/// Above this many samples, candidates that cannot win are not worked out, and none is kept for
/// the next choice: each takes seconds, and much memory.
const LARGE: usize = 10_000;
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
    let chosen = Chooser::new(population).best(settings)?;
    let mut forecast = chosen.forecast();
    if settings.protocol.pool_by.is_the_labs() {
        let by_risk = settings.with([("pool_by", "risk"), ("pooled_at_collection", "false")])?;
        let ours = Chooser::for_a_side_remark(population).best(&by_risk);
        forecast.with_our_pools = ours.ok().map(|ours| ours.cost().expected_tests);
    }
    Ok(Choice {
        forecast,
        planner: chosen.planner().clone(),
    })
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
    is_for_a_side_remark: bool,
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
}

impl Key {
    fn of(method: Method, protocol: &Protocol) -> Self {
        let limits = limits_that_matter(method, protocol.limits);
        let uses_cts = protocol.use_ct && method.strategy.reads_cts && limits.rounds.get() > 2;
        Self {
            method,
            limits,
            uses_cts,
        }
    }
}

impl<'a> Chooser<'a> {
    pub(super) fn new(population: &'a Population) -> Self {
        Self {
            population,
            examined: Mutex::default(),
            is_for_a_side_remark: false,
        }
    }

    /// Quicker, and less sure of what it must simulate.
    pub(super) fn for_a_side_remark(population: &'a Population) -> Self {
        Self {
            is_for_a_side_remark: true,
            ..Self::new(population)
        }
    }

    pub(super) fn best(&self, settings: &Settings) -> Result<Arc<Candidate<'a>>, Conflict> {
        check(self.population, settings)?;
        let candidates = if self.population.len() > LARGE {
            Self::new(self.population).candidates(settings)
        } else {
            self.candidates(settings)
        };
        simplest_of_the_best(candidates).ok_or(Conflict::NoMethod)
    }

    fn candidates(&self, settings: &Settings) -> Vec<Arc<Candidate<'a>>> {
        let protocol = &settings.protocol;
        let mut candidates = Vec::new();
        for method in self.proposals(settings) {
            if protocol.assay.can_miss() {
                candidates.extend(self.sensitive_enough(method, settings));
            } else {
                candidates.push(self.candidate(method, protocol));
            }
        }
        candidates
    }

    /// The method, tuned or with smaller pools so that it finds enough positives.
    fn sensitive_enough(&self, method: Method, settings: &Settings) -> Option<Arc<Candidate<'a>>> {
        let protocol = &settings.protocol;
        if method.strategy.tunes_sensitivity {
            return Some(self.tuned(method, protocol));
        }
        let as_proposed = self.candidate(method, protocol);
        if !method.strategy.ever_pools() {
            return Some(as_proposed);
        }
        if let Some(wanted) = protocol.least_sensitivity() {
            return Some(self.with_pools_that_find(wanted, as_proposed, protocol));
        }
        // With no figure stated, a strategy that the lab names runs as it is.
        let yardstick = Method::untuned(&DORFMAN);
        if settings.strategy != StrategyName::Auto || method == yardstick {
            return Some(as_proposed);
        }
        let bar = self.candidate(yardstick, protocol).sensitivity();
        Some(as_proposed).filter(|candidate| finds(candidate, bar.share + bar.error))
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
        let key = Key::of(untuned, protocol);
        if let Some(known) = find(&self.examined(), key) {
            return known;
        }
        let candidate = self.candidate(
            sensitivity::tuned(self.population, protocol, untuned),
            protocol,
        );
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
        let enquiry = Enquiry {
            protocol,
            samples: self.population.len(),
            is_clear_cut: self.population.len() > LARGE && protocol.assay.is_perfect(),
            near_tie: NEAR_TIE,
            calculate: &|method| self.candidate(method, protocol).calculated(),
        };
        if let StrategyName::Named(strategy) = settings.strategy {
            return (strategy.methods)(strategy, &enquiry);
        }
        let mut methods = Vec::new();
        for &strategy in STRATEGIES {
            methods.extend((strategy.methods_for_auto)(strategy, &enquiry));
        }
        methods
    }

    fn candidate(&self, method: Method, protocol: &Protocol) -> Arc<Candidate<'a>> {
        let key = Key::of(method, protocol);
        let mut examined = self.examined();
        if let Some(known) = find(&examined, key) {
            return known;
        }
        // A first round is slow to design, and comes before any Ct.
        let twin = find(
            &examined,
            Key {
                uses_cts: !key.uses_cts,
                ..key
            },
        )
        .filter(|twin| twin.method() == method);
        let candidate = Arc::new(match twin {
            // Only a what-if asks for `use_ct` both ways.
            Some(twin) => {
                Candidate::with_planner(self.population, protocol, twin.planner().clone())
                    .rehearsed_briefly()
            }
            None if self.is_for_a_side_remark => {
                Candidate::new(self.population, protocol, method).rehearsed_briefly()
            }
            None => Candidate::new(self.population, protocol, method),
        });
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

/// Among those tied for the fewest tests: the fewest rounds, and then the fewest transfers.
fn simplest_of_the_best(mut candidates: Vec<Arc<Candidate>>) -> Option<Arc<Candidate>> {
    // A lone candidate needs no forecast, which may be slow.
    if candidates.len() == 1 {
        return candidates.pop();
    }
    let mut fewest = f64::INFINITY;
    for candidate in &candidates {
        fewest = fewest.min(candidate.cost().expected_tests);
    }
    candidates.retain(|candidate| candidate.cost().expected_tests <= fewest * (1.0 + NEAR_TIE));
    candidates.into_iter().min_by_key(|candidate| {
        let forecast = candidate.cost();
        (forecast.rounds, forecast.transfers.round() as u64)
    })
}
