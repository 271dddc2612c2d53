//! Where the work stands, and what needs the user's eye, in words that are safe to print.

use std::ops::Range;

use super::{Campaign, VoidScope};
use crate::evidence::Test;
use crate::inference::{Flag, FlagKind};
use crate::model::text::{capitalised, count, printable, some_of};
use crate::model::{Call, count_tests};

impl Campaign {
    /// How far the campaign has come, in a few words.
    pub(crate) fn progress(&self) -> String {
        let round = self.evidence.round();
        let tests = count(self.evidence.tests_used(), "test");
        let open = self.evidence.open_count();
        if let Some(control) = self.failed_controls().first() {
            format!(
                "held: a control of {} {} failed",
                self.word_for_a_plate(),
                control.plate
            )
        } else if self.is_finished()
            && let owed @ 1.. = self.specimens_owed()
        {
            format!("waiting for {}", count(owed, "new specimen"))
        } else if self.is_finished()
            && self.settings().review.is_some()
            && let held @ 1.. = self.held_calls(&self.everyone()).len()
        {
            format!("{} held for review", count(held, "call"))
        } else if self.has_an_analyser() && !self.is_finished() {
            self.progress_of_tubes()
        } else if self.has_several_batches() {
            self.progress_of_batches()
        } else if self.is_finished() {
            format!("complete: {}, {tests}", self.tally(self.everyone()))
        } else if open > 0 {
            format!(
                "round {round}: {} open, {tests} used",
                self.count_open_tests()
            )
        } else if round == 0 {
            "started, with no round issued yet".into()
        } else {
            format!("round {round} finished, {tests} used; the next round is due")
        }
    }

    pub(crate) fn count_open_tests(&self) -> String {
        count_tests(self.evidence.open_tests().map(|test| &test.pool))
    }

    fn progress_of_tubes(&self) -> String {
        let filling = self.pools_being_filled().count();
        match (self.evidence.open_count() - filling, filling) {
            (0, 0) => "retests are due".into(),
            (open, 0) => format!("{} to run", count(open, "tube")),
            (open, _) => format!("{} to run, {filling} being filled", count(open, "tube")),
        }
    }

    fn progress_of_batches(&self) -> String {
        let finished = self
            .batches
            .iter()
            .filter(|batch| self.has_finished(&batch.samples));
        let batches = format!(
            "{} of {} batches final",
            finished.count(),
            self.batches.len()
        );
        match self.evidence.open_count() {
            0 if self.is_finished() => format!("complete: {batches}"),
            0 => format!("{batches}, the next plate is due"),
            _ => format!("{batches}, {} open", self.count_open_tests()),
        }
    }

    /// What the latest pools are called: "round 2", or in a campaign that goes on "plate 5".
    pub(crate) fn latest_run_in_words(&self) -> String {
        if self.has_several_batches() {
            format!("plate {}", self.last_plate())
        } else {
            format!("round {}", self.evidence.round())
        }
    }

    /// How many of these samples have each call.
    pub(crate) fn tally(&self, samples: Range<usize>) -> String {
        self.findings().in_figures(samples)
    }

    /// What some open pools come to: "14 retests and 36 new pools on one plate".
    pub(crate) fn describe_work(&self, tests: &[&Test]) -> String {
        let retests = tests
            .iter()
            .filter(|test| self.is_a_retest(test.members()))
            .count();
        let mut plates: Vec<u32> = tests.iter().map(|test| test.pool.place.plate).collect();
        plates.dedup();
        let pools = match (retests, tests.len() - retests) {
            (0, new) => count(new, "new pool"),
            (_, 0) => count(retests, "retest"),
            (_, new) => format!(
                "{} and {}",
                count(retests, "retest"),
                count(new, "new pool")
            ),
        };
        match plates.len() {
            _ if self.has_an_analyser() => pools,
            1 => format!("{pools} on one plate"),
            several => format!("{pools} on {several} plates"),
        }
    }

