//! Why a line was not carried out, in the terminal's own words.

use crate::campaign::{BrokenLog, Refusal, Run};
use crate::import::Lacking;
use crate::model::text::{printable, quoted, some_of};
use crate::model::{BadValue, PoolId, SampleId};
use crate::planning::Conflict;
use crate::settings::BadSetting;

/// As many as a sample joins in any usual design.
const MOST_POOLS_NAMED: usize = 8;

#[derive(Debug, thiserror::Error)]
pub(super) enum NotDone {
    #[error("type it as: {word} {usage}")]
    Usage {
        word: &'static str,
        usage: &'static str,
    },
    #[error("answer the question first: type yes or no")]
    QuestionIsOpen,
    #[error("no question is open")]
    NoQuestion,
    #[error("that line was ignored: wait for the work in hand, or press Esc")]
    Busy,

    #[error("{} is unknown: type a campaign's number, open FILE, or practice", quoted(.0))]
    UnknownInFolder(String),
    #[error("{} is unknown: type start to begin, or a strategy's name", quoted(.0))]
    UnknownInPreview(String),
    #[error("the plan is still being worked out")]
    PlanNotReady,

    #[error(
        "{} is unknown: it is no result, pool, well, sample or command{}",
        quoted(.line),
        .near.map(|word| format!(". Did you mean {word}?")).unwrap_or_default()
    )]
    UnknownAtTheBench {
        line: String,
        near: Option<&'static str>,
    },
    #[error(
        "{name} is both a sample and a {other}: type sample {name} or {other} {name}",
        name = printable(.text)
    )]
    Ambiguous { text: String, other: &'static str },
    #[error("the pool was not in view; check the highlighted one, then type its result again")]
    PoolOutOfView,
    #[error("pick the pool again first, or press Esc if it is the highlighted one")]
    HighlightInDoubt,
    #[error("there is no pool yet: type next")]
    NoPoolYet,
    #[error("{0} has no open pool")]
    NothingOpen(Run),

    #[error("{0} is a pool: scan the tube first")]
    PoolBeforeTube(PoolId),
    #[error("wrong pool: {tube} goes into {}, not {scanned}", some_of(.right, MOST_POOLS_NAMED))]
    WrongPool {
        tube: SampleId,
        scanned: PoolId,
        right: Vec<PoolId>,
    },
    #[error("practice is not stored, so it has no backup")]
    PracticeHasNoBackup,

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

/// An error's message, with the command that would supply what a file lacks.
pub(super) fn with_advice(error: &anyhow::Error, is_under_way: bool) -> String {
    let advice = match error.downcast_ref::<Lacking>() {
        Some(Lacking::Priors) if is_under_way => ": add one, or type add-samples prior P FILE",
        Some(Lacking::Priors) => {
            ": add one, or give --default-prior (default_prior in a campaign file)"
        }
        Some(Lacking::Target { .. }) => ". Name one with set target NAME",
        Some(Lacking::Cutoff) => ": type set ct_cutoff NUMBER",
        Some(Lacking::Plate { .. }) => ": say which with import plate N FILE",
        None => "",
    };
    format!("{error:#}{advice}")
}
