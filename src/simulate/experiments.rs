//! The experiments of "Group Testing with Prior Statistics".

use std::sync::Arc;

use rayon::prelude::*;
use serde::Serialize;

use super::Progress;
use crate::campaign::{Draft, Refusal};
use crate::inference::bounds::laminar_mean;
use crate::model::{BadValue, Population, Probability};
use crate::planning::{Effort, Summary};
use crate::settings::Settings;

/// These four are the paper's own.
const SAMPLES: usize = 1000;
const HIGHEST_ENTROPY: f64 = 200.0;
pub(crate) const LAMINAR: [&str; 2] = ["max-entropy", "huffman"];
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
    fn weight(self, sample: usize) -> f64 {
        match self {
            Self::Uniform => 1.0,
            Self::Linear => (sample + 1) as f64,
            Self::Exponential => (-8.0 * sample as f64 / SAMPLES as f64).exp(),
        }
    }

    fn priors(self, expected_positives: f64) -> Vec<f64> {
        let weights: Vec<f64> = (0..SAMPLES).map(|sample| self.weight(sample)).collect();
        let total: f64 = weights.iter().sum();
        weights
            .iter()
            .map(|weight| expected_positives * weight / total)
            .collect()
    }

    /// By bisection. Entropy rises with the scale as long as priors stay below a half, which 60
    /// positives ensures.
    fn priors_with_entropy(self, bits: f64) -> Result<Vec<f64>, BadValue> {
        let mut too_few: f64 = 0.0;
        let mut enough = 60.0;
        for _ in 0..40 {
            let middle = too_few.midpoint(enough);
            let mut entropy = 0.0;
            for prior in self.priors(middle) {
                entropy += Probability::try_from(prior)?.entropy_bits();
            }
            if entropy < bits {
                too_few = middle;
            } else {
                enough = middle;
            }
        }
        Ok(self.priors(enough))
    }
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct LaminarPoint {
    pub(crate) shape: Shape,
    pub(crate) strategy: &'static str,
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

/// Both experiments, for one shape of priors.
pub(crate) struct Curves {
    pub(crate) shape: Shape,
    pub(crate) laminar: Vec<LaminarPoint>,
    pub(crate) block: Vec<BlockPoint>,
}

pub(crate) struct Experiments {
    pub(crate) points: usize,
    pub(crate) trials: usize,
    pub(crate) seed: u64,
}

impl Experiments {
    pub(crate) fn total_trials(&self) -> usize {
        3 * (LAMINAR.len() * self.points + EXPECTED_POSITIVES.len() * BLOCK_STEPS) * self.trials
    }

    pub(crate) fn of(&self, shape: Shape, progress: Progress) -> Result<Curves, Refusal> {
        Ok(Curves {
            shape,
            laminar: self.laminar(shape, progress)?,
            block: self.block(shape, progress)?,
        })
    }

    pub(super) fn laminar(
        &self,
        shape: Shape,
        progress: Progress,
    ) -> Result<Vec<LaminarPoint>, Refusal> {
        let mut points = Vec::new();
        for strategy in LAMINAR {
            let steps = (1..=self.points).into_par_iter();
            let curve = steps.map(|step| self.laminar_point(shape, strategy, step, progress));
            points.extend(curve.collect::<Result<Vec<_>, _>>()?);
        }
        Ok(points)
    }

    fn laminar_point(
        &self,
        shape: Shape,
        strategy: &'static str,
        step: usize,
        progress: Progress,
    ) -> Result<LaminarPoint, Refusal> {
        let bits = HIGHEST_ENTROPY * step as f64 / self.points as f64;
        let population = Arc::new(Population::from_priors(shape.priors_with_entropy(bits)?)?);
        let summary = self.run(&population, &[("strategy", strategy)], step, progress)?;
        Ok(LaminarPoint {
            shape,
            strategy,
            entropy_bits: population.entropy_bits(),
            upper_bound: laminar_mean(&population),
            mean_tests: summary.mean_tests,
            margin: summary.margin(),
        })
    }

    fn block(&self, shape: Shape, progress: Progress) -> Result<Vec<BlockPoint>, Refusal> {
        let mut points = Vec::new();
        for mu in EXPECTED_POSITIVES {
            let steps = (1..=BLOCK_STEPS).into_par_iter();
            let curve = steps.map(|step| self.block_point(shape, mu, 3 * mu * step, progress));
            points.extend(curve.collect::<Result<Vec<_>, _>>()?);
        }
        Ok(points)
    }

    fn block_point(
        &self,
        shape: Shape,
        mu: usize,
        tests: usize,
        progress: Progress,
    ) -> Result<BlockPoint, Refusal> {
        let population = Arc::new(Population::from_priors(shape.priors(mu as f64))?);
        let settings = [
            ("strategy", "block"),
            ("max_rounds", "1"),
            ("confirm_positives", "false"),
            ("tests", &tests.to_string()),
        ];
        let summary = self.run(&population, &settings, mu, progress)?;
        Ok(BlockPoint {
            shape,
            expected_positives: mu,
            tests: summary.mean_tests,
            exact_recovery: summary.exact_recovery,
        })
    }

    /// Runs with the same `seed_offset` meet the same truths.
    fn run(
        &self,
        population: &Arc<Population>,
        settings: &[(&str, &str)],
        seed_offset: usize,
        progress: Progress,
    ) -> Result<Summary, Refusal> {
        let uncapped = Settings::default().with([("max_pool_size", "none")])?;
        let draft = Draft {
            name: "experiment".into(),
            practice: true,
            source: None,
            priors_from: None,
            own_rates: Default::default(),
            settings: uncapped.with(settings.iter().copied())?,
            population: population.clone(),
        };
        let seed = self.seed.wrapping_add(seed_offset as u64);
        // The strategy is named, and nobody reads the forecast.
        let campaign = draft.begin_with(Effort::Remark, seed, super::stamp()?)?;
        Ok(super::trials(&campaign, self.trials, None, progress))
    }
}
