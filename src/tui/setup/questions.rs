//! One question at a time, below the answers so far.

use ratatui::Frame;
use ratatui::layout::Rect;

use crate::files::shown;
use crate::intake::Setup;
use crate::model::text::{count, printable};
use crate::tui::dialog::Dialog;
use crate::tui::effect::Effect;
use crate::tui::theme::Theme;
use crate::tui::widgets::{Text, text_pane};

pub(super) fn ask(setup: &Setup) -> Dialog<Effect> {
    let question = setup.question();
    let mut text = vec![question.text];
    text.extend(question.how.lines().map(String::from));
    let mut choices = Vec::new();
    for (option, number) in question.options.iter().zip(1_usize..) {
        choices.push((
            printable(&option.words).into_owned(),
            answer(setup, &number.to_string()),
        ));
    }
    let setup = setup.clone();
    Dialog::numbered(question.label, text, choices)
        .or_in_words("the answer", move |line| Some(Ok(answer(&setup, line))))
        .insisting()
}

fn answer(setup: &Setup, line: &str) -> Effect {
    let (setup, line) = (setup.clone(), line.to_owned());
    Effect::spawn("Reading", move |_| {
        setup.go_on_with(&line).map(Effect::Opened)
    })
}

pub(super) fn draw(frame: &mut Frame, area: Rect, setup: &Setup, theme: Theme) {
    let file = shown(&setup.file);
    let heading = match setup.tubes {
        0 if !setup.file.exists() => "A few questions before the first scan.".into(),
        0 => format!("{file}: a few questions first."),
        tubes => format!(
            "{file} has {}. A few questions first.",
            count(tubes, "tube")
        ),
    };
    let mut text = vec![Text::Heading(heading)];
    text.extend(
        setup
            .answered()
            .map(|(label, answer)| Text::Plain(format!("  {label}: {}", printable(answer)))),
    );
    text_pane(frame, area, "Your answers so far", &text, "", theme);
}
