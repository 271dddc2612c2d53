//! The small operations: scans, notes, settings, and those for when things go wrong.

use super::doubt::Doubt;
use crate::campaign::{Campaign, Delivery, Event, Reason, Refusal, ScannedSpecimen, VoidScope};
use crate::import::{OneSample, checked_id};
use crate::model::{Barcode, Call, PoolId, SampleId, donation_in};
use crate::settings::Stated;

#[derive(Clone)]
pub(crate) enum Operation {
    Void {
        run: VoidScope,
        reason: Reason,
    },
    Cancel {
        pools: Vec<String>,
        /// Every open pool that is no longer needed is cancelled too.
        unneeded: bool,
        reason: Reason,
    },
    Remake {
        pool: String,
        reason: Reason,
    },
    AddPool {
        samples: Vec<String>,
        barcode: Option<Barcode>,
    },
    Label {
        pool: String,
        barcode: Barcode,
    },
    AddSample(OneSample),
    Withdraw {
        sample: String,
        reason: Reason,
        retracts: bool,
    },
    Rename {
        sample: String,
        id: String,
        reason: Reason,
    },
    Urgent {
        id: String,
        /// Otherwise an id that the campaign has stands for that specimen.
        is_new: bool,
    },
    Note {
        subject: String,
        text: Reason,
    },
    Set(Stated),
    /// The barcode of a tube that is being pipetted, or of a whole rack.
    Scan(String),
    /// These three are for a lab that makes its pools as it scans.
    ScanPoolTube {
        barcode: Barcode,
        closes: Option<PoolId>,
    },
    ScanSpecimen(ScannedSpecimen),
    ClosePools {
        pools: Vec<PoolId>,
        finishes_the_plate: bool,
    },
}

impl Operation {
    /// `None` if there is nothing to change.
    pub(super) fn event(&self, campaign: &Campaign) -> Result<Option<Event>, Refusal> {
        let event = match self.clone() {
            Self::Void { run, reason } => campaign.void(run, reason),
            Self::Cancel {
                pools,
                unneeded,
                reason,
            } => {
                let mut ids = Vec::new();
                for name in pools {
                    ids.push(campaign.pool_called(&name)?);
                }
                if unneeded {
                    ids.extend(campaign.unneeded_pools());
                }
                campaign.cancel(ids, reason)
            }
            Self::Remake { pool, reason } => campaign.remake(campaign.pool_called(&pool)?, reason),
            Self::AddPool { samples, barcode } => campaign.add_pool(&samples, barcode),
            Self::Label { pool, barcode } => {
                campaign.give_barcode(campaign.pool_called(&pool)?, barcode)
            }
            // A new specimen from somebody who was pooled at collection is tested alone.
            Self::AddSample(typed)
                if campaign
                    .population()
                    .find(&typed.id)
                    .is_some_and(|known| campaign.awaits_a_new_specimen(known)) =>
            {
                campaign.add_pool(&[typed.id], None)
            }
            Self::AddSample(typed) => {
                let sample = typed
                    .joining(campaign)
                    .map_err(|why| Refusal::Because(why.to_string()))?;
                return campaign.receive(Delivery {
                    samples: vec![sample],
                    ..Delivery::default()
                });
            }
            Self::Withdraw {
                sample,
                reason,
                retracts: true,
            } => campaign.retract(&sample, reason),
            Self::Withdraw { sample, reason, .. } => campaign.withdraw(&sample, reason),
            Self::Rename { sample, id, reason } => campaign.rename(&sample, new_id(&id)?, reason),
            Self::Urgent { id, is_new: false } if campaign.look_up(&id).specimen.is_some() => {
                return campaign.test_at_once(&id);
            }
            Self::Urgent { id, .. } => campaign.admit_at_once(new_id(&id)?),
            Self::ScanPoolTube { barcode, closes } => campaign.scan_pool_tube(barcode, closes),
            Self::ScanSpecimen(specimen) => campaign.scan_specimen(specimen),
            Self::ClosePools {
                pools,
                finishes_the_plate,
            } => return Ok(campaign.close_pools(pools, finishes_the_plate)),
            Self::Note { subject, text } => campaign.note(&subject, text),
            Self::Scan(code)
                if campaign.look_up(&code).specimen.is_none()
                    && campaign.is_a_rack_to_scan(&code) =>
            {
                campaign.scan_rack(&code)
            }
            Self::Scan(code) => campaign.scan(&code),
            Self::Set(changes) => return campaign.change_settings(changes),
        };
        event.map(Some)
    }

    pub(super) fn doubt(&self, campaign: &Campaign) -> Option<Doubt> {
        let (Self::Withdraw {
            sample: name,
            retracts: false,
            ..
        }
        | Self::Urgent {
            id: name,
            is_new: false,
        }) = self
        else {
            return None;
        };
        let sample = campaign.look_up(name).specimen?;
        let calls = campaign.findings().calls_of(sample);
        let is_an_answer = |call: &Call| matches!(call, Call::Positive | Call::Negative);
        let (id, call) = (
            campaign.population()[sample].id.clone(),
            campaign.describe_calls(sample),
        );
        match self {
            Self::Withdraw { .. } if calls.iter().any(is_an_answer) => {
                Some(Doubt::CallStands { id, call })
            }
            Self::Urgent { .. }
                if calls.iter().all(is_an_answer) && !campaign.needs_its_tube(sample) =>
            {
                Some(Doubt::HasItsCall { id, call })
            }
            _ => None,
        }
    }
}

fn new_id(text: &str) -> Result<SampleId, Refusal> {
    checked_id(donation_in(text).unwrap_or(text)).map_err(|why| Refusal::Because(why.to_string()))
}
