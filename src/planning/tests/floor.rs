//! `min_sensitivity` asks for the cheapest plan that meets it, by the forecast that is shown.

use crate::campaign::testing::draft;
use crate::planning::{Conflict, Forecast, choose};

const ERRS: &str = "sensitivity=0.95 specificity=0.99";
const ROBOT: &str = "max_pool_size=32 pools_per_sample=4 max_rounds=2";
const WEAK: &str = "ct_cutoff=37 positive_ct_mean=29 positive_ct_sd=5";

fn forecast(priors: &[f64], settings: &str) -> Result<Forecast, Conflict> {
    let draft = draft(priors, settings);
    Ok(choose(&draft.population, &draft.settings)?.forecast)
}

fn found(forecast: &Forecast) -> f64 {
    forecast.sensitivity.unwrap().get()
}

#[test]
fn retests_of_overlapping_pools_meet_a_floor_above_the_assays_own() {
    // Campaigns that were played from outside took 211 tests, and found 98.6%.
    for floor in [0.94, 0.95, 0.97] {
        let settings = format!("{ERRS} {ROBOT} min_sensitivity={floor}");
        let plan = forecast(&[0.016; 1000], &settings).unwrap();
        assert!(plan.expected_tests < 220.0, "{floor}: {plan:?}");
        assert!(found(&plan) >= floor, "{floor}: {plan:?}");
    }
}

#[test]
fn a_floor_that_is_met_already_costs_nothing_and_one_that_is_not_is_met_or_refused() {
    for (samples, prior, settings) in [
        (24, 0.01, WEAK.to_owned()),
        (90, 0.03, format!("{WEAK} late_signal=retest")),
        (120, 0.02, ERRS.to_owned()),
        (60, 0.05, format!("{ERRS} strategy=dorfman")),
        (150, 0.02, format!("{ERRS} {ROBOT}")),
    ] {
        let priors = vec![prior; samples];
        let unasked = forecast(&priors, &settings).unwrap();
        for step in [-0.1, -0.02, -0.001, 0.01, 0.04] {
            let floor = (found(&unasked) + step).min(1.0);
            let asked = format!("{settings} min_sensitivity={floor}");
            match forecast(&priors, &asked) {
                Ok(plan) => {
                    assert!(found(&plan) >= floor - 1e-9, "{asked}: {plan:?}");
                    let is_free = plan.expected_tests <= 1.02 * unasked.expected_tests;
                    assert!(is_free || step > 0.0, "{asked}: {plan:?}");
                }
                Err(why) => {
                    assert!(floor > 0.95 && step > 0.0, "{asked}: {why}");
                    assert!(why.to_string().contains("cannot be met"), "{why}");
                }
            }
        }
    }
}

#[test]
fn the_default_floor_under_dilution_is_met_by_the_figure_that_is_shown() {
    assert!(found(&forecast(&[0.01; 24], WEAK).unwrap()) >= 0.85);
}
