//! The `[[samples]]` that a campaign file lists itself.

use std::collections::BTreeMap;

use toml::de::DeTable;

use super::document::{Document, Entry, Value};
use super::keys::{SAMPLE_KEYS, unknown_key};
use super::pieces::Piece;
use super::targets::read_prior;
use crate::import::sheet::{Priors, Risk, Roster, Traits};
use crate::model::text::printable;
use crate::model::{Sample, SampleId};

/// Those in `top`, and then those in the `pieces` that were cut out of it.
pub(super) fn read<'t>(
    document: &mut Document<'t>,
    top: &DeTable,
    pieces: &[Piece<'t>],
    priors: &Priors,
) -> Vec<Sample> {
    let mut roster = Roster::by("line");
    read_list(document, top, priors, &mut roster);
    for piece in pieces {
        let table = document.turn_to(piece);
        read_list(document, &table, priors, &mut roster);
    }
    roster.into_samples()
}

fn read_list(document: &mut Document, top: &DeTable, priors: &Priors, roster: &mut Roster) {
    let Some(list) = top.get("samples") else {
        return;
    };
    for table in document.list("samples", list) {
        if let Some((sample, line)) = read_sample(document, table, priors) {
            document.problems.check(line, roster.add(sample, line));
        }
    }
}

/// The sample, and the line of its id.
fn read_sample(document: &mut Document, table: &Value, priors: &Priors) -> Option<(Sample, usize)> {
    let fields = Fields::read(document, table);
    let Some(id) = fields.get("id") else {
        document.fault(
            table,
            "the sample has no id: add one, such as id = \"S001\"",
        );
        return None;
    };
    let line = document.line(id);

    // Every field is read before any `?`, so that all the sample's mistakes are noted.
    let id = read_id(document, id);
    let own_prior = fields
        .get("prior")
        .and_then(|value| read_prior(document, "prior", value, &priors.targets));
    let group = fields
        .get("group")
        .and_then(|value| document.text("group", value));
    let position = fields
        .get("position")
        .and_then(|value| document.parsed("position", value));
    let test_alone = fields
        .get("test_alone")
        .and_then(|value| document.switch("test_alone", value));
    let tags = fields.get("tags").map(|value| read_tags(document, value));
    let rack = fields
        .get("rack")
        .and_then(|value| document.scalar("rack", value));

    // A bad prior is noted already, and is not to be called missing as well.
    if fields.get("prior").is_some() && own_prior.is_none() {
        return None;
    }
    let group_line = document.line(fields.get("group").unwrap_or(table));
    let tags = tags.unwrap_or_default();
    let traits = Traits {
        group,
        rack: rack.as_deref(),
        tags: &tags,
    };
    let own = priors.own_or_learnt(own_prior.unwrap_or_default(), traits);
    let risk = own.and_then(|own| priors.resolve(&own, group));
    let Risk { priors, group } = document.problems.check(group_line, risk)?;

    let mut sample = Sample::new(id?, priors).with_tags(tags);
    sample.group = group;
    sample.rack = rack;
    sample.position = position;
    sample.test_alone = test_alone.unwrap_or(false);
    Some((sample, line))
}

/// One sample's keys and values.
struct Fields<'v, 'a> {
    entries: Vec<Entry<'v, 'a>>,
}

impl<'v, 'a> Fields<'v, 'a> {
    /// Notes each unknown key.
    fn read(document: &mut Document, table: &'v Value<'a>) -> Self {
        let entries = document.entries("each of samples", table);
        for (key, _) in &entries {
            let name = key.get_ref().as_ref();
            if !SAMPLE_KEYS.contains(&name) {
                document.fault(key, unknown_key(name, &SAMPLE_KEYS));
            }
        }
        Self { entries }
    }

    fn get(&self, name: &str) -> Option<&'v Value<'a>> {
        let (_, value) = self.entries.iter().find(|(key, _)| key.get_ref() == name)?;
        Some(value)
    }
}

fn read_id(document: &mut Document, value: &Value) -> Option<SampleId> {
    let line = document.line(value);
    let text = document.text("id", value)?;
    document.problems.check(line, text.parse())
}

fn read_tags(document: &mut Document, table: &Value) -> BTreeMap<String, String> {
    let mut tags = BTreeMap::new();
    for (key, value) in document.entries("tags", table) {
        let name = key.get_ref();
        if let Some(text) = document.scalar(&printable(name), value) {
            tags.insert(name.to_string(), text);
        }
    }
    tags
}
