//! Which of a file's targets is the lab's, and which is its internal control. Neither is guessed.

use std::collections::BTreeSet;

use anyhow::{Result, bail};

use super::{Measure, Signal};
use crate::import::Lacking;
use crate::model::CtRules;
use crate::model::text::{quoted, some_of};

pub(super) struct Channels {
    pub(super) target: String,
    pub(super) signals: Vec<Signal>,
    /// `None` if the lab uses no internal control.
    pub(super) control: Option<Vec<Signal>>,
}

pub(super) fn pick(
    mut signals: Vec<Signal>,
    control_file: Option<Vec<Signal>>,
    rules: &CtRules,
) -> Result<Channels> {
    // A bare list of outcomes has had its control judged already.
    let is_raw = signals.iter().any(|signal| {
        !signal.target.is_empty() || (signal.stated.is_none() && signal.measure != Measure::Blank)
    });
    let control = match (control_file, &rules.internal_control) {
        (Some(mut file), Some(name)) => Some(take(&mut file, name, "internal control")?),
        (Some(file), None) if targets(&file).len() > 1 => {
            bail!("the control file has several targets: name the internal control");
        }
        (Some(file), None) => Some(file),
        (None, Some(name)) if is_raw => Some(take(&mut signals, name, "internal control")?),
        (None, _) => None,
    };
    let found = targets(&signals);
    let signals = match &rules.target {
        Some(name) if !found.is_empty() => take(&mut signals, name, "target")?,
        None if found.len() > 1 => {
            bail!(Lacking::Target {
                listed: listed(&signals)
            });
        }
        _ => signals,
    };
    if control
        .as_ref()
        .is_some_and(|control| !targets(control).is_disjoint(&targets(&signals)))
    {
        bail!(
            "the target and the internal control are both {}",
            listed(&signals)
        );
    }
    Ok(Channels {
        target: targets(&signals)
            .first()
            .map(|&name| name.to_owned())
            .unwrap_or_default(),
        signals,
        control,
    })
}

fn targets(signals: &[Signal]) -> BTreeSet<&str> {
    signals
        .iter()
        .map(|signal| signal.target.as_str())
        .filter(|name| !name.is_empty())
        .collect()
}

fn listed(signals: &[Signal]) -> String {
    match targets(signals) {
        none if none.is_empty() => "none by name".into(),
        names => some_of(names.into_iter().map(quoted), 30),
    }
}

/// Removes the signals of one target: by its name, else its dye, else a word of its channel's title.
fn take(signals: &mut Vec<Signal>, name: &str, what: &str) -> Result<Vec<Signal>> {
    let in_title = |title: &str| {
        title
            .split(|c: char| " .()/".contains(c))
            .any(|word| word.eq_ignore_ascii_case(name))
    };
    let ways: [&dyn Fn(&Signal) -> bool; 4] = [
        &|signal| signal.target == name,
        &|signal| signal.target.eq_ignore_ascii_case(name),
        &|signal| signal.dye.eq_ignore_ascii_case(name),
        &|signal| in_title(&signal.dye),
    ];
    let Some(matches) = ways.into_iter().find(|matches| signals.iter().any(matches)) else {
        bail!(
            "the {what} {} is not in it; its targets are {}",
            quoted(name),
            listed(signals)
        );
    };
    let taken: Vec<Signal> = signals.extract_if(.., |signal| matches(signal)).collect();
    if targets(&taken).len() > 1 {
        bail!(
            "the {what} {} could be any of {}: name one in full",
            quoted(name),
            listed(&taken)
        );
    }
    Ok(taken)
}
