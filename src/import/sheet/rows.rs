//! One row of a sheet as a sample.

use std::collections::BTreeMap;

use super::bad_row::BadRow;
use super::cells;
use super::columns::Columns;
use super::ids::{self, means_no_tube};
use super::learnt::Traits;
use super::priors::{Priors, Risk};
use crate::import::table::Problems;
use crate::import::table::Row;
use crate::import::table::words;

use crate::model::{Probability, Sample, SampleId, Slot, StatedPrior, Well};

impl Columns {
    /// A rack position that the scanner reports as holding no tube.
    pub(super) fn is_vacant(&self, row: &Row) -> bool {
        let id = row.get(self.id);
        if means_no_tube(id) {
            return true;
        }
        // A blank id beside anything but a place, a time or "empty" was forgotten, not vacant.
        let has_positions = self.position.is_some() || self.row.is_some();
        id.is_empty()
            && has_positions
            && row.filled().all(|(column, text)| {
                self.is_location(column) || self.is_timestamp(column) || means_no_tube(text)
            })
    }

    fn is_timestamp(&self, column: usize) -> bool {
        let tag = self.tags.iter().find(|tag| tag.column == column);
        tag.is_some_and(|tag| tag.name.contains("date") || tag.name.contains("time"))
    }

    pub(super) fn sample(
        &self,
        row: &Row,
        priors: &Priors,
        problems: &mut Problems,
    ) -> Option<Sample> {
        let errors = cells::errors(row);
        if !errors.is_empty() {
            for error in errors {
                problems.add(row.number, error);
            }
            return None;
        }
        let unmerged = cells::check_not_merged(row, self.id, |column| self.is_used(column));
        problems.check(row.number, unmerged)?;
        problems.check(row.number, row.check_width(self.width))?;
        // Every field is checked before any `?`, so that all the row's problems are noted.
        let position = problems.check(row.number, self.position_of(row));
        let id = problems.check(row.number, self.id_of(row, position.flatten()));
        let tags = self.tags_of(row);
        let risk = problems.check(row.number, self.risk_of(row, &tags, priors));
        let test_alone = problems.check(row.number, yes_or_no(row.get(self.test_alone)));

        let Risk { priors, group } = risk?;
        let mut sample = Sample::new(id?, priors).with_tags(tags);
        sample.group = group;
        sample.rack = non_empty(row.get(self.rack)).map(str::to_owned);
        sample.position = position?;
        sample.test_alone = test_alone?;
        Some(sample)
    }

    fn tags_of(&self, row: &Row) -> BTreeMap<String, String> {
        let mut tags = BTreeMap::new();
        for tag in &self.tags {
            let text = row.get(tag.column);
            let is_no_pool =
                || Sample::is_a_heading_of_pools(&tag.name) && words::is_a_filler(text);
            if !text.is_empty() && (text.contains(char::is_numeric) || !is_no_pool()) {
                // A spreadsheet shows no difference between the kinds of space.
                let is_an_odd_space = |letter: char| letter.is_whitespace() && letter != '\n';
                tags.insert(tag.name.clone(), text.replace(is_an_odd_space, " "));
            }
        }
        tags
    }

    fn position_of(&self, row: &Row) -> Result<Option<Slot>, BadRow> {
        let text = if self.position.is_some() {
            row.get(self.position).to_owned()
        } else {
            rack_row_letter(row.get(self.row)) + row.get(self.column)
        };
        if text.is_empty() {
            return Ok(None);
        }
        Ok(Some(text.parse()?))
    }

    fn id_of(&self, row: &Row, position: Option<Slot>) -> Result<SampleId, BadRow> {
        let id = row.get(self.id);
        if ids::is_unread(id) {
            return Err(BadRow::Unread {
                text: id.to_owned(),
                position,
            });
        }
        let fault = if row.spoiled.contains(&self.id) {
            Some(ids::DIGITS_LOST)
        } else {
            ids::fault(id)
        };
        match fault {
            Some(why) => Err(BadRow::NotAnId {
                text: id.to_owned(),
                why,
            }),
            None => Ok(id.parse()?),
        }
    }

    fn risk_of(
        &self,
        row: &Row,
        tags: &BTreeMap<String, String>,
        priors: &Priors,
    ) -> Result<Risk, BadRow> {
        let mut prior_text = row.get(self.prior);
        let mut group = non_empty(row.get(self.group));
        // A column called "risk" may well hold group names.
        if group.is_none() && !prior_text.is_empty() && prior_text.parse::<f64>().is_err() {
            let could_be_new = prior_text.starts_with(char::is_alphabetic)
                && (priors.is_surveying() || priors.learnt.is_some());
            if priors.group(prior_text).is_some() || could_be_new {
                group = Some(std::mem::take(&mut prior_text));
            }
        }
        let mut own = self.target_priors_of(row)?;
        own.overrule_with(&prior_in(prior_text, self.in_percent)?.into());
        let rack = non_empty(row.get(self.rack));
        let own = priors.own_or_learnt(own, Traits { group, rack, tags })?;
        // Where no group has a prior, a group is a mere label and cannot be unknown.
        let stands_for_a_prior = group.is_some() && row.get(self.group).is_empty();
        let will_be_asked = priors.is_surveying() && priors.default.is_empty();
        if priors.groups.is_empty() && !will_be_asked && !stands_for_a_prior {
            return priors.with_label(&own, group);
        }
        priors.resolve(&own, group)
    }

    fn target_priors_of(&self, row: &Row) -> Result<StatedPrior, BadRow> {
        let mut stated = StatedPrior::default();
        for column in &self.target_priors {
            if let Some(prior) = prior_in(row.get(column.column), column.in_percent)? {
                stated.overrule_with(&StatedPrior::of_target(column.target, prior));
            }
        }
        Ok(stated)
    }
}

fn prior_in(text: &str, in_percent: bool) -> Result<Option<Probability>, BadRow> {
    if text.is_empty() {
        return Ok(None);
    }
    let prior = if in_percent && !text.ends_with('%') {
        format!("{text}%").parse()
    } else {
        text.parse()
    };
    prior.map(Some).map_err(BadRow::Prior)
}

fn non_empty(text: &str) -> Option<&str> {
    if text.is_empty() { None } else { Some(text) }
}

/// Some scanners number a rack's rows from 1 instead of lettering them.
fn rack_row_letter(text: &str) -> String {
    match text.parse::<usize>() {
        Ok(number) if number >= 1 => Well::row_letter(number - 1).into(),
        _ => text.to_owned(),
    }
}

pub(super) fn yes_or_no(text: &str) -> Result<bool, BadRow> {
    let mark = words::yes_or_no(text).or(text.is_empty().then_some(false));
    mark.ok_or_else(|| BadRow::TestAlone(text.to_owned()))
}
