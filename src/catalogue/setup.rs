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
    /// Whether the answers go into the lab file.
    Keep,
}

#[derive(Debug, Clone)]
enum Answer {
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
        let is_first_sheet =
            import::is_a_sheet(&self.file) && Lab::beside(&self.file)?.path.is_none();
        let targets = &self.settings.protocol.targets;
        if is_first_sheet && !(self.questions.is_empty() && self.request.asks_only_if_needed) {
            let unstated = FIRST_SETTINGS
                .into_iter()
                .filter(|key| !self.settings.stated().contains_key(*key))
                .filter(|&key| key != "target" || !targets.are_named());
            self.questions.extend(unstated.map(Question::Setting));
        }
        if !self.questions.is_empty() {
            self.last_campaigns = LastCampaigns::beside(&self.database, targets, &self.operator);
        }
        Ok(self)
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
        let is_open = |question: &&Question| {
            let is_pointless = matches!(question, Question::Setting(key) if AFTER_A_CUTOFF.contains(key) && !reads_cts);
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
        let mut found = request.new_campaign(Some(self.database.clone()))?;
        if is_kept {
            Lab::keep(&self.file, &rates, &self.stated())?;
            // The answers are now the lab's, so later batches follow the lab file if it changes.
            found = request.new_campaign(Some(self.database.clone()))?;
        }
        if let Some(Ok(offer)) = request.offer(&self.operator) {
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
