//! The example campaigns, built in so that they work wherever the program is installed.

use std::path::Path;

use anyhow::Result;

use super::{Given, Input, Lab};
use crate::campaign::Draft;

words! {
    pub(crate) enum Example {
        FirstTry = "first-try",
        Clinic = "clinic",
        Herd = "herd", Respiratory = "respiratory",
    }
}

impl Example {
    pub(crate) fn text(self) -> &'static str {
        match self {
            Self::FirstTry => include_str!("../../campaigns/first-try.toml"),
            Self::Clinic => include_str!("../../campaigns/clinic.toml"),
            Self::Herd => include_str!("../../campaigns/herd.toml"),
            Self::Respiratory => include_str!("../../campaigns/respiratory.toml"),
        }
    }

    pub(crate) fn draft(self) -> Result<Draft> {
        let file_name = format!("{self}.toml");
        let input = Input::new(Path::new(&file_name), self.text().into());
        Ok(super::draft_from(input, Lab::default(), &Given::default())?
            .value
            .draft)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Word;

    #[test]
    fn every_example_loads_and_starts() {
        let started = Example::ALL
            .iter()
            .map(|example| crate::simulate::begin(&example.draft().unwrap(), 1).unwrap());
        assert_eq!(
            started
                .map(|campaign| campaign.population().len())
                .collect::<Vec<_>>(),
            [24, 384, 120, 94]
        );
    }
}
