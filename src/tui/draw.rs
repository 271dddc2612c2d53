//! The frame around every screen: title, message, entry line, operator and footer.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;
use unicode_width::UnicodeWidthStr;

use super::app::{App, Stage};
use super::commands::{Completion, Hints, Verb};
use super::dialog::Manner;
use super::message::Tone;
use super::setup::SetupScreen;
use super::theme::{BOLD, DIM, HIGHLIGHT};
use super::widgets::{FrameAreas, lines, rule, split_right, split_title, wrap};
use crate::model::text::printable;

pub(super) fn draw(frame: &mut Frame, app: &App) {
    let areas = FrameAreas::new(frame.area());
    draw_title(frame, areas.title, app);
    draw_body(frame, areas.body, app);
    draw_message(frame, areas.message, app);
    let entry = draw_operator(frame, areas.entry, app);
    draw_entry(frame, entry, app);
    draw_footer(frame, areas.footer, app);
}

fn draw_title(frame: &mut Frame, area: Rect, app: &App) {
    let tabs = tabs(&app.stage);
    let [left, right] = split_title(area, tabs.width());
    let mut title = Line::default();
    if is_practice(&app.stage) {
        title.push_span(Span::styled(
            "PRACTICE",
            app.theme.caution().patch(HIGHLIGHT),
        ));
        title.push_span(" ");
    }
    title.push_span(Span::styled(printable(name(&app.stage)), BOLD));
    lines(frame, left, [title]);
    lines(frame, right, [tabs]);
}

fn name(stage: &Stage) -> &str {
    match stage {
        Stage::Folder(_) => "poolwise",
        Stage::Setup(setup) if matches!(**setup, SetupScreen::Pools(_)) => "Making pools",
        Stage::Setup(_) => "New campaign",
        Stage::Preview(preview) => preview.draft.name.as_str(),
        Stage::Work(work) => work.campaign().name(),
    }
}

fn is_practice(stage: &Stage) -> bool {
    match stage {
        Stage::Folder(_) | Stage::Setup(_) => false,
        Stage::Preview(preview) => preview.draft.practice,
        Stage::Work(work) => work.campaign().start().practice,
    }
}

fn tabs(stage: &Stage) -> Line<'static> {
    match stage {
        Stage::Folder(_) | Stage::Setup(_) => Line::default(),
        Stage::Preview(_) => Span::styled(" Preview ", HIGHLIGHT).into(),
        Stage::Work(work) => work.tabs(),
    }
}

fn draw_body(frame: &mut Frame, area: Rect, app: &App) {
    match &app.stage {
        Stage::Folder(folder) => folder.draw(frame, area, app.theme),
        Stage::Setup(setup) => setup.draw(frame, area, app.theme),
        Stage::Preview(preview) => preview.draw(frame, area, app.theme),
        Stage::Work(work) => work.draw(frame, area, app.theme),
    }
    if let Some(dialog) = &app.dialog {
        dialog.draw(frame, area, app.theme);
    }
}

/// A running job hides any message but a refusal.
fn draw_message(frame: &mut Frame, area: Rect, app: &App) {
    let text = &app.message.text;
    let mut rows = match (app.message.tone, &app.job) {
        (Tone::Refused, _) => wrap(&format!("✗ {text}"), area.width, app.theme.alarm()),
        (_, Some(job)) => {
            let seconds = job.since.elapsed().as_secs();
            let progress = format!("{}... {seconds} s. Esc cancels.", job.label);
            wrap(&progress, area.width, app.theme.accent())
        }
        (Tone::Saved, None) => wrap(&format!("✓ {text}"), area.width, app.theme.good()),
        (Tone::Plain, None) => wrap(text, area.width, Style::new()),
    };
    if rows.len() == 1 {
        rows.insert(0, rule(area.width));
    }
    lines(frame, area, rows);
}

/// Beside the entry line, since each entry is logged under this name. Returns the rest of the row.
fn draw_operator(frame: &mut Frame, area: Rect, app: &App) -> Rect {
    let label = Line::from(vec![
        Span::styled("Operator: ", DIM),
        Span::styled(printable(app.operator.as_str()), BOLD),
    ]);
    let width = label.width().min(usize::from(area.width / 2));
    let [rest, right] = split_right(area, width as u16);
    lines(frame, right, [label]);
    rest
}

fn draw_entry(frame: &mut Frame, area: Rect, app: &App) {
    let [prompt, field] =
        Layout::horizontal([Constraint::Length(2), Constraint::Fill(1)]).areas(area);
    lines(frame, prompt, [Line::styled("> ", app.theme.accent())]);

    let hint = app.completion().map(completion_hint).unwrap_or_default();
    let text = Line::from(vec![app.line.value().into(), Span::styled(hint, DIM)]);
    // The last column is kept for the cursor.
    let last_column = field.width.saturating_sub(1);
    let scroll = app.line.visual_scroll(last_column.into());
    frame.render_widget(Paragraph::new(text).scroll((0, scroll as u16)), field);
    if !field.is_empty() {
        let column = app.line.visual_cursor().saturating_sub(scroll) as u16;
        frame.set_cursor_position((field.x + column.min(last_column), field.y));
    }
}

fn completion_hint(Completion { rest, usage }: Completion) -> String {
    if rest.is_empty() {
        usage.to_owned()
    } else {
        format!("{rest}{usage}  (→ completes)")
    }
}

/// A hint that does not fit is left out, to make room for the one about help.
fn draw_footer(frame: &mut Frame, area: Rect, app: &App) {
    const HELP: &str = "F1 help";
    const SEPARATOR: &str = " · ";
    let mut text = String::new();
    for hint in hints(app).spelled_out() {
        if text.width() + hint.width() + SEPARATOR.width() + HELP.width() <= area.width.into() {
            text.push_str(&hint);
            text.push_str(SEPARATOR);
        }
    }
    let footer = Line::from(vec![Span::styled(text, DIM), Span::styled(HELP, BOLD)]);
    lines(frame, area, [footer]);
}

fn hints(app: &App) -> Hints {
    if app
        .dialog
        .as_ref()
        .is_some_and(|dialog| dialog.manner == Manner::Waits)
    {
        return Hints {
            keys: &["↑↓ scroll", "Esc cancel"],
            verbs: &[],
        };
    }
    if app.dialog.is_some() && !app.is_asking() {
        return Hints {
            keys: &["↑↓ scroll", "Esc close"],
            verbs: &[],
        };
    }
    match &app.stage {
        Stage::Folder(_) => Hints {
            keys: &["↑↓ choose"],
            verbs: &[
                Verb::Open,
                Verb::Scan,
                Verb::ScanPools,
                Verb::Practice,
                Verb::Operator,
                Verb::Quit,
            ],
        },
        Stage::Preview(_) => Hints {
            keys: &[],
            verbs: &[
                Verb::Start,
                Verb::Set,
                Verb::Details,
                Verb::Home,
                Verb::Quit,
            ],
        },
        Stage::Setup(setup) => setup.hints(),
        Stage::Work(work) => work.hints(),
    }
}
