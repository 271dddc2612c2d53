//! Building pools by scanning: each tube's scan shows where it goes, and ticks it off.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;
use ratatui::widgets::Block;

use super::large_type::{huge, large};
use crate::campaign::{Campaign, Event};
use crate::model::text::{printable, some_of};
use crate::model::{Invalid, Pool, PoolId};
use crate::tui::effect::{Effect, Reply};
use crate::tui::theme::{BOLD, HIGHLIGHT, Theme};
use crate::tui::widgets::{lines, split_bottom, split_top, wrap};

#[derive(Default)]
enum Sign {
    #[default]
    Ready,
    /// Scanned, and not yet saved. No destination shows until it is.
    Saving,
    Go,
    Stop(String),
}

#[derive(Default)]
pub(in crate::tui) struct Pooling {
    sign: Sign,
    /// The tube that was scanned last, if it has anywhere to go.
    in_hand: Option<usize>,
}

impl Pooling {
    pub(in crate::tui) fn scan(&mut self, campaign: &Campaign, line: &str) -> Reply {
        self.sign = Sign::Saving;
        let sample = campaign.population().find(line);
        let Some(pool) = line.parse::<PoolId>().ok().filter(|_| sample.is_none()) else {
            self.in_hand = sample.filter(|&sample| campaign.is_ticked(sample));
            let id = line.to_owned();
            return Ok(Effect::save(move |session| session.campaign().tick(&id)));
        };
        // A pool's barcode after a tube's checks the destination.
        let sample = self
            .in_hand
            .ok_or_else(|| Invalid(format!("{pool} is a pool: scan the tube first")))?;
        let id = &campaign.population()[sample].id;
        let goes_to: Vec<PoolId> = campaign
            .destinations(sample)
            .iter()
            .map(|pool| pool.id)
            .collect();
        if !goes_to.contains(&pool) {
            return Err(Invalid(format!(
                "wrong pool: {id} goes into {}, not {pool}",
                some_of(goes_to, 8)
            )));
        }
        self.sign = Sign::Go;
        Ok(Effect::Say(format!("Right pool: {id} goes into {pool}.")))
    }

    pub(in crate::tui) fn follow(&mut self, event: &Event) {
        *self = if let &Event::Ticked { sample } = event {
            Self {
                sign: Sign::Go,
                in_hand: Some(sample),
            }
        } else {
            Self::default()
        };
    }

    pub(in crate::tui) fn refused(&mut self, why: &str) -> bool {
        self.sign = if matches!(self.sign, Sign::Saving) {
            Sign::Stop(printable(why).into_owned())
        } else {
            Sign::Ready
        };
        matches!(self.sign, Sign::Stop(_))
    }

    pub(in crate::tui) fn draw(
        &self,
        frame: &mut Frame,
        area: Rect,
        campaign: &Campaign,
        theme: Theme,
    ) {
        let tallies = campaign.evidence().tallies();
        let needed = || {
            (0..tallies.len())
                .filter(|&sample| tallies[sample].open > 0 && !tallies[sample].withdrawn)
        };
        let waiting = || needed().filter(|&sample| !campaign.is_ticked(sample));
        let (all, left) = (needed().count(), waiting().count());
        let tube = |sample: usize| {
            format!(
                "{} {}",
                campaign.population()[sample].id,
                campaign.population()[sample].source()
            )
            .trim_end()
            .to_owned()
        };
        let [top, rest] = split_top(area, 1);
        let [main, bottom] = split_bottom(rest, 1);
        lines(
            frame,
            top,
            [Line::styled(
                format!(
                    "Round {}: {} of {all} tubes scanned",
                    campaign.evidence().round(),
                    all - left
                ),
                BOLD,
            )],
        );
        let next = match (all, left) {
            (0, _) => "No pool is open.".into(),
            (_, 0) => "All tubes are scanned. Type bench to enter the results.".into(),
            _ => format!(
                "Still to scan: {}",
                waiting().take(12).map(tube).collect::<Vec<_>>().join(", ")
            ),
        };
        lines(frame, bottom, [next.into()]);
        // Another terminal may have withdrawn the tube, or moved on to a new round.
        let in_hand = self.in_hand.filter(|&sample| {
            campaign.is_ticked(sample) && !tallies[sample].withdrawn && tallies[sample].open > 0
        });
        match (&self.sign, &in_hand) {
            (Sign::Saving, _) => {}
            (Sign::Ready, _) | (Sign::Go, None) => lines(
                frame,
                main,
                [
                    Line::default(),
                    Line::from("Scan a tube to see where it goes.").centered(),
                ],
            ),
            (Sign::Go, Some(sample)) => {
                let heading =
                    Line::styled(format!("✓ {} goes into", tube(*sample)), BOLD).centered();
                lines(
                    frame,
                    main,
                    [heading].into_iter().chain(destinations(
                        &campaign.destinations(*sample),
                        campaign,
                        main,
                        theme.good(),
                    )),
                );
            }
            (Sign::Stop(why), _) => {
                frame.render_widget(Block::new().style(theme.alarm().patch(HIGHLIGHT)), main);
                let words = ["DO NOT PIPETTE", why]
                    .into_iter()
                    .flat_map(|text| wrap(text, main.width, Style::new()))
                    .map(Line::centered);
                let sign = if main.height >= 12 && main.width >= 64 {
                    huge("STOP", Style::new())
                } else {
                    vec![Line::from("STOP").centered()]
                };
                lines(
                    frame,
                    main,
                    [Line::default()].into_iter().chain(sign).chain(words),
                );
            }
        }
    }
}

/// The wells as large as will fit, and then all of them in words.
fn destinations(
    pools: &[&Pool],
    campaign: &Campaign,
    area: Rect,
    style: Style,
) -> Vec<Line<'static>> {
    let volume = |pool: &Pool| {
        campaign
            .microlitres_each(pool)
            .map_or(String::new(), |each| format!(", {each:.1} µL"))
    };
    let words = pools
        .iter()
        .map(|pool| format!("{} ({}{})", pool.place, pool.id, volume(pool)))
        .collect::<Vec<_>>()
        .join(" · ");
    let words = wrap(&words, area.width, BOLD);
    let round = campaign
        .evidence()
        .tests_in_round(campaign.evidence().round());
    let has_plates = round
        .first()
        .zip(round.last())
        .is_some_and(|(first, last)| first.pool.place.plate != last.pool.place.plate);
    let well = |pool: &&Pool| {
        if has_plates {
            format!("{}:{}", pool.place.plate, pool.place.slot)
        } else {
            pool.place.slot.to_string()
        }
    };
    let wells = pools.iter().map(well).collect::<Vec<_>>().join(" ");
    let room = usize::from(area.height).saturating_sub(words.len() + 2);
    let set = |columns: u16, draw: fn(&str, Style) -> Vec<Line<'static>>| {
        let (rows, fits) = (
            textwrap::wrap(&wells, usize::from(area.width / columns).max(1)),
            usize::from(area.width / columns),
        );
        let type_set: Vec<Line> = rows.iter().flat_map(|row| draw(row, style)).collect();
        (type_set.len() <= room && wells.split(' ').all(|well| well.len() <= fits))
            .then_some(type_set)
    };
    let sign = set(16, huge).or_else(|| set(8, large)).unwrap_or_default();
    [Line::default()]
        .into_iter()
        .chain(sign)
        .chain(words.into_iter().map(Line::centered))
        .collect()
}
