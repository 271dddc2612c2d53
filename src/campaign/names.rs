//! What a name points at, whether it was typed, scanned or read in an export. Nothing is guessed: a name
//! that could be of two open tests is ambiguous.

use super::{Campaign, Refusal};
use crate::evidence::{Test, TestState};
use crate::model::text::quoted;
use crate::model::{BadValue, Name, PoolId, PoolName};

/// All that a name may stand for. A lab may call a specimen `P003`, so it can have both meanings.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Meanings {
    /// The latest with that id, unless a batch was named.
    pub(crate) specimen: Option<usize>,
    names_its_batch: bool,
    /// The latest test of the tube that the lab has given this name.
    pub(crate) tube: Option<PoolId>,
    /// By its id or its label, which may be another campaign's.
    pub(crate) pool: Option<PoolName>,
}

/// The test that a result under a specimen's id would answer.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum OwnTest {
    /// It is open, or else it is the specimen's last.
    This(PoolId),
    None,
    /// The open tests that the name could be of.
    Ambiguous(Vec<PoolId>),
}

impl Campaign {
    /// The one place where a name is looked up.
    pub(crate) fn look_up(&self, text: &str) -> Meanings {
        let tube_named = |name: &Name| self.tubes.get(&*name.code).filter(|_| name.batch.is_none());
        let name = Name::resolve(text, |name| {
            tube_named(name).is_some() || self.specimen_named(name).is_some()
        });
        Meanings {
            specimen: name.as_ref().and_then(|name| self.specimen_named(name)),
            names_its_batch: name.as_ref().is_some_and(|name| name.batch.is_some()),
            tube: name
                .as_ref()
                .and_then(tube_named)
                .map(|tube| tube.latest_test),
            pool: text.parse().ok(),
        }
    }

    fn specimen_named(&self, name: &Name) -> Option<usize> {
        let mut specimens = self.population.specimens(&name.code);
        match name.batch {
            // Up to format 5 a batch could have an id twice, and the bare id names the later one.
            Some(batch) => specimens
                .filter(|&each| self.batches[self.batch_of(each)].name == batch)
                .last(),
            None => specimens.next(),
        }
    }

    /// The specimens whose tubes bear this name, the latest first.
    pub(crate) fn bearers(&self, meanings: Meanings) -> Vec<usize> {
        match meanings.specimen {
            Some(specimen) if !meanings.names_its_batch => self
                .population
                .specimens(self.id_of(specimen).as_str())
                .collect(),
            named => Vec::from_iter(named),
        }
    }

    /// An earlier specimen's tube bears the same id as the latest, so its test is never answered by that alone.
    pub(crate) fn own_test(&self, meanings: Meanings) -> OwnTest {
        let Some(specimen) = meanings.specimen else {
            return OwnTest::None;
        };
        let mut open = Vec::new();
        for bearer in self.bearers(meanings) {
            if self.evidence.tally(bearer).open > 0 {
                open.extend(self.own_tests_of(bearer).filter(|test| test.is_open()));
            }
        }
        match open[..] {
            [] => self
                .own_tests_of(specimen)
                .last()
                .map_or(OwnTest::None, |test| OwnTest::This(test.pool.id)),
            [only] if only.members() == [specimen] => OwnTest::This(only.pool.id),
            _ => OwnTest::Ambiguous(open.iter().map(|test| test.pool.id).collect()),
        }
    }

    pub(crate) fn own_tests_of(&self, sample: usize) -> impl Iterator<Item = &Test> {
        self.tests_of(&(sample..sample + 1))
            .filter(|test| test.is_own_test())
    }

    /// A specimen's or a tube's.
    pub(crate) fn is_a_barcode(&self, text: &str) -> bool {
        let meanings = self.look_up(text);
        meanings.specimen.is_some() || (meanings.tube.is_some() && meanings.pool.is_none())
    }

    /// For a command about one specimen. A bare id stands for the latest, and `ID@BATCH` for that of one batch.
    pub(crate) fn sample_named(&self, name: &str) -> Result<usize, BadValue> {
        let specimen = self.look_up(name).specimen;
        specimen.ok_or_else(|| BadValue::UnknownSample(name.to_owned()))
    }

    /// A tube's name as its latest test, and else an id or a label, which may be another campaign's.
    pub(crate) fn pool_name(&self, text: &str) -> Result<PoolName, Refusal> {
        let Meanings { tube, pool, .. } = self.look_up(text);
        let stands = |name: &PoolName| {
            self.evidence
                .test(name.id)
                .is_some_and(|test| test.state == TestState::Valid)
        };
        // A tube may have the id of its first test for a name. That test keeps the id for as long as it counts.
        match pool.filter(stands).or(tube.map(PoolName::from)).or(pool) {
            Some(name) => Ok(name),
            None if self.has_barcodes() => Err(Refusal::UnknownBarcode(text.to_owned())),
            None => Ok(text.parse()?),
        }
    }

    /// As [`Self::pool_name`], but a specimen's id stands for its own test, if just one has a result.
    pub(crate) fn answered_test_named(&self, text: &str) -> Result<PoolName, Refusal> {
        let meanings = self.look_up(text);
        if meanings.specimen.is_none() || meanings.pool.is_some() {
            return self.pool_name(text);
        }
        let own = self.own_tests_of(self.sample_named(text)?);
        let answered = own.filter(|test| test.state == TestState::Valid && test.outcome.is_some());
        let tests: Vec<PoolId> = answered.map(|test| test.pool.id).collect();
        match tests[..] {
            [only] => Ok(only.into()),
            [] => Err(Refusal::Because(format!(
                "{} has no result of its own: name its pool",
                quoted(text)
            ))),
            _ => Err(Refusal::Ambiguous {
                name: text.into(),
                tests,
            }),
        }
    }

    /// The pool that a barcode, an id or one of our labels stands for.
    pub(crate) fn pool_called(&self, text: &str) -> Result<PoolId, Refusal> {
        self.pool_named(self.pool_name(text)?)
    }

    /// The id in a name, unless it is another campaign's label.
    pub(crate) fn pool_named(&self, name: PoolName) -> Result<PoolId, Refusal> {
        if name.code.is_some_and(|code| code != self.code) {
            return Err(Refusal::ForeignLabel {
                label: name,
                ours: self.code,
            });
        }
        Ok(name.id)
    }
}
