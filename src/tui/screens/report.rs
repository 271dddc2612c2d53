//! The report. Who is positive, and tests against entropy, come first; the rest is in its details.

use ratatui::Frame;
use ratatui::layout::Rect;

use super::score;
use crate::campaign::Score;
use crate::export::Report;
use crate::export::report::Section;
use crate::model::Word;
use crate::model::text::{capitalised, count};
use crate::tui::effect::Effect;
use crate::tui::keys::Move;
use crate::tui::theme::Theme;
use crate::tui::widgets::{
    BORDER_ROWS, Column, Listed, Pager, Text, chart_of_bits, columns, main_pane, pane, split_top,
    stack, text_height, text_pane,
};

/// An export lists them all.
const MOST_LINES_OF_A_SECTION: usize = 2000;
/// Keeps each point that needs attention to a few lines.
const MOST_NAMED_IN_A_POINT: usize = 40;
/// More than any window's pane can show.
const MOST_POSITIVES_IN_THE_LEAD: usize = 100;
/// In a window that is neither this wide nor this tall, the details take the place of the panes when asked for.
const NARROWEST_BESIDE_DETAILS: u16 = 160;
const SHORTEST_ABOVE_DETAILS: u16 = 27;
const SHORTEST_CHART: usize = 7;
const SHORTEST_WITH_A_WIDE_CHART: usize = 34;

pub(in crate::tui) struct ReportView {
    pub(in crate::tui) report: Report,
    pub(in crate::tui) score: Score,
    lead: Vec<Text>,
    groups: Vec<[String; 7]>,
    details: Pager,
    is_at_the_details: bool,
}

impl ReportView {
    /// The slow part, for a job to do. The effect carries what [`ReportView::new`] takes.
    pub(in crate::tui) fn prepare(report: Report) -> Effect {
        // The report keeps its curve and its groups, so drawing will not have to work them out.
        report.curve();
        let details = details(&report);
        Effect::Reported(Box::new(report), details)
    }

    pub(in crate::tui) fn new(report: Report, details: Vec<Text>) -> Self {
        Self {
            score: report.score(),
            lead: lead(&report),
            groups: report.group_cells().to_vec(),
            details: Pager::new(details),
            is_at_the_details: false,
            report,
        }
    }

    pub(in crate::tui) fn scroll(&mut self, step: Move) {
        let is_back = matches!(step, Move::Up | Move::PageUp | Move::Home);
        let was_at_the_details = self.is_at_the_details;
        self.is_at_the_details = !(is_back && self.details.is_at_the_top());
        if was_at_the_details {
            self.details.scroll(step);
        }
    }

    pub(in crate::tui) fn draw(&self, frame: &mut Frame, area: Rect, theme: Theme) {
        let [panes, details] = if area.width >= NARROWEST_BESIDE_DETAILS {
            columns(area, [3, 2])
        } else if area.height >= SHORTEST_ABOVE_DETAILS {
            split_top(area, usize::from(area.height) * 3 / 5)
        } else {
            split_top(
                area,
                if self.is_at_the_details {
                    0
                } else {
                    usize::MAX
                },
            )
        };
        if !panes.is_empty() {
            self.draw_panes(frame, panes, theme);
        }
        if !details.is_empty() {
            let inside = main_pane(frame, details, "Details", theme);
            self.details.draw(frame, inside, theme);
        }
    }

