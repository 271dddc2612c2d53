//! First rounds that follow the racks.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::assert_near;
use crate::campaign::testing::{chance, draft_of, truth};
use crate::campaign::{Campaign, Moves};
use crate::evidence::Test;
use crate::model::{Call, Population, Sample, Slot, Well};
use crate::planning::Comparison;
use crate::settings::Settings;
use crate::simulate;
use crate::strategy::StrategyName;

/// At 2%, down the columns of 8x12 racks.
fn tubes(count: usize) -> Vec<Sample> {
    let mut samples = Population::from_priors(vec![0.02; count])
        .unwrap()
        .samples()
        .to_vec();
    for (index, sample) in samples.iter_mut().enumerate() {
        sample.rack = Some(format!("R{}", 1 + index / 96));
        sample.position = Well::at(index % 8, index % 96 / 8).map(Slot::Well);
    }
    samples
}

fn begin(samples: Vec<Sample>, settings: &str) -> Result<Campaign, String> {
    simulate::begin(&draft_of(samples.try_into().unwrap(), settings), 1)
        .map_err(|why| why.to_string())
}

fn moves(samples: Vec<Sample>, settings: &str) -> Vec<String> {
    let mut campaign = begin(samples, settings).unwrap();
    campaign.advance();
    let described = moves_of(&campaign).into_iter();
    described.map(|(words, _)| words).collect()
}

fn moves_of(campaign: &Campaign) -> Vec<(String, Vec<&Test>)> {
    let tests: Vec<&Test> = campaign.evidence().tests().iter().collect();
    let moves = Moves::of(campaign).unwrap();
    let together = tests.chunk_by(|upper, lower| moves.go_together(upper, lower));
    together
        .map(|tests| (moves.describe(tests), tests.to_vec()))
        .collect()
}

#[test]
fn one_rack_costs_what_the_formulas_give() {
    let clear = |tubes: i32| 0.98_f64.powi(tubes);
    let by_column = 12.0 + 96.0 * (1.0 - clear(8));
    let by_array = 20.0 + 96.0 * (0.02 + 0.98 * (1.0 - clear(7)) * (1.0 - clear(11)));
    assert_near(by_column, 26.33, 0.005);
    assert_near(by_array, 24.39, 0.005);
    let population = tubes(96).try_into().unwrap();
    let comparison = Comparison::with_what_ifs(
        &population,
        &Settings::of("max_rounds=2"),
        &[StrategyName::Auto],
    );
    let [risk, column, row, array] = &comparison.ways[..] else {
        panic!("{:?}", comparison.ways)
    };
    assert_near(column.expected_tests, by_column, 1e-9);
    assert_near(array.expected_tests, by_array, 1e-9);
    assert!(risk.expected_tests <= column.expected_tests + 1e-9);
    assert_eq!(
        [column.first_moves, row.first_moves, array.first_moves],
        [12, 8, 20]
    );
}

#[test]
fn a_move_names_its_line_and_whatever_stays_out() {
    let mut samples = tubes(32);
    samples[10].test_alone = true;
    let mut risky = Sample::new(samples[16].id.clone(), chance(0.5));
    (risky.rack, risky.position) = (samples[16].rack.clone(), samples[16].position);
    samples[16] = risky;
    samples.remove(27);
    assert_eq!(
        moves(samples, "pool_by=column"),
        [
            "rack R1, column 1, into A1",
            "rack R1, column 2, NOT C2, into B1",
            "rack R1, column 3, only B3 to H3, into C1",
            "rack R1, column 4, NOT D4, into D1",
            "R1 A3 alone (too risky to pool), into E1",
            "R1 C2 alone (marked so), into F1",
        ]
    );
}

