//! A campaign is its log.
//!
//! An operation reads a [`Campaign`] and returns the [`Event`] that would carry it out, or a
//! [`Refusal`]. Nothing changes until that event, stamped as an [`Entry`], is applied by [`fold`];
//! the store saves it first. Applying the same entries always gives the same campaign.
//!
//! The operations are in [`rounds`], [`added`], [`scans`], [`filling`], [`results`], [`delivery`], [`samples`],
//! [`set`], [`review`], [`release`] and [`undo`]. New results go through the [`gate`]. A campaign that goes on has a
//! [`batch`] for each sheet, and is called and planned one [`linked`] at a time.

mod added;
mod admission;
mod amendments;
mod batch;
mod changes;
mod concerns;
mod controls;
mod cts;
mod delivery;
mod draft;
mod event;
mod filling;
mod fold;
mod follow_up;
mod gate;
mod history;
mod linked;
mod moves;
mod names;
mod placing;
mod plates;
mod progress;
mod refusal;
mod release;
mod results;
mod review;
mod rounds;
mod samples;
mod scans;
mod score;
mod set;
mod signed;
mod stamp;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
mod tubes;
mod undo;
mod unscanned;

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, OnceLock};

pub(crate) use amendments::{Amendment, Cause};
pub(crate) use batch::Batch;
pub(crate) use delivery::{Delivery, Known};
pub(crate) use draft::Draft;
pub(crate) use event::{
    Addition, Admission, Closing, ControlReading, Destination, Entry, Event, FinishedBatch,
    Overruled, OwnModel, OwnRates, Reading, Recorded, RowMark, Source, Start, Subject,
};
pub(crate) use filling::{Level, ScannedSpecimen};
pub(crate) use fold::BrokenLog;
pub(crate) use gate::{Problem, Remedy, Ruled, Rulings};
pub(crate) use moves::Moves;
pub(crate) use names::{Meanings, OwnTest};
pub(crate) use plates::OpenPlate;
pub(crate) use refusal::Refusal;
pub(crate) use release::{Outgoing, ReleasedCall, controls_not_recorded};
pub(crate) use results::VoidScope;
pub(crate) use review::{ApprovedCall, HeldCall, HeldGroup, Holding};
pub(crate) use rounds::Wells;
pub(crate) use score::Score;
pub(crate) use stamp::{BatchName, Operator, Reason, Stamp};

use self::filling::Filling;
use self::linked::{LinkedBatches, Rules};
use self::tubes::Tube;
use crate::evidence::{Evidence, Test};
use crate::inference::{Case, Findings};
use crate::model::{
    Calls, CampaignCode, Layout, PoolId, PoolName, Population, Protocol, SampleId, Targets,
};
use crate::planning::{Effort, Planner, Player};
use crate::settings::Settings;
use crate::strategy::Strategy;

#[derive(Clone)]
pub(crate) struct Campaign {
    start: Arc<Start>,
    code: CampaignCode,
    population: Arc<Population>,
    /// The latest. A finished batch may have earlier ones.
    rules: Rules,
    seed: u64,
    /// How carefully methods are chosen for later samples and settings.
    effort: Effort,
    evidence: Evidence,
    batches: Vec<Batch>,
    linked_batches: Vec<LinkedBatches>,
    /// Shared, so that a copy of a long campaign is cheap.
    log: Vec<Arc<Entry>>,
    /// The numbers of the entries that issued pools, and of all that are no scans. Most of a long
    /// log is scans, which a search is thus spared.
    issuing_entries: Vec<usize>,
    entries_but_scans: Vec<usize>,
    undone: HashSet<usize>,
    /// By the lab's names for them.
    tubes: HashMap<Arc<str>, Tube>,
    has_barcodes: bool,
    filling: Filling,
    /// The added tests that have been voided since the last round was issued.
    voided_additions: Vec<PoolId>,
    /// Those who were pooled at collection, and whose new specimens came on a sheet of follow-ups.
    followed_up: HashSet<usize>,
    layouts: Vec<PlatesFrom>,
    /// Whether each tube has been pipetted since its latest pool was issued; those beyond the end have not.
    scanned: Vec<bool>,
    /// What the releases last said of each sample and target; pending, or beyond the end, if nothing.
    released: Vec<Calls>,
    /// What went out under an id that has been corrected since, until the next release recalls it.
    released_by_mistake: HashMap<usize, (SampleId, Calls)>,
    /// Spares most campaigns a search of the log for each frame.
    has_had_a_failed_control: bool,
    /// These four are worked out when first wanted, and dropped when an entry outdates them.
    findings: OnceLock<Arc<Findings>>,
    planner: OnceLock<Arc<Planner>>,
    displaced: OnceLock<Arc<[bool]>>,
    unapproved: OnceLock<Arc<[HeldCall]>>,
}

