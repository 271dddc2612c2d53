//! The pooling screen: a sign to be read from across the bench, and the tubes still to scan.

use ratatui::Frame;
use ratatui::layout::{Rect, Size};
use ratatui::style::Style;
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use super::{Pooling, Sign, moves};
use crate::campaign::{Campaign, Moves};
use crate::evidence::Test;
use crate::model::Pool;
use crate::model::text::count;
use crate::tui::screens::grid::Mark;
use crate::tui::screens::labels;
use crate::tui::screens::plate::Plate;
use crate::tui::screens::{centred, draw_stop, largest_sign};
use crate::tui::theme::{BOLD, DIM, HIGHLIGHT, Theme};
use crate::tui::widgets::{lines, split_bottom, split_right, split_top, wrap};

/// About as many as one line of a wide screen shows.
const MOST_TUBES_NAMED: usize = 12;
/// Four huge letters. The plate takes only what is left beside them.
const NARROWEST_SIGN: u16 = 66;

impl Pooling {
    pub(in crate::tui) fn draw(
        &self,
        frame: &mut Frame,
        area: Rect,
        campaign: &Campaign,
        theme: Theme,
    ) {
        let progress = Progress::of(campaign);
        let is_filling =
            matches!(self.sign, Sign::EmptyTube | Sign::Filled { .. }) || progress.needed == 0;
        if self.scanner.is_some() && is_filling {
            return self.draw_filling(frame, area, Some(campaign), theme);
        }
        let [top, rest] = split_top(area, 1);
        let advice = progress.advice(campaign, area.width, theme);
        let [main, bottom] = split_bottom(rest, advice.len());
        lines(frame, top, [progress.heading(campaign)]);
        lines(frame, bottom, advice);

        // Another terminal may have withdrawn the tube, or moved on to a new round.
        let in_hand = self
            .in_hand
            .filter(|&sample| campaign.is_scanned(sample) && is_needed(campaign, sample));
        match (&self.sign, in_hand) {
            (Sign::Saving, _) => {
                self.draw_plate(frame, main, campaign, None, theme);
            }
            (Sign::Ready | Sign::EmptyTube | Sign::Filled { .. }, _) | (Sign::Go, None) => {
                let sign = self.draw_plate(frame, main, campaign, None, theme);
                match moves::list(campaign, self.first_move, sign)
                    .filter(|_| progress.scanned < progress.needed)
                {
                    Some(list) => lines(frame, sign, list),
                    None => draw_prompt(frame, sign, &progress),
                }
            }
            (Sign::Go, Some(sample)) => {
                let sign = self.draw_plate(frame, main, campaign, Some(sample), theme);
                draw_go(frame, sign, campaign, sample, theme);
            }
            (Sign::Stop(why), _) => draw_stop(frame, main, why, theme),
        }
    }

    /// Draws the plate if there is room, and returns the area that is left for the sign.
    fn draw_plate(
        &self,
        frame: &mut Frame,
        area: Rect,
        campaign: &Campaign,
        in_hand: Option<usize>,
        theme: Theme,
    ) -> Rect {
        let Some(test) = self.test_in_view(campaign) else {
            return area;
        };
        let plate = Plate::holding(campaign, test);
        let room = Size::new(area.width.saturating_sub(NARROWEST_SIGN), area.height);
        let Some(grid) = plate.grid().and_then(|grid| grid.enlarged(room)) else {
            return area;
        };
        let [sign, right] = split_right(area, grid.width());
        let map = plate.lines(grid, |test| filling_mark(campaign, test, in_hand, theme));
        lines(frame, right, map);
        sign
    }
}

