use rand::RngExt;
use rayon::prelude::*;

use super::expected;
use crate::campaign::Campaign;
use crate::campaign::testing::{begin, begin_panel, draft, readings};
use crate::model::{Call, generator};
use crate::planning::{Comparison, Truth};

const ROBOT: &str = "strategy=overlap max_pool_size=32 pools_per_sample=4";

#[derive(Debug, Clone, Copy)]
enum Cts {
    AsStated,
    Missing,
    PureNoise,
    /// Pools read this much later than their samples' own Cts predict.
    Shifted(f64),
}

/// Also checks every call against the truth.
fn tests_used(base: &Campaign, seed: u64, cts: Cts) -> usize {
    let mut campaign = base.reseeded(seed);
    let truth = Truth::draw(base.population(), seed);
    let mut random = generator(seed, 0);
    while let Some(round) = campaign.next_round() {
        campaign.commit(round);
        let mut results = readings(&campaign, &truth, campaign.protocol());
        for result in &mut results {
            let is_own_test = campaign.evidence().test(result.pool).unwrap().is_own_test();
            result.cts.retain_mut(|ct| {
                let cycle = match cts {
                    Cts::Missing => return false,
                    Cts::PureNoise => random.random_range(15.0..40.0),
                    Cts::Shifted(cycles) if !is_own_test => ct.cycle.get() + cycles,
                    _ => ct.cycle.get(),
                };
                ct.cycle = cycle.max(1.0).try_into().unwrap();
                true
            });
        }
        campaign.act(|campaign| campaign.record_typed(&results));
    }
    for target in campaign.targets().all() {
        for (sample, verdict) in campaign.findings().of(target).verdicts.iter().enumerate() {
            let right = if truth.is_positive(sample, target) {
                Call::Positive
            } else {
                Call::Negative
            };
            assert_eq!(verdict.call, right, "seed {seed}, {cts:?}");
        }
    }
    campaign.evidence().tests_used()
}

fn mean_tests(base: &Campaign, trials: u64, cts: Cts) -> f64 {
    let seeds = (0..trials).into_par_iter();
    seeds.map(|seed| tests_used(base, seed, cts)).sum::<usize>() as f64 / trials as f64
}

#[test]
fn cts_save_at_least_as_much_as_they_did_for_the_prototype() {
    for (rounds, noise, prototype) in [(3, 1.0, 136.0), (4, 1.6, 132.4)] {
        let ours = expected(
            &[0.016; 1000],
            &format!("{ROBOT} max_rounds={rounds} use_ct=true ct_noise={noise}"),
        );
        assert!(ours <= prototype, "{ours} in {rounds} rounds");
    }
}

fn check_that_wrong_cts_cost_little(samples: usize, trials: u64) {
    for rounds in [3, 4] {
        let settings = format!("{ROBOT} max_rounds={rounds} ct_noise=1");
        let priors = vec![0.016; samples];
        let without = mean_tests(&begin(&priors, &settings), trials, Cts::Missing);
        let steered = begin(&priors, &format!("{settings} use_ct=true"));
        for cts in [
            Cts::Missing,
            Cts::PureNoise,
            Cts::Shifted(3.0),
            Cts::Shifted(-3.0),
        ] {
            let with = mean_tests(&steered, trials, cts);
            println!("{rounds} rounds, {cts:?}: {with:.1} against {without:.1}");
            assert!(with <= 1.15 * without);
        }
    }
}

#[test]
fn cts_that_are_missing_or_wrong_change_no_call_and_cost_at_most_15_percent() {
    check_that_wrong_cts_cost_little(500, 16);
}

#[test]
#[ignore = "the manual's figures, which take a minute"]
fn wrong_cts_at_full_size() {
    check_that_wrong_cts_cost_little(1000, 400);
}

#[test]
fn each_targets_cts_steer_its_own_survivors() {
    let settings = format!("{ROBOT} max_rounds=3 targets=flu,rsv ct_noise=1 use_ct=true");
    let panel = begin_panel(400, &[0.02, 0.01], &settings);
    assert!(mean_tests(&panel, 12, Cts::AsStated) < 0.95 * mean_tests(&panel, 12, Cts::Missing));
}

#[test]
fn plan_tries_use_ct_only_where_cts_have_room_to_steer() {
    let switched = |settings: &str| {
        let draft = draft(&[0.02; 200], settings);
        Comparison::with_what_ifs(&draft.population, &draft.settings, &[])
            .tests_with_use_ct_switched
    };
    assert_eq!(switched(""), None);
    assert_eq!(switched("pools_per_sample=3 max_rounds=2"), None);
    assert!(switched("pools_per_sample=3").unwrap() < expected(&[0.02; 200], "pools_per_sample=3"));
}
