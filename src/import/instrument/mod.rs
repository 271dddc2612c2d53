//! Instrument exports to results.
//!
//! [`formats`] finds the results table, [`columns`] reads its header, and [`rows`] reads the rest
//! into [`Signal`]s, whatever the instrument.
//! [`channels`] picks the target's signals, [`judge`] applies the lab's rules to them, and
//! [`matching`] finds each one's pool. The [`Preview`] changes nothing; the caller records it.

mod channels;
mod columns;
mod controls;
mod formats;
mod judge;
mod matching;
mod rows;
#[cfg(test)]
pub(super) mod tests;

use anyhow::Result;

pub(crate) use formats::Format;

use super::{Input, Loaded};
use crate::campaign::{Campaign, Reading, Source};
use crate::model::text::{count, printable, some_of};
use crate::model::{CtRules, Outcome, PoolId, Quantity, Slot, Word};

pub(crate) const NO_MATCH: &str =
    "no row gives a result for an open pool. Check the plate, and export with wells or pool ids";

/// What one row says of one well and one target.
#[derive(Debug, Clone)]
struct Signal {
    row: usize,
    plate: Option<u32>,
    slot: Option<Slot>,
    name: String,
    pool: Option<PoolId>,
    target: String,
    dye: String,
    role: Role,
    measure: Measure,
    /// The instrument's own verdict on the curve is at odds with the Ct.
    is_disputed: bool,
    /// From a plain table's outcome column.
    stated: Option<Outcome>,
}

/// What the instrument was told that the well holds.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Role {
    Sample,
    NegativeControl,
    PositiveControl,
    Standard,
}

#[derive(Debug, Clone, PartialEq)]
enum Measure {
    Ct(Quantity),
    NoAmplification,
    /// An unused well.
    Blank,
    /// Why the row tells nothing.
    Unreadable(String),
}

impl Signal {
    fn ct(&self) -> Option<Quantity> {
        if let Measure::Ct(ct) = self.measure {
            Some(ct)
        } else {
            None
        }
    }

    fn skipped(&self, why: impl ToString) -> Skipped {
        let well = self.slot.map(|slot| slot.to_string());
        Skipped {
            row: self.row,
            well,
            name: self.name.clone(),
            ct: self.ct(),
            reason: why.to_string(),
        }
    }
}

#[derive(Debug, Clone, serde::Serialize)]
pub(crate) struct Skipped {
    pub(crate) row: usize,
    pub(crate) well: Option<String>,
    pub(crate) name: String,
    pub(crate) ct: Option<Quantity>,
    pub(crate) reason: String,
}

impl std::fmt::Display for Skipped {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let ct = self.ct.map(|ct| format!("Ct {:.2}", ct.get()));
        let parts = [
            self.well.clone(),
            Some(printable(&self.name).into_owned()),
            ct,
        ];
        let what: Vec<String> = parts
            .into_iter()
            .flatten()
            .filter(|part| !part.is_empty())
            .collect();
        write!(f, "row {} ({}): {}", self.row, what.join(", "), self.reason)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Preview {
    pub(crate) format: Format,
    pub(crate) source: Source,
    pub(crate) target: String,
    pub(crate) readings: Vec<Reading>,
    pub(crate) skipped: Vec<Skipped>,
    /// Open pools of the file's plates for which it has no result.
    pub(crate) still_open: Vec<PoolId>,
    /// Pools whose wells the file marks as controls or standards, and matches by nothing but the well.
    pub(crate) marked_as_controls: Vec<PoolId>,
}

/// The import stops, and the plate should be voided.
#[derive(Debug, thiserror::Error)]
#[error("a control on plate {plate} failed: {what}. Its results cannot be trusted")]
pub(crate) struct ControlFailed {
    pub(crate) plate: u32,
    pub(crate) what: String,
}

pub(crate) struct Request<'a> {
    pub(crate) rules: &'a CtRules,
    pub(crate) plate: Option<u32>,
    /// The internal control's export, from an instrument that writes a file for each channel.
    pub(crate) control_file: Option<Input>,
}

