//! What was signed stays. A finished batch is called by the rules that it finished with, and worded
//! by those settings, whatever the campaign takes up later and whatever it is linked to.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::linked::{Excerpt, LinkedBatches, Rules};
use super::{Campaign, Entry};
use crate::inference::{Findings, Flag};
use crate::model::{Call, PoolId};
use crate::settings::Settings;

/// What a batch keeps from the entry that finished it.
#[derive(Debug, Clone, Default)]
pub(super) struct Signed {
    /// These name its test. A correction does not change what it was tested for.
    wording: Option<Arc<Settings>>,
    /// Its group as that was then, without the pools. An entry about its own samples drops this.
    linked: Option<Arc<LinkedBatches>>,
}

impl Signed {
    pub(super) fn reopen(&mut self) {
        self.linked = None;
    }
}

impl Campaign {
    /// For an entry that has just been carried out.
    pub(super) fn sign_what_it_finishes(&mut self, entry: &Entry) {
        for finished in entry.closing.iter().flat_map(|closing| &closing.finished) {
            let Some(batch) = self.batches.get(finished.batch) else {
                continue;
            };
            let linked = &self.linked_batches[self.place_of_linked(batch.samples.start)];
            let signed = &mut self.batches[finished.batch].signed;
            signed
                .wording
                .get_or_insert_with(|| linked.rules.settings.clone());
            signed
                .linked
                .get_or_insert_with(|| Arc::new(linked.with_pools(Vec::new())));
        }
    }

    /// Those by which a sample is called and planned.
    pub(crate) fn rules_of(&self, sample: usize) -> &Rules {
        match &self.batches[self.batch_of(sample)].signed.linked {
            Some(linked) => &linked.rules,
            None => &self.linked_batches[self.place_of_linked(sample)].rules,
        }
    }

    /// The settings that word a sample's reports and released rows.
    pub(crate) fn wording_of(&self, sample: usize) -> &Settings {
        let signed = &self.batches[self.batch_of(sample)].signed;
        signed
            .wording
            .as_ref()
            .unwrap_or(&self.rules_of(sample).settings)
    }

    /// The lab may first give its name when it writes the reports of a finished batch.
    pub(crate) fn lab_of(&self, sample: usize) -> Option<&str> {
        let signed = self.wording_of(sample).lab.as_deref();
        signed.or(self.settings().lab.as_deref())
    }

    /// The group in which a batch finished, if its present one has other rules or more batches.
    pub(super) fn group_left_behind(&self, batch: usize) -> Option<LinkedBatches> {
        let then = self.batches[batch].signed.linked.as_deref()?;
        let now = &self.linked_batches[self.place_of_linked(self.batches[batch].samples.start)];
        let is_the_same = then.samples == now.samples
            && then.rules.settings.protocol == now.rules.settings.protocol;
        // A scan that is taken back shortens the group.
        if is_the_same || then.samples.end > now.samples.end {
            return None;
        }
        let mut pools = now.pools.clone();
        pools.retain(|pool| {
            let mut members = self.evidence.tests()[pool.index()].members().iter();
            members.all(|member| then.samples.contains(member))
        });
        Some(then.with_pools(pools))
    }

    /// Each batch among these samples whose group has changed since it finished, with its own case.
    pub(crate) fn excerpts_left_behind(
        &self,
        samples: &Range<usize>,
    ) -> impl Iterator<Item = (Range<usize>, Excerpt<'_>)> + use<'_> {
        let batches = self.batch_of(samples.start)..=self.batch_of(samples.end.saturating_sub(1));
        batches.filter_map(|batch| {
            let excerpt = self.excerpt(Cow::Owned(self.group_left_behind(batch)?));
            Some((self.batches[batch].samples.clone(), excerpt))
        })
    }

    /// Puts the calls and flags of a group's finished batches back into its `findings`.
    pub(super) fn keep_signed_calls(&self, linked: &LinkedBatches, findings: &mut Findings) {
        for (samples, excerpt) in self.excerpts_left_behind(&linked.samples) {
            let signed = excerpt.case().findings();
            let first = excerpt.first_sample();
            let own = samples.start - first..samples.end - first;
            // A correction in a batch that shares its pools has put it in doubt, so it is planned anew.
            if signed.count(Call::Pending, own.clone()) > 0 {
                continue;
            }
            findings.take_calls_from(&signed, own, samples.start - linked.samples.start);
            let is_its_pool =
                |pool: PoolId| self.evidence.tests()[pool.index()].has_members_among(&samples);
            findings
                .flags
                .retain(|flag| !is_its_pool(linked.pools[flag.pool.index()]));
            for flag in signed.flags {
                let pool = excerpt.pool_in_the_campaign(flag.pool);
                if let Some(place) = linked
                    .pools
                    .binary_search(&pool)
                    .ok()
                    .filter(|_| is_its_pool(pool))
                {
                    findings.flags.push(Flag {
                        pool: PoolId::at(place),
                        ..flag
                    });
                }
            }
        }
    }
}
