//! Plates and racks, drawn as they stand on the bench.

use std::collections::HashMap;

use ratatui::text::{Line, Span};

use crate::campaign::Campaign;
use crate::evidence::Test;
use crate::model::text::printable;
use crate::model::{Slot, Well};
use crate::tui::theme::{BOLD, DIM, HIGHLIGHT, Theme};

/// The title, and the columns' numbers.
const HEADING_ROWS: usize = 2;
/// The rows and columns of a 96-well plate.
const USUAL_ROWS: usize = 8;
const USUAL_COLUMNS: usize = 12;
/// The lines of a 96-well map.
pub(super) const USUAL_HEIGHT: usize = HEADING_ROWS + USUAL_ROWS;
/// A well has room for one digit.
const MOST_RACKS_NUMBERED: usize = 9;

/// The symbol in each well that holds something.
type Marks = HashMap<Well, Span<'static>>;

/// The highlighted pool's plate; nothing for tubes.
pub(super) fn plate(
    campaign: &Campaign,
    round: &[Test],
    current: &Test,
    height: usize,
    theme: Theme,
) -> Vec<Line<'static>> {
    let plate = current.pool.place.plate;
    let layout = campaign.layout_of(plate);
    let Some((rows, columns)) = layout.format.grid() else {
        return Vec::new();
    };
    let mut marks = Marks::new();
    for test in tests_on_plate(round, plate) {
        if let Some(well) = test.pool.place.slot.well() {
            let (symbol, mut style) = theme.test(test);
            if test.pool.id == current.pool.id {
                style = style.patch(HIGHLIGHT);
            }
            marks.insert(well, Span::styled(symbol, style));
        }
    }
    let mut map = grid(plate_title(round, plate), rows, columns, |well| {
        if let Some(mark) = marks.get(&well) {
            return Some(mark.clone());
        }
        let control = layout.control_at(Slot::Well(well))?;
        Some(Span::styled(control.label()[..1].to_owned(), DIM))
    });

    // A plate that is too tall loses its top rows, so that the highlighted one stays in view.
    let row = current.pool.place.slot.well().map_or(0, Well::row);
    let hidden_rows = (HEADING_ROWS + row + 1).saturating_sub(height).min(row);
    map.drain(HEADING_ROWS..HEADING_ROWS + hidden_rows);
    map
}

/// A round is in the order of its plates, so a huge one need not be read through.
fn tests_on_plate(round: &[Test], plate: u32) -> impl Iterator<Item = &Test> {
    let first = round.partition_point(|test| test.pool.place.plate < plate);
    round[first..]
        .iter()
        .take_while(move |test| test.pool.place.plate == plate)
}

fn plate_title(round: &[Test], plate: u32) -> String {
    match round {
        [first, .., last] if last.pool.place.plate > first.pool.place.plate => {
            format!("Plate {plate} of {}", last.pool.place.plate)
        }
        _ => format!("Plate {plate}"),
    }
}

/// Where the pool's tubes stand. Several racks share one map, each under its own digit.
pub(super) fn rack(campaign: &Campaign, test: &Test, theme: Theme) -> Vec<Line<'static>> {
    let mut racks: Vec<&str> = Vec::new();
    let mut digits: HashMap<Well, String> = HashMap::new();
    for &member in test.members() {
        let sample = &campaign.population()[member];
        let Some(well) = sample.position.and_then(Slot::well) else {
            continue;
        };
        let rack = sample.rack.as_deref().unwrap_or_default();
        if !racks.contains(&rack) && racks.len() < MOST_RACKS_NUMBERED {
            racks.push(rack);
        }
        let digit = match racks.iter().position(|&known| known == rack) {
            Some(index) if !digits.contains_key(&well) => (index + 1).to_string(),
            // The rack has no digit, or several racks have a tube in this place.
            _ => "*".into(),
        };
        digits.insert(well, digit);
    }
    if racks.is_empty() {
        return Vec::new();
    }

    // The map grows to take in a tube that stands outside the stated format.
    let format = campaign.settings().rack_format;
    let (mut rows, mut columns) = format.grid().unwrap_or((USUAL_ROWS, USUAL_COLUMNS));
    for well in digits.keys() {
        rows = rows.max(well.row() + 1);
        columns = columns.max(well.column() + 1);
    }
    grid(rack_title(&racks), rows, columns, |well| {
        let digit = digits.get(&well)?;
        let symbol = if racks.len() == 1 { "●" } else { digit };
        Some(Span::styled(symbol.to_owned(), theme.accent()))
    })
}

fn rack_title(racks: &[&str]) -> String {
    if let [only] = racks {
        return format!("Rack {}", printable(only));
    }
    let mut legend = Vec::new();
    for (index, rack) in racks.iter().enumerate() {
        let name = printable(rack).replace(", ", " ");
        legend.push(format!("{}={name}", index + 1));
    }
    legend.join(" ")
}

fn grid(
    title: String,
    rows: usize,
    columns: usize,
    mark: impl Fn(Well) -> Option<Span<'static>>,
) -> Vec<Line<'static>> {
    // Without gaps, 24 columns take no more room than 12.
    let gap = if columns > USUAL_COLUMNS { "" } else { " " };
    let mut map = vec![
        Line::styled(title, BOLD),
        column_numbers(columns, 1 + gap.len()),
    ];
    for row in 0..rows {
        let mut line = Line::from(Span::styled(format!("{} ", Well::row_letter(row)), DIM));
        for well in (0..columns).filter_map(|column| Well::at(row, column)) {
            line.push_span(mark(well).unwrap_or(Span::styled("·", DIM)));
            line.push_span(gap);
        }
        map.push(line);
    }
    map
}

/// There is room to number only some columns; each number starts above its own.
fn column_numbers(columns: usize, column_width: usize) -> Line<'static> {
    const NUMBER_WIDTH: usize = 4;
    let mut numbers = String::from("  ");
    for column in (1..=columns).step_by(NUMBER_WIDTH / column_width) {
        numbers += &format!("{column:<NUMBER_WIDTH$}");
    }
    Line::styled(numbers, DIM)
}
