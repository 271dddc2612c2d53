//! Changing the settings by which later pools are planned.

use std::borrow::Cow;

use super::{Campaign, Event, Refusal};
use crate::inference::Case;
use crate::model::{Call, Limit, Population};
use crate::planning::{self, Choice, Conflict};
use crate::settings::{self, Key, Settings, Stated};
use crate::strategy::Method;

impl Campaign {
    /// Since the start, each with its latest value.
    pub(crate) fn changed_settings(&self) -> Stated {
        let mut changed = Stated::new();
        for entry in self.live_entries_but_scans() {
            if let Event::SettingsChanged { changes, .. } = &entry.event {
                changed.extend(changes.clone());
            }
        }
        changed
    }

    /// Chooses a method for some of its samples, by the defaults that it started with.
    pub(super) fn choose(
        &self,
        population: &Population,
        settings: &Settings,
    ) -> Result<Choice, Refusal> {
        const KEY: &str = "run_cost";
        let former = self
            .start
            .former_run_cost
            .filter(|_| !settings.stated().contains_key(KEY));
        let settings = settings.with(former.map(|cost| (KEY, cost)))?;
        Ok(planning::choose_with(self.effort, population, &settings)?)
    }

    /// `None` if nothing would change.
    pub(crate) fn change_settings(&self, changes: Stated) -> Result<Option<Event>, Refusal> {
        let settings = self.rules.settings.with(&changes)?;
        if settings == *self.rules.settings {
            return Ok(None);
        }
        for (name, value) in &changes {
            Key::named(name).map_or(Ok(()), |key| key.check(value))?;
        }
        if settings.rack_format != self.rules.settings.rack_format {
            planning::check_positions(&self.population, &settings)?;
        }
        if settings.layout != self.rules.settings.layout {
            self.check_no_tube_is_named_as_a_well(&settings.layout)?;
        }
        if settings.protocol.pool_by.is_the_labs() && !self.protocol().pool_by.is_the_labs() {
            for (name, _) in planning::pool_map(&self.population, &settings.protocol) {
                Self::check_means_nothing_else(name, &settings.layout)?;
            }
        }
        let replans = settings::changes_the_plan(&changes);
        if self.evidence.open_count() > 0
            && (replans || settings.layout != self.rules.settings.layout)
        {
            let open = self.evidence.open_tests().map(|test| test.pool.id);
            return Err(Refusal::RoundIsOpen(open.collect()));
        }
        let method = if replans {
            self.method_under(&settings)?
        } else {
            self.rules.method
        };
        let event = |spares_the_finished| Event::SettingsChanged {
            changes: changes.clone(),
            method,
            spares_the_finished,
        };
        let is_for_the_only_batch = replans
            && !self.has_several_batches()
            && self.is_finished()
            && self.takes_up_the_unanswered(&event(false));
        Ok(Some(event(!is_for_the_only_batch)))
    }

    fn method_under(&self, settings: &Settings) -> Result<Method, Refusal> {
        let linked = &self.linked_batches[self.linked_batches.len() - 1];
        let latest = self.excerpt(Cow::Borrowed(linked));
        let Case {
            population,
            evidence,
            ..
        } = latest.case();
        let has_been_run = |name: &str| {
            let mut tallies = population.samples().iter().zip(evidence.tallies());
            tallies.all(|(sample, tally)| {
                sample.labs_pool() != Some(name) || tally.aliquots_used > 0 || tally.withdrawn
            })
        };
        let choice = match self.choose(population, settings) {
            // The lab's pools are history, so only what follows them has to keep to the limits.
            Err(Refusal::Conflict(Conflict::LabsPool { name, .. })) if has_been_run(&name) => {
                let by_risk =
                    settings.with([("pool_by", "risk"), ("pooled_at_collection", "false")])?;
                self.choose(population, &by_risk)?
            }
            choice => choice?,
        };
        Ok(choice.planner.method().after(evidence.rounds_spent().of(0)))
    }

    /// Such a change is about the finished samples themselves, as when a second round is allowed for suspects.
    fn takes_up_the_unanswered(&self, event: &Event) -> bool {
        let had_no_answer = |was| {
            matches!(
                was,
                Some(Call::Suspected | Call::Inconclusive | Call::Untested)
            )
        };
        self.changes_if(event)
            .is_ok_and(|changes| changes.iter().any(|change| had_no_answer(change.was)))
    }

    /// The lab's limits that are lower than the campaign's, each with the lab's value.
    pub(crate) fn limits_above(&self, lab: &Stated) -> Stated {
        let own = self.protocol().limits;
        let mut lower = Stated::new();
        for (key, limit) in [
            ("max_pool_size", own.pool_size),
            ("max_rounds", own.rounds),
            ("pools_per_sample", own.pools_per_sample),
            ("max_aliquots", own.aliquots),
        ] {
            let stated = lab
                .get(key)
                .filter(|value| value.parse().is_ok_and(|labs: Limit| labs < limit));
            lower.extend(stated.map(|value| (key.to_owned(), value.clone())));
        }
        lower
    }
}
