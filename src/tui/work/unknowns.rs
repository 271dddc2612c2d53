//! Asks what a word, a column or a channel of an export means, and remembers the answer.

use std::path::{Path, PathBuf};

use crate::actions::Operation;
use crate::campaign::{Campaign, Problem, Remedy};
use crate::import::{Given, LAB_FILE, Lab};
use crate::model::text::{printable, quoted, sentence};
use crate::model::{Check, Outcome, Signal, Word};
use crate::results::{CheckedRun, IN_EVERY_WELL, Question};
use crate::settings::{Answer, TargetKey};
use crate::store::Session;
use crate::tui::dialog::Dialog;
use crate::tui::effect::Effect;

/// Something in an export that only the lab can explain.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Unknown {
    Word(String),
    /// It stands where a Ct should.
    Value(String),
    /// A channel, or a column of results.
    Channel(String),
    Layout,
    /// An internal control that amplified with no template.
    ControlInEveryWell(String),
}

impl Unknown {
    /// Each with the words that say where it was met. A file that may be the wrong one raises none.
    pub(super) fn all_in(preview: &CheckedRun, stops: &[Problem]) -> Vec<(Self, String)> {
        let mut unknowns = Vec::new();
        for stop in stops {
            let unknown = match &stop.remedy {
                Remedy::DeclareWord(word) => Self::Word(word.clone()),
                Remedy::DeclareNoAmplification(value) => Self::Value(value.clone()),
                Remedy::DeclareColumn(heading) => Self::Channel(heading.clone()),
                Remedy::OwnLayout => Self::Layout,
                _ if stop.check <= Check::Orientation && unknowns.is_empty() => return Vec::new(),
                _ => continue,
            };
            unknowns.push((unknown, sentence(&stop.message)));
        }
        for reading in preview.readings() {
            for signal in &reading.signals {
                if let Signal::Other { channel } = signal {
                    let met = format!(
                        "{} amplified in {}, and this campaign does not know it.",
                        quoted(channel),
                        reading.pool
                    );
                    unknowns.push((Self::Channel(channel.clone()), met));
                }
            }
        }
        for question in &preview.questions {
            if let Question::ControlInEveryWell(name) = question {
                let met = "This internal control amplified in the negative (no-template) control.";
                unknowns.push((Self::ControlInEveryWell(name.clone()), met.into()));
            }
        }
        unknowns
    }

    /// `read_again` follows an answer, and `go_on` is for a technician who has none.
    pub(super) fn ask(
        &self,
        met: String,
        campaign: &Campaign,
        database: Option<&Path>,
        read_again: impl Fn(&Session) -> Effect + Clone + Send + 'static,
        go_on: Effect,
    ) -> Effect {
        let mut choices = Vec::new();
        for choice in self.choices(campaign) {
            choices.push((
                choice.words.clone(),
                offer_to_keep(choice, campaign, database, read_again.clone()),
            ));
        }
        choices.push((self.last_choice().to_string(), go_on));
        Effect::pick(self.question(), vec![met], choices)
    }

    fn question(&self) -> String {
        match self {
            Self::Word(text) | Self::Value(text) => format!("What does {} mean?", quoted(text)),
            Self::Channel(name) => format!("What is {}?", quoted(name)),
            Self::Layout => "Does your lab lay out its own plates?".into(),
            Self::ControlInEveryWell(name) => {
                format!("Is {} added to every reaction?", quoted(name))
            }
        }
    }

