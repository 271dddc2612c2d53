//! A plate's results count only if its controls behaved.

use anyhow::{Result, bail};

use super::judge::Judge;
use super::matching::Matched;
use super::{ControlFailed, Format, Role, Signal};
use crate::campaign::Campaign;
use crate::model::Outcome;
use crate::model::text::some_of;

/// Checks the wells that the campaign names as controls, and free wells that the file marks as such.
/// Returns warnings.
pub(super) fn check(
    matched: &Matched,
    campaign: &Campaign,
    judge: &Judge,
    format: Format,
) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    for &plate in &matched.plates {
        let layout = campaign.layout_of(plate);
        let here = || {
            matched
                .strays
                .iter()
                .map(|stray| stray.0)
                .filter(|signal| signal.plate.is_none_or(|own| own == plate))
        };
        let kinds = [
            (
                Outcome::Positive,
                &layout.positive_controls,
                Role::PositiveControl,
            ),
            (
                Outcome::Negative,
                &layout.negative_controls,
                Role::NegativeControl,
            ),
        ];
        for (expected, wells, role) in kinds {
            let is_control = |signal: &&Signal| {
                signal.role == role || signal.slot.is_some_and(|slot| wells.contains(&slot))
            };
            let read: Vec<(&Signal, Outcome)> = here()
                .filter(is_control)
                .filter_map(|signal| Some((signal, judge.target_outcome(signal).ok()?)))
                .collect();
            if let Some((signal, outcome)) = read.iter().find(|each| each.1 != expected) {
                let well = signal
                    .slot
                    .map_or(format!("row {}", signal.row), |slot| slot.to_string());
                let ct = signal
                    .ct()
                    .map_or(String::new(), |ct| format!(" (Ct {:.2})", ct.get()));
                bail!(ControlFailed {
                    plate,
                    what: format!("the {expected} control in {well} is {outcome}{ct}")
                });
            }
            // A file without the plate's wells can show a control only by its marking.
            let shown = |well| {
                read.iter().any(|each| {
                    each.0
                        .slot
                        .is_none_or(|slot| slot == well || !layout.format.holds(slot))
                })
            };
            let missing = some_of(wells.iter().filter(|&&well| !shown(well)), 4);
            let what = format!(
                "the {expected} control in {missing} of plate {plate} has no reading in the file"
            );
            match format {
                _ if missing.is_empty() => {}
                Format::Plain => warnings.push(format!("{what}; check it yourself")),
                _ => bail!("{what}: export every well, with the controls"),
            }
        }
    }
    Ok(warnings)
}
