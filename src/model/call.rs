words! {
    /// What the evidence says of a sample.
    #[non_exhaustive]
    pub enum Call {
        /// Shown to be positive.
        Positive = "positive",
        /// Decoded as positive from a one-round design, but not proven.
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
        /// No result settles it.
        None = "none",
    }
}
