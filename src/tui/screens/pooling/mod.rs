//! Building pools by scanning: each tube's scan shows where it goes, and ticks it off.

mod filling;
mod filling_view;
mod moves;
mod view;

pub(in crate::tui) use filling::could_be_a_code;

use crate::actions::Operation;
use crate::campaign::{Campaign, Event, Moves};
use crate::evidence::Test;
use crate::intake::PoolScanner;
use crate::model::text::printable;
use crate::model::{Barcode, PoolId, PoolName};
use crate::tui::effect::{Effect, Reply};
use crate::tui::keys::Move;
use crate::tui::not_done::NotDone;

#[derive(Default)]
enum Sign {
    #[default]
    Ready,
    /// Scanned, and not yet saved. No destination shows until it is.
    Saving,
    Go,
    EmptyTube,
    /// A new specimen has gone into this pool.
    Filled {
        sample: usize,
        pool: PoolId,
    },
    Stop(String),
}

#[derive(Default)]
pub(in crate::tui) struct Pooling {
    sign: Sign,
    /// The tube that was scanned last, if it has anywhere to go.
    in_hand: Option<usize>,
    /// How far the list of moves is scrolled.
    first_move: usize,
    /// Only in a lab that makes its pools as it scans.
    pub(in crate::tui) scanner: Option<PoolScanner>,
}

impl Pooling {
    pub(in crate::tui) fn with(scanner: impl Into<Option<PoolScanner>>) -> Self {
        Self {
            scanner: scanner.into(),
            ..Self::default()
        }
    }

    pub(in crate::tui) fn scan(&mut self, campaign: &Campaign, line: &str) -> Reply {
        self.sign = Sign::Saving;
        let sample = campaign.look_up(line).specimen;
        if sample.is_none() && campaign.is_a_rack_to_scan(line) {
            return Ok(Effect::save(Operation::Scan(line.to_owned())));
        }
        let is_for_the_scanner =
            self.scanner.is_some() && self.in_hand.is_none() && line.parse::<PoolName>().is_err();
        if sample.is_none()
            && !is_for_the_scanner
            && let Ok(name) = campaign.pool_name(line)
        {
            return self.check_destination(campaign, campaign.pool_named(name)?);
        }
        if !campaign.is_a_barcode(line)
            && let Some(garbled) = NotDone::garbled(campaign, line)
        {
            self.in_hand = None;
            return Err(garbled);
        }
        if sample.is_none()
            && let Some(question) = self.offer_as_a_barcode(campaign, line)
        {
            self.sign = Sign::Go;
            return Ok(question);
        }
        if self.scanner.is_some()
            && !sample.is_some_and(|sample| campaign.has_a_pool_to_make(sample))
        {
            return self.read_code(Some(campaign), line).map(Effect::save_all);
        }
        if sample.is_none() {
            self.in_hand = None;
            return Err(NotDone::UnknownTube(line.to_owned()));
        }
        // A second scan is refused, but its tube can still be checked against a pool.
        self.in_hand = sample.filter(|&sample| campaign.is_scanned(sample));
        Ok(Effect::save(Operation::Scan(line.to_owned())))
    }

    /// In a lab that labels its pools, an unknown code after a tube's may be that of its new pool.
    fn offer_as_a_barcode(&self, campaign: &Campaign, line: &str) -> Option<Effect> {
        let sample = self.in_hand.filter(|_| campaign.has_barcodes())?;
        if self
            .scanner
            .as_ref()
            .is_some_and(|scanner| scanner.looks_like_a_specimen(Some(campaign), line))
        {
            return None;
        }
        let mut pools = campaign.destinations(sample).into_iter();
        let pool = pools.find(|pool| pool.barcode.is_none())?.id;
        let barcode: Barcode = line.parse().ok()?;
        let text = [
            format!("{barcode} is no specimen of this campaign."),
            format!(
                "If it is on the tube that {pool} is made in, type yes. Results under it then count for {pool}."
            ),
        ];
        let label = Effect::save(Operation::Label {
            pool: pool.to_string(),
            barcode,
        });
        Some(Effect::question(
            format!("Is this the barcode of {pool}?"),
            text,
            label,
        ))
    }

    /// For a pool's barcode that is scanned after a tube's.
    fn check_destination(&mut self, campaign: &Campaign, pool: PoolId) -> Reply {
        let Some(sample) = self.in_hand else {
            return Err(NotDone::PoolBeforeTube(pool));
        };
        let id = &campaign.population()[sample].id;
        let goes_to: Vec<PoolId> = campaign
            .destinations(sample)
            .iter()
            .map(|pool| pool.id)
            .collect();
        if !goes_to.contains(&pool) {
            return Err(NotDone::WrongPool {
                tube: id.clone(),
                scanned: pool,
                right: goes_to,
            });
        }
        self.sign = Sign::Go;
        Ok(Effect::Say(format!("Right pool: {id} goes into {pool}.")))
    }

    /// A pool of the plate in view: the last tube's, or else the first that is open.
    pub(in crate::tui) fn test_in_view<'c>(&self, campaign: &'c Campaign) -> Option<&'c Test> {
        let evidence = campaign.evidence();
        self.in_hand
            .and_then(|sample| evidence.tests_of(sample).find(|test| test.is_open()))
            .or_else(|| evidence.latest_run().iter().find(|test| test.is_open()))
            .or_else(|| evidence.open_tests().next())
    }

    /// Follows this terminal's own entry, once it is saved.
    pub(in crate::tui) fn follow(&mut self, campaign: &Campaign, event: &Event) {
        (self.sign, self.in_hand) = match event {
            Event::Labelled { .. } => return,
            Event::Scanned { samples } if let [sample] = samples[..] => (Sign::Go, Some(sample)),
            Event::PoolTubeScanned { .. } => (Sign::EmptyTube, None),
            Event::Admitted(admission) if self.scanner.is_some() => {
                let (sample, pool) = (campaign.population().len() - 1, admission.pool());
                (Sign::Filled { sample, pool }, None)
            }
            _ => (Sign::Ready, None),
        };
        if self.in_hand.is_none() {
            self.first_move = 0;
        }
    }

    pub(in crate::tui) fn show_the_empty_tube(&mut self) {
        self.sign = Sign::EmptyTube;
    }

    /// Takes back a scan that is in no log, if there is one, and says so.
    pub(in crate::tui) fn forget_the_last(&mut self) -> Option<String> {
        self.sign = Sign::Ready;
        self.scanner.as_mut()?.forget_the_last()
    }

    /// Scrolls the list of moves, and brings it back in place of a sign.
    pub(in crate::tui) fn step(&mut self, campaign: &Campaign, step: Move, height: usize) {
        if let Some(all) = Moves::of(campaign) {
            self.sign = Sign::Ready;
            let last = moves::by_move(campaign, &all).len().saturating_sub(1);
            self.first_move = step.along(self.first_move, last, height / 2);
        }
    }

    pub(in crate::tui) fn clear_the_sign(&mut self) {
        self.sign = Sign::Ready;
    }

    /// Returns whether it was a scan that was refused, in which case the sign now says why.
    pub(in crate::tui) fn refused(&mut self, why: &str) -> bool {
        let was_a_scan = matches!(self.sign, Sign::Saving);
        self.sign = if was_a_scan {
            Sign::Stop(printable(why).into_owned())
        } else {
            Sign::Ready
        };
        was_a_scan
    }
}
