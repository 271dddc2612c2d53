//! What a user asks of a campaign, apart from giving it results.
//!
//! The command line takes an operation's arguments as flags and the terminal as words. Each only
//! splits its line. The values are read here or by their own types, and are carried out here, so
//! that the two cannot differ.

use crate::campaign::{Campaign, Delivery, Event, Reason, Refusal, Run};
use crate::import::OneSample;
use crate::model::Barcode;
use crate::settings::Stated;

#[derive(Clone)]
pub(crate) enum Operation {
    Void {
        run: Run,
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
}

impl Operation {
    /// `None` if there is nothing to change.
    pub(crate) fn event(&self, campaign: &Campaign) -> Result<Option<Event>, Refusal> {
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
                    .map_err(|why| Refusal::NotRead(why.to_string()))?;
                return campaign.receive(Delivery {
                    samples: vec![sample],
                    ..Delivery::default()
                });
            }
            Self::Withdraw { sample, reason } => campaign.withdraw(&sample, reason),
            Self::Note { subject, text } => campaign.note(&subject, text),
            Self::Set(changes) => return campaign.change_settings(changes),
        };
        event.map(Some)
    }
}

/// A setting's key may be spelt as its flag is, and in capitals.
pub(crate) fn setting(key: &str, value: &str) -> (String, String) {
    (
        key.trim().to_ascii_lowercase().replace('-', "_"),
        value.to_owned(),
    )
}
