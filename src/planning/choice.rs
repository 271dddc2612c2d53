//! From the settings to one concrete method.

use std::sync::{Arc, Mutex, PoisonError};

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
const SURE: f64 = 2.0;
/// A calculated one need only come within rounding of it.
const ROUNDING: f64 = 1e-9;

pub(crate) struct Choice {
    pub(crate) planner: Arc<Planner>,
    pub(crate) forecast: Forecast,
}

/// The method to run. The same population and settings always give the same one.
pub(crate) fn choose(population: &Population, settings: &Settings) -> Result<Choice, Conflict> {
    let chosen = Chooser::new(population).best(settings)?;
    Ok(Choice {
        forecast: chosen.forecast(),
        planner: chosen.planner().clone(),
    })
}

/// Chooses for settings that differ at most in their strategy and limits, and works out no
/// candidate twice.
pub(super) struct Chooser<'a> {
    pub(super) population: &'a Population,
    examined: Mutex<Vec<Examined<'a>>>,
}

struct Examined<'a> {
    method: Method,
    limits: Limits,
    candidate: Arc<Candidate<'a>>,
}

impl<'a> Chooser<'a> {
    pub(super) fn new(population: &'a Population) -> Self {
        Self {
            population,
            examined: Mutex::default(),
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
        let can_miss = protocol.assay.can_miss();
        let mut candidates = Vec::new();
        for mut method in self.proposals(settings) {
            if can_miss && method.strategy.tunes_sensitivity {
                method = sensitivity::tuned(self.population, protocol, method);
            }
            candidates.push(self.candidate(method, protocol));
        }
        if can_miss && settings.strategy == StrategyName::Auto {
            self.keep_the_sensitive(&mut candidates, protocol);
        }
        candidates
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

    /// Drops those that find less than `min_sensitivity`, which by default is what Dorfman's plan
    /// finds.
    fn keep_the_sensitive(&self, candidates: &mut Vec<Arc<Candidate<'a>>>, protocol: &Protocol) {
        let yardstick = Method::untuned(&DORFMAN);
        let wanted = match protocol.min_sensitivity {
            Some(stated) => stated.get(),
            None => {
                let dorfman = self.candidate(yardstick, protocol);
                dorfman.forecast().sensitivity.get() + dorfman.sensitivity_error()
            }
        };
        candidates.retain(|candidate| {
            let method = candidate.method();
            let sets_the_bar = protocol.min_sensitivity.is_none() && method == yardstick;
            if sets_the_bar || !method.strategy.ever_pools() || method.strategy.tunes_sensitivity {
                return true;
            }
            let found = candidate.forecast().sensitivity.get();
            found - SURE * candidate.sensitivity_error() >= wanted - ROUNDING
        });
    }

    fn candidate(&self, method: Method, protocol: &Protocol) -> Arc<Candidate<'a>> {
        let limits = limits_that_matter(method, protocol.limits);
        let mut examined = self.examined.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = examined
            .iter()
            .find(|known| known.method == method && known.limits == limits)
        {
            return known.candidate.clone();
        }
        let candidate = Arc::new(Candidate::new(self.population, protocol, method));
        examined.push(Examined {
            method,
            limits,
            candidate: candidate.clone(),
        });
        candidate
    }
}

/// Without the slack that a method would not use, so that equal plans are seen to be equal.
fn limits_that_matter(method: Method, mut limits: Limits) -> Limits {
    if let Some(rounds) = method.rounds {
        limits.rounds = limits.rounds.min(Limit::of(rounds));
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
        fewest = fewest.min(candidate.forecast().expected_tests);
    }
    candidates.retain(|candidate| candidate.forecast().expected_tests <= fewest * (1.0 + NEAR_TIE));
    candidates.into_iter().min_by_key(|candidate| {
        let forecast = candidate.forecast();
        (forecast.rounds, forecast.transfers.round() as u64)
    })
}
