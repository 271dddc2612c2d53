//! Tests against entropy: the line that is always in view, and the pane of bars.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::campaign::Score;
use crate::export::report::Benchmark;
use crate::model::Call;
use crate::tui::theme::{BOLD, DIM, Theme};
use crate::tui::widgets::{
    BORDER_ROWS, Bar, Text, bars, bars_height, gauge, lines, pane, split_bottom, split_left,
    split_top, text_height,
};

const LABEL: &str = "Called";
const LONGEST_GAUGE: usize = 40;
/// From here on a decimal would only take room.
const WHOLE_FROM: f64 = 1000.0;

pub(in crate::tui) fn draw_line(frame: &mut Frame, area: Rect, score: &Score, theme: Theme) {
    let room = usize::from(area.width).saturating_sub(LABEL.len());
    let mut forms = [("   ", true), ("  ", true), ("  ", false)]
        .map(|(gap, is_spelt_out)| figures(score, gap, is_spelt_out, theme));
    let place = forms
        .iter()
        .position(|form| form.width() <= room)
        .unwrap_or(forms.len() - 1);
    let figures = std::mem::take(&mut forms[place]);
    let [label, rest] = split_left(area, LABEL.len() as u16);
    let [bar, rest] = split_left(
        rest,
        room.saturating_sub(figures.width()).min(LONGEST_GAUGE) as u16,
    );
    lines(frame, label, [LABEL.into()]);
    gauge(
        frame,
        bar,
        score.called as f64 / score.samples as f64,
        theme.good(),
    );
    lines(frame, rest, [figures]);
}

fn figures(score: &Score, gap: &str, is_spelt_out: bool, theme: Theme) -> Line<'static> {
    let figure = |tests: f64| format!("{tests:.*}", usize::from(tests < WHOLE_FROM));
    let (symbol, alarm) = theme.call(Call::Positive);
    let (of, positives) = match is_spelt_out {
        true => (" of ", format!("{} positive", score.positives)),
        false => ("/", format!("{symbol}{}", score.positives)),
    };
    Line::from(vec![
        Span::styled(format!(" {}", score.called), BOLD),
        format!("{of}{}{gap}", score.samples).into(),
        Span::styled(positives, if score.positives > 0 { alarm } else { DIM }),
        format!("{gap}Tests ").into(),
        Span::styled(figure(score.tests).trim_end_matches(".0").to_owned(), BOLD),
        "  planned ".into(),
        Span::styled(figure(score.planned), BOLD),
        "  entropy ".into(),
        Span::styled(figure(score.entropy), BOLD),
    ])
}

/// The rows that the pane needs, with thick bars if it can have `room` for them.
pub(super) fn height(score: &Score, width: u16, room: usize, theme: Theme) -> usize {
    let caption = text_height(&[Text::Plain(Benchmark::caption(score))], width, theme);
    let count = Benchmark::all_of(score).len();
    let rows = bars_height(count, room.saturating_sub(caption + 1));
    caption + rows + usize::from(rows > count)
}

pub(super) fn draw_bars(frame: &mut Frame, area: Rect, score: &Score, theme: Theme) {
    let inside = pane(frame, area, "Tests against entropy");
    let mut all = Vec::new();
    for Benchmark {
        label,
        tests,
        figure,
    } in Benchmark::all_of(score)
    {
        let style = match label {
            Benchmark::ENTROPY => theme.doubt(),
            Benchmark::USED => theme.good(),
            Benchmark::ALONE => DIM,
            _ => theme.accent(),
        };
        all.push(Bar {
            label,
            value: tests,
            figure,
            style,
        });
    }
    let mut caption = Text::Plain(Benchmark::caption(score)).lines(inside.width, theme);
    if caption.len() + all.len() + BORDER_ROWS > area.height.into() {
        caption.clear();
    }
    let [room, _] = split_bottom(inside, caption.len());
    let rows = bars_height(all.len(), room.height.into());
    let [top, bottom] = split_top(inside, (rows + 1).min(room.height.into()));
    bars(frame, split_top(top, rows)[0], &all);
    lines(frame, bottom, caption);
}
