use crate::evidence::Test;
use crate::model::Assay;

/// The chance of a test's reading, for each thing that the tube may really hold.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Likelihood {
    pub(crate) if_negative: f64,
    pub(crate) if_positive: f64,
}

impl Likelihood {
    /// The likelihood of a pool with no result, which favours neither status.
    pub(crate) const UNREAD: Self = Self {
        if_negative: 1.0,
        if_positive: 1.0,
    };
    pub(crate) const SURELY_POSITIVE: Self = Self {
        if_negative: 0.0,
        if_positive: 1.0,
    };
    pub(crate) const SURELY_NEGATIVE: Self = Self {
        if_negative: 1.0,
        if_positive: 0.0,
    };

    /// `None` for a test that is no evidence.
    pub(crate) fn of(test: &Test, assay: &Assay) -> Option<Self> {
        Some(Self::of_reading(
            test.reading()?,
            test.members().len(),
            assay,
        ))
    }

    pub(crate) fn of_reading(is_positive: bool, size: usize, assay: &Assay) -> Self {
        let sensitivity = assay.sensitivity_at(size);
        if is_positive {
            Self {
                if_negative: assay.specificity.complement(),
                if_positive: sensitivity,
            }
        } else {
            Self {
                if_negative: assay.specificity.get(),
                if_positive: 1.0 - sensitivity,
            }
        }
    }

    pub(crate) fn proves_negative(self) -> bool {
        self.if_positive == 0.0
    }

    pub(crate) fn proves_positive(self) -> bool {
        self.if_negative == 0.0
    }
}
