//! Pools that are lines of the racks.

use std::collections::{BTreeMap, HashMap};

use super::cut_evenly;
use crate::model::{PoolBy, Population, Slot};
use crate::strategy::kit::{Context, Pools, alone};

/// An array takes two, and one is kept for an own test.
const ALIQUOTS_FOR_AN_ARRAY: usize = 3;

/// Where a tube stands. Racks are numbered as they first appear in the sheet.
#[derive(Clone, Copy)]
struct Tube {
    sample: usize,
    rack: usize,
    row: usize,
    column: usize,
}

/// In the order in which a pipette would make them: line by line, and then whoever goes alone.
pub(super) fn pools(samples: &[usize], pool_by: PoolBy, context: &Context) -> Pools {
    let (poolable, mut left_out): (Vec<usize>, Vec<usize>) = samples.iter().partition(|&&sample| {
        let has_the_aliquots =
            pool_by != PoolBy::Array || context.case.aliquots_left(sample) >= ALIQUOTS_FOR_AN_ARRAY;
        context.priors()[sample] <= PoolBy::TOO_RISKY && has_the_aliquots
    });
    let tubes = tubes(poolable, context.case.population);
    let cap = context.cap();
    let rows = || lines(&tubes, cap, |tube| ([tube.rack, tube.row, 0], tube.column));
    let columns = || lines(&tubes, cap, |tube| ([tube.rack, tube.column, 0], tube.row));
    let mut pools = match pool_by {
        PoolBy::Column | PoolBy::Risk | PoolBy::Sheet | PoolBy::Scan => columns(),
        PoolBy::Row => rows(),
        PoolBy::Array => [rows(), columns()].concat(),
        PoolBy::Stack => stacks(&tubes, cap),
    };
    // A tube that has a line to itself gets its own test there, and needs no other.
    for pool in pools.extract_if(.., |pool| pool.len() == 1) {
        left_out.push(pool[0]);
    }
    left_out.sort_unstable();
    left_out.dedup();
    for pool in &mut pools {
        pool.retain(|member| left_out.binary_search(member).is_err());
    }
    pools.retain(|pool| !pool.is_empty());
    pools.extend(alone(&left_out));
    pools
}

fn tubes(mut samples: Vec<usize>, population: &Population) -> Vec<Tube> {
    samples.sort_unstable();
    let mut racks: HashMap<Option<&str>, usize> = HashMap::new();
    let mut tubes = Vec::new();
    for sample in samples {
        let unused = racks.len();
        let rack = *racks
            .entry(population[sample].rack.as_deref())
            .or_insert(unused);
        let (row, column) = match population[sample].position {
            Some(Slot::Well(well)) => (well.row(), well.column()),
            // In a column of their own, beyond every rack's.
            Some(Slot::Tube(number)) => (number.get() as usize, usize::MAX),
            None => continue,
        };
        tubes.push(Tube {
            sample,
            rack,
            row,
            column,
        });
    }
    tubes
}

/// `place` gives a tube's line, and how far along that it stands.
fn lines(tubes: &[Tube], cap: usize, place: impl Fn(Tube) -> ([usize; 3], usize)) -> Pools {
    let mut lines: BTreeMap<[usize; 3], Vec<(usize, usize)>> = BTreeMap::new();
    for &tube in tubes {
        let (line, along) = place(tube);
        lines.entry(line).or_default().push((along, tube.sample));
    }
    let mut pools = Pools::new();
    for mut line in lines.into_values() {
        line.sort_unstable();
        let samples: Vec<usize> = line.into_iter().map(|(_, sample)| sample).collect();
        pools.extend(cut_evenly(&samples, cap));
    }
    pools
}

/// The racks themselves are cut evenly, so that each is stacked with the same others at every position.
fn stacks(tubes: &[Tube], cap: usize) -> Pools {
    let racks = tubes.iter().map(|tube| tube.rack + 1).max().unwrap_or(0);
    let stacks = racks.div_ceil(cap);
    lines(tubes, cap, |tube| {
        (
            [tube.rack * stacks / racks, tube.column, tube.row],
            tube.rack,
        )
    })
}
