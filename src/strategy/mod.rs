//! The ways of pooling: one file or folder for each, and [`STRATEGIES`], the one list of them.
//!
//! Each file declares a [`Strategy`], which states its name and its traits, proposes the
//! [`Method`]s that are worth trying under the lab's limits, and builds the [`Pooler`] that turns a
//! [`Poolable`] of samples into pools. Nothing elsewhere asks for a strategy by name to learn what it
//! can do. [`kit`] has these types, and the tools that several strategies share.

mod block;
mod coupon;
mod dorfman;
mod hierarchical;
mod individual;
mod kit;
mod laid_out;
mod laminar;
mod nested;
mod overlap;

use std::fmt;
use std::str::FromStr;

pub(crate) use dorfman::DORFMAN;
pub(crate) use kit::{
    Context, Expectation, Method, PlanRequest, Poolable, Pooler, Pools, Strategy, alone,
};
pub(crate) use laid_out::{LaidOut, best_pool_size, tests_for_a_pool};
pub(crate) use nested::rounds_worth_their_cost;
#[cfg(test)]
pub(crate) use overlap::{Discounts, OVERLAP, Overlap};

use crate::inference::bounds::Theorem;
use crate::model::BadValue;

/// In the order in which `plan` shows them. Where `auto` finds a tie, the earlier wins.
pub(crate) static STRATEGIES: &[&Strategy] = &[
    &individual::INDIVIDUAL,
    &dorfman::DORFMAN,
    &hierarchical::HIERARCHICAL,
    &nested::NESTED,
    &overlap::OVERLAP,
    &laminar::MAX_ENTROPY,
    &laminar::HUFFMAN,
    &laminar::SHANNON_FANO,
    &coupon::COUPON,
    &block::BLOCK,
];

/// The names of the paper's strategies, or of those that one of its theorems is about.
pub(crate) fn of_the_paper(theorem: Option<Theorem>) -> Vec<&'static str> {
    let mut names = Vec::new();
    for strategy in STRATEGIES {
        if strategy.theorem.is_some() && (theorem.is_none() || strategy.theorem == theorem) {
            names.push(strategy.name);
        }
    }
    names
}

/// What the `strategy` setting may say.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum StrategyName {
    /// Whichever is best within the limits.
    Auto,
    Named(&'static Strategy),
}

impl StrategyName {
    pub(crate) fn all() -> Vec<Self> {
        let mut all = vec![Self::Auto];
        all.extend(STRATEGIES.iter().copied().map(Self::Named));
        all
    }

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Named(strategy) => strategy.name,
        }
    }

    pub(crate) fn overlaps(self) -> bool {
        matches!(self, Self::Named(strategy) if strategy.overlaps())
    }
}

impl FromStr for StrategyName {
    type Err = BadValue;

    fn from_str(text: &str) -> Result<Self, BadValue> {
        if text.trim().eq_ignore_ascii_case("laminar") {
            return Err(BadValue::LaminarIsAFamily(of_the_paper(Some(
                Theorem::Laminar,
            ))));
        }
        let all = Self::all();
        match all
            .iter()
            .find(|name| name.word().eq_ignore_ascii_case(text.trim()))
        {
            Some(&name) => Ok(name),
            None => Err(BadValue::UnknownWord {
                text: text.to_owned(),
                known: all.into_iter().map(Self::word).collect(),
            }),
        }
    }
}

impl fmt::Display for StrategyName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.word())
    }
}

impl serde::Serialize for StrategyName {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.word())
    }
}
