//! A preview in words. All of it is safe to print.

use std::fmt;

use super::doubt::RowDoubt;
use super::plate_map::Holds;
use super::{CheckedRun, list};
use crate::campaign::{Campaign, ControlReading, Problem, Reading};
use crate::evidence::Test;
use crate::import::run::{ColumnUse, Format, Well};
use crate::model::text::{capitalised, count, printable, quoted, some_of};
use crate::model::{Check, Outcome, PoolId, Quantity, Signal, Word};

const MOST_NEGATIVES_IN_THE_LEAD: usize = 6;

/// A row that gives no result.
#[derive(Debug, Clone, PartialEq, serde::Serialize)]
pub(crate) struct Skipped {
    row: usize,
    well: Option<String>,
    name: String,
    ct: Option<Quantity>,
    reason: String,
    /// It is of no pool and shows nothing, or is a control: not worth a line of its own.
    #[serde(skip)]
    pub(crate) is_routine: bool,
}

impl fmt::Display for Skipped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = Vec::from_iter(self.well.clone());
        if !self.name.is_empty() {
            parts.push(printable(&self.name).into_owned());
        }
        if let Some(ct) = self.ct {
            parts.push(format!("Ct {:.2}", ct.get()));
        }
        write!(
            f,
            "row {} ({}): {}",
            self.row,
            parts.join(", "),
            self.reason
        )
    }
}

impl CheckedRun {
    pub(crate) fn readings(&self) -> &[Reading] {
        &self.results.readings
    }

    pub(crate) fn format(&self) -> Format {
        self.details.format
    }

    pub(crate) fn columns(&self) -> &[ColumnUse] {
        &self.details.columns
    }

    /// The genes that were read, as the file names them.
    pub(crate) fn target(&self) -> String {
        self.uses.genes_found().join(" + ")
    }

    fn run_time(&self) -> Option<String> {
        Some(self.details.run_time.as_ref()?.in_words(self.now))
    }

    pub(super) fn open_pools_of_its_plates(&self, campaign: &Campaign) -> Vec<PoolId> {
        let open = campaign.evidence().open_tests();
        let here = open.filter(|test| self.map.plates.contains(&test.pool.place.plate));
        here.map(|test| test.pool.id).collect()
    }

    /// The open pools of its plates for which it has no result.
    pub(crate) fn still_open(&self, campaign: &Campaign) -> Vec<PoolId> {
        let mut pools = self.open_pools_of_its_plates(campaign);
        pools.retain(|&pool| {
            campaign
                .pools_being_filled()
                .all(|test| test.pool.id != pool)
        });
        pools.retain(|pool| {
            self.readings()
                .binary_search_by_key(pool, |reading| reading.pool)
                .is_err()
        });
        pools
    }

    /// Such as "row 4 (P003)", or only the pool if it was typed.
    pub(super) fn row_in_words(&self, doubt: &RowDoubt) -> String {
        let mapped = &self.map.wells[doubt.well];
        match mapped.holds.open().or(mapped.named.pool()) {
            Some(pool) if self.details.columns.is_empty() => pool.to_string(),
            Some(pool) => format!("row {} ({pool})", doubt.row),
            None => format!("row {}", doubt.row),
        }
    }

    /// In the file's order.
    pub(crate) fn skipped(&self, campaign: &Campaign) -> Vec<Skipped> {
        let mut skipped = Vec::new();
        for doubt in &self.readings.doubts {
            skipped.push(self.skip(
                doubt.row,
                &self.map.wells[doubt.well].well,
                &doubt.why,
                false,
            ));
        }
        for mapped in &self.map.wells {
            let well = &mapped.well;
            let is_quiet = matches!(mapped.holds, Holds::Nothing | Holds::Unnamed)
                && self.ct_of(well).is_none()
                && !self.judge().shows_a_target(well);
            if mapped.holds.open().is_none() && !self.is_typed() {
                skipped.push(self.skip(
                    well.row,
                    well,
                    mapped.holds,
                    is_quiet
                        || mapped.holds == Holds::OtherWork
                        || self.map.is_set_aside(well, campaign),
                ));
            }
        }
        skipped.sort_by_key(|skipped| skipped.row);
        skipped
    }

    fn ct_of(&self, well: &Well) -> Option<Quantity> {
        let mut of_targets = well
            .statements
            .iter()
            .filter(|statement| self.judge().is_of_a_target(statement));
        of_targets.find_map(|statement| statement.says.ct())
    }

    fn skip(&self, row: usize, well: &Well, why: impl ToString, is_routine: bool) -> Skipped {
        Skipped {
            row,
            well: well.slot.map(String::from),
            name: well.name.clone(),
            ct: self.ct_of(well),
            reason: why.to_string(),
            is_routine,
        }
    }

    /// For a run that nothing stops: "Controls passed, 51 of 51 pools, run today 14:05".
    pub(crate) fn verdict(&self, campaign: &Campaign) -> String {
        let answered = self.readings().len();
        let is_single =
            |reading: &Reading| campaign.test(reading.pool).is_ok_and(Test::is_own_test);
        let what = if campaign.has_an_analyser() {
            "tube"
        } else if answered > 0 && self.readings().iter().all(is_single) {
            "test"
        } else {
            "pool"
        };
        let pools = count(answered + self.still_open(campaign).len(), what);
        let mut verdict = format!(
            "{}, {answered} of {pools}",
            self.state_of_controls(&self.problems)
        );
        if let Some(run_time) = self.run_time() {
            verdict += &format!(", run {run_time}");
        }
        if self.results.is_turned_round {
            verdict += ", read as turned round";
        }
        verdict
    }

