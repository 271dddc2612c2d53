//! Checks what was read from an export against the campaign, and shows what would be recorded.
//!
//! 1. [`names`]: whether each row's name is a pool's, a sample's or a control's.
//! 2. [`channels`]: which rows are of the lab's target, and which of its internal control.
//! 3. [`matching`]: each row's pool, or why it has none.
//! 4. [`judge`]: the lab's Ct rules, from rows to outcomes.
//! 5. [`controls`], [`orientation`], [`strays`], [`whole_run`] and [`copies`]: signs of a slip.
//!
//! That is done for each target, and [`joining`] makes one result for each well of theirs.
//!
//! A sign becomes a [`Problem`](crate::campaign::Problem) in the [`Preview`]'s submission, for the
//! campaign's gate to rule on. An error is for a file that cannot be read whatever anybody rules.

mod channels;
mod controls;
mod copies;
mod extract;
mod joining;
mod judge;
mod matching;
mod names;
mod orientation;
mod other_channels;
mod remarks;
mod strays;
#[cfg(test)]
pub(super) mod tests;
mod whole_run;
mod wording;

use anyhow::Result;
use chrono::{DateTime, Utc};

pub(crate) use wording::Skipped;

use self::channels::Channels;
use self::extract::Extract;
use self::judge::{Judge, Judged};
use self::matching::Matched;
use self::remarks::Remarks;
use super::instrument::Format;
use super::{Input, Loaded};
use crate::campaign::{Campaign, Reading, Recorded, Source, Submission};
use crate::model::{PoolId, Target};
use crate::settings::Settings;

pub(crate) const NO_MATCH: &str =
    "no row gives a result for an open pool. Check the plate, and export with wells or pool ids";

pub(crate) struct Request<'a> {
    /// The campaign's, or with other Ct rules for this file.
    pub(crate) settings: &'a Settings,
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
            settings: campaign.settings(),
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
    target: Target,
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
    let extracts = extract::each_target(&mut input, campaign, &mut request)?;
    let mut overlays = Vec::new();
    for extract in &extracts {
        overlays.push(Overlay::of(extract, campaign, &request).map_err(|why| input.blame(why))?);
    }
    let judged: Vec<Judged> = overlays
        .iter()
        .map(|overlay| overlay.judge.pools(&overlay.matched.pools))
        .collect();
    let (readings, problems) = joining::readings(&overlays, &judged, campaign.targets());

    let mut remarks = Remarks::default();
    let mut controls = Vec::new();
    for ((extract, overlay), judged) in extracts.iter().zip(&overlays).zip(&judged) {
        let (own_controls, own) = remarks::examine(extract, overlay, judged, &readings, &request)
            .map_err(|why| input.error(why))?;
        controls.push(own_controls);
        remarks.add(own);
    }
    remarks.problems.extend(problems);
    remarks.skipped.sort_by_key(|skipped| skipped.row);
    for warning in remarks.warnings {
        input.notice(warning);
    }
    let export = &extracts[0].export;
    let names = extracts
        .iter()
        .flat_map(|extract| extract.channels.names.clone());
    Ok(input.finish(Preview {
        format: export.format,
        source: source.clone(),
        target: names.collect::<Vec<_>>().join(" + "),
        run_time: export
            .run_time
            .as_ref()
            .map(|time| time.in_words(request.now)),
        skipped: remarks.skipped,
        still_open: remarks.still_open,
        submission: Submission {
            results: Recorded {
                readings,
                controls: joining::controls(controls, campaign.targets()),
                source: Some(source),
                is_turned_round: request.is_turned_round,
                ct_rule: request.settings.stated_ct_rule(),
                overruled: Vec::new(),
            },
            problems: remarks.problems,
        },
    }))
}

impl<'a> Overlay<'a> {
    fn of(extract: &'a Extract, campaign: &'a Campaign, request: &Request<'a>) -> Result<Self> {
        let channels = &extract.channels;
        Ok(Self {
            campaign,
            target: extract.target,
            channels,
            judge: Judge::new(request.settings.ct_rules(extract.target), channels)?,
            matched: matching::match_pools(&channels.signals, campaign, request.plate)?,
        })
    }
}
