//! What an auditor asks of the log: what was out of the ordinary, and who did the work.

use std::collections::BTreeMap;

use super::Report;
use crate::campaign::{Entry, Event, Stamp, Subject};
use crate::evidence::Test;
use crate::model::text::some_of;

/// Keeps the list of failed tests to a paragraph.
const MOST_FAILED_NAMED: usize = 200;

/// One operator's part of the log.
struct Activity<'a> {
    entries: usize,
    first: &'a Stamp,
    last: &'a Stamp,
}

impl Report {
    pub(super) fn entry_line(&self, entry: &Entry) -> String {
        format!(
            "entry {}, {}, {}",
            entry.number,
            entry.stamp.local_time(),
            self.campaign.who_did_what(entry)
        )
    }

    /// Every entry that was not the plain course of work, and every test without an answer.
    pub(super) fn irregularities(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for entry in self.entries() {
            if !is_routine(&entry.event) {
                lines.push(self.entry_line(entry));
            }
        }
        let failed = self
            .tests()
            .filter(|test| self.has_failed_for_any_target(test));
        let failed = some_of(
            failed.map(|test| self.pool_with_status(test)),
            MOST_FAILED_NAMED,
        );
        if !failed.is_empty() {
            lines.push(format!("tests without an answer: {failed}"));
        }
        lines
    }

    fn has_failed_for_any_target(&self, test: &Test) -> bool {
        let mut cases = self.campaign.case().targets();
        cases.any(|case| {
            case.evidence
                .test(test.pool.id)
                .is_some_and(Test::has_failed)
        })
    }

    /// A pool's id with what became of it, such as "P007 positive".
    pub(super) fn pool_with_status(&self, test: &Test) -> String {
        format!(
            "{} {}",
            test.pool.title(),
            self.campaign.describe_test(test)
        )
    }

    /// Each operator, with their number of entries and their first and last.
    pub(super) fn operators(&self) -> Vec<String> {
        let mut by_operator: BTreeMap<&str, Activity> = BTreeMap::new();
        for Entry { stamp, .. } in self.entries() {
            let operator = stamp.operator.as_str();
            let activity = by_operator.entry(operator).or_insert(Activity {
                entries: 0,
                first: stamp,
                last: stamp,
            });
            activity.entries += 1;
            activity.last = stamp;
        }
        by_operator.values().map(Activity::line).collect()
    }
}

impl Activity<'_> {
    fn line(&self) -> String {
        format!(
            "{}: {} of the log's entries, {} to {}",
            self.first.operator,
            self.entries,
            self.first.local_time(),
            self.last.local_time()
        )
    }
}

fn is_routine(event: &Event) -> bool {
    match event {
        Event::Started(_)
        | Event::Labelled { .. }
        | Event::Approved { .. }
        | Event::RoundIssued { .. }
        | Event::Noted {
            subject: Subject::Plate(_),
            ..
        }
        | Event::Scanned { .. } => true,
        _ if event.fills_a_pool() => true,
        Event::SamplesAdded(addition) => addition.batch.is_some(),
        Event::Recorded(results) => results.is_routine(),
        _ => false,
    }
}
