//! Entries that are worked out before they are saved: to show which calls would change, or since that is slow.

use crate::actions::Action;
use crate::campaign::{Campaign, Event};
use crate::model::text::{UNCHANGED, count};
use crate::tui::effect::{Effect, Reply};

/// Nobody scrolls through more, and the count above the list covers them all.
const MOST_CHANGES_LISTED: usize = 500;

pub(super) fn ask(
    campaign: &Campaign,
    title: &str,
    preface: Vec<String>,
    action: impl Into<Action>,
) -> Reply {
    let Some(prepared) = action.into().prepare(campaign)? else {
        return Ok(Effect::Say(UNCHANGED.into()));
    };
    let event = &prepared.event;
    let changes = campaign.changes_if(event)?;
    let mut text = preface;
    text.extend(campaign.recall_warning(&changes));
    text.push(format!(
        "The log will say: {}.",
        campaign.describe_event(event)
    ));
    if campaign.would_amend(event) {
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
    if !matches!(event, Event::Renamed { .. }) {
        text.push(format!("This changes {}.", count(changes.len(), "call")));
    }
    for change in changes.iter().take(MOST_CHANGES_LISTED) {
        text.push(format!("  {change}"));
    }
    Ok(Effect::question(title, text, Effect::save(prepared)))
}

/// For an action that plans, which can take a while. It says `otherwise` if nothing would change.
pub(super) fn plan_and_save(
    campaign: &Campaign,
    action: impl Into<Action>,
    otherwise: &'static str,
) -> Effect {
    let (campaign, action) = (campaign.clone(), action.into());
    Effect::spawn("Planning", move |_| {
        let prepared = action.prepare(&campaign)?;
        Ok(prepared.map_or_else(|| Effect::Say(otherwise.into()), Effect::save))
    })
}
