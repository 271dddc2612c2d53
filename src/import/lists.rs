//! Plain lists: pools with their outcomes, and sample ids.

use std::collections::BTreeMap;

use anyhow::Result;

use super::exclusion::Exclusion;
use super::instrument::stands_for_no_ct;
use super::problems::Problems;
use super::table::{self, Row, Table, heading};
use super::{Input, Loaded};
use crate::campaign::TypedResult;
use crate::model::text::quoted;
use crate::model::{
    Answer, BadValue, Ct, Outcome, PoolName, Population, StatedOutcomes, Target, Targets,
};

pub(super) const POOL: [&str; 6] = [
    "pool",
    "poolid",
    "poolname",
    "poollabel",
    "poolnumber",
    "poolno",
];
/// In a list of results these head pools too, though they could head samples.
const MAYBE_POOL: [&str; 2] = ["label", "id"];
pub(super) const OUTCOME: [&str; 10] = [
    "outcome",
    "result",
    "results",
    "testresult",
    "finalresult",
    "overallresult",
    "qualitativeresult",
    "interpretation",
    "call",
    "status",
];

const CT: [&str; 5] = ["ct", "cq", "cp", "ctvalue", "cqvalue"];
pub(super) const SIDE_BY_SIDE: &str = "it has two tables side by side: put one below the other";

fn is_heading(cell: &str) -> bool {
    let mut names = POOL.iter().chain(&MAYBE_POOL).chain(&OUTCOME);
    names.any(|name| *name == heading(cell))
}

/// As on the bench, or as laboratory systems write it.
pub(super) fn written_outcome(text: &str) -> Result<Outcome, BadValue> {
    // Punctuation is dropped from a heading, but "detected?" is no answer.
    if text.contains(['?', '<', '>', '#']) {
        return Outcome::parse(text);
    }
    match heading(text).trim_start_matches("target") {
        "detected" | "reactive" | "present" | "presence" => Ok(Outcome::Positive),
        "notdetected" | "nondetected" | "undetected" | "nonreactive" | "notreactive" | "absent"
        | "absence" => Ok(Outcome::Negative),
        "indeterminate" | "equivocal" | "borderline" => Ok(Outcome::Inconclusive),
        "failed" | "error" | "noresult" | "inhibited" => Ok(Outcome::Invalid),
        _ => Outcome::parse(text),
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Columns {
    pool: usize,
    outcome: usize,
    target: Option<usize>,
    ct: Option<usize>,
    could_head_samples: bool,
    exclusion: Option<Exclusion>,
}

impl Columns {
    const WITHOUT_HEADER: Self = Self {
        pool: 0,
        outcome: 1,
        target: None,
        ct: None,
        could_head_samples: false,
        exclusion: None,
    };

    fn from_header(row: &Row) -> Option<Self> {
        let surely_pools = row.column(&POOL);
        Some(Self {
            pool: surely_pools.or_else(|| row.column(&MAYBE_POOL))?,
            outcome: row.column(&OUTCOME)?,
            target: row.column(&["target", "targetname"]),
            ct: row.column(&CT),
            could_head_samples: surely_pools.is_none(),
            exclusion: Exclusion::in_header(row),
        })
    }

    fn names_a_pool(self, row: &Row) -> bool {
        row.get(self.pool).parse::<PoolName>().is_ok()
    }

    /// Notes every problem of the row, not just the first.
    fn read(self, row: &Row, list: &mut ResultList, problems: &mut Problems) -> Option<()> {
        if let Some(exclusion) = self.exclusion
            && problems.check(row.number, exclusion.leaves_out(row))?
        {
            problems.add(
                row.number,
                "it is marked as left out: remove the row, or the mark",
            );
        }
        let targets = list.targets;
        let name: Option<PoolName> = problems.check(row.number, row.get(self.pool).parse());
        let text = row.get(self.outcome);
        let ct = Some(row.get(self.ct)).filter(|text| !stands_for_no_ct(text));
        if targets.are_named() && !row.get(self.target).is_empty() {
            let target = problems.check(row.number, targets.require(row.get(self.target)));
            let outcome = problems.check(row.number, written_outcome(text));
            let pool = list
                .by_target
                .entry(name?.to_string())
                .or_insert(PoolByTarget {
                    name: name?,
                    first_row: row.number,
                    outcomes: StatedOutcomes::new(targets),
                    cts: Vec::new(),
                });
            if let Some(ct) = ct {
                pool.cts
                    .extend(problems.check(row.number, Ct::typed(target?, ct)));
            }
            return problems.check(row.number, pool.outcomes.add(target?, outcome?));
        }
        let answer = problems.check(row.number, whole_answer(targets, text, ct));
        list.whole.push(self.result(name?, answer?));
        Some(())
    }

    fn result(self, name: PoolName, answer: Answer) -> TypedResult {
        TypedResult {
            name,
            answer,
            could_be_a_sample: self.could_head_samples,
        }
    }
}

/// From a row that speaks for every target.
fn whole_answer(targets: &Targets, text: &str, ct: Option<&str>) -> Result<Answer, BadValue> {
    let mut answer = match written_outcome(text) {
        Ok(outcome) if !text.contains('@') => targets.fit(outcome.into())?.into(),
        _ => targets.read_pools_answer(text)?,
    };
    if let Some(ct) = ct {
        answer.add_lone_ct(targets, ct)?;
    }
    Ok(answer)
}

/// The rows read so far.
struct ResultList<'a> {
    targets: &'a Targets,
    /// From rows that speak for every target.
    whole: Vec<TypedResult>,
    by_target: BTreeMap<String, PoolByTarget<'a>>,
}

/// A pool that has a row for each target.
struct PoolByTarget<'a> {
    name: PoolName,
    first_row: usize,
    outcomes: StatedOutcomes<'a>,
    cts: Vec<Ct>,
}

