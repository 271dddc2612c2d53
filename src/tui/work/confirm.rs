//! The question before an entry that may change calls. It shows which ones would change.

use crate::campaign::{Campaign, Event};
use crate::model::text::count;
use crate::tui::effect::{Effect, Reply};

/// Nobody scrolls through more, and the count above the list covers them all.
const MOST_CHANGES_LISTED: usize = 500;

pub(super) fn ask(campaign: &Campaign, title: &str, event: Event) -> Reply {
    ask_with_preface(campaign, title, Vec::new(), event)
}

pub(super) fn ask_with_preface(
    campaign: &Campaign,
    title: &str,
    preface: Vec<String>,
    event: Event,
) -> Reply {
    let changes = campaign.changes_if(&event)?;
    let mut text = preface;
    text.extend(campaign.recall_warning(&changes));
    text.push(format!(
        "The log will say: {}.",
        campaign.describe_event(&event)
    ));
    if campaign.would_amend(&event) {
        let what = if campaign.has_several_batches() {
            "batch"
        } else {
            "campaign"
        };
        text.push(format!(
            "The {what} is finished, so its next report will be marked as amended."
        ));
    }
    text.push(String::new());
    text.push(format!("This changes {}.", count(changes.len(), "call")));
    for change in changes.iter().take(MOST_CHANGES_LISTED) {
        text.push(format!("  {change}"));
    }
    let save = Effect::save_prepared(event, campaign);
    Ok(Effect::question(title, text, save))
}
