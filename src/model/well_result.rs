//! A well's result as a person writes it: its outcomes, and perhaps Cts, as in `positive@24.5` or
//! `flu@24.5+rsv@30`.

use super::{BadValue, Ct, Outcome, Outcomes, Quantity, Target, Targets};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct WellResult {
    pub(crate) outcomes: Outcomes,
    pub(crate) cts: Vec<Ct>,
}

impl<T: Into<Outcomes>> From<T> for WellResult {
    fn from(outcomes: T) -> Self {
        Self {
            outcomes: outcomes.into(),
            cts: Vec::new(),
        }
    }
}

impl WellResult {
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

    pub(crate) fn add_ct(&mut self, ct: Ct) -> Result<(), BadValue> {
        if self.cts.iter().any(|known| known.target == ct.target) {
            return Err(BadValue::TwoCts);
        }
        self.cts.push(ct);
        Ok(())
    }
}

impl Targets {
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
