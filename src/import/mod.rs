//! Files in: campaign files, sample sheets, result lists and instrument exports.
//!
//! [`table`] turns any spreadsheet or delimited text into rows, and holds the vocabulary that every
//! reader shares. [`sheet`] makes samples of a table. [`run`] makes of a table, or of typed results, all
//! that was said of each well.

mod campaign_file;
#[cfg(test)]
mod damaged_files;
mod examples;
#[cfg(any(test, fuzzing))]
pub(crate) mod fuzzing;
mod id_list;
mod lacking;
mod later_samples;
mod model_file;
mod past_cts;
mod past_results;
pub(crate) mod run;
mod sheet;
mod startable;
pub(crate) mod table;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail};

pub(crate) use campaign_file::{LAB_FILE, Lab};
pub(crate) use examples::Example;
pub(crate) use id_list::read_ids;
pub(crate) use lacking::{FirstRows, Lacking};
pub(crate) use later_samples::{Rates, read_delivery};
pub(crate) use past_cts::read_past_cts;
pub(crate) use past_results::{SheetRules, read_past_results};
pub(crate) use run::{Typed, is_meant_as_a_result, read_answer, read_outcome};
pub(crate) use sheet::{
    BadSample, LearntRates, OneSample, Unrated, checked_id, is_marked_rejected,
};
pub(crate) use startable::{Startable, startable};
pub(crate) use table::{Input, Loaded, is_reading_a_workbook};

use crate::campaign::{Draft, Source};
use crate::model::{Population, Probability, Sample, StatedPrior, Targets};
use crate::settings::{Settings, Stated, name_targets};

/// What outranks any file in reading its samples.
#[derive(Debug, Clone, Default)]
pub(crate) struct Given {
    pub(crate) default_prior: Option<Probability>,
    pub(crate) groups: BTreeMap<String, Probability>,
    pub(crate) learnt: Option<LearntRates>,
    pub(crate) id_column: Option<String>,
    pub(crate) targets: Option<Targets>,
    is_a_survey: bool,
}

impl Given {
    pub(crate) fn new(
        default_prior: Option<Probability>,
        groups: BTreeMap<String, Probability>,
    ) -> Self {
        Self {
            default_prior,
            groups,
            ..Self::default()
        }
    }

    pub(crate) fn with_learnt(self, learnt: Option<LearntRates>) -> Self {
        Self { learnt, ..self }
    }

    fn id_column<'a>(&'a self, stated: &'a Stated) -> Option<&'a str> {
        self.id_column
            .as_ref()
            .or(stated.get("id_column"))
            .map(String::as_str)
    }

    /// `model` is the one that a file names. It is not even read if other rates are given.
    fn apply_to(&self, priors: &mut sheet::Priors, model: Option<&Path>) -> Result<()> {
        priors.learnt = match (&self.learnt, model) {
            (Some(rates), _) => Some(rates.clone().into()),
            (None, Some(path)) => Some(read_learnt_rates(path).context("priors_from")?.into()),
            (None, None) => None,
        };
        if let Some(targets) = &self.targets {
            priors.targets = targets.clone();
        }
        if self.default_prior.is_some() && !priors.targets.are_several() {
            priors.default = StatedPrior::default();
        }
        priors.default.overrule_with(&self.default_prior.into());
        for (group, &prior) in &self.groups {
            priors.groups.insert(group.clone(), prior.into());
        }
        if self.is_a_survey {
            priors.survey();
        }
        Ok(())
    }
}

pub(crate) fn read_learnt_rates(path: &Path) -> Result<LearntRates> {
    Ok(LearntRates {
        model: Arc::new(model_file::read_model(path)?),
        origin: crate::files::name_of(path),
    })
}

/// A file as far as it can be read without asking for anything.
pub(crate) struct Survey {
    /// Its unrated samples have stand-ins for their priors.
    pub(crate) draft: Draft,
    pub(crate) unrated: Unrated,
}

/// Reads a campaign file, or a sample sheet that stands for one, with the lab file's settings.
pub(crate) fn read_draft(path: &Path, given: &Given) -> Result<Loaded<Draft>> {
    let Loaded { value, notices } = read_file(path, given)?;
    Ok(Loaded {
        value: value.draft,
        notices,
    })
}

