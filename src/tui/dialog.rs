//! A page over the screen: something to read, or a question. Every question is asked in this way.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Color;
use ratatui::text::Span;
use ratatui::widgets::{Block, Clear, Padding};

use super::keys::Move;
use super::not_done::NotDone;
use super::theme::{BOLD, DIM, Theme};
use super::widgets::{BORDER_COLUMNS, BORDER_ROWS, Pager, Text, split_bottom, split_left};

/// Longer lines are hard to read, however wide the window.
const WIDEST: u16 = 110;

/// How a question treats a line that is no answer to it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Manner {
    /// The question gives way, and the line is taken as usual. So does a page with no question.
    GivesWay,
    /// The line is refused, and Esc cancels the question.
    Waits,
    /// Nothing can go on without an answer, so the question comes back until it has one.
    Insists,
}

type Reader<Then> = Box<dyn Fn(&str) -> Option<Result<Then, NotDone>> + Send>;

/// `Then` is what an answer leads to. The dialog only keeps it until the answer comes.
pub(super) struct Dialog<Then> {
    title: String,
    pager: Pager,
    pub(super) manner: Manner,
    /// What it takes for an answer, in words. A page with no question has none.
    pub(super) prompt: &'static str,
    /// Each of these words or numbers leads to its `Then`, or with none cancels.
    answers: Vec<(Vec<String>, Option<Then>)>,
    /// For an answer in the user's own words.
    reader: Option<Reader<Then>>,
}

impl<Then> Dialog<Then> {
    pub(super) fn page(title: impl Into<String>, text: impl IntoIterator<Item = String>) -> Self {
        Self::of(title, text.into_iter().map(Text::from).collect())
    }

    pub(super) fn of(title: impl Into<String>, text: Vec<Text>) -> Self {
        Self {
            title: title.into(),
            pager: Pager::new(text),
            manner: Manner::GivesWay,
            prompt: "",
            answers: Vec::new(),
            reader: None,
        }
    }

    /// A page that lists the choices by number, below the `text`.
    pub(super) fn numbered(
        title: impl Into<String>,
        mut text: Vec<String>,
        choices: Vec<(String, Then)>,
    ) -> Self {
        let mut answers = Vec::new();
        text.extend(choices.first().map(|_| String::new()));
        for ((label, then), number) in choices.into_iter().zip(1_usize..) {
            text.push(format!("{number:>2}  {label}"));
            answers.push((vec![number.to_string()], Some(then)));
        }
        Self {
            prompt: "a number",
            answers,
            ..Self::page(title, text)
        }
    }

    /// `yes` is not taken if it leads to nothing, and `no` then cancels.
    pub(super) fn yes_or_no(mut self, yes: Option<Then>, no: Option<Then>) -> Self {
        self.manner = Manner::Waits;
        self.prompt = if no.is_some() {
            "yes or no (Esc saves nothing)"
        } else {
            "yes or no"
        };
        // Where no saves something, a negative that was typed ahead must not pass for it.
        let noes: &[&str] = if no.is_some() { &["no"] } else { &["no", "n"] };
        let spelt = |words: &[&str]| words.iter().map(|&word| word.to_owned()).collect();
        self.answers
            .extend(yes.map(|yes| (spelt(&["yes", "y"]), Some(yes))));
        self.answers.push((spelt(noes), no));
        self
    }

    /// `read` gets any line that is no other answer, and gives `None` if it is not its own either.
    pub(super) fn or_in_words(
        self,
        prompt: &'static str,
        read: impl Fn(&str) -> Option<Result<Then, NotDone>> + Send + 'static,
    ) -> Self {
        Self {
            prompt,
            reader: Some(Box::new(read)),
            ..self
        }
    }

    pub(super) fn insisting(self) -> Self {
        Self {
            manner: Manner::Insists,
            ..self
        }
    }

    /// What the line leads to, which is `None` if it cancels. An answer is given only once.
    pub(super) fn answer(&mut self, line: &str) -> Result<Option<Then>, NotDone> {
        let is_it = |words: &[String]| words.iter().any(|word| word.eq_ignore_ascii_case(line));
        if let Some((_, then)) = self.answers.iter_mut().find(|(words, _)| is_it(words)) {
            return Ok(then.take());
        }
        let read = self.reader.as_ref().and_then(|read| read(line));
        read.unwrap_or(Err(NotDone::QuestionIsOpen(self.prompt)))
            .map(Some)
    }

    pub(super) fn scroll(&mut self, step: Move) {
        self.pager.scroll(step);
    }

    /// As tall as its text, and just above the entry line, where its answer is typed.
    pub(super) fn draw(&self, frame: &mut Frame, screen: Rect, theme: Theme) {
        let width = screen.width.saturating_sub(BORDER_COLUMNS).min(WIDEST);
        let [_, area] = split_bottom(screen, self.pager.rows_at(width, theme) + BORDER_ROWS);
        let (style, footer) = match (self.manner, self.prompt) {
            (_, "") => (theme.accent(), " Esc closes ".into()),
            (Manner::GivesWay, prompt) => (
                theme.accent(),
                format!(" Type {prompt}, then Enter. Esc goes back "),
            ),
            (Manner::Waits, prompt) => (theme.doubt(), format!(" Type {prompt}, then Enter ")),
            (Manner::Insists, prompt) => (theme.accent(), format!(" Type {prompt}, then Enter ")),
        };
        let words = |text: String| Span::styled(text, BOLD.fg(Color::Reset));
        let block = Block::bordered()
            .border_style(style)
            .title(words(format!(" {} ", self.title)))
            .title_bottom(words(footer))
            .padding(Padding::horizontal(1));
        frame.buffer_mut().set_style(screen, DIM);
        frame.render_widget(Clear, area);
        frame.render_widget(&block, area);
        self.pager
            .draw(frame, split_left(block.inner(area), width)[0], theme);
    }
}