/// How many of a pool's tubes are in it, and whether the one in hand goes there.
fn filling_mark(campaign: &Campaign, test: &Test, in_hand: Option<usize>, theme: Theme) -> Mark {
    if !test.is_open() {
        return Mark::new(theme.test(test).0, DIM);
    }
    let mut needed = 0;
    let mut scanned = 0;
    for &member in test.members() {
        if is_needed(campaign, member) {
            needed += 1;
            scanned += usize::from(campaign.is_scanned(member));
        }
    }
    let goes_here = |sample: usize| {
        test.members().contains(&sample)
            && campaign
                .destinations_not_yet_reached(sample)
                .iter()
                .any(|pool| pool.id == test.pool.id)
    };
    let mark = if in_hand.is_some_and(goes_here) {
        Mark::new("▼", theme.good().patch(HIGHLIGHT))
    } else if scanned == needed {
        Mark::new("✓", theme.good())
    } else {
        Mark::new("o", Style::new())
    };
    Mark {
        caption: format!("{scanned}/{needed}"),
        ..mark
    }
}

fn draw_prompt(frame: &mut Frame, area: Rect, progress: &Progress) {
    if progress.needed == 0 {
        return;
    }
    let task = format!(
        "Make {} from {}.",
        count(progress.pools, "pool"),
        count(progress.needed, "tube")
    );
    let mut text = vec![Line::default()];
    text.extend(centred(&task, area.width, BOLD));
    if progress.scanned < progress.needed {
        text.push(Line::from("Scan a tube to see where it goes.").centered());
    }
    lines(frame, area, text);
}

/// Whether an open pool takes this tube.
fn is_needed(campaign: &Campaign, sample: usize) -> bool {
    let tally = campaign.evidence().tally(sample);
    tally.open > 0 && !tally.withdrawn
}

/// How far the scanning of this round's tubes has come.
#[derive(Default)]
struct Progress {
    pools: usize,
    needed: usize,
    scanned: usize,
    /// The first few that are not scanned.
    next_up: Vec<usize>,
}

impl Progress {
    fn of(campaign: &Campaign) -> Self {
        let mut progress = Self::default();
        let evidence = campaign.evidence();
        // An open pool of an earlier plate has been made already.
        let tests = if campaign.has_an_analyser() {
            evidence.tests()
        } else {
            evidence.latest_run()
        };
        // A lab may check the tubes of its pool map, but not those that it has scanned in.
        let is_made = |test: &Test| {
            (campaign.takes_scans() || campaign.has_an_analyser())
                && !campaign.needs_pipetting(&test.pool)
        };
        let mut wanted = Vec::new();
        for test in tests.iter().filter(|test| test.is_open() && !is_made(test)) {
            progress.pools += 1;
            wanted.extend(test.contents());
        }
        wanted.sort_unstable();
        wanted.dedup();
        for sample in wanted {
            progress.needed += 1;
            if campaign.is_scanned(sample) {
                progress.scanned += 1;
            } else if progress.next_up.len() < MOST_TUBES_NAMED {
                progress.next_up.push(sample);
            }
        }
        progress
    }

