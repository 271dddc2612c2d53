//! Plates and racks, drawn as they stand on the bench.

use std::collections::HashMap;

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::campaign::Campaign;
use crate::inference::Test;
use crate::model::text::{printable, some_of};
use crate::model::{Slot, Well};
use crate::tui::theme::{BOLD, DIM, HIGHLIGHT, Theme};

/// The lines of a 96-well map.
pub(super) const USUAL_HEIGHT: usize = 10;

type Mark = (String, Style);

/// The highlighted pool's plate; nothing for tubes. If it is too tall, the highlighted row stays in view.
pub(super) fn plate(
    campaign: &Campaign,
    round: &[Test],
    current: &Test,
    height: usize,
    theme: Theme,
) -> Vec<Line<'static>> {
    let plate = current.pool.place.plate;
    let layout = campaign.layout_of(plate);
    let Some(size) = layout.format.grid() else {
        return Vec::new();
    };
    let on_plate = round[round.partition_point(|test| test.pool.place.plate < plate)..]
        .iter()
        .take_while(|test| test.pool.place.plate == plate);
    let tests: HashMap<Slot, &Test> = on_plate.map(|test| (test.pool.place.slot, test)).collect();
    let mark = |well: Well| match tests.get(&Slot::Well(well)) {
        Some(test) => {
            let (symbol, style) = theme.test(test);
            Some((
                symbol.into(),
                if test.pool.id == current.pool.id {
                    style.patch(HIGHLIGHT)
                } else {
                    style
                },
            ))
        }
        None => layout
            .control_at(Slot::Well(well))
            .map(|control| (control.label()[..1].into(), DIM)),
    };
    let last = round.last().map_or(plate, |test| test.pool.place.plate);
    let title = if last > round[0].pool.place.plate {
        format!("Plate {plate} of {last}")
    } else {
        format!("Plate {plate}")
    };
    let mut map = grid(title, size, mark);
    let row = current.pool.place.slot.well().map_or(0, Well::row);
    map.drain(2..2 + (row + 3).saturating_sub(height).min(row));
    map
}

/// Where the pool's tubes stand. Several racks share one map, each under its own digit.
pub(super) fn rack(campaign: &Campaign, test: &Test, theme: Theme) -> Vec<Line<'static>> {
    let samples = test
        .members()
        .iter()
        .map(|&member| &campaign.population()[member]);
    let (mut racks, mut tubes) = (Vec::<&str>::new(), HashMap::<Well, String>::new());
    for (rack, well) in samples.filter_map(|sample| {
        Some((
            sample.rack.as_deref().unwrap_or_default(),
            sample.position?.well()?,
        ))
    }) {
        if !racks.contains(&rack) && racks.len() < 10 {
            racks.push(rack);
        }
        let digit = racks
            .iter()
            .take(9)
            .position(|&known| known == rack)
            .map_or("*".into(), |place| (place + 1).to_string());
        tubes
            .entry(well)
            .and_modify(|mark| *mark = "*".into())
            .or_insert(digit);
    }
    let title = match racks[..] {
        [] => return Vec::new(),
        [only] => format!("Rack {}", printable(only)),
        _ => some_of(
            racks
                .iter()
                .take(9)
                .zip(1..)
                .map(|(rack, digit)| format!("{digit}={}", printable(rack))),
            9,
        )
        .replace(", ", " "),
    };
    let usual = campaign.settings().rack_format.grid().unwrap_or((8, 12));
    let size = tubes.keys().fold(usual, |size, well| {
        (size.0.max(well.row() + 1), size.1.max(well.column() + 1))
    });
    grid(title, size, |well| {
        tubes.get(&well).map(|digit| {
            (
                if racks.len() == 1 {
                    "●".into()
                } else {
                    digit.clone()
                },
                theme.accent(),
            )
        })
    })
}

fn grid(
    title: String,
    (rows, columns): (usize, usize),
    mark: impl Fn(Well) -> Option<Mark>,
) -> Vec<Line<'static>> {
    let gap = if columns > 12 { "" } else { " " };
    // There is room to number only some columns; each number starts above its own.
    let numbers: String = (1..=columns)
        .step_by(if columns > 12 { 4 } else { 2 })
        .map(|column| format!("{column:<4}"))
        .collect();
    let row = |row: usize| {
        let wells = (0..columns)
            .filter_map(|column| Well::at(row, column))
            .flat_map(|well| {
                let (symbol, style) = mark(well).unwrap_or(("·".into(), DIM));
                [Span::styled(symbol, style), gap.into()]
            });
        std::iter::once(Span::styled(format!("{} ", Well::row_letter(row)), DIM))
            .chain(wells)
            .collect()
    };
    [
        Line::styled(title, BOLD),
        Line::styled(format!("  {numbers}"), DIM),
    ]
    .into_iter()
    .chain((0..rows).map(row))
    .collect()
}
