//! The ways in which a tube may be named, wherever its name is typed, scanned or read.

use std::borrow::Cow;

/// A blood donation's number has this many characters, and its bag's label two more.
const DONATION_LENGTH: usize = 13;
const FLAGS_LENGTH: usize = 2;
/// The year and the serial number, with which a donation's number ends.
const DONATION_DIGITS: usize = 8;

/// An id or a barcode, exactly as it is on record.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Name<'a> {
    pub(crate) code: Cow<'a, str>,
    /// It is given as in `ID@BATCH`, to tell one specimen from others with the same id.
    pub(crate) batch: Option<&'a str>,
}

impl<'a> Name<'a> {
    /// The first reading of the text that is on record. The text as it stands always comes first.
    pub(crate) fn resolve(text: &'a str, is_on_record: impl Fn(&Self) -> bool) -> Option<Self> {
        let splits = text.match_indices('@');
        let in_batches = splits.map(|(at, _)| (&text[..at], Some(text[at + 1..].trim())));
        for (typed, batch) in [(text, None)].into_iter().chain(in_batches) {
            let mut names = spellings(typed).map(|code| Self { code, batch });
            if let Some(name) = names.find(&is_on_record) {
                return Some(name);
            }
        }
        None
    }
}

/// A sheet may list a donation by its number, or by what a scanner read off its bag.
fn spellings(text: &str) -> impl Iterator<Item = Cow<'_, str>> {
    let donation = donation_in(text).or(is_a_donation(text).then_some(text));
    let as_scanned = donation.map(|number| format!("={number}00").into());
    [Some(text.into()), donation.map(Cow::from), as_scanned]
        .into_iter()
        .flatten()
}

/// A blood bag's label scans as `=`, the donation's number, and two flag characters.
pub(crate) fn donation_in(scan: &str) -> Option<&str> {
    let (number, flags) = scan.strip_prefix('=')?.split_at_checked(DONATION_LENGTH)?;
    let has_flags =
        flags.len() == FLAGS_LENGTH && flags.bytes().all(|flag| flag.is_ascii_alphanumeric());
    (has_flags && is_a_donation(number)).then_some(number)
}

fn is_a_donation(text: &str) -> bool {
    let letters = text.as_bytes();
    letters.len() == DONATION_LENGTH
        && letters
            .iter()
            .all(|letter| letter.is_ascii_uppercase() || letter.is_ascii_digit())
        && letters[DONATION_LENGTH - DONATION_DIGITS..]
            .iter()
            .all(u8::is_ascii_digit)
}

/// What the barcodes from one roll of labels have in common.
pub(crate) fn shape_of(code: &str) -> String {
    code.replace(|letter: char| letter.is_ascii_digit(), "0")
}
