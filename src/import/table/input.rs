//! A user's file: its size limit, its hash and the notices about how it was read.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use sha2::{Digest, Sha256};

use super::encoding;
use crate::campaign::Source;
use crate::files::{self, shown};

/// A file is held in memory whole. This leaves some 250 bytes for each of a million rows.
const LARGEST_FILE_MB: u64 = 256;

/// What was read, and what the user should know about how.
#[derive(Debug, Clone)]
pub(crate) struct Loaded<T> {
    pub(crate) value: T,
    pub(crate) notices: Vec<String>,
}

pub(crate) struct Input {
    path: PathBuf,
    bytes: Vec<u8>,
    /// Covers the files that this one names, too.
    hash: Sha256,
    notices: Vec<String>,
    /// What may lie behind any error in this file.
    suspicion: Option<String>,
    /// The reader of a sheet notes this, since no sample shows a column that is left blank.
    pub(in crate::import) has_a_column_of_pools: bool,
}

impl Input {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        Self::open_up_to(path, LARGEST_FILE_MB)
    }

    pub(crate) fn open_up_to(path: &Path, megabytes: u64) -> Result<Self> {
        let metadata = path.metadata().with_context(|| cannot_read(path))?;
        check_size(path, metadata.len(), megabytes)?;
        // A pipe has no length to check beforehand.
        let bytes = files::head(path, (megabytes << 20) + 1).with_context(|| cannot_read(path))?;
        check_size(path, bytes.len() as u64, megabytes)?;
        Ok(Self::new(path, bytes))
    }

    pub(crate) fn new(path: &Path, bytes: Vec<u8>) -> Self {
        Self {
            path: path.into(),
            hash: Sha256::new_with_prefix(&bytes),
            bytes,
            notices: Vec::new(),
            suspicion: None,
            has_a_column_of_pools: false,
        }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(crate) fn source(&self) -> Source {
        Source {
            name: files::name_of(&self.path),
            sha256: hex::encode(self.hash.clone().finalize()),
        }
    }

    pub(crate) fn error(&self, why: impl Display) -> anyhow::Error {
        match &self.suspicion {
            Some(cause) => anyhow!("{}: {why}\n  {cause}", shown(&self.path)),
            None => anyhow!("{}: {why}", shown(&self.path)),
        }
    }

    /// Adds a likely cause to any later [`Self::error`], where a notice would be lost.
    pub(crate) fn suspect(&mut self, cause: String) {
        self.suspicion = Some(cause);
    }

    pub(crate) fn has_suspicion(&self) -> bool {
        self.suspicion.is_some()
    }

    /// Names the file, and keeps the error's type for those who add advice to it.
    pub(crate) fn blame(&self, error: impl Into<anyhow::Error>) -> anyhow::Error {
        error.into().context(shown(&self.path))
    }

    pub(crate) fn notice(&mut self, what: impl Display) {
        let notice = format!("{}: {what}", shown(&self.path));
        // A file may be read more than once.
        if !self.notices.contains(&notice) {
            self.notices.push(notice);
        }
    }

    /// Takes over the notices and the content of a file that this one names.
    pub(crate) fn include(&mut self, other: Self) {
        self.hash.update(other.hash.finalize());
        self.notices.extend(other.notices);
    }

    pub(crate) fn finish<T>(self, value: T) -> Loaded<T> {
        Loaded {
            value,
            notices: self.notices,
        }
    }

    /// The text, with every line ending in `\n`.
    pub(crate) fn text(&mut self) -> Result<String> {
        let decoded = encoding::decode(&self.bytes).map_err(|why| self.error(why))?;
        if let Some(notice) = decoded.notice {
            self.notice(notice);
        }
        Ok(decoded.text)
    }
}

fn cannot_read(path: &Path) -> String {
    format!("cannot read {}", shown(path))
}

fn check_size(path: &Path, bytes: u64, megabytes: u64) -> Result<()> {
    ensure!(
        bytes <= megabytes << 20,
        "{} is larger than the limit of {megabytes} MB",
        shown(path)
    );
    Ok(())
}
