//! Text that is wrapped or shortened to the room that there is, and never within a word.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Paragraph;
use unicode_width::UnicodeWidthStr;

use crate::tui::theme::{BOLD, DIM, Theme};

/// Leaves room for words after the deepest indent, however narrow the screen.
const NARROWEST_WRAP: usize = 8;
/// A deeper one would leave little of a narrow line.
const DEEPEST_INDENT: usize = 4;

/// A paragraph, by what it is for. Only its first word or sign has a colour, since a sentence in
/// yellow or cyan cannot be read on a light background. Red can.
#[derive(Debug, Clone)]
pub(in crate::tui) enum Text {
    Plain(String),
    Heading(String),
    Quiet(String),
    /// What to do now.
    Step(String),
    Warning(String),
    Alarm(String),
    Saved(String),
}

impl Text {
    pub(in crate::tui) const BLANK: Self = Self::Plain(String::new());

    pub(in crate::tui) fn lines(&self, width: u16, theme: Theme) -> Vec<Line<'static>> {
        match self {
            Self::Plain(text) => wrap(text, width, Style::new()),
            Self::Heading(text) => wrap(text, width, BOLD),
            Self::Quiet(text) => wrap(text, width, DIM),
            Self::Alarm(text) => wrap(text, width, theme.alarm()),
            Self::Warning(text) => led_by("!", theme.caution(), &format!("! {text}"), width, BOLD),
            Self::Saved(text) => {
                led_by("✓", theme.good(), &format!("✓ {text}"), width, Style::new())
            }
            Self::Step(text) => led_by("Next:", theme.badge(), text, width, BOLD),
        }
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        if text.starts_with("STOP") {
            Self::Alarm(text)
        } else {
            Self::Plain(text)
        }
    }
}

pub(in crate::tui) fn laid_out(text: &[Text], width: u16, theme: Theme) -> Vec<Line<'static>> {
    text.iter()
        .flat_map(|text| text.lines(width, theme))
        .collect()
}

/// If the text begins with the `lead`, that gets a style of its own.
fn led_by(
    lead: &'static str,
    lead_style: Style,
    text: &str,
    width: u16,
    style: Style,
) -> Vec<Line<'static>> {
    let mut lines = wrap(text, width, style);
    if let Some(first) = lines.first_mut()
        && let Some(rest) = first.to_string().strip_prefix(lead)
    {
        *first = Line::from(vec![
            Span::styled(lead, lead_style),
            Span::styled(rest.to_owned(), style),
        ]);
    }
    lines
}

/// Takes only as many lines as fit, so a long iterator costs nothing.
pub(in crate::tui) fn lines<'a>(
    frame: &mut Frame,
    area: Rect,
    lines: impl IntoIterator<Item = Line<'a>>,
) {
    let in_view: Vec<Line> = lines.into_iter().take(area.height.into()).collect();
    frame.render_widget(Paragraph::new(in_view), area);
}

pub(in crate::tui) fn rule(width: u16) -> Line<'static> {
    Line::styled("─".repeat(width.into()), DIM)
}

/// Breaks text at spaces, and each of its lines keeps its indent.
pub(in crate::tui) fn wrap(text: &str, width: u16, style: Style) -> Vec<Line<'static>> {
    let mut lines = Vec::new();
    for text in text.split('\n') {
        let leading_spaces = text.len() - text.trim_start_matches(' ').len();
        let options = textwrap::Options::new(usize::from(width).max(NARROWEST_WRAP))
            .subsequent_indent(&text[..leading_spaces.min(DEEPEST_INDENT)])
            .word_splitter(textwrap::WordSplitter::NoHyphenation);
        lines.extend(
            textwrap::wrap(text, options)
                .into_iter()
                .map(|line| Line::styled(line.into_owned(), style)),
        );
    }
    lines
}

/// As many of its first words as fit. Half a number or half an id would be another one.
pub(in crate::tui) fn fitted(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.to_owned();
    }
    let starts = text
        .match_indices(' ')
        .map(|(end, _)| text[..end].trim_end_matches([' ', ',', ':', ';']));
    let start = starts.take_while(|start| start.width() < width).last();
    start.map_or_else(|| end_of(text, width), |start| format!("{start}…"))
}

/// The end of a long id or barcode is what tells it from its neighbours.
pub(in crate::tui) fn end_of(code: &str, width: usize) -> String {
    if code.width() <= width {
        return code.to_owned();
    }
    let ends = code.char_indices().rev().map(|(start, _)| &code[start..]);
    format!(
        "…{}",
        ends.take_while(|end| end.width() < width)
            .last()
            .unwrap_or_default()
    )
}