#[test]
fn a_long_line_is_cut_evenly() {
    let by_row = moves(tubes(96), "pool_by=row max_pool_size=10");
    assert_eq!(
        by_row[..2],
        [
            "rack R1, row A, only A1 to A6, into A1",
            "rack R1, row A, only A7 to A12, into B1"
        ]
    );
    let stacked = moves(tubes(96 * 6), "pool_by=stack max_pool_size=4");
    assert_eq!(stacked.len(), 24);
    assert_eq!(
        stacked[1],
        "column 2 of racks R1 + R2 + R3, into plate 1 column 2"
    );
    assert_eq!(
        stacked[12],
        "column 1 of racks R4 + R5 + R6, into plate 2 column 1"
    );
}

#[test]
fn a_control_moves_a_whole_stroke_and_never_shifts_its_rows() {
    let mut samples = tubes(96 * 3);
    samples.remove(96 + 2);
    let stacked = moves(
        samples,
        "pool_by=stack positive_controls=A1 negative_controls=H12",
    );
    assert_eq!(stacked.len(), 12);
    assert_eq!(
        stacked[0],
        "column 1 of racks R1 + R2 + R3, and NOT C1 of R2, into plate 1 column 2"
    );
    assert_eq!(
        stacked[10],
        "column 11 of racks R1 + R2 + R3, into plate 2 column 2"
    );
}

#[test]
fn a_racks_barcode_ticks_its_tubes_and_a_later_pool_takes_a_free_well() {
    let mut campaign = begin(tubes(96 + 16), "pool_by=stack positive_controls=A1").unwrap();
    campaign.advance();
    campaign.act(|campaign| campaign.scan("S97"));
    campaign.act(|campaign| campaign.scan_rack("R2"));
    let scanned = |campaign: &Campaign| {
        (0..112)
            .filter(|&tube| campaign.is_scanned(tube))
            .collect::<Vec<_>>()
    };
    assert_eq!(scanned(&campaign.resumed()), Vec::from_iter(96..112));
    assert!(campaign.scan_rack("R2").is_err());
    campaign.act(|campaign| campaign.add_pool(&["S1"], None));
    let places: BTreeSet<String> = campaign
        .evidence()
        .tests()
        .iter()
        .map(|test| test.pool.place.to_string())
        .collect();
    assert_eq!(places.len(), campaign.evidence().tests().len());
}

/// The tubes that somebody would take who follows the words with a pipette, in 8x12 racks.
fn taken_by(words: &str) -> BTreeSet<String> {
    let (source, _) = words.rsplit_once(", into ").unwrap();
    let mut clauses: Vec<&str> = source.split(", ").collect();
    let first: Vec<&str> = clauses[0].split(' ').collect();
    let named = |words: &[&'_ str]| {
        words
            .iter()
            .filter(|word| **word != "+")
            .map(|word| word.to_string())
            .collect()
    };
    let (racks, line): (Vec<String>, Vec<&str>) = match first[..] {
        ["rack", rack] => (vec![rack.into()], clauses.remove(1).split(' ').collect()),
        [kind, which, "of", "racks", ref racks @ ..] => (named(racks), vec![kind, which]),
        _ => {
            return clauses
                .iter()
                .map(|tube| tube.split(" alone").next().unwrap().into())
                .collect();
        }
    };
    let mut wells: Vec<String> = match line[..] {
        ["column", column] => ('A'..='H').map(|row| format!("{row}{column}")).collect(),
        ["row", row] => (1..=12).map(|column| format!("{row}{column}")).collect(),
        _ => vec![line[1].into()],
    };
    let mut left_out = Vec::new();
    for clause in &clauses[1..] {
        let at = |well: &str| wells.iter().position(|own| own == well).unwrap();
        match clause.split(' ').collect::<Vec<_>>()[..] {
            ["only", from, "to", to] => wells = wells[at(from)..=at(to)].to_vec(),
            ["only", ref listed @ ..] => wells = named(listed),
            ["NOT", ref listed @ ..] => wells.retain(|well| !listed.contains(&well.as_str())),
            ["and", "NOT", ref listed @ ..] => left_out.extend(
                listed
                    .chunks(4)
                    .map(|tube| format!("{} {}", tube[2], tube[0])),
            ),
            _ => panic!("{words}"),
        }
    }
    let all = racks
        .iter()
        .flat_map(|rack| wells.iter().map(move |well| format!("{rack} {well}")));
    all.filter(|tube| !left_out.contains(tube)).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_move_names_exactly_the_tubes_that_go_in(
        pool_by in prop::sample::select(vec!["column", "row", "array", "stack"]),
        fates in prop::collection::vec(0..12u8, 130..300),
        cap in 2..13usize,
        control in prop::sample::select(vec!["A1", "D2", "H12"]),
    ) {
        let mut samples = Vec::new();
        for (mut sample, fate) in tubes(fates.len()).into_iter().zip(fates) {
            sample.test_alone = fate == 0;
            // The position holds something that is not in the campaign.
            if fate > 2 || fate == 0 {
                samples.push(sample);
            }
        }
        let settings = format!("pool_by={pool_by} max_pool_size={cap} max_rounds=2 positive_controls={control}");
        let mut campaign = begin(samples, &settings).unwrap();
        campaign.advance();
        let spilt = campaign.population()[5].id.to_string();
        campaign.act(|campaign| campaign.withdraw(&spilt, "spilt".parse().unwrap()));
        for (words, tests) in moves_of(&campaign) {
            let tubes = tests.iter().flat_map(|test| test.contents());
            let sources: BTreeSet<String> = tubes.map(|tube| campaign.population()[tube].source()).collect();
            if !sources.is_empty() {
                prop_assert_eq!(taken_by(&words), sources, "{}", words);
            }
        }
    }
}

