//! Reports, worklists and plots out.
//!
//! Every report format, and the report screen, is drawn from one [`Report`], so they agree. Users'
//! text is made harmless by each writer, in the way that its format needs.

mod cells;
pub(crate) mod dilution;
pub(crate) mod experiments;
pub(crate) mod learnt;
mod page;
pub(crate) mod plan;
mod plots;
pub(crate) mod report;
mod starter;
pub(crate) mod survey;
pub(crate) mod worklist;

pub(crate) use cells::write_csv_row;
pub(crate) use report::{Report, ReportFormat};
pub(crate) use starter::starter_file;
pub(crate) use worklist::{Order, Worklist, WorklistFormat};

/// A file being written, or standard output.
pub(crate) type Out<'a> = &'a mut (dyn std::io::Write + Send);
