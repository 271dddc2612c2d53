//! How much simulation a candidate is worth.

/// The plan that will be run deserves more than those that are only shown beside it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Effort {
    /// For the plan that will be run.
    Full,
    /// For another row of a comparison.
    Row,
    /// For a remark such as what a looser limit would save.
    Remark,
}

impl Effort {
    /// Samples, over all trials, that one rehearsal may play. Large populations average themselves out.
    pub(super) fn rehearsed_samples(self) -> f64 {
        match self {
            Self::Full | Self::Row => 160_000.0,
            Self::Remark => 40_000.0,
        }
    }

    /// Where the assay can miss, each round needs probabilities, which are slow. This is the share of
    /// the trials that are then played.
    pub(super) fn share_with_probabilities(self) -> f64 {
        match self {
            Self::Full | Self::Remark => 0.5,
            Self::Row => 0.25,
        }
    }

    /// The standard errors by which a sensitivity must clear a floor. A remark shows none, and must not
    /// promise a saving that rests on the luck of a few trials.
    pub(super) fn doubt(self) -> f64 {
        match self {
            Self::Full | Self::Row => 0.0,
            Self::Remark => 1.0,
        }
    }

    /// The standard error of a simulated sensitivity.
    pub(super) fn sensitivity_error(self) -> f64 {
        match self {
            Self::Full => 0.005,
            Self::Row => 0.007,
            Self::Remark => 0.01,
        }
    }
}
