//! Why a line was not carried out, in the terminal's own words.

use super::scanner::{self, Garbled};
use crate::campaign::{BrokenLog, Campaign, Refusal, VoidScope};
use crate::import::{BadSample, Lacking};
use crate::model::text::{printable, quoted, some_of, without_error_codes};
use crate::model::{BadValue, Outcome, PoolId, PoolName, SampleId};
use crate::planning::Conflict;
use crate::settings::BadSetting;
use crate::store::Trouble;

/// As many as a sample joins in any usual design.
const MOST_POOLS_NAMED: usize = 8;

#[derive(Debug, thiserror::Error)]
pub(super) enum NotDone {
    #[error("type it as: {word} {usage}")]
    Usage {
        word: &'static str,
        usage: &'static str,
    },
    #[error("the reason is missing: {0}")]
    NoReason(Box<Self>),
    #[error("the reason is missing. Type it on the same line, such as: approve the curve is flat")]
    NoReasonToApprove,
    #[error("type urgent and a space, and then scan the tube")]
    NoUrgentTube,
    #[error("answer the question first: type {0}")]
    QuestionIsOpen(&'static str),
    #[error("a pasted table is not taken: save it as a file, and type import FILE")]
    PastedTable,
    #[error("{} is no tube here. It is probably {}: {cause}. Put that right, and scan it again", quoted(.line), printable(.meant))]
    Garbled {
        line: String,
        meant: String,
        cause: String,
    },
    #[error("no question is open")]
    NoQuestion,
    #[error("a Ct is one pool's: enter each pool by itself, as in P007 pos 24.5")]
    OneCtForSeveral,
    #[error("that line was ignored: wait for the work in hand, or press Esc")]
    Busy,

    #[error(
        "no campaign here has a tube {}{}",
        quoted(.line),
        match .near {
            Some(id) => format!(". Did you mean {}?", printable(id)),
            None => ". To work in a campaign, first type its number".into(),
        }
    )]
    UnknownInFolder { line: String, near: Option<String> },
    #[error("{} is unknown: type start to begin, or a strategy's name", quoted(.0))]
    UnknownInPreview(String),
    #[error("{} is no barcode: type done, undo or group NAME. If it is a tube's name, type tube before it", quoted(.0))]
    UnknownAtTheRack(String),
    #[error("{} is no barcode or command. For a barcode without a digit, type pool or specimen before it", quoted(.0))]
    UnknownWhilePooling(String),

    #[error(
        "{} is unknown: it is no result, pool, sample or command{}",
        quoted(.line),
        .near.as_ref().map(|word| format!(". Did you mean {word}?"))
            .unwrap_or(". For another day's tube, type find and its barcode".into())
    )]
    UnknownAtTheBench { line: String, near: Option<String> },
    #[error(
        "{name} is both a sample and a {other}: type sample {name} or {other} {name}",
        name = printable(.text)
    )]
    Ambiguous { text: String, other: &'static str },
    #[error("{0} is both a target and a well: type pos {0} or well {0}")]
    TargetOrWell(String),
    #[error("{} is a target: name all that were found in one word, such as {example}", printable(.word))]
    TargetOutOfPlace { word: String, example: String },
    #[error(
        "{outcome} would start the reason. Give the whole well's result in one word: n, or all that were found, such as {example}"
    )]
    OutcomeOutOfPlace { outcome: Outcome, example: String },
    #[error("a Ct follows its result, with a decimal point: p 24.0, or P007 pos 24.5")]
    CtOutOfPlace,
    #[error("the pool was not in view: pick it, then type its result again")]
    PoolOutOfView,
    #[error("pick the pool again first: type or scan it, or use the arrows")]
    HighlightInDoubt,
    #[error("there is no pool yet: type next")]
    NoPoolYet,
    #[error("{0} has no open pool")]
    NothingOpen(VoidScope),
    #[error(
        "plate {0} has no control that awaits its result. To record one, type PC pos or NC neg"
    )]
    NoControlAwaited(u32),

    #[error("there is no sample {} in this campaign. If it has come late, type add-sample or urgent, and its id", quoted(.0))]
    UnknownTube(String),
    #[error("{0} is a pool: scan the tube first")]
    PoolBeforeTube(PoolId),
    #[error("wrong pool: {tube} goes into {}, not {scanned}. If it went into {scanned}, type remake {scanned}, and still add it to its own", some_of(.right, MOST_POOLS_NAMED))]
    WrongPool {
        tube: SampleId,
        scanned: PoolId,
        right: Vec<PoolId>,
    },
    #[error("practice is not stored, so it has no backup")]
    PracticeHasNoBackup,
    #[error("practice has only one batch: type add-samples to try late samples")]
    PracticeHasNoBatches,
    #[error("practice has made-up results, so it is never released")]
    PracticeIsNotReleased,

    #[error(transparent)]
    Sample(#[from] BadSample),
    #[error(transparent)]
    Value(#[from] BadValue),
    #[error(transparent)]
    Setting(#[from] BadSetting),
    #[error(transparent)]
    Conflict(#[from] Conflict),
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error(transparent)]
    Log(#[from] BrokenLog),
}

impl NotDone {
    /// For a line that is no barcode, but would be one on another keyboard.
    pub(super) fn garbled(campaign: &Campaign, line: &str) -> Option<Self> {
        let is_known = |text: &str| {
            let is_our_label = text
                .parse::<PoolName>()
                .is_ok_and(|name| name.code == Some(campaign.code()));
            is_our_label || campaign.is_a_barcode(text)
        };
        let Garbled { meant, cause } = scanner::ungarbled(line, is_known)?;
        let line = line.to_owned();
        Some(Self::Garbled { line, meant, cause })
    }

    /// Whether the user may think that the line picked a pool or recorded one. A command that was
    /// understood and then turned down does neither.
    pub(super) fn leaves_the_place_in_doubt(&self) -> bool {
        !matches!(
            self,
            Self::Refused(_)
                | Self::Setting(_)
                | Self::Conflict(_)
                | Self::NoPoolYet
                | Self::NothingOpen(_)
                | Self::NoControlAwaited(_)
                | Self::PracticeHasNoBackup
                | Self::PracticeIsNotReleased
        )
    }
}

/// An error's message, with the command that would supply what a file lacks.
pub(super) fn with_advice(error: &anyhow::Error, is_under_way: bool) -> String {
    let advice = match error.downcast_ref::<Lacking>() {
        Some(Lacking::Priors) if is_under_way => ": add one, or type add-samples prior P FILE",
        Some(Lacking::Priors) => ": add one, or default_prior to the campaign file",
        Some(Lacking::IdColumn { .. }) => ". Name the one with the barcodes: set id_column HEADING",
        Some(Lacking::Columns(_)) => {
            ". Check that it is the export, or type set export_columns name:HEADING, result:HEADING"
        }
        Some(Lacking::Target { .. }) => ". Name one with set target NAME",
        Some(Lacking::Cutoff) => ": type set ct_cutoff NUMBER",
        Some(Lacking::Plate { .. }) => ": say which with import plate N FILE",
        None if error
            .downcast_ref()
            .is_some_and(Trouble::is_loss_of_the_file) =>
        {
            ". Type backup to keep your entries, then quit and open it again"
        }
        None if matches!(error.downcast_ref(), Some(Refusal::KnownAlready(_))) => {
            ". If a sheet has grown, or its ids return, type add-batch"
        }
        None => "",
    };
    without_error_codes(&format!("{error:#}{advice}"))
}
