//! The cheapest plan that finds enough positives, judged by the very figure that the lab is shown.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::candidate::Candidate;
use super::conflict::Conflict;
use super::forecast::SIMULATION_ERROR;
use super::loss::share_kept;
use super::price::{NEAR_TIE, price, simplest_of_the_best};
use crate::model::Protocol;
use crate::settings::Settings;
use crate::strategy::Method;

/// To be sure of it, a simulated sensitivity must clear the bar by this many standard errors.
const SURE: f64 = 1.5;
/// A rough estimate decides if it is this many of its own from the bar.
const FAR: f64 = 2.5;
/// A calculated one need only come within rounding of it.
const ROUNDING: f64 = 1e-9;
/// Larger pools hold several positives so often that the loss of a single one says little.
const LARGEST_GUESS: usize = 64;

/// Always follows the method that could still be the cheapest, and stops when none could.
pub(super) struct Search<'s, 'a> {
    floor: f64,
    settings: &'s Settings,
    candidate_of: &'s dyn Fn(Method) -> Arc<Candidate<'a>>,
    /// The size that each method is first shrunk to.
    likely_size: Option<usize>,
    tried: Vec<Arc<Candidate<'a>>>,
    /// Of the plans that meet the floor.
    lowest_price: f64,
}

/// One method, and the search for its largest pools that do: smaller pools dilute less, and are split
/// less often.
struct Lead<'a> {
    /// As it was proposed, and later with the smallest pools that fell short.
    candidate: Arc<Candidate<'a>>,
    /// The sizes that are yet to be tried, once the method itself has been.
    sizes: Option<Range<usize>>,
    /// The lowest price that it can still lead to, since smaller pools cost more.
    hope: f64,
    /// Its plans that meet the floor.
    enough: Vec<Arc<Candidate<'a>>>,
}

impl<'a> Lead<'a> {
    fn new(candidate: Arc<Candidate<'a>>, settings: &Settings) -> Self {
        Self {
            hope: price(&candidate, settings),
            candidate,
            sizes: None,
            enough: Vec::new(),
        }
    }
}

impl<'s, 'a> Search<'s, 'a> {
    pub(super) fn new(
        floor: f64,
        settings: &'s Settings,
        candidate_of: &'s dyn Fn(Method) -> Arc<Candidate<'a>>,
    ) -> Self {
        Self {
            floor,
            settings,
            candidate_of,
            likely_size: first_size_that_loses_too_many(floor, &settings.protocol),
            tried: Vec::new(),
            lowest_price: f64::INFINITY,
        }
    }

    /// If the plan that is chosen `unasked` meets the floor, stating the floor costs no test.
    pub(super) fn cheapest(
        mut self,
        candidates: Vec<Arc<Candidate<'a>>>,
        unasked: Option<Arc<Candidate<'a>>>,
    ) -> Result<Arc<Candidate<'a>>, Conflict> {
        let settings = self.settings;
        let unasked = unasked.filter(|unasked| self.meets_the_floor(unasked));
        let priced = candidates.into_par_iter().with_max_len(1);
        let mut leads: Vec<Lead> = priced.map(|each| Lead::new(each, settings)).collect();
        while let Some(lead) = leads.iter_mut().min_by(|a, b| a.hope.total_cmp(&b.hope))
            && lead.hope < self.lowest_price * (1.0 + NEAR_TIE)
        {
            self.follow(lead);
        }

        let mut enough = Vec::from_iter(leads.iter().flat_map(|lead| lead.enough.clone()));
        if let Some(unasked) = unasked {
            let tests = unasked.cost().expected_tests;
            enough.retain(|candidate| candidate.cost().expected_tests < tests);
            enough.push(unasked);
        }
        if let Some(best) = simplest_of_the_best(enough, settings) {
            return Ok(best);
        }
        let own_test = settings.protocol.assay.sensitivity_at(1);
        // Single tests would do, so the lab's own layout is in the way. It runs, and the plan says so.
        if self.floor <= own_test {
            let nearest = leads.into_iter().map(|lead| lead.candidate).collect();
            return simplest_of_the_best(nearest, settings).ok_or(Conflict::NoMethod);
        }
        Err(Conflict::FloorOutOfReach {
            wanted: self.floor,
            most: self.most_found_above(own_test).unwrap_or(own_test),
        })
    }

    /// Tries one more plan of this method.
    fn follow(&mut self, lead: &mut Lead<'a>) {
        let sizes = match lead.sizes.take() {
            None if self.meets_the_floor(&lead.candidate) => {
                lead.enough.push(lead.candidate.clone());
                0..0
            }
            None => 1..lead.candidate.largest_pool(),
            Some(sizes) => self.try_one_of(sizes, lead),
        };
        // A gain that is within the error of a simulation is not worth the search.
        let is_exact = lead.candidate.cost().exact;
        let error = if is_exact { 0.0 } else { SIMULATION_ERROR };
        lead.hope = if sizes.is_empty() {
            f64::INFINITY
        } else {
            price(&lead.candidate, self.settings) * (1.0 + error)
        };
        lead.sizes = Some(sizes);
    }

    /// Returns the sizes that are left.
    fn try_one_of(&mut self, sizes: Range<usize>, lead: &mut Lead<'a>) -> Range<usize> {
        let size = size_to_try(&sizes, self.likely_size);
        let capped = (self.candidate_of)(Method {
            pool_size: Some(size),
            ..lead.candidate.method()
        });
        if self.meets_the_floor(&capped) {
            lead.enough.push(capped);
            size + 1..sizes.end
        } else {
            lead.candidate = capped;
            sizes.start..size
        }
    }

    fn meets_the_floor(&mut self, candidate: &Arc<Candidate<'a>>) -> bool {
        self.tried.push(candidate.clone());
        let rough = candidate.rough_sensitivity();
        if rough.share + FAR * rough.error < self.floor - ROUNDING {
            return false;
        }
        let found = candidate.sensitivity();
        if found.share - candidate.effort().doubt() * found.error < self.floor - ROUNDING {
            return false;
        }
        self.lowest_price = self.lowest_price.min(price(candidate, self.settings));
        true
    }

    /// Of all the plans that were tried, only the most promising is worked out with care.
    fn most_found_above(&self, own_test: f64) -> Option<f64> {
        let roughly = |candidate: &Candidate| candidate.rough_sensitivity().share;
        let best = self
            .tried
            .iter()
            .max_by(|a, b| roughly(a).total_cmp(&roughly(b)))?;
        surely_finds(best, own_test).then(|| best.sensitivity().share)
    }
}

/// For a pool with one positive. A plan does a little better, since positives help each other to show.
fn first_size_that_loses_too_many(floor: f64, protocol: &Protocol) -> Option<usize> {
    let own_test = protocol.assay.sensitivity.get();
    (2..=LARGEST_GUESS).find(|&size| own_test * share_kept(protocol, size) < floor)
}

/// The likely one, then ever further from it, and at last by halving.
fn size_to_try(sizes: &Range<usize>, likely: Option<usize>) -> usize {
    let middle = sizes.start.midpoint(sizes.end);
    match likely {
        Some(likely) if sizes.contains(&likely) => likely,
        Some(likely) if likely < sizes.start => {
            let distance = sizes.start - 1 - likely;
            middle.min(sizes.start + 2 * distance)
        }
        Some(likely) => {
            let distance = likely - sizes.end;
            middle.max((sizes.end - 1).saturating_sub(2 * distance))
        }
        None => middle,
    }
}

/// For a bar that is itself an estimate, such as what another plan finds.
pub(super) fn surely_finds(candidate: &Candidate, wanted: f64) -> bool {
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
