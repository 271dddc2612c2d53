//! Making pools by scanning: a pool tube, then specimens until it is full.

use anyhow::Result;
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use crate::catalogue::{Bench, LabsPool, Scanned, ScannedPools};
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

#[derive(Clone)]
pub(in crate::tui) struct PoolsScreen {
    pools: ScannedPools,
    /// `None` after anything but a scan.
    last_scan: Option<Scanned>,
}

impl PoolsScreen {
    pub(in crate::tui) fn new(pools: ScannedPools) -> Self {
        Self {
            pools,
            last_scan: None,
        }
    }

    pub(super) fn enter(&self, line: &str) -> Reply {
        let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
        let (code, rest) = (line.to_owned(), rest.trim().to_owned());
        Ok(
            match (word.to_ascii_lowercase().as_str(), rest.is_empty()) {
                ("done" | "start", true) => {
                    let pools = self.pools.clone();
                    Effect::spawn("Saving", move |_| {
                        Ok(Effect::Open(Box::new(pools.finish()?)))
                    })
                }
                ("undo", true) => self.change(|pools| pools.undo()),
                ("close", true) => self.change(|pools| Ok(format!("closed {}", pools.close()?))),
                ("group", _) => self.change(move |pools| {
                    pools.set_group(Some(rest).filter(|name| !name.is_empty()))?;
                    Ok("the risk group of the next specimens".into())
                }),
                ("pool", false) => self.scan(move |pools| pools.take_pool_tube(&rest)),
                ("specimen", false) => self.scan(move |pools| pools.take_specimen(&rest)),
                // A mistyped command must not become a tube.
                _ if line.contains(' ')
                    || !line.contains(|letter: char| letter.is_ascii_digit()) =>
                {
                    return Err(NotDone::UnknownWhilePooling(code));
                }
                _ => self.scan(move |pools| pools.scan(&code)),
            },
        )
    }

    /// On a copy, which takes the screen's place only once it is on the disk. Whatever keeps a scan
    /// from being saved fills the screen, since the technician's eyes are on the tubes.
    fn scan(
        &self,
        scan: impl FnOnce(&mut ScannedPools) -> Result<Scanned> + Send + 'static,
    ) -> Effect {
        let before = self.pools.clone();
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
                    pools.bench().specimen_count()
                )),
                Scanned::Stopped(_) => Message::refused("Not taken: see above."),
            };
            Ok(Self {
                pools,
                last_scan: Some(scanned),
            }
            .shown_with(message))
        })
    }

    fn change(
        &self,
        step: impl FnOnce(&mut ScannedPools) -> Result<String> + Send + 'static,
    ) -> Effect {
        let mut pools = self.pools.clone();
        Effect::spawn("Saving", move |_| {
            let done = step(&mut pools)?;
            Ok(Self::new(pools).shown_with(Message::saved(format!("Saved: {done}."))))
        })
    }

    fn shown_with(self, message: Message) -> Effect {
        Effect::Scanned {
            screen: Box::new(super::SetupScreen::Pools(self)),
            message,
        }
    }

    pub(super) fn draw(&self, frame: &mut Frame, area: Rect, theme: Theme) {
        let bench = self.pools.bench();
        let advice = self.advice(&bench, area.width, theme);
        let [top, rest] = split_top(area, 1);
        let [main, bottom] = split_bottom(rest, advice.len());
        let so_far = format!(
            "{} in {}",
            count(bench.specimen_count(), "specimen"),
            count(bench.pools.len(), "pool")
        );
        lines(frame, top, [Line::styled(so_far, BOLD)]);
        lines(frame, bottom, advice);
        let (above, sign, below) = match (&self.last_scan, bench.last_filled()) {
            (Some(Scanned::Stopped(why)), _) => return draw_stop(frame, main, why, theme),
            (Some(Scanned::PoolTube(barcode)), _) => (
                format!("✓ {} is an empty POOL TUBE", printable(barcode)),
                "0".into(),
                String::new(),
            ),
            (Some(Scanned::Specimen), Some(place)) => self.destination(place, &bench.pools[place]),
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
    fn destination(&self, place: usize, pool: &LabsPool) -> (String, String, String) {
        let specimen = printable(pool.specimens.last().map_or("", |specimen| specimen.id));
        let name = self.pools.name_of(place, pool);
        let stand = self.stand_of(place, pool);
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
        } else if pool.specimens.len() == 1 && self.pools.has_barcodes() && !stand.is_empty() {
            below += &format!(". Stand this pool tube at place {stand}.");
        }
        (
            format!("✓ {specimen} goes into"),
            format!("{stand} {filled}").trim().to_owned(),
            below,
        )
    }

    /// How the technician finds a pool among the open ones: by its well, or by a letter on the bench.
    fn stand_of(&self, place: usize, pool: &LabsPool) -> String {
        const LETTERS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
        match self.pools.well_of(place) {
            Some(well) if well.plate > 1 => format!("{}:{}", well.plate, well.slot),
            Some(well) => well.slot.to_string(),
            None if pool.size() == 1 || !self.pools.sorts_specimens() => String::new(),
            None => LETTERS
                .get(pool.stand..=pool.stand)
                .map_or((pool.stand + 1).to_string(), String::from),
        }
    }

    fn advice(&self, bench: &Bench, width: u16, theme: Theme) -> Vec<Line<'static>> {
        let mut advice = Vec::new();
        let open = bench
            .pools
            .iter()
            .enumerate()
            .filter(|(_, pool)| pool.is_open);
        let open = open.map(|(place, pool)| {
            let name = if self.pools.has_barcodes() {
                self.pools.name_of(place, pool)
            } else {
                String::new()
            };
            format!(
                "{} {name} {}/{}",
                self.stand_of(place, pool),
                pool.specimens.len(),
                pool.size()
            )
            .trim()
            .replace("  ", " ")
        });
        let mut open: Vec<String> = open.take(MOST_OPEN_POOLS_NAMED).collect();
        open.extend(
            bench
                .spare
                .map(|barcode| format!("{} empty", printable(barcode))),
        );
        if !open.is_empty() {
            advice.extend(wrap(&format!("Open: {}", open.join(" · ")), width, DIM));
        }
        if let Some(group) = self.pools.group() {
            advice.extend(wrap(
                &format!(
                    "The next specimens are in the risk group {}.",
                    quoted(group)
                ),
                width,
                Style::new(),
            ));
        }
        let next = if self.pools.wants_a_pool_tube() {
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
}
