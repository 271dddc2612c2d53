//! The `[targets.NAME]` sections, and the priors that name a target.

use super::document::{self, Document, Value};
use super::keys::unknown_key;
use crate::import::sheet::Priors;
use crate::model::{StatedPrior, TargetName, Targets};
use crate::settings::{BadSetting, KEYS, Stated, TargetKey, name_targets};

/// These targets take the place of any that the lab file names.
pub(super) fn read(
    document: &mut Document,
    table: &Value,
    priors: &mut Priors,
    stated: &mut Stated,
) {
    let mut targets = Targets::default();
    let mut sections = Vec::new();
    for (key, section) in document.entries("targets", table) {
        match key
            .get_ref()
            .parse()
            .and_then(|name| targets.add(name).map(|()| name))
        {
            Ok(name) => sections.push((name, section)),
            Err(why) => document.fault(key, why),
        }
    }
    if !targets.are_named() {
        return;
    }
    name_targets(stated, &targets);
    priors.targets = targets;
    for (name, section) in sections {
        read_section(document, name, section, priors, stated);
    }
}

fn read_section(
    document: &mut Document,
    target: TargetName,
    section: &Value,
    priors: &mut Priors,
    stated: &mut Stated,
) {
    for (name, value) in document.entries(&format!("targets.{target}"), section) {
        if name.get_ref() == "default_prior" {
            if let Some(prior) = document.parsed("default_prior", value) {
                priors
                    .default
                    .overrule_with(&StatedPrior::of_target(target, prior));
            }
            continue;
        }
        let text = document::as_setting(value);
        match TargetKey::new(target, name.get_ref()) {
            Ok(own) => match own.key.check(&text) {
                Ok(()) => stated.extend([(own.name(), text)]),
                Err(why) => document.fault(value, why),
            },
            Err(why @ BadSetting::SameForEveryTarget { .. }) => document.fault(name, why),
            Err(_) => document.fault(name, unknown_key(name.get_ref(), &keys_of_a_target())),
        }
    }
}

fn keys_of_a_target() -> Vec<&'static str> {
    let settings = KEYS
        .iter()
        .filter(|key| key.may_differ_by_target())
        .map(|key| key.name);
    std::iter::once("default_prior").chain(settings).collect()
}

/// A number, or a table such as `{ flu = 0.05, rsv = 0.01 }`. `None` if it has a mistake.
pub(super) fn read_prior(
    document: &mut Document,
    what: &str,
    value: &Value,
    targets: &Targets,
) -> Option<StatedPrior> {
    let Some(table) = value.get_ref().as_table() else {
        return Some(StatedPrior::from(Some(document.parsed(what, value)?)));
    };
    let mut stated = StatedPrior::default();
    let mut is_sound = true;
    for (key, figure) in table {
        let name = targets
            .named()
            .map(|(_, name)| name)
            .find(|name| name.is(key.get_ref()));
        if name.is_none() {
            document.fault(key, format!("{what} {}", targets.unknown(key.get_ref())));
        }
        match name.zip(document.parsed(what, figure)) {
            Some((name, prior)) => stated.overrule_with(&StatedPrior::of_target(name, prior)),
            None => is_sound = false,
        }
    }
    is_sound.then_some(stated)
}
