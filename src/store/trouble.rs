//! Trouble with the file, in a technician's words.

use rusqlite::ErrorCode;
use std::io::{self, ErrorKind};

use crate::model::text::{printable, without_error_codes};

#[derive(Debug, thiserror::Error)]
pub(crate) enum Trouble {
    #[error("there is no such file; check the path")]
    Missing,
    #[error("it is not a poolwise campaign database, and was left untouched")]
    Foreign,
    #[error(
        "it was made by a newer poolwise (format {0}), and was left untouched; update poolwise to open it"
    )]
    Newer(u32),
    #[error("it is damaged or cut short ({0}), and was left untouched; restore a backup")]
    Damaged(String),
    #[error("{} is damaged ({why}); the file was left untouched; restore a backup", entry_name(*number))]
    DamagedEntry { number: usize, why: String },
    #[error(
        "entry {number} holds something that this poolwise does not understand ({why}); the file \
         was left untouched; if a newer poolwise wrote it, update this one"
    )]
    NotUnderstood { number: usize, why: String },
    #[error("it was replaced while open, by a copy that lacks entries")]
    ReplacedByCopy,
    #[error("it was replaced while open, by another campaign")]
    ReplacedByAnother,
    #[error("it was moved or deleted while open")]
    Gone,
    #[error("another program has it locked; close that program and try again")]
    Locked,
    #[error(
        "the file or its folder is read-only, or was moved; copy it to a folder that you can write to"
    )]
    ReadOnly,
    #[error(
        "permission denied: this login may not use the file or its folder; ask its owner for access"
    )]
    Denied,
    #[error("the disk is full; free some space and try again")]
    Full,
    #[error("the disk failed, is full or is gone ({0})")]
    Disk(String),
}

impl Trouble {
    /// Entries that were saved may now be nowhere but in memory.
    pub(crate) fn is_loss_of_the_file(&self) -> bool {
        matches!(
            self,
            Self::ReplacedByCopy | Self::ReplacedByAnother | Self::Gone
        )
    }
}

fn entry_name(number: usize) -> String {
    match number {
        1 => "entry 1, which holds the population and settings,".into(),
        _ => format!("entry {number}"),
    }
}

impl From<rusqlite::Error> for Trouble {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => Self::Locked,
            Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen | ErrorCode::PermissionDenied) => {
                Self::ReadOnly
            }
            Some(ErrorCode::DiskFull) => Self::Full,
            Some(ErrorCode::SystemIoFailure) => Self::Disk(error.to_string()),
            _ => Self::Damaged(printable(&error.to_string()).into_owned()),
        }
    }
}

impl From<io::Error> for Trouble {
    fn from(error: io::Error) -> Self {
        /// Windows' sharing and lock violations, as when a virus scanner or a backup has the file open.
        const IN_USE: [Option<i32>; 2] = [Some(32), Some(33)];
        match error.kind() {
            _ if cfg!(windows) && IN_USE.contains(&error.raw_os_error()) => Self::Locked,
            ErrorKind::NotFound | ErrorKind::NotADirectory | ErrorKind::InvalidFilename => {
                Self::Missing
            }
            ErrorKind::IsADirectory => Self::Foreign,
            ErrorKind::PermissionDenied => Self::Denied,
            ErrorKind::ReadOnlyFilesystem => Self::ReadOnly,
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => Self::Full,
            _ => Self::Disk(without_error_codes(&error.to_string())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_unknown_failure_is_blamed_on_the_disk() {
        for (kind, start) in [
            (ErrorKind::PermissionDenied, "permission denied"),
            (ErrorKind::NotADirectory, "there is no such file"),
            (
                ErrorKind::ReadOnlyFilesystem,
                "the file or its folder is read-only",
            ),
            (ErrorKind::StorageFull, "the disk is full"),
            (ErrorKind::Other, "the disk failed"),
        ] {
            let said = Trouble::from(io::Error::from(kind)).to_string();
            assert!(said.starts_with(start), "{said}");
        }
    }
}
