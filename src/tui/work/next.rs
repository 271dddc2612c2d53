//! `next`: issues a round, with or without waiting for the pools that are open.

use super::confirm::plan_and_save;
use super::{Screen, Work};
use crate::actions::{self, Action, When};
use crate::campaign::{Campaign, Event, Wells};
use crate::model::count_tests;
use crate::model::text::count;
use crate::tui::commands::Arguments;
use crate::tui::effect::{Effect, Reply};
use crate::tui::screens::Bench;

impl Work {
    pub(super) fn next_round(&mut self, mut arguments: Arguments) -> Reply {
        let campaign = self.session.campaign();
        if arguments.keyword("now") {
            return Ok(issue(campaign, Wells::OnANewPlate));
        } else if arguments.keyword("fill") {
            return Ok(issue(campaign, Wells::OnTheLastPlate));
        } else if arguments.remainder().is_some() {
            return Err(arguments.usage());
        }
        if campaign.is_finished() {
            self.screen = Screen::Report;
            let said = if campaign.is_final() && campaign.specimens_owed() > 0 {
                "Nothing can be tested until the new specimens come. The report lists them."
            } else if campaign.is_final() {
                "The campaign is complete. Type export to write the report."
            } else {
                "The calls are held, since a control failed. Void its plate first."
            };
            return Ok(Effect::Say(said.into()));
        }
        let Some(first_open) = campaign
            .evidence()
            .open_tests()
            .next()
            .filter(|_| !campaign.has_an_analyser())
        else {
            return Ok(issue(campaign, Wells::OnANewPlate));
        };
        self.screen = Screen::Bench;
        self.bench = Bench::new(campaign);
        let open = campaign.count_open_tests();
        let has_grown = campaign.population().len() > campaign.start().samples.len();
        if has_grown || campaign.protocol().pool_by.is_the_labs() {
            return Ok(offer_to_go_on(campaign, open));
        }
        Ok(Effect::Say(format!(
            "Round {} still has {open} without a result. To go on anyway, type next now.",
            first_open.pool.round
        )))
    }

    /// Tubes that need no plate wait for none. Returns what there is to add to the last entry's message.
    pub(super) fn issue_due_retests(&mut self) -> String {
        let campaign = self.campaign();
        let Some(entry) = campaign.log().last().filter(|_| campaign.has_an_analyser()) else {
            return String::new();
        };
        let was_typed = match &entry.event {
            Event::Recorded(results) => results.source.is_none(),
            Event::Corrected { .. }
            | Event::Voided { .. }
            | Event::Withdrawn { .. }
            | Event::SamplesAdded(_) => false,
            _ => return String::new(),
        };
        if !campaign.failed_controls().is_empty() {
            return String::new();
        }
        match actions::perform(
            &mut self.session,
            &Action::Next(When::Now(Wells::OnANewPlate)),
        ) {
            Ok(done) if done.saved => self.show_the_retests(was_typed),
            Ok(_) => String::new(),
            Err(_) => " Its retests could not be issued: type next.".into(),
        }
    }

    /// The highlight stays put while results are being typed down the list.
    fn show_the_retests(&mut self, was_typed: bool) -> String {
        self.refresh();
        let campaign = self.session.campaign();
        let Some(entry) = campaign.log().last() else {
            return String::new();
        };
        if !was_typed {
            self.bench = Bench::new(campaign);
        }
        let tubes = count(entry.event.pools_issued().len(), "more tube");
        self.go_on_to(self.screen.after(&entry.event, campaign));
        format!(" Now run {tubes}.")
    }
}

fn issue(campaign: &Campaign, wells: Wells) -> Effect {
    let otherwise = "Nothing can be issued until the open pools have their results.";
    plan_and_save(campaign, Action::Next(When::Now(wells)), otherwise)
}

/// For a campaign that tubes have joined, or whose results come pool by pool, where waiting may hold up the others.
fn offer_to_go_on(campaign: &Campaign, open: String) -> Effect {
    let campaign = campaign.clone();
    Effect::spawn("Planning the next round", move |_| {
        let waiting = format!("There is no result yet for {open}.");
        let Some(round) = Action::Next(When::Now(Wells::OnANewPlate)).prepare(&campaign)? else {
            return Ok(Effect::Say(waiting));
        };
        let pools = count_tests(round.event.pools_issued());
        let plate = campaign.last_plate();
        let mut choices = vec![(
            "Enter the results first, so that their retests share the plate".into(),
            Effect::Nothing,
        )];
        choices.push((
            format!("Go on now, with {pools} on a new plate"),
            Effect::save(round),
        ));
        if campaign.awaits_its_run(plate) {
            let label =
                format!("Plate {plate} has NOT been run yet: put {pools} in its free wells");
            choices.push((label, issue(&campaign, Wells::OnTheLastPlate)));
        }
        Ok(Effect::pick(
            "Wait for the open pools?",
            vec![waiting],
            choices,
        ))
    })
}
