//! What a sheet lacks before it can be a campaign, and the answers so far.

mod answers;
mod questions;

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use self::answers::Answered;
use self::questions::{Question, Topic};
use super::request::{Request, is_a_list_to_scan_from};
use crate::campaign::Operator;
use crate::folder::LastCampaigns;
use crate::import::{self, Given, Lab, Lacking, Rates};
use crate::model::{
    LaidOutBy, PoolBy, Population, Review, Specimens, Target, has_a_pool_map, tag_of_clients,
};
use crate::settings::{Settings, Stated};

#[derive(Debug, Clone)]
pub(crate) struct Setup {
    request: Request,
    pub(crate) file: PathBuf,
    pub(super) database: PathBuf,
    pub(super) operator: Operator,
    /// It is 0 until the barcodes have been found.
    pub(crate) tubes: usize,
    last_campaigns: Option<LastCampaigns>,
    uses_their_rates: bool,
    /// As it was answered.
    id_column: Option<String>,
    settings: Settings,
    questions: Vec<Question>,
    /// In the order in which they were given.
    answers: Vec<Answered>,
    is_to_be_kept: bool,
    /// A new lab reviews its flagged calls, and is not asked about that.
    sets_review: bool,
}

impl Setup {
    /// `None` if there is nothing to ask.
    pub(super) fn needed_for(
        request: &Request,
        file: &Path,
        database: &Path,
        operator: &Operator,
    ) -> Result<Option<Self>> {
        let setup = Self {
            request: request.clone(),
            file: file.into(),
            database: database.into(),
            operator: operator.clone(),
            tubes: 0,
            last_campaigns: None,
            uses_their_rates: false,
            id_column: None,
            settings: Settings::default(),
            questions: Vec::new(),
            is_to_be_kept: false,
            sets_review: false,
            answers: Vec::new(),
        };
        Ok(Some(setup.surveyed()?).filter(|setup| !setup.questions.is_empty()))
    }

    fn surveyed(mut self) -> Result<Self> {
        if self.request.file.is_none() {
            return self.before_any_scan();
        }
        let survey = match import::survey(&self.file, &self.request.given()) {
            Ok(survey) => survey,
            Err(error) => {
                let Some(Lacking::IdColumn { headings }) = error.downcast_ref() else {
                    return Err(error);
                };
                // An only candidate is taken, if the last question will offer to keep it.
                if let ([only], None) = (&headings[..], &self.id_column)
                    && let Ok(setup) = self.clone().surveyed_with_ids_in(only)
                    && !setup.questions.is_empty()
                {
                    return Ok(setup);
                }
                self.questions = vec![Question::of_the_id_column(headings)];
                return Ok(self);
            }
        };
        self.tubes = survey.draft.population.len();
        self.settings = survey.draft.settings.with(&self.request.flags)?;
        self.questions = Question::of_rates(survey.unrated, self.tubes);
        let samples = &survey.draft.population;
        let is_a_sheet = import::is_a_sheet(&self.file);
        let is_to_be_scanned = is_a_list_to_scan_from(samples, &self.settings);
        let is_first_sheet = is_a_sheet && Lab::beside(&self.file)?.path.is_none();
        let asks_the_first_days =
            is_first_sheet && !(self.questions.is_empty() && self.request.asks_only_if_needed);
        let has_said_how_it_pools = self.settings.protocol.lays_out_the_first_round()
            || self.settings.stated().contains_key("pool_by");
        if is_a_sheet && has_a_pool_map(samples.samples()) && !has_said_how_it_pools {
            self.questions.insert(0, Question::of_a_pool_map());
        }
        if is_a_sheet
            && !self.settings.stated().contains_key("size_column")
            && let Some(tag) = Specimens::likely_column(samples.samples())
        {
            self.questions.insert(0, Question::of_sizes(tag));
        }
        if is_a_sheet
            && let Some(tag) = tag_of_clients(samples.samples())
            && !self.knows_who_may_share(samples)
        {
            self.questions.push(Question::of_clients(tag));
        }
        self.add_questions_of_settings(is_to_be_scanned, asks_the_first_days);
        let targets = &self.settings.protocol.targets;
        if !self.questions.is_empty() {
            self.last_campaigns = LastCampaigns::beside(&self.database, targets, &self.operator);
        }
        Ok(self)
    }

