//! What the user asked to open, and the draft that it gives.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::campaign::{Draft, Operator};
use crate::folder::LastCampaigns;
use crate::import::{self, Example, Given, LearntRates, Loaded};
use crate::model::{PoolBy, Population, Probability, Word, has_a_pool_map};
use crate::settings::{Settings, Stated};

/// What the user asked to open.
#[derive(Debug, Clone, Default)]
pub(crate) struct Request {
    /// `None` for the built-in first try, which is only for practice, and for pools that are yet to be scanned.
    pub(crate) file: Option<PathBuf>,
    pub(crate) database: Option<PathBuf>,
    /// In place of the name that the file gives.
    pub(crate) name: Option<String>,
    pub(crate) practice: bool,
    pub(crate) flags: Stated,
    pub(crate) default_prior: Option<Probability>,
    pub(crate) group_priors: BTreeMap<String, Probability>,
    pub(crate) learnt: Option<LearntRates>,
    /// A sheet that can be started as it is gets no questions, even in a lab with no lab file.
    pub(crate) asks_only_if_needed: bool,
    /// The campaign under way that the sheet could join instead.
    pub(crate) could_join: Option<PathBuf>,
}

impl Request {
    /// The file's campaign with the flags applied. For practice, an example's name will do.
    pub(crate) fn draft(&self) -> Result<Loaded<Draft>> {
        let mut loaded = match self.file.as_deref() {
            None => built_in(Example::FirstTry)?,
            Some(file) => match self.example_named(file) {
                Some(example) => built_in(example)?,
                None => import::read_draft(file, &self.given())?,
            },
        };
        loaded.value.settings = loaded.value.settings.with(&self.flags)?;
        if let Some(name) = &self.name {
            loaded.value.name.clone_from(name);
        }
        loaded.value.practice = self.practice;
        Ok(loaded)
    }

    /// Those whose rates a new campaign could use. Practice has none.
    pub(crate) fn last_campaigns(
        &self,
        settings: &Settings,
        operator: &Operator,
    ) -> Option<LastCampaigns> {
        LastCampaigns::beside(
            self.database.as_deref()?,
            &settings.protocol.targets,
            operator,
        )
    }

    pub(crate) fn given(&self) -> Given {
        let mut given = Given::new(self.default_prior, self.group_priors.clone());
        given.id_column = self.flags.get("id_column").cloned();
        given.targets = self.flags.get("targets").and_then(|list| list.parse().ok());
        given.with_learnt(self.learnt.clone())
    }

    /// A real file wins over an example of the same name.
    fn example_named(&self, file: &Path) -> Option<Example> {
        let example = Example::from_word(&file.to_string_lossy()).ok()?;
        if self.practice && !file.exists() {
            Some(example)
        } else {
            None
        }
    }
}

fn built_in(example: Example) -> Result<Loaded<Draft>> {
    Ok(Loaded {
        value: example.draft()?,
        notices: Vec::new(),
    })
}

/// Under `pool_by = "scan"`, a sheet without pools is where scanned tubes are looked up.
pub(super) fn is_a_list_to_scan_from(samples: &Population, settings: &Settings) -> bool {
    settings.protocol.pool_by == PoolBy::Scan && !has_a_pool_map(samples.samples())
}
