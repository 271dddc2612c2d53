//! The screen that is showing, with its next step and its hints.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::{NEXT_STEP_ROWS, Screen, Work};
use crate::tui::commands::{Hints, Verb};
use crate::tui::theme::Theme;
use crate::tui::widgets::{lines, split_bottom};

impl Work {
    pub(in crate::tui) fn draw(&self, frame: &mut Frame, area: Rect, theme: Theme) {
        let campaign = self.campaign();
        let area = self.draw_next_step(frame, area, theme);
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

    /// Returns the area that is left for the screen.
    fn draw_next_step(&self, frame: &mut Frame, area: Rect, theme: Theme) -> Rect {
        if matches!(self.screen, Screen::Bench | Screen::Pooling) {
            return area;
        }
        let [rest, bottom] = split_bottom(area, NEXT_STEP_ROWS);
        lines(
            frame,
            bottom,
            [Line::styled(self.next_step(), theme.accent())],
        );
        rest
    }

    pub(in crate::tui) fn hints(&self) -> Hints {
        match self.screen {
            Screen::Pooling if self.pooling.scanner.is_some() => Hints {
                keys: &["scan a tube", "undo", "close", "group NAME"],
                verbs: &[Verb::Import, Verb::Release, Verb::Urgent, Verb::Quit],
            },
            Screen::Bench
                if self.campaign().has_an_analyser() && !self.campaign().is_finished() =>
            {
                Hints {
                    keys: &["↑↓ choose"],
                    verbs: &[
                        Verb::Import,
                        Verb::Release,
                        Verb::Urgent,
                        Verb::Correct,
                        Verb::Quit,
                    ],
                }
            }
            Screen::Bench if self.is_at_open_round() => Hints {
                keys: if self.campaign().targets().are_several() {
                    &["a target's name", "n negative"]
                } else {
                    &["p positive", "n negative"]
                },
                verbs: &[
                    Verb::Rest,
                    Verb::Undo,
                    Verb::Import,
                    Verb::Quit,
                    Verb::Worklist,
                ],
            },
            Screen::Bench if self.campaign().is_finished() => Hints {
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
                verbs: &[
                    Verb::Worklist,
                    Verb::Bench,
                    Verb::Import,
                    Verb::Undo,
                    Verb::Quit,
                ],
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
                verbs: &[Verb::Export, Verb::Backup, Verb::Home, Verb::Quit],
            },
        }
    }

    fn is_at_open_round(&self) -> bool {
        let campaign = self.campaign();
        let Some(current) = self.bench.current(campaign) else {
            return false;
        };
        let round = campaign.evidence().tests_run_with(current);
        round.iter().any(|test| test.is_open())
    }
}
