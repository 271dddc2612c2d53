//! Tells an export's new rows from its old ones. An analyser's export grows all day, while a tube's name
//! stays the same from one test to the next, so an old row could pass for the answer to a later test.
//!
//! A row is old for a test if it was there before the test was issued. Its own time may show that. So may an
//! earlier import that had it: a row with a time of day is known by that and its name, and any other row
//! only if this file holds all the rows of that import.

use std::collections::HashMap;

use chrono::{DateTime, TimeDelta, Utc};
use sha2::{Digest, Sha256};

use super::names::Named;
use super::neighbours::Neighbour;
use super::plate_map::{Holds, MappedWell, PlateMap};
use crate::campaign::{Campaign, OwnTest, RowMark};
use crate::import::run::{About, CLOCK_SLACK, Format, Role, Run, RunTime, Says, Well};
use crate::model::{Outcome, PoolId, Purpose};

/// However wrong an instrument's clock is, rows this far apart are not of one run.
const LONGEST_RUN: TimeDelta = TimeDelta::hours(12);

#[derive(Default)]
pub(super) struct OldRows {
    /// Those that were taken out of the run.
    pub(super) count: usize,
    /// What the log is to keep, so that a later import knows this file's rows.
    pub(super) marks: Vec<RowMark>,
}

/// An earlier import that had a row.
#[derive(Clone, Copy)]
struct Seen {
    entry: usize,
    reads_the_same: bool,
}

struct Row<'a> {
    mapped: &'a MappedWell,
    mark: RowMark,
    time: Option<DateTime<Utc>>,
    seen: Option<Seen>,
}

impl Row<'_> {
    fn is_timed(&self) -> bool {
        self.mapped
            .well
            .ran
            .time
            .as_ref()
            .is_some_and(RunTime::has_time_of_day)
    }
}

struct Sifter<'a> {
    campaign: &'a Campaign,
    map: &'a PlateMap,
    neighbours: &'a [Neighbour],
    rows: Vec<Row<'a>>,
    /// The time of the file's latest row.
    latest: Option<DateTime<Utc>>,
    /// The entry and the time of the latest void.
    last_void: Option<(usize, DateTime<Utc>)>,
}

impl OldRows {
    /// `map` has a well for each of the run's rows, which have not been gathered yet.
    pub(super) fn take_out(
        run: &mut Run,
        map: &PlateMap,
        campaign: &Campaign,
        neighbours: &[Neighbour],
        now: DateTime<Utc>,
    ) -> Self {
        // Where other rows have seconds, a time on the minute has not had its own left off.
        let mut times = run.wells.iter().filter_map(|well| well.ran.time.as_ref());
        let moment_of = match times.any(RunTime::has_seconds) {
            true => RunTime::likeliest,
            false => RunTime::at_the_latest,
        };
        let mut rows = Vec::new();
        for (well, mapped) in run.wells.iter().zip(&map.wells) {
            let time = well.ran.time.as_ref().map(|time| moment_of(time, now));
            rows.push(Row {
                mapped,
                mark: mark_of(well, run),
                time,
                seen: None,
            });
        }
        let may_grow = rows
            .iter()
            .any(|row| row.mapped.named.outlasts_a_test() && map.goes_by_name(row.mapped));
        if may_grow {
            find_in_earlier_imports(&mut rows, campaign);
        }
        let sifter = Sifter {
            campaign,
            map,
            neighbours,
            latest: rows.iter().filter_map(|row| row.time).max(),
            last_void: campaign
                .last_void()
                .map(|entry| (entry.number, entry.stamp.at)),
            rows,
        };
        let is_to_be_kept = |row: &&Row| {
            let is_known = row.seen.is_some()
                || (row.mapped.holds == Holds::OtherWork && row.mapped.like_ours.is_none());
            may_grow && !(row.is_timed() && is_known)
        };
        let marks = sifter
            .rows
            .iter()
            .filter(is_to_be_kept)
            .map(|row| row.mark)
            .collect();
        let mut are_old = sifter.sift(run).into_iter();
        run.wells.retain(|_| are_old.next() != Some(true));
        Self {
            count: map.wells.len() - run.wells.len(),
            marks,
        }
    }
}

