//! What the pooling screen takes from a lab that makes its pools as it scans: a pool tube, then specimens until it is full.

use anyhow::Result;

use super::{Pooling, Sign};
use crate::actions::Operation;
use crate::campaign::{Campaign, Refusal};
use crate::evidence::Test;
use crate::intake::PoolScanner;
use crate::model::text::{quoted, some_of};
use crate::tui::effect::{Effect, Reply};
use crate::tui::not_done::NotDone;

const MOST_POOLS_NAMED: usize = 8;

impl Pooling {
    /// `close`, `done` and `group`, which work on any screen. `None` for any other line.
    pub(in crate::tui) fn take_word(
        &mut self,
        campaign: Option<&Campaign>,
        line: &str,
    ) -> Option<Reply> {
        let scanner = self.scanner.as_mut()?;
        let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
        let effect = match (word.to_ascii_lowercase().as_str(), rest.trim()) {
            ("close", "") => close(
                Vec::from_iter(campaign.and_then(Campaign::pool_in_hand)),
                false,
            ),
            ("done", "") => campaign.map_or_else(|| close(Vec::new(), false), finish),
            ("group", name) => set_group(scanner, name),
            _ => return None,
        };
        self.sign = Sign::Ready;
        Some(Ok(effect))
    }

    /// The operations that a code leads to. Whatever stops it fills the screen, since the technician's eyes are on the tubes.
    pub(in crate::tui) fn read_code(
        &mut self,
        campaign: Option<&Campaign>,
        line: &str,
    ) -> Result<Vec<Operation>, NotDone> {
        (self.sign, self.in_hand) = (Sign::Saving, None);
        let Some(scanner) = &mut self.scanner else {
            return Ok(Vec::new());
        };
        let (word, code) = line.split_once(' ').unwrap_or((line, ""));
        let is_known = campaign.is_some_and(|campaign| campaign.is_a_barcode(line));
        let scans = campaign
            .map_or(Ok(()), |campaign| scanner.follow(campaign))
            .and_then(|()| {
                match (word.to_ascii_lowercase().as_str(), code.trim()) {
                    ("pool", code) if !code.is_empty() => {
                        scanner.take_pool_tube(campaign, code, None).map(Some)
                    }
                    ("specimen", code) if !code.is_empty() => {
                        scanner.take_specimen(campaign, code).map(Some)
                    }
                    // A mistyped command must not become a tube.
                    _ if !is_known && !could_be_a_code(line) => Ok(None),
                    _ => scanner.scan(campaign, line).map(Some),
                }
            });
        let scans = scans.map_err(|why| Refusal::Because(format!("{why:#}")))?;
        scans.ok_or_else(|| {
            self.sign = Sign::Ready;
            NotDone::UnknownWhilePooling(line.to_owned())
        })
    }
}

pub(in crate::tui) fn could_be_a_code(line: &str) -> bool {
    !line.contains(' ') && line.contains(|letter: char| letter.is_ascii_digit())
}

fn set_group(scanner: &mut PoolScanner, name: &str) -> Effect {
    scanner.group = Some(name.to_owned()).filter(|name| !name.is_empty());
    Effect::Say(match name {
        "" => "The next specimens are in no risk group.".into(),
        _ if scanner.knows_the_rate_of(name) => String::new(),
        _ => format!(
            "The lab file has no rate for {}, so they get the usual one.",
            quoted(name)
        ),
    })
}

fn close(tests: Vec<&Test>, finishes_the_plate: bool) -> Effect {
    if tests.is_empty() && !finishes_the_plate {
        return Effect::Say("No pool is being filled.".into());
    }
    let pools = tests.iter().map(|test| test.pool.id).collect();
    Effect::save(Operation::ClosePools {
        pools,
        finishes_the_plate,
    })
}

/// A pool that has room is closed only once the technician has seen that.
fn finish(campaign: &Campaign) -> Effect {
    let unfilled: Vec<&Test> = campaign.pools_being_filled().collect();
    let names = unfilled
        .iter()
        .map(|test| super::filling_view::how_full(campaign, test));
    let names = some_of(names, MOST_POOLS_NAMED);
    let closing = close(unfilled, !campaign.has_an_analyser());
    if names.is_empty() {
        return closing;
    }
    let text = [
        format!("Not full yet: {names}."),
        String::new(),
        "yes  Close them, to be run as they are.".into(),
        "no   Leave them open for more specimens.".into(),
    ];
    Effect::question("Close the pools that have room?", text, closing)
}
