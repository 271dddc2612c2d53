//! The next round: the tests that the lab's rules demand, and the method's pools for the rest.

use std::sync::OnceLock;

use super::partition::Partitioner;
use super::pool_map::pools_due;
use crate::evidence::Evidence;
use crate::inference::{Case, Findings, Interpretation, WantedPool};
use crate::model::{Assay, PoolBy, Population, Probability, Protocol, Purpose};
use crate::strategy::{Context, Expectation, LaidOut, Method, Pooler, Pools, alone};

/// However low the threshold, a twin test must find this many positives.
const LEAST_TWIN_GAIN: f64 = 0.005;

/// Serves one population under one protocol.
pub(crate) struct Planner {
    method: Method,
    pooler: Box<dyn Pooler>,
    partitioner: Partitioner,
    /// Every trial of a simulation starts with the same one, unless the seed has a say.
    first_round: OnceLock<Pools>,
    /// Every trial also starts with the same findings.
    before_any_test: OnceLock<Findings>,
}

impl Planner {
    pub(crate) fn new(population: &Population, protocol: &Protocol, method: Method) -> Self {
        let mut pooler = (method.strategy.pooler)(method);
        if protocol.lays_out_the_first_round() && method.strategy.ever_pools() {
            pooler = Box::new(LaidOut { later: pooler });
        }
        Self::with_pooler(population, protocol, method, pooler)
    }

    pub(super) fn with_pooler(
        population: &Population,
        protocol: &Protocol,
        method: Method,
        pooler: Box<dyn Pooler>,
    ) -> Self {
        Self {
            method,
            pooler,
            partitioner: Partitioner::new(population, protocol),
            first_round: OnceLock::new(),
            before_any_test: OnceLock::new(),
        }
    }

    pub(crate) fn method(&self) -> Method {
        self.method
    }

    pub(super) fn is_one_at_a_time(&self) -> bool {
        self.pooler.is_one_at_a_time()
    }

    pub(super) fn findings_before_any_test(&self, untouched: Case) -> &Findings {
        self.before_any_test.get_or_init(|| untouched.findings())
    }

    /// Whoever is in an open pool waits for it. With none open, it is empty only if nobody is pending.
    pub(crate) fn next_round(&self, case: Case, findings: &Findings, seed: u64) -> Vec<WantedPool> {
        let context = Context::new(case, findings, self.method.cap(case.protocol), seed);
        let of_the_lab = pools_due(case, findings);
        let mut round = findings.demanded.clone();
        for pool in &mut round {
            pool.members
                .retain(|&member| case.evidence.tally(member).open == 0);
        }
        round.retain(|pool| !pool.members.is_empty());
        let planned = if self.is_one_at_a_time() && !round.is_empty() {
            Pools::new()
        } else if !self.method.strategy.needs_seed && is_untouched(case.evidence) {
            self.first_round
                .get_or_init(|| self.plan(&context, &of_the_lab))
                .clone()
        } else {
            self.plan(&context, &of_the_lab)
        };
        round.extend(of_the_lab);
        for members in planned {
            round.push(WantedPool::new(members, Purpose::Planned));
        }
        round.extend(self.twin_tests(&round, &context));
        // In input order, so that hands move along the rack. Lines of racks are in their order already.
        if case.protocol.pool_by == PoolBy::Risk || case.evidence.tests_used() > 0 {
            round.sort_by_key(|pool| pool.members[0]);
        }
        round
    }

    /// A second own test in the same round, for each sample that is so likely that one test
    /// would too often miss it.
    fn twin_tests(&self, round: &[WantedPool], context: &Context) -> Vec<WantedPool> {
        let case = context.case;
        let mut twins = Vec::new();
        if !self.method.strategy.tunes_sensitivity || !case.protocol.allows_twin_tests() {
            return twins;
        }
        for pool in round.iter().filter(|pool| pool.purpose == Purpose::Planned) {
            if let (&[sample], Some(threshold)) = (&pool.members[..], self.method.doubt_above)
                && case.evidence.tally(sample).answered > 0
                && case.aliquots_left(sample) > 1
                && is_worth_a_twin(
                    context.posterior_for_calls()[sample],
                    threshold,
                    context.assay(),
                )
                && round
                    .iter()
                    .filter(|other| other.members.contains(&sample))
                    .count()
                    == 1
            {
                twins.push(pool.clone());
            }
        }
        twins
    }

    fn plan(&self, context: &Context, of_the_lab: &[WantedPool]) -> Pools {
        let poolables =
            self.partitioner
                .poolables(context.case, context.findings, self.method, of_the_lab);
        let mut pools = Pools::new();
        for poolable in &poolables.pooled {
            pools.extend(self.pooler.pools(poolable, context));
            if self.is_one_at_a_time() && !pools.is_empty() {
                break;
            }
        }
        pools.extend(alone(&poolables.alone));
        if self.is_one_at_a_time() {
            pools.truncate(1);
        }
        for members in &mut pools {
            members.sort_unstable();
        }
        pools
    }

    /// What a whole campaign will cost, where that can be calculated.
    pub(super) fn expectation(
        &self,
        population: &Population,
        protocol: &Protocol,
    ) -> Option<Expectation> {
        let case = Case {
            population,
            protocol,
            evidence: &Evidence::new(population.len(), population.target_count()),
            interpretation: &Interpretation::default(),
        };
        let findings = self.findings_before_any_test(case);
        // The lab's pools follow no rule, so they are simulated.
        if !pools_due(case, findings).is_empty() {
            return None;
        }
        let context = Context::new(case, findings, self.method.cap(protocol), 0);
        let poolables = self.partitioner.poolables(case, findings, self.method, &[]);
        let add = if self.is_one_at_a_time() {
            Expectation::add_in_turn
        } else {
            Expectation::add_alongside
        };
        let mut total = Expectation::default();
        for &sample in &poolables.alone {
            let prior = population.priors()[sample];
            add(
                &mut total,
                &Expectation::of_an_own_test(prior, &protocol.assay),
            );
        }
        for poolable in &poolables.pooled {
            add(&mut total, &self.pooler.expectation(poolable, &context)?);
        }
        Some(total)
    }
}

/// A first test is run if it would find more positives than the threshold, and so is a second.
pub(super) fn is_worth_a_twin(
    probability: Probability,
    threshold: Probability,
    assay: &Assay,
) -> bool {
    probability.get() * assay.sensitivity.complement() > threshold.get().max(LEAST_TWIN_GAIN)
}

fn is_untouched(evidence: &Evidence) -> bool {
    evidence.tests().is_empty() && evidence.tallies().iter().all(|tally| !tally.withdrawn)
}