    fn last_choice(&self) -> &'static str {
        match self {
            Self::Layout => "No. Each pool should be in the well that poolwise gave it.",
            Self::ControlInEveryWell(_) => {
                "No, or I do not know. It may be contamination: show me the run."
            }
            _ => "I do not know. Show me the run.",
        }
    }

    fn choices(&self, campaign: &Campaign) -> Vec<Answer> {
        let settings = campaign.settings();
        let as_outcome = |word: &str, outcome: Outcome| {
            choice(
                sentence(outcome.word()),
                "words",
                format!("{word}:{outcome}"),
            )
        };
        match self {
            Self::Word(word) => Outcome::ALL
                .iter()
                .map(|&outcome| as_outcome(word, outcome))
                .collect(),
            Self::Value(value) => {
                let mut choices: Vec<Answer> = Outcome::ALL
                    .iter()
                    .map(|&outcome| as_outcome(value, outcome))
                    .collect();
                if !settings.stated().contains_key("no_amplification") {
                    choices[1] = choice(
                        "Negative: the well did not amplify.",
                        "no_amplification",
                        value,
                    );
                }
                choices
            }
            Self::Channel(name) => channel_choices(&name.replace(',', " "), campaign),
            Self::Layout => vec![choice(
                "Yes. Go by the names in the export, whatever the wells.",
                "layout",
                "own",
            )],
            Self::ControlInEveryWell(name) => vec![choice(
                "Yes, so it amplifies there too.",
                "ignore",
                format!("{name}={IN_EVERY_WELL}"),
            )],
        }
    }
}

/// A campaign's targets are fixed, so another one can only join one of them.
fn channel_choices(name: &str, campaign: &Campaign) -> Vec<Answer> {
    let mut choices = Vec::new();
    for target in campaign.targets().all() {
        let rules = campaign.settings().ct_rules(target);
        let known = rules.wanted_channels().join(",");
        let (label, key) = match campaign.targets().label(target) {
            Some(own) => (
                format!("A target: count it as {own}."),
                TargetKey::new(own, "channels")
                    .map(|key| key.name())
                    .unwrap_or_default(),
            ),
            None => (
                format!(
                    "A target: from now on, positive means {} or {}.",
                    printable(&known.replace(',', ", ")),
                    printable(name)
                ),
                "channels".to_owned(),
            ),
        };
        if !known.is_empty() {
            choices.push(choice(label, &key, format!("{known},{name}")));
        }
    }
    if campaign
        .settings()
        .all_ct_rules()
        .all(|rules| rules.internal_control.is_none())
    {
        choices.push(choice(
            "The internal control: a negative counts only if it amplified.",
            "internal_control",
            name,
        ));
    }
    choices.push(choice(
        "It does not bear on results: ignore it.",
        "ignore",
        name,
    ));
    choices
}

pub(super) fn offer_to_keep(
    answer: Answer,
    campaign: &Campaign,
    database: Option<&Path>,
    read_again: impl Fn(&Session) -> Effect + Clone + Send + 'static,
) -> Effect {
    let can_keep = |database: &&Path| {
        answer
            .settings
            .keys()
            .all(|key| Lab::can_keep(database, key, campaign.settings()))
    };
    let Some(database) = database.filter(can_keep) else {
        return save(answer, campaign, None, read_again);
    };
    let text = [
        format!("yes  Keep it in the lab file, {LAB_FILE}, so that it is not asked again."),
        "no   Use it for this campaign only.".to_owned(),
    ];
    let yes = save(
        answer.clone(),
        campaign,
        Some(database.into()),
        read_again.clone(),
    );
    let no = save(answer, campaign, None, read_again);
    Effect::Show(
        Dialog::page("Keep this answer for later campaigns?", text).yes_or_no(Some(yes), Some(no)),
    )
}

pub(super) fn save(
    answer: Answer,
    campaign: &Campaign,
    keep_beside: Option<PathBuf>,
    read_again: impl Fn(&Session) -> Effect + Send + 'static,
) -> Effect {
    let set = Operation::Set(answer.added_to(campaign.settings().stated()));
    let sequel = move |session: &Session| {
        let again = read_again(session);
        Effect::spawn("Saving", move |_| {
            if let Some(database) = keep_beside {
                let changes = answer.added_to(&Lab::beside(&database)?.stated);
                Lab::keep(&database, &Given::default(), &changes)?;
            }
            Ok(again)
        })
    };
    Effect::Save(Box::new(set.into()), Some(Box::new(sequel)))
}

fn choice(words: impl Into<String>, key: &str, value: impl AsRef<str>) -> Answer {
    Answer::new(words, &[(key, value.as_ref())])
}
