//! What a well is tested for. Most campaigns have one target, which needs no name.

use std::fmt;
use std::ops::{Deref, Index, IndexMut};
use std::str::FromStr;

use arrayvec::ArrayString;
use serde::Serialize;

use super::text::some_of;
use super::{BadValue, Outcome};

pub(crate) const MAX_TARGETS: usize = 16;
const LONGEST_NAME: usize = 32;

/// A target's place among those of its campaign.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Target(u8);

impl Target {
    pub(crate) const FIRST: Self = Self(0);

    /// The first `count`.
    pub(crate) fn all(count: usize) -> impl Iterator<Item = Self> + Clone {
        (0..count.min(MAX_TARGETS) as u8).map(Self)
    }

    pub(crate) fn at(index: usize) -> Result<Self, BadValue> {
        let target = Self::all(MAX_TARGETS).nth(index);
        target.ok_or(BadValue::TooManyTargets { most: MAX_TARGETS })
    }

    pub(crate) fn index(self) -> usize {
        self.0.into()
    }
}

/// One word that no outcome is spelt as, so that it can be typed as a result. It is safe to print.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
pub(crate) struct TargetName(ArrayString<LONGEST_NAME>);

impl TargetName {
    /// From any text: "Flu A" is `Flu-A`.
    pub(crate) fn made_of(text: &str) -> Result<Self, BadValue> {
        text.trim()
            .replace(
                |letter: char| !letter.is_alphanumeric() && letter != '_',
                "-",
            )
            .parse()
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }

    pub(crate) fn is(&self, text: &str) -> bool {
        self.0.eq_ignore_ascii_case(text.trim())
    }
}

impl FromStr for TargetName {
    type Err = BadValue;

    fn from_str(text: &str) -> Result<Self, BadValue> {
        let text = text.trim();
        let is_a_word = text.starts_with(char::is_alphanumeric)
            && text.contains(char::is_alphabetic)
            && text
                .chars()
                .all(|letter| letter.is_alphanumeric() || "-_".contains(letter));
        if Outcome::parse(text).is_ok() {
            return Err(BadValue::TargetNamedAsAnOutcome(text.to_owned()));
        }
        match ArrayString::from(text) {
            Ok(name) if is_a_word => Ok(Self(name)),
            _ => Err(BadValue::is_not(
                text,
                "a target's name: write one short word of letters, digits, - and _, such as flu-A",
            )),
        }
    }
}

impl fmt::Display for TargetName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// A campaign's targets: one without a name, or up to [`MAX_TARGETS`] with different names.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Targets {
    names: Vec<TargetName>,
}

impl Targets {
    pub(crate) fn add(&mut self, name: TargetName) -> Result<(), BadValue> {
        if self.find(name.as_str()).is_some() {
            return Err(BadValue::TargetTwice(name));
        }
        Target::at(self.names.len())?;
        self.names.push(name);
        Ok(())
    }

    pub(crate) fn count(&self) -> usize {
        self.names.len().max(1)
    }

    pub(crate) fn are_several(&self) -> bool {
        self.count() > 1
    }

    pub(crate) fn are_named(&self) -> bool {
        !self.names.is_empty()
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = Target> + Clone + use<> {
        Target::all(self.count())
    }

    /// None for the one target that has no name.
    pub(crate) fn named(&self) -> impl Iterator<Item = (Target, TargetName)> + Clone {
        self.all().zip(self.names.iter().copied())
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(TargetName::as_str)
    }

    /// Its name, if there are others to tell it from.
    pub(crate) fn label(&self, target: Target) -> Option<TargetName> {
        self.name_of(target).filter(|_| self.are_several())
    }

    pub(crate) fn name_of(&self, target: Target) -> Option<TargetName> {
        self.names.get(target.index()).copied()
    }

    /// Such as "flu: ", to go before what is said of one target of several.
    pub(crate) fn prefix(&self, target: Target) -> String {
        self.label(target)
            .map_or_else(String::new, |name| format!("{name}: "))
    }

    pub(crate) fn find(&self, text: &str) -> Option<Target> {
        let (target, _) = self.named().find(|(_, name)| name.is(text))?;
        Some(target)
    }

    pub(crate) fn require(&self, text: &str) -> Result<Target, BadValue> {
        self.find(text).ok_or_else(|| self.unknown(text))
    }

    pub(crate) fn unknown(&self, text: &str) -> BadValue {
        BadValue::UnknownTarget {
            text: text.to_owned(),
            known: self.to_string(),
        }
    }
}

impl FromStr for Targets {
    type Err = BadValue;

    /// Reads `flu, rsv`.
    fn from_str(text: &str) -> Result<Self, BadValue> {
        let mut targets = Self::default();
        for name in text.split(',') {
            targets.add(name.parse()?)?;
        }
        Ok(targets)
    }
}

impl fmt::Display for Targets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&some_of(&self.names, MAX_TARGETS))
    }
}

/// A small value for each target: at least one.
#[derive(Clone, Copy)]
pub(crate) struct PerTarget<T> {
    values: [T; MAX_TARGETS],
    count: u8,
}

impl<T: Copy> PerTarget<T> {
    pub(crate) fn filled(count: usize, value: T) -> Self {
        Self {
            values: [value; MAX_TARGETS],
            count: count.clamp(1, MAX_TARGETS) as u8,
        }
    }

    pub(crate) fn from_fn(count: usize, mut value_of: impl FnMut(Target) -> T) -> Self {
        let mut values = Self::filled(count, value_of(Target::FIRST));
        for target in Target::all(count).skip(1) {
            values[target] = value_of(target);
        }
        values
    }

    /// `None` of none, and of too many.
    pub(crate) fn from_slice(values: &[T]) -> Option<Self> {
        if !(1..=MAX_TARGETS).contains(&values.len()) {
            return None;
        }
        Some(Self::from_fn(values.len(), |target| values[target.index()]))
    }
}

impl<T: Copy> From<T> for PerTarget<T> {
    fn from(only: T) -> Self {
        Self::filled(1, only)
    }
}

impl<T> Deref for PerTarget<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.values[..self.count.into()]
    }
}

impl<T> Index<Target> for PerTarget<T> {
    type Output = T;

    fn index(&self, target: Target) -> &T {
        &self.values[target.index()]
    }
}

impl<T> IndexMut<Target> for PerTarget<T> {
    fn index_mut(&mut self, target: Target) -> &mut T {
        &mut self.values[target.index()]
    }
}

impl<T: PartialEq> PartialEq for PerTarget<T> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl<T: fmt::Debug> fmt::Debug for PerTarget<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_one_word_that_is_no_outcome() {
        for name in ["flu", "SARS-CoV-2", "229E", "B19", "hpv_16"] {
            assert_eq!(name.parse::<TargetName>().unwrap().as_str(), name);
        }
        let long = "x".repeat(33);
        for name in [
            "", "flu A", "a+b", "a:b", "a.b", "=flu", "-flu", "16", "N", "pos", "\u{1b}x", &long,
        ] {
            assert!(name.parse::<TargetName>().is_err(), "{name}");
        }
    }

    #[test]
    fn there_are_at_most_sixteen_and_none_twice() {
        let list = |count: usize| some_of((1..=count).map(|number| format!("t{number}")), 99);
        assert_eq!(list(16).parse::<Targets>().unwrap().count(), 16);
        assert!(list(17).parse::<Targets>().is_err());
        assert!("flu, FLU".parse::<Targets>().is_err());
    }
}
