//! A sheet of past samples' own Cts: any table with a column of them.

use anyhow::Result;

use super::instrument::{channel_of, stands_for_no_ct};
use super::problems::Problems;
use super::table::{self, heading};
use super::{Input, Loaded};
use crate::model::text::{quoted, some_of};
use crate::model::{Ct, Target};

fn is_heading(cell: &str) -> bool {
    channel_of(cell).is_some()
}

struct Columns {
    ct: usize,
    header: Vec<String>,
    /// In a sheet with a row for each target.
    target: Option<usize>,
}

impl Columns {
    /// `wanted` picks among columns such as `ct:flu` and `ct:rsv`, or among the rows.
    fn of(header: &[&str], wanted: Option<&str>) -> Result<Self, String> {
        let target = header
            .iter()
            .position(|cell| ["target", "targetname"].contains(&heading(cell).as_str()));
        let mut cts: Vec<usize> = (0..header.len())
            .filter(|&column| is_heading(header[column]))
            .collect();
        let all = some_of(cts.iter().map(|&column| quoted(header[column])), usize::MAX);
        if target.is_none() && (wanted.is_some() || cts.len() > 1) {
            let wanted = wanted.unwrap_or_default();
            cts.retain(|&column| {
                channel_of(header[column]).is_some_and(|name| name.eq_ignore_ascii_case(wanted))
                    || header[column].eq_ignore_ascii_case(wanted)
            });
        }
        let [ct] = cts[..] else {
            return Err(format!(
                "its Cts are under {all}: name the one to read with --target"
            ));
        };
        let header = header.iter().map(|&cell| cell.to_owned()).collect();
        Ok(Self { ct, header, target })
    }
}

struct Reader<'a> {
    wanted: Option<&'a str>,
    /// Of the rows read so far.
    target: Option<String>,
    cts: Vec<f64>,
}

impl Reader<'_> {
    fn read_row(&mut self, columns: &Columns, cells: &[&str]) -> Result<(), String> {
        let text = cells.get(columns.ct).copied().unwrap_or_default();
        if let Some(stray) = cells
            .iter()
            .skip(columns.header.len())
            .find(|cell| !cell.is_empty())
        {
            return Err(format!("{} is beyond the last column", quoted(stray)));
        }
        if stands_for_no_ct(text) || text == columns.header[columns.ct] {
            return Ok(());
        }
        if let Some(&target) = columns.target.and_then(|column| cells.get(column)) {
            if self
                .wanted
                .is_some_and(|wanted| !wanted.eq_ignore_ascii_case(target))
            {
                return Ok(());
            }
            let first = self.target.get_or_insert_with(|| target.to_owned());
            if !first.eq_ignore_ascii_case(target) {
                return Err(format!(
                    "it is of {}, not {}: name one with --target",
                    quoted(target),
                    quoted(first)
                ));
            }
        }
        let ct = Ct::typed(Target::FIRST, text).map_err(|why| why.to_string())?;
        self.cts.push(ct.cycle.get());
        Ok(())
    }
}

pub(crate) fn read_past_cts(mut input: Input, wanted: Option<&str>) -> Result<Loaded<Vec<f64>>> {
    let mut reader = Reader {
        wanted,
        target: None,
        cts: Vec::new(),
    };
    let mut problems = Problems::by("row");
    let mut header = None;
    table::each_row(&mut input, is_heading, |number, cells| match &header {
        Some(Ok(columns)) => {
            problems.check(number, reader.read_row(columns, cells));
        }
        // A title such as "Cts of 2026" is alone in its row, and says more than a heading does.
        None if cells.iter().any(|cell| heads_cts(cell, cells)) => {
            header = Some(Columns::of(cells, wanted))
        }
        _ => {}
    })?;
    match header {
        None => return Err(input.error("it has no column headed ct")),
        Some(Err(why)) => return Err(input.error(why)),
        Some(Ok(_)) => problems.finish(&input)?,
    }
    Ok(input.finish(reader.cts))
}

fn heads_cts(cell: &str, row: &[&str]) -> bool {
    let is_alone = row.iter().filter(|cell| !cell.is_empty()).count() == 1;
    channel_of(cell).is_some_and(|channel| !is_alone || !channel.contains(' '))
}
