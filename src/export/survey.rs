//! The table of a survey, with its rates in each 1,000: as text, as JSON and as CSV.

use anyhow::Result;
use serde_json::{Map, Value, json};
use unicode_width::UnicodeWidthStr;

use super::Out;
use super::cells::{Cell, Table};
use crate::learning::{Analysis, TableRow};
use crate::model::text::printable;

const FIGURES: [&str; 6] = [
    "pools",
    "positive_pools",
    "specimens",
    "per_1000",
    "lower",
    "upper",
];

fn counts(row: &TableRow) -> [usize; 3] {
    [row.pools, row.positive_pools, row.specimens]
}

fn rates(row: &TableRow) -> [f64; 3] {
    [row.rate.estimate, row.rate.lower, row.rate.upper].map(|rate| 1000.0 * rate.get())
}

/// The headings, and then each row. The target has a column only if one is named.
fn cells(analysis: &Analysis) -> Vec<Vec<String>> {
    let has_targets = analysis.table.iter().any(|row| row.target.is_some());
    let mut headings = Vec::from_iter(has_targets.then(|| "target".to_owned()));
    headings.extend(analysis.survey.table.iter().cloned());
    headings.extend(FIGURES.map(String::from));
    let mut rows = vec![headings];
    for row in &analysis.table {
        let target = row.target.map(|name| name.to_string()).unwrap_or_default();
        let mut cells = Vec::from_iter(has_targets.then_some(target));
        cells.extend(row.values.iter().cloned());
        cells.extend(counts(row).map(|count| count.to_string()));
        cells.extend(rates(row).map(|rate| format!("{rate:.2}")));
        rows.push(cells);
    }
    rows
}

pub(super) fn text(analysis: &Analysis) -> Vec<String> {
    if analysis.table.is_empty() {
        return Vec::new();
    }
    let rows = cells(analysis);
    let first_figure = rows[0].len() - FIGURES.len();
    let mut lines = vec![String::new(); rows.len()];
    for column in 0..rows[0].len() {
        let cells = Vec::from_iter(rows.iter().map(|row| printable(&row[column])));
        let width = cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
        for (line, cell) in lines.iter_mut().zip(cells) {
            let padding = " ".repeat(width - cell.width());
            *line += &if column < first_figure {
                format!("  {cell}{padding}")
            } else {
                format!("  {padding}{cell}")
            };
        }
    }
    lines.insert(
        0,
        "Positive specimens in each 1,000, with the ends of the 95% interval:".into(),
    );
    lines
}

pub(super) fn json(analysis: &Analysis) -> Value {
    let object = |row: &TableRow| {
        let values = analysis.survey.table.iter().zip(&row.values);
        let by: Map<_, _> = values
            .map(|(column, value)| (column.clone(), json!(value)))
            .collect();
        let mut object = json!({ "target": row.target, "by": by });
        let figures = counts(row)
            .map(Value::from)
            .into_iter()
            .chain(rates(row).map(Value::from));
        for (name, figure) in FIGURES.into_iter().zip(figures) {
            object[name] = figure;
        }
        object
    };
    analysis.table.iter().map(object).collect()
}

pub(crate) fn write_csv(analysis: &Analysis, out: Out) -> Result<()> {
    let mut rows = cells(analysis).into_iter();
    let table = Table {
        headings: rows.next().unwrap_or_default(),
        widths: Vec::new(),
        rows: Box::new(rows.map(|row| row.into_iter().map(Cell::from).collect())),
    };
    table.write_csv(out)
}
