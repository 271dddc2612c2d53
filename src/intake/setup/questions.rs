//! The questions of the first day, in the lab's words.

use crate::import::{LAB_FILE, Unrated};
use crate::model::text::{count, printable, quoted};
use crate::model::{BadValue, TargetName, Targets};
use crate::settings::{Answer, Stated};

/// With more groups than this, one rate is asked for them all.
const MOST_GROUPS_ASKED: usize = 12;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Question {
    pub(super) topic: Topic,
    /// A heading for it, and for its answer in the list of those so far.
    pub(crate) label: String,
    pub(crate) text: String,
    pub(crate) how: String,
    /// It has none unless it is answered by a number.
    pub(crate) options: Vec<Answer>,
}

/// What a question is about, and so how its answer is read.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Topic {
    /// Of these groups; with none, of the tubes that have no group.
    Rate(Vec<String>),
    /// Nothing else can be asked before the barcodes have been found.
    IdColumn,
    Targets,
    /// What the several words that were given for the targets are.
    KindOfTargets,
    /// The wells of both kinds.
    Controls,
    Setting(&'static str),
    /// Whether the answers go into the lab file.
    Keep,
}

impl Question {
    fn new(topic: Topic, label: &str, text: &str, how: &str) -> Self {
        Self {
            topic,
            label: label.into(),
            text: text.into(),
            how: how.into(),
            options: Vec::new(),
        }
    }

    fn choice(key: &'static str, label: &str, text: &str, options: Vec<Answer>) -> Self {
        Self {
            options,
            ..Self::new(Topic::Setting(key), label, text, "Type its number.")
        }
    }

    /// A bare Enter then takes the first option.
    pub(super) fn has_a_usual_option(&self) -> bool {
        self.topic == Topic::Setting("late_signal") || self.options.len() == 1
    }

    pub(super) fn of_the_id_column(headings: &[String]) -> Self {
        let options = headings
            .iter()
            .map(|heading| Answer::new(heading, &[("id_column", heading)]));
        Self {
            options: options.collect(),
            ..Self::new(
                Topic::IdColumn,
                "Barcodes",
                "Which column holds the barcodes?",
                "Type the number of the one with each sample's own id.",
            )
        }
    }

    pub(super) fn of_a_pool_map() -> Self {
        Self::choice(
            "pool_by",
            "Pools",
            "The sheet says which pool each sample is in. Are those the pools to test?",
            vec![
                Answer::new(
                    "Yes, and each sample has its own tube for a retest",
                    &[("pool_by", "sheet")],
                ),
                Answer::new(
                    "Yes, and they were pooled at collection: there is no tube to go back to",
                    &[("pool_by", "sheet"), ("pooled_at_collection", "true")],
                ),
                Answer::new("No, let poolwise choose the pools", &[("pool_by", "risk")]),
            ],
        )
    }

    pub(super) fn of_sizes(tag: &str) -> Self {
        Self::choice(
            "size_column",
            "Rows",
            &format!(
                "The sheet has a column {}. Is each row a pool of that many specimens?",
                quoted(tag)
            ),
            vec![
                Answer::new(
                    "Yes: test each row as it is, and count its specimens in the rates",
                    &[("size_column", tag)],
                ),
                Answer::new("No, each row is one sample", &[("size_column", "none")]),
            ],
        )
    }

    pub(super) fn of_retests() -> Self {
        Self::choice(
            "max_rounds",
            "Retests",
            "When a pool is positive, what does your lab do next?",
            vec![
                Answer::new(
                    "Test each of its tubes alone (2 runs)",
                    &[("max_rounds", "2")],
                ),
                Answer::new(
                    "Split it into smaller pools first, where that saves tests (3 runs)",
                    &[("max_rounds", "3")],
                ),
            ],
        )
    }

    pub(super) fn of_pool_tubes() -> Self {
        Self::choice(
            "layout",
            "Pool tubes",
            "What do you make the pools in?",
            vec![
                Answer::new(
                    "Tubes with barcodes of their own, for an analyser",
                    &[("layout", "own"), ("plate_format", "tubes")],
                ),
                Answer::new(
                    "The wells of a plate: poolwise says which",
                    &[("layout", "poolwise")],
                ),
            ],
        )
    }

    pub(super) fn of_clients(tag: &str) -> Self {
        let apart = format!("No: each pool holds the tubes of one {}", printable(tag));
        Self::choice(
            "keep_apart_by",
            "Clients",
            &format!(
                "The sheet has a column {}. May tubes that differ in it share a pool?",
                quoted(tag)
            ),
            vec![
                Answer::new(apart, &[("keep_apart_by", tag)]),
                Answer::new("Yes, they may be mixed", &[("keep_apart_by", "none")]),
            ],
        )
    }

    pub(super) fn of_late_signals() -> Self {
        Self {
            options: vec![
                Answer::new("Retest its tubes", &[("late_signal", "retest")]),
                Answer::new(
                    "Call it negative, but hold its samples for review",
                    &[("late_signal", "flag")],
                ),
            ],
            ..Self::new(
                Topic::Setting("late_signal"),
                "Just past the cut-off",
                "A pool that amplifies just past the cut-off may hold a weak positive. What then?",
                "Type its number, or press Enter for 1.",
            )
        }
    }

