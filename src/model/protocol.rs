//! The lab's rules for testing: all of the settings that calls and plans depend on.

use super::{
    Assay, Limit, Limits, PoolBy, Population, Probability, Sample, SampleId, Target, Targets,
};

words! {
    pub(crate) enum Decoder {
        Elimination = "elimination",
        Likeliest = "likeliest",
    }
}

words! {
    pub(crate) enum OnInvalid {
        Repeat = "repeat",
        Individual = "individual",
    }
}

words! {
    pub(crate) enum OnDiscordant {
        Retest = "retest",
        Accept = "accept",
    }
}

/// The fields are the campaign file's keys of the same names.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Protocol {
    pub(crate) limits: Limits,
    pub(crate) targets: Targets,
    /// With several targets, it is [`Assay::of_any_target`], and no call rests on it.
    pub(crate) assay: Assay,
    /// Empty if there is only one target.
    pub(crate) target_assays: Vec<Assay>,
    pub(crate) keep_apart_by: Option<String>,
    pub(crate) keep_together_by: Option<String>,
    /// Each sample is then a pool already, and this tag says of how many specimens.
    pub(crate) size_column: Option<String>,
    pub(crate) pool_by: PoolBy,
    pub(crate) pooled_at_collection: bool,
    pub(crate) neighbour_likeness: Probability,
    pub(crate) use_ct: bool,
    pub(crate) error_bound: Probability,
    pub(crate) gamma: Probability,
    pub(crate) delta: f64,
    pub(crate) tests: Option<usize>,
    pub(crate) decoder: Decoder,
    pub(crate) pre_partition: bool,
    pub(crate) skip_improbable: bool,
    pub(crate) on_invalid: OnInvalid,
    pub(crate) on_discordant: OnDiscordant,
    pub(crate) min_sensitivity: Option<Probability>,
    pub(crate) run_cost: f64,
    /// The strategy is `auto`. This is no key.
    pub(crate) is_left_to_auto: bool,
    /// One round of overlapping pools is decoded, with no round after it. This is no key: it
    /// follows from the strategy and the limits.
    pub(crate) is_one_round_design: bool,
}

/// Why some samples may not share a tube.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum ForbiddenPool {
    #[error("a pool of {size} is above max_pool_size {most}")]
    TooLarge { size: usize, most: Limit },
    #[error("{0} is marked test_alone")]
    TestAlone(SampleId),
    #[error("{0} was pooled at collection, so only a new specimen can be tested, and alone")]
    NoTube(SampleId),
    #[error(
        "max_rounds and max_aliquots leave no room to test its samples alone if it is positive"
    )]
    NoRoomForOwnTests,
    #[error("{one} and {other} differ in {tag}, which keep_apart_by forbids")]
    KeptApart {
        one: SampleId,
        other: SampleId,
        tag: String,
    },
}

impl Protocol {
    /// What regulators have asked of pools, against own tests.
    pub(crate) const SHARE_OF_OWN_TESTS: f64 = 0.85;

    pub(crate) fn assay_of(&self, target: Target) -> &Assay {
        self.target_assays
            .get(target.index())
            .unwrap_or(&self.assay)
    }

    /// Whether the lab says who shares a pool in the first round.
    pub(crate) fn lays_out_the_first_round(&self) -> bool {
        self.keep_together_by.is_some() || self.pool_by != PoolBy::Risk
    }

    /// Whether it came in a pool, and so has no tube of its own to go back to.
    pub(crate) fn has_no_tube(&self, sample: &Sample) -> bool {
        self.pooled_at_collection && sample.labs_pool().is_some()
    }

    /// Whether Cts could tell which sample a pool's signal came from, in time for another round of pools.
    pub(crate) fn has_room_for_cts(&self) -> bool {
        let first_pools_overlap = self.pool_by == PoolBy::Array || !self.lays_out_the_first_round();
        first_pools_overlap
            && self.limits.pools_per_sample.get() > 1
            && self.limits.rounds_for_a_sample() > 2
    }

    /// Whether the only uncleared member of a positive pool still needs a test of its own.
    pub(crate) fn confirms_positives(&self) -> bool {
        self.limits.confirm_positives || !self.assay.is_perfect()
    }

    /// The share of positives that a plan must find: `min_sensitivity`, or its default under dilution.
    pub(crate) fn least_sensitivity(&self) -> Option<f64> {
        if let Some(stated) = self.min_sensitivity {
            return Some(stated.get());
        }
        let own_test = self.assay.sensitivity.get();
        let is_diluted =
            self.assay.dilutes() || (self.is_left_to_auto && self.loses_weak_positives());
        is_diluted.then(|| own_test * own_test.min(Self::SHARE_OF_OWN_TESTS))
    }

    /// Whether forecasts let weak positives fall past a cut-off.
    pub(crate) fn loses_weak_positives(&self) -> bool {
        let mut targets = self.targets.all();
        targets.any(|target| self.assay_of(target).losing_cutoff().is_some())
    }

    /// Whether a forecast can find fewer than all positives.
    pub(crate) fn may_miss_positives(&self) -> bool {
        self.assay.can_miss() || self.loses_weak_positives()
    }

    /// Whether every result of a forecast is right.
    pub(crate) fn forecasts_no_error(&self) -> bool {
        self.assay.is_perfect() && !self.loses_weak_positives()
    }

    /// Whether a likely sample's own test is best run twice at once, since no retest would follow.
    pub(crate) fn allows_twin_tests(&self) -> bool {
        self.on_discordant == OnDiscordant::Accept
            && self.limits.pools_per_sample.get() > 1
            && !self.is_one_round_design
    }

    pub(crate) fn check_pool(
        &self,
        population: &Population,
        members: &[usize],
    ) -> Result<(), ForbiddenPool> {
        let size = members.len();
        let most = self.limits.pool_size;
        if size > most.get() {
            return Err(ForbiddenPool::TooLarge { size, most });
        }
        for &member in members {
            if size > 1 && population[member].test_alone {
                return Err(ForbiddenPool::TestAlone(population[member].id.clone()));
            }
        }
        let Some(tag) = &self.keep_apart_by else {
            return Ok(());
        };
        for neighbours in members.windows(2) {
            let one = &population[neighbours[0]];
            let other = &population[neighbours[1]];
            if one.tag(tag) != other.tag(tag) {
                return Err(ForbiddenPool::KeptApart {
                    one: one.id.clone(),
                    other: other.id.clone(),
                    tag: tag.clone(),
                });
            }
        }
        Ok(())
    }
}
