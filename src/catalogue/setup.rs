//! What a sheet lacks before it can be a campaign, and the answers so far.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::{Found, LastCampaigns, Request};
use crate::campaign::Operator;
use crate::import::{self, Given, Lab, Lacking, Loaded, Unrated};
use crate::model::{BadValue, Probability, Target};
use crate::settings::{BadSetting, Settings, Stated};

/// With more groups than this, one rate is asked for them all.
const MOST_GROUPS_ASKED: usize = 12;
/// What a lab's first sheet is asked, besides its rates.
const FIRST_SETTINGS: [&str; 6] = [
    "max_pool_size",
    "positive_controls",
    "negative_controls",
    "ct_cutoff",
    "target",
    "internal_control",
];
/// These matter only to a lab that reads Cts.
const AFTER_A_CUTOFF: [&str; 2] = ["target", "internal_control"];

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Question {
    /// Of these groups; with none, of the tubes that have no group.
    Rate {
        groups: Vec<String>,
        tubes: usize,
    },
    /// Which of these headings is over the barcodes. Nothing else can be asked before that is known.
    IdColumn(Vec<String>),
    Setting(&'static str),
    Choice(Choice),
    /// Whether the answers go into the lab file.
    Keep,
}

/// A question that is answered by a number.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Choice {
    /// For the list of answers.
    pub(crate) label: &'static str,
    pub(crate) question: String,
    /// Each with the settings that it stands for.
    pub(crate) options: Vec<(String, Stated)>,
}

impl Choice {
    fn new(
        label: &'static str,
        question: impl Into<String>,
        options: &[(&str, &[(&str, &str)])],
    ) -> Self {
        let stated = |settings: &[(&str, &str)]| {
            settings
                .iter()
                .map(|&(key, value)| (key.into(), value.into()))
                .collect()
        };
        Self {
            label,
            question: question.into(),
            options: options
                .iter()
                .map(|&(words, settings)| (words.into(), stated(settings)))
                .collect(),
        }
    }

    fn of_a_pool_map() -> Self {
        Self::new(
            "Pools",
            "The sheet says which pool each sample is in. Are those the pools to test?",
            &[
                (
                    "Yes, and each sample has its own tube for a retest",
                    &[("pool_by", "sheet")],
                ),
                (
                    "Yes, and they were pooled at collection: there is no tube to go back to",
                    &[("pool_by", "sheet"), ("pooled_at_collection", "true")],
                ),
                ("No, let poolwise choose the pools", &[("pool_by", "risk")]),
            ],
        )
    }

    fn of_retests() -> Self {
        Self::new(
            "Retests",
            "When a pool is positive, what does your lab do next?",
            &[
                (
                    "Test each of its tubes alone (2 runs)",
                    &[("max_rounds", "2")],
                ),
                (
                    "Split it into smaller pools first, where that saves tests (3 runs)",
                    &[("max_rounds", "3")],
                ),
            ],
        )
    }

    fn of_pool_tubes() -> Self {
        Self::new(
            "Pool tubes",
            "What do you make the pools in?",
            &[
                (
                    "Tubes with barcodes of their own, for an analyser",
                    &[("layout", "own"), ("plate_format", "tubes")],
                ),
                (
                    "The wells of a plate: poolwise says which",
                    &[("layout", "poolwise")],
                ),
            ],
        )
    }
}

#[derive(Debug, Clone)]
enum Answer {
    /// One of a choice's options.
    Chosen(String, Stated),
    Rate(Probability),
    /// `None` leaves it at its default.
    Setting(Option<String>),
}

