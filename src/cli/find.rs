use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Value, json};

use super::console::{Console, say};
use super::progress::with_spinner;
use crate::folder::{self, TubeSearch};
use crate::model::text::quoted;

/// Show a sample's results in every campaign of a folder, the newest first
#[derive(clap::Args)]
#[command(after_help = "Example:\n  poolwise find SPN-0007 archive")]
pub(super) struct Find {
    /// The sample's whole id, or a pool's barcode
    sample: String,
    /// The folder to search [default: the working folder]
    folder: Option<PathBuf>,
}

impl Find {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let id = self.sample.trim();
        let folder = self.folder.unwrap_or_default();
        let search = with_spinner("Looking", || folder::find(id, &folder, &console.operator))?;
        for warning in &search.warnings {
            say(warning);
        }
        if search.matches.is_empty() {
            say(format!(
                "No campaign in the folder has a sample {}.",
                quoted(id)
            ));
            if let Some(near) = &search.near {
                say(format!("Did you mean {}?", quoted(near)));
            }
        }
        console.show(|| search_json(&search), || &search.matches)
    }
}

fn search_json(search: &TubeSearch) -> Value {
    let mut matches = Vec::new();
    for found in &search.matches {
        let mut object = json!({
            "file": found.file.to_string_lossy(),
            "id": found.id,
            "batch": found.batch,
            "call": found.call,
            "result_at": found.result_at,
            "caution": found.caution,
        });
        for (name, call) in &found.targets {
            object["targets"][name] = json!({ "call": call });
        }
        matches.push(object);
    }
    json!({ "matches": matches, "warnings": search.warnings })
}