    pub(super) fn of_the_targets() -> Self {
        Self::new(
            Topic::Targets,
            "Targets",
            "What does the assay test for?",
            "Name each target as the instrument's export does, such as N1, or HIV, HBV, HCV. Leave out the internal control. \
             Press Enter if there is only one, and it needs no name.",
        )
    }

    pub(super) fn of_controls() -> Self {
        Self::new(
            Topic::Controls,
            "Control wells",
            "Which wells of each plate hold the controls?",
            "Type the positive control's well and then the negative's, such as H12 G12. For more or fewer, type such as \
             pos H12 H11 neg G12. Press Enter if there are none.",
        )
    }

    pub(super) fn of_the_largest_pool() -> Self {
        Self::new(
            Topic::Setting("max_pool_size"),
            "Largest pool",
            "What is the largest pool that your lab has validated?",
            "Type the number of tubes, such as 8.",
        )
    }

    pub(super) fn of_the_cutoff() -> Self {
        Self::new(
            Topic::Setting("ct_cutoff"),
            "Ct cut-off",
            "Up to which Ct is a result positive?",
            "Type the cut-off, such as 37. Press Enter if your results are words, such as Detected.",
        )
    }

    pub(super) fn of_the_internal_control() -> Self {
        Self::new(
            Topic::Setting("internal_control"),
            "Internal control",
            "What does the instrument's export call the internal control?",
            "Type its name, such as RP. Press Enter if there is none.",
        )
    }

    pub(super) fn of_keeping() -> Self {
        let how = format!(
            "Type yes or no. They go into the lab file, {LAB_FILE}. Type back to change one."
        );
        Self::new(
            Topic::Keep,
            "Last question",
            "Keep these answers, so that they are not asked again?",
            &how,
        )
    }

    /// There are no `tubes` before any is scanned.
    pub(super) fn of_a_rate(groups: Vec<String>, tubes: usize, all_tubes: usize) -> Self {
        let which = match &groups[..] {
            [] if tubes == 0 => "your specimens".to_owned(),
            [] if tubes == all_tubes => "your samples".to_owned(),
            [] => "samples with no risk group".to_owned(),
            [only] => format!("samples in the group {}", quoted(only)),
            several => format!("samples in the {} groups", several.len()),
        };
        let mut text = format!("What share of {which} is usually positive?");
        if tubes > 0 {
            text += &format!(" ({} today)", count(tubes, "tube"));
        }
        let how = "Type a percentage, such as 2%. A rough guess will do: it decides only how large the pools are.";
        Self::new(
            Topic::Rate(groups),
            &format!("Positive rate of {which}"),
            &text,
            how,
        )
    }

    pub(super) fn of_rates(mut unrated: Unrated, all_tubes: usize) -> Vec<Self> {
        let without_a_group = unrated.remove(&None);
        let mut questions = Vec::new();
        if unrated.len() > MOST_GROUPS_ASKED {
            let tubes = unrated.values().sum();
            let groups = unrated.into_keys().flatten().collect();
            questions.push(Self::of_a_rate(groups, tubes, all_tubes));
        } else {
            for (group, tubes) in unrated {
                questions.push(Self::of_a_rate(Vec::from_iter(group), tubes, all_tubes));
            }
        }
        questions
            .extend(without_a_group.map(|tubes| Self::of_a_rate(Vec::new(), tubes, all_tubes)));
        questions
    }

    /// For an answer of several words, which may be diseases, genes, or one long name.
    pub(super) fn of_the_kind_of_targets(answer: &str) -> Result<Option<Self>, BadValue> {
        let has_commas = answer.contains(',');
        let names = answer
            .split(if has_commas { ',' } else { ' ' })
            .map(str::trim);
        let names: Vec<&str> = names.filter(|name| !name.is_empty()).collect();
        if names.len() < 2 {
            return Ok(None);
        }
        let text = format!("You typed {}. What are they?", quoted(answer));
        let mut question = Self::new(Topic::KindOfTargets, "They are", &text, "Type its number.");
        match as_targets(&names) {
            Ok(settings) => {
                let words = format!("{} diseases, each with a result of its own", names.len());
                question.options.push(Answer { words, settings });
            }
            Err(why) if has_commas => return Err(why),
            Err(_) => {}
        }
        let genes = "Genes of one disease: any of them makes a sample positive";
        question
            .options
            .push(Answer::new(genes, &[("channels", &names.join(","))]));
        if !has_commas {
            question
                .options
                .push(Answer::new("The name of one target", &[("target", answer)]));
        }
        Ok(Some(question))
    }
}

/// A name such as "Flu A" is typed as Flu-A, and is still found in the export as it stands.
fn as_targets(names: &[&str]) -> Result<Stated, BadValue> {
    let mut stated = Stated::new();
    let mut words = Vec::new();
    for &name in names {
        let word = TargetName::made_of(name)?.to_string();
        if word != name {
            stated.insert(format!("targets.{word}.target"), name.into());
        }
        words.push(word);
    }
    let list = words.join(",");
    list.parse::<Targets>()?;
    stated.insert("targets".into(), list);
    Ok(stated)
}
