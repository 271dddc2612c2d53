use std::collections::{HashMap, HashSet};
use std::ops::{Index, Range};

use super::{BadValue, Probability, Sample, SampleId, Target};

pub(crate) const MAX_SAMPLES: usize = 1_000_000;
/// With later batches: more than ten years of 400 a day.
const MAX_SAMPLES_IN_ALL: usize = 2_000_000;

/// At least one sample. Samples are only ever appended, and only a scan is taken back, so an index is stable. Those that come
/// together have no id twice, but an id may return with later ones, as a new specimen.
#[derive(Debug, Clone)]
pub(crate) struct Population {
    samples: Vec<Sample>,
    by_id: HashMap<SampleId, usize>,
    /// For each specimen whose id has returned, the one before it.
    earlier: HashMap<usize, usize>,
    /// Of carrying any target.
    any: Priors,
    /// Empty if there is only one target.
    by_target: Vec<Priors>,
}

#[derive(Debug, Clone, Default)]
struct Priors {
    each: Vec<Probability>,
    entropy_bits: f64,
}

impl Priors {
    fn extend(&mut self, priors: impl ExactSizeIterator<Item = Probability>) {
        self.each.reserve(priors.len());
        for prior in priors {
            self.entropy_bits += prior.entropy_bits();
            self.each.push(prior);
        }
    }
}

/// A heading with one of these words says whose sample it is.
const WORDS_FOR_A_CLIENT: [&str; 12] = [
    "owner",
    "farm",
    "client",
    "customer",
    "herd",
    "flock",
    "holding",
    "premises",
    "producer",
    "submitter",
    "employer",
    "company",
];

/// The first tag that tells clients apart, if the samples have more than one.
pub(crate) fn tag_of_clients(samples: &[Sample]) -> Option<&str> {
    let mut first_values = HashMap::new();
    for (name, value) in samples.iter().flat_map(Sample::tags) {
        let (is_of_clients, first) = *first_values.entry(name).or_insert_with(|| {
            let heading = name.to_lowercase();
            (
                WORDS_FOR_A_CLIENT.iter().any(|word| heading.contains(word)),
                value,
            )
        });
        if is_of_clients && first != value {
            return Some(name);
        }
    }
    None
}

impl Population {
    /// Takes time in proportion to the late samples alone. On an error nothing has changed.
    pub(crate) fn extend(&mut self, late: &[Sample]) -> Result<(), BadValue> {
        if self.len() + late.len() > MAX_SAMPLES_IN_ALL {
            return Err(BadValue::TooManySamples {
                most: MAX_SAMPLES_IN_ALL,
            });
        }
        check_targets(late, self.target_count())?;
        check_ids(late)?;
        let first = self.len();
        self.samples.extend_from_slice(late);
        self.index_from(first);
        Ok(())
    }

    /// Takes back the last of [`Self::extend`]. The first sample always stays.
    pub(crate) fn pop(&mut self) {
        self.forget_the_id_of(self.len() - 1);
        self.samples.pop();
        for priors in self.by_target.iter_mut().chain([&mut self.any]) {
            priors.entropy_bits -= priors.each.pop().map_or(0.0, Probability::entropy_bits);
        }
    }

    pub(crate) fn rename(&mut self, sample: usize, id: SampleId) -> Result<(), BadValue> {
        if self.by_id.contains_key(&id) {
            return Err(BadValue::SampleTwice(id.as_str().to_owned()));
        }
        self.forget_the_id_of(sample);
        self.samples[sample].id = id.clone();
        self.by_id.insert(id, sample);
        Ok(())
    }

    /// The other specimens with that id keep their order.
    fn forget_the_id_of(&mut self, sample: usize) {
        let id = self.samples[sample].id.clone();
        let later = self
            .specimens(id.as_str())
            .take_while(|&other| other != sample)
            .last();
        match (later, self.earlier.remove(&sample)) {
            (Some(later), Some(earlier)) => self.earlier.insert(later, earlier),
            (Some(later), None) => self.earlier.remove(&later),
            (None, Some(earlier)) => self.by_id.insert(id, earlier),
            (None, None) => self.by_id.remove(&id),
        };
    }

    /// Some of the samples, as a population of their own. The range must not be empty.
    pub(crate) fn excerpt(&self, samples: Range<usize>) -> Self {
        Self::indexed(self.samples[samples].to_vec(), self.target_count())
    }

    fn indexed(samples: Vec<Sample>, targets: usize) -> Self {
        let mut population = Self {
            by_id: HashMap::with_capacity(samples.len()),
            earlier: HashMap::new(),
            samples,
            any: Priors::default(),
            by_target: vec![Priors::default(); if targets > 1 { targets } else { 0 }],
        };
        population.index_from(0);
        population
    }

