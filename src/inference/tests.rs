use proptest::prelude::*;

use super::probability::likeliest;
use crate::campaign::Campaign;
use crate::campaign::testing::{begin, draft, seeded};
use crate::model::Outcome::{Inconclusive, Invalid, Negative, Positive};
use crate::model::{Basis, Probability};
use crate::planning::Truth;
use crate::strategy::STRATEGIES;

#[test]
fn each_call_has_its_basis() {
    let mut campaign = begin(&[0.1; 6], "confirm_positives=false");
    campaign.observe(&[1, 2, 3], Positive);
    campaign.observe(&[1, 2], Negative);
    campaign.observe(&[4], Positive);
    campaign.observe(&[5], Negative);
    assert_eq!(campaign.picture(), "--++-.");
    let bases: Vec<Basis> = campaign
        .findings()
        .verdicts
        .iter()
        .map(|verdict| verdict.basis)
        .collect();
    use Basis::*;
    assert_eq!(
        bases,
        [NegativePool, NegativePool, Inferred, OwnTest, OwnTest, None]
    );
}

#[test]
fn inference_alone_is_no_positive_call_if_confirmation_is_wanted_or_the_assay_errs() {
    for settings in ["", "confirm_positives=false sensitivity=0.9"] {
        let mut campaign = begin(&[0.1; 2], settings);
        campaign.observe(&[1, 2], Positive);
        campaign.observe(&[1], Negative);
        assert_eq!(campaign.picture(), "-.");
    }
}

#[test]
fn a_test_without_an_answer_clears_nobody() {
    let mut campaign = begin(&[0.0; 4], "");
    campaign.observe(&[1, 2], Invalid);
    campaign.observe(&[3, 4], Inconclusive);
    assert_eq!(
        (
            campaign.picture().as_str(),
            campaign.evidence().tests_used()
        ),
        ("....", 2)
    );
}

#[test]
fn a_tube_overrules_a_prior_of_zero_or_one() {
    let mut campaign = begin(&[0.0, 0.0, 1.0], "");
    campaign.observe(&[1, 2], Positive);
    campaign.observe(&[3], Negative);
    let posterior = campaign.posterior().probability;
    assert!(
        (posterior[0].get() - 0.5).abs() < 1e-6 && posterior[2].get() == 0.0,
        "{posterior:?}"
    );
}

/// Sums over every possible set of positives.
fn brute_force(campaign: &Campaign) -> Vec<f64> {
    let (priors, assay) = (campaign.population().priors(), &campaign.protocol().assay);
    let weight = |set: usize| {
        let prior: f64 = priors
            .iter()
            .enumerate()
            .map(|(i, p)| {
                if set >> i & 1 == 1 {
                    p.get()
                } else {
                    p.complement()
                }
            })
            .product();
        campaign
            .evidence()
            .tests()
            .iter()
            .fold(prior, |weight, test| {
                let tainted = test.members().iter().any(|i| set >> i & 1 == 1);
                let positive = if tainted {
                    assay.sensitivity_at(test.members().len())
                } else {
                    1.0 - assay.specificity.get()
                };
                weight
                    * if test.reading() == Some(true) {
                        positive
                    } else {
                        1.0 - positive
                    }
            })
    };
    let weights: Vec<f64> = (0..1 << priors.len()).map(weight).collect();
    let total: f64 = weights.iter().sum();
    (0..priors.len())
        .map(|i| {
            weights
                .iter()
                .enumerate()
                .filter(|w| w.0 >> i & 1 == 1)
                .map(|w| w.1)
                .sum::<f64>()
                / total
        })
        .collect()
}

fn any_assay() -> impl Strategy<Value = &'static str> {
    prop::sample::select(
        &[
            "",
            "sensitivity=0.9",
            "specificity=0.95",
            "sensitivity=0.95 specificity=0.9 sensitivity_by_pool_size=8:0.7",
        ][..],
    )
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn posteriors_of_any_small_pools_equal_brute_force(
        priors in prop::collection::vec(0.01..0.7, 9), pools in prop::collection::vec(1..512_usize, 1..8), assay in any_assay(), seed: u64,
    ) {
        let mut campaign = begin(&priors, &format!("strategy=individual {assay}"));
        let truth = Truth::draw(campaign.population(), seed);
        for (index, mask) in pools.into_iter().enumerate() {
            let ids: Vec<String> = (0..9).filter(|i| mask >> i & 1 == 1).map(|i| format!("S{}", i + 1)).collect();
            campaign.act(|campaign| campaign.add_plain_pool(&ids));
            campaign.enter(index + 1, truth.read(&campaign.evidence().tests()[index].pool, campaign.protocol()));
        }
        let posterior = campaign.posterior();
        prop_assert!(posterior.exact.iter().all(|&exact| exact));
        for (ours, theirs) in posterior.probability.iter().zip(brute_force(&campaign)) {
            prop_assert!((ours.get() - theirs).abs() < 1e-9, "{ours:?} against {theirs}");
        }
    }

    #[test]
    fn the_likeliest_set_equals_brute_force(priors in prop::collection::vec(0.001..0.6, 11), masks in prop::collection::vec((1..2048_usize, 0..2048_usize), 1..12)) {
        let masks: Vec<usize> = masks.into_iter().map(|(a, b)| if a & b == 0 { a } else { a & b }).collect();
        let pools: Vec<Vec<usize>> = masks.iter().map(|mask| (0..11).filter(|i| mask >> i & 1 == 1).collect()).collect();
        let chance = |set: usize| {
            let prior: f64 = priors.iter().enumerate().map(|(i, p)| if set >> i & 1 == 1 { *p } else { 1.0 - p }).product();
            if masks.iter().all(|mask| mask & set != 0) { prior } else { 0.0 }
        };
        let stated: Vec<Probability> = priors.iter().map(|&prior: &f64| prior.try_into().unwrap()).collect();
        let ours = likeliest::cover(&stated, &pools).iter().enumerate().map(|(i, &chosen)| usize::from(chosen) << i).sum();
        prop_assert!(chance(ours) >= (0..2048).map(chance).fold(0.0, f64::max) * (1.0 - 1e-9));
    }
}

