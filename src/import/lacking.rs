use crate::model::text::{quoted, some_of};

/// A file cannot be read until the user says something more. How to say it differs between the
/// command line and the terminal, so each adds its own advice.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Lacking {
    #[error("it has no prior column")]
    Priors,
    #[error("no column is headed id, sample or barcode; its headings are {}", some_of(.headings.iter().map(|heading| quoted(heading)), 8))]
    IdColumn { headings: Vec<String> },
    #[error(
        "no results table was recognised: it needs a column of wells or pools, and one of Ct, Cq, Cp or outcome, and its columns are {}",
        some_of(.0.headings.iter().map(|heading| quoted(heading)), 8)
    )]
    Columns(FirstRows),
    #[error("it has several targets: {listed}")]
    Target { listed: String },
    #[error("it holds Ct values, so the lab's cut-off is needed")]
    Cutoff,
    #[error("it names no pools, and plates {} are open", some_of(.open, 8))]
    Plate { open: Vec<u32> },
}

/// The top of a table that was not understood, for the user to explain.
#[derive(Debug, Clone)]
pub(crate) struct FirstRows {
    pub(crate) headings: Vec<String>,
    pub(crate) rows: Vec<Vec<String>>,
}
