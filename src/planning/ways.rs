//! What each way of laying out the first round costs, in tests and in moves of a pipette.

use std::collections::HashSet;

use rayon::prelude::*;
use serde::Serialize;

use super::candidate::Candidate;
use super::choice::{Chooser, best_of_another_layout};
use crate::model::{PoolBy, Population, RackLine, Slot, Word};
use crate::settings::Settings;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Way {
    pub(crate) pool_by: PoolBy,
    pub(crate) expected_tests: f64,
    pub(crate) exact: bool,
    pub(crate) first_moves: usize,
    /// In all rounds. After the first, each tube is a move.
    pub(crate) moves: f64,
}

/// Those that the samples and the limits allow. None if the tubes have no positions.
pub(super) fn ways(chooser: &Chooser, settings: &Settings) -> Vec<Way> {
    let population = chooser.population;
    if population
        .samples()
        .iter()
        .all(|sample| sample.position.is_none())
    {
        return Vec::new();
    }
    let way = |&pool_by: &PoolBy| {
        if pool_by.is_the_labs() && pool_by != settings.protocol.pool_by {
            return None;
        }
        let other = settings.with([("pool_by", pool_by)]).ok()?;
        let best = if pool_by == settings.protocol.pool_by {
            chooser.best(&other)
        } else {
            best_of_another_layout(population, &other)
        };
        Some(Way::of(&*best.ok()?, pool_by))
    };
    let ways: Vec<Way> = PoolBy::ALL.par_iter().filter_map(way).collect();
    if ways.len() > 1 { ways } else { Vec::new() }
}

impl Way {
    fn of(candidate: &Candidate, pool_by: PoolBy) -> Self {
        let player = candidate.player();
        let first = player.first_round();
        let first_transfers: usize = first.iter().map(Vec::len).sum();
        let first_moves = moves(&first, player.population);
        let forecast = candidate.cost();
        Self {
            pool_by,
            expected_tests: forecast.expected_tests,
            exact: forecast.exact,
            first_moves,
            moves: first_moves as f64 + (forecast.transfers - first_transfers as f64).max(0.0),
        }
    }
}

/// A multichannel pipette takes a line of one rack at once: into one pool, or in a stack into a line of wells.
fn moves(pools: &[Vec<usize>], population: &Population) -> usize {
    let mut moves = 0;
    let mut stacked_columns = HashSet::new();
    for pool in pools {
        let tubes = pool.iter().map(|&member| &population[member]);
        match RackLine::of(tubes.clone()) {
            Some(RackLine::Column(..) | RackLine::Row(..)) => moves += 1,
            Some(RackLine::Stack(Slot::Well(well))) => {
                stacked_columns.extend(tubes.map(|tube| (&tube.rack, well.column())))
            }
            Some(RackLine::Stack(Slot::Tube(_))) | None => moves += pool.len(),
        }
    }
    moves + stacked_columns.len()
}
