//! A map of the samples in hand, in the order of their sheet, shaded by their chance of being positive.

use ratatui::Frame;
use ratatui::layout::{Margin, Rect, Size};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::Scene;
use crate::model::text::count;
use crate::model::{Call, Probability, Sample};
use crate::tui::theme::{DIM, Theme};
use crate::tui::widgets::{lines, pane, split_bottom};

/// The most rows for one sample, with the gap under it.
const TALLEST_CELL: usize = 8;
/// A cell of this height has a row for the sample's id.
const SHORTEST_WITH_AN_ID: usize = 3;
const IN_DOUBT_FROM: f64 = 0.08;
const LIKELY_FROM: f64 = 0.3;

/// A cell that stands for several samples shows the last of these that any of them has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shade {
    Dropped,
    Clear,
    Unlikely,
    InDoubt,
    Likely,
    Unanswered,
    Positive,
}

impl Shade {
    fn of(scene: Scene, sample: usize) -> Self {
        match scene.campaign.findings().verdicts[sample].call {
            Call::Positive => Self::Positive,
            Call::Negative => Self::Clear,
            Call::Suspected | Call::Inconclusive => Self::Unanswered,
            Call::Untested | Call::Withdrawn => Self::Dropped,
            Call::Pending => {
                let chance = scene.outlook.and_then(|outlook| outlook.chance(sample));
                Self::of_a_chance(chance.unwrap_or(scene.campaign.population()[sample].prior))
            }
        }
    }

    fn of_a_chance(chance: Probability) -> Self {
        match chance.get() {
            ..IN_DOUBT_FROM => Self::Unlikely,
            IN_DOUBT_FROM..LIKELY_FROM => Self::InDoubt,
            _ => Self::Likely,
        }
    }

    /// Its symbol, its style, and its word in the legend.
    pub(super) fn look(self, theme: Theme) -> (&'static str, Style, &'static str) {
        match self {
            Self::Dropped => ("x", DIM, "no call"),
            Self::Clear => ("·", theme.good(), "negative"),
            Self::Unlikely => ("░", theme.accent(), "unlikely"),
            Self::InDoubt => ("▒", theme.doubt(), "in doubt"),
            Self::Likely => ("▓", theme.alarm(), "likely"),
            Self::Unanswered => ("?", theme.caution(), "no answer"),
            Self::Positive => ("+", theme.alarm(), "positive"),
        }
    }
}

pub(super) fn draw_calls(frame: &mut Frame, area: Rect, scene: Scene) {
    let in_hand = scene.campaign.in_hand();
    let samples = &scene.campaign.population().samples()[in_hand.clone()];
    draw(
        frame,
        area,
        samples,
        in_hand.map(|sample| Shade::of(scene, sample)),
        scene.theme,
    );
}

/// Before any test.
pub(super) fn draw_priors(frame: &mut Frame, area: Rect, samples: &[Sample], theme: Theme) {
    draw(
        frame,
        area,
        samples,
        samples
            .iter()
            .map(|sample| Shade::of_a_chance(sample.prior)),
        theme,
    );
}

fn draw(
    frame: &mut Frame,
    area: Rect,
    samples: &[Sample],
    shades: impl Iterator<Item = Shade>,
    theme: Theme,
) {
    let inside = area.inner(Margin::new(2, 1));
    if inside.is_empty() {
        return;
    }
    let shades: Vec<Shade> = shades.collect();
    let legend = legend(&shades, inside.width, theme);
    let [field, bottom] = split_bottom(inside, legend.len());
    let per_cell = shades.len().div_ceil((field.area() as usize).max(1));
    let mut title = count(shades.len(), "sample");
    if per_cell > 1 {
        title += &format!(", {per_cell} in a cell");
    }
    pane(frame, area, &title);
    let cells: Vec<Shade> = shades
        .chunks(per_cell)
        .filter_map(|chunk| chunk.iter().copied().max())
        .collect();
    lines(
        frame,
        field,
        rows_of(&cells, samples, field.as_size(), theme),
    );
    lines(frame, bottom, legend);
}

fn rows_of(cells: &[Shade], samples: &[Sample], room: Size, theme: Theme) -> Vec<Line<'static>> {
    // The last column and the last row need no gap after them.
    let across = |width: usize| (usize::from(room.width) + usize::from(width > 1)) / width;
    let down = |height: usize| (usize::from(room.height) + usize::from(height == 2)) / height;
    let fits = |&(width, height): &(usize, usize)| across(width) * down(height) >= cells.len();
    // A character is about twice as tall as it is wide, so these all look roughly square.
    let sizes = (1..=TALLEST_CELL)
        .flat_map(|height| (2 * height..=3 * height).map(move |width| (width, height)));
    let (width, height) = sizes
        .filter(fits)
        .max_by_key(|&(width, height)| width * height)
        .unwrap_or((1, 1));
    let ink = (width - 1).max(1);
    let mut rows = Vec::new();
    for (row, chunk) in cells.chunks(across(width).max(1)).enumerate() {
        let block = |shade: &Shade| {
            let (symbol, style, _) = shade.look(theme);
            Span::styled(symbol.repeat(ink) + &" ".repeat(width - ink), style)
        };
        rows.extend(vec![
            Line::from_iter(chunk.iter().map(block));
            (height - 1).max(1)
        ]);
        if height > 1 {
            let id = |place: usize| {
                let id = samples[row * across(width) + place].id.to_string();
                let is_shown = height >= SHORTEST_WITH_AN_ID && id.width() <= ink;
                format!("{:width$}", if is_shown { &id } else { "" })
            };
            rows.push(Line::styled(
                (0..chunk.len()).map(id).collect::<String>(),
                DIM,
            ));
        }
    }
    rows
}

/// Of the shades that are on the map.
fn legend(shades: &[Shade], width: u16, theme: Theme) -> Vec<Line<'static>> {
    let mut present: Vec<Shade> = Vec::new();
    for shade in shades {
        if !present.contains(shade) {
            present.push(*shade);
        }
    }
    present.sort();
    let mut rows = vec![Line::default()];
    for (symbol, style, word) in present.into_iter().map(|shade| shade.look(theme)) {
        if rows
            .last()
            .is_some_and(|row| row.width() + word.len() + 2 > width.into())
        {
            rows.push(Line::default());
        }
        if let Some(row) = rows.last_mut() {
            row.extend([Span::styled(symbol, style), format!(" {word}  ").into()]);
        }
    }
    rows
}
