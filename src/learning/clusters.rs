//! The mean rate of clusters, such as trap sites, that each have a rate of their own.
//!
//! Their rates are taken to follow a beta distribution. Its mean is wanted, and its spread is whatever
//! fits best at each mean. The likelihood is summed over a grid of log-odds.

use super::model::chance_of;
use super::rate::{self, DROP_AT_THE_ENDS, Rate};
use super::readings::Readings;
use super::survey::Groups;

/// The grid runs this far each way, in steps of this size.
const REACH: f64 = 16.0;
const STEP: f64 = 0.08;
/// The beta's smaller shape runs from clusters that differ wildly to ones that the grid can barely tell apart.
const LEAST_SHAPE: f64 = 0.02;
const SHAPE_RATIO: f64 = 1.6;
const SHAPES: i32 = 19;

/// One cluster's likelihood at each point of the grid, as a share of its highest.
struct Cluster {
    log_of_the_highest: f64,
    shares: Vec<f64>,
}

impl Cluster {
    fn of(logs: Vec<f64>) -> Self {
        let highest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        Self {
            log_of_the_highest: highest,
            shares: logs.iter().map(|log| (log - highest).exp()).collect(),
        }
    }

    fn log_likelihood(&self, weights: &[f64]) -> f64 {
        let terms = self.shares.iter().zip(weights);
        self.log_of_the_highest
            + terms
                .map(|(share, weight)| share * weight)
                .sum::<f64>()
                .ln()
    }
}

/// `None` unless two clusters have results.
pub(super) fn mean_rate(readings: &Readings, groups: &Groups) -> Option<Rate> {
    let grid = Vec::from_iter(
        (0..=(2.0 * REACH / STEP) as u32).map(|point| f64::from(point) * STEP - REACH),
    );
    let logs_of_chances = Vec::from_iter(
        grid.iter()
            .map(|&odds| (chance_of(odds).ln(), chance_of(-odds).ln())),
    );
    rate::with_likelihoods(readings, groups, |likelihoods| {
        let on_the_grid =
            |at: &dyn Fn(f64) -> f64| Cluster::of(grid.iter().map(|&odds| at(odds)).collect());
        let clusters: Vec<Cluster> = likelihoods.iter().map(|at| on_the_grid(at)).collect();
        let at_the_best_spread = |mean: f64| {
            let mut best: f64 = likelihoods.iter().map(|at| at(mean)).sum();
            for shape in (0..SHAPES).map(|step| LEAST_SHAPE * SHAPE_RATIO.powi(step)) {
                let weights = beta_weights(mean, shape, &logs_of_chances);
                best = best.max(
                    clusters
                        .iter()
                        .map(|cluster| cluster.log_likelihood(&weights))
                        .sum(),
                );
            }
            best
        };
        // Few clusters say little of the spread. This widens the interval as Student's t widens a normal one.
        let freedom = clusters
            .len()
            .checked_sub(1)
            .filter(|&freedom| freedom > 0)?;
        let drop = DROP_AT_THE_ENDS * (1.0 + 1.5 / freedom as f64);
        Some(Rate::of_a_likelihood(&at_the_best_spread, drop))
    })
}

/// The beta distribution's share at each point of the grid. `mean` is in log-odds.
fn beta_weights(mean: f64, smaller_shape: f64, logs_of_chances: &[(f64, f64)]) -> Vec<f64> {
    let (alpha, beta) = (
        smaller_shape * mean.exp().max(1.0),
        smaller_shape * (-mean).exp().max(1.0),
    );
    let logs = logs_of_chances
        .iter()
        .map(|(positive, negative)| alpha * positive + beta * negative);
    let mut weights = Cluster::of(logs.collect()).shares;
    // Beyond the grid the density falls off exponentially, and each end takes in its tail.
    let last = weights.len() - 1;
    weights[0] /= -(-alpha * STEP).exp_m1();
    weights[last] /= -(-beta * STEP).exp_m1();
    let sum: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / sum).collect()
}

/// Whether the groups' rates differ by more than chance, by a likelihood-ratio test at 5%.
pub(super) fn differ(readings: &Readings, groups: &Groups) -> bool {
    const NORMAL_AT_95: f64 = 1.644_853_6;
    rate::with_likelihoods(readings, groups, |likelihoods| {
        let highest = |at: &dyn Fn(f64) -> f64| at(rate::peak_of(at));
        let apart: f64 = likelihoods.iter().map(|at| highest(at)).sum();
        let together = highest(&|odds| likelihoods.iter().map(|at| at(odds)).sum());
        // This is Wilson and Hilferty's approximation to that percentile of chi-squared.
        let freedom = likelihoods.len() as f64 - 1.0;
        let variance = 2.0 / (9.0 * freedom);
        let bar = freedom * (1.0 - variance + NORMAL_AT_95 * variance.sqrt()).powi(3);
        likelihoods.len() > 1 && 2.0 * (apart - together) > bar
    })
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;
    use rayon::prelude::*;

    use super::*;
    use crate::inference::Likelihood;
    use crate::learning::{History, Wanted};
    use crate::model::Assay;

    /// Twenty sites of ten pools of 25, at a mean of 1%. Returns whether the plain interval covers it, and ours.
    fn covers(correlation: f64, seed: u64) -> [bool; 2] {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let shapes = 1.0 / correlation - 1.0;
        let rates = rand_distr::Beta::new(0.01 * shapes, 0.99 * shapes).unwrap();
        let mut history = History::new(Wanted::Any);
        let column = history.column("site").unwrap();
        for site in (0..20).map(|site| format!("site {site}")) {
            let rate: f64 = random.sample(rates);
            for _ in 0..10 {
                let rows = [(); 25].map(|()| history.add_row(None, [(column, &*site)].into_iter()));
                let is_positive = !random.random_bool((1.0 - rate).powi(25));
                let reading = Likelihood::of_reading(is_positive, 25, &Assay::PERFECT);
                history.readings_of(None).add_test(&rows, reading);
            }
        }
        let readings = &history.targets[0].1;
        let groups = Groups::of(&history, &["site".into()]).unwrap();
        [Rate::overall(readings), mean_rate(readings, &groups)]
            .map(|rate| (rate.unwrap().lower.get()..rate.unwrap().upper.get()).contains(&0.01))
    }

    fn coverage(correlation: f64, trials: u64) -> [f64; 2] {
        let covered: Vec<_> = (0..trials)
            .into_par_iter()
            .map(|seed| covers(correlation, seed))
            .collect();
        [0, 1].map(|way| covered.iter().filter(|covers| covers[way]).count() as f64 / trials as f64)
    }

    #[test]
    fn the_interval_covers_the_mean_of_sites_that_differ() {
        let [plain, ours] = coverage(0.03, 60);
        assert!(plain < 0.65 && ours >= 0.9, "{plain} and {ours}");
    }

    #[test]
    #[ignore = "slow: it gives the manual's figures"]
    fn coverage_at_full_size() {
        for correlation in [0.0001, 0.01, 0.03] {
            let [plain, ours] = coverage(correlation, 400);
            println!("correlation {correlation}: {plain} plain, {ours} with clusters");
            assert!(ours >= 0.9);
        }
    }
}
