//! A word for each target, joined by `+`. With one target it is just the word.

use crate::model::{BadValue, MAX_TARGETS, PerTarget, Word};

pub(super) fn joined<W: Word>(values: PerTarget<W>) -> String {
    let words: Vec<&str> = values.iter().map(|value| value.word()).collect();
    words.join("+")
}

pub(super) fn split<W: Word>(text: &str) -> Result<PerTarget<W>, BadValue> {
    let values: Vec<W> = text
        .split('+')
        .map(W::from_word)
        .collect::<Result<_, _>>()?;
    PerTarget::from_slice(&values).ok_or(BadValue::TooManyTargets { most: MAX_TARGETS })
}
