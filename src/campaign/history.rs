//! The log, and what became of a pool or a sample, in words. All of it is safe to print.

use std::collections::BTreeSet;

use super::{
    Admission, Campaign, Destination, Entry, Event, Overruled, Reason, Recorded, Subject,
    controls_not_recorded,
};
use crate::evidence::{Test, TestState};
use crate::inference::Verdict;
use crate::model::text::{count, printable, some_of};
use crate::model::{
    Call, Ct, Pool, PoolId, Purpose, Quantity, SampleId, Targets, Word, count_tests,
};
use crate::settings::Stated;

/// Longer lists are cut short; the pools' own table has every result.
const LISTED: usize = 6;
/// Fewer where a reason follows, so that it stays in view.
const LISTED_BEFORE_A_REASON: usize = 3;

pub(crate) struct Note<'a> {
    pub(crate) subject: Subject,
    pub(crate) text: &'a Reason,
}

impl Campaign {
    pub(crate) fn describe(&self, entry: &Entry) -> String {
        self.describe_event(&entry.event)
    }

    /// For the JSON, where scripts may rely on the words that the first releases used.
    pub(crate) fn describe_for_scripts(&self, entry: &Entry) -> String {
        match &entry.event {
            Event::Started(start) => format!(
                "started with {}, strategy {}",
                count(start.samples.len(), "sample"),
                start.method.strategy
            ),
            Event::RoundIssued { pools, .. } if !self.has_an_analyser() => describe_round(
                pools,
                count(pools.len(), "pool"),
                self.has_several_batches(),
            ),
            Event::PoolAdded { pool, .. } => self.describe_added("pool", pool),
            _ => self.describe(entry),
        }
    }

    fn describe_added(&self, what: &str, pool: &Pool) -> String {
        let members = pool.members.iter().map(|&member| self.id_of(member));
        format!(
            "added {what} {} of {}",
            pool.title(),
            some_of(members, LISTED)
        )
    }

    pub(crate) fn who_did_what(&self, entry: &Entry) -> String {
        let mut words = format!("{} {}", entry.stamp.operator, self.describe(entry));
        if let Event::Recorded(results) = &entry.event
            && !results.ct_rule.is_empty()
        {
            words += &format!("; read with {}", list_settings(&results.ct_rule, " "));
        }
        if self.is_undone(entry) {
            words += " [undone]";
        }
        words
    }

    /// For the one who has just done it, and goes by wells or by the codes on the tubes.
    pub(crate) fn describe_at_the_bench(&self, entry: &Entry) -> String {
        match &entry.event {
            Event::PoolAdded { pool, .. } => self.describe(entry) + &self.at_its_well(pool),
            Event::Recorded(results) if results.source.is_some() => {
                describe_results(results, self.targets(), |pool| self.name_at_the_bench(pool))
            }
            _ => self.describe(entry),
        }
    }

    fn at_its_well(&self, pool: &Pool) -> String {
        if self.has_an_analyser() {
            return String::new();
        }
        format!(" at {}", pool.place)
    }

