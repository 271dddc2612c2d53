//! A campaign is its log.
//!
//! An operation reads a [`Campaign`] and returns the [`Event`] that would carry it out, or refuses.
//! Nothing changes until that event, stamped as an [`Entry`], is applied; the store saves it first.
//! Applying the same entries always gives the same campaign.

mod changes;
mod event;
mod fold;
mod history;
mod operations;
mod results;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;
mod undo;

use std::collections::HashSet;
use std::sync::{Arc, OnceLock};

pub(crate) use changes::Amendment;
pub(crate) use event::{
    Draft, Entry, Event, Operator, Reading, Reason, Source, Stamp, Start, Subject,
};
pub(crate) use results::Run;

use crate::inference::{Case, Evidence, Findings, Test};
use crate::model::{Invalid, Layout, PoolId, Population, Settings, StrategyName};
use crate::strategy::{Method, Planner};

#[derive(Clone)]
pub(crate) struct Campaign {
    start: Arc<Start>,
    population: Arc<Population>,
    settings: Arc<Settings>,
    seed: u64,
    method: Method,
    evidence: Evidence,
    log: Vec<Entry>,
    undone: HashSet<usize>,
    /// The layout of each plate from this number on.
    layouts: Vec<(u32, Arc<Layout>)>,
    /// Whether each tube has been pipetted in the latest round; those beyond the end have not.
    ticked: Vec<bool>,
    findings: OnceLock<Arc<Findings>>,
    planner: OnceLock<Arc<Planner>>,
}

impl Campaign {
    pub(crate) fn start(&self) -> &Start {
        &self.start
    }

    pub(crate) fn name(&self) -> &str {
        &self.start.name
    }

    pub(crate) fn population(&self) -> &Population {
        &self.population
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.settings
    }

    pub(crate) fn seed(&self) -> u64 {
        self.seed
    }

    /// The strategy at work, which is never `auto`.
    pub(crate) fn strategy(&self) -> StrategyName {
        self.method.strategy
    }

    pub(crate) fn evidence(&self) -> &Evidence {
        &self.evidence
    }

    pub(crate) fn log(&self) -> &[Entry] {
        &self.log
    }

    pub(crate) fn case(&self) -> Case<'_> {
        Case {
            population: &self.population,
            settings: &self.settings,
            evidence: &self.evidence,
        }
    }

    pub(crate) fn findings(&self) -> &Findings {
        self.findings
            .get_or_init(|| Arc::new(self.case().findings()))
    }

    pub(crate) fn is_complete(&self) -> bool {
        self.evidence.open_count() == 0 && self.findings().pending == 0
    }

    pub(crate) fn test(&self, id: PoolId) -> Result<&Test, Invalid> {
        self.evidence
            .test(id)
            .ok_or_else(|| Invalid(format!("there is no pool {id} in this campaign")))
    }

    pub(crate) fn layout_of(&self, plate: u32) -> &Layout {
        self.layouts
            .iter()
            .rfind(|each| each.0 <= plate)
            .map_or(&self.settings.layout, |each| &each.1)
    }

    pub(crate) fn is_ticked(&self, sample: usize) -> bool {
        self.ticked.get(sample).is_some_and(|&ticked| ticked)
    }

    /// Rounds beyond `max_rounds`, which only repeats, late samples and the user's own pools cause.
    pub(crate) fn rounds_over_limit(&self) -> usize {
        (self.evidence.round() as usize).saturating_sub(self.settings.limits().rounds.get())
    }

    /// A copy that shares this one's planner, but draws its random designs from another seed.
    pub(crate) fn reseeded(&self, seed: u64) -> Self {
        self.planner();
        Self {
            seed,
            ..self.clone()
        }
    }

    fn planner(&self) -> &Planner {
        self.planner
            .get_or_init(|| Arc::new(Planner::new(&self.population, &self.settings, self.method)))
    }
}
