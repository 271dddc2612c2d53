//! Results as a person types them: `negative`, `reactive@24.5`, `flu@24.5+rsv:inconclusive`.

use super::well::{self, About, Role, Says, Statement, Well};
use super::{Details, Run};
use crate::import::table::words;
use crate::model::{
    BadValue, Ct, Outcome, Outcomes, PoolName, Slot, StatedOutcomes, Target, Targets, WellResult,
};
use crate::settings::Settings;

/// One result, and what it was typed for.
#[derive(Debug, Clone)]
pub(crate) enum Typed {
    Pool(PoolName, WellResult),
    /// It is named `PC` or `NC`, or by its well.
    Control {
        plate: u32,
        name: String,
        answer: WellResult,
    },
}

/// In our words, a file's or the lab's own.
pub(crate) fn read_outcome(text: &str, settings: &Settings) -> Result<Outcome, BadValue> {
    // A target may be named as one of a file's words is spelt.
    let is_a_target = settings.protocol.targets.find(text).is_some();
    let outcome = words::outcome(text.trim(), &settings.words).filter(|_| !is_a_target);
    outcome.map_or_else(|| Outcome::parse(text), Ok)
}

/// Whether the text sets out to be a result, though it may go wrong further on.
pub(crate) fn is_meant_as_a_result(text: &str, settings: &Settings) -> bool {
    let first = text.split(['+', ':', '@']).next().unwrap_or_default();
    let before_a_ct = text.split('@').next().unwrap_or_default();
    read_outcome(before_a_ct, settings).is_ok() || settings.protocol.targets.find(first).is_some()
}

/// Targets that are not named are negative. A plain outcome stays one, since a control may be just
/// `positive`, though a pool may not.
pub(crate) fn read_answer(text: &str, settings: &Settings) -> Result<WellResult, BadValue> {
    let targets = &settings.protocol.targets;
    let (word, ct) = split_off_a_ct(text);
    let mut answer = match read_outcome(word, settings) {
        Ok(outcome) => WellResult::from(outcome),
        Err(why) if !targets.are_named() => return Err(why),
        Err(_) => return by_target(text, settings),
    };
    if let Some(ct) = ct {
        answer.add_lone_ct(targets, ct)?;
    }
    Ok(answer)
}

fn by_target(text: &str, settings: &Settings) -> Result<WellResult, BadValue> {
    let targets = &settings.protocol.targets;
    let mut stated = StatedOutcomes::new(targets);
    let mut cts = Vec::new();
    for part in text.split('+') {
        if part.is_empty() {
            return Err(BadValue::will_not_do(text, "+ only between two targets"));
        }
        let (word, ct) = split_off_a_ct(part);
        let (name, outcome) = word.split_once(':').unwrap_or((word, "positive"));
        let target = targets.require(name)?;
        stated.add(target, read_outcome(outcome, settings)?)?;
        cts.extend(ct.map(|ct| Ct::typed(target, ct)).transpose()?);
    }
    let mut answer = WellResult::from(stated.with_the_rest(Outcome::Negative));
    cts.into_iter().try_for_each(|ct| answer.add_ct(ct))?;
    Ok(answer)
}

fn split_off_a_ct(text: &str) -> (&str, Option<&str>) {
    text.split_once('@')
        .map_or((text, None), |(word, ct)| (word, Some(ct)))
}

/// A plain `positive` names no target, so it stays a verdict on the whole well.
pub(crate) fn statements(answer: &WellResult, targets: &Targets) -> Vec<(About, Says)> {
    let outcomes: Outcomes = targets.fit(answer.outcomes).unwrap_or(answer.outcomes);
    let about = |target: Target| {
        if outcomes.len() > 1 {
            About::Target(target)
        } else {
            About::WholeWell
        }
    };
    let mut statements = Vec::new();
    for target in Target::all(outcomes.len()) {
        statements.push((about(target), Says::Result(outcomes[target])));
    }
    statements.extend(
        answer
            .cts
            .iter()
            .map(|ct| (about(ct.target), Says::Ct(ct.cycle))),
    );
    statements
}

impl Run {
    pub(crate) fn typed(results: &[Typed], targets: &Targets) -> Self {
        let mut rows = Vec::new();
        for (typed, row) in results.iter().zip(1..) {
            let mut well = Well {
                row,
                ..Well::default()
            };
            let answer = match typed {
                Typed::Pool(name, answer) => {
                    (well.name, well.is_headed_pool) = (name.to_string(), true);
                    answer
                }
                Typed::Control {
                    plate,
                    name,
                    answer,
                } => {
                    (well.plate, well.plate_name) = (Some(*plate), plate.to_string());
                    well.slot = name.parse::<Slot>().ok();
                    well.role = Role::named(name);
                    answer
                }
            };
            for (about, says) in statements(answer, targets) {
                well.statements.push(Statement {
                    row,
                    heading: "".into(),
                    about,
                    says,
                });
            }
            rows.push(well);
        }
        Self {
            wells: well::gather(rows),
            details: Details {
                is_bare: true,
                is_list: true,
                ..Details::default()
            },
            ..Self::default()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(settings: &str, text: &str) -> Result<String, BadValue> {
        let settings = Settings::of(settings);
        let targets = &settings.protocol.targets;
        let answer = read_answer(text, &settings)?;
        Ok(targets.write_outcomes(targets.fit(answer.outcomes)?)
            + &targets.describe_cts(&answer.cts))
    }

    #[test]
    fn a_result_is_typed_in_our_words_a_files_or_the_labs() {
        for (text, expected) in [
            ("positive@24.5", "positive (Ct 24.5)"),
            ("+@30", "positive (Ct 30)"),
            ("+", "positive"),
            ("Reactive", "positive"),
            ("not detected", "negative"),
            ("unr", "invalid"),
        ] {
            assert_eq!(read("words=UNR:invalid", text).unwrap(), expected);
        }
        for text in [
            "positive@",
            "@24",
            "positive@24@25",
            "positive@24+",
            "positive@245",
            "detected?",
            "not tested",
        ] {
            assert!(read("", text).is_err(), "{text}");
        }
    }

    #[test]
    fn the_targets_that_are_named_are_positive_and_the_others_negative() {
        for text in [
            "negative",
            "invalid",
            "rsv",
            "flu+covid",
            "flu+rsv+covid",
            "flu+rsv:inconclusive",
        ] {
            assert_eq!(
                read("targets=flu,rsv,covid", &text.to_uppercase()).unwrap(),
                text
            );
        }
        let panel = Settings::of("targets=flu,rsv,covid");
        let answer = read_answer("rsv@30+flu:equivocal@39", &panel).unwrap();
        assert_eq!(
            *answer.outcomes,
            [Outcome::Inconclusive, Outcome::Positive, Outcome::Negative]
        );
        assert_eq!(
            panel.protocol.targets.describe_cts(&answer.cts),
            " (flu: Ct 39, rsv: Ct 30)"
        );
    }

    #[test]
    fn what_is_ambiguous_or_unknown_is_refused() {
        let refused = "positive|+|flu+|fluu|flu rsv|flu:maybe|flu+flu:negative||positive@24|inconclusive@39|negative@41|flu@24+flu@25";
        for text in refused.split('|') {
            assert!(read("targets=flu,rsv", text).is_err(), "{text}");
        }
    }
}