    fn heading(&self, campaign: &Campaign) -> Line<'static> {
        let run = if campaign.has_an_analyser() {
            "Pools to make".into()
        } else if campaign.has_several_batches() {
            format!("Plate {}", campaign.last_plate())
        } else {
            format!("Round {}", campaign.evidence().round())
        };
        let text = format!("{run}: {} of {} tubes scanned", self.scanned, self.needed);
        Line::styled(text, BOLD)
    }

    /// The tubes that are left, and what to do next.
    fn advice(&self, campaign: &Campaign, width: u16, theme: Theme) -> Vec<Line<'static>> {
        const MAKE_POOLS: &str = "Next: scan each tube, or type worklist for a pick list to print.";
        const MAKE_MOVES: &str =
            "Next: scan each tube, or a rack once it is done. To print these: worklist.";
        const ALL_SCANNED: &str = "All tubes are scanned. Next: run the pools.";
        const RESULTS: &str =
            "After the run: type bench to enter the results, or import their file.";
        let mut advice = Vec::new();
        let steps: &[&str] = if campaign.is_final() && campaign.specimens_owed() > 0 {
            &["No pool is open. When a new specimen comes, scan that person's id."]
        } else if campaign.is_final() {
            &["No pool is open: the campaign is complete. Type report."]
        } else if campaign.evidence().open_count() == 0 {
            &["No pool is open. Type next for the next pools."]
        } else if self.scanned == self.needed {
            &[ALL_SCANNED, RESULTS]
        } else {
            advice.push(self.still_to_scan(campaign, width).into());
            if campaign.protocol().pool_by.follows_the_racks() {
                &[MAKE_MOVES, RESULTS]
            } else {
                &[MAKE_POOLS, RESULTS]
            }
        };
        for step in steps {
            advice.extend(wrap(step, width, theme.accent()));
        }
        advice
    }

    /// Names only as many as fit whole: half an id would be another tube's.
    fn still_to_scan(&self, campaign: &Campaign, width: u16) -> String {
        let left = self.needed - self.scanned;
        let mut tubes: Vec<String> = self
            .next_up
            .iter()
            .map(|&sample| labels::tube(&campaign.population()[sample]))
            .collect();
        while !tubes.is_empty() {
            let mut line = format!("Still to scan: {}", tubes.join(", "));
            if left > tubes.len() {
                line += &format!(" and {} more", left - tubes.len());
            }
            if line.width() <= width.into() {
                return line;
            }
            tubes.pop();
        }
        format!("Still to scan: {}", count(left, "tube"))
    }
}

/// The tube's wells as large as will fit, and then all of them in words.
fn draw_go(frame: &mut Frame, area: Rect, campaign: &Campaign, sample: usize, theme: Theme) {
    let tube = labels::tube(&campaign.population()[sample]);
    let heading = Line::styled(format!("✓ {tube} goes into"), BOLD).centered();
    let pools = campaign.destinations_not_yet_reached(sample);
    let mut words = centred(&in_words(campaign, &pools), area.width, BOLD);
    let tests = pools
        .iter()
        .filter_map(|pool| campaign.evidence().test(pool.id));
    if let Some(moves) = Moves::of(campaign) {
        words.extend(
            tests.flat_map(|test| centred(&moves.describe(&[test]), area.width, Style::new())),
        );
    }

    let mut text = vec![heading, Line::default()];
    let free_rows = usize::from(area.height).saturating_sub(text.len() + words.len());
    let wells = well_names(campaign, &pools);
    text.extend(largest_sign(&wells, area.width, free_rows, theme.good()));
    text.extend(words);
    lines(frame, area, text);
}

fn in_words(campaign: &Campaign, pools: &[&Pool]) -> String {
    let mut places = Vec::new();
    for pool in pools {
        let name = pool
            .barcode
            .as_ref()
            .map_or(pool.id.to_string(), |barcode| {
                format!("{}, {barcode}", pool.id)
            });
        places.push(match campaign.microlitres_each(pool) {
            Some(volume) if campaign.has_an_analyser() => format!("{name}, {volume:.1} µL"),
            None if campaign.has_an_analyser() => name,
            Some(volume) => format!("{} ({name}, {volume:.1} µL)", pool.place),
            None => format!("{} ({name})", pool.place),
        });
    }
    places.join(" · ")
}

/// Each has its plate's number if the round has more than one plate.
fn well_names(campaign: &Campaign, pools: &[&Pool]) -> String {
    let evidence = campaign.evidence();
    let first_plate = evidence
        .latest_run()
        .first()
        .map(|test| test.pool.place.plate);
    let mut plates = first_plate
        .into_iter()
        .chain(pools.iter().map(|pool| pool.place.plate));
    let has_several_plates = plates.any(|plate| plate != campaign.last_plate());
    let mut names = Vec::new();
    for pool in pools {
        if campaign.has_an_analyser() {
            names.push(pool.id.to_string());
        } else if has_several_plates {
            names.push(format!("{}:{}", pool.place.plate, pool.place.slot));
        } else {
            names.push(pool.place.slot.to_string());
        }
    }
    names.join(" ")
}
