use std::collections::HashMap;
use std::ops::Index;

use serde::{Deserialize, Serialize};

use super::text::quoted;
use super::{Invalid, Sample, SampleId, entropy_bits};

pub(crate) const MAX_SAMPLES: usize = 1_000_000;

/// At least one sample, with no id twice. Samples are only ever appended, so an index is stable.
#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "Vec<Sample>")]
pub(crate) struct Population {
    samples: Vec<Sample>,
    by_id: HashMap<SampleId, usize>,
    priors: Vec<f64>,
    entropy_bits: f64,
}

impl Population {
    pub(crate) fn with(&self, late: &[Sample]) -> Result<Self, Invalid> {
        Self::try_from([&self.samples, late].concat())
    }

    pub(crate) fn len(&self) -> usize {
        self.samples.len()
    }

    pub(crate) fn samples(&self) -> &[Sample] {
        &self.samples
    }

    pub(crate) fn priors(&self) -> &[f64] {
        &self.priors
    }

    pub(crate) fn find(&self, id: &str) -> Option<usize> {
        self.by_id.get(id).copied()
    }

    pub(crate) fn require(&self, id: &str) -> Result<usize, Invalid> {
        self.find(id).ok_or_else(|| {
            Invalid(format!(
                "there is no sample {} in this campaign",
                quoted(id)
            ))
        })
    }

    pub(crate) fn entropy_bits(&self) -> f64 {
        self.entropy_bits
    }

    pub(crate) fn expected_positives(&self) -> f64 {
        self.priors.iter().sum()
    }

    /// How surprising a set of statuses is, in bits; infinite if the priors ruled it out.
    pub(crate) fn information_bits(&self, is_positive: impl Fn(usize) -> bool) -> f64 {
        let bits = |(i, &p): (usize, &f64)| -(if is_positive(i) { p } else { 1.0 - p }).log2();
        self.priors.iter().enumerate().map(bits).sum::<f64>().abs()
    }

    /// The standard deviation of `information_bits` under the priors.
    pub(crate) fn information_spread(&self) -> f64 {
        let uncertain = self.priors.iter().filter(|&&p| p > 0.0 && p < 1.0);
        uncertain
            .map(|p| p * (1.0 - p) * ((1.0 - p).log2() - p.log2()).powi(2))
            .sum::<f64>()
            .abs()
            .sqrt()
    }

    /// Samples named `S1`, `S2`, ... with these priors.
    pub(crate) fn from_priors(priors: impl IntoIterator<Item = f64>) -> Result<Self, Invalid> {
        let sample = |(i, prior): (usize, f64)| {
            Ok(Sample::new(
                format!("S{}", i + 1).try_into()?,
                prior.try_into()?,
            ))
        };
        priors
            .into_iter()
            .enumerate()
            .map(sample)
            .collect::<Result<Vec<_>, Invalid>>()?
            .try_into()
    }
}

impl TryFrom<Vec<Sample>> for Population {
    type Error = Invalid;

    fn try_from(mut samples: Vec<Sample>) -> Result<Self, Invalid> {
        if samples.is_empty() {
            return Err(Invalid(
                "there are no samples: add a [[samples]] entry or a samples_file".into(),
            ));
        }
        if samples.len() > MAX_SAMPLES {
            return Err(Invalid(format!(
                "there are more than {MAX_SAMPLES} samples: split the campaign"
            )));
        }
        samples.shrink_to_fit();
        let mut by_id = HashMap::with_capacity(samples.len());
        for (index, sample) in samples.iter().enumerate() {
            if by_id.insert(sample.id.clone(), index).is_some() {
                return Err(Invalid(format!(
                    "sample {} is in the campaign already",
                    quoted(sample.id.as_str())
                )));
            }
        }
        let priors: Vec<f64> = samples.iter().map(|sample| sample.prior.get()).collect();
        let entropy_bits = priors.iter().copied().map(entropy_bits).sum();
        Ok(Self {
            samples,
            by_id,
            priors,
            entropy_bits,
        })
    }
}

impl Serialize for Population {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.samples.serialize(serializer)
    }
}

impl Index<usize> for Population {
    type Output = Sample;

    fn index(&self, index: usize) -> &Sample {
        &self.samples[index]
    }
}
