//! The pooling screen: a sign to be read from across the bench, and the tubes still to scan.

use ratatui::Frame;
use ratatui::layout::{Rect, Size};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::{Pooling, Sign, moves};
use crate::campaign::{Campaign, Moves};
use crate::evidence::Test;
use crate::model::text::{count, some_of};
use crate::model::{Pool, count_tests};
use crate::tui::screens::grid::Mark;
use crate::tui::screens::plate::Plate;
use crate::tui::screens::{Scene, centred, draw_in_the_middle, draw_stop, labels, largest_sign};
use crate::tui::theme::{BOLD, DIM, HIGHLIGHT, Theme};
use crate::tui::widgets::{
    BORDER_COLUMNS, BORDER_ROWS, Text, lines, main_pane, pane, split_right, stack, wrap,
};

/// About as many as one line of a wide screen shows.
const MOST_TUBES_NAMED: usize = 12;
const MOST_TUBES_LISTED: usize = 64;
/// Four huge letters, and their pane. The plate takes only what is left beside them.
const NARROWEST_SIGN: u16 = 68;
/// Huge letters, the words above and below them, and their pane.
const SIGN_ROWS: usize = 15;
/// A table with fewer rows is not worth its pane.
const SHORTEST_TABLE: usize = 6;

impl Pooling {
    fn is_filling(&self, progress: &Progress) -> bool {
        self.scanner.is_some()
            && (matches!(self.sign, Sign::EmptyTube | Sign::Filled { .. }) || progress.needed == 0)
    }

    pub(in crate::tui) fn advice(&self, campaign: &Campaign, width: u16) -> Vec<Text> {
        let progress = Progress::of(campaign);
        if self.is_filling(&progress) {
            return self.advice_on_filling(Some(campaign));
        }
        progress.advice(campaign, width)
    }

    pub(in crate::tui) fn draw(&self, frame: &mut Frame, area: Rect, scene: Scene) {
        let Scene {
            campaign, theme, ..
        } = scene;
        let progress = Progress::of(campaign);
        // Another terminal may have withdrawn the tube, or moved on to a new round.
        let in_hand = self
            .in_hand
            .filter(|&sample| campaign.is_scanned(sample) && is_needed(campaign, sample));
        let going = in_hand.filter(|_| matches!(self.sign, Sign::Go));
        let area = self.draw_side(frame, area, going, scene);
        if self.is_filling(&progress) {
            let [sign, table] = stack(area, SIGN_ROWS, SHORTEST_TABLE);
            self.draw_filling(frame, sign, Some(campaign), theme);
            return draw_open_pools(frame, table, scene);
        }
        let has_moves = Moves::of(campaign).is_some() && progress.scanned < progress.needed;
        let prompt = prompt(&progress);
        let is_idle = going.is_none() && !matches!(self.sign, Sign::Saving | Sign::Stop(_));
        let rows = match (is_idle, has_moves) {
            (true, true) => usize::MAX,
            (true, false) => prompt.len() + BORDER_ROWS,
            _ => SIGN_ROWS.max(usize::from(area.height) * 2 / 5),
        };
        let [sign, table] = stack(area, rows, SHORTEST_TABLE);
        let sign = main_pane(frame, sign, &progress.heading(campaign), theme);
        draw_open_pools(frame, table, scene);
        match (&self.sign, going) {
            (Sign::Saving, _) => {}
            (Sign::Stop(why), _) => draw_stop(frame, sign, why, theme),
            (_, Some(sample)) => draw_go(frame, sign, campaign, sample, theme),
            (_, None) => match moves::list(campaign, self.first_move, sign).filter(|_| has_moves) {
                Some(list) => lines(frame, sign, list),
                None => draw_in_the_middle(frame, sign, prompt),
            },
        }
    }

    /// Draws the plate and the map if there is room, and returns the area that is left.
    fn draw_side(
        &self,
        frame: &mut Frame,
        area: Rect,
        in_hand: Option<usize>,
        scene: Scene,
    ) -> Rect {
        let campaign = scene.campaign;
        let plate = self
            .test_in_view(campaign)
            .map(|test| Plate::holding(campaign, test));
        let room = Size::new(
            area.width.saturating_sub(NARROWEST_SIGN + BORDER_COLUMNS),
            area.height * 3 / 5,
        );
        let Some((plate, grid)) =
            plate.and_then(|plate| Some((plate, plate.grid()?.enlarged(room)?)))
        else {
            let [own, side] = Scene::split_off_the_side(area);
            scene.draw_side(frame, side, None);
            return own;
        };
        let [own, side] = split_right(area, grid.width() + BORDER_COLUMNS);
        let [top, rest] = stack(
            side,
            usize::from(grid.height()) + BORDER_ROWS,
            SHORTEST_TABLE,
        );
        plate.draw(frame, top, grid, |test| {
            filling_mark(campaign, test, in_hand, scene.theme)
        });
        scene.draw_side(frame, rest, None);
        own
    }
}

