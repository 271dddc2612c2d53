//! Raw settings become validated ones here, and only here.
//!
//! The campaign file, the flags, the `set` command and the log all carry [`Stated`] text.
//! [`KEYS`] says how each key is read, and feeds flags, help and suggestions.

mod keys;

use std::collections::BTreeMap;

pub(crate) use keys::{KEYS, Key, Section};

use super::text::{nearest, quoted};
use super::{
    Assay, CtRules, Decoder, Fill, Invalid, Layout, Limit, Limits, OnDiscordant, OnInvalid,
    PlateFormat, Probability, Quantity, StrategyName,
};

/// The settings that the user gave, as text. Whatever is absent takes its default.
pub(crate) type Stated = BTreeMap<String, String>;

/// The value that takes a setting back to its default.
pub(crate) const DEFAULT: &str = "default";

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Settings {
    stated: Stated,
    pub(crate) strategy: StrategyName,
    max_pool_size: Limit,
    max_rounds: Option<Limit>,
    pools_per_sample: Option<Limit>,
    max_aliquots: Limit,
    confirm_positives: bool,
    pub(crate) keep_apart_by: Option<String>,
    pub(crate) error_bound: f64,
    pub(crate) gamma: f64,
    pub(crate) delta: f64,
    pub(crate) tests: Option<usize>,
    pub(crate) decoder: Decoder,
    pub(crate) pre_partition: bool,
    pub(crate) skip_improbable: bool,
    pub(crate) on_invalid: OnInvalid,
    pub(crate) on_discordant: OnDiscordant,
    pub(crate) min_sensitivity: Option<Probability>,
    pub(crate) seed: Option<u64>,
    pub(crate) assay: Assay,
    pub(crate) price_per_test: Option<Quantity>,
    pub(crate) hours_per_run: Option<Quantity>,
    pub(crate) ct: CtRules,
    pub(crate) layout: Layout,
    pub(crate) rack_format: PlateFormat,
    pub(crate) pool_volume_ul: Option<Quantity>,
    pub(crate) min_volume_ul: Option<Quantity>,
    pub(crate) notice: Option<String>,
}

impl Default for Settings {
    /// Stored campaigns rely on these: changing one changes campaigns that are under way.
    fn default() -> Self {
        Self {
            stated: Stated::new(),
            strategy: StrategyName::Auto,
            max_pool_size: Limit::of(16),
            max_rounds: None,
            pools_per_sample: None,
            max_aliquots: Limit::NONE,
            confirm_positives: true,
            keep_apart_by: None,
            error_bound: 0.05,
            gamma: 0.5,
            delta: 0.5,
            tests: None,
            decoder: Decoder::Elimination,
            pre_partition: false,
            skip_improbable: false,
            on_invalid: OnInvalid::Repeat,
            on_discordant: OnDiscordant::Retest,
            min_sensitivity: None,
            seed: None,
            assay: Assay::PERFECT,
            price_per_test: None,
            hours_per_run: None,
            ct: CtRules::default(),
            layout: Layout {
                format: PlateFormat::Wells96,
                fill: Fill::Column,
                positive_controls: Vec::new(),
                negative_controls: Vec::new(),
                reserved: Vec::new(),
            },
            rack_format: PlateFormat::Wells96,
            pool_volume_ul: None,
            min_volume_ul: None,
            notice: None,
        }
    }
}

impl Settings {
    pub(crate) fn new(mut stated: Stated) -> Result<Self, Invalid> {
        let mut settings = Self::default();
        for (name, value) in &stated {
            Key::named(name)?.apply(&mut settings, value)?;
        }
        stated.retain(|_, value| value != DEFAULT);
        settings.stated = stated;
        settings.check()?;
        Ok(settings)
    }

    /// These settings with some keys changed.
    pub(crate) fn with<K: ToString, V: ToString>(
        &self,
        changes: impl IntoIterator<Item = (K, V)>,
    ) -> Result<Self, Invalid> {
        let mut stated = self.stated.clone();
        stated.extend(
            changes
                .into_iter()
                .map(|(key, value)| (key.to_string(), value.to_string())),
        );
        Self::new(stated)
    }

    pub(crate) fn stated(&self) -> &Stated {
        &self.stated
    }

