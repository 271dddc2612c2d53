//! From a file to a run. Some instruments repeat their readings on several sheets, and others give each
//! channel its own.

use std::collections::{HashMap, HashSet};

use anyhow::Result;

use super::blocks::{self, Block};
use super::channel::{Channels, mentions};
use super::columns::{self, Columns};
use super::fields::channel_names;
use super::well::{About, Says, Statement, Well};
use super::{Details, ReadError, Run, RunTime, details, grid, plates};
use crate::import::table::{self, Input, Row, Table, heading};
use crate::import::{FirstRows, Lacking};
use crate::model::{PlateFormat, PoolName};
use crate::settings::Settings;

/// One sheet may round what another gives in full.
const ROUNDING: f64 = 0.06;

struct Sheet<'a> {
    table: &'a Table,
    blocks: Vec<Block<'a>>,
}

/// `plate` is how to count wells that are only numbered, if the file does not say.
pub(crate) fn read(input: &mut Input, plate: PlateFormat, settings: &Settings) -> Result<Run> {
    let mut tables = table::read(input, columns::is_heading, |name| {
        heading(name) == "results"
    })?;
    let run_time = tables
        .iter()
        .find_map(|table| RunTime::in_details(&table.rows));
    let stated_failure = tables
        .iter()
        .find_map(|table| details::stated_failure(&table.rows));
    for table in &mut tables {
        if !table
            .rows
            .iter()
            .any(|row| Columns::of(row, settings).is_some())
        {
            give_it_a_header(&mut table.rows);
        }
    }
    let mut sheets = Vec::new();
    for table in &tables {
        let blocks = blocks::find(&table.rows, settings).map_err(|why| input.error(why))?;
        if !blocks.is_empty() {
            sheets.push(Sheet { table, blocks });
        }
    }
    let mut blocks = sheets.iter().flat_map(|sheet| &sheet.blocks);
    if blocks.all(|block| block.columns.is_unclear(settings))
        && let Some(rows) = tables.iter().find_map(first_rows)
    {
        return Err(input.blame(Lacking::Columns(rows)));
    }
    let mut run = join(sheets, plate, settings).map_err(|why| input.error(why))?;
    run.details.run_time = run_time.or(run.details.run_time);
    run.details.stated_failure = stated_failure;
    Ok(run)
}

/// For a plain list of pools and outcomes, and for results that are drawn as a plate.
fn give_it_a_header(rows: &mut Vec<Row>) {
    let unfolded = grid::unfold(rows);
    if rows
        .first()
        .is_some_and(|row| row.get(0).parse::<PoolName>().is_ok())
    {
        rows.splice(..0, Row::new(0, ["pool", "outcome"].into_iter()));
    } else if !unfolded.is_empty() {
        *rows = unfolded;
    }
}

/// From the first row that is as wide as any, since a title is narrower. `None` if it is no table.
fn first_rows(table: &Table) -> Option<FirstRows> {
    const ROWS_INSPECTED: usize = 100;
    const ROWS_SHOWN: usize = 3;
    const MOST_COLUMNS: usize = 99;
    let top = table.rows.iter().take(ROWS_INSPECTED);
    let width = top
        .clone()
        .map(Row::width)
        .max()
        .filter(|&width| width > 1)?;
    let cells = |row: &Row| {
        row.cells
            .iter()
            .take(width.min(MOST_COLUMNS))
            .map(|cell| cell.to_string())
            .collect()
    };
    let mut rows = top.skip_while(|row| row.width() < width).map(cells);
    Some(FirstRows {
        headings: rows.next()?,
        rows: rows.take(ROWS_SHOWN).collect(),
    })
}