/// The layout of each plate from this one on.
#[derive(Clone)]
struct PlatesFrom {
    first_plate: u32,
    layout: Arc<Layout>,
}

impl Campaign {
    pub(crate) fn start(&self) -> &Start {
        &self.start
    }

    pub(crate) fn name(&self) -> &str {
        &self.start.name
    }

    pub(crate) fn code(&self) -> CampaignCode {
        self.code
    }

    pub(crate) fn label(&self, id: PoolId) -> PoolName {
        let code = Some(self.code);
        PoolName { code, id }
    }

    pub(crate) fn population(&self) -> &Population {
        &self.population
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.rules.settings
    }

    pub(crate) fn protocol(&self) -> &Protocol {
        &self.rules.settings.protocol
    }

    pub(crate) fn targets(&self) -> &Targets {
        &self.protocol().targets
    }

    pub(crate) fn seed(&self) -> u64 {
        self.seed
    }

    pub(crate) fn strategy(&self) -> &'static Strategy {
        self.rules.method.strategy
    }

    pub(crate) fn evidence(&self) -> &Evidence {
        &self.evidence
    }

    pub(crate) fn log(&self) -> &[Arc<Entry>] {
        &self.log
    }

    /// For figures that need only the results. Calls and plans go by [`Self::excerpts`].
    pub(crate) fn case(&self) -> Case<'_> {
        Case {
            population: &self.population,
            protocol: self.protocol(),
            evidence: &self.evidence,
            interpretation: &self.linked_batches[0].interpretation,
        }
    }

    pub(crate) fn findings(&self) -> &Findings {
        self.findings.get_or_init(|| {
            let mut findings = self.gather_findings();
            let held = self.flags_of_held_pools();
            if !held.is_empty() {
                Arc::make_mut(&mut findings).flags.extend(held);
            }
            findings
        })
    }

    /// Whether it is complete, and no failed control holds its calls.
    pub(crate) fn is_final(&self) -> bool {
        self.is_finished() && self.failed_controls().is_empty()
    }

    /// Whether nothing is left to test.
    pub(crate) fn is_finished(&self) -> bool {
        self.evidence.open_count() == 0
            && self.findings().pending == 0
            && !self.owes_a_test_to(&self.everyone())
    }

    pub(crate) fn test(&self, id: PoolId) -> Result<&Test, Refusal> {
        self.evidence.test(id).ok_or(Refusal::UnknownPool(id))
    }

    pub(crate) fn layout_of(&self, plate: u32) -> &Layout {
        match self
            .layouts
            .iter()
            .rfind(|plates| plates.first_plate <= plate)
        {
            Some(plates) => &plates.layout,
            None => &self.rules.settings.layout,
        }
    }

    /// For playing this campaign's plan from its beginning against a hidden truth.
    pub(crate) fn player(&self) -> Player<'_> {
        Player {
            population: &self.population,
            protocol: self.protocol(),
            planner: self.planner(),
        }
    }

    fn planner(&self) -> &Planner {
        self.planner.get_or_init(|| {
            Arc::new(Planner::new(
                &self.population,
                self.protocol(),
                self.rules.method,
            ))
        })
    }
}
