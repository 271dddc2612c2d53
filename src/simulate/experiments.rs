//! The experiments of "Group Testing with Prior Statistics".

use std::sync::Arc;

use rayon::prelude::*;
use serde::Serialize;

use crate::campaign::Draft;
use crate::inference::bounds::laminar_mean;
use crate::model::{Invalid, Population, Settings, StrategyName, entropy_bits};
use crate::strategy::Summary;

const SAMPLES: usize = 1000;
const HIGHEST_ENTROPY: f64 = 200.0;
pub(crate) const LAMINAR: [StrategyName; 2] = [StrategyName::MaxEntropy, StrategyName::Huffman];
pub(crate) const EXPECTED_POSITIVES: [usize; 3] = [8, 16, 32];
/// The block designs have from 1 to this many times 3 mu tests.
const BLOCK_STEPS: usize = 16;

words! {
    pub(crate) enum Shape {
        Uniform = "uniform",
        Linear = "linear",
        Exponential = "exponential",
    }
}

impl Shape {
    fn priors(self, expected_positives: f64) -> Vec<f64> {
        let weight = |i: usize| match self {
            Self::Uniform => 1.0,
            Self::Linear => (i + 1) as f64,
            Self::Exponential => (-8.0 * i as f64 / SAMPLES as f64).exp(),
        };
        let total: f64 = (0..SAMPLES).map(weight).sum();
        (0..SAMPLES)
            .map(|i| expected_positives * weight(i) / total)
            .collect()
    }

    /// Entropy rises with the scale as long as priors stay below a half, which 60 positives ensures.
    fn priors_with_entropy(self, bits: f64) -> Vec<f64> {
        let (mut low, mut high) = (0.0_f64, 60.0);
        for _ in 0..40 {
            let middle = low.midpoint(high);
            if self
                .priors(middle)
                .into_iter()
                .map(entropy_bits)
                .sum::<f64>()
                < bits
            {
                low = middle
            } else {
                high = middle
            }
        }
        self.priors(high)
    }
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct LaminarPoint {
    pub(crate) shape: Shape,
    pub(crate) strategy: StrategyName,
    pub(crate) entropy_bits: f64,
    pub(crate) upper_bound: f64,
    pub(crate) mean_tests: f64,
    /// Half the 95% confidence interval.
    pub(crate) margin: f64,
}

impl LaminarPoint {
    pub(crate) fn is_within_bounds(&self) -> bool {
        self.mean_tests + self.margin >= self.entropy_bits
            && self.mean_tests - self.margin <= self.upper_bound
    }
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct BlockPoint {
    pub(crate) shape: Shape,
    pub(crate) expected_positives: usize,
    pub(crate) tests: f64,
    pub(crate) exact_recovery: f64,
}

/// Called after each trial.
type Done<'a> = &'a (dyn Fn() + Sync);

pub(crate) struct Experiments {
    pub(crate) points: usize,
    pub(crate) trials: usize,
    pub(crate) seed: u64,
}

impl Experiments {
    pub(crate) fn total_trials(&self) -> usize {
        3 * (LAMINAR.len() * self.points + EXPECTED_POSITIVES.len() * BLOCK_STEPS) * self.trials
    }

    pub(crate) fn laminar(&self, shape: Shape, done: Done) -> Result<Vec<LaminarPoint>, Invalid> {
        let point = |(strategy, step): (StrategyName, usize)| {
            let priors =
                shape.priors_with_entropy(HIGHEST_ENTROPY * step as f64 / self.points as f64);
            let population = Population::from_priors(priors)?;
            let (entropy_bits, upper_bound) =
                (population.entropy_bits(), laminar_mean(&population));
            let summary = self.run(population, step, done, [("strategy", strategy.to_string())])?;
            Ok(LaminarPoint {
                shape,
                strategy,
                entropy_bits,
                upper_bound,
                mean_tests: summary.mean_tests,
                margin: summary.margin(),
            })
        };
        LAMINAR
            .into_par_iter()
            .flat_map(|strategy| {
                (1..=self.points)
                    .into_par_iter()
                    .map(move |step| (strategy, step))
            })
            .map(point)
            .collect()
    }

    pub(crate) fn block(&self, shape: Shape, done: Done) -> Result<Vec<BlockPoint>, Invalid> {
        let point = |(mu, step): (usize, usize)| {
            let one_round = [
                ("strategy", "block"),
                ("max_rounds", "1"),
                ("confirm_positives", "false"),
            ];
            let settings = one_round
                .map(|(key, value)| (key, value.to_owned()))
                .into_iter();
            let population = Population::from_priors(shape.priors(mu as f64))?;
            let summary = self.run(
                population,
                mu,
                done,
                settings.chain([("tests", (3 * mu * step).to_string())]),
            )?;
            Ok(BlockPoint {
                shape,
                expected_positives: mu,
                tests: summary.mean_tests,
                exact_recovery: summary.exact_recovery,
            })
        };
        EXPECTED_POSITIVES
            .into_par_iter()
            .flat_map(|mu| {
                (1..=BLOCK_STEPS)
                    .into_par_iter()
                    .map(move |step| (mu, step))
            })
            .map(point)
            .collect()
    }

    fn run(
        &self,
        population: Population,
        stream: usize,
        done: Done,
        settings: impl IntoIterator<Item = (&'static str, String)>,
    ) -> Result<Summary, Invalid> {
        let settings = Settings::default()
            .with([("max_pool_size", "none")])?
            .with(settings)?;
        let draft = Draft {
            name: "experiment".into(),
            practice: true,
            source: None,
            settings,
            population: Arc::new(population),
        };
        super::trials(
            &super::begin(&draft, self.seed.wrapping_add(stream as u64))?,
            self.trials,
            None,
            done,
        )
    }
}
