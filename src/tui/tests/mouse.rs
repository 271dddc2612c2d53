//! Clicks and the wheel.

use crossterm::event::{Event, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};

use super::Desk;
use crate::import::Example;

const CLICK: MouseEventKind = MouseEventKind::Down(MouseButton::Left);

fn point(desk: &mut Desk, kind: MouseEventKind, column: usize, row: usize) {
    desk.send(&Event::Mouse(MouseEvent {
        kind,
        column: column as u16,
        row: row as u16,
        modifiers: KeyModifiers::NONE,
    }));
}

/// On the first place where the text shows.
fn click_on(desk: &mut Desk, (width, height): (u16, u16), text: &str) {
    let screen = desk.screen_at(width, height);
    for (row, line) in screen.lines().enumerate() {
        if let Some((before, _)) = line.split_once(text) {
            return point(desk, CLICK, before.chars().count(), row);
        }
    }
    panic!("{text:?} is not on\n{screen}");
}

#[test]
fn tabs_pools_and_wells_can_be_clicked() {
    let mut desk = Desk::started(Example::Clinic);
    click_on(&mut desk, (80, 24), "P004");
    desk.shows(">P004");
    // At this size the list ends before it, so only its well shows the id.
    click_on(&mut desk, (160, 45), "P050");
    desk.shows(">P050").enter(&["P010 pos"]);
    click_on(&mut desk, (80, 24), "+ ");
    desk.shows(">P010");
    click_on(&mut desk, (80, 24), "F5 History");
    desk.shows("Entry 3");
}

#[test]
fn no_click_records_or_answers() {
    let mut desk = Desk::started(Example::FirstTry);
    for line in ["bench", "rest negative"] {
        desk.enter(&[line]);
        for row in (0..24).rev() {
            for column in 0..80 {
                point(&mut desk, CLICK, column, row);
            }
        }
    }
    assert!(desk.0.is_asking());
    assert_eq!(desk.campaign().log().len(), 2);
}

#[test]
fn the_wheel_scrolls_and_settles_no_doubt() {
    let mut desk = Desk::started(Example::FirstTry);
    desk.enter(&["P099"]);
    point(&mut desk, MouseEventKind::ScrollDown, 5, 5);
    desk.shows(">P002").enter(&["n", "history"]);
    assert_eq!(desk.statuses(), "oooo");
    point(&mut desk, MouseEventKind::ScrollDown, 5, 5);
    desk.shows("Entry 1");
}
