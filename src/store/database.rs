//! Opening, creating, copying and migrating the file.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, bail};
use rusqlite::backup::{Backup, StepResult};
use rusqlite::{Connection, OpenFlags};
use rusqlite_migration::{M, Migrations};

use super::chain::Chain;
use super::trouble::Trouble;
use crate::files::{self, Existing, shown};

/// "pool" in ASCII.
const APPLICATION_ID: u32 = 0x706f_6f6c;
/// Where SQLite's header has the application's id, and the format's version.
const APPLICATION_ID_AT: usize = 68;
const VERSION_AT: usize = 60;
/// Far longer than any of our own writes, so only another program's lock outlasts it.
pub(super) const LOCK_PATIENCE: Duration = Duration::from_secs(5);

/// The format's version is the number of these. One that has fixtures in `tests/fixtures` is released,
/// and is never edited.
pub(super) const MIGRATIONS: &[&str] = &[
    include_str!("migrations/001_log.sql"),
    include_str!("migrations/002_checks.sql"),
    include_str!("migrations/003_targets.sql"),
    include_str!("migrations/004_signals.sql"),
    include_str!("migrations/005_run_cost.sql"),
    include_str!("migrations/006_rows.sql"),
];

/// The format that this release writes.
pub(crate) const FORMAT: usize = MIGRATIONS.len();

/// Never migrates, so that an archive on read-only media opens. It writes only to recover from a
/// crash, or to take a file that another program put in WAL mode back to one file.
pub(super) fn open(path: &Path) -> Result<Connection, Trouble> {
    open_within(path, LOCK_PATIENCE)
}

/// `patience` is how long the connection waits for another program's lock.
pub(super) fn open_within(path: &Path, patience: Duration) -> Result<Connection, Trouble> {
    // The header is read by hand first, because SQLite would repair or checkpoint a stranger's file.
    check_header(&files::database_header(path)?)?;
    let mut connection = connect(path, patience)?;
    check_length(&mut connection, path)?;
    Ok(connection)
}

fn check_header(header: &[u8]) -> Result<(), Trouble> {
    if !header.starts_with(files::DATABASE_MAGIC) {
        return Err(Trouble::Foreign);
    }
    match (
        number_at(header, APPLICATION_ID_AT),
        number_at(header, VERSION_AT),
    ) {
        (Some(APPLICATION_ID), Some(version)) if version as usize > MIGRATIONS.len() => {
            Err(Trouble::Newer(version))
        }
        (Some(APPLICATION_ID), Some(1..)) => Ok(()),
        (None, _) => Err(Trouble::Damaged("the header is incomplete".into())),
        _ => Err(Trouble::Foreign),
    }
}

fn number_at(header: &[u8], place: usize) -> Option<u32> {
    Some(u32::from_be_bytes(*header.get(place..)?.first_chunk()?))
}

/// SQLite reads a short last page as zeros, so the length is checked here.
fn check_length(connection: &mut Connection, path: &Path) -> Result<(), Trouble> {
    let _locks = files::keep_locks();
    let reading = connection.transaction()?;
    let length =
        u64::from(pragma(&reading, "page_count")?) * u64::from(pragma(&reading, "page_size")?);
    if length > path.metadata()?.len() {
        return Err(Trouble::Damaged("its end is missing".into()));
    }
    Ok(())
}

fn pragma(connection: &Connection, name: &str) -> rusqlite::Result<u32> {
    connection.pragma_query_value(None, name, |row| row.get(0))
}

/// Before a write. An older file is copied, and then gets the latest format, so that the release
/// that made it refuses it instead of misreading the new entries.
pub(super) fn bring_up_to_date(
    connection: &mut Connection,
    path: &Path,
    migrations: &[&str],
) -> Result<()> {
    let locks = files::keep_locks();
    let version = pragma(connection, "user_version").map_err(Trouble::from)?;
    drop(locks);
    if version as usize > migrations.len() {
        bail!(Trouble::Newer(version));
    }
    if version as usize == migrations.len() {
        return Ok(());
    }
    if connection
        .is_readonly(rusqlite::MAIN_DB)
        .map_err(Trouble::from)?
    {
        bail!(Trouble::ReadOnly);
    }
    let mut names = (1..).map(|copy| beside(path, &format!(".format-{version}.backup-{copy}")));
    copy(
        connection,
        &names.find(|name| !name.exists()).unwrap_or_default(),
    )?;
    Ok(migrate(connection, migrations)?)
}

fn connect(path: &Path, patience: Duration) -> Result<Connection, Trouble> {
    let access = if path.metadata()?.permissions().readonly() {
        OpenFlags::SQLITE_OPEN_READ_ONLY
    } else {
        OpenFlags::SQLITE_OPEN_READ_WRITE
    };
    // Absolute, so that no file name is taken for a URI or for ":memory:".
    let connection = Connection::open_with_flags(
        std::path::absolute(path)?,
        access | OpenFlags::SQLITE_OPEN_NO_MUTEX,
    )?;
    connection.busy_timeout(patience)?;
    // Not WAL: people copy the one file, and a copy without its WAL silently lacks the latest results.
    connection.execute_batch(
        "PRAGMA journal_mode = DELETE; PRAGMA synchronous = EXTRA; \
         PRAGMA fullfsync = ON; PRAGMA foreign_keys = ON;",
    )?;
    Ok(connection)
}

fn migrate(connection: &mut Connection, migrations: &[&str]) -> Result<(), Trouble> {
    let _locks = files::keep_locks();
    let steps = Migrations::new(migrations.iter().map(|sql| M::up(sql)).collect());
    match steps.to_latest(connection) {
        Ok(()) => Ok(()),
        Err(rusqlite_migration::Error::RusqliteError { err, .. }) => Err(err.into()),
        Err(other) => Err(Trouble::Damaged(other.to_string())),
    }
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
    build(path, |draft| {
        fill(&mut prepare(connect(draft, LOCK_PATIENCE)?)?)
    })
}

/// A consistent copy, checked before it gets its name.
pub(super) fn copy(connection: &Connection, to: &Path) -> Result<()> {
    build(to, |draft| {
        let mut copy = connect(draft, LOCK_PATIENCE)?;
        copy_pages(connection, &mut copy)?;
        Ok(verify(&copy)?)
    })
}

/// All in one step, under one lock, so that writers cannot keep restarting it.
fn copy_pages(from: &Connection, to: &mut Connection) -> Result<(), Trouble> {
    let _locks = files::keep_locks();
    match Backup::new(from, to)?.step(-1)? {
        StepResult::Done => Ok(()),
        _ => Err(Trouble::Locked),
    }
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
