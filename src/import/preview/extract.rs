//! Takes each target's rows out of a file.

use anyhow::Result;

use super::channels::{self, Channels};
use super::{Request, joining, names, orientation};
use crate::campaign::{Campaign, Problem};
use crate::import::Input;
use crate::import::instrument::{self, Export, Signal};
use crate::model::{CtRules, Target};

/// What the file holds of one target.
pub(super) struct Extract {
    pub(super) target: Target,
    pub(super) export: Export,
    pub(super) channels: Channels,
    pub(super) problems: Vec<Problem>,
}

/// The file is read anew for each, since each has its own rules for reading a cell.
pub(super) fn each_target(
    input: &mut Input,
    campaign: &Campaign,
    request: &mut Request,
) -> Result<Vec<Extract>> {
    let mut control_file = request.control_file.take();
    let mut extracts = Vec::new();
    for target in campaign.targets().all() {
        let rules = request.settings.ct_rules(target);
        let mut export = read(input, campaign, request, rules)?;
        let problems = names::resolve(&mut export.signals, campaign);
        let control_signals = match &mut control_file {
            Some(file) => Some(read_control_file(file, campaign, request, rules)?),
            None => None,
        };
        let signals = std::mem::take(&mut export.signals);
        let channels =
            channels::pick(signals, control_signals, rules).map_err(|why| input.blame(why))?;
        extracts.push(Extract {
            target,
            export,
            channels,
            problems,
        });
    }
    if let Some(file) = control_file {
        input.include(file);
    }
    let all = extracts.iter().map(|extract| &extract.channels);
    joining::check_channels_differ(all).map_err(|why| input.error(why))?;
    Ok(extracts)
}

fn read(
    input: &mut Input,
    campaign: &Campaign,
    request: &Request,
    rules: &CtRules,
) -> Result<Export> {
    let first_open = campaign.evidence().open_tests().next();
    let plate = request
        .plate
        .or(first_open.map(|test| test.pool.place.plate));
    let format = campaign.layout_of(plate.unwrap_or(1)).format;
    let mut export = instrument::read(input, format, rules)?;
    if request.is_turned_round {
        orientation::turn_round(&mut export.signals, format).map_err(|why| input.error(why))?;
    }
    Ok(export)
}

fn read_control_file(
    file: &mut Input,
    campaign: &Campaign,
    request: &Request,
    rules: &CtRules,
) -> Result<Vec<Signal>> {
    let mut signals = read(file, campaign, request, rules)?.signals;
    // A name that is wrong here matches no well of the main file, whose negatives are then invalid.
    let _: Vec<Problem> = names::resolve(&mut signals, campaign);
    Ok(signals)
}
