//! About how many rounds repay their `run_cost`, so that `auto` need not simulate every number.

use super::rates::{MOST_ROUNDS, Rates};
use crate::model::{Population, Protocol};
use crate::strategy::kit::line::{chance_of, mass_of};

/// Plans of up to this many rounds are quick to work out, so they are always considered.
const ALWAYS_CONSIDERED: usize = 4;
/// The samples are priced in this many bands of risk, each of which expects as many positives.
const BANDS: usize = 4;

/// Samples that are priced as if their priors were equal.
#[derive(Clone, Copy, Default)]
struct Band {
    samples: f64,
    mass: f64,
}

/// The rounds that the limits allow, or fewer if more would not repay `run_cost`.
pub(crate) fn rounds_worth_their_cost(population: &Population, protocol: &Protocol) -> usize {
    let limit = protocol.limits.rounds_for_a_sample();
    if protocol.run_cost == 0.0 || limit <= ALWAYS_CONSIDERED {
        return limit;
    }
    let bands = bands(population);
    let most = limit.min(MOST_ROUNDS);
    let cap = protocol.limits.pool_size.get().min(population.len());
    let rates = Rates::new(cap.max(2), most, protocol.confirms_positives());
    // A campaign with no positive ends after its first round.
    let charge = protocol.run_cost * chance_of(bands.iter().map(|band| band.mass).sum());
    let cost = |rounds: usize| {
        let mut tests = 0.0;
        for band in &bands {
            tests += band.samples * rates.free_sample(band.mass / band.samples, rounds);
        }
        tests + charge * rounds as f64
    };
    let cheapest = (ALWAYS_CONSIDERED..=most).min_by(|&a, &b| cost(a).total_cmp(&cost(b)));
    cheapest.unwrap_or(most)
}

fn bands(population: &Population) -> Vec<Band> {
    let mut masses: Vec<f64> = population.priors().iter().copied().map(mass_of).collect();
    masses.sort_by(f64::total_cmp);
    let total: f64 = masses.iter().sum();
    let mut bands = vec![Band::default(); BANDS];
    let mut mass_before = 0.0;
    for mass in masses {
        let band = &mut bands[((mass_before / total * BANDS as f64) as usize).min(BANDS - 1)];
        band.samples += 1.0;
        band.mass += mass;
        mass_before += mass;
    }
    bands.retain(|band| band.samples > 0.0);
    bands
}
