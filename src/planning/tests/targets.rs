//! Several targets. binGroup2 1.3.1 vouches for an enumeration, and that for poolwise.

use super::assert_near;
use crate::campaign::Campaign;
use crate::campaign::testing::{begin_panel, draft_of, population_of};
use crate::model::{Call, Outcome, Outcomes, Target};
use crate::planning::Truth;
use crate::simulate;
use crate::strategy::StrategyName;

/// Neither, the first only, the second only, both.
const JOINT: [f64; 4] = [0.95, 0.03, 0.015, 0.005];
/// Independent, with the same chance of neither.
const PRIORS: [f64; 2] = [0.035, 1.0 - 0.95 / 0.965];

struct Errors {
    sensitivity: [f64; 2],
    specificity: [f64; 2],
    settings: &'static str,
}

const PERFECT: Errors = Errors {
    sensitivity: [1.0; 2],
    specificity: [1.0; 2],
    settings: "",
};
const NOISY: Errors = Errors {
    sensitivity: [0.95, 0.9],
    specificity: [0.99, 0.98],
    settings: "targets.a.sensitivity=0.95 targets.a.specificity=0.99 \
               targets.b.sensitivity=0.9 targets.b.specificity=0.98 on_discordant=accept",
};

/// Two bits for each sample, one for each target. So is a reading.
fn held_by(truth: usize, members: impl IntoIterator<Item = usize>) -> usize {
    members
        .into_iter()
        .fold(0, |held, member| held | (truth >> (2 * member) & 3))
}

impl Errors {
    fn chance_of(&self, reading: usize, held: usize) -> f64 {
        let mut chance = 1.0;
        for target in 0..2 {
            let is_held = held >> target & 1 == 1;
            let positive = if is_held {
                self.sensitivity[target]
            } else {
                1.0 - self.specificity[target]
            };
            chance *= if reading >> target & 1 == 1 {
                positive
            } else {
                1.0 - positive
            };
        }
        chance
    }
}

fn chances_of_all_truths(joint: [f64; 4], samples: usize) -> Vec<f64> {
    let chance = |truth: usize| {
        (0..samples)
            .map(|sample| joint[held_by(truth, [sample])])
            .product()
    };
    (0..1 << (2 * samples)).map(chance).collect()
}

/// Expected tests, and each target's sensitivity. A pool that reads any target is split into the next size.
fn enumerate(joint: [f64; 4], sizes: &[usize], errors: &Errors) -> [f64; 3] {
    let mut figures = [0.0; 3];
    for (truth, chance) in chances_of_all_truths(joint, sizes[0])
        .into_iter()
        .enumerate()
    {
        // By symmetry, the first sample's way down stands for every other's.
        let mut reached = chance;
        for &size in sizes {
            figures[0] += reached * (sizes[0] / size) as f64;
            reached *= 1.0 - errors.chance_of(0, held_by(truth, 0..size));
        }
        figures[0] += reached * sizes[0] as f64;
        for target in (0..2).filter(|target| truth >> target & 1 == 1) {
            figures[1 + target] +=
                reached * errors.sensitivity[target] / (joint[1 << target] + joint[3]);
        }
    }
    figures
}

#[test]
fn the_enumeration_gives_bingroup2s_figures() {
    for (sizes, perfect, noisy) in [
        (&[5][..], 2.131095, [2.182470, 0.912203, 0.840477]),
        (&[9, 3], 3.392877, [3.318542, 0.877298, 0.789241]),
    ] {
        assert_near(enumerate(JOINT, sizes, &PERFECT)[0], perfect, 1e-6);
        for (ours, theirs) in enumerate(JOINT, sizes, &NOISY).into_iter().zip(noisy) {
            assert_near(ours, theirs, 1e-6);
        }
    }
}

fn outcomes_of(reading: usize) -> Outcomes {
    Outcomes::from_fn(2, |target| {
        [Outcome::Negative, Outcome::Positive][reading >> target.index() & 1]
    })
}

/// Adds up the campaign's own course over every reading of every pool. `chances` are those of each
/// truth together with the readings so far.
fn follow(mut campaign: Campaign, chances: &[f64], errors: &Errors, figures: &mut [f64; 3]) {
    if let Some(round) = campaign.next_round() {
        figures[0] += round.pools_issued().len() as f64 * chances.iter().sum::<f64>();
        campaign.commit(round);
    }
    let Some(test) = campaign
        .evidence()
        .open_tests()
        .find(|test| !test.is_own_test())
    else {
        return count_the_first_samples_finds(&campaign, chances, errors, figures);
    };
    for reading in 0..4 {
        let mut after = campaign.clone();
        after.enter(test.pool.id.index() + 1, outcomes_of(reading));
        let mut chances = chances.to_vec();
        for (truth, chance) in chances.iter_mut().enumerate() {
            *chance *= errors.chance_of(reading, held_by(truth, test.members().iter().copied()));
        }
        follow(after, &chances, errors, figures);
    }
}

