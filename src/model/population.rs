use std::collections::HashMap;
use std::ops::Index;

use super::{BadValue, Probability, Sample, SampleId};

pub(crate) const MAX_SAMPLES: usize = 1_000_000;

/// At least one sample, with no id twice. Samples are only ever appended, so an index is stable.
#[derive(Debug, Clone)]
pub(crate) struct Population {
    samples: Vec<Sample>,
    by_id: HashMap<SampleId, usize>,
    priors: Vec<Probability>,
    entropy_bits: f64,
}

impl Population {
    pub(crate) fn with(&self, late: &[Sample]) -> Result<Self, BadValue> {
        Self::try_from([&self.samples, late].concat())
    }

    pub(crate) fn len(&self) -> usize {
        self.samples.len()
    }

    pub(crate) fn samples(&self) -> &[Sample] {
        &self.samples
    }

    pub(crate) fn priors(&self) -> &[Probability] {
        &self.priors
    }

    pub(crate) fn find(&self, id: &str) -> Option<usize> {
        self.by_id.get(id).copied()
    }

    pub(crate) fn require(&self, id: &str) -> Result<usize, BadValue> {
        self.find(id)
            .ok_or_else(|| BadValue::UnknownSample(id.to_owned()))
    }

    pub(crate) fn entropy_bits(&self) -> f64 {
        self.entropy_bits
    }

    pub(crate) fn expected_positives(&self) -> f64 {
        self.priors.iter().map(|prior| prior.get()).sum()
    }

    /// How surprising a set of statuses is, in bits; infinite if the priors ruled it out.
    pub(crate) fn information_bits(&self, is_positive: impl Fn(usize) -> bool) -> f64 {
        let mut bits = 0.0;
        for (sample, prior) in self.priors.iter().enumerate() {
            let chance = if is_positive(sample) {
                prior.get()
            } else {
                prior.complement()
            };
            bits -= chance.log2();
        }
        bits.abs()
    }

    /// The standard deviation of `information_bits` under the priors.
    pub(crate) fn information_spread(&self) -> f64 {
        let mut variance = 0.0;
        for prior in self.priors.iter().filter(|prior| !prior.is_certain()) {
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
            samples.push(Sample::new(id, prior.try_into()?));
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
        let mut by_id = HashMap::with_capacity(samples.len());
        for (index, sample) in samples.iter().enumerate() {
            if by_id.insert(sample.id.clone(), index).is_some() {
                return Err(BadValue::SampleTwice(sample.id.as_str().to_owned()));
            }
        }
        let priors: Vec<Probability> = samples.iter().map(|sample| sample.prior).collect();
        let entropy_bits = priors.iter().map(|prior| prior.entropy_bits()).sum();
        Ok(Self {
            samples,
            by_id,
            priors,
            entropy_bits,
        })
    }
}

impl Index<usize> for Population {
    type Output = Sample;

    fn index(&self, index: usize) -> &Sample {
        &self.samples[index]
    }
}
