//! The last word on samples that a one-round design leaves unproven.

use super::standing::Known;
use super::{Case, Findings, Verdict, likeliest};
use crate::model::{Basis, Call, Decoder};

impl Case<'_> {
    /// Decoded samples become `suspected`. Those that `likeliest` leaves out become `inconclusive`:
    /// no tube cleared them, so they are never called negative.
    pub(super) fn decode(&self, known: &[Known], findings: &mut Findings) {
        if !self.settings.is_one_round_design() {
            return;
        }
        let mut issued = vec![false; known.len()];
        self.evidence
            .tests()
            .iter()
            .flat_map(|test| test.members())
            .for_each(|&member| issued[member] = true);
        let answered = |sample: usize| self.evidence.tally(sample).answered > 0;
        // A sample whose pools were all cancelled still has its turn to come.
        let had_its_turn = |&i: &usize| findings.plannable[i] && (answered(i) || !issued[i]);
        let unproven: Vec<usize> = (0..self.evidence.decoded_below)
            .filter(had_its_turn)
            .collect();
        unproven
            .iter()
            .for_each(|&sample| findings.plannable[sample] = false);
        if unproven.is_empty() || self.evidence.open_count() > 0 || !findings.demanded.is_empty() {
            return;
        }
        let decoded = self.decoded(known, findings);
        for sample in unproven {
            findings.verdicts[sample] = match (answered(sample), decoded[sample]) {
                (false, _) => Verdict::new(Call::Untested, Basis::None),
                (true, true) => Verdict::new(Call::Suspected, Basis::Posterior),
                (true, false) => Verdict::new(Call::Inconclusive, Basis::Posterior),
            };
        }
    }

    fn decoded(&self, known: &[Known], findings: &Findings) -> Vec<bool> {
        match self.settings.decoder {
            Decoder::Elimination => vec![true; known.len()],
            Decoder::Likeliest if self.settings.assay.is_perfect() => {
                let mut chosen = likeliest::cover(self.population.priors(), &findings.unexplained);
                known
                    .iter()
                    .zip(&mut chosen)
                    .for_each(|(&known, chosen)| *chosen |= known == Known::Inferred);
                chosen
            }
            // With errors a positive pool need not be covered, so each sample goes by its own odds.
            Decoder::Likeliest => self
                .posterior()
                .probability
                .iter()
                .map(|&p| p > 0.5)
                .collect(),
        }
    }
}
