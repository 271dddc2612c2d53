//! The keys of a campaign file, and advice for one that is out of place or misspelt.

use crate::model::text::{nearest, quoted};
use crate::settings::KEYS;

pub(super) const TOP_KEYS: [&str; 14] = [
    "name",
    "default_prior",
    "priors_from",
    "samples_file",
    "targets",
    "groups",
    "samples",
    "plan",
    "assay",
    "bench",
    "sheet",
    "opentrons",
    "report",
    "release",
];
pub(super) const SAMPLE_KEYS: [&str; 7] = [
    "id",
    "prior",
    "group",
    "rack",
    "position",
    "tags",
    "test_alone",
];

/// TOML takes these for part of a section if they are written below its heading.
const ABOVE_SECTIONS: [&str; 4] = ["name", "default_prior", "priors_from", "samples_file"];

/// `known` are the keys allowed where `name` stands.
pub(super) fn unknown_key(name: &str, known: &[&str]) -> String {
    let advice = if let Some(setting) = KEYS.iter().find(|key| key.name_in_its_section() == name) {
        format!("it belongs under [{}]", setting.section)
    } else if ABOVE_SECTIONS.contains(&name) {
        "it belongs at the top, above every [section]".to_owned()
    } else if let Some(near) = nearest(name, known.iter().copied()) {
        format!("did you mean {near}?")
    } else {
        format!("the keys here are {}", known.join(", "))
    };
    format!("unknown key {}: {advice}", quoted(name))
}
