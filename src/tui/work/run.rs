//! Which function each command runs while a campaign is under way.

use std::path::{Path, PathBuf};

use super::{Screen, Work, amend, read_files, reports, write_files};
use crate::folder;
use crate::intake::Request;
use crate::tui::commands::{Arguments, Verb};
use crate::tui::effect::{Effect, Reply};
use crate::tui::keep::keep;
use crate::tui::screens::{members_page, results_page};

impl Work {
    pub(in crate::tui) fn run(&mut self, verb: Verb, arguments: Arguments) -> Reply {
        let campaign = self.session.campaign();
        match verb {
            Verb::Bench => Ok(self.show(Screen::Bench, arguments)),
            Verb::Pooling => Ok(self.show(Screen::Pooling, arguments)),
            Verb::Samples => Ok(self.show(Screen::Samples, arguments)),
            Verb::History => Ok(self.show(Screen::History, arguments)),
            Verb::Report => self.show_report(arguments),
            Verb::Members => Ok(members_page(campaign, self.highlighted()?)),

            Verb::Find => self.find(arguments),

            Verb::Next => self.next_round(arguments),
            Verb::Rest => self.rest_negative(arguments),
            Verb::Controls => self.controls_passed(arguments),
            Verb::Undo => match self.pooling.forget_the_last() {
                Some(said) => Ok(Effect::Say(said)),
                None => self.undo(),
            },

            Verb::Import => read_files::import(&self.session, arguments),
            Verb::AddSamples => read_files::add_samples(&self.session, arguments),
            Verb::AddBatch => read_files::add_batch(&self.session, arguments),

            Verb::Worklist => {
                let highlighted = self
                    .bench
                    .current(campaign)
                    .map(|test| test.pool.place.plate);
                // A STOP was about the tube in hand, not the pick list.
                self.pooling.clear_the_sign();
                write_files::worklist(&self.session, arguments, highlighted)
            }
            Verb::Export => reports::export(
                &self.session,
                arguments,
                self.chosen_batch.and(self.batch_in_view()),
            ),
            Verb::Review => self.review(arguments),
            Verb::Release => self.ask_to_release(arguments),
            Verb::Backup => write_files::backup(&self.session, arguments),

            Verb::Keep => Ok(keep(
                arguments.remainder(),
                campaign.changed_settings(),
                campaign.settings(),
                self.session.path(),
            )),
            _ => amend::run(verb, campaign, arguments),
        }
    }

    pub(in crate::tui) fn can_take_scans(&self) -> bool {
        let protocol = self.campaign().protocol();
        protocol.pool_by.is_the_labs()
            && !protocol.pooled_at_collection
            && self.session.path().is_some()
    }

    /// `list` is a sheet to look specimens up in.
    pub(in crate::tui) fn scan_pools(&self, list: Option<PathBuf>) -> Effect {
        let database = self.session.path().unwrap_or(Path::new("")).to_owned();
        let operator = self.session.operator().clone();
        Effect::spawn("Opening", move |_| {
            Request::scan_pools_into(&database, list, &operator).map(Effect::Opened)
        })
    }

    /// In the campaigns beside this one.
    fn find(&self, arguments: Arguments) -> Reply {
        let id = arguments.text()?.to_owned();
        let folder = self.session.path().and_then(Path::parent);
        let folder = folder.unwrap_or(Path::new("")).to_owned();
        let operator = self.session.operator().clone();
        Ok(Effect::spawn("Looking", move |_| {
            let search = folder::find(&id, &folder, &operator)?;
            Ok(results_page(&id, search, None))
        }))
    }

    fn show_report(&mut self, arguments: Arguments) -> Reply {
        let named = arguments
            .remainder()
            .map(|name| self.campaign().batch_named(name));
        self.chosen_batch = named.transpose()?;
        Ok(self.show(Screen::Report, Arguments::none(Verb::Report)))
    }

    /// Only `samples` takes an argument, which is the text to search for.
    fn show(&mut self, screen: Screen, arguments: Arguments) -> Effect {
        if screen != self.screen && matches!(self.screen, Screen::Bench | Screen::Pooling) {
            self.came_from = Some(self.screen);
        }
        self.screen = screen;
        let said = match arguments.remainder() {
            Some(text) => self.samples.search(self.session.campaign(), text),
            None => String::new(),
        };
        self.refresh();
        Effect::Say(said)
    }
}