pub(crate) fn preview(
    mut input: Input,
    campaign: &Campaign,
    request: Request,
) -> Result<Loaded<Preview>> {
    let source = input.source();
    campaign.check_not_imported(&source)?;
    let plate = request.plate.or_else(|| {
        campaign
            .evidence()
            .open_tests()
            .next()
            .map(|test| test.pool.place.plate)
    });
    let plate_format = campaign.layout_of(plate.unwrap_or(1)).format;
    let (format, signals) = formats::read(&mut input, plate_format)?;
    let mut control_signals = None;
    if let Some(mut file) = request.control_file {
        let (_, signals) = formats::read(&mut file, plate_format)?;
        control_signals = Some(signals);
    }
    let channels =
        channels::pick(signals, control_signals, request.rules).map_err(|why| input.blame(why))?;
    let judge = judge::Judge::new(request.rules, &channels).map_err(|why| input.blame(why))?;
    let matched = matching::match_pools(&channels.signals, campaign, request.plate)
        .map_err(|why| input.blame(why))?;
    for warning in controls::check(&matched, campaign, &judge, format)? {
        input.notice(warning);
    }
    if let Some(warning) =
        matching::check_not_a_copy(&channels.signals, campaign).map_err(|why| input.error(why))?
    {
        input.notice(warning);
    }
    let (readings, mut skipped) = judge.readings(&matched.pools);
    for (signal, why) in &matched.strays {
        skipped.push(signal.skipped(why));
    }
    skipped.sort_by_key(|skipped| skipped.row);
    let marked_as_controls = matched.pools_with(&readings, |signal| {
        signal.role != Role::Sample && signal.pool.is_none()
    });
    let disputed = matched.pools_with(&readings, |signal| signal.is_disputed);
    if !marked_as_controls.is_empty() {
        input.notice(format!(
            "WARNING: it marks the wells of {} as controls or standards. Is this the right plate?",
            some_of(&marked_as_controls, 6)
        ));
    }
    if !disputed.is_empty() {
        input.notice(format!(
            "the instrument's own verdict differs from the Ct for {}: look at the curves",
            some_of(disputed, 12)
        ));
    }
    let still_open = matched.still_open(&readings, campaign);
    Ok(input.finish(Preview {
        format,
        source,
        target: channels.target.clone(),
        readings,
        skipped,
        still_open,
        marked_as_controls,
    }))
}

impl Preview {
    /// What would be recorded, in one line.
    pub(crate) fn summary(&self) -> String {
        let mut summary = self.format.to_string();
        if !self.target.is_empty() {
            summary += &format!(", target {}", printable(&self.target));
        }
        summary += &format!(": {}", count(self.readings.len(), "result"));
        for &outcome in Outcome::ALL {
            let pools = self
                .readings
                .iter()
                .filter(|reading| reading.outcome == outcome)
                .count();
            if pools > 0 {
                summary += &format!(", {pools} {outcome}");
            }
        }
        summary
    }

    /// The results, positives first, and then all that the file leaves unanswered.
    pub(crate) fn lines(&self, campaign: &Campaign) -> Vec<String> {
        let mut readings: Vec<&Reading> = self.readings.iter().collect();
        readings.sort_by_key(|reading| reading.outcome == Outcome::Negative);
        let mut lines = Vec::new();
        for reading in readings {
            lines.push(reading_line(reading, campaign));
        }
        if !self.still_open.is_empty() {
            let open = some_of(&self.still_open, 12);
            lines.push(format!("No result, so still open: {open}"));
        }
        for row in &self.skipped {
            lines.push(format!("Skipped {row}"));
        }
        lines
    }
}

fn reading_line(reading: &Reading, campaign: &Campaign) -> String {
    let place = campaign
        .test(reading.pool)
        .map(|test| test.pool.place.to_string())
        .unwrap_or_default();
    let mut line = format!("{}  {place:<13} {:<12}", reading.pool, reading.outcome);
    for ct in &reading.cts {
        line += &format!("  Ct {:.2}", ct.get());
    }
    line.trim_end().to_owned()
}
