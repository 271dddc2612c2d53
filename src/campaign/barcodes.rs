//! The lab's own barcodes for its pools. One is taken wherever a pool's id is.

use std::collections::HashSet;

use super::{Campaign, Event, Refusal};
use crate::evidence::Test;
use crate::inference::WantedPool;
use crate::model::{Barcode, LaidOutBy, PoolId, PoolName, Purpose, Sample};
use crate::planning::Conflict;

/// Typed beside a result, each of these stands for a control.
const CONTROLS: [&str; 3] = ["pc", "nc", "ntc"];

pub(super) fn is_a_controls_name(name: &str) -> bool {
    CONTROLS
        .iter()
        .any(|control| control.eq_ignore_ascii_case(name))
}

impl Campaign {
    /// Whether the lab labels pools itself, and so may run them among other work.
    pub(crate) fn has_barcodes(&self) -> bool {
        !self.barcodes.is_empty()
    }

    /// Whether the lab labels its pools and lays out its own runs.
    pub(crate) fn has_an_analyser(&self) -> bool {
        self.has_barcodes() && self.settings().laid_out_by == LaidOutBy::Lab
    }

    /// In such a lab, a pool goes by the barcode on its tube, and has no well.
    pub(crate) fn on_its_tube(&self, test: &Test) -> Option<String> {
        if !self.has_an_analyser() {
            return None;
        }
        match (&test.pool.barcode, test.members()) {
            (Some(barcode), _) => Some(barcode.to_string()),
            (None, &[sample]) => Some(self.population[sample].id.to_string()),
            (None, _) => Some(test.pool.id.to_string()),
        }
    }

    /// Of a tube that was run more than once, it is the latest run.
    pub(crate) fn pool_with_barcode(&self, text: &str) -> Option<PoolId> {
        self.barcodes.get(text).copied()
    }

    /// A sample's or a pool's.
    pub(crate) fn is_a_barcode(&self, text: &str) -> bool {
        self.population.find(text).is_some() || self.barcodes.contains_key(text)
    }

    /// A barcode as its pool's id, and else an id or a label, which may be another campaign's.
    pub(crate) fn pool_name(&self, text: &str) -> Result<PoolName, Refusal> {
        match self.pool_with_barcode(text) {
            Some(pool) => Ok(pool.into()),
            None if self.has_barcodes() => text
                .parse()
                .map_err(|_| Refusal::UnknownBarcode(text.to_owned())),
            None => Ok(text.parse()?),
        }
    }

    /// The pool that a barcode, an id or one of our labels stands for.
    pub(crate) fn pool_called(&self, text: &str) -> Result<PoolId, Refusal> {
        self.pool_named(self.pool_name(text)?)
    }

    pub(crate) fn give_barcode(&self, pool: PoolId, barcode: Barcode) -> Result<Event, Refusal> {
        if let Some(earlier) = &self.valid_test(pool)?.pool.barcode {
            return Err(Refusal::HasABarcode {
                pool,
                barcode: earlier.clone(),
            });
        }
        self.check_is_free(&barcode)?;
        Ok(Event::Labelled { pool, barcode })
    }

    pub(super) fn check_is_free(&self, barcode: &Barcode) -> Result<(), Refusal> {
        self.check_name(barcode.as_str(), &self.names_of_pools())
    }

    /// The pools of later samples need barcodes that are new, and their ids must be no pool's.
    pub(super) fn check_barcodes_of(&self, late: &[Sample]) -> Result<(), Refusal> {
        let taken = self.names_of_pools();
        for sample in late {
            if taken.contains(sample.id.as_str()) {
                return Err(Conflict::BarcodeIsASample(sample.id.as_str().into()).into());
            }
            if let Some(name) = sample
                .labs_pool()
                .filter(|_| self.protocol().pool_by.is_the_labs())
            {
                name.parse::<Barcode>()?;
                self.check_name(name, &taken)?;
            }
        }
        Ok(())
    }

    /// Those that pools have, and those that a sheet has given to pools that are not issued yet.
    fn names_of_pools(&self) -> HashSet<&str> {
        let mut names: HashSet<&str> = self.barcodes.keys().map(Barcode::as_str).collect();
        if self.protocol().pool_by.is_the_labs() {
            names.extend(
                self.population
                    .samples()
                    .iter()
                    .filter_map(Sample::labs_pool),
            );
        }
        names
    }

    /// The sheet's, for a pool that the lab has made. That tube keeps it when it is run again.
    pub(super) fn barcode_for(&self, wanted: &WantedPool) -> Option<Barcode> {
        let first = *wanted.members.first()?;
        if wanted.purpose == Purpose::Lab {
            return self.population[first].labs_pool()?.parse().ok();
        }
        if !self.has_barcodes() || !matches!(wanted.purpose, Purpose::Repeat | Purpose::Rerun) {
            return None;
        }
        let failed = self.tests_of(&(first..first + 1)).last()?;
        let is_the_same_tube = failed.members() == wanted.members
            || self.protocol().has_no_tube(&self.population[first]);
        failed.pool.barcode.clone().filter(|_| is_the_same_tube)
    }

    fn check_name(&self, name: &str, taken: &HashSet<&str>) -> Result<(), Refusal> {
        if taken.contains(name) {
            Err(Refusal::BarcodeTwice(name.to_owned()))
        } else if self.population.find(name).is_some() {
            Err(Conflict::BarcodeIsASample(name.to_owned()).into())
        } else if is_a_controls_name(name) {
            Err(Refusal::BarcodeOfAControl(name.to_owned()))
        } else {
            Ok(())
        }
    }
}
