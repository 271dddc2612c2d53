//! The calling rules. The first rule of [`RULES`] that fits a sample decides its call.
//!
//! The table in `docs/algorithms.md` lists the same rules in the same order, and a test keeps the
//! two alike. A rule sees only [`Facts`]; `findings.rs` gathers them.

use super::collected::Collected;
use super::decode::Decoded;
use super::standing::Standing;
use crate::evidence::Tally;
use crate::model::{Basis, Call};

/// Its own tests disagree, or it would be negative though likelier positive than not.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unsettled {
    /// A test is still to come, its own or a pool-mate's.
    ForNow,
    ForGood,
}

/// All that a rule may know of a sample.
pub(super) struct Facts<'a> {
    pub(super) standing: Standing,
    pub(super) tally: &'a Tally,
    /// A contradiction puts its negative result in doubt, and it has not been retested.
    pub(super) awaits_retest: bool,
    pub(super) unsettled: Option<Unsettled>,
    /// The lab's protocol wants every positive shown by a test of its own, or the inference rests
    /// on a result that is contradicted, or goes against a negative pool.
    pub(super) must_be_confirmed: bool,
    /// It has no test open, and its aliquots have run out or its own tests keep failing.
    pub(super) is_spent: bool,
    /// It was pooled at collection, and its pool was positive, or gave no answer that a repeat could mend.
    pub(super) collected: Option<Collected>,
    /// `skip_improbable` is on, and its prior is negligible.
    pub(super) may_be_skipped: bool,
    /// What the decoder makes of it, once a one-round design is over.
    pub(super) decoded: Option<Decoded>,
}

struct Rule {
    fits: fn(&Facts) -> bool,
    call: Call,
    basis: Basis,
    /// For the technician: why the sample has this call, and what to do about it.
    explanation: &'static str,
}

const RULES: [Rule; 16] = [
    Rule {
        fits: retracted,
        call: Call::Withdrawn,
        basis: Basis::None,
        explanation: "Taken out of the campaign, together with any call that it had. Collect it again if a result is needed.",
    },
    Rule {
        fits: positive_alone,
        call: Call::Positive,
        basis: Basis::OwnTest,
        explanation: "Positive when tested alone.",
    },
    Rule {
        fits: negative_alone,
        call: Call::Negative,
        basis: Basis::OwnTest,
        explanation: "Negative when tested alone.",
    },
    Rule {
        fits: cleared_by_a_pool,
        call: Call::Negative,
        basis: Basis::NegativePool,
        explanation: "It was in a negative pool.",
    },
    Rule {
        fits: withdrawn,
        call: Call::Withdrawn,
        basis: Basis::None,
        explanation: "Taken out of the campaign. Collect it again if a result is needed.",
    },
    Rule {
        fits: presumed_positive,
        call: Call::Suspected,
        basis: Basis::PositivePool,
        explanation: "Presumed positive; collect again. Its pool was positive, so a new specimen is tested alone: scan its id at the bench, or give it to add-pool.",
    },
    Rule {
        fits: pool_gave_no_answer,
        call: Call::Inconclusive,
        basis: Basis::None,
        explanation: "Its pool gave no answer; collect again. A new specimen is tested alone: scan its id at the bench, or give it to add-pool.",
    },
    Rule {
        fits: unsettled_for_now,
        call: Call::Pending,
        basis: Basis::None,
        explanation: "Its results so far leave it too likely to be positive; more are needed.",
    },
    Rule {
        fits: unsettled_for_good,
        call: Call::Inconclusive,
        basis: Basis::None,
        explanation: "Its results leave it too likely to be positive, yet do not show that it is. \
                      Test it alone with add-pool, or collect it again.",
    },
    Rule {
        fits: positive_by_inference,
        call: Call::Positive,
        basis: Basis::Inferred,
        explanation: "The only sample of a positive pool that was not cleared; not tested alone.",
    },
    Rule {
        fits: cannot_be_tested_again,
        call: Call::Inconclusive,
        basis: Basis::None,
        explanation: "Its tests kept failing, or its aliquots ran out. Collect it again.",
    },
    Rule {
        fits: left_out,
        call: Call::Untested,
        basis: Basis::None,
        explanation: "It was in no pool, so nothing is known of it. \
                      For a result, test it alone with add-pool.",
    },
    Rule {
        fits: picked_by_the_decoder,
        call: Call::Suspected,
        basis: Basis::Posterior,
        explanation: "Decoded as positive, but not proven. Test it alone to be sure.",
    },
    Rule {
        fits: passed_over_by_the_decoder,
        call: Call::Inconclusive,
        basis: Basis::Posterior,
        explanation: "Not decoded as positive, but no pool cleared it. Test it alone to be sure.",
    },
    Rule {
        fits: awaits_confirmation,
        call: Call::Pending,
        basis: Basis::Inferred,
        explanation: "The only sample of a positive pool that is not cleared; \
                      its own test is needed.",
    },
    Rule {
        fits: otherwise,
        call: Call::Pending,
        basis: Basis::None,
        explanation: "More results are needed.",
    },
];

