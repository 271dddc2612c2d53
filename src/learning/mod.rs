//! Rates and priors from past results.
//!
//! [`Readings`] is the likelihood of what some pools read, for any chances of their samples. A
//! [`Rate`] is the one chance that makes them likeliest. A [`History`] is many samples' readings beside
//! their [`column`]s, and an [`Analysis`] is what it teaches: [`terms`] turns the columns into numbers,
//! [`learner`] has [`fit`] find a logistic [`Model`] of them, and [`score`] tries that on days that it has not seen.
//!
//! A [`survey`] wants the rates themselves: in a table, or allowing for [`clusters`].
//!
//! [`dilution`] reads past Cts instead, for how large a pool may be.
//!
//! A model only ever gives priors, so a wrong one costs tests, and not calls.

mod analysis;
mod clusters;
mod column;
pub(crate) mod dilution;
mod error;
mod fit;
mod history;
mod learner;
mod lookalikes;
mod model;
mod rate;
mod readings;
mod score;
mod survey;
mod terms;
#[cfg(test)]
mod tests;

pub(crate) use analysis::{Analysis, ValueRate};
pub(crate) use history::{ColumnId, History, Wanted};
pub(crate) use learner::Ridge;
pub(crate) use lookalikes::Lookalikes;
pub(crate) use model::{Effect, Model};
pub(crate) use rate::Rate;
pub(crate) use readings::Readings;
pub(crate) use survey::{SurveyColumns, TableRow};
