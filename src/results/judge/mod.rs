//! The lab's rules, from all that was said of one pool's wells to an outcome for each target.
//!
//! A negative is earned. Each [`row`] gives its channel an outcome, replicates and genes are joined
//! here, and then [`weigh`] holds everything else that was said against the result.

mod row;
mod weigh;

use self::row::RowRules;
use super::channels::{Use, Uses};
use super::doubt::{Doubt, RowDoubt};
use crate::import::run::{Says, Statement, Well};
use crate::model::text::quoted;
use crate::model::{Ct, Outcome, PerTarget, Quantity, Target};
use crate::settings::Settings;

#[derive(Clone, Copy)]
pub(super) struct Judge<'a> {
    pub(super) uses: &'a Uses,
    pub(super) settings: &'a Settings,
}

/// What some wells that hold the same thing have shown.
pub(super) struct Judged {
    /// `None` for a target with no reading, or with one in doubt.
    pub(super) outcomes: PerTarget<Option<Outcome>>,
    /// Those of each target's strongest gene.
    pub(super) cts: Vec<Ct>,
    pub(super) doubts: Vec<RowDoubt>,
}

/// A well, with its place in the plate map.
pub(super) type Placed<'a> = (usize, &'a Well);

impl Judge<'_> {
    /// A failed internal control is not held against the wells here, since a control needs none.
    pub(super) fn wells(self, wells: &[Placed]) -> Judged {
        self.judged(wells, false)
    }

    fn judged(self, wells: &[Placed], lacks_its_control: bool) -> Judged {
        let targets = &self.settings.protocol.targets;
        let mut judged = Judged {
            outcomes: PerTarget::filled(targets.count(), None),
            cts: Vec::new(),
            doubts: Vec::new(),
        };
        let sources: Vec<Vec<Use>> = targets
            .all()
            .map(|target| self.sources(wells, target))
            .collect();
        for (target, sources) in targets.all().zip(&sources) {
            self.read_target(wells, target, sources, &mut judged);
        }
        weigh::all_else(self, wells, &sources.concat(), &mut judged);
        if lacks_its_control {
            judged.replace_negatives(&self.all_targets(), Some(Outcome::Invalid));
        }
        weigh::doubts_of_the_instrument(self, wells, &mut judged);
        judged.doubts.dedup();
        judged
    }

    /// As [`Self::wells`]. A negative counts only if the internal control passed in each.
    pub(super) fn pool(self, wells: &[Placed]) -> Judged {
        let says_it_failed = |remark: &Statement| {
            matches!(remark.says, Says::ControlFailed(_))
                && !matches!(self.uses.of_what(remark.about), Use::Other(_))
        };
        let has_failed = |(_, well): &Placed| {
            self.internal_control(well) == Some(false) || well.remarks.iter().any(says_it_failed)
        };
        self.judged(wells, wells.iter().any(has_failed))
    }

    fn all_targets(self) -> Vec<Target> {
        self.settings.protocol.targets.all().collect()
    }

    pub(super) fn about(self, well: &Well, wanted: Use) -> Vec<&Statement> {
        let statements = well.statements.iter();
        statements
            .filter(|statement| self.uses.of_what(statement.about) == wanted)
            .collect()
    }

    fn has_a_reading(self, wells: &[Placed], source: Use) -> bool {
        let mut statements = wells.iter().flat_map(|(_, well)| self.about(well, source));
        statements.any(|statement| statement.says.is_a_reading())
    }

    /// What the target is read from: its genes, or else a verdict that stands for them.
    fn sources(self, wells: &[Placed], target: Target) -> Vec<Use> {
        let genes: Vec<Use> = (0..self.uses.genes(target).len())
            .map(|gene| Use::Gene(target, gene))
            .collect();
        if genes.iter().any(|&gene| self.has_a_reading(wells, gene)) {
            genes
        } else if wells
            .iter()
            .any(|(_, well)| self.word_on(well, Use::Target(target)).is_some())
            && !self.uses.lacks(target)
        {
            vec![Use::Target(target)]
        } else if self.uses.reads_whole_wells {
            vec![Use::WholeWell]
        } else {
            genes
        }
    }

    fn word_on(self, well: &Well, subject: Use) -> Option<Outcome> {
        self.about(well, subject)
            .into_iter()
            .find_map(|statement| match statement.says {
                Says::Result(outcome) => Some(outcome),
                _ => None,
            })
    }

    fn read_target(self, wells: &[Placed], target: Target, sources: &[Use], judged: &mut Judged) {
        let genes: Vec<Option<Outcome>> = sources
            .iter()
            .map(|&source| self.gene(wells, target, source, &mut judged.doubts))
            .collect();
        let positives = genes
            .iter()
            .filter(|&&gene| gene == Some(Outcome::Positive))
            .count();
        let needed = self
            .settings
            .ct_rules(target)
            .channels_needed
            .unwrap_or(1)
            .min(genes.len());
        judged.outcomes[target] = if positives >= needed.max(1) {
            Some(Outcome::Positive)
        } else if positives > 0 || genes.contains(&Some(Outcome::Inconclusive)) {
            Some(Outcome::Inconclusive)
        } else if genes.is_empty() || genes.contains(&None) {
            None
        } else if genes.contains(&Some(Outcome::Invalid)) {
            Some(Outcome::Invalid)
        } else {
            Some(Outcome::Negative)
        };
        let mut cts: Vec<Vec<Quantity>> = sources
            .iter()
            .map(|&source| self.cts(wells, source))
            .collect();
        cts.retain(|cts| !cts.is_empty());
        let earliest =
            |cts: &[Quantity]| cts.iter().fold(f64::MAX, |least, ct| least.min(ct.get()));
        let strongest = cts
            .into_iter()
            .min_by(|a, b| earliest(a).total_cmp(&earliest(b)));
        judged.cts.extend(
            strongest
                .into_iter()
                .flatten()
                .map(|cycle| Ct { target, cycle }),
        );
    }

    fn cts(self, wells: &[Placed], source: Use) -> Vec<Quantity> {
        let statements = wells.iter().flat_map(|(_, well)| self.about(well, source));
        statements
            .filter_map(|statement| statement.says.ct())
            .collect()
    }

    /// Replicates that disagree are inconclusive, and so are those of which only some can be read.
    fn gene(
        self,
        wells: &[Placed],
        target: Target,
        source: Use,
        doubts: &mut Vec<RowDoubt>,
    ) -> Option<Outcome> {
        let mut replicates = Vec::new();
        for &(place, well) in wells {
            let rules = RowRules {
                ct: self.settings.ct_rules(target),
                verdict: self.verdict_for_a_blank(well, target, source),
                was_run: self.internal_control(well) == Some(true),
            };
            let mut said = self.about(well, source);
            if let Some((row, why)) = rows_that_disagree(&said, &rules) {
                doubts.push(RowDoubt {
                    row,
                    well: place,
                    why,
                });
                return None;
            }
            said.retain(|statement| statement.says.is_a_reading());
            for row in said.chunk_by(|a, b| a.row == b.row) {
                let outcome = row::outcome(row, &rules);
                replicates.push(outcome.as_ref().ok().copied());
                doubts.extend(outcome.err().map(|why| RowDoubt {
                    row: row[0].row,
                    well: place,
                    why,
                }));
            }
        }
        if let (&[(place, well), ..], true) = (wells, replicates.is_empty()) {
            doubts.push(RowDoubt {
                row: well.row,
                well: place,
                why: self.why_missing(source),
            });
        }
        let first = *replicates.iter().flatten().next()?;
        let is_agreed = replicates.iter().all(|&each| each == Some(first));
        Some(if is_agreed {
            first
        } else {
            Outcome::Inconclusive
        })
    }

    fn why_missing(self, source: Use) -> Doubt {
        match source {
            Use::Gene(target, gene) => Doubt::NoResult(format!(
                "it has no reading of {}",
                quoted(&self.uses.genes(target)[gene].name)
            )),
            _ => Doubt::no_reading(),
        }
    }

    /// A blank is no negative in a well whose other channels spell theirs out. Nor does a positive well
    /// say which of several targets was found.
    fn verdict_for_a_blank(self, well: &Well, target: Target, source: Use) -> Option<Outcome> {
        if !matches!(source, Use::Gene(..)) {
            return None;
        }
        let names_the_target = |verdict: &Outcome| {
            !self.settings.protocol.targets.are_several()
                || matches!(verdict, Outcome::Negative | Outcome::Invalid)
        };
        let verdict = self
            .word_on(well, Use::Target(target))
            .or(self.word_on(well, Use::WholeWell).filter(names_the_target))?;
        let spells_out_negatives = well.statements.iter().any(|statement| {
            matches!(self.uses.of_what(statement.about), Use::Gene(..))
                && matches!(
                    statement.says,
                    Says::NoAmplification | Says::Result(Outcome::Negative)
                )
        });
        let has_a_ct = self
            .about(well, source)
            .iter()
            .any(|statement| statement.says.ct().is_some());
        (has_a_ct || verdict != Outcome::Negative || !spells_out_negatives).then_some(verdict)
    }

    /// Whether every internal control amplified in this well. `None` if the run has none for it.
    pub(super) fn internal_control(self, well: &Well) -> Option<bool> {
        let mut all_passed = None;
        for (place, control) in self.uses.internal_controls.iter().enumerate() {
            let (mut has_passed, mut has_failed, mut is_blank) = (false, false, true);
            for statement in self.about(well, Use::InternalControl(place)) {
                match &statement.says {
                    Says::Ct(ct) if control.cutoff.is_none_or(|latest| *ct <= latest) => {
                        has_passed = true
                    }
                    Says::Valid | Says::Result(Outcome::Positive) => has_passed = true,
                    Says::NoCt(text) => is_blank &= text.is_empty(),
                    Says::Remark { .. } | Says::Amplified => {}
                    _ => has_failed = true,
                }
            }
            if control.is_required || has_passed || has_failed || !is_blank {
                all_passed = Some(all_passed.unwrap_or(true) && has_passed && !has_failed);
            }
        }
        all_passed
    }

    /// Whether any one reading of a channel is positive, whatever else is said of the well.
    pub(super) fn amplified(self, well: &Well, is_wanted: impl Fn(Use) -> bool) -> bool {
        well.statements.iter().any(|statement| {
            self.is_positive(statement) && is_wanted(self.uses.of_what(statement.about))
        })
    }

    pub(super) fn is_positive(self, statement: &Statement) -> bool {
        let target = self
            .uses
            .of_what(statement.about)
            .target()
            .unwrap_or(Target::FIRST);
        row::outcome_of(&statement.says, self.settings.ct_rules(target)) == Some(Outcome::Positive)
    }

    pub(super) fn is_of_a_target(self, statement: &Statement) -> bool {
        !matches!(
            self.uses.of_what(statement.about),
            Use::InternalControl(_) | Use::Other(_)
        )
    }

    /// Whether the well was listed without being used, or was used for other assays only.
    pub(super) fn is_blank(self, well: &Well) -> bool {
        let mut statements = well
            .statements
            .iter()
            .filter(|statement| self.is_of_a_target(statement));
        statements.all(|statement| match &statement.says {
            Says::NoCt(text) => text.is_empty(),
            Says::NotTested(_) | Says::FlatOrLeftOut => true,
            says @ Says::Remark { .. } => says.remark() != Some(Outcome::Positive),
            _ => false,
        })
    }

    pub(super) fn shows_a_target(self, well: &Well) -> bool {
        well.statements
            .iter()
            .any(|statement| self.is_of_a_target(statement) && self.is_positive(statement))
    }

    /// The channels that amplified, and are no target's and no internal control.
    pub(super) fn other_signals(self, well: &Well) -> Vec<String> {
        let mut names = Vec::new();
        for statement in &well.statements {
            if let Use::Other(id) = self.uses.of_what(statement.about)
                && (self.is_positive(statement)
                    || statement.says.remark() == Some(Outcome::Positive))
                && !names.contains(&self.uses.channels[id].name)
            {
                names.push(self.uses.channels[id].name.clone());
            }
        }
        names
    }
}

/// Cts may scatter from row to row, but two words for one well cannot both be right.
fn rows_that_disagree(said: &[&Statement], rules: &RowRules) -> Option<(usize, Doubt)> {
    let mut words = said
        .iter()
        .filter(|statement| matches!(statement.says, Says::Result(_)));
    let first = words.next()?;
    let other = words.find(|other| other.row != first.row && other.says != first.says)?;
    Some((
        other.row,
        Doubt::Disagree(
            row::in_words(first, rules.ct),
            row::in_words(other, rules.ct),
        ),
    ))
}

impl Judged {
    /// Returns whether there were any.
    fn replace_negatives(&mut self, among: &[Target], outcome: Option<Outcome>) -> bool {
        let mut any = false;
        for &target in among {
            if self.outcomes[target] == Some(Outcome::Negative) {
                self.outcomes[target] = outcome;
                any = true;
            }
        }
        any
    }
}
