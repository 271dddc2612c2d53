//! Plans under an assay that errs. The bars are worked out by hand from the assay's own figures, and
//! forecasts are held against simulations on other seeds.

use super::{assert_near, expected};
use crate::campaign::Campaign;
use crate::campaign::testing::{begin, draft, draft_of};
use crate::export::plan;
use crate::model::Population;
use crate::planning::{Comparison, Summary};
use crate::simulate;

const DILUTING: &str = "sensitivity=0.98 specificity=0.99 sensitivity_by_pool_size=4:0.96,16:0.85";

fn simulated(campaign: &Campaign, trials: usize) -> Summary {
    simulate::trials(campaign, trials, None, &|| ())
}

fn forecast_sensitivity(campaign: &Campaign) -> f64 {
    campaign.start().forecast.sensitivity.unwrap().get()
}

fn advice(priors: &[f64], settings: &str) -> String {
    let draft = draft(priors, settings);
    let comparison = Comparison::of(
        &draft.population,
        &draft.settings,
        &[draft.settings.strategy],
    );
    plan::advice(&draft, &comparison).join(" ")
}

#[test]
fn a_missed_positive_is_not_counted_as_tests_saved() {
    let campaign = begin(
        &[0.15; 192],
        "sensitivity=0.98 specificity=0.99 sensitivity_by_pool_size=4:0.9,16:0.6",
    );
    assert!(campaign.start().forecast.largest_pool <= 4);
    // Pools of 4 and then own tests find 0.9 x 0.98.
    assert!(simulated(&campaign, 200).sensitivity.get() > 0.88);
}

#[test]
fn pools_shrink_to_meet_min_sensitivity() {
    // Pools of 6 find 0.928 x 0.98 with 44 tests; of 7, with no retests, 0.897.
    let campaign = begin(&[0.01; 192], &format!("{DILUTING} min_sensitivity=0.9"));
    assert!(campaign.start().forecast.expected_tests < 45.0);
    assert!(simulated(&campaign, 3000).sensitivity.get() > 0.895);
    for strategy in ["auto", "dorfman"] {
        let settings =
            format!("{DILUTING} min_sensitivity=0.9 on_discordant=accept strategy={strategy}");
        assert_eq!(
            begin(&[0.01; 192], &settings).start().forecast.largest_pool,
            6
        );
    }
    // By default 85% of 0.98, which pools of 16 meet exactly: 0.85 x 0.98.
    let by_default = begin(
        &[0.001; 192],
        &format!("{DILUTING} on_discordant=accept max_pool_size=32"),
    );
    assert!(forecast_sensitivity(&by_default) >= 0.833 - 1e-9);
    assert!(
        advice(&[0.01; 48], &format!("{DILUTING} min_sensitivity=0.975"))
            .starts_with("Only testing everyone")
    );
}

#[test]
fn rare_positives_do_not_force_everyone_to_be_tested() {
    assert!(
        expected(
            &[0.001; 94],
            "sensitivity=0.9 specificity=0.98 min_sensitivity=0.8"
        ) < 11.0
    );
}

#[test]
fn a_looser_limit_is_no_worse_under_dilution() {
    let rule = format!("{DILUTING} on_discordant=accept");
    for (key, values) in [
        (
            "min_sensitivity=0.9 max_pool_size",
            &["2", "4", "6", "8", "16", "none"][..],
        ),
        ("min_sensitivity=0.85 max_rounds", &["1", "2", "3"]),
        ("min_sensitivity", &["0.97", "0.93", "0.9", "0.85", "0.6"]),
    ] {
        let tests: Vec<f64> = values
            .iter()
            .map(|value| expected(&[0.01; 96], &format!("{rule} {key}={value}")))
            .collect();
        assert!(
            tests.is_sorted_by(|tight, loose| *loose <= tight * 1.002),
            "{key}: {tests:?}"
        );
    }
}

#[test]
fn no_forecast_falls_back_on_a_perfect_assay() {
    // A positive must pass at least its first pool and its own test, with one retest at most.
    let at_most = 0.8 * (1.0 - 0.2 * 0.2) + 0.015;
    for (priors, settings) in [
        (
            vec![0.02; 5000],
            "strategy=nested sensitivity=0.8 specificity=0.95",
        ),
        (vec![0.0001; 48], "strategy=nested sensitivity=0.8"),
        (vec![0.0001; 48], "sensitivity=0.8"),
    ] {
        let sensitivity = forecast_sensitivity(&begin(&priors, settings));
        assert!(
            (0.5..at_most).contains(&sensitivity),
            "{settings}: {sensitivity}"
        );
    }
}

