//! Remarks below the samples, such as "Printed by ward 2", which must not pass for ids.

use super::ids::is_unread;
use crate::import::table::{Row, heading};

/// How remarks begin and ids do not.
const OPENINGS: [&str; 16] = [
    "printed",
    "exported",
    "generated",
    "created",
    "prepared",
    "signed",
    "signature",
    "checked",
    "approved",
    "reviewed",
    "verified",
    "note",
    "notes",
    "comment",
    "comments",
    "total",
];
/// As in "96 samples".
const THINGS_COUNTED: [&str; 5] = ["samples", "specimens", "tubes", "rows", "records"];
/// A line with this many more words than the first id is a sentence.
const EXTRA_WORDS_OF_A_SENTENCE: usize = 3;

pub(super) struct Footer {
    id_column: usize,
    /// The place from which every row is just several words where the id belongs.
    tail: usize,
    /// Below ids such as "Cow 1", words by themselves may be one more id.
    has_spaced_ids: bool,
    words_in_first_id: usize,
}

impl Footer {
    pub(super) fn of(rows: &[Row], id_column: usize) -> Self {
        let tail = rows
            .iter()
            .rposition(|row| !could_be_a_remark(row, id_column))
            .map_or(0, |last_sample| last_sample + 1);
        let first_id = rows.first().map_or("", |row| row.get(id_column));
        Self {
            id_column,
            tail,
            has_spaced_ids: tail == 0
                || rows[..tail].iter().any(|row| has_spaced_id(row, id_column)),
            words_in_first_id: first_id.split_whitespace().count(),
        }
    }

    /// `index` is the row's place. A page's footer may stand amid the samples.
    pub(super) fn holds(&self, index: usize, row: &Row) -> bool {
        if !could_be_a_remark(row, self.id_column) || is_unread(row.get(self.id_column)) {
            return false;
        }
        let words: Vec<String> = row
            .get(self.id_column)
            .split_whitespace()
            .map(heading)
            .collect();
        let is_a_sentence = words.len() >= self.words_in_first_id + EXTRA_WORDS_OF_A_SENTENCE;
        reads_like_a_remark(&words)
            || (index >= self.tail && (!self.has_spaced_ids || is_a_sentence))
    }
}

fn reads_like_a_remark(words: &[String]) -> bool {
    let [first, second, ..] = words else {
        return false;
    };
    OPENINGS.contains(&first.as_str())
        || second == "by"
        || (first == "end" && second == "of")
        || (first == "page" && is_number(second))
        || (is_number(first) && THINGS_COUNTED.contains(&second.as_str()))
}

fn is_number(word: &str) -> bool {
    word.parse::<usize>().is_ok()
}

/// Several words where the id belongs, and nothing beside them.
fn could_be_a_remark(row: &Row, id_column: usize) -> bool {
    has_spaced_id(row, id_column) && row.filled().count() == 1
}

fn has_spaced_id(row: &Row, id_column: usize) -> bool {
    row.get(id_column).contains(' ')
}
