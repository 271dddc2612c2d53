//! Sample sheets and rack scans. No row is dropped or guessed without a word.

mod columns;
mod priors;
mod roster;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use anyhow::Result;

pub(super) use priors::Priors;
pub(super) use roster::Roster;

use self::columns::{Columns, is_heading};
use super::Input;
use super::problems::Problems;
use super::table::{self, Row, Table, heading};
use crate::model::text::{count, quoted, some_of};
use crate::model::{Invalid, Probability, Sample, SampleId, Slot};

const NO_TUBE: [&str; 2] = ["empty", "notube"];
const UNREAD: [&str; 3] = ["noread", "noscan", "decodefailure"];

pub(super) fn read(input: &mut Input, priors: &Priors) -> Result<Vec<Sample>> {
    let table = pick_table(input)?;
    let header = columns::find_header(&table);
    let (above, rows) = table.rows.split_at(header.map_or(0, |header| header + 1));
    let columns = match above.last() {
        Some(header) => Columns::from_header(header),
        None => Columns::from_content(rows),
    };
    let columns = columns.map_err(|why| input.error(why))?;
    if let [titles @ .., header] = above
        && !titles.is_empty()
    {
        input.notice(format!(
            "the header is on row {}; {} above it left out",
            header.number,
            count(titles.len(), "row")
        ));
    }
    check_priors(&columns, &table, rows, priors).map_err(|why| input.error(why))?;
    let (mut roster, mut problems, mut skipped) = (Roster::by("row"), Problems::by("row"), Vec::new());
    for row in rows {
        if above.last().is_some_and(|header| header.cells == row.cells) || columns.is_vacant(row) {
            skipped.push(row.number);
        } else if let Some(sample) = columns.sample(row, priors, &mut problems) {
            problems.check(row.number, roster.add(sample, row.number));
        }
    }
    problems.finish(input)?;
    if !skipped.is_empty() {
        input.notice(format!("no tube in {}: {}", count(skipped.len(), "row"), some_of(skipped, 8)));
    }
    if columns.prior.is_none() && columns.group.is_some() && priors.groups.is_empty() {
        input.notice("its groups have no priors, so every sample gets the default; give them in a campaign file's [groups]");
    }
    let samples = roster.into_samples();
    if samples.is_empty() { Err(input.error("there are no samples in it")) } else { Ok(samples) }
}

fn pick_table(input: &mut Input) -> Result<Table> {
    let mut tables = table::read(input, is_heading, |name| heading(name) == "samples")?;
    let all = tables.len();
    if tables.iter().any(|table| columns::find_header(table).is_some()) {
        tables.retain(|table| columns::find_header(table).is_some());
    }
    if tables.len() > 1 {
        let names = some_of(tables.iter().map(|table| quoted(&table.name)), 5);
        return Err(input.error(format!(
            "the sheets {names} could each hold the samples: name the right one \"Samples\""
        )));
    }
    let table = tables.pop().unwrap_or_default();
    if all > 1 {
        input.notice(format!("only the sheet {} was read", quoted(&table.name)));
    }
    Ok(table)
}

/// Troubles of the whole prior column, which would otherwise be reported for every row or not at all.
fn check_priors(columns: &Columns, table: &Table, rows: &[Row], priors: &Priors) -> Result<(), String> {
    if columns.prior.is_none()
        && priors.default.is_none()
        && (columns.group.is_none() || priors.groups.is_empty())
    {
        return Err(
            "it has no prior column: add one, or give --default-prior (default_prior in a campaign file)"
                .into(),
        );
    }
    let given =
        || rows.iter().map(|row| (row.number, row.get(columns.prior))).filter(|cell| !cell.1.is_empty());
    let is_fraction = |(_, text): (usize, &str)| !text.ends_with('%') && text.parse::<Probability>().is_ok();
    match given().next().filter(|_| columns.in_percent && table.hides_percent && given().all(is_fraction)) {
        Some((row, text)) => Err(format!(
            "row {row}: the header says percent, but {} may be a cell formatted as a percentage: save as xlsx or CSV",
            quoted(text)
        )),
        None => Ok(()),
    }
}

impl Columns {
    /// A rack position that the scanner reports as holding no tube.
    fn is_vacant(&self, row: &Row) -> bool {
        let id = row.get(self.id);
        let says_where =
            |column: usize| [self.rack, self.position, self.row, self.column].contains(&Some(column));
        (id.len() < 10 && NO_TUBE.contains(&heading(id).as_str()))
            || (id.is_empty() && row.filled().all(|cell| says_where(cell.0)))
    }

