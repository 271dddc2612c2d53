//! A preview in words. All of it is safe to print.

use std::fmt;

use super::matching::NoPool;
use super::{Overlay, Preview};
use crate::campaign::{Campaign, ControlReading, Reading};
use crate::import::instrument::{Measure, Signal, Unread};
use crate::model::text::{count, printable, some_of};
use crate::model::{Check, Outcome, Quantity, Word};

/// A row that gives no result.
#[derive(Debug, Clone, PartialEq, serde::Serialize)]
pub(crate) struct Skipped {
    pub(super) row: usize,
    well: Option<String>,
    name: String,
    ct: Option<Quantity>,
    reason: String,
    /// It is of no pool and shows nothing, or is a control: not worth a line of its own.
    #[serde(skip)]
    is_routine: bool,
}

impl Skipped {
    /// In the file's order.
    pub(super) fn all(overlay: &Overlay, unread: &[(&Signal, Unread)]) -> Vec<Self> {
        let mut skipped = Vec::new();
        for (signal, why) in unread {
            skipped.push(Self::of(signal, why, false));
        }
        for stray in &overlay.matched.strays {
            let is_free_well = matches!(stray.why, NoPool::EmptyWell | NoPool::Unnamed);
            let is_quiet =
                stray.signal.is_blank() || stray.signal.measure == Measure::NoAmplification;
            let is_routine = (is_free_well && is_quiet) || overlay.is_set_aside(stray.signal);
            skipped.push(Self::of(stray.signal, stray.why, is_routine));
        }
        skipped.sort_by_key(|skipped| skipped.row);
        skipped
    }

    fn of(signal: &Signal, why: impl ToString, is_routine: bool) -> Self {
        Self {
            row: signal.row,
            well: signal.slot.map(String::from),
            name: signal.name.clone(),
            ct: signal.ct(),
            reason: why.to_string(),
            is_routine,
        }
    }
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

impl Preview {
    /// For a run that nothing stops: "Controls passed, 51 of 51 pools, run today 14:05".
    pub(crate) fn verdict(&self) -> String {
        let answered = self.readings().len();
        let pools = count(answered + self.still_open.len(), "pool");
        let mut verdict = format!("{}, {answered} of {pools}", self.state_of_controls());
        if let Some(run_time) = &self.run_time {
            verdict += &format!(", run {run_time}");
        }
        if self.submission.results.is_turned_round {
            verdict += ", read as turned round";
        }
        verdict
    }

    fn state_of_controls(&self) -> &'static str {
        let controls = &self.submission.results.controls;
        let problems = &self.submission.problems;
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
        let words = match check {
            Check::Campaign => "nothing ties it to another campaign",
            Check::RunDate => match &self.run_time {
                Some(run_time) => return format!("it ran {run_time}"),
                None => "it has no run date",
            },
            Check::PlateSize => "nothing shows a larger plate than ours",
            Check::Orientation => "it fits no better turned round",
            Check::Controls => return self.state_of_controls().to_lowercase(),
            Check::Target if self.target.is_empty() => "it names no target",
            Check::Target => return format!("the target is {}", printable(&self.target)),
            Check::StraySignal => "every signal is accounted for",
            Check::Unreadable => "every row was understood",
            Check::Unscanned => "no negative pool waits for a scan",
        };
        words.to_owned()
    }

    /// What would be recorded, in one line.
    pub(crate) fn summary(&self) -> String {
        let mut summary = self.format.to_string();
        if !self.target.is_empty() {
            summary += &format!(", target {}", printable(&self.target));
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

    /// The results that are not negative, what the file leaves unanswered, and then the negatives.
    pub(crate) fn lines(&self, campaign: &Campaign) -> Vec<String> {
        let (negatives, others): (Vec<&Reading>, Vec<&Reading>) = self
            .readings()
            .iter()
            .partition(|reading| reading.outcomes.overall() == Outcome::Negative);
        let mut lines = Vec::new();
        for reading in others {
            lines.push(reading_line(reading, campaign));
        }
        if !self.still_open.is_empty() {
            lines.push(format!(
                "No result, so still open: {}",
                some_of(&self.still_open, 12)
            ));
        }
        for row in self.skipped.iter().filter(|row| !row.is_routine) {
            lines.push(format!("Skipped {row}"));
        }
        for reading in negatives {
            lines.push(reading_line(reading, campaign));
        }
        for control in &self.submission.results.controls {
            lines.push(format!("Plate {}: {control}", control.plate));
        }
        lines
    }
}

fn reading_line(reading: &Reading, campaign: &Campaign) -> String {
    let place = campaign
        .test(reading.pool)
        .map(|test| test.pool.place.to_string())
        .unwrap_or_default();
    let targets = campaign.targets();
    let mut line = format!(
        "{}  {place:<13} {:<12}",
        reading.pool,
        targets.describe(reading.outcomes)
    );
    for ct in &reading.cts {
        line += &format!("  {}Ct {:.2}", targets.prefix(ct.target), ct.cycle.get());
    }
    line.trim_end().to_owned()
}
