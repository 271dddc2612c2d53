//! Quick looks into a campaign's file, for when there are many files to ask.

use std::path::Path;

use super::database;
use super::trouble::Trouble;

/// Whether any entry after the first holds this text. The chain is not checked, so a yes is only a
/// reason to open the campaign.
pub(crate) fn log_mentions(path: &Path, text: &str) -> Result<bool, Trouble> {
    ask(
        path,
        "SELECT EXISTS (SELECT 1 FROM log WHERE number > 1 AND instr(event, ?1))",
        text,
    )
}

/// The same of the first entry.
pub(crate) fn start_mentions(path: &Path, text: &str) -> Result<bool, Trouble> {
    ask(
        path,
        "SELECT EXISTS (SELECT 1 FROM log WHERE number = 1 AND instr(event, ?1))",
        text,
    )
}

fn ask(path: &Path, query: &str, text: &str) -> Result<bool, Trouble> {
    let connection = database::open(path)?;
    let _locks = crate::files::keep_locks();
    Ok(connection.query_row(query, [text], |row| row.get(0))?)
}
