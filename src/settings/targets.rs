//! The settings of named targets. `targets` lists them, and a key such as `targets.flu.ct_cutoff`
//! outranks the plain `ct_cutoff` for that target.

use super::{BadSetting, KEYS, Key, Property, Section, Settings, Stated, has_property};
use crate::model::{Assay, BadValue, TargetName, Targets};

pub(super) const TARGETS: &str = "targets";

pub(crate) struct TargetKey {
    pub(crate) target: TargetName,
    pub(crate) key: &'static Key,
}

impl TargetKey {
    pub(crate) fn new(target: TargetName, key: &str) -> Result<Self, BadSetting> {
        let key = Key::named(key)?;
        if !key.may_differ_by_target() {
            return Err(BadSetting::SameForEveryTarget {
                key: key.name,
                section: key.section,
            });
        }
        Ok(Self { target, key })
    }

    /// As [`Stated`] has it.
    pub(crate) fn name(&self) -> String {
        format!("{TARGETS}.{}.{}", self.target, self.key.name)
    }
}

impl Key {
    pub(crate) fn may_differ_by_target(&self) -> bool {
        self.section == Section::Assay && !self.has(Property::OfTheRun)
    }
}

/// Into the target and the plain key.
fn split(name: &str) -> Option<(&str, &str)> {
    name.strip_prefix(TARGETS)?
        .strip_prefix('.')?
        .split_once('.')
}

pub(super) fn concerns_them(name: &str) -> bool {
    name == TARGETS || split(name).is_some()
}

pub(super) fn plain_key(name: &str) -> &str {
    split(name).map_or(name, |(_, key)| key)
}

/// Makes these the targets, and drops what was stated of any others.
pub(crate) fn name_targets(stated: &mut Stated, targets: &Targets) {
    stated.retain(|name, _| match split(name) {
        Some((target, _)) => targets.find(target).is_some(),
        None => !(targets.are_several() && has_property(name, Property::OfOneTarget)),
    });
    let names: Vec<String> = targets.named().map(|(_, name)| name.to_string()).collect();
    stated.insert(TARGETS.into(), names.join(","));
}

/// Reads the list, and spells each target's keys as it does. An only target's become plain ones.
pub(super) fn settle_names(stated: &mut Stated) -> Result<Targets, BadSetting> {
    let bad_list = |why: BadValue| BadSetting::Value { key: TARGETS, why };
    let targets: Targets = match stated.get(TARGETS) {
        Some(list) => list.parse().map_err(bad_list)?,
        None => Targets::default(),
    };
    let mut respelt = Stated::new();
    for (name, value) in stated.clone() {
        let Some((target, key)) = split(&name) else {
            continue;
        };
        // A key may be spelt as its flag is, which turns each - of a name into _.
        let is_meant = |known: &TargetName| {
            known.is(target)
                || known
                    .as_str()
                    .replace('-', "_")
                    .eq_ignore_ascii_case(target)
        };
        let Some(target) = targets.named().map(|(_, known)| known).find(is_meant) else {
            return Err(bad_list(targets.unknown(target)));
        };
        let key = TargetKey::new(target, key)?;
        let spelling = if targets.are_several() {
            key.name()
        } else {
            key.key.name.to_owned()
        };
        if spelling != name {
            stated.remove(&name);
            respelt.insert(spelling, value);
        }
    }
    stated.extend(respelt);
    Ok(targets)
}

impl Settings {
    /// Works out each target's assay and Ct rules, and checks them.
    pub(super) fn give_each_target_its_own(&mut self) -> Result<(), BadSetting> {
        let targets = self.protocol.targets.clone();
        if !targets.are_several() {
            if let Some((_, name)) = targets.named().next() {
                self.read_by_name_unless_told(name);
            }
            return self.settle_the_assay();
        }
        let mut unshared = KEYS.iter().filter(|key| key.has(Property::OfOneTarget));
        if let Some(key) = unshared.find(|key| self.stated.contains_key(key.name)) {
            return Err(BadSetting::BelongsToATarget(key.name));
        }
        for (_, name) in targets.named() {
            let own = self.as_seen_by(name).map_err(|why| {
                let why = Box::new(why);
                BadSetting::OfTarget { name, why }
            })?;
            self.protocol.target_assays.push(own.protocol.assay);
            self.target_ct.push(own.ct);
        }
        self.protocol.assay = Assay::of_any_target(&self.protocol.target_assays);
        self.share_the_internal_control();
        Ok(())
    }

    fn as_seen_by(&self, target: TargetName) -> Result<Self, BadSetting> {
        let mut own = self.clone();
        for (name, value) in &self.stated {
            if let Some((of, key)) = split(name)
                && target.is(of)
            {
                Key::named(key)?.apply(&mut own, value)?;
            }
        }
        own.read_by_name_unless_told(target);
        own.settle_the_assay()?;
        Ok(own)
    }

    fn read_by_name_unless_told(&mut self, name: TargetName) {
        if self.ct.wanted_channels().is_empty() {
            self.ct.target = Some(name.to_string());
        }
    }

    /// It vouches for the whole well, even if it is stated for one target.
    fn share_the_internal_control(&mut self) {
        let mut all = self.target_ct.iter();
        let Some(stated) = all.find(|rules| rules.internal_control.is_some()).cloned() else {
            return;
        };
        for rules in &mut self.target_ct {
            if rules.internal_control.is_none() {
                rules.internal_control.clone_from(&stated.internal_control);
                rules.control_cutoff = rules.control_cutoff.or(stated.control_cutoff);
            }
        }
    }
}
