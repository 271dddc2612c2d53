//! The pools as they stand after the steps so far.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(super) enum Step {
    PoolTube {
        barcode: String,
    },
    /// Its level is kept, so that a later change of rates moves no specimen that has been pipetted.
    Specimen {
        id: String,
        group: Option<String>,
        level: Level,
    },
    /// A pool, by its place, is closed before it is full.
    Close {
        pool: usize,
    },
}

/// Specimens of one level share a pool.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Level {
    /// It is 1 for a specimen that is tested alone.
    pub(super) size: usize,
    /// The value of the `keep_apart_by` tag.
    pub(super) owner: Option<String>,
}

pub(crate) struct Specimen<'a> {
    pub(crate) id: &'a str,
    pub(super) group: Option<&'a str>,
}

pub(crate) struct LabsPool<'a> {
    pub(super) barcode: Option<&'a str>,
    pub(crate) specimens: Vec<Specimen<'a>>,
    level: &'a Level,
    /// Where it stands while it is filled. Each level has its own place, counted from 0.
    pub(crate) stand: usize,
    pub(crate) is_open: bool,
}

impl LabsPool<'_> {
    pub(crate) fn size(&self) -> usize {
        self.level.size
    }
}

#[derive(Default)]
pub(crate) struct ScanState<'a> {
    pub(crate) pools: Vec<LabsPool<'a>>,
    /// The places of those that got a specimen, the latest last.
    filled: Vec<usize>,
    /// A pool tube that has been scanned, and is still empty.
    pub(crate) spare: Option<&'a str>,
    pub(super) stands: usize,
    /// The last step filled or closed a pool.
    has_just_closed: bool,
}

impl<'a> ScanState<'a> {
    pub(super) fn after(steps: &'a [Step], has_barcodes: bool) -> Self {
        let mut state = Self::default();
        for step in steps {
            match step {
                Step::PoolTube { barcode } => state.spare = Some(barcode),
                Step::Specimen { id, group, level } => {
                    state.add(
                        Specimen {
                            id,
                            group: group.as_deref(),
                        },
                        level,
                        has_barcodes,
                    );
                }
                &Step::Close { pool } => {
                    if let Some(pool) = state.pools.get_mut(pool) {
                        pool.is_open = false;
                        state.has_just_closed = true;
                    }
                }
            }
        }
        state
    }

    fn add(&mut self, specimen: Specimen<'a>, level: &'a Level, has_barcodes: bool) {
        let place = self.open_pool_of(level).unwrap_or(self.pools.len());
        if place == self.pools.len() {
            let is_a_pool = level.size > 1;
            let earlier = self.pools.iter().rfind(|pool| pool.level == level);
            let stand = earlier.map_or(self.stands, |pool| pool.stand);
            self.stands += usize::from(is_a_pool && earlier.is_none());
            self.pools.push(LabsPool {
                barcode: self.spare.take_if(|_| has_barcodes && is_a_pool),
                specimens: Vec::new(),
                level,
                stand,
                is_open: true,
            });
        }
        let pool = &mut self.pools[place];
        pool.specimens.push(specimen);
        pool.is_open = pool.specimens.len() < level.size;
        if level.size > 1 {
            self.has_just_closed = !pool.is_open;
        }
        self.filled.push(place);
    }

    fn open_pool_of(&self, level: &Level) -> Option<usize> {
        self.pools
            .iter()
            .rposition(|pool| pool.is_open && pool.level == level)
    }

    pub(super) fn has_room_for(&self, level: &Level) -> bool {
        level.size == 1 || self.spare.is_some() || self.open_pool_of(level).is_some()
    }

    pub(super) fn is_between_pools(&self) -> bool {
        self.spare.is_none() && (self.has_just_closed || self.last_open_pool().is_none())
    }

    /// The place of the pool that the latest specimen went into.
    pub(crate) fn last_filled(&self) -> Option<usize> {
        self.filled.last().copied()
    }

    pub(super) fn last_open_pool(&self) -> Option<usize> {
        self.filled
            .iter()
            .rev()
            .copied()
            .find(|&place| self.pools[place].is_open)
    }

    pub(crate) fn specimen_count(&self) -> usize {
        self.filled.len()
    }
}
