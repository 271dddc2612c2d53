//! Log entries as rows, each hashed together with the one before it.

use chrono::SecondsFormat;
use rusqlite::{Connection, Row, TransactionBehavior};
use sha2::{Digest, Sha256};

use super::Trouble;
use crate::campaign::{Entry, Stamp};
use crate::model::Invalid;

/// How far the log has been read or written.
#[derive(Debug, Clone, Default)]
pub(super) struct Chain {
    length: usize,
    pub(super) hash: String,
}

impl Chain {
    /// Each field goes in behind its length, so that no two rows hash alike.
    fn next_hash(&self, at: &str, operator: &str, amends: bool, event: &str) -> String {
        let mut hasher = Sha256::new();
        for field in [
            self.hash.as_str(),
            &(self.length + 1).to_string(),
            at,
            operator,
            if amends { "1" } else { "0" },
            event,
        ] {
            hasher.update((field.len() as u64).to_be_bytes());
            hasher.update(field);
        }
        hex::encode(hasher.finalize())
    }

    /// Hands over, checked, each entry that was added since the last call.
    pub(super) fn read(
        &mut self,
        connection: &Connection,
        mut take: impl FnMut(Entry) -> Result<(), Invalid>,
    ) -> Result<(), Trouble> {
        let _locks = crate::files::keep_locks();
        let reading = connection.unchecked_transaction()?;
        let mut select = reading.prepare_cached(
            "SELECT number, at, operator, amends, event, hash FROM log WHERE number > ? ORDER BY number",
        )?;
        let mut rows = select.query([self.length as i64])?;
        while let Some(row) = rows.next().map_err(|error| self.blame(error))? {
            let checked = self
                .check(row)
                .and_then(|(entry, hash)| Ok(take(entry).map(|()| hash)?));
            self.hash = checked.map_err(|why| self.damaged(why))?;
            self.length += 1;
        }
        match head(&reading)? {
            head if head == self.length && head > 0 => Ok(()),
            head if head < self.length => Err(Trouble::Damaged(
                "its record of the last entry is wrong".into(),
            )),
            _ => Err(self.damaged("it is missing")),
        }
    }

    fn check(&self, row: &Row) -> anyhow::Result<(Entry, String)> {
        let text = |column: usize| anyhow::Ok(row.get_ref(column)?.as_str()?);
        let (at, operator, amends, event) = (text(1)?, text(2)?, row.get(3)?, text(4)?);
        let (number, hash) = (self.length + 1, self.next_hash(at, operator, amends, event));
        anyhow::ensure!(row.get::<_, i64>(0)? == number as i64, "it is missing");
        anyhow::ensure!(text(5)? == hash, "it was altered after it was written");
        let stamp = Stamp {
            operator: operator.parse()?,
            at: at.parse()?,
        };
        let event = serde_json::from_str(event)
            .map_err(|error| anyhow::anyhow!("perhaps a newer poolwise wrote it: {error}"))?;
        Ok((
            Entry {
                number,
                stamp,
                amends,
                event,
            },
            hash,
        ))
    }

    fn damaged(&self, why: impl ToString) -> Trouble {
        Trouble::DamagedEntry {
            number: self.length + 1,
            why: crate::model::text::printable(&why.to_string()).into_owned(),
        }
    }

    fn blame(&self, error: rusqlite::Error) -> Trouble {
        match Trouble::from(error) {
            Trouble::Damaged(why) => self.damaged(why),
            other => other,
        }
    }

    /// Returns true once the entry is on the disk, and false if another writer got there first.
    pub(super) fn append(
        &mut self,
        connection: &mut Connection,
        entry: &Entry,
    ) -> Result<bool, Trouble> {
        let at = entry.stamp.at.to_rfc3339_opts(SecondsFormat::Secs, true);
        let event = serde_json::to_string(&entry.event).map_err(|error| self.damaged(error))?;
        let (operator, amends) = (entry.stamp.operator.as_str(), entry.amends);
        let hash = self.next_hash(&at, operator, amends, &event);
        let _locks = crate::files::keep_locks();
        let writing = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        if head(&writing)? != self.length {
            return Ok(false);
        }
        writing.execute(
            "INSERT INTO log VALUES (?, ?, ?, ?, ?, ?)",
            (entry.number as i64, at, operator, amends, event, &hash),
        )?;
        writing.commit()?;
        (self.length, self.hash) = (entry.number, hash);
        Ok(true)
    }
}

fn head(connection: &Connection) -> Result<usize, Trouble> {
    Ok(connection
        .prepare_cached("SELECT coalesce(max(number), 0) FROM head")?
        .query_row([], |row| row.get::<_, u32>(0))? as usize)
}
