//! The preview's panes: the plan, its bars, how the priors are spread, and the limits.

use ratatui::Frame;
use ratatui::layout::Rect;

use super::Preview;
use crate::export::plan::{self, PlanSummary};
use crate::export::report::PRIOR_BANDS;
use crate::strategy::StrategyName;
use crate::tui::screens::{NARROWEST_WITH_A_SIDE, map, score};
use crate::tui::theme::Theme;
use crate::tui::widgets::{
    BORDER_ROWS, Bar, Text, bars, columns, laid_out, lines, pane, split_bottom, stack, text_height,
    text_pane,
};

/// Fits the longest of the usual limits, so that their keys line up.
const LIMIT_WIDTH: usize = 44;
/// Two limits, or one and the line that tells of the others.
const SHORTEST_LIMITS: usize = 4;
const SHORTEST_MAP: usize = 7;

impl Preview {
    pub(in crate::tui) fn draw(&self, frame: &mut Frame, area: Rect, theme: Theme) {
        let advice = laid_out(&self.advice(), area.width, theme);
        let [area, bottom] = split_bottom(area, advice.len());
        lines(frame, bottom, advice);
        let (plan, limits) = (self.plan_text(), self.limits());
        let summary = self.plan.as_ref().and_then(|plan| plan.as_ref().ok());
        let is_wide = area.width >= NARROWEST_WITH_A_SIDE;
        let [left, right] = columns(area, [4, 3]);
        let left = if is_wide { left } else { area };
        let [top, mut rest] = stack(left, text_height(&plan, left.width, theme), SHORTEST_LIMITS);
        text_pane(frame, top, "The plan", &plan, ": type details", theme);

        let mut under = Rect::ZERO;
        if is_wide {
            [rest, under] = stack(rest, text_height(&limits, left.width, theme), SHORTEST_MAP);
            if let Some(summary) = summary {
                draw_charts(
                    frame,
                    stack(right, usize::from(right.height) / 2, SHORTEST_LIMITS),
                    summary,
                    theme,
                );
            }
        } else if let Some(summary) = summary {
            let [wider, _] = columns(rest, [5, 4]);
            let rows = score::height(&summary.score, wider.width, 0, theme)
                .max(PRIOR_BANDS.len() + BORDER_ROWS);
            let room = usize::from(rest.height).saturating_sub(SHORTEST_LIMITS - 1);
            if room >= PRIOR_BANDS.len() + BORDER_ROWS {
                let charts;
                [charts, rest] = stack(rest, rows.min(room), SHORTEST_LIMITS);
                draw_charts(frame, columns(charts, [5, 4]), summary, theme);
            }
        }
        text_pane(
            frame,
            rest,
            "Limits, and their names for set",
            &limits,
            ": type set",
            theme,
        );
        map::draw_priors(frame, under, self.draft.population.samples(), theme);
    }

    fn plan_text(&self) -> Vec<Text> {
        let summary = match &self.plan {
            None => return vec![Text::Plain("Working out the pools...".into())],
            Some(Err(why)) => return vec![Text::Alarm(format!("✗ No plan: {why}."))],
            Some(Ok(summary)) => summary,
        };
        let mut text = vec![Text::Heading(summary.headline.clone())];
        text.extend(summary.warnings.iter().cloned().map(Text::Warning));
        text.extend(summary.remarks.iter().cloned().map(Text::Plain));
        if !summary.ways_to_retest.is_empty() {
            text.push(Text::Heading(
                "When a pool is positive (type 1 or 2 to choose)".into(),
            ));
        }
        for (way, number) in summary.ways_to_retest.iter().zip(1..) {
            let is_chosen = way.runs == self.draft.settings.protocol.limits.rounds.get();
            let mark = if is_chosen { ">" } else { " " };
            text.push(Text::Plain(format!("{mark} {number}  {}", way.words)));
        }
        text
    }

    fn limits(&self) -> Vec<Text> {
        let settings = &self.draft.settings;
        let row = |words: &str, key: &str| Text::Plain(format!("{words:<LIMIT_WIDTH$} {key}"));
        let mut text = Vec::new();
        if settings.strategy != StrategyName::Auto {
            text.push(row(
                &format!("Pooled by the strategy {}", settings.strategy),
                "strategy",
            ));
        }
        text.extend(
            plan::plain_limits(settings)
                .iter()
                .map(|limit| row(&limit.words, &limit.key)),
        );
        text
    }

    fn advice(&self) -> Vec<Text> {
        let mut advice = Vec::new();
        if let Some(Some(last)) = &self.offer {
            let protocol = &self.draft.settings.protocol;
            let lacks_cts = protocol
                .targets
                .all()
                .any(|target| protocol.assay_of(target).leaves_out_dilution());
            let cts = if lacks_cts {
                " For their Cts, type cts."
            } else {
                ""
            };
            advice.push(Text::Step(format!(
                "To use the rates from {}, type rates.{cts}",
                last.in_words()
            )));
        }
        let next = match self.plan {
            Some(Err(_)) => {
                "Next: change a limit with set, or type details to see what would work."
            }
            _ if self.draft.settings.protocol.size_column.is_some() => {
                "Next: type start. Each tube is tested as it is."
            }
            _ => "Next: type start to make the pools. To change a limit: set max_pool_size 5",
        };
        advice.push(Text::Step(next.into()));
        advice
    }
}

fn draw_charts(frame: &mut Frame, [tests, priors]: [Rect; 2], summary: &PlanSummary, theme: Theme) {
    score::draw_bars(frame, tests, &summary.score, theme);
    let bar = |(band, &tubes): (&'static str, &usize)| Bar {
        label: band.trim_start_matches("prior "),
        value: tubes as f64,
        figure: tubes.to_string(),
        style: theme.accent(),
    };
    let spread: Vec<Bar> = PRIOR_BANDS
        .into_iter()
        .zip(&summary.spread)
        .map(bar)
        .collect();
    let inside = pane(frame, priors, "Tubes by their risk");
    bars(frame, inside, &spread);
}
