//! The limits that every strategy honours, applied in one place.

use std::collections::{BTreeMap, HashMap};
use std::sync::OnceLock;

use super::forecast::Exact;
use super::{Batch, Method, Pools, Scene, Strategy, alone};
use crate::inference::{Case, Findings};
use crate::model::{Population, Purpose, Settings, StrategyName};

/// Serves one population under one set of settings.
pub(crate) struct Planner {
    method: Method,
    strategy: Box<dyn Strategy>,
    /// Samples from the lowest prior to the highest, and in input order among equals.
    by_risk: Vec<usize>,
    rank: Vec<usize>,
    /// Samples of different classes never share a pool; `None` is tested alone.
    class: Vec<Option<u32>>,
    first_round: OnceLock<Pools>,
}

/// What a sample may still do. Samples with equal allowances are planned together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Allowance {
    class: u32,
    rounds: usize,
    joins: usize,
    fresh: bool,
}

impl Planner {
    pub(crate) fn new(population: &Population, settings: &Settings, method: Method) -> Self {
        let priors = population.priors();
        let mut by_risk: Vec<usize> = (0..population.len()).collect();
        by_risk.sort_by(|&a, &b| priors[a].total_cmp(&priors[b]));
        let mut rank = vec![0; by_risk.len()];
        by_risk
            .iter()
            .enumerate()
            .for_each(|(place, &sample)| rank[sample] = place);
        let mut classes: HashMap<Option<&str>, u32> = HashMap::new();
        let class = population.samples().iter().map(|sample| {
            let (tag, next) = (
                settings
                    .keep_apart_by
                    .as_ref()
                    .and_then(|tag| sample.tag(tag)),
                classes.len() as u32,
            );
            (!sample.test_alone).then(|| *classes.entry(tag).or_insert(next))
        });
        Self {
            method,
            strategy: method.build(),
            by_risk,
            rank,
            class: class.collect(),
            first_round: OnceLock::new(),
        }
    }

    pub(crate) fn method(&self) -> Method {
        self.method
    }

    /// The next round, for evidence with no open pool. It is empty only if nobody is pending.
    pub(crate) fn next_round(
        &self,
        case: Case,
        findings: &Findings,
        seed: u64,
    ) -> Vec<(Vec<usize>, Purpose)> {
        let plan = || self.planned(&Scene::new(case, seed), findings);
        let is_drawn = matches!(
            self.method.strategy,
            StrategyName::Coupon | StrategyName::Block
        );
        let is_untouched = || {
            case.evidence.tests().is_empty() && case.evidence.tallies().iter().all(|t| !t.withdrawn)
        };
        let planned = if self.method.is_one_at_a_time() && !findings.demanded.is_empty() {
            Vec::new()
        } else if !is_drawn && is_untouched() {
            self.first_round.get_or_init(plan).clone()
        } else {
            plan()
        };
        let mut round = findings.demanded.clone();
        round.extend(
            planned
                .into_iter()
                .map(|members| (members, Purpose::Planned)),
        );
        // In input order, so that hands move along the rack.
        round.sort_by_key(|(members, _)| members[0]);
        round
    }

    fn planned(&self, scene: &Scene, findings: &Findings) -> Pools {
        let (singles, batches) = self.batches(scene, findings);
        let pools = batches
            .iter()
            .flat_map(|batch| self.strategy.pools(batch, scene))
            .chain(alone(&singles));
        let mut pools: Pools = pools
            .take(if self.method.is_one_at_a_time() {
                1
            } else {
                usize::MAX
            })
            .collect();
        pools.iter_mut().for_each(|members| members.sort_unstable());
        pools
    }

    /// What a whole campaign will cost, where that can be calculated.
    pub(super) fn expectation(&self, case: Case) -> Option<Exact> {
        let scene = Scene::new(case, 0);
        let (singles, batches) = self.batches(&scene, &case.findings());
        let in_turn = self.method.is_one_at_a_time();
        let mut total = Exact::default();
        singles
            .iter()
            .for_each(|&sample| total.add(&Exact::alone(sample, &scene), in_turn));
        for batch in &batches {
            total.add(&self.strategy.expectation(batch, &scene)?, in_turn);
        }
        Some(total)
    }

