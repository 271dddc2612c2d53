//! What a lab allows a plan to do.

use std::num::NonZeroUsize;
use std::str::FromStr;

use super::BadValue;

/// At least 1, or no limit at all.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Limit(NonZeroUsize);

impl Limit {
    pub(crate) const NONE: Self = Self(NonZeroUsize::MAX);

    pub(crate) const fn of(most: usize) -> Self {
        match NonZeroUsize::new(most) {
            Some(most) => Self(most),
            None => Self(NonZeroUsize::MIN),
        }
    }

    /// `usize::MAX` for no limit, so that comparisons need no special case.
    pub(crate) fn get(self) -> usize {
        self.0.get()
    }

    pub(crate) fn stated(self) -> Option<usize> {
        (self != Self::NONE).then_some(self.get())
    }
}

impl FromStr for Limit {
    type Err = BadValue;

    fn from_str(text: &str) -> Result<Self, BadValue> {
        if text.trim().eq_ignore_ascii_case("none") {
            return Ok(Self::NONE);
        }
        match text.trim().parse::<u32>() {
            Ok(most) if most >= 1 => Ok(Self::of(most as usize)),
            _ => Err(BadValue::will_not_do(
                text,
                "a whole number from 1 up, or \"none\"",
            )),
        }
    }
}

impl std::fmt::Display for Limit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.stated() {
            Some(most) => most.fmt(f),
            None => f.pad("none"),
        }
    }
}

/// The limits in force, with the strategy's defaults filled in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Limits {
    pub(crate) pool_size: Limit,
    pub(crate) rounds: Limit,
    pub(crate) pools_per_sample: Limit,
    pub(crate) aliquots: Limit,
    pub(crate) confirm_positives: bool,
}

impl Limits {
    /// The rounds that one sample can take part in: each costs it an aliquot.
    pub(crate) fn rounds_for_a_sample(&self) -> usize {
        self.rounds.min(self.aliquots).get()
    }
}
