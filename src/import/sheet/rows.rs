//! One row of a sheet as a sample.

use std::collections::BTreeMap;

use super::Priors;
use super::columns::Columns;
use super::ids::{self, means_no_tube};
use crate::import::problems::Problems;
use crate::import::table::Row;
use crate::model::text::quoted;
use crate::model::{Invalid, Probability, Sample, SampleId, Slot};

impl Columns {
    /// A rack position that the scanner reports as holding no tube.
    pub(super) fn is_vacant(&self, row: &Row) -> bool {
        let id = row.get(self.id);
        let says_where = |column: usize| {
            [self.rack, self.position, self.row, self.column].contains(&Some(column))
        };
        let says_when = |column: usize| {
            self.tags
                .iter()
                .any(|tag| tag.1 == column && (tag.0.contains("date") || tag.0.contains("time")))
        };
        let says_nothing = |(column, text): (usize, &str)| {
            says_where(column) || says_when(column) || means_no_tube(text)
        };
        means_no_tube(id)
            || (id.is_empty()
                && self.position.or(self.row).is_some()
                && row.filled().all(says_nothing))
    }

    pub(super) fn sample(
        &self,
        row: &Row,
        priors: &Priors,
        problems: &mut Problems,
    ) -> Option<Sample> {
        let text = |column: Option<usize>| {
            Some(row.get(column).to_owned()).filter(|text| !text.is_empty())
        };
        problems.check(row.number, row.check_width(self.width))?;
        let position = problems.check(row.number, self.position_of(row));
        let id = problems.check(row.number, self.id_of(row, position.flatten()));
        let prior = problems.check(row.number, self.prior_of(row, priors));
        let test_alone = problems.check(row.number, yes_or_no(row.get(self.test_alone)));
        let tags = self
            .tags
            .iter()
            .filter_map(|(name, column)| Some((name.clone(), text(Some(*column))?)));
        let (prior, group) = prior?;
        let mut sample = Sample::new(id?, prior).with_tags(tags.collect::<BTreeMap<_, _>>());
        (
            sample.group,
            sample.rack,
            sample.position,
            sample.test_alone,
        ) = (group, text(self.rack), position?, test_alone?);
        Some(sample)
    }

    fn position_of(&self, row: &Row) -> Result<Option<Slot>, Invalid> {
        let letter = row.get(self.row);
        let letter = letter
            .parse::<usize>()
            .ok()
            .and_then(|n| n.checked_sub(1))
            .map_or(letter.to_owned(), |n| {
                crate::model::Well::row_letter(n).into()
            });
        let text = if self.position.is_some() {
            row.get(self.position).to_owned()
        } else {
            letter + row.get(self.column)
        };
        (!text.is_empty()).then(|| text.parse()).transpose()
    }

    fn id_of(&self, row: &Row, position: Option<Slot>) -> Result<SampleId, Invalid> {
        let id = row.get(self.id);
        if ids::is_unread(id) {
            let place = position.map_or(String::new(), |position| format!(" at {position}"));
            return Err(Invalid(format!(
                "{} may hide a tube{place}: scan it again, type its barcode, or write EMPTY",
                quoted(id)
            )));
        }
        match row
            .spoiled
            .contains(&self.id)
            .then_some(ids::DIGITS_LOST)
            .or_else(|| ids::fault(id))
        {
            Some(why) => Err(Invalid(format!("{} {why}", quoted(id)))),
            None => id.to_owned().try_into(),
        }
    }

    fn prior_of(
        &self,
        row: &Row,
        priors: &Priors,
    ) -> Result<(Probability, Option<String>), Invalid> {
        let (text, group) = (row.get(self.prior), row.get(self.group));
        // A column called "risk" may well hold group names.
        if let Some(found) = priors
            .group(text)
            .filter(|_| group.is_empty() && text.parse::<f64>().is_err())
        {
            return Ok((found.1, Some(found.0.clone())));
        }
        let stated = match text {
            "" => None,
            _ if self.in_percent && !text.ends_with('%') => Some(format!("{text}%").parse()),
            _ => Some(text.parse()),
        };
        let stated = stated
            .transpose()
            .map_err(|why| Invalid(format!("prior {why}")))?;
        if priors.groups.is_empty() {
            return Ok((
                priors.resolve(stated, None)?.0,
                Some(group.to_owned()).filter(|group| !group.is_empty()),
            ));
        }
        priors.resolve(stated, Some(group).filter(|group| !group.is_empty()))
    }
}

fn yes_or_no(text: &str) -> Result<bool, Invalid> {
    match text.to_ascii_lowercase().as_str() {
        "true" | "yes" | "y" | "1" | "x" => Ok(true),
        "false" | "no" | "n" | "0" | "" => Ok(false),
        _ => Err(Invalid(format!(
            "test_alone {} is neither yes nor no",
            quoted(text)
        ))),
    }
}