    /// The samples that can only be tested alone, and the batches of those that can be pooled.
    fn batches(&self, scene: &Scene, findings: &Findings) -> (Vec<usize>, Vec<Batch>) {
        let allowance = self.allowances(scene.case);
        let mut left = findings.plannable.clone();
        let mut batches: BTreeMap<Allowance, Batch> = BTreeMap::new();
        let mut singles = Vec::new();
        let sets = if self.method.strategy.overlaps() {
            Vec::new()
        } else {
            innermost(findings)
        };
        for mut set in sets {
            // Limits may have changed since the pool was made, and members may have dropped out. Each
            // piece is still narrowed down: pooled afresh, it could come back positive for ever.
            set.sort_unstable_by_key(|&sample| (self.class[sample], self.rank[sample]));
            for piece in set
                .chunk_by(|&a, &b| self.class[a] == self.class[b])
                .filter(|piece| piece.len() <= scene.cap())
            {
                piece.iter().for_each(|&sample| left[sample] = false);
                let (poolable, spent): (Vec<usize>, Vec<usize>) = piece
                    .iter()
                    .partition(|&&sample| allowance(sample).is_some());
                singles.extend(spent);
                match poolable
                    .iter()
                    .filter_map(|&sample| allowance(sample))
                    .min()
                    .filter(|_| poolable.len() > 1)
                {
                    Some(least) => batches.entry(least).or_default().sets.push(poolable),
                    None => singles.extend(poolable),
                }
            }
        }
        let free: Vec<usize> = self
            .by_risk
            .iter()
            .copied()
            .filter(|&sample| left[sample])
            .collect();
        let allowed: Vec<(usize, Option<Allowance>)> = free
            .into_iter()
            .map(|sample| (sample, allowance(sample)))
            .collect();
        for run in allowed.chunk_by(|a, b| a.1 == b.1) {
            let into = run[0].1.map_or(&mut singles, |allowance| {
                &mut batches.entry(allowance).or_default().free
            });
            into.extend(run.iter().map(|each| each.0));
        }
        let total = batches
            .values()
            .map(|batch| batch.free.len())
            .sum::<usize>()
            .max(1) as f64;
        let mut before = 0;
        let complete = |(
            Allowance {
                rounds,
                joins,
                fresh,
                ..
            },
            batch,
        ): (Allowance, Batch)| {
            let share = before as f64 / total..(before + batch.free.len()) as f64 / total;
            before += batch.free.len();
            Batch {
                rounds,
                joins,
                fresh,
                share,
                ..batch
            }
        };
        (singles, batches.into_iter().map(complete).collect())
    }

    /// `None` for a sample that has only its own test left.
    fn allowances(&self, case: Case) -> impl Fn(usize) -> Option<Allowance> {
        let limits = case.settings.limits();
        let horizon = limits
            .rounds
            .get()
            .min(self.method.rounds.unwrap_or(usize::MAX));
        let spent = if horizon == usize::MAX {
            vec![(0, 0)]
        } else {
            case.evidence.rounds_spent()
        };
        let (overlaps, one_round) = (
            self.method.strategy.overlaps(),
            case.settings.is_one_round_design(),
        );
        // The paper's designs pool only once, so they keep back an aliquot for the own test alone.
        let later_poolings = self.method.rounds.is_some();
        let most_joins = limits
            .pools_per_sample
            .get()
            .min(self.method.layers.unwrap_or(usize::MAX));
        move |sample| {
            let tally = case.evidence.tally(sample);
            let aliquots = limits
                .aliquots
                .stated()
                .map_or(usize::MAX, |most| most.saturating_sub(tally.uses as usize));
            let arrival = spent.partition_point(|batch| batch.0 <= sample) - 1;
            let rounds = horizon.saturating_sub(spent[arrival].1).min(aliquots);
            let fresh = overlaps && tally.answered == 0;
            let poolable = aliquots > 1 && (rounds > 1 || (rounds == 1 && one_round && fresh));
            let kept = if later_poolings { rounds.max(2) - 1 } else { 1 };
            let joins = if overlaps {
                most_joins.min(aliquots.saturating_sub(kept))
            } else {
                1
            };
            self.class[sample]
                .filter(|_| poolable && limits.pool_size.get() > 1)
                .map(|class| Allowance {
                    class,
                    rounds,
                    joins,
                    fresh,
                })
        }
    }
}

/// Disjoint sets that each hold a positive. A pool around such a set says nothing of its other
/// members, who are back at their priors.
fn innermost(findings: &Findings) -> Pools {
    let mut pools: Vec<&Vec<usize>> = findings.unexplained.iter().collect();
    pools.sort_by_key(|members| members.len());
    let mut taken = vec![false; findings.plannable.len()];
    let mut sets = Vec::new();
    for members in pools {
        if members.iter().all(|&member| !taken[member]) {
            members.iter().for_each(|&member| taken[member] = true);
            sets.push(
                members
                    .iter()
                    .copied()
                    .filter(|&member| findings.plannable[member])
                    .collect(),
            );
        }
    }
    sets
}
