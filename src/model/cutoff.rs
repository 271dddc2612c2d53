//! What a Ct cut-off makes of a diluted positive, for forecasts. No call rests on this.

use std::f64::consts::SQRT_2;

use super::{Ct, CtSpread, OnLateSignal, Outcome};

/// Most runs end here, so forecasts count on no later signal.
const LAST_CYCLE: f64 = 40.0;
/// A lab may state a spread of 0, which cannot be divided by.
const LEAST_SD: f64 = 1e-6;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Cutoff {
    pub(crate) cycle: f64,
    /// Where the grey zone ends. Without one, this is the cut-off itself.
    pub(crate) grey_zone: f64,
    pub(crate) late_signal: OnLateSignal,
}

impl Cutoff {
    /// For a pool that did not read positive: whether its sample might have done so alone.
    pub(crate) fn is_late(self, ct: f64, size: usize) -> bool {
        ct <= self.cycle + Ct::delay_in(size)
    }

    /// What the lab would record of a pool that should amplify at this Ct.
    pub(crate) fn outcome(self, ct: f64, size: usize) -> Outcome {
        let is_retested =
            self.late_signal == OnLateSignal::Retest && self.is_late(ct, size) && ct <= LAST_CYCLE;
        if ct <= self.cycle {
            Outcome::Positive
        } else if ct <= self.grey_zone || is_retested {
            Outcome::Inconclusive
        } else {
            Outcome::Negative
        }
    }

    /// The share of positives that fall past it when each is the only one in a pool of this size.
    ///
    /// Own Cts are normal, but those that would be past the cut-off are taken to lie on it. Real Cts
    /// crowd towards the cut-off, so leaving that tail out would halve the loss.
    pub(crate) fn share_lost(self, cts: CtSpread, size: usize) -> f64 {
        if size <= 1 {
            return 0.0;
        }
        let z = (self.cycle - Ct::delay_in(size) - cts.mean) / cts.sd.max(LEAST_SD);
        libm::erfc(z / SQRT_2) / 2.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const AT_37: Cutoff = Cutoff {
        cycle: 37.0,
        grey_zone: 37.0,
        late_signal: OnLateSignal::Flag,
    };

    /// Pools of 4 cost two cycles, and 35 is two standard deviations above 25.
    #[test]
    fn the_share_lost_is_the_tail_of_the_normal_table() {
        assert!((AT_37.share_lost(CtSpread::USUAL, 4) - 0.02275).abs() < 1e-5);
        assert_eq!(AT_37.share_lost(CtSpread::USUAL, 1), 0.0);
    }

    #[test]
    fn a_late_pool_is_followed_up_only_if_the_lab_retests_and_the_run_shows_it() {
        use Outcome::{Inconclusive, Negative, Positive};
        let read =
            |cutoff: Cutoff, size| [37.0, 37.5, 39.5, 40.5].map(|ct| cutoff.outcome(ct, size));
        assert_eq!(read(AT_37, 16), [Positive, Negative, Negative, Negative]);
        let retest = Cutoff {
            late_signal: OnLateSignal::Retest,
            ..AT_37
        };
        assert_eq!(
            read(retest, 16),
            [Positive, Inconclusive, Inconclusive, Negative]
        );
        assert_eq!(
            read(retest, 4),
            [Positive, Inconclusive, Negative, Negative]
        );
        let grey = Cutoff {
            grey_zone: 38.0,
            ..AT_37
        };
        assert_eq!(read(grey, 16), [Positive, Inconclusive, Negative, Negative]);
    }
}
