//! The strategies side by side.

use rayon::prelude::*;

use super::choice::Shelf;
use super::forecast::Forecast;
use crate::model::{Invalid, Population, Settings, StrategyName};

#[derive(Debug, Clone)]
pub(crate) struct Row {
    /// As it would be asked for: `auto` has a row of its own.
    pub(crate) strategy: StrategyName,
    pub(crate) runs_as: StrategyName,
    pub(crate) forecast: Forecast,
    pub(crate) bad_day: usize,
    pub(crate) exact_recovery: Option<f64>,
    /// The share of positives that a 95% assay would miss, if no sensitivity is stated.
    pub(crate) missed_at_95: Option<f64>,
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
    pub(crate) ruled_out: Vec<(StrategyName, Invalid)>,
    pub(crate) what_ifs: Vec<WhatIf>,
}

impl Row {
    /// For the strategy that the settings name.
    fn new(shelf: &Shelf, settings: &Settings) -> Result<Self, Invalid> {
        let candidate = shelf.best(settings)?;
        let unstated = settings
            .stated()
            .keys()
            .all(|key| !key.starts_with("sensitivity"));
        Ok(Self {
            strategy: settings.strategy,
            runs_as: candidate.method().strategy,
            forecast: candidate.forecast(),
            bad_day: candidate.bad_day(),
            exact_recovery: candidate.exact_recovery(),
            missed_at_95: unstated.then(|| candidate.missed_at_95()).flatten(),
        })
    }
}

impl Comparison {
    /// Each row is what naming that strategy would give, with its own defaults for unstated limits.
    pub(crate) fn of(population: &Population, settings: &Settings, among: &[StrategyName]) -> Self {
        Self::from_shelf(&Shelf::new(population), settings, among)
    }

    fn from_shelf(shelf: &Shelf, settings: &Settings, among: &[StrategyName]) -> Self {
        let row = |&name: &StrategyName| {
            let row = settings
                .with([("strategy", name)])
                .and_then(|settings| Row::new(shelf, &settings));
            row.map_err(|why| (name, why))
        };
        let rows: Vec<_> = among.par_iter().with_max_len(1).map(row).collect();
        let ruled_out = rows
            .iter()
            .filter_map(|row| row.as_ref().err().cloned())
            .collect();
        Self {
            rows: rows.into_iter().flatten().collect(),
            ruled_out,
            what_ifs: Vec::new(),
        }
    }

    pub(crate) fn with_what_ifs(
        population: &Population,
        settings: &Settings,
        among: &[StrategyName],
    ) -> Self {
        // One after the other, so that the what-ifs find the rows' candidates worked out.
        let shelf = Shelf::new(population);
        let rows = Self::from_shelf(&shelf, settings, among);
        Self {
            what_ifs: what_ifs(&shelf, settings),
            ..rows
        }
    }

    pub(crate) fn why_not(&self, strategy: StrategyName) -> Option<&Invalid> {
        self.ruled_out
            .iter()
            .find(|each| each.0 == strategy)
            .map(|each| &each.1)
    }

    pub(crate) fn covers(&self, strategy: StrategyName) -> bool {
        self.row(strategy).is_some() || self.why_not(strategy).is_some()
    }

    pub(crate) fn row(&self, strategy: StrategyName) -> Option<&Row> {
        self.rows.iter().find(|row| row.strategy == strategy)
    }
}

fn what_ifs(shelf: &Shelf, settings: &Settings) -> Vec<WhatIf> {
    let (population, limits) = (shelf.population, settings.limits());
    let more_rounds = limits
        .rounds
        .stated()
        .map(|rounds| ("max_rounds", rounds + 1));
    let size = limits.pool_size.get();
    let larger_pools =
        (size < population.len()).then(|| ("max_pool_size", (2 * size).min(population.len())));
    let what_if = |(key, value): (&'static str, usize)| {
        let candidate = shelf.best(&settings.with([(key, value)]).ok()?).ok()?;
        Some(WhatIf {
            key,
            value,
            expected_tests: candidate.forecast().expected_tests,
        })
    };
    [more_rounds, larger_pools]
        .into_par_iter()
        .flatten()
        .filter_map(what_if)
        .collect()
}
