//! Files in: campaign files, sample sheets, result lists and instrument exports.
//!
//! An [`Input`] is a file's bytes and gathers the notices about how it was read. [`table`] turns any
//! spreadsheet or delimited text into rows of text, for every reader but the TOML one.

mod campaign_file;
mod encoding;
mod examples;
#[cfg(test)]
mod fuzz;
mod input;
pub(crate) mod instrument;
mod lists;
mod problems;
mod sheet;
mod table;

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, bail};

pub(crate) use examples::Example;
pub(crate) use input::Input;
pub(crate) use lists::{read_ids, read_results};
pub(crate) use table::is_reading_a_workbook;

use crate::campaign::{Draft, Source};
use crate::model::{Population, Probability, Sample, Settings};

/// What was read, and what the user should know about how.
#[derive(Debug, Clone)]
pub(crate) struct Loaded<T> {
    pub(crate) value: T,
    pub(crate) notices: Vec<String>,
}

/// Reads a campaign file, or a sample sheet that stands for one.
pub(crate) fn read_draft(path: &Path, default_prior: Option<Probability>) -> Result<Loaded<Draft>> {
    if crate::files::is_database(path) {
        bail!(
            "{} is a database, but a campaign file or a sample sheet is needed here",
            crate::files::shown(path)
        );
    }
    draft_from(Input::open(path)?, default_prior)
}

fn draft_from(mut input: Input, default_prior: Option<Probability>) -> Result<Loaded<Draft>> {
    let is_toml = input
        .path()
        .extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
    let (name, settings, samples) = if is_toml {
        campaign_file::read(&mut input, default_prior)?
    } else {
        (
            None,
            Settings::default(),
            sheet::read(&mut input, &sheet::Priors::only(default_prior))?,
        )
    };
    let population = Population::try_from(samples).map_err(|why| input.error(why))?;
    let name = name.unwrap_or_else(|| {
        input
            .path()
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned()
    });
    let draft = Draft {
        name,
        practice: false,
        source: Some(input.source()),
        settings,
        population: Arc::new(population),
    };
    Ok(input.finish(draft))
}

/// Whether a campaign file, with its sheet, still has the content that a campaign was started from.
pub(crate) fn is_unchanged(path: &Path, source: &Source) -> bool {
    let with_its_sheet = |input| {
        draft_from(input, Some(Probability::ONE))
            .ok()
            .and_then(|draft| draft.value.source)
    };
    let is_same = |now: Source| now.sha256 == source.sha256;
    Input::open(path)
        .is_ok_and(|input| is_same(input.source()) || with_its_sheet(input).is_some_and(is_same))
}

/// Reads late samples. A risk group has the prior that its members in `population` share.
pub(crate) fn read_late_samples(
    path: &Path,
    population: &Population,
    default: Option<Probability>,
) -> Result<Loaded<Vec<Sample>>> {
    let mut priors = sheet::Priors::only(default);
    let grouped = || {
        population
            .samples()
            .iter()
            .filter_map(|sample| Some((sample.group.as_ref()?, sample.prior)))
    };
    priors.groups = grouped()
        .map(|(group, prior)| (group.clone(), prior))
        .collect();
    for (group, prior) in grouped() {
        if priors.groups.get(group) != Some(&prior) {
            priors.groups.remove(group);
        }
    }
    let mut input = Input::open(path)?;
    let samples = sheet::read(&mut input, &priors)?;
    Ok(input.finish(samples))
}

/// A quick look, which tells a campaign file from other TOML.
pub(crate) fn is_campaign_file(path: &Path) -> bool {
    let names_samples = |text: String| {
        text.lines()
            .any(|line| line.trim_start_matches([' ', '[']).starts_with("samples"))
    };
    Input::open(path)
        .and_then(|mut input| input.text())
        .is_ok_and(names_samples)
}
