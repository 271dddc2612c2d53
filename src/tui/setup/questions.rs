//! One question at a time, in the lab's words, below the answers so far.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use crate::catalogue::{Question, Setup};
use crate::files::shown;
use crate::import::LAB_FILE;
use crate::model::text::{count, printable, quoted};
use crate::tui::commands::numbered;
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
            let by_number = numbered(&headings, line);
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
            let option = numbered(&choice.options, line).or(choice
                .options
                .first()
                .filter(|_| choice.has_a_usual_answer && line.is_empty()));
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
        (Question::Targets, "none" | "no" | "skip") => setup.answer_targets("")?,
        (Question::Targets, _) => setup.answer_targets(line)?,
        (Question::Controls, _) => {
            let [positive, negative] = control_wells(line).ok_or(NotDone::QuestionIsOpen(
                "two wells, or such as pos H12 H11 neg G12",
            ))?;
            setup.answer_controls(&positive, &negative)?;
        }
        (Question::Setting("max_pool_size"), "" | "no" | "skip") => {
            return Err(NotDone::QuestionIsOpen(
                "the number that your lab has validated",
            ));
        }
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
    match words[..] {
        ["none" | "no" | "skip"] => return Some(Default::default()),
        [positive, negative] if kind_of(positive).is_none() => {
            return Some([vec![positive], vec![negative]]);
        }
        _ => {}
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

fn finish(setup: &Setup, is_kept: bool) -> Effect {
    let setup = setup.clone();
    Effect::spawn("Reading", move |_| {
        setup.finish(is_kept).map(Effect::Opened)
    })
}

pub(super) fn draw(frame: &mut Frame, area: Rect, setup: &Setup, theme: Theme) {
    let Wording {
        question, mut how, ..
    } = wording(setup.question(), setup.tubes);
    if matches!(setup.question(), Question::Rate { .. }) && setup.has_several_targets() {
        how += " Give the share for one target, and not for all together.";
    }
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
        let Wording { label, usual, .. } = wording(question, setup.tubes);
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

fn wording(question: &Question, all_tubes: usize) -> Wording {
    match question {
        Question::Rate { groups, tubes } => rate_wording(groups, *tubes, all_tubes),
        Question::IdColumn(_) => Wording {
            label: String::new(),
            question: "Which column holds the barcodes?".into(),
            how: "Type the number of the one with each sample's own id.".into(),
            usual: "",
        },
        Question::Choice(choice) => Wording {
            label: choice.label.into(),
            question: choice.question.clone(),
            how: if choice.has_a_usual_answer { "Type its number, or press Enter for 1." } else { "Type its number." }.into(),
            usual: "",
        },
        Question::Targets => Wording {
            label: "Targets".into(),
            question: "What does the assay test for?".into(),
            how: "Name each target as the instrument's export does, such as N1, or HIV, HBV, HCV. Leave out the internal control. \
                  Press Enter if there is only one, and it needs no name.".into(),
            usual: "one",
        },
        Question::Controls => Wording {
            label: "Control wells".into(),
            question: "Which wells of each plate hold the controls?".into(),
            how: "Type the positive control's well and then the negative's, such as H12 G12. For more or fewer, type such as \
                  pos H12 H11 neg G12. Press Enter if there are none.".into(),
            usual: "none",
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

fn rate_wording(groups: &[String], tubes: usize, all_tubes: usize) -> Wording {
    let which = match groups {
        [] if tubes == 0 => "your specimens".to_owned(),
        [] if tubes == all_tubes => "your samples".to_owned(),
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
            "Type the number of tubes, such as 8.",
            "",
        ),
        "ct_cutoff" => (
            "Ct cut-off",
            "Up to which Ct is a well positive?",
            "Type the cut-off, such as 37. Press Enter if your results are words, such as Detected.",
            "none",
        ),
        _ => (
            "Internal control",
            "What does the instrument's export call the internal control?",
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
