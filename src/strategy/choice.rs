//! From the settings to one concrete method, or to the reason that there is none.

use std::sync::Arc;

use super::forecast::{Candidate, Forecast};
use super::memo::Memo;
use super::{Method, Planner, hierarchical, nested, overlap, sensitivity};
use crate::model::text::{percent, quoted};
use crate::model::{Invalid, Population, Settings, StrategyName};

/// Methods within this share of the fewest tests are tied, and the simplest of them wins.
const NEAR_TIE: f64 = 0.002;

/// Above this many samples, candidates that cannot win are not worked out, and none is kept for later.
const LARGE: usize = 10_000;

pub(crate) struct Choice {
    pub(crate) planner: Arc<Planner>,
    pub(crate) forecast: Forecast,
}

/// The method to run. The same population and settings always give the same one.
pub(crate) fn choose(population: &Population, settings: &Settings) -> Result<Choice, Invalid> {
    let chosen = Shelf::new(population).best(settings)?;
    Ok(Choice {
        forecast: chosen.forecast(),
        planner: chosen.planner.clone(),
    })
}

/// Refuses settings that conflict with each other or with the samples.
pub(crate) fn check(population: &Population, settings: &Settings) -> Result<(), Invalid> {
    let (strategy, limits) = (settings.strategy, settings.limits());
    let refuse = |why: String| Err(Invalid(why));
    if let Some(tag) = &settings.keep_apart_by
        && population
            .samples()
            .iter()
            .all(|sample| sample.tag(tag).is_none())
    {
        return refuse(format!(
            "keep_apart_by names the tag {}, but no sample has it",
            quoted(tag)
        ));
    }
    let own_test = settings.assay.sensitivity_at(1);
    if let Some(wanted) = settings
        .min_sensitivity
        .filter(|wanted| wanted.get() > own_test)
        && matches!(strategy, StrategyName::Auto | StrategyName::Overlap)
    {
        let (wanted, own_test) = (percent(wanted.get()), percent(own_test));
        return refuse(format!(
            "min_sensitivity {wanted} is above the assay's own sensitivity of {own_test}"
        ));
    }
    if !strategy.overlaps() {
        return Ok(());
    }
    if limits.rounds.get() == 1 && limits.confirm_positives {
        return refuse(format!(
            "strategy {strategy} with max_rounds 1 leaves no round for confirm_positives"
        ));
    }
    if limits.pools_per_sample.get() == 1 {
        return refuse(format!(
            "strategy {strategy} puts a sample in several pools, but pools_per_sample is 1"
        ));
    }
    if limits.aliquots.get() < 3 {
        return refuse(format!(
            "strategy {strategy} needs 3 aliquots or more, but max_aliquots is {}",
            limits.aliquots
        ));
    }
    let fewest = population.len().div_ceil(limits.pool_size.get());
    match settings
        .tests
        .filter(|&tests| tests < fewest && settings.is_one_round_design())
    {
        Some(tests) => refuse(format!(
            "tests {tests} with max_pool_size {} cannot hold every sample",
            limits.pool_size
        )),
        None => Ok(()),
    }
}

type Shared<'a> = Arc<Candidate<'a>>;

/// The candidates examined so far, for settings that differ at most in their strategy and limits.
pub(super) struct Shelf<'a> {
    pub(super) population: &'a Population,
    candidates: Memo<String, Shared<'a>>,
}

impl<'a> Shelf<'a> {
    pub(super) fn new(population: &'a Population) -> Self {
        Self {
            population,
            candidates: Memo::default(),
        }
    }

    pub(super) fn best(&self, settings: &Settings) -> Result<Shared<'a>, Invalid> {
        check(self.population, settings)?;
        let options = Options {
            shelf: self,
            settings,
        };
        let candidates = match settings.strategy {
            StrategyName::Auto => options.all(),
            StrategyName::Hierarchical => {
                vec![options.tree(options.rounds(hierarchical::MOST_ROUNDS))]
            }
            StrategyName::Nested => vec![options.nested()],
            StrategyName::Overlap => options.overlaps(),
            other => vec![options.candidate(Method::new(other, None))],
        };
        simplest_of_the_best(candidates)
            .ok_or_else(|| Invalid("no strategy meets these limits".into()))
    }
}

fn simplest_of_the_best(mut candidates: Vec<Shared>) -> Option<Shared> {
    if candidates.len() > 1 {
        let fewest = candidates
            .iter()
            .map(|each| each.forecast().expected_tests)
            .fold(f64::INFINITY, f64::min);
        candidates.retain(|each| each.forecast().expected_tests <= fewest * (1.0 + NEAR_TIE));
        candidates.sort_by_cached_key(|each| {
            (
                each.forecast().rounds,
                each.forecast().transfers.round() as u64,
            )
        });
    }
    candidates.into_iter().next()
}

/// Infinite where only simulation could tell, so that such a candidate never wins on this figure.
fn exact_tests(candidate: &Shared) -> f64 {
    candidate
        .calculated()
        .map_or(f64::INFINITY, |exact| exact.tests)
}

/// The methods that the limits allow.
struct Options<'a, 's> {
    shelf: &'s Shelf<'a>,
    settings: &'s Settings,
}

