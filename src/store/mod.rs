//! A campaign in one SQLite file.
//!
//! A [`Session`] keeps a [`Campaign`](crate::campaign::Campaign) in step with the file. It holds no
//! lock between operations: an entry is written only if the log has not grown meanwhile, and
//! otherwise the operation is judged again against what the other terminal did.
//!
//! [`database`] has the file, [`chain`] the rows of its log, and [`stored`] the JSON in each row.

mod chain;
mod database;
mod glimpse;
mod session;
pub(crate) mod stored;
#[cfg(test)]
mod tests;
mod trouble;

pub(crate) use database::FORMAT;
pub(crate) use glimpse::{log_mentions, start_mentions};
pub(crate) use session::{Session, begin, fresh_seed, login_name, now};
pub(crate) use trouble::Trouble;
