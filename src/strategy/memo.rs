//! Remembers what a pure function returned, for simulations that meet the same sets again and again.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

/// Beyond this many entries results are no longer kept, which bounds the memory.
const MOST_ENTRIES: usize = 20_000;

pub(super) struct Memo<K, V>(RwLock<HashMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(RwLock::default())
    }
}

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    /// `compute` must not use the thread pool: other threads wait for it.
    pub(super) fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let known = self
            .0
            .read()
            .unwrap_or_else(PoisonError::into_inner)
            .get(&key)
            .cloned();
        let cell = known.unwrap_or_else(|| {
            let mut entries = self.0.write().unwrap_or_else(PoisonError::into_inner);
            if entries.len() < MOST_ENTRIES {
                entries.entry(key).or_default().clone()
            } else {
                Arc::default()
            }
        });
        cell.get_or_init(compute).clone()
    }
}
