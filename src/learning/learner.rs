//! Sets up the fit of each target: how much each day counts, and how far the columns are trusted.

use std::collections::BTreeMap;

use std::str::FromStr;

use nalgebra::DVector;

use super::fit::Problem;
use super::history::History;
use super::model::{Model, TargetModel, log_odds};
use super::rate::Rate;
use super::readings::Readings;
use super::terms::Terms;
use crate::model::BadValue;
use crate::model::text::{count, printable, some_of};

const ROWS_FOR_A_MEAN: usize = 5_000;

/// A result of this many days ago counts half, and none counts for less than a twentieth.
const HALF_LIFE_DAYS: f64 = 28.0;
const LEAST_WEIGHT: f64 = 0.05;
/// The overall level moves faster than who is at risk, so it goes by a shorter memory.
const HALF_LIFE_OF_THE_LEVEL: f64 = 7.0;
/// Penalties, each one over the square of how far a coefficient is expected to stray.
const ON_THE_INTERCEPT: f64 = 0.25;
const ON_A_RECENT_SHIFT: f64 = 4.0;
const FIRST_RIDGE: f64 = 1.0;
const RIDGE_TURNS: usize = 4;
/// With this many positives the ridge hardly matters, and is not worth choosing.
const AMPLE_POSITIVES: f64 = 5000.0;
/// Without a penalty, a coefficient beyond this is on its way to infinity.
const RUNAWAY: f64 = 14.0;
/// Neighbours count as alike only if chance is this many standard deviations from explaining it.
const SURE: f64 = 3.0;
const MOST_LIKENESS: f64 = 0.9;

/// How strongly coefficients are held near zero.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) enum Ridge {
    /// For each column, by how much its values are seen to differ.
    #[default]
    Chosen,
    Stated(f64),
    /// Plain maximum likelihood, in which every day counts alike.
    None,
}

impl FromStr for Ridge {
    type Err = BadValue;

    fn from_str(text: &str) -> Result<Self, BadValue> {
        match text.trim().parse::<f64>() {
            Ok(0.0) => Ok(Self::None),
            Ok(ridge @ 0.0..=1e12) => Ok(Self::Stated(ridge)),
            _ => Err(BadValue::is_not(text, "a number from 0 up")),
        }
    }
}

pub(super) struct Learner<'a> {
    pub(super) history: &'a History,
    pub(super) terms: &'a Terms<'a>,
    pub(super) ridge: Ridge,
}

pub(super) struct Learnt {
    pub(super) model: Model,
    /// The plain fit had no finite answer.
    pub(super) ran_away: bool,
}

/// After a positive, how often the next sample was positive too, and how often it should have been.
#[derive(Default)]
struct Neighbours {
    pairs: f64,
    found: f64,
    expected: f64,
}

impl Neighbours {
    fn likeness(&self) -> Option<f64> {
        let excess = self.found - self.expected;
        let likeness = (100.0 * excess / (self.pairs - self.expected)).round() / 100.0;
        (excess > SURE * (self.expected + 1.0).sqrt() && likeness > 0.0)
            .then_some(likeness.min(MOST_LIKENESS))
    }
}

