//! What needs the user's eye at the bench, and what to do next.

use super::Bench;
use crate::campaign::Campaign;
use crate::model::text::count;
use crate::tui::screens::labels;
use crate::tui::widgets::{Text, fitted};

/// About three rows, which leaves the pools their room. The report has each alert in full.
const LONGEST_ALERT: usize = 215;

const ALL_FINISHED: &str = "Every batch is finished. Type export for a report, release to hand the calls over, or add-batch for new tubes.";
const ALL_CALLED: &str =
    "Every specimen has its call. Type release to hand the calls over, or press F3 to scan more.";
const ALL_RELEASED: &str =
    "Every specimen has its call, and all are released. Press F3 to scan more.";
const RUN_THE_TUBES: &str = "Next: run these tubes, and type import for their results. To type a result, scan its tube first.";
const NEXT_PLATE_IS_DUE: &str = "Check the results. Then type next for the next plate, or first add-batch if more tubes have come.";

impl Bench {
    pub(in crate::tui) fn advice(&self, campaign: &Campaign) -> Vec<Text> {
        let mut advice = Vec::new();
        let targets = campaign.targets();
        if targets.are_several() && !campaign.has_an_analyser() {
            advice.push(Text::Quiet(format!(
                "On the plate: {}  *=several",
                labels::target_keys(targets)
            )));
        }
        if let Some(why) = &self.doubt
            && campaign.evidence().open_count() > 0
        {
            let result = if targets.are_several() {
                "a result"
            } else {
                "p or n"
            };
            let name = if campaign.has_an_analyser() {
                "its barcode"
            } else {
                "its id, its well"
            };
            advice.push(Text::Alarm(format!(
                "! {why}. Before {result}, pick the pool again: {name} or an arrow."
            )));
        }
        advice.extend(
            campaign
                .alerts(1)
                .iter()
                .map(|alert| Text::Warning(fitted(alert, LONGEST_ALERT))),
        );
        let flags = campaign.flags_to_deal_with(&campaign.in_hand()).count();
        let held = campaign.held_calls(&campaign.everyone()).len();
        if held > 0 && flags > 0 && !campaign.is_finished() {
            advice.push(Text::Warning(format!(
                "{} held. Type review to approve or retest.",
                count(held, "call")
            )));
        } else if flags > 1 {
            advice.push(Text::Warning(format!(
                "The report lists the {}.",
                count(flags, "flag")
            )));
        }
        advice.extend(
            self.controls_reminder(campaign)
                .map(|reminder| Text::Warning(reminder.into())),
        );
        advice.extend(self.next_step(campaign).map(Text::Step));
        advice
    }

    /// Results that are typed one by one meet no question about the controls.
    fn controls_reminder(&self, campaign: &Campaign) -> Option<&'static str> {
        let plate = self
            .current(campaign)
            .filter(|test| !test.is_voided())?
            .pool
            .place
            .plate;
        let is_due =
            campaign.evidence().open_count() == 0 && !campaign.controls_awaited(plate).is_empty();
        is_due.then_some("Check this plate's controls: type controls passed, or such as NC pos.")
    }

    /// `None` while the highlight is in doubt, since that warning says what to do.
    fn next_step(&self, campaign: &Campaign) -> Option<String> {
        let round = campaign.evidence().round();
        if let Some(control) = campaign.failed_controls().first() {
            return Some(format!(
                "Held. Type void {} {} and the reason.",
                campaign.word_for_a_plate(),
                control.plate
            ));
        }
        if campaign.is_finished()
            && let to_collect @ 1.. = campaign.specimens_owed()
        {
            return Some(format!(
                "Collect again from {to_collect}: type report for the list. When a new specimen comes, scan that person's id."
            ));
        }
        if campaign.is_finished()
            && let held @ 1.. = campaign.held_calls(&campaign.everyone()).len()
        {
            return Some(format!(
                "{} held for review: type review.",
                count(held, "call")
            ));
        }
        if campaign.is_finished() && campaign.takes_scans() {
            let is_due = campaign.has_calls_to_release();
            return Some(if is_due { ALL_CALLED } else { ALL_RELEASED }.into());
        }
        if campaign.has_an_analyser() && !campaign.is_finished() {
            let is_idle = campaign.evidence().open_count() == 0;
            return Some(
                if is_idle {
                    "Retests are due: type next."
                } else {
                    RUN_THE_TUBES
                }
                .into(),
            );
        }
        if campaign.has_several_batches() && campaign.evidence().open_count() == 0 {
            return Some(
                if campaign.is_finished() {
                    ALL_FINISHED
                } else {
                    NEXT_PLATE_IS_DUE
                }
                .into(),
            );
        }
        if campaign.is_finished() {
            return Some(format!(
                "Complete: {}. Type report{}.",
                campaign.tally(campaign.everyone()),
                if campaign.start().practice {
                    ""
                } else {
                    ", or release"
                }
            ));
        }
        if round == 0 {
            return Some("Type next to issue the first round.".into());
        }
        if campaign.evidence().open_count() == 0 {
            let mut tests = campaign.evidence().tests_in_round(round).iter();
            return Some(if tests.any(|test| test.is_voided()) {
                "Type next to run the voided pools again.".into()
            } else {
                format!("Round {round} is finished. Check the results, then type next.")
            });
        }
        let current = self.current(campaign);
        let Some(current) = current.filter(|test| {
            test.is_open()
                || test.pool.round == round
                || test.pool.place.plate == campaign.last_plate()
        }) else {
            return Some(format!(
                "This is an earlier round. Type next to go to round {round}."
            ));
        };
        if self.doubt.is_some() {
            return None;
        }
        let id = current.pool.id;
        if current.is_open() && campaign.targets().are_several() {
            let example = campaign.targets().example();
            Some(format!(
                "Next: for {id} type n (negative), or what was found, such as {example}."
            ))
        } else if current.is_open() {
            Some(format!(
                "Next: type p (positive) or n (negative) for {id}, or import a result file."
            ))
        } else {
            Some(format!(
                "{id} is {}. Type next for an open pool, or correct to change it.",
                campaign.describe_test(current)
            ))
        }
    }
}
