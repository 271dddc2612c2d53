//! Why a value was refused. Each message has the value and the fix.

use super::text::quoted;
use super::{Outcome, TargetName};

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum BadValue {
    /// `wanted` is such as "a well such as A1".
    #[error("{} is not {wanted}", quoted(.text))]
    IsNot { text: String, wanted: &'static str },
    #[error("{} is not one of {}", quoted(.text), .known.join(", "))]
    UnknownWord {
        text: String,
        known: Vec<&'static str>,
    },
    #[error("the paper has three laminar algorithms: name one of {}", .0.join(", "))]
    LaminarIsAFamily(Vec<&'static str>),
    #[error("{} will not do: write {wanted}", quoted(.text))]
    WillNotDo { text: String, wanted: &'static str },
    #[error("{number} will not do: write {wanted}")]
    OutOfRange { number: f64, wanted: &'static str },
    #[error("{} is not a whole number from 1 to {most}", quoted(.text))]
    NotACount { text: String, most: usize },
    #[error("{number} is above 1: write \"{number}%\" or {fraction}")]
    BarePercentage { number: f64, fraction: f64 },
    #[error("{0} is not a probability: write a number from 0 to 1, such as 0.02")]
    NotAProbability(f64),
    #[error("pool size {0} is given twice")]
    PoolSizeTwice(usize),

    #[error("it is empty: give a value, or leave the setting out")]
    EmptySetting,
    #[error("{0}")]
    UnfitForARelease(String),
    #[error("a few words are needed for the record: say why")]
    EmptyReason,
    #[error("a failed control is never accepted for good: leave controls out")]
    ControlsAcceptedForGood,
    #[error("the operator's name is empty")]
    EmptyOperator,
    #[error("the id is empty: give every sample its barcode or name")]
    EmptyId,
    #[error("the id {} starts or ends with a space: remove it", quoted(.0))]
    PaddedId(String),
    #[error("the id {} is longer than the limit of {most} characters", quoted(.id))]
    LongId { id: String, most: usize },

    #[error("there are no samples: add a [[samples]] entry or a samples_file")]
    NoSamples,
    #[error("there are more than {most} samples: split the campaign")]
    TooManySamples { most: usize },
    #[error("sample {} is in the campaign already", quoted(.0))]
    SampleTwice(String),
    #[error("there is no sample {} in this campaign", quoted(.0))]
    UnknownSample(String),

    #[error("there are more than {most} targets")]
    TooManyTargets { most: usize },
    #[error("the target {0} is named twice")]
    TargetTwice(TargetName),
    #[error("{} would be read as an outcome: give the target another name", quoted(.0))]
    TargetNamedAsAnOutcome(String),
    #[error(
        "{} is not a target of this campaign, which {}",
        quoted(.text),
        if .known.is_empty() { "names none".to_owned() } else { format!("has {}", .known) }
    )]
    UnknownTarget { text: String, known: String },
    #[error(
        "positive for what? Name the targets that were found, such as {example}. There are {known}"
    )]
    PositiveForWhat { known: String, example: String },
    #[error("{prefix}it is given as both {one} and {other}")]
    TwoOutcomes {
        prefix: String,
        one: Outcome,
        other: Outcome,
    },
    #[error("there is no outcome for {0}, and a missing one is never taken for negative")]
    TargetsMissing(String),
    #[error("whose Ct is it? Write it after its target, such as {example}")]
    CtOfWhat { example: String },
    #[error("a target has two Cts: give one")]
    TwoCts,
    #[error("a sample lacks the prior of a target, or has one too many")]
    PriorsDoNotFitTargets,
}

impl BadValue {
    pub(crate) fn is_not(text: &str, wanted: &'static str) -> Self {
        let text = text.to_owned();
        Self::IsNot { text, wanted }
    }

    pub(crate) fn will_not_do(text: &str, wanted: &'static str) -> Self {
        let text = text.to_owned();
        Self::WillNotDo { text, wanted }
    }
}
