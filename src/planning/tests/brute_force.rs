//! Small cases against exhaustive search.

use proptest::prelude::*;

use super::expected;
use crate::campaign::testing::{begin, seeded};
use crate::planning::Truth;

fn positive(priors: &[f64]) -> f64 {
    1.0 - priors.iter().map(|p| 1.0 - p).product::<f64>()
}

/// The cheapest way to cut a set into parts of at most `cap`, each tested with chance `reached`.
/// Parts are any subsets, or with `in_runs` only runs of the given order.
fn best_tree(priors: &[f64], reached: f64, rounds: usize, cap: usize, in_runs: bool) -> f64 {
    if priors.is_empty() {
        return 0.0;
    }
    let first_parts = (1_usize..1 << priors.len())
        .step_by(2)
        .filter(|mask| !in_runs || (mask + 1).is_power_of_two());
    let cost = |mask: usize| {
        let pick = |inside: bool| {
            priors
                .iter()
                .enumerate()
                .filter(|p| (mask >> p.0 & 1 == 1) == inside)
                .map(|p| *p.1)
                .collect::<Vec<_>>()
        };
        let part = pick(true);
        let below = if part.len() == 1 {
            0.0
        } else {
            best_tree(&part, positive(&part), rounds - 1, part.len() - 1, in_runs)
        };
        reached + below + best_tree(&pick(false), reached, rounds, cap, in_runs)
    };
    first_parts
        .filter(|mask| mask.count_ones() as usize <= if rounds == 1 { 1 } else { cap })
        .map(cost)
        .fold(f64::INFINITY, f64::min)
}

/// Tests to finish a line whose first `known` samples hold a positive.
fn best_nested(line: &[f64], known: usize, cap: usize, confirm: bool) -> f64 {
    if line.is_empty() {
        return 0.0;
    }
    if known == 1 {
        return f64::from(confirm) + best_nested(&line[1..], 0, cap, confirm);
    }
    let cost = |tested: usize| {
        let hit = positive(&line[..tested])
            / if known > 0 {
                positive(&line[..known])
            } else {
                1.0
            };
        let if_hit = if tested == 1 {
            best_nested(&line[1..], 0, cap, confirm)
        } else {
            best_nested(line, tested, cap, confirm)
        };
        1.0 + hit * if_hit
            + (1.0 - hit) * best_nested(&line[tested..], known.saturating_sub(tested), cap, confirm)
    };
    (1..=if known > 0 {
        known - 1
    } else {
        cap.min(line.len())
    })
        .map(cost)
        .fold(f64::INFINITY, f64::min)
}

fn sorted_priors(count: usize) -> impl Strategy<Value = Vec<f64>> {
    prop::collection::vec(prop_oneof![0.001..0.05, 0.001..0.4], count).prop_map(|mut priors| {
        priors.sort_by(f64::total_cmp);
        priors
    })
}

proptest! {
    #![proptest_config(seeded(25))]

    #[test]
    fn dorfman_is_the_best_of_all_partitions(priors in sorted_priors(7), cap in 2..8_usize) {
        let ours = expected(&priors, &format!("strategy=dorfman max_pool_size={cap}"));
        prop_assert!((ours - best_tree(&priors, 1.0, 2, cap, false)).abs() < 1e-9);
    }

    #[test]
    fn hierarchical_is_the_best_of_all_ordered_trees(priors in sorted_priors(8), cap in 3..9_usize, rounds in 3..5_usize) {
        let ours = expected(&priors, &format!("strategy=hierarchical max_pool_size={cap} max_rounds={rounds}"));
        prop_assert!((ours - best_tree(&priors, 1.0, rounds, cap, true)).abs() < 1e-9);
    }

    #[test]
    fn nested_is_the_best_of_all_ordered_nested_procedures(priors in sorted_priors(6), cap in 2..7_usize, confirm: bool) {
        let ours = expected(&priors, &format!("strategy=nested max_pool_size={cap} confirm_positives={confirm}"));
        let reversed: Vec<f64> = priors.iter().rev().copied().collect();
        prop_assert!((ours - best_nested(&priors, 0, cap, confirm).min(best_nested(&reversed, 0, cap, confirm))).abs() < 1e-9);
    }
}

#[test]
fn a_calculated_forecast_is_the_mean_of_real_campaigns_over_every_truth() {
    let priors = [0.02, 0.11, 0.01, 0.05, 0.05, 0.3, 0.03, 0.08, 0.05];
    let trees = [
        "dorfman",
        "hierarchical",
        "max-entropy",
        "huffman",
        "shannon-fano",
        "huffman max_rounds=3",
        "huffman pre_partition=true",
    ];
    for strategy in trees.into_iter().chain([
        "nested",
        "nested confirm_positives=false",
        "overlap max_rounds=2",
    ]) {
        let base = begin(&priors, &format!("strategy={strategy}"));
        let (mut tests, mut transfers) = (0.0, 0.0);
        for set in 0..1_usize << priors.len() {
            let chance: f64 = priors
                .iter()
                .enumerate()
                .map(|(i, p)| if set >> i & 1 == 1 { *p } else { 1.0 - p })
                .product();
            let mut played = base.clone();
            played.finish_with(&Truth::known(
                vec![(0..priors.len()).map(|i| set >> i & 1 == 1).collect()],
                0,
            ));
            tests += chance * played.evidence().tests_used() as f64;
            transfers += chance
                * played
                    .evidence()
                    .tests()
                    .iter()
                    .map(|test| test.members().len())
                    .sum::<usize>() as f64;
        }
        let forecast = &base.start().forecast;
        assert!(
            forecast.exact && (forecast.expected_tests - tests).abs() < 1e-9,
            "{strategy}: {forecast:?} against {tests}"
        );
        assert!((forecast.transfers - transfers).abs() < 1e-9, "{strategy}");
    }
}

#[test]
fn the_calculated_cost_of_a_large_overlapping_design_is_what_simulation_finds() {
    let base = begin(&[0.03; 200], "strategy=overlap max_rounds=2");
    let summary = crate::simulate::trials(&base, 3000, None, &|| ());
    assert!(base.start().forecast.exact);
    super::assert_near(
        base.start().forecast.expected_tests,
        summary.mean_tests,
        2.0 * summary.margin(),
    );
}
