//! `release`: asks first, since what has gone out cannot be undone.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::Work;
use super::write_files::UsualName;
use crate::actions::{self, Released};
use crate::campaign::{Campaign, Event, controls_not_recorded};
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

const NOTHING_DUE: &str = "Nothing to release: no finished call is new or changed.";

impl Work {
    pub(super) fn ask_to_release(&self, arguments: Arguments) -> Reply {
        let campaign = self.campaign();
        if campaign.start().practice {
            return Err(NotDone::PracticeIsNotReleased);
        }
        let due = campaign.calls_to_release(&campaign.everyone())?;
        if due.is_empty() {
            return Ok(Effect::Say(NOTHING_DUE.into()));
        }
        let mut title = "Release these calls?";
        let mut text = Vec::new();
        if let Some(lack) = controls_not_recorded(&campaign.plates_without_controls(&due)) {
            title = "Release without the controls?";
            text.push(format!("STOP: {}", sentence(&lack)));
            text.push("To record them first, type no, then bench, then controls passed.".into());
            text.push("If you type yes, the history says that they were missing.".into());
            text.push(String::new());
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
        let recalls = campaign.recalls(&campaign.everyone());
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
        let release = actions::release(&mut self.session, None, &path, Existing::Keep);
        // Even a refusal may have taken in others' entries.
        self.refresh();
        let release = release?;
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
        UsualName::new(&self.session, &what, "csv").first_unused()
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

fn released_to(path: &Path, release: &Released) -> String {
    let calls = count(release.calls.len(), "call");
    match release.recalls.len() {
        0 => format!("Saved: released {calls} to {}.", shown(path)),
        recalled => format!(
            "Saved: released {calls}, recalling {recalled}, to {}.",
            shown(path)
        ),
    }
}
