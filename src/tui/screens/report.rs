//! The report, with its chart of uncertainty against tests.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::symbols::Marker;
use ratatui::text::Line;
use ratatui::widgets::{Axis, Block, Borders, Chart, Dataset, GraphType};

use crate::export::Report;
use crate::export::report::Section;
use crate::model::Word;
use crate::model::text::some_of;
use crate::tui::effect::Effect;
use crate::tui::keys::Move;
use crate::tui::theme::{BOLD, DIM, Theme};
use crate::tui::widgets::{Pager, split_bottom, wrap};

/// The text is wrapped once, off the drawing thread, for the usual terminal.
const WIDTH: u16 = 80;
/// An export lists them all.
const MOST_NAMED: usize = 2000;
/// Keeps each point that needs attention to a few lines.
const MOST_NAMED_IN_A_POINT: usize = 40;
/// On a shorter screen the chart gives way to the text.
const SHORTEST_WITH_CHART: usize = 26;
/// On a narrower one the axes would leave no room for the curve.
const NARROWEST_WITH_CHART: u16 = 30;
/// More rows show no more of the curve, so they go to the text.
const TALLEST_CHART: usize = 14;

pub(in crate::tui) struct ReportView {
    pub(in crate::tui) report: Report,
    text: Pager,
}

impl ReportView {
    /// The slow part, for a job to do. The effect carries what [`ReportView::new`] takes.
    pub(in crate::tui) fn prepare(report: Report, theme: Theme) -> Effect {
        let text = Pager::new(report_lines(&report, theme));
        // The report keeps its curve, so drawing will not have to work it out.
        report.curve();
        Effect::Reported {
            report: Box::new(report),
            text,
        }
    }

    pub(in crate::tui) fn new(report: Report, text: Pager) -> Self {
        Self { report, text }
    }

    pub(in crate::tui) fn scroll(&mut self, step: Move, height: usize) {
        self.text.scroll(step, height - chart_rows(height));
    }

    pub(in crate::tui) fn draw(&self, frame: &mut Frame, area: Rect, theme: Theme) {
        let rows = if area.width < NARROWEST_WITH_CHART {
            0
        } else {
            chart_rows(area.height.into())
        };
        let [text, bottom] = split_bottom(area, rows);
        self.text.draw(frame, text);
        frame.render_widget(chart(self.report.curve(), theme), bottom);
    }
}

fn report_lines(report: &Report, theme: Theme) -> Vec<Line<'static>> {
    let mut text = Vec::new();
    if report.batch().is_some() {
        text.extend(wrap(&format!("Batch {}", report.title()), WIDTH, BOLD));
    }
    text.extend(paragraphs(report.banners(), theme.caution()));
    text.extend(wrap(&report.tally(), WIDTH, BOLD));
    for &section in Section::ALL {
        text.extend(section_lines(report, section, theme));
    }
    text.extend(paragraphs(report.other_figure_lines(), DIM));
    text
}

/// The first sections have no headings, so that they fit on one screen.
fn section_lines(report: &Report, section: Section, theme: Theme) -> Vec<Line<'static>> {
    let lines = || {
        let mut lines = report.lines_of(section, MOST_NAMED_IN_A_POINT);
        lines.truncate(MOST_NAMED);
        lines
    };
    match section {
        Section::Positives => match some_of(report.positives_with_cts(), MOST_NAMED) {
            positives if positives.is_empty() => Vec::new(),
            positives => wrap(&format!("+ Positive: {positives}"), WIDTH, theme.alarm()),
        },
        Section::Attention => {
            let points = lines().into_iter().map(|point| format!("! {point}"));
            paragraphs(points.collect(), theme.caution())
        }
        Section::Tests => paragraphs(report.main_figure_lines(), Style::new()),
        Section::ByTarget | Section::Reading | Section::Groups => paragraphs(lines(), Style::new()),
        Section::Rate => [vec![Line::default()], paragraphs(lines(), Style::new())].concat(),
        _ => under_a_heading(section, lines()),
    }
}

fn under_a_heading(section: Section, lines: Vec<String>) -> Vec<Line<'static>> {
    if lines.is_empty() {
        return Vec::new();
    }
    let mut text = vec![Line::styled(section.word(), BOLD)];
    text.extend(paragraphs(lines, Style::new()));
    text
}

fn paragraphs(texts: Vec<String>, style: Style) -> Vec<Line<'static>> {
    texts
        .iter()
        .flat_map(|text| wrap(text, WIDTH, style))
        .collect()
}

/// Two fifths at most, so that the text keeps the larger share.
fn chart_rows(height: usize) -> usize {
    if height < SHORTEST_WITH_CHART {
        return 0;
    }
    (height * 2 / 5).min(TALLEST_CHART)
}

fn chart(curve: &[(f64, f64)], theme: Theme) -> Chart<'_> {
    let line = Dataset::default()
        .data(curve)
        .graph_type(GraphType::Line)
        .marker(Marker::Braille)
        .style(theme.accent());
    let block = Block::new()
        .borders(Borders::TOP)
        .border_style(DIM)
        .title("Uncertainty left (bits) against tests used ");
    Chart::new(vec![line])
        .block(block)
        .x_axis(axis(curve.iter().map(|&(tests, _)| tests)))
        .y_axis(axis(curve.iter().map(|&(_, bits)| bits)))
}

/// Reaches at least 1, so that an empty curve still has a scale.
fn axis<'a>(values: impl Iterator<Item = f64>) -> Axis<'a> {
    let top = values.fold(1.0, f64::max).ceil();
    Axis::default()
        .bounds([0.0, top])
        .labels(["0".to_owned(), top.to_string()])
        .style(DIM)
}
