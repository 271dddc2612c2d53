//! One column of a history. There may be a million rows, so each spelling is kept once.

use std::collections::HashMap;

/// A column of words with more values than this tells samples apart, not risks.
pub(super) const MOST_VALUES: usize = 300;

pub(super) struct Column {
    pub(super) name: String,
    pub(super) cells: Cells,
}

pub(super) enum Cells {
    Coded(Coded),
    /// Too many to keep their spellings. A blank is NaN.
    Numbers(Vec<f32>),
    TooManyWords,
}

pub(super) struct Coded {
    /// For each row, a place in `values`.
    pub(super) codes: Vec<u16>,
    /// As first spelt. The blank comes first.
    pub(super) values: Vec<String>,
    /// By every spelling met.
    known: HashMap<String, u16>,
}

/// Within the range of an `f32`.
pub(super) fn number_in(text: &str) -> Option<f64> {
    crate::model::text::number_in(text).filter(|number| number.abs() < f64::from(f32::MAX))
}

impl Coded {
    /// `None` if there is no room for another value.
    fn code_of(&mut self, text: &str) -> Option<u16> {
        if let Some(&code) = self.known.get(text) {
            return Some(code);
        }
        let code = match self
            .values
            .iter()
            .position(|value| value.eq_ignore_ascii_case(text))
        {
            Some(code) => code,
            None if self.values.len() > MOST_VALUES => return None,
            None => {
                self.values.push(text.to_owned());
                self.values.len() - 1
            }
        };
        self.known.insert(text.to_owned(), code as u16);
        Some(code as u16)
    }

    /// For each value, if all are numbers. The blank is NaN.
    pub(super) fn as_numbers(&self) -> Option<Vec<f64>> {
        let numbers = self.values[1..].iter().map(|value| number_in(value));
        std::iter::once(Some(f64::NAN)).chain(numbers).collect()
    }
}

impl Column {
    pub(super) fn new(name: String) -> Self {
        let coded = Coded {
            codes: Vec::new(),
            values: vec![String::new()],
            known: HashMap::new(),
        };
        Self {
            name,
            cells: Cells::Coded(coded),
        }
    }

    /// Rows come in order, and any that were passed over are blank.
    pub(super) fn set(&mut self, row: usize, text: &str) {
        if text.is_empty() {
            return;
        }
        self.pad_to(row);
        match &mut self.cells {
            Cells::Coded(coded) => match coded.code_of(text) {
                Some(code) => coded.codes.push(code),
                None => {
                    self.cells = without_spellings(coded);
                    self.set(row, text);
                }
            },
            Cells::Numbers(numbers) => match number_in(text) {
                Some(number) => numbers.push(number as f32),
                None => self.cells = Cells::TooManyWords,
            },
            Cells::TooManyWords => {}
        }
    }

    pub(super) fn pad_to(&mut self, rows: usize) {
        match &mut self.cells {
            Cells::Coded(coded) => coded.codes.resize(rows, 0),
            Cells::Numbers(numbers) => numbers.resize(rows, f32::NAN),
            Cells::TooManyWords => {}
        }
    }

    /// Empty for a blank.
    pub(super) fn text(&self, row: usize) -> String {
        match &self.cells {
            Cells::Coded(coded) => coded.values[usize::from(coded.codes[row])].clone(),
            Cells::Numbers(numbers) if !numbers[row].is_nan() => numbers[row].to_string(),
            Cells::Numbers(_) | Cells::TooManyWords => String::new(),
        }
    }
}

fn without_spellings(coded: &Coded) -> Cells {
    match coded.as_numbers() {
        Some(numbers) => Cells::Numbers(
            coded
                .codes
                .iter()
                .map(|&code| numbers[usize::from(code)] as f32)
                .collect(),
        ),
        None => Cells::TooManyWords,
    }
}
