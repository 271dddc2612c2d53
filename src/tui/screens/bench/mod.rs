//! Where results are entered. This file keeps the highlight, on which a bare `p` or `n` lands.

mod maps;
mod pool_card;
mod target;
mod view;

pub(in crate::tui) use pool_card::members_page;

use self::target::Target;
use crate::campaign::{Campaign, Event};
use crate::inference::{Test, Truth};
use crate::model::text::{quoted, some_of};
use crate::model::{Invalid, PoolId};
use crate::tui::keys::Move;

/// Why the highlight may not be on the pool that the user has in mind.
enum Caution {
    /// Results are still taken, but this stays on the screen.
    Ignored(String),
    /// No bare result is taken until the user picks a pool again.
    Held(&'static str),
}

pub(in crate::tui) struct Bench {
    /// Only this terminal's user moves it, so a result never lands on a pool that they did not see.
    cursor: Option<PoolId>,
    caution: Option<Caution>,
    /// What the instrument would say, in practice.
    truth: Option<Truth>,
}

impl Bench {
    /// On the first open pool.
    pub(in crate::tui) fn new(campaign: &Campaign) -> Self {
        let evidence = campaign.evidence();
        let cursor = evidence
            .open_tests()
            .next()
            .or(evidence.tests().last())
            .map(|test| test.pool.id);
        let truth = campaign
            .start()
            .practice
            .then(|| Truth::for_practice(&campaign.start().samples, campaign.seed()));
        Self {
            cursor,
            caution: None,
            truth,
        }
    }

    pub(in crate::tui) fn current<'c>(&self, campaign: &'c Campaign) -> Option<&'c Test> {
        campaign.evidence().test(self.cursor?)
    }

    pub(in crate::tui) fn hold(&mut self, why: &'static str) {
        self.caution = Some(Caution::Held(why));
    }

    pub(in crate::tui) fn ignored(&mut self, line: &str) {
        if let (None, Some(pool)) = (&self.caution, self.cursor) {
            self.caution = Some(Caution::Ignored(format!(
                "{} was ignored at {pool}",
                quoted(line)
            )));
        }
    }

    /// The user has looked, and knows where the highlight is.
    pub(in crate::tui) fn release(&mut self) {
        self.caution = None;
    }

    pub(in crate::tui) fn check_not_held(&self) -> Result<(), Invalid> {
        match self.caution {
            Some(Caution::Held(_)) => Err(Invalid(
                "pick the pool again first, or press Esc if it is the highlighted one".into(),
            )),
            _ => Ok(()),
        }
    }

    /// Moves on after this terminal's own entry, and says what the user might not expect of that.
    pub(in crate::tui) fn follow(&mut self, campaign: &Campaign, event: &Event) -> Option<String> {
        match event {
            Event::RoundIssued { .. } => *self = Self::new(campaign),
            Event::PoolAdded { pool, .. } => self.cursor = Some(pool.id),
            Event::Undone { entry } => {
                if let Event::Recorded { readings, .. } = &campaign.log()[entry - 1].event {
                    self.cursor = readings.first().map(|first| first.pool).or(self.cursor);
                }
            }
            Event::Recorded { .. } | Event::Cancelled { .. } => return self.advance(campaign),
            _ => {}
        }
        None
    }

    /// To the next open pool, keeping to the plate for as long as it has one.
    pub(in crate::tui) fn advance(&mut self, campaign: &Campaign) -> Option<String> {
        let (tests, from) = (campaign.evidence().tests(), &self.current(campaign)?.pool);
        let open = || {
            tests[from.id.index()..]
                .iter()
                .chain(tests)
                .filter(|test| test.is_open())
        };
        let to = &open()
            .find(|test| test.pool.place.plate == from.place.plate)
            .or_else(|| open().next())?
            .pool;
        self.cursor = Some(to.id);
        match to.id.index().checked_sub(from.id.index()) {
            _ if to.place.plate != from.place.plate => {
                Some(format!("Now on PLATE {}.", to.place.plate))
            }
            Some(0 | 1) => None,
            Some(_) => Some(format!("Skipped to {}, the next without a result.", to.id)),
            None => Some(format!("Back to {}, which has no result.", to.id)),
        }
    }

    /// Up and Down go along the plate's columns, Left and Right along its rows, and then to the next plate.
    pub(in crate::tui) fn step(&mut self, campaign: &Campaign, step: Move, height: usize) {
        let Some(current) = self.current(campaign) else {
            return;
        };
        let round = campaign.evidence().tests_in_round(current.pool.round);
        let order = |test: &Test| {
            let (row, column) = test
                .pool
                .place
                .slot
                .well()
                .map_or((test.pool.id.index(), 0), |well| {
                    (well.row(), well.column())
                });
            (
                test.pool.place.plate,
                if matches!(step, Move::Up | Move::Down) {
                    (column, row)
                } else {
                    (row, column)
                },
            )
        };
        let target = match step {
            Move::Down | Move::Right => round
                .iter()
                .filter(|test| order(test) > order(current))
                .min_by_key(|test| order(test)),
            Move::Up | Move::Left => round
                .iter()
                .filter(|test| order(test) < order(current))
                .max_by_key(|test| order(test)),
            _ => round.get(step.along(
                current.pool.id.index() - round[0].pool.id.index(),
                round.len() - 1,
                height,
            )),
        };
        (self.cursor, self.caution) = (target.map(|test| test.pool.id).or(self.cursor), None);
    }

    /// The pool that a well names beyond doubt, or else the text as a pool id. Never the pool that a sample is in.
    pub(in crate::tui) fn pool_named(&self, campaign: &Campaign, text: &str) -> Option<PoolId> {
        match target::meanings(campaign, self.current(campaign), text)[..] {
            [Target::Pool(test)] => Some(test.pool.id),
            _ => text.parse().ok(),
        }
    }

    /// Goes to a pool, a well, a plate or a sample, and says what it found. `None` if it is none of them.
    pub(in crate::tui) fn jump(
        &mut self,
        campaign: &Campaign,
        text: &str,
    ) -> Option<Result<String, Invalid>> {
        let meanings = target::meanings(campaign, self.current(campaign), text);
        let (first, place) = (meanings.first()?, |target: &Target| {
            target.pool(campaign).map(|test| test.pool.id)
        });
        if meanings.iter().any(|other| place(other) != place(first)) {
            self.hold("The last line could mean two pools");
            let (text, other) = (
                crate::model::text::printable(text),
                if text.parse::<PoolId>().is_ok() {
                    "pool"
                } else {
                    "well"
                },
            );
            return Some(Err(Invalid(format!(
                "{text} is both a sample and a {other}: type sample {text} or {other} {text}"
            ))));
        }
        match place(first) {
            Some(pool) => (self.cursor, self.caution) = (Some(pool), None),
            None => self.hold("That sample is in no pool"),
        }
        Some(Ok(match *first {
            Target::Pool(test) => format!(
                "{} at {} is {}.",
                test.pool.id,
                test.pool.place,
                test.status()
            ),
            Target::Sample(sample) => {
                let pools: Vec<String> = campaign
                    .evidence()
                    .tests_of(sample)
                    .map(|test| format!("{} ({})", test.pool.id, test.status()))
                    .collect();
                let pools = if pools.is_empty() {
                    "no pool".into()
                } else {
                    some_of(pools.iter().rev(), 4)
                };
                format!(
                    "Sample {} is {}, in {pools}.",
                    campaign.population()[sample].id,
                    campaign.findings().verdicts[sample].call
                )
            }
        }))
    }
}
