//! The log in words. All of it is safe to print.

use super::{Campaign, Entry, Event, Reason, Stamp, Subject};
use crate::model::text::{Word, count, printable, some_of};
use crate::model::{Basis, Call};

/// Longer lists are cut short; the pools' own table has every result.
const LISTED: usize = 6;

impl Stamp {
    /// Stored in UTC, shown in local time with its offset.
    pub(crate) fn local_time(&self) -> String {
        self.at
            .with_timezone(&chrono::Local)
            .format("%Y-%m-%d %H:%M:%S %:z")
            .to_string()
    }
}

impl Campaign {
    pub(crate) fn describe(&self, entry: &Entry) -> String {
        self.describe_event(&entry.event)
    }

    /// Who did what.
    pub(crate) fn deed(&self, entry: &Entry) -> String {
        format!(
            "{} {}{}",
            entry.stamp.operator,
            self.describe(entry),
            if self.is_undone(entry) {
                " [undone]"
            } else {
                ""
            }
        )
    }

    pub(crate) fn describe_event(&self, event: &Event) -> String {
        let id = |sample: usize| &self.population[sample].id;
        match event {
            Event::Started(start) => {
                format!(
                    "started with {}, strategy {}",
                    count(start.samples.len(), "sample"),
                    start.method.strategy
                )
            }
            Event::RoundIssued { pools, .. } => {
                let Some((first, last)) = pools.first().zip(pools.last()) else {
                    return "issued no pools".into();
                };
                let ids = if first.id == last.id {
                    first.id.to_string()
                } else {
                    format!("{} to {}", first.id, last.id)
                };
                let repairs = pools.iter().filter(|pool| pool.purpose.is_repair()).count();
                let repairs = if repairs > 0 {
                    format!(", {repairs} to repeat or retest")
                } else {
                    String::new()
                };
                format!(
                    "issued round {}: {} ({ids}){repairs}",
                    first.round,
                    count(pools.len(), "pool")
                )
            }
            Event::PoolAdded { pool, .. } => {
                format!(
                    "added pool {} of {}",
                    pool.id,
                    some_of(pool.members.iter().map(|&i| id(i)), LISTED)
                )
            }
            Event::Recorded { readings, source } => {
                let results = some_of(
                    readings
                        .iter()
                        .map(|each| format!("{} {}", each.pool, each.outcome)),
                    LISTED,
                );
                match source {
                    Some(source) => format!("imported {}: {results}", printable(&source.name)),
                    None => format!("recorded {results}"),
                }
            }
            Event::Corrected {
                pool,
                was,
                now,
                reason,
            } => {
                format!("corrected {pool} from {was} to {now}: {reason}")
            }
            Event::Voided { pools, reason, .. } => {
                format!("voided {}: {reason}", some_of(pools, 3))
            }
            Event::Cancelled { pools, reason } => {
                format!("cancelled {}: {reason}", some_of(pools, 3))
            }
            Event::SamplesAdded { samples, .. } => {
                format!(
                    "added {}: {}",
                    count(samples.len(), "late sample"),
                    some_of(samples.iter().map(|each| &each.id), LISTED)
                )
            }
            Event::Withdrawn { sample, reason } => format!("withdrew {}: {reason}", id(*sample)),
            Event::Noted {
                subject: Subject::Pool(pool),
                text,
            } => format!("noted on {pool}: {text}"),
            Event::Noted {
                subject: Subject::Sample(sample),
                text,
            } => {
                format!("noted on {}: {text}", id(*sample))
            }
            Event::SettingsChanged { changes, .. } => {
                let changes = changes
                    .iter()
                    .map(|(key, value)| format!("{key} to {}", printable(value)));
                format!("set {}", some_of(changes, usize::MAX))
            }
            Event::Ticked { sample } => format!("pipetted {}", id(*sample)),
            Event::Undone { entry } => {
                let undone = self.entry(*entry).map(|undone| self.describe(undone));
                format!("undid entry {entry} ({})", undone.unwrap_or_default())
            }
        }
    }

    /// How far the campaign has come, in a few words.
    pub(crate) fn progress(&self) -> String {
        let (round, tests) = (
            self.evidence.round(),
            count(self.evidence.tests_used(), "test"),
        );
        match self.evidence.open_count() {
            _ if self.is_complete() => format!("complete: {}, {tests}", self.tally()),
            0 if round == 0 => "started, with no round issued yet".into(),
            0 => format!("round {round} finished, {tests} used; the next round is due"),
            open => format!("round {round}: {} open, {tests} used", count(open, "pool")),
        }
    }

    /// The first `most` contradictions, and the open pools that have lost their point.
    pub(crate) fn alerts(&self, most: usize) -> Vec<String> {
        let findings = self.findings();
        let mut alerts: Vec<String> = findings
            .flags
            .iter()
            .take(most)
            .map(|&flag| self.case().explain(flag, findings))
            .collect();
        let unneeded = some_of(self.unneeded_pools(), most.clamp(4, 200));
        alerts.extend((!unneeded.is_empty()).then(|| {
            format!("No longer needed: {unneeded}. If not run, drop with: cancel unneeded.")
        }));
        alerts
    }

    /// How many samples have each call.
    pub(crate) fn tally(&self) -> String {
        let counts = Call::ALL
            .iter()
            .map(|&call| (self.findings().count(call), call));
        some_of(
            counts
                .filter(|&(n, call)| n > 0 || call == Call::Positive)
                .map(|(n, call)| format!("{n} {call}")),
            usize::MAX,
        )
    }

    pub(crate) fn notes(&self) -> impl Iterator<Item = (Subject, &Reason)> {
        self.log.iter().filter_map(|entry| match &entry.event {
            Event::Noted { subject, text } if !self.is_undone(entry) => Some((*subject, text)),
            &Event::Withdrawn { sample, ref reason } if !self.is_undone(entry) => {
                Some((Subject::Sample(sample), reason))
            }
            _ => None,
        })
    }

    /// Why a sample has its call, and what to do about it.
    pub(crate) fn explain_call(&self, sample: usize) -> &'static str {
        let verdict = self.findings().verdicts[sample];
        match (verdict.call, verdict.basis) {
            (Call::Positive, Basis::Inferred) => {
                "The only sample of a positive pool that was not cleared; not tested alone."
            }
            (Call::Positive, _) => "Positive when tested alone.",
            (Call::Negative, Basis::OwnTest) => "Negative when tested alone.",
            (Call::Negative, _) => "It was in a negative pool.",
            (Call::Pending, Basis::Inferred) => {
                "The only sample of a positive pool that is not cleared; its own test is needed."
            }
            (Call::Pending, _) => "More results are needed.",
            (Call::Suspected, _) => {
                "Decoded as positive, but not proven. Test it alone to be sure."
            }
            (Call::Inconclusive, Basis::Posterior) => {
                "Not decoded as positive, but no pool cleared it. Test it alone to be sure."
            }
            (Call::Inconclusive, _) => {
                "Its tests kept failing, or its aliquots ran out. Collect it again."
            }
            (Call::Untested, _) => {
                "It was in no pool, so nothing is known of it. For a result, test it alone with add-pool."
            }
            (Call::Withdrawn, _) => {
                "Taken out of the campaign. Collect it again if a result is needed."
            }
        }
    }
}
