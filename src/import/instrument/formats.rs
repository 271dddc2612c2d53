//! Each instrument's table, recognised by its header, read into signals.

use anyhow::Result;

use super::Signal;
use super::columns::{Columns, is_heading, starts_a_header};
use crate::import::Input;
use crate::import::table::{self, Row, Table, heading};
use crate::model::PlateFormat;
use crate::model::text::quoted;

words! {
    pub(crate) enum Format {
        QuantStudio = "QuantStudio",
        StepOne = "StepOne or 7500",
        Cfx = "Bio-Rad CFX",
        LightCycler = "LightCycler 480",
        RotorGene = "Rotor-Gene",
        Plain = "plain table",
    }
}

/// The block type is among the run's details, at the top of the export.
const BLOCK_TYPE_DEPTH: usize = 60;
const COLUMNS_OF_96_WELLS: usize = 12;
const COLUMNS_OF_384_WELLS: usize = 24;

/// A sheet that holds a results table.
struct ResultsSheet<'a> {
    name: &'a str,
    format: Format,
    signals: Vec<Signal>,
}

impl ResultsSheet<'_> {
    fn has_wells(&self) -> bool {
        self.signals.iter().any(|signal| signal.slot.is_some())
    }
}

pub(super) fn read(input: &mut Input, plate: PlateFormat) -> Result<(Format, Vec<Signal>)> {
    let tables = table::read(input, is_heading, |name| heading(name) == "results")?;
    let mut sheets: Vec<ResultsSheet> = tables
        .iter()
        .filter_map(|table| read_sheet(table, plate))
        .collect();
    if sheets.iter().any(ResultsSheet::has_wells) {
        sheets.retain(ResultsSheet::has_wells);
    }
    if let [first, second, ..] = &sheets[..] {
        return Err(input.error(format!(
            "the sheets {} and {} both hold results: name the right one \"Results\"",
            quoted(first.name),
            quoted(second.name)
        )));
    }
    let unknown = "no results table was recognised: it needs a column of wells or pools, and one of Ct, Cq, Cp or outcome";
    let sheet = sheets.pop().ok_or_else(|| input.error(unknown))?;
    Ok((sheet.format, sheet.signals))
}

fn read_sheet(table: &Table, plate: PlateFormat) -> Option<ResultsSheet<'_>> {
    let wells_in_a_row = wells_in_a_row(table, plate);
    let mut current: Option<Columns> = None;
    let mut format = None;
    let mut title = String::new();
    let mut signals = Vec::new();
    for row in results_section(&table.rows) {
        if let Some(channel) = channel_in(row) {
            title = channel;
            current = None;
        } else if let Some(columns) = Columns::of(row) {
            if format == Some(columns.format) {
                current = Some(columns);
            } else if matches!(format, None | Some(Format::Plain)) {
                format = Some(columns.format);
                signals = Vec::new();
                current = Some(columns);
            } else {
                // Beside an instrument's own table, other tables are not results.
                current = None;
            }
        } else if is_section(row) || starts_a_header(row) {
            current = None;
        } else if let Some(columns) = &current {
            signals.extend(columns.signal(row, &title, wells_in_a_row));
        }
    }
    Some(ResultsSheet {
        name: &table.name,
        format: format?,
        signals,
    })
}

fn is_section(row: &Row) -> bool {
    row.get(0).starts_with('[') && row.get(0).ends_with(']')
}

/// The rows under `[Results]`, or all of them if there is no such section.
fn results_section(rows: &[Row]) -> &[Row] {
    let start = rows
        .iter()
        .position(|row| is_section(row) && heading(row.get(0)) == "results");
    let Some(start) = start else {
        return rows;
    };
    let below = &rows[start + 1..];
    let end = below.iter().position(is_section).unwrap_or(below.len());
    &below[..end]
}

/// By the block that the export names, else by the campaign's plate.
fn wells_in_a_row(table: &Table, plate: PlateFormat) -> usize {
    let block = table
        .rows
        .iter()
        .take(BLOCK_TYPE_DEPTH)
        .find(|row| heading(row.get(0)).starts_with("blocktype"));
    if let Some(block) = block {
        if block.texts().any(|text| text.contains("384")) {
            return COLUMNS_OF_384_WELLS;
        }
        if block.texts().any(|text| text.contains("96")) {
            return COLUMNS_OF_96_WELLS;
        }
    }
    plate
        .grid()
        .map_or(COLUMNS_OF_96_WELLS, |(_, columns)| columns)
}

/// The channel that a Rotor-Gene or LightCycler title names.
fn channel_in(row: &Row) -> Option<String> {
    let mut cells = row.texts();
    let text = cells
        .next()
        .filter(|first| first.contains(' ') || first.contains(':'))?;
    let text = std::iter::once(text)
        .chain(cells)
        .collect::<Vec<_>>()
        .join(" ");
    let after = |mark: &str| {
        text.to_ascii_lowercase()
            .find(mark)
            .map(|at| text[at + mark.len()..].trim())
    };
    let channel = after("selected filter:")
        .or_else(|| after(" analysis of ").filter(|_| row.filled().count() == 1))?;
    Some(
        channel
            .strip_prefix("Cycling ")
            .unwrap_or(channel)
            .to_owned(),
    )
}
