//! `review`: shows the calls that are held, and approves them or has them tested alone.

use super::Work;
use crate::actions::{Action, Approval, Operation};
use crate::campaign::{Campaign, HeldCall, HeldGroup};
use crate::model::text::count;
use crate::tui::commands::{Arguments, Verb};
use crate::tui::dialog::Dialog;
use crate::tui::effect::{Effect, Reply};
use crate::tui::not_done::NotDone;

impl Work {
    pub(super) fn review(&self, arguments: Arguments) -> Reply {
        let campaign = self.campaign();
        let (samples, nothing) = match arguments.remainder() {
            Some(id) => {
                let sample = campaign.sample_named(id)?;
                (sample..sample + 1, "That call is not held for review.")
            }
            None => (campaign.everyone(), "No call is held for review."),
        };
        let page = held_page(campaign, campaign.held_calls(&samples));
        Ok(page.map_or(Effect::Say(nothing.into()), Effect::Show))
    }
}

/// `None` if no call is held. With several causes, a number picks the calls of one.
pub(super) fn held_page(campaign: &Campaign, held: &[HeldCall]) -> Option<Dialog<Effect>> {
    let groups = campaign.groups_of(held);
    let everyone: Vec<usize> = held.iter().map(|held| held.sample).collect();
    let title = format!("{} held for review", count(held.len(), "call"));
    if groups.len() <= 1 {
        return Some(question(campaign, title, groups.first()?));
    }
    let mut choices = Vec::new();
    for group in &groups {
        let title = format!("Review {}", count(group.samples.len(), "call"));
        let label = [group.heading.clone()]
            .into_iter()
            .chain(details(group, "    "));
        choices.push((
            Vec::from_iter(label).join("\n"),
            Effect::Show(question(campaign, title, group)),
        ));
    }
    let text = vec!["These do not go out until somebody has looked at them. Type a number to approve its calls or to test them alone.".into()];
    let campaign = campaign.clone();
    let page = Dialog::numbered(title, text, choices);
    Some(
        page.or_in_words("a number, or approve all REASON", move |line| {
            let reason = words_after(line, "approve").and_then(|rest| words_after(rest, "all"))?;
            Some(approve(&campaign, everyone.clone(), reason))
        }),
    )
}

fn details(group: &HeldGroup, indent: &str) -> Vec<String> {
    let lines = group.causes.iter().chain(&group.evidence);
    lines.map(|line| format!("{indent}{line}")).collect()
}

fn question(campaign: &Campaign, title: String, group: &HeldGroup) -> Dialog<Effect> {
    let can_be_retested = !group
        .samples
        .iter()
        .any(|&sample| campaign.has_no_tube(sample));
    let mut text = vec![group.heading.clone()];
    text.extend(details(group, "  "));
    text.extend([
        String::new(),
        "approve REASON  The calls are right, and can go out. The report says why.".into(),
    ]);
    text.extend(
        can_be_retested.then(|| "alone           Test each of these tubes by itself first.".into()),
    );
    text.push("no              Decide later. The calls stay held.".into());
    if let [first, _, ..] = group.samples[..] {
        text.push(format!(
            "To deal with one call only, type no, then review {}.",
            campaign.name_of_sample(first)
        ));
    }
    let prompt = if can_be_retested {
        "approve and a reason, alone, or no"
    } else {
        "approve and a reason, or no"
    };
    let (campaign, samples) = (campaign.clone(), group.samples.clone());
    Dialog::page(title, text)
        .yes_or_no(None, None)
        .or_in_words(prompt, move |line| {
            if can_be_retested && line.eq_ignore_ascii_case("alone") {
                return Some(Ok(test_alone(&campaign, &samples)));
            }
            Some(approve(
                &campaign,
                samples.clone(),
                words_after(line, "approve")?,
            ))
        })
}

/// What follows `word`, if the line begins with it.
fn words_after<'a>(line: &'a str, word: &str) -> Option<&'a str> {
    let mut arguments = Arguments::of(Verb::Review, line);
    arguments
        .keyword(word)
        .then(|| arguments.remainder().unwrap_or_default())
}

fn approve(campaign: &Campaign, samples: Vec<usize>, reason: &str) -> Reply {
    let reason = reason.parse().map_err(|_| NotDone::NoReasonToApprove)?;
    Ok(Effect::save(Action::Approve(Approval {
        samples: Some(samples),
        reason,
        seen_at: campaign.log().len(),
    })))
}

fn test_alone(campaign: &Campaign, samples: &[usize]) -> Effect {
    let alone = |&sample: &usize| Operation::Urgent {
        id: campaign.name_of_sample(sample),
        is_new: false,
    };
    let tests = count(samples.len(), "single test");
    let said = format!(
        "Saved: added {tests}. Type pooling to see what goes where, and bench for the results."
    );
    Effect::save_all_then(samples.iter().map(alone).collect(), Effect::Say(said))
}