impl ResultList<'_> {
    fn finish(self, columns: Columns, problems: &mut Problems) -> Vec<TypedResult> {
        let mut results = self.whole;
        for pool in self.by_target.into_values() {
            match pool.outcomes.complete() {
                Ok(outcomes) => results.push(columns.result(
                    pool.name,
                    Answer {
                        outcomes,
                        cts: pool.cts,
                    },
                )),
                Err(why) => problems.add(pool.first_row, format!("{}: {why}", pool.name)),
            }
        }
        results
    }
}

/// Columns `pool` and `outcome`, perhaps with `target` and `ct`; or just those two with no header. Every row
/// must be whole.
pub(crate) fn read_results(
    mut input: Input,
    targets: &Targets,
) -> Result<Loaded<Vec<TypedResult>>> {
    let table = results_table(&mut input)?;
    let header_index = table.header(is_heading, |row| Columns::from_header(row).is_some());
    let parts = table.split_at_header(header_index);
    let columns = parts
        .header
        .and_then(Columns::from_header)
        .unwrap_or(Columns::WITHOUT_HEADER);
    let starts_with_a_pool = parts
        .body
        .first()
        .is_some_and(|row| columns.names_a_pool(row));
    if parts.header.is_none() && !starts_with_a_pool {
        return Err(input.error(
            "it has no columns headed pool and outcome; for an instrument's export, use import",
        ));
    }

    if parts
        .header
        .is_some_and(|header| header.repeats(Some(columns.outcome)))
    {
        return Err(input.error(SIDE_BY_SIDE));
    }

    let mut problems = Problems::by("row");
    for row in parts.titles {
        if columns.names_a_pool(row) {
            let pool = quoted(row.get(columns.pool));
            problems.add(
                row.number,
                format!("{pool} stands above the header: move it below"),
            );
        }
    }
    let width = parts.header.map_or(2, Row::width);
    let mut list = ResultList {
        targets,
        whole: Vec::new(),
        by_target: BTreeMap::new(),
    };
    for row in parts.body {
        let repeats_the_header = Columns::from_header(row) == Some(columns);
        if repeats_the_header {
            continue;
        }
        columns.read(row, &mut list, &mut problems);
        problems.check(row.number, row.check_width(width));
    }
    let results = list.finish(columns, &mut problems);
    problems.finish(&input)?;
    if results.is_empty() {
        return Err(input.error("there are no results in it"));
    }
    Ok(input.finish(results))
}

fn results_table(input: &mut Input) -> Result<Table> {
    let mut tables = table::read(input, is_heading, |name| heading(name) == "results")?;
    if tables.len() > 1 {
        return Err(
            input.error("it has several sheets: name the one with the outcomes \"Results\"")
        );
    }
    Ok(tables.pop().unwrap_or_default())
}

/// One `id` or `id,target` a line. Returns, for each target and each sample, whether it is listed.
pub(crate) fn read_ids(
    mut input: Input,
    population: &Population,
    targets: &Targets,
) -> Result<Loaded<Vec<Vec<bool>>>> {
    let mut listed = vec![vec![false; population.len()]; targets.count()];
    let mut problems = Problems::by("line");
    for (line, number) in input.text()?.lines().zip(1..) {
        let line = line.trim();
        let is_a_header = targets.are_named() && heading(line) == "idtarget";
        if line.is_empty() || is_a_header {
            continue;
        }
        if let Some((sample, target)) = problems.check(number, carrier(line, population, targets)) {
            listed[target.index()][sample] = true;
        }
    }
    problems.finish(&input)?;
    if !listed.concat().contains(&true) {
        input.notice("it lists no sample, so all are taken to be negative");
    }
    Ok(input.finish(listed))
}

/// An id may itself hold a comma, so the whole line is tried first.
fn carrier(
    line: &str,
    population: &Population,
    targets: &Targets,
) -> Result<(usize, Target), BadValue> {
    if targets.are_named()
        && population.find(line).is_none()
        && let Some((id, target)) = line.rsplit_once(',')
    {
        return Ok((population.require(id.trim())?, targets.require(target)?));
    }
    let sample = population.require(line)?;
    if targets.are_several() {
        return Err(BadValue::will_not_do(
            line,
            "the id, a comma and the target",
        ));
    }
    Ok((sample, Target::FIRST))
}
