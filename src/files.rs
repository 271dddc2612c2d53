//! Files appear whole or not at all, and never over another file unless asked.

use std::fs::{File, Metadata};
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::path::Path;
use std::sync::{PoisonError, RwLock, RwLockReadGuard};
use std::time::SystemTime;

use anyhow::{Context, Result, anyhow, bail};
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

use crate::model::text::printable;

/// What an SQLite file starts with.
pub(crate) const DATABASE_MAGIC: &[u8] = b"SQLite format 3\0";
/// Fixed by SQLite's file format.
const DATABASE_HEADER_BYTES: u64 = 100;

/// What to do with a file that has the wanted name already.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Existing {
    Keep,
    Replace,
}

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

pub(crate) fn write(
    path: &Path,
    existing: Existing,
    content: impl FnOnce(&mut (dyn Write + Send)) -> Result<()>,
) -> Result<()> {
    build(path, existing, |draft| {
        let mut out = BufWriter::new(draft.as_file());
        content(&mut out)?;
        Ok(out.flush()?)
    })
}

/// Lets `fill` make the file under a temporary name in the same folder, then renames it.
pub(crate) fn build(
    path: &Path,
    existing: Existing,
    fill: impl FnOnce(&NamedTempFile) -> Result<()>,
) -> Result<()> {
    if existing == Existing::Keep && path.symlink_metadata().is_ok() {
        return Err(exists_already(path));
    }
    if is_database(path) {
        bail!("{} is a database, and is never replaced", shown(path));
    }

    let folder = folder_of(path);
    let draft = fill_draft(folder, fill).with_context(|| could_not_write(path))?;
    let renamed = match existing {
        Existing::Keep => draft.persist_noclobber(path),
        Existing::Replace => draft.persist(path),
    };
    match renamed {
        Ok(file) => drop(file),
        Err(failure) if failure.error.kind() == ErrorKind::AlreadyExists => {
            return Err(exists_already(path));
        }
        Err(failure) => return Err(failure.error).context(could_not_write(path)),
    }
    sync_folder(folder);
    Ok(())
}

fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

/// The whole file, on the disk, under a temporary name.
fn fill_draft(
    folder: &Path,
    fill: impl FnOnce(&NamedTempFile) -> Result<()>,
) -> Result<NamedTempFile> {
    // Not the usual private temporary file: colleagues must be able to open the result.
    let draft = tempfile::Builder::new()
        .prefix(".poolwise-")
        .suffix(".tmp")
        .make_in(folder, |path| File::create_new(path))?;
    fill(&draft)?;
    draft.as_file().sync_all()?;
    Ok(draft)
}

/// Makes a new name durable. Windows cannot open a folder this way, and journals renames itself.
fn sync_folder(folder: &Path) {
    if let Ok(folder) = File::open(folder) {
        folder.sync_all().ok();
    }
}

fn exists_already(path: &Path) -> anyhow::Error {
    anyhow!("{} exists already, and was left as it is", shown(path))
}

fn could_not_write(path: &Path) -> String {
    format!("could not write {}", shown(path))
}
