//! Readers for the values of settings that have no type of their own.

use crate::model::{BadValue, Check, MAX_SAMPLES, Probability, Quantity, Slot, Well, Word};

const NONE: &str = "none";

pub(super) fn switch(value: &str) -> Result<bool, BadValue> {
    match value.trim().to_ascii_lowercase().as_str() {
        "true" | "yes" => Ok(true),
        "false" | "no" => Ok(false),
        _ => Err(BadValue::will_not_do(value, "true or false")),
    }
}

pub(super) fn text(value: &str) -> Result<String, BadValue> {
    match value.trim() {
        "" => Err(BadValue::EmptySetting),
        value => Ok(value.to_owned()),
    }
}

pub(super) fn text_or_none(value: &str) -> Result<Option<String>, BadValue> {
    Ok(Some(text(value)?).filter(|text| text != NONE))
}

/// The items of a list whose items hold no spaces. `none` is the empty list.
fn items(value: &str) -> impl Iterator<Item = &str> {
    let is_none = value.trim().eq_ignore_ascii_case(NONE);
    let items = value.split([',', ' ']);
    items.filter(move |item| !item.is_empty() && !is_none)
}

pub(super) fn number(value: &str) -> Result<f64, BadValue> {
    Ok(value.parse::<Quantity>()?.get())
}

pub(super) fn cycles(value: &str) -> Result<f64, BadValue> {
    match value.trim().parse() {
        Ok(cycles @ 0.0..=50.0) => Ok(cycles),
        _ => Err(BadValue::is_not(value, "a number of cycles from 0 to 50")),
    }
}

pub(super) fn tests(value: &str) -> Result<f64, BadValue> {
    match value.trim().parse() {
        Ok(tests @ 0.0..=1e6) => Ok(tests),
        _ => Err(BadValue::is_not(value, "a number of tests from 0 up")),
    }
}

/// A probability that has a logarithm, as its complement does.
pub(super) fn fraction(value: &str) -> Result<Probability, BadValue> {
    let fraction: Probability = value.parse()?;
    if fraction < Probability::ZERO.uncertain() || fraction == Probability::ONE {
        return Err(BadValue::OutOfRange {
            number: fraction.get(),
            wanted: "a number above 0 and below 1",
        });
    }
    Ok(fraction)
}

pub(super) fn count(value: &str) -> Result<usize, BadValue> {
    match value.trim().parse() {
        Ok(count @ 1..=MAX_SAMPLES) => Ok(count),
        _ => Err(BadValue::NotACount {
            text: value.to_owned(),
            most: MAX_SAMPLES,
        }),
    }
}

pub(super) fn seed(value: &str) -> Result<u64, BadValue> {
    value
        .trim()
        .parse()
        .map_err(|_| BadValue::is_not(value, "a whole number from 0 up"))
}

pub(super) fn slots(value: &str) -> Result<Vec<Slot>, BadValue> {
    let mut slots = Vec::new();
    for name in items(value) {
        match name.split_once(':') {
            Some((first, last)) => slots.extend(block(first, last)?),
            None => slots.push(name.parse()?),
        }
    }
    Ok(slots)
}

/// The wells between two corners, as a spreadsheet reads `A1:H2`.
fn block(first: &str, last: &str) -> Result<Vec<Slot>, BadValue> {
    let corner = |name: &str| {
        name.parse::<Slot>()?
            .well()
            .ok_or_else(|| BadValue::is_not(name, "a well such as A1"))
    };
    let (first, last) = (corner(first)?, corner(last)?);
    let mut slots = Vec::new();
    for column in first.column().min(last.column())..=first.column().max(last.column()) {
        for row in first.row().min(last.row())..=first.row().max(last.row()) {
            slots.extend(Well::at(row, column).map(Slot::Well));
        }
    }
    Ok(slots)
}

/// Separated by commas, since a name may hold spaces. One that is given twice counts once.
pub(super) fn names(value: &str) -> Result<Vec<String>, BadValue> {
    let mut names: Vec<String> = Vec::new();
    for name in value.split(',').map(str::trim) {
        let is_known = names.iter().any(|known| known.eq_ignore_ascii_case(name));
        if !name.is_empty() && !is_known {
            names.push(name.to_owned());
        }
    }
    Ok(names)
}

pub(super) fn checks(value: &str) -> Result<Vec<Check>, BadValue> {
    let mut checks = Vec::new();
    for word in items(value) {
        match Check::from_word(word)? {
            Check::Controls => return Err(BadValue::ControlsAcceptedForGood),
            check => checks.push(check),
        }
    }
    Ok(checks)
}
