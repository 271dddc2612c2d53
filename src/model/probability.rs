use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Invalid;
use super::text::quoted;

/// A number from 0 to 1, both included.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(try_from = "f64", into = "f64")]
pub(crate) struct Probability(f64);

impl Probability {
    pub(crate) const ONE: Self = Self(1.0);

    pub(crate) fn get(self) -> f64 {
        self.0
    }
}

impl TryFrom<f64> for Probability {
    type Error = Invalid;

    fn try_from(value: f64) -> Result<Self, Invalid> {
        if (0.0..=1.0).contains(&value) {
            // `abs` turns -0 into 0.
            Ok(Self(value.abs()))
        } else if value > 1.0 && value <= 100.0 {
            Err(Invalid(format!(
                "{value} is above 1: write \"{value}%\" or {}",
                hundredth(value)
            )))
        } else {
            Err(Invalid(format!(
                "{value} is not a probability: write a number from 0 to 1, such as 0.02"
            )))
        }
    }
}

impl From<Probability> for f64 {
    fn from(probability: Probability) -> f64 {
        probability.0
    }
}

impl FromStr for Probability {
    type Err = Invalid;

    /// Reads `0.02`, `0,02` and `2%`.
    fn from_str(text: &str) -> Result<Self, Invalid> {
        let unreadable = || {
            Invalid(format!(
                "{} is not a probability: write 0.02 or \"2%\"",
                quoted(text)
            ))
        };
        let number = |digits: &str| {
            digits
                .trim()
                .replace(',', ".")
                .parse::<f64>()
                .map_err(|_| unreadable())
        };
        match text.trim().strip_suffix('%') {
            None => Self::try_from(number(text)?),
            Some(digits) => Self::try_from(hundredth(number(digits)?))
                .map_err(|_| Invalid(format!("{} is not between 0% and 100%", quoted(text)))),
        }
    }
}

/// Moves the decimal point rather than dividing, so that `0.7%` and `0.007` are the same number.
fn hundredth(value: f64) -> f64 {
    format!("{value}e-2").parse().unwrap_or(f64::NAN)
}

/// The uncertainty of one yes-or-no status that is "yes" with probability `p`.
pub(crate) fn entropy_bits(p: f64) -> f64 {
    if p <= 0.0 || p >= 1.0 {
        0.0
    } else {
        -p * p.log2() - (1.0 - p) * (1.0 - p).log2()
    }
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
            "2".parse::<Probability>().unwrap_err().0,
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
