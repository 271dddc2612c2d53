//! Regression values. None is published: they come from our own throwaway prototypes, which were
//! written apart from this code, or are margins that we chose. A better plan may change them.

use super::{UNLIMITED, assert_near, expected, populations};
use crate::campaign::testing::begin;
use crate::planning::Summary;
use crate::simulate::trials;

const ONE_ROUND: &str = "max_pool_size=none max_rounds=1 confirm_positives=false";

fn simulated(priors: &[f64], settings: &str, count: usize) -> Summary {
    trials(&begin(priors, settings), count, None, &|| ())
}

#[test]
fn calculated_plans_equal_the_prototypes() {
    let rows = [
        (
            "strategy=max-entropy max_pool_size=none",
            [182.0, 173.3, 133.9, 60.5],
            0.05,
        ),
        (
            "strategy=huffman max_pool_size=none",
            [181.2, 172.1, 133.6, 59.9],
            0.05,
        ),
        (
            "strategy=dorfman max_pool_size=32",
            [246.0568, 231.7488, 172.7875, 81.4388],
            1e-4,
        ),
        (
            "strategy=hierarchical max_pool_size=32",
            [181.4122, 173.4816, 142.6476, 62.0528],
            1e-4,
        ),
        (
            "strategy=hierarchical max_pool_size=32 max_rounds=4",
            [168.5536, 164.1296, 139.0734, 59.2962],
            1e-4,
        ),
        (
            "strategy=nested max_pool_size=32",
            [126.80, 126.18, 115.95, 49.41],
            0.005,
        ),
        (UNLIMITED, [119.0, 114.5, 93.4, 43.3], 0.05),
    ];
    for (settings, figures, within) in rows {
        populations()
            .iter()
            .zip(figures)
            .for_each(|(priors, tests)| assert_near(expected(priors, settings), tests, within));
    }
}

#[test]
fn simulated_plans_match_or_beat_the_prototypes() {
    for (rounds, figures) in [
        (2, [167.0, 166.8, 152.6, 70.7]),
        (3, [154.4, 149.9, 136.1, 60.0]),
    ] {
        for (priors, tests) in populations().iter().zip(figures) {
            let ours = expected(
                priors,
                &format!(
                    "strategy=overlap max_pool_size=32 pools_per_sample=4 max_rounds={rounds}"
                ),
            );
            assert!(
                ours <= 1.02 * tests,
                "{rounds} rounds: {ours} against {tests}"
            );
        }
    }
    for (rounds, tests) in [(5, 155.0), (6, 145.1), (8, 133.6), (12, 129.7)] {
        let ours = expected(
            &[0.016; 1000],
            &format!("strategy=nested max_pool_size=32 max_rounds={rounds}"),
        );
        assert!(
            ours <= 1.005 * tests,
            "{rounds} rounds: {ours} against {tests}"
        );
    }
}

#[test]
fn coupon_recovers_as_often_as_the_prototype_and_likeliest_more_often() {
    for (tests, rate) in [(200, 0.06), (300, 0.42), (400, 0.78), (600, 0.98)] {
        let recovery = |decoder| {
            simulated(
                &[0.016; 1000],
                &format!("strategy=coupon tests={tests} decoder={decoder} {ONE_ROUND}"),
                300,
            )
        };
        let elimination = recovery("elimination");
        assert_eq!(elimination.mean_tests, f64::from(tests));
        // Three standard errors, of their 400 trials and our 300 together.
        assert_near(
            elimination.exact_recovery,
            rate,
            3.0 * f64::sqrt(rate * (1.0 - rate) * (1.0 / 400.0 + 1.0 / 300.0)),
        );
        assert!(
            tests == 600 || recovery("likeliest").exact_recovery > elimination.exact_recovery + 0.1
        );
    }
}

#[test]
fn one_round_designs_are_sized_to_their_error_bound() {
    let priors = [vec![0.004; 300], vec![0.03; 90], vec![0.6; 2]].concat();
    for strategy in ["coupon", "block", "overlap", "coupon pools_per_sample=4"] {
        let summary = simulated(
            &priors,
            &format!("strategy={strategy} error_bound=0.2 {ONE_ROUND}"),
            400,
        );
        assert!(
            (0.8..0.97).contains(&summary.exact_recovery) && summary.mean_tests < 300.0,
            "{strategy}: {summary:?}"
        );
    }
}

#[test]
fn overlap_with_a_noisy_assay_finds_what_dorfman_does_in_220_tests() {
    let noisy =
        "max_pool_size=32 max_rounds=2 sensitivity=0.95 specificity=0.99 on_discordant=accept";
    let dorfman = begin(&[0.016; 1000], &format!("strategy=dorfman {noisy}"))
        .start()
        .forecast
        .clone();
    assert_near(dorfman.expected_tests, 249.0, 1.0);
    assert_near(dorfman.sensitivity.unwrap().get(), 0.9025, 1e-9);
    let overlap = simulated(
        &[0.016; 1000],
        &format!("strategy=overlap pools_per_sample=4 {noisy}"),
        500,
    );
    assert!(
        overlap.mean_tests <= 220.0
            && overlap.sensitivity.get() >= 0.9025
            && overlap.worst_rounds == 2,
        "{overlap:?}"
    );
}

#[test]
fn the_plan_shows_the_trap_of_clearing_on_any_negative_pool() {
    let draft = crate::campaign::testing::draft(
        &[0.016; 1000],
        "strategy=overlap max_pool_size=32 max_rounds=2 pools_per_sample=4",
    );
    let comparison = crate::planning::Comparison::of(
        &draft.population,
        &draft.settings,
        &[draft.settings.strategy],
    );
    assert_near(comparison.rows[0].missed_at_95.unwrap(), 0.22, 0.01);
}

#[test]
fn a_large_population_costs_what_its_parts_do() {
    // Planned on several threads, and from a few trials. 20,000 is a multiple of the best tree of 20.
    let each = expected(&[0.016; 1000], "max_pool_size=32") / 1000.0;
    assert_near(
        expected(&[0.016; 20_000], "max_pool_size=32") / 20_000.0,
        each,
        1e-9,
    );
    assert_eq!(expected(&[0.2; 20_000], "strategy=coupon"), 20_000.0);
}

#[test]
fn nested_on_the_project_euler_cases_equals_the_prototype() {
    for (prior, tests) in [(0.02, 3.732977), (0.10, 11.936653)] {
        assert_near(expected(&[prior; 25], UNLIMITED), tests, 1e-6);
    }
}
