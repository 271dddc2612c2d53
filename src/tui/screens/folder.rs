//! The campaigns in the working folder.

use std::path::PathBuf;

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use crate::campaign::Operator;
use crate::catalogue::{Listing, Request};
use crate::tui::not_done::NotDone;

use crate::tui::commands::{Arguments, Verb};
use crate::tui::effect::{Effect, Reply};
use crate::tui::keys::Move;
use crate::tui::theme::BOLD;
use crate::tui::widgets::{lines, list, split_bottom, split_top, wrap};

/// The title, the advice and a blank line.
const HEADING_ROWS: usize = 3;
/// For the highlighted campaign's progress, which its row may cut short.
const DETAIL_ROWS: usize = 3;

pub(in crate::tui) struct Folder {
    listings: Vec<Listing>,
    cursor: usize,
    operator: Operator,
}

impl Folder {
    pub(in crate::tui) fn new(listings: Vec<Listing>, operator: Operator) -> Self {
        Self {
            listings,
            cursor: 0,
            operator,
        }
    }

    pub(in crate::tui) fn step(&mut self, step: Move, height: usize) {
        self.cursor = step.along(self.cursor, self.listings.len().saturating_sub(1), height);
    }

    /// A number from the list.
    pub(in crate::tui) fn enter(&self, line: &str) -> Reply {
        let Some(listing) = self.numbered(line) else {
            return Err(NotDone::UnknownInFolder(line.to_owned()));
        };
        Ok(self.open(Some(listing.path.clone())))
    }

    fn numbered(&self, line: &str) -> Option<&Listing> {
        let number: usize = line.parse().ok()?;
        self.listings.get(number.checked_sub(1)?)
    }

    fn highlighted(&self) -> Option<&Listing> {
        self.listings.get(self.cursor)
    }

    /// `practice` or `open`.
    pub(in crate::tui) fn run(&self, verb: Verb, arguments: Arguments) -> Reply {
        if verb == Verb::Practice {
            return Ok(self.open(None));
        }
        if let Some(file) = arguments.path() {
            return Ok(self.open(Some(file)));
        }
        let listing = self.highlighted().ok_or_else(|| arguments.usage())?;
        Ok(self.open(Some(listing.path.clone())))
    }

    /// Without a file, it opens a campaign for practice.
    fn open(&self, file: Option<PathBuf>) -> Effect {
        let request = Request {
            practice: file.is_none(),
            file,
            ..Request::default()
        };
        let operator = self.operator.clone();
        Effect::spawn("Opening", move |_| {
            request.open(&operator).map(Effect::Opened)
        })
    }

    pub(in crate::tui) fn draw(&self, frame: &mut Frame, area: Rect) {
        let [top, rest] = split_top(area, HEADING_ROWS);
        let [rows, detail] = split_bottom(rest, DETAIL_ROWS);
        lines(frame, top, self.heading());
        list(frame, rows, self.listings.len(), self.cursor, |index| {
            format!("{:>2}  {}", index + 1, self.listings[index]).into()
        });
        if let Some(listing) = self.highlighted() {
            lines(
                frame,
                detail,
                wrap(&listing.progress, detail.width, Style::new()),
            );
        }
    }

    fn heading(&self) -> [Line<'static>; 2] {
        if self.listings.is_empty() {
            [
                Line::styled("There are no campaigns in this folder.", BOLD),
                "Type practice to learn in two minutes, or open FILE.".into(),
            ]
        } else {
            [
                Line::styled("Campaigns in this folder", BOLD),
                "Type a number to open one, or practice to learn in two minutes.".into(),
            ]
        }
    }
}
