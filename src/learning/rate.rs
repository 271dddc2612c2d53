//! The share of samples that are positive: its maximum-likelihood estimate, and a 95%
//! likelihood-ratio interval.
//!
//! For example, one positive pool of 50 beside negative ones of 25, 10 and 5 gives 1.6%, from 0.09% to
//! 7.5%. Pools that read alike are counted once, so a search takes no longer for a large campaign.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use serde::Serialize;

use super::model::{chance_of, log_odds};
use super::readings::{Readings, Step};
use super::survey::Groups;
use crate::inference::Likelihood;
use crate::model::Probability;
use crate::model::text::percent;

/// Half the 95th percentile of chi-squared with one degree of freedom.
pub(super) const DROP_AT_THE_ENDS: f64 = 1.920_729_410_347_062;
/// With no positive, or no negative, that interval covers too seldom. The exact one ends where such a
/// result has a chance of 2.5%, and this is minus its log.
const DROP_FROM_AN_EXTREME: f64 = 3.688_879_454_113_936;
/// Rates are searched for within these log-odds. Beyond them they count as 0 and 1.
const FARTHEST: f64 = 22.0;
/// Each narrows the search by a third, to about nine digits in all.
const SEARCH_STEPS: usize = 60;
/// Groups that share pools take turns at their estimates this often.
const TURNS: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct Rate {
    pub(crate) estimate: Probability,
    pub(crate) lower: Probability,
    pub(crate) upper: Probability,
}

/// A sample, or a pool with all that is inside it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Unit {
    Sample { group: usize, own: Ratio },
    Pool { reading: Ratio, parts: Units },
}

/// Each with how many there are of it.
type Units = BTreeMap<Unit, usize>;

/// A likelihood as a key. Only the ratio of its two sides bears on a rate.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Ratio {
    /// In millionths. The ends of the range stand for certainty.
    log: i32,
}

impl Ratio {
    const PARTS: f64 = 1e6;

    fn of(likelihood: Likelihood) -> Self {
        let log = (likelihood.if_positive / likelihood.if_negative).ln();
        Self {
            log: (log * Self::PARTS).round() as i32,
        }
    }

    fn likelihood(self) -> Likelihood {
        let log = f64::from(self.log) / Self::PARTS;
        Likelihood {
            if_negative: (-log).exp().min(1.0),
            if_positive: log.exp().min(1.0),
        }
    }
}

impl Unit {
    /// Its log-likelihood, and its mass.
    fn weigh(&self, rate_of: &impl Fn(usize) -> f64) -> (f64, f64) {
        let mut log_likelihood = 0.0;
        let step = match self {
            Self::Sample { group, own } => Step::of_a_sample(rate_of(*group), own.likelihood()),
            Self::Pool { reading, parts } => {
                let mut mass = 0.0;
                for (part, &count) in parts {
                    let (part_log, part_mass) = part.weigh(rate_of);
                    log_likelihood += count as f64 * part_log;
                    mass += count as f64 * part_mass;
                }
                Step::of_a_pool(mass, reading.likelihood())
            }
        };
        (log_likelihood + step.chance.ln(), step.mass)
    }

    fn add_groups_to(&self, groups: &mut BTreeSet<usize>) {
        match self {
            Self::Sample { group, .. } => groups.extend([*group]),
            Self::Pool { parts, .. } => {
                for part in parts.keys() {
                    part.add_groups_to(groups);
                }
            }
        }
    }
}

