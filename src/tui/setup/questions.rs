//! One question at a time, in the lab's words, below the answers so far.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use crate::catalogue::{Choice, Question, Setup};
use crate::files::shown;
use crate::import::LAB_FILE;
use crate::model::text::{count, printable, quoted};
use crate::tui::effect::{Effect, Reply};
use crate::tui::not_done::NotDone;
use crate::tui::theme::{BOLD, DIM, Theme};
use crate::tui::widgets::{lines, wrap};

struct Wording {
    /// For the list of answers.
    label: String,
    question: String,
    how: String,
    /// What a bare Enter stands for.
    usual: &'static str,
}

pub(super) fn answer(setup: &mut Setup, line: &str) -> Reply {
    let word = line.to_ascii_lowercase();
    match (setup.question().clone(), word.as_str()) {
        (_, "back" | "undo") => setup.take_back(),
        (Question::IdColumn(headings), _) => {
            let by_number = word
                .parse()
                .ok()
                .and_then(|number: usize| headings.get(number.checked_sub(1)?));
            let by_name = headings
                .iter()
                .find(|heading| heading.eq_ignore_ascii_case(line));
            let only = headings
                .first()
                .filter(|_| line.is_empty() && headings.len() == 1);
            let heading = by_number
                .or(by_name)
                .or(only)
                .ok_or(NotDone::QuestionIsOpen("the column's number"))?;
            let (setup, heading) = (setup.clone(), heading.clone());
            return Ok(Effect::spawn("Reading", move |_| {
                setup.with_id_column(&heading).map(Effect::Opened)
            }));
        }
        (Question::Choice(choice), _) => {
            let option = word
                .parse()
                .ok()
                .and_then(|number: usize| choice.options.get(number.checked_sub(1)?));
            setup.answer_choice(
                option
                    .ok_or(NotDone::QuestionIsOpen("one of the numbers"))?
                    .clone(),
            );
        }
        (Question::Rate { .. }, "rates") if setup.last_campaigns.is_some() => {
            if !setup.use_the_last_campaigns_rates() {
                return Ok(finish(setup, false));
            }
        }
        (Question::Rate { .. }, "") => return Err(NotDone::RateNeeded),
        (Question::Rate { .. }, _) => setup.answer_rate(line)?,
        (Question::Setting(key @ "max_pool_size"), "none") => {
            setup.answer_setting(key, Some("none"))?
        }
        (Question::Setting(key), "" | "none" | "no" | "skip") => setup.answer_setting(key, None)?,
        (Question::Setting(key), _) => setup.answer_setting(key, Some(line))?,
        (Question::Keep, "" | "y" | "yes") => return Ok(finish(setup, true)),
        (Question::Keep, "n" | "no") => return Ok(finish(setup, false)),
        (Question::Keep, _) => return Err(NotDone::QuestionIsOpen("yes or no")),
    }
    Ok(Effect::Say(String::new()))
}

fn finish(setup: &Setup, is_kept: bool) -> Effect {
    let setup = setup.clone();
    Effect::spawn("Reading", move |_| {
        setup.finish(is_kept).map(Effect::Opened)
    })
}

