//! A pool as a move of the pipette: "rack R1, column 3, into B1".

use std::collections::HashMap;

use super::Campaign;
use crate::evidence::Test;
use crate::model::text::{printable, some_of};
use crate::model::{PoolBy, RackLine, Sample, Slot};

const MOST_NAMED: usize = 6;

pub(crate) struct Moves<'a> {
    campaign: &'a Campaign,
    /// Every tube of the lines that were asked for, in their order.
    lines: HashMap<RackLine<'a>, Vec<usize>>,
}

impl<'a> Moves<'a> {
    /// For these pools. `None` unless the campaign pools by its racks.
    pub(crate) fn of(
        campaign: &'a Campaign,
        tests: impl Iterator<Item = &'a Test>,
    ) -> Option<Self> {
        if !campaign.protocol().pool_by.follows_the_racks() {
            return None;
        }
        let population = campaign.population();
        let lines = tests.filter_map(|test| line_of(campaign, test));
        let mut lines: HashMap<RackLine, Vec<usize>> =
            lines.map(|line| (line, Vec::new())).collect();
        // The tubes of batches that are long finished have left their racks.
        let standing = campaign
            .in_hand()
            .filter(|&tube| !campaign.is_displaced(tube) || campaign.needs_its_tube(tube));
        for index in standing {
            for line in RackLine::through(&population[index]) {
                if let Some(tubes) = lines.get_mut(&line) {
                    tubes.push(index);
                }
            }
        }
        for tubes in lines.values_mut() {
            tubes.sort_by_key(|&tube| population[tube].position);
        }
        Some(Self { campaign, lines })
    }

    pub(crate) fn describe(&self, test: &'a Test) -> String {
        let evidence = self.campaign.evidence();
        let place = test.pool.place;
        let round = evidence.tests_run_with(test);
        let has_one_plate = round.first().map(|first| first.pool.place.plate)
            == round.last().map(|last| last.pool.place.plate);
        let into = match place.slot {
            Slot::Well(well) if has_one_plate => well.to_string(),
            _ => place.to_string(),
        };
        format!("{}, into {into}", self.source(test))
    }

    fn source(&self, test: &'a Test) -> String {
        let population = self.campaign.population();
        if let Some(line) = line_of(self.campaign, test) {
            return self.part_of(line, test);
        }
        let tubes = some_of(
            test.contents()
                .map(|member| where_it_stands(&population[member])),
            usize::MAX,
        );
        match test.members() {
            &[sample] => format!("{tubes} alone{}", self.why_alone(sample, test)),
            _ => tubes,
        }
    }

    /// The line, with its ends if the pool stops short of them, and the tubes between that stay out.
    fn part_of(&self, line: RackLine<'a>, test: &Test) -> String {
        let population = self.campaign.population();
        let is_in = |tube: &usize| test.holds(*tube) && !test.absent.contains(tube);
        let name = |tube: &usize| match line {
            RackLine::Stack(_) => {
                printable(population[*tube].rack.as_deref().unwrap_or_default()).into_owned()
            }
            _ => population[*tube]
                .position
                .map(String::from)
                .unwrap_or_default(),
        };
        let all = self.lines.get(&line).map_or(&[][..], Vec::as_slice);
        let (Some(first), Some(last)) = (all.iter().position(is_in), all.iter().rposition(is_in))
        else {
            return line.to_string();
        };
        let mut words = line.to_string();
        if matches!(line, RackLine::Stack(_)) {
            words += &format!(" of racks {} to {}", name(&all[first]), name(&all[last]));
        } else if last + 1 - first < all.len() {
            words += &format!(", only {} to {}", name(&all[first]), name(&all[last]));
        }
        let left_out: Vec<String> = all[first..=last]
            .iter()
            .filter(|tube| !is_in(tube))
            .map(name)
            .collect();
        match left_out.len() {
            0 => words,
            1..=MOST_NAMED => format!("{words}, NOT {}", left_out.join(" ")),
            // A list that was cut short would send a wrong tube into the pool.
            _ => format!(
                "{line}, only {}",
                all.iter()
                    .filter(|tube| is_in(tube))
                    .map(name)
                    .collect::<Vec<_>>()
                    .join(" ")
            ),
        }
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

fn line_of<'a>(campaign: &'a Campaign, test: &'a Test) -> Option<RackLine<'a>> {
    RackLine::of(
        test.members()
            .iter()
            .map(|&member| &campaign.population()[member]),
    )
}

fn where_it_stands(sample: &Sample) -> String {
    if sample.position.is_some() {
        sample.source()
    } else {
        sample.id.to_string()
    }
}