#[test]
fn a_tree_too_large_to_enumerate_is_still_exact() {
    let priors: Vec<f64> = (1..=15).map(|i| f64::from(i) / 100.0).collect();
    let mut campaign = begin(&priors, "sensitivity=0.9 specificity=0.95");
    for (members, outcome) in [
        (1..=15, Positive),
        (1..=8, Positive),
        (9..=15, Negative),
        (1..=4, Negative),
        (5..=8, Positive),
        (5..=8, Positive),
        (6..=6, Negative),
    ] {
        campaign.observe(&members.collect::<Vec<_>>(), outcome);
    }
    let posterior = campaign.posterior();
    assert!(posterior.exact.iter().all(|&exact| exact));
    for (ours, theirs) in posterior.probability.iter().zip(brute_force(&campaign)) {
        assert!(
            (ours.get() - theirs).abs() < 1e-9,
            "{ours:?} against {theirs}"
        );
    }
}

/// Of the samples given about p, about that share must be positive.
#[test]
fn approximate_posteriors_are_calibrated() {
    let noisy = "sensitivity=0.92 specificity=0.97 on_discordant=accept";
    for (settings, rounds) in [
        ("strategy=overlap max_rounds=2".to_owned(), 1),
        (format!("strategy=coupon tests=70 {noisy}"), 1),
        (format!("strategy=nested max_rounds=8 {noisy}"), 4),
    ] {
        let base = begin(&[0.03; 200], &settings);
        let mut bins = [(0.0, 0.0, 0.0); 5];
        for seed in 0..300 {
            let (mut campaign, truth) = (base.reseeded(seed), Truth::draw(base.population(), seed));
            for _ in 0..rounds {
                if !campaign.is_finished() {
                    campaign.play_a_round(&truth);
                }
            }
            let posterior = campaign.posterior();
            for (sample, &p) in posterior
                .probability
                .iter()
                .enumerate()
                .filter(|each| !posterior.exact[each.0])
            {
                let p = p.get();
                let bin = &mut bins[[0.01, 0.1, 0.4, 0.8].partition_point(|&edge| edge < p)];
                *bin = (
                    bin.0 + p,
                    bin.1 + f64::from(truth.is_positive(sample, crate::model::Target::FIRST)),
                    bin.2 + p * (1.0 - p),
                );
            }
        }
        assert!(
            bins.iter().map(|bin| bin.1).sum::<f64>() > 200.0,
            "{settings}: too few approximate posteriors to judge"
        );
        for (promised, found, variance) in bins {
            assert!(
                (promised - found).abs() <= 3.5 * f64::sqrt(variance) + 0.03 * promised + 1.0,
                "{settings}: {bins:?}"
            );
        }
    }
}

#[test]
fn the_bounds_are_the_papers() {
    let draft = draft(&[0.016; 1000], "max_pool_size=none");
    let bound = |strategy, name| {
        let strategy = STRATEGIES
            .iter()
            .find(|each| each.name == strategy)
            .unwrap();
        strategy
            .bounds(&draft.population, &draft.settings.protocol)
            .into_iter()
            .find(|bound| bound.name == name)
            .map(|bound| bound.tests.round())
    };
    // By hand, with H = 118.35, mu = 16 and capital gamma = log2(log2(40000)) = 3.934.
    assert_eq!(bound("huffman", "(1-Pe)H"), Some(112.0));
    assert_eq!(bound("huffman", "2H+6μ"), Some(333.0));
    assert_eq!(bound("huffman", "Corollary 1"), Some(499.0));
    assert_eq!(bound("coupon", "Theorem 3"), Some(1803.0));
    assert_eq!(bound("block", "Theorem 4"), Some(3381.0));
    assert_eq!(bound("dorfman", "Theorem 3"), None);
}
