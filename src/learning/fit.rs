//! The coefficients that make the readings likeliest, less a ridge penalty.
//!
//! The gradient is that of an ordinary logistic fit, with each status replaced by its posterior. The
//! curvature that known statuses would give starts the search, and BFGS corrects it for what pooling
//! hides. A step takes O(rows x columns).

use nalgebra::{DMatrix, DVector};

use super::model::chance_of;
use super::readings::Readings;
use super::terms::Terms;

/// The curvature is worked out afresh after so many steps, at most so many times.
const STEPS_IN_A_RUN: usize = 12;
const MOST_RUNS: usize = 12;
/// In log-odds. A longer step would leave the range in which the curvature holds.
const LONGEST_STEP: f64 = 2.0;
const MOST_HALVINGS: usize = 12;
/// Products that one look at the curvature may take. Beyond it, only some rows are looked at.
const CURVATURE_WORK: usize = 60_000_000;
/// Keeps the curvature invertible where columns repeat each other.
const LEAST_CURVATURE: f64 = 1e-6;
/// The search ends when it could gain less log-likelihood than this for each 5,000 rows, squared.
const TOLERANCE: f64 = 1e-12;

pub(super) struct Problem<'a> {
    pub(super) terms: &'a Terms<'a>,
    pub(super) readings: &'a Readings,
    /// For each row, [shared](Readings::shared_weights) within its pools.
    pub(super) weights: Vec<f64>,
    /// For each term: half of this is taken off for each squared unit that it is from its centre.
    pub(super) penalties: DVector<f64>,
    pub(super) centres: DVector<f64>,
}

/// Some coefficients, and how well they do.
struct Point {
    coefficients: DVector<f64>,
    value: f64,
    gradient: DVector<f64>,
}

impl Problem<'_> {
    /// Each row's chance of being positive.
    pub(super) fn chances(&self, coefficients: &DVector<f64>) -> Vec<f64> {
        let mut chances = self.terms.apply(coefficients.as_slice());
        for chance in &mut chances {
            *chance = chance_of(*chance);
        }
        chances
    }

    fn at(&self, coefficients: DVector<f64>) -> Point {
        let chances = self.chances(&coefficients);
        let weighed = self.readings.weigh(&chances, &self.weights);
        let mut surprises = weighed.posterior;
        for ((surprise, chance), weight) in surprises.iter_mut().zip(&chances).zip(&self.weights) {
            *surprise = weight * (*surprise - chance);
        }
        let offsets = &coefficients - &self.centres;
        let pulls = offsets.component_mul(&self.penalties);
        Point {
            value: weighed.log_likelihood - offsets.dot(&pulls) / 2.0,
            gradient: DVector::from_vec(self.terms.totals(&surprises)) - pulls,
            coefficients,
        }
    }

    /// The inverse of the curvature, were every status known.
    pub(super) fn covariance(&self, coefficients: &DVector<f64>) -> DMatrix<f64> {
        let chances = self.chances(coefficients);
        let factors = &self.terms.factors;
        // Odd, so that it does not fall in step with a rack.
        let stride = (chances.len() * (factors.len() + 1).pow(2) / 2 / CURVATURE_WORK) | 1;
        let mut curvature = DMatrix::from_diagonal(&self.penalties.add_scalar(LEAST_CURVATURE));
        let mut entries = Vec::new();
        for row in (0..chances.len()).step_by(stride) {
            let weight = stride as f64 * self.weights[row] * chances[row] * (1.0 - chances[row]);
            entries.clear();
            entries.push((0, 1.0));
            entries.extend(
                factors
                    .iter()
                    .map(|factor| factor.at(row))
                    .filter(|&(_, size)| size != 0.0),
            );
            for (place, &(one, one_size)) in entries.iter().enumerate() {
                for &(other, other_size) in &entries[place..] {
                    curvature[(other, one)] += weight * one_size * other_size;
                }
            }
        }
        // It reads only the lower triangle.
        let count = self.terms.count;
        curvature
            .cholesky()
            .map_or(DMatrix::identity(count, count), |root| root.inverse())
    }

    pub(super) fn solve(&self, start: DVector<f64>) -> DVector<f64> {
        let tolerance = TOLERANCE * (self.weights.len() as f64 / 5000.0).max(1.0).powi(2);
        let mut point = self.at(start);
        for _ in 0..MOST_RUNS {
            let mut covariance = self.covariance(&point.coefficients);
            for step in 0..STEPS_IN_A_RUN {
                let direction = &covariance * &point.gradient;
                if direction.dot(&point.gradient) < tolerance {
                    return point.coefficients;
                }
                let Some(next) = self.climb(&point, direction) else {
                    return point.coefficients;
                };
                correct(&mut covariance, &point, &next, step == 0);
                point = next;
            }
        }
        point.coefficients
    }

    /// `None` if no step that way gains anything.
    fn climb(&self, from: &Point, mut direction: DVector<f64>) -> Option<Point> {
        direction /= (direction.amax() / LONGEST_STEP).max(1.0);
        for _ in 0..MOST_HALVINGS {
            let next = self.at(&from.coefficients + &direction);
            if next.value > from.value {
                return Some(next);
            }
            direction /= 2.0;
        }
        None
    }
}

/// The BFGS update. The first step also sets the scale, since pooling hides a like share of every term.
fn correct(covariance: &mut DMatrix<f64>, from: &Point, to: &Point, is_first: bool) {
    let moved = &to.coefficients - &from.coefficients;
    let bent = &from.gradient - &to.gradient;
    let agreement = moved.dot(&bent);
    if agreement <= 0.0 {
        return;
    }
    if is_first {
        *covariance *= (agreement / bent.dot(&(&*covariance * &bent))).max(1.0);
    }
    let expected = &*covariance * &bent;
    covariance.ger(
        (agreement + bent.dot(&expected)) / agreement.powi(2),
        &moved,
        &moved,
        1.0,
    );
    covariance.ger(-1.0 / agreement, &expected, &moved, 1.0);
    covariance.ger(-1.0 / agreement, &moved, &expected, 1.0);
}
