//! Tells Western text by its shape. The detector is made for prose, and takes `°C` or `µL` in a
//! table of ASCII for Chinese.

use encoding_rs::{
    Encoding, ISO_8859_2, ISO_8859_4, ISO_8859_13, WINDOWS_1250, WINDOWS_1252, WINDOWS_1254,
    WINDOWS_1257, WINDOWS_1258,
};

const SIGNS: &str = "°µ²³¹±×÷®©™§·ºª¼½¾€£‰–—‘’“”«»…•´";
const ACCENTED: &str = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜŒ";
const NO_BREAK_SPACE: char = '\u{a0}';
/// As in "Größe". Other scripts have whole words without ASCII.
const MOST_ACCENTS_IN_A_ROW: usize = 2;
/// As in "cm³". After more letters, the same byte is the last letter of "Michał".
const LONGEST_UNIT: usize = 2;

/// Whether Windows-1252 suits the bytes better than what the detector found.
pub(super) fn is_likelier_than(detected: &'static Encoding, bytes: &[u8]) -> bool {
    let (text, _) = WINDOWS_1252.decode_without_bom_handling(bytes);
    let western: Vec<char> = text.replace(NO_BREAK_SPACE, " ").chars().collect();
    if !has_western_shape(&western) {
        return false;
    }
    !is_latin(detected) || !spells_a_word_otherwise(detected, bytes, &western)
}

/// Whatever is not ASCII is a lone sign, or an accent or two in a word.
fn has_western_shape(text: &[char]) -> bool {
    let mut start = 0;
    for run in text.chunk_by(|left, right| left.is_ascii() == right.is_ascii()) {
        let end = start + run.len();
        let touches_a_letter = is_letter_before(text, start) || is_letter_at(text, end);
        let fits = match run {
            [first, ..] if first.is_ascii() => true,
            [lone] if SIGNS.contains(*lone) || *lone == 'à' => true,
            _ => touches_a_letter && are_accents(run),
        };
        if !fits {
            return false;
        }
        start = end;
    }
    true
}

fn are_accents(run: &[char]) -> bool {
    run.len() <= MOST_ACCENTS_IN_A_ROW && run.iter().all(|&letter| ACCENTED.contains(letter))
}

fn is_letter_at(text: &[char], index: usize) -> bool {
    text.get(index).is_some_and(char::is_ascii_alphabetic)
}

fn is_letter_before(text: &[char], index: usize) -> bool {
    index > 0 && is_letter_at(text, index - 1)
}

/// Czech or Turkish has the same shape as Western text.
fn is_latin(encoding: &'static Encoding) -> bool {
    [
        WINDOWS_1250,
        WINDOWS_1254,
        WINDOWS_1257,
        WINDOWS_1258,
        ISO_8859_2,
        ISO_8859_4,
        ISO_8859_13,
    ]
    .contains(&encoding)
}

/// On letters the detector knows best, unless it would turn a sign such as `µ` into one too.
fn spells_a_word_otherwise(detected: &'static Encoding, bytes: &[u8], western: &[char]) -> bool {
    let (text, _) = detected.decode_without_bom_handling(bytes);
    let mut differs_in_a_word = false;
    for (index, (other, &ours)) in text.chars().zip(western).enumerate() {
        if other == ours || other == NO_BREAK_SPACE {
            continue;
        }
        if SIGNS.contains(ours) && !is_inside_a_word(western, index) {
            return false;
        }
        differs_in_a_word = true;
    }
    differs_in_a_word
}

fn is_inside_a_word(text: &[char], index: usize) -> bool {
    let before = text[..index].iter().rev().take(LONGEST_UNIT + 1);
    let after = text[index + 1..].iter().take(LONGEST_UNIT + 1);
    let letters_before = before.take_while(|c| c.is_alphabetic()).count();
    let letters_after = after.take_while(|c| c.is_alphabetic()).count();
    letters_before + letters_after > LONGEST_UNIT
}
