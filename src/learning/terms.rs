//! Columns as the terms of a linear model. A column of numbers is one term, scaled to a standard deviation of 1;
//! any other has a term for each value. Term 0 is the intercept.

use std::ops::Range;

use super::column::{Cells, Coded, Column, MOST_VALUES};
use super::error::LearnError;
use super::history::{History, Wanted};
use super::model::{Effect, TargetModel};
use crate::model::text::quoted;

/// Keeps the fit's square tables small.
const MOST_TERMS: usize = 600;
/// With this share of blanks, a blank is a value like any other, as for samples with no risk group.
const COMMON_BLANKS: f64 = 0.1;
/// Words that fewer samples than this share on average may be their names, which no model may hold.
const FEWEST_SAMPLES_A_VALUE: f64 = 1.5;
/// A column that nobody named must have more, since there are such things as households.
const FEWEST_UNLESS_NAMED: f64 = 8.0;

pub(super) struct Terms<'a> {
    pub(super) factors: Vec<Factor<'a>>,
    pub(super) count: usize,
    rows: usize,
}

/// One column's terms.
pub(super) struct Factor<'a> {
    pub(super) column: &'a Column,
    pub(super) terms: Range<usize>,
    /// For a column of numbers.
    scale: Option<Scale>,
    /// For each of a coded column's values: its term, and by how much.
    entries: Vec<(usize, f64)>,
}

#[derive(Clone, Copy)]
struct Scale {
    mean: f64,
    sd: f64,
}

impl Scale {
    /// `None` if the numbers are all the same.
    fn of(numbers: impl Iterator<Item = f64> + Clone) -> Option<Self> {
        let numbers = numbers.filter(|number| !number.is_nan());
        let count = numbers.clone().count() as f64;
        let mean = numbers.clone().sum::<f64>() / count;
        let sd = (numbers.map(|number| (number - mean).powi(2)).sum::<f64>() / count).sqrt();
        Some(Self { mean, sd }).filter(|_| sd > 1e-9 * mean.abs())
    }

    /// A blank counts as the mean.
    fn apply(self, number: f64) -> f64 {
        if number.is_nan() {
            0.0
        } else {
            (number - self.mean) / self.sd
        }
    }
}

impl<'a> Terms<'a> {
    /// With a `baseline`, each column's first value has no term. Returns notes on what was left out.
    pub(super) fn of(
        history: &'a History,
        has_baseline: bool,
    ) -> Result<(Self, Vec<String>), LearnError> {
        let is_named = matches!(history.wanted, Wanted::Named(_));
        let mut terms = Self {
            factors: Vec::new(),
            count: 1,
            rows: history.rows(),
        };
        let mut notes = Vec::new();
        for column in &history.columns {
            let name = quoted(&column.name);
            if tells_samples_apart(column, is_named) {
                if is_named {
                    return Err(LearnError::NamesSamples {
                        column: name,
                        most: MOST_VALUES,
                    });
                }
                notes.push(format!("{name} was left out: it has too many values"));
                continue;
            }
            match Factor::of(column, terms.count, has_baseline) {
                Some(factor) if factor.terms.end > MOST_TERMS => {
                    return Err(LearnError::TooManyTerms(MOST_TERMS));
                }
                Some(factor) => {
                    terms.count = factor.terms.end;
                    terms.factors.push(factor);
                }
                None if is_named => notes.push(format!(
                    "{name} was left out: it is the same for every sample"
                )),
                None => {}
            }
        }
        Ok((terms, notes))
    }

    /// Each row's log-odds.
    pub(super) fn apply(&self, coefficients: &[f64]) -> Vec<f64> {
        let mut sums = vec![coefficients[0]; self.rows];
        for factor in &self.factors {
            if let Cells::Coded(coded) = &factor.column.cells {
                let effects: Vec<f64> = factor
                    .entries
                    .iter()
                    .map(|&(term, size)| coefficients[term] * size)
                    .collect();
                for (sum, &code) in sums.iter_mut().zip(&coded.codes) {
                    *sum += effects[usize::from(code)];
                }
                continue;
            }
            for (row, sum) in sums.iter_mut().enumerate() {
                let (term, size) = factor.at(row);
                *sum += coefficients[term] * size;
            }
        }
        sums
    }

