//! Labels such as `K7Q2-P001`, which tell one campaign's P001 from another's.

use std::fmt;
use std::str::FromStr;

use sha2::{Digest, Sha256};

use super::{BadValue, PoolId};

/// Without I and O, which pass for digits, and P, which starts a pool's id.
const LETTERS: &[u8] = b"ABCDEFGHJKLMNQRSTUVWXYZ";
const DIGITS: &[u8] = b"23456789";
const LENGTH: usize = 4;

/// Four capitals or digits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct CampaignCode([u8; LENGTH]);

impl CampaignCode {
    /// Letters and digits take turns, so that a code is never a word or a number. Campaigns of
    /// format 1 store no code, and rely on this never changing.
    pub(crate) fn drawn(seed: u64, second: i64) -> Self {
        let hash = Sha256::digest(format!("{seed} {second}"));
        let mut code = [0; LENGTH];
        for (place, alphabet) in [LETTERS, DIGITS, LETTERS, DIGITS].into_iter().enumerate() {
            code[place] = alphabet[usize::from(hash[place]) % alphabet.len()];
        }
        Self(code)
    }

    pub(crate) fn has_our_shape(self) -> bool {
        let mut pairs = self.0.chunks(2);
        pairs.all(|pair| pair[0].is_ascii_alphabetic() && pair[1].is_ascii_digit())
    }
}

impl FromStr for CampaignCode {
    type Err = BadValue;

    /// In lower case only one of our own shape, since `pool-P007` and `run1-P007` have no code.
    fn from_str(text: &str) -> Result<Self, BadValue> {
        let refusal = || BadValue::is_not(text, "a campaign's code such as K7Q2");
        let code: [u8; LENGTH] = text.as_bytes().try_into().map_err(|_| refusal())?;
        let is_in_capitals = code
            .iter()
            .all(|letter| letter.is_ascii_uppercase() || letter.is_ascii_digit());
        if Self(code).has_our_shape() || (is_in_capitals && text != "POOL") {
            return Ok(Self(code.map(|letter| letter.to_ascii_uppercase())));
        }
        Err(refusal())
    }
}

impl fmt::Display for CampaignCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&String::from_utf8_lossy(&self.0))
    }
}

/// A pool's id, or with a code its label. The label may be another campaign's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct PoolName {
    pub(crate) code: Option<CampaignCode>,
    pub(crate) id: PoolId,
}

impl PoolName {
    /// The one pool named in a text such as `Pool P007`, `P007_2` or `K7Q2-P007 (b)`.
    pub(crate) fn within(text: &str) -> Option<Self> {
        let mut found = Vec::new();
        for phrase in text.split(|letter: char| !letter.is_alphanumeric() && letter != '-') {
            let mut code = None;
            for word in phrase.split('-') {
                if let Ok(id) = word.parse() {
                    found.push(Self { code, id });
                }
                code = word.parse().ok();
            }
        }
        match found[..] {
            [only] => Some(only),
            _ => None,
        }
    }
}

impl From<PoolId> for PoolName {
    fn from(id: PoolId) -> Self {
        Self { code: None, id }
    }
}

impl FromStr for PoolName {
    type Err = BadValue;

    fn from_str(text: &str) -> Result<Self, BadValue> {
        if let Some((code, id)) = text.trim().split_once('-')
            && let (Ok(code), Ok(id)) = (code.parse(), id.parse())
        {
            let code = Some(code);
            return Ok(Self { code, id });
        }
        text.parse::<PoolId>().map(Self::from)
    }
}

impl fmt::Display for PoolName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.code {
            Some(code) => f.pad(&format!("{code}-{}", self.id)),
            None => self.id.fmt(f),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `printf '1 0' | sha256sum` starts with the bytes 143, 173, 52, 187.
    #[test]
    fn an_old_campaigns_code_never_changes() {
        assert_eq!(CampaignCode::drawn(1, 0).to_string(), "F7G5");
    }

    #[test]
    fn a_label_is_found_in_a_name_and_a_word_is_no_code() {
        for (name, expected) in [
            ("K7Q2-P007", "K7Q2-P007"),
            ("k7q2-p007_2", "K7Q2-P007"),
            ("Pool ZZZZ-P007 (b)", "ZZZZ-P007"),
            ("Pool-P007", "P007"),
            ("POOL-P007", "P007"),
            ("Monday-P007-2", "P007"),
            ("P007 and P008", ""),
            ("K7Q2", ""),
        ] {
            let found = PoolName::within(name).map(|pool| pool.to_string());
            assert_eq!(found.unwrap_or_default(), expected, "{name}");
        }
    }
}