/// Each with its tubes, for somebody who pipettes without a scanner.
fn draw_open_pools(frame: &mut Frame, area: Rect, scene: Scene) {
    let (campaign, evidence) = (scene.campaign, scene.campaign.evidence());
    let tests = if campaign.has_an_analyser() {
        evidence.tests()
    } else {
        evidence.latest_run()
    };
    let open = tests.iter().filter(|test| test.is_open());
    let (all, room) = (
        open.clone().count(),
        usize::from(area.height).saturating_sub(BORDER_ROWS),
    );
    let (mut rows, mut shown) = (Vec::new(), 0);
    for test in open {
        let head = campaign
            .on_its_tube(test)
            .unwrap_or_else(|| format!("{} {:<3}", test.pool.id, test.pool.place.slot));
        let ids = some_of(
            test.contents()
                .map(|member| &campaign.population()[member].id),
            MOST_TUBES_LISTED,
        );
        let width = area
            .width
            .saturating_sub(BORDER_COLUMNS + head.width() as u16 + 2);
        let mut own = wrap(&ids, width, Style::new());
        // Only whole pools, since the end of one may leave a tube out.
        if rows.len() + own.len() > room {
            break;
        }
        for (place, row) in own.iter_mut().enumerate() {
            let head = if place == 0 {
                head.clone()
            } else {
                " ".repeat(head.width())
            };
            row.spans.insert(0, Span::styled(head + "  ", BOLD));
        }
        rows.extend(own);
        shown += 1;
    }
    let mut title = "What goes where".to_owned();
    if shown < all {
        title += &format!(": the first {shown} of {all}. For all, press F2");
    }
    scene.draw_above_the_bars(
        frame,
        area,
        SHORTEST_TABLE.max(rows.len() + BORDER_ROWS),
        |frame, area| {
            let inside = pane(frame, area, &title);
            lines(frame, inside, rows);
        },
    );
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

fn prompt(progress: &Progress) -> Vec<Line<'static>> {
    if progress.needed == 0 {
        return vec![Line::from("There is nothing to pipette.").centered()];
    }
    let task = format!(
        "Make {} from {}.",
        progress.tests,
        count(progress.needed, "tube")
    );
    let mut text = vec![Line::styled(task, BOLD).centered()];
    if progress.scanned < progress.needed {
        text.push(
            Line::from("Scan a tube to see where it goes. Scan every tube, or none.").centered(),
        );
    }
    text
}

/// Whether an open pool takes this tube.
fn is_needed(campaign: &Campaign, sample: usize) -> bool {
    let tally = campaign.evidence().tally(sample);
    tally.open > 0 && !tally.withdrawn
}

/// How far the scanning of this round's tubes has come.
#[derive(Default)]
struct Progress {
    /// Such as "3 pools".
    tests: String,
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
        let mut is_wanted = vec![false; campaign.population().len()];
        let to_make = tests.iter().filter(|test| test.is_open() && !is_made(test));
        progress.tests = count_tests(to_make.clone().map(|test| &test.pool));
        for test in to_make {
            for sample in test.contents() {
                is_wanted[sample] = true;
            }
        }
        for sample in (0..is_wanted.len()).filter(|&sample| is_wanted[sample]) {
            progress.needed += 1;
            if campaign.is_scanned(sample) {
                progress.scanned += 1;
            } else if progress.next_up.len() < MOST_TUBES_NAMED {
                progress.next_up.push(sample);
            }
        }
        progress
    }

    fn heading(&self, campaign: &Campaign) -> String {
        let run = if campaign.has_an_analyser() {
            "Pools to make".into()
        } else if campaign.has_several_batches() {
            format!("Plate {}", campaign.last_plate())
        } else {
            format!("Round {}", campaign.evidence().round())
        };
        format!("{run}: {} of {} tubes scanned", self.scanned, self.needed)
    }

    /// The tubes that are left, and what to do next.
    fn advice(&self, campaign: &Campaign, width: u16) -> Vec<Text> {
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
            advice.push(Text::Plain(self.still_to_scan(campaign, width)));
            if campaign.protocol().pool_by.follows_the_racks() {
                &[MAKE_MOVES, RESULTS]
            } else {
                &[MAKE_POOLS, RESULTS]
            }
        };
        advice.extend(steps.iter().map(|&step| Text::Step(step.into())));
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
    draw_in_the_middle(frame, area, text);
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
