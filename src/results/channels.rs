//! What each of a run's channels is to the lab: a gene of a target, an internal control, or something
//! else. None is guessed.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail};

use crate::import::Lacking;
use crate::import::run::{About, ChannelId, ChannelKind, Channels, ReadError, Says, Well};
use crate::model::{Quantity, Target};
use crate::settings::Settings;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Use {
    WholeWell,
    /// All of a target's genes together.
    Target(Target),
    /// The number is its place among the target's genes.
    Gene(Target, usize),
    /// The number is its place in [`Uses::internal_controls`].
    InternalControl(usize),
    Other(ChannelId),
}

impl Use {
    pub(super) fn target(self) -> Option<Target> {
        match self {
            Self::Target(target) | Self::Gene(target, _) => Some(target),
            Self::WholeWell | Self::InternalControl(_) | Self::Other(_) => None,
        }
    }
}

pub(super) struct InternalControl {
    pub(super) name: String,
    pub(super) cutoff: Option<Quantity>,
    /// The lab counts on it, so a well that lacks it has failed.
    pub(super) is_required: bool,
}

pub(super) struct Gene {
    /// As the file has it, or as the lab does if the file lacks it.
    pub(super) name: String,
    pub(super) is_found: bool,
}

pub(super) struct Uses {
    pub(super) channels: Channels,
    uses: BTreeMap<ChannelId, Use>,
    /// For each target.
    genes: Vec<Vec<Gene>>,
    pub(super) internal_controls: Vec<InternalControl>,
    /// The lab's internal controls that the run should have, and lacks.
    pub(super) missing_controls: Vec<String>,
    /// The targets of which some well has a verdict in words.
    with_verdicts: BTreeSet<Target>,
    /// What is said of a whole well may be read as the only target's.
    pub(super) reads_whole_wells: bool,
    pub(super) is_list: bool,
}

impl Uses {
    pub(super) fn of(
        channels: Channels,
        wells: &[&Well],
        is_list: bool,
        settings: &Settings,
    ) -> Result<Self> {
        let mut uses = Self {
            channels,
            uses: BTreeMap::new(),
            genes: Vec::new(),
            internal_controls: Vec::new(),
            missing_controls: Vec::new(),
            with_verdicts: BTreeSet::new(),
            reads_whole_wells: false,
            is_list,
        };
        let read = wells.iter().flat_map(|well| well.channels_read()).collect();
        uses.find_internal_controls(settings)?;
        uses.find_genes(&read, settings)?;
        if !settings.names_a_channel() {
            uses.take_the_only_channel(&read, wells)?;
        }
        uses.see_what_stands_in(&read, wells);
        Ok(uses)
    }

    fn unused(&self) -> Vec<ChannelId> {
        let ids = self.channels.ids();
        ids.filter(|id| !self.uses.contains_key(id)).collect()
    }

    fn find_internal_controls(&mut self, settings: &Settings) -> Result<(), ReadError> {
        let mut sought = BTreeSet::new();
        for rules in settings.all_ct_rules() {
            let Some(name) = rules
                .internal_control
                .clone()
                .filter(|name| sought.insert(name.to_lowercase()))
            else {
                continue;
            };
            let found = self.channels.find(&name, &self.unused())?;
            if found.is_empty() {
                self.missing_controls.push(name);
            } else {
                self.add_internal_control(
                    &found,
                    InternalControl {
                        name,
                        cutoff: rules.control_cutoff,
                        is_required: true,
                    },
                );
            }
        }
        for id in self.unused() {
            let channel = &self.channels[id];
            let control = InternalControl {
                name: channel.name.clone(),
                cutoff: settings.ct_rules(Target::FIRST).control_cutoff,
                is_required: channel.kind == ChannelKind::ControlFile,
            };
            let is_a_target = settings
                .all_ct_rules()
                .any(|rules| rules.wanted_channels().contains(&channel.name));
            if channel.kind != ChannelKind::Plain && !is_a_target {
                self.add_internal_control(&[id], control);
            }
        }
        Ok(())
    }

    fn add_internal_control(&mut self, ids: &[ChannelId], control: InternalControl) {
        let its_use = Use::InternalControl(self.internal_controls.len());
        self.uses.extend(ids.iter().map(|&id| (id, its_use)));
        self.internal_controls.push(control);
    }

    fn find_genes(
        &mut self,
        read: &BTreeSet<ChannelId>,
        settings: &Settings,
    ) -> Result<(), ReadError> {
        let candidates = self.unused();
        let targets = &settings.protocol.targets;
        for target in targets.all() {
            let mut genes = Vec::new();
            for name in settings.ct_rules(target).wanted_channels() {
                let found = self.channels.find(name, &candidates)?;
                for &id in &found {
                    if self
                        .uses
                        .insert(id, Use::Gene(target, genes.len()))
                        .is_some()
                    {
                        return Err(ReadError::SharedChannel(self.channels[id].name.clone()));
                    }
                }
                genes.push(Gene {
                    name: self
                        .channels
                        .names(&found)
                        .first()
                        .map_or(name.as_str(), |name| name)
                        .to_owned(),
                    is_found: found.iter().any(|id| read.contains(id)),
                });
            }
            self.genes.push(genes);
        }
        for id in self.unused() {
            let target = targets.find(&self.channels[id].name);
            self.uses
                .extend(target.map(|target| (id, Use::Target(target))));
        }
        Ok(())
    }

