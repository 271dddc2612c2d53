//! The report, with its chart of uncertainty against tests.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::symbols::Marker;
use ratatui::widgets::{Axis, Block, Borders, Chart, Dataset, GraphType};

use crate::export::Report;
use crate::model::Call;
use crate::model::text::some_of;
use crate::tui::keys::Move;
use crate::tui::theme::{BOLD, DIM, Theme};
use crate::tui::widgets::{Pager, split_bottom, wrap};

const WIDTH: u16 = 80;
/// An export lists them all.
const MOST_NAMED: usize = 2000;

pub(in crate::tui) struct ReportView {
    pub(in crate::tui) report: Report,
    text: Pager,
}

/// The chart gives way to the text on a short screen.
fn chart_rows(height: usize) -> usize {
    if height < 16 {
        0
    } else {
        (height * 2 / 5).min(14)
    }
}

impl ReportView {
    pub(in crate::tui) fn new(report: Report, theme: Theme) -> Self {
        let styled =
            |lines: Vec<String>, style: Style| lines.into_iter().map(move |line| (line, style));
        let positives = some_of(
            report.called(Call::Positive).map(|row| &row.sample.id),
            MOST_NAMED,
        );
        let text = styled(report.banners(), theme.caution())
            .chain([(report.tally(), BOLD)])
            .chain(
                (!positives.is_empty())
                    .then(|| (format!("+ Positive: {positives}"), theme.alarm())),
            )
            .chain(
                report
                    .attention(40)
                    .into_iter()
                    .take(MOST_NAMED)
                    .map(|line| (format!("! {line}"), theme.caution())),
            )
            .chain(styled(
                [
                    report.figure_lines(),
                    report.reading(),
                    vec![String::new()],
                    report.group_lines(),
                ]
                .concat(),
                Style::new(),
            ))
            .chain(styled(
                [vec![String::new()], report.bound_lines()].concat(),
                DIM,
            ));
        let text = Pager::new(
            text.flat_map(|(line, style)| wrap(&line, WIDTH, style))
                .collect(),
        );
        // Worked out here, off the drawing thread.
        report.curve();
        Self { report, text }
    }

    pub(in crate::tui) fn scroll(&mut self, step: Move, height: usize) {
        self.text.scroll(step, height - chart_rows(height));
    }

    pub(in crate::tui) fn draw(&self, frame: &mut Frame, area: Rect, theme: Theme) {
        let [text, chart] = split_bottom(
            area,
            if area.width < 30 {
                0
            } else {
                chart_rows(area.height.into())
            },
        );
        self.text.draw(frame, text);
        let curve = self.report.curve();
        let top = |of: fn(&(f64, f64)) -> f64| curve.iter().map(of).fold(1.0, f64::max).ceil();
        let axis = |top: f64| {
            Axis::default()
                .bounds([0.0, top])
                .labels(["0".to_owned(), top.to_string()])
                .style(DIM)
        };
        let line = Dataset::default()
            .data(curve)
            .graph_type(GraphType::Line)
            .marker(Marker::Braille)
            .style(theme.accent());
        let block = Block::new()
            .borders(Borders::TOP)
            .border_style(DIM)
            .title("Uncertainty left (bits) against tests used ");
        frame.render_widget(
            Chart::new(vec![line])
                .block(block)
                .x_axis(axis(top(|point| point.0)))
                .y_axis(axis(top(|point| point.1))),
            chart,
        );
    }
}
