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
    /// Of the samples that are in none of them.
    pub(crate) warning: Option<String>,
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
    let mut taken = HashSet::new();
    let mut paths = Vec::new();
    for client in &clients {
        let path = folder.join(format!(
            "{}.{}",
            unused_name(client.client, &mut taken),
            format.ending()
        ));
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
    let warning = (!without.is_empty()).then(|| {
        format!(
            "No report has the {} with nothing under {}: {}.",
            count(without.len(), "sample"),
            quoted(tag),
            some_of(ids, MOST_NAMED)
        )
    });
    Ok(ClientReports {
        files: paths,
        warning,
    })
}

/// Names that differ only in their capitals would be one file on most disks.
fn unused_name(client: &str, taken: &mut HashSet<String>) -> String {
    let mut stem = files::safe_name(client).trim_matches('-').to_owned();
    let letters = stem.trim_end_matches(char::is_numeric).to_lowercase();
    if stem.is_empty() || DEVICES.contains(&letters.as_str()) {
        stem += "_";
    }
    let mut name = stem.clone();
    let mut copy = 1;
    while !taken.insert(name.to_lowercase()) {
        copy += 1;
        name = format!("{stem}-{copy}");
    }
    name
}
