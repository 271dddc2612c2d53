//! The algorithms by themselves, with no file and no database.

use std::fmt;

use anyhow::{Context, ensure};

use super::Error;
use crate::inference::bounds;
use crate::model::{Call, Outcome, Population, Probability};
use crate::planning::{self, Choice, Player};
use crate::settings::{Settings, Stated};

/// What a [`Plan`] may do. Each limit means the same as the campaign file's key of that name.
///
/// The default is a campaign's: pools of up to 16 and, for `auto`, three rounds with one pool a
/// sample in each. A limit of 0 is refused by [`Plan::new`].
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[must_use]
pub struct Limits(Stated);

impl Limits {
    /// No limit on the pools or the rounds, as in the paper. Positives are still confirmed.
    pub fn none() -> Self {
        Self::default()
            .with("max_pool_size", "none")
            .with("max_rounds", "none")
            .with("pools_per_sample", "none")
    }

    /// The most samples in one pool.
    pub fn max_pool_size(self, most: u32) -> Self {
        self.with("max_pool_size", most)
    }

    /// The most rounds. The pools of a round are all chosen before any of them is answered.
    pub fn max_rounds(self, most: u32) -> Self {
        self.with("max_rounds", most)
    }

    /// The most pools that a sample joins in one round.
    pub fn pools_per_sample(self, most: u32) -> Self {
        self.with("pools_per_sample", most)
    }

    /// The most tests that a sample joins in all.
    pub fn max_aliquots(self, most: u32) -> Self {
        self.with("max_aliquots", most)
    }

    /// Whether a positive call needs the sample's own test, as it does by default.
    pub fn confirm_positives(self, confirm: bool) -> Self {
        self.with("confirm_positives", confirm)
    }

    fn with(mut self, key: &str, value: impl ToString) -> Self {
        self.0.insert(key.to_owned(), value.to_string());
        self
    }
}

/// The bounds of the paper, in tests, at δ = γ = 0.5 and an error bound of 0.05.
///
/// They follow from the priors alone. The upper ones assume [no limits](Limits::none).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Bounds {
    /// (1-Pe)H: the fewest tests for any plan that errs no more often than the error bound.
    pub theorem_1: f64,
    /// 2H+6μ: the most that the laminar strategies average. It has one test more if μ < 1/4.
    pub theorem_2: f64,
    /// What the laminar strategies seldom exceed in one campaign.
    pub corollary_1: f64,
    /// Enough tests for `coupon`. It is `None` if a prior is a half or more.
    pub theorem_3: Option<f64>,
    /// Enough tests for `block`. It is `None` if the entropy is too low for the theorem.
    pub theorem_4: Option<f64>,
}

/// How one play of a [`Plan`] ended.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Played {
    /// The pools that were answered.
    pub tests: usize,
    /// The rounds that they were in.
    pub rounds: usize,
    /// Each sample's call, in the order of the priors.
    pub calls: Vec<Call>,
}

/// A strategy for some priors, under a perfect assay. It pools exactly as a stored campaign would.
///
/// Theorem 2 says that `max-entropy` averages at most 2H+6μ tests:
///
/// ```
/// use poolwise::{Call, Limits, Plan};
///
/// let priors: Vec<f64> = (1..=1000).map(|i| 0.032 * f64::from(i) / 1000.0).collect();
/// let plan = Plan::new(&priors, "max-entropy", Limits::none())?;
///
/// let mu: f64 = priors.iter().sum();
/// let bound = 2.0 * plan.entropy() + 6.0 * mu;
/// assert!((plan.bounds().theorem_2 - bound).abs() < 1e-9);
/// assert!(plan.entropy() <= plan.expected_tests() && plan.expected_tests() <= bound);
///
/// // Only samples 17 and 940 are positive.
/// let played = plan.play(|pool| pool.contains(&17) || pool.contains(&940));
/// let found: Vec<usize> = (0..1000).filter(|&i| played.calls[i] == Call::Positive).collect();
/// assert_eq!(found, [17, 940]);
/// # Ok::<(), poolwise::Error>(())
/// ```
pub struct Plan {
    population: Population,
    settings: Settings,
    choice: Choice,
    seed: u64,
}

impl Plan {
    /// Plans for samples with these chances of being positive. The strategy is named as in a campaign
    /// file, such as `auto`, `max-entropy`, `huffman`, `shannon-fano`, `coupon` or `block`.
    ///
    /// It is an error if there is no prior, if one is not from 0 to 1, if there is no such strategy,
    /// or if the strategy cannot keep to the limits.
    pub fn new(priors: &[f64], strategy: &str, limits: Limits) -> Result<Self, Error> {
        Self::planned(priors, limits.with("strategy", strategy).0).map_err(Error)
    }

    fn planned(priors: &[f64], stated: Stated) -> anyhow::Result<Self> {
        ensure!(!priors.is_empty(), "there are no priors");
        for (index, &prior) in priors.iter().enumerate() {
            Probability::try_from(prior).with_context(|| format!("priors[{index}]"))?;
        }
        let population = Population::from_priors(priors.iter().copied())?;
        let settings = Settings::new(stated)?;
        let choice = planning::choose(&population, &settings)?;
        Ok(Self {
            population,
            settings,
            choice,
            seed: 0,
        })
    }

    /// The seed decides the random pools of `coupon` and `block`. It is 0 unless it is given here.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The strategy that it runs. For `auto`, that is the one that was chosen.
    pub fn strategy(&self) -> &'static str {
        self.choice.planner.method().strategy.name
    }

    /// The entropy H of the priors, in bits. No plan that never errs can average fewer tests.
    pub fn entropy(&self) -> f64 {
        self.population.entropy_bits()
    }

    /// The mean number of tests. It is calculated where it can be, and else simulated with a fixed seed.
    pub fn expected_tests(&self) -> f64 {
        self.choice.forecast.expected_tests
    }

    /// The paper's bounds for these priors, whichever strategy is run.
    pub fn bounds(&self) -> Bounds {
        let (population, protocol) = (&self.population, &self.settings.protocol);
        Bounds {
            theorem_1: bounds::theorem_1(population, protocol),
            theorem_2: bounds::laminar_mean(population),
            corollary_1: bounds::corollary_1(population, protocol),
            theorem_3: bounds::theorem_3(population, protocol),
            theorem_4: bounds::theorem_4(population, protocol),
        }
    }

    /// Plays one whole campaign. The closure is given each pool as rising indices into the priors,
    /// and says whether it is positive. If its answers contradict each other, the samples in doubt
    /// are tested alone, as they would be at the bench.
    pub fn play(&self, mut is_positive: impl FnMut(&[usize]) -> bool) -> Played {
        let player = Player {
            population: &self.population,
            protocol: &self.settings.protocol,
            planner: &self.choice.planner,
        };
        let ending = player.play_against(self.seed, |pool| {
            let outcome = if is_positive(&pool.members) {
                Outcome::Positive
            } else {
                Outcome::Negative
            };
            (outcome.into(), Vec::new())
        });
        let verdicts = ending.findings.verdicts.iter();
        Played {
            tests: ending.evidence.tests_used(),
            rounds: ending.evidence.round() as usize,
            calls: verdicts.map(|verdict| verdict.call).collect(),
        }
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan")
            .field("samples", &self.population.len())
            .field("strategy", &self.strategy())
            .finish_non_exhaustive()
    }
}
