//! Figures that others have published, or that their programs give. Each test names its source.

use super::{UNLIMITED, assert_near, expected, populations};
use crate::campaign::testing::begin;
use crate::simulate::trials;

fn squares(n: usize) -> Vec<f64> {
    (1..=n)
        .map(|i| (i * i) as f64 / (10 * n * n) as f64)
        .collect()
}

/// The R package binGroup2, run: its best plan of two rounds.
#[test]
fn dorfman_equals_bingroup2() {
    for (n, tests) in [
        (10, 3.583321),
        (20, 6.619678),
        (30, 9.659011),
        (40, 12.659321),
        (50, 15.726769),
    ] {
        assert_near(
            expected(&squares(n), "strategy=dorfman max_pool_size=none"),
            tests,
            1e-6,
        );
    }
}

/// binGroup2, run: three rounds with all samples pooled first.
#[test]
fn three_rounds_are_no_worse_than_bingroup2() {
    for (n, tests) in [(10, 3.009999), (20, 5.834905), (30, 8.894899)] {
        assert!(expected(&squares(n), "strategy=hierarchical max_pool_size=none") <= tests + 1e-6);
    }
    // The R Journal, RJ-2023-081.
    assert_near(
        expected(&[0.0193; 16], "strategy=hierarchical"),
        3.2714,
        1e-4,
    );
}

/// binGroup2's vignette, with no retests.
#[test]
fn a_noisy_pool_of_eleven_equals_the_bingroup2_vignette() {
    let campaign = begin(
        &[0.01; 11],
        "strategy=dorfman sensitivity=0.99 specificity=0.99 on_discordant=accept",
    );
    let forecast = &campaign.start().forecast;
    assert!(forecast.exact);
    assert_near(forecast.expected_tests, 2.2383, 5e-5);
    assert_near(forecast.sensitivity.unwrap().get(), 0.9801, 5e-5);
    assert_near(forecast.specificity.get(), 0.9990, 5e-5);
    let summary = trials(&campaign, 40_000, None, &|| ());
    assert_near(summary.mean_tests, 2.2383, 2.0 * summary.margin());
    assert_near(summary.sensitivity.get(), 0.9801, 0.008);
    assert_near(summary.specificity.get(), 0.9990, 0.0003);
}

/// Project Euler, problem 352: the best tree, with no round limit and no confirming.
#[test]
fn nested_beats_project_euler_352() {
    for (prior, best_tree) in [(0.02, 4.155452), (0.10, 12.702124)] {
        assert!(expected(&[prior; 25], UNLIMITED) < best_tree);
    }
}

/// The program genGT, run with no limits and no confirming.
#[test]
fn nested_is_no_worse_than_gengt() {
    for (n, tests) in [(1000, 212.243), (2000, 424.240)] {
        assert!(expected(&squares(n), UNLIMITED) <= tests + 5e-4);
    }
    for (priors, tests) in populations().iter().zip([138.98, 132.60, 104.60, 48.34]) {
        assert!(expected(priors, UNLIMITED) < tests);
    }
}

/// Tapestry's Kirkman design takes 21 tests, and recovers 98%.
#[test]
fn a_small_one_round_design_is_as_good_as_a_kirkman_design() {
    let settings =
        "strategy=overlap max_rounds=1 confirm_positives=false max_pool_size=10 pools_per_sample=3";
    let summary = trials(&begin(&[0.01; 70], settings), 20_000, None, &|| ());
    assert_eq!(summary.mean_tests, 21.0);
    assert!(summary.exact_recovery >= 0.975, "{summary:?}");
}

/// binGroup2's array of 10 by 10 takes 36.7 tests, and finds 85.8%.
#[test]
fn a_low_enough_min_sensitivity_gets_an_array() {
    let settings = "sensitivity=0.95 specificity=0.99 max_rounds=2 pools_per_sample=2 max_pool_size=12 \
                    min_sensitivity=0.8 on_discordant=accept";
    let summary = trials(&begin(&[0.05; 100], settings), 4000, None, &|| ());
    assert!(
        summary.mean_tests <= 37.5 && summary.sensitivity.get() >= 0.8,
        "{summary:?}"
    );
}
