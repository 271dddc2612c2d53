//! How many of a lab's own positives would still be detected in a pool of each size.
//!
//! A positive that is alone in a pool of n amplifies log₂ n cycles later, and is lost if that is past the
//! cut-off. The interval is Wilson's, for the share among the Cts at hand.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::campaign::Campaign;
use crate::model::{Call, Ct, OwnCts, Protocol, Quantity, Target};

pub(crate) const ENOUGH: f64 = Protocol::SHARE_OF_OWN_TESTS;
const SIZES_SHOWN: [usize; 13] = [2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 64];
const Z_95: f64 = 1.959_964;
/// Fewer positives give an interval too wide to size pools by.
pub(crate) const FEW_POSITIVES: usize = 30;
const MOST_QUANTILES: usize = 50;
/// A share that lands on the bar is enough, whatever the rounding.
const ROUNDING: f64 = 1e-9;

/// Own Cts of past positives.
#[derive(Debug, Default)]
pub(crate) struct PastCts {
    pub(crate) cts: Vec<PastCt>,
    /// So many of them were found only because a pool was positive.
    pub(crate) found_through_pools: usize,
}

#[derive(Debug, Clone)]
pub(crate) struct PastCt {
    pub(crate) cycle: f64,
    /// Its value of the column by which the losses are wanted. It is empty if there is none.
    pub(crate) group: String,
}

impl PastCts {
    /// Each group's own, in the order of their names. Those with no group are left out.
    pub(crate) fn by_group(&self) -> BTreeMap<&str, Self> {
        let mut groups: BTreeMap<&str, Self> = BTreeMap::new();
        for ct in self.cts.iter().filter(|ct| !ct.group.is_empty()) {
            groups.entry(&ct.group).or_default().cts.push(ct.clone());
        }
        groups
    }

    pub(crate) fn add_campaign(&mut self, campaign: &Campaign, target: Target, by: Option<&str>) {
        let evidence = campaign.evidence().of(target);
        for (sample, ct) in evidence.own_cts() {
            if campaign.findings().of(target).verdicts[sample].call == Call::Positive {
                let tally = evidence.tally(sample);
                let group = by.and_then(|tag| campaign.population()[sample].tag(tag));
                self.cts.push(PastCt {
                    cycle: ct,
                    group: group.unwrap_or_default().into(),
                });
                self.found_through_pools +=
                    usize::from(tally.answered > tally.own_positive + tally.own_negative);
            }
        }
    }
}

#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Detection {
    pub(crate) pool_size: usize,
    pub(crate) detected: f64,
    pub(crate) ci95: [f64; 2],
}

pub(crate) struct DilutionCurve {
    pub(crate) cutoff: Quantity,
    /// Those at or below the cut-off.
    pub(crate) cts: OwnCts,
    /// Some programs write the cut-off itself for a well that did not amplify.
    pub(crate) on_the_cutoff: usize,
    pub(crate) above_the_cutoff: usize,
    pub(crate) found_through_pools: usize,
}

impl DilutionCurve {
    /// `None` if no Ct is at or below the cut-off.
    pub(crate) fn new(past: &PastCts, cutoff: Quantity) -> Option<Self> {
        let mut cts: Vec<f64> = past.cts.iter().map(|ct| ct.cycle).collect();
        Some(Self {
            cutoff,
            above_the_cutoff: cts.extract_if(.., |ct| *ct > cutoff.get()).count(),
            on_the_cutoff: cts.iter().filter(|&&ct| ct == cutoff.get()).count(),
            cts: OwnCts::new(cts)?,
            found_through_pools: past.found_through_pools,
        })
    }

    pub(crate) fn positives(&self) -> usize {
        self.cts.len()
    }

    /// For the setting `positive_cts`, to a tenth of a cycle.
    pub(crate) fn quantiles(&self) -> Vec<f64> {
        let cts = self.cts.thinned(MOST_QUANTILES).into_iter();
        cts.map(|ct| (ct * 10.0).round() / 10.0).collect()
    }

    pub(crate) fn at(&self, pool_size: usize) -> Detection {
        let n = self.positives() as f64;
        let detected = 1.0
            - self
                .cts
                .share_above(self.cutoff.get() - Ct::delay_in(pool_size));
        let pull = Z_95 * Z_95 / n;
        let centre = (detected + pull / 2.0) / (1.0 + pull);
        let margin = Z_95 * ((detected * (1.0 - detected) + pull / 4.0) / n).sqrt() / (1.0 + pull);
        // Rounding must not leave a share of 0 or 1 outside its own interval.
        let ci95 = [
            (centre - margin).clamp(0.0, detected),
            (centre + margin).clamp(detected, 1.0),
        ];
        Detection {
            pool_size,
            detected,
            ci95,
        }
    }

    pub(crate) fn sizes(&self) -> [Detection; SIZES_SHOWN.len()] {
        SIZES_SHOWN.map(|size| self.at(size))
    }

    /// The largest size, up to the largest shown, at which `share` is still [`ENOUGH`]. 1 if there is none.
    pub(crate) fn largest_size(&self, share: fn(Detection) -> f64) -> usize {
        let sizes = 2..=Self::LARGEST_SIZE;
        sizes
            .take_while(|&size| share(self.at(size)) >= ENOUGH - ROUNDING)
            .last()
            .unwrap_or(1)
    }

    pub(crate) const LARGEST_SIZE: usize = SIZES_SHOWN[SIZES_SHOWN.len() - 1];
}

#[cfg(test)]
mod tests {
    use super::*;

    fn curve(cts: Vec<f64>) -> Option<DilutionCurve> {
        DilutionCurve::new(
            &PastCts {
                cts: Vec::from_iter(cts.into_iter().map(|cycle| PastCt {
                    cycle,
                    group: String::new(),
                })),
                found_through_pools: 0,
            },
            40.0.try_into().unwrap(),
        )
    }

    #[test]
    fn each_doubling_loses_the_positives_within_one_more_cycle_of_the_cutoff() {
        let mut cts = vec![20.0; 16];
        cts.extend([37.0, 38.0, 39.0, 39.5, 41.0]);
        let curve = curve(cts).unwrap();
        assert_eq!(
            [2, 4, 8, 9].map(|size| curve.at(size).detected),
            [0.95, 0.9, 0.85, 0.8]
        );
        assert_eq!(curve.largest_size(|at| at.detected), 8);
        assert_eq!(curve.above_the_cutoff, 1);
    }

    /// Newcombe 1998, "Two-sided confidence intervals for the single proportion", table I.
    #[test]
    fn the_interval_is_wilsons() {
        let [low, high] = curve([vec![20.0; 81], vec![39.9; 182]].concat())
            .unwrap()
            .at(2)
            .ci95;
        assert_eq!(format!("{low:.4} {high:.4}"), "0.2553 0.3662");
    }

    #[test]
    fn there_is_no_curve_without_a_positive() {
        assert!(curve(vec![41.0]).is_none());
    }
}
