use crate::import::table::Area;
use crate::model::text::quoted;
use crate::model::{BadValue, Slot, TargetName};

/// Why a row of a sheet, or an entry of a campaign file, is no sample.
#[derive(Debug, thiserror::Error)]
pub(in crate::import) enum BadRow {
    #[error(
        "{} may hide a tube{}: scan it again, type its barcode, or write EMPTY",
        quoted(.text),
        .position.map(|position| format!(" at {position}")).unwrap_or_default()
    )]
    Unread {
        text: String,
        position: Option<Slot>,
    },
    #[error("{} {why}", quoted(.text))]
    NotAnId { text: String, why: &'static str },
    #[error("cell {cell} holds the error {}: correct it, or clear it", quoted(.text))]
    ErrorValue { cell: String, text: String },
    #[error(
        "the formula in cell {cell} has no value: open the workbook in a spreadsheet, recalculate it and save it"
    )]
    NoValue { cell: String },
    #[error("the id is in the merged cells {0}: unmerge them, and give each tube an id of its own")]
    MergedId(Area),
    #[error("the sample has no prior: give it a prior or a group, or set a default prior")]
    NoPrior,
    #[error("the sample has no prior for {0}: give it one, or set a default prior for {0}")]
    NoPriorFor(TargetName),
    #[error("the model has no rates for {0}: learn it from results of the same targets")]
    NotInTheModel(String),
    #[error("prior {0}")]
    Prior(BadValue),
    #[error("unknown group {}: {advice}", quoted(.name))]
    UnknownGroup { name: String, advice: String },
    #[error("test_alone {} is neither yes nor no", quoted(.0))]
    TestAlone(String),
    #[error(transparent)]
    Value(#[from] BadValue),
}