fn retracted(facts: &Facts) -> bool {
    facts.tally.retracted
}

fn positive_alone(facts: &Facts) -> bool {
    facts.standing == Standing::PositiveAlone
}

fn negative_alone(facts: &Facts) -> bool {
    facts.standing == Standing::NegativeAlone && !is_in_doubt(facts)
}

fn cleared_by_a_pool(facts: &Facts) -> bool {
    facts.standing == Standing::Cleared && !is_in_doubt(facts)
}

fn is_in_doubt(facts: &Facts) -> bool {
    facts.awaits_retest || facts.unsettled.is_some()
}

fn withdrawn(facts: &Facts) -> bool {
    facts.tally.withdrawn
}

fn presumed_positive(facts: &Facts) -> bool {
    facts.collected == Some(Collected::InAPositivePool)
}

fn pool_gave_no_answer(facts: &Facts) -> bool {
    facts.collected == Some(Collected::InAFailedPool)
}

fn unsettled_for_now(facts: &Facts) -> bool {
    facts.unsettled == Some(Unsettled::ForNow)
}

fn unsettled_for_good(facts: &Facts) -> bool {
    facts.unsettled == Some(Unsettled::ForGood)
}

fn positive_by_inference(facts: &Facts) -> bool {
    facts.standing == Standing::OnlySuspect && !facts.must_be_confirmed
}

fn cannot_be_tested_again(facts: &Facts) -> bool {
    facts.is_spent
}

fn left_out(facts: &Facts) -> bool {
    let was_skipped = facts.may_be_skipped && facts.tally.aliquots_used == 0;
    was_skipped || facts.decoded == Some(Decoded::InNoPool)
}

fn picked_by_the_decoder(facts: &Facts) -> bool {
    facts.decoded == Some(Decoded::Picked)
}

/// No tube cleared it, so it is never called negative.
fn passed_over_by_the_decoder(facts: &Facts) -> bool {
    facts.decoded == Some(Decoded::PassedOver)
}

fn awaits_confirmation(facts: &Facts) -> bool {
    facts.standing == Standing::OnlySuspect
}

fn otherwise(_: &Facts) -> bool {
    true
}

/// A sample's call, and the rule that made it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Verdict {
    pub(crate) call: Call,
    pub(crate) basis: Basis,
    /// Its place in the table. A campaign may hold a million verdicts, so they are kept small.
    rule: u8,
}

impl Verdict {
    pub(super) fn of(facts: &Facts) -> Self {
        let first_fit = RULES.iter().position(|rule| (rule.fits)(facts));
        let index = first_fit.unwrap_or(RULES.len() - 1);
        Self {
            call: RULES[index].call,
            basis: RULES[index].basis,
            rule: index as u8,
        }
    }

    pub(crate) fn explanation(self) -> &'static str {
        RULES[usize::from(self.rule)].explanation
    }
}

#[cfg(test)]
mod tests {
    use super::RULES;

    /// The rules' names, as this file spells them in the table.
    fn names() -> impl Iterator<Item = &'static str> {
        let lines = include_str!("rules.rs").lines();
        lines.filter_map(|line| line.strip_prefix("        fits: ")?.strip_suffix(','))
    }

    #[test]
    fn the_manual_lists_the_same_rules_in_the_same_order() {
        let manual = include_str!("../../docs/algorithms.md");
        let table = manual
            .lines()
            .skip_while(|line| !line.starts_with("| Rule |"));
        let mut listed = Vec::new();
        for row in table.skip(2).take_while(|line| line.starts_with('|')) {
            let cells: Vec<&str> = row.split('|').map(str::trim).collect();
            listed.push(format!("{} {} {}", cells[1], cells[3], cells[4]));
        }
        let mut coded = Vec::new();
        for (name, rule) in names().zip(&RULES) {
            let name = name.replace('_', " ");
            coded.push(format!("{name} `{}` `{}`", rule.call, rule.basis));
        }
        assert_eq!(coded.len(), RULES.len());
        assert_eq!(listed, coded);
    }
}
