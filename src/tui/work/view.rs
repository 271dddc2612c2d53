//! The screen that is showing, with its tabs and its hints.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::{Screen, Work};
use crate::tui::commands::{Command, Hints, Verb};
use crate::tui::theme::{DIM, HIGHLIGHT, Theme};
use crate::tui::widgets::lines;

impl Work {
    pub(in crate::tui) fn draw(&self, frame: &mut Frame, area: Rect, theme: Theme) {
        let campaign = self.campaign();
        match self.screen {
            Screen::Bench => self.bench.draw(frame, area, campaign, theme),
            Screen::Pooling => self.pooling.draw(frame, area, campaign, theme),
            Screen::Samples => {
                let report = self.current_report().map(|view| &view.report);
                self.samples.draw(frame, area, campaign, report, theme);
            }
            Screen::History => self.history.draw(frame, area, campaign),
            Screen::Report => match self.current_report() {
                Some(view) => view.draw(frame, area, theme),
                None => lines(frame, area, ["Preparing the report...".into()]),
            },
        }
    }

    pub(in crate::tui) fn tabs(&self) -> Line<'static> {
        let mut tabs = Line::default();
        for screen in Screen::ALL {
            if let Some(command) = Command::of(screen.verb()) {
                let label = format!(" {} {}", command.shortcut, command.word);
                let style = if screen == self.screen {
                    HIGHLIGHT
                } else {
                    DIM
                };
                tabs.push_span(Span::styled(label, style));
            }
        }
        tabs
    }

    pub(in crate::tui) fn hints(&self) -> Hints {
        match self.screen {
            Screen::Bench if self.is_at_open_round() => Hints {
                keys: &["p positive", "n negative"],
                verbs: &[
                    Verb::Rest,
                    Verb::Undo,
                    Verb::Import,
                    Verb::Quit,
                    Verb::Worklist,
                ],
            },
            Screen::Bench if self.campaign().is_complete() => Hints {
                keys: &[],
                verbs: &[
                    Verb::Report,
                    Verb::Export,
                    Verb::Undo,
                    Verb::Correct,
                    Verb::Quit,
                ],
            },
            Screen::Bench => Hints {
                keys: &[],
                verbs: &[Verb::Next, Verb::Undo, Verb::Correct, Verb::Quit],
            },
            Screen::Pooling => Hints {
                keys: &["scan a tube"],
                verbs: &[Verb::Undo, Verb::Worklist, Verb::Bench, Verb::Quit],
            },
            Screen::Samples => Hints {
                keys: &["↑↓ choose", "type text or a call to filter", "Esc back"],
                verbs: &[Verb::Note, Verb::Quit],
            },
            Screen::History => Hints {
                keys: &["↑↓ choose", "Esc back"],
                verbs: &[Verb::Undo, Verb::Correct, Verb::Quit],
            },
            Screen::Report => Hints {
                keys: &["↑↓ scroll", "Esc back"],
                verbs: &[Verb::Export, Verb::Backup, Verb::Quit],
            },
        }
    }

    fn is_at_open_round(&self) -> bool {
        let campaign = self.campaign();
        let Some(current) = self.bench.current(campaign) else {
            return false;
        };
        let round = campaign.evidence().tests_in_round(current.pool.round);
        round.iter().any(|test| test.is_open())
    }
}