    pub(crate) fn limits(&self) -> Limits {
        use StrategyName::{Auto, Hierarchical, Overlap};
        let usual_rounds = if matches!(self.strategy, Auto | Hierarchical | Overlap) {
            Limit::of(3)
        } else {
            Limit::NONE
        };
        let usual_pools = if self.strategy == Auto {
            Limit::of(1)
        } else {
            Limit::NONE
        };
        Limits {
            pool_size: self.max_pool_size,
            rounds: self.max_rounds.unwrap_or(usual_rounds),
            pools_per_sample: self.pools_per_sample.unwrap_or(usual_pools),
            aliquots: self.max_aliquots,
            confirm_positives: self.confirm_positives,
        }
    }

    /// Whether one round of overlapping pools is decoded, with no round after it.
    pub(crate) fn is_one_round_design(&self) -> bool {
        self.strategy.overlaps() && !self.confirm_positives && self.limits().rounds.get() == 1
    }

    /// The limits as people read them, each with whether it is only the default.
    pub(crate) fn limits_in_force(&self) -> Vec<(&'static str, String, bool)> {
        let limits = self.limits();
        let always = [
            ("max_pool_size", limits.pool_size.to_string()),
            ("max_rounds", limits.rounds.to_string()),
            ("pools_per_sample", limits.pools_per_sample.to_string()),
            ("max_aliquots", limits.aliquots.to_string()),
            ("confirm_positives", limits.confirm_positives.to_string()),
        ];
        let mut rows: Vec<_> = always
            .map(|(key, value)| (key, value, !self.stated.contains_key(key)))
            .into();
        for key in KEYS
            .iter()
            .filter(|key| key.shapes_plan() && !matches!(key.name, "strategy" | "seed"))
        {
            if let Some(value) = self
                .stated
                .get(key.name)
                .filter(|_| rows.iter().all(|row| row.0 != key.name))
            {
                rows.push((key.name, value.clone(), false));
            }
        }
        rows
    }

    fn check(&self) -> Result<(), Invalid> {
        self.layout.check()?;
        if self.assay.least_sensitivity() + self.assay.specificity.get() <= 1.0 {
            return Err(Invalid(
                "sensitivity and specificity add up to 1 or less: such an assay tells nothing"
                    .into(),
            ));
        }
        match (self.ct.cutoff, self.ct.grey_zone) {
            (Some(cutoff), Some(end)) if end <= cutoff => Err(Invalid(format!(
                "grey_zone {end} is where the zone ends, so it must be above ct_cutoff {cutoff}"
            ))),
            _ => Ok(()),
        }
    }
}

impl Key {
    pub(crate) fn named(name: &str) -> Result<&'static Self, Invalid> {
        KEYS.iter().find(|key| key.name == name).ok_or_else(|| {
            let advice = nearest(name, KEYS.iter().map(|key| key.name))
                .map(|near| format!(": did you mean {near}?"));
            Invalid(format!(
                "unknown setting {}{}",
                quoted(name),
                advice.unwrap_or_default()
            ))
        })
    }

    /// Checks one value by itself, so that an error can point at its line.
    pub(crate) fn check(&self, value: &str) -> Result<(), Invalid> {
        self.apply(&mut Settings::default(), value)
    }

    fn apply(&self, settings: &mut Settings, value: &str) -> Result<(), Invalid> {
        if value == DEFAULT {
            return Ok(());
        }
        (self.read)(settings, value).map_err(|why| Invalid(format!("{}: {why}", self.name)))
    }

    /// Whether a change to this key calls for a new plan.
    pub(crate) fn shapes_plan(&self) -> bool {
        self.section == Section::Plan
            || self.name.starts_with("sensitivity")
            || self.name == "specificity"
    }
}

#[cfg(test)]
impl Settings {
    /// From `key=value` pairs separated by spaces.
    pub(crate) fn of(pairs: &str) -> Self {
        Self::default()
            .with(
                pairs
                    .split_whitespace()
                    .map(|pair| pair.split_once('=').unwrap()),
            )
            .unwrap()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn defaults_follow_the_strategy() {
        let limits = |pairs| Settings::of(pairs).limits();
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
            let error = Settings::default().with([(key, value)]).unwrap_err().0;
            assert!(error.starts_with(key) && error.contains(value), "{error}");
        }
    }
}
