//! The questions before results that fail a check are saved.

use std::sync::Arc;

use crate::campaign::{Campaign, Problem, Reason, Refusal, Remedy, Rulings, Run};
use crate::import::Typed;
use crate::import::checks::Preview;
use crate::model::Check;
use crate::model::text::sentence;
use crate::tui::dialog::{Answers, Dialog};
use crate::tui::effect::{Effect, Reply};
use crate::tui::not_done::NotDone;

const WENT_IN: &str = "they went in without a scan";

/// Saves typed results at once, unless a check fails.
pub(super) fn submit(campaign: &Campaign, results: &[Typed]) -> Reply {
    let preview = Arc::new(Preview::of_typed(results, campaign, campaign.settings())?);
    let rulings = Rulings::default();
    match preview.record(campaign, &rulings) {
        Ok(_) | Err(Refusal::Stopped(_)) => {}
        Err(refusal) => return Err(refusal.into()),
    }
    let stops = stops_besides_scans(campaign, &preview);
    if stops.is_empty() {
        return Ok(save_or_ask_about_scans(campaign, preview, rulings));
    }
    if let Some(stop) = stops.iter().find(|stop| stop.check == Check::Unreadable) {
        return Err(Refusal::NotRead(stop.message.clone()).into());
    }
    stop(campaign, preview, Vec::new(), None)
}

/// Unscanned tubes get a question of their own, after any other.
pub(super) fn stops_besides_scans(campaign: &Campaign, preview: &Preview) -> Vec<Problem> {
    let mut stops = campaign.stops(&preview.submission(campaign), &Rulings::default());
    stops.retain(|problem| problem.check != Check::Unscanned);
    stops
}

pub(super) fn save_or_ask_about_scans(
    campaign: &Campaign,
    preview: Arc<Preview>,
    rulings: Rulings,
) -> Effect {
    let stops = campaign.stops(&preview.submission(campaign), &rulings);
    let Some(unscanned) = stops
        .iter()
        .find(|problem| problem.check == Check::Unscanned)
    else {
        return save(preview, rulings);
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
        yes: Some(save(preview.clone(), went_in)),
        no: Some(save(preview, left_out)),
        accept: None,
    };
    Effect::Show(Dialog::question(
        "Did the unscanned tubes go in?",
        text,
        answers,
    ))
}

fn save(preview: Arc<Preview>, rulings: Rulings) -> Effect {
    Effect::save(move |session| preview.record(session.campaign(), &rulings))
}

/// Says what is wrong and what to do, above the `details`. `read_turned_round` is for an import.
pub(super) fn stop(
    campaign: &Campaign,
    preview: Arc<Preview>,
    details: Vec<String>,
    read_turned_round: Option<Effect>,
) -> Reply {
    let stops = stops_besides_scans(campaign, &preview);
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
    let has_only_failed = stops.iter().all(Problem::is_a_failed_control);
    let is_only_controls = preview.is_typed() && preview.readings().is_empty() && has_only_failed;
    if is_only_controls {
        text.push("Type no to log the failure and decide later. Press Esc if you mistyped.".into());
        no = Some(save(preview.clone(), Rulings::default()));
    }
    let mut accept = None;
    if (is_only_controls || !preview.readings().is_empty())
        && stops.iter().all(|stop| stop.can_be_overruled)
    {
        text.push(
            "To record what could be read, type accept and your reason. The report shows both."
                .into(),
        );
        accept = Some(overruler(campaign.clone(), preview, &stops));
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
    preview: Arc<Preview>,
    stops: &[Problem],
) -> Box<dyn FnOnce(Reason) -> Effect + Send> {
    let checks: Vec<Check> = stops.iter().map(|problem| problem.check).collect();
    Box::new(move |reason| {
        let mut rulings = Rulings::default();
        for check in checks {
            rulings.accepted.insert(check, reason.clone());
        }
        save_or_ask_about_scans(&campaign, preview, rulings)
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
        Remedy::DeclareNoAmplification(_)
        | Remedy::DeclareWord(_)
        | Remedy::DeclareColumn(_)
        | Remedy::OwnLayout => {
            Some("Look at the run, or import it again to answer the question about it.".into())
        }
        Remedy::Other(advice) => Some(advice.to_string()),
    }
}
