//! Published rates come from the CDC's PooledInfRate 1.6. The rest is worked by hand, or by enumeration.

use rand::RngExt;

use super::{Analysis, History, Rate, Readings, Ridge, Wanted};
use crate::campaign::testing::{begin, draft_of, reason, true_readings, truth};
use crate::campaign::{Campaign, VoidScope};
use crate::inference::Likelihood;
use crate::model::{Assay, Outcome, Population, Slot, Target, Well, generator};
use crate::simulate;

#[track_caller]
fn assert_near(ours: f64, theirs: f64, within: f64) {
    assert!((ours - theirs).abs() <= within, "{ours} against {theirs}");
}

fn add_pool(history: &mut History, day: f64, values: &[&str], is_positive: bool) {
    let column = history.column("site").unwrap();
    let rows: Vec<usize> = values
        .iter()
        .map(|&value| history.add_row(Some(day), [(column, value)].into_iter()))
        .collect();
    let reading = Likelihood::of_reading(is_positive, rows.len(), &Assay::PERFECT);
    history.readings_of(None).add_test(&rows, reading);
}

/// Each as positive pools, pools, and their size.
fn pools(sets: &[(usize, usize, usize)]) -> History {
    let mut history = History::new(Wanted::Any);
    for &(positive, pools, size) in sets {
        for pool in 0..pools {
            add_pool(&mut history, 0.0, &vec![""; size], pool < positive);
        }
    }
    history
}

fn figures(rate: Rate) -> [f64; 3] {
    [rate.estimate.get(), rate.lower.get(), rate.upper.get()]
}

#[test]
fn rates_are_the_published_ones() {
    for (sets, published) in [
        (
            &[(1, 1, 50), (0, 1, 25), (0, 1, 10), (0, 1, 5)][..],
            [0.016088, 0.000902, 0.075434],
        ),
        (
            &[(0, 10, 5), (1, 10, 10), (2, 10, 25), (4, 10, 50)],
            [0.009152, 0.003930, 0.017718],
        ),
        (&[(75, 250, 6)], [0.057713, 0.045851, 0.071355]),
        // The exact limit, 1 - 0.025^(1/630).
        (&[(0, 10, 50), (0, 4, 25), (0, 3, 10)], [0.0, 0.0, 0.005838]),
    ] {
        let analysis = Analysis::of(pools(sets), Ridge::Chosen).unwrap();
        for (ours, theirs) in figures(analysis.rates[0]).into_iter().zip(published) {
            assert_near(ours, theirs, 1e-6);
        }
    }
}

#[test]
fn extreme_results_give_finite_answers() {
    for ridge in [Ridge::None, Ridge::Chosen] {
        let none = Analysis::of(pools(&[(0, 20, 10)]), ridge)
            .unwrap()
            .model
            .targets[0]
            .rate;
        assert!((0.0003..0.005).contains(&none), "{none}");
        let all = Analysis::of(pools(&[(20, 20, 10)]), ridge).unwrap();
        // The lower end solves 20 ln(1 - q^10) = ln 0.025.
        assert_near(
            all.rates[0].lower.get(),
            1.0 - (1.0 - 0.025_f64.powf(0.05)).powf(0.1),
            1e-5,
        );
        assert_eq!(all.rates[0].estimate.get(), 1.0);
        assert!((0.2..0.99).contains(&all.model.targets[0].rate));

        let mut separated = History::new(Wanted::Any);
        for sample in 0..100 {
            add_pool(
                &mut separated,
                0.0,
                &[if sample % 5 == 0 { "ward" } else { "staff" }],
                sample % 5 == 0,
            );
        }
        let model = &Analysis::of(separated, ridge).unwrap().model.targets[0];
        assert!(
            model
                .coefficients()
                .iter()
                .all(|(_, coefficient)| coefficient.abs() < 10.0),
            "{model:?}"
        );
        assert!(model.prior(|_| "ward").0.get() > 0.5 && model.prior(|_| "staff").0.get() < 0.1);
    }
}

