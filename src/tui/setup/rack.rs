//! Scanning tubes into racks, for a campaign that has no sheet.

use anyhow::Result;
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::Line;

use crate::intake::{Found, Request, ScannedRack};
use crate::model::text::{count, printable, quoted};
use crate::model::{Slot, Well};
use crate::tui::effect::{Effect, Reply};
use crate::tui::message::Message;
use crate::tui::not_done::NotDone;
use crate::tui::screens::{Grid, Mark, largest_sign};
use crate::tui::theme::{HIGHLIGHT, Theme};
use crate::tui::widgets::{Column, Listed, Text, columns, lines, main_pane, pane};

const RACK_ROWS: usize = 8;
const RACK_COLUMNS: usize = 12;

pub(super) fn enter(rack: &mut ScannedRack, line: &str) -> Reply {
    let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
    let rest = rest.trim();
    match (word.to_ascii_lowercase().as_str(), rest) {
        ("done" | "start", "") => {
            let rack = rack.clone();
            Ok(Effect::spawn("Saving", move |_| {
                let file = Some(rack.finish()?);
                Ok(Effect::Open(Box::new(Request {
                    file,
                    ..Request::default()
                })))
            }))
        }
        ("undo", "") => Ok(change(rack, |rack| {
            let tube = rack.take_out_the_last()?;
            Ok(format!("Saved: take {} out of {}.", tube.id, tube.source()))
        })),
        ("group", _) => {
            rack.group = Some(rest.to_owned()).filter(|name| !name.is_empty());
            Ok(Effect::Say(String::new()))
        }
        ("tube", id) if !id.is_empty() => Ok(add(rack, id)),
        // A mistyped command must not become a tube.
        _ if line.contains(' ') || !line.contains(|letter: char| letter.is_ascii_digit()) => {
            Err(NotDone::UnknownAtTheRack(line.to_owned()))
        }
        _ => Ok(add(rack, line)),
    }
}

fn add(rack: &ScannedRack, id: &str) -> Effect {
    let id = id.to_owned();
    change(rack, move |rack| {
        let (name, well) = rack.next_place();
        rack.add(&id)?;
        let well = well.map(|well| well.to_string()).unwrap_or_default();
        Ok(format!(
            "Saved: {} goes into rack {name}, {well}.",
            printable(&id)
        ))
    })
}

/// On a copy, which takes the screen's place only once it is on the disk.
fn change(
    rack: &ScannedRack,
    step: impl FnOnce(&mut ScannedRack) -> Result<String> + Send + 'static,
) -> Effect {
    let mut rack = rack.clone();
    Effect::spawn("Saving", move |_| {
        let said = step(&mut rack)?;
        Ok(Effect::Scanned(
            Found::Scanning(Box::new(rack)),
            Message::saved(said),
        ))
    })
}

pub(super) fn advice(rack: &ScannedRack) -> Vec<Text> {
    let (name, well) = rack.next_place();
    let well = well.map(|well| well.to_string()).unwrap_or_default();
    let group = match &rack.group {
        Some(group) => format!("The next tubes are in the risk group {}.", quoted(group)),
        None => "If the next tubes share a risk group, first type group and its name.".into(),
    };
    vec![
        Text::Plain(group),
        Text::Plain(
            "Type done after the last one. If you are called away, scan brings you back here."
                .into(),
        ),
        Text::Step(format!(
            "Next: scan a tube, and stand it in rack {name}, position {well}."
        )),
    ]
}

pub(super) fn draw(frame: &mut Frame, area: Rect, rack: &ScannedRack, theme: Theme) {
    let [left, right] = columns(area, [1, 1]);
    let tubes = rack.tubes();
    let tube = |row: usize| &tubes[tubes.len() - 1 - row];
    let area = main_pane(
        frame,
        left,
        &format!("{} scanned", count(tubes.len(), "tube")),
        theme,
    );
    let columns = vec![
        Column::new("Stands at", 9, |row| tube(row).source()),
        Column::new("Tube", 14, |row| tube(row).id.to_string()).filling(),
        Column::new("Group", 10, |row| {
            printable(tube(row).group.as_deref().unwrap_or_default()).into_owned()
        }),
    ];
    Listed {
        area,
        rows: tubes.len(),
        cursor: None,
    }
    .draw(frame, columns);

    let (name, next) = rack.next_place();
    let inside = pane(frame, right, &format!("Rack {name}"));
    let compact = Grid::compact(RACK_ROWS, RACK_COLUMNS);
    let grid = compact.enlarged(inside.as_size()).unwrap_or(compact);
    let stands_in = |well: Well| {
        tubes.iter().rev().any(|tube| {
            tube.rack.as_ref() == Some(&name) && tube.position == Some(Slot::Well(well))
        })
    };
    let mut text = grid.lines(|well| match Some(well) == next {
        true => Some(Mark::new("▼", theme.good().patch(HIGHLIGHT))),
        false => stands_in(well).then(|| Mark::new("●", theme.accent())),
    });
    let rows = usize::from(inside.height).saturating_sub(text.len() + 1);
    text.push(Line::default());
    text.extend(largest_sign(
        &next.map(|well| well.to_string()).unwrap_or_default(),
        inside.width,
        rows,
        theme.good(),
    ));
    lines(frame, inside, text);
}
