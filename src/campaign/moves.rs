//! Pools as moves of the pipette: "rack R1, column 3, into B1".
//!
//! A move names exactly the tubes that go in. A position that we know nothing of may hold a control or
//! another day's tube, so it is left out by name like any other.

use std::collections::BTreeSet;

use super::Campaign;
use super::placing::is_one_stroke;
use crate::evidence::Test;
use crate::model::text::{printable, some_of};
use crate::model::{PlateFormat, PoolBy, RackFormat, RackLine, Sample, Slot, Well};

/// With more gaps than this, it is shorter to name the tubes that go in.
const MOST_GAPS_NAMED: usize = 6;

pub(crate) struct Moves<'a> {
    campaign: &'a Campaign,
    /// The racks' rows and columns. `None` if they are not known, and then no line is taken for whole.
    grid: Option<(usize, usize)>,
}

impl<'a> Moves<'a> {
    /// `None` unless the campaign pools by its racks.
    pub(crate) fn of(campaign: &'a Campaign) -> Option<Self> {
        if !campaign.protocol().pool_by.follows_the_racks() {
            return None;
        }
        let usual = RackFormat::from(PlateFormat::Wells96);
        let mut positions = campaign
            .in_hand()
            .filter_map(|tube| campaign.population()[tube].position);
        let format = campaign
            .settings()
            .rack_format
            .or_else(|| positions.all(|slot| usual.holds(slot)).then_some(usual));
        Some(Self {
            campaign,
            grid: format.and_then(RackFormat::grid),
        })
    }

    /// Whether two pools that follow one another are made in one stroke.
    pub(crate) fn go_together(&self, upper: &Test, lower: &Test) -> bool {
        let column_of = |test: &Test| {
            (
                test.pool.place.plate,
                test.pool.place.slot.well().map(Well::column),
            )
        };
        column_of(upper) == column_of(lower)
            && is_one_stroke(self.in_its_row(upper), self.in_its_row(lower))
    }

    /// The position of a stack's tubes, if the pool's well on a 96-well plate is in the same row.
    fn in_its_row(&self, test: &Test) -> Option<Well> {
        let place = test.pool.place;
        let source = self.campaign.stacked_at(test.contents())?;
        let fits_the_pipette = self.campaign.layout_of(place.plate).format == PlateFormat::Wells96;
        (fits_the_pipette && place.slot.well()?.row() == source.row()).then_some(source)
    }