/// With pools of one site each, a site's rate is 1 - (share of negative pools)^(1/size).
#[test]
fn the_plain_fit_of_pools_that_nobody_retested_is_the_one_by_hand() {
    let mut history = History::new(Wanted::Any);
    for pool in 0..40 {
        add_pool(&mut history, pool.into(), &["north"; 5], pool < 20);
        add_pool(&mut history, pool.into(), &["east"; 5], pool < 4);
    }
    let log_odds = |negative: f64| (negative.powf(-0.2) - 1.0).ln();
    let coefficients = Analysis::of(history, Ridge::None).unwrap().model.targets[0].coefficients();
    assert_eq!(
        [&coefficients[0].0, &coefficients[1].0],
        ["intercept", "site=north"]
    );
    assert_near(coefficients[0].1, log_odds(0.9), 1e-5);
    assert_near(coefficients[1].1, log_odds(0.5) - log_odds(0.9), 1e-5);
}

fn readings_of(campaign: &Campaign) -> Readings {
    let mut readings = Readings::default();
    readings.add_campaign(campaign.case().of(Target::FIRST), 0);
    readings
}

#[test]
fn a_noisy_trees_likelihood_is_the_sum_over_all_truths() {
    let priors = [0.1, 0.3, 0.05, 0.2, 0.15];
    let mut campaign = begin(&priors, "sensitivity=0.9 specificity=0.95");
    let tests: [(&[usize], bool); 5] = [
        (&[1, 2, 3, 4, 5], true),
        (&[1, 2], true),
        (&[3, 4], false),
        (&[1], false),
        (&[2], true),
    ];
    for (members, is_positive) in tests {
        campaign.observe(
            members,
            if is_positive {
                Outcome::Positive
            } else {
                Outcome::Negative
            },
        );
    }
    let mut total = 0.0;
    let mut third = 0.0;
    for truth in 0..32 {
        let has = |number: usize| truth >> (number - 1) & 1 == 1;
        let mut chance: f64 = (1..=5)
            .map(|number| {
                if has(number) {
                    priors[number - 1]
                } else {
                    1.0 - priors[number - 1]
                }
            })
            .product();
        for (members, is_positive) in tests {
            let positive = if members.iter().any(|&member| has(member)) {
                0.9
            } else {
                0.05
            };
            chance *= if is_positive {
                positive
            } else {
                1.0 - positive
            };
        }
        total += chance;
        third += if has(3) { chance } else { 0.0 };
    }
    let weighed = readings_of(&campaign).weigh(&priors, &[1.0; 5]);
    assert_near(weighed.log_likelihood, total.ln(), 1e-12);
    assert_near(weighed.posterior[2], third / total, 1e-12);
}

#[test]
fn a_finished_campaign_of_any_design_gives_the_share_of_its_positives() {
    for strategy in ["hierarchical", "nested", "overlap"] {
        let mut campaign = begin(&[0.02; 100], &format!("strategy={strategy}"));
        campaign.finish_with(&truth(100, &[3, 40, 41]));
        assert_near(
            Rate::overall(&readings_of(&campaign))
                .unwrap()
                .estimate
                .get(),
            0.03,
            1e-7,
        );
    }
}

#[test]
fn a_voided_result_teaches_nothing() {
    let mut campaign = begin(&[0.02; 8], "strategy=dorfman");
    campaign.observe(&[1, 2], Outcome::Positive);
    campaign.act(|campaign| campaign.void(VoidScope::Plate(1), reason()));
    assert_eq!(Rate::overall(&readings_of(&campaign)), None);
}

#[test]
fn groups_that_always_share_their_pools_may_each_have_none() {
    let mut readings = Readings::default();
    for pool in 0..20 {
        let reading = Likelihood::of_reading(pool < 10, 2, &Assay::PERFECT);
        readings.add_test(&[2 * pool, 2 * pool + 1], reading);
    }
    for rate in Rate::by_group(&readings, 2, |row| row % 2) {
        let [_, lower, upper] = figures(rate.unwrap());
        assert!(lower == 0.0 && upper > 0.5, "{rate:?}");
    }
}

