//! Gauges, bars, and the chart of bits.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::symbols::Marker;
use ratatui::text::Line;
use ratatui::widgets::{Axis, Chart, Dataset, GraphType, LineGauge};
use unicode_width::UnicodeWidthStr;

use super::areas::{split_left, split_right, split_top};
use super::pane::pane;
use super::text::lines;
use crate::tui::theme::{BOLD, DIM, Theme};

const THICKEST: usize = 5;

pub(in crate::tui) struct Bar {
    pub(in crate::tui) label: &'static str,
    pub(in crate::tui) value: f64,
    pub(in crate::tui) figure: String,
    pub(in crate::tui) style: Style,
}

/// It begins with a space.
pub(in crate::tui) fn gauge(frame: &mut Frame, area: Rect, share: f64, style: Style) {
    frame.render_widget(
        line_gauge(share, style)
            .filled_symbol("■")
            .unfilled_symbol("·"),
        area,
    );
}

fn line_gauge(share: f64, style: Style) -> LineGauge<'static> {
    let share = if share.is_finite() {
        share.clamp(0.0, 1.0)
    } else {
        0.0
    };
    LineGauge::default()
        .ratio(share)
        .label("")
        .filled_style(style)
        .unfilled_style(DIM)
}

/// The rows of one bar, and of the gap under it, if so many bars have `room` rows.
fn thickness(bars: usize, room: usize) -> (usize, usize) {
    match (room + 1) / bars.max(1) {
        0 | 1 => (1, 0),
        each => ((each - 1).min(THICKEST), 1),
    }
}

/// The rows that so many bars take, if they can have up to `room`.
pub(in crate::tui) fn bars_height(bars: usize, room: usize) -> usize {
    let (thickness, gap) = thickness(bars, room);
    (bars * (thickness + gap)).saturating_sub(gap)
}

/// One above the other, and to one scale. They grow thicker with the room.
pub(in crate::tui) fn bars(frame: &mut Frame, mut area: Rect, bars: &[Bar]) {
    let widest = |width: fn(&Bar) -> usize| bars.iter().map(width).max().unwrap_or(0) as u16;
    let (labels, figures) = (
        widest(|bar| bar.label.width()),
        widest(|bar| bar.figure.width()),
    );
    let longest = bars.iter().map(|bar| bar.value).fold(0.0, f64::max);
    let (thickness, gap) = thickness(bars.len(), area.height.into());
    for bar in bars {
        let [row, _] = split_top(area, thickness);
        [_, area] = split_top(area, thickness + gap);
        let [label, rest] = split_left(row, labels);
        let [middle, figure] = split_right(rest, figures + 1);
        // Whatever is above nothing gets a mark.
        let least = if bar.value > 0.0 {
            1.01 / f64::from(middle.width.saturating_sub(1))
        } else {
            0.0
        };
        let gauge = line_gauge(least.max(bar.value / longest), bar.style);
        let gauge = gauge
            .filled_symbol(if gap > 0 { "█" } else { "■" })
            .unfilled_symbol(" ");
        for row in middle.rows() {
            frame.render_widget(&gauge, row);
        }
        let [label, figure] = [label, figure].map(|area| split_top(area, (thickness - 1) / 2)[1]);
        lines(frame, label, [bar.label.into()]);
        lines(
            frame,
            figure,
            [Line::styled(bar.figure.clone(), BOLD).right_aligned()],
        );
    }
}

/// The `curve` has points of tests used and bits left. The axis reaches the `planned` tests at least.
pub(in crate::tui) fn chart_of_bits(
    frame: &mut Frame,
    area: Rect,
    curve: &[(f64, f64)],
    planned: f64,
    theme: Theme,
) {
    let inside = pane(frame, area, "Entropy left, in bits");
    let line = Dataset::default()
        .data(curve)
        .graph_type(GraphType::Line)
        .marker(Marker::Braille)
        .style(theme.accent().patch(BOLD));
    let tests = axis(
        curve.iter().map(|&(tests, _)| tests).chain([planned]),
        " tests",
    );
    let chart = Chart::new(vec![line])
        .x_axis(tests)
        .y_axis(axis(curve.iter().map(|&(_, bits)| bits), ""));
    frame.render_widget(chart, inside);
}

/// Reaches at least 1, so that an empty curve still has a scale.
fn axis(values: impl Iterator<Item = f64>, unit: &str) -> Axis<'static> {
    let top = values.fold(1.0, f64::max).ceil();
    Axis::default()
        .bounds([0.0, top])
        .labels(["0".to_owned(), format!("{top}{unit}")])
        .style(DIM)
}