fn join(mut sheets: Vec<Sheet>, plate: PlateFormat, settings: &Settings) -> Result<Run, ReadError> {
    let has_wells = |sheet: &Sheet| {
        sheet
            .blocks
            .iter()
            .any(|block| block.columns.well.is_some())
    };
    if sheets.iter().any(has_wells) {
        sheets.retain(has_wells);
    }
    sheets.sort_by_key(|sheet| {
        std::cmp::Reverse(
            sheet
                .blocks
                .iter()
                .map(|block| block.rows.len())
                .sum::<usize>(),
        )
    });
    let names_a_channel =
        |sheet: &Sheet| channel_names(settings).any(|name| mentions(&sheet.table.name, name));
    let are_channels = sheets.len() > 1 && sheets.iter().any(names_a_channel);
    let fullest = sheets.first().ok_or(ReadError::NoTable)?;
    let mut details = details_of(fullest);
    let mut channels = Channels::default();
    let mut rows: Vec<Well> = Vec::new();
    for Sheet { table, blocks } in &sheets {
        let channel = if are_channels {
            table.name.as_str()
        } else {
            ""
        };
        let mut more = blocks::rows(blocks, channel, &mut channels, settings);
        let format = blocks[0].columns.format;
        plates::name_numbered_wells(&mut more, format, details.plate_wells, plate);
        plates::number_named_plates(&mut more, format);
        if !drop_what_repeats(&mut more, &rows, &channels) {
            return Err(ReadError::SheetsDiffer(
                fullest.table.name.clone(),
                table.name.clone(),
            ));
        }
        rows.append(&mut more);
    }
    details.run_time = rows
        .iter()
        .filter_map(|row| row.ran.time.as_ref())
        .max()
        .cloned();
    Ok(Run {
        wells: rows,
        channels,
        details,
    })
}

fn details_of(Sheet { table, blocks }: &Sheet) -> Details {
    let mut columns = Vec::new();
    for column in blocks.iter().flat_map(|block| block.columns.uses()) {
        if !columns.contains(&column) {
            columns.push(column);
        }
    }
    Details {
        format: blocks[0].columns.format,
        run_time: None,
        stated_failure: None,
        plate_wells: plates::size(&table.rows, blocks),
        is_bare: blocks.iter().all(|block| block.columns.is_bare),
        is_list: blocks.iter().all(|block| block.columns.is_list),
        columns,
    }
}

/// Of a channel that an earlier sheet has, keeps only the words that `rows` add. Returns false if
/// they give it other readings.
fn drop_what_repeats(rows: &mut [Well], earlier: &[Well], channels: &Channels) -> bool {
    let channel_of = |statement: &Statement| match statement.about {
        About::Channel(id) => channels[id].name.as_str(),
        About::WholeWell | About::Target(_) => "",
    };
    let mut known: HashMap<_, Vec<&Says>> = HashMap::new();
    for well in earlier {
        for statement in &well.statements {
            known
                .entry((well.identity(), channel_of(statement)))
                .or_default()
                .push(&statement.says);
        }
    }
    let known_channels: HashSet<&str> = known.keys().map(|&(_, channel)| channel).collect();
    for well in rows {
        let identity = well.identity();
        let is_a_reading = |statement: &mut Statement| {
            known_channels.contains(channel_of(statement))
                && matches!(
                    statement.says,
                    Says::Ct(_) | Says::NoAmplification | Says::NoCt(_)
                )
        };
        for reading in well.statements.extract_if(.., is_a_reading) {
            let mut said = known
                .get(&(identity.clone(), channel_of(&reading)))
                .into_iter()
                .flatten();
            if !said.any(|said| reads_alike(said, &reading.says))
                && reading.says != Says::NoCt(String::new())
            {
                return false;
            }
        }
        let words = well
            .statements
            .iter()
            .filter(|statement| matches!(statement.says, Says::Result(_)));
        let mut channels = words
            .map(channel_of)
            .filter(|channel| known_channels.contains(channel));
        if channels.any(|channel| !known.contains_key(&(identity.clone(), channel))) {
            return false;
        }
    }
    true
}

fn reads_alike(one: &Says, other: &Says) -> bool {
    match (one, other) {
        (Says::Ct(one), Says::Ct(other)) => (one.get() - other.get()).abs() < ROUNDING,
        _ => one == other,
    }
}
