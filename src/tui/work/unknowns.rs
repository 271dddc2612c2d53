//! Asks what a word, a column or a channel of an export means, and remembers the answer.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::campaign::{Campaign, Problem, Remedy};
use crate::import::checks::Preview;
use crate::import::{Given, LAB_FILE, Lab};
use crate::model::text::{printable, quoted, sentence};
use crate::model::{Check, Outcome, Signal, Word};
use crate::settings::{Stated, TargetKey};
use crate::store::Session;
use crate::tui::dialog::{Answers, Dialog};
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
    IdColumn(Vec<String>),
}

/// One answer, as the setting that it changes.
#[derive(Clone)]
struct Choice {
    label: String,
    key: String,
    value: String,
}

impl Unknown {
    /// Each with the words that say where it was met. A file that may be the wrong one raises none.
    pub(super) fn all_in(preview: &Preview, stops: &[Problem]) -> Vec<(Self, String)> {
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
                choice.label.to_string(),
                choice.offer_to_keep(campaign, database, read_again.clone()),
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
            Self::IdColumn(_) => "Which column holds the barcodes?".into(),
        }
    }

    fn last_choice(&self) -> &'static str {
        match self {
            Self::Layout => "No. Each pool should be in the well that poolwise gave it.",
            _ => "I do not know. Show me the run.",
        }
    }

    fn choices(&self, campaign: &Campaign) -> Vec<Choice> {
        let settings = campaign.settings();
        let as_outcome = |word: &str, outcome: Outcome| {
            Choice::new(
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
                let mut choices: Vec<Choice> = Outcome::ALL
                    .iter()
                    .map(|&outcome| as_outcome(value, outcome))
                    .collect();
                if !settings.stated().contains_key("no_amplification") {
                    choices[1] = Choice::new(
                        "Negative: the well did not amplify.",
                        "no_amplification",
                        value,
                    );
                }
                choices
            }
            Self::Channel(name) => channel_choices(&name.replace(',', " "), campaign),
            Self::Layout => vec![Choice::new(
                "Yes. Go by the names in the export, whatever the wells.",
                "layout",
                "own",
            )],
            Self::IdColumn(headings) => headings
                .iter()
                .map(|heading| Choice::new(printable(heading), "id_column", heading))
                .collect(),
        }
    }
}

/// A campaign's targets are fixed, so another one can only join one of them.
fn channel_choices(name: &str, campaign: &Campaign) -> Vec<Choice> {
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
            choices.push(Choice::new(label, &key, format!("{known},{name}")));
        }
    }
    if campaign
        .settings()
        .all_ct_rules()
        .all(|rules| rules.internal_control.is_none())
    {
        choices.push(Choice::new(
            "The internal control: a negative counts only if it amplified.",
            "internal_control",
            name,
        ));
    }
    choices.push(Choice::new(
        "It does not bear on results: ignore it.",
        "ignore",
        name,
    ));
    choices
}

impl Choice {
    fn new(label: impl Into<String>, key: &str, value: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            key: key.into(),
            value: value.into(),
        }
    }

    /// The lab's words and ignored columns add up, and any other setting is replaced.
    fn changes(&self, stated: &Stated) -> Stated {
        let earlier = stated
            .get(&self.key)
            .filter(|_| ["words", "ignore"].contains(&self.key.as_str()));
        let value = earlier.map_or(self.value.clone(), |earlier| {
            format!("{earlier}, {}", self.value)
        });
        Stated::from([(self.key.clone(), value)])
    }

    fn offer_to_keep(
        self,
        campaign: &Campaign,
        database: Option<&Path>,
        read_again: impl Fn(&Session) -> Effect + Clone + Send + 'static,
    ) -> Effect {
        let Some(database) =
            database.filter(|database| Lab::can_keep(database, &self.key, campaign.settings()))
        else {
            return self.save(None, read_again);
        };
        let text = [
            format!("yes  Keep it in the lab file, {LAB_FILE}, so that it is not asked again."),
            "no   Use it for this campaign only.".to_owned(),
        ];
        let answers = Answers {
            yes: Some(self.clone().save(Some(database.into()), read_again.clone())),
            no: Some(self.save(None, read_again)),
            accept: None,
        };
        Effect::Show(Dialog::question(
            "Keep this answer for later campaigns?",
            text,
            answers,
        ))
    }

    fn save(
        self,
        keep_beside: Option<PathBuf>,
        read_again: impl Fn(&Session) -> Effect + Send + 'static,
    ) -> Effect {
        let choice = self.clone();
        let operation = move |session: &Session| {
            session
                .campaign()
                .change_settings(choice.changes(session.campaign().settings().stated()))
        };
        let sequel = move |session: &Session| {
            let again = read_again(session);
            Effect::spawn("Saving", move |_| {
                keep_beside
                    .map_or(Ok(()), |database| self.keep(&database))
                    .map(|()| again)
            })
        };
        Effect::SaveThen(Box::new(operation), Box::new(sequel))
    }

    fn keep(&self, database: &Path) -> Result<()> {
        let changes = self.changes(&Lab::beside(database)?.stated);
        Lab::keep(database, &Given::default(), &changes).map(|_| ())
    }
}
