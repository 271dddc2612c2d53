//! Remembers what a pure function returned, for simulations that meet the same sets again and again.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

/// Beyond this many entries results are no longer kept, which bounds the memory.
const MOST_ENTRIES: usize = 20_000;

pub(in crate::strategy) struct Memo<K, V> {
    entries: RwLock<HashMap<K, Arc<OnceLock<V>>>>,
}

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self {
            entries: RwLock::default(),
        }
    }
}

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    /// `compute` must not use the thread pool: other threads wait for it.
    pub(in crate::strategy) fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let cell = self.known(&key).unwrap_or_else(|| self.add(key));
        cell.get_or_init(compute).clone()
    }

    fn known(&self, key: &K) -> Option<Arc<OnceLock<V>>> {
        let entries = self.entries.read().unwrap_or_else(PoisonError::into_inner);
        entries.get(key).cloned()
    }

    fn add(&self, key: K) -> Arc<OnceLock<V>> {
        let mut entries = self.entries.write().unwrap_or_else(PoisonError::into_inner);
        if entries.len() < MOST_ENTRIES {
            entries.entry(key).or_default().clone()
        } else {
            Arc::default()
        }
    }
}
