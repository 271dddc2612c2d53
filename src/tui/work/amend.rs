//! The commands for when things go wrong. Those that change calls show which, and ask first.

use super::confirm;
use crate::campaign::{Campaign, Event, Reason, Refusal, Run};
use crate::import::{OneSample, checks, read_answer, read_outcome};
use crate::model::text::{UNCHANGED, number_in};
use crate::model::{Answer, Outcome, PoolId, StatedPrior};
use crate::settings::Settings;
use crate::tui::commands::Arguments;
use crate::tui::effect::{Effect, Reply};
use crate::tui::not_done::NotDone;

pub(super) fn correct(campaign: &Campaign, mut arguments: Arguments) -> Reply {
    let pool = arguments.word()?.parse()?;
    let answer = corrected_answer(campaign.settings(), &mut arguments)?;
    let event = checks::correct(campaign, pool, answer, reason(arguments)?)?;
    confirm::ask(campaign, "Save this correction?", event)
}

/// The reason follows, so a word that is meant as more of the result must not pass for its start.
fn corrected_answer(settings: &Settings, arguments: &mut Arguments) -> Result<Answer, NotDone> {
    let targets = &settings.protocol.targets;
    let result = match arguments.longest(|words| read_outcome(words, settings).is_ok()) {
        Some(outcome) => outcome,
        None => arguments.word()?,
    };
    let mut answer = read_answer(result, settings)?;
    answer.outcomes = targets.fit(answer.outcomes)?;
    if let Some(word) = arguments.optional(|word| targets.find(word).map(|_| word)) {
        return Err(NotDone::TargetOutOfPlace {
            word: word.to_owned(),
            example: targets.example(),
        });
    }
    let names_targets = targets.are_several() && read_outcome(result, settings).is_err();
    // A reason may well start with "failed".
    let mut ahead = *arguments;
    let next = ahead.longest(|words| {
        Outcome::parse(words).is_ok()
            || read_outcome(words, settings).is_ok_and(|outcome| outcome.reading().is_some())
    });
    if names_targets && let Some(Ok(outcome)) = next.map(|words| read_outcome(words, settings)) {
        return Err(NotDone::OutcomeOutOfPlace {
            outcome,
            example: targets.example(),
        });
    }
    if let Some(ct) = arguments.optional(|word| Some(word).filter(|word| is_meant_as_a_ct(word))) {
        answer.add_lone_ct(targets, ct)?;
    }
    Ok(answer)
}

/// A reason may start with a small count, as in "2 tubes swapped".
fn is_meant_as_a_ct(word: &str) -> bool {
    number_in(word).is_some()
        && word
            .parse::<u32>()
            .ok()
            .is_none_or(|whole| (10..=60).contains(&whole))
}

pub(super) fn void(campaign: &Campaign, mut arguments: Arguments) -> Reply {
    let run = match (arguments.named("plate")?, arguments.named("round")?) {
        (Some(plate), None) => Run::Plate(plate),
        (None, Some(round)) => Run::Round(round),
        _ => return Err(arguments.usage()),
    };
    let event = campaign.void(run, reason(arguments)?)?;
    confirm::ask(campaign, &format!("Void {run}?"), event)
}

pub(super) fn cancel(campaign: &Campaign, mut arguments: Arguments) -> Reply {
    let all_unneeded = arguments.keyword("unneeded");
    let mut pools: Vec<PoolId> = Vec::new();
    while let Some(name) = arguments.optional(|word| word.parse().ok()) {
        pools.push(campaign.pool_named(name)?);
    }
    if all_unneeded {
        pools.extend(campaign.unneeded_pools());
    } else if pools.is_empty() {
        return Err(arguments.usage());
    }
    let why = if all_unneeded && arguments.remainder().is_none() {
        "no longer needed".parse()?
    } else {
        reason(arguments)?
    };
    let event = campaign.cancel(pools, why)?;
    confirm::ask(campaign, "Cancel, as never run?", event)
}

