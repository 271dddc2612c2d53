use super::PerTarget;

words! {
    /// What the evidence says of a sample.
    #[non_exhaustive]
    pub enum Call {
        /// Shown to be positive.
        Positive = "positive",
        /// Not proven: decoded as positive from a one-round design, or in a positive pool with no tube to retest.
        Suspected = "suspected",
        /// Testing has ended without an answer.
        Inconclusive = "inconclusive",
        /// More results are needed.
        Pending = "pending",
        /// Left out of every pool.
        Untested = "untested",
        /// Taken out of the campaign.
        Withdrawn = "withdrawn",
        /// Shown to be negative.
        Negative = "negative",
    }
}

words! {
    /// What a call rests on.
    #[non_exhaustive]
    pub enum Basis {
        /// The sample was tested alone.
        OwnTest = "own-test",
        /// A pool that held it was negative.
        NegativePool = "negative-pool",
        /// It is the only member of a positive pool that was not cleared.
        Inferred = "inferred",
        /// Its probability, given all results.
        Posterior = "posterior",
        /// It was in a positive pool, and has no tube of its own to test.
        PositivePool = "positive-pool",
        /// No result settles it.
        None = "none",
    }
}

/// One sample's call for each target.
pub(crate) type Calls = PerTarget<Call>;

impl Calls {
    /// Pending while any target is, and else the gravest. So it is negative only if all are.
    pub(crate) fn overall(&self) -> Call {
        if self.contains(&Call::Pending) {
            return Call::Pending;
        }
        self.iter().copied().min().unwrap_or(Call::Pending)
    }
}
