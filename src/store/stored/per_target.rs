//! A word for each target, joined by `+`. With one target it is just the word.

use crate::model::{BadValue, Ct, MAX_TARGETS, PerTarget, Target, Word};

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

/// Each cycle after its target's index.
pub(super) fn indexed(cts: &[Ct]) -> Vec<(usize, f64)> {
    cts.iter()
        .map(|ct| (ct.target.index(), ct.cycle.get()))
        .collect()
}

pub(super) fn cts(indexed: impl IntoIterator<Item = (usize, f64)>) -> Result<Vec<Ct>, BadValue> {
    let mut cts = Vec::new();
    for (index, cycle) in indexed {
        cts.push(Ct {
            target: Target::at(index)?,
            cycle: cycle.try_into()?,
        });
    }
    Ok(cts)
}