pub(super) fn draw(frame: &mut Frame, area: Rect, setup: &Setup, theme: Theme) {
    let Wording { question, how, .. } = wording(setup.question());
    let mut asked = vec![Line::default()];
    asked.extend(wrap(&question, area.width, theme.accent().patch(BOLD)));
    asked.extend(wrap(&how, area.width, Style::new()));
    let options: Vec<&String> = match setup.question() {
        Question::IdColumn(headings) => headings.iter().collect(),
        Question::Choice(choice) => choice.options.iter().map(|(words, _)| words).collect(),
        _ => Vec::new(),
    };
    for (words, number) in options.into_iter().zip(1..) {
        asked.push(Line::from(format!("{number:>3}  {}", printable(words))));
    }
    if let (Question::Rate { .. }, Some(last)) = (setup.question(), &setup.last_campaigns) {
        let offer = format!("Or type rates to use the rates from {}.", last.in_words());
        asked.extend(wrap(&offer, area.width, Style::new()));
    }

    let heading = match setup.tubes {
        0 if !setup.file.exists() => "A few questions before the first scan.".into(),
        0 => format!("{}: a few questions first.", shown(&setup.file)),
        tubes => format!(
            "{} has {}. A few questions first.",
            shown(&setup.file),
            count(tubes, "tube")
        ),
    };
    let mut text = wrap(&heading, area.width, BOLD);
    text.push(Line::default());
    for (question, answer) in setup.answered() {
        let Wording { label, usual, .. } = wording(question);
        let answer = answer.unwrap_or_else(|| usual.to_owned());
        text.push(Line::styled(
            format!("  {label}: {}", printable(&answer)),
            DIM,
        ));
    }
    // The question stays in view, however many answers there are.
    let too_many = (text.len() + asked.len()).saturating_sub(area.height.into());
    lines(frame, area, text.into_iter().skip(too_many).chain(asked));
}

fn wording(question: &Question) -> Wording {
    match question {
        Question::Rate { groups, tubes } => rate_wording(groups, *tubes),
        Question::IdColumn(_) => Wording {
            label: String::new(),
            question: "Which column holds the barcodes?".into(),
            how: "Type the number of the one with each sample's own id.".into(),
            usual: "",
        },
        Question::Choice(Choice {
            label, question, ..
        }) => Wording {
            label: label.to_string(),
            question: question.clone(),
            how: "Type its number.".into(),
            usual: "",
        },
        Question::Setting(key) => setting_wording(key),
        Question::Keep => Wording {
            label: String::new(),
            question: "Keep these answers, so that they are not asked again?".into(),
            how: format!(
                "Type yes or no. They go into the lab file, {LAB_FILE}. Type back to change one."
            ),
            usual: "yes",
        },
    }
}

fn rate_wording(groups: &[String], tubes: usize) -> Wording {
    let which = match groups {
        [] if tubes == 0 => "your specimens".to_owned(),
        [] => "samples with no risk group".to_owned(),
        [only] => format!("samples in the group {}", quoted(only)),
        several => format!("samples in the {} groups", several.len()),
    };
    let today = if tubes == 0 {
        String::new()
    } else {
        format!(" ({} today)", count(tubes, "tube"))
    };
    Wording {
        label: format!("Positive rate of {which}"),
        question: format!("What share of {which} is usually positive?{today}"),
        how: "Type a percentage, such as 2%. A rough guess will do: it decides only how large the pools are.".into(),
        usual: "",
    }
}

fn setting_wording(key: &str) -> Wording {
    let (label, question, how, usual) = match key {
        "max_pool_size" => (
            "Largest pool",
            "What is the largest pool that your lab has validated?",
            "Type the number of tubes, such as 8, or press Enter for 16.",
            "16",
        ),
        "positive_controls" => (
            "Positive control wells",
            "Which well of each plate holds the positive control?",
            "Type it, such as H12, or several with spaces. Press Enter if there is none.",
            "none",
        ),
        "negative_controls" => (
            "Negative control wells",
            "Which well holds the negative control?",
            "Type it, such as G12, or several with spaces. Press Enter if there is none.",
            "none",
        ),
        "ct_cutoff" => (
            "Ct cut-off",
            "Up to which Ct is a well positive?",
            "Type the cut-off, such as 37. Press Enter if your results are words, such as Detected.",
            "none",
        ),
        "target" => (
            "Target",
            "What does the instrument's export call the target?",
            "Type its name, such as N1. Press Enter if the export has only one.",
            "the export's only one",
        ),
        _ => (
            "Internal control",
            "What does it call the internal control?",
            "Type its name, such as RP. Press Enter if there is none.",
            "none",
        ),
    };
    Wording {
        label: label.into(),
        question: question.into(),
        how: how.into(),
        usual,
    }
}