/// 20 days of 200 samples, of which every tenth is from the ward.
fn days(risk: impl Fn(usize, &str, bool) -> f64) -> Analysis {
    let mut history = History::new(Wanted::Any);
    let mut random = generator(1, 0);
    let mut was_positive = false;
    for sample in 0..4000 {
        let site = if sample % 10 == 0 { "ward" } else { "staff" };
        was_positive = random.random_bool(risk(sample / 200, site, was_positive));
        add_pool(&mut history, (sample / 200) as f64, &[site], was_positive);
    }
    Analysis::of(history, Ridge::Chosen).unwrap()
}

#[test]
fn a_model_is_recommended_only_if_it_saves_tests_on_days_that_it_never_saw() {
    let telling = days(|_, site, _| if site == "ward" { 0.3 } else { 0.005 });
    assert!(!telling.recommends_one_rate() && telling.model.neighbour_likeness.is_none());
    assert_eq!(telling.score.unwrap().samples, 800);
    let reversed = days(|day, site, _| match (day < 16, site) {
        (true, "ward") => 0.4,
        (true, _) => 0.002,
        (false, "ward") => 0.0,
        (false, _) => 0.05,
    });
    assert!(reversed.recommends_one_rate(), "{:?}", reversed.score);
}

#[test]
fn recent_days_count_for_more() {
    let analysis = days(|day, _, _| if day < 10 { 0.01 } else { 0.1 });
    assert!(analysis.model.targets[0].rate > 1.2 * analysis.rates[0].estimate.get());
}

#[test]
fn the_likeness_of_neighbours_is_found() {
    let analysis = days(|_, _, follows_a_positive| if follows_a_positive { 0.42 } else { 0.03 });
    assert_near(analysis.model.neighbour_likeness.unwrap(), 0.39, 0.08);
}

/// A wide interval covers anything, so the estimate must be near the truth too. Prints the manual's figures.
#[test]
fn the_interval_covers_the_truth_after_one_round_of_pools_that_overlap() {
    const TRIALS: usize = 1000;
    let mut in_a_rack = Population::from_priors(vec![0.05; 96])
        .unwrap()
        .samples()
        .to_vec();
    for (index, sample) in in_a_rack.iter_mut().enumerate() {
        sample.position = Well::at(index % 8, index / 8).map(Slot::Well);
    }
    let array =
        simulate::begin(&draft_of(in_a_rack.try_into().unwrap(), "pool_by=array"), 1).unwrap();
    let overlap = begin(&[0.016; 400], "strategy=overlap max_pool_size=32");
    let mut random = generator(28, 0);
    for (mut issued, prior) in [(array, 0.05), (overlap, 0.016)] {
        issued.advance();
        for rate in [prior / 2.0, prior, prior * 2.0] {
            let mut covered = 0;
            let mut estimates = Vec::new();
            for _ in 0..TRIALS {
                let samples = issued.population().len();
                let positives: Vec<usize> =
                    (1..=samples).filter(|_| random.random_bool(rate)).collect();
                let mut campaign = issued.clone();
                let results = true_readings(&campaign, &truth(samples, &positives));
                campaign.act(|campaign| campaign.record_typed(&results));
                let mut readings = Readings::default();
                readings.add_campaign(campaign.case().of(Target::FIRST), 0);
                let [estimate, lower, upper] = figures(Rate::overall(&readings).unwrap());
                estimates.push(estimate);
                covered += usize::from((lower..=upper).contains(&rate));
            }
            estimates.sort_by(f64::total_cmp);
            let [low, median, high] =
                [1, 5, 9].map(|tenths| estimates[TRIALS * tenths / 10] / rate);
            println!(
                "prior {prior}, truth {rate}: {covered} of {TRIALS} covered; estimates {low:.2}, {median:.2}, {high:.2} times the truth"
            );
            assert!((0.8..1.2).contains(&median) && high < 2.5);
            assert!(covered * 10 >= TRIALS * 9);
        }
    }
}
