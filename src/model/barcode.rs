//! The lab's own name for a pool tube.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::{BadValue, PoolId, SampleId};

/// It follows the rules of a sample's id, and never reads like one of our own pools' ids.
#[derive(Debug, Clone, PartialEq, Eq, Hash, serde::Serialize)]
pub(crate) struct Barcode(Arc<str>);

impl Barcode {
    /// Exactly as it came in. `Display` escapes it for a terminal.
    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for Barcode {
    type Err = BadValue;

    fn from_str(text: &str) -> Result<Self, BadValue> {
        text.parse::<SampleId>()?;
        if text.parse::<PoolId>().is_ok() {
            return Err(BadValue::will_not_do(
                text,
                "a barcode that does not read like our own id of another pool",
            ));
        }
        let has_lost_its_digits =
            text.contains("E+") && text.replace(',', ".").parse::<f64>().is_ok();
        if has_lost_its_digits {
            return Err(BadValue::will_not_do(
                text,
                "the whole barcode, which a spreadsheet has cut short",
            ));
        }
        Ok(Self(text.into()))
    }
}

impl std::borrow::Borrow<str> for Barcode {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Barcode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&super::text::printable(&self.0))
    }
}