/// Each with how much it counts.
fn units_of(readings: &Readings, group_of: impl Fn(usize) -> usize) -> BTreeMap<Unit, f64> {
    let sample_unit = |row: usize, own: Likelihood| Unit::Sample {
        group: group_of(row),
        own: Ratio::of(own),
    };
    let mut units = BTreeMap::new();
    let mut is_counted: HashSet<usize> = HashSet::new();
    for pool in &readings.overlapping {
        let mut parts = Units::new();
        for &row in &pool.rows {
            *parts
                .entry(sample_unit(row, Likelihood::UNREAD))
                .or_default() += 1;
        }
        *units
            .entry(Unit::Pool {
                reading: Ratio::of(pool.reading),
                parts,
            })
            .or_default() += pool.share;
        is_counted.extend(&pool.rows);
    }
    let mut inside: Vec<Units> = readings.pools.iter().map(|_| Units::new()).collect();
    for sample in readings
        .samples
        .iter()
        .filter(|sample| !is_counted.contains(&sample.row))
    {
        let unit = sample_unit(sample.row, sample.own);
        match sample.pool {
            Some(pool) => *inside[pool as usize].entry(unit).or_default() += 1,
            None => *units.entry(unit).or_default() += 1.0,
        }
    }
    for (index, pool) in readings.pools.iter().enumerate() {
        let unit = Unit::Pool {
            reading: Ratio::of(pool.reading),
            parts: std::mem::take(&mut inside[index]),
        };
        match pool.outer {
            Some(outer) => *inside[outer as usize].entry(unit).or_default() += 1,
            None => *units.entry(unit).or_default() += 1.0,
        }
    }
    units
}

/// The likelihood of one group's rate.
#[derive(Default)]
struct Curve<'a> {
    group: usize,
    units: Vec<(&'a Unit, f64)>,
    shares_a_pool: bool,
}

impl Curve<'_> {
    /// `others` has each group's log-odds.
    fn at(&self, own: f64, others: &[f64]) -> f64 {
        let rate_of = |group: usize| {
            chance_of(if group == self.group {
                own
            } else {
                others[group]
            })
        };
        self.units
            .iter()
            .map(|(unit, count)| count * unit.weigh(&rate_of).0)
            .sum()
    }

    fn peak(&self, others: &[f64]) -> f64 {
        peak_of(&|own| self.at(own, others))
    }

    fn end(&self, edge: f64, others: &[f64]) -> f64 {
        end_of(
            &|own| self.at(own, others),
            self.peak(others),
            edge,
            DROP_AT_THE_ENDS,
        )
    }
}

/// A log-likelihood, at any log-odds.
type LogLikelihood<'a> = dyn Fn(f64) -> f64 + 'a;

pub(super) fn peak_of(at: &LogLikelihood) -> f64 {
    let (mut low, mut high) = (-FARTHEST, FARTHEST);
    for _ in 0..SEARCH_STEPS {
        let third = (high - low) / 3.0;
        // The top is flat to the last digit where every pool is all but sure to be positive.
        if at(low + third) <= at(high - third) {
            low += third;
        } else {
            high -= third;
        }
    }
    low.midpoint(high)
}

/// Where it has fallen far enough, on the way from its `peak` to `edge`.
fn end_of(at: &LogLikelihood, peak: f64, edge: f64, usual_drop: f64) -> f64 {
    let is_extreme = [Probability::ZERO, Probability::ONE].contains(&as_a_rate(peak));
    let drop = if is_extreme {
        DROP_FROM_AN_EXTREME
    } else {
        usual_drop
    };
    let bar = at(peak) - drop;
    let (mut inside, mut outside) = (peak, edge);
    for _ in 0..SEARCH_STEPS / 2 {
        let middle = inside.midpoint(outside);
        if at(middle) >= bar {
            inside = middle;
        } else {
            outside = middle;
        }
    }
    outside
}

/// Lends the likelihood of each group that has results. Any that share its pools stay at the overall rate.
pub(super) fn with_likelihoods<T>(
    readings: &Readings,
    groups: &Groups,
    look: impl FnOnce(&[Box<LogLikelihood>]) -> T,
) -> T {
    let overall = Rate::overall(readings).map_or(0.5, Rate::as_a_prior);
    let others = &vec![log_odds(overall); groups.count()];
    let units = units_of(readings, |row| groups.of_row(row));
    let mut likelihoods: Vec<Box<LogLikelihood>> = Vec::new();
    for curve in curves_of(&units, groups.count()) {
        if !curve.units.is_empty() {
            likelihoods.push(Box::new(move |own| curve.at(own, others)));
        }
    }
    look(&likelihoods)
}

