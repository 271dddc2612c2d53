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