#[test]
fn plan_agrees_with_simulate() {
    let mixed = [vec![0.002; 30], vec![0.1; 8], vec![0.6; 2]].concat();
    for (priors, trials) in [
        (vec![0.004; 16], 40_000),
        (vec![0.05; 24], 3000),
        (mixed, 2000),
    ] {
        for strategy in ["auto", "hierarchical", "nested", "overlap", "huffman"] {
            for assay in [
                "sensitivity=0.8 specificity=0.95",
                &format!("{DILUTING} on_discordant=accept"),
            ] {
                let campaign = begin(&priors, &format!("strategy={strategy} {assay}"));
                let summary = simulated(&campaign, trials);
                let forecast = campaign.start().forecast.expected_tests;
                let what = format!("{strategy} {assay} on {}", priors.len());
                // The forecast's own point, and three standard errors of the simulation.
                let slack =
                    0.01 + 3.0 * (summary.sensitivity.variance() / summary.positives as f64).sqrt();
                let (ours, theirs) = (forecast_sensitivity(&campaign), summary.sensitivity.get());
                assert!(
                    (ours - theirs).abs() < slack,
                    "{what}: {ours} against {theirs}"
                );
                // A forecast rests on 1,000 trials at most.
                let slack = 3.0 * summary.sd_tests / 1000_f64.sqrt() + summary.margin() + 1e-6;
                assert!(
                    (forecast - summary.mean_tests).abs() < slack,
                    "{what}: {forecast} against {}",
                    summary.mean_tests
                );
            }
        }
    }
}

#[test]
fn an_inconclusive_sample_is_forecast_and_is_not_resolved() {
    // After one negative it is still 0.95 x 0.1 against 0.05, and that happens 14.5% of the time.
    let settings = "strategy=individual sensitivity=0.9 on_discordant=accept";
    let summary = simulated(&begin(&[0.95], settings), 4000);
    assert_near(summary.mean_inconclusive, 0.145, 0.02);
    assert_near(summary.exact_recovery, 0.855, 0.02);
    let draft = draft(&[0.95], settings);
    let comparison = Comparison::of(
        &draft.population,
        &draft.settings,
        &[draft.settings.strategy],
    );
    assert_near(comparison.rows[0].inconclusive.unwrap(), 0.145, 0.04);
}

#[test]
fn a_one_round_design_meets_error_bound_or_says_that_it_does_not() {
    let one_round = "max_rounds=1 confirm_positives=false max_pool_size=none";
    let mut warned = 0;
    for strategy in ["overlap", "coupon"] {
        for assay in [
            "sensitivity=0.95 specificity=0.99",
            "sensitivity=0.7 specificity=0.9",
        ] {
            let settings = format!("strategy={strategy} {one_round} {assay}");
            if advice(&[0.01; 120], &settings).contains("error_bound") {
                warned += 1;
            } else {
                assert!(
                    simulated(&begin(&[0.01; 120], &settings), 500).exact_recovery > 0.93,
                    "{settings}"
                );
            }
        }
    }
    assert!(warned >= 2, "so poor an assay cannot meet it");
}

#[test]
fn a_stated_number_of_tests_is_kept_to_with_samples_kept_apart() {
    for owners in [2, 3, 7, 13] {
        for strategy in ["overlap", "coupon", "block"] {
            let mut samples = Population::from_priors([0.01; 200])
                .unwrap()
                .samples()
                .to_vec();
            for (index, sample) in samples.iter_mut().enumerate() {
                // The first owner has one sample, and the others ever more.
                let owner = index.isqrt() * owners / 14;
                *sample = sample
                    .clone()
                    .with_tags([("owner".into(), owner.to_string())].into());
            }
            let settings = format!(
                "strategy={strategy} max_rounds=1 confirm_positives=false tests=40 keep_apart_by=owner"
            );
            let mut campaign =
                simulate::begin(&draft_of(samples.try_into().unwrap(), &settings), 1).unwrap();
            assert_eq!(
                campaign.advance().len(),
                40,
                "{strategy} with {owners} owners"
            );
        }
    }
}
