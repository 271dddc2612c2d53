//! The paper's pre-partition: bands of priors in which no prior is below the square of another.
//!
//! The lowest band ends at Pe/2n, each next edge is the square root of the last, and the last bounded
//! band is clipped at gamma. For example, with n = 1,000 and Pe = 0.05 the edges are 0.000025, 0.005,
//! 0.071, 0.27 and 0.5.

use super::Scene;
use crate::inference::bounds::{ample_size, lowest_band_edge};

/// Sorted samples, divided up.
#[derive(Default, Clone)]
pub(super) struct Parts {
    /// Each is pooled by itself.
    pub(super) pooled: Vec<Vec<usize>>,
    pub(super) alone: Vec<usize>,
}

/// The lowest band and the ample bands are pooled; the others, and priors above gamma, go alone.
pub(super) fn pre_partition(mut samples: &[usize], scene: &Scene) -> Parts {
    let (settings, n) = (scene.case.settings, scene.case.population.len());
    let mut edge = lowest_band_edge(n, settings.error_bound).min(settings.gamma);
    let mut parts = Parts::default();
    let mut fewest = 1.0;
    loop {
        let (band, rest) =
            samples.split_at(samples.partition_point(|&sample| scene.priors()[sample] <= edge));
        if band.len() as f64 >= fewest {
            parts.pooled.push(band.to_vec())
        } else {
            parts.alone.extend(band)
        }
        samples = rest;
        if edge >= settings.gamma || edge.sqrt() <= edge {
            parts.alone.extend(samples);
            return parts;
        }
        (edge, fewest) = (
            edge.sqrt().min(settings.gamma),
            ample_size(n, settings).max(1.0),
        );
    }
}
