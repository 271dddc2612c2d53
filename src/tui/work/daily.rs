//! The commands of every round: `rest negative`, `controls passed` and `undo`.

use super::{Work, gate};
use crate::actions::Action;
use crate::campaign::{Campaign, ControlReading, Event, VoidScope};
use crate::evidence::Test;
use crate::import::{Typed, read_outcome};
use crate::model::text::{count, some_of};
use crate::model::{Outcome, PoolId};
use crate::tui::commands::Arguments;
use crate::tui::effect::{Effect, Reply};
use crate::tui::not_done::NotDone;

/// A few lines, so that the pools to be recorded still start on the first page.
const MOST_POSITIVES_NAMED: usize = 40;
/// Enough for every well of a 384-well plate.
const MOST_NEGATIVES_NAMED: usize = 400;

impl Work {
    /// The pools are fixed when the question is asked, so `yes` covers only those it counted.
    pub(super) fn rest_negative(&self, arguments: Arguments) -> Reply {
        if !matches!(
            read_outcome(arguments.text()?, self.campaign().settings()),
            Ok(Outcome::Negative)
        ) {
            return Err(arguments.usage());
        }
        let campaign = self.campaign();
        let number = self.highlighted()?.pool.place.plate;
        let plate = VoidScope::Plate(number);
        let open: Vec<PoolId> = campaign
            .evidence()
            .open_tests()
            .filter(|test| plate.holds(test) && !campaign.is_being_filled(test))
            .map(|test| test.pool.id)
            .collect();
        if open.is_empty() {
            return Err(NotDone::NothingOpen(plate));
        }
        let controls = campaign.controls_awaited(number);
        let run = campaign.run_in_words(plate);
        let mut title = format!(
            "Record {} of {run} as negative?",
            count(
                open.len(),
                if open
                    .iter()
                    .all(|&pool| campaign.test(pool).is_ok_and(Test::is_own_test))
                {
                    "open test"
                } else {
                    "open pool"
                }
            )
        );
        let mut text = Vec::new();
        if !controls.is_empty() {
            title.insert_str(0, "Controls passed? ");
            text.push(format!(
                "Look at the controls. Yes records that {}.",
                some_of(&controls, usize::MAX)
            ));
            text.push("If one failed, type no, then its result, such as NC pos.".into());
            text.push(String::new());
        }
        text.push(format!(
            "Positive on {run} so far: {}. Enter all others that are not negative first.",
            positive_pools(campaign, plate)
        ));
        text.push(String::new());
        text.push(format!(
            "To be negative: {}.",
            some_of(&open, MOST_NEGATIVES_NAMED)
        ));

        let mut results = as_they_should_read(&controls);
        results.extend(
            open.into_iter()
                .map(|pool| Typed::Pool(pool.into(), Outcome::Negative.into())),
        );
        Ok(Effect::question(
            title,
            text,
            gate::submit(campaign, &results)?,
        ))
    }

    pub(super) fn controls_passed(&self, mut arguments: Arguments) -> Reply {
        if !arguments.keyword("passed") || arguments.remainder().is_some() {
            return Err(arguments.usage());
        }
        let plate = self.highlighted()?.pool.place.plate;
        let controls = self.campaign().controls_awaited(plate);
        if controls.is_empty() {
            return Err(NotDone::NoControlAwaited(plate));
        }
        gate::submit(self.campaign(), &as_they_should_read(&controls))
    }

    pub(super) fn undo(&self) -> Reply {
        let entry = self.session.undoable()?;
        let number = entry.number;
        let undo = Effect::save(Action::Undo(Some(number)));
        let campaign = self.campaign();
        let mut warnings = Vec::new();
        if campaign.has_released() && !entry.event.fills_a_pool() {
            let changes = campaign.changes_if(&Event::Undone { entry: number })?;
            warnings.extend(campaign.recall_warning(&changes));
        }
        let mut since = campaign.log().iter().skip(number);
        if since.any(|later| matches!(later.event, Event::Released { .. })) {
            warnings.push("A release cannot be undone. This entry came before it.".into());
        }
        if number > self.opened_at && warnings.is_empty() {
            return Ok(undo);
        }
        // An entry from before this terminal opened may be forgotten, or a colleague's.
        let mut text = vec![self.when_and_what(entry)];
        text.extend(warnings);
        Ok(Effect::question("Undo this earlier entry?", text, undo))
    }
}

fn as_they_should_read(controls: &[ControlReading]) -> Vec<Typed> {
    let mut results = Vec::new();
    for control in controls {
        results.push(Typed::Control {
            plate: control.plate,
            name: control.well.map(String::from).unwrap_or_default(),
            answer: control.kind.expected().into(),
        });
    }
    results
}

fn positive_pools(campaign: &Campaign, plate: VoidScope) -> String {
    let tests = campaign.evidence().tests();
    let positives = tests
        .iter()
        .filter(|test| plate.holds(test) && test.reading() == Some(true))
        .map(|test| test.pool.id);
    let named = some_of(positives, MOST_POSITIVES_NAMED);
    if named.is_empty() {
        "none".into()
    } else {
        named
    }
}
