//! A limit that was lowered in the lab file after a campaign took its own.

use std::fmt;
use std::path::Path;

use chrono::{DateTime, Utc};

use crate::campaign::{Campaign, Event};
use crate::import::{LAB_FILE, Lab};
use crate::model::text::{printable, some_of};
use crate::settings::Stated;

/// Each with the lab's value.
pub(crate) struct LoweredLimits(pub(crate) Stated);

impl LoweredLimits {
    /// A limit that the campaign was given after the lab file's last change is meant to outrank it.
    pub(crate) fn of(campaign: &Campaign, database: &Path) -> Option<Self> {
        if campaign.is_finished() && !campaign.has_several_batches() && !campaign.takes_scans() {
            return None;
        }
        let lab = Lab::beside(database).ok()?;
        let changed: DateTime<Utc> = lab.path?.metadata().ok()?.modified().ok()?.into();
        let mut lower = campaign.limits_above(&lab.stated);
        for entry in campaign
            .log()
            .iter()
            .filter(|entry| entry.stamp.at > changed)
        {
            match &entry.event {
                Event::Started(_) => return None,
                Event::SettingsChanged { changes, .. } => {
                    lower.retain(|key, _| !changes.contains_key(key))
                }
                _ => {}
            }
        }
        (!lower.is_empty()).then_some(Self(lower))
    }

    /// Such as `max_pool_size=8`, with this between a key and its value.
    pub(crate) fn listed(&self, between: &str) -> String {
        let limits = self
            .0
            .iter()
            .map(|(key, value)| format!("{key}{between}{}", printable(value)));
        some_of(limits, usize::MAX)
    }
}

impl fmt::Display for LoweredLimits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{LAB_FILE} now says {}, and this campaign still allows more",
            self.listed(" = ")
        )
    }
}
