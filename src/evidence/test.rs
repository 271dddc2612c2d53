//! One pool, and what became of it.

use std::ops::Range;

use crate::model::{Outcome, Pool, Quantity, Signal, Target, Word};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TestState {
    Valid,
    /// Run, but its control failed: it used a test and an aliquot, and is no evidence.
    Voided,
    /// Never run: it used nothing.
    Cancelled,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Test {
    pub(crate) pool: Pool,
    pub(crate) outcome: Option<Outcome>,
    pub(crate) cts: Vec<Quantity>,
    pub(crate) state: TestState,
    /// The latest round when it stopped being open. That is later than its own if the work went on without it.
    pub(super) closed_in_round: u32,
    /// Members that may never have reached the pool, so that it cannot clear them: those withdrawn
    /// while it was open, and those left out.
    pub(crate) absent: Vec<usize>,
    /// Those of `absent` that were not scanned into it, and so gave no aliquot.
    pub(crate) left_out: Vec<usize>,
    /// As its result and its corrections gave them. See [`Self::has_a_late_signal`].
    pub(crate) signals: Vec<Signal>,
}

impl Test {
    pub(super) fn open(pool: Pool) -> Self {
        Self {
            closed_in_round: pool.round,
            pool,
            outcome: None,
            cts: Vec::new(),
            state: TestState::Valid,
            absent: Vec::new(),
            left_out: Vec::new(),
            signals: Vec::new(),
        }
    }

    pub(crate) fn leave_out(&mut self, samples: &[usize]) {
        self.absent.extend(samples);
        self.left_out.extend(samples);
    }

    /// Takes back [`Self::leave_out`].
    pub(crate) fn put_back(&mut self, samples: &[usize]) {
        self.absent.retain(|sample| !samples.contains(sample));
        self.left_out.retain(|sample| !samples.contains(sample));
    }

    pub(crate) fn is_open(&self) -> bool {
        self.state == TestState::Valid && self.outcome.is_none()
    }

    pub(crate) fn is_voided(&self) -> bool {
        self.state == TestState::Voided
    }

    pub(crate) fn is_used(&self) -> bool {
        self.state != TestState::Cancelled && !self.is_open()
    }

    /// Run, but with no answer.
    pub(crate) fn has_failed(&self) -> bool {
        self.is_used() && self.reading().is_none()
    }

    /// Whether it read positive, if it is evidence at all.
    pub(crate) fn reading(&self) -> Option<bool> {
        if self.state != TestState::Valid {
            return None;
        }
        self.outcome?.reading()
    }

    pub(crate) fn is_positive(&self) -> bool {
        self.reading() == Some(true)
    }

    /// The mean over its replicates, if it read positive and has any.
    pub(crate) fn positive_ct(&self) -> Option<f64> {
        Quantity::mean(&self.cts)
            .filter(|_| self.is_positive())
            .map(Quantity::get)
    }

    /// For one target's view of the test. A correction may since have disowned the Ct, or called it positive.
    pub(crate) fn has_a_late_signal(&self, target: Target) -> bool {
        let is_ours = |signal: &Signal| matches!(signal, Signal::Late(ct) if ct.target == target && self.cts.contains(&ct.cycle));
        self.state == TestState::Valid && !self.is_positive() && self.signals.iter().any(is_ours)
    }

    /// The channels that amplified, and are no target's.
    pub(crate) fn other_signals(&self) -> impl Iterator<Item = &str> {
        self.signals.iter().filter_map(|signal| match signal {
            Signal::Other { channel } if self.state == TestState::Valid => Some(channel.as_str()),
            _ => None,
        })
    }

    /// Each heading, with what stood under it.
    pub(crate) fn remarks(&self) -> impl Iterator<Item = (&str, &str)> {
        self.signals.iter().filter_map(|signal| match signal {
            Signal::Remark { heading, text } if self.state == TestState::Valid => {
                Some((heading.as_str(), text.as_str()))
            }
            _ => None,
        })
    }

    pub(crate) fn is_negative(&self) -> bool {
        self.reading() == Some(false)
    }

    pub(crate) fn members(&self) -> &[usize] {
        &self.pool.members
    }

    pub(crate) fn has_member(&self, sample: usize) -> bool {
        self.members().binary_search(&sample).is_ok()
    }

    /// The share of its members that are among these samples.
    pub(crate) fn share_of(&self, samples: &Range<usize>) -> f64 {
        self.count_among(samples) as f64 / self.members().len() as f64
    }

    fn count_among(&self, samples: &Range<usize>) -> usize {
        let below = |end: usize| self.members().partition_point(|&member| member < end);
        below(samples.end) - below(samples.start)
    }

    pub(crate) fn has_members_among(&self, samples: &Range<usize>) -> bool {
        self.count_among(samples) > 0
    }

    /// Whether it is among the [`Self::contents`]. A member that was not scanned into the tube may not be.
    pub(crate) fn was_in_tube(&self, sample: usize) -> bool {
        self.has_member(sample) && (self.is_positive() || !self.absent.contains(&sample))
    }

    pub(crate) fn is_own_test(&self) -> bool {
        self.members().len() == 1
    }

    /// The members that count as being in the tube. An absent one does only if the pool read
    /// positive, since it may be the cause.
    pub(crate) fn contents(&self) -> impl Iterator<Item = usize> {
        let is_positive = self.is_positive();
        let members = self.members().iter().copied();
        members.filter(move |member| is_positive || !self.absent.contains(member))
    }

    /// One word for the screen and the report.
    pub(crate) fn status(&self) -> &'static str {
        match (self.state, self.outcome) {
            (TestState::Voided, _) => "voided",
            (TestState::Cancelled, _) => "cancelled",
            (TestState::Valid, Some(outcome)) => outcome.word(),
            (TestState::Valid, None) => "open",
        }
    }
}
