use super::*;

impl Settings {
    /// From `key=value` pairs separated by spaces.
    pub(crate) fn of(pairs: &str) -> Self {
        let pairs = pairs
            .split_whitespace()
            .map(|pair| pair.split_once('=').unwrap());
        Self::new(
            pairs
                .map(|(key, value)| (key.into(), value.into()))
                .collect(),
        )
        .unwrap()
    }
}

#[test]
fn defaults_follow_the_strategy() {
    let limits = |pairs| Settings::of(pairs).protocol.limits;
    assert_eq!(
        (limits("").rounds.get(), limits("").pools_per_sample.get()),
        (3, 1)
    );
    assert_eq!(limits("strategy=overlap").pools_per_sample, Limit::NONE);
    assert_eq!(limits("strategy=huffman").rounds, Limit::NONE);
    assert_eq!(limits("max_rounds=none").rounds, Limit::NONE);
    assert_eq!(
        Settings::of("max_rounds=7")
            .with([("max_rounds", "default")])
            .unwrap(),
        Settings::default()
    );
}

#[test]
fn a_bad_value_is_refused_by_name() {
    for (key, value) in [
        ("max_pool_size", "0"),
        ("gamma", "1"),
        ("error_bound", "0"),
        ("strategy", "best"),
    ] {
        let error = Settings::default()
            .with([(key, value)])
            .unwrap_err()
            .to_string();
        assert!(error.starts_with(key) && error.contains(value), "{error}");
    }
}

#[test]
fn what_calls_depend_on_changes_the_plan_and_bench_details_do_not() {
    let replans = |key: &str| changes_the_plan(&[(key.to_owned(), DEFAULT.to_owned())].into());
    for key in [
        "strategy",
        "seed",
        "max_rounds",
        "specificity",
        "sensitivity_by_pool_size",
    ] {
        assert!(replans(key), "{key}");
    }
    for key in ["ct_cutoff", "price_per_test", "pool_volume_ul", "notice"] {
        assert!(!replans(key), "{key}");
    }
}

#[test]
fn every_default_that_the_manual_shows_can_be_typed_and_changes_nothing() {
    let mut tried = Vec::new();
    for row in include_str!("../../docs/campaign-file.md").lines() {
        let cells: Vec<&str> = row.split('|').map(str::trim).collect();
        let ["", keys, defaults, _, ""] = cells[..] else {
            continue;
        };
        let values: Vec<&str> = defaults.split(", ").collect();
        let is_a_value = |value: &&str| !value.is_empty() && !value.contains([' ', '[']);
        if !keys.starts_with('`') || !values.iter().all(is_a_value) || keys.contains('[') {
            continue;
        }
        for (key, value) in keys.split(", ").zip(values.iter().cycle()) {
            let (key, value) = (key.trim_matches('`'), value.trim_matches('`'));
            let mut typed = Settings::default().with([(key, value)]).unwrap();
            typed.stated.clear();
            // Stating these is what makes them count, whatever the value.
            if !["positive_ct_mean", "channels_needed", "echo_drop_nl"].contains(&key) {
                assert_eq!(typed, Settings::default(), "{key} = {value}");
            }
            tried.push(key);
        }
    }
    for key in ["keep_together_by", "negative_controls", "accept_checks"] {
        assert!(tried.contains(&key), "{key}");
    }
}

#[test]
fn asking_for_laminar_names_the_three() {
    let refusal = Settings::default().with([("strategy", "Laminar")]);
    let message = refusal.unwrap_err().to_string();
    assert!(message.ends_with("one of max-entropy, huffman, shannon-fano"));
}
