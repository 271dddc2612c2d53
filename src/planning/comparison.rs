//! The strategies side by side.

use rayon::prelude::*;

use super::choice::{Chooser, best_of_another_layout};
use super::conflict::Conflict;
use super::effort::Effort;
use super::passed_over::PassedOver;
use super::row::Row;
use super::ways::{Way, ways};
use crate::model::Population;
use crate::settings::Settings;
use crate::strategy::StrategyName;

#[derive(Debug, Clone)]
pub(crate) struct RuledOut {
    pub(crate) strategy: StrategyName,
    pub(crate) why: Conflict,
}

/// What one looser limit would bring the expected tests to.
#[derive(Debug, Clone, serde::Serialize)]
pub(crate) struct WhatIf {
    pub(crate) key: &'static str,
    pub(crate) value: usize,
    pub(crate) expected_tests: f64,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Comparison {
    pub(crate) rows: Vec<Row>,
    pub(crate) ruled_out: Vec<RuledOut>,
    /// Rows that look better than `auto`, if that is the strategy.
    pub(crate) passed_over: Vec<(StrategyName, PassedOver)>,
    pub(crate) what_ifs: Vec<WhatIf>,
    pub(crate) ways: Vec<Way>,
    /// The tests to expect were `use_ct` the other way. `None` if the limits leave Cts nothing to steer.
    pub(crate) tests_with_use_ct_switched: Option<f64>,
    /// The tests to expect without `keep_together_by`, if that is stated.
    pub(crate) tests_if_parted: Option<f64>,
}

impl Comparison {
    /// Each row is what naming that strategy would give, with its own defaults for unstated limits.
    pub(crate) fn of(population: &Population, settings: &Settings, among: &[StrategyName]) -> Self {
        let chooser = Chooser::new(population);
        let chosen = Row::new(&chooser, settings, settings.strategy);
        Self::beside(chosen, &chooser, settings, among)
    }

    pub(crate) fn with_what_ifs(
        population: &Population,
        settings: &Settings,
        among: &[StrategyName],
    ) -> Self {
        let chooser = Chooser::new(population);
        let chosen = Row::new(&chooser, settings, settings.strategy);
        let for_remarks = chooser.with_effort(Effort::Remark);
        let mut rows = Self::default();
        let mut remarks = Self::default();
        rayon::scope(|scope| {
            scope.spawn(|_| rows = Self::beside(chosen, &chooser, settings, among));
            scope.spawn(|_| {
                remarks.tests_with_use_ct_switched = with_use_ct_switched(&for_remarks, settings)
            });
            scope.spawn(|_| remarks.what_ifs = what_ifs(&for_remarks, settings));
            scope.spawn(|_| remarks.ways = ways(&for_remarks, settings));
            scope.spawn(|_| remarks.tests_if_parted = if_parted(population, settings));
        });
        Self {
            rows: rows.rows,
            ruled_out: rows.ruled_out,
            passed_over: rows.passed_over,
            ..remarks
        }
    }

    /// The `chosen` plan came first, so that other rows find its candidates worked out with care.
    fn beside(
        chosen: Result<Row, Conflict>,
        chooser: &Chooser,
        settings: &Settings,
        among: &[StrategyName],
    ) -> Self {
        let for_rows = chooser.with_effort(Effort::Row);
        let row_of = |&strategy: &StrategyName| {
            if strategy == settings.strategy {
                return chosen.clone();
            }
            Row::new(&for_rows, settings, strategy)
        };
        let rows: Vec<_> = among.par_iter().with_max_len(1).map(row_of).collect();
        let mut comparison = Self::default();
        for (&strategy, row) in among.iter().zip(rows) {
            match row {
                Ok(row) => comparison.rows.push(row),
                Err(why) => comparison.ruled_out.push(RuledOut { strategy, why }),
            }
        }
        if settings.strategy == StrategyName::Auto
            && let Some(auto) = comparison.row(StrategyName::Auto).cloned()
        {
            for row in &comparison.rows {
                if let Some(why) = PassedOver::why(row, &auto, chooser, settings) {
                    comparison.passed_over.push((row.strategy, why));
                }
            }
        }
        comparison
    }

    pub(crate) fn row(&self, strategy: StrategyName) -> Option<&Row> {
        self.rows.iter().find(|row| row.strategy == strategy)
    }
}

/// One round more, and pools twice as large.
fn what_ifs(chooser: &Chooser, settings: &Settings) -> Vec<WhatIf> {
    // Rows that are pools already are tested as they are, whatever the limits.
    if settings.protocol.size_column.is_some() {
        return Vec::new();
    }
    let limits = settings.protocol.limits;
    let samples = chooser.population.len();
    let mut looser = Vec::new();
    if let Some(rounds) = limits.rounds.stated() {
        looser.push(("max_rounds", rounds + 1));
    }
    if limits.pool_size.get() < samples {
        looser.push(("max_pool_size", (2 * limits.pool_size.get()).min(samples)));
    }
    let looser = looser.into_par_iter();
    looser
        .filter_map(|(key, value)| what_if(chooser, settings, key, value))
        .collect()
}

fn what_if(
    chooser: &Chooser,
    settings: &Settings,
    key: &'static str,
    value: usize,
) -> Option<WhatIf> {
    let candidate = chooser.best(&settings.with([(key, value)]).ok()?).ok()?;
    let expected_tests = candidate.cost().expected_tests;
    Some(WhatIf {
        key,
        value,
        expected_tests,
    })
}

fn with_use_ct_switched(chooser: &Chooser, settings: &Settings) -> Option<f64> {
    let could_read_cts = match settings.strategy {
        StrategyName::Auto => true,
        StrategyName::Named(strategy) => strategy.reads_cts,
    };
    if !could_read_cts || !settings.protocol.has_room_for_cts() {
        return None;
    }
    let switched = settings
        .with([("use_ct", !settings.protocol.use_ct)])
        .ok()?;
    Some(chooser.best(&switched).ok()?.cost().expected_tests)
}

fn if_parted(population: &Population, settings: &Settings) -> Option<f64> {
    settings.protocol.keep_together_by.as_ref()?;
    let parted = settings.with([("keep_together_by", "default")]).ok()?;
    let best = best_of_another_layout(population, &parted).ok()?;
    Some(best.cost().expected_tests)
}