impl Sifter<'_> {
    /// Whether each row is old.
    fn sift(&self, run: &Run) -> Vec<bool> {
        let mut last_run = HashMap::new();
        let mut new_controls = Vec::new();
        for (row, well) in self.rows.iter().zip(&run.wells) {
            let last = last_run
                .entry((&well.name, channels_of(well, run)))
                .or_insert(row.time);
            *last = row.time.max(*last);
            if row.seen.is_none() && !new_controls.contains(&row.mapped.well.role) {
                new_controls.push(row.mapped.well.role);
            }
        }
        let mut are_old = Vec::new();
        for (row, well) in self.rows.iter().zip(&run.wells) {
            let was_run_again =
                row.time.is_some() && row.time < last_run[&(&well.name, channels_of(well, run))];
            let role = row.mapped.well.role;
            are_old.push(if role != Role::Sample && !row.mapped.holds.is_a_pool() {
                self.is_an_old_control(row, new_controls.contains(&role))
            } else {
                self.is_old(row)
                    || (was_run_again && has_failed(well) && self.map.goes_by_name(row.mapped))
            });
        }
        are_old
    }

    fn is_old(&self, row: &Row) -> bool {
        let well = &row.mapped.well;
        let is_anothers = row.is_timed()
            && self
                .neighbours
                .iter()
                .any(|other| other.has_read(&well.name, row.mark));
        match (row.mapped.holds, row.mapped.named) {
            (Holds::Open(pool), _) => is_anothers || self.is_old_for(row, pool),
            // A row that has changed since it was imported must still be held against the record.
            (Holds::Closed(pool, _), _) => {
                row.seen.is_some_and(|seen| seen.reads_the_same) || self.is_old_for(row, pool)
            }
            (Holds::Ambiguous, Named::Sample(meanings)) => match self.campaign.own_test(meanings) {
                OwnTest::Ambiguous(tests) => tests.iter().all(|&pool| self.is_old_for(row, pool)),
                _ => false,
            },
            (Holds::NoOwnTest, Named::Sample(meanings)) => {
                let arrived = meanings
                    .specimen
                    .map(|specimen| self.campaign.arrival_of_sample(specimen).at);
                is_anothers
                    || row.seen.is_some()
                    || arrived.is_some_and(|at| self.is_surely_before(row, at))
            }
            _ => row
                .mapped
                .like_ours
                .as_ref()
                .is_some_and(|&(pool, _)| row.seen.is_some() || self.is_old_for(row, pool)),
        }
    }

    fn is_old_for(&self, row: &Row, pool: PoolId) -> bool {
        let Some(earliest) = earliest_run(self.campaign, row.mapped, pool) else {
            return false;
        };
        let issue = self.campaign.issue_of(pool).map_or(0, |entry| entry.number);
        row.seen.is_some_and(|seen| seen.entry < issue) || self.is_surely_before(row, earliest)
    }

    /// If all of a run's rows are too early, its clock may be wrong. They are then left to the check of its date.
    fn is_surely_before(&self, row: &Row, moment: DateTime<Utc>) -> bool {
        let (Some(time), Some(latest)) = (row.time, self.latest) else {
            return false;
        };
        time < moment && (latest >= moment || latest - time > LONGEST_RUN)
    }

    /// A day's controls vouch for its later tubes too, until they are run again or a plate is voided.
    fn is_an_old_control(&self, row: &Row, has_a_successor: bool) -> bool {
        let precedes_a_void = self.last_void.is_some_and(|(entry, at)| {
            row.seen.is_some_and(|seen| seen.entry < entry) || self.is_surely_before(row, at)
        });
        let is_of_another_day = row
            .time
            .zip(self.latest)
            .is_some_and(|(time, latest)| latest - time > LONGEST_RUN * 2);
        (row.seen.is_some() && has_a_successor) || precedes_a_void || is_of_another_day
    }
}

