//! The bench screen: the round's pools, the plate, and the highlighted pool's tubes.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};

use super::walk::index_in_round;
use super::{Bench, maps, pool_card};
use crate::campaign::Campaign;
use crate::evidence::Test;
use crate::model::text::count;
use crate::tui::theme::{BOLD, DIM, Theme};
use crate::tui::widgets::{lines, list, split_bottom, split_top, wrap};

/// Fits a pool's id, well, size and result.
const LIST_WIDTH: u16 = 25;
/// Fits a row's letter and 12 spaced or 24 unspaced wells, with a margin.
const MAP_WIDTH: u16 = 27;
/// The rack's map gives way unless the card has room for this many tubes.
const FEWEST_TUBES_SHOWN: usize = 8;
/// The pool's title, the practice reading and a note.
const CARD_HEADING_ROWS: usize = 3;
/// Leaves the pools their room; the report has each alert in full.
const MOST_ROWS_FOR_AN_ALERT: usize = 3;
/// Leaves room on 80 columns for the figures after it.
const BAR_WIDTH: usize = 10;

impl Bench {
    pub(in crate::tui) fn draw(
        &self,
        frame: &mut Frame,
        area: Rect,
        campaign: &Campaign,
        theme: Theme,
    ) {
        let advice = self.advice(campaign, area.width, theme);
        let [progress, rest] = split_top(area, 1);
        let [main, below] = split_bottom(rest, advice.len());
        lines(frame, below, advice);
        let Some(current) = self.current(campaign) else {
            return;
        };
        let round = campaign.evidence().tests_in_round(current.pool.round);
        lines(frame, progress, [progress_line(campaign, round, theme)]);
        let [left, right] =
            Layout::horizontal([Constraint::Length(LIST_WIDTH), Constraint::Fill(1)])
                .spacing(1)
                .areas(main);
        draw_pool_list(frame, left, campaign, round, current, theme);
        let card = draw_maps(frame, right, campaign, round, current, theme);
        pool_card::draw(frame, card, campaign, current, self.truth.as_ref(), theme);
    }

    /// What needs the user's eye, and what to do next.
    fn advice(&self, campaign: &Campaign, width: u16, theme: Theme) -> Vec<Line<'static>> {
        let mut advice = Vec::new();
        if let Some(why) = &self.doubt
            && campaign.evidence().open_count() > 0
        {
            let text = format!(
                "! {why}. Before p or n, pick the pool again: its id, its well or an arrow."
            );
            advice.extend(wrap(&text, width, theme.alarm()));
        }
        for alert in campaign.alerts(1) {
            let mut rows = wrap(&format!("! {alert}"), width, theme.caution());
            rows.truncate(MOST_ROWS_FOR_AN_ALERT);
            advice.extend(rows);
        }
        let conflicts = campaign.findings().flags.len();
        if conflicts > 1 {
            let text = format!("! The report lists all {}.", count(conflicts, "conflict"));
            advice.push(Line::styled(text, theme.caution()));
        }
        if let Some(next_step) = self.next_step(campaign) {
            advice.extend(wrap(&next_step, width, theme.accent()));
        }
        advice
    }

    /// `None` while there are results to enter in the round that is showing.
    fn next_step(&self, campaign: &Campaign) -> Option<String> {
        let round = campaign.evidence().round();
        if campaign.is_complete() {
            return Some(format!("Complete: {}. Type report.", campaign.tally()));
        }
        if round == 0 {
            return Some("Type next to issue the first round.".into());
        }
        if campaign.evidence().open_count() == 0 {
            return Some(format!(
                "Round {round} is finished. Check the results, then type next."
            ));
        }
        if self
            .current(campaign)
            .is_none_or(|test| test.pool.round < round)
        {
            return Some(format!(
                "This is an earlier round. Type next to go to round {round}."
            ));
        }
        None
    }
}

fn progress_line(campaign: &Campaign, round: &[Test], theme: Theme) -> Line<'static> {
    let done = round.iter().filter(|test| !test.is_open()).count();
    let filled = BAR_WIDTH * done / round.len();
    let population = campaign.population();
    let yardsticks = format!(
        " · entropy {:.1} · everyone {}",
        population.entropy_bits(),
        population.len()
    );
    Line::from(vec![
        Span::styled(format!("Round {} ", round[0].pool.round), BOLD),
        Span::styled("█".repeat(filled), theme.good()),
        Span::styled("░".repeat(BAR_WIDTH - filled), DIM),
        format!(" {done}/{}  ", round.len()).into(),
        Span::styled(format!("Tests {}", campaign.evidence().tests_used()), BOLD),
        yardsticks.into(),
    ])
}

/// Draws the plate and the rack, and returns the area that they leave for the pool's card.
fn draw_maps(
    frame: &mut Frame,
    area: Rect,
    campaign: &Campaign,
    round: &[Test],
    current: &Test,
    theme: Theme,
) -> Rect {
    let plate = maps::plate(campaign, round, current, area.height.into(), theme);
    let rack = maps::rack(campaign, current, theme);
    let [plate_column, side] =
        Layout::horizontal([Constraint::Length(MAP_WIDTH), Constraint::Fill(1)]).areas(area);
    let [rack_area, card] = if plate.len() > maps::USUAL_HEIGHT {
        // A tall plate takes its whole column, and leaves the other to the rack and the card.
        let card_rows = CARD_HEADING_ROWS + current.members().len().min(FEWEST_TUBES_SHOWN);
        let has_room = usize::from(side.height) >= rack.len() + card_rows;
        split_top(side, if has_room { rack.len() } else { 0 })
    } else {
        let map_rows = plate.len().max(rack.len()).min(maps::USUAL_HEIGHT);
        let [beside_plate, _] = split_top(side, maps::USUAL_HEIGHT);
        let [_, below_maps] = split_top(area, map_rows);
        [beside_plate, below_maps]
    };
    lines(frame, rack_area, rack);
    lines(frame, plate_column, plate);
    card
}

fn draw_pool_list(
    frame: &mut Frame,
    area: Rect,
    campaign: &Campaign,
    round: &[Test],
    current: &Test,
    theme: Theme,
) {
    let [heading, rows] = split_top(area, 1);
    lines(frame, heading, [Line::styled(" pool  well  n result", DIM)]);
    let cursor = index_in_round(current, round);
    list(frame, rows, round.len(), cursor, |index| {
        pool_row(campaign, &round[index], theme)
    });
}

fn pool_row(campaign: &Campaign, test: &Test, theme: Theme) -> Line<'static> {
    let (symbol, style) = theme.test(test);
    let status = match test.status() {
        "open" if !campaign.findings().needs(test) => "unneeded",
        "inconclusive" => "inconcl.",
        "cancelled" => "cancel.",
        status => status,
    };
    let label = format!(
        "{:<5} {:<3} {:>3} ",
        test.pool.id,
        test.pool.place.slot.to_string(),
        test.members().len()
    );
    Line::from(vec![
        label.into(),
        Span::styled(format!("{symbol} {status:<9}"), style),
    ])
}