    /// One pool, or several that [go together](Self::go_together).
    pub(crate) fn describe(&self, tests: &[&'a Test]) -> String {
        let Some(&first) = tests.first() else {
            return String::new();
        };
        let place = first.pool.place;
        let round = self.campaign.evidence().tests_run_with(first);
        let has_one_plate = round.first().map(|first| first.pool.place.plate)
            == round.last().map(|last| last.pool.place.plate);
        let plate = if has_one_plate {
            String::new()
        } else {
            format!("plate {} ", place.plate)
        };
        match place.slot {
            Slot::Well(well) if tests.len() > 1 => format!(
                "{}, into {plate}column {}",
                self.stroke(tests),
                well.column() + 1
            ),
            Slot::Well(well) => format!("{}, into {plate}{well}", self.source(first)),
            Slot::Tube(_) => format!("{}, into {place}", self.source(first)),
        }
    }

    fn tubes_of(&self, test: &'a Test) -> Vec<&'a Sample> {
        let population = self.campaign.population();
        test.contents().map(|member| &population[member]).collect()
    }

    fn source(&self, test: &'a Test) -> String {
        let tubes = self.tubes_of(test);
        let wells = || tubes.iter().filter_map(|tube| tube.position?.well());
        match RackLine::of(tubes.iter().copied()) {
            Some(line @ RackLine::Column(_, column)) => format!(
                "{line}{}",
                self.part_of_column(column, wells().map(Well::row).collect())
            ),
            Some(line @ RackLine::Row(_, row)) => {
                let columns = self.grid.map(|(_, columns)| columns);
                format!(
                    "{line}{}",
                    part_of(&wells().map(Well::column).collect(), columns, |column| {
                        Well::at(row, column)
                    })
                )
            }
            Some(line @ RackLine::Stack(_)) if tubes.iter().all(|tube| tube.rack.is_some()) => {
                format!("{line} of racks {}", names_of(&racks_of(&tubes)))
            }
            _ => {
                let named = some_of(tubes.iter().map(|tube| where_it_stands(tube)), usize::MAX);
                match test.members() {
                    &[sample] => format!("{named} alone{}", self.why_alone(sample, test)),
                    _ => named,
                }
            }
        }
    }

    fn part_of_column(&self, column: usize, rows: BTreeSet<usize>) -> String {
        part_of(&rows, self.grid.map(|(rows, _)| rows), |row| {
            Well::at(row, column)
        })
    }

    /// The same column of each rack, less the tubes that stay out of their pools.
    fn stroke(&self, tests: &[&'a Test]) -> String {
        let stacks: Vec<Vec<&Sample>> = tests.iter().map(|test| self.tubes_of(test)).collect();
        let racks = racks_of(&stacks.concat());
        let wells: Vec<Well> = tests
            .iter()
            .filter_map(|test| self.in_its_row(test))
            .collect();
        let column = wells.first().map_or(0, |well| well.column());
        let rows = wells.iter().map(|well| well.row()).collect();
        let mut words = format!(
            "column {} of racks {}{}",
            column + 1,
            names_of(&racks),
            self.part_of_column(column, rows)
        );
        let mut left_out = Vec::new();
        for (well, stack) in wells.iter().zip(&stacks) {
            let present = racks_of(stack);
            let absent = racks.iter().filter(|rack| !present.contains(rack));
            left_out.extend(absent.map(|rack| format!("{well} of {}", printable(rack))));
        }
        if !left_out.is_empty() {
            words += &format!(", and NOT {}", left_out.join(" or "));
        }
        words
    }

    fn why_alone(&self, sample: usize, test: &Test) -> &'static str {
        let tube = &self.campaign.population()[sample];
        if tube.test_alone {
            " (marked so)"
        } else if self.campaign.is_a_retest(test.members()) {
            ""
        } else if tube.prior > PoolBy::TOO_RISKY {
            " (too risky to pool)"
        } else if self.campaign.protocol().keep_apart_by.is_some() {
            " (kept apart)"
        } else {
            ""
        }
    }
}

impl Campaign {
    /// The position that two or more tubes share, each in a rack of its own.
    pub(super) fn stacked_at(&self, tubes: impl Iterator<Item = usize>) -> Option<Well> {
        let tubes: Vec<&Sample> = tubes.map(|tube| &self.population[tube]).collect();
        match RackLine::of(tubes.iter().copied())? {
            RackLine::Stack(slot) if tubes.iter().all(|tube| tube.rack.is_some()) => slot.well(),
            _ => None,
        }
    }
}

/// What follows a line's name: its ends unless they are the rack's, and the gaps between them.
fn part_of(
    taken: &BTreeSet<usize>,
    length: Option<usize>,
    well_at: impl Fn(usize) -> Option<Well>,
) -> String {
    let name = |place: usize| {
        well_at(place)
            .map(|well| well.to_string())
            .unwrap_or_default()
    };
    let (Some(&first), Some(&last)) = (taken.first(), taken.last()) else {
        return String::new();
    };
    let gaps: Vec<String> = (first..last)
        .filter(|place| !taken.contains(place))
        .map(name)
        .collect();
    if gaps.len() > MOST_GAPS_NAMED {
        let names: Vec<String> = taken.iter().map(|&place| name(place)).collect();
        return format!(", only {}", names.join(" "));
    }
    let mut words = String::new();
    if first > 0 || Some(last + 1) != length {
        words += &format!(", only {} to {}", name(first), name(last));
    }
    if !gaps.is_empty() {
        words += &format!(", NOT {}", gaps.join(" "));
    }
    words
}

/// In the order in which they first appear.
fn racks_of<'a>(tubes: &[&'a Sample]) -> Vec<&'a str> {
    let mut racks = Vec::new();
    for rack in tubes.iter().filter_map(|tube| tube.rack.as_deref()) {
        if !racks.contains(&rack) {
            racks.push(rack);
        }
    }
    racks
}

/// Every one, since "R1 to R12" would read as twelve.
fn names_of(racks: &[&str]) -> String {
    let names: Vec<_> = racks.iter().map(|rack| printable(rack)).collect();
    names.join(" + ")
}

fn where_it_stands(sample: &Sample) -> String {
    if sample.position.is_some() {
        sample.source()
    } else {
        sample.id.to_string()
    }
}
