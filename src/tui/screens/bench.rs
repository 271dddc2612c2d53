//! Where results are entered: the round's pools, the plate, and the highlighted pool's tubes.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};

use super::{maps, pool_card};
use crate::campaign::{Campaign, Event};
use crate::inference::{Test, Truth};
use crate::model::text::{count, some_of};
use crate::model::{PoolId, Slot};
use crate::tui::keys::Move;
use crate::tui::theme::{BOLD, DIM, Theme};
use crate::tui::widgets::{lines, list, split_bottom, split_top, wrap};

const LIST_WIDTH: u16 = 25;
const MAP_WIDTH: u16 = 27;

pub(in crate::tui) struct Bench {
    /// Only this terminal's user moves it, so a result never lands on a pool that they did not see.
    cursor: Option<PoolId>,
    /// What the instrument would say, in practice.
    truth: Option<Truth>,
}

impl Bench {
    /// On the first open pool.
    pub(in crate::tui) fn new(campaign: &Campaign) -> Self {
        let evidence = campaign.evidence();
        let cursor = evidence.open_tests().next().or(evidence.tests().last()).map(|test| test.pool.id);
        Self {
            cursor,
            truth: campaign
                .start()
                .practice
                .then(|| Truth::for_practice(&campaign.start().samples, campaign.seed())),
        }
    }

    pub(in crate::tui) fn highlighted(&self) -> Option<PoolId> {
        self.cursor
    }

