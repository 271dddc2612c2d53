//! `release`: asks first, since what has gone out cannot be undone.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::Work;
use super::review::held_page;
use super::write_files::UsualName;
use crate::actions;
use crate::campaign::{Campaign, Event, Holding, Outgoing, Refusal, controls_not_recorded};
use crate::export::report::check_release_form;
use crate::files::{Existing, shown};
use crate::model::text::{count, printable, quoted, sentence, some_of};
use crate::model::{Call, Word};
use crate::tui::commands::Arguments;
use crate::tui::effect::{Effect, Reply};
use crate::tui::message::Message;
use crate::tui::not_done::NotDone;

/// Nobody scrolls through more, and the count above the list covers them all.
const MOST_RECALLS_LISTED: usize = 500;

const MOST_BATCHES_NAMED: usize = 12;

const MOST_HELD_NAMED: usize = 8;
const NOTHING_DUE: &str = "Nothing to release: no finished call is new or changed.";

impl Work {
    pub(super) fn ask_to_release(&self, arguments: Arguments) -> Reply {
        let campaign = self.campaign();
        if campaign.start().practice {
            return Err(NotDone::PracticeIsNotReleased);
        }
        let outgoing = campaign.outgoing(&campaign.everyone(), Holding::Always)?;
        let Outgoing {
            calls: due,
            recalls,
            held,
            ..
        } = &outgoing;
        if due.is_empty() {
            return Ok(
                held_page(campaign, held).map_or(Effect::Say(NOTHING_DUE.into()), Effect::Show)
            );
        }
        check_release_form(campaign, &outgoing).map_err(|why| Refusal::Because(why.to_string()))?;
        let mut title = "Release these calls?";
        let mut text = Vec::new();
        if let Some(lack) = controls_not_recorded(&outgoing.without_controls) {
            title = "Release without the controls?";
            text.push(format!("STOP: {}", sentence(&lack)));
            text.push("To record them first, type no, then bench, then controls passed.".into());
            text.push("If you type yes, the history says that they were missing.".into());
            text.push(String::new());
        }
        if !held.is_empty() {
            let ready = due
                .iter()
                .filter(|row| row.calls.overall() != Call::Pending)
                .count();
            text.push(format!("{ready} ready, {} held for review.", held.len()));
            let ids = some_of(
                held.iter().map(|held| campaign.name_of_sample(held.sample)),
                MOST_HELD_NAMED,
            );
            text.extend([
                format!("These stay behind until you type review: {ids}."),
                String::new(),
            ]);
        }
        text.push("For the lab's information system:".into());
        for &call in Call::ALL {
            let samples = due.iter().filter(|row| row.calls.overall() == call).count();
            if samples > 0 && call != Call::Pending {
                text.push(format!("  {samples} {call}"));
            }
        }
        if campaign.has_several_batches() {
            let batches: BTreeSet<usize> = due
                .iter()
                .map(|row| campaign.batch_of(row.sample))
                .collect();
            let names = batches
                .iter()
                .map(|&batch| printable(&campaign.batches()[batch].name));
            text.push(format!(
                "They are from {}.",
                some_of(names, MOST_BATCHES_NAMED)
            ));
        }
        if !recalls.is_empty() {
            text.push(format!(
                "It recalls {}:",
                count(recalls.len(), "earlier call")
            ));
        }
        for recall in recalls.iter().take(MOST_RECALLS_LISTED) {
            text.push(format!("  {recall}"));
        }
        text.extend(form_in_words(campaign));
        text.push("A release cannot be undone.".into());
        Ok(Effect::question(
            title,
            text,
            Effect::Release(arguments.path()),
        ))
    }

    /// Not a job, which Esc could cancel between the file and the log.
    pub(in crate::tui) fn release(&mut self, file: Option<PathBuf>) -> Result<Message> {
        let path = file.unwrap_or_else(|| self.usual_release_name());
        let release = actions::release(
            &mut self.session,
            None,
            &path,
            Existing::Keep,
            Holding::Always,
        );
        // Even a refusal may have taken in others' entries.
        self.refresh();
        let release = release?.outgoing;
        if release.calls.is_empty() {
            return Ok(Message::plain(NOTHING_DUE));
        }
        Ok(Message::saved(released_to(&path, &release)))
    }

    /// Numbered by the log, since the lab's system may have taken the earlier files away.
    fn usual_release_name(&self) -> PathBuf {
        let log = self.campaign().log().iter();
        let earlier = log.filter(|entry| matches!(entry.event, Event::Released { .. }));
        let what = format!("release-{}", earlier.count() + 1);
        let campaign = self.campaign();
        let due = campaign
            .outgoing(&campaign.everyone(), Holding::Always)
            .map(|due| due.calls);
        let batches: BTreeSet<usize> = due
            .iter()
            .flatten()
            .map(|row| campaign.batch_of(row.sample))
            .collect();
        let batch = batches.first().copied().filter(|_| batches.len() == 1);
        UsualName::of_batch(&self.session, batch, &what, "csv").first_unused()
    }
}

/// Said beforehand, since a release in the wrong form cannot be made again.
fn form_in_words(campaign: &Campaign) -> Vec<String> {
    let settings = campaign.settings();
    let words =
        [Call::Positive, Call::Negative].map(|call| quoted(settings.release_words.of(call)));
    let Some(columns) = &settings.release_columns else {
        if campaign.has_released() {
            return Vec::new();
        }
        return vec![
            format!(
                "It has the report's columns, and says {}. If your system wants others, type no, and then such as:",
                words.join(" or ")
            ),
            "  set release_columns Accession:id, Test:target, Result:call, Comment:notice".into(),
            "  set release_words positive:DETECTED, negative:NOT DETECTED".into(),
        ];
    };
    let headings = some_of(
        columns.iter().map(|(heading, _)| printable(heading)),
        usize::MAX,
    );
    let rows = if columns.has("target") {
        "sample and target"
    } else {
        "sample"
    };
    vec![format!(
        "It has the columns {headings}, a row for each {rows}, and says {}.",
        words.join(" or ")
    )]
}

fn released_to(path: &Path, release: &Outgoing) -> String {
    let mut text = format!("Saved: released {}", count(release.calls.len(), "call"));
    if !release.recalls.is_empty() {
        text += &format!(", recalling {},", release.recalls.len());
    }
    text += &format!(" to {}.", shown(path));
    if !release.held.is_empty() {
        text += &format!(
            " {} still held: type review.",
            count(release.held.len(), "call")
        );
    }
    text
}
