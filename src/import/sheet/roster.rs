//! Samples as they are read, refusing a second tube with one id or in one place.

use std::collections::HashMap;

use crate::model::text::quoted;
use crate::model::{Sample, SampleId, Slot};

pub(in crate::import) struct Roster {
    /// "row" or "line".
    unit: &'static str,
    samples: Vec<Sample>,
    /// The row or line on which each id was read.
    ids: HashMap<SampleId, usize>,
    /// The same for each rack and position.
    places: HashMap<(Option<String>, Slot), usize>,
}

impl Roster {
    pub(in crate::import) fn by(unit: &'static str) -> Self {
        Self {
            unit,
            samples: Vec::new(),
            ids: HashMap::new(),
            places: HashMap::new(),
        }
    }

    pub(in crate::import) fn add(&mut self, sample: Sample, number: usize) -> Result<(), String> {
        let unit = self.unit;
        if let Some(first) = self.ids.get(&sample.id) {
            let id = quoted(sample.id.as_str());
            return Err(format!(
                "duplicate id {id}, already on {unit} {first}: each sample needs an id of its own"
            ));
        }
        self.ids.insert(sample.id.clone(), number);
        if let Some(position) = sample.position
            && let Some(first) = self.places.insert((sample.rack.clone(), position), number)
        {
            return Err(format!(
                "position {} is already taken on {unit} {first}: check the rack and position",
                sample.source()
            ));
        }
        self.samples.push(sample);
        Ok(())
    }

    pub(in crate::import) fn into_samples(self) -> Vec<Sample> {
        self.samples
    }
}