fn count_the_first_samples_finds(
    campaign: &Campaign,
    chances: &[f64],
    errors: &Errors,
    figures: &mut [f64; 3],
) {
    let Some(own) = campaign
        .evidence()
        .open_tests()
        .find(|test| test.members() == [0])
    else {
        return;
    };
    for target in Target::all(2) {
        let index = target.index();
        let mut after = campaign.clone();
        after.enter(own.pool.id.index() + 1, outcomes_of(1 << index));
        assert_eq!(after.findings().calls_of(0)[target], Call::Positive);
        let carries = chances
            .iter()
            .enumerate()
            .filter(|(truth, _)| truth >> index & 1 == 1);
        figures[1 + index] += carries.map(|(_, chance)| chance).sum::<f64>()
            * errors.sensitivity[index]
            / PRIORS[index];
    }
}

#[test]
fn poolwise_follows_the_enumeration_for_independent_targets() {
    let [a, b] = PRIORS;
    let joint = [(1.0 - a) * (1.0 - b), a * (1.0 - b), (1.0 - a) * b, a * b];
    for (sizes, strategy, perfect) in [
        (&[5][..], "dorfman", 2.131095),
        (&[9, 3], "hierarchical", 3.392877),
    ] {
        let settings = format!("targets=a,b strategy={strategy}");
        let forecast = begin_panel(sizes[0], &PRIORS, &settings)
            .start()
            .forecast
            .clone();
        assert_near(forecast.expected_tests, perfect, 1e-6);

        let campaign = begin_panel(sizes[0], &PRIORS, &format!("{settings} {}", NOISY.settings));
        let mut figures = [0.0; 3];
        follow(
            campaign,
            &chances_of_all_truths(joint, sizes[0]),
            &NOISY,
            &mut figures,
        );
        for (ours, enumerated) in figures.into_iter().zip(enumerate(joint, sizes, &NOISY)) {
            assert_near(ours, enumerated, 1e-9);
        }
    }
}

#[test]
fn every_strategy_calls_every_truth_rightly_and_an_exact_forecast_is_their_mean() {
    let priors = [
        vec![0.02, 0.1],
        vec![0.05, 0.01],
        vec![0.1, 0.03],
        vec![0.01, 0.02],
    ];
    for strategy in StrategyName::all() {
        let draft = draft_of(
            population_of(&priors),
            &format!("targets=a,b strategy={strategy}"),
        );
        let begun = simulate::begin(&draft, 1).unwrap();
        let mut mean = 0.0;
        for truth in 0..256 {
            let is_positive =
                |sample: usize, target: usize| held_by(truth, [sample]) >> target & 1 == 1;
            let by_target =
                (0..2).map(|target| (0..4).map(|sample| is_positive(sample, target)).collect());
            let mut campaign = begun.clone();
            campaign.finish_with(&Truth::known(by_target.collect(), 0));
            let mut chance = 1.0;
            for (place, call) in campaign.calls().into_iter().enumerate() {
                let (positive, prior) = (
                    is_positive(place / 2, place % 2),
                    priors[place / 2][place % 2],
                );
                assert_eq!(
                    call,
                    if positive {
                        Call::Positive
                    } else {
                        Call::Negative
                    },
                    "{strategy}, {truth}"
                );
                chance *= if positive { prior } else { 1.0 - prior };
            }
            mean += chance * campaign.evidence().tests_used() as f64;
        }
        let forecast = &begun.start().forecast;
        assert!(
            !forecast.exact || (forecast.expected_tests - mean).abs() < 1e-9,
            "{strategy}: {forecast:?}, {mean}"
        );
    }
}

/// The formula takes four pools of 32 for each sample, with no pair meeting twice.
#[test]
fn overlap_comes_within_3_percent_of_clearing_target_by_target() {
    for (priors, by_dorfman, by_formula) in [
        ([0.01; 3], 332.2, 169.6),
        ([0.02, 0.01, 0.005], 357.4, 209.4),
    ] {
        let limits = "targets=a,b,c max_rounds=2 max_pool_size=32 pools_per_sample=4";
        let dorfman = begin_panel(1000, &priors, &format!("{limits} strategy=dorfman"));
        assert_near(dorfman.start().forecast.expected_tests, by_dorfman, 0.3);
        let overlap = begin_panel(1000, &priors, &format!("{limits} strategy=overlap"));
        let summary = simulate::trials(&overlap, 400, None, &|| ());
        assert!(summary.mean_tests < by_formula * 1.03, "{summary:?}");
        assert_eq!(summary.exact_recovery, 1.0);
    }
}
