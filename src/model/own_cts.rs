//! The Cts of a lab's positives, each tested alone. Every forecast of dilution draws on these.

use std::str::FromStr;
use std::sync::Arc;

use super::{BadValue, Ct, Target};

/// Ascending, and each equally likely. There is at least one.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct OwnCts(Arc<[f64]>);

/// A distribution that is not stated as a list stands as so many of its quantiles.
const QUANTILES: usize = 1000;
/// These bound the search for a quantile, in cycles.
const EARLIEST: f64 = 1.0;
const LATEST: f64 = 60.0;
const HALVINGS: usize = 24;

impl OwnCts {
    /// `None` if there is no Ct.
    pub(crate) fn new(mut cts: Vec<f64>) -> Option<Self> {
        cts.sort_by(f64::total_cmp);
        (!cts.is_empty()).then(|| Self(cts.into()))
    }

    /// `share_up_to` gives the share of positives whose Ct is at most this.
    pub(crate) fn with_shares(share_up_to: impl Fn(f64) -> f64) -> Self {
        let quantile = |place: usize| {
            let share = (place as f64 + 0.5) / QUANTILES as f64;
            let (mut early, mut late) = (EARLIEST, LATEST);
            for _ in 0..HALVINGS {
                let middle = early.midpoint(late);
                *if share_up_to(middle) < share {
                    &mut early
                } else {
                    &mut late
                } = middle;
            }
            late
        };
        Self((0..QUANTILES).map(quantile).collect())
    }

    /// A sample is positive because its own test is, so any Ct past the cut-off is taken to lie on it.
    pub(crate) fn up_to(&self, cutoff: f64) -> Self {
        Self(self.0.iter().map(|ct| ct.min(cutoff)).collect())
    }

    /// `share` is from 0 up to 1.
    pub(crate) fn quantile(&self, share: f64) -> f64 {
        self.0[((share * self.0.len() as f64) as usize).min(self.0.len() - 1)]
    }

    /// All of them, or at most so many at even steps.
    pub(crate) fn thinned(&self, most: usize) -> Vec<f64> {
        let count = self.0.len().min(most);
        (0..count)
            .map(|place| self.quantile((place as f64 + 0.5) / count as f64))
            .collect()
    }

    pub(crate) fn share_above(&self, cycle: f64) -> f64 {
        // A Ct that lands on the cycle is not above it, whatever the rounding.
        const ROUNDING: f64 = 1e-9;
        1.0 - self.0.partition_point(|&ct| ct <= cycle + ROUNDING) as f64 / self.0.len() as f64
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn mean(&self) -> f64 {
        self.0.iter().sum::<f64>() / self.len() as f64
    }

    pub(crate) fn sd(&self) -> f64 {
        let mean = self.mean();
        let squares: f64 = self.0.iter().map(|ct| (ct - mean).powi(2)).sum();
        (squares / (self.len() - 1).max(1) as f64).sqrt()
    }
}

impl FromStr for OwnCts {
    type Err = BadValue;

    /// Reads `16.2, 19.8, 31`.
    fn from_str(text: &str) -> Result<Self, BadValue> {
        let mut cts = Vec::new();
        for item in text.split([',', ' ']).filter(|item| !item.is_empty()) {
            cts.push(Ct::typed(Target::FIRST, item)?.cycle.get());
        }
        Self::new(cts).ok_or_else(|| BadValue::is_not(text, "a list of Cts, such as 16.2,19.8,31"))
    }
}
