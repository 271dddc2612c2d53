//! Raw settings become validated ones here, and only here.
//!
//! The campaign file, the flags, the `set` command and the log all carry [`Stated`] text. [`KEYS`]
//! says how each key is read and whether it changes the plan, and feeds flags, help and suggestions.

mod keys;
mod targets;
mod values;

use std::collections::BTreeMap;

pub(crate) use keys::{KEYS, Key, Property, Section, Topic};
pub(crate) use targets::{TargetKey, name_targets};

use self::targets::TARGETS;

use crate::model::text::{could_run, nearest, quoted};
use crate::model::{
    Assay, BadLayout, BadValue, Call, Check, CtRules, Decoder, ExportColumns, Fill, LabWords,
    LaidOutBy, Layout, Limit, Limits, OnDiscordant, OnInvalid, Opentrons, OwnCts, PlateFormat,
    PoolBy, Probability, Protocol, Quantity, RackFormat, ReleaseColumns, ReleaseWords, Review,
    Target, TargetName, Targets, Word,
};
use crate::strategy::StrategyName;

/// The settings that the user gave, as text. Whatever is absent takes its default.
pub(crate) type Stated = BTreeMap<String, String>;

pub(crate) const USUAL_RUN_COST: f64 = 2.0;

/// The value that takes a setting back to its default.
const DEFAULT: &str = "default";

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum BadSetting {
    #[error("unknown setting {}", quoted(.0))]
    Unknown(String),
    #[error("unknown setting {}: did you mean {near}?", quoted(.name))]
    Misspelt { name: String, near: &'static str },
    #[error("{key}: {why}")]
    Value { key: &'static str, why: BadValue },
    #[error(transparent)]
    Layout(#[from] BadLayout),
    #[error("sensitivity and specificity add up to 1 or less: such an assay tells nothing")]
    UselessAssay,
    #[error("grey_zone {end} is where the zone ends, so it must be above ct_cutoff {cutoff}")]
    GreyZone { end: Quantity, cutoff: Quantity },
    #[error("channels_needed is {0}, but fewer channels are named: no pool could be positive")]
    TooFewChannels(usize),
    #[error("a pool_volume_ul of {volume} would overflow a well_capacity_ul of {capacity}")]
    Overflow {
        volume: Quantity,
        capacity: Quantity,
    },
    #[error("min_volume_ul {least} is above max_transfer_ul {most}, so nothing could be pipetted")]
    NoTransferFits { least: Quantity, most: Quantity },
    #[error("{0} belongs to one target: put it under [targets.NAME], or set targets.NAME.{0}")]
    BelongsToATarget(&'static str),
    #[error("{key} is the same for every target: put it under [{section}]")]
    SameForEveryTarget { key: &'static str, section: Section },
    #[error("a campaign's targets are those of its file, and cannot be changed")]
    TargetsAreFixed,
    #[error("a spreadsheet would run {} as a formula, and a release cannot alter the lab's words: choose another", quoted(.0))]
    Formula(String),
    #[error("{name}: {why}")]
    OfTarget { name: TargetName, why: Box<Self> },
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Settings {
    stated: Stated,
    pub(crate) strategy: StrategyName,
    pub(crate) protocol: Protocol,
    pub(crate) seed: Option<u64>,
    pub(crate) price_per_test: Option<Quantity>,
    pub(crate) hours_per_run: Option<Quantity>,
    ct: CtRules,
    /// Empty if there is only one target.
    target_ct: Vec<CtRules>,
    pub(crate) words: LabWords,
    /// Columns and channels that do not bear on results.
    pub(crate) ignored: Vec<String>,
    pub(crate) export_columns: ExportColumns,
    pub(crate) id_column: Option<String>,
    pub(crate) laid_out_by: LaidOutBy,
    pub(crate) layout: Layout,
    pub(crate) rack_format: Option<RackFormat>,
    pub(crate) max_transfer_ul: Option<Quantity>,
    pub(crate) well_capacity_ul: Option<Quantity>,
    pub(crate) echo_drop_nl: Option<Quantity>,
    pub(crate) opentrons: Opentrons,
    pub(crate) pool_volume_ul: Option<Quantity>,
    pub(crate) min_volume_ul: Option<Quantity>,
    pub(crate) accepted_checks: Vec<Check>,
    pub(crate) notice: Option<String>,
    pub(crate) lab: Option<String>,
    pub(crate) review: Option<Review>,
    pub(crate) release_columns: Option<ReleaseColumns>,
    pub(crate) release_words: ReleaseWords,
}

/// A limit or rule as people read it.
pub(crate) struct InForce {
    pub(crate) key: String,
    pub(crate) value: String,
    pub(crate) is_default: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self::defaults_for(StrategyName::Auto)
    }
}

impl Settings {
    /// Stored campaigns rely on these: changing one changes campaigns that are under way.
    fn defaults_for(strategy: StrategyName) -> Self {
        let (rounds, pools_per_sample) = match strategy {
            // What a lab can do by hand in a day or two.
            StrategyName::Auto => (Limit::of(3), Limit::of(1)),
            StrategyName::Named(strategy) => (strategy.usual_rounds, Limit::NONE),
        };
        Self {
            stated: Stated::new(),
            strategy,
            protocol: Protocol {
                limits: Limits {
                    pool_size: Limit::of(16),
                    rounds,
                    pools_per_sample,
                    aliquots: Limit::NONE,
                    confirm_positives: true,
                },
                targets: Targets::default(),
                assay: Assay::PERFECT,
                target_assays: Vec::new(),
                keep_apart_by: None,
                keep_together_by: None,
                pool_by: PoolBy::Risk,
                pooled_at_collection: false,
                neighbour_likeness: Probability::ZERO,
                use_ct: false,
                error_bound: const { Probability::constant(0.05) },
                gamma: Probability::HALF,
                delta: 0.5,
                tests: None,
                decoder: Decoder::Elimination,
                pre_partition: false,
                skip_improbable: false,
                on_invalid: OnInvalid::Repeat,
                on_discordant: OnDiscordant::Retest,
                min_sensitivity: None,
                run_cost: USUAL_RUN_COST,
                size_column: None,
                is_left_to_auto: strategy == StrategyName::Auto,
                is_one_round_design: false,
            },
            seed: None,
            price_per_test: None,
            hours_per_run: None,
            ct: CtRules::default(),
            target_ct: Vec::new(),
            words: LabWords::default(),
            ignored: Vec::new(),
            export_columns: ExportColumns::default(),
            id_column: None,
            laid_out_by: LaidOutBy::Poolwise,
            layout: Layout {
                format: PlateFormat::Wells96,
                fill: Fill::Column,
                positive_controls: Vec::new(),
                negative_controls: Vec::new(),
                reserved: Vec::new(),
            },
            rack_format: None,
            max_transfer_ul: None,
            well_capacity_ul: None,
            echo_drop_nl: None,
            opentrons: Opentrons::default(),
            pool_volume_ul: None,
            min_volume_ul: None,
            accepted_checks: Vec::new(),
            notice: None,
            lab: None,
            review: None,
            release_columns: None,
            release_words: ReleaseWords::default(),
        }
    }

    pub(crate) fn new(mut stated: Stated) -> Result<Self, BadSetting> {
        // The defaults depend on the strategy. A name that is none is refused with the other keys.
        let strategy = stated.get("strategy").and_then(|name| name.parse().ok());
        let mut settings = Self::defaults_for(strategy.unwrap_or(StrategyName::Auto));
        settings.protocol.targets = targets::settle_names(&mut stated)?;
        for (name, value) in stated
            .iter()
            .filter(|(name, _)| !targets::concerns_them(name))
        {
            Key::named(name)?.apply(&mut settings, value)?;
        }
        stated.retain(|_, value| value != DEFAULT);
        settings.stated = stated;
        if settings.protocol.pooled_at_collection && !settings.stated.contains_key("pool_by") {
            settings.protocol.pool_by = PoolBy::Sheet;
        }
        // A lab that lifts the limit on rounds means one test at a time.
        let has_lifted_the_rounds = settings.stated.contains_key("max_rounds")
            && settings.protocol.limits.rounds == Limit::NONE;
        if has_lifted_the_rounds && !settings.stated.contains_key("run_cost") {
            settings.protocol.run_cost = 0.0;
        }
        let limits = &mut settings.protocol.limits;
        // Rows that are pools already are tested as they are.
        if settings.protocol.size_column.is_some() {
            limits.pool_size = Limit::of(1);
        }
        if settings.protocol.pool_by == PoolBy::Array
            && !settings.stated.contains_key("pools_per_sample")
        {
            limits.pools_per_sample = limits.pools_per_sample.max(Limit::of(2));
        }
        settings.protocol.is_one_round_design =
            settings.strategy.overlaps() && !limits.confirm_positives && limits.rounds.get() == 1;
        settings.layout.check()?;
        settings.check_volumes()?;
        settings.give_each_target_its_own()?;
        Ok(settings)
    }

    /// These settings with some keys changed.
    pub(crate) fn with<K: ToString, V: ToString>(
        &self,
        changes: impl IntoIterator<Item = (K, V)>,
    ) -> Result<Self, BadSetting> {
        let stated = self.stated_with(changes);
        if stated.get(TARGETS) != self.stated.get(TARGETS) {
            return Err(BadSetting::TargetsAreFixed);
        }
        Self::new(stated)
    }

    /// The same, while the targets can still be named.
    pub(crate) fn before_the_start<K: ToString, V: ToString>(
        &self,
        changes: impl IntoIterator<Item = (K, V)>,
    ) -> Result<Self, BadSetting> {
        Self::new(self.stated_with(changes))
    }

    fn stated_with<K: ToString, V: ToString>(
        &self,
        changes: impl IntoIterator<Item = (K, V)>,
    ) -> Stated {
        let mut stated = self.stated.clone();
        for (key, value) in changes {
            stated.insert(key.to_string(), value.to_string());
        }
        stated
    }

    /// One that is stated already stands.
    pub(crate) fn with_learnt_likeness(&self, likeness: Option<f64>) -> Result<Self, BadSetting> {
        const KEY: &str = "neighbour_likeness";
        self.with(
            likeness
                .filter(|_| !self.stated.contains_key(KEY))
                .map(|likeness| (KEY, likeness)),
        )
    }

    pub(crate) fn stated(&self) -> &Stated {
        &self.stated
    }

    pub(crate) fn ct_rules(&self, target: Target) -> &CtRules {
        self.target_ct.get(target.index()).unwrap_or(&self.ct)
    }

    /// Each target's.
    pub(crate) fn all_ct_rules(&self) -> impl Iterator<Item = &CtRules> + Clone {
        let targets = self.protocol.targets.all();
        targets.map(|target| self.ct_rules(target))
    }

    /// Whether the lab has said what to read in an export.
    pub(crate) fn names_a_channel(&self) -> bool {
        self.all_ct_rules()
            .any(|rules| !rules.wanted_channels().is_empty())
    }

    /// The keys by which exports are read, for the log.
    pub(crate) fn stated_ct_rule(&self) -> Stated {
        let mut rule = self.stated.clone();
        rule.retain(|name, _| has_property(name, Property::Reads));
        rule
    }

    pub(crate) fn states_sensitivity(&self) -> bool {
        let mut keys = self.stated.keys().map(|name| targets::plain_key(name));
        keys.any(|key| matches!(key, "sensitivity" | "sensitivity_by_pool_size"))
    }

    /// The same settings, but for an assay that never errs.
    pub(crate) fn with_a_perfect_assay(&self) -> Result<Self, BadSetting> {
        let mut stated = self.stated.clone();
        stated.retain(|name, _| !has_property(name, Property::OfErrors));
        Self::new(stated)
    }

    /// The five limits, and then whatever else the lab has stated that bears on the plan.
    pub(crate) fn limits_in_force(&self) -> Vec<InForce> {
        let limits = self.protocol.limits;
        let mut rows = Vec::new();
        for (key, value) in [
            ("max_pool_size", limits.pool_size.to_string()),
            ("max_rounds", limits.rounds.to_string()),
            ("pools_per_sample", limits.pools_per_sample.to_string()),
            ("max_aliquots", limits.aliquots.to_string()),
            ("confirm_positives", limits.confirm_positives.to_string()),
        ] {
            let is_default = !self.stated.contains_key(key);
            rows.push(InForce {
                key: key.into(),
                value,
                is_default,
            });
        }
        for key in KEYS.iter().filter(|key| key.has(Property::Plans)) {
            let is_shown_elsewhere = matches!(key.name, "strategy" | "seed")
                || rows.iter().any(|row| row.key == key.name);
            if let Some(value) = self.stated.get(key.name)
                && !is_shown_elsewhere
            {
                rows.push(InForce {
                    key: key.name.into(),
                    value: value.clone(),
                    is_default: false,
                });
            }
        }
        for (name, value) in &self.stated {
            if targets::concerns_them(name) && has_property(name, Property::Plans) {
                rows.push(InForce {
                    key: name.clone(),
                    value: value.clone(),
                    is_default: false,
                });
            }
        }
        // The whole list would fill the screen.
        for row in rows
            .iter_mut()
            .filter(|row| row.key.ends_with("positive_cts"))
        {
            if let Ok(cts) = row.value.parse::<OwnCts>() {
                row.value = format!("{} listed, with a mean of {:.1}", cts.len(), cts.mean());
            }
        }
        rows
    }

    /// It is no part of [`Self::new`], since a campaign that has stored such a word must still open.
    fn check_what_goes_out(&self) -> Result<(), BadSetting> {
        let words = Call::ALL.iter().map(|&call| self.release_words.of(call));
        let columns = self.release_columns.iter().flat_map(ReleaseColumns::iter);
        match words
            .chain(columns.map(|(heading, _)| heading))
            .find(|text| could_run(text))
        {
            Some(formula) => Err(BadSetting::Formula(formula.into())),
            None => Ok(()),
        }
    }

    fn check_volumes(&self) -> Result<(), BadSetting> {
        if let (Some(volume), Some(capacity)) = (self.pool_volume_ul, self.well_capacity_ul)
            && volume > capacity
        {
            return Err(BadSetting::Overflow { volume, capacity });
        }
        if let (Some(least), Some(most)) = (self.min_volume_ul, self.max_transfer_ul)
            && least > most
        {
            return Err(BadSetting::NoTransferFits { least, most });
        }
        Ok(())
    }

    /// Gives the assay its cut-off, and checks both.
    fn settle_the_assay(&mut self) -> Result<(), BadSetting> {
        self.protocol.assay.cutoff = self.ct.as_cutoff();
        self.protocol.assay.settle_its_cts();
        let assay = &self.protocol.assay;
        if assay.least_sensitivity() + assay.specificity.get() <= 1.0 {
            return Err(BadSetting::UselessAssay);
        }
        if let Some(needed) = self.ct.channels_needed
            && needed > self.ct.channels.len().max(1)
        {
            return Err(BadSetting::TooFewChannels(needed));
        }
        match (self.ct.cutoff, self.ct.grey_zone) {
            (Some(cutoff), Some(end)) if end <= cutoff => Err(BadSetting::GreyZone { end, cutoff }),
            _ => Ok(()),
        }
    }
}

/// Whether any of these changes calls for a new plan.
pub(crate) fn changes_the_plan(changes: &Stated) -> bool {
    changes
        .keys()
        .any(|name| has_property(name, Property::Plans))
}

/// The name may be of one target's key. A name that is no setting's has no property.
pub(crate) fn has_property(name: &str, property: Property) -> bool {
    Key::named(targets::plain_key(name)).is_ok_and(|key| key.has(property))
}

/// A setting's key may be typed as its flag is spelt, and in capitals.
pub(crate) fn key_as_typed(key: &str) -> String {
    key.trim().to_ascii_lowercase().replace('-', "_")
}

/// What one answer to a question stands for.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Answer {
    pub(crate) words: String,
    pub(crate) settings: Stated,
}

impl Answer {
    pub(crate) fn new(words: impl Into<String>, settings: &[(&str, &str)]) -> Self {
        let settings = settings
            .iter()
            .map(|&(key, value)| (key.into(), value.into()));
        Self {
            words: words.into(),
            settings: settings.collect(),
        }
    }

    /// Its settings, with each list that adds up following on from what is `stated`.
    pub(crate) fn added_to(&self, stated: &Stated) -> Stated {
        let mut changes = self.settings.clone();
        for (key, value) in &mut changes {
            if let Some(earlier) = stated
                .get(key)
                .filter(|_| has_property(key, Property::AddsUp))
            {
                *value = format!("{earlier}, {value}");
            }
        }
        changes
    }
}

impl Key {
    pub(crate) fn named(name: &str) -> Result<&'static Self, BadSetting> {
        if let Some(key) = KEYS.iter().find(|key| key.name == name) {
            return Ok(key);
        }
        let name = name.to_owned();
        Err(match nearest(&name, KEYS.iter().map(|key| key.name)) {
            Some(near) => BadSetting::Misspelt { name, near },
            None => BadSetting::Unknown(name),
        })
    }

    /// Under its section in a file. Elsewhere `release_words` must differ from the assay's `words`.
    pub(crate) fn name_in_its_section(&self) -> &'static str {
        self.name.strip_prefix("release_").unwrap_or(self.name)
    }

    /// Checks one value by itself, so that an error can point at its line.
    pub(crate) fn check(&self, value: &str) -> Result<(), BadSetting> {
        let mut settings = Settings::default();
        self.apply(&mut settings, value)?;
        settings.check_what_goes_out()
    }

    fn apply(&self, settings: &mut Settings, value: &str) -> Result<(), BadSetting> {
        if value == DEFAULT {
            return Ok(());
        }
        let key = self.name;
        (self.read)(settings, value).map_err(|why| BadSetting::Value { key, why })
    }
}

#[cfg(test)]
mod tests;