    /// For each term, its values times those of `by_row`, added up.
    pub(super) fn totals(&self, by_row: &[f64]) -> Vec<f64> {
        let mut totals = vec![0.0; self.count];
        totals[0] = by_row.iter().sum();
        for factor in &self.factors {
            if let Cells::Coded(coded) = &factor.column.cells {
                let mut by_code = vec![0.0; factor.entries.len()];
                for (value, &code) in by_row.iter().zip(&coded.codes) {
                    by_code[usize::from(code)] += value;
                }
                for (&(term, size), total) in factor.entries.iter().zip(by_code) {
                    totals[term] += size * total;
                }
                continue;
            }
            for (row, value) in by_row.iter().enumerate() {
                let (term, size) = factor.at(row);
                totals[term] += size * value;
            }
        }
        totals
    }

    /// In the columns' own units.
    pub(super) fn describe(&self, coefficients: &[f64], model: &mut TargetModel) {
        model.intercept = coefficients[0];
        for factor in &self.factors {
            let effect = match (factor.scale, &factor.column.cells) {
                (Some(scale), _) => {
                    let slope = coefficients[factor.terms.start] / scale.sd;
                    model.intercept -= slope * scale.mean;
                    Effect::Slope(slope)
                }
                (None, Cells::Coded(coded)) => {
                    let values = coded.values.iter().zip(&factor.entries);
                    let seen = values.filter(|(value, (term, _))| !value.is_empty() || *term > 0);
                    Effect::ByValue(
                        seen.map(|(value, &(term, size))| {
                            (value.clone(), coefficients[term] * size)
                        })
                        .collect(),
                    )
                }
                (None, _) => continue,
            };
            model.columns.insert(factor.column.name.clone(), effect);
        }
    }
}

fn tells_samples_apart(column: &Column, is_named: bool) -> bool {
    let Cells::Coded(coded) = &column.cells else {
        return matches!(column.cells, Cells::TooManyWords);
    };
    let filled = coded.codes.iter().filter(|&&code| code > 0).count() as f64;
    let fewest = if is_named || column.name == "group" {
        FEWEST_SAMPLES_A_VALUE
    } else {
        FEWEST_UNLESS_NAMED
    };
    coded.as_numbers().is_none() && filled < fewest * (coded.values.len() - 1) as f64
}

/// What adds nothing to a row.
const NO_TERM: (usize, f64) = (0, 0.0);

impl<'a> Factor<'a> {
    /// `None` if it does not vary.
    fn of(column: &'a Column, first: usize, has_baseline: bool) -> Option<Self> {
        let mut factor = Self {
            column,
            terms: first..first + 1,
            scale: None,
            entries: Vec::new(),
        };
        match &column.cells {
            Cells::TooManyWords => return None,
            Cells::Numbers(numbers) => {
                factor.scale = Some(Scale::of(numbers.iter().map(|&number| number.into()))?)
            }
            // Risk groups may be numbered, but their numbers are names.
            Cells::Coded(coded) => match coded.as_numbers().filter(|_| column.name != "group") {
                Some(numbers) => {
                    let scale =
                        Scale::of(coded.codes.iter().map(|&code| numbers[usize::from(code)]))?;
                    factor.entries = numbers
                        .iter()
                        .map(|&number| (first, scale.apply(number)))
                        .collect();
                    factor.scale = Some(scale);
                }
                None => factor.give_each_value_a_term(coded, has_baseline)?,
            },
        }
        Some(factor)
    }

    fn give_each_value_a_term(&mut self, coded: &Coded, has_baseline: bool) -> Option<()> {
        let mut codes: Vec<usize> = (1..coded.values.len()).collect();
        codes.sort_by_key(|&code| &coded.values[code]);
        let blanks = coded.codes.iter().filter(|&&code| code == 0).count();
        if blanks as f64 >= COMMON_BLANKS * coded.codes.len() as f64 {
            codes.push(0);
        }
        if codes.len() < 2 {
            return None;
        }
        self.entries = vec![NO_TERM; coded.values.len()];
        self.terms.end = self.terms.start;
        for &code in &codes[usize::from(has_baseline)..] {
            self.entries[code] = (self.terms.end, 1.0);
            self.terms.end += 1;
        }
        Some(())
    }

    /// The term that a row has, and by how much.
    pub(super) fn at(&self, row: usize) -> (usize, f64) {
        match (&self.column.cells, self.scale) {
            (Cells::Coded(coded), _) => self.entries[usize::from(coded.codes[row])],
            (Cells::Numbers(numbers), Some(scale)) => {
                (self.terms.start, scale.apply(numbers[row].into()))
            }
            _ => NO_TERM,
        }
    }
}
