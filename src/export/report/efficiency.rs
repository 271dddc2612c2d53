//! Tests used against what could be expected, and whether the priors or the plan made the difference.

use super::Report;
use crate::inference::bounds::{self, Bound};
use crate::model::Call;
use crate::model::text::count;

/// An outcome this many standard deviations from the entropy is put down to the priors, not to luck.
const SURPRISING: f64 = 2.0;
/// The plan is said to have kept to its forecast up to this factor.
const AS_FORECAST: f64 = 1.15;

impl Report {
    pub(super) fn bounds(&self) -> Vec<Bound> {
        bounds::applicable(
            self.campaign.population(),
            self.campaign.settings(),
            self.campaign.strategy(),
        )
    }

    /// Minus log2 of the prior probability of the calls, once they are all made. Samples that ended
    /// without an answer count at their entropy. Infinite if the priors ruled the outcome out.
    pub(super) fn information_bits(&self) -> Option<f64> {
        let bits = self
            .samples()
            .map(|row| match (row.call, row.sample.prior.get()) {
                (Call::Positive, prior) => -prior.log2(),
                (Call::Negative, prior) => -(1.0 - prior).log2(),
                (_, prior) => crate::model::entropy_bits(prior),
            });
        self.is_settled().then(|| bits.sum::<f64>().abs())
    }

    /// Complete, and with no mere suspects, who would make any count of the positives wrong.
    pub(super) fn is_settled(&self) -> bool {
        self.campaign.is_complete() && self.campaign.findings().count(Call::Suspected) == 0
    }

    fn repairs(&self) -> usize {
        self.campaign
            .evidence()
            .tests()
            .iter()
            .filter(|test| test.is_used() && test.pool.purpose.is_repair())
            .count()
    }

    pub(crate) fn figures(&self) -> Vec<(&'static str, String)> {
        let (population, evidence) = (self.campaign.population(), self.campaign.evidence());
        let (used, everyone) = (evidence.tests_used(), population.len());
        let against = |what: f64, unit: &str| match self.campaign.is_complete() && what >= 0.05 {
            true => format!(
                "{what:.1} {unit} (used {:.2} times that)",
                used as f64 / what
            ),
            false => format!("{what:.1} {unit}"),
        };
        let repairs = if self.repairs() > 0 {
            format!(", {} of them repeats or retests", self.repairs())
        } else {
            String::new()
        };
        let saved = if self.campaign.is_complete() && used < everyone {
            format!(" ({} saved)", everyone - used)
        } else {
            String::new()
        };
        let mut figures = vec![
            (
                "Tests used",
                format!(
                    "{used} in {}{repairs}",
                    count(evidence.round() as usize, "round")
                ),
            ),
            (
                "Testing everyone",
                format!("{}{saved}", count(everyone, "test")),
            ),
            ("Entropy bound", against(population.entropy_bits(), "bits")),
            (
                "Plan at the start",
                against(self.campaign.start().forecast.expected_tests, "tests"),
            ),
            (
                "Paper's 2H+6μ",
                against(bounds::laminar_mean(population), "tests"),
            ),
        ];
        let information = |bits: f64| {
            if bits.is_finite() {
                against(bits, "bits")
            } else {
                "impossible under the priors".into()
            }
        };
        figures.extend(
            self.information_bits()
                .map(|bits| ("This outcome", information(bits))),
        );
        figures
    }

    /// What the figures mean, for a finished campaign.
    pub(crate) fn reading(&self) -> Vec<String> {
        let Some(information) = self.information_bits() else {
            let why_not = "The priors and the plan can be judged once the suspected samples have been tested alone.";
            return self
                .campaign
                .is_complete()
                .then(|| why_not.into())
                .into_iter()
                .collect();
        };
        let (entropy, used) = (
            self.campaign.population().entropy_bits(),
            self.campaign.evidence().tests_used(),
        );
        let lucky = (used as f64) < entropy && information < entropy;
        let lucky = lucky.then(|| {
            "Fewer tests than the entropy is luck, not a fault: the entropy is the least that any plan can average, \
             and this batch was easier than average."
                .to_owned()
        });
        [
            Some(self.on_priors(information)),
            self.on_plan(information),
            lucky,
        ]
        .into_iter()
        .flatten()
        .collect()
    }

    fn on_priors(&self, information: f64) -> String {
        let population = self.campaign.population();
        let found = self.called(Call::Positive).count();
        let (expected, entropy) = (population.expected_positives(), population.entropy_bits());
        let counts = format!("{} found, {expected:.1} expected", count(found, "positive"));
        let count_spread = population
            .priors()
            .iter()
            .map(|p| p * (1.0 - p))
            .sum::<f64>()
            .sqrt();
        // Counts are skewed and whole, so one positive either way is never held against the priors.
        let excess = found as f64 - expected;
        let is_count_off = excess.abs() > SURPRISING * count_spread + 1.0;
        let surprise = (information - entropy)
            / (SURPRISING * population.information_spread() + population.len().ilog2() as f64);
        let work = format!(
            "The outcome carried {information:.0} bits where the priors promised {entropy:.0}"
        );
        match () {
            () if !information.is_finite() => format!(
                "The priors were wrong: a sample with a prior of 0 or 1 came out the other way ({counts})."
            ),
            () if is_count_off && excess > 0.0 => {
                format!(
                    "The priors were too low: {counts}. {work}. Use the updated priors next time."
                )
            }
            () if is_count_off => {
                format!(
                    "The priors were too high: {counts}. {work}. Use the updated priors next time."
                )
            }
            () if surprise > 1.0 => {
                format!(
                    "The priors pointed at the wrong samples ({counts}). {work}. Check the risk groups."
                )
            }
            () => format!("The priors fit: {counts}, which is within chance."),
        }
    }

    fn on_plan(&self, information: f64) -> Option<String> {
        let start = self.campaign.start();
        let (used, forecast) = (
            self.campaign.evidence().tests_used() as f64,
            start.forecast.expected_tests,
        );
        let (actual, planned) = (used / information, forecast / start.samples.entropy_bits());
        if !(information.is_finite() && actual < 100.0 && planned < 100.0) {
            return None;
        }
        let rates =
            format!("{actual:.2} tests for each bit of the outcome, against {planned:.2} forecast");
        let verdict = match () {
            () if actual <= planned * AS_FORECAST && used > forecast * AS_FORECAST => {
                format!(
                    "The plan is not to blame: this batch was harder than the priors said. It took {rates}."
                )
            }
            () if actual <= planned * AS_FORECAST => {
                format!("The plan worked as forecast: {rates}.")
            }
            () if used <= forecast => {
                format!(
                    "The plan took {rates}: the first pools must be run however few positives there are."
                )
            }
            () if self.repairs() > 0 => format!(
                "The plan took {rates}, with {} spent on repeats and retests.",
                count(self.repairs(), "test")
            ),
            () if used - planned * information <= SURPRISING * forecast.sqrt() => {
                format!("The plan took {rates}, which is within chance for a batch of this size.")
            }
            () => format!("The plan did worse than forecast: {rates}."),
        };
        let room = if planned > 2.0 {
            " That forecast is far from the ideal of 1: `poolwise plan` shows what another strategy or limit would save."
        } else {
            ""
        };
        Some(verdict + room)
    }
}
