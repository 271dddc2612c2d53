//! Cycle thresholds: the earlier a well amplifies, the more it holds, and each cycle is a factor of two.

use std::f64::consts::SQRT_2;

use super::text::number_in;
use super::{BadValue, OwnCts, Quantity, Target};

/// No run has more cycles, so a larger number is a slip, such as 245 for 24.5.
const HIGHEST_TYPED: f64 = 60.0;

/// The cycle at which one replicate of a target amplified.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Ct {
    pub(crate) target: Target,
    pub(crate) cycle: Quantity,
}

impl Ct {
    /// With a decimal point or comma.
    pub(crate) fn typed(target: Target, text: &str) -> Result<Self, BadValue> {
        match number_in(text.trim()) {
            Some(number @ 1.0..=HIGHEST_TYPED) => Ok(Self {
                target,
                cycle: Quantity::try_from(number)?,
            }),
            _ => Err(BadValue::is_not(text, "a Ct from 1 to 60, such as 24.5")),
        }
    }

    pub(crate) fn cycles_of(cts: &[Self], target: Target) -> Vec<Quantity> {
        let of_the_target = cts.iter().filter(|ct| ct.target == target);
        of_the_target.map(|ct| ct.cycle).collect()
    }

    /// How much later a sample amplifies in a pool of this size than alone.
    pub(crate) fn delay_in(size: usize) -> f64 {
        (size as f64).log2()
    }

    /// What a pool of `size` should read, if its positives have these Cts of their own: their loads add.
    pub(crate) fn of_a_pool(own_cts: &[f64], size: usize) -> f64 {
        let load: f64 = own_cts.iter().map(|ct| (-ct).exp2()).sum();
        Self::delay_in(size) - load.log2()
    }
}

/// How an assay's Cts vary, in cycles.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct CtSpread {
    /// Of positive samples, tested alone.
    pub(crate) mean: f64,
    pub(crate) sd: f64,
    /// A well's scatter about what its samples predict.
    pub(crate) noise: f64,
    /// The lab has stated the mean. Otherwise it is a guess, on which no plan is changed.
    pub(crate) is_stated: bool,
}

impl CtSpread {
    pub(crate) const USUAL: Self = Self {
        mean: 25.0,
        sd: 5.0,
        noise: 1.5,
        is_stated: false,
    };
    /// Real scatter has heavy tails: this share of wells scatter this many times as far.
    pub(crate) const WILD_SHARE: f64 = 0.05;
    pub(crate) const WILD_SCALE: f64 = 3.0;

    pub(crate) fn as_own_cts(self) -> OwnCts {
        /// A lab may state a spread of 0, which cannot be divided by.
        const LEAST_SD: f64 = 1e-6;
        OwnCts::with_shares(|cycle| {
            libm::erfc((self.mean - cycle) / self.sd.max(LEAST_SD) / SQRT_2) / 2.0
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_doubling_of_a_pool_costs_a_cycle_and_two_equal_positives_gain_one() {
        assert_eq!(Ct::of_a_pool(&[20.0], 8), 23.0);
        assert_eq!(Ct::of_a_pool(&[20.0, 20.0], 8), 22.0);
    }

    #[test]
    fn a_typed_ct_is_a_cycle_of_some_run() {
        assert_eq!(Ct::typed(Target::FIRST, "24,5").unwrap().cycle.get(), 24.5);
        for text in ["", "245", "0", "-3", "NaN", "inf", "24.5.1", "high"] {
            assert!(Ct::typed(Target::FIRST, text).is_err(), "{text}");
        }
    }
}
