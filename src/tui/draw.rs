//! The frame around every screen: title, message, entry line and footer.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::app::{App, Stage, Tone};
use super::commands::{Command, Verb};
use super::theme::{BOLD, DIM, HIGHLIGHT};
use super::widgets::{lines, wrap};
use crate::model::text::printable;

/// The rows that are not the screen's own.
pub(super) const FRAME_ROWS: u16 = 5;

pub(super) fn draw(frame: &mut Frame, app: &App) {
    let rows = [
        Constraint::Length(1),
        Constraint::Fill(1),
        Constraint::Length(2),
        Constraint::Length(1),
        Constraint::Length(1),
    ];
    let [title, body, message, entry, footer] = Layout::vertical(rows).areas(frame.area());
    draw_title(frame, title, app);
    match (&app.dialog, &app.stage) {
        (Some(dialog), _) => dialog.draw(frame, body, app.theme),
        (None, Stage::Folder(folder)) => folder.draw(frame, body),
        (None, Stage::Preview(preview)) => preview.draw(frame, body, app.theme),
        (None, Stage::Work(work)) => work.draw(frame, body, app.theme),
    }
    draw_message(frame, message, app);
    draw_entry(frame, entry, app);
    draw_footer(frame, footer, app);
}

fn draw_title(frame: &mut Frame, area: Rect, app: &App) {
    let (name, practice, tabs) = match &app.stage {
        Stage::Folder(_) => ("poolwise", false, Vec::new()),
        Stage::Preview(preview) => (
            preview.draft.name.as_str(),
            preview.draft.practice,
            vec![Span::styled(" Preview ", HIGHLIGHT)],
        ),
        Stage::Work(work) => (
            work.campaign().name(),
            work.campaign().start().practice,
            work.tabs(),
        ),
    };
    let tabs = Line::from(tabs);
    let room = if area.width >= 72 {
        tabs.width() as u16
    } else {
        0
    };
    let [left, right] = Layout::horizontal([Constraint::Fill(1), Constraint::Length(room)])
        .spacing(1)
        .areas(area);
    let mark = practice.then(|| {
        [
            Span::styled("PRACTICE", app.theme.caution().patch(HIGHLIGHT)),
            " ".into(),
        ]
    });
    lines(
        frame,
        left,
        [mark
            .into_iter()
            .flatten()
            .chain([Span::styled(printable(name), BOLD)])
            .collect()],
    );
    lines(frame, right, [tabs]);
}

fn draw_message(frame: &mut Frame, area: Rect, app: &App) {
    let (tone, text) = &app.message;
    let (text, style) = match (&app.job, tone) {
        (_, Tone::Refused) => (format!("✗ {text}"), app.theme.alarm()),
        (Some(job), _) => (
            format!(
                "{}... {} s. Esc cancels.",
                job.label,
                job.since.elapsed().as_secs()
            ),
            app.theme.accent(),
        ),
        (None, Tone::Saved) => (format!("✓ {text}"), app.theme.good()),
        (None, Tone::Plain) => (text.clone(), Style::new()),
    };
    let mut text = wrap(&text, area.width, style);
    if text.len() == 1 {
        text.insert(0, Line::styled("─".repeat(area.width.into()), DIM));
    }
    lines(frame, area, text);
}

fn draw_entry(frame: &mut Frame, area: Rect, app: &App) {
    let [prompt, field] =
        Layout::horizontal([Constraint::Length(2), Constraint::Fill(1)]).areas(area);
    lines(frame, prompt, [Line::styled("> ", app.theme.accent())]);
    let hint = app.completion().map(|(rest, usage)| {
        format!(
            "{rest}{usage}{}",
            if rest.is_empty() {
                ""
            } else {
                "  (→ completes)"
            }
        )
    });
    let scroll = app
        .line
        .visual_scroll(usize::from(field.width).saturating_sub(1));
    let text = Line::from(vec![
        app.line.value().into(),
        Span::styled(hint.unwrap_or_default(), DIM),
    ]);
    frame.render_widget(
        ratatui::widgets::Paragraph::new(text).scroll((0, scroll as u16)),
        field,
    );
    if !field.is_empty() {
        frame.set_cursor_position((
            field.x + (app.line.visual_cursor().saturating_sub(scroll) as u16).min(field.width - 1),
            field.y,
        ));
    }
}

/// Hints are dropped from the right to make room for the one about help.
fn draw_footer(frame: &mut Frame, area: Rect, app: &App) {
    const HELP: &str = "F1 help";
    let (own, verbs): (&[&str], &[Verb]) = match &app.stage {
        _ if app.is_asking() => (&["yes", "no"], &[]),
        _ if app.dialog.is_some() => (&["↑↓ scroll", "Esc close"], &[]),
        Stage::Folder(_) => (&["↑↓ choose"], &[Verb::Open, Verb::Practice, Verb::Quit]),
        Stage::Preview(_) => (
            &["↑↓ strategy"],
            &[Verb::Start, Verb::Set, Verb::Details, Verb::Quit],
        ),
        Stage::Work(work) => work.hints(),
    };
    let spelled = |command: &Command| {
        if command.verb == Verb::Rest {
            format!("{} {}", command.word, command.usage)
        } else {
            command.word.into()
        }
    };
    let hints = own.iter().map(|&hint| hint.to_owned()).chain(
        verbs
            .iter()
            .filter_map(|&verb| Command::of(verb))
            .map(spelled),
    );
    let mut text = String::new();
    for hint in hints {
        if text.width() + hint.width() + 3 + HELP.len() <= area.width.into() {
            text += &format!("{hint} · ");
        }
    }
    lines(
        frame,
        area,
        [Line::from(vec![
            Span::styled(text, DIM),
            Span::styled(HELP, BOLD),
        ])],
    );
}