#[test]
fn what_cannot_be_laid_out_is_refused() {
    let unplaced = Population::from_priors([0.02; 9])
        .unwrap()
        .samples()
        .to_vec();
    for (samples, settings, why) in [
        (
            unplaced,
            "pool_by=column",
            "needs to know where the tubes stand",
        ),
        (tubes(9), "pool_by=stack", "only one rack"),
        (
            tubes(9),
            "pool_by=array pools_per_sample=1",
            "pools_per_sample must be 2",
        ),
        (
            tubes(9),
            "pool_by=array max_aliquots=2",
            "max_aliquots must be 3",
        ),
        (tubes(9), "pool_by=row keep_together_by=rack", "keep one"),
        (
            tubes(9),
            "rack_format=4x6",
            "S5 stands at R1 E1, which is outside",
        ),
    ] {
        assert!(
            begin(samples, settings).err().unwrap().contains(why),
            "{settings}"
        );
    }
}

#[test]
fn every_way_keeps_the_limits_and_calls_rightly_with_every_strategy() {
    let mut samples = tubes(200);
    for (index, sample) in samples.iter_mut().enumerate() {
        sample.group = Some((index % 7 / 5).to_string());
        sample.position = sample.position.filter(|_| index % 50 != 9);
    }
    let positives = [1, 2, 10, 20, 97, 150];
    for way in ["column", "row", "stack", "array"] {
        for strategy in StrategyName::all() {
            let settings = format!(
                "pool_by={way} strategy={strategy} max_pool_size=7 max_rounds=3 max_aliquots=4 keep_apart_by=group"
            );
            let mut campaign = begin(samples.clone(), &settings).unwrap();
            campaign.finish_with(&truth(200, &positives));
            let evidence = campaign.evidence();
            assert!(
                evidence.round() <= 3
                    && evidence
                        .tallies()
                        .iter()
                        .all(|tally| tally.aliquots_used <= 4),
                "{settings}"
            );
            for test in evidence.tests() {
                assert_eq!(
                    campaign
                        .protocol()
                        .check_pool(campaign.population(), test.members()),
                    Ok(())
                );
            }
            for (call, number) in campaign.calls().into_iter().zip(1..) {
                assert_eq!(
                    call,
                    if positives.contains(&number) {
                        Call::Positive
                    } else {
                        Call::Negative
                    },
                    "{settings}"
                );
            }
        }
    }
}
