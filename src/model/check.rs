//! What a run is checked for before its results are taken.

words! {
    /// In the order in which failures are told: a cause before what follows from it.
    pub(crate) enum Check {
        /// The run is this campaign's, and its names mean one thing.
        Campaign = "campaign",
        /// It is not a run that is on record already.
        Repeat = "repeat",
        /// It was made after its pools were issued.
        RunDate = "run-date",
        /// Its plate is no larger than ours.
        PlateSize = "plate-size",
        /// The plate was not loaded backwards.
        Orientation = "orientation",
        /// Every control was read, and read as it should.
        Controls = "controls",
        /// The readings are of the lab's target.
        Target = "target",
        /// Every signal of the target is accounted for.
        StraySignal = "stray-signal",
        /// Every row was understood, and nothing that is said of a well disagrees.
        Unreadable = "unreadable",
        /// Every tube of a negative pool was scanned into it, if any of the round's was.
        Unscanned = "unscanned",
    }
}