    /// As [`Self::alerts_about`] the work in hand. A recall is due however old its batch is.
    pub(crate) fn alerts(&self, most: usize) -> Vec<String> {
        let in_hand = self.in_hand();
        let mut alerts = self.alerts_with(&in_hand, self.flags_to_deal_with(&in_hand), most);
        for batch in &self.batches {
            let ready = self
                .still_held_back(batch)
                .filter(|&sample| !self.needs_its_tube(sample));
            let ids = some_of(ready.map(|sample| self.id_of(sample)), 4);
            if let Some(sheet) = batch.sources.first().filter(|_| !ids.is_empty()) {
                alerts.push(format!(
                    "The new specimen of {ids} can be added now: type add-batch {}",
                    printable(&sheet.name)
                ));
            }
        }
        alerts.extend(self.recall_alert(&(0..in_hand.start)));
        alerts
    }

    /// Failed controls, recalls that are due, tubes that may be mistaken, the first `most`
    /// contradictions, and the open pools that have lost their point.
    pub(crate) fn alerts_about(&self, samples: &Range<usize>, most: usize) -> Vec<String> {
        self.alerts_with(samples, self.flags_to_explain(samples), most)
    }

    fn alerts_with(
        &self,
        samples: &Range<usize>,
        flags: impl Iterator<Item = Flag>,
        most: usize,
    ) -> Vec<String> {
        // From what fits on a screen's line to what fits in a report's paragraph.
        let most_named = most.clamp(4, 200);
        let mut alerts = Vec::new();
        for control in self.failed_controls_of(samples) {
            let plate = self.run_in_words(VoidScope::Plate(control.plate));
            alerts.push(format!(
                "{} has FAILED: {control}. No result of it can be trusted: void {plate}.",
                capitalised(&plate)
            ));
        }
        alerts.extend(self.recall_alert(samples));
        alerts.extend(self.displaced_alert(samples.clone(), most_named));
        for flag in flags.take(most) {
            alerts.push(self.case().explain(flag, self.findings()));
        }
        let mut unneeded = self.unneeded_pools();
        unneeded.retain(|pool| self.evidence.tests()[pool.index()].has_members_among(samples));
        if !unneeded.is_empty() {
            let pools = some_of(unneeded, most_named);
            alerts.push(format!(
                "No longer needed: {pools}. If not run, drop with: cancel unneeded."
            ));
        }
        alerts
    }

    /// The flags on the pools of these samples.
    pub(crate) fn flags_of<'a>(&'a self, samples: &'a Range<usize>) -> impl Iterator<Item = Flag> {
        let flags = self.findings().flags.iter().copied();
        flags.filter(|flag| self.evidence.tests()[flag.pool.index()].has_members_among(samples))
    }

    /// A failed control is told once for its plate, and not again for each of the pools.
    fn flags_to_explain<'a>(&'a self, samples: &'a Range<usize>) -> impl Iterator<Item = Flag> {
        self.flags_of(samples)
            .filter(|flag| flag.kind != FlagKind::FailedControl)
    }

    /// The bench stops telling of a flag once all of its calls are approved, retested or released.
    pub(crate) fn flags_to_deal_with<'a>(
        &'a self,
        samples: &'a Range<usize>,
    ) -> impl Iterator<Item = Flag> {
        let waits = |&member: &usize| {
            self.findings().verdicts[member].call == Call::Pending
                || !self.held_calls(&(member..member + 1)).is_empty()
        };
        self.flags_to_explain(samples).filter(move |flag| {
            self.evidence.tests()[flag.pool.index()]
                .members()
                .iter()
                .any(waits)
        })
    }

    /// Only a correction or a void makes such a sample pending again.
    fn displaced_alert(&self, samples: Range<usize>, most_named: usize) -> Option<String> {
        let displaced = samples.filter(|&sample| {
            self.is_displaced(sample) && self.findings().verdicts[sample].call == Call::Pending
        });
        let names = displaced.map(|sample| {
            let batch = &self.batches[self.batch_of(sample)];
            format!("{}@{}", self.id_of(sample), printable(&batch.name))
        });
        let names = some_of(names, most_named);
        (!names.is_empty()).then(|| format!(
            "A later tube has the id or the rack position of {names}. Test the EARLIER tube, or withdraw it under that name."
        ))
    }
}