    fn draw_panes(&self, frame: &mut Frame, area: Rect, theme: Theme) {
        let height = usize::from(area.height);
        let is_tall = height >= SHORTEST_WITH_A_WIDE_CHART;
        let [upper, mut chart] = stack(
            area,
            if is_tall { height * 3 / 5 } else { usize::MAX },
            SHORTEST_CHART,
        );
        let [left, mut bars] = columns(upper, [1, 1]);
        let bar_rows = score::height(&self.score, bars.width, height / 2, theme);
        if !is_tall {
            [bars, chart] = stack(bars, bar_rows, SHORTEST_CHART);
        }
        score::draw_bars(frame, bars, &self.score, theme);
        let lead_rows = text_height(&self.lead, left.width, theme)
            .max(bar_rows.min(usize::from(left.height) / 2 + 1));
        let [lead, groups] = stack(left, lead_rows, self.groups.len() + BORDER_ROWS);
        text_pane(
            frame,
            lead,
            &self.title(),
            &self.lead,
            ": press Down",
            theme,
        );
        self.draw_groups(frame, groups);
        chart_of_bits(frame, chart, self.report.curve(), self.score.planned, theme);
    }

    fn title(&self) -> String {
        match self.report.batch() {
            Some(_) => format!("Batch {}", self.report.title()),
            None => format!("{} report", capitalised(&self.report.standing())),
        }
    }

    fn draw_groups(&self, frame: &mut Frame, area: Rect) {
        const HEADINGS: [&str; 7] = [
            "Group",
            "Tubes",
            "Expected",
            "Found",
            "Prior",
            "Rate",
            "95% interval",
        ];
        /// The three columns of figures that follow the name.
        const FIGURES: usize = 21;
        let area = pane(frame, area, "Positives by risk group");
        let rows = &self.groups[1..];
        let mut columns = Vec::new();
        for (place, heading) in HEADINGS.into_iter().enumerate() {
            let cell = move |row: usize| rows[row][place].trim_start_matches("prior ").to_owned();
            let widest = (0..rows.len())
                .map(|row| cell(row).chars().count())
                .max()
                .unwrap_or(0);
            columns.push(match place {
                0 => Column::new(
                    heading,
                    widest.min(usize::from(area.width).saturating_sub(FIGURES)),
                    cell,
                ),
                _ => Column::new(heading, widest, cell).of_numbers(),
            });
        }
        Listed {
            area,
            rows: rows.len(),
            cursor: None,
        }
        .draw(frame, columns);
    }
}

/// What a reader must see before anything else.
fn lead(report: &Report) -> Vec<Text> {
    let mut text: Vec<Text> = report.banners().into_iter().map(Text::Warning).collect();
    text.push(Text::Heading(report.tally()));
    let positives = report.positives_in_brief().take(MOST_POSITIVES_IN_THE_LEAD);
    text.extend(positives.map(|positive| Text::Alarm(format!("+ {positive}"))));
    text.extend(
        report
            .lines_of(Section::ByTarget, MOST_NAMED_IN_A_POINT)
            .into_iter()
            .map(Text::Plain),
    );
    let mut points = report.lines_of(Section::Attention, MOST_NAMED_IN_A_POINT);
    points.truncate(MOST_POSITIVES_IN_THE_LEAD);
    if let owed @ 1.. = report.lines_of(Section::CollectAgain, 0).len() {
        points.insert(
            0,
            format!("Collect again from {owed}: press Down for the list."),
        );
    }
    points.extend(report.lines_of(Section::Review, MOST_NAMED_IN_A_POINT));
    if points.is_empty() {
        text.push(Text::Quiet("Nothing needs attention.".into()));
    }
    text.extend(points.into_iter().map(Text::Warning));
    text
}

fn details(report: &Report) -> Vec<Text> {
    let mut text = Vec::new();
    for &section in Section::ALL {
        let mut lines = report.lines_of(section, MOST_NAMED_IN_A_POINT);
        if lines.is_empty() {
            continue;
        }
        let left_out = lines
            .split_off(lines.len().min(MOST_LINES_OF_A_SECTION))
            .len();
        text.push(Text::Heading(section.word().into()));
        text.extend(lines.into_iter().map(Text::Plain));
        if left_out > 0 {
            text.push(Text::Quiet(format!(
                "To see {}, type export.",
                count(left_out, "more line")
            )));
        }
        text.push(Text::BLANK);
    }
    text.pop();
    text
}
