//! What the figures mean: whether the priors or luck made the difference.

use super::Report;
use super::answered::Answered;
use crate::model::text::count;

/// Beyond this many standard deviations, a difference is no longer put down to luck.
const SURPRISING: f64 = 2.0;
const SUSPECTS_REMAIN: &str =
    "The priors can be judged once the suspected samples have been tested alone.";
const LUCKY: &str = "Fewer tests than the entropy is luck, not a fault: the entropy is the least \
    that any plan can average, and this batch was easier than average.";

impl Report {
    /// Nothing until the campaign is complete, or where rows are tested as they are whatever their priors.
    pub(crate) fn reading(&self) -> Vec<String> {
        if !self.is_finished() || self.size_column().is_some() {
            return Vec::new();
        }
        let Some(information) = self.information_bits() else {
            return vec![SUSPECTS_REMAIN.into()];
        };
        let answered = self.answered();
        if answered.samples == 0 {
            return Vec::new();
        }
        let mut sentences = vec![self.judge_priors(&answered)];
        let used = self.tests_used();
        if used < answered.entropy_bound && information < answered.entropy {
            sentences.push(LUCKY.into());
        }
        sentences
    }

    fn judge_priors(&self, answered: &Answered) -> String {
        let Answered {
            found,
            expected,
            bits: information,
            ..
        } = *answered;
        let mut counts = format!("{} found, {expected:.1} expected", count(found, "positive"));
        if answered.samples < self.scope.len() {
            counts += &format!(" among the {} with a call", answered.samples);
        }
        if self
            .campaign
            .targets()
            .all()
            .any(|target| !self.accuracy(target).is_perfect())
        {
            counts += ", allowing for the assay's errors";
        }
        if !information.is_finite() {
            return format!(
                "The priors were wrong: a sample with a prior of 0 or 1 came out the other way \
                 ({counts})."
            );
        }

        let entropy = answered.expected_bits;
        let excess = found as f64 - expected;
        if excess.abs() > positives_allowance(answered) {
            let direction = if excess > 0.0 { "low" } else { "high" };
            return format!(
                "The priors were too {direction}: {counts}. \
                 Next time, use the rates from past campaigns."
            );
        }
        let surprise = (information - entropy) / bits_allowance(answered);
        if surprise > 1.0 {
            return format!(
                "The priors pointed at the wrong samples ({counts}). Check the risk groups."
            );
        }
        format!("The priors fit: {counts}, which is within chance.")
    }
}

/// How far chance may take the number of positives from what the priors expect.
fn positives_allowance(answered: &Answered) -> f64 {
    // Counts are skewed and whole, so one positive either way is never held against the priors.
    SURPRISING * answered.variance.sqrt() + 1.0
}

/// How far chance may take the outcome's bits above the entropy.
fn bits_allowance(answered: &Answered) -> f64 {
    let bits_to_name_one_sample = answered.samples.max(1).ilog2() as f64;
    SURPRISING * answered.variance_of_bits.sqrt() + bits_to_name_one_sample
}