    fn index_from(&mut self, first: usize) {
        let new = &self.samples[first..];
        for (sample, index) in new.iter().zip(first..) {
            let earlier = self.by_id.insert(sample.id.clone(), index);
            self.earlier.extend(earlier.map(|earlier| (index, earlier)));
        }
        self.any.extend(new.iter().map(|sample| sample.prior));
        for (target, priors) in Target::all(self.by_target.len()).zip(&mut self.by_target) {
            priors.extend(new.iter().map(|sample| sample.prior_of(target)));
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.samples.len()
    }

    pub(crate) fn samples(&self) -> &[Sample] {
        &self.samples
    }

    /// Of carrying any target.
    pub(crate) fn priors(&self) -> &[Probability] {
        &self.any.each
    }

    pub(crate) fn priors_of(&self, target: Target) -> &[Probability] {
        &self.each_target()[target.index()].each
    }

    pub(crate) fn target_count(&self) -> usize {
        self.each_target().len()
    }

    pub(crate) fn targets(&self) -> impl Iterator<Item = Target> + Clone + use<> {
        Target::all(self.target_count())
    }

    fn each_target(&self) -> &[Priors] {
        if self.by_target.is_empty() {
            return std::slice::from_ref(&self.any);
        }
        &self.by_target
    }

    /// The latest specimen with this id.
    pub(crate) fn find(&self, id: &str) -> Option<usize> {
        self.by_id.get(id).copied()
    }

    /// Every specimen with this id, the latest first.
    pub(crate) fn specimens(&self, id: &str) -> impl Iterator<Item = usize> + use<'_> {
        std::iter::successors(self.find(id), |later| self.earlier.get(later).copied())
    }

    /// The id that differs from the text only in letter case, or in the zeros that a spreadsheet drops.
    pub(crate) fn spelt_like(&self, text: &str) -> Option<&SampleId> {
        /// No barcode starts with more zeros.
        const MOST_ZEROS: usize = 6;
        let padded = (1..=MOST_ZEROS).map(|zeros| "0".repeat(zeros) + text);
        let mut spellings = [text.to_uppercase(), text.to_lowercase()]
            .into_iter()
            .chain(padded);
        let sample = spellings.find_map(|spelling| self.find(&spelling))?;
        Some(&self.samples[sample].id).filter(|_| !text.is_empty())
    }

    pub(crate) fn require(&self, id: &str) -> Result<usize, BadValue> {
        self.find(id)
            .ok_or_else(|| BadValue::UnknownSample(id.to_owned()))
    }

    /// Of every sample's status for every target.
    pub(crate) fn entropy_bits(&self) -> f64 {
        let targets = self.each_target().iter();
        targets.map(|priors| priors.entropy_bits).sum()
    }

    /// The fewest tests that any plan can average. A test gives at most one bit on each target, so it
    /// is the entropy of the most uncertain one.
    pub(crate) fn entropy_bound(&self) -> f64 {
        let targets = self.each_target().iter();
        targets.fold(0.0, |most, priors| priors.entropy_bits.max(most))
    }

    /// Of who carries any target: all that the paper's plans and theorems know of.
    pub(crate) fn entropy_of_any_target(&self) -> f64 {
        self.any.entropy_bits
    }

    /// Samples that carry any target.
    pub(crate) fn expected_positives(&self) -> f64 {
        self.priors().iter().map(|prior| prior.get()).sum()
    }

    pub(crate) fn expected_positives_of(&self, target: Target) -> f64 {
        self.priors_of(target).iter().map(|prior| prior.get()).sum()
    }

    /// How surprising a set of statuses is, in bits; infinite if the priors ruled it out.
    pub(crate) fn information_bits(&self, is_positive: impl Fn(usize, Target) -> bool) -> f64 {
        let mut bits = 0.0;
        for target in self.targets() {
            for (sample, prior) in self.priors_of(target).iter().enumerate() {
                let chance = if is_positive(sample, target) {
                    prior.get()
                } else {
                    prior.complement()
                };
                bits -= chance.log2();
            }
        }
        bits.abs()
    }

    /// The standard deviation of `information_bits` under the priors.
    pub(crate) fn information_spread(&self) -> f64 {
        let mut variance = 0.0;
        let priors = self.each_target().iter().flat_map(|priors| &priors.each);
        for prior in priors.filter(|prior| !prior.is_certain()) {
            let bits_apart = prior.complement().log2() - prior.get().log2();
            variance += prior.variance() * bits_apart.powi(2);
        }
        variance.sqrt()
    }

    /// Samples named `S1`, `S2`, ... with these priors.
    pub(crate) fn from_priors(priors: impl IntoIterator<Item = f64>) -> Result<Self, BadValue> {
        let mut samples = Vec::new();
        for (index, prior) in priors.into_iter().enumerate() {
            let id = format!("S{}", index + 1).parse()?;
            samples.push(Sample::new(id, Probability::try_from(prior)?));
        }
        samples.try_into()
    }
}

impl TryFrom<Vec<Sample>> for Population {
    type Error = BadValue;

    fn try_from(mut samples: Vec<Sample>) -> Result<Self, BadValue> {
        if samples.is_empty() {
            return Err(BadValue::NoSamples);
        }
        if samples.len() > MAX_SAMPLES {
            return Err(BadValue::TooManySamples { most: MAX_SAMPLES });
        }
        samples.shrink_to_fit();
        let targets = samples[0].priors().len();
        check_targets(&samples, targets)?;
        let population = Self::indexed(samples, targets);
        if population.by_id.len() < population.len() {
            check_ids(&population.samples)?;
        }
        Ok(population)
    }
}

fn check_targets(samples: &[Sample], targets: usize) -> Result<(), BadValue> {
    if samples
        .iter()
        .any(|sample| sample.priors().len() != targets)
    {
        return Err(BadValue::PriorsDoNotFitTargets);
    }
    Ok(())
}

fn check_ids(samples: &[Sample]) -> Result<(), BadValue> {
    let mut seen = HashSet::new();
    match samples.iter().find(|sample| !seen.insert(&sample.id)) {
        Some(twice) => Err(BadValue::SampleTwice(twice.id.as_str().to_owned())),
        None => Ok(()),
    }
}

impl Index<usize> for Population {
    type Output = Sample;

    fn index(&self, index: usize) -> &Sample {
        &self.samples[index]
    }
}
