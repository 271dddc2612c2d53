//! Making the pools: where each tube goes, and whether it has been scanned in.

use super::{Campaign, Event, Refusal, Stamp};
use crate::model::Pool;
use crate::model::text::{printable, quoted};

impl Campaign {
    /// The open pools that a tube goes into.
    pub(crate) fn destinations(&self, sample: usize) -> Vec<&Pool> {
        let open = self.evidence.tests_of(sample).filter(|test| test.is_open());
        open.map(|test| &test.pool).collect()
    }

    /// Those of a tube that has just been scanned. It is scanned again for a pool that was added or
    /// remade, and must not then go twice into the others.
    pub(crate) fn destinations_not_yet_reached(&self, sample: usize) -> Vec<&Pool> {
        let mut pools = self.destinations(sample);
        pools.retain(|pool| !self.is_scanned_into(pool));
        if pools.len() < 2 {
            return pools;
        }
        let (mut scans, mut first_issued_since) = (0, None);
        for entry in self.live_entries().rev() {
            if let Some(pool) = entry.event.pools_issued().first() {
                first_issued_since = Some(pool.id);
            }
            scans += usize::from(is_a_scan_of(&entry.event, sample));
            if scans == 2 || first_issued_since.is_some_and(|first| first <= pools[0].id) {
                break;
            }
        }
        if let Some(first) = first_issued_since {
            pools.retain(|pool| pool.id >= first);
        }
        pools
    }

    /// Each member gives an equal share of the pool's volume, if the lab has stated that.
    pub(crate) fn microlitres_each(&self, pool: &Pool) -> Option<f64> {
        let volume = self.rules.settings.pool_volume_ul?;
        Some(volume.get() / pool.members.len() as f64)
    }

    pub(crate) fn is_scanned(&self, sample: usize) -> bool {
        self.scanned.get(sample) == Some(&true) && self.evidence.tally(sample).open > 0
    }

    fn awaits_a_scan(&self, sample: usize) -> bool {
        let tally = self.evidence.tally(sample);
        tally.open > 0 && !tally.withdrawn && !self.is_scanned(sample)
    }

    /// Whether it is still to go into a pool that has not been run.
    pub(crate) fn is_to_be_pipetted(&self, sample: usize) -> bool {
        self.awaits_a_scan(sample) && self.has_a_pool_to_make(sample)
    }

    pub(crate) fn has_a_pool_to_make(&self, sample: usize) -> bool {
        let is_to_be_made =
            |pool: &&Pool| self.needs_pipetting(pool) && self.awaits_its_run(pool.place.plate);
        self.destinations(sample).iter().any(is_to_be_made)
    }

    /// Marks a tube as pipetted, unless it is the wrong one or was done already.
    pub(crate) fn scan(&self, id: &str) -> Result<Event, Refusal> {
        let sample = self.sample_named(id)?;
        let bearers = self.bearers(self.look_up(id));
        if let Some(&earlier) = bearers[1..]
            .iter()
            .find(|&&earlier| self.awaits_a_scan(earlier))
        {
            let batch = &self.batches[self.batch_of(earlier)].name;
            return Err(Refusal::Because(format!(
                "an earlier tube with this id is awaited, from the batch {}. Check which tube this is, and type its id and batch, such as {}",
                quoted(batch),
                printable(&format!("{}@{batch}", self.id_of(earlier)))
            )));
        }
        let id = self.population[sample].id.clone();
        let tally = self.evidence.tally(sample);
        if tally.withdrawn {
            return Err(Refusal::Withdrawn(id));
        }
        if tally.open == 0 {
            let call = self.findings().verdicts[sample].call;
            return Err(Refusal::NotInThisRound { sample: id, call });
        }
        if self.is_scanned(sample)
            && let Some(stamp) = self.last_scan_of(sample)
        {
            return Err(Refusal::ScannedAlready {
                sample: id,
                by: stamp.operator.clone(),
                at: stamp.local_time(),
                wells: self
                    .destinations(sample)
                    .iter()
                    .map(|pool| pool.place)
                    .collect(),
            });
        }
        Ok(Event::Scanned {
            samples: vec![sample],
        })
    }

    /// A multichannel pipette takes a rack's tubes together, so its barcode may stand for them.
    pub(crate) fn is_a_rack_to_scan(&self, name: &str) -> bool {
        self.protocol().pool_by.follows_the_racks() && self.tubes_in_rack(name).next().is_some()
    }

    /// Marks every tube of the rack that the latest run's pools still lack.
    pub(crate) fn scan_rack(&self, name: &str) -> Result<Event, Refusal> {
        let run = self.evidence.latest_run().first().map(|test| test.pool.id);
        let is_awaited = |&tube: &usize| {
            let is_in_the_run = self
                .destinations(tube)
                .iter()
                .any(|pool| Some(pool.id) >= run);
            is_in_the_run && self.awaits_a_scan(tube)
        };
        let samples: Vec<usize> = self.tubes_in_rack(name).filter(is_awaited).collect();
        if samples.is_empty() {
            return Err(Refusal::RackIsDone(name.to_owned()));
        }
        Ok(Event::Scanned { samples })
    }

    fn tubes_in_rack(&self, name: &str) -> impl Iterator<Item = usize> {
        self.in_hand()
            .filter(move |&tube| self.population[tube].rack.as_deref() == Some(name))
    }

    fn last_scan_of(&self, tube: usize) -> Option<&Stamp> {
        let mut entries = self.live_entries();
        let scan = entries.rfind(|entry| is_a_scan_of(&entry.event, tube))?;
        Some(&scan.stamp)
    }
}

fn is_a_scan_of(event: &Event, tube: usize) -> bool {
    matches!(event, Event::Scanned { samples } if samples.contains(&tube))
}
