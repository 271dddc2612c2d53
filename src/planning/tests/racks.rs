//! First rounds that follow the racks.

use super::assert_near;
use crate::campaign::testing::{chance, draft_of, truth};
use crate::campaign::{Campaign, Moves};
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
    let tests = campaign.evidence().tests();
    let moves = Moves::of(&campaign, tests.iter()).unwrap();
    tests.iter().map(|test| moves.describe(test)).collect()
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
            "rack R1, column 4, into D1",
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
    assert_eq!(stacked[1], "position B1 of racks R1 to R3, into plate 1 B1");
    assert_eq!(
        stacked[96],
        "position A1 of racks R4 to R6, into plate 2 A1"
    );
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
