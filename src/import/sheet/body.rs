//! The rows below the header. Each becomes a sample, a problem, or part of a notice.

use anyhow::Result;

use super::columns::Columns;
use super::controls::Controls;
use super::footer::Footer;
use super::{Priors, Roster, cells, ids};
use crate::import::Input;
use crate::import::table::Problems;
use crate::import::table::{Parts, Row, heading};
use crate::model::Sample;
use crate::model::text::{count, quoted, some_of};

const MOST_NAMED: usize = 8;

pub(super) fn read(
    input: &mut Input,
    parts: &Parts,
    columns: &Columns,
    priors: &Priors,
) -> Result<Vec<Sample>> {
    let footer = Footer::of(parts.body, columns.id);
    let controls = Controls::among(parts.body, columns);
    let mut roster = Roster::by("row");
    let mut problems = Problems::by("row");
    let mut without_tube = Vec::new();
    let mut repeated_headers = Vec::new();
    if let Some(header) = parts.header {
        for error in cells::errors(header) {
            problems.add(header.number, error);
        }
    }
    for (index, row) in parts.body.iter().enumerate() {
        let id = row.get(columns.id);
        if let Some(header) = parts.header
            && id.eq_ignore_ascii_case(header.get(columns.id))
        {
            problems.check(row.number, check_same_headings(header, row));
            repeated_headers.push(row.number);
        } else if columns.is_vacant(row) {
            without_tube.push(row.number);
        } else if controls.contains(index) {
            continue;
        } else if footer.holds(index, row) {
            problems.add(row.number, format!("{} {}", quoted(id), ids::NOT_A_SAMPLE));
        } else if let Some(sample) = columns.sample(row, priors, &mut problems) {
            problems.check(row.number, roster.add(sample, row.number));
        }
    }
    problems.finish(input)?;
    mention_rows(input, "no tube in", &without_tube);
    mention_rows(input, "the header is repeated in", &repeated_headers);
    controls.mention(input);

    let samples = roster.into_samples();
    if !samples.is_empty() {
        Ok(samples)
    } else if controls.is_empty() {
        Err(input.error("there are no samples in it"))
    } else {
        Err(input.error("there are no samples in it, only controls"))
    }
}

fn check_same_headings(header: &Row, repeat: &Row) -> Result<(), String> {
    for column in 0..header.width().max(repeat.width()) {
        if heading(header.get(column)) != heading(repeat.get(column)) {
            return Err(format!(
                "a second header, which differs from that on row {}: put all samples under one",
                header.number
            ));
        }
    }
    Ok(())
}

fn mention_rows(input: &mut Input, what: &str, numbers: &[usize]) {
    if !numbers.is_empty() {
        let rows = count(numbers.len(), "row");
        input.notice(format!("{what} {rows}: {}", some_of(numbers, MOST_NAMED)));
    }
}
