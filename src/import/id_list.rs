//! A plain list of sample ids, as a simulation's truth.

use anyhow::Result;

use super::table::{Input, Loaded, Problems, heading};
use crate::model::{BadValue, Population, Target, Targets};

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
