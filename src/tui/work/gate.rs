//! The questions before results that fail a check are saved.

use std::sync::Arc;

use crate::actions::{Action, Doubt, Operation, Results};
use crate::campaign::{
    Campaign, ControlReading, Problem, Reason, Refusal, Remedy, Rulings, VoidScope,
};
use crate::import::Typed;
use crate::model::Check;
use crate::model::text::sentence;
use crate::results::CheckedRun;
use crate::tui::dialog::Dialog;
use crate::tui::effect::{Effect, Reply};

const WENT_IN: &str = "they went in without a scan";

/// Saves typed results at once, unless a check fails.
pub(super) fn submit(campaign: &Campaign, results: &[Typed]) -> Reply {
    let preview = Arc::new(CheckedRun::of_typed(
        results,
        campaign,
        campaign.settings(),
    )?);
    campaign.what_is_new(&preview.results)?;
    let stops = stops_besides_scans(campaign, &preview);
    if stops.is_empty() {
        return Ok(match campaign.failure_retyped_by(&preview.results) {
            Some(failure) => ask_why_it_passes(campaign, preview, failure),
            None => save_or_ask_about_scans(campaign, preview, Rulings::default()),
        });
    }
    if let Some(stop) = stops.iter().find(|stop| stop.check == Check::Unreadable) {
        return Err(Refusal::Because(stop.message.clone()).into());
    }
    stop(campaign, preview, Vec::new(), |_| None)
}

/// This frees the plate's calls, so the report must say why.
fn ask_why_it_passes(
    campaign: &Campaign,
    preview: Arc<CheckedRun>,
    failure: ControlReading,
) -> Effect {
    let text = [
        sentence(&Doubt::ControlRetyped(failure).to_string()),
        String::new(),
        "If the first entry was wrong, type accept and your reason, such as: accept I misread the well. The report shows both entries.".into(),
        "If the control really failed, type no, and void the run.".into(),
    ];
    let campaign = campaign.clone();
    let read = move |line: &str| {
        let rulings = Rulings {
            retyped: Some(reason_to_accept(line)?),
            ..Rulings::default()
        };
        Some(Ok(save_or_ask_about_scans(
            &campaign,
            preview.clone(),
            rulings,
        )))
    };
    let question = Dialog::page("Why does this control pass now?", text).yes_or_no(None, None);
    Effect::Show(question.or_in_words("no, or accept and a reason", read))
}

/// For a line such as `accept its clock is wrong`.
fn reason_to_accept(line: &str) -> Option<Reason> {
    let (word, reason) = line.split_once(' ')?;
    reason
        .parse()
        .ok()
        .filter(|_| word.eq_ignore_ascii_case("accept"))
}

/// Unscanned tubes get a question of their own, after any other.
pub(super) fn stops_besides_scans(campaign: &Campaign, preview: &CheckedRun) -> Vec<Problem> {
    let mut stops = campaign.stops(&preview.problems, &Rulings::default());
    stops.retain(|problem| problem.check != Check::Unscanned);
    stops
}

pub(super) fn save_or_ask_about_scans(
    campaign: &Campaign,
    preview: Arc<CheckedRun>,
    rulings: Rulings,
) -> Effect {
    let stops = campaign.stops(&preview.problems, &rulings);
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
    let (yes, no) = (save(preview.clone(), went_in), save(preview, left_out));
    Effect::Show(
        Dialog::page("Did the unscanned tubes go in?", text).yes_or_no(Some(yes), Some(no)),
    )
}

fn save(preview: Arc<CheckedRun>, rulings: Rulings) -> Effect {
    Effect::save(Action::Record(Results::new(preview, rulings)))
}

/// Says what is wrong and what to do, above the `details`. `read_again` is for an import, and reads it as a remedy says.
pub(super) fn stop(
    campaign: &Campaign,
    preview: Arc<CheckedRun>,
    details: Vec<String>,
    read_again: impl FnOnce(&Remedy) -> Option<Effect>,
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
        yes = read_again(&Remedy::ReadTurnedRound);
    } else if remedies.contains(&&Remedy::ReadAsReruns) {
        title = "Is this the rerun?".into();
        text.push("If the plate was run again under its old labels, type yes to see its results read that way.".into());
        yes = read_again(&Remedy::ReadAsReruns);
    } else if let Some((plate, why)) = plate_to_void(&stops)
        && remedies.contains(&&Remedy::VoidPlate(plate))
    {
        title = format!("Void {}?", campaign.run_in_words(VoidScope::Plate(plate)));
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
    let can_be_overruled = (is_only_controls || !preview.readings().is_empty())
        && stops.iter().all(|stop| stop.can_be_overruled);
    if can_be_overruled {
        text.push(
            "To record what could be read, type accept and your reason. The report shows both."
                .into(),
        );
    }
    text.push(String::new());
    text.extend(details);
    let prompt = match (&yes, can_be_overruled) {
        (None, false) => return Ok(Effect::page(title, text)),
        (Some(_), false) => None,
        (Some(_), true) => Some("yes, no, or accept and a reason"),
        (None, true) => Some("no, or accept and a reason"),
    };
    let mut question = Dialog::page(title, text).yes_or_no(yes, no);
    if let Some(prompt) = prompt {
        let campaign = campaign.clone();
        question = question.or_in_words(prompt, move |line| {
            overrule(&campaign, &preview, &stops, line).map(Ok)
        });
    }
    Ok(Effect::Show(question))
}

fn plate_to_void(stops: &[Problem]) -> Option<(u32, &str)> {
    stops.iter().find_map(|problem| match problem.remedy {
        Remedy::VoidPlate(plate) => Some((plate, problem.message.as_str())),
        _ => None,
    })
}

fn void(campaign: &Campaign, plate: u32, why: &str) -> Reply {
    let void = Action::Amend(Operation::Void {
        run: VoidScope::Plate(plate),
        reason: why.parse()?,
    });
    match void.prepare(campaign)? {
        Some(prepared) if campaign.changes_if(&prepared.event)?.is_empty() => {
            Ok(Effect::save(prepared))
        }
        _ => super::confirm::ask(
            campaign,
            "This takes calls back. Void it?",
            Vec::new(),
            void,
        ),
    }
}

fn overrule(
    campaign: &Campaign,
    run: &Arc<CheckedRun>,
    stops: &[Problem],
    line: &str,
) -> Option<Effect> {
    let reason = reason_to_accept(line)?;
    let mut rulings = Rulings {
        retyped: Some(reason.clone()),
        ..Rulings::default()
    };
    for stop in stops {
        rulings.accepted.insert(stop.check, reason.clone());
    }
    Some(save_or_ask_about_scans(campaign, run.clone(), rulings))
}

/// `None` for a remedy that the question itself offers.
fn advice(remedy: &Remedy) -> Option<String> {
    match remedy {
        Remedy::ReadTurnedRound
        | Remedy::ReadAsReruns
        | Remedy::VoidPlate(_)
        | Remedy::AccountForTubes => None,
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
