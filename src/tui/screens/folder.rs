//! The home screen: the working folder's campaigns and sheets, and any tube's results.

use std::path::{Path, PathBuf};

use chrono::Local;
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::{about, score};
use crate::campaign::{Operator, Score};
use crate::files::shown;
use crate::folder::{self, FileStatus, Home, Listing, NOT_STARTED, Recent, TubeSearch};
use crate::intake::{Found, Request};
use crate::model::text::{count, local_minute, printable};
use crate::tui::commands::{Arguments, Verb};
use crate::tui::effect::{Effect, Reply};
use crate::tui::keys::Move;
use crate::tui::not_done::NotDone;
use crate::tui::theme::{DIM, Theme};
use crate::tui::widgets::{
    BORDER_ROWS, Column, Listed, Text, columns, end_of, laid_out, lines, main_pane, split_bottom,
    stack, text_height, text_pane,
};

/// A longer name loses its start.
const WIDEST_NAME: usize = 40;
/// The number, the state, the gauge and the gaps beside a file's name.
const BESIDE_THE_NAME: usize = 25;
const GAUGE: usize = 8;
const SHORTEST_BARS: usize = 6;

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
        let advice = laid_out(&self.advice(), area.width, theme);
        let [area, bottom] = split_bottom(area, advice.len());
        lines(frame, bottom, advice);
        let [left, right] = columns(
            area,
            if self.listings.is_empty() {
                [2, 3]
            } else {
                [3, 2]
            },
        );
        let Some(listing) = self.highlighted() else {
            let rows = text_height(&ways_to_begin(), area.width, theme);
            let [above, below] = stack(area, rows, about::SHORTEST);
            let [left, right] = if below.is_empty() {
                [left, right]
            } else {
                [above, below]
            };
            text_pane(
                frame,
                left,
                "No campaigns here yet",
                &ways_to_begin(),
                "",
                theme,
            );
            return about::draw(frame, right, theme);
        };
        let ways = ways_to_begin();
        let rows_of_ways = text_height(&ways, left.width, theme);
        let [list, under] = stack(left, self.listings.len() + 1 + BORDER_ROWS, rows_of_ways);
        let inside = main_pane(
            frame,
            list,
            "Campaigns and sample sheets in this folder",
            theme,
        );
        let rows = Listed {
            area: inside,
            rows: self.listings.len(),
            cursor: Some(self.cursor),
        };
        rows.draw(frame, self.columns(inside.width, theme));
        // The details of a file that is no campaign leave room for the picture.
        let [under, rest] = stack(
            under,
            listing.score.map_or(usize::MAX, |_| rows_of_ways),
            about::SHORTEST,
        );
        text_pane(frame, under, "Other ways to begin", &ways, "", theme);
        about::draw(frame, rest, theme);
        draw_details(frame, right, listing, theme);
    }

    fn columns(&self, width: u16, theme: Theme) -> Vec<Column<'_>> {
        let name = |row: usize| shown(&self.listings[row].path);
        let widest = (0..self.listings.len())
            .map(|row| name(row).width())
            .max()
            .unwrap_or(0);
        let room = widest
            .min(WIDEST_NAME)
            .min(usize::from(width).saturating_sub(BESIDE_THE_NAME));
        let gauge = move |row: usize| {
            let filled = self.listings[row].score.map(|score| {
                (GAUGE * score.called / score.samples.max(1)).max(score.called.min(1))
            });
            let parts = filled.map(|filled| {
                [
                    Span::styled("■".repeat(filled), theme.good()),
                    Span::styled("·".repeat(GAUGE - filled), DIM),
                ]
            });
            Line::from_iter(parts.into_iter().flatten())
        };
        vec![
            Column::new("No.", self.listings.len().to_string().len(), |row| {
                (row + 1).to_string()
            })
            .of_numbers(),
            Column::new("File", room, move |row| end_of(&name(row), room)),
            Column::new("State", NOT_STARTED.len(), |row| {
                state_of(&self.listings[row])
            }),
            Column::new("Called", GAUGE, gauge),
            Column::new("Date", 10, |row| {
                self.listings[row]
                    .date
                    .with_timezone(&Local)
                    .date_naive()
                    .to_string()
            }),
            Column::new("Progress", 20, |row| self.listings[row].progress.clone()).filling(),
        ]
    }

    fn advice(&self) -> Vec<Text> {
        let mut advice = Vec::new();
        if let Some(recent) = &self.recent {
            advice.push(Text::Plain(recent.to_string()));
            advice.extend(recent.warning.clone().map(Text::Warning));
        }
        advice.push(Text::Step(match self.listings.is_empty() {
            true => "Next: type practice to learn, or open and a sheet's name.".into(),
            false => {
                "Next: type a number to open or start one. Scan a tube to see its results.".into()
            }
        }));
        advice
    }
}

fn state_of(listing: &Listing) -> &'static str {
    match listing.standing {
        FileStatus::Unfinished => "under way",
        FileStatus::CampaignFile | FileStatus::Sheet if listing.progress == NOT_STARTED => {
            NOT_STARTED
        }
        FileStatus::CampaignFile | FileStatus::Sheet => "has more",
        FileStatus::Unreadable => "unreadable",
        FileStatus::Complete => "complete",
        FileStatus::OlderCopy => "older copy",
    }
}

fn draw_details(frame: &mut Frame, area: Rect, listing: &Listing, theme: Theme) {
    let mut text = vec![Text::Heading(listing.progress.clone())];
    match listing.score {
        Some(Score {
            called,
            samples,
            positives,
            ..
        }) => text.extend([
            Text::Plain(format!(
                "{called} of {} called, {positives} positive",
                count(samples, "sample")
            )),
            Text::Quiet(format!("Started {}", local_minute(listing.date))),
        ]),
        None => text.push(Text::Quiet(format!("Saved {}", local_minute(listing.date)))),
    }
    let [top, rest] = stack(
        area,
        text_height(&text, area.width, theme),
        listing.score.map_or(about::SHORTEST, |_| SHORTEST_BARS),
    );
    text_pane(frame, top, &shown(&listing.path), &text, "", theme);
    match &listing.score {
        Some(score) => score::draw_bars(frame, rest, score, theme),
        None => about::draw(frame, rest, theme),
    }
}

fn ways_to_begin() -> Vec<Text> {
    let ways = [
        ("practice", "Learn in two minutes, with made-up results."),
        ("open FILE", "Start from a sheet of barcodes."),
        ("scan", "No sheet: scan the tubes into a rack."),
        ("scan-pools", "Make the pools yourself, as you scan."),
    ];
    let text = ways.map(|(typed, meaning)| {
        [
            Text::Heading(typed.into()),
            Text::Plain(format!("  {meaning}")),
        ]
    });
    text.into_iter().flatten().collect()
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