impl Learner<'_> {
    pub(super) fn model(&self, held_out: &[bool]) -> Learnt {
        let history = self.history;
        let mut sources: Vec<String> = history
            .sheets
            .iter()
            .map(|name| printable(name).into_owned())
            .collect();
        if history.campaigns > 0 {
            sources.insert(0, count(history.campaigns, "campaign"));
        }
        let mut model = Model {
            model_format: Model::FORMAT,
            learnt_from: format!(
                "{} of {}",
                count(history.samples_read(), "sample"),
                some_of(sources, 3)
            ),
            neighbour_likeness: None,
            targets: Vec::new(),
        };
        let mut ran_away = false;
        let mut neighbours = Neighbours::default();
        for (name, readings) in &history.targets {
            let mut problem = self.problem(readings, held_out, self.ridge);
            let mut coefficients = self.fit(&mut problem, self.ridge);
            if self.ridge == Ridge::None && coefficients.amax() > RUNAWAY {
                ran_away = true;
                problem = self.problem(readings, held_out, Ridge::Stated(FIRST_RIDGE));
                coefficients = problem.solve(problem.centres.clone());
            }
            self.count_neighbours(&problem, &coefficients, &mut neighbours);
            if self.ridge != Ridge::None {
                self.move_to_the_recent_level(&problem, &mut coefficients, held_out);
            }
            let chances = problem.chances(&coefficients);
            let mut target = TargetModel {
                name: name.map(|name| name.to_string()),
                rate: weighted_sum(&problem.weights, &chances)
                    / problem.weights.iter().sum::<f64>(),
                ..TargetModel::default()
            };
            self.terms.describe(coefficients.as_slice(), &mut target);
            target.typical = self.typical_effects(&target);
            model.targets.push(target);
        }
        model.neighbour_likeness = neighbours.likeness();
        Learnt { model, ran_away }
    }

    fn typical_effects(&self, target: &TargetModel) -> BTreeMap<String, f64> {
        // Every row of a small history counts. An odd step keeps clear of most patterns in a large one.
        let step = (self.history.rows() / ROWS_FOR_A_MEAN) | 1;
        let mut typical = BTreeMap::new();
        for column in &self.history.columns {
            let Some(effect) = target.columns.get(&column.name) else {
                continue;
            };
            let rows = (0..self.history.rows()).step_by(step);
            let terms: Vec<f64> = rows
                .filter_map(|row| effect.of(&column.text(row)))
                .collect();
            if !terms.is_empty() {
                typical.insert(
                    column.name.clone(),
                    terms.iter().sum::<f64>() / terms.len() as f64,
                );
            }
        }
        typical
    }

    /// By each row's age, counted from the latest that is not held out.
    fn weights(
        &self,
        readings: &Readings,
        held_out: &[bool],
        weigh: impl Fn(f64) -> f64,
    ) -> Vec<f64> {
        let days = &self.history.days;
        let in_use = readings
            .samples
            .iter()
            .filter(|sample| !held_out[sample.row]);
        let latest = in_use
            .map(|sample| days[sample.row])
            .fold(f64::MIN, f64::max);
        let by_row = days
            .iter()
            .zip(held_out)
            .map(|(day, &is_held)| if is_held { 0.0 } else { weigh(latest - day) });
        readings.shared_weights(&by_row.collect::<Vec<_>>())
    }

    fn problem<'a>(
        &'a self,
        readings: &'a Readings,
        held_out: &[bool],
        ridge: Ridge,
    ) -> Problem<'a> {
        let (on_the_intercept, on_the_others) = match ridge {
            Ridge::None => (0.0, 0.0),
            Ridge::Stated(ridge) => (ON_THE_INTERCEPT.min(ridge), ridge),
            Ridge::Chosen => (ON_THE_INTERCEPT, FIRST_RIDGE),
        };
        let mut penalties = DVector::from_element(self.terms.count, on_the_others);
        penalties[0] = on_the_intercept;
        let mut centres = DVector::zeros(self.terms.count);
        centres[0] = Rate::overall(readings).map_or(0.0, |rate| log_odds(rate.as_a_prior()));
        let weights = self.weights(readings, held_out, |age| match ridge {
            Ridge::None => 1.0,
            _ => 0.5_f64.powf(age / HALF_LIFE_DAYS).max(LEAST_WEIGHT),
        });
        Problem {
            terms: self.terms,
            readings,
            weights,
            penalties,
            centres,
        }
    }

    /// A chosen ridge follows MacKay's rule: the terms that the data determine, over their squares. One
    /// more of each keeps a column with little data from either extreme.
    fn fit(&self, problem: &mut Problem, ridge: Ridge) -> DVector<f64> {
        let mut coefficients = problem.solve(problem.centres.clone());
        if ridge != Ridge::Chosen
            || weighted_sum(&problem.weights, &problem.chances(&coefficients)) > AMPLE_POSITIVES
        {
            return coefficients;
        }
        for _ in 0..RIDGE_TURNS {
            let covariance = problem.covariance(&coefficients);
            for factor in &self.terms.factors {
                let mut determined = 1.0;
                let mut squares = 1.0 / FIRST_RIDGE;
                for term in factor.terms.clone() {
                    determined +=
                        (1.0 - problem.penalties[term] * covariance[(term, term)]).max(0.0);
                    squares += coefficients[term].powi(2);
                }
                problem.penalties.as_mut_slice()[factor.terms.clone()].fill(determined / squares);
            }
            coefficients = problem.solve(coefficients);
        }
        coefficients
    }

    /// Shifts the intercept by a few of Newton's steps.
    fn move_to_the_recent_level(
        &self,
        problem: &Problem,
        coefficients: &mut DVector<f64>,
        held_out: &[bool],
    ) {
        const STEPS: usize = 4;
        let readings = problem.readings;
        let weights = self.weights(readings, held_out, |age| {
            0.5_f64.powf(age / HALF_LIFE_OF_THE_LEVEL)
        });
        if weights == problem.weights {
            return;
        }
        let usual = coefficients[0];
        for _ in 0..STEPS {
            let chances = problem.chances(coefficients);
            let found = weighted_sum(&weights, &readings.weigh(&chances, &weights).posterior);
            let expected = weighted_sum(&weights, &chances);
            let slope = found - expected - ON_A_RECENT_SHIFT * (coefficients[0] - usual);
            coefficients[0] += slope / (found.max(expected) + ON_A_RECENT_SHIFT);
        }
    }

    fn count_neighbours(
        &self,
        problem: &Problem,
        coefficients: &DVector<f64>,
        neighbours: &mut Neighbours,
    ) {
        const AS_GOOD_AS_KNOWN: f64 = 0.9;
        let chances = problem.chances(coefficients);
        let posterior = problem.readings.weigh(&chances, &problem.weights).posterior;
        let days = &self.history.days;
        for next in 1..days.len() {
            let are_read = problem.weights[next - 1] > 0.0 && problem.weights[next] > 0.0;
            if are_read && days[next - 1] == days[next] && posterior[next - 1] > AS_GOOD_AS_KNOWN {
                neighbours.pairs += 1.0;
                neighbours.found += posterior[next];
                neighbours.expected += chances[next];
            }
        }
    }
}

fn weighted_sum(weights: &[f64], values: &[f64]) -> f64 {
    weights
        .iter()
        .zip(values)
        .map(|(weight, value)| weight * value)
        .sum()
}
