//! Every strategy finds the true set inside every limit, or is refused before it starts.

use std::collections::HashMap;

use proptest::prelude::*;

use super::expected;
use crate::campaign::Campaign;
use crate::campaign::testing::{any_prior, draft, draft_of, seeded};
use crate::model::{Call, Population};
use crate::planning::Truth;
use crate::simulate;
use crate::strategy::StrategyName;

fn limit(key: &'static str, values: std::ops::Range<usize>) -> impl Strategy<Value = String> {
    prop::option::of(values)
        .prop_map(move |value| value.map_or(String::new(), |value| format!("{key}={value}")))
}

fn any_settings() -> impl Strategy<Value = String> {
    let switches = prop::sample::subsequence(
        &[
            "confirm_positives=false",
            "keep_apart_by=owner",
            "pre_partition=true",
        ][..],
        0..=2,
    );
    let limits = [
        limit("max_pool_size", 1..50),
        limit("max_rounds", 1..7),
        limit("pools_per_sample", 1..6),
        limit("max_aliquots", 1..8),
    ];
    (prop::sample::select(StrategyName::all()), limits, switches).prop_map(
        |(strategy, limits, switches)| {
            format!(
                "strategy={strategy} {} {}",
                limits.join(" "),
                switches.join(" ")
            )
        },
    )
}

fn check_limits(campaign: &Campaign) -> Result<(), TestCaseError> {
    let (limits, population) = (campaign.protocol().limits, campaign.population());
    prop_assert!(campaign.evidence().round() as usize <= limits.rounds.get());
    let (mut in_round, mut uses) = (HashMap::new(), vec![0; population.len()]);
    for test in campaign.evidence().tests() {
        prop_assert!(test.members().len() <= limits.pool_size.get());
        for &member in test.members() {
            let joined: &mut usize = in_round.entry((test.pool.round, member)).or_default();
            (*joined, uses[member]) = (*joined + 1, uses[member] + 1);
            prop_assert!(*joined <= limits.pools_per_sample.get());
            prop_assert!(uses[member] + usize::from(!test.is_own_test()) <= limits.aliquots.get());
            prop_assert!(test.is_own_test() || !population[member].test_alone);
            let same_owner =
                population[member].tag("owner") == population[test.members()[0]].tag("owner");
            prop_assert!(same_owner || campaign.protocol().keep_apart_by.is_none());
        }
    }
    prop_assert!(uses.iter().all(|&uses| uses > 0));
    Ok(())
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn every_strategy_ends_with_the_true_set_inside_its_limits(
        priors in prop_oneof![prop::collection::vec(any_prior(), 1..40), prop::collection::vec(0.0..0.02, 100..160)],
        settings in any_settings(), positive_share in prop::sample::select(&[0.0, 0.03, 0.2, 1.0][..]), seed: u64,
    ) {
        let mut samples = Population::from_priors(priors).unwrap().samples().to_vec();
        for (index, sample) in samples.iter_mut().enumerate() {
            *sample = sample.clone().with_tags([("owner".into(), (index % 5 / 3).to_string())].into());
            sample.test_alone = index == 7;
        }
        let draft = draft_of(samples.try_into().unwrap(), &settings);
        let Ok(base) = crate::campaign::testing::begin_roughly(&draft, seed) else {
            prop_assert!(draft.settings.strategy.overlaps(), "only overlapping strategies can conflict with limits");
            return Ok(());
        };
        let truth = Truth::draw(&Population::from_priors(vec![positive_share; draft.population.len()]).unwrap(), seed);
        let mut campaign = base;
        campaign.finish_with(&truth);
        check_limits(&campaign)?;
        for (sample, call) in campaign.calls().into_iter().enumerate() {
            let is_unproven = call == Call::Suspected && campaign.protocol().is_one_round_design;
            let right = if truth.is_positive(sample, crate::model::Target::FIRST) { Call::Positive } else { Call::Negative };
            prop_assert!(is_unproven || call == right);
            let is_confirmed = campaign.evidence().tests_of(sample).any(|test| test.is_own_test());
            prop_assert!(call != Call::Positive || is_confirmed || !campaign.protocol().limits.confirm_positives);
        }
    }
}

#[test]
fn conflicting_settings_are_refused_by_name() {
    for (settings, named) in [
        (
            "strategy=coupon max_rounds=1",
            ["max_rounds", "confirm_positives"],
        ),
        (
            "strategy=overlap pools_per_sample=1",
            ["overlap", "pools_per_sample"],
        ),
        ("strategy=block max_aliquots=2", ["block", "max_aliquots"]),
        (
            "strategy=coupon max_rounds=1 confirm_positives=false tests=2",
            ["tests", "max_pool_size"],
        ),
        (
            "sensitivity=0.9 min_sensitivity=0.95",
            ["min_sensitivity", "90.0%"],
        ),
        ("keep_apart_by=owner", ["keep_apart_by", "owner"]),
    ] {
        let refusal = simulate::begin(&draft(&[0.01; 50], settings), 1)
            .err()
            .unwrap()
            .to_string();
        assert!(named.iter().all(|name| refusal.contains(name)), "{refusal}");
    }
}

#[test]
fn loosening_a_limit_never_makes_auto_worse() {
    let priors: Vec<f64> = (0..150).map(|i| 0.002 * 1.03_f64.powi(i)).collect();
    for (key, values) in [
        (
            "max_rounds",
            &["1", "2", "3", "4", "5", "7", "12", "none"][..],
        ),
        ("max_pool_size", &["1", "2", "5", "16", "40", "none"]),
        ("pools_per_sample", &["1", "2", "4"]),
        ("max_rounds=6 max_aliquots", &["1", "2", "3", "4", "none"]),
        (
            "pools_per_sample=4 max_rounds=4 max_aliquots",
            &["3", "4", "5", "6", "none"],
        ),
        ("confirm_positives", &["true", "false"]),
    ] {
        let tests: Vec<f64> = values
            .iter()
            .map(|value| expected(&priors, &format!("{key}={value}")))
            .collect();
        // Within a near tie the simpler plan wins. Overlapping designs come from a search, which has its luck.
        let slack = if key.contains("pools_per_sample") {
            1.01
        } else {
            1.002
        };
        assert!(
            tests.is_sorted_by(|tight, loose| *loose <= tight * slack),
            "{key}: {tests:?}"
        );
    }
}

#[test]
fn auto_gives_up_tests_to_meet_min_sensitivity() {
    let chosen = |wanted: &str| {
        let campaign = crate::campaign::testing::begin(
            &[0.01; 200],
            &format!("sensitivity=0.95 on_discordant=accept {wanted}"),
        );
        campaign.strategy().name
    };
    // One, two and three tests in a row find 95%, 90.25% and 85.7%.
    assert_eq!(chosen("min_sensitivity=0.93"), "individual");
    assert_eq!(chosen(""), "dorfman");
    assert_eq!(chosen("min_sensitivity=0.85"), "hierarchical");
}
