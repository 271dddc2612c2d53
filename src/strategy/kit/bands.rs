//! The paper's pre-partition: bands of priors in which no prior is below the square of another.
//!
//! The lowest band ends at Pe/2n, each next edge is the square root of the last, and the last
//! bounded band is clipped at gamma. For example, with n = 1,000 and Pe = 0.05 the edges are
//! 0.000025, 0.005, 0.071, 0.27 and 0.5.

use super::poolable::Context;
use crate::inference::bounds::{ample_size, lowest_band_edge};

/// Sorted samples, divided up.
#[derive(Default, Clone)]
pub(in crate::strategy) struct Bands {
    /// Each is pooled by itself.
    pub(in crate::strategy) pooled: Vec<Vec<usize>>,
    pub(in crate::strategy) alone: Vec<usize>,
}

/// The lowest band and the ample bands are pooled; the others, and priors above gamma, go alone.
pub(in crate::strategy) fn pre_partition(samples: &[usize], context: &Context) -> Bands {
    let priors = context.priors();
    let gamma = context.protocol().gamma.get();
    let mut edge = lowest_band_edge(priors.len(), context.protocol()).min(gamma);
    let mut fewest_to_pool = 1.0;
    let mut bands = Bands::default();
    let mut left = samples;
    loop {
        let size = left.partition_point(|&sample| priors[sample].get() <= edge);
        let (band, above) = left.split_at(size);
        if size as f64 >= fewest_to_pool {
            bands.pooled.push(band.to_vec());
        } else {
            bands.alone.extend(band);
        }
        left = above;
        if edge >= gamma || edge.sqrt() <= edge {
            bands.alone.extend(left);
            return bands;
        }
        edge = edge.sqrt().min(gamma);
        fewest_to_pool = ample_size(priors.len(), context.protocol()).max(1.0);
    }
}
