//! The pooling screen of a lab that makes its pools as it scans: where the last specimen goes, and what comes next.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::{Pooling, Sign};
use crate::campaign::Campaign;
use crate::evidence::Test;
use crate::intake::PoolScanner;
use crate::model::text::{count, quoted, some_of};
use crate::tui::screens::{centred, draw_in_the_middle, draw_stop, largest_sign};
use crate::tui::theme::{BOLD, Theme};
use crate::tui::widgets::{Text, main_pane};

/// What the large type leaves for the words above and below it.
const ROWS_OF_WORDS: usize = 4;
const MOST_TUBES_NAMED: usize = 8;

/// Large type, with words above and below it.
struct Notice {
    above: String,
    sign: String,
    below: String,
}

impl Pooling {
    /// There is no campaign until the first specimen has been scanned.
    pub(in crate::tui) fn draw_filling(
        &self,
        frame: &mut Frame,
        area: Rect,
        campaign: Option<&Campaign>,
        theme: Theme,
    ) {
        let Some(scanner) = &self.scanner else {
            return;
        };
        let main = main_pane(frame, area, &so_far(campaign), theme);
        let notice = match (&self.sign, campaign) {
            (Sign::Stop(why), _) => return draw_stop(frame, main, why, theme),
            (Sign::EmptyTube, _) => scanner.empty_pool_tube(campaign).map(|barcode| Notice {
                above: format!("✓ {barcode} is an empty POOL TUBE"),
                sign: "0".into(),
                below: String::new(),
            }),
            (&Sign::Filled { sample, pool }, Some(campaign)) => {
                destination(scanner, campaign, sample, campaign.evidence().test(pool))
            }
            _ => None,
        };
        if let Some(Notice { above, sign, below }) = notice {
            let mut text = centred(&above, main.width, BOLD);
            text.push(Line::default());
            let rows = usize::from(main.height).saturating_sub(ROWS_OF_WORDS);
            text.extend(largest_sign(&sign, main.width, rows, theme.good()));
            text.extend(centred(&below, main.width, BOLD));
            draw_in_the_middle(frame, main, text);
        } else {
            let what = if scanner.wants_a_pool_tube(campaign) {
                "an empty POOL TUBE"
            } else {
                "a specimen"
            };
            draw_in_the_middle(
                frame,
                main,
                centred(&format!("Ready for {what}."), main.width, BOLD),
            );
        }
    }

    pub(in crate::tui) fn advice_on_filling(&self, campaign: Option<&Campaign>) -> Vec<Text> {
        self.scanner
            .as_ref()
            .map(|scanner| advice(scanner, campaign))
            .unwrap_or_default()
    }
}

fn so_far(campaign: Option<&Campaign>) -> String {
    match campaign
        .filter(|campaign| campaign.is_scanning_a_batch())
        .map(Campaign::latest_batch)
    {
        Some(batch) => format!(
            "{} in {}",
            count(batch.samples.len(), "specimen"),
            count(batch.unforecast.len(), "pool")
        ),
        None => "No specimen has been scanned today".into(),
    }
}

/// `None` if another terminal has taken the scan back.
fn destination(
    scanner: &PoolScanner,
    campaign: &Campaign,
    sample: usize,
    test: Option<&Test>,
) -> Option<Notice> {
    let test = test.filter(|test| test.has_member(sample))?;
    let specimen = &campaign.population()[sample].id;
    let stand = stand_of(scanner, campaign, test);
    let name = match &test.pool.barcode {
        Some(barcode) => barcode.to_string(),
        None => format!("{}, {}", test.pool.id, test.pool.place),
    };
    let size = campaign
        .scanned_pool(test)
        .map_or(1, |pool| pool.level.size);
    if size == 1 {
        let (sign, below) = if scanner.has_barcodes() {
            ("ALONE".into(), "Load its own tube on the analyser.".into())
        } else {
            (stand, name)
        };
        let above = format!("✓ {specimen} is tested ALONE");
        return Some(Notice { above, sign, below });
    }
    let filled = test.members().len();
    let mut below = format!("{name}: {filled} of {size}");
    if filled == size {
        below += ". The pool is FULL.";
    } else if filled == 1 && scanner.has_barcodes() && !stand.is_empty() {
        below += &format!(". Stand this pool tube at place {stand}.");
    }
    Some(Notice {
        above: format!("✓ {specimen} goes into"),
        sign: format!("{stand} {filled}/{size}").trim().to_owned(),
        below,
    })
}

