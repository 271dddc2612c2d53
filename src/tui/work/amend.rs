//! The commands for when things go wrong. Those that change calls show which, and ask first.

use super::Work;
use crate::campaign::{Campaign, Event, Reason, Run};
use crate::model::text::{UNCHANGED, count};
use crate::model::{Invalid, Outcome, Sample};
use crate::tui::app::Reply;
use crate::tui::commands::{Arguments, Verb};
use crate::tui::dialog::Dialog;
use crate::tui::effects::Effect;

const MOST_CHANGES_LISTED: usize = 500;

impl Work {
    pub(super) fn amend(&self, verb: Verb, mut arguments: Arguments) -> Reply {
        let campaign = self.campaign();
        let reason = |arguments: Arguments| arguments.text()?.parse::<Reason>();
        match verb {
            Verb::Correct => {
                let (pool, outcome) = (
                    arguments.word()?.parse()?,
                    Outcome::parse(arguments.word()?)?,
                );
                ask(
                    campaign,
                    "Save this correction?",
                    campaign.correct(pool, outcome, reason(arguments)?)?,
                )
            }
            Verb::Void => {
                let plate = arguments.named("plate")?.map(Run::Plate);
                let run = plate
                    .or(arguments.named("round")?.map(Run::Round))
                    .ok_or_else(|| arguments.usage())?;
                ask(
                    campaign,
                    &format!("Void {run}?"),
                    campaign.void(run, reason(arguments)?)?,
                )
            }
            Verb::Cancel => {
                let unneeded = arguments.optional(|word| {
                    word.eq_ignore_ascii_case("unneeded")
                        .then(|| campaign.unneeded_pools())
                });
                let reason = |arguments: Arguments| {
                    if unneeded.is_some() && arguments.remainder().is_none() {
                        "no longer needed".parse()
                    } else {
                        reason(arguments)
                    }
                };
                let named: Vec<_> =
                    std::iter::from_fn(|| arguments.optional(|word| word.parse().ok())).collect();
                let pools = unneeded
                    .clone()
                    .or((!named.is_empty()).then_some(named))
                    .ok_or_else(|| arguments.usage())?;
                ask(
                    campaign,
                    "Cancel, as never run?",
                    campaign.cancel(pools, reason(arguments)?)?,
                )
            }
            Verb::Withdraw => ask(
                campaign,
                "Withdraw this sample?",
                campaign.withdraw(arguments.word()?, reason(arguments)?)?,
            ),
            Verb::AddPool => {
                let ids: Vec<String> = std::iter::from_fn(|| arguments.next())
                    .map(Into::into)
                    .collect();
                Ok(Effect::save(move |session| {
                    session.campaign().add_pool(&ids)
                }))
            }
            Verb::Note => {
                let event = campaign.note(arguments.word()?, reason(arguments)?)?;
                Ok(Effect::save(move |_| Ok(event.clone())))
            }
            Verb::AddSample => {
                let sample = Sample::new(
                    arguments.word()?.to_owned().try_into()?,
                    arguments.text()?.parse()?,
                );
                Ok(replan(campaign, move |campaign| {
                    campaign.add_samples(vec![sample]).map(Some)
                }))
            }
            Verb::AddSamples => crate::tui::files::add_samples(self, arguments),
            Verb::Set => {
                let changes = arguments.setting()?;
                Ok(replan(campaign, move |campaign| {
                    campaign.change_settings(changes)
                }))
            }
            _ => Ok(Effect::Nothing),
        }
    }
}

fn ask(campaign: &Campaign, title: &str, event: Event) -> Reply {
    Ok(Effect::Show(question(campaign, title, Vec::new(), event)?))
}

pub(in crate::tui) fn question(
    campaign: &Campaign,
    title: &str,
    mut text: Vec<String>,
    event: Event,
) -> Result<Dialog, Invalid> {
    let changes = campaign.changes_if(&event)?;
    text.push(format!(
        "The log will say: {}.",
        campaign.describe_event(&event)
    ));
    text.extend(
        campaign.is_complete().then(|| {
            "The campaign is finished, so its next report will be marked as amended.".into()
        }),
    );
    text.extend([
        String::new(),
        format!("This changes {}.", count(changes.len(), "call")),
    ]);
    text.extend(
        changes
            .iter()
            .take(MOST_CHANGES_LISTED)
            .map(|change| format!("  {change}")),
    );
    Ok(Dialog::question(
        title,
        text,
        Effect::SavePrepared(event, campaign.log().len()),
    ))
}

/// For operations that choose the method again, which can take a while.
fn replan(
    campaign: &Campaign,
    operation: impl FnOnce(&Campaign) -> Result<Option<Event>, Invalid> + Send + 'static,
) -> Effect {
    let campaign = campaign.clone();
    Effect::spawn("Planning", move |_| {
        let unchanged = || Effect::Say(UNCHANGED.into());
        Ok(operation(&campaign)?.map_or_else(unchanged, |event| {
            Effect::SavePrepared(event, campaign.log().len())
        }))
    })
}
