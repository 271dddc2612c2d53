//! Gives a model's priors to the samples that have none of their own.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::sync::Arc;

use super::bad_row::BadRow;
use crate::learning::Model;
use crate::model::text::{count, printable, quoted};
use crate::model::{PerTarget, Probability, StatedPrior, Targets};

/// A model, and where it came from.
#[derive(Debug, Clone)]
pub(crate) struct LearntRates {
    pub(crate) model: Arc<Model>,
    /// Such as "model.toml" or "the last 12 campaigns".
    pub(crate) origin: String,
}

/// The same, keeping count as a sheet is read.
#[derive(Debug)]
pub(in crate::import) struct Learnt {
    pub(in crate::import) rates: LearntRates,
    samples: Cell<usize>,
    /// By the column whose value was not known.
    with_an_unknown_value: RefCell<BTreeMap<String, usize>>,
}

impl From<LearntRates> for Learnt {
    fn from(rates: LearntRates) -> Self {
        Self {
            rates,
            samples: Cell::new(0),
            with_an_unknown_value: RefCell::default(),
        }
    }
}

/// What a model may know of a sample.
#[derive(Clone, Copy)]
pub(in crate::import) struct Traits<'a> {
    pub(in crate::import) group: Option<&'a str>,
    pub(in crate::import) rack: Option<&'a str>,
    pub(in crate::import) tags: &'a BTreeMap<String, String>,
}

impl<'a> Traits<'a> {
    fn value_of(self, name: &str) -> &'a str {
        let field = match name {
            "group" => self.group,
            "rack" => self.rack,
            _ => None,
        };
        let mut tags = self.tags.iter();
        let tag = tags
            .find(|(key, _)| key.eq_ignore_ascii_case(name))
            .map(|(_, value)| value.as_str());
        field.or(tag).unwrap_or_default()
    }
}

impl Learnt {
    /// `own`, with a learnt prior for each target that it leaves out.
    pub(in crate::import) fn fill_in(
        &self,
        own: &StatedPrior,
        traits: Traits,
        targets: &Targets,
    ) -> Result<StatedPrior, BadRow> {
        let mut priors = PerTarget::filled(targets.count(), Probability::ONE);
        let mut unknown = None;
        let mut was_used = false;
        for target in targets.all() {
            if let Some(prior) = own.of(target, targets) {
                priors[target] = prior;
                continue;
            }
            let Some(model) = self.rates.model.of(target, targets) else {
                let name = targets.name_of(target).map(|name| name.to_string());
                return Err(BadRow::NotInTheModel(
                    name.unwrap_or("a target without a name".into()),
                ));
            };
            let (prior, column) = model.prior(|name| traits.value_of(name));
            priors[target] = prior;
            unknown = unknown.or(column);
            was_used = true;
        }
        self.samples
            .update(|samples| samples + usize::from(was_used));
        if let Some(column) = unknown {
            *self
                .with_an_unknown_value
                .borrow_mut()
                .entry(column.to_owned())
                .or_default() += 1;
        }
        Ok(StatedPrior::of_each(targets, &priors))
    }

    /// For the record. `None` if every sample had priors of its own.
    pub(in crate::import) fn account(&self) -> Option<String> {
        let samples = Some(self.samples.get()).filter(|&samples| samples > 0)?;
        let LearntRates { model, origin } = &self.rates;
        Some(format!(
            "{} for {}, learnt from {}",
            printable(origin),
            count(samples, "sample"),
            printable(&model.learnt_from)
        ))
    }

    pub(in crate::import) fn notices(&self) -> Vec<String> {
        let mut notices = Vec::new();
        for (column, &samples) in self.with_an_unknown_value.borrow().iter() {
            notices.push(format!(
                "{} got an average figure for {}, which is blank there or has a value that was not seen before",
                count(samples, "sample"),
                quoted(column)
            ));
        }
        notices
    }
}
