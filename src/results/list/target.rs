//! The readings are of the lab's targets, and none of those is missing.

use std::collections::BTreeMap;

use super::{Examined, Objections, listed};
use crate::campaign::Remedy;
use crate::import::table::heading;
use crate::model::text::quoted;
use crate::model::{Signal, Target};

const USUAL_INTERNAL_CONTROLS: [&str; 7] =
    ["rnasep", "rp", "ic", "ipc", "iac", "ms2", "internalcontrol"];
const EXPORT_EVERY_TARGET: Remedy = Remedy::Other(
    "Export every target, and name each as the file does in its channels. \
     If this is overruled, a target that is missing counts as invalid.",
);

pub(super) fn check(case: &Examined, found: &mut Objections) {
    let Examined { run, campaign, .. } = case;
    let all = || run.uses.channels.listed(run.uses.channels.ids());
    for name in &run.uses.missing_controls {
        let message = format!(
            "the internal control {} is not in it; its targets are {}",
            quoted(name),
            all()
        );
        found.refuse(
            message,
            Remedy::Other("Export the internal control too, or name it as the file does."),
        );
    }
    let are_several = campaign.targets().are_several();
    let remedy = if are_several {
        EXPORT_EVERY_TARGET
    } else {
        Remedy::NameTheTarget
    };
    for target in campaign.targets().all() {
        if let Some(message) = missing_from_the_run(case, target) {
            found.stop(message, remedy.clone());
        } else if let (Some(name), Some(pools)) = (
            campaign.targets().label(target),
            run.readings.lacking.get(&target).and_then(listed),
        ) {
            found.stop(
                format!("it has no reading of {name} for {pools}"),
                remedy.clone(),
            );
        }
    }
    if let [only] = run.uses.genes_found()[..]
        && !run.settings.names_a_channel()
        && USUAL_INTERNAL_CONTROLS.contains(&heading(only).as_str())
    {
        found.stop(
            format!(
                "its only target is {}, which is usually an internal control",
                quoted(only)
            ),
            remedy,
        );
    }
    other_channels(case, found);
}

/// A list that was typed by hand names no target, and is taken for the campaign's.
fn missing_from_the_run(Examined { run, .. }: &Examined, target: Target) -> Option<String> {
    let missing: Vec<String> = run
        .uses
        .missing_genes(target)
        .into_iter()
        .map(quoted)
        .collect();
    let names_none = run.uses.genes_found().is_empty();
    let is_taken_on_trust =
        run.uses.reads_whole_wells && names_none && run.details.is_bare && !run.insists_on_target;
    let has_only_controls =
        run.is_typed() && run.map.wells.iter().all(|mapped| !mapped.holds.is_a_pool());
    if missing.is_empty() || is_taken_on_trust || has_only_controls {
        return None;
    }
    let (wanted, channels) = (missing.join(" or "), &run.uses.channels);
    if channels.ids().all(|id| channels[id].name.is_empty()) {
        return Some(format!(
            "it names no target, so nothing shows that its readings are of {wanted}"
        ));
    }
    Some(format!(
        "the target {wanted} is not in it; its targets are {}",
        channels.listed(channels.ids())
    ))
}

/// A channel that nobody named decides nothing, but it may be a gene, or another disease.
fn other_channels(Examined { run, .. }: &Examined, found: &mut Objections) {
    let mut pools_by_channel: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    for reading in &run.results.readings {
        for signal in &reading.signals {
            if let Signal::Other { channel } = signal {
                pools_by_channel
                    .entry(channel)
                    .or_default()
                    .push(reading.pool);
            }
        }
    }
    for (channel, pools) in pools_by_channel {
        found.warn(format!(
            "WARNING: {} amplified in {}, whose samples will carry the flag other-signal. If it is a target or \
             a gene, name it in channels; if it is the internal control, in internal_control; else in ignore",
            quoted(channel),
            listed(pools).unwrap_or_default()
        ));
    }
}
