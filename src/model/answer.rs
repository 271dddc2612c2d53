//! A well's result as a person writes it: its outcomes, and perhaps Cts, as in `positive@24.5` or
//! `flu@24.5+rsv@30`.

use super::{BadValue, Ct, Outcome, Outcomes, Quantity, Target, Targets};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Answer {
    pub(crate) outcomes: Outcomes,
    pub(crate) cts: Vec<Ct>,
}

impl<T: Into<Outcomes>> From<T> for Answer {
    fn from(outcomes: T) -> Self {
        Self {
            outcomes: outcomes.into(),
            cts: Vec::new(),
        }
    }
}

impl Answer {
    /// A Ct that does not name its target is that of the only one that is not negative.
    pub(crate) fn add_lone_ct(&mut self, targets: &Targets, text: &str) -> Result<(), BadValue> {
        let mut found = Target::all(self.outcomes.len())
            .filter(|&target| self.outcomes[target] != Outcome::Negative);
        let target = match (found.next(), found.next()) {
            _ if !targets.are_several() => Target::FIRST,
            (Some(only), None) if self.outcomes.len() > 1 => only,
            _ => {
                return Err(BadValue::CtOfWhat {
                    example: targets.example().replacen('+', "@24.5+", 1),
                });
            }
        };
        self.add_ct(Ct::typed(target, text)?)
    }

    fn add_ct(&mut self, ct: Ct) -> Result<(), BadValue> {
        if self.cts.iter().any(|known| known.target == ct.target) {
            return Err(BadValue::TwoCts);
        }
        self.cts.push(ct);
        Ok(())
    }
}

impl Targets {
    /// As [`Self::read_as_typed`], with a Ct after any `@`.
    pub(crate) fn read_answer(&self, text: &str) -> Result<Answer, BadValue> {
        let parts = text.split('+').map(|part| {
            part.split_once('@')
                .map_or((part, None), |(word, ct)| (word, Some(ct)))
        });
        let words: Vec<&str> = parts.clone().map(|(word, _)| word).collect();
        let mut answer = Answer::from(self.read_as_typed(&words.join("+"))?);
        for (word, ct) in parts {
            let Some(ct) = ct else { continue };
            match self.find(word.split(':').next().unwrap_or(word)) {
                Some(target) => answer.add_ct(Ct::typed(target, ct)?)?,
                None => answer.add_lone_ct(self, ct)?,
            }
        }
        Ok(answer)
    }

    /// As [`Self::read_answer`], for a pool: with an outcome for every target.
    pub(crate) fn read_pools_answer(&self, text: &str) -> Result<Answer, BadValue> {
        let answer = self.read_answer(text)?;
        Ok(Answer {
            outcomes: self.fit(answer.outcomes)?,
            ..answer
        })
    }

    /// Such as " (Ct 24.5)" or " (flu: Ct 24.5, rsv: Ct 30)". Empty if there are none.
    pub(crate) fn describe_cts(&self, cts: &[Ct]) -> String {
        let mut parts = Vec::new();
        for target in self.all() {
            if let Some(mean) = Quantity::mean(&Ct::cycles_of(cts, target)) {
                parts.push(format!(
                    "{}Ct {}",
                    self.prefix(target),
                    (mean.get() * 100.0).round() / 100.0
                ));
            }
        }
        if parts.is_empty() {
            String::new()
        } else {
            format!(" ({})", parts.join(", "))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(targets: &Targets, text: &str) -> Result<String, BadValue> {
        let answer = targets.read_pools_answer(text)?;
        Ok(targets.describe(answer.outcomes) + &targets.describe_cts(&answer.cts))
    }

    #[test]
    fn a_ct_follows_an_at_sign() {
        let one = Targets::default();
        assert_eq!(read(&one, "positive@24.5").unwrap(), "positive (Ct 24.5)");
        assert_eq!(read(&one, "+@30").unwrap(), "positive (Ct 30)");
        assert_eq!(read(&one, "+").unwrap(), "positive");
        for text in [
            "positive@",
            "@24",
            "positive@24@25",
            "positive@24+",
            "positive@245",
        ] {
            assert!(read(&one, text).is_err(), "{text}");
        }
    }

    #[test]
    fn of_several_targets_each_ct_is_one_targets() {
        let panel: Targets = "flu,rsv".parse().unwrap();
        assert_eq!(
            read(&panel, "rsv@30+flu@24.5").unwrap(),
            "positive for flu+rsv (flu: Ct 24.5, rsv: Ct 30)"
        );
        assert_eq!(
            read(&panel, "flu+rsv:inconclusive@39").unwrap(),
            "positive for flu and inconclusive for rsv (rsv: Ct 39)"
        );
        for text in [
            "positive@24",
            "inconclusive@39",
            "negative@41",
            "flu@24+flu@25",
        ] {
            assert!(read(&panel, text).is_err(), "{text}");
        }
    }
}
