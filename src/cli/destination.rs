//! Where a command's file goes: `--output` and `--force`.

use std::path::PathBuf;

use anyhow::{Result, bail};

use super::console::{Console, print, say};
use super::progress::with_spinner;
use crate::export::Out;
use crate::files::{self, Existing, shown};

#[derive(clap::Args)]
pub(super) struct Destination {
    /// Write to this file. Prefer it to >, which older PowerShell re-encodes
    #[arg(long, short, value_name = "PATH")]
    pub(super) output: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long)]
    pub(super) force: bool,
}

impl Destination {
    pub(super) fn write(&self, content: impl FnOnce(Out) -> Result<()>) -> Result<()> {
        let Some(path) = &self.output else {
            return print(content);
        };
        // A database is refused further on, without this advice: --force would not help.
        if path.exists() && !self.force && !files::is_database(path) {
            bail!(
                "{} exists already: choose another name, or give --force to replace it",
                shown(path)
            );
        }
        let existing = replace_if(self.force);
        with_spinner("Writing", || files::write(path, existing, content))?;
        say(format!("Wrote {}.", shown(path)));
        Ok(())
    }

    /// For a command whose result is the file. Its JSON names the file, unless that took stdout.
    pub(super) fn hand_over(
        &self,
        console: &Console,
        content: impl FnOnce(Out) -> Result<()>,
    ) -> Result<()> {
        self.write(content)?;
        match &self.output {
            Some(path) => return console.show_files([path]),
            None if console.json => {
                say("Note: --json needs --output here, since the file itself was printed.")
            }
            None => {}
        }
        Ok(())
    }

    /// To `usual`, not to stdout, if the user named no file.
    pub(super) fn or_file(self, usual: PathBuf) -> Self {
        Self {
            output: Some(self.output.unwrap_or(usual)),
            ..self
        }
    }
}

pub(super) fn replace_if(force: bool) -> Existing {
    if force {
        Existing::Replace
    } else {
        Existing::Keep
    }
}
