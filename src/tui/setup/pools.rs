//! Making pools by scanning: a pool tube, then specimens until it is full.

use anyhow::Result;
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use crate::intake::{Found, LabsPool, ScanState, Scanned, ScannedPools};
use crate::model::text::{count, printable, quoted, sentence};
use crate::tui::effect::{Effect, Reply};
use crate::tui::message::Message;
use crate::tui::not_done::NotDone;
use crate::tui::screens::{centred, draw_stop, largest_sign};
use crate::tui::theme::{BOLD, DIM, Theme};
use crate::tui::widgets::{lines, split_bottom, split_top, wrap};

/// What the large type leaves for the words above and below it.
const ROWS_OF_WORDS: usize = 5;
const MOST_OPEN_POOLS_NAMED: usize = 8;

pub(super) fn enter(pools: &ScannedPools, line: &str) -> Reply {
    let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
    let (code, rest) = (line.to_owned(), rest.trim().to_owned());
    Ok(
        match (word.to_ascii_lowercase().as_str(), rest.is_empty()) {
            ("done" | "start", true) => {
                let pools = pools.clone();
                Effect::spawn("Saving", move |_| {
                    Ok(Effect::Open(Box::new(pools.finish()?)))
                })
            }
            ("undo", true) => change(pools, |pools| pools.undo()),
            ("close", true) => change(pools, |pools| Ok(format!("closed {}", pools.close()?))),
            ("group", _) => change(pools, move |pools| {
                pools.set_group(Some(rest).filter(|name| !name.is_empty()))?;
                Ok("the risk group of the next specimens".into())
            }),
            ("pool", false) => scan(pools, move |pools| pools.take_pool_tube(&rest)),
            ("specimen", false) => scan(pools, move |pools| pools.take_specimen(&rest)),
            // A mistyped command must not become a tube.
            _ if line.contains(' ') || !line.contains(|letter: char| letter.is_ascii_digit()) => {
                return Err(NotDone::UnknownWhilePooling(code));
            }
            _ => scan(pools, move |pools| pools.scan(&code)),
        },
    )
}

/// On a copy, which takes the screen's place only once it is on the disk. Whatever keeps a scan
/// from being saved fills the screen, since the technician's eyes are on the tubes.
fn scan(
    pools: &ScannedPools,
    scan: impl FnOnce(&mut ScannedPools) -> Result<Scanned> + Send + 'static,
) -> Effect {
    let before = pools.clone();
    Effect::spawn("Saving", move |_| {
        let mut pools = before.clone();
        let scanned = scan(&mut pools).unwrap_or_else(|why| {
            pools = before;
            Scanned::Stopped(sentence(&format!("{why:#}")))
        });
        let message = match &scanned {
            Scanned::PoolTube(barcode) => {
                Message::saved(format!("Saved: pool tube {}.", printable(barcode)))
            }
            Scanned::Specimen => Message::saved(format!(
                "Saved: specimen {}.",
                pools.state().specimen_count()
            )),
            Scanned::Stopped(_) => Message::refused("Not taken: see above."),
        };
        pools.last_scan = Some(scanned);
        Ok(Effect::Scanned(Found::Pooling(Box::new(pools)), message))
    })
}

fn change(
    pools: &ScannedPools,
    step: impl FnOnce(&mut ScannedPools) -> Result<String> + Send + 'static,
) -> Effect {
    let mut pools = pools.clone();
    Effect::spawn("Saving", move |_| {
        let done = step(&mut pools)?;
        pools.last_scan = None;
        let message = Message::saved(format!("Saved: {done}."));
        Ok(Effect::Scanned(Found::Pooling(Box::new(pools)), message))
    })
}

