//! Checks what was read from an export against the campaign, and shows what would be recorded.
//!
//! 1. [`names`]: whether each row's name is a pool's, a sample's or a control's.
//! 2. [`channels`]: which rows are of the lab's target, and which of its internal control.
//! 3. [`matching`]: each row's pool, or why it has none.
//! 4. [`judge`]: the lab's Ct rules, from rows to outcomes.
//! 5. [`controls`], [`orientation`], [`strays`], [`whole_run`] and [`copies`]: signs of a slip.
//!
//! A sign becomes a [`Problem`](crate::campaign::Problem) in the [`Preview`]'s submission, for the
//! campaign's gate to rule on. An error is for a file that cannot be read whatever anybody rules.

mod channels;
mod controls;
mod copies;
mod judge;
mod matching;
mod names;
mod orientation;
mod other_channels;
mod strays;
#[cfg(test)]
pub(super) mod tests;
mod whole_run;
mod wording;

use anyhow::Result;
use chrono::{DateTime, Utc};

pub(crate) use wording::Skipped;

use self::channels::Channels;
use self::judge::Judge;
use self::matching::Matched;
use super::instrument::{self, Export, Format, Signal};
use super::{Input, Loaded};
use crate::campaign::{Campaign, Problem, Reading, Recorded, Source, Submission};
use crate::model::text::some_of;
use crate::model::{CtRules, PoolId};

pub(crate) const NO_MATCH: &str =
    "no row gives a result for an open pool. Check the plate, and export with wells or pool ids";

pub(crate) struct Request<'a> {
    pub(crate) rules: &'a CtRules,
    /// The target was named for this very file, and not only in the campaign's settings.
    pub(crate) insists_on_target: bool,
    pub(crate) plate: Option<u32>,
    /// The internal control's export, from an instrument that writes a file for each channel.
    pub(crate) control_file: Option<Input>,
    /// Read each well from the opposite one.
    pub(crate) is_turned_round: bool,
    pub(crate) now: DateTime<Utc>,
}

impl<'a> Request<'a> {
    /// By the campaign's own rules, with nothing else said.
    pub(crate) fn usual(campaign: &'a Campaign) -> Self {
        Self {
            rules: &campaign.settings().ct,
            insists_on_target: false,
            plate: None,
            control_file: None,
            is_turned_round: false,
            now: Utc::now(),
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Preview {
    pub(crate) format: Format,
    pub(crate) source: Source,
    pub(crate) target: String,
    /// Such as "today 14:05", if the file says.
    pub(crate) run_time: Option<String>,
    pub(crate) submission: Submission,
    pub(crate) skipped: Vec<Skipped>,
    /// Open pools of the file's plates for which it has no result.
    pub(crate) still_open: Vec<PoolId>,
}

impl Preview {
    pub(crate) fn readings(&self) -> &[Reading] {
        &self.submission.results.readings
    }
}

/// An export's rows laid over the campaign's plates: all that the checks look at.
struct Overlay<'a> {
    campaign: &'a Campaign,
    channels: &'a Channels,
    judge: Judge<'a>,
    matched: Matched<'a>,
}

pub(crate) fn preview(
    mut input: Input,
    campaign: &Campaign,
    mut request: Request,
) -> Result<Loaded<Preview>> {
    let source = input.source();
    campaign.check_not_imported(&source)?;
    let mut export = read(&mut input, campaign, &request)?;
    let mut problems = names::resolve(&mut export.signals, campaign);
    let control_signals = read_control_file(&mut input, campaign, &mut request)?;
    let signals = std::mem::take(&mut export.signals);
    let channels =
        channels::pick(signals, control_signals, request.rules).map_err(|why| input.blame(why))?;
    let overlay = Overlay {
        campaign,
        channels: &channels,
        judge: Judge::new(request.rules, &channels).map_err(|why| input.blame(why))?,
        matched: matching::match_pools(&channels.signals, campaign, request.plate)
            .map_err(|why| input.blame(why))?,
    };
    let judged = overlay.judge.pools(&overlay.matched.pools);
    let controls = controls::read(&overlay, &export);

    problems.extend(names::misnamed_wells(&overlay.matched, campaign));
    problems.extend(channels.doubt(request.insists_on_target || !export.is_bare));
    problems.extend(whole_run::problems(&overlay, &export, request.now));
    problems.extend(orientation::problems(&overlay, request.is_turned_round));
    problems.extend(controls.problems);
    problems.extend(strays::problems(&overlay, &judged.unread));

    let mut warnings = controls.warnings;
    warnings.extend(copies::check(&channels.signals, campaign).map_err(|why| input.error(why))?);
    warnings.extend(other_channels::warnings(&overlay, &judged.readings));
    warnings.extend(disputed(&overlay.matched));
    for warning in warnings {
        input.notice(warning);
    }
    Ok(input.finish(Preview {
        format: export.format,
        source: source.clone(),
        target: channels.names.join(" + "),
        run_time: export.run_time.map(|time| time.in_words(request.now)),
        skipped: Skipped::all(&overlay, &judged.unread),
        still_open: overlay.matched.still_open(&judged.readings, campaign),
        submission: Submission {
            results: Recorded {
                readings: judged.readings,
                controls: controls.readings,
                source: Some(source),
                is_turned_round: request.is_turned_round,
                overruled: Vec::new(),
            },
            problems,
        },
    }))
}

fn read(input: &mut Input, campaign: &Campaign, request: &Request) -> Result<Export> {
    let first_open = campaign.evidence().open_tests().next();
    let plate = request
        .plate
        .or(first_open.map(|test| test.pool.place.plate));
    let format = campaign.layout_of(plate.unwrap_or(1)).format;
    let mut export = instrument::read(input, format, request.rules)?;
    if request.is_turned_round {
        orientation::turn_round(&mut export.signals, format).map_err(|why| input.error(why))?;
    }
    Ok(export)
}

fn read_control_file(
    input: &mut Input,
    campaign: &Campaign,
    request: &mut Request,
) -> Result<Option<Vec<Signal>>> {
    let Some(mut file) = request.control_file.take() else {
        return Ok(None);
    };
    let mut signals = read(&mut file, campaign, request)?.signals;
    // A name that is wrong here matches no well of the main file, whose negatives are then invalid.
    let _: Vec<Problem> = names::resolve(&mut signals, campaign);
    input.include(file);
    Ok(Some(signals))
}

fn disputed(matched: &Matched) -> Option<String> {
    let pools = matched.pools_with(|signal| signal.is_disputed);
    if pools.is_empty() {
        return None;
    }
    Some(format!(
        "the instrument's own verdict differs from the Ct for {}: look at the curves",
        some_of(pools, 12)
    ))
}
