//! Positives that a pool dilutes past the cut-off. The shares are from a table of the normal distribution.

use super::assert_near;
use crate::campaign::testing::{begin, begin_panel, draft};
use crate::planning::{Comparison, Loss, Summary};
use crate::simulate::trials;

/// In a pool of 8, an own Ct above 34 is lost. That is one standard deviation, or 15.87%.
const WEAK: &str = "ct_cutoff=37 positive_ct_mean=30 positive_ct_sd=4";
const EIGHTS: &str = "strategy=dorfman max_pool_size=8";
const RARE: [f64; 800] = [0.003; 800];

fn simulated(settings: &str) -> Summary {
    trials(&begin(&RARE, settings), 1200, None, &|| ())
}

fn loss(settings: &str) -> Option<Loss> {
    let draft = draft(&RARE, settings);
    Comparison::of(
        &draft.population,
        &draft.settings,
        &[draft.settings.strategy],
    )
    .rows[0]
        .loss
}

#[test]
fn the_loss_is_told_whenever_there_is_a_cutoff() {
    assert!(loss(EIGHTS).is_none());
    // By the default Cts, 34 is 1.8 standard deviations late.
    assert_near(
        loss(&format!("{EIGHTS} ct_cutoff=37")).unwrap().share,
        0.0359,
        5e-4,
    );
    assert_near(
        loss(&format!("{EIGHTS} {WEAK} ct_noise=0")).unwrap().share,
        0.1587,
        0.02,
    );
    assert_eq!(
        loss(&format!("strategy=individual {WEAK}")).unwrap().share,
        0.0
    );
}

#[test]
fn simulations_lose_them_only_once_the_lab_states_its_cts() {
    assert_eq!(
        simulated(&format!("{EIGHTS} ct_cutoff=37"))
            .sensitivity
            .get(),
        1.0
    );
    let stated = simulated(&format!("{EIGHTS} {WEAK} ct_noise=0"));
    assert_near(stated.sensitivity.get(), 0.8413, 0.02);
    assert_eq!(stated.specificity.get(), 1.0);
    // A table of sizes outranks the normal distribution.
    let by_table = simulated(&format!(
        "{EIGHTS} {WEAK} ct_noise=0 sensitivity_by_pool_size=8:0.95"
    ));
    assert_near(by_table.sensitivity.get(), 0.95, 0.015);
}

/// Every lost pool reads between 37 and 40.
#[test]
fn retesting_late_pools_wins_them_back_for_their_own_tests() {
    let flagged = simulated(&format!("{EIGHTS} {WEAK} ct_noise=0"));
    let retested = simulated(&format!("{EIGHTS} {WEAK} ct_noise=0 late_signal=retest"));
    assert_eq!(retested.sensitivity.get(), 1.0);
    assert_near(
        retested.mean_tests - flagged.mean_tests,
        8.0 * 2.4 * 0.1587,
        0.4,
    );
}

#[test]
fn auto_and_min_sensitivity_keep_the_pools_small_enough() {
    let priors = [0.016; 300];
    for (settings, wanted) in [
        ("", 0.85),
        ("min_sensitivity=0.9 strategy=dorfman", 0.9),
        (
            "min_sensitivity=0.8 sensitivity=0.97 strategy=overlap max_rounds=2",
            0.8,
        ),
    ] {
        let campaign = begin(&priors, &format!("{WEAK} max_pool_size=32 {settings}"));
        let summary = trials(&campaign, 600, None, &|| ());
        let found = summary.sensitivity.get();
        assert!(
            found > wanted - 0.015 && summary.mean_tests < 200.0,
            "{settings}: {summary:?}"
        );
    }
}

#[test]
fn of_several_targets_only_the_weak_one_loses_any() {
    let targets = "targets=flu,rsv ct_cutoff=37 ct_noise=0 targets.rsv.positive_ct_mean=30 targets.rsv.positive_ct_sd=4";
    let campaign = begin_panel(800, &[0.003, 0.003], &format!("{EIGHTS} {targets}"));
    let summary = trials(&campaign, 1200, None, &|| ());
    assert_eq!(summary.sensitivity_by_target[0].get(), 1.0);
    assert_near(summary.sensitivity_by_target[1].get(), 0.8413, 0.025);
    assert_eq!(
        Loss::of(campaign.player(), &campaign.start().forecast)
            .unwrap()
            .target
            .index(),
        1
    );
}

/// In a pool of 16, a Ct of 37.5 reads 41.5 and is retested, while 39.5 reads 43.5 and is never seen.
/// Positives are so rare that few share a pool.
#[test]
fn listed_cts_are_lost_and_won_back_as_worked_out_by_hand() {
    let listed =
        "strategy=dorfman max_pool_size=16 ct_cutoff=40 ct_noise=0 positive_cts=20,25,30,37.5,39.5";
    for (late_signal, found) in [("flag", 0.6), ("retest", 0.8)] {
        let settings = format!("{listed} late_signal={late_signal}");
        let forecast = begin(&RARE, &settings).start().forecast.sensitivity;
        assert_near(forecast.unwrap().get(), found, 0.025);
        assert_near(loss(&settings).unwrap().share, 1.0 - found, 0.025);
    }
}

#[test]
fn a_table_of_sizes_feeds_the_same_model_and_so_knows_of_retests() {
    let table = "ct_cutoff=40 sensitivity_by_pool_size=2:0.919,4:0.855,8:0.804,16:0.749";
    let plan = |settings: &str| {
        begin(&[0.02; 1000], &format!("{table} {settings}"))
            .start()
            .forecast
            .clone()
    };
    // Played from outside, pools of 16 with retests took 217 tests and found 94.5%.
    let retested = plan("late_signal=retest");
    assert_near(retested.expected_tests, 217.0, 12.0);
    assert_near(retested.sensitivity.unwrap().get(), 0.945, 0.025);
    assert!(plan("late_signal=flag").expected_tests > 250.0);
}