pub(crate) fn survey(path: &Path, given: &Given) -> Result<Survey> {
    let given = Given {
        is_a_survey: true,
        ..given.clone()
    };
    Ok(read_file(path, &given)?.value)
}

fn read_file(path: &Path, given: &Given) -> Result<Loaded<Survey>> {
    if crate::files::is_database(path) {
        bail!(
            "{} is a database, but a campaign file or a sample sheet is needed here",
            crate::files::shown(path)
        );
    }
    draft_from(Input::open(path)?, Lab::beside(path)?, given)
}

/// What a campaign file holds. A sample sheet has only the samples.
struct Contents {
    name: Option<String>,
    settings: Settings,
    samples: Vec<Sample>,
    priors: sheet::Priors,
}

fn draft_from(mut input: Input, lab: Lab, given: &Given) -> Result<Loaded<Survey>> {
    let labs_rates = later_samples::LabsRates::of(&lab);
    let Contents {
        name,
        mut settings,
        samples,
        priors,
    } = read_contents(&mut input, lab, given)?;
    let mut priors_from = None;
    if let Some(learnt) = &priors.learnt {
        priors_from = learnt.account();
        for notice in learnt.notices() {
            input.notice(notice);
        }
        if priors_from.is_some() {
            settings = settings.with_learnt_likeness(learnt.rates.model.neighbour_likeness)?;
        }
    }
    for notice in sheet::oddities::notices(&samples, settings.protocol.keep_apart_by.as_deref()) {
        input.notice(notice);
    }
    if let Some(column) = &settings.protocol.size_column
        && let blank @ 1.. = samples
            .iter()
            .filter(|sample| sample.tag(column).is_none())
            .count()
    {
        let rows = crate::model::text::count(blank, "row");
        input.notice(format!(
            "{rows} with no size will be tested, but left out of the rates"
        ));
    }
    let own_rates = labs_rates.outranked_by(&priors)?;
    let unrated = priors.unrated();
    let population = Population::try_from(samples).map_err(|why| input.error(why))?;
    let name = name.unwrap_or_else(|| crate::files::stem_of(input.path()));
    let draft = Draft {
        name,
        practice: false,
        source: Some(input.source()),
        priors_from,
        own_rates,
        settings,
        population: Arc::new(population),
    };
    Ok(input.finish(Survey { draft, unrated }))
}

pub(crate) fn is_a_sheet(path: &Path) -> bool {
    !path
        .extension()
        .unwrap_or_default()
        .eq_ignore_ascii_case("toml")
}

fn read_contents(input: &mut Input, mut lab: Lab, given: &Given) -> Result<Contents> {
    if !is_a_sheet(input.path()) {
        return campaign_file::read(input, lab, given);
    }
    given.apply_to(&mut lab.priors, lab.model.as_deref())?;
    let samples = sheet::read(input, &mut lab.priors, given.id_column(&lab.stated))?;
    if lab.priors.targets.are_named() {
        name_targets(&mut lab.stated, &lab.priors.targets);
    }
    Ok(Contents {
        name: None,
        samples,
        settings: Settings::new(lab.stated)?,
        priors: lab.priors,
    })
}

/// Whether a campaign file, with its sheet, still has the content that a campaign was started from.
pub(crate) fn is_unchanged(path: &Path, source: &Source) -> bool {
    source_of(path).is_some_and(|now| now.sha256 == source.sha256)
}

/// `None` if the file cannot be read.
pub(crate) fn source_of(path: &Path) -> Option<Source> {
    // The hash covers a sheet only once the file that names it is read.
    if !is_a_sheet(path)
        && let Ok(survey) = survey(path, &Given::default())
    {
        return survey.draft.source;
    }
    Some(Input::open(path).ok()?.source())
}

/// A quick look, which tells a campaign file from other TOML.
pub(crate) fn is_campaign_file(path: &Path) -> bool {
    let Ok(text) = Input::open(path).and_then(|mut input| input.text()) else {
        return false;
    };
    text.lines()
        .any(|line| line.trim_start_matches([' ', '[']).starts_with("samples"))
}
