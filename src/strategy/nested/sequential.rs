//! The optimal ordered nested procedure, one test at a time.
//!
//! The samples stand in a line. A run at its head is tested; if it is positive, a search tree finds
//! the run's first positive, and all behind it rejoin the line. A [`SearchTable`] holds the best
//! runs and trees. For example, 25 samples at 2% take 3.73 tests if positives need no confirming.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::search_table::SearchTable;
use crate::strategy::kit::line::riskiest_first;
use crate::strategy::kit::{Context, Expectation, Poolable, Pooler, Pools};

pub(super) struct Sequential {
    riskiest_first: bool,
    /// By a line's last sample. A table serves every tail of its line, with the same figures.
    tables: Mutex<HashMap<usize, Arc<SearchTable>>>,
}

impl Pooler for Sequential {
    fn pools(&self, poolable: &Poolable, context: &Context) -> Pools {
        let positive_set = poolable
            .positive_sets
            .first()
            .map_or(&[][..], Vec::as_slice);
        let mut line = self.ordered(positive_set, context);
        line.extend(self.ordered(&poolable.free, context));
        let table = self.table(&line, context);
        let size = table.next_test(line.len(), positive_set.len());
        vec![line[..size].to_vec()]
    }

    fn expectation(&self, poolable: &Poolable, context: &Context) -> Option<Expectation> {
        let line = self.ordered(&poolable.free, context);
        Some(self.table(&line, context).expectation(line.len(), context))
    }

    fn is_one_at_a_time(&self) -> bool {
        true
    }
}

impl Sequential {
    pub(super) fn new(riskiest_first: bool) -> Self {
        Self {
            riskiest_first,
            tables: Mutex::default(),
        }
    }

    fn ordered(&self, samples: &[usize], context: &Context) -> Vec<usize> {
        if self.riskiest_first {
            riskiest_first(samples, context.priors())
        } else {
            samples.to_vec()
        }
    }

    fn tables(&self) -> MutexGuard<'_, HashMap<usize, Arc<SearchTable>>> {
        self.tables.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn table(&self, line: &[usize], context: &Context) -> Arc<SearchTable> {
        let last = line.last().copied().unwrap_or_default();
        let known = self.tables().get(&last).cloned();
        if let Some(table) = &known
            && table.line().ends_with(line)
        {
            return table.clone();
        }
        let table = Arc::new(SearchTable::new(line, context));
        if known.is_none_or(|known| known.line().len() < line.len()) {
            self.tables().insert(last, table.clone());
        }
        table
    }
}