    fn current<'c>(&self, campaign: &'c Campaign) -> Option<&'c Test> {
        campaign.evidence().test(self.cursor?)
    }

    /// Moves on after this terminal's own entry.
    pub(in crate::tui) fn follow(&mut self, campaign: &Campaign, event: &Event) {
        let tests = campaign.evidence().tests();
        let from = match event {
            Event::RoundIssued { .. } => 0,
            Event::PoolAdded { pool, .. } => pool.id.index(),
            Event::Undone { entry } => match &campaign.log()[entry - 1].event {
                Event::Recorded { readings, .. } => readings.first().map_or(0, |first| first.pool.index()),
                _ => return,
            },
            Event::Recorded { .. } | Event::Cancelled { .. } => self.cursor.map_or(0, PoolId::index),
            _ => return,
        };
        self.cursor = tests[from..]
            .iter()
            .chain(tests)
            .find(|test| test.is_open())
            .map(|test| test.pool.id)
            .or(self.cursor);
    }

    /// Up and Down go along the plate's columns, Left and Right along its rows, and then to the next plate.
    pub(in crate::tui) fn step(&mut self, campaign: &Campaign, step: Move, height: usize) {
        let Some(current) = self.current(campaign) else { return };
        let round = campaign.evidence().tests_in_round(current.pool.round);
        let order = |test: &Test| {
            let (row, column) = test
                .pool
                .place
                .slot
                .well()
                .map_or((test.pool.id.index(), 0), |well| (well.row(), well.column()));
            (
                test.pool.place.plate,
                if matches!(step, Move::Up | Move::Down) { (column, row) } else { (row, column) },
            )
        };
        let target = match step {
            Move::Down | Move::Right => {
                round.iter().filter(|test| order(test) > order(current)).min_by_key(|test| order(test))
            }
            Move::Up | Move::Left => {
                round.iter().filter(|test| order(test) < order(current)).max_by_key(|test| order(test))
            }
            _ => round.get(step.along(
                current.pool.id.index() - round[0].pool.id.index(),
                round.len() - 1,
                height,
            )),
        };
        self.cursor = target.map(|test| test.pool.id).or(self.cursor);
    }

    /// Goes to a pool, a sample or a well, and says what it found.
    pub(in crate::tui) fn jump(&mut self, campaign: &Campaign, text: &str) -> Option<String> {
        let evidence = campaign.evidence();
        let on_this_plate = |slot: Slot| {
            let current = self.current(campaign)?;
            let here = |test: &&Test| {
                test.pool.place.plate == current.pool.place.plate && test.pool.place.slot == slot
            };
            evidence.tests_in_round(current.pool.round).iter().find(here)
        };
        let sample = campaign.population().find(text);
        let pool = text.parse().ok().and_then(|id| evidence.test(id));
        if let Some(test) =
            pool.or_else(|| text.parse().ok().filter(|_| sample.is_none()).and_then(on_this_plate))
        {
            self.cursor = Some(test.pool.id);
            let also =
                if sample.is_some() { " A sample has the same id: find it under samples." } else { "" };
            return Some(format!("{} at {} is {}.{also}", test.pool.id, test.pool.place, test.status()));
        }
        let tests: Vec<&Test> = evidence.tests_of(sample?).collect();
        self.cursor = tests
            .iter()
            .find(|test| test.is_open())
            .or(tests.last())
            .map(|test| test.pool.id)
            .or(self.cursor);
        let pools =
            Some(some_of(tests.iter().rev().map(|test| format!("{} ({})", test.pool.id, test.status())), 4))
                .filter(|_| !tests.is_empty());
        let (id, call) = (&campaign.population()[sample?].id, campaign.findings().verdicts[sample?].call);
        Some(format!("Sample {id} is {call}, in {}.", pools.as_deref().unwrap_or("no pool")))
    }

    pub(in crate::tui) fn draw(&self, frame: &mut Frame, area: Rect, campaign: &Campaign, theme: Theme) {
        let advice = self.advice(campaign, area.width, theme);
        let [progress, rest] = split_top(area, 1);
        let [main, below] = split_bottom(rest, advice.len());
        lines(frame, below, advice);
        let Some(current) = self.current(campaign) else { return };
        let round = campaign.evidence().tests_in_round(current.pool.round);
        lines(frame, progress, [progress_line(campaign, round, theme)]);
        let [left, right] =
            Layout::horizontal([Constraint::Length(LIST_WIDTH), Constraint::Fill(1)]).spacing(1).areas(main);
        let [heading, rows] = split_top(left, 1);
        lines(frame, heading, [Line::styled(" pool  well  n result", DIM)]);
        list(frame, rows, round.len(), current.pool.id.index() - round[0].pool.id.index(), |index| {
            pool_row(campaign, &round[index], theme)
        });

        let plate = maps::plate(campaign, round, current, usize::from(right.height), theme);
        let rack = maps::rack(campaign, current, theme);
        let [map_column, side] =
            Layout::horizontal([Constraint::Length(MAP_WIDTH), Constraint::Fill(1)]).areas(right);
        // A tall plate takes its whole column, and leaves the other to the tubes.
        let card = if plate.len() > maps::USUAL_HEIGHT {
            let has_room = usize::from(side.height) >= rack.len() + current.members().len().min(8) + 3;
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
        let mut advice = Vec::new();
        for alert in campaign.alerts(1) {
            advice.extend(wrap(&format!("! {alert}"), width, theme.caution()).into_iter().take(3));
        }
        advice.extend((flags > 1).then(|| {
            Line::styled(format!("! The report lists all {}.", count(flags, "conflict")), theme.caution())
        }));
        let is_elsewhere = self.current(campaign).is_none_or(|test| test.pool.round < evidence.round());
        let next_step = match evidence.round() {
            _ if campaign.is_complete() => format!("Complete: {}. Type report.", campaign.tally()),
            0 => "Type next to issue the first round.".into(),
            round if evidence.open_count() == 0 => {
                format!("Round {round} is finished. Check the results, then type next.")
            }
            round if is_elsewhere => format!("This is an earlier round. Type next to go to round {round}."),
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
        format!(" · entropy {:.1} · everyone {}", population.entropy_bits(), population.len()).into(),
    ])
}

fn pool_row(campaign: &Campaign, test: &Test, theme: Theme) -> Line<'static> {
    let (symbol, style) = theme.test(test);
    let status = match test.status() {
        "open" if !campaign.findings().needs(test) => "unneeded",
        "inconclusive" => "inconcl.",
        status => status,
    };
    let label =
        format!("{:<5} {:<3} {:>3} ", test.pool.id, test.pool.place.slot.to_string(), test.members().len());
    Line::from(vec![label.into(), Span::styled(format!("{symbol} {status:<9}"), style)])
}
