//! The screen that is showing, with its next step and its hints.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::{Screen, Work};
use crate::campaign::Score;
use crate::tui::commands::{Hints, Verb};
use crate::tui::screens::Scene;
use crate::tui::theme::Theme;
use crate::tui::widgets::{Text, laid_out, lines, split_bottom, text_pane};

impl Work {
    pub(in crate::tui) fn draw(&self, frame: &mut Frame, area: Rect, theme: Theme) {
        let (area, advice) = self.panes_and_advice(area, theme);
        lines(
            frame,
            Rect {
                y: area.bottom(),
                height: advice.len() as u16,
                ..area
            },
            advice,
        );
        let scene = Scene {
            campaign: self.campaign(),
            score: &self.score,
            outlook: self.outlook.as_ref(),
            theme,
        };
        match self.screen {
            Screen::Bench => self.bench.draw(frame, area, scene),
            Screen::Pooling => self.pooling.draw(frame, area, scene),
            Screen::Samples => self.samples.draw(frame, area, scene),
            Screen::History => self.history.draw(frame, area, scene),
            Screen::Report => match self.current_report() {
                Some(view) => view.draw(frame, area, theme),
                None => text_pane(
                    frame,
                    area,
                    "Report",
                    &[Text::Plain("Preparing the report...".into())],
                    "",
                    theme,
                ),
            },
        }
    }

    /// The area that is left for the panes, and the rows that stand under them.
    pub(super) fn panes_and_advice(&self, area: Rect, theme: Theme) -> (Rect, Vec<Line<'static>>) {
        let advice = match self.screen {
            Screen::Bench => self.bench.advice(self.campaign()),
            Screen::Pooling => self.pooling.advice(self.campaign(), area.width),
            _ => vec![Text::Step(self.next_step().into())],
        };
        let mut advice = laid_out(&advice, area.width, theme);
        advice.truncate(area.height.into());
        (split_bottom(area, advice.len())[0], advice)
    }

    /// On the report's screen it is of the batch in view, and elsewhere of the work in hand.
    pub(in crate::tui) fn score(&self) -> &Score {
        let report = self
            .current_report()
            .filter(|_| self.screen == Screen::Report);
        report.map_or(&self.score, |view| &view.score)
    }

    pub(in crate::tui) fn is_at_the_bench(&self) -> bool {
        self.screen == Screen::Bench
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
                    Verb::Release,
                    Verb::Undo,
                    Verb::Correct,
                    Verb::Quit,
                ],
            },
            Screen::Bench => Hints {
                keys: &[],
                verbs: &[
                    Verb::Next,
                    Verb::Undo,
                    Verb::Correct,
                    Verb::Void,
                    Verb::Quit,
                ],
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
                keys: &["↓ details", "Esc back"],
                verbs: &[
                    Verb::Export,
                    Verb::Release,
                    Verb::Correct,
                    Verb::Home,
                    Verb::Quit,
                ],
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
