//! What runs cost, and what `plan` says of the plans that `auto` passes over.

use super::assert_near;
use crate::campaign::testing::{begin, draft};
use crate::planning::{Comparison, PassedOver, Row};
use crate::strategy::StrategyName;

fn row(priors: &[f64], settings: &str) -> Row {
    let draft = draft(priors, settings);
    let named = [draft.settings.strategy];
    Comparison::of(&draft.population, &draft.settings, &named)
        .rows
        .remove(0)
}

#[test]
fn runs_and_plates_are_those_worked_out_by_hand() {
    // A second run follows if any of the 20 is positive, and a third likewise.
    let any_positive = 1.0 - 0.98_f64.powi(20);
    assert_near(
        row(&[0.02; 20], "strategy=dorfman").expected_runs,
        1.0 + any_positive,
        1e-12,
    );
    let tree = row(&[0.02; 16], "strategy=hierarchical");
    assert_near(
        tree.expected_runs,
        1.0 + 2.0 * (1.0 - 0.98_f64.powi(16)),
        1e-12,
    );
    assert_eq!(tree.expected_plates, tree.expected_runs);
    for (layout, plates) in [
        ("fill=row", 1.0),
        ("positive_controls=H12", 2.0),
        ("plate_format=tubes", 1.0),
    ] {
        let alone = row(&[0.02; 96], &format!("strategy=individual {layout}"));
        assert_eq!((alone.expected_runs, alone.expected_plates), (1.0, plates));
    }
    let one_at_a_time = row(&[0.02; 20], "strategy=nested");
    assert_eq!(
        one_at_a_time.expected_runs,
        one_at_a_time.forecast.expected_tests
    );
}

#[test]
fn auto_takes_a_third_run_only_if_it_saves_its_cost() {
    let priors = [0.03; 94];
    let rounds = |settings| {
        begin(&priors, &format!("max_pool_size=10 {settings}"))
            .start()
            .forecast
            .rounds
    };
    // Two runs take 31.4 tests and three take about 27, and the third is needed 94% of the time.
    assert_eq!(
        ["run_cost=0", "run_cost=2", "run_cost=6"].map(rounds),
        [3, 3, 2]
    );
    assert_eq!(rounds("run_cost=6 strategy=hierarchical"), 3);
    assert_eq!(rounds("run_cost=100"), 1);
}

#[test]
fn with_many_rounds_allowed_auto_is_as_cheap_as_under_the_best_limit() {
    for priors in [vec![0.02; 200], vec![0.005; 60], vec![0.08; 120]] {
        let cost = |row: Row| row.forecast.expected_tests + 2.0 * row.expected_runs;
        let under = |rounds: usize| cost(row(&priors, &format!("max_rounds={rounds} run_cost=0")));
        let best = (2..=9).map(under).fold(f64::INFINITY, f64::min);
        let ours = cost(row(&priors, "max_rounds=none run_cost=2"));
        assert!(ours <= 1.02 * best, "{ours} against {best}");
    }
}

#[test]
fn free_runs_are_taken_one_test_at_a_time() {
    let ours = row(
        &[0.016; 1000],
        "max_rounds=none max_pool_size=32 pools_per_sample=4",
    );
    assert_near(ours.forecast.expected_tests, 126.80, 0.005);
}

#[test]
fn a_row_that_looks_better_says_why_it_is_passed_over() {
    let why = |priors: &[f64], settings: &str, strategy: &str| {
        let draft = draft(priors, settings);
        let among = [StrategyName::Auto, strategy.parse().unwrap()];
        let comparison = Comparison::of(&draft.population, &draft.settings, &among);
        comparison.passed_over.first().map(|&(_, why)| why)
    };
    let priors = [0.03; 94];
    assert!(matches!(
        why(&priors, "", "overlap"),
        Some(PassedOver::PoolsPerSample(_))
    ));
    assert_eq!(
        why(&priors, "run_cost=8", "hierarchical"),
        Some(PassedOver::RunCost(8.0))
    );
    let can_miss = "sensitivity=0.9 on_discordant=accept";
    assert!(matches!(
        why(&priors, can_miss, "hierarchical"),
        Some(PassedOver::FindsTooFew(_))
    ));
    assert_eq!(why(&priors, "", "dorfman"), None);
    // Its 36 rounds speak for themselves.
    assert_eq!(why(&priors, "", "nested"), None);
}
