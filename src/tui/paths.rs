//! File names on the entry line: as terminals paste a dropped file, and completed as they are typed.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

/// Keeps typing quick in a folder of very many files.
const MOST_ENTRIES_READ: usize = 5000;

/// As typed if there is such a file, else without the quoting that a terminal or a desktop adds.
pub(super) fn typed(text: &str) -> PathBuf {
    if Path::new(text).exists() {
        return text.into();
    }
    // PowerShell puts its call operator before a dropped file.
    let text = text.strip_prefix("& ").unwrap_or(text);
    let text = unquoted(text);
    if let Some(address) = text.strip_prefix("file://") {
        return from_address(address);
    }
    match (text.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => text.into(),
    }
}

fn unquoted(text: &str) -> String {
    let is_quoted = text.starts_with(['"', '\'']) || (cfg!(not(windows)) && text.contains('\\'));
    if cfg!(windows) {
        // A backslash there parts folders, and escapes nothing.
        return text.trim_matches(['"', '\'']).to_owned();
    }
    match shlex::split(text).filter(|_| is_quoted).as_deref() {
        Some([only]) => only.clone(),
        _ => text.to_owned(),
    }
}

fn from_address(address: &str) -> PathBuf {
    let address = address.strip_prefix("localhost").unwrap_or(address);
    let mut pieces = address.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        match piece
            .split_at_checked(2)
            .map(|(code, rest)| (hex::decode(code), rest))
        {
            Some((Ok(byte), rest)) => bytes.extend(byte.into_iter().chain(rest.bytes())),
            _ => bytes.extend(format!("%{piece}").bytes()),
        }
    }
    let path = String::from_utf8_lossy(&bytes);
    // As in /C:/runs.
    let has_a_drive = path.get(2..3) == Some(":");
    path[usize::from(has_a_drive && path.starts_with('/'))..].into()
}

/// What all the names that start with `start` go on with, if anything.
pub(super) fn completion(start: &str) -> Option<String> {
    let cut = start
        .rfind(['/', MAIN_SEPARATOR])
        .map_or(0, |place| place + 1);
    let (folder, name) = start.split_at(cut);
    let entries = std::fs::read_dir(typed(if folder.is_empty() { "." } else { folder })).ok()?;
    let mut common: Option<String> = None;
    for entry in entries.flatten().take(MOST_ENTRIES_READ) {
        let Some(mut rest) = entry
            .file_name()
            .to_str()
            .and_then(|whole| whole.strip_prefix(name))
            .map(str::to_owned)
        else {
            continue;
        };
        if entry.path().is_dir() {
            rest.push(MAIN_SEPARATOR);
        }
        common = Some(match common {
            Some(common) => common
                .chars()
                .zip(rest.chars())
                .take_while(|(a, b)| a == b)
                .map(|(a, _)| a)
                .collect(),
            None => rest,
        });
    }
    common.filter(|rest| !rest.is_empty() && !rest.contains(char::is_control))
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_dropped_file_is_the_same_however_the_terminal_writes_it() {
        for dropped in [
            "/runs/it's day 1.csv",
            r"/runs/it\'s\ day\ 1.csv",
            r"'/runs/it'\''s day 1.csv'",
            "\"/runs/it's day 1.csv\"",
            "file:///runs/it%27s%20day%201.csv",
        ] {
            assert_eq!(
                typed(dropped),
                Path::new("/runs/it's day 1.csv"),
                "{dropped}"
            );
        }
    }

    #[test]
    fn a_name_is_completed_as_far_as_it_is_sure() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["run-1.csv", "run-2.csv"] {
            std::fs::write(folder.path().join(name), "").unwrap();
        }
        let rest = |start: &str| completion(&format!("{}/{start}", folder.path().display()));
        assert_eq!(
            [rest("r"), rest("run-2"), rest("x")],
            [Some("un-".into()), Some(".csv".into()), None]
        );
    }
}
