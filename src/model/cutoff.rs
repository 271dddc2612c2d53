//! What a Ct cut-off makes of a diluted positive, for forecasts. No call rests on this.

use super::{Ct, OnLateSignal, Outcome, OwnCts};

/// Forecasts count on no signal that comes more than so many cycles past the cut-off.
const CYCLES_STILL_SEEN: f64 = 3.0;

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
        if ct <= self.cycle {
            Outcome::Positive
        } else if ct <= self.last_followed_up(size) {
            Outcome::Inconclusive
        } else {
            Outcome::Negative
        }
    }

    /// The latest Ct at which a pool of this size is still followed up.
    fn last_followed_up(self, size: usize) -> f64 {
        match self.late_signal {
            OnLateSignal::Retest => self
                .grey_zone
                .max(self.cycle + Ct::delay_in(size).min(CYCLES_STILL_SEEN)),
            OnLateSignal::Flag => self.grey_zone,
        }
    }

    /// The share of positives that no test follows up, when each is the only one in a pool of this size.
    pub(crate) fn share_lost(self, cts: &OwnCts, size: usize) -> f64 {
        if size <= 1 {
            return 0.0;
        }
        cts.share_above(self.last_followed_up(size) - Ct::delay_in(size))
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
        let cts = crate::model::CtSpread::USUAL.as_own_cts();
        assert!((AT_37.share_lost(&cts, 4) - 0.02275).abs() < 5e-4);
        assert_eq!(AT_37.share_lost(&cts, 1), 0.0);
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
