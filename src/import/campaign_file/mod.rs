//! The TOML campaign file. Every error gives its line, its value and the fix.

mod document;
mod keys;
mod lab;
mod pieces;
mod samples;
mod targets;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use anyhow::Result;
use toml::de::DeTable;

pub(crate) use lab::{LAB_FILE, Lab};

use self::document::{Document, Value};
use self::keys::{TOP_KEYS, unknown_key};
use self::pieces::Pieces;
use super::sheet::{self, Priors};
use super::{Contents, Given, Input};
use crate::model::text::quoted;
use crate::model::{BadValue, MAX_SAMPLES, Probability, Sample, Word};
use crate::settings::{KEYS, Section, Settings, Stated, name_targets};

/// The file outranks the `lab`, and what is `given` outranks both.
pub(super) fn read(input: &mut Input, lab: Lab, given: &Given) -> Result<Contents> {
    let text = input.text()?;
    if count_ids(&text) > MAX_SAMPLES {
        return Err(input.error(BadValue::TooManySamples { most: MAX_SAMPLES }));
    }
    let pieces = pieces_of(&text);
    let (mut document, top) = Document::parse(&pieces.rest);
    let mut setup = read_setup(&mut document, &top, lab, input.path());
    given.apply_to(&mut setup.priors, setup.model.as_deref())?;
    let mut samples = samples::read(&mut document, &top, &pieces.of_samples, &setup.priors);
    document.problems.finish(input)?;
    if let Some(samples_file) = setup.samples_file {
        let were_named = setup.priors.targets.are_named();
        samples.extend(read_sheet(
            input,
            samples_file,
            &mut setup.priors,
            given.id_column(&setup.stated),
        )?);
        if !were_named && setup.priors.targets.are_named() {
            name_targets(&mut setup.stated, &setup.priors.targets);
        }
    }
    Ok(Contents {
        name: setup.name,
        settings: Settings::new(setup.stated).map_err(|why| input.error(why))?,
        samples,
        priors: setup.priors,
    })
}

/// Each sample has the key `id`, and counting those is far quicker than parsing.
fn count_ids(text: &str) -> usize {
    let is_a_key = |&(at, _): &(usize, &str)| {
        let starts_an_entry = text[..at]
            .trim_end_matches([' ', '\t', '"'])
            .ends_with(['\n', '{', ',']);
        starts_an_entry
            && text[at + 2..]
                .trim_start_matches([' ', '"'])
                .starts_with('=')
    };
    text.match_indices("id").filter(is_a_key).count()
}

/// If the rest speaks of samples too, only the whole file can tell how the two fit together.
fn pieces_of(text: &str) -> Pieces<'_> {
    let pieces = Pieces::of(text);
    let is_cut_cleanly =
        pieces.of_samples.is_empty() || !Document::parse(&pieces.rest).1.contains_key("samples");
    if is_cut_cleanly {
        pieces
    } else {
        Pieces::uncut(text)
    }
}

/// All that the file says besides its samples.
#[derive(Default)]
struct Setup<'a> {
    name: Option<String>,
    samples_file: Option<&'a str>,
    model: Option<PathBuf>,
    priors: Priors,
    stated: Stated,
}

fn read_setup<'a>(document: &mut Document, top: &'a DeTable, lab: Lab, file: &Path) -> Setup<'a> {
    let mut setup = Setup {
        priors: lab.priors,
        model: lab.model,
        stated: lab.stated,
        ..Setup::default()
    };
    // Before all else, since any prior may name a target.
    if let Some(table) = top.get("targets") {
        targets::read(document, table, &mut setup.priors, &mut setup.stated);
    }
    for (key, value) in top {
        match key.get_ref().as_ref() {
            // Read afterwards, since the priors that they need may stand below them.
            "samples" => {}
            "targets" => {}
            "name" => {
                let name = document.text("name", value);
                setup.name = name
                    .filter(|name| !name.trim().is_empty())
                    .map(str::to_owned);
            }
            "samples_file" => setup.samples_file = document.text("samples_file", value),
            "default_prior" => {
                let prior =
                    targets::read_prior(document, "default_prior", value, &setup.priors.targets);
                setup
                    .priors
                    .default
                    .overrule_with(&prior.unwrap_or_default());
            }
            "priors_from" => {
                let name = document
                    .text("priors_from", value)
                    .filter(|&name| name != "none");
                setup.model = name.map(|name| file.with_file_name("").join(name));
            }
            "groups" => read_groups(document, value, &mut setup.priors),
            other => match Section::ALL.iter().find(|section| section.word() == other) {
                Some(&section) => read_section(document, section, value, &mut setup.stated),
                None => document.fault(key, unknown_key(other, &TOP_KEYS)),
            },
        }
    }
    setup
}

fn read_groups(document: &mut Document, table: &Value, priors: &mut Priors) {
    for (key, value) in document.entries("groups", table) {
        let group = key.get_ref();
        let prior = targets::read_prior(
            document,
            &format!("group {}:", quoted(group)),
            value,
            &priors.targets,
        );
        // With a stand-in, a bad prior is not reported again for each of the group's samples.
        let prior = prior.unwrap_or(Probability::ONE.into());
        priors.groups.insert(group.to_string(), prior);
    }
}

fn read_section(document: &mut Document, section: Section, table: &Value, stated: &mut Stated) {
    let keys = KEYS.iter().filter(|key| key.section == section);
    for (name, value) in document.entries(section.word(), table) {
        let Some(key) = keys
            .clone()
            .find(|key| key.name_in_its_section() == name.get_ref())
        else {
            let known: Vec<&str> = keys.clone().map(|key| key.name_in_its_section()).collect();
            document.fault(name, unknown_key(name.get_ref(), &known));
            continue;
        };
        let text = document::as_setting(value);
        if let Err(why) = key.check(&text) {
            document.fault(value, why);
            continue;
        }
        stated.insert(key.name.to_owned(), text);
    }
}

/// A relative `samples_file` is looked for beside the campaign file.
fn read_sheet(
    input: &mut Input,
    samples_file: &str,
    priors: &mut Priors,
    id_column: Option<&str>,
) -> Result<Vec<Sample>> {
    let path = input.path().with_file_name("").join(samples_file);
    let mut sheet =
        Input::open(&path).map_err(|why| input.error(format!("samples_file: {why:#}")))?;
    let samples = sheet::read(&mut sheet, priors, id_column)?;
    input.include(sheet);
    Ok(samples)
}
