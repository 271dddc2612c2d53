//! Why an operation was refused. Nothing has changed.

use super::fold::BrokenLog;
use super::gate::Problem;
use super::results::VoidScope;
use super::stamp::{BatchName, Operator};
use crate::model::text::{quoted, some_of};
use crate::model::{
    BadValue, Barcode, Call, CampaignCode, ForbiddenPool, Outcome, Place, PoolId, PoolName,
    SampleId,
};
use crate::planning::Conflict;
use crate::settings::BadSetting;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("a control of plate {0} failed, so nothing is released: void plate {0} first")]
    ReleaseAfterFailedControl(u32),
    #[error("there is no pool {0} in this campaign")]
    UnknownPool(PoolId),
    #[error("{label} is a pool of another campaign: this one's labels start with {ours}")]
    ForeignLabel { label: PoolName, ours: CampaignCode },
    #[error("there is no sample, pool or plate {}", quoted(.0))]
    UnknownSubject(String),

    // The lab's barcodes.
    #[error("no pool has the id or the barcode {}", quoted(.0))]
    UnknownBarcode(String),
    #[error("the barcode {} is used twice: an earlier pool has it", quoted(.0))]
    BarcodeTwice(String),
    #[error("{} is the name of a control or of its well, and cannot be a pool's", quoted(.0))]
    BarcodeOfAControl(String),
    #[error("{} reads as one of poolwise's labels, and cannot be a pool's barcode", quoted(.0))]
    BarcodeIsALabel(String),
    #[error("the tube {} holds {left_out} too, and cannot be added without that sample", quoted(.tube))]
    WouldBreakUpATube { tube: String, left_out: SampleId },
    #[error("{} could be of {}. Give the pool's id or its label", quoted(.name), some_of(.tests, 4))]
    Ambiguous { name: String, tests: Vec<PoolId> },
    #[error("{pool} has the barcode {barcode} already")]
    HasABarcode { pool: PoolId, barcode: Barcode },

    // Pools of the user's own.
    #[error("name at least one sample for the pool")]
    EmptyPool,
    #[error("{0} is named twice")]
    NamedTwice(SampleId),
    #[error("{0} was withdrawn")]
    Withdrawn(SampleId),
    #[error("{0} has no aliquot left under max_aliquots")]
    NoAliquot(SampleId),
    #[error("{0} has one aliquot left under max_aliquots, which is kept for its own test")]
    LastAliquot(SampleId),
    #[error("plate {0} has been run, so no pool can be added to it")]
    PlateWasRun(u32),
    #[error("there is no free well")]
    NoFreeWell,
    #[error("every tube of {0} was withdrawn: cancel it instead")]
    AllWithdrawn(PoolId),

    // Samples.
    #[error("keep_apart_by needs the column {} filled in for {}", quoted(.tag), some_of(.samples, 4))]
    Untagged { tag: String, samples: Vec<SampleId> },
    #[error(
        "{sample} is to stand at {position}, where another tube is: {other}, which has no call yet"
    )]
    PositionTaken {
        sample: SampleId,
        position: String,
        other: SampleId,
    },
    #[error("the campaign has {} already, and no id may be there twice", some_of(.0, 4))]
    KnownAlready(Vec<SampleId>),
    #[error("an id can return as a new specimen only once the earlier one has its call, and {} must wait", some_of(.0, 4))]
    StillPending(Vec<SampleId>),
    #[error("an earlier batch is named {}: choose another name", quoted(.0.as_str()))]
    BatchNameTaken(BatchName),
    #[error("there is no batch {}; the latest are {}", quoted(.name), some_of(.latest.iter().map(|name| quoted(name)), 4))]
    UnknownBatch { name: String, latest: Vec<String> },
    #[error("{} is withdrawn already", quoted(.0.as_str()))]
    WithdrawnAlready(SampleId),
    #[error("{} is positive, and withdrawing it would hide that: add a note, or retract it if it is from the wrong patient", quoted(.0.as_str()))]
    WouldHideAPositive(SampleId),

    // Scans.
    #[error("{sample} is not needed in this round. {}", what_to_do_with_a_tube(*.call))]
    NotInThisRound { sample: SampleId, call: Call },
    #[error("{sample} was scanned already, by {by} at {at}. Check whether it is in {}", some_of(.wells, 8))]
    ScannedAlready {
        sample: SampleId,
        by: Operator,
        at: String,
        wells: Vec<Place>,
    },

    // Results.
    /// At least one.
    #[error("{}", .0.iter().map(|problem| problem.message.as_str()).collect::<Vec<_>>().join("; "))]
    Stopped(Vec<Problem>),
    #[error("{pool} is {was} already: use correct to make it {now}")]
    AnotherResult {
        pool: PoolId,
        was: String,
        now: String,
    },
    #[error("{pool} was {status}, and takes no result")]
    TakesNoResult { pool: PoolId, status: &'static str },
    #[error("no tube of rack {} is still to be scanned", quoted(.0))]
    RackIsDone(String),
    #[error("{0} has no result to correct: enter its result as usual")]
    NothingToCorrect(PoolId),
    #[error("{pool} is {result} already")]
    SameResult { pool: PoolId, result: String },
    #[error("{pool}: {why}")]
    OfPool { pool: PoolId, why: BadValue },
    #[error("{0} has no pools to void")]
    NothingToVoid(VoidScope),
    #[error("{pool} was run, and is {outcome}: correct it instead")]
    WasRun { pool: PoolId, outcome: Outcome },
    #[error("there is no pool to cancel")]
    NothingToCancel,

    // Settings.
    #[error("this can change only while no pool is open: first enter the results of {}, or cancel them", some_of(.0, 3))]
    RoundIsOpen(Vec<PoolId>),

    // Undo.
    #[error("nothing of yours to undo")]
    NothingToUndo,
    #[error(
        "nothing of yours to undo since the last pools were issued: use correct for an earlier result"
    )]
    NothingToUndoInThisRound,
    #[error("an issued pool cannot be undone: cancel {0} instead")]
    CannotUndoPool(PoolId),
    #[error("added samples cannot be undone: withdraw them instead")]
    CannotUndoSamples,
    #[error("a setting cannot be undone: set it again instead")]
    CannotUndoSetting,
    #[error("someone else has changed {0} since: use correct")]
    ChangedSince(PoolId),
    #[error("someone else has scanned {0} again since")]
    ScannedSince(SampleId),

    // Other terminals.
    #[error("another terminal has undone that already")]
    UndoneElsewhere,
    #[error("another terminal changed the campaign meanwhile: look, then try again")]
    ChangedElsewhere,

    /// For a cause that no caller needs to tell from the others.
    #[error("{0}")]
    Because(String),
    #[error(transparent)]
    Value(#[from] BadValue),
    #[error(transparent)]
    Setting(#[from] BadSetting),
    #[error(transparent)]
    Pool(#[from] ForbiddenPool),
    #[error(transparent)]
    Conflict(#[from] Conflict),
    #[error(transparent)]
    Log(#[from] BrokenLog),
}

fn what_to_do_with_a_tube(call: Call) -> String {
    match call {
        Call::Pending => "KEEP IT: it has no call yet, and a later round may need it".into(),
        Call::Suspected | Call::Inconclusive | Call::Untested => {
            format!("KEEP IT: it is {call}, and may need another test")
        }
        Call::Positive | Call::Negative | Call::Withdrawn => format!("It has its call: {call}"),
    }
}
