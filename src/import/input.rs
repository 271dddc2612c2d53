//! A user's file: its size limit, its hash and its encoding.

use std::borrow::Cow;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use sha2::{Digest, Sha256};

use super::Loaded;
use crate::campaign::Source;
use crate::files::{self, shown};
use crate::model::text::quoted;

const LARGEST_FILE_MB: u64 = 256;

pub(crate) struct Input {
    path: PathBuf,
    bytes: Vec<u8>,
    /// Covers the files that this one names, too.
    hash: Sha256,
    notices: Vec<String>,
}

impl Input {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let (unreadable, limit) = (
            || format!("cannot read {}", shown(path)),
            LARGEST_FILE_MB << 20,
        );
        let too_large = || {
            anyhow!(
                "{} is larger than the limit of {LARGEST_FILE_MB} MB",
                shown(path)
            )
        };
        if path.metadata().with_context(unreadable)?.len() > limit {
            return Err(too_large());
        }
        // A pipe has no length to check beforehand.
        let bytes = files::head(path, limit + 1).with_context(unreadable)?;
        if bytes.len() as u64 > limit {
            Err(too_large())
        } else {
            Ok(Self::new(path, bytes))
        }
    }

    pub(super) fn new(path: &Path, bytes: Vec<u8>) -> Self {
        Self {
            path: path.into(),
            hash: Sha256::new_with_prefix(&bytes),
            bytes,
            notices: Vec::new(),
        }
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(super) fn source(&self) -> Source {
        let name = self
            .path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        Source {
            name,
            sha256: hex::encode(self.hash.clone().finalize()),
        }
    }

    pub(super) fn error(&self, why: impl Display) -> anyhow::Error {
        anyhow!("{}: {why}", shown(&self.path))
    }

    pub(super) fn notice(&mut self, what: impl Display) {
        self.notices.push(format!("{}: {what}", shown(&self.path)));
    }

    /// Takes over the notices and the content of a file that this one names.
    pub(super) fn include(&mut self, other: Self) {
        self.hash.update(other.hash.finalize());
        self.notices.extend(other.notices);
    }

    pub(super) fn finish<T>(self, value: T) -> Loaded<T> {
        Loaded {
            value,
            notices: self.notices,
        }
    }

    /// The text, with every line ending in `\n`.
    pub(super) fn text(&mut self) -> Result<String> {
        let marked = Encoding::for_bom(&self.bytes)
            .or_else(|| unmarked_utf16(&self.bytes).map(|encoding| (encoding, 0)));
        let is_utf8 = || {
            std::str::from_utf8(&self.bytes)
                .is_ok()
                .then_some((UTF_8, 0))
        };
        let known = marked.or_else(is_utf8);
        let (encoding, mark) = known.unwrap_or_else(|| (guess(&self.bytes), 0));
        let (text, damaged) = encoding.decode_without_bom_handling(&self.bytes[mark..]);
        let text = with_plain_line_ends(text);
        let line_with =
            |wanted: fn(char) -> bool| text.lines().zip(1..).find(|line| line.0.contains(wanted));
        if let Some((line, number)) = line_with(|c| c == '\u{fffd}').filter(|_| damaged) {
            return Err(self.error(format!(
                "line {number} is not valid {}: {}; save the file as UTF-8",
                encoding.name(),
                quoted(line)
            )));
        }
        if let Some((_, number)) = line_with(|c| c == '\0') {
            return Err(self.error(format!(
                "line {number} holds a zero byte: the file is damaged, or is neither text nor a workbook"
            )));
        }
        if let Some((line, number)) = known
            .is_none()
            .then(|| line_with(|c| !c.is_ascii()))
            .flatten()
        {
            if encoding.is_single_byte() && is_partly_utf8(&self.bytes) {
                let text = with_plain_line_ends(String::from_utf8_lossy(&self.bytes));
                let number = 1 + text
                    .lines()
                    .take_while(|line| !line.contains('\u{fffd}'))
                    .count();
                return Err(self.error(format!("it mixes UTF-8 with another encoding, as on line {number}; check its accents and save it as UTF-8")));
            }
            let (name, line) = (encoding.name(), quoted(line));
            self.notice(format!(
                "read as {name}, so line {number} is {line}; if that is wrong, save the file as UTF-8"
            ));
        }
        Ok(text)
    }
}

fn with_plain_line_ends(text: Cow<str>) -> String {
    if !text.contains(['\r', '\u{feff}', '\u{1a}']) {
        return text.into_owned();
    }
    // Files joined end to end carry marks inside, and old programs close with Ctrl-Z.
    text.trim_end_matches(['\u{1a}'])
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace('\u{feff}', "")
}

/// Whether some line has more well-formed accents than stray bytes, which a code page gives only by chance.
fn is_partly_utf8(bytes: &[u8]) -> bool {
    let balance = |chunk: std::str::Utf8Chunk| {
        chunk.valid().chars().filter(|c| !c.is_ascii()).count() as isize
            - chunk.invalid().len() as isize
    };
    bytes
        .split(|byte| b"\r\n".contains(byte))
        .any(|line| line.utf8_chunks().map(balance).sum::<isize>() > 0)
}

/// Mostly-ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(512)];
    let mostly_zero = |offset: usize| {
        3 * start
            .iter()
            .skip(offset)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
            > start.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    // Only the lines that tell anything, and not too many: detection is slow.
    let telling = bytes
        .split_inclusive(|byte| b"\r\n".contains(byte))
        .filter(|line| !line.is_ascii());
    for line in telling.take(2000) {
        detector.feed(&line[..line.len().min(2000)], false);
    }
    detector.guess(None, Utf8Detection::Deny)
}
