//! The commands for when things go wrong. Those that change calls show which, and ask first.

use super::confirm::{ask, plan_and_save};
use crate::actions::{Action, Correction, Doubt, Operation};
use crate::campaign::{Campaign, Reason, VoidScope};
use crate::import::{OneSample, is_marked_rejected, read_answer, read_outcome};
use crate::model::text::{UNCHANGED, number_in, some_of};
use crate::model::{Call, Outcome, Sample, WellResult};
use crate::settings::Settings;
use crate::tui::commands::{Arguments, Verb};
use crate::tui::dialog::Dialog;
use crate::tui::effect::{Effect, Reply};
use crate::tui::not_done::NotDone;

/// Any other command belongs to the app or to another stage, and does nothing here.
pub(super) fn run(verb: Verb, campaign: &Campaign, arguments: Arguments) -> Reply {
    match verb {
        Verb::Correct => correct(campaign, arguments),
        Verb::Void => void(campaign, arguments),
        Verb::Cancel => cancel(campaign, arguments),
        Verb::Withdraw => withdraw(campaign, arguments),
        Verb::Rename => rename(campaign, arguments),
        Verb::Urgent => urgent(campaign, arguments),
        Verb::Remake => remake(campaign, arguments),
        Verb::AddPool => Ok(add_pool(arguments)),
        Verb::Label => label(arguments),
        Verb::AddSample => add_sample(campaign, arguments),
        Verb::Note => note(arguments),
        Verb::Set => set(campaign, arguments),
        _ => Ok(Effect::Nothing),
    }
}

fn correct(campaign: &Campaign, mut arguments: Arguments) -> Reply {
    let pool = campaign.answered_test_named(arguments.word()?)?;
    let answer = corrected_answer(campaign.settings(), &mut arguments)?;
    let reason = reason(arguments)?;
    let correction = Action::Correct(Correction {
        pool,
        answer,
        reason,
    });
    ask(campaign, "Save this correction?", Vec::new(), correction)
}

