//! Which of a file's targets are the lab's, and which is its internal control. None is guessed.

use std::collections::BTreeSet;

use anyhow::{Result, bail};

use crate::campaign::{Problem, Remedy};
use crate::import::Lacking;
use crate::import::instrument::{Measure, Signal};
use crate::import::table::heading;
use crate::model::text::{quoted, some_of};
use crate::model::{Check, CtRules};

const MOST_LISTED: usize = 30;
const INTERNAL_CONTROLS: [&str; 7] = ["rnasep", "rp", "ic", "ipc", "iac", "ms2", "internalcontrol"];

pub(super) struct Channels {
    /// The target's genes, as the file names them. Empty if it names none.
    pub(super) names: Vec<String>,
    pub(super) signals: Vec<Signal>,
    /// `None` if the lab uses no internal control.
    pub(super) control: Option<Vec<Signal>>,
    /// Of targets that nobody asked for.
    pub(super) others: Vec<Signal>,
    doubt: Option<Doubt>,
}

/// Why the signals may not be of the target that the lab asked for.
enum Doubt {
    NamesNoTarget {
        wanted: String,
    },
    /// The lab named no target, and the file's only one is called as an internal control is.
    LooksLikeAControl {
        name: String,
    },
    NamesOthers {
        wanted: String,
        listed: String,
    },
}

pub(super) fn pick(
    mut signals: Vec<Signal>,
    control_file: Option<Vec<Signal>>,
    rules: &CtRules,
) -> Result<Channels> {
    let control = take_control(&mut signals, control_file, rules)?;
    let mut channels = Channels {
        names: Vec::new(),
        signals: Vec::new(),
        control,
        others: signals,
        doubt: None,
    };
    channels.take_wanted(rules)?;
    for name in &rules.other_targets {
        take(&mut channels.others, name, "target")?;
    }
    channels.names = targets(&channels.signals)
        .into_iter()
        .map(str::to_owned)
        .collect();
    if let Some(control) = &channels.control
        && !targets(control).is_disjoint(&targets(&channels.signals))
    {
        bail!(
            "the target and the internal control are both {}",
            listed(&channels.signals)
        );
    }
    Ok(channels)
}

impl Channels {
    /// Moves the target's signals out of `others`.
    fn take_wanted(&mut self, rules: &CtRules) -> Result<()> {
        let wanted = rules.wanted_channels();
        let found = targets(&self.others).len();
        let listed = listed(&self.others);
        if wanted.is_empty() && found > 1 {
            bail!(Lacking::Target { listed });
        }
        let mut missing = Vec::new();
        for name in wanted {
            match take(&mut self.others, name, "target")? {
                Some(signals) => self.signals.extend(signals),
                None => missing.push(quoted(name)),
            }
        }
        // If that is overruled, the file's one target is the one to read.
        if self.signals.is_empty() && found <= 1 && !rules.is_one_of_several() {
            self.signals = std::mem::take(&mut self.others);
        }
        let name = targets(&self.signals).first().copied().unwrap_or_default();
        if wanted.is_empty() && INTERNAL_CONTROLS.contains(&heading(name).as_str()) {
            self.doubt = Some(Doubt::LooksLikeAControl { name: quoted(name) });
        }
        if !missing.is_empty() {
            let wanted = missing.join(" or ");
            self.doubt = Some(match found {
                0 => Doubt::NamesNoTarget { wanted },
                _ => Doubt::NamesOthers { wanted, listed },
            });
        }
        Ok(())
    }

    /// A list that was typed by hand names no target, and is in doubt only if it `must_name_it`.
    pub(super) fn doubt(&self, must_name_it: bool, rules: &CtRules) -> Option<Problem> {
        let message = match self.doubt.as_ref()? {
            Doubt::NamesNoTarget { .. } if !must_name_it && !rules.is_one_of_several() => {
                return None;
            }
            Doubt::NamesNoTarget { wanted } => {
                format!("it names no target, so nothing shows that its readings are of {wanted}")
            }
            Doubt::LooksLikeAControl { name } => {
                format!("its only target is {name}, which is usually an internal control")
            }
            Doubt::NamesOthers { wanted, listed } => {
                format!("the target {wanted} is not in it; its targets are {listed}")
            }
        };
        let remedy = if rules.is_one_of_several() {
            Remedy::EXPORT_EVERY_TARGET
        } else {
            Remedy::NameTheTarget
        };
        Some(Problem::new(Check::Target, message, remedy))
    }
}

fn take_control(
    signals: &mut Vec<Signal>,
    control_file: Option<Vec<Signal>>,
    rules: &CtRules,
) -> Result<Option<Vec<Signal>>> {
    let Some(name) = &rules.internal_control else {
        if control_file
            .as_ref()
            .is_some_and(|file| targets(file).len() > 1)
        {
            bail!("the control file has several targets: name the internal control");
        }
        return Ok(control_file);
    };
    let mut control_file = control_file;
    // A bare list of outcomes has had its control judged already.
    if control_file.is_none() && !signals.iter().any(is_raw) {
        return Ok(None);
    }
    let source = control_file.as_mut().unwrap_or(signals);
    match take(source, name, "internal control")? {
        Some(control) => Ok(Some(control)),
        None => bail!(
            "the internal control {} is not in it; its targets are {}",
            quoted(name),
            listed(source)
        ),
    }
}

fn is_raw(signal: &Signal) -> bool {
    let is_measured = matches!(signal.measure, Measure::Ct(_) | Measure::NoAmplification);
    !signal.target.is_empty() || (signal.stated.is_none() && is_measured)
}

fn targets(signals: &[Signal]) -> BTreeSet<&str> {
    signals
        .iter()
        .map(|signal| signal.target.as_str())
        .filter(|name| !name.is_empty())
        .collect()
}

fn listed(signals: &[Signal]) -> String {
    let names = targets(signals);
    if names.is_empty() {
        return "none by name".into();
    }
    some_of(names.into_iter().map(quoted), MOST_LISTED)
}

/// How a name may fit a row, from the surest way.
const WAYS_TO_FIT: [fn(&Signal, &str) -> bool; 5] = [
    |signal, name| signal.target == name,
    |signal, name| signal.target.eq_ignore_ascii_case(name),
    |signal, name| signal.dye.eq_ignore_ascii_case(name),
    |signal, name| mentions(&signal.dye, name),
    // Only a table with no column of targets takes its target from its title.
    |signal, name| signal.target == signal.dye && mentions(&signal.title, name),
];

/// Removes the signals of one target. `None` if there are none.
fn take(signals: &mut Vec<Signal>, name: &str, what: &str) -> Result<Option<Vec<Signal>>> {
    let mut ways = WAYS_TO_FIT.into_iter();
    let Some(fits) = ways.find(|fits| signals.iter().any(|signal| fits(signal, name))) else {
        return Ok(None);
    };
    let taken: Vec<Signal> = signals
        .extract_if(.., |signal| fits(signal, name))
        .collect();
    if targets(&taken).len() > 1 {
        bail!(
            "the {what} {} could be any of {}: name one in full",
            quoted(name),
            listed(&taken)
        );
    }
    Ok(Some(taken))
}

/// As whole words.
fn mentions(title: &str, name: &str) -> bool {
    let (title, name) = (title.to_lowercase(), name.to_lowercase());
    title.match_indices(&name).any(|(start, _)| {
        !title[..start].ends_with(char::is_alphanumeric)
            && !title[start + name.len()..].starts_with(char::is_alphanumeric)
    })
}
