//! How far the assay can be trusted, and how its readings become outcomes.

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::str::FromStr;

use super::{BadValue, Ct, CtSpread, Cutoff, OnLateSignal, OwnCts, Probability, Quantity};

/// A short list of like Cts must not make every other Ct impossible.
const LEAST_LISTED_SD: f64 = 1.0;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Assay {
    pub(crate) sensitivity: Probability,
    pub(crate) specificity: Probability,
    pub(crate) dilution: Dilution,
    pub(crate) cts: CtSpread,
    /// As the lab listed them, or as its other settings imply. Without them, forecasts lose no weak positive.
    pub(crate) own_cts: Option<OwnCts>,
    /// It follows from the [`CtRules`].
    pub(crate) cutoff: Option<Cutoff>,
}

impl Assay {
    pub(crate) const PERFECT: Self = Self {
        sensitivity: Probability::ONE,
        specificity: Probability::ONE,
        dilution: Dilution { points: Vec::new() },
        cts: CtSpread::USUAL,
        own_cts: None,
        cutoff: None,
    };

    /// Several targets' assays as one that reads "any target", for laying out pools: as sensitive as the
    /// least sensitive, and falsely positive whenever one of them is.
    pub(crate) fn of_any_target(assays: &[Self]) -> Self {
        let least_at = |size: usize| {
            let each = assays.iter().map(|assay| assay.sensitivity_at(size));
            Probability::calculated(each.fold(1.0, f64::min)).unwrap_or(Probability::ONE)
        };
        let stated = assays.iter().flat_map(|assay| &assay.dilution.points);
        let sizes: BTreeSet<usize> = stated.map(|point| point.size).collect();
        let mut points = Vec::new();
        for size in sizes {
            let sensitivity = least_at(size);
            points.push(DilutionPoint { size, sensitivity });
        }
        let specificity = assays.iter().map(|assay| assay.specificity.get()).product();
        Self {
            sensitivity: least_at(1),
            specificity: Probability::calculated(specificity).unwrap_or(Probability::ONE),
            dilution: Dilution { points },
            cts: CtSpread::USUAL,
            own_cts: None,
            cutoff: None,
        }
    }

    pub(crate) fn is_perfect(&self) -> bool {
        !self.can_miss() && self.specificity == Probability::ONE
    }

    pub(crate) fn can_miss(&self) -> bool {
        self.least_sensitivity() < 1.0
    }

    pub(crate) fn dilutes(&self) -> bool {
        !self.dilution.points.is_empty()
    }

    /// The three ways to state Cts become one here. A list outranks a table, and that a normal distribution.
    pub(crate) fn settle_its_cts(&mut self) {
        if let Some(listed) = &self.own_cts {
            (self.cts.mean, self.cts.sd) = (listed.mean(), listed.sd().max(LEAST_LISTED_SD));
        }
        let Some(cutoff) = self.cutoff else {
            return;
        };
        let stated = match self.own_cts.take() {
            None if self.dilutes() => Some(self.cts_of_its_table(cutoff)),
            None => self.cts.is_stated.then(|| self.cts.as_own_cts()),
            listed => listed,
        };
        self.own_cts = stated.map(|cts| cts.up_to(cutoff.cycle));
    }

    /// A positive that a pool of n still finds is at least log₂ n cycles short of the cut-off.
    fn cts_of_its_table(&self, cutoff: Cutoff) -> OwnCts {
        /// Those that even the largest pool finds are taken to be spread over so many cycles before that.
        const STRONG_CYCLES: f64 = 15.0;
        let largest = self.dilution.points.last().map_or(1, |point| point.size);
        OwnCts::with_shares(|cycle| {
            let delay = (cutoff.cycle - cycle).max(0.0);
            let found = self.sensitivity_at_a_size_of(delay.exp2()) / self.sensitivity_at(1);
            let beyond_the_table = (delay - Ct::delay_in(largest)).max(0.0);
            found * (1.0 - beyond_the_table / STRONG_CYCLES)
        })
    }

    /// The cut-off past which simulated pools lose weak positives.
    pub(crate) fn losing_cutoff(&self) -> Option<Cutoff> {
        self.cutoff.filter(|_| self.own_cts.is_some())
    }

    /// Whether it has a cut-off, but nothing is stated by which forecasts could lose a weak positive.
    pub(crate) fn leaves_out_dilution(&self) -> bool {
        self.cutoff.is_some() && self.own_cts.is_none()
    }

