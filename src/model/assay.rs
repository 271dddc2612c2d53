//! How far the assay can be trusted, and how its readings become outcomes.

use std::num::NonZeroUsize;
use std::str::FromStr;

use super::text::quoted;
use super::{Invalid, Probability, Quantity};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Assay {
    pub(crate) sensitivity: Probability,
    pub(crate) specificity: Probability,
    pub(crate) dilution: Dilution,
}

impl Assay {
    pub(crate) const PERFECT: Self = Self {
        sensitivity: Probability::ONE,
        specificity: Probability::ONE,
        dilution: Dilution(Vec::new()),
    };

    pub(crate) fn is_perfect(&self) -> bool {
        !self.can_miss() && self.specificity == Probability::ONE
    }

    pub(crate) fn can_miss(&self) -> bool {
        self.least_sensitivity() < 1.0
    }

    pub(crate) fn least_sensitivity(&self) -> f64 {
        self.dilution
            .0
            .iter()
            .map(|point| point.1.get())
            .fold(self.sensitivity.get(), f64::min)
    }

    /// Sensitivity for a pool of this size: straight lines in log size between the stated points,
    /// because each doubling costs one cycle; level after the last.
    pub(crate) fn sensitivity_at(&self, size: usize) -> f64 {
        let mut below = (1, self.sensitivity.get());
        for &(above, sensitivity) in &self.dilution.0 {
            if above > size {
                let share =
                    (size as f64 / below.0 as f64).ln() / (above as f64 / below.0 as f64).ln();
                return below.1 + share * (sensitivity.get() - below.1);
            }
            below = (above, sensitivity.get());
        }
        below.1
    }

    /// The chance that a pool reads positive, given the chance that it holds a positive.
    pub(crate) fn reads_positive(&self, size: usize, holds_positive: f64) -> f64 {
        holds_positive * self.sensitivity_at(size)
            + (1.0 - holds_positive) * (1.0 - self.specificity.get())
    }
}

/// Sensitivity at some pool sizes, ascending.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Dilution(Vec<(usize, Probability)>);

impl FromStr for Dilution {
    type Err = Invalid;

    /// Reads `4:0.97, 16:0.9`.
    fn from_str(text: &str) -> Result<Self, Invalid> {
        let point = |pair: &str| {
            let malformed = || {
                Invalid(format!(
                    "{} is not a size and a sensitivity, such as 16:0.9",
                    quoted(pair)
                ))
            };
            let (size, sensitivity) = pair.split_once(':').ok_or_else(malformed)?;
            Ok((
                size.trim()
                    .parse::<NonZeroUsize>()
                    .map_err(|_| malformed())?
                    .get(),
                sensitivity.parse()?,
            ))
        };
        let mut points = text
            .split(',')
            .map(point)
            .collect::<Result<Vec<(usize, Probability)>, Invalid>>()?;
        points.sort_by_key(|point| point.0);
        match points.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some(twice) => Err(Invalid(format!("pool size {} is given twice", twice[0].0))),
            None => Ok(Self(points)),
        }
    }
}

/// The lab's rules for reading cycle thresholds. None of them is ever guessed.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct CtRules {
    pub(crate) target: Option<String>,
    /// At or below this, positive.
    pub(crate) cutoff: Option<Quantity>,
    /// Above the cut-off and up to this, inconclusive.
    pub(crate) grey_zone: Option<Quantity>,
    pub(crate) internal_control: Option<String>,
    /// Above this the internal control has failed; without it, only when it does not amplify.
    pub(crate) control_cutoff: Option<Quantity>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sensitivity_falls_evenly_with_each_doubling() {
        let assay = Assay {
            dilution: "16:0.8, 4:0.9".parse().unwrap(),
            ..Assay::PERFECT
        };
        for (size, expected) in [
            (1, 1.0),
            (2, 0.95),
            (4, 0.9),
            (8, 0.85),
            (16, 0.8),
            (64, 0.8),
        ] {
            assert!(
                (assay.sensitivity_at(size) - expected).abs() < 1e-12,
                "{size}"
            );
        }
    }
}
