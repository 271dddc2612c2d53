//! A folder with a report for each client.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::export::{Report, ReportFormat};
use crate::files::{self, Existing, shown};
use crate::model::text::{count, quoted, some_of};

/// Windows takes these for devices, whatever follows the dot.
const DEVICES: [&str; 6] = ["con", "prn", "aux", "nul", "com", "lpt"];
const MOST_NAMED: usize = 8;

pub(crate) struct ClientReports {
    pub(crate) files: Vec<PathBuf>,
    pub(crate) warnings: Vec<String>,
}

/// Nothing is written if any file is in the way.
pub(crate) fn write_client_reports(
    report: &Report,
    tag: &str,
    format: ReportFormat,
    folder: &Path,
    existing: Existing,
) -> Result<ClientReports> {
    let (clients, without) = report.by_client(tag)?;
    let names: Vec<&str> = clients.iter().map(|client| client.client).collect();
    let mut paths = Vec::new();
    for stem in stems_for(&names) {
        let path = folder.join(format!("{stem}.{}", format.ending()));
        ensure!(
            matches!(existing, Existing::Replace) || !path.exists(),
            "{} exists already: choose another folder",
            shown(&path)
        );
        paths.push(path);
    }
    std::fs::create_dir_all(folder)
        .with_context(|| format!("cannot make the folder {}", shown(folder)))?;
    for (client, path) in clients.iter().zip(&paths) {
        files::write(path, existing, |out| client.write(format, out))?;
    }
    let ids = without
        .iter()
        .map(|&index| &report.campaign.population()[index].id);
    let mut warnings = Vec::new();
    if !without.is_empty() {
        warnings.push(format!(
            "No report has the {} with nothing under {}: {}.",
            count(without.len(), "sample"),
            quoted(tag),
            some_of(ids, MOST_NAMED)
        ));
    }
    let held = clients
        .iter()
        .filter(|client| !client.awaiting_review().is_empty());
    if let names = some_of(held.map(|client| quoted(client.client)), MOST_NAMED)
        && !names.is_empty()
    {
        warnings.push(format!(
            "Do not post the report of {names} yet: it has calls that are held for review."
        ));
    }
    Ok(ClientReports {
        files: paths,
        warnings,
    })
}

/// Clients whose names would give the same file, on a disk that ignores capitals, get a number. That
/// is never one that would make the name of another client.
fn stems_for(clients: &[&str]) -> Vec<String> {
    let mut stems: Vec<String> = clients.iter().map(|client| plain_stem(client)).collect();
    let mut taken: HashSet<String> = stems.iter().map(|stem| stem.to_lowercase()).collect();
    let mut unclaimed = taken.clone();
    // A client whose name needed no change has the first claim to it.
    let mut order: Vec<usize> = (0..clients.len()).collect();
    order.sort_by_key(|&place| stems[place] != clients[place]);
    for place in order {
        if !unclaimed.remove(&stems[place].to_lowercase()) {
            let mut numbered = (2..).map(|number| format!("{}-{number}", stems[place]));
            stems[place] = numbered
                .find(|name| taken.insert(name.to_lowercase()))
                .unwrap_or_default();
        }
    }
    stems
}

fn plain_stem(client: &str) -> String {
    let mut stem = files::safe_name(client).trim_matches('-').to_owned();
    let letters = stem.trim_end_matches(char::is_numeric).to_lowercase();
    if stem.is_empty() || DEVICES.contains(&letters.as_str()) {
        stem += "_";
    }
    stem
}
