//! Small helpers for words shown to people and typed by them.

use std::borrow::Cow;
use std::fmt::Display;

use chrono::{DateTime, Local, Utc};

/// The answer to a request that needs no entry, on the command line and on screen alike.
pub(crate) const UNCHANGED: &str = "Nothing changed: that is so already.";

pub(crate) fn local_minute(at: DateTime<Utc>) -> String {
    let local = at.with_timezone(&Local);
    local.format("%Y-%m-%d %H:%M").to_string()
}

/// Escapes whatever could move the cursor, recolour a terminal or reverse the reading order.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(steers_a_terminal) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len() + 8);
    for letter in text.chars() {
        if steers_a_terminal(letter) {
            safe.extend(letter.escape_default());
        } else {
            safe.push(letter);
        }
    }
    Cow::Owned(safe)
}

fn steers_a_terminal(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// A user's value as a message shows it: quoted, escaped and not endless.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let start: String = text.chars().take(LONGEST).collect();
    format!(
        "\"{}{}\"",
        printable(&start),
        if start.len() < text.len() { "..." } else { "" }
    )
}

/// The known word that `text` most resembles, if any does.
pub(crate) fn nearest<'a>(text: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// A slip of one or two letters scores above this, and an unrelated word below.
    const ALIKE: f64 = 0.7;
    let text: String = text.chars().take(64).flat_map(char::to_lowercase).collect();
    let mut nearest = None;
    let mut best = ALIKE;
    for word in known {
        let lower = word.to_lowercase();
        let likeness =
            strsim::jaro_winkler(&text, &lower).max(strsim::sorensen_dice(&text, &lower));
        if likeness > ALIKE && likeness >= best {
            nearest = Some(word);
            best = likeness;
        }
    }
    nearest
}

/// With a capital first letter and a full stop.
pub(crate) fn sentence(clause: &str) -> String {
    capitalised(clause.trim_end_matches('.')) + "."
}

pub(crate) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().map(|letter| letter.to_ascii_uppercase());
    first.into_iter().chain(letters).collect()
}

/// "1 pool", "2 pools".
pub(crate) fn count(n: usize, noun: &str) -> String {
    format!("{n} {noun}{}", if n == 1 { "" } else { "s" })
}

/// The first `most` items, and how many more there are.
pub(crate) fn some_of(items: impl IntoIterator<Item = impl Display>, most: usize) -> String {
    let mut items = items.into_iter();
    let shown: Vec<String> = items
        .by_ref()
        .take(most)
        .map(|item| item.to_string())
        .collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// A share as a percentage that never rounds doubt into certainty.
pub(crate) fn percent(share: f64) -> String {
    match share * 100.0 {
        p if p <= 0.0 => "0%".into(),
        p if p < 0.01 => "<0.01%".into(),
        p if p >= 100.0 => "100%".into(),
        p if p > 99.9 => ">99.9%".into(),
        p if p < 1.0 => format!("{p:.2}%"),
        p => format!("{p:.1}%"),
    }
}

/// The operating system's complaints in plain words, without their numbers.
pub(crate) fn without_error_codes(message: &str) -> String {
    const PLAINER: [(&str, &str); 5] = [
        (
            "No such file or directory",
            "there is no such file or folder",
        ),
        ("Permission denied", "you do not have permission"),
        ("Is a directory", "it is a folder, not a file"),
        (
            "Not a directory",
            "part of its path is a file, not a folder",
        ),
        ("No space left on device", "the disk is full"),
    ];
    let mut plain = String::new();
    let mut rest = message;
    while let Some((before, code_and_after)) = rest.split_once(" (os error ")
        && let Some((_, after)) = code_and_after.split_once(')')
    {
        plain += before;
        for (theirs, ours) in PLAINER {
            if let Some(start) = plain.strip_suffix(theirs) {
                plain = format!("{start}{ours}");
            }
        }
        rest = after;
    }
    plain + rest
}

/// A finite number, with a decimal point or comma.
pub(crate) fn number_in(text: &str) -> Option<f64> {
    let number: f64 = text
        .parse()
        .or_else(|_| text.replace(',', ".").parse())
        .ok()?;
    Some(number).filter(|number| number.is_finite())
}

pub(crate) fn starts_a_formula(text: &str) -> bool {
    text.starts_with(['\t', '\r', '\n']) || text.trim_start().starts_with(['=', '+', '-', '@'])
}

/// Whether a spreadsheet could do more with it than show an error. A name such as `-80 box 3` is safe:
/// it calls no function and reaches no other program.
pub(crate) fn could_run(text: &str) -> bool {
    let is_plain = |letter: char| letter.is_alphanumeric() || " -+_./".contains(letter);
    starts_a_formula(text) && !text.chars().all(is_plain)
}

pub(crate) fn differ_only_in_capitals(one: &str, other: &str) -> bool {
    one.eq_ignore_ascii_case(other)
        || (!one.is_ascii() && one.to_lowercase() == other.to_lowercase())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_sequences_become_visible_text() {
        assert_eq!(printable("a\x1b[2J\u{202e}é\n"), "a\\u{1b}[2J\\u{202e}é\\n");
    }

    #[test]
    fn a_typo_finds_its_word_and_nonsense_finds_none() {
        let known = ["max_pool_size", "max_rounds", "seed"];
        assert_eq!(nearest("max_poolsize", known), Some("max_pool_size"));
        assert_eq!(nearest("pool_size", known), Some("max_pool_size"));
        assert_eq!(nearest("qqq", known), None);
    }

    #[test]
    fn near_certainty_is_not_shown_as_certainty() {
        assert_eq!(
            [0.99999, 1e-7, 0.016].map(percent),
            [">99.9%", "<0.01%", "1.6%"]
        );
    }
}
