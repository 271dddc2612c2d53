use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Invalid;
use super::text::quoted;

/// A finite number above zero: a volume, a price, a cycle count.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(try_from = "f64", into = "f64")]
pub(crate) struct Quantity(f64);

impl Quantity {
    pub(crate) fn get(self) -> f64 {
        self.0
    }
}

impl TryFrom<f64> for Quantity {
    type Error = Invalid;

    fn try_from(value: f64) -> Result<Self, Invalid> {
        if value > 0.0 && value <= 1e12 {
            Ok(Self(value))
        } else {
            Err(Invalid(format!(
                "{value} will not do: write a number above 0"
            )))
        }
    }
}

impl From<Quantity> for f64 {
    fn from(quantity: Quantity) -> f64 {
        quantity.0
    }
}

impl FromStr for Quantity {
    type Err = Invalid;

    fn from_str(text: &str) -> Result<Self, Invalid> {
        let number = text.trim().parse::<f64>();
        Self::try_from(
            number
                .map_err(|_| Invalid(format!("{} is not a number such as 37.5", quoted(text))))?,
        )
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