/// How the technician finds a pool among the open ones: by its well, or by a letter on the bench.
fn stand_of(scanner: &PoolScanner, campaign: &Campaign, test: &Test) -> String {
    const LETTERS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    let place = test.pool.place;
    let stand = campaign.scanned_pool(test).map_or(0, |pool| pool.stand);
    if !scanner.has_barcodes() && place.plate > 1 {
        format!("{}:{}", place.plate, place.slot)
    } else if !scanner.has_barcodes() {
        place.slot.to_string()
    } else if stand > 0 || scanner.sorts_specimens() || campaign.pools_being_filled().count() > 1 {
        LETTERS
            .get(stand..=stand)
            .map_or((stand + 1).to_string(), String::from)
    } else {
        String::new()
    }
}

/// Such as "PT001 2/5".
pub(super) fn how_full(campaign: &Campaign, test: &Test) -> String {
    let size = campaign
        .scanned_pool(test)
        .map_or(1, |pool| pool.level.size);
    format!(
        "{} {}/{size}",
        campaign.name_to_run(&test.pool),
        test.members().len()
    )
}

fn advice(scanner: &PoolScanner, campaign: Option<&Campaign>) -> Vec<Text> {
    let mut advice = Vec::new();
    let mut open = Vec::new();
    if let Some(campaign) = campaign {
        advice.extend(
            Some(to_run(campaign))
                .filter(|text| !text.is_empty())
                .map(Text::Plain),
        );
        for test in campaign.pools_being_filled().take(MOST_TUBES_NAMED) {
            let stand = stand_of(scanner, campaign, test);
            open.push(
                format!("{stand} {}", how_full(campaign, test))
                    .trim()
                    .to_owned(),
            );
        }
    }
    open.extend(
        scanner
            .empty_pool_tube(campaign)
            .map(|barcode| format!("{barcode} empty")),
    );
    if !open.is_empty() {
        advice.push(Text::Quiet(format!("Being filled: {}", open.join(" · "))));
    }
    if let Some(group) = &scanner.group {
        let text = format!(
            "The next specimens are in the risk group {}.",
            quoted(group)
        );
        advice.push(Text::Plain(text));
    }
    let next = match (scanner.wants_a_pool_tube(campaign), scanner.has_barcodes()) {
        (true, _) => "Next: scan an empty POOL TUBE.",
        (false, true) => "Next: scan a specimen.",
        (false, false) => "Next: scan a specimen. When the plate is made, type done.",
    };
    advice.push(Text::Step(next.into()));
    advice
}

/// What else the bench has to do, so that nobody needs to leave this screen to learn of it.
fn to_run(campaign: &Campaign) -> String {
    let ready = campaign
        .evidence()
        .open_tests()
        .filter(|test| !campaign.is_being_filled(test));
    let names = some_of(
        ready.map(|test| campaign.name_to_run(&test.pool)),
        MOST_TUBES_NAMED,
    );
    if let Some(control) = campaign.failed_controls().first() {
        format!(
            "! A control of {} {} FAILED: press F2.",
            campaign.word_for_a_plate(),
            control.plate
        )
    } else if !names.is_empty() {
        format!(
            "To run: {}. For their results, type import or press F2.",
            names
        )
    } else if let held @ 1.. = campaign.held_calls(&campaign.everyone()).len() {
        format!("{} held for review: type review.", count(held, "call"))
    } else if campaign.is_finished() && campaign.has_calls_to_release() {
        "Every specimen has its call. Type release to hand the calls over.".into()
    } else if campaign.is_finished() {
        "Every specimen has its call, and all are released.".into()
    } else if campaign.evidence().open_count() == 0 {
        "Retests are due: type next.".into()
    } else {
        String::new()
    }
}
