//! A sheet of past samples' own Cts: any table with a column of them.

use anyhow::Result;

use super::table::controls::is_a_controls_row;
use super::table::ct_heading::channel_of;
use super::table::headings::heading;
use super::table::headings::{NAME, RESULT, ROLE, TARGET, is_one_of};
use super::table::{self, Input, Loaded, Problems, Row, words};
use crate::learning::dilution::PastCt;
use crate::model::text::{count, quoted, some_of};
use crate::model::{Ct, LabWords, Outcome, Target};

#[derive(Debug, thiserror::Error)]
enum WhichCts {
    #[error("its Cts are under {0}: name the one to read with --target")]
    SeveralColumns(String),
    #[error("it is of {}, not {}: name one with --target", quoted(.0), quoted(.1))]
    SeveralTargets(String, String),
}

fn is_heading(cell: &str) -> bool {
    channel_of(cell).is_some() || is_one_of(cell, &[NAME, ROLE, TARGET, RESULT])
}

/// A title such as "Cts of 2026" is alone in its row, and says more than a heading does.
fn is_a_header(row: &Row) -> bool {
    let is_alone = row.filled().count() == 1;
    row.texts()
        .filter_map(channel_of)
        .any(|channel| !is_alone || !channel.contains(' '))
}

struct Columns {
    ct: usize,
    /// In a sheet with a row for each target.
    target: Option<usize>,
    name: Option<usize>,
    role: Option<usize>,
    result: Option<usize>,
    group: Option<usize>,
}

impl Columns {
    /// `wanted` picks among columns such as `ct:flu` and `ct:rsv`, or among the rows.
    fn of(header: &Row, wanted: Option<&str>, by: Option<&str>) -> Result<Self, WhichCts> {
        let target = header.field(TARGET);
        let mut cts: Vec<(usize, &str)> = header
            .filled()
            .filter(|(_, cell)| channel_of(cell).is_some())
            .collect();
        let all = some_of(cts.iter().map(|(_, cell)| quoted(cell)), usize::MAX);
        if target.is_none() && (wanted.is_some() || cts.len() > 1) {
            let is_wanted = |name: &str| name.eq_ignore_ascii_case(wanted.unwrap_or_default());
            cts.retain(|(_, cell)| {
                is_wanted(cell) || channel_of(cell).is_some_and(|name| is_wanted(&name))
            });
        }
        let [(ct, _)] = cts[..] else {
            return Err(WhichCts::SeveralColumns(all));
        };
        Ok(Self {
            ct,
            target,
            name: header.field(NAME),
            role: header.field(ROLE),
            result: header.field(RESULT),
            group: by.and_then(|name| {
                header
                    .column(&[&heading(name)])
                    .or(header.column(&[&heading(&format!("tag:{name}"))]))
            }),
        })
    }
}

#[derive(Default)]
struct Reader<'a> {
    wanted: Option<&'a str>,
    /// That of the rows read so far.
    target: Option<String>,
    cts: Vec<PastCt>,
    controls: usize,
    not_positive: usize,
}

impl Reader<'_> {
    fn read_row(&mut self, columns: &Columns, header: &Row, row: &Row) -> Result<()> {
        row.check_width(header.cells.len())
            .map_err(anyhow::Error::msg)?;
        let outcome_in = |column| words::outcome(row.get(column), &LabWords::default());
        let text = row.get(columns.ct);
        let has_no_ct = words::is_a_filler(text)
            || words::says_no_amplification(text)
            || outcome_in(Some(columns.ct)) == Some(Outcome::Negative);
        let target = row.get(columns.target);
        let is_unwanted = columns.target.is_some()
            && self
                .wanted
                .is_some_and(|wanted| !wanted.eq_ignore_ascii_case(target));
        if has_no_ct || is_unwanted || text == header.get(columns.ct) {
            return Ok(());
        }
        if is_a_controls_row(row, columns.name, columns.role) {
            self.controls += 1;
        } else if outcome_in(columns.result).is_some_and(|outcome| outcome != Outcome::Positive) {
            self.not_positive += 1;
        } else {
            let first = self.target.get_or_insert_with(|| target.to_owned());
            if !first.eq_ignore_ascii_case(target) {
                return Err(WhichCts::SeveralTargets(target.to_owned(), first.clone()).into());
            }
            let cycle = Ct::typed(Target::FIRST, text)?.cycle.get();
            self.cts.push(PastCt {
                cycle,
                group: row.get(columns.group).into(),
            });
        }
        Ok(())
    }
}

pub(crate) fn read_past_cts(
    mut input: Input,
    wanted: Option<&str>,
    by: Option<&str>,
) -> Result<Loaded<Vec<PastCt>>> {
    let mut reader = Reader {
        wanted,
        ..Reader::default()
    };
    let mut problems = Problems::by("row");
    let mut columns = None;
    let has_a_header = table::each_row(&mut input, is_heading, is_a_header, |header, row| {
        if let Ok(columns) = columns.get_or_insert_with(|| Columns::of(header, wanted, by)) {
            problems.check(row.number, reader.read_row(columns, header, row));
        }
    })?;
    if !has_a_header {
        return Err(input.error("it has no column headed ct"));
    }
    columns.transpose().map_err(|why| input.error(why))?;
    problems.finish(&input)?;
    for (rows, what) in [
        (reader.controls, "of controls"),
        (reader.not_positive, "not marked as positive"),
    ] {
        if rows > 0 {
            input.notice(format!("{} {what} left out", count(rows, "row")));
        }
    }
    Ok(input.finish(reader.cts))
}
