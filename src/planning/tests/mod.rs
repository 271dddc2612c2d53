//! Where the expected values come from:
//!
//! - `published`: other people's papers and programs.
//! - `brute_force`, `racks`, `runs`, `shapes`, `imperfect`, `floor`, `weak_positives` and `limits`: exhaustive search, working by hand, and the limits.
//! - `targets`: binGroup2's figures for two diseases, enumeration, and a formula.
//! - `cts`: a prototype's figures, and the same campaigns without Cts.
//! - `regression`: our own prototypes. These show that nothing has drifted, not that it is right.

mod brute_force;
mod cts;
mod fit_overlap;
mod floor;
mod imperfect;
mod limits;
mod published;
mod racks;
mod regression;
mod runs;
mod shapes;
mod targets;
mod weak_positives;

use crate::campaign::testing::begin;

fn expected(priors: &[f64], settings: &str) -> f64 {
    begin(priors, settings).start().forecast.expected_tests
}

#[track_caller]
fn assert_near(ours: f64, theirs: f64, within: f64) {
    assert!((ours - theirs).abs() <= within, "{ours} against {theirs}");
}

const UNLIMITED: &str = "strategy=nested max_pool_size=none confirm_positives=false";

/// Uniform, linear and exponential with 16 positives expected, and a clinic's four risk groups.
fn populations() -> [Vec<f64>; 4] {
    let scaled = |weight: fn(f64) -> f64| {
        let total: f64 = (0..1000).map(|i| weight(i.into())).sum();
        (0..1000).map(|i| 16.0 * weight(i.into()) / total).collect()
    };
    let clinic = [
        vec![0.005; 300],
        vec![0.03; 56],
        vec![0.12; 20],
        vec![0.45; 8],
    ]
    .concat();
    [
        vec![0.016; 1000],
        scaled(|i| i + 1.0),
        scaled(|i| (-8.0 * i / 1000.0).exp()),
        clinic,
    ]
}
