//! What the figures mean: whether the priors, the plan or luck made the difference.

use super::Report;
use super::answered::Answered;
use crate::model::text::count;

/// Beyond this many standard deviations, a difference is no longer put down to luck.
const SURPRISING: f64 = 2.0;
/// The plan is said to have kept to its forecast up to this factor.
const AS_FORECAST: f64 = 1.15;
/// From this many tests a bit, there was too little to find out for the plan to be judged.
const MEANINGLESS_RATE: f64 = 100.0;
/// Above this many tests a bit, twice the ideal, another plan is worth a look.
const WASTEFUL_RATE: f64 = 2.0;

const SUSPECTS_REMAIN: &str =
    "The priors and the plan can be judged once the suspected samples have been tested alone.";
const LUCKY: &str = "Fewer tests than the entropy is luck, not a fault: the entropy is the least \
    that any plan can average, and this batch was easier than average.";
const ROOM_TO_SAVE: &str = " That forecast is far from the ideal of 1: `poolwise plan` shows what \
    another strategy or limit would save.";

impl Report {
    /// Nothing until the campaign is complete.
    pub(crate) fn reading(&self) -> Vec<String> {
        if !self.is_finished() {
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
        sentences.extend(self.judge_plan(&answered));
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
        let bits = format!(
            "The outcome carried {information:.0} bits where the priors promised {entropy:.0}"
        );
        let excess = found as f64 - expected;
        if excess.abs() > positives_allowance(answered) {
            let direction = if excess > 0.0 { "low" } else { "high" };
            return format!(
                "The priors were too {direction}: {counts}. {bits}. \
                 Next time, use the rates from past campaigns."
            );
        }
        let surprise = (information - entropy) / bits_allowance(answered);
        if surprise > 1.0 {
            return format!(
                "The priors pointed at the wrong samples ({counts}). {bits}. Check the risk groups."
            );
        }
        format!("The priors fit: {counts}, which is within chance.")
    }

    fn bits_expected_at_the_start(&self) -> f64 {
        let mut bits = 0.0;
        for target in self.campaign.targets().all() {
            let accuracy = self.accuracy(target);
            let priors = self.campaign.population().priors_of(target);
            for sample in self
                .batches()
                .iter()
                .flat_map(|batch| batch.forecast_of.clone())
            {
                bits += accuracy.called_positive(priors[sample]).entropy_bits();
            }
        }
        bits
    }

    /// Goes by tests for each bit, so that the plan is not blamed for a hard batch.
    /// Tests on samples that got no call cannot be told from the rest, so with many there is no verdict.
    fn judge_plan(&self, answered: &Answered) -> Option<String> {
        if (answered.samples as f64) * AS_FORECAST < self.scope.len() as f64 {
            return None;
        }
        let information = answered.bits;
        let used = self.tests_used();
        let forecast = self.expected_tests();
        let actual_rate = used / information;
        let planned_rate = forecast / self.bits_expected_at_the_start();
        let can_be_judged = information.is_finite()
            && actual_rate < MEANINGLESS_RATE
            && planned_rate < MEANINGLESS_RATE;
        if !can_be_judged {
            return None;
        }

        let rates = format!(
            "{actual_rate:.2} tests for each bit of the outcome, against {planned_rate:.2} forecast"
        );
        let kept_its_rate = actual_rate <= planned_rate * AS_FORECAST;
        let extra_tests = used - planned_rate * information;
        let mut verdict = if kept_its_rate && used > forecast * AS_FORECAST {
            format!(
                "The plan is not to blame: this batch was harder than the priors said. \
                 It took {rates}."
            )
        } else if kept_its_rate {
            format!("The plan worked as forecast: {rates}.")
        } else if used <= forecast {
            format!(
                "The plan took {rates}: the first pools must be run however few positives \
                 there are."
            )
        } else if self.repairs() > 0 {
            let repairs = count(self.repairs(), "test");
            format!("The plan took {rates}, with {repairs} spent on repeats and retests.")
        } else if extra_tests <= SURPRISING * forecast.sqrt() {
            format!("The plan took {rates}, which is within chance for a batch of this size.")
        } else {
            format!("The plan did worse than forecast: {rates}.")
        };
        if planned_rate > WASTEFUL_RATE && !self.campaign.targets().are_several() {
            verdict += ROOM_TO_SAVE;
        }
        Some(verdict)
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
