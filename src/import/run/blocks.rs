//! The results tables on one sheet, and the channel that the title of each one names.

use std::collections::HashSet;

use super::channel::{Channel, Channels};
use super::columns::{Columns, starts_a_header};
use super::fields::Kind;
use super::row_time::Clock;
use super::rows::RowReader;
use super::{Format, ReadError, Well};
use crate::import::table::{Row, heading};
use crate::model::PoolName;
use crate::settings::Settings;

/// A header, and the rows under it.
pub(crate) struct Block<'a> {
    /// The line just above the header.
    title: String,
    /// As a Rotor-Gene or a LightCycler states it, some lines above.
    stated_channel: String,
    pub(crate) columns: Columns,
    pub(crate) rows: Vec<&'a Row>,
}

/// All have one format. Beside an instrument's own tables, others are not results.
pub(crate) fn find<'a>(rows: &'a [Row], settings: &Settings) -> Result<Vec<Block<'a>>, ReadError> {
    let mut blocks: Vec<Block> = Vec::new();
    let mut is_in_a_block = false;
    let mut stated_channel = String::new();
    let mut above: Option<&Row> = None;
    let mut outside = Vec::new();
    for row in results_section(rows) {
        if let Some(channel) = channel_in(row) {
            stated_channel = channel;
            is_in_a_block = false;
        } else if let Some(columns) = Columns::of(row, settings) {
            let title = match blocks.last_mut() {
                Some(block) if is_in_a_block => block.give_up_title(),
                _ => above,
            };
            blocks.push(Block {
                title: title.map(joined).unwrap_or_default(),
                stated_channel: stated_channel.clone(),
                columns,
                rows: Vec::new(),
            });
            is_in_a_block = true;
        } else if is_section(row) || starts_a_header(row) {
            is_in_a_block = false;
        } else if is_in_a_block && let Some(block) = blocks.last_mut() {
            block.rows.push(row);
        } else {
            outside.push(row);
        }
        above = Some(row);
    }
    let mut formats = blocks.iter().map(|block| block.columns.format);
    let format = formats.find(|&format| format != Format::Plain);
    blocks.retain(|block| block.columns.format == format.unwrap_or(Format::Plain));
    for block in &mut blocks {
        block.columns.find_channels_in(&block.rows, settings);
    }
    if let (None, Some(block)) = (format, blocks.first()) {
        for row in outside.into_iter().filter(|row| row.filled().count() > 1) {
            let pool = row.get(block.columns.name).to_owned();
            if pool.parse::<PoolName>().is_ok() {
                return Err(ReadError::OutsideTheTable {
                    row: row.number,
                    pool,
                });
            }
        }
    }
    Ok(blocks)
}

impl<'a> Block<'a> {
    /// Its last row, if that holds no result and so belongs to the table below.
    fn give_up_title(&mut self) -> Option<&'a Row> {
        let last = self.rows.last()?;
        let is_title = match self.columns.well {
            Some(_) => self.columns.slot(last).is_none() && !self.columns.holds_a_result(last),
            None => last.filled().count() == 1,
        };
        if is_title { self.rows.pop() } else { None }
    }
}

/// A well for each row. `of_the_sheet` is the channel of any table that names none.
pub(crate) fn rows(
    blocks: &[Block],
    of_the_sheet: &str,
    all: &mut Channels,
    settings: &Settings,
) -> Vec<Well> {
    let mut wells = Vec::new();
    for (block, name) in blocks.iter().zip(channels(blocks)) {
        let mut channel = Channel::named(if name.is_empty() { of_the_sheet } else { &name });
        if block
            .columns
            .fields
            .iter()
            .any(|field| field.kind == Kind::Ct)
        {
            channel.title.clone_from(&block.title);
        }
        let mut reader = RowReader {
            columns: &block.columns,
            settings,
            channel,
            channels: all,
            clock: Clock::of(&block.columns.headings, settings),
        };
        wells.extend(block.rows.iter().filter_map(|row| reader.read(row)));
    }
    wells
}

/// Tables of the same wells under different titles are different channels, not replicates.
fn channels(blocks: &[Block]) -> Vec<String> {
    let is_stated = blocks.iter().any(|block| !block.stated_channel.is_empty());
    let titles_differ = blocks.iter().any(|block| block.title != blocks[0].title);
    if !is_stated && titles_differ && share_a_well(blocks) {
        return distinctive_words(blocks);
    }
    blocks
        .iter()
        .map(|block| block.stated_channel.clone())
        .collect()
}

fn share_a_well(blocks: &[Block]) -> bool {
    let mut earlier = HashSet::new();
    for Block { columns, rows, .. } in blocks {
        let place = columns.well.or(columns.name);
        let wells: HashSet<_> = rows
            .iter()
            .map(|row| (row.get(columns.plate), row.get(place)))
            .collect();
        if !earlier.is_disjoint(&wells) {
            return true;
        }
        earlier.extend(wells);
    }
    false
}

/// Each title without the words that all of them have, if that leaves any.
fn distinctive_words(blocks: &[Block]) -> Vec<String> {
    let mut common: HashSet<&str> = blocks[0].title.split_whitespace().collect();
    for block in blocks {
        let words: HashSet<&str> = block.title.split_whitespace().collect();
        common.retain(|word| words.contains(word));
    }
    let mut names = Vec::new();
    for (block, number) in blocks.iter().zip(1..) {
        let mut words: Vec<&str> = block.title.split_whitespace().collect();
        words.retain(|word| !common.contains(word));
        if words.is_empty() {
            names.push(format!("table {number}"));
        } else {
            names.push(words.join(" "));
        }
    }
    names
}

fn joined(row: &Row) -> String {
    /// It is copied for every row.
    const LONGEST_TITLE: usize = 200;
    let line = row.texts().collect::<Vec<_>>().join(" ");
    line.chars().take(LONGEST_TITLE).collect()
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

/// The channel that a Rotor-Gene or LightCycler title names.
fn channel_in(row: &Row) -> Option<String> {
    let first = row.texts().next()?;
    if !first.contains([' ', ':']) {
        return None;
    }
    let line = row.texts().collect::<Vec<_>>().join(" ");
    let mut channel = after(&line, "selected filter:");
    if channel.is_none() && row.filled().count() == 1 {
        channel = after(&line, " analysis of ");
    }
    let channel = channel?;
    Some(
        channel
            .strip_prefix("Cycling ")
            .unwrap_or(channel)
            .to_owned(),
    )
}

/// `mark` is in lower case.
fn after<'a>(line: &'a str, mark: &str) -> Option<&'a str> {
    let start = line.to_ascii_lowercase().find(mark)?;
    Some(line[start + mark.len()..].trim())
}
