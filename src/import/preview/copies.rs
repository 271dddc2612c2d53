//! An old export that was saved again has a new hash, but the very same Cts in the same wells.

use std::collections::BTreeSet;

use crate::evidence::{Evidence, Test};
use crate::import::instrument::Signal;
use crate::model::{Quantity, Slot};

/// Fewer different Cts could agree by chance, or be typed round numbers, and get only a warning.
const TELLING: usize = 3;

/// The error refuses the file. Otherwise there may be a warning.
pub(super) fn check(signals: &[Signal], evidence: &Evidence) -> Result<Option<String>, String> {
    let mut in_file = BTreeSet::new();
    for signal in signals {
        if signal.pool.is_some() {
            return Ok(None);
        }
        in_file.extend(signal.slot.zip(signal.ct().map(hundredths)));
    }
    let mut warning = None;
    let tests = evidence.tests();
    for plate in tests.chunk_by(|a, b| a.pool.place.plate == b.pool.place.plate) {
        let stored = stored_cts(plate);
        if plate.iter().any(Test::is_open) || stored.is_empty() || !stored.is_subset(&in_file) {
            continue;
        }
        let number = plate[0].pool.place.plate;
        let same = format!("its Ct values are those already imported for plate {number}");
        let different: BTreeSet<i64> = stored.iter().map(|&(_, ct)| ct).collect();
        if different.len() >= TELLING {
            return Err(format!("{same}: export the new run"));
        }
        warning = Some(format!("WARNING: {same}. Is this the new run's export?"));
    }
    Ok(warning)
}

fn stored_cts(plate: &[Test]) -> BTreeSet<(Slot, i64)> {
    let mut stored = BTreeSet::new();
    for test in plate {
        for &ct in &test.cts {
            stored.insert((test.pool.place.slot, hundredths(ct)));
        }
    }
    stored
}

fn hundredths(ct: Quantity) -> i64 {
    (ct.get() * 100.0).round() as i64
}
