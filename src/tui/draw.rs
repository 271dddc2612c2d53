//! The frame around every screen: title, score, message, entry line, operator and footer.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Paragraph};
use unicode_width::UnicodeWidthStr;

use super::app::{App, Stage};
use super::commands::{Completion, Hints};
use super::dialog::Manner;
use super::message::Tone;
use super::screens::score;
use super::setup::SetupScreen;
use super::theme::{BOLD, DIM, HIGHLIGHT};
use super::widgets::{
    BORDER_ROWS, Text, fitted, lines, main_pane, rule, split_bottom, split_right,
};
use crate::model::text::printable;

pub(super) fn draw(frame: &mut Frame, app: &App) {
    let areas = app.areas(frame.area());
    draw_title(frame, areas.title, app);
    if let Stage::Work(work) = &app.stage {
        score::draw_line(frame, areas.score, work.score(), app.theme);
    }
    draw_body(frame, areas.body, app);
    draw_suggestions(frame, areas.body, app);
    draw_message(frame, areas.message, app);
    let entry = draw_operator(frame, areas.entry, app);
    draw_entry(frame, entry, app);
    draw_footer(frame, areas.footer, app);
}

fn draw_title(frame: &mut Frame, area: Rect, app: &App) {
    let mut left = area;
    match &app.stage {
        Stage::Folder(_) | Stage::Setup(_) => {}
        Stage::Preview(_) => lines(
            frame,
            area,
            [Line::from(Span::styled(" Preview ", HIGHLIGHT)).right_aligned()],
        ),
        Stage::Work(work) => left = work.draw_tabs(frame, area),
    }
    let mut title = Line::default();
    if is_practice(&app.stage) {
        title.extend([Span::styled("PRACTICE", app.theme.caution()), " ".into()]);
    }
    let room = usize::from(left.width).saturating_sub(title.width() + 1);
    let name = fitted(&printable(name(&app.stage)), room);
    // Beside the word for practice there may be no room for a whole word of it.
    if !(is_practice(&app.stage) && name.starts_with('…')) {
        title.push_span(Span::styled(name, BOLD));
    }
    lines(frame, left, [title]);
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

/// The list only shows. Enter runs what is on the line, and nothing else.
fn draw_suggestions(frame: &mut Frame, body: Rect, app: &App) {
    let (commands, has_plates) = (app.suggestions(), app.has_plates());
    if commands.is_empty() {
        return;
    }
    let [_, area] = split_bottom(body, commands.len() + BORDER_ROWS);
    frame.render_widget(Clear, area);
    let inside = main_pane(frame, area, "Commands", app.theme);
    let synopses: Vec<String> = commands
        .iter()
        .map(|command| command.synopsis(has_plates))
        .collect();
    let widest = synopses
        .iter()
        .map(|synopsis| synopsis.width())
        .max()
        .unwrap_or(0);
    let rows = commands.iter().zip(synopses).map(|(command, synopsis)| {
        let help = fitted(
            command.help,
            usize::from(inside.width).saturating_sub(widest + 2),
        );
        let usage = format!("{:widest$}  ", synopsis).split_off(command.word.len());
        Line::from(vec![
            Span::styled(command.word, BOLD),
            Span::styled(usage, DIM),
            help.into(),
        ])
    });
    lines(frame, inside, rows);
}

/// A running job hides any message but a refusal.
fn draw_message(frame: &mut Frame, area: Rect, app: &App) {
    let text = &app.message.text;
    let message = match (app.message.tone, &app.job) {
        (Tone::Refused, _) => Text::Alarm(format!("✗ {text}")),
        (_, Some(job)) => Text::Heading(format!(
            "{}... {} s. Esc cancels.",
            job.label,
            job.since.elapsed().as_secs()
        )),
        (Tone::Saved, None) => Text::Saved(text.clone()),
        (Tone::Plain, None) => Text::Plain(text.clone()),
    };
    let mut rows = message.lines(area.width, app.theme);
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
    let [rest, right] = split_right(area, width as u16 + 1);
    lines(frame, right, [label.right_aligned()]);
    rest
}

fn draw_entry(frame: &mut Frame, area: Rect, app: &App) {
    let [prompt, field] =
        Layout::horizontal([Constraint::Length(2), Constraint::Fill(1)]).areas(area);
    lines(frame, prompt, [Line::styled("> ", BOLD)]);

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
    app.hints()
}