    fn sample(&self, row: &Row, priors: &Priors, problems: &mut Problems) -> Option<Sample> {
        let text = |column: Option<usize>| Some(row.get(column).to_owned()).filter(|text| !text.is_empty());
        if let Some((_, stray)) = row.filled().find(|cell| cell.0 >= self.width) {
            let why = "is beyond the last column: a decimal comma or a comma in a name needs quotation marks, or use semicolons";
            problems.add(row.number, format!("{} {why}", quoted(stray)));
            return None;
        }
        let position = problems.check(row.number, self.position_of(row));
        let id = problems.check(row.number, self.id_of(row, position.flatten()));
        let prior = problems.check(row.number, self.prior_of(row, priors));
        let test_alone = problems.check(row.number, yes_or_no(row.get(self.test_alone)));
        let tags = self.tags.iter().filter_map(|(name, column)| Some((name.clone(), text(Some(*column))?)));
        let (prior, group) = prior?;
        let mut sample = Sample::new(id?, prior).with_tags(tags.collect::<BTreeMap<_, _>>());
        (sample.group, sample.rack, sample.position, sample.test_alone) =
            (group, text(self.rack), position?, test_alone?);
        Some(sample)
    }

    fn position_of(&self, row: &Row) -> Result<Option<Slot>, Invalid> {
        let letter = row.get(self.row);
        let letter = letter
            .parse::<usize>()
            .ok()
            .and_then(|n| n.checked_sub(1))
            .map_or(letter.to_owned(), |n| crate::model::Well::row_letter(n).into());
        let text = if self.position.is_some() {
            row.get(self.position).to_owned()
        } else {
            letter + row.get(self.column)
        };
        (!text.is_empty()).then(|| text.parse()).transpose()
    }

    fn id_of(&self, row: &Row, position: Option<Slot>) -> Result<SampleId, Invalid> {
        let id = row.get(self.id);
        let word = if id.bytes().any(|byte| byte.is_ascii_digit()) { String::new() } else { heading(id) };
        let is_a_rule = !id.is_empty() && id.bytes().all(|byte| byte.is_ascii_punctuation());
        let why = if UNREAD.contains(&word.as_str()) {
            let place = position.map_or(String::new(), |position| format!(" at {position}"));
            format!("may hide a tube{place}: scan it again, type its barcode, or write EMPTY")
        } else if is_scientific(id) || row.spoiled.contains(&self.id) {
            "is what a spreadsheet made of an id, and its digits are lost: format the column as text and enter the ids again".into()
        } else if matches!(word.as_str(), "total" | "totals" | "sum" | "grandtotal")
            || id.starts_with("# ")
            || is_a_rule
        {
            "looks like a total, a rule or a comment, not a sample: remove the row".into()
        } else if id.contains('\n') {
            "runs over several lines: check its quotation marks".into()
        } else {
            return id.to_owned().try_into();
        };
        Err(Invalid(format!("{} {why}", quoted(id))))
    }

    fn prior_of(&self, row: &Row, priors: &Priors) -> Result<(Probability, Option<String>), Invalid> {
        let (text, group) = (row.get(self.prior), row.get(self.group));
        // A column called "risk" may well hold group names.
        if let Some(found) = priors.group(text).filter(|_| group.is_empty() && text.parse::<f64>().is_err()) {
            return Ok((found.1, Some(found.0.clone())));
        }
        let stated = match text {
            "" => None,
            _ if self.in_percent && !text.ends_with('%') => Some(format!("{text}%").parse()),
            _ => Some(text.parse()),
        };
        let stated = stated.transpose().map_err(|why| Invalid(format!("prior {why}")))?;
        if priors.groups.is_empty() {
            return Ok((
                priors.resolve(stated, None)?.0,
                Some(group.to_owned()).filter(|group| !group.is_empty()),
            ));
        }
        priors.resolve(stated, Some(group).filter(|group| !group.is_empty()))
    }
}

/// As spreadsheets write it: `2.04E+11`, but not `1234e5`.
fn is_scientific(id: &str) -> bool {
    let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let Some((mantissa, exponent)) = id.split_once(['E', 'e']) else { return false };
    let (whole, fraction) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    let marked = exponent.strip_prefix('+').or((!fraction.is_empty()).then_some(exponent));
    whole.len() == 1
        && digits(whole)
        && digits(fraction)
        && marked.is_some_and(|power| !power.is_empty() && digits(power))
}

fn yes_or_no(text: &str) -> Result<bool, Invalid> {
    match text.to_ascii_lowercase().as_str() {
        "true" | "yes" | "y" | "1" | "x" => Ok(true),
        "false" | "no" | "n" | "0" | "" => Ok(false),
        _ => Err(Invalid(format!("test_alone {} is neither yes nor no", quoted(text)))),
    }
}