#[derive(Debug, Clone)]
pub(crate) struct Setup {
    request: Request,
    pub(crate) file: PathBuf,
    database: PathBuf,
    operator: Operator,
    /// It is 0 until the barcodes have been found.
    pub(crate) tubes: usize,
    pub(crate) last_campaigns: Option<LastCampaigns>,
    uses_their_rates: bool,
    /// As it was answered.
    id_column: Option<String>,
    settings: Settings,
    questions: Vec<Question>,
    /// In the order in which they were given.
    answers: Vec<(Question, Answer)>,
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
                self.questions = vec![Question::IdColumn(headings.clone())];
                return Ok(self);
            }
        };
        self.tubes = survey.draft.population.len();
        self.settings = survey.draft.settings.with(&self.request.flags)?;
        self.questions = rate_questions(survey.unrated);
        let samples = &survey.draft.population;
        let is_a_sheet = import::is_a_sheet(&self.file);
        let is_to_be_scanned = super::is_a_list_to_scan_from(samples, &self.settings);
        let is_first_sheet = is_a_sheet && Lab::beside(&self.file)?.path.is_none();
        let asks_the_first_days =
            is_first_sheet && !(self.questions.is_empty() && self.request.asks_only_if_needed);
        let has_said_how_it_pools = self.settings.protocol.lays_out_the_first_round()
            || self.settings.stated().contains_key("pool_by");
        if is_a_sheet && super::has_a_pool_map(samples) && !has_said_how_it_pools {
            self.questions
                .insert(0, Question::Choice(Choice::of_a_pool_map()));
        }
        self.add_questions_of_settings(is_to_be_scanned, asks_the_first_days);
        let targets = &self.settings.protocol.targets;
        if !self.questions.is_empty() {
            self.last_campaigns = LastCampaigns::beside(&self.database, targets, &self.operator);
        }
        Ok(self)
    }

    /// With no sheet, the rate is asked for now, since it decides how large the pools are.
    fn before_any_scan(mut self) -> Result<Self> {
        let lab = Lab::beside(&self.file)?;
        let is_first_day = lab.path.is_none();
        self.settings = Settings::new(lab.stated.clone())?.with(&self.request.flags)?;
        if import::rates_of(lab, &self.request.given())?
            .prior_of(None)
            .is_none()
        {
            self.questions.push(Question::Rate {
                groups: Vec::new(),
                tubes: 0,
            });
        }
        self.add_questions_of_settings(true, is_first_day);
        Ok(self)
    }

    fn add_questions_of_settings(&mut self, is_to_be_scanned: bool, is_first_day: bool) {
        let is_unstated = |key: &str| !self.settings.stated().contains_key(key);
        if is_to_be_scanned && is_unstated("layout") {
            self.questions
                .insert(0, Question::Choice(Choice::of_pool_tubes()));
        }
        if is_to_be_scanned && is_first_day && is_unstated("max_rounds") {
            self.questions.push(Question::Choice(Choice::of_retests()));
        }
        for key in FIRST_SETTINGS {
            let is_wanted = is_first_day || (is_to_be_scanned && key == "max_pool_size");
            let is_named = key == "target" && self.settings.protocol.targets.are_named();
            if is_wanted && is_unstated(key) && !is_named {
                self.questions.push(Question::Setting(key));
            }
        }
    }

    /// Reads the sheet anew, now that its barcodes can be found.
    pub(crate) fn with_id_column(mut self, heading: &str) -> Result<Loaded<Found>> {
        self.id_column = Some(heading.to_owned());
        self.request.flags.extend(self.stated());
        Ok(super::quietly(Found::Incomplete(Box::new(
            self.surveyed()?,
        ))))
    }

    pub(crate) fn question(&self) -> &Question {
        let reads_cts = self.settings.ct_rules(Target::FIRST).cutoff.is_some()
            || self.stated().contains_key("ct_cutoff");
        let has_no_wells = self
            .stated()
            .get("layout")
            .is_some_and(|layout| layout == "own");
        let is_open = |question: &&Question| {
            let is_pointless = matches!(question, Question::Setting(key)
                if (AFTER_A_CUTOFF.contains(key) && !reads_cts) || (key.ends_with("_controls") && has_no_wells));
            !is_pointless
                && !self
                    .answers
                    .iter()
                    .any(|(answered, _)| answered == *question)
        };
        self.questions
            .iter()
            .find(is_open)
            .unwrap_or(&Question::Keep)
    }

    /// Each question that has its answer, with that in words.
    pub(crate) fn answered(&self) -> impl Iterator<Item = (&Question, Option<String>)> {
        self.answers.iter().map(|(question, answer)| match answer {
            Answer::Rate(rate) => (question, Some(crate::model::text::percent(rate.get()))),
            Answer::Setting(value) => (question, value.clone()),
            Answer::Chosen(words, _) => (question, Some(words.clone())),
        })
    }

    /// A rate is asked for as a percentage, so a bare 2 is 2%.
    pub(crate) fn answer_rate(&mut self, text: &str) -> Result<(), BadValue> {
        let is_bare_percentage = text
            .replace(',', ".")
            .parse()
            .is_ok_and(|number: f64| number >= 1.0);
        let rate = if is_bare_percentage {
            format!("{text}%").parse()?
        } else {
            text.parse()?
        };
        self.answers
            .push((self.question().clone(), Answer::Rate(rate)));
        Ok(())
    }

    pub(crate) fn answer_setting(
        &mut self,
        key: &'static str,
        value: Option<&str>,
    ) -> Result<(), BadSetting> {
        let mut stated = self.stated();
        stated.extend(value.map(|value| (key.to_owned(), value.to_owned())));
        self.settings.with(stated)?;
        self.answers.push((
            Question::Setting(key),
            Answer::Setting(value.map(str::to_owned)),
        ));
        Ok(())
    }

    pub(crate) fn answer_choice(&mut self, (words, settings): (String, Stated)) {
        self.answers
            .push((self.question().clone(), Answer::Chosen(words, settings)));
    }

    /// In place of every question about a rate. Returns whether anything is left to ask or to keep.
    pub(crate) fn use_the_last_campaigns_rates(&mut self) -> bool {
        self.uses_their_rates = true;
        self.questions
            .retain(|question| !matches!(question, Question::Rate { .. }));
        self.answers
            .retain(|(_, answer)| !matches!(answer, Answer::Rate(_)));
        !self.questions.is_empty()
    }

    pub(crate) fn take_back(&mut self) {
        self.answers.pop();
    }

    fn stated(&self) -> Stated {
        let mut stated = Stated::from_iter(
            self.id_column
                .clone()
                .map(|heading| ("id_column".to_owned(), heading)),
        );
        for answered in &self.answers {
            if let (Question::Setting(key), Answer::Setting(Some(value))) = answered {
                stated.insert(key.to_string(), value.clone());
            } else if let (_, Answer::Chosen(_, settings)) = answered {
                stated.extend(settings.clone());
            }
        }
        stated
    }

    fn rates(&self) -> Given {
        let mut default_prior = None;
        let mut by_group = BTreeMap::new();
        for answered in &self.answers {
            if let (Question::Rate { groups, .. }, Answer::Rate(rate)) = answered {
                by_group.extend(groups.iter().map(|group| (group.clone(), *rate)));
                if groups.is_empty() {
                    default_prior = Some(*rate);
                }
            }
        }
        Given::new(default_prior, by_group)
    }

    /// The campaign with these answers, which first go into the lab file if they are to be kept.
    pub(crate) fn finish(&self, is_kept: bool) -> Result<Loaded<Found>> {
        let rates = self.rates();
        let mut request = self.request.clone();
        request.default_prior = rates.default_prior.or(request.default_prior);
        request.group_priors.extend(rates.groups.clone());
        if let Some(last) = self
            .last_campaigns
            .as_ref()
            .filter(|_| self.uses_their_rates)
        {
            request.learnt = Some(last.rates()?);
        }
        request.flags.extend(self.stated());
        let mut found = request.new_campaign(Some(self.database.clone()), &self.operator)?;
        if is_kept {
            Lab::keep(&self.file, &rates, &self.stated())?;
            // The answers are now the lab's, so later batches follow the lab file if it changes.
            found = request.new_campaign(Some(self.database.clone()), &self.operator)?;
        }
        if !matches!(found.value, Found::Pooling(_))
            && let Some(Ok(offer)) = request.offer(&self.operator)
        {
            found.value = Found::Joinable(Box::new(offer), Box::new(found.value));
        }
        Ok(found)
    }
}

fn rate_questions(mut unrated: Unrated) -> Vec<Question> {
    let without_a_group = unrated.remove(&None);
    let mut questions = Vec::new();
    if unrated.len() > MOST_GROUPS_ASKED {
        let tubes = unrated.values().sum();
        let groups = unrated.into_keys().flatten().collect();
        questions.push(Question::Rate { groups, tubes });
    } else {
        for (group, tubes) in unrated {
            let groups = Vec::from_iter(group);
            questions.push(Question::Rate { groups, tubes });
        }
    }
    questions.extend(without_a_group.map(|tubes| Question::Rate {
        groups: Vec::new(),
        tubes,
    }));
    questions
}
