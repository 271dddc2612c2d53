//! The one type for priors, posteriors and every other stated or reported chance.

use std::cmp::Ordering;
use std::ops::RangeInclusive;
use std::str::FromStr;

use serde::Serialize;

use super::BadValue;

/// As near to 0 and 1 as [`Probability::uncertain`] goes: below any prior that a lab could know,
/// and far enough above the rounding of an `f64` that the complement keeps four digits.
const UNCERTAIN: RangeInclusive<Probability> = Probability(1e-12)..=Probability(1.0 - 1e-12);

/// A number from 0 to 1, both included.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Serialize)]
pub(crate) struct Probability(f64);

impl Probability {
    pub(crate) const ZERO: Self = Self(0.0);
    pub(crate) const HALF: Self = Self(0.5);
    pub(crate) const ONE: Self = Self(1.0);

    /// For a constant: used in a `const`, one that is out of range does not compile.
    pub(crate) const fn constant(value: f64) -> Self {
        assert!(0.0 <= value && value <= 1.0);
        Self(value)
    }

    /// The result of a calculation, which rounding may have pushed out of range. `None` for NaN.
    pub(crate) fn calculated(value: f64) -> Option<Self> {
        if value.is_nan() {
            return None;
        }
        Some(Self(value).within(Self::ZERO..=Self::ONE))
    }

    pub(crate) fn get(self) -> f64 {
        self.0
    }

    pub(crate) fn complement(self) -> f64 {
        1.0 - self.0
    }

    pub(crate) fn is_certain(self) -> bool {
        self == Self::ZERO || self == Self::ONE
    }

    /// Kept just inside 0 and 1. A prior of 0 or 1 is an opinion that a tube may overrule, so
    /// whatever takes odds or logarithms of a probability takes them of this.
    pub(crate) fn uncertain(self) -> Self {
        self.within(UNCERTAIN)
    }

    /// The one clamp.
    pub(crate) fn within(self, range: RangeInclusive<Self>) -> Self {
        Self(self.0.clamp(range.start().0, range.end().0))
    }

    /// That this or another, independent thing is so. With [`Self::ZERO`] it is exactly the other.
    pub(crate) fn or(self, other: Self) -> Self {
        Self(self.0 + self.complement() * other.0).within(Self::ZERO..=Self::ONE)
    }

    /// That at least one of some independent things is so.
    pub(crate) fn of_any(chances: impl IntoIterator<Item = Self>) -> Self {
        chances.into_iter().fold(Self::ZERO, Self::or)
    }

    /// Of one yes-or-no status with this chance.
    pub(crate) fn variance(self) -> f64 {
        self.0 * self.complement()
    }

    /// The uncertainty of one yes-or-no status with this chance.
    pub(crate) fn entropy_bits(self) -> f64 {
        if self.is_certain() {
            return 0.0;
        }
        -self.0 * self.0.log2() - self.complement() * self.complement().log2()
    }

    pub(crate) fn total_cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0)
    }
}

impl TryFrom<f64> for Probability {
    type Error = BadValue;

    fn try_from(number: f64) -> Result<Self, BadValue> {
        if (0.0..=1.0).contains(&number) {
            // `abs` turns -0 into 0.
            Ok(Self(number.abs()))
        } else if number > 1.0 && number <= 100.0 {
            let fraction = hundredth(number);
            Err(BadValue::BarePercentage { number, fraction })
        } else {
            Err(BadValue::NotAProbability(number))
        }
    }
}

impl FromStr for Probability {
    type Err = BadValue;

    /// Reads `0.02`, `0,02` and `2%`.
    fn from_str(text: &str) -> Result<Self, BadValue> {
        let percentage = text.trim().strip_suffix('%');
        let digits = percentage.unwrap_or(text).trim().replace(',', ".");
        let Ok(number) = digits.parse::<f64>() else {
            return Err(BadValue::is_not(
                text,
                "a probability: write 0.02 or \"2%\"",
            ));
        };
        if percentage.is_none() {
            return Self::try_from(number);
        }
        Self::try_from(hundredth(number)).map_err(|_| BadValue::is_not(text, "between 0% and 100%"))
    }
}

/// Moves the decimal point rather than dividing, so that `0.7%` and `0.007` are the same number.
fn hundredth(value: f64) -> f64 {
    format!("{value}e-2").parse().unwrap_or(f64::NAN)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_spelling_gives_the_same_number() {
        for text in ["0.007", "0,007", " 0.7 % ", "0,7%", "7e-3", ".007"] {
            assert_eq!(text.parse::<Probability>().unwrap().get(), 0.007, "{text}");
        }
    }

    #[test]
    fn a_bare_percentage_is_refused_with_both_fixes() {
        assert_eq!(
            "2".parse::<Probability>().unwrap_err().to_string(),
            "2 is above 1: write \"2%\" or 0.02"
        );
    }

    #[test]
    fn what_is_no_probability_is_refused() {
        for text in ["NaN", "inf", "-0.1", "101%", "nan%", "", "high"] {
            assert!(text.parse::<Probability>().is_err(), "{text}");
        }
    }
}
