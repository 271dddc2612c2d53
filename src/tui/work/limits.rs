//! A limit that was lowered in the lab file is offered to the campaign that is under way.

use super::Work;
use super::confirm::plan_and_save;
use crate::actions::Operation;
use crate::folder::LoweredLimits;
use crate::model::text::UNCHANGED;
use crate::tui::dialog::Dialog;
use crate::tui::effect::Effect;

const TITLE: &str = "The lab's limit is lower";

impl Work {
    fn lowered_limits(&self) -> Option<LoweredLimits> {
        LoweredLimits::of(self.campaign(), self.session.path()?)
    }

    /// For a campaign that has just been opened.
    pub(in crate::tui) fn say_of_lower_limits(&mut self) -> Option<Dialog<Effect>> {
        self.offer_lower_limits().or_else(|| {
            let text = [
                format!("The lab file {}.", self.lowered_limits()?),
                "The open pools stay as they are. Once they have their results, you are asked whether to take the lower limit.".into(),
            ];
            Some(Dialog::page(TITLE, text))
        })
    }

    /// Limits change only between rounds.
    pub(super) fn offer_lower_limits(&mut self) -> Option<Dialog<Effect>> {
        if self.has_offered_limits || self.campaign().evidence().open_count() > 0 {
            return None;
        }
        let lowered = self.lowered_limits()?;
        self.has_offered_limits = true;
        let text = [
            format!("The lab file {lowered}."),
            String::new(),
            "yes  Later pools keep to the lab's limit. Finished batches stay as they are.".into(),
            "no   This campaign keeps its own limit for now.".into(),
        ];
        let yes = plan_and_save(self.campaign(), Operation::Set(lowered.0), UNCHANGED);
        Some(Dialog::page(TITLE, text).yes_or_no(Some(yes), None))
    }
}
