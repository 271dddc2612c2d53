//! What a sheet lacks before it can be a campaign, and the answers so far.

mod choice;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;

pub(crate) use choice::Choice;

use super::{Found, LastCampaigns, Request};
use crate::campaign::Operator;
use crate::import::{self, Given, Lab, Lacking, Loaded, Unrated};
use crate::model::{BadValue, LaidOutBy, PoolBy, Population, Probability, Target};
use crate::settings::{BadSetting, Settings, Stated};

/// With more groups than this, one rate is asked for them all.
const MOST_GROUPS_ASKED: usize = 12;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Question {
    /// Of these groups; with none, of the tubes that have no group.
    Rate {
        groups: Vec<String>,
        tubes: usize,
    },
    /// Which of these headings is over the barcodes. Nothing else can be asked before that is known.
    IdColumn(Vec<String>),
    /// What the assay tests for.
    Targets,
    /// The wells of both kinds.
    Controls,
    Setting(&'static str),
    Choice(Choice),
    /// Whether the answers go into the lab file.
    Keep,
}

#[derive(Debug, Clone)]
enum Answer {
    /// In words, and as the settings that it stands for.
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
    /// What the answer about the targets has left open.
    follow_up: Option<Question>,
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
            follow_up: None,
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
        if is_a_sheet && super::has_a_pool_map(samples.samples()) && !has_said_how_it_pools {
            self.questions
                .insert(0, Question::Choice(Choice::of_a_pool_map()));
        }
        if is_a_sheet
            && let Some(tag) = samples.tag_of_clients()
            && !self.knows_who_may_share(samples)
        {
            self.questions
                .push(Question::Choice(Choice::of_clients(tag)));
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
        if is_first_day && !self.settings.names_a_channel() {
            self.questions.insert(0, Question::Targets);
        }
        let is_unstated = |key: &str| !self.settings.stated().contains_key(key);
        if is_to_be_scanned && is_unstated("layout") {
            self.questions
                .insert(0, Question::Choice(Choice::of_pool_tubes()));
        }
        for (key, is_wanted, question) in [
            (
                "max_rounds",
                is_to_be_scanned && is_first_day,
                Question::Choice(Choice::of_retests()),
            ),
            (
                "max_pool_size",
                is_to_be_scanned || is_first_day,
                Question::Setting("max_pool_size"),
            ),
            (
                "positive_controls",
                is_first_day && is_unstated("negative_controls"),
                Question::Controls,
            ),
            ("ct_cutoff", is_first_day, Question::Setting("ct_cutoff")),
            (
                "late_signal",
                is_first_day,
                Question::Choice(Choice::of_late_signals()),
            ),
            (
                "internal_control",
                is_first_day,
                Question::Setting("internal_control"),
            ),
        ] {
            if is_wanted && is_unstated(key) {
                self.questions.push(question);
            }
        }
    }

    /// Reads the sheet anew, now that its barcodes can be found.
    pub(crate) fn with_id_column(self, heading: &str) -> Result<Loaded<Found>> {
        let setup = self.surveyed_with_ids_in(heading)?;
        Ok(super::quietly(Found::Incomplete(Box::new(setup))))
    }

    fn surveyed_with_ids_in(mut self, heading: &str) -> Result<Self> {
        self.id_column = Some(heading.to_owned());
        self.request.flags.extend(self.stated());
        self.surveyed()
    }

    pub(crate) fn question(&self) -> &Question {
        let is_answered = |question: &Question| {
            self.answers
                .iter()
                .any(|(answered, _)| answered == question)
        };
        let mut questions = self.follow_up.iter().chain(&self.questions);
        questions
            .find(|question| !is_answered(question) && !self.is_ruled_out(question))
            .unwrap_or(&Question::Keep)
    }

    /// By the lab's settings, or by an earlier answer.
    fn is_ruled_out(&self, question: &Question) -> bool {
        let Ok(settings) = self.settings.before_the_start(self.stated()) else {
            return false;
        };
        let reads_cts = settings.ct_rules(Target::FIRST).cutoff.is_some();
        match question {
            Question::Controls => settings.laid_out_by == LaidOutBy::Lab,
            Question::Setting("internal_control") => !reads_cts,
            Question::Choice(choice) if choice.is_about("late_signal") => !reads_cts,
            Question::Choice(choice) if choice.is_about("keep_apart_by") => {
                settings.protocol.pool_by == PoolBy::Sheet
            }
            _ => false,
        }
    }

    pub(crate) fn has_several_targets(&self) -> bool {
        self.settings.protocol.targets.are_several() || self.stated().contains_key("targets")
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
        self.settings.before_the_start(stated)?;
        self.answers.push((
            Question::Setting(key),
            Answer::Setting(value.map(str::to_owned)),
        ));
        Ok(())
    }

    pub(crate) fn answer_targets(&mut self, text: &str) -> Result<(), BadValue> {
        self.follow_up = Choice::of_targets(text)?.map(Question::Choice);
        let name = text.trim_matches([',', ' ']);
        let answer = match self.follow_up {
            Some(_) => Answer::Chosen(text.into(), Stated::new()),
            None if name.is_empty() => Answer::Setting(None),
            None => Answer::Chosen(name.into(), Stated::from([("target".into(), name.into())])),
        };
        self.answers.push((Question::Targets, answer));
        Ok(())
    }

    /// Each is a list of wells, which may be empty.
    pub(crate) fn answer_controls(
        &mut self,
        positive: &[&str],
        negative: &[&str],
    ) -> Result<(), BadSetting> {
        let mut stated = Stated::new();
        let mut words = Vec::new();
        for (kind, wells) in [("positive", positive), ("negative", negative)] {
            if !wells.is_empty() {
                stated.insert(format!("{kind}_controls"), wells.join(" "));
                words.push(format!("{kind} {}", wells.join(" ")));
            }
        }
        self.settings.with(&stated)?;
        let answer = if stated.is_empty() {
            Answer::Setting(None)
        } else {
            Answer::Chosen(words.join(", "), stated)
        };
        self.answers.push((Question::Controls, answer));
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
        if let Some((Question::Targets, _)) = self.answers.pop() {
            self.follow_up = None;
        }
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
