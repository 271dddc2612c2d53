//! What a lab allows a plan to do.

use std::num::NonZeroUsize;
use std::str::FromStr;

use super::Invalid;
use super::text::quoted;

words! {
    pub(crate) enum StrategyName {
        Auto = "auto",
        Individual = "individual",
        Dorfman = "dorfman",
        Hierarchical = "hierarchical",
        Nested = "nested",
        Overlap = "overlap",
        MaxEntropy = "max-entropy",
        Huffman = "huffman",
        ShannonFano = "shannon-fano",
        Coupon = "coupon",
        Block = "block",
    }
}

impl StrategyName {
    /// The paper's adaptive algorithms.
    pub(crate) fn is_laminar(self) -> bool {
        matches!(self, Self::MaxEntropy | Self::Huffman | Self::ShannonFano)
    }

    /// Whether a sample joins several pools of one round.
    pub(crate) fn overlaps(self) -> bool {
        matches!(self, Self::Overlap | Self::Coupon | Self::Block)
    }
}

words! {
    pub(crate) enum Decoder {
        Elimination = "elimination",
        Likeliest = "likeliest",
    }
}

words! {
    pub(crate) enum OnInvalid {
        Repeat = "repeat",
        Individual = "individual",
    }
}

words! {
    pub(crate) enum OnDiscordant {
        Retest = "retest",
        Accept = "accept",
    }
}

/// At least 1, or no limit at all.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Limit(NonZeroUsize);

impl Limit {
    pub(crate) const NONE: Self = Self(NonZeroUsize::MAX);

    pub(crate) fn of(most: usize) -> Self {
        Self(NonZeroUsize::new(most).unwrap_or(NonZeroUsize::MIN))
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
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        if text.trim().eq_ignore_ascii_case("none") {
            return Ok(Self::NONE);
        }
        match text.trim().parse::<u32>() {
            Ok(most) if most >= 1 => Ok(Self::of(most as usize)),
            _ => Err(Invalid(format!(
                "{} will not do: write a whole number from 1 up, or \"none\"",
                quoted(text)
            ))),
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
