//! Scanning tubes into racks, for a campaign that has no sheet.

use anyhow::Result;
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use crate::intake::{Found, Request, ScannedRack};
use crate::model::text::{count, printable, quoted};
use crate::tui::effect::{Effect, Reply};
use crate::tui::message::Message;
use crate::tui::not_done::NotDone;
use crate::tui::theme::{BOLD, DIM, Theme};
use crate::tui::widgets::{lines, wrap};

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

pub(super) fn draw(frame: &mut Frame, area: Rect, rack: &ScannedRack, theme: Theme) {
    let (name, well) = rack.next_place();
    let well = well.map(|well| well.to_string()).unwrap_or_default();
    let group = match &rack.group {
        Some(group) => format!("The next tubes are in the risk group {}.", quoted(group)),
        None => "If the next tubes share a risk group, first type group and its name.".into(),
    };
    let mut text = vec![
        Line::styled(
            format!("{} scanned", count(rack.tubes().len(), "tube")),
            BOLD,
        ),
        Line::default(),
    ];
    let next = format!("Scan the next tube, and stand it in rack {name}, position {well}.");
    text.extend(wrap(&next, area.width, theme.accent().patch(BOLD)));
    text.extend(wrap(&group, area.width, Style::new()));
    text.extend(wrap(
        "Type done after the last one. If you are called away, scan brings you back here.",
        area.width,
        Style::new(),
    ));
    text.push(Line::default());
    for tube in rack.tubes().iter().rev().take(area.height.into()) {
        let group = printable(tube.group.as_deref().unwrap_or_default());
        text.push(Line::styled(
            format!("  {:<8} {}  {group}", tube.source(), tube.id),
            DIM,
        ));
    }
    lines(frame, area, text);
}
