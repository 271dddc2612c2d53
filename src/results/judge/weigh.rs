//! Holds all else that was said of a well against the outcomes that its channels gave.
//!
//! Nothing here makes a negative or a positive. It can only make an outcome less sure, or take it away.

use super::{Judge, Judged, Placed, row};
use crate::import::run::{Says, Statement, Well};
use crate::import::table::words::Meaning;
use crate::model::text::quoted;
use crate::model::{Ct, Outcome, Target};
use crate::results::channels::Use;
use crate::results::doubt::{Doubt, RowDoubt};

struct Contradictions<'a> {
    judge: Judge<'a>,
    judged: &'a mut Judged,
    well: &'a Well,
    statement: &'a Statement,
    /// The targets that the statement speaks of.
    about: Vec<Target>,
    has_replicates: bool,
}

/// `sources` are what the outcomes were read from.
pub(super) fn all_else(judge: Judge, wells: &[Placed], sources: &[Use], judged: &mut Judged) {
    let mut statements = Vec::new();
    for &(place, well) in wells {
        statements.extend(
            well.statements
                .iter()
                .map(|statement| (place, well, statement)),
        );
    }
    // An invalid well has no negative left for a remark to contradict.
    statements.sort_by_key(|(_, _, statement)| {
        !matches!(
            statement.says,
            Says::Failed | Says::Result(Outcome::Invalid)
        )
    });
    for (place, well, statement) in statements {
        let its_use = judge.uses.of_what(statement.about);
        let mut scales = Contradictions {
            judge,
            judged,
            well,
            statement,
            about: its_use
                .target()
                .map_or_else(|| judge.all_targets(), |target| vec![target]),
            has_replicates: wells.len() > 1,
        };
        let is_a_verdict =
            matches!(its_use, Use::WholeWell | Use::Target(_)) && !sources.contains(&its_use);
        let doubt = scales
            .failure_or_remark(its_use)
            .or_else(|| is_a_verdict.then(|| scales.verdict()).flatten());
        judged.doubts.extend(doubt.map(|why| RowDoubt {
            row: statement.row,
            well: place,
            why,
        }));
    }
}

/// This comes last, since a well that has failed is invalid, whatever else the instrument calls it.
pub(super) fn doubts_of_the_instrument(judge: Judge, wells: &[Placed], judged: &mut Judged) {
    for statement in wells.iter().flat_map(|(_, well)| &well.statements) {
        if statement.says.remark() == Some(Outcome::Inconclusive) && judge.is_of_a_target(statement)
        {
            let target = judge.uses.of_what(statement.about).target();
            let about = target.map_or_else(|| judge.all_targets(), |target| vec![target]);
            if about
                .iter()
                .all(|&target| judged.outcomes[target] != Some(Outcome::Inconclusive))
            {
                judged.replace_negatives(&about, Some(Outcome::Inconclusive));
            }
        }
    }
}

