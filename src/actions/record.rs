//! Recording results, whether they were typed or imported.

use std::sync::Arc;

use super::Doubt;
use crate::campaign::{Campaign, Event, Refusal, Rulings};
use crate::import::Typed;
use crate::results::CheckedRun;
use crate::settings::Settings;

#[derive(Clone)]
pub(crate) struct Results {
    pub(crate) run: Arc<CheckedRun>,
    pub(crate) rulings: Rulings,
}

impl Results {
    pub(crate) fn new(run: impl Into<Arc<CheckedRun>>, rulings: Rulings) -> Self {
        let run = run.into();
        Self { run, rulings }
    }

    /// A failed control that was typed goes on record though the results beside it do not. Otherwise they
    /// could be typed again without it. `None` if no control failed, or if they cannot be recorded alone.
    pub(crate) fn failed_controls_among(
        mut typed: Vec<Typed>,
        campaign: &Campaign,
        settings: &Settings,
    ) -> Option<Self> {
        typed.retain(|typed| matches!(typed, Typed::Control { .. }));
        let alone = Self::new(
            CheckedRun::of_typed(&typed, campaign, settings).ok()?,
            Rulings::default(),
        );
        let has_failed = alone
            .run
            .results
            .controls
            .iter()
            .any(|control| !control.has_passed());
        (has_failed && alone.event(campaign).is_ok()).then_some(alone)
    }

    pub(super) fn doubt(&self, campaign: &Campaign) -> Option<Doubt> {
        let failure = campaign.failure_retyped_by(&self.run.results);
        failure
            .filter(|_| self.rulings.retyped.is_none())
            .map(Doubt::ControlRetyped)
    }

    pub(super) fn event(&self, campaign: &Campaign) -> Result<Option<Event>, Refusal> {
        self.run.record(campaign, &self.rulings)
    }
}
