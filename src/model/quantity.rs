use std::fmt;
use std::str::FromStr;

use serde::Serialize;

use super::BadValue;

/// Far above any real volume or price, and low enough that products of them stay finite.
const LARGEST: f64 = 1e12;

/// A finite number above zero: a volume, a price, a cycle count.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Serialize)]
pub(crate) struct Quantity(f64);

impl Quantity {
    pub(crate) fn get(self) -> f64 {
        self.0
    }

    /// `None` of none.
    pub(crate) fn mean(quantities: &[Self]) -> Option<Self> {
        let sum: f64 = quantities.iter().map(|quantity| quantity.0).sum();
        Self::try_from(sum / quantities.len() as f64).ok()
    }
}

impl TryFrom<f64> for Quantity {
    type Error = BadValue;

    fn try_from(number: f64) -> Result<Self, BadValue> {
        if number > 0.0 && number <= LARGEST {
            return Ok(Self(number));
        }
        let wanted = "a number above 0";
        Err(BadValue::OutOfRange { number, wanted })
    }
}

impl FromStr for Quantity {
    type Err = BadValue;

    fn from_str(text: &str) -> Result<Self, BadValue> {
        match text.trim().parse::<f64>() {
            Ok(number) => Self::try_from(number),
            Err(_) => Err(BadValue::is_not(text, "a number such as 37.5")),
        }
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