    /// A lab that names no target reads the only one there is, unless that stands beside a plain Ct.
    fn take_the_only_channel(&mut self, read: &BTreeSet<ChannelId>, wells: &[&Well]) -> Result<()> {
        let mut candidates = self.others(read);
        for well in wells.iter().filter(|well| self.has_a_plain_ct(well)) {
            candidates.retain(|&id| {
                well.statements
                    .iter()
                    .all(|statement| statement.about != About::Channel(id))
            });
        }
        let names = self.channels.names(&candidates);
        if names.len() > 1 {
            bail!(Lacking::Target {
                listed: self.channels.listed(candidates)
            });
        }
        if let Some(name) = names.first().map(|&name| name.to_owned()) {
            self.uses
                .extend(candidates.iter().map(|&id| (id, Use::WholeWell)));
            self.genes[0].push(Gene {
                name,
                is_found: true,
            });
        }
        Ok(())
    }

    fn see_what_stands_in(&mut self, read: &BTreeSet<ChannelId>, wells: &[&Well]) {
        let mut has_words = false;
        let mut has_raw_readings = false;
        for well in wells {
            let is_worded = well
                .statements
                .iter()
                .any(|statement| matches!(statement.says, Says::Result(_)));
            has_words |= is_worded;
            for statement in &well.statements {
                match (self.of_what(statement.about), &statement.says) {
                    (Use::Target(target), Says::Result(_)) => self.with_verdicts.extend([target]),
                    (_, Says::Ct(_) | Says::NoAmplification) => has_raw_readings |= !is_worded,
                    _ => {}
                }
            }
        }
        let names_no_channel =
            self.genes.iter().flatten().all(|gene| !gene.is_found) && self.others(read).is_empty();
        // Whoever wrote plain outcomes has judged the internal control already.
        if !has_raw_readings && (self.is_list || names_no_channel) {
            self.missing_controls.clear();
        }
        let is_the_only_channel = self.uses.values().any(|&its_use| its_use == Use::WholeWell);
        let lacks_its_genes = self.genes[0].iter().all(|gene| !gene.is_found);
        let has_plain_cts = wells.iter().any(|well| self.has_a_plain_ct(well));
        self.reads_whole_wells = self.genes.len() == 1
            && (is_the_only_channel
                || names_no_channel
                || (lacks_its_genes && has_plain_cts)
                || (self.is_list && has_words && !lacks_its_genes));
    }

    fn has_a_plain_ct(&self, well: &Well) -> bool {
        let mut statements = well.statements.iter();
        statements.any(|statement| {
            self.of_what(statement.about) == Use::WholeWell
                && matches!(statement.says, Says::Ct(_) | Says::NoAmplification)
        })
    }

    fn others(&self, read: &BTreeSet<ChannelId>) -> Vec<ChannelId> {
        let ids = read.iter().copied();
        ids.filter(|&id| self.of_what(About::Channel(id)) == Use::Other(id))
            .collect()
    }

    pub(super) fn of_what(&self, about: About) -> Use {
        match about {
            About::WholeWell => Use::WholeWell,
            About::Target(target) => Use::Target(target),
            About::Channel(id) => match self.uses.get(&id) {
                Some(&its_use) => its_use,
                None if self.channels[id].name.is_empty() => Use::WholeWell,
                None => Use::Other(id),
            },
        }
    }

    pub(super) fn genes(&self, target: Target) -> &[Gene] {
        &self.genes[target.index()]
    }

    /// The target's genes that the run lacks, unless it gives verdicts on the target in their place.
    pub(super) fn missing_genes(&self, target: Target) -> Vec<&str> {
        let genes = self.genes(target);
        if self.with_verdicts.contains(&target) && genes.iter().all(|gene| !gene.is_found) {
            return Vec::new();
        }
        let missing = genes.iter().filter(|gene| !gene.is_found);
        missing.map(|gene| gene.name.as_str()).collect()
    }

    /// Whether no well of the run can have a reading of it.
    pub(super) fn lacks(&self, target: Target) -> bool {
        !self.reads_whole_wells && !self.missing_genes(target).is_empty()
    }

    /// The genes that were read, as the file names them.
    pub(super) fn genes_found(&self) -> Vec<&str> {
        let found = self.genes.iter().flatten().filter(|gene| gene.is_found);
        found.map(|gene| gene.name.as_str()).collect()
    }
}
