//! The home screen: the working folder's campaigns and sheets, and any tube's results.

use std::path::{Path, PathBuf};

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use crate::campaign::Operator;
use crate::files::shown;
use crate::folder::{self, Home, Listing, Recent, TubeSearch};
use crate::intake::{Found, Request};
use crate::model::text::printable;
use crate::tui::not_done::NotDone;

use crate::tui::commands::{Arguments, Verb};
use crate::tui::effect::{Effect, Reply};
use crate::tui::keys::Move;
use crate::tui::theme::{BOLD, Theme};
use crate::tui::widgets::{lines, list, split_bottom, split_top, wrap};

/// For the highlighted campaign's progress, which its row may cut short.
const DETAIL_ROWS: usize = 3;

pub(in crate::tui) struct Folder {
    listings: Vec<Listing>,
    recent: Option<Recent>,
    cursor: usize,
    operator: Operator,
}

impl Folder {
    pub(in crate::tui) fn new(home: Home, operator: Operator) -> Self {
        Self {
            listings: home.listings,
            recent: home.recent,
            cursor: 0,
            operator,
        }
    }

    pub(in crate::tui) fn step(&mut self, step: Move, height: usize) {
        self.cursor = step.along(self.cursor, self.listings.len().saturating_sub(1), height);
    }

    /// A tube's id, or else a number from the list. The tube comes first, since a barcode may be
    /// all digits. The folder is searched afresh, for results that came since the list was made.
    pub(in crate::tui) fn enter(&self, line: &str) -> Reply {
        let numbered = self.numbered(line).map(|listing| listing.path.clone());
        let line = line.to_owned();
        let operator = self.operator.clone();
        Ok(Effect::spawn("Looking", move |_| {
            let search = folder::find(&line, Path::new(""), &operator)?;
            match numbered {
                Some(file) if search.matches.is_empty() => open(Some(file), &operator),
                None if search.matches.is_empty() && search.warnings.is_empty() => {
                    let near = search.near;
                    Err(NotDone::UnknownInFolder { line, near }.into())
                }
                _ => Ok(results_page(&line, search, numbered.as_deref())),
            }
        }))
    }

    /// Only as the list spells it: `0002` is a barcode.
    fn numbered(&self, line: &str) -> Option<&Listing> {
        let number: usize = line.parse().ok()?;
        if number.to_string() != line {
            return None;
        }
        self.listings.get(number.checked_sub(1)?)
    }

    fn highlighted(&self) -> Option<&Listing> {
        self.listings.get(self.cursor)
    }

    /// `practice` or `open`.
    pub(in crate::tui) fn run(&self, verb: Verb, arguments: Arguments) -> Reply {
        let file = if verb == Verb::Practice {
            None
        } else {
            Some(self.file_named(arguments)?)
        };
        let operator = self.operator.clone();
        Ok(Effect::spawn("Opening", move |_| open(file, &operator)))
    }

    fn file_named(&self, arguments: Arguments) -> Result<PathBuf, NotDone> {
        let Some(path) = arguments.path() else {
            let listing = self.highlighted().ok_or_else(|| arguments.usage())?;
            return Ok(listing.path.clone());
        };
        Ok(match self.numbered(&path.to_string_lossy()) {
            Some(listing) => listing.path.clone(),
            None => path,
        })
    }

    pub(in crate::tui) fn draw(&self, frame: &mut Frame, area: Rect, theme: Theme) {
        let mut heading = Vec::from(self.heading());
        if self.listings.is_empty() {
            heading.push(
                "If you make the pools yourself, type scan-pools, and scan tubes into them.".into(),
            );
        }
        if let Some(recent) = &self.recent {
            heading.extend(wrap(&recent.to_string(), area.width, Style::new()));
            if let Some(warning) = &recent.warning {
                heading.extend(wrap(&format!("! {warning}"), area.width, theme.caution()));
            }
        }
        let [top, rest] = split_top(area, heading.len() + 1);
        let [rows, detail] = split_bottom(rest, DETAIL_ROWS);
        lines(frame, top, heading);
        list(frame, rows, self.listings.len(), self.cursor, |index| {
            let row = format!("{:>2}  {}", index + 1, self.listings[index]);
            whole_clauses(&row, rows.width).to_owned().into()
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
                "Type open and a sheet's name, scan if you have no sheet, or practice to learn."
                    .into(),
            ]
        } else {
            [
                Line::styled("Campaigns and sample sheets in this folder", BOLD),
                "Type a number to open or start one. Scan a tube to see its results.".into(),
            ]
        }
    }
}

/// A row that is cut anywhere else could end in half a number.
fn whole_clauses(mut row: &str, width: u16) -> &str {
    while row.width() >= width.into()
        && let Some((start, _)) = row.rsplit_once(", ")
    {
        row = start;
    }
    row
}

/// Without a file, it opens a campaign for practice.
fn open(file: Option<PathBuf>, operator: &Operator) -> anyhow::Result<Effect> {
    let request = Request {
        practice: file.is_none(),
        file,
        ..Request::default()
    };
    let mut found = request.open(operator)?;
    // The list called it not started, and a finished campaign has nothing to go on with.
    if let Found::Superseded(earlier, new) = &found.value
        && earlier.campaign().is_final()
    {
        found = new.open(operator)?;
    }
    Ok(Effect::Opened(found))
}

/// `numbered` is the file whose number in the list reads like the tube's id.
pub(in crate::tui) fn results_page(
    id: &str,
    search: TubeSearch,
    numbered: Option<&Path>,
) -> Effect {
    let mut text = Vec::new();
    if let Some(file) = numbered {
        text.push(format!(
            "{id} is also a tube. To open {}, type open {id}.",
            shown(file)
        ));
        text.push(String::new());
    }
    if search.matches.is_empty() {
        text.push("No campaign that could be read has this tube.".into());
    }
    for found in &search.matches {
        text.push(found.to_string());
    }
    text.extend(search.warnings);
    Effect::page(format!("Tube {}", printable(id)), text)
}
