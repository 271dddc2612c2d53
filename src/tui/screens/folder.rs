//! The campaigns in the working folder.

use std::path::PathBuf;

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use crate::campaign::Operator;
use crate::catalogue::{Listing, Request};
use crate::model::Invalid;
use crate::model::text::quoted;
use crate::tui::commands::{Arguments, Verb};
use crate::tui::effect::{Effect, Reply};
use crate::tui::keys::Move;
use crate::tui::theme::BOLD;
use crate::tui::widgets::{lines, list, split_bottom, split_top, wrap};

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
        let listing = line
            .parse::<usize>()
            .ok()
            .and_then(|number| self.listings.get(number.checked_sub(1)?));
        let listing = listing.ok_or_else(|| {
            Invalid(format!(
                "{} is unknown: type a campaign's number, open FILE, or practice",
                quoted(line)
            ))
        })?;
        Ok(self.open(Some(listing.path.clone())))
    }

    pub(in crate::tui) fn run(&self, verb: Verb, arguments: Arguments) -> Reply {
        if verb == Verb::Practice {
            return Ok(self.open(None));
        }
        let highlighted = || {
            self.listings
                .get(self.cursor)
                .map(|listing| listing.path.clone())
        };
        Ok(self.open(Some(
            arguments
                .remainder()
                .map(PathBuf::from)
                .or_else(highlighted)
                .ok_or_else(|| arguments.usage())?,
        )))
    }

    fn open(&self, file: Option<PathBuf>) -> Effect {
        let (request, operator) = (
            Request {
                practice: file.is_none(),
                file,
                ..Request::default()
            },
            self.operator.clone(),
        );
        Effect::spawn("Opening", move |_| {
            request.open(&operator).map(Effect::Opened)
        })
    }

    pub(in crate::tui) fn draw(&self, frame: &mut Frame, area: Rect) {
        let [heading, rest] = split_top(area, 3);
        let [rows, detail] = split_bottom(rest, 3);
        let (title, advice) = match self.listings.is_empty() {
            true => (
                "There are no campaigns in this folder.",
                "Type practice to learn in two minutes, or open FILE.",
            ),
            false => (
                "Campaigns in this folder",
                "Type a number to open one, or practice to learn in two minutes.",
            ),
        };
        lines(frame, heading, [Line::styled(title, BOLD), advice.into()]);
        list(frame, rows, self.listings.len(), self.cursor, |index| {
            format!("{:>2}  {}", index + 1, self.listings[index]).into()
        });
        lines(
            frame,
            detail,
            self.listings
                .get(self.cursor)
                .into_iter()
                .flat_map(|each| wrap(&each.progress, detail.width, Style::new())),
        );
    }
}
