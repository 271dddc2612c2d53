//! The algorithms as a researcher calls them, with no file.

use poolwise::{Call, Campaign, Limits, Outcome, Plan};

use crate::lab::Lab;

fn priors() -> Vec<f64> {
    (1..=90).map(|i| 0.06 * f64::from(i) / 90.0).collect()
}

const POSITIVES: [usize; 3] = [11, 70, 71];

fn holds_a_positive(pool: &[usize]) -> bool {
    pool.iter().any(|sample| POSITIVES.contains(sample))
}

/// The members of each pool that a stored campaign asks for, in order.
fn pools_of_a_stored_campaign(plan: &str) -> Vec<Vec<usize>> {
    let lab = Lab::new();
    let mut file = format!("[plan]\nseed = 7\n{plan}\n");
    for (id, prior) in priors().iter().enumerate() {
        file += &format!("[[samples]]\nid = \"{id}\"\nprior = {prior}\n");
    }
    lab.write("day.toml", file);
    let mut campaign = Campaign::start(lab.path("day.toml"), lab.path("day.db"), "kb").unwrap();
    let mut asked = Vec::new();
    loop {
        let mut results = Vec::new();
        for pool in campaign.next_pools().unwrap() {
            let members: Vec<usize> = pool.samples.iter().map(|id| id.parse().unwrap()).collect();
            let outcome = match holds_a_positive(&members) {
                true => Outcome::Positive,
                false => Outcome::Negative,
            };
            results.push((pool.id, outcome));
            asked.push(members);
        }
        if results.is_empty() {
            return asked;
        }
        campaign.record(results).unwrap();
    }
}

#[test]
fn a_plan_takes_the_same_tests_as_a_stored_campaign() {
    let usual = Limits::default;
    for (strategy, limits, keys) in [
        ("auto", usual(), ""),
        ("auto", usual().pools_per_sample(3), "pools_per_sample = 3"),
        ("nested", usual().max_rounds(5), "max_rounds = 5"),
        ("huffman", usual().max_aliquots(4), "max_aliquots = 4"),
        ("max-entropy", Limits::none(), "max_pool_size = \"none\""),
        ("coupon", usual().max_pool_size(12), "max_pool_size = 12"),
    ] {
        let plan = Plan::new(&priors(), strategy, limits).unwrap().with_seed(7);
        let mut asked = Vec::new();
        let played = plan.play(|pool| {
            asked.push(pool.to_vec());
            holds_a_positive(pool)
        });
        let stored = pools_of_a_stored_campaign(&format!("strategy = \"{strategy}\"\n{keys}"));
        assert_eq!(asked, stored, "{strategy}");
        assert_eq!(played.tests, stored.len());
        let found = (0..90).filter(|&sample| played.calls[sample] == Call::Positive);
        assert_eq!(found.collect::<Vec<_>>(), POSITIVES);
    }
}

#[test]
fn the_figures_are_those_worked_by_hand() {
    // The paper's uniform case: n = 1,000 and μ = 16.
    let plan = Plan::new(
        &[0.016; 1000],
        "dorfman",
        Limits::default().max_pool_size(8),
    )
    .unwrap();
    let entropy = -1000.0 * (0.016 * 0.016_f64.log2() + 0.984 * 0.984_f64.log2());
    let dorfman = 125.0 + 1000.0 * (1.0 - 0.984_f64.powi(8));
    let bounds = plan.bounds();
    for (figure, by_hand) in [
        (plan.entropy(), entropy),
        (plan.expected_tests(), dorfman),
        (bounds.theorem_1, 0.95 * entropy),
        (bounds.theorem_2, 2.0 * entropy + 96.0),
        (bounds.corollary_1, 3.0 * (entropy + 48.0)),
        (bounds.theorem_3.unwrap().round(), 1803.0),
    ] {
        assert!((figure - by_hand).abs() < 1e-6, "{figure} {by_hand}");
    }
    let risky = Plan::new(&[0.6], "auto", Limits::default()).unwrap();
    assert_eq!(
        (risky.bounds().theorem_3, risky.bounds().theorem_4),
        (None, None)
    );
}

#[test]
fn bad_priors_and_impossible_limits_are_errors() {
    let usual = Limits::default;
    for (priors, strategy, limits, cause) in [
        (&[][..], "auto", usual(), "no priors"),
        (&[0.1, f64::NAN], "auto", usual(), "priors[1]"),
        (&[-0.1], "auto", usual(), "priors[0]"),
        (&[1.5], "auto", usual(), "priors[0]"),
        (&[f64::INFINITY], "auto", usual(), "priors[0]"),
        (
            &[0.1],
            "laminar",
            usual(),
            "max-entropy, huffman, shannon-fano",
        ),
        (&[0.1], "auto", usual().max_pool_size(0), "max_pool_size"),
        (
            &[0.1],
            "coupon",
            usual().max_rounds(1),
            "no round for confirm",
        ),
        (
            &[0.1],
            "block",
            usual().pools_per_sample(1),
            "pools_per_sample",
        ),
    ] {
        let error = Plan::new(priors, strategy, limits).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn any_answers_at_all_bring_a_play_to_its_end() {
    let priors = [0.0, 1e-300, 0.01, 0.01, 0.02, 0.02, 0.03, 0.2, 0.5, 1.0];
    let strategies = "auto individual dorfman hierarchical nested overlap max-entropy huffman shannon-fano coupon block";
    for strategy in strategies.split(' ') {
        for limits in [
            Limits::none(),
            Limits::default().confirm_positives(false).max_rounds(1),
        ] {
            let plan = Plan::new(&priors, strategy, limits).unwrap();
            for period in 1..5 {
                let mut asked = 0;
                let played = plan.play(|pool| {
                    asked += 1;
                    (asked + pool.len()) % period == 0
                });
                assert_eq!(played.tests, asked);
                assert!(!played.calls.contains(&Call::Pending), "{strategy}");
            }
        }
    }
}
