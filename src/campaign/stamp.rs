//! Who did something, when, and why.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use chrono::{DateTime, Local, Utc};

use crate::model::BadValue;
use crate::model::text::printable;

/// Declares a type for text that somebody must have typed: not blank, and escaped when displayed.
macro_rules! required_text {
    ($(#[$doc:meta])* $name:ident, $if_blank:expr) => {
        $(#[$doc])*
        #[derive(Debug, Clone, PartialEq, Eq, serde::Serialize)]
        pub(crate) struct $name(Arc<str>);

        impl $name {
            pub(crate) fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl FromStr for $name {
            type Err = BadValue;

            fn from_str(text: &str) -> Result<Self, BadValue> {
                match text.trim() {
                    "" => Err($if_blank),
                    text => Ok(Self(text.into())),
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&printable(self.as_str()))
            }
        }
    };
}

required_text!(
    /// Why something was done, or a note.
    Reason,
    BadValue::EmptyReason
);
required_text!(Operator, BadValue::EmptyOperator);
required_text!(BatchName, BadValue::is_not("", "a name for a batch"));

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Stamp {
    pub(crate) operator: Operator,
    pub(crate) at: DateTime<Utc>,
}

impl Stamp {
    /// Stored in UTC, shown in local time with its offset.
    pub(crate) fn local_time(&self) -> String {
        let local = self.at.with_timezone(&Local);
        local.format("%Y-%m-%d %H:%M:%S %:z").to_string()
    }
}
