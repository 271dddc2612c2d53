//! What a history teaches: a model, with its rates and its score.

use super::clusters;
use super::column::{Cells, MOST_VALUES};
use super::error::LearnError;
use super::history::{History, Wanted};
use super::learner::{Learner, Ridge};
use super::model::Model;
use super::rate::Rate;
use super::readings::Readings;
use super::score::{self, Score};
use super::survey::{Groups, SurveyColumns, TableRow};
use super::terms::Terms;
use crate::model::text::printable;

/// A column of numbers with more values than a year has weeks is a measure, and has no rate for each.
const MOST_NUMBERS_LISTED: usize = 60;

pub(crate) struct ValueRate {
    pub(crate) column: String,
    pub(crate) value: String,
    pub(crate) rate: Rate,
}

pub(crate) struct Analysis {
    pub(crate) model: Model,
    /// For each of the model's targets, with every day counting alike.
    pub(crate) rates: Vec<Rate>,
    /// For each target, of the columns that were asked for by name.
    pub(crate) rates_by_value: Vec<Vec<ValueRate>>,
    pub(crate) survey: SurveyColumns,
    pub(crate) table: Vec<TableRow>,
    pub(crate) samples: usize,
    pub(crate) campaigns: usize,
    pub(crate) has_sheets: bool,
    /// `None` if the model is one rate anyway, or too few samples could be held out.
    pub(crate) score: Option<Score>,
    pub(crate) notes: Vec<String>,
}

impl Analysis {
    pub(crate) fn of(mut history: History, ridge: Ridge) -> Result<Self, LearnError> {
        history.close();
        check(&history)?;
        let rates = history.survey.rates(&history)?;
        let table = history.survey.table(&history)?;
        history.keep_the_risk_factors();
        let (terms, mut notes) = Terms::of(&history, ridge == Ridge::None)?;
        notes.extend(note_on_differences(&history));
        if table.iter().any(|row| row.shares_a_pool) {
            notes.push("some pools mix rows of the table, so they are counted in each, and those rows' rates are rough".into());
        }
        let learner = Learner {
            history: &history,
            terms: &terms,
            ridge,
        };
        let held_out = score::latest_rows(&history);
        let (whole, earlier) = rayon::join(
            || learner.model(&vec![false; history.rows()]),
            || Some(learner.model(held_out.as_ref()?)),
        );
        if whole.ran_away {
            notes.push("the plain fit has no finite answer, as when a value is always or never positive, so a ridge was used".into());
        }
        let is_one_rate = terms.factors.is_empty() && whole.model.neighbour_likeness.is_none();
        let scored = earlier.zip(held_out).filter(|_| !is_one_rate);
        Ok(Self {
            score: scored
                .and_then(|(earlier, held_out)| Score::of(&earlier.model, &history, &held_out)),
            model: whole.model,
            rates,
            rates_by_value: history
                .targets
                .iter()
                .map(|(_, readings)| rates_by_value(&history, readings))
                .collect(),
            samples: history.samples_read(),
            campaigns: history.campaigns,
            has_sheets: !history.sheets.is_empty(),
            notes,
            table,
            survey: history.survey,
        })
    }

    pub(crate) fn recommends_one_rate(&self) -> bool {
        self.score
            .as_ref()
            .is_some_and(|score| score.tests_saved() <= 0.0)
    }
}

fn rates_by_value(history: &History, readings: &Readings) -> Vec<ValueRate> {
    let mut all = Vec::new();
    for column in history
        .columns
        .iter()
        .filter(|_| matches!(history.wanted, Wanted::Named(_)))
    {
        let Cells::Coded(coded) = &column.cells else {
            continue;
        };
        if coded.values.len() > MOST_NUMBERS_LISTED && coded.as_numbers().is_some() {
            continue;
        }
        let rates = Rate::by_group(readings, coded.values.len(), |row| coded.codes[row].into());
        // The first value is the blank.
        for (value, rate) in coded.values.iter().zip(rates).skip(1) {
            all.extend(rate.map(|rate| ValueRate {
                column: column.name.clone(),
                value: value.clone(),
                rate,
            }));
        }
    }
    all
}

/// The interval of the overall rate takes all samples to have one rate.
fn note_on_differences(history: &History) -> Option<String> {
    let (Wanted::Named(names), None) = (&history.wanted, &history.survey.cluster) else {
        return None;
    };
    let differs = |name: &&String| {
        let groups = Groups::of(history, std::slice::from_ref(name)).ok();
        let mut targets = history.targets.iter();
        groups
            .filter(|groups| groups.count() <= MOST_VALUES)
            .is_some_and(|groups| targets.any(|(_, readings)| clusters::differ(readings, &groups)))
    };
    let name = printable(names.iter().find(differs)?);
    Some(format!(
        "the rate differs by {name} more than chance would explain. If these stand for others like them, the overall interval is too narrow: give --cluster {name}"
    ))
}

fn check(history: &History) -> Result<(), LearnError> {
    if history.targets.is_empty() {
        return Err(LearnError::NoResults);
    }
    if let Wanted::Named(names) = &history.wanted {
        for name in names {
            history.column_named(name)?;
        }
    }
    Ok(())
}
