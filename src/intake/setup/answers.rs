//! Reads what was typed in answer to one of the first day's questions.

use anyhow::{Context, Result, bail};

use super::questions::{Question, Topic};
use crate::model::Probability;
use crate::model::text::percent;
use crate::settings::Answer;

#[derive(Debug, Clone)]
pub(super) struct Answered {
    pub(super) question: Question,
    pub(super) answer: Answer,
    pub(super) rate: Option<Probability>,
}

impl Answered {
    pub(super) fn read(question: Question, line: &str) -> Result<Self> {
        let is_none = ["", "none", "no", "skip"].contains(&line.to_ascii_lowercase().as_str());
        let mut rate = None;
        let answer = match question.topic {
            _ if !question.options.is_empty() => {
                option(&question, line).context("type one of the numbers")?
            }
            Topic::Rate(_) => Answer::new(percent(rate.insert(read_rate(line)?).get()), &[]),
            Topic::Setting("max_pool_size") if line.eq_ignore_ascii_case("none") => {
                Answer::new("none", &[("max_pool_size", "none")])
            }
            Topic::Setting("max_pool_size") if is_none => {
                bail!("type the number that your lab has validated")
            }
            Topic::Targets => targets(if is_none { "" } else { line })?,
            Topic::Controls if !is_none => {
                controls(line).context("type two wells, or such as pos H12 H11 neg G12")?
            }
            Topic::Setting(key) if !is_none => Answer::new(line, &[(key, line)]),
            _ => Answer::new("none", &[]),
        };
        Ok(Self {
            question,
            answer,
            rate,
        })
    }
}

/// By its number or its words.
fn option(question: &Question, line: &str) -> Option<Answer> {
    let mut options = question.options.iter().zip(1_usize..);
    let (option, _) = options.find(|(option, number)| {
        line.parse() == Ok(*number)
            || option.words.eq_ignore_ascii_case(line)
            || (line.is_empty() && question.has_a_usual_option())
    })?;
    Some(option.clone())
}

/// A rate is asked for as a percentage, so a bare 2 is 2%.
fn read_rate(text: &str) -> Result<Probability> {
    if text.is_empty() {
        bail!("type the rate as a percentage, such as 2%");
    }
    if text
        .replace(',', ".")
        .parse()
        .is_ok_and(|number: f64| number >= 1.0)
    {
        return Ok(format!("{text}%").parse()?);
    }
    Ok(text.parse()?)
}

/// Several words stand for no setting until the next question has said what they are.
fn targets(text: &str) -> Result<Answer> {
    let name = text.trim_matches([',', ' ']);
    Ok(if Question::of_the_kind_of_targets(text)?.is_some() {
        Answer::new(text, &[])
    } else if name.is_empty() {
        Answer::new("one", &[])
    } else {
        Answer::new(name, &[("target", name)])
    })
}

fn controls(line: &str) -> Option<Answer> {
    let mut answer = Answer::default();
    let mut words = Vec::new();
    for (kind, wells) in ["positive", "negative"]
        .into_iter()
        .zip(control_wells(line)?)
    {
        if !wells.is_empty() {
            answer
                .settings
                .insert(format!("{kind}_controls"), wells.join(" "));
            words.push(format!("{kind} {}", wells.join(" ")));
        }
    }
    answer.words = words.join(", ");
    Some(answer)
}

/// The positive controls' wells and the negative ones'. `None` unless it is clear which is which.
fn control_wells(line: &str) -> Option<[Vec<&str>; 2]> {
    let words: Vec<&str> = line
        .split([' ', ','])
        .filter(|word| !word.is_empty())
        .collect();
    let kind_of = |word: &str| match word.to_ascii_lowercase().as_str() {
        "pos" | "positive" | "pc" => Some(0),
        "neg" | "negative" | "nc" | "ntc" => Some(1),
        _ => None,
    };
    if let [positive, negative] = words[..]
        && kind_of(positive).is_none()
    {
        return Some([vec![positive], vec![negative]]);
    }
    let mut wells = [Vec::new(), Vec::new()];
    let mut kind = None;
    for word in words {
        match kind_of(word) {
            Some(named) => kind = Some(named),
            None => wells[kind?].push(word),
        }
    }
    Some(wells)
}
