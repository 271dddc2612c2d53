use crate::model::text::{quoted, some_of};

/// A file cannot be read until the user says something more. How to say it differs between the
/// command line and the terminal, so each adds its own advice.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Lacking {
    #[error("it has no prior column")]
    Priors,
    #[error("no column is headed id, sample or barcode; its headings are {}", some_of(.headings.iter().map(|heading| quoted(heading)), 8))]
    IdColumn { headings: Vec<String> },
    #[error("it has several targets: {listed}")]
    Target { listed: String },
    #[error("it holds Ct values, so the lab's cut-off is needed")]
    Cutoff,
    #[error("it names no pools, and plates {} are open", some_of(.open, 8))]
    Plate { open: Vec<u32> },
}
