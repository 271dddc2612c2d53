//! Who is working. Labs share logins, so a login's name is only a guess.

use super::{App, Stage};
use crate::campaign::{Campaign, Operator};
use crate::import::is_meant_as_a_result;
use crate::model::PoolName;
use crate::tui::commands::{Command, Scope};
use crate::tui::dialog::Dialog;
use crate::tui::effect::Effect;
use crate::tui::message::Message;
use crate::tui::not_done::NotDone;

/// There is no question unless the campaign was last worked by somebody else.
pub(super) fn who_is_working(campaign: &Campaign, login: &Operator) -> Option<Dialog<Effect>> {
    let last = &campaign.log().last()?.stamp.operator;
    if last == login {
        return None;
    }
    let text = [
        format!("{last} worked on this campaign last. The log keeps who does what."),
        String::new(),
        format!("Type your name and press Enter. Enter alone goes on as {login}."),
    ];
    let (settings, login) = (campaign.settings().clone(), login.clone());
    let read = move |name: &str| {
        // A result, a command or a pool that was typed ahead is nobody's name.
        if is_meant_as_a_result(name, &settings)
            || Command::parse(name, Scope::Work).is_some()
            || name.parse::<PoolName>().is_ok()
        {
            return None;
        }
        Some(match name.to_ascii_lowercase().as_str() {
            "" | "y" | "yes" => Ok(Effect::HandOver(login.clone())),
            _ => name.parse().map(Effect::HandOver).map_err(NotDone::from),
        })
    };
    Some(
        Dialog::page("Who is working?", text)
            .or_in_words("your name", read)
            .insisting(),
    )
}

impl App {
    pub(in crate::tui) fn doubt_the_operator(&mut self) {
        self.knows_the_operator = false;
        self.ask_what_is_due();
    }

    /// Once a campaign is open under the login's name, a colleague's later entries raise no doubt.
    pub(super) fn accept_an_undisputed_operator(&mut self) {
        self.knows_the_operator |=
            matches!(self.stage, Stage::Work(_)) && self.question_due().is_none();
    }

    pub(super) fn hand_over_to(&mut self, operator: Operator) {
        if let Stage::Work(work) = &mut self.stage {
            work.session.hand_over_to(operator.clone());
        }
        self.message = Message::plain(format!("{operator} is working now."));
        self.operator = operator;
        self.knows_the_operator = true;
    }
}
