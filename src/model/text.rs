//! Small helpers for words shown to people and typed by them.

use std::borrow::Cow;
use std::fmt::Display;

use super::Invalid;

/// The answer to a request that needs no entry, on the command line and on screen alike.
pub(crate) const UNCHANGED: &str = "Nothing changed: that is so already.";

/// An enum declared with `words!`.
pub(crate) trait Word: Copy + 'static {
    const ALL: &'static [Self];

    fn word(self) -> &'static str;

    fn from_word(text: &str) -> Result<Self, Invalid> {
        let found = Self::ALL
            .iter()
            .find(|each| each.word().eq_ignore_ascii_case(text.trim()));
        found.copied().ok_or_else(|| {
            let known: Vec<_> = Self::ALL.iter().map(|each| each.word()).collect();
            Invalid(format!(
                "{} is not one of {}",
                quoted(text),
                known.join(", ")
            ))
        })
    }
}

/// Escapes whatever could move the cursor, recolour a terminal or reverse the reading order.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let unsafe_char =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(unsafe_char) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        if unsafe_char(c) {
            safe.extend(c.escape_default())
        } else {
            safe.push(c)
        }
    }
    Cow::Owned(safe)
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
    let text: String = text.chars().take(64).flat_map(char::to_lowercase).collect();
    let likeness = |word: &str| {
        let word = word.to_lowercase();
        strsim::jaro_winkler(&text, &word).max(strsim::sorensen_dice(&text, &word))
    };
    let scored = known.into_iter().map(|word| (likeness(word), word));
    scored
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .filter(|best| best.0 > 0.7)
        .map(|best| best.1)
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
