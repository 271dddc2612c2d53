//! From evidence to calls, for any pools at all, whoever made them.
//!
//! A [`Case`] is everything that calls depend on. [`Case::findings`] takes each target by itself, as a
//! [`TargetCase`](target_case::TargetCase), and [`joining`] makes one answer of theirs. Each is read in four steps:
//!
//! 1. [`standing`]: what the readings show of each sample, before any rule of the lab applies.
//! 2. [`flags`] and [`retests`]: which results contradict each other, and whom that puts in doubt.
//! 3. [`rules`]: the call, from one ordered table.
//! 4. [`demands`]: the tests that pending samples must have, whatever the strategy.
//!
//! **To change what a reading proves, change [`standing`]; to change the call that follows, the
//! table.** "Changing a calling rule" in `docs/architecture.md` lists what depends on each.
//!
//! Its `posterior` adds probabilities, which [`chances`], [`decode`] and [`interpretation`] draw
//! on. [`format_1`] keeps the first release's rules, for comparison. [`bounds`] has
//! the paper's theorems.
//!
//! Cts decide no call. [`signal`] flags a pool that its positives do not explain, and [`loads`] gives
//! planning the probabilities that use them.

pub(crate) mod bounds;
mod case;
mod chances;
mod collected;
mod decode;
mod demands;
mod explain;
mod findings;
mod flags;
mod format_1;
mod interpretation;
mod joining;
mod loads;
mod probability;
mod retests;
mod rules;
mod signal;
mod standing;
mod target_case;
#[cfg(test)]
mod tests;

pub(crate) use case::Case;
pub(crate) use demands::WantedPool;
pub(crate) use findings::Findings;
pub(crate) use flags::{Flag, FlagKind};
pub(crate) use interpretation::Interpretation;
pub(crate) use probability::{Likelihood, Posterior};
pub(crate) use rules::Verdict;
pub(crate) use target_case::TargetCase;
