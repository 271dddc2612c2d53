//! The paper's block algorithm: the direct sum of coupon collector designs over the ample bands of the
//! pre-partition, with everyone else tested alone. It costs what `coupon` does. For example, 300
//! samples at 0.5% and 56 at 3% get two separate matrices, with rows of up to 199 and 33 draws.

use super::Scene;
use super::bands::{Parts, pre_partition};

pub(super) fn blocks(samples: &[usize], scene: &Scene) -> Parts {
    pre_partition(samples, scene)
}