    fn state_of_controls(&self, problems: &[Problem]) -> &'static str {
        let controls = &self.results.controls;
        if !controls.iter().all(ControlReading::has_passed) {
            "A control FAILED"
        } else if problems
            .iter()
            .any(|problem| problem.check == Check::Controls)
        {
            "Controls in doubt"
        } else if controls.is_empty() {
            "No controls in the file"
        } else {
            "Controls passed"
        }
    }

    /// What is known to be right, when a check has passed.
    pub(crate) fn assurance(&self, check: Check) -> String {
        match (check, self.run_time(), self.target()) {
            (Check::RunDate, Some(run_time), _) => format!("it ran {run_time}"),
            (Check::Controls, ..) => self.state_of_controls(&[]).to_lowercase(),
            (Check::Target, _, target) if !target.is_empty() => {
                format!("the target is {}", printable(&target))
            }
            _ => list::assurance(check).to_owned(),
        }
    }

    /// What would be recorded, in one line.
    pub(crate) fn summary(&self) -> String {
        let mut summary = self.format().to_string();
        if !self.target().is_empty() {
            summary += &format!(", target {}", printable(&self.target()));
        }
        summary += &format!(": {}", count(self.readings().len(), "result"));
        for &outcome in Outcome::ALL {
            let pools = self
                .readings()
                .iter()
                .filter(|reading| reading.outcomes.overall() == outcome)
                .count();
            if pools > 0 {
                summary += &format!(", {pools} {outcome}");
            }
        }
        summary
    }

    /// Late signals first, then the other results that need an eye, the negatives, and what the file leaves
    /// unanswered. A long list of negatives comes last, since it would hide that.
    pub(crate) fn lines(&self, campaign: &Campaign) -> Vec<String> {
        let (mut negatives, mut others): (Vec<&Reading>, Vec<&Reading>) =
            self.readings().iter().partition(|reading| {
                reading.outcomes.overall() == Outcome::Negative && reading.signals.is_empty()
            });
        others.sort_by_key(|reading| {
            (
                !reading
                    .signals
                    .iter()
                    .any(|signal| matches!(signal, Signal::Late(_))),
                reading.outcomes.overall() == Outcome::Negative,
            )
        });
        if negatives.len() <= MOST_NEGATIVES_IN_THE_LEAD {
            others.append(&mut negatives);
        }
        let still_open = self.still_open(campaign);
        let mut lines = Vec::new();
        for reading in others {
            lines.push(self.reading_line(reading, campaign));
        }
        if !still_open.is_empty() {
            lines.push(format!(
                "No result, so still open: {}",
                some_of(
                    still_open
                        .iter()
                        .map(|&pool| campaign.name_at_the_bench(pool)),
                    12
                )
            ));
        }
        for test in campaign.pools_being_filled() {
            if self
                .readings()
                .iter()
                .any(|reading| reading.pool == test.pool.id)
            {
                let specimens = count(test.members().len(), "specimen");
                lines.push(format!(
                    "{} was still being filled. Its result closes it, with {specimens}.",
                    test.pool.title()
                ));
            }
        }
        if self.old_rows > 0 {
            lines.push(format!(
                "Not shown, and left alone: {} from an earlier import or test.",
                count(self.old_rows, "old row")
            ));
        }
        for row in self.skipped(campaign).iter().filter(|row| !row.is_routine) {
            lines.push(format!("Skipped {row}"));
        }
        for reading in negatives {
            lines.push(self.reading_line(reading, campaign));
        }
        for control in &self.results.controls {
            lines.push(format!(
                "{} {}: {control}",
                capitalised(campaign.word_for_a_plate()),
                control.plate
            ));
        }
        lines
    }

    pub(crate) fn old_rows(&self) -> usize {
        self.old_rows
    }

    /// It is empty if the pool's row has no name.
    pub(crate) fn name_in_the_file(&self, pool: PoolId) -> &str {
        let mapped = self
            .map
            .wells
            .iter()
            .find(|mapped| mapped.holds == Holds::Open(pool));
        mapped.map_or("", |mapped| &mapped.well.name)
    }

    fn reading_line(&self, reading: &Reading, campaign: &Campaign) -> String {
        let place = campaign
            .test(reading.pool)
            .map(|test| where_it_was_run(test, campaign))
            .unwrap_or_default();
        let targets = campaign.targets();
        let mut line = format!(
            "{}  {place:<13} {:<12}",
            reading.pool,
            targets.describe(reading.outcomes)
        );
        if let Ok(&[sample]) = campaign.test(reading.pool).map(Test::members)
            && let id = campaign.population()[sample].id.to_string()
            && id != place
        {
            line += &format!("  {id} alone");
        }
        for ct in &reading.cts {
            line += &format!("  {}Ct {:.2}", targets.prefix(ct.target), ct.cycle.get());
        }
        for signal in &reading.signals {
            line += &match signal {
                Signal::Late(_) => "  late-signal: may hide a weak positive".to_owned(),
                Signal::Remark { text, .. } => format!("  remark: {}", quoted(text)),
                Signal::Other { channel } => format!("  other-signal: {}", printable(channel)),
            };
        }
        let name = self.name_in_the_file(reading.pool);
        if !name.is_empty()
            && !line.contains(&*printable(name))
            && name.parse() != Ok(campaign.label(reading.pool))
        {
            line = format!("{}  (named {} in the file)", line.trim_end(), quoted(name));
        }
        line.trim_end().to_owned()
    }
}

/// In the export's own terms, so that the two can be compared.
fn where_it_was_run(test: &Test, campaign: &Campaign) -> String {
    match (campaign.on_its_tube(test), &test.pool.barcode) {
        (Some(code), _) => code,
        (None, Some(barcode)) => format!("{}  {barcode}", test.pool.place),
        (None, None) => test.pool.place.to_string(),
    }
}