pub(super) fn remake(campaign: &Campaign, mut arguments: Arguments) -> Reply {
    let pool = campaign.pool_named(arguments.word()?.parse()?)?;
    let why = arguments.remainder().unwrap_or("it was spoilt").parse()?;
    let event = campaign.remake(pool, why)?;
    let preface = vec![format!(
        "{pool} takes no result. Its tubes go into a new pool, in a free well."
    )];
    confirm::ask_with_preface(campaign, "Make this pool again?", preface, event)
}

pub(super) fn withdraw(campaign: &Campaign, mut arguments: Arguments) -> Reply {
    let id = arguments.word()?;
    let event = campaign.withdraw(id, reason(arguments)?)?;
    confirm::ask(campaign, "Withdraw this sample?", event)
}

pub(super) fn add_pool(mut arguments: Arguments) -> Effect {
    let mut ids = Vec::new();
    while let Some(id) = arguments.next() {
        ids.push(id.to_owned());
    }
    Effect::save(move |session| session.campaign().add_pool(&ids))
}

pub(super) fn note(campaign: &Campaign, mut arguments: Arguments) -> Reply {
    let subject = arguments.word()?;
    let event = campaign.note(subject, reason(arguments)?)?;
    Ok(Effect::save(move |_| Ok(event.clone())))
}

/// As in `add-sample S9 contact rack=R2 position=A1 owner="Hill Farm"`. Any other key is a tag.
pub(super) fn add_sample(campaign: &Campaign, mut arguments: Arguments) -> Reply {
    let mut typed = OneSample {
        id: arguments.word()?.to_owned(),
        ..OneSample::default()
    };
    let words = shlex::split(arguments.text()?).ok_or_else(|| arguments.usage())?;
    let mut words = words.iter().map(String::as_str);
    while let Some(word) = words.next() {
        let (key, value) = match word.split_once('=') {
            Some(pair) => pair,
            None if ["prior", "group", "rack", "position"].contains(&word) => {
                (word, words.next().ok_or_else(|| arguments.usage())?)
            }
            None if word.starts_with(|letter: char| letter.is_ascii_digit() || letter == '.') => {
                ("prior", word)
            }
            None if typed.group.is_none() => ("group", word),
            None => return Err(arguments.usage()),
        };
        match key.to_ascii_lowercase().as_str() {
            "prior" | "rate" => typed.prior.overrule_with(&value.parse()?),
            _ if campaign.targets().find(key).is_some() => {
                typed
                    .prior
                    .overrule_with(&StatedPrior::of_target(key.parse()?, value.parse()?));
            }
            "group" => typed.group = Some(value.to_owned()),
            "rack" => typed.rack = Some(value.to_owned()),
            "position" | "well" => typed.position = Some(value.parse()?),
            "test_alone" => typed.test_alone = !matches!(value, "no" | "false"),
            _ => typed.tags.extend([(key.to_owned(), value.to_owned())]),
        }
    }
    let sample = typed.joining(campaign)?;
    Ok(replan(campaign, move |campaign| {
        campaign.add_samples(vec![sample]).map(Some)
    }))
}

pub(super) fn set(campaign: &Campaign, arguments: Arguments) -> Reply {
    let changes = arguments.setting()?;
    Ok(replan(campaign, move |campaign| {
        campaign.change_settings(changes)
    }))
}

fn reason(arguments: Arguments) -> Result<Reason, NotDone> {
    Ok(arguments.text()?.parse()?)
}

/// For operations that choose the method again, which can take a while.
fn replan(
    campaign: &Campaign,
    operation: impl FnOnce(&Campaign) -> Result<Option<Event>, Refusal> + Send + 'static,
) -> Effect {
    let campaign = campaign.clone();
    Effect::spawn("Planning", move |_| match operation(&campaign)? {
        Some(event) => Ok(Effect::save_prepared(event, &campaign)),
        None => Ok(Effect::Say(UNCHANGED.into())),
    })
}
