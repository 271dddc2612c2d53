//! The course of a round, from making pools to the report: which screen comes when.

use super::{Screen, Work};
use crate::campaign::{Campaign, Event};
use crate::model::Pool;
use crate::tui::not_done::NotDone;

impl Screen {
    /// Told from the log, so that it holds at any terminal and after a power cut.
    pub(super) fn where_work_stopped(campaign: &Campaign) -> Self {
        let is_between_plates = campaign.is_finished() || campaign.pool_in_hand().is_some();
        if campaign.takes_scans() && (campaign.has_an_analyser() || is_between_plates) {
            return Self::Pooling;
        }
        if campaign.is_finished() {
            return Self::Report;
        }
        if campaign.evidence().open_count() == 0 {
            return Self::Bench;
        }
        for entry in campaign.log().iter().rev() {
            match entry.event {
                Event::RoundIssued { ref pools, .. } if needs_no_pipetting(pools, campaign) => {
                    return Self::Bench;
                }
                Event::RoundIssued { .. } | Event::Scanned { .. } => return Self::Pooling,
                Event::SamplesAdded(ref addition) if addition.batch.is_some() => {
                    return Self::Bench;
                }
                Event::Recorded(_) => return Self::Bench,
                _ => {}
            }
        }
        Self::Bench
    }

    /// The screen to show once this terminal has saved `event`.
    pub(super) fn after(self, event: &Event, campaign: &Campaign) -> Self {
        let is_pooling_over =
            matches!(event, Event::Recorded(_)) || campaign.evidence().open_count() == 0;
        match event {
            Event::RoundIssued { pools, .. } if !needs_no_pipetting(pools, campaign) => {
                Self::Pooling
            }
            _ if campaign.takes_scans() && campaign.has_an_analyser() => self,
            Event::PoolsClosed { plate: Some(_), .. } => Self::Bench,
            Event::Undone { .. } if campaign.takes_scans() => self,
            Event::RoundIssued { .. } => Self::Bench,
            _ if self == Self::Pooling && is_pooling_over => Self::Bench,
            _ => self,
        }
    }
}

impl Work {
    /// A well or a control is on the bench's plate, and the pooling screen may be showing another.
    pub(super) fn check_plate_in_view(&mut self, name: &str) -> Result<(), NotDone> {
        let tells_its_plate = self.campaign().pool_name(name).is_ok() || name.contains(':');
        if self.screen != Screen::Pooling || tells_its_plate {
            return Ok(());
        }
        let bench_plate = self.highlighted()?.pool.place.plate;
        let in_view = self.pooling.test_in_view(self.campaign());
        if in_view.is_some_and(|test| test.pool.place.plate != bench_plate) {
            self.screen = Screen::Bench;
            return Err(NotDone::PoolOutOfView);
        }
        Ok(())
    }

    /// For the screens that are only read. The bench and pooling word their own.
    pub(super) fn next_step(&self) -> &'static str {
        let campaign = self.campaign();
        if !campaign.failed_controls().is_empty() {
            return "Next: a control failed, so type bench to see what to void.";
        }
        if self.batch_in_view().is_some() {
            return "Type export to write a report. The arrows ← → show the other batches.";
        }
        if campaign.is_finished() {
            return last_step(campaign);
        }
        if campaign.evidence().open_count() == 0 {
            return "Next: type next for the next pools.";
        }
        match Screen::where_work_stopped(campaign) {
            Screen::Pooling => "Next: type pooling to make the pools, or bench to enter results.",
            _ => "Next: type bench to enter the remaining results.",
        }
    }
}

fn needs_no_pipetting(pools: &[Pool], campaign: &Campaign) -> bool {
    !pools.iter().any(|pool| campaign.needs_pipetting(pool))
}

fn last_step(campaign: &Campaign) -> &'static str {
    if campaign.start().practice {
        return "Next: type export to write the report to print and sign.";
    }
    if !campaign.held_calls(&campaign.everyone()).is_empty() {
        return "Next: type review, since some calls are held. Release sends the others.";
    }
    let is_handed_over = campaign.has_released() && !campaign.has_calls_to_release();
    if is_handed_over {
        "All calls are released. Type export for the report to sign, or quit."
    } else {
        "Next: type export for the report to sign, or release for the lab's system."
    }
}
