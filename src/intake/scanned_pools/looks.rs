//! Tells a pool tube's barcode from a specimen's, by the shapes of those that have been scanned.

use std::collections::HashSet;

use super::earlier::Earlier;
use crate::campaign::Campaign;
use crate::model::{Barcode, Population};

/// A lab may change its labels, so only this many of the latest tests show what they look like.
const LATEST_TESTS: usize = 200;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Look {
    PoolTube,
    Specimen,
    /// It is like both kinds, as when they come from one roll of labels, or like neither.
    Unclear,
}

/// What comes before the first digit; and for a code that starts with a digit, its length.
#[derive(PartialEq, Eq, Hash)]
enum Shape<'a> {
    Prefix(&'a str),
    Length(usize),
}

impl<'a> Shape<'a> {
    fn of(code: &'a str) -> Self {
        match code.find(|letter: char| letter.is_ascii_digit()) {
            Some(digit) if digit > 0 => Self::Prefix(&code[..digit]),
            _ => Self::Length(code.len()),
        }
    }
}

pub(super) struct Shapes<'a> {
    of_pool_tubes: HashSet<Shape<'a>>,
    of_specimens: HashSet<Shape<'a>>,
}

impl<'a> Shapes<'a> {
    /// `list` is the sheet in which specimens are looked up.
    pub(super) fn of(
        campaign: Option<&'a Campaign>,
        spare: Option<&'a Barcode>,
        earlier: &'a Earlier,
        list: Option<&'a Population>,
    ) -> Self {
        let (mut tubes, mut specimens) = (Vec::from_iter(spare.map(Barcode::as_str)), Vec::new());
        if let Some(campaign) = campaign {
            for test in campaign.evidence().tests().iter().rev().take(LATEST_TESTS) {
                tubes.extend(test.pool.barcode.as_ref().map(Barcode::as_str));
                specimens.extend(
                    test.members()
                        .iter()
                        .map(|&member| campaign.population()[member].id.as_str()),
                );
            }
        }
        for (barcode, id) in &earlier.examples {
            tubes.push(barcode);
            specimens.push(id);
        }
        let listed = list.into_iter().flat_map(Population::samples);
        specimens.extend(listed.map(|sample| sample.id.as_str()));
        Self {
            of_pool_tubes: tubes.into_iter().map(Shape::of).collect(),
            of_specimens: specimens.into_iter().map(Shape::of).collect(),
        }
    }

    pub(super) fn look_of(&self, code: &'a str) -> Look {
        let shape = Shape::of(code);
        match (
            self.of_pool_tubes.contains(&shape),
            self.of_specimens.contains(&shape),
        ) {
            (true, false) => Look::PoolTube,
            (false, true) if !self.of_pool_tubes.is_empty() => Look::Specimen,
            _ => Look::Unclear,
        }
    }
}
