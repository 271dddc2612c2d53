use serde::{Deserialize, Serialize};

use crate::model::{BadValue, Ct, Signal, Target};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum StoredSignal {
    /// The target's index, and the Ct.
    Late(usize, f64),
    Other(String),
    /// The heading, and the text.
    Remark(String, String),
}

impl StoredSignal {
    pub(super) fn of(signal: &Signal) -> Self {
        match signal {
            Signal::Late(ct) => Self::Late(ct.target.index(), ct.cycle.get()),
            Signal::Other { channel } => Self::Other(channel.clone()),
            Signal::Remark { heading, text } => Self::Remark(heading.clone(), text.clone()),
        }
    }

    pub(super) fn upgrade(self) -> Result<Signal, BadValue> {
        Ok(match self {
            Self::Late(target, cycle) => Signal::Late(Ct {
                target: Target::at(target)?,
                cycle: cycle.try_into()?,
            }),
            Self::Other(channel) => Signal::Other { channel },
            Self::Remark(heading, text) => Signal::Remark { heading, text },
        })
    }
}
