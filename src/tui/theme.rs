//! The terminal's own background and 16 colours. Colour never carries a meaning alone, and no sentence
//! is in a colour that a light background would wash out.

use ratatui::style::{Color, Modifier, Style};
use ratatui::text::{Line, Span};

use crate::evidence::{Test, TestState};
use crate::model::{Call, Outcome};

#[derive(Debug, Clone, Copy)]
pub(super) struct Theme {
    /// Without it no colour is set at all, since a coloured cell would lose its reversal.
    pub(super) colour: bool,
}

pub(super) const BOLD: Style = Style::new().add_modifier(Modifier::BOLD);
pub(super) const DIM: Style = Style::new().add_modifier(Modifier::DIM);
pub(super) const HIGHLIGHT: Style = Style::new().add_modifier(Modifier::REVERSED);

impl Theme {
    fn tint(self, colour: Color) -> Style {
        if self.colour {
            Style::new().fg(colour)
        } else {
            Style::new()
        }
    }

    pub(super) fn good(self) -> Style {
        self.tint(Color::Green)
    }

    pub(super) fn alarm(self) -> Style {
        self.tint(Color::Red).patch(BOLD)
    }

    /// Black on a colour reads on any background.
    fn on(self, colour: Color) -> Style {
        if self.colour {
            Style::new().fg(Color::Black).bg(colour)
        } else {
            HIGHLIGHT
        }
    }

    /// For a sign or a single word.
    pub(super) fn caution(self) -> Style {
        self.on(Color::Yellow)
    }

    pub(super) fn badge(self) -> Style {
        self.on(Color::Cyan)
    }

    /// For an open question, and for samples that are in doubt.
    pub(super) fn doubt(self) -> Style {
        self.tint(Color::Magenta)
    }

    pub(super) fn accent(self) -> Style {
        self.tint(Color::Cyan)
    }

    /// The symbol for a pool's result, and its style.
    pub(super) fn test(self, test: &Test) -> (&'static str, Style) {
        if test.state != TestState::Valid {
            return ("x", DIM);
        }
        match test.outcome {
            None => ("o", Style::new()),
            Some(Outcome::Positive) => ("+", self.alarm()),
            Some(Outcome::Negative) => ("-", self.good()),
            Some(Outcome::Invalid) => ("!", self.caution()),
            Some(Outcome::Inconclusive) => ("?", self.caution()),
        }
    }

    /// A symbol in its style, and its word. Only a positive's word has the colour too.
    pub(super) fn marked(
        self,
        (symbol, style): (&'static str, Style),
        word: &str,
    ) -> Line<'static> {
        let word_style = if symbol == "+" || style == DIM {
            style
        } else {
            Style::new()
        };
        Line::from(vec![
            Span::styled(symbol, style),
            Span::styled(format!(" {word}"), word_style),
        ])
    }

    /// The symbol for a sample's call, and its style.
    pub(super) fn call(self, call: Call) -> (&'static str, Style) {
        match call {
            Call::Positive => ("+", self.alarm()),
            Call::Negative => ("-", self.good()),
            Call::Suspected | Call::Inconclusive => ("?", self.caution()),
            Call::Pending => ("o", Style::new()),
            Call::Untested | Call::Withdrawn => ("x", DIM),
        }
    }
}
