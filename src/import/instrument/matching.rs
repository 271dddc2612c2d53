//! Which pool each row belongs to: by pool id where the file names pools, else by well.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::Signal;
use crate::campaign::{Campaign, Reading};
use crate::evidence::Test;
use crate::import::Lacking;
use crate::model::text::{quoted, some_of};
use crate::model::{Place, PoolId, Slot};
use anyhow::{Error, bail};

#[derive(Default)]
pub(super) struct Matched<'a> {
    pub(super) pools: BTreeMap<PoolId, Vec<&'a Signal>>,
    /// Rows of no open pool, and why.
    pub(super) strays: Vec<(&'a Signal, String)>,
    pub(super) plates: BTreeSet<u32>,
}

impl Matched<'_> {
    /// The pools among `readings` with a signal of which `holds` is true.
    pub(super) fn pools_with(
        &self,
        readings: &[Reading],
        holds: fn(&Signal) -> bool,
    ) -> Vec<PoolId> {
        readings
            .iter()
            .map(|reading| reading.pool)
            .filter(|pool| self.pools[pool].iter().any(|signal| holds(signal)))
            .collect()
    }

    /// Open pools of these plates that have none of `readings`, which must be in order of id.
    pub(super) fn still_open(&self, readings: &[Reading], campaign: &Campaign) -> Vec<PoolId> {
        campaign
            .evidence()
            .open_tests()
            .filter(|test| self.plates.contains(&test.pool.place.plate))
            .map(|test| test.pool.id)
            .filter(|id| {
                readings
                    .binary_search_by_key(id, |reading| reading.pool)
                    .is_err()
            })
            .collect()
    }
}

pub(super) fn match_pools<'a>(
    signals: &'a [Signal],
    campaign: &Campaign,
    plate: Option<u32>,
) -> anyhow::Result<Matched<'a>> {
    let open_plates: BTreeSet<u32> = campaign
        .evidence()
        .open_tests()
        .map(|test| test.pool.place.plate)
        .collect();
    if open_plates.is_empty() {
        bail!("no pool awaits a result: issue the next round first");
    }
    if let Some(plate) = plate.filter(|plate| !open_plates.contains(plate)) {
        bail!(
            "plate {plate} has no open pool; open plates: {}",
            some_of(&open_plates, 8)
        );
    }
    let by_name = names_pools(signals);
    let only_plate = plate.or(open_plates
        .first()
        .copied()
        .filter(|_| open_plates.len() == 1));
    let at_place: HashMap<Place, &Test> = campaign
        .evidence()
        .tests()
        .iter()
        .map(|test| (test.pool.place, test))
        .collect();
    let mut matched = Matched {
        plates: plate.into_iter().collect(),
        ..Matched::default()
    };
    for signal in signals {
        let test = match (signal.slot, signal.plate.or(only_plate)) {
            _ if by_name => named_pool(signal, campaign, plate).map_err(Error::msg)?,
            (Some(_), Some(own)) if plate.is_some_and(|plate| plate != own) => {
                Err("it is on another plate".into())
            }
            (Some(slot), Some(plate)) => {
                let test = at_place.get(&Place { plate, slot }).copied();
                test.map_or(Ok(()), |test| {
                    check_holds_named_sample(signal, test, campaign)
                })
                .map_err(Error::msg)?;
                test.ok_or_else(|| "no pool is in this well".into())
            }
            (Some(_), None) => {
                bail!(Lacking::Plate {
                    open: open_plates.into_iter().collect()
                });
            }
            (None, _) => Err("it names no pool and no well".to_owned()),
        };
        match test {
            Ok(test) if test.is_open() => {
                matched.plates.insert(test.pool.place.plate);
                matched.pools.entry(test.pool.id).or_default().push(signal);
            }
            Ok(test) => matched.strays.push((
                signal,
                format!("{} is {} already", test.pool.id, test.status()),
            )),
            Err(why) => matched.strays.push((signal, why)),
        }
    }
    check_wells_agree(&matched, campaign, &at_place).map_err(Error::msg)?;
    Ok(matched)
}

