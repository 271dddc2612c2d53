//! Where the campaign stands, what needs attention, and how it was tested.

use std::collections::BTreeMap;

use super::Report;
use crate::campaign::{Amendment, Cause};
use crate::export::plan::limits_line;
use crate::model::text::{capitalised, count, printable, some_of};
use crate::model::{Call, Sample};
use crate::settings::Settings;
use crate::strategy::Strategy;

const USUAL_NOTICE: &str = "Samples were tested in pools. \
    Pooling dilutes each sample, so a weak positive may be missed. \
    A negative pooled result does not rule out infection \
    where there is other reason to suspect it.";

impl Report {
    pub(crate) fn title(&self) -> String {
        let name = printable(self.name());
        format!("{name}: {} report", self.standing())
    }

    /// What a reader must know before anything else.
    pub(crate) fn banners(&self) -> Vec<String> {
        let mut banners = Vec::new();
        if self.campaign.start().practice {
            banners.push("PRACTICE: these results are made up.".into());
        }
        if let Some(control) = self.campaign.failed_controls_of(&self.scope).first() {
            banners.push(format!(
                "HELD: a control of {} {} failed. Do not act on these calls.",
                self.campaign.word_for_a_plate(),
                control.plate
            ));
        }
        if !self.is_finished() {
            let pending = count(
                self.campaign
                    .findings()
                    .count(Call::Pending, self.scope.clone()),
                "sample",
            );
            let open = count(self.campaign.open_pools_of(&self.scope), "open test");
            banners.push(format!(
                "INTERIM: not finished, with {pending} pending and {open}."
            ));
        }
        if self.is_amended() {
            banners.push(
                "AMENDED: changed after it was finished. This replaces earlier reports.".into(),
            );
        }
        banners
    }

    pub(crate) fn tally(&self) -> String {
        let samples = count(self.scope.len(), "sample");
        format!("{samples}: {}", self.campaign.tally(self.scope.clone()))
    }

    /// Amendments, contradictions, pools that are not needed, samples without an answer, and checks
    /// that were overruled.
    pub(crate) fn attention(&self, most_named: usize) -> Vec<String> {
        let mut lines = Vec::new();
        for amendment in &self.amendments {
            lines.push(self.amendment_line(amendment, most_named));
        }
        lines.extend(self.campaign.alerts_about(&self.scope, usize::MAX));
        lines.extend(self.unanswered_lines(most_named));
        lines.extend(self.overruled_lines());
        let extra_rounds = self.campaign.rounds_over_limit(&self.scope);
        if extra_rounds > 0 {
            let rounds = count(extra_rounds, "round");
            lines.push(format!(
                "{rounds} beyond max_rounds, for repeats, retests or additions."
            ));
        }
        lines
    }

    fn amendment_line(&self, amendment: &Amendment, most_named: usize) -> String {
        let mut changes = Vec::new();
        if !amendment.changes.is_empty() {
            changes.push(some_of(&amendment.changes, most_named));
        }
        if !amendment.recalled_meanwhile.is_empty() {
            let ids = some_of(&amendment.recalled_meanwhile, most_named);
            changes.push(format!("{ids}: recalled by a release, and now as before"));
        }
        let changes = if changes.is_empty() {
            "no call".into()
        } else {
            changes.join("; ")
        };
        let entry = self.entry_line(&self.campaign.log()[amendment.entry - 1]);
        match amendment.cause {
            Cause::Entry => format!("Amended at {entry}. Changed: {changes}."),
            Cause::CorrectedRules(_) => format!(
                "Amended. Changed: {changes}. Cause: {}",
                self.cause_of(amendment)
            ),
        }
    }

    pub(super) fn cause_of(&self, amendment: &Amendment) -> String {
        let entry = &self.campaign.log()[amendment.entry - 1];
        let Cause::CorrectedRules(explanations) = &amendment.cause else {
            return self.campaign.who_did_what(entry);
        };
        let explanations: Vec<&str> = explanations.iter().copied().collect();
        format!(
            "poolwise's calling rules were corrected after this campaign was finished, at {}. They now say: {}",
            entry.stamp.local_time(),
            explanations.join(" ")
        )
    }

    /// Samples with the same call and the same advice share a line.
    fn unanswered_lines(&self, most_named: usize) -> Vec<String> {
        let targets = self.campaign.targets();
        let mut unanswered: BTreeMap<(Call, String, String), Vec<&Sample>> = BTreeMap::new();
        for index in self.scope.clone() {
            let sample = &self.campaign.population()[index];
            let calls = self.campaign.findings().calls_of(index);
            for target in targets.all() {
                let call = calls[target];
                let is_told_already = calls
                    .iter()
                    .take(target.index())
                    .any(|&other| other == call);
                if matches!(call, Call::Positive | Call::Negative | Call::Pending)
                    || is_told_already
                {
                    continue;
                }
                let which = if calls.iter().all(|&other| other == call) {
                    String::new()
                } else {
                    format!(" for {}", targets.names_with(&calls, call))
                };
                let verdict = self.campaign.findings().of(target).verdicts[index];
                let advice = self.campaign.explain_call(index, verdict);
                unanswered
                    .entry((call, advice, which))
                    .or_default()
                    .push(sample);
            }
        }
        let mut lines = Vec::new();
        for ((call, advice, which), samples) in unanswered {
            let ids = some_of(samples.iter().map(|sample| &sample.id), most_named);
            lines.push(format!("{} {call}{which}: {ids}. {advice}", samples.len()));
        }
        lines
    }

    /// That of its latest batch.
    pub(super) fn strategy(&self) -> &'static Strategy {
        self.campaign.rules_of(self.scope.end - 1).method.strategy
    }

    pub(super) fn settings(&self) -> &Settings {
        match self.only_batch() {
            Some(_) => &self.campaign.rules_of(self.scope.start).settings,
            None => self.campaign.settings(),
        }
    }

    pub(super) fn method(&self) -> String {
        let settings = self.settings();
        let strategy = self.strategy();
        let seed = settings.seed.unwrap_or(self.campaign.seed());
        let limits = limits_line(settings);
        let mut method = format!(
            "{}, seed {seed}; {limits}.",
            capitalised(&strategy.in_words(&settings.protocol))
        );
        if settings.protocol.assay.is_perfect() {
            method += " The assay is taken to be perfect.";
        }
        if self.scope.start > 0 {
            method += &format!(
                " It is a batch of the campaign {}.",
                printable(self.campaign.name())
            );
        }
        if let Some(origin) = &self.batches()[0].priors_from {
            method += &format!(" Priors: {}.", printable(origin));
        }
        method
    }

    /// That of the sample's batch.
    pub(super) fn notice_of(&self, sample: usize) -> String {
        let stated = self.campaign.wording_of(sample).notice.as_deref();
        let notice = stated.unwrap_or(USUAL_NOTICE);
        printable(&notice.replace('\n', " ")).into_owned()
    }
}
