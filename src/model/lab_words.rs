//! The words that one lab's instruments write for a result, such as `MTB DETECTED LOW`.

use std::str::FromStr;

use super::{BadValue, Outcome};

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct LabWords {
    words: Vec<(String, Outcome)>,
}

impl LabWords {
    /// Letter case and extra spaces do not count. Signs do, since `+` and `+/-` differ.
    pub(crate) fn outcome_of(&self, text: &str) -> Option<Outcome> {
        if self.words.is_empty() {
            return None;
        }
        let text = folded(text);
        let (_, outcome) = self.words.iter().rfind(|(word, _)| *word == text)?;
        Some(*outcome)
    }
}

fn folded(text: &str) -> String {
    let words: Vec<&str> = text.split_whitespace().collect();
    words.join(" ").to_lowercase()
}

impl FromStr for LabWords {
    type Err = BadValue;

    /// Reads `UNR:invalid, Detected, low:positive`. A word may hold commas and colons itself.
    fn from_str(text: &str) -> Result<Self, BadValue> {
        let mut words = Vec::new();
        let mut pair = String::new();
        for piece in text.split(',') {
            pair += piece;
            let parts = pair.rsplit_once(':');
            let Some((word, Ok(outcome))) = parts.map(|(word, end)| (word, Outcome::parse(end)))
            else {
                pair.push(',');
                continue;
            };
            if word.trim().is_empty() || Outcome::parse(word).is_ok_and(|own| own != outcome) {
                return Err(BadValue::will_not_do(word, "a word with no other meaning"));
            }
            words.push((folded(word), outcome));
            pair.clear();
        }
        match pair.trim_matches([',', ' ']) {
            "" => Ok(Self { words }),
            rest => Err(BadValue::is_not(
                rest,
                "a word and its outcome, such as UNR:invalid",
            )),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_may_hold_commas_but_cannot_turn_an_outcome_round() {
        let words: LabWords = "UNR:invalid,Detected, low:positive".parse().unwrap();
        assert_eq!(words.outcome_of("unr"), Some(Outcome::Invalid));
        assert_eq!(words.outcome_of("DETECTED,  LOW"), Some(Outcome::Positive));
        assert_eq!(words.outcome_of("Detected"), None);
        for text in ["UNR", "UNR:maybe", "positive:negative", ":negative"] {
            assert!(text.parse::<LabWords>().is_err(), "{text}");
        }
    }
}