/// The outer error stops the import; the inner one skips the row.
fn named_pool<'c>(
    signal: &Signal,
    campaign: &'c Campaign,
    plate: Option<u32>,
) -> Result<Result<&'c Test, String>, String> {
    let Some(id) = signal.pool else {
        return Ok(Err("it names no pool".into()));
    };
    let test = campaign.test(id).map_err(|why| why.to_string());
    match (&test, signal.plate.or(plate)) {
        (Ok(test), Some(plate)) if test.is_open() && test.pool.place.plate != plate => {
            Err(format!(
                "row {} names {id}, which is at {}, not on plate {plate}",
                signal.row, test.pool.place
            ))
        }
        _ => Ok(test),
    }
}

/// A well that is labelled with a sample's barcode must hold that sample.
fn check_holds_named_sample(
    signal: &Signal,
    test: &Test,
    campaign: &Campaign,
) -> Result<(), String> {
    // LightCycler's default names count wells, whatever the samples are called.
    let named = campaign
        .population()
        .find(&signal.name)
        .filter(|_| !signal.name.starts_with("Sample "));
    match named.filter(|sample| test.is_open() && !test.members().contains(sample)) {
        Some(_) => Err(format!(
            "row {} has sample {} at {}, but {} there does not hold it",
            signal.row,
            quoted(&signal.name),
            test.pool.place,
            test.pool.id
        )),
        None => Ok(()),
    }
}

/// A named pool must be in its own well. A replicate may be in any well that no other pool has.
fn check_wells_agree(
    matched: &Matched,
    campaign: &Campaign,
    at_place: &HashMap<Place, &Test>,
) -> Result<(), String> {
    for (&id, signals) in &matched.pools {
        let place = campaign.test(id).map_err(|why| why.to_string())?.pool.place;
        // A Rotor-Gene's tube numbers say nothing of wells.
        let comparable = |slot: &Slot| slot.well().is_some() == place.slot.well().is_some();
        let slots: Vec<(usize, Slot)> = signals
            .iter()
            .filter_map(|signal| Some((signal.row, signal.slot.filter(comparable)?)))
            .collect();
        let at_home = slots.iter().any(|&(_, slot)| slot == place.slot);
        for (row, slot) in slots {
            let is_free = !at_place.contains_key(&Place { slot, ..place });
            if slot == place.slot || (at_home && is_free) {
                continue;
            }
            return Err(format!(
                "row {row} has {id} in {slot}, but {id} belongs at {place}: the name and the well disagree"
            ));
        }
    }
    Ok(())
}

fn names_pools(signals: &[Signal]) -> bool {
    signals.iter().any(|signal| signal.pool.is_some())
}

/// An old export that was saved again has a new hash, but the very same Ct values in the same wells.
pub(super) fn check_not_a_copy(
    signals: &[Signal],
    campaign: &Campaign,
) -> Result<Option<String>, String> {
    /// Fewer could agree by chance, or be typed round numbers, and get only a warning.
    const TELLING: usize = 3;
    if names_pools(signals) {
        return Ok(None);
    }
    let hundredths = |ct: crate::model::Quantity| (ct.get() * 100.0).round() as i64;
    let in_file: BTreeSet<(Slot, i64)> = signals
        .iter()
        .filter_map(|signal| signal.slot.zip(signal.ct().map(hundredths)))
        .collect();
    let mut warning = None;
    for plate in campaign
        .evidence()
        .tests()
        .chunk_by(|a, b| a.pool.place.plate == b.pool.place.plate)
    {
        let stored: Vec<(Slot, i64)> = plate
            .iter()
            .flat_map(|test| {
                test.cts
                    .iter()
                    .map(|&ct| (test.pool.place.slot, hundredths(ct)))
            })
            .collect();
        let distinct = stored
            .iter()
            .map(|each| each.1)
            .collect::<BTreeSet<_>>()
            .len();
        let is_closed = !plate.iter().any(Test::is_open);
        if is_closed && distinct > 0 && stored.iter().all(|each| in_file.contains(each)) {
            let same = format!(
                "its Ct values are those already imported for plate {}",
                plate[0].pool.place.plate
            );
            if distinct >= TELLING {
                return Err(format!("{same}: export the new run"));
            }
            warning = Some(format!("WARNING: {same}. Is this the new run's export?"));
        }
    }
    Ok(warning)
}
