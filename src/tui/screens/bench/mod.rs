//! Where results are entered. This file keeps the highlight, on which a bare `p` or `n` lands.

mod advice;
mod areas;
mod jump;
mod pool_card;
mod racks;
mod view;
mod walk;

pub(in crate::tui) use pool_card::members_page;

use self::jump::JumpTo;
use self::walk::{Walk, index_in_round, listed, next_open};
use crate::campaign::{Campaign, Event, OwnTest, Refusal};
use crate::evidence::Test;
use crate::model::PoolId;

use crate::planning::Truth;
use crate::tui::keys::Move;
use crate::tui::not_done::NotDone;

pub(in crate::tui) struct Bench {
    /// Only this terminal's user moves it, so a result never lands on a pool that they did not see.
    cursor: Option<PoolId>,
    /// Why the highlight may not be on the pool that the user has in mind. No bare result is taken
    /// until they pick a pool again.
    doubt: Option<String>,
    /// What the instrument would say, in practice.
    truth: Option<Truth>,
}

impl Bench {
    /// On the first open pool, of the latest run if that has any.
    pub(in crate::tui) fn new(campaign: &Campaign) -> Self {
        let evidence = campaign.evidence();
        let latest = if campaign.has_an_analyser() {
            &[]
        } else {
            evidence.latest_run()
        };
        let mut latest_first = latest.iter().chain(evidence.tests());
        let cursor = latest_first
            .find(|test| test.is_open())
            .or(evidence.tests().last())
            .map(|test| test.pool.id);
        let start = campaign.start();
        let truth = if start.practice {
            Some(Truth::for_practice(&start.samples, campaign.seed()))
        } else {
            None
        };
        Self {
            cursor,
            doubt: None,
            truth,
        }
    }