/// The earliest time that a row may give for a test. `None` for the first test of a tube on the lab's sheet,
/// which may have been run before poolwise heard of it.
pub(super) fn earliest_run(
    campaign: &Campaign,
    mapped: &MappedWell,
    pool: PoolId,
) -> Option<DateTime<Utc>> {
    let test = campaign.evidence().test(pool)?;
    let follows_another = match mapped.named {
        Named::Sample(meanings) => {
            let bearers = campaign.bearers(meanings).into_iter();
            let mut own_tests = bearers.flat_map(|bearer| campaign.own_tests_of(bearer));
            own_tests.any(|test| test.pool.id < pool && test.is_used())
        }
        Named::Tube(_) => campaign
            .tests_of(&(test.members()[0]..test.members()[0] + 1))
            .any(|earlier| {
                earlier.pool.id < pool && campaign.tube_of(earlier) == campaign.tube_of(test)
            }),
        _ => false,
    };
    let last_scan = campaign.last_scan_into(test);
    if test.pool.purpose == Purpose::Lab && !follows_another && last_scan.is_none() {
        return None;
    }
    // No allowance is made for the clocks where the row could be of an earlier test with the same name.
    let slack = if follows_another {
        TimeDelta::zero()
    } else {
        CLOCK_SLACK
    };
    Some(last_scan.or(campaign.issue_of(pool))?.stamp.at - slack)
}

fn has_failed(well: &Well) -> bool {
    let mut statements = well.statements.iter();
    statements.any(|statement| {
        matches!(
            statement.says,
            Says::Failed | Says::Result(Outcome::Invalid)
        )
    })
}

fn find_in_earlier_imports(rows: &mut [Row], campaign: &Campaign) {
    let mut by_identity: HashMap<u64, Vec<usize>> = HashMap::new();
    for (place, row) in rows.iter().enumerate() {
        by_identity
            .entry(row.mark.identity)
            .or_default()
            .push(place);
    }
    for (entry, results) in campaign.recordings() {
        let mut found: HashMap<usize, bool> = HashMap::new();
        for mark in &results.rows {
            // The log has a row with a time only once, and any other row for each import that held it.
            let is_free = |place: &&usize| {
                let is_used_up = rows[**place].is_timed() && rows[**place].seen.is_some();
                !found.contains_key(*place) && !is_used_up
            };
            let alike = by_identity
                .get(&mark.identity)
                .into_iter()
                .flatten()
                .filter(is_free);
            let same = alike.clone().find(|&&place| rows[place].mark == *mark);
            if let Some(&place) = same.or(alike.clone().find(|&&place| rows[place].is_timed())) {
                found.insert(place, same.is_some());
            }
        }
        let holds_it_all = found.len() == results.rows.len();
        for (place, reads_the_same) in found {
            if holds_it_all || rows[place].is_timed() {
                rows[place].seen.get_or_insert(Seen {
                    entry: entry.number,
                    reads_the_same,
                });
            }
        }
    }
}

fn channels_of<'a>(well: &Well, run: &'a Run) -> Vec<&'a str> {
    let mut names = Vec::new();
    for statement in well
        .statements
        .iter()
        .filter(|statement| statement.says.is_a_reading())
    {
        if let About::Channel(id) = statement.about {
            names.push(run.channels[id].name.as_str());
        }
    }
    names.dedup();
    names
}

/// Stored campaigns rely on these texts. Other cells are left out, since they may change from one export to the next.
fn mark_of(well: &Well, run: &Run) -> RowMark {
    let slot = well.slot.map(String::from).unwrap_or_default();
    let channels = channels_of(well, run).join("\t");
    let mut identity = [
        well.name.as_str(),
        &well.plate_name,
        &slot,
        &channels,
        &well.ran.text,
    ]
    .join("\n");
    // A qPCR instrument's file is of one run, whose time is that of each row.
    if let Some(time) = run
        .details
        .run_time
        .as_ref()
        .filter(|_| run.details.format != Format::Plain)
    {
        identity += &time.latest_reading().to_rfc3339();
    }
    let mut readings = String::new();
    for statement in &well.statements {
        match statement.says {
            Says::Ct(ct) => readings += &format!("{:.0} ", ct.get()),
            Says::Result(outcome) => readings += &format!("{outcome} "),
            Says::NoAmplification => readings += "none ",
            _ => {}
        }
    }
    let (identity, readings) = (Sha256::digest(identity), Sha256::digest(readings));
    RowMark {
        identity: identity[..6]
            .iter()
            .fold(0, |number, &byte| number << 8 | u64::from(byte)),
        readings: u16::from_be_bytes([readings[0], readings[1]]),
    }
}
