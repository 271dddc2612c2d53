//! Opening, creating, copying and migrating the file.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, bail};
use rusqlite::backup::{Backup, StepResult};
use rusqlite::{Connection, OpenFlags};
use rusqlite_migration::{M, Migrations};

use super::Trouble;
use super::chain::Chain;
use crate::files::{self, Existing, shown};

/// "pool" in ASCII.
const APPLICATION_ID: u32 = 0x706f_6f6c;
const LOCK_PATIENCE: Duration = Duration::from_secs(5);

/// The format's version is the number of these. A released one is never edited.
pub(super) const MIGRATIONS: &[&str] = &[include_str!("migrations/001_log.sql")];

pub(super) fn open(path: &Path, migrations: &[&str]) -> Result<Connection> {
    // The header is read by hand first, because SQLite would repair or checkpoint a stranger's file.
    let header = files::database_header(path).map_err(Trouble::from)?;
    let field = |at: usize| {
        header
            .get(at..)
            .and_then(|bytes| bytes.first_chunk())
            .map(|bytes| u32::from_be_bytes(*bytes))
    };
    match (field(68), field(60)) {
        _ if !files::is_database(path) => bail!(Trouble::Foreign),
        (Some(APPLICATION_ID), Some(version)) if version as usize > migrations.len() => {
            bail!(Trouble::Newer(version))
        }
        (Some(APPLICATION_ID), Some(1..)) => {}
        (None, _) => bail!(Trouble::Damaged("the header is incomplete".into())),
        _ => bail!(Trouble::Foreign),
    }
    let mut connection = connect(path)?;
    let version = check_length(&mut connection, path)?;
    if version < migrations.len() {
        let name = |copy: usize| beside(path, &format!(".format-{version}.backup-{copy}"));
        let unused = (1..)
            .map(name)
            .find(|backup| !backup.exists())
            .unwrap_or_default();
        copy(&connection, &unused)?;
        migrate(&mut connection, migrations)?;
    }
    Ok(connection)
}

/// SQLite reads a short last page as zeros, so the length is checked here. Returns the format's version.
fn check_length(connection: &mut Connection, path: &Path) -> Result<usize, Trouble> {
    let _locks = files::keep_locks();
    let reading = connection.transaction()?;
    let pragma = |name| reading.pragma_query_value(None, name, |row| row.get::<_, u32>(0));
    if u64::from(pragma("page_count")?) * u64::from(pragma("page_size")?) > path.metadata()?.len() {
        return Err(Trouble::Damaged("its end is missing".into()));
    }
    Ok(pragma("user_version")? as usize)
}

fn connect(path: &Path) -> Result<Connection, Trouble> {
    let access = match path.metadata()?.permissions().readonly() {
        true => OpenFlags::SQLITE_OPEN_READ_ONLY,
        false => OpenFlags::SQLITE_OPEN_READ_WRITE,
    };
    // Absolute, so that no file name is taken for a URI or for ":memory:".
    let connection = Connection::open_with_flags(
        std::path::absolute(path)?,
        access | OpenFlags::SQLITE_OPEN_NO_MUTEX,
    )?;
    connection.busy_timeout(LOCK_PATIENCE)?;
    // Not WAL: people copy the one file, and a copy without its WAL silently lacks the latest results.
    connection.execute_batch(
        "PRAGMA journal_mode = DELETE; PRAGMA synchronous = EXTRA; PRAGMA fullfsync = ON; PRAGMA foreign_keys = ON;",
    )?;
    Ok(connection)
}

fn migrate(connection: &mut Connection, migrations: &[&str]) -> Result<(), Trouble> {
    let _locks = files::keep_locks();
    Migrations::new(migrations.iter().map(|sql| M::up(sql)).collect())
        .to_latest(connection)
        .map_err(|error| match error {
            rusqlite_migration::Error::RusqliteError { err, .. } => err.into(),
            other => Trouble::Damaged(other.to_string()),
        })
}

fn prepare(mut connection: Connection) -> Result<Connection, Trouble> {
    connection.pragma_update(None, "application_id", APPLICATION_ID)?;
    migrate(&mut connection, MIGRATIONS)?;
    Ok(connection)
}

pub(super) fn in_memory() -> Result<Connection, Trouble> {
    prepare(Connection::open_in_memory()?)
}

/// The file gets its name only once `fill` has committed, so a crash leaves no half-made campaign.
pub(super) fn create(path: &Path, fill: impl FnOnce(&mut Connection) -> Result<()>) -> Result<()> {
    build(path, |draft| fill(&mut prepare(connect(draft)?)?))
}

/// A consistent copy, checked before it gets its name.
pub(super) fn copy(connection: &Connection, to: &Path) -> Result<()> {
    build(to, |draft| {
        let mut copy = connect(draft)?;
        let locks = files::keep_locks();
        // All pages in one step, under one lock, so that writers cannot keep restarting it.
        if Backup::new(connection, &mut copy)
            .and_then(|backup| backup.step(-1))
            .map_err(Trouble::from)?
            != StepResult::Done
        {
            bail!(Trouble::Locked);
        }
        drop(locks);
        Ok(verify(&copy)?)
    })
}

fn build(path: &Path, fill: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    let journal = beside(path, "-journal");
    // SQLite would play it back into the new file.
    if journal.exists() && !path.exists() {
        bail!(
            "{} is left from an earlier database of that name: choose another name",
            shown(&journal)
        );
    }
    files::build(path, Existing::Keep, |draft| fill(draft.path()))
}

/// Checks the chain and the file's structure.
pub(super) fn verify(connection: &Connection) -> Result<(), Trouble> {
    Chain::default().read(connection, |_| Ok(()))?;
    let _locks = files::keep_locks();
    match connection.pragma_query_value(None, "integrity_check", |row| row.get::<_, String>(0))? {
        verdict if verdict == "ok" => Ok(()),
        verdict => Err(Trouble::Damaged(verdict.replace('\n', " "))),
    }
}

fn beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}