    pub(crate) fn describe_event(&self, event: &Event) -> String {
        match event {
            Event::Started(start) => {
                let samples = count(start.samples.len(), "sample");
                format!(
                    "started with {samples}, {}",
                    start
                        .method
                        .strategy
                        .in_words(&self.rules_of(0).settings.protocol)
                )
            }
            Event::RoundIssued { pools, .. } if self.has_an_analyser() => {
                format!(
                    "asked for a run of {}",
                    some_of(pools.iter().map(|pool| self.name_to_run(pool)), LISTED)
                )
            }
            Event::RoundIssued { pools, .. } => {
                describe_round(pools, count_tests(pools), self.has_several_batches())
            }
            Event::PoolAdded { pool, .. } if pool.members.len() == 1 => {
                self.describe_added("the single test", pool)
            }
            Event::PoolAdded { pool, .. } => self.describe_added("pool", pool),
            Event::PoolRemade {
                spoilt,
                reason,
                pool,
                ..
            } => {
                let at = self.at_its_well(pool);
                format!("remade {spoilt} as {}{at}: {reason}", pool.id)
            }
            Event::Labelled { pool, barcode } => format!("gave {pool} the barcode {barcode}"),
            Event::Recorded(results) => {
                describe_results(results, self.targets(), |pool| pool.to_string())
            }
            Event::Corrected {
                pool,
                was,
                now,
                cts,
                reason,
                ..
            } => {
                let mut words = format!(
                    "corrected {pool} from {} to {}{}: {reason}",
                    self.targets().describe(*was),
                    self.targets().describe(*now),
                    self.targets().describe_cts(cts)
                );
                let mut lost = self.cts_if(*pool, *was);
                let kept = self.cts_if(*pool, *now);
                lost.retain(|ct| !kept.contains(ct));
                for target in self.targets().all() {
                    if let Some(ct) = Quantity::mean(&Ct::cycles_of(&lost, target)) {
                        let of = self.targets().prefix(target);
                        words += &format!(" ({of}it had Ct {:.2})", ct.get());
                    }
                }
                words
            }
            Event::Voided { pools, reason } => {
                format!(
                    "voided {}: {reason}",
                    some_of(pools, LISTED_BEFORE_A_REASON)
                )
            }
            Event::Cancelled { pools, reason } => {
                format!(
                    "cancelled {}: {reason}",
                    some_of(pools, LISTED_BEFORE_A_REASON)
                )
            }
            Event::SamplesAdded(addition) => {
                let samples = &addition.samples;
                let ids = some_of(samples.iter().map(|sample| &sample.id), LISTED);
                match &addition.batch {
                    Some(name) => format!(
                        "added batch {name}, of {}: {ids}",
                        count(samples.len(), "sample")
                    ),
                    None => format!("added {}: {ids}", count(samples.len(), "late sample")),
                }
            }
            Event::PoolTubeScanned {
                barcode,
                closes: None,
            } => format!("scanned the pool tube {barcode}"),
            Event::PoolTubeScanned {
                barcode,
                closes: Some(pool),
            } => format!("closed {pool}, and scanned the pool tube {barcode}"),
            Event::Admitted(admission) => describe_admission(admission),
            Event::PoolsClosed { pools, plate } => {
                let pools = pools.iter().map(|&pool| self.name_at_the_bench(pool));
                format!(
                    "closed {}",
                    some_of(
                        pools.chain(plate.map(|plate| format!("plate {plate}"))),
                        LISTED
                    )
                )
            }
            Event::Withdrawn {
                sample,
                reason,
                retracts,
            } => {
                let also = if *retracts {
                    ", and took its call back"
                } else {
                    ""
                };
                format!("withdrew {}{also}: {reason}", self.id_of(*sample))
            }
            Event::Renamed {
                was, now, reason, ..
            } => format!("renamed {was} to {now}: {reason}"),
            Event::Noted { subject, text } => match *subject {
                Subject::Pool(pool) => format!("noted on {pool}: {text}"),
                Subject::Plate(plate) => format!("noted on plate {plate}: {text}"),
                Subject::Sample(sample) => format!("noted on {}: {text}", self.id_of(sample)),
            },
            Event::SettingsChanged { changes, .. } => {
                format!("set {}", list_settings(changes, " to "))
            }
            Event::Approved { calls, reason } => {
                let ids = calls.iter().map(|call| self.id_of(call.sample));
                format!(
                    "approved {}: {reason}",
                    some_of(ids, LISTED_BEFORE_A_REASON)
                )
            }
            Event::Scanned { samples } => match samples[..] {
                [sample] => format!("pipetted {}", self.id_of(sample)),
                _ => {
                    let rack = samples
                        .first()
                        .and_then(|&tube| self.population[tube].rack.as_deref());
                    format!(
                        "pipetted {} of rack {}",
                        count(samples.len(), "tube"),
                        printable(rack.unwrap_or_default())
                    )
                }
            },
            Event::Released {
                file,
                calls,
                without_controls,
            } => {
                let words = format!(
                    "released {} to {}",
                    count(calls.len(), "call"),
                    printable(file)
                );
                match controls_not_recorded(without_controls) {
                    Some(lack) => format!("{words}, although {lack}"),
                    None => words,
                }
            }
            Event::Undone { entry } => {
                let undone = self.entry(*entry).map(|undone| self.describe(undone));
                format!("undid entry {entry} ({})", undone.unwrap_or_default())
            }
        }
    }

    pub(super) fn id_of(&self, sample: usize) -> &SampleId {
        &self.population[sample].id
    }

    /// As [`Test::status`], but naming the targets: "positive for flu".
    pub(crate) fn describe_test(&self, test: &Test) -> String {
        match self.evidence.outcomes(test.pool.id) {
            Some(outcomes) if test.state == TestState::Valid => self.targets().describe(outcomes),
            _ => test.status().to_owned(),
        }
    }