    pub(in crate::tui) fn current<'c>(&self, campaign: &'c Campaign) -> Option<&'c Test> {
        campaign.evidence().test(self.cursor?)
    }

    /// The first reason stays, since it tells where the user lost their place.
    pub(in crate::tui) fn hold(&mut self, why: impl Into<String>) {
        if self.cursor.is_some() {
            self.doubt.get_or_insert(why.into());
        }
    }

    fn release(&mut self) {
        self.doubt = None;
    }

    pub(in crate::tui) fn check_not_held(&self) -> Result<(), NotDone> {
        match self.doubt {
            Some(_) => Err(NotDone::HighlightInDoubt),
            None => Ok(()),
        }
    }

    /// Moves on after this terminal's own entry, and tells of any move that might surprise.
    pub(in crate::tui) fn follow(&mut self, campaign: &Campaign, event: &Event) -> Option<String> {
        match event {
            Event::RoundIssued { .. } => *self = Self::new(campaign),
            Event::PoolAdded { pool, .. } | Event::PoolRemade { pool, .. } => {
                self.cursor = Some(pool.id);
                self.release();
            }
            Event::Admitted(_) | Event::Undone { .. } if self.current(campaign).is_none() => {
                *self = Self::new(campaign)
            }
            Event::Admitted(_) if self.current(campaign).is_some_and(|test| !test.is_open()) => {
                *self = Self::new(campaign)
            }
            Event::Undone { entry } => {
                if let Event::Recorded(results) = &campaign.log()[entry - 1].event
                    && let Some(first) = results.readings.first()
                {
                    self.cursor = Some(first.pool);
                }
            }
            // A typed result cannot land on a pool that has one, so the doubt guards nothing.
            Event::Corrected { pool, .. } if self.cursor == Some(*pool) => self.release(),
            Event::Recorded(results) if results.readings.is_empty() => {}
            Event::Recorded(_) | Event::Cancelled { .. } => return self.advance(campaign),
            _ => {}
        }
        None
    }

    /// Goes to the next open pool, and says so if that is not simply the next one.
    pub(in crate::tui) fn advance(&mut self, campaign: &Campaign) -> Option<String> {
        let from = &self.current(campaign)?.pool;
        let to = next_open(campaign, from)?;
        self.cursor = Some(to.id);
        if campaign.has_an_analyser() {
            None
        } else if to.place.plate != from.place.plate {
            Some(format!("Now on PLATE {}.", to.place.plate))
        } else if to.id.index() < from.id.index() {
            Some(format!("Back to {}, which has no result.", to.id))
        } else if to.id.index() > from.id.index() + 1 {
            Some(format!("Skipped to {}, the next without a result.", to.id))
        } else {
            None
        }
    }

    /// Arrows go along the plate's columns or rows, and then to the next plate.
    pub(in crate::tui) fn step(&mut self, campaign: &Campaign, step: Move, height: usize) {
        let Some(current) = self.current(campaign) else {
            return;
        };
        let round = &listed(campaign, current);
        let target = match step {
            Move::Down => Walk::ByColumn.after(current, round),
            Move::Up => Walk::ByColumn.before(current, round),
            Move::Right => Walk::ByRow.after(current, round),
            Move::Left => Walk::ByRow.before(current, round),
            Move::PageUp | Move::PageDown | Move::Home | Move::End => {
                let at = index_in_round(current, round);
                round.get(step.along(at, round.len() - 1, height)).copied()
            }
        };
        if let Some(test) = target {
            self.cursor = Some(test.pool.id);
        }
        self.release();
    }

    /// The wheel goes along the list. A sleeve can turn it, so it settles no doubt.
    pub(in crate::tui) fn roll(&mut self, campaign: &Campaign, step: Move) {
        let Some(current) = self.current(campaign) else {
            return;
        };
        let round = &listed(campaign, current);
        let to = step.along(index_in_round(current, round), round.len() - 1, 1);
        self.cursor = Some(round[to].pool.id);
    }

    /// Goes to a pool that was clicked, and says which it is.
    pub(in crate::tui) fn pick(&mut self, campaign: &Campaign, test: &Test) -> String {
        self.cursor = Some(test.pool.id);
        self.release();
        JumpTo::Pool(test).describe(campaign)
    }

    /// The pool that an id, a label or a well names. A sample names no pool that it shares with others.
    pub(in crate::tui) fn pool_named(
        &self,
        campaign: &Campaign,
        text: &str,
    ) -> Result<Option<PoolId>, NotDone> {
        match jump::meanings(campaign, self.current(campaign), text)[..] {
            [JumpTo::Pool(test)] => Ok(Some(test.pool.id)),
            [JumpTo::Sample(sample), JumpTo::Pool(test)] if test.members() == [sample] => {
                Ok(Some(test.pool.id))
            }
            [JumpTo::Sample(_)] if campaign.has_barcodes() => {
                match campaign.own_test(campaign.look_up(text)) {
                    OwnTest::This(pool) => Ok(campaign.test(pool)?.is_open().then_some(pool)),
                    OwnTest::None => Ok(None),
                    OwnTest::Ambiguous(tests) => Err(Refusal::Ambiguous {
                        name: text.into(),
                        tests,
                    }
                    .into()),
                }
            }
            [JumpTo::Pool(one), JumpTo::Pool(other)] => Err(Refusal::Ambiguous {
                name: text.into(),
                tests: vec![one.pool.id, other.pool.id],
            }
            .into()),
            [_, _, ..] => Err(ambiguous(text)),
            _ => match text.parse() {
                Ok(name) => Ok(Some(campaign.pool_named(name)?)),
                Err(_) => Ok(None),
            },
        }
    }

    /// Goes to a pool, a well, a plate or a sample, and says what it found.
    /// `None` if it is none of them.
    pub(in crate::tui) fn jump(
        &mut self,
        campaign: &Campaign,
        text: &str,
    ) -> Option<Result<String, NotDone>> {
        let meanings = jump::meanings(campaign, self.current(campaign), text);
        let (first, others) = meanings.split_first()?;
        let pool = first.pool(campaign);
        if others.iter().any(|other| other.pool(campaign) != pool) {
            self.hold("The last line could mean two pools");
            return Some(self.pool_named(campaign, text).and(Err(ambiguous(text))));
        }
        if let OwnTest::Ambiguous(tests) = campaign.own_test(campaign.look_up(text)) {
            self.hold("The last line could mean two pools");
            return Some(Err(Refusal::Ambiguous {
                name: text.into(),
                tests,
            }
            .into()));
        }
        if pool.is_some() {
            self.cursor = pool;
            self.release();
        } else {
            self.hold("That sample is in no pool");
        }
        Some(Ok(first.describe(campaign)))
    }
}

fn ambiguous(text: &str) -> NotDone {
    let other = if text.parse::<PoolId>().is_ok() {
        "pool"
    } else {
        "well"
    };
    let text = text.to_owned();
    NotDone::Ambiguous { text, other }
}
