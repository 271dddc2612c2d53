//! Each instrument's table, recognised by its header, read into signals.

use anyhow::Result;

use super::Signal;
use super::rows::{Columns, is_heading, starts_a_header};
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

pub(super) fn read(input: &mut Input, plate: PlateFormat) -> Result<(Format, Vec<Signal>)> {
    let tables = table::read(input, is_heading, |name| heading(name) == "results")?;
    let mut found: Vec<(&Table, (Format, Vec<Signal>))> = tables
        .iter()
        .filter_map(|table| Some((table, signals(table, plate)?)))
        .collect();
    if found
        .iter()
        .any(|sheet| sheet.1.1.iter().any(|signal| signal.slot.is_some()))
    {
        found.retain(|sheet| sheet.1.1.iter().any(|signal| signal.slot.is_some()));
    }
    if let [first, second, ..] = &found[..] {
        let (first, second) = (quoted(&first.0.name), quoted(&second.0.name));
        return Err(input.error(format!(
            "the sheets {first} and {second} both hold results: name the right one \"Results\""
        )));
    }
    let unknown = "no results table was recognised: it needs a column of wells or pools, and one of Ct, Cq, Cp or outcome";
    found
        .pop()
        .map(|sheet| sheet.1)
        .ok_or_else(|| input.error(unknown))
}

fn signals(table: &Table, plate: PlateFormat) -> Option<(Format, Vec<Signal>)> {
    let is_section = |row: &Row| row.get(0).starts_with('[') && row.get(0).ends_with(']');
    let results = table
        .rows
        .iter()
        .position(|row| is_section(row) && heading(row.get(0)) == "results");
    let rows = table
        .rows
        .iter()
        .skip(results.map_or(0, |at| at + 1))
        .take_while(|row| results.is_none() || !is_section(row));
    let block = table
        .rows
        .iter()
        .take(60)
        .find(|row| heading(row.get(0)).starts_with("blocktype"));
    let named_size = block.and_then(|row| {
        [("384", 24), ("96", 12)]
            .into_iter()
            .find(|size| row.filled().any(|cell| cell.1.contains(size.0)))
    });
    let wells_in_a_row = named_size
        .map(|size| size.1)
        .or(plate.grid().map(|grid| grid.1))
        .unwrap_or(12);
    let (mut current, mut format, mut title, mut signals) =
        (None::<Columns>, None, String::new(), Vec::new());
    for row in rows {
        if let Some(channel) = channel_in(row) {
            (title, current) = (channel, None);
        } else if let Some(columns) = Columns::of(row) {
            // Beside an instrument's own table, other tables are not results.
            let accepted =
                format.is_none_or(|format| format == columns.format || format == Format::Plain);
            if accepted && format != Some(columns.format) {
                (format, signals) = (Some(columns.format), Vec::new());
            }
            current = accepted.then_some(columns);
        } else if is_section(row) || starts_a_header(row) {
            current = None;
        } else if let Some(columns) = &current {
            signals.extend(columns.signal(row, &title, wells_in_a_row));
        }
    }
    format.map(|format| (format, signals))
}

/// The channel that a Rotor-Gene or LightCycler title names.
fn channel_in(row: &Row) -> Option<String> {
    let mut cells = row.filled().map(|cell| cell.1);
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