pub(super) fn draw(frame: &mut Frame, area: Rect, pools: &ScannedPools, theme: Theme) {
    let state = pools.state();
    let advice = advice(pools, &state, area.width, theme);
    let [top, rest] = split_top(area, 1);
    let [main, bottom] = split_bottom(rest, advice.len());
    let so_far = format!(
        "{} in {}",
        count(state.specimen_count(), "specimen"),
        count(state.pools.len(), "pool")
    );
    lines(frame, top, [Line::styled(so_far, BOLD)]);
    lines(frame, bottom, advice);
    let (above, sign, below) = match (&pools.last_scan, state.last_filled()) {
        (Some(Scanned::Stopped(why)), _) => return draw_stop(frame, main, why, theme),
        (Some(Scanned::PoolTube(barcode)), _) => (
            format!("✓ {} is an empty POOL TUBE", printable(barcode)),
            "0".into(),
            String::new(),
        ),
        (Some(Scanned::Specimen), Some(place)) => destination(pools, place, &state.pools[place]),
        _ => return,
    };
    let mut text = centred(&above, main.width, BOLD);
    text.push(Line::default());
    let rows = usize::from(main.height).saturating_sub(ROWS_OF_WORDS);
    text.extend(largest_sign(&sign, main.width, rows, theme.good()));
    text.extend(centred(&below, main.width, BOLD));
    lines(frame, main, text);
}

/// The words above the large type, the large type, and the words below it.
fn destination(pools: &ScannedPools, place: usize, pool: &LabsPool) -> (String, String, String) {
    let specimen = printable(pool.specimens.last().map_or("", |specimen| specimen.id));
    let name = pools.name_of(place, pool);
    let stand = stand_of(pools, place, pool);
    if pool.size() == 1 {
        let how = if stand.is_empty() {
            "Load its own tube on the analyser.".into()
        } else {
            name
        };
        let sign = if stand.is_empty() {
            "ALONE".into()
        } else {
            stand
        };
        return (format!("✓ {specimen} is tested ALONE"), sign, how);
    }
    let filled = format!("{}/{}", pool.specimens.len(), pool.size());
    let mut below = format!("{name}: {} of {}", pool.specimens.len(), pool.size());
    if !pool.is_open {
        below += ". The pool is FULL.";
    } else if pool.specimens.len() == 1 && pools.has_barcodes() && !stand.is_empty() {
        below += &format!(". Stand this pool tube at place {stand}.");
    }
    (
        format!("✓ {specimen} goes into"),
        format!("{stand} {filled}").trim().to_owned(),
        below,
    )
}

/// How the technician finds a pool among the open ones: by its well, or by a letter on the bench.
fn stand_of(pools: &ScannedPools, place: usize, pool: &LabsPool) -> String {
    const LETTERS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
    match pools.well_of(place) {
        Some(well) if well.plate > 1 => format!("{}:{}", well.plate, well.slot),
        Some(well) => well.slot.to_string(),
        None if pool.size() == 1 || !pools.sorts_specimens() => String::new(),
        None => LETTERS
            .get(pool.stand..=pool.stand)
            .map_or((pool.stand + 1).to_string(), String::from),
    }
}

fn advice(pools: &ScannedPools, state: &ScanState, width: u16, theme: Theme) -> Vec<Line<'static>> {
    let mut advice = Vec::new();
    let open = state
        .pools
        .iter()
        .enumerate()
        .filter(|(_, pool)| pool.is_open);
    let open = open.map(|(place, pool)| {
        let name = if pools.has_barcodes() {
            pools.name_of(place, pool)
        } else {
            String::new()
        };
        format!(
            "{} {name} {}/{}",
            stand_of(pools, place, pool),
            pool.specimens.len(),
            pool.size()
        )
        .trim()
        .replace("  ", " ")
    });
    let mut open: Vec<String> = open.take(MOST_OPEN_POOLS_NAMED).collect();
    open.extend(
        state
            .spare
            .map(|barcode| format!("{} empty", printable(barcode))),
    );
    if !open.is_empty() {
        advice.extend(wrap(&format!("Open: {}", open.join(" · ")), width, DIM));
    }
    if let Some(group) = pools.group() {
        advice.extend(wrap(
            &format!(
                "The next specimens are in the risk group {}.",
                quoted(group)
            ),
            width,
            Style::new(),
        ));
    }
    let next = if pools.wants_a_pool_tube() {
        "Next: scan an empty POOL TUBE."
    } else {
        "Next: scan a specimen."
    };
    advice.extend(wrap(
        &format!("{next} After the last specimen, type done."),
        width,
        theme.accent().patch(BOLD),
    ));
    advice
}