/// The reason follows, so a word that is meant as more of the result must not pass for its start.
fn corrected_answer(settings: &Settings, arguments: &mut Arguments) -> Result<WellResult, NotDone> {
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

fn void(campaign: &Campaign, mut arguments: Arguments) -> Reply {
    let run = match (
        arguments.named("plate")?.or(arguments.named("run")?),
        arguments.named("round")?,
    ) {
        (Some(plate), None) => VoidScope::Plate(plate),
        (None, Some(round)) => VoidScope::Round(round),
        _ => return Err(arguments.usage()),
    };
    let reason = reason(arguments)?;
    ask(
        campaign,
        &format!("Void {}?", campaign.run_in_words(run)),
        Vec::new(),
        Operation::Void { run, reason },
    )
}

fn cancel(campaign: &Campaign, mut arguments: Arguments) -> Reply {
    let unneeded = arguments.keyword("unneeded");
    let mut pools = Vec::new();
    while let Some(name) = arguments.optional(|word| campaign.pool_name(word).ok().map(|_| word)) {
        pools.push(name.to_owned());
    }
    if pools.is_empty() && !unneeded {
        return Err(arguments.usage());
    }
    let reason = if unneeded && arguments.remainder().is_none() {
        "no longer needed".parse()?
    } else {
        reason(arguments)?
    };
    ask(
        campaign,
        "Cancel, as never run?",
        Vec::new(),
        Operation::Cancel {
            pools,
            unneeded,
            reason,
        },
    )
}

fn remake(campaign: &Campaign, mut arguments: Arguments) -> Reply {
    let pool = arguments.word()?.to_owned();
    let reason = arguments.remainder().unwrap_or("it was spoilt").parse()?;
    let preface = vec![format!(
        "{} takes no result. Its tubes go into a new pool.",
        campaign.pool_called(&pool)?
    )];
    ask(
        campaign,
        "Make this pool again?",
        preface,
        Operation::Remake { pool, reason },
    )
}

fn withdraw(campaign: &Campaign, mut arguments: Arguments) -> Reply {
    let mut retracts = arguments.keyword("--retract");
    let sample = arguments.word()?.to_owned();
    retracts |= arguments.keyword("retract") || arguments.keyword("--retract");
    let reason = reason(arguments)?;
    let withdrawal = Action::Amend(Operation::Withdraw {
        sample,
        reason,
        retracts,
    });
    let mut preface = Vec::new();
    if let Some(Doubt::CallStands { id, call }) = withdrawal.doubt(campaign) {
        preface.push(format!("{id} is {call}, and that call STANDS. If it is from the wrong patient, type no, and then: withdraw {id} retract REASON"));
    }
    ask(campaign, "Withdraw this sample?", preface, withdrawal)
}

fn rename(campaign: &Campaign, mut arguments: Arguments) -> Reply {
    let (sample, id) = (arguments.word()?.to_owned(), arguments.word()?.to_owned());
    let reason = reason(arguments)?;
    let has_gone_out = campaign
        .handed_over(campaign.sample_named(&sample)?)
        .iter()
        .any(|&call| call != Call::Pending);
    let preface = has_gone_out.then(|| "Its call has been released. The next release recalls the wrong id, and gives the call under the true one.".to_owned());
    ask(
        campaign,
        "Correct this id?",
        Vec::from_iter(preface),
        Operation::Rename { sample, id, reason },
    )
}

/// An id that has its call may be back on a new specimen, and only the technician can know.
fn urgent(campaign: &Campaign, arguments: Arguments) -> Reply {
    let name = arguments.remainder().ok_or(NotDone::NoUrgentTube)?;
    let urgent = |is_new| {
        Action::Amend(Operation::Urgent {
            id: name.to_owned(),
            is_new,
        })
    };
    let Some(Doubt::HasItsCall { id, call }) = urgent(false).doubt(campaign) else {
        return Ok(Effect::save(urgent(false)));
    };
    let choices = vec![
        (
            "A NEW specimen under the same id".into(),
            Effect::save(urgent(true)),
        ),
        (
            "The same tube, to be tested again".into(),
            Effect::save(urgent(false)),
        ),
    ];
    Ok(Effect::pick(
        "Which tube is urgent?",
        vec![format!("{id} is {call} already.")],
        choices,
    ))
}

fn add_pool(mut arguments: Arguments) -> Effect {
    let mut samples = Vec::new();
    while let Some(id) = arguments.next() {
        samples.push(id.to_owned());
    }
    Effect::save(Operation::AddPool {
        samples,
        barcode: None,
    })
}

fn label(mut arguments: Arguments) -> Reply {
    let pool = arguments.word()?.to_owned();
    let barcode = arguments.text()?.parse()?;
    Ok(Effect::save(Operation::Label { pool, barcode }))
}

fn note(mut arguments: Arguments) -> Reply {
    let subject = match arguments.named::<u32>("plate")? {
        Some(plate) => format!("plate {plate}"),
        None => arguments.word()?.to_owned(),
    };
    let text = arguments.text()?.parse()?;
    Ok(Effect::save(Operation::Note { subject, text }))
}

/// As in `add-sample S9 contact rack=R2 position=A1 owner="Hill Farm"`. Any other key is a tag.
fn add_sample(campaign: &Campaign, mut arguments: Arguments) -> Reply {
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
        typed.set(key, value, campaign.targets())?;
    }
    Ok(plan_and_save(
        campaign,
        Operation::AddSample(typed),
        UNCHANGED,
    ))
}

fn set(campaign: &Campaign, arguments: Arguments) -> Reply {
    Ok(plan_and_save(
        campaign,
        Operation::Set(arguments.setting()?),
        UNCHANGED,
    ))
}

fn reason(arguments: Arguments) -> Result<Reason, NotDone> {
    let text = arguments
        .text()
        .map_err(|usage| NotDone::NoReason(usage.into()))?;
    Ok(text.parse()?)
}

/// Of the `latest` samples. A tube that is withdrawn stays in the report, with the reason.
pub(super) fn ask_about_rejected(campaign: &Campaign, latest: usize) -> Option<Dialog<Effect>> {
    let samples = campaign.population().samples();
    let rejected = samples[samples.len() - latest..]
        .iter()
        .filter(|sample| is_marked_rejected(sample));
    let reason: Reason = "its sheet marks it as rejected".parse().ok()?;
    let withdraw = |sample: &Sample| Operation::Withdraw {
        sample: sample.id.as_str().into(),
        reason: reason.clone(),
        retracts: false,
    };
    let withdrawals: Vec<Operation> = rejected.clone().map(withdraw).collect();
    withdrawals.first()?;
    let text = [
        format!(
            "The sheet marks these as rejected or cancelled: {}.",
            some_of(rejected.map(|sample| &sample.id), 40)
        ),
        String::new(),
        "yes  Withdraw them. They go into no pool.".into(),
        "no   Test them with the others.".into(),
    ];
    let no = Effect::Say("They are tested with the others.".into());
    Some(
        Dialog::page("Leave out the rejected tubes?", text)
            .yes_or_no(Some(Effect::save_all(withdrawals)), Some(no)),
    )
}
