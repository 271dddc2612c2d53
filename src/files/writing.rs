//! Files appear whole or not at all, and never over another file unless asked.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, anyhow, bail};
use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

use super::{is_database, name_of, shown};

const DRAFT_PREFIX: &str = ".poolwise-";
const DRAFT_SUFFIX: &str = ".tmp";
/// A draft that is being made is written to every few seconds.
const ABANDONED_AFTER: Duration = Duration::from_secs(3600);

/// What to do with a file that has the wanted name already.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Existing {
    Keep,
    Replace,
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

    let draft = fill_draft(path, fill).with_context(|| could_not_write(path))?;
    let renamed = match existing {
        Existing::Keep => rename_unless_taken(draft, path),
        Existing::Replace => rename(draft, path),
    };
    match renamed {
        Err(error) if error.kind() == ErrorKind::AlreadyExists => return Err(exists_already(path)),
        other => other.with_context(|| could_not_write(path))?,
    }
    sync_folder(folder_of(path));
    // Tidying must not fail a write that has succeeded.
    remove_stray_drafts(path, existing).ok();
    Ok(())
}

fn rename(draft: NamedTempFile, path: &Path) -> io::Result<()> {
    draft.persist(path)?;
    Ok(())
}

fn rename_unless_taken(draft: NamedTempFile, path: &Path) -> io::Result<()> {
    match draft.persist_noclobber(path) {
        Ok(_) => Ok(()),
        Err(failure) if failure.error.kind() == ErrorKind::AlreadyExists => Err(failure.error),
        Err(failure) => claim_and_rename(failure.file, path),
    }
}

/// Some sticks and shares have neither hard links nor an exclusive rename, but all can create exclusively.
fn claim_and_rename(draft: NamedTempFile, path: &Path) -> io::Result<()> {
    drop(File::create_new(path)?);
    let renamed = rename(draft, path);
    if renamed.is_err() {
        fs::remove_file(path).ok();
    }
    renamed
}

/// It tells which file a draft is for, and is short however long that one's name is.
fn draft_prefix(path: &Path) -> String {
    let hash = Sha256::digest(name_of(path));
    format!("{DRAFT_PREFIX}{}-", hex::encode(&hash[..4]))
}

/// A process that is killed leaves its draft, and perhaps SQLite's journal of it. `written` has just
/// been made, so its time is now by the folder's own clock. If it must not be replaced, no other draft
/// of it can succeed any more.
fn remove_stray_drafts(written: &Path, existing: Existing) -> io::Result<()> {
    let now = written.metadata()?.modified()?;
    let of_the_same_file = draft_prefix(written);
    for entry in fs::read_dir(folder_of(written))? {
        let path = entry?.path();
        let name = name_of(&path);
        let is_a_draft = name.starts_with(DRAFT_PREFIX)
            && name.trim_end_matches("-journal").ends_with(DRAFT_SUFFIX);
        let is_too_late = existing == Existing::Keep && name.starts_with(&of_the_same_file);
        if is_a_draft && path != written && (is_too_late || is_abandoned(&path, now)) {
            fs::remove_file(&path).ok();
        }
    }
    Ok(())
}

fn is_abandoned(draft: &Path, now: SystemTime) -> bool {
    let modified = draft.metadata().and_then(|metadata| metadata.modified());
    modified.is_ok_and(|modified| {
        now.duration_since(modified)
            .is_ok_and(|age| age > ABANDONED_AFTER)
    })
}

fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

/// The whole file, on the disk, under a temporary name.
fn fill_draft(
    path: &Path,
    fill: impl FnOnce(&NamedTempFile) -> Result<()>,
) -> Result<NamedTempFile> {
    // Not the usual private temporary file: colleagues must be able to open the result.
    let draft = tempfile::Builder::new()
        .prefix(&draft_prefix(path))
        .suffix(DRAFT_SUFFIX)
        .make_in(folder_of(path), |path| File::create_new(path))?;
    if let Ok(replaced) = path.metadata() {
        // Before there is anything in it to read. A volume that has no modes may refuse.
        draft.as_file().set_permissions(replaced.permissions()).ok();
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    fn write_text(path: &Path, existing: Existing, text: &'static str) {
        write(path, existing, |out| Ok(out.write_all(text.as_bytes())?)).unwrap();
    }

    #[test]
    fn without_an_exclusive_rename_a_file_is_still_never_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("day.db");
        let draft =
            |text: &str| fill_draft(&path, |draft| Ok(fs::write(draft.path(), text)?)).unwrap();
        claim_and_rename(draft("first"), &path).unwrap();
        assert_eq!(
            claim_and_rename(draft("second"), &path).unwrap_err().kind(),
            ErrorKind::AlreadyExists
        );
        assert_eq!(fs::read_to_string(&path).unwrap(), "first");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn stray_drafts_go_but_a_colleagues_that_is_under_way_stays() {
        let folder = tempfile::tempdir().unwrap();
        let leave = |of: &str, ending: &str, hours_ago: u64| {
            let path = folder
                .path()
                .join(format!("{}abc{ending}", draft_prefix(Path::new(of))));
            let then = SystemTime::now() - Duration::from_secs(3600 * hours_ago);
            File::create(&path).unwrap().set_modified(then).unwrap();
            path
        };
        let left = [
            leave("day.db", ".tmp", 0),
            leave("day.db", ".tmp-journal", 0),
            leave("old.db", ".tmp", 2),
            leave("other.db", ".tmp", 0),
            leave("day.db", ".txt", 2),
        ];
        write_text(&folder.path().join("day.db"), Existing::Keep, "");
        assert_eq!(
            left.map(|path| path.exists()),
            [false, false, false, true, true]
        );
    }

    #[cfg(unix)]
    #[test]
    fn a_replaced_file_keeps_its_mode() {
        use std::os::unix::fs::PermissionsExt;
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("report.csv");
        write_text(&path, Existing::Keep, "old");
        fs::set_permissions(&path, fs::Permissions::from_mode(0o600)).unwrap();
        write_text(&path, Existing::Replace, "new");
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
}
