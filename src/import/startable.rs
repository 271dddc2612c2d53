//! Tells the files that could start a campaign from the others that gather in a lab's folder.
//!
//! A sheet with a fault, or without priors, counts: opening it says what it lacks.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::table::{self, heading};
use super::{Input, LAB_FILE, Lacking, is_campaign_file, run, sheet};
use crate::model::PlateFormat;
use crate::settings::Settings;

/// Headings that together mark a report or release, a robot's worklist, and a list of names.
const OUR_HEADINGS: [&[&str]; 3] = [
    &["id", "call", "basis"],
    &["destinationwell"],
    &["well", "sample", "task"],
];

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Startable {
    pub(crate) is_campaign_file: bool,
    /// The sample sheet that a campaign file names.
    pub(crate) sheet: Option<String>,
    /// As a campaign that was started from it has it.
    pub(crate) sha256: String,
}

pub(crate) fn startable(path: &Path) -> Option<Startable> {
    let mut input = Input::open(path).ok()?;
    let is_toml = path.extension()?.eq_ignore_ascii_case("toml");
    let mut sheet = None;
    if is_toml {
        if path.ends_with(LAB_FILE) || !is_campaign_file(path) {
            return None;
        }
        sheet = named_sheet(&mut input);
    } else if !sheet::is_laid_out_as_one(&mut input)
        || is_ours(&mut input)
        || has_results(&mut input)
    {
        return None;
    }
    if let Some(name) = &sheet
        && let Ok(named) = Input::open(&path.with_file_name("").join(name))
    {
        input.include(named);
    }
    Some(Startable {
        is_campaign_file: is_toml,
        sheet,
        sha256: input.source().sha256,
    })
}

fn named_sheet(campaign_file: &mut Input) -> Option<String> {
    let document: toml::Table = campaign_file.text().ok()?.parse().ok()?;
    Some(document.get("samples_file")?.as_str()?.to_owned())
}

fn is_ours(input: &mut Input) -> bool {
    let tables = table::read(input, is_our_heading, |_| false).unwrap_or_default();
    for first_row in tables.iter().filter_map(|table| table.rows.first()) {
        for headings in OUR_HEADINGS {
            if headings
                .iter()
                .all(|&name| first_row.column(&[name]).is_some())
            {
                return true;
            }
        }
    }
    false
}

fn is_our_heading(cell: &str) -> bool {
    let name = heading(cell);
    OUR_HEADINGS
        .iter()
        .any(|headings| headings.contains(&name.as_str()))
}

fn has_results(input: &mut Input) -> bool {
    match run::read(input, PlateFormat::Wells384, &Settings::default()) {
        Ok(_) => true,
        Err(error) => !matches!(error.downcast_ref(), None | Some(Lacking::Columns(_))),
    }
}