impl Contradictions<'_> {
    fn failure_or_remark(&mut self, its_use: Use) -> Option<Doubt> {
        let is_of_a_target = self.judge.is_of_a_target(self.statement);
        let text = match &self.statement.says {
            Says::Unread(why) if matches!(its_use, Use::InternalControl(_)) => {
                return Some(why.clone().into());
            }
            Says::Failed | Says::Result(Outcome::Invalid)
                if matches!(its_use, Use::InternalControl(_)) =>
            {
                return None;
            }
            // A person who lists outcomes means each as it stands. An analyser may tell of a failed
            // well on any one of its channels.
            Says::Result(Outcome::Invalid) if self.judge.uses.is_list => return None,
            Says::Failed | Says::Result(Outcome::Invalid) => {
                self.judged
                    .replace_negatives(&self.judge.all_targets(), Some(Outcome::Invalid));
                return None;
            }
            Says::Remark { meaning, text } => match meaning {
                Meaning::Result(Outcome::Invalid) => {
                    self.judged
                        .replace_negatives(&self.judge.all_targets(), Some(Outcome::Invalid));
                    return None;
                }
                Meaning::NotTested if !matches!(its_use, Use::Other(_)) => {
                    let why = format!("{} says {}", quoted(&self.statement.heading), quoted(text));
                    return self
                        .judged
                        .replace_negatives(&self.about, None)
                        .then_some(Doubt::NoResult(why));
                }
                Meaning::Result(Outcome::Positive) if is_of_a_target && !self.finds_something() => {
                    text
                }
                _ => return None,
            },
            Says::Amplified
                if is_of_a_target && !self.finds_something() && !self.has_a_ct(its_use) =>
            {
                "Amp"
            }
            _ => return None,
        };
        let (heading, text) = (self.statement.heading.to_string(), text.to_owned());
        let contradicts = self.judged.replace_negatives(&self.about, None);
        contradicts.then_some(Doubt::Remark { heading, text })
    }

    /// A statement on a whole target or well, where the outcomes were read from its parts.
    fn verdict(&mut self) -> Option<Doubt> {
        let rules = self.judge.settings.ct_rules(self.about[0]);
        let is_a_word = matches!(self.statement.says, Says::Result(_));
        let outcome = match &self.statement.says {
            Says::Unread(why) => return self.take_away(why.clone().into()),
            Says::NotTested(why) => return self.take_away(Doubt::NoResult(why.clone())),
            Says::FlatOrLeftOut => return self.take_away(Doubt::no_reading()),
            says => row::outcome_of(says, rules)?,
        };
        let said = row::in_words(self.statement, rules);
        match (outcome, &self.about[..]) {
            (Outcome::Invalid, _) | (Outcome::Inconclusive, [_]) if is_a_word => {
                self.set_all(Some(outcome));
                None
            }
            // Their disagreement has made it inconclusive already.
            _ if self.has_replicates && self.has(Outcome::Inconclusive) => None,
            (Outcome::Negative, _) if is_a_word && self.finds_something() => {
                let found = self.what_was_found();
                self.take_away(Doubt::Disagree(said, found))
            }
            (Outcome::Negative, _) => None,
            (_, [_])
                if self.has(Outcome::Negative)
                    || (is_a_word && self.has(Outcome::Inconclusive)) =>
            {
                let found = self.what_was_found();
                self.take_away(Doubt::Disagree(said, found))
            }
            (_, [_]) => None,
            _ if !self.finds_something() && !self.is_all(Outcome::Invalid) => {
                self.take_away(Doubt::NoTargetFound(said))
            }
            _ => self.give_a_lone_ct_its_target(),
        }
    }

    fn give_a_lone_ct_its_target(&mut self) -> Option<Doubt> {
        let cycle = self
            .statement
            .says
            .ct()
            .filter(|_| self.judged.cts.is_empty())?;
        let mut found = self.about.clone();
        found.retain(|&target| self.judged.outcomes[target] != Some(Outcome::Negative));
        let [target] = found[..] else {
            return Some(Doubt::CtOfWhat);
        };
        self.judged.cts.push(Ct { target, cycle });
        None
    }

    fn has(&self, outcome: Outcome) -> bool {
        self.about
            .iter()
            .any(|&target| self.judged.outcomes[target] == Some(outcome))
    }

    fn is_all(&self, outcome: Outcome) -> bool {
        self.about
            .iter()
            .all(|&target| self.judged.outcomes[target] == Some(outcome))
    }

    fn finds_something(&self) -> bool {
        self.has(Outcome::Positive) || self.has(Outcome::Inconclusive)
    }

    fn has_a_ct(&self, its_use: Use) -> bool {
        let mut statements = self.well.statements.iter();
        statements.any(|other| {
            other.says.ct().is_some()
                && (its_use == Use::WholeWell || self.judge.uses.of_what(other.about) == its_use)
        })
    }

    /// Such as "positive for flu (Ct 22.1)".
    fn what_was_found(&self) -> String {
        let with_outcomes = self
            .about
            .iter()
            .filter_map(|&target| Some((self.judged.outcomes[target]?, target)));
        let gravest =
            with_outcomes.min_by_key(|&(outcome, _)| (outcome == Outcome::Negative, outcome));
        let Some((outcome, target)) = gravest else {
            return String::new();
        };
        let mut words = outcome.to_string();
        if let Some(name) = self.judge.settings.protocol.targets.label(target) {
            words += &format!(" for {name}");
        }
        match Ct::cycles_of(&self.judged.cts, target).first() {
            Some(ct) => format!("{words} (Ct {ct})"),
            None => format!("{words} (by its channels)"),
        }
    }

    fn set_all(&mut self, outcome: Option<Outcome>) {
        for &target in &self.about {
            self.judged.outcomes[target] = outcome;
        }
    }

    fn take_away(&mut self, why: Doubt) -> Option<Doubt> {
        self.set_all(None);
        Some(why)
    }
}
