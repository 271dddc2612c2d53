//! The questions before results that fail a check are saved. The checks are the campaign's.

use crate::campaign::{Campaign, Problem, Reason, Refusal, Remedy, Rulings, Run, Submission};
use crate::model::Check;
use crate::model::text::{printable, sentence};
use crate::tui::dialog::{Answers, Dialog};
use crate::tui::effect::{Effect, Reply};
use crate::tui::not_done::NotDone;

const WENT_IN: &str = "they went in without a scan";

/// Saves typed results at once, unless a check fails.
pub(super) fn submit(campaign: &Campaign, submission: Submission) -> Reply {
    let rulings = Rulings::default();
    match campaign.record(&submission, &rulings) {
        Ok(_) | Err(Refusal::Stopped(_)) => {}
        Err(refusal) => return Err(refusal.into()),
    }
    if stops_besides_scans(campaign, &submission).is_empty() {
        return Ok(save_or_ask_about_scans(campaign, submission, rulings));
    }
    stop(campaign, submission, Vec::new(), None)
}

/// Unscanned tubes get a question of their own, after any other.
pub(super) fn stops_besides_scans(campaign: &Campaign, submission: &Submission) -> Vec<Problem> {
    let mut stops = campaign.stops(submission, &Rulings::default());
    stops.retain(|problem| problem.check != Check::Unscanned);
    stops
}

pub(super) fn save_or_ask_about_scans(
    campaign: &Campaign,
    submission: Submission,
    rulings: Rulings,
) -> Effect {
    let stops = campaign.stops(&submission, &rulings);
    let Some(unscanned) = stops
        .iter()
        .find(|problem| problem.check == Check::Unscanned)
    else {
        return save(submission, rulings);
    };
    let text = [
        sentence(&unscanned.message),
        String::new(),
        "yes  They went in. They are cleared, and the log says that you said so.".into(),
        "no   They did not, or you are not sure. They stay pending, and are".into(),
        "     tested in the next round. The scanned tubes are cleared.".into(),
        String::new(),
        "To make a pool again in a free well, press Esc and type remake POOL.".into(),
    ];
    let mut went_in = rulings.clone();
    went_in.accepted.extend(
        WENT_IN
            .parse()
            .ok()
            .map(|reason| (Check::Unscanned, reason)),
    );
    let left_out = Rulings {
        leaves_out_unscanned: true,
        ..rulings
    };
    let answers = Answers {
        yes: Some(save(submission.clone(), went_in)),
        no: Some(save(submission, left_out)),
        accept: None,
    };
    Effect::Show(Dialog::question(
        "Did the unscanned tubes go in?",
        text,
        answers,
    ))
}

fn save(submission: Submission, rulings: Rulings) -> Effect {
    Effect::save(move |session| session.campaign().record(&submission, &rulings))
}

/// Says what is wrong and what to do, above the `details`. `read_turned_round` is for an import.
pub(super) fn stop(
    campaign: &Campaign,
    submission: Submission,
    details: Vec<String>,
    read_turned_round: Option<Effect>,
) -> Reply {
    let stops = stops_besides_scans(campaign, &submission);
    let remedies = Problem::remedies(&stops);
    let mut text = Vec::new();
    for problem in &stops {
        text.push(format!("STOP: {}", sentence(&problem.message)));
    }
    text.push(String::new());
    text.extend(remedies.iter().filter_map(|remedy| advice(remedy)));

    let mut title = "Not recorded: a check failed".to_owned();
    let mut yes = None;
    if remedies.contains(&&Remedy::ReadTurnedRound) {
        title = "Read the plate as turned round?".into();
        text.push("If it was loaded backwards, type yes to see its results read that way.".into());
        yes = read_turned_round;
    } else if let Some((plate, why)) = plate_to_void(&stops)
        && remedies.contains(&&Remedy::VoidPlate(plate))
    {
        title = format!("Void plate {plate}?");
        text.push(
            "Type yes to void it. Its results do not count, and its pools are run again.".into(),
        );
        yes = Some(void(campaign, plate, why)?);
    }
    let mut no = None;
    if submission.results.source.is_none() && submission.results.readings.is_empty() {
        text.push("Type no to log the failure and decide later. Press Esc if you mistyped.".into());
        no = Some(save(submission.clone(), Rulings::default()));
    }
    let mut accept = None;
    if submission.results.source.is_none() || !submission.results.readings.is_empty() {
        text.push(
            "To record it as it is, type accept and your reason. The report shows both.".into(),
        );
        accept = Some(overruler(campaign.clone(), submission, &stops));
    }
    text.push(String::new());
    text.extend(details);
    if yes.is_none() && accept.is_none() {
        return Ok(Effect::page(title, text));
    }
    let answers = Answers { yes, no, accept };
    Ok(Effect::Show(Dialog::question(title, text, answers)))
}

fn plate_to_void(stops: &[Problem]) -> Option<(u32, &str)> {
    stops.iter().find_map(|problem| match problem.remedy {
        Remedy::VoidPlate(plate) => Some((plate, problem.message.as_str())),
        _ => None,
    })
}

fn void(campaign: &Campaign, plate: u32, why: &str) -> Result<Effect, NotDone> {
    let event = campaign.void(Run::Plate(plate), why.parse()?)?;
    if campaign.changes_if(&event)?.is_empty() {
        return Ok(Effect::save_prepared(event, campaign));
    }
    super::confirm::ask(campaign, "This takes calls back. Void it?", event)
}

fn overruler(
    campaign: Campaign,
    submission: Submission,
    stops: &[Problem],
) -> Box<dyn FnOnce(Reason) -> Effect + Send> {
    let checks: Vec<Check> = stops.iter().map(|problem| problem.check).collect();
    Box::new(move |reason| {
        let mut rulings = Rulings::default();
        for check in checks {
            rulings.accepted.insert(check, reason.clone());
        }
        save_or_ask_about_scans(&campaign, submission, rulings)
    })
}

/// `None` for a remedy that the question itself offers.
fn advice(remedy: &Remedy) -> Option<String> {
    match remedy {
        Remedy::ReadTurnedRound | Remedy::VoidPlate(_) | Remedy::AccountForTubes => None,
        Remedy::IgnoreTasks => Some("Check that this is the right plate.".into()),
        Remedy::NameTheTarget => {
            Some("Name the target as the file does: type no, then set target NAME.".into())
        }
        Remedy::DeclareNoAmplification(value) => Some(format!(
            "If that stands for no amplification, type no, then set no_amplification {}",
            printable(value)
        )),
        Remedy::Other(advice) => Some(advice.to_string()),
    }
}
