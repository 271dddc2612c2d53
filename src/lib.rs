//! Pooled testing with prior risks, after "Group Testing with Prior Statistics" by Li, Chan, Huang,
//! Kaced and Jaggi (arXiv:1401.3667).
//!
//! A [`Plan`] is the algorithms by themselves: it takes a slice of priors, and needs no file.
//!
//! A [`Campaign`] is the same SQLite file that the `poolwise` program works on, so a technician can
//! take over at any point. Everything else is reached through the command line and its JSON.
//!
//! ```
//! use poolwise::{Call, Campaign, Outcome};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let folder = tempfile::tempdir()?;
//! let mut campaign = Campaign::start("campaigns/first-try.toml", folder.path().join("today.db"), "lims")?;
//!
//! // The instrument, where only one sample is positive.
//! let assay = |samples: &[String]| match samples.iter().any(|id| id == "SPN-0007") {
//!     true => Outcome::Positive,
//!     false => Outcome::Negative,
//! };
//! loop {
//!     let pools = campaign.next_pools()?;
//!     if pools.is_empty() {
//!         break;
//!     }
//!     campaign.record(pools.iter().map(|pool| (&pool.id, assay(&pool.samples))))?;
//! }
//!
//! let calls = campaign.calls()?;
//! let positives: Vec<_> = calls.iter().filter(|sample| sample.call == Call::Positive).collect();
//! assert_eq!((positives.len(), positives[0].id.as_str()), (1, "SPN-0007"));
//! # Ok(())
//! # }
//! ```

// In the order of their layers: a module uses only those above it.
#[macro_use]
mod model;

mod evidence;

mod inference;

mod strategy;

mod settings;

mod planning;

mod campaign;

mod simulate;

mod learning;

mod files;

mod export;
mod import;
mod store;

mod results;

mod folder;

mod actions;

mod intake;

mod api;
mod tui;

mod cli;

pub use api::{Bounds, Campaign, Error, Limits, Plan, Played, PoolToTest, SampleCall};
pub use cli::run_command_line;
pub use model::{Basis, Call, Outcome};

/// For the targets in `fuzz/`. It is in no other build.
#[cfg(fuzzing)]
pub mod fuzzing {
    /// A panic over a damaged workbook is caught, and must not count as a finding.
    pub fn allow_caught_panics() {
        let fuzzers_hook = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !crate::import::is_reading_a_workbook() {
                fuzzers_hook(panic);
            }
        }));
    }

    /// Gives the bytes to every reader of users' files.
    pub fn read(bytes: &[u8]) {
        crate::import::fuzzing::read_every_way(bytes);
    }

    /// Types the lines at the bench.
    pub fn type_in(text: &str) {
        crate::tui::fuzzing::type_in(text).expect("practice always starts");
    }
}
