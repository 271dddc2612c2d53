//! The questions that are answered by a number, and the settings that each answer stands for.

use crate::model::text::{printable, quoted};
use crate::model::{BadValue, TargetName, Targets};
use crate::settings::Stated;

/// A question that is answered by a number.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Choice {
    /// For the list of answers.
    pub(crate) label: &'static str,
    pub(crate) question: String,
    /// Each with the settings that it stands for.
    pub(crate) options: Vec<(String, Stated)>,
    /// A bare Enter takes the first.
    pub(crate) has_a_usual_answer: bool,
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
            has_a_usual_answer: false,
            question: question.into(),
            options: options
                .iter()
                .map(|&(words, settings)| (words.into(), stated(settings)))
                .collect(),
        }
    }

    pub(super) fn is_about(&self, key: &str) -> bool {
        self.options
            .iter()
            .all(|(_, settings)| settings.contains_key(key))
    }

    pub(super) fn of_a_pool_map() -> Self {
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

    pub(super) fn of_retests() -> Self {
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

    pub(super) fn of_pool_tubes() -> Self {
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

    pub(super) fn of_clients(tag: &str) -> Self {
        let name = printable(tag);
        Self::new(
            "Clients",
            format!(
                "The sheet has a column {}. May tubes that differ in it share a pool?",
                quoted(tag)
            ),
            &[
                (
                    &format!("No: each pool holds the tubes of one {name}"),
                    &[("keep_apart_by", tag)],
                ),
                ("Yes, they may be mixed", &[("keep_apart_by", "none")]),
            ],
        )
    }

    pub(super) fn of_late_signals() -> Self {
        let choice = Self::new(
            "Just past the cut-off",
            "A pool that amplifies just past the cut-off may hold a weak positive. What then?",
            &[
                ("Retest its tubes", &[("late_signal", "retest")]),
                (
                    "Call it negative, and flag its samples in the report",
                    &[("late_signal", "flag")],
                ),
            ],
        );
        Self {
            has_a_usual_answer: true,
            ..choice
        }
    }

    /// For an answer of several words, which may be diseases, genes, or one long name.
    pub(super) fn of_targets(answer: &str) -> Result<Option<Self>, BadValue> {
        let has_commas = answer.contains(',');
        let names = answer
            .split(if has_commas { ',' } else { ' ' })
            .map(str::trim);
        let names: Vec<&str> = names.filter(|name| !name.is_empty()).collect();
        if names.len() < 2 {
            return Ok(None);
        }
        let question = format!("You typed {}. What are they?", quoted(answer));
        let mut choice = Self::new(
            "They are",
            question,
            &[(
                "Genes of one disease: any of them makes a sample positive",
                &[("channels", &names.join(","))],
            )],
        );
        match as_targets(&names) {
            Ok(stated) => choice.options.insert(
                0,
                (
                    format!("{} diseases, each with a result of its own", names.len()),
                    stated,
                ),
            ),
            Err(why) if has_commas => return Err(why),
            Err(_) => {}
        }
        if !has_commas {
            let stated = Stated::from([("target".into(), answer.into())]);
            choice
                .options
                .push(("The name of one target".into(), stated));
        }
        Ok(Some(choice))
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
