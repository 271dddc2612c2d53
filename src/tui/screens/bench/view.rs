//! The bench screen: the round's pools, the plate, and the highlighted pool's tubes.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};

use super::{Bench, Caution, maps, pool_card};
use crate::campaign::Campaign;
use crate::inference::Test;
use crate::model::text::count;
use crate::tui::theme::{BOLD, DIM, Theme};
use crate::tui::widgets::{lines, list, split_bottom, split_top, wrap};

const LIST_WIDTH: u16 = 25;
const MAP_WIDTH: u16 = 27;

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
        let [heading, rows] = split_top(left, 1);
        lines(frame, heading, [Line::styled(" pool  well  n result", DIM)]);
        list(
            frame,
            rows,
            round.len(),
            current.pool.id.index() - round[0].pool.id.index(),
            |index| pool_row(campaign, &round[index], theme),
        );

        let plate = maps::plate(campaign, round, current, usize::from(right.height), theme);
        let rack = maps::rack(campaign, current, theme);
        let [map_column, side] =
            Layout::horizontal([Constraint::Length(MAP_WIDTH), Constraint::Fill(1)]).areas(right);
        // A tall plate takes its whole column, and leaves the other to the tubes.
        let card = if plate.len() > maps::USUAL_HEIGHT {
            let has_room =
                usize::from(side.height) >= rack.len() + current.members().len().min(8) + 3;
            let [above, card] = split_top(side, if has_room { rack.len() } else { 0 });
            lines(frame, above, rack);
            card
        } else {
            let [_, card] = split_top(right, plate.len().max(rack.len()).min(maps::USUAL_HEIGHT));
            lines(frame, split_top(side, maps::USUAL_HEIGHT)[0], rack);
            card
        };
        lines(frame, map_column, plate);
        pool_card::draw(frame, card, campaign, current, self.truth.as_ref(), theme);
    }

    /// What needs the user's eye, and what to do next.
    fn advice(&self, campaign: &Campaign, width: u16, theme: Theme) -> Vec<Line<'static>> {
        let (evidence, flags) = (campaign.evidence(), campaign.findings().flags.len());
        let caution = self.caution.as_ref().map(|caution| match caution {
            Caution::Ignored(what) => {
                format!("! {what}: check the results since. Esc clears this.")
            }
            Caution::Held(why) => format!("! {why}. Pick the pool again, or press Esc."),
        });
        let mut advice = caution
            .map(|text| wrap(&text, width, theme.alarm()))
            .unwrap_or_default();
        for alert in campaign.alerts(1) {
            advice.extend(
                wrap(&format!("! {alert}"), width, theme.caution())
                    .into_iter()
                    .take(3),
            );
        }
        advice.extend((flags > 1).then(|| {
            Line::styled(
                format!("! The report lists all {}.", count(flags, "conflict")),
                theme.caution(),
            )
        }));
        let is_elsewhere = self
            .current(campaign)
            .is_none_or(|test| test.pool.round < evidence.round());
        let next_step = match evidence.round() {
            _ if campaign.is_complete() => format!("Complete: {}. Type report.", campaign.tally()),
            0 => "Type next to issue the first round.".into(),
            round if evidence.open_count() == 0 => {
                format!("Round {round} is finished. Check the results, then type next.")
            }
            round if is_elsewhere => {
                format!("This is an earlier round. Type next to go to round {round}.")
            }
            _ => return advice,
        };
        advice.extend(wrap(&next_step, width, theme.accent()));
        advice
    }
}

fn progress_line(campaign: &Campaign, round: &[Test], theme: Theme) -> Line<'static> {
    const BAR: usize = 10;
    let done = round.iter().filter(|test| !test.is_open()).count();
    let (population, filled) = (campaign.population(), BAR * done / round.len());
    Line::from(vec![
        Span::styled(format!("Round {} ", round[0].pool.round), BOLD),
        Span::styled("█".repeat(filled), theme.good()),
        Span::styled("░".repeat(BAR - filled), DIM),
        format!(" {done}/{}  ", round.len()).into(),
        Span::styled(format!("Tests {}", campaign.evidence().tests_used()), BOLD),
        format!(
            " · entropy {:.1} · everyone {}",
            population.entropy_bits(),
            population.len()
        )
        .into(),
    ])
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