    /// It does not if the sheet lacks the column that the lab has named, which may have been renamed.
    fn knows_who_may_share(&self, samples: &Population) -> bool {
        match &self.settings.protocol.keep_apart_by {
            Some(tag) => samples
                .samples()
                .iter()
                .any(|sample| sample.tag(tag).is_some()),
            None => {
                self.settings.stated().contains_key("keep_apart_by")
                    || self.settings.protocol.pool_by == PoolBy::Sheet
            }
        }
    }

    /// With no sheet, the rate is asked for now, since it decides how large the pools are.
    fn before_any_scan(mut self) -> Result<Self> {
        let lab = Lab::beside(&self.file)?;
        let is_first_day = lab.path.is_none();
        self.settings = Settings::new(lab.stated.clone())?.before_the_start(&self.request.flags)?;
        if Rates::of_the_lab(lab, &self.request.given())?
            .priors_of(None)
            .is_none()
        {
            self.questions.push(Question::of_a_rate(Vec::new(), 0, 0));
        }
        self.add_questions_of_settings(true, is_first_day);
        Ok(self)
    }

    fn add_questions_of_settings(&mut self, is_to_be_scanned: bool, is_first_day: bool) {
        self.sets_review = is_first_day && self.settings.review.is_none();
        if is_first_day && !self.settings.names_a_channel() {
            self.questions.insert(0, Question::of_the_targets());
        }
        let is_unstated = |key: &str| !self.settings.stated().contains_key(key);
        if is_to_be_scanned && is_unstated("layout") {
            self.questions.insert(0, Question::of_pool_tubes());
        }
        let has_no_controls = is_unstated("positive_controls") && is_unstated("negative_controls");
        for (is_wanted, question) in [
            (is_to_be_scanned && is_first_day, Question::of_retests()),
            (
                is_to_be_scanned || is_first_day,
                Question::of_the_largest_pool(),
            ),
            (is_first_day && has_no_controls, Question::of_controls()),
            (is_first_day, Question::of_the_cutoff()),
            (is_first_day, Question::of_late_signals()),
            (is_first_day, Question::of_the_internal_control()),
        ] {
            if is_wanted && !matches!(question.topic, Topic::Setting(key) if !is_unstated(key)) {
                self.questions.push(question);
            }
        }
    }

    /// Reads the sheet anew, now that its barcodes can be found.
    fn surveyed_with_ids_in(mut self, heading: &str) -> Result<Self> {
        self.id_column = Some(heading.to_owned());
        self.request.flags.extend(self.stated());
        self.surveyed()
    }

    pub(crate) fn question(&self) -> Question {
        let last = self
            .answers
            .last()
            .filter(|last| last.question.topic == Topic::Targets);
        if let Some(Ok(Some(kind))) =
            last.map(|last| Question::of_the_kind_of_targets(&last.answer.words))
        {
            return kind;
        }
        let is_open = |question: &&Question| {
            self.answers
                .iter()
                .all(|answered| answered.question.topic != question.topic)
                && !self.is_ruled_out(&question.topic)
        };
        let next = self.questions.iter().find(is_open);
        let mut question = next.cloned().unwrap_or_else(Question::of_keeping);
        if let Topic::Rate(_) = question.topic {
            if self.settings.protocol.targets.are_several() || self.stated().contains_key("targets")
            {
                question.how += " Give the share for one target, and not for all together.";
            }
            if let Some(last) = &self.last_campaigns {
                question.how +=
                    &format!("\nOr type rates to use the rates from {}.", last.in_words());
            }
        }
        question
    }

