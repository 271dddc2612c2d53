//! Log entries as rows, each hashed together with the one before it.

use std::sync::Arc;

use chrono::SecondsFormat;
use rusqlite::{Connection, OptionalExtension, Row, TransactionBehavior};
use sha2::{Digest, Sha256};

use super::stored;
use super::trouble::Trouble;
use crate::campaign::{BrokenLog, Entry, Stamp};
use crate::files;
use crate::model::text::printable;

/// How far the log has been read or written.
#[derive(Debug, Clone, Default)]
pub(super) struct Chain {
    length: usize,
    pub(super) hash: String,
    /// Of entry 1, which tells this campaign from any other.
    first_hash: String,
}

/// The columns that a row's hash covers, beside its number.
struct Columns<'a> {
    at: &'a str,
    operator: &'a str,
    amends: bool,
    event: &'a str,
}

impl<'a> Columns<'a> {
    /// The row has these columns in this order, then its number and its hash.
    fn of(row: &'a Row) -> rusqlite::Result<Self> {
        Ok(Self {
            at: row.get_ref(0)?.as_str()?,
            operator: row.get_ref(1)?.as_str()?,
            amends: row.get(2)?,
            event: row.get_ref(3)?.as_str()?,
        })
    }
}

impl Chain {
    fn next_number(&self) -> usize {
        self.length + 1
    }

    /// Each field goes in behind its length, so that no two rows hash alike.
    fn next_hash(&self, columns: &Columns) -> String {
        let mut hasher = Sha256::new();
        for field in [
            self.hash.as_str(),
            &self.next_number().to_string(),
            columns.at,
            columns.operator,
            if columns.amends { "1" } else { "0" },
            columns.event,
        ] {
            hasher.update((field.len() as u64).to_be_bytes());
            hasher.update(field);
        }
        // Far quicker than `hex::encode`, and a long log has hundreds of thousands.
        let mut digits = [0; 64];
        hex::encode_to_slice(hasher.finalize(), &mut digits).ok();
        String::from_utf8_lossy(&digits).into_owned()
    }

    fn advance(&mut self, hash: String) {
        if self.length == 0 {
            self.first_hash.clone_from(&hash);
        }
        self.hash = hash;
        self.length += 1;
    }

    /// The file must still hold all that was read or written. The last hash stands for all of it.
    fn check_is_in(&self, transaction: &Connection) -> Result<(), Trouble> {
        if self.length == 0 || hash_of(transaction, self.length)?.as_ref() == Some(&self.hash) {
            Ok(())
        } else if hash_of(transaction, 1)?.as_ref() == Some(&self.first_hash) {
            Err(Trouble::ReplacedByCopy)
        } else {
            Err(Trouble::ReplacedByAnother)
        }
    }

    /// Hands over, checked, each entry that was added since the last call.
    pub(super) fn read(
        &mut self,
        connection: &Connection,
        mut take: impl FnMut(Entry) -> Result<(), BrokenLog>,
    ) -> Result<(), Trouble> {
        let _locks = files::keep_locks();
        let reading = connection.unchecked_transaction()?;
        self.check_is_in(&reading)?;
        let mut select = reading.prepare_cached(
            "SELECT at, operator, amends, event, number, hash FROM log \
             WHERE number > ? ORDER BY number",
        )?;
        let mut rows = select.query([self.length as i64])?;
        while let Some(row) = rows.next().map_err(|error| self.blame(error))? {
            let columns = Columns::of(row).map_err(|error| self.blame(error))?;
            let hash = self.next_hash(&columns);
            if row.get(4).ok() != Some(self.next_number() as i64) {
                return Err(self.damaged("it is missing"));
            }
            if row.get::<_, String>(5).ok().as_ref() != Some(&hash) {
                return Err(self.damaged("it was altered after it was written"));
            }
            take(self.entry(&columns)?).map_err(|why| self.damaged(why))?;
            self.advance(hash);
        }
        let head = head(&reading)?;
        if head < self.length {
            return Err(Trouble::Damaged(
                "its record of the last entry is wrong".into(),
            ));
        }
        if head > self.length || head == 0 {
            return Err(self.damaged("it is missing"));
        }
        Ok(())
    }

