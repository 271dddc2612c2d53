//! How pooling has done in a folder's campaigns of the last days.

use chrono::{DateTime, TimeDelta, Utc};
use serde::Serialize;

use super::index::IndexedFile;
use super::past::newest_copies;
use super::summary::BatchSummary;
use crate::model::text::{count, percent};

/// Regulators have asked pooling labs to watch their positivity over 7 to 10 days.
const DAYS: i64 = 10;
/// With less than this share of the tests saved, the extra pipetting and waiting buy too little.
const LEAST_SHARE_SAVED: f64 = 0.1;
/// Fewer samples may just have had a bad day.
const FEWEST_TO_JUDGE: usize = 40;

/// Of finished batches.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Recent {
    days: i64,
    campaigns: usize,
    /// Those called positive or negative.
    samples: usize,
    positives: usize,
    tests: usize,
    tests_saved: i64,
    pub(crate) warning: Option<String>,
}

impl Recent {
    pub(super) fn among(files: &[IndexedFile], now: DateTime<Utc>) -> Option<Self> {
        let mut recent = Self {
            days: DAYS,
            ..Self::default()
        };
        let mut has_pooled = false;
        let mut tests = 0.0;
        for (_, summary) in newest_copies(files) {
            let is_recent = |batch: &&BatchSummary| now - batch.arrived_at <= TimeDelta::days(DAYS);
            let batches: Vec<_> = summary.batches_that_count().filter(is_recent).collect();
            recent.campaigns += usize::from(!batches.is_empty());
            for batch in batches {
                recent.samples += batch.answered;
                recent.positives += batch.positives;
                tests += batch.tests;
                has_pooled |= batch.has_pooled;
            }
        }
        recent.tests = tests.round() as usize;
        recent.tests_saved = recent.samples as i64 - recent.tests as i64;
        let saves_too_little =
            (recent.tests_saved as f64) < LEAST_SHARE_SAVED * recent.samples as f64;
        if has_pooled && saves_too_little && recent.samples >= FEWEST_TO_JUDGE {
            recent.warning = Some(
                "Pooling has stopped paying. Use the learnt rates, or test each tube alone.".into(),
            );
        }
        Some(recent).filter(|recent| recent.samples > 0)
    }
}

impl std::fmt::Display for Recent {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let positivity = percent(self.positives as f64 / self.samples as f64);
        write!(
            f,
            "Last {DAYS} days: {}, {positivity} positive, ",
            count(self.samples, "sample")
        )?;
        let tests = count(self.tests_saved.unsigned_abs() as usize, "test");
        if self.tests_saved < 0 {
            write!(f, "{tests} more than without pools.")
        } else {
            write!(f, "{tests} saved.")
        }
    }
}
