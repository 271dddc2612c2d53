//! Why nothing could be learnt.

use crate::model::text::quoted;

#[derive(Debug, thiserror::Error)]
pub(crate) enum LearnError {
    #[error("there is no result to learn from")]
    NoResults,
    #[error("no source has a column {} to group its rows by", quoted(.0))]
    UnknownColumn(String),
    #[error(
        "{column} has a value for nearly every sample, or more than {most}: a model holds risks, not names"
    )]
    NamesSamples { column: String, most: usize },
    #[error("{0} has too many different values to give a rate for each")]
    TooManyGroups(String),
    #[error("{0} must have at least two values with results, to show how they differ")]
    OneCluster(String),
    #[error("the columns have more than {0} values between them: learn from fewer")]
    TooManyTerms(usize),
}
