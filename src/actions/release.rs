//! A release: first its file, then its entry in the log.
//!
//! In that order a crash between the two hands a call over twice, and never not at all.

use std::path::Path;

use anyhow::Result;

use crate::campaign::{Event, Holding, Outgoing, Refusal};
use crate::export::Report;
use crate::files::{self, Existing, shown};
use crate::model::SampleId;
use crate::store::{self, Session, Trouble};

pub(crate) struct Released {
    /// If it has no calls, nothing was logged.
    pub(crate) outgoing: Outgoing,
    /// The file's other rows: each renamed sample, with the id that is recalled.
    pub(crate) mistaken_ids: Vec<(usize, SampleId)>,
}

/// Of one batch if it is named, and else of all.
pub(crate) fn release(
    session: &mut Session,
    batch: Option<&str>,
    path: &Path,
    existing: Existing,
    holding: Holding,
) -> Result<Released> {
    session.prepare_to_write()?;
    let campaign = session.campaign();
    let samples = match batch {
        Some(name) => campaign.batches()[campaign.batch_named(name)?]
            .samples
            .clone(),
        None => campaign.everyone(),
    };
    let outgoing = campaign.outgoing(&samples, holding)?;
    let calls = &outgoing.calls;
    let mistaken = calls.iter().filter_map(|row| {
        Some((
            row.sample,
            campaign.released_by_mistake(row.sample)?.0.clone(),
        ))
    });
    let (mistaken_ids, log_length) = (mistaken.collect(), campaign.log().len());
    let made = store::now(session.operator());
    let report = Report::new(campaign.clone(), session.log_hash(), made)?;
    files::write(path, existing, |out| report.write_release(&outgoing, out))?;

    if !calls.is_empty() {
        let event = Event::Released {
            file: files::name_of(path),
            calls: calls.clone(),
            without_controls: outgoing.without_controls.clone(),
        };
        // Logged whatever another terminal has done meanwhile, since this is what the file says.
        // A call that has changed is then due for recall. Only a row's id must still be right.
        let logged = session.perform(|session| {
            let mut since = session.campaign().log()[log_length..].iter();
            if since.any(|entry| matches!(entry.event, Event::Renamed { .. })) {
                return Err(Refusal::ChangedElsewhere);
            }
            Ok(event.clone())
        });
        if let Err(error) = logged {
            return Err(withdraw_file(path, error));
        }
    }
    Ok(Released {
        outgoing,
        mistaken_ids,
    })
}

/// Calls that the log does not know of could never be recalled, so their file is removed. Not so
/// after a disk's failure, when the entry may have been saved after all.
fn withdraw_file(path: &Path, error: anyhow::Error) -> anyhow::Error {
    let may_be_logged = matches!(error.downcast_ref(), Some(Trouble::Disk(_)));
    let outcome = if !may_be_logged && std::fs::remove_file(path).is_ok() {
        "was removed again, and its calls are still to be released"
    } else {
        "was written, but the history may lack it, and then the next release repeats its calls"
    };
    error.context(format!("{} {outcome}", shown(path)))
}
