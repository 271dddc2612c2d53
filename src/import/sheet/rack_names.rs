//! The name of a rack that is drawn as a grid: in a title above it, or in its corner cell.

use super::headings::is_heading;
use crate::import::table::{Row, heading};

const RACK_WORDS: [&str; 3] = ["rack", "plate", "box"];
/// A corner cell with one of these only explains the letters and numbers.
const AXIS_WORDS: [&str; 3] = ["row", "col", "well"];

/// Such as `RACK01` or `Plate 2`.
pub(super) fn sounds_like_a_rack(text: &str) -> bool {
    let text = heading(text);
    RACK_WORDS.iter().any(|word| text.starts_with(word))
}

/// Empty if it has none.
pub(super) fn of_only_rack(titles: &[Row], corner: &str) -> String {
    stated(titles, corner).unwrap_or_default().to_owned()
}

/// These need names, or their positions would clash. Any title will do, and else its `number`.
pub(super) fn of_one_among_several(titles: &[Row], corner: &str, number: usize) -> String {
    let last_title = titles.last().and_then(|title| title.texts().next());
    match stated(titles, corner).or(last_title) {
        Some(name) => name.to_owned(),
        None => format!("Rack {number}"),
    }
}

fn stated<'a>(titles: &'a [Row], corner: &'a str) -> Option<&'a str> {
    titles.iter().rev().find_map(in_title).or(in_corner(corner))
}

/// `Rack: R1` and `Rack ID,R1` give `R1`, and `Rack 2` is a name as it stands.
pub(super) fn in_title(title: &Row) -> Option<&str> {
    let mut texts = title.texts();
    let first = texts.find(|text| sounds_like_a_rack(text))?;
    if is_label(first) {
        return texts.next();
    }
    let name = without_label(first);
    let is_numbered = name.contains(|c: char| c.is_ascii_digit());
    let is_lettered = name.split(' ').nth(1).is_some_and(|word| word.len() == 1);
    // "Plate layout" names no rack.
    (name != first || is_numbered || is_lettered).then_some(name)
}

fn in_corner(corner: &str) -> Option<&str> {
    let word = heading(corner);
    let explains_the_axes = AXIS_WORDS.iter().any(|axis| word.starts_with(axis));
    if word.is_empty() || explains_the_axes || is_label(corner) {
        return None;
    }
    Some(without_label(corner))
}

fn without_label(text: &str) -> &str {
    match text.split_once(':') {
        Some((label, name)) if is_label(label) => name.trim(),
        _ => text,
    }
}

fn is_label(text: &str) -> bool {
    is_heading(text)
        || ["box", "rackname", "platename", "platebarcode"].contains(&heading(text).as_str())
}