impl Rate {
    /// The interval ends where the likelihood has fallen by `drop`.
    pub(super) fn of_a_likelihood(at: &LogLikelihood, drop: f64) -> Self {
        let peak = peak_of(at);
        Self {
            estimate: as_a_rate(peak),
            lower: as_a_rate(end_of(at, peak, -FARTHEST, drop)),
            upper: as_a_rate(end_of(at, peak, FARTHEST, drop)),
        }
    }

    /// `None` if nothing has been read.
    pub(crate) fn overall(readings: &Readings) -> Option<Self> {
        Self::by_group(readings, 1, |_| 0).pop().flatten()
    }

    /// A pool that holds several groups may be positive for any of them. So the upper end of one's
    /// interval takes the others to be at their lower ends, and the other way round.
    pub(crate) fn by_group(
        readings: &Readings,
        groups: usize,
        group_of: impl Fn(usize) -> usize,
    ) -> Vec<Option<Self>> {
        let units = units_of(readings, group_of);
        let curves = curves_of(&units, groups);
        let mut peaks = vec![log_odds(0.01); groups];
        for turn in 0..TURNS {
            for curve in curves
                .iter()
                .filter(|curve| turn == 0 || curve.shares_a_pool)
            {
                peaks[curve.group] = curve.peak(&peaks);
            }
        }
        let lows: Vec<f64> = curves
            .iter()
            .map(|curve| curve.end(-FARTHEST, &peaks))
            .collect();
        let highs: Vec<f64> = curves
            .iter()
            .map(|curve| curve.end(FARTHEST, &peaks))
            .collect();
        let mut rates = Vec::new();
        for curve in &curves {
            let (mut low, mut high) = (lows[curve.group], highs[curve.group]);
            if curve.shares_a_pool {
                low = low.min(curve.end(-FARTHEST, &highs));
                high = high.max(curve.end(FARTHEST, &lows));
            }
            let rate = Self {
                estimate: as_a_rate(peaks[curve.group]),
                lower: as_a_rate(low),
                upper: as_a_rate(high),
            };
            rates.push(Some(rate).filter(|_| !curve.units.is_empty()));
        }
        rates
    }

    /// The estimate, but never 0 or 1: then it is about half a sample from there.
    pub(crate) fn as_a_prior(self) -> f64 {
        if self.estimate == Probability::ZERO {
            self.upper.get() / (2.0 * DROP_FROM_AN_EXTREME)
        } else if self.estimate == Probability::ONE {
            self.lower.get().midpoint(1.0).min(0.99)
        } else {
            self.estimate.get()
        }
    }

    pub(crate) fn interval(self) -> String {
        format!(
            "{} to {}",
            percent(self.lower.get()),
            percent(self.upper.get())
        )
    }
}

impl std::fmt::Display for Rate {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{} (95% interval {})",
            percent(self.estimate.get()),
            self.interval()
        )
    }
}

fn curves_of(units: &BTreeMap<Unit, f64>, groups: usize) -> Vec<Curve<'_>> {
    let mut curves: Vec<Curve> = (0..groups)
        .map(|group| Curve {
            group,
            ..Curve::default()
        })
        .collect();
    for (unit, &count) in units {
        let mut inside = BTreeSet::new();
        unit.add_groups_to(&mut inside);
        for &group in &inside {
            curves[group].units.push((unit, count));
            curves[group].shares_a_pool |= inside.len() > 1;
        }
    }
    curves
}

fn as_a_rate(log_odds: f64) -> Probability {
    if log_odds.abs() < FARTHEST - 1.0 {
        Probability::calculated(chance_of(log_odds)).unwrap_or(Probability::ZERO)
    } else if log_odds < 0.0 {
        Probability::ZERO
    } else {
        Probability::ONE
    }
}
