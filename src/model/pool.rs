use std::fmt;
use std::num::NonZeroU32;
use std::str::FromStr;
use std::sync::Arc;

use super::text::count;
use super::{BadValue, Barcode, Place};

words! {
    /// What an assay said of a pool.
    #[non_exhaustive]
    pub enum Outcome {
        /// The target was found.
        Positive = "positive",
        /// The target was not found.
        Negative = "negative",
        /// The test failed, and says nothing.
        Invalid = "invalid",
        /// The test ran, but gave no clear answer.
        Inconclusive = "inconclusive",
    }
}

impl Outcome {
    pub(crate) fn parse(text: &str) -> Result<Self, BadValue> {
        match text.trim().to_ascii_lowercase().as_str() {
            "p" | "+" | "pos" | "positive" => Ok(Self::Positive),
            "n" | "-" | "neg" | "negative" => Ok(Self::Negative),
            "invalid" => Ok(Self::Invalid),
            "inconclusive" => Ok(Self::Inconclusive),
            _ => Err(BadValue::is_not(
                text,
                "an outcome: write positive, negative, invalid or inconclusive",
            )),
        }
    }

    /// `Some(true)` for positive, `Some(false)` for negative, `None` where the test says nothing.
    pub(crate) fn reading(self) -> Option<bool> {
        match self {
            Self::Positive => Some(true),
            Self::Negative => Some(false),
            Self::Invalid | Self::Inconclusive => None,
        }
    }
}

/// `P001`, `P002`, ... in the order of issue, through the whole campaign.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct PoolId(NonZeroU32);

impl PoolId {
    pub(crate) fn at(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(u32::try_from(index).unwrap_or(u32::MAX)))
    }

    pub(crate) fn numbered(number: NonZeroU32) -> Self {
        Self(number)
    }

    pub(crate) fn number(self) -> NonZeroU32 {
        self.0
    }

    pub(crate) fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

impl fmt::Display for PoolId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("P{:03}", self.0))
    }
}

impl FromStr for PoolId {
    type Err = BadValue;

    /// Only the full spelling: `P7` is a well of a 384-well plate.
    fn from_str(text: &str) -> Result<Self, BadValue> {
        let text = text.trim();
        if let Some(digits) = text.get(1..)
            && let Ok(number) = digits.parse()
            && Self(number).to_string().eq_ignore_ascii_case(text)
        {
            return Ok(Self(number));
        }
        Err(BadValue::is_not(text, "a pool id such as P007"))
    }
}

words! {
    /// Why a pool was issued.
    pub(crate) enum Purpose {
        Planned = "planned",
        /// The pool's result was invalid.
        Repeat = "repeat",
        /// The pool's run was voided.
        Rerun = "rerun",
        /// A test that held this sample gave no answer.
        FollowUp = "follow-up",
        /// Results that involve this sample contradict each other.
        Retest = "retest",
        /// The user made it.
        Added = "added",
        /// The lab's sheet or its scans say who is in it.
        Lab = "lab",
    }
}

impl Purpose {
    /// Whether the pool mends something that went wrong, and so may go beyond the round limit.
    pub(crate) fn is_repair(self) -> bool {
        !matches!(self, Self::Planned | Self::Added | Self::Lab)
    }
}

/// An issued pool. Somebody may have pipetted it, so it changes only by being filled as the lab scans.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Pool {
    pub(crate) id: PoolId,
    pub(crate) round: u32,
    /// Indices into the population, ascending.
    pub(crate) members: Arc<[usize]>,
    pub(crate) place: Place,
    pub(crate) purpose: Purpose,
    /// This alone may be given later.
    pub(crate) barcode: Option<Barcode>,
}

impl Pool {
    /// Its id, with the lab's barcode if it has one.
    pub(crate) fn title(&self) -> String {
        match &self.barcode {
            Some(barcode) => format!("{} ({barcode})", self.id),
            None => self.id.to_string(),
        }
    }
}

/// Such as "3 pools", "5 single tests" or "3 pools and 1 single test".
pub(crate) fn count_tests<'a>(pools: impl IntoIterator<Item = &'a Pool>) -> String {
    let (mut shared, mut single) = (0, 0);
    for pool in pools {
        *if pool.members.len() == 1 {
            &mut single
        } else {
            &mut shared
        } += 1;
    }
    match (shared, single) {
        (_, 0) => count(shared, "pool"),
        (0, _) => count(single, "single test"),
        _ => format!(
            "{} and {}",
            count(shared, "pool"),
            count(single, "single test")
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pool_id_is_never_mistaken_for_a_well() {
        assert_eq!("p007".parse::<PoolId>().unwrap().index(), 6);
        assert_eq!("P1234".parse::<PoolId>().unwrap().index(), 1233);
        for text in ["P7", "P07", "P000", "P+07", "P0007", "S007", "é007", ""] {
            assert!(text.parse::<PoolId>().is_err(), "{text}");
        }
    }
}
