//! Nested procedures, after Sobel and Groll, "Group testing to eliminate efficiently all defectives
//! in a binomial sample". When part of a positive set tests positive, the rest is back at its prior,
//! and is pooled again. When that part tests negative, the rest is known to be positive for free.

mod rates;
mod sequential;
mod staged;

pub(super) use rates::MOST_ROUNDS;
pub(super) use sequential::Sequential;
pub(super) use staged::Staged;