    /// A sample's call, naming the targets where they differ: "positive for flu, pending for rsv".
    /// Those that it leaves out are negative.
    pub(crate) fn describe_calls(&self, sample: usize) -> String {
        let calls = self.findings().calls_of(sample);
        let overall = calls.overall();
        let are_alike = calls.iter().all(|&call| call == overall);
        if calls.len() == 1 || (are_alike && overall != Call::Positive) {
            return overall.to_string();
        }
        let mut parts = Vec::new();
        for &call in Call::ALL.iter().filter(|&&call| call != Call::Negative) {
            if calls.contains(&call) {
                parts.push(format!(
                    "{call} for {}",
                    self.targets().names_with(&calls, call)
                ));
            }
        }
        parts.join(", ")
    }

    /// The reason for a withdrawal counts as a note on its sample.
    pub(crate) fn notes(&self) -> impl Iterator<Item = Note<'_>> {
        self.live_entries_but_scans()
            .filter_map(|entry| note_in(&entry.event))
    }

    pub(crate) fn explain_call(&self, sample: usize, verdict: Verdict) -> String {
        let Some(later) = self.new_specimen_of(sample) else {
            return verdict.explanation().into();
        };
        format!(
            "Its pool gave it no call. A new specimen came in the batch {}, and is {}.",
            printable(&self.batches[self.batch_of(later)].name),
            self.describe_calls(later)
        )
    }
}

fn note_in(event: &Event) -> Option<Note<'_>> {
    match *event {
        Event::Noted { subject, ref text } => Some(Note { subject, text }),
        Event::Withdrawn {
            sample, ref reason, ..
        } => Some(Note {
            subject: Subject::Sample(sample),
            text: reason,
        }),
        _ => None,
    }
}

fn describe_admission(admission: &Admission) -> String {
    let (id, pool) = (&admission.sample.id, admission.pool());
    match (&admission.destination, admission.sample.labs_pool()) {
        (Destination::New { pool, .. }, _) if pool.purpose == Purpose::Added => {
            format!("added the urgent sample {id}, alone in {}", pool.id)
        }
        _ if admission.sample.test_alone => format!("scanned {id}, to be tested alone as {pool}"),
        (_, Some(barcode)) => format!("scanned {id} into {pool} ({})", printable(barcode)),
        (_, None) => format!("scanned {id} into {pool}"),
    }
}

/// In a campaign that goes on, several rounds may fill one plate, so it goes by its plates.
fn describe_round(pools: &[Pool], how_many: String, goes_by_plates: bool) -> String {
    let (first, ids) = match pools {
        [] => return "issued no pools".into(),
        [only] => (only, only.id.to_string()),
        [first, .., last] => (first, format!("{} to {}", first.id, last.id)),
    };
    let what = format!("{how_many} ({ids})");
    let mut words = if goes_by_plates {
        format!("issued {what}, from {} on", first.place)
    } else {
        format!("issued round {}: {what}", first.round)
    };
    let repairs = pools.iter().filter(|pool| pool.purpose.is_repair()).count();
    if repairs > 0 {
        words += &format!(", {repairs} to repeat or retest");
    }
    words
}

fn describe_results(
    results: &Recorded,
    targets: &Targets,
    name: impl Fn(PoolId) -> String,
) -> String {
    let mut words = match &results.source {
        Some(source) => format!("imported {}: ", printable(&source.name)),
        None => "recorded ".to_owned(),
    };
    if results.readings.is_empty() {
        words += &format!("that {}", some_of(&results.controls, LISTED));
    }
    let readings = results.readings.iter();
    let readings = readings.map(|reading| {
        // A typed Ct is read back, so that a slip shows.
        let typed_cts = if results.source.is_none() {
            &reading.cts[..]
        } else {
            &[]
        };
        format!(
            "{} {}{}",
            name(reading.pool),
            targets.describe(reading.outcomes),
            targets.describe_cts(typed_cts)
        )
    });
    words += &some_of(readings, LISTED);
    if let Some(reason) = &results.retyped {
        words += &format!("; a control that had failed now passes: {reason}");
    }
    if results.is_turned_round {
        words += "; read the plate as turned round";
    }
    let left_out: BTreeSet<&usize> = results
        .readings
        .iter()
        .flat_map(|reading| &reading.left_out)
        .collect();
    if !left_out.is_empty() {
        words += &format!("; {} not cleared", count(left_out.len(), "unscanned tube"));
    }
    let mut overruled: Vec<String> = Vec::new();
    for Overruled { check, reason, .. } in &results.overruled {
        overruled.push(format!("; overruled {check}: {reason}"));
    }
    overruled.dedup();
    words + &overruled.concat()
}

fn list_settings(settings: &Stated, between: &str) -> String {
    let mut words = Vec::new();
    for (key, value) in settings {
        words.push(format!("{}{between}{}", printable(key), printable(value)));
    }
    words.join(", ")
}
