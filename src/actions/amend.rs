//! The small operations: scans, notes, settings, and those for when things go wrong.

use crate::campaign::{Campaign, Delivery, Event, Reason, Refusal, VoidScope};
use crate::import::OneSample;
use crate::model::Barcode;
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
    },
    Note {
        subject: String,
        text: Reason,
    },
    Set(Stated),
    /// The barcode of a tube that is being pipetted, or of a whole rack.
    Scan(String),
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
            Self::Withdraw { sample, reason } => campaign.withdraw(&sample, reason),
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
}
