//! Files' names and first bytes, and [`writing`] them safely.

mod writing;

use std::fs::{File, Metadata};
use std::io::{self, Read};
use std::path::Path;
use std::sync::{PoisonError, RwLock, RwLockReadGuard};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

pub(crate) use writing::{Existing, build, write};

use crate::model::text::printable;

/// What an SQLite file starts with.
pub(crate) const DATABASE_MAGIC: &[u8] = b"SQLite format 3\0";
/// Fixed by SQLite's file format.
const DATABASE_HEADER_BYTES: u64 = 100;

/// On Unix, closing a file drops every lock that the process holds on it, SQLite's too. So no
/// thread looks into a database while another is in a transaction.
static DATABASE_LOCKS: RwLock<()> = RwLock::new(());

/// To be held while SQLite may have a file locked.
pub(crate) fn keep_locks() -> RwLockReadGuard<'static, ()> {
    DATABASE_LOCKS
        .read()
        .unwrap_or_else(PoisonError::into_inner)
}

/// The bytes where a database has its header.
pub(crate) fn database_header(path: &Path) -> io::Result<Vec<u8>> {
    let _alone = DATABASE_LOCKS
        .write()
        .unwrap_or_else(PoisonError::into_inner);
    head(path, DATABASE_HEADER_BYTES)
}

/// What changes when a file is written to or replaced.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Fingerprint {
    pub(crate) length: u64,
    pub(crate) modified: SystemTime,
    /// A copy can keep the length and the date of the file that it replaces, but not this.
    identity: String,
}

impl Fingerprint {
    pub(crate) fn of(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok().filter(Metadata::is_file)?;
        Some(Self {
            length: metadata.len(),
            modified: metadata.modified().ok()?.max(SystemTime::UNIX_EPOCH),
            identity: identity(&metadata),
        })
    }
}

#[cfg(unix)]
fn identity(metadata: &Metadata) -> String {
    use std::os::unix::fs::MetadataExt;
    format!(
        "{} {}.{}",
        metadata.ino(),
        metadata.ctime(),
        metadata.ctime_nsec()
    )
}

#[cfg(not(unix))]
fn identity(metadata: &Metadata) -> String {
    format!("{:?}", metadata.created().ok())
}

/// A path as messages show it.
pub(crate) fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy()).into_owned()
}

pub(crate) fn name_of(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().into_owned()
}

/// The name without its ending.
pub(crate) fn stem_of(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default();
    stem.to_string_lossy().into_owned()
}

/// Up to `most` bytes from the start of a file.
pub(crate) fn head(path: &Path, most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub(crate) fn is_database(path: &Path) -> bool {
    path.is_file() && database_header(path).is_ok_and(|bytes| bytes.starts_with(DATABASE_MAGIC))
}

/// Users' text as a part of a file's name: only letters, digits, `-` and `_`, and not too many.
pub(crate) fn safe_name(text: &str) -> String {
    const LONGEST: usize = 50;
    let safe = |letter: char| {
        if letter.is_alphanumeric() || letter == '_' {
            letter
        } else {
            '-'
        }
    };
    text.chars().take(LONGEST).map(safe).collect()
}