    fn entry(&self, columns: &Columns) -> Result<Entry, Trouble> {
        let number = self.next_number();
        let stamp = Stamp {
            operator: columns.operator.parse().map_err(|why| self.damaged(why))?,
            at: columns.at.parse().map_err(|why| self.damaged(why))?,
        };
        // Its hash is right, so it was written just like this.
        let (event, closing) =
            stored::read(columns.event).map_err(|why| Trouble::NotUnderstood {
                number,
                why: printable(&why.to_string()).into_owned(),
            })?;
        Ok(Entry {
            number,
            stamp,
            amends: columns.amends,
            event,
            closing,
        })
    }

    fn damaged(&self, why: impl ToString) -> Trouble {
        Trouble::DamagedEntry {
            number: self.next_number(),
            why: printable(&why.to_string()).into_owned(),
        }
    }

    fn blame(&self, error: rusqlite::Error) -> Trouble {
        match Trouble::from(error) {
            Trouble::Damaged(why) => self.damaged(why),
            other => other,
        }
    }

    /// Returns true once the entry is on the disk, and false if another writer got there first.
    /// It is committed only if `take` accepts it as it will be read back, so that no entry can
    /// leave a log that does not open.
    pub(super) fn append(
        &mut self,
        connection: &mut Connection,
        entry: &Entry,
        take: impl FnOnce(Entry) -> Result<(), BrokenLog>,
    ) -> Result<bool, Trouble> {
        self.insert(connection, entry, |chain, columns| {
            take(chain.entry(columns)?).map_err(|why| chain.damaged(why))
        })
    }

    /// Writes the entries of a campaign that has applied them already into a new file.
    pub(super) fn copy(
        &mut self,
        connection: &mut Connection,
        log: &[Arc<Entry>],
    ) -> Result<(), Trouble> {
        for entry in log {
            self.insert(connection, entry, |_, _| Ok(()))?;
        }
        Ok(())
    }

    fn insert(
        &mut self,
        connection: &mut Connection,
        entry: &Entry,
        check: impl FnOnce(&Self, &Columns) -> Result<(), Trouble>,
    ) -> Result<bool, Trouble> {
        let columns = Columns {
            at: &entry.stamp.at.to_rfc3339_opts(SecondsFormat::Secs, true),
            operator: entry.stamp.operator.as_str(),
            amends: entry.amends,
            event: &stored::write(&entry.event, entry.closing.as_ref())
                .map_err(|error| self.damaged(error))?,
        };
        let hash = self.next_hash(&columns);
        let _locks = files::keep_locks();
        let writing = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        self.check_is_in(&writing)?;
        if head(&writing)? != self.length {
            return Ok(false);
        }
        check(self, &columns)?;
        let Columns {
            at,
            operator,
            amends,
            event,
        } = columns;
        writing.execute(
            "INSERT INTO log VALUES (?, ?, ?, ?, ?, ?)",
            (entry.number as i64, at, operator, amends, event, &hash),
        )?;
        writing.commit()?;
        self.advance(hash);
        Ok(true)
    }
}

/// The number of the last entry, by the file's own record.
fn head(connection: &Connection) -> Result<usize, Trouble> {
    let mut select = connection.prepare_cached("SELECT coalesce(max(number), 0) FROM head")?;
    let number: u32 = select.query_row([], |row| row.get(0))?;
    Ok(number as usize)
}

fn hash_of(connection: &Connection, number: usize) -> Result<Option<String>, Trouble> {
    let mut select = connection.prepare_cached("SELECT hash FROM log WHERE number = ?")?;
    Ok(select
        .query_row([number as i64], |row| row.get(0))
        .optional()?)
}
