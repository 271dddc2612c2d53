use crate::evidence::Test;
use crate::model::Assay;

/// The chance of a test's reading, for each thing that the tube may really hold.
#[derive(Debug, Clone, Copy)]
pub(super) struct Likelihood {
    pub(super) if_negative: f64,
    pub(super) if_positive: f64,
}

impl Likelihood {
    /// `None` for a test that is no evidence.
    pub(super) fn of(test: &Test, assay: &Assay) -> Option<Self> {
        let reads_positive = test.reading()?;
        let sensitivity = assay.sensitivity_at(test.members().len());
        Some(if reads_positive {
            Self {
                if_negative: assay.specificity.complement(),
                if_positive: sensitivity,
            }
        } else {
            Self {
                if_negative: assay.specificity.get(),
                if_positive: 1.0 - sensitivity,
            }
        })
    }

    pub(super) fn proves_negative(self) -> bool {
        self.if_positive == 0.0
    }

    pub(super) fn proves_positive(self) -> bool {
        self.if_negative == 0.0
    }
}
