//! The TOML campaign file. Every error gives its line, its value and the fix.

mod document;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use anyhow::Result;

use self::document::{Document, Value};
use super::Input;
use super::sheet::{self, Priors, Roster};
use crate::model::settings::{KEYS, Section};
use crate::model::text::{Word, nearest, printable, quoted};
use crate::model::{Probability, Sample, SampleId, Settings, Stated};

const TOP_KEYS: [&str; 9] = [
    "name",
    "default_prior",
    "samples_file",
    "groups",
    "samples",
    "plan",
    "assay",
    "bench",
    "report",
];
const SAMPLE_KEYS: [&str; 7] = [
    "id",
    "prior",
    "group",
    "rack",
    "position",
    "tags",
    "test_alone",
];

/// The name, the settings and the samples. `default_prior` overrides the file's.
pub(super) fn read(
    input: &mut Input,
    default_prior: Option<Probability>,
) -> Result<(Option<String>, Settings, Vec<Sample>)> {
    let text = input.text()?;
    let (mut document, top) = Document::parse(&text);
    let (mut name, mut sheet, mut stated, mut priors) =
        (None, None, Stated::new(), Priors::default());
    for (key, value) in top.iter().filter(|entry| entry.0.get_ref() != "samples") {
        match key.get_ref().as_ref() {
            "name" => {
                name = document
                    .text("name", value)
                    .filter(|name| !name.trim().is_empty())
                    .map(str::to_owned)
            }
            "samples_file" => sheet = document.text("samples_file", value),
            "default_prior" => priors.default = document.parsed("default_prior", value),
            "groups" => {
                for (group, prior) in document.entries("groups", value) {
                    // A bad prior is reported here, and not again for each of the group's samples.
                    let prior =
                        document.parsed(&format!("group {}:", quoted(group.get_ref())), prior);
                    priors.groups.insert(
                        group.get_ref().to_string(),
                        prior.unwrap_or(Probability::ONE),
                    );
                }
            }
            other => match Section::ALL.iter().find(|section| section.word() == other) {
                Some(&section) => read_section(&mut document, section, value, &mut stated),
                None => document.fault(key, unknown_key(other, &TOP_KEYS)),
            },
        }
    }
    priors.default = default_prior.or(priors.default);
    let mut roster = Roster::by("line");
    for entry in top
        .get("samples")
        .map(|samples| document.list("samples", samples))
        .unwrap_or_default()
    {
        if let Some((sample, line)) = read_sample(&mut document, entry, &priors) {
            document.problems.check(line, roster.add(sample, line));
        }
    }
    document.problems.finish(input)?;
    let mut samples = roster.into_samples();
    if let Some(sheet) = sheet {
        let mut sheet = Input::open(&input.path().with_file_name("").join(sheet))
            .map_err(|why| input.error(format!("samples_file: {why:#}")))?;
        samples.extend(sheet::read(&mut sheet, &priors)?);
        input.include(sheet);
    }
    Ok((
        name,
        Settings::new(stated).map_err(|why| input.error(why))?,
        samples,
    ))
}

fn unknown_key(name: &str, known: &[&str]) -> String {
    let elsewhere = KEYS
        .iter()
        .find(|key| key.name == name)
        .map(|key| format!("it belongs under [{}]", key.section));
    let on_top = || {
        TOP_KEYS[..3]
            .contains(&name)
            .then(|| "it belongs at the top, above every [section]".to_owned())
    };
    let near = || nearest(name, known.iter().copied()).map(|near| format!("did you mean {near}?"));
    let advice = elsewhere
        .or_else(on_top)
        .or_else(near)
        .unwrap_or_else(|| format!("the keys here are {}", known.join(", ")));
    format!("unknown key {}: {advice}", quoted(name))
}

fn read_section(document: &mut Document, section: Section, table: &Value, stated: &mut Stated) {
    let keys = || KEYS.iter().filter(|key| key.section == section);
    for (name, value) in document.entries(section.word(), table) {
        let Some(key) = keys().find(|key| key.name == name.get_ref()) else {
            document.fault(
                name,
                unknown_key(
                    name.get_ref(),
                    &keys().map(|key| key.name).collect::<Vec<_>>(),
                ),
            );
            continue;
        };
        let text = document::as_setting(value);
        match key.check(&text) {
            Ok(()) => drop(stated.insert(key.name.to_owned(), text)),
            Err(why) => document.fault(value, why),
        }
    }
}

/// The sample, and the line of its id.
fn read_sample(document: &mut Document, entry: &Value, priors: &Priors) -> Option<(Sample, usize)> {
    let fields = document.entries("each of samples", entry);
    for (key, _) in fields
        .iter()
        .filter(|field| !SAMPLE_KEYS.contains(&field.0.get_ref().as_ref()))
    {
        document.fault(key, unknown_key(key.get_ref(), &SAMPLE_KEYS));
    }
    let field = |name: &str| {
        fields
            .iter()
            .find(|field| field.0.get_ref() == name)
            .map(|field| field.1)
    };
    let Some(id) = field("id") else {
        document.fault(
            entry,
            "the sample has no id: add one, such as id = \"S001\"",
        );
        return None;
    };
    let line = document.line(id);
    let id = document.text("id", id).and_then(|id| {
        document
            .problems
            .check(line, SampleId::try_from(id.to_owned()))
    });
    let own = field("prior").map(|prior| document.parsed("prior", prior));
    let group = field("group").and_then(|group| document.text("group", group));
    let position = field("position").and_then(|position| document.parsed("position", position));
    let test_alone = field("test_alone").and_then(|value| document.switch("test_alone", value));
    let mut tags = BTreeMap::new();
    for (name, value) in field("tags")
        .map(|tags| document.entries("tags", tags))
        .unwrap_or_default()
    {
        tags.extend(
            document
                .scalar(&printable(name.get_ref()), value)
                .map(|value| (name.get_ref().to_string(), value)),
        );
    }
    let rack = field("rack").and_then(|rack| document.scalar("rack", rack));
    let own = own.map_or(Some(None), |parsed: Option<Probability>| parsed.map(Some))?;
    let (prior, group) = document.problems.check(
        document.line(field("group").unwrap_or(entry)),
        priors.resolve(own, group),
    )?;
    let mut sample = Sample::new(id?, prior).with_tags(tags);
    (
        sample.group,
        sample.rack,
        sample.position,
        sample.test_alone,
    ) = (group, rack, position, test_alone.unwrap_or(false));
    Some((sample, line))
}
