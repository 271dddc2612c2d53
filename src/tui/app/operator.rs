//! Who is working. Labs share logins, so a login's name is only a guess.

use super::{App, Stage};
use crate::campaign::Operator;

use crate::tui::commands::Command;
use crate::tui::dialog::Dialog;
use crate::tui::effect::{Effect, Reply};
use crate::tui::not_done::NotDone;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Identity {
    Known,
    /// From the login.
    Guessed,
    /// Nothing but a name is taken until it is known.
    Asked,
}

impl App {
    pub(in crate::tui) fn doubt_the_operator(&mut self) {
        self.identity = Identity::Guessed;
        self.ask_who_is_working();
    }

    /// If the campaign was last worked by somebody else, and no other page is open.
    pub(super) fn ask_who_is_working(&mut self) {
        let Stage::Work(work) = &self.stage else {
            return;
        };
        let last = work
            .campaign()
            .log()
            .last()
            .map(|entry| &entry.stamp.operator);
        let Some(last) =
            last.filter(|&last| self.identity != Identity::Known && *last != self.operator)
        else {
            return;
        };
        let text = [
            format!("{last} worked on this campaign last. The log keeps who does what."),
            String::new(),
            format!(
                "Type your name and press Enter. Enter alone goes on as {}.",
                self.operator
            ),
        ];
        self.identity = Identity::Asked;
        if self.dialog.is_none() {
            self.dialog = Some(
                Dialog::page("Who is working?", text).with_footer("Type your name, then Enter"),
            );
        }
    }

    /// A result, a command or a barcode that was typed ahead is nobody's name.
    pub(super) fn answer_who_is_working(&mut self, line: &str) -> Reply {
        let name = line.strip_prefix("operator ").unwrap_or(line);
        let is_no_name = self.is_a_result(name)
            || Command::parse(name, self.scope()).is_some()
            || self.is_barcode(name)
            || name.parse::<crate::model::PoolName>().is_ok();
        self.dialog = None;
        if is_no_name {
            self.ask_who_is_working();
            return Err(NotDone::NameNeeded);
        }
        match name.to_ascii_lowercase().as_str() {
            "" | "y" | "yes" => Ok(self.hand_over_to(self.operator.clone())),
            _ => Ok(self.hand_over_to(name.parse()?)),
        }
    }

    pub(super) fn hand_over_to(&mut self, operator: Operator) -> Effect {
        if let Stage::Work(work) = &mut self.stage {
            work.session.hand_over_to(operator.clone());
        }
        let said = format!("{operator} is working now.");
        self.operator = operator;
        self.identity = Identity::Known;
        Effect::Say(said)
    }
}
