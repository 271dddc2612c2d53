//! The test that each call rests on: its Ct, and who entered its result when.

use super::{Report, SampleRow};
use crate::campaign::Stamp;
use crate::evidence::Test;
use crate::inference::FlagKind;
use crate::model::{Basis, Call, Quantity, Target};

impl Report {
    /// The smallest test that reads as the call does, and of equals the latest. For a call that is
    /// neither positive nor negative, the latest that was run.
    fn deciding_test(&self, row: &SampleRow) -> Option<&Test> {
        let evidence = self.campaign.evidence().of(row.target?);
        let mut tests = row
            .pools
            .iter()
            .rev()
            .filter_map(|&pool| evidence.test(pool));
        let reading = match row.call {
            Call::Positive | Call::Suspected => true,
            Call::Negative => false,
            Call::Inconclusive => return tests.find(|test| test.outcome.is_some()),
            Call::Pending | Call::Untested | Call::Withdrawn => return None,
        };
        let agreeing = tests
            .clone()
            .filter(|test| test.reading() == Some(reading) && test.was_in_tube(row.index));
        let smallest = agreeing.min_by_key(|test| test.members().len());
        smallest.or_else(|| tests.find(|test| test.reading().is_some()))
    }

    /// The row's own, or all.
    pub(super) fn targets_of(&self, row: &SampleRow) -> impl Iterator<Item = Target> + use<> {
        let own = row.target;
        self.campaign
            .targets()
            .all()
            .filter(move |&target| own.is_none_or(|own| own == target))
    }

    /// The sizes of the pools behind its calls. A call from its own test has none.
    fn sizes_of_its_pools(&self, row: &SampleRow) -> impl Iterator<Item = usize> {
        let called = self
            .targets_of(row)
            .filter(|&target| !matches!(row.calls[target], Call::Pending | Call::Withdrawn));
        let tests =
            called.filter_map(|target| self.deciding_test(&self.sample_for(row.index, target)));
        tests
            .filter(|test| !test.is_own_test())
            .map(|test| test.contents().count())
    }

    pub(super) fn rests_on_a_pool(&self, row: &SampleRow) -> bool {
        self.sizes_of_its_pools(row).next().is_some()
    }

    pub(super) fn basis_in_words(&self, row: &SampleRow) -> String {
        let size = self
            .sizes_of_its_pools(row)
            .max()
            .map_or(String::new(), |size| format!(" of {size}"));
        match row.basis {
            Basis::OwnTest => "tested alone".into(),
            Basis::NegativePool => format!("negative in a pool{size}"),
            Basis::PositivePool => format!("in a positive pool{size}"),
            Basis::Inferred => "inferred from its pools".into(),
            Basis::Posterior => "likely, by its pools".into(),
            Basis::None => String::new(),
        }
    }

    /// A positive's own Ct, or else its smallest pool's.
    pub(super) fn ct_of(&self, row: &SampleRow) -> Option<Quantity> {
        let test = self.deciding_test(row).filter(|test| test.is_positive())?;
        Quantity::mean(&test.cts).filter(|_| row.call != Call::Negative)
    }

    /// Such as "Ct 24.5" or "pool Ct 28.1". Empty if there is none.
    pub(super) fn ct_in_words(&self, row: &SampleRow) -> String {
        let Some(ct) = self.ct_of(row) else {
            return String::new();
        };
        let is_own = self.deciding_test(row).is_some_and(Test::is_own_test);
        format!("{}Ct {:.1}", if is_own { "" } else { "pool " }, ct.get())
    }

    /// Each positive's id, with its targets, its Cts and how it was tested.
    pub(crate) fn positives_in_brief(&self) -> impl Iterator<Item = String> {
        self.carriers().map(|row| {
            let mut parts = vec![self.found_in(&row), self.basis_in_words(&row)];
            parts.retain(|part| !part.is_empty());
            format!("{}  {}", row.sample.id, parts.join(", "))
        })
    }

    /// Of the last result that the sample's calls needed.
    pub(crate) fn result_stamp(&self, row: &SampleRow) -> Option<&Stamp> {
        if row.call == Call::Pending {
            return None;
        }
        let places = self.campaign.targets().all().filter_map(|target| {
            let test = self.deciding_test(&self.sample_for(row.index, target))?;
            self.result_entries.get(&test.pool.id)
        });
        Some(&self.campaign.log()[*places.max()?].stamp)
    }

    /// The kinds of contradiction in the pools that a sample was in.
    pub(super) fn flags_of(&self, row: &SampleRow) -> Vec<FlagKind> {
        self.flags_by_sample
            .get(&row.index)
            .into_iter()
            .flatten()
            .copied()
            .collect()
    }
}
