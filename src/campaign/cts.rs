//! A pool's Cts, as its results and corrections leave them.

use super::{Campaign, Event};
use crate::model::{Ct, Outcome, Outcomes, PoolId, Quantity, WellResult};

/// A Ct may be typed with fewer digits than it was imported with.
const ROUNDING: f64 = 0.051;

impl Campaign {
    /// The pool's result, or the latest correction that gave Cts.
    fn last_word_on_cts(&self, pool: PoolId) -> Option<WellResult> {
        for entry in self.live_entries().rev() {
            match &entry.event {
                Event::Recorded(results) => {
                    if let Some(reading) =
                        results.readings.iter().find(|reading| reading.pool == pool)
                    {
                        return Some(WellResult {
                            outcomes: reading.outcomes,
                            cts: reading.cts.clone(),
                        });
                    }
                }
                Event::Corrected {
                    pool: corrected,
                    now,
                    cts,
                    ..
                } if *corrected == pool && !cts.is_empty() => {
                    return Some(WellResult {
                        outcomes: *now,
                        cts: cts.clone(),
                    });
                }
                _ => {}
            }
        }
        None
    }

    /// To correct a pool to negative or invalid is to say that its Cts were not its own.
    pub(super) fn cts_if(&self, pool: PoolId, outcomes: Outcomes) -> Vec<Ct> {
        let Some(mut answer) = self.last_word_on_cts(pool) else {
            return Vec::new();
        };
        answer.cts.retain(|ct| {
            let outcome = outcomes[ct.target];
            let disowns_it = matches!(outcome, Outcome::Negative | Outcome::Invalid);
            outcome == answer.outcomes[ct.target] || !disowns_it
        });
        answer.cts
    }

    /// Whether any of these says something that is not on record for the pool.
    pub(crate) fn changes_a_ct(&self, pool: PoolId, cts: &[Ct]) -> bool {
        cts.iter().any(|ct| {
            let on_record = self
                .evidence
                .of(ct.target)
                .test(pool)
                .map_or(&[][..], |test| &test.cts);
            let mut known = on_record.iter().copied().chain(Quantity::mean(on_record));
            !known.any(|cycle| (cycle.get() - ct.cycle.get()).abs() < ROUNDING)
        })
    }
}
