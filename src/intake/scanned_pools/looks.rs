//! Tells a pool tube's barcode from a specimen's, by the shapes of those that have been scanned.

use std::collections::HashSet;

use super::earlier::Earlier;
use super::state::ScanState;
use crate::model::Population;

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
    list: Option<&'a Population>,
}

impl<'a> Shapes<'a> {
    /// `list` is the sheet in which specimens are looked up.
    pub(super) fn of(
        state: &ScanState<'a>,
        earlier: &'a Earlier,
        list: Option<&'a Population>,
    ) -> Self {
        let tubes = state
            .pools
            .iter()
            .filter_map(|pool| pool.barcode)
            .chain(state.spare)
            .chain(earlier.examples.iter().map(|(barcode, _)| barcode.as_str()));
        let scanned = state
            .pools
            .iter()
            .flat_map(|pool| &pool.specimens)
            .map(|specimen| specimen.id)
            .chain(earlier.examples.iter().map(|(_, id)| id.as_str()));
        let listed = list
            .into_iter()
            .flat_map(Population::samples)
            .map(|sample| sample.id.as_str());
        Self {
            of_pool_tubes: tubes.map(Shape::of).collect(),
            of_specimens: scanned.chain(listed).map(Shape::of).collect(),
            list,
        }
    }

    pub(super) fn look_of(&self, code: &'a str) -> Look {
        if self.list.is_some_and(|list| list.find(code).is_some()) {
            return Look::Specimen;
        }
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
