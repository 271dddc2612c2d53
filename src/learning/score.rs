//! Plays the latest days again, with a model that never saw them and with its one rate.
//!
//! The plans are real ones, under the default limits. Where a sample was never resolved, its status is
//! drawn from what its pools showed, with no help from the model.

use rand::RngExt;
use rayon::prelude::*;
use serde::Serialize;

use super::history::History;
use super::model::{Model, TargetModel};
use crate::model::{Population, Probability, generator};
use crate::planning::{self, Player, Summary, Trial, Truth};
use crate::settings::Settings;

/// One part in this many is held out.
const PARTS: usize = 5;
const FEWEST_HELD_OUT: usize = 30;
/// Samples played in all. More days are left out, and fewer are played several times.
const SAMPLES_PLAYED: usize = 20_000;
/// Each time a day starts a few tubes further on, which evens out the luck of where pools are cut.
const MOST_REPLAYS: usize = 8;
const TUBES_FURTHER_ON: usize = 3;
const LARGEST_BATCH: usize = 2000;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Score {
    pub(crate) samples: usize,
    pub(crate) tests: f64,
    pub(crate) tests_with_one_rate: f64,
}

/// For each row, whether it is held out: the latest days, or without days the last rows.
pub(super) fn latest_rows(history: &History) -> Option<Vec<bool>> {
    let rows = history.rows();
    let wanted = rows / PARTS;
    if wanted < FEWEST_HELD_OUT {
        return None;
    }
    let mut days = history.days.clone();
    let (_, &mut first_day, _) = days.select_nth_unstable_by(rows - wanted, f64::total_cmp);
    let by_day: Vec<bool> = history.days.iter().map(|&day| day >= first_day).collect();
    if 2 * by_day.iter().filter(|&&is_held| is_held).count() <= rows {
        return Some(by_day);
    }
    let mut oldest_first: Vec<usize> = (0..rows).collect();
    oldest_first.sort_by(|&a, &b| history.days[a].total_cmp(&history.days[b]));
    let mut by_order = vec![false; rows];
    for &row in &oldest_first[rows - wanted..] {
        by_order[row] = true;
    }
    Some(by_order)
}

/// Each chance is of any target, which is all that the default plans go by.
#[derive(Clone, Copy)]
struct HeldOut {
    day: f64,
    prior: Probability,
    posterior: Probability,
}

impl Score {
    pub(super) fn of(model: &Model, history: &History, held_out: &[bool]) -> Option<Self> {
        let one_rate = Probability::of_any(model.targets.iter().map(TargetModel::overall_rate));
        let samples = latest_samples(model, history, held_out);
        let days = samples.chunk_by(|a, b| a.day == b.day);
        let batches: Vec<&[HeldOut]> = days.flat_map(|day| day.chunks(LARGEST_BATCH)).collect();
        let replays = SAMPLES_PLAYED
            .checked_div(samples.len())?
            .clamp(1, MOST_REPLAYS);
        let plain = Settings::default();
        let learnt = plain.with_learnt_likeness(model.neighbour_likeness).ok()?;
        let tests = |settings: &Settings, prior_of: &(dyn Fn(&HeldOut) -> Probability + Sync)| {
            let games = (0..batches.len() * replays).into_par_iter();
            let each = games.map(|game| {
                play(
                    batches[game / replays],
                    game,
                    game % replays,
                    settings,
                    prior_of,
                )
            });
            Some(each.sum::<Option<f64>>()? / replays as f64)
        };
        Some(Self {
            samples: samples.len(),
            tests: tests(&learnt, &|sample| sample.prior)?,
            tests_with_one_rate: tests(&plain, &|_| one_rate)?,
        })
    }

    pub(crate) fn tests_saved(&self) -> f64 {
        self.tests_with_one_rate - self.tests
    }
}

fn latest_samples(model: &Model, history: &History, held_out: &[bool]) -> Vec<HeldOut> {
    let mut is_read = vec![false; history.rows()];
    let mut posteriors = Vec::new();
    for (target, (_, readings)) in model.targets.iter().zip(&history.targets) {
        let priors = vec![target.overall_rate().get(); history.rows()];
        posteriors.push(
            readings
                .weigh(&priors, &vec![0.0; history.rows()])
                .posterior,
        );
        for sample in &readings.samples {
            is_read[sample.row] = true;
        }
    }
    let mut rows: Vec<usize> = (0..history.rows())
        .filter(|&row| held_out[row] && is_read[row])
        .collect();
    rows.sort_by(|&a, &b| history.days[a].total_cmp(&history.days[b]));
    let mut samples = Vec::new();
    for &row in &rows[rows.len().saturating_sub(SAMPLES_PLAYED)..] {
        let priors = model
            .targets
            .iter()
            .map(|target| prior_of_row(target, history, row));
        samples.push(HeldOut {
            day: history.days[row],
            prior: Probability::of_any(priors),
            posterior: Probability::of_any(
                posteriors
                    .iter()
                    .filter_map(|each| Probability::calculated(each[row])),
            ),
        });
    }
    samples
}

fn prior_of_row(model: &TargetModel, history: &History, row: usize) -> Probability {
    let (prior, _) = model.prior(|name| {
        let column = history.columns.iter().find(|column| column.name == name);
        column.map(|column| column.text(row)).unwrap_or_default()
    });
    prior
}

/// The tests that a batch takes. The same `game` always has the same truth.
fn play(
    batch: &[HeldOut],
    game: usize,
    replay: usize,
    settings: &Settings,
    prior_of: &(dyn Fn(&HeldOut) -> Probability + Sync),
) -> Option<f64> {
    let mut batch = batch.to_vec();
    let start = replay * TUBES_FURTHER_ON % batch.len();
    batch.rotate_left(start);
    let mut random = generator(game as u64, 0);
    let statuses = batch
        .iter()
        .map(|sample| random.random::<f64>() < sample.posterior.get());
    let truth = Truth::known(vec![statuses.collect()], 0);
    let population =
        Population::from_priors(batch.iter().map(|sample| prior_of(sample).get())).ok()?;
    let choice = planning::choose(&population, settings).ok()?;
    let player = Player {
        population: &population,
        protocol: &settings.protocol,
        planner: &choice.planner,
    };
    let trial = Trial::score(&player.play(truth, 0));
    Some(Summary::of(&[trial]).mean_tests)
}
