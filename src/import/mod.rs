//! Files in: campaign files, sample sheets, result lists and instrument exports.
//!
//! An [`Input`] is a file's bytes and gathers the notices about how it was read. [`table`] turns any
//! spreadsheet or delimited text into rows of text, for every reader but the TOML one. An export is
//! read by [`instrument`], and then checked against its campaign by [`preview`].

mod campaign_file;
mod control_names;
mod encoding;
mod examples;
mod exclusion;
#[cfg(test)]
mod fuzz;
mod input;
mod instrument;
mod lacking;
mod lists;
pub(crate) mod preview;
mod problems;
mod sheet;
mod startable;
mod table;

use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, bail};

pub(crate) use examples::Example;
pub(crate) use input::Input;
pub(crate) use lacking::Lacking;
pub(crate) use lists::{read_ids, read_results};
pub(crate) use startable::{Startable, startable};
pub(crate) use table::is_reading_a_workbook;

use crate::campaign::{Draft, Source};
use crate::model::{Population, Probability, Sample};
use crate::settings::Settings;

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

/// What a campaign file holds. A sample sheet has only the samples.
struct Contents {
    name: Option<String>,
    settings: Settings,
    samples: Vec<Sample>,
}

fn draft_from(mut input: Input, default_prior: Option<Probability>) -> Result<Loaded<Draft>> {
    let Contents {
        name,
        settings,
        samples,
    } = read_contents(&mut input, default_prior)?;
    let population = Population::try_from(samples).map_err(|why| input.error(why))?;
    let file_stem = input.path().file_stem().unwrap_or_default();
    let name = name.unwrap_or_else(|| file_stem.to_string_lossy().into_owned());
    let draft = Draft {
        name,
        practice: false,
        source: Some(input.source()),
        settings,
        population: Arc::new(population),
    };
    Ok(input.finish(draft))
}

fn read_contents(input: &mut Input, default_prior: Option<Probability>) -> Result<Contents> {
    let extension = input.path().extension().unwrap_or_default();
    if extension.eq_ignore_ascii_case("toml") {
        return campaign_file::read(input, default_prior);
    }
    Ok(Contents {
        name: None,
        settings: Settings::default(),
        samples: sheet::read(input, &sheet::Priors::only(default_prior))?,
    })
}

/// Whether a campaign file, with its sheet, still has the content that a campaign was started from.
pub(crate) fn is_unchanged(path: &Path, source: &Source) -> bool {
    let Ok(input) = Input::open(path) else {
        return false;
    };
    if input.source().sha256 == source.sha256 {
        return true;
    }
    // The hash covers a sheet only once the file that names it is read. Any default prior will do.
    let Ok(draft) = draft_from(input, Some(Probability::ONE)) else {
        return false;
    };
    draft
        .value
        .source
        .is_some_and(|now| now.sha256 == source.sha256)
}

/// Reads late samples. A risk group has the prior that its members in `population` share.
pub(crate) fn read_late_samples(
    path: &Path,
    population: &Population,
    default: Option<Probability>,
) -> Result<Loaded<Vec<Sample>>> {
    let priors = sheet::Priors::from_population(population, default);
    let mut input = Input::open(path)?;
    let samples = sheet::read(&mut input, &priors)?;
    Ok(input.finish(samples))
}

/// A quick look, which tells a campaign file from other TOML.
pub(crate) fn is_campaign_file(path: &Path) -> bool {
    let Ok(text) = Input::open(path).and_then(|mut input| input.text()) else {
        return false;
    };
    text.lines()
        .any(|line| line.trim_start_matches([' ', '[']).starts_with("samples"))
}