impl<'a> Options<'a, '_> {
    fn candidate(&self, method: Method) -> Shared<'a> {
        // Only what changes the method's pools.
        let limits = self.settings.limits();
        let rounds = limits.rounds.get().min(method.rounds.unwrap_or(usize::MAX));
        let joins = method
            .strategy
            .overlaps()
            .then_some(limits.pools_per_sample);
        let key = format!(
            "{:?}",
            (method, rounds, joins, limits.pool_size, limits.aliquots)
        );
        let fresh = || Arc::new(Candidate::new(self.shelf.population, self.settings, method));
        if self.shelf.population.len() > LARGE {
            fresh()
        } else {
            self.shelf.candidates.get(key, fresh)
        }
    }

    /// The rounds that a sample can take part in, up to `useful`.
    fn rounds(&self, useful: usize) -> usize {
        let limits = self.settings.limits();
        limits.rounds.min(limits.aliquots).get().min(useful)
    }

    fn tree(&self, rounds: usize) -> Shared<'a> {
        self.candidate(Method::new(StrategyName::Hierarchical, Some(rounds)))
    }

    fn staged(&self) -> Shared<'a> {
        self.candidate(Method::new(
            StrategyName::Nested,
            Some(self.rounds(nested::MOST_ROUNDS)),
        ))
    }

    /// One test at a time if even the worst case keeps to the limits.
    fn sequential(&self) -> Option<Shared<'a>> {
        let most = self.rounds(usize::MAX);
        // If all are positive, each takes a round.
        if most < self.shelf.population.len() {
            return None;
        }
        let ordered = |riskiest_first| {
            self.candidate(Method {
                riskiest_first,
                ..Method::new(StrategyName::Nested, None)
            })
        };
        let (safest, riskiest) = (ordered(false), ordered(true));
        let (safest_tests, riskiest_tests) =
            rayon::join(|| exact_tests(&safest), || exact_tests(&riskiest));
        let better = if riskiest_tests < safest_tests - 1e-9 {
            riskiest
        } else {
            safest
        };
        better
            .calculated()
            .is_some_and(|exact| exact.rounds < most)
            .then_some(better)
    }

    fn nested(&self) -> Shared<'a> {
        self.sequential().unwrap_or_else(|| self.staged())
    }

    fn overlaps(&self) -> Vec<Shared<'a>> {
        let plan = |rounds| Method::new(StrategyName::Overlap, Some(rounds));
        let most = self.rounds(overlap::MOST_ROUNDS);
        if !self.settings.assay.can_miss() {
            // Aliquots spent on the first round's layers are missing later, which the design cannot price.
            let limits = self.settings.limits();
            let thrifty = |rounds: usize| {
                let allowed = limits
                    .aliquots
                    .stated()
                    .filter(|_| rounds > 2)
                    .map_or(0, |aliquots| aliquots - (rounds - 1));
                (2..allowed.min(limits.pools_per_sample.get()).min(5))
                    .map(Some)
                    .chain([None])
                    .map(move |layers| Method {
                        layers,
                        ..plan(rounds)
                    })
            };
            return (most.min(2)..=most)
                .flat_map(thrifty)
                .map(|method| self.candidate(method))
                .collect();
        }
        // Each further round of pools is one more chance to miss a positive.
        vec![self.candidate(sensitivity::tuned(
            self.shelf.population,
            self.settings,
            plan(most.min(2)),
        ))]
    }

    /// For `auto`: only methods that end with proven calls, and that find enough positives.
    fn all(&self) -> Vec<Shared<'a>> {
        let limits = self.settings.limits();
        let mut all = [StrategyName::Individual, StrategyName::Dorfman]
            .map(|name| self.candidate(Method::new(name, None)))
            .into();
        let most = self.rounds(usize::MAX);
        let sequential = self.sequential();
        // Given many samples and a perfect assay, each of these three beats the one before it.
        let is_clear_cut = self.shelf.population.len() > LARGE && self.settings.assay.is_perfect();
        // Holding samples back saves nothing unless two rounds follow, or inference may stand.
        let can_hold_back = most > 3 || (most == 3 && !limits.confirm_positives);
        if most > 2 && !(is_clear_cut && most > 4) {
            self.add_trees(&mut all);
        }
        if can_hold_back && !(is_clear_cut && sequential.is_some()) {
            all.push(self.staged());
        }
        all.extend(sequential);
        if most > 1 && limits.pools_per_sample.get() > 1 && limits.aliquots.get() > 2 {
            all.extend(self.overlaps());
        }
        if self.settings.assay.can_miss() {
            let wanted = self.settings.min_sensitivity.map_or_else(
                || all[1].forecast().sensitivity + all[1].sensitivity_error(),
                f64::from,
            );
            all.retain(|each| match each.method().strategy {
                StrategyName::Individual | StrategyName::Overlap => true,
                StrategyName::Dorfman if self.settings.min_sensitivity.is_none() => true,
                _ => each.forecast().sensitivity - 2.0 * each.sensitivity_error() >= wanted - 1e-9,
            });
        }
        all
    }

    /// The deepest tree, and shallower ones for as long as they tie with it or may miss fewer positives.
    fn add_trees(&self, all: &mut Vec<Shared<'a>>) {
        let deepest = self.tree(self.rounds(hierarchical::MOST_ROUNDS));
        let (fewest, used) = (
            exact_tests(&deepest),
            deepest.calculated().map_or(0, |exact| exact.rounds),
        );
        let worth_a_look = |tree: &Shared| {
            self.settings.assay.can_miss() || exact_tests(tree) <= fewest * (1.0 + NEAR_TIE)
        };
        all.extend(
            (3..used)
                .rev()
                .map(|rounds| self.tree(rounds))
                .take_while(worth_a_look),
        );
        all.push(deepest);
    }
}