    /// By the lab's settings, or by an earlier answer.
    fn is_ruled_out(&self, topic: &Topic) -> bool {
        let Ok(settings) = self.settings.before_the_start(self.stated()) else {
            return false;
        };
        match topic {
            Topic::Setting("max_pool_size" | "late_signal" | "keep_apart_by")
                if settings.protocol.size_column.is_some() =>
            {
                true
            }
            Topic::Controls => settings.laid_out_by == LaidOutBy::Lab,
            Topic::Setting("internal_control" | "late_signal") => {
                settings.ct_rules(Target::FIRST).cutoff.is_none()
            }
            Topic::Setting("keep_apart_by") => settings.protocol.pool_by == PoolBy::Sheet,
            _ => false,
        }
    }

    /// The label of each question that has its answer, with that in words.
    pub(crate) fn answered(&self) -> impl Iterator<Item = (&str, &str)> {
        let answers = self.answers.iter();
        answers.map(|each| (each.question.label.as_str(), each.answer.words.as_str()))
    }

    /// After the last answer, it gives the request with all of them in it.
    pub(super) fn answer(&mut self, line: &str) -> Result<Option<Request>> {
        let question = self.question();
        match (&question.topic, line.to_ascii_lowercase().as_str()) {
            (_, "back" | "undo") => drop(self.answers.pop()),
            (Topic::Keep, word @ ("" | "y" | "yes" | "n" | "no")) => {
                self.is_to_be_kept = !word.starts_with('n');
                return self.request_as_answered().map(Some);
            }
            (Topic::Keep, _) => bail!("type yes or no"),
            (Topic::Rate(_), "rates") if self.last_campaigns.is_some() => {
                self.uses_their_rates = true;
                self.questions
                    .retain(|question| !matches!(question.topic, Topic::Rate(_)));
                self.answers.retain(|answered| answered.rate.is_none());
                if self.questions.is_empty() {
                    return self.request_as_answered().map(Some);
                }
            }
            (Topic::IdColumn, _) => {
                let heading = Answered::read(question, line)?.answer.words;
                *self = self.clone().surveyed_with_ids_in(&heading)?;
            }
            _ => {
                self.answers.push(Answered::read(question, line)?);
                self.settings.before_the_start(self.stated())?;
            }
        }
        Ok(None)
    }

    fn stated(&self) -> Stated {
        let id_column = self.id_column.clone();
        let mut stated = Stated::from_iter(id_column.map(|heading| ("id_column".into(), heading)));
        if self.sets_review {
            stated.insert("review".into(), Review::Flagged.to_string());
        }
        for answered in &self.answers {
            stated.extend(answered.answer.settings.clone());
        }
        stated
    }

    fn rates(&self) -> Given {
        let mut given = Given::default();
        for answered in &self.answers {
            if let (Topic::Rate(groups), Some(rate)) = (&answered.question.topic, answered.rate) {
                given
                    .groups
                    .extend(groups.iter().map(|group| (group.clone(), rate)));
                if groups.is_empty() {
                    given.default_prior = Some(rate);
                }
            }
        }
        given
    }

    fn request_as_answered(&self) -> Result<Request> {
        let rates = self.rates();
        let mut request = self.request.clone();
        request.default_prior = rates.default_prior.or(request.default_prior);
        request.group_priors.extend(rates.groups);
        if let Some(last) = self
            .last_campaigns
            .as_ref()
            .filter(|_| self.uses_their_rates)
        {
            request.learnt = Some(last.rates()?);
        }
        request.flags.extend(self.stated());
        Ok(request)
    }

    /// Puts the answers into the lab file, and says whether that was wanted.
    pub(super) fn keep_if_wanted(&self) -> Result<bool> {
        if self.is_to_be_kept {
            Lab::keep(&self.file, &self.rates(), &self.stated())?;
        }
        Ok(self.is_to_be_kept)
    }
}
