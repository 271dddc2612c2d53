//! Divides a design's tests, or its chance of error, among its blocks.

use super::matrix::Block;
use crate::strategy::kit::Context;
use crate::strategy::kit::sizing::{Budget, fewest};

/// The error is handed out in this many units. Tests grow only with its logarithm, so few will do.
const ERROR_UNITS: usize = 20;
/// The tests are handed out in hundredths.
const TEST_UNITS: usize = 100;

pub(super) struct Share {
    pub(super) tests: usize,
    pub(super) budget: Budget,
}

/// For the fewest tests in all.
pub(super) fn of_error(blocks: &[Block], error: f64, context: &Context) -> Vec<Share> {
    let units = allot(blocks, ERROR_UNITS, |block, units| {
        error_share(block, error, units, context).tests as f64
    });
    let allotted = blocks.iter().zip(units);
    allotted
        .map(|(block, units)| error_share(block, error, units, context))
        .collect()
}

fn error_share(block: &Block, whole_error: f64, units: usize, context: &Context) -> Share {
    let error = whole_error * units as f64 / ERROR_UNITS as f64;
    Share {
        tests: fewest(block.samples().len(), |tests| {
            block.risk(tests, context) <= error
        }),
        budget: Budget::Error(error),
    }
}

/// For the least error in all. Each block gets at least one test.
pub(super) fn of_tests(blocks: &[Block], tests: usize, context: &Context) -> Vec<Share> {
    let spare = tests.saturating_sub(blocks.len());
    let allotted = allot(blocks, TEST_UNITS, |block, units| {
        block.risk(1 + spare * units / TEST_UNITS, context)
    });
    let mut shares = Vec::new();
    let mut before = 0;
    for units in allotted {
        let tests = 1 + spare * (before + units) / TEST_UNITS - spare * before / TEST_UNITS;
        shares.push(Share {
            tests,
            budget: Budget::Tests(tests),
        });
        before += units;
    }
    shares
}

/// The units of each block so far, and what they cost together.
struct Allotment {
    units: Vec<usize>,
    cost: f64,
}

/// Divides all the units among the blocks for the least total cost, by dynamic programming.
fn allot(blocks: &[Block], units: usize, cost: impl Fn(&Block, usize) -> f64) -> Vec<usize> {
    if blocks.len() < 2 {
        return vec![units; blocks.len()];
    }
    // By the units that the blocks so far take together.
    let mut best: Vec<Allotment> = Vec::new();
    for own in 0..=units {
        best.push(Allotment {
            units: vec![own],
            cost: cost(&blocks[0], own),
        });
    }
    for block in &blocks[1..] {
        let costs: Vec<f64> = (0..=units).map(|own| cost(block, own)).collect();
        best = (0..=units)
            .map(|total| with_one_more_block(&best, &costs, total))
            .collect();
    }
    best.swap_remove(units).units
}

fn with_one_more_block(earlier: &[Allotment], costs: &[f64], total: usize) -> Allotment {
    let mut best_own = 0;
    let mut cost = costs[0] + earlier[total].cost;
    for own in 1..=total {
        let sum = costs[own] + earlier[total - own].cost;
        if sum < cost {
            best_own = own;
            cost = sum;
        }
    }
    let mut units = earlier[total - best_own].units.clone();
    units.push(best_own);
    Allotment { units, cost }
}