    pub(crate) fn has_cts_but_no_cutoff(&self) -> bool {
        self.cutoff.is_none() && (self.own_cts.is_some() || self.cts.is_stated)
    }

    /// The chance that a pool must be followed up, were no positive ever missed. Plans are priced by
    /// this, so that a miss never passes for tests saved.
    pub(crate) fn needs_follow_up(&self, holds_positive: f64) -> f64 {
        holds_positive + (1.0 - holds_positive) * self.specificity.complement()
    }

    pub(crate) fn least_sensitivity(&self) -> f64 {
        let mut least = self.sensitivity.get();
        for point in &self.dilution.points {
            least = least.min(point.sensitivity.get());
        }
        least
    }

    /// Sensitivity for a pool of this size: straight lines in log size between the stated points,
    /// because each doubling costs one cycle; level after the last.
    pub(crate) fn sensitivity_at(&self, size: usize) -> f64 {
        self.sensitivity_at_a_size_of(size as f64)
    }

    fn sensitivity_at_a_size_of(&self, size: f64) -> f64 {
        let mut below = DilutionPoint {
            size: 1,
            sensitivity: self.sensitivity,
        };
        for &above in &self.dilution.points {
            if above.size as f64 > size {
                let share =
                    (size / below.size as f64).ln() / (above.size as f64 / below.size as f64).ln();
                let fall = above.sensitivity.get() - below.sensitivity.get();
                return below.sensitivity.get() + share * fall;
            }
            below = above;
        }
        below.sensitivity.get()
    }

    /// The chance that a pool reads positive, given the chance that it holds a positive.
    pub(crate) fn reads_positive(&self, size: usize, holds_positive: f64) -> f64 {
        holds_positive * self.sensitivity_at(size)
            + (1.0 - holds_positive) * (1.0 - self.specificity.get())
    }
}

/// Sensitivity at some pool sizes, ascending.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Dilution {
    points: Vec<DilutionPoint>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct DilutionPoint {
    size: usize,
    sensitivity: Probability,
}

impl FromStr for Dilution {
    type Err = BadValue;

    /// Reads `4:0.97, 16:0.9`.
    fn from_str(text: &str) -> Result<Self, BadValue> {
        let mut points: Vec<DilutionPoint> = Vec::new();
        for pair in text.split(',') {
            points.push(pair.parse()?);
        }
        points.sort_by_key(|point| point.size);
        match points.windows(2).find(|pair| pair[0].size == pair[1].size) {
            Some(twice) => Err(BadValue::PoolSizeTwice(twice[0].size)),
            None => Ok(Self { points }),
        }
    }
}

impl FromStr for DilutionPoint {
    type Err = BadValue;

    fn from_str(text: &str) -> Result<Self, BadValue> {
        if let Some((size, sensitivity)) = text.split_once(':')
            && let Ok(size) = size.trim().parse::<NonZeroUsize>()
        {
            return Ok(Self {
                size: size.get(),
                sensitivity: sensitivity.parse()?,
            });
        }
        Err(BadValue::is_not(
            text,
            "a size and a sensitivity, such as 16:0.9",
        ))
    }
}

/// The lab's rules for reading cycle thresholds. None of them is ever guessed.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct CtRules {
    pub(crate) target: Option<String>,
    /// The target's names in an export, if it has several genes or another name there.
    pub(crate) channels: Vec<String>,
    /// How many of them must amplify for a positive; one, if not stated.
    pub(crate) channels_needed: Option<usize>,
    /// What the instrument writes for a well that did not amplify, if we would not know it.
    pub(crate) no_amplification: Option<String>,
    /// At or below this, positive.
    pub(crate) cutoff: Option<Quantity>,
    /// Above the cut-off and up to this, inconclusive.
    pub(crate) grey_zone: Option<Quantity>,
    pub(crate) internal_control: Option<String>,
    /// Above this the internal control has failed; without it, only when it does not amplify.
    pub(crate) control_cutoff: Option<Quantity>,
    pub(crate) late_signal: OnLateSignal,
}

impl CtRules {
    pub(crate) fn as_cutoff(&self) -> Option<Cutoff> {
        let cycle = self.cutoff?;
        Some(Cutoff {
            cycle: cycle.get(),
            grey_zone: self.grey_zone.unwrap_or(cycle).get(),
            late_signal: self.late_signal,
        })
    }

    /// The names to read from an export. None, if the lab has named no target.
    pub(crate) fn wanted_channels(&self) -> &[String] {
        if self.channels.is_empty() {
            return self.target.as_slice();
        }
        &self.channels
    }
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
