//! Tests used, against what could be expected.

use std::collections::BTreeSet;

use super::Report;
use crate::campaign::Score;
use crate::inference::bounds::{self, Bound};
use crate::model::Call;
use crate::model::text::count;

/// A smaller benchmark is shown as 0.0, and a ratio to that would mean nothing.
const LEAST_BENCHMARK: f64 = 0.05;

/// One bar of tests against entropy, on the screen and on the page.
pub(crate) struct Benchmark {
    pub(crate) label: &'static str,
    pub(crate) tests: f64,
    pub(crate) figure: String,
}

impl Benchmark {
    pub(crate) const ENTROPY: &str = "Entropy";
    pub(crate) const USED: &str = "Used";
    pub(crate) const ALONE: &str = "Each alone";

    /// Before any test, there is no bar for those used.
    pub(crate) fn all_of(score: &Score) -> Vec<Self> {
        let bar = |label, tests: f64, figure| Self {
            label,
            tests,
            figure,
        };
        let mut bars = vec![
            bar(
                Self::ENTROPY,
                score.entropy,
                format!("{:.1}", score.entropy),
            ),
            bar("Planned", score.planned, format!("{:.1}", score.planned)),
        ];
        bars.extend(
            (score.tests > 0.0)
                .then(|| bar(Self::USED, score.tests, to_a_tenth(score.tests).to_string())),
        );
        bars.push(bar(
            Self::ALONE,
            score.samples as f64,
            score.samples.to_string(),
        ));
        bars
    }

    /// What the bars mean.
    pub(crate) fn caption(score: &Score) -> String {
        const MEANING: &str = "the fewest tests that any plan could average";
        if score.called < score.samples || score.entropy < LEAST_BENCHMARK {
            return format!("The entropy is {MEANING}, given the samples' risks.");
        }
        let (used, times) = (to_a_tenth(score.tests), score.tests / score.entropy);
        let luck = if times < 1.0 {
            " With luck, one campaign takes fewer."
        } else {
            ""
        };
        format!("Tests used: {used}, or {times:.2} times the entropy, which is {MEANING}.{luck}")
    }
}

pub(super) struct Figure {
    pub(super) label: &'static str,
    pub(super) value: String,
}

impl Figure {
    pub(super) fn line(&self) -> String {
        format!("{:<18} {}", self.label, self.value)
    }
}

impl Report {
    pub(crate) fn score(&self) -> Score {
        self.campaign.score_of(&self.scope)
    }

    /// Its bounds are shown only then. The JSON has them always.
    pub(super) fn is_by_the_paper(&self) -> bool {
        self.strategy().theorem.is_some()
    }

    pub(super) fn entropy_means(&self) -> String {
        if !self.campaign.targets().are_several() {
            return "The entropy is the fewest tests that any plan could average on these samples."
                .into();
        }
        let population = self.population();
        format!(
            "The {} targets hold {:.1} bits in all. A test gives at most one bit on each, so no plan can \
         average fewer tests than the most uncertain one has bits.",
            population.target_count(),
            population.entropy_bits()
        )
    }

    pub(super) fn bounds(&self) -> Vec<Bound> {
        self.strategy()
            .bounds(&self.population(), &self.settings().protocol)
    }

    /// Minus log2 of the chance of the calls, once they are all made. Infinite if the priors ruled
    /// them out.
    pub(super) fn information_bits(&self) -> Option<f64> {
        // A certain outcome comes to -0, which would be shown with its sign.
        Some(self.answered().bits.abs()).filter(|_| self.has_proven_calls())
    }

    /// Complete, and with no mere suspects, who would make any count of the positives wrong.
    pub(super) fn has_proven_calls(&self) -> bool {
        let findings = self.campaign.findings();
        let mut targets = self.campaign.targets().all();
        self.is_finished()
            && targets.all(|target| {
                findings
                    .of(target)
                    .count(Call::Suspected, self.scope.clone())
                    == 0
            })
    }

    /// Tests that went on repeats and retests.
    fn repairs(&self) -> usize {
        self.tests()
            .filter(|test| test.is_used() && test.pool.purpose.is_repair())
            .count()
    }

    pub(super) fn figures(&self) -> Vec<Figure> {
        let population = &self.population();
        let entropy = self.score().entropy;
        let unit = if self.campaign.targets().are_several() {
            "tests"
        } else {
            "bits"
        };
        let mut figures = vec![
            Figure {
                label: "Tests used",
                value: self.tests_in_words(),
            },
            Figure {
                label: "Testing everyone",
                value: self.testing_everyone(),
            },
            Figure {
                label: "Entropy bound",
                value: self.against(entropy, unit),
            },
            Figure {
                label: "Plan at the start",
                value: self.against(self.expected_tests(), "tests"),
            },
        ];
        if self.is_by_the_paper() {
            figures.push(Figure {
                label: "Paper's 2H+6μ",
                value: self.against(bounds::laminar_mean(population), "tests"),
            });
        }
        if let Some(ours) = self.with_our_pools() {
            figures.push(Figure {
                label: "poolwise's pools",
                value: format!(
                    "{ours:.1} tests expected, against {:.1} with the lab's",
                    self.expected_tests()
                ),
            });
        }
        if let Some(bits) = self.information_bits().filter(|_| self.is_by_the_paper()) {
            let value = if bits.is_finite() {
                self.against(bits, "bits")
            } else {
                "impossible under the priors".into()
            };
            figures.push(Figure {
                label: "This outcome",
                value,
            });
        }
        figures
    }

    fn tests_in_words(&self) -> String {
        let used = to_a_tenth(self.tests_used());
        // Several rounds of a campaign that goes on may fill one plate.
        let mut text = if self.batch_places().end > 1 || self.campaign.has_an_analyser() {
            let plates: BTreeSet<u32> = self.tests().map(|test| test.pool.place.plate).collect();
            format!(
                "{used} on {}",
                count(plates.len(), self.campaign.word_for_a_plate())
            )
        } else {
            format!("{used} in {}", count(self.rounds(), "round"))
        };
        let repairs = self.repairs();
        if repairs > 0 {
            text += &format!(", {repairs} of them repeats or retests");
        }
        text
    }

    fn testing_everyone(&self) -> String {
        let everyone = self.scope.len();
        if !self.is_finished() {
            return count(everyone, "test");
        }
        let used = self.tests_used();
        let answered = self.answered().samples;
        let mut text = count(answered, "test");
        if answered < everyone {
            text += " for those with a call";
        }
        if used < answered as f64 {
            text += &format!(" ({} saved)", to_a_tenth(answered as f64 - used));
        }
        text
    }

    /// A benchmark and, once the campaign is complete, the tests used as a multiple of it.
    fn against(&self, benchmark: f64, unit: &str) -> String {
        let mut text = format!("{benchmark:.1} {unit}");
        if self.is_finished() && benchmark >= LEAST_BENCHMARK {
            let used = self.tests_used();
            text += &format!(" (used {:.2} times that)", used / benchmark);
        }
        text
    }
}

/// Only a batch's share of a pool makes a fraction, and a whole number is shown without one.
fn to_a_tenth(tests: f64) -> f64 {
    (tests * 10.0).round() / 10.0
}
