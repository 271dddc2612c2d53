//! The pools themselves, worked out by hand.

use crate::campaign::testing::begin;

fn sizes(pools: &[Vec<usize>]) -> Vec<usize> {
    pools.iter().map(Vec::len).collect()
}

#[test]
fn equal_priors_are_pooled_with_their_neighbours() {
    let mut campaign = begin(&[0.0193; 16], "strategy=hierarchical");
    assert_eq!(campaign.advance(), [(1..=16).collect::<Vec<_>>()]);
    campaign.answer(&[6]);
    assert_eq!(
        campaign.advance(),
        [
            [1, 2, 3, 4],
            [5, 6, 7, 8],
            [9, 10, 11, 12],
            [13, 14, 15, 16]
        ]
    );
}

#[test]
fn the_papers_first_pools_are_negative_about_half_the_time() {
    // 0.984^42 = 0.508 and 0.984^43 = 0.4998.
    for (strategy, size) in [("max-entropy", 43), ("huffman", 42), ("shannon-fano", 42)] {
        let pools = begin(
            &[0.016; 1000],
            &format!("strategy={strategy} max_pool_size=none"),
        )
        .advance();
        assert_eq!(sizes(&pools).into_iter().max(), Some(size));
    }
}

#[test]
fn huffman_and_shannon_fano_split_as_their_codes_do() {
    // The textbook weights on which the two codes differ.
    let priors = [0.15, 0.07, 0.06, 0.06, 0.05];
    for (strategy, halves) in [
        ("huffman", vec![vec![1], vec![2, 3, 4, 5]]),
        ("shannon-fano", vec![vec![1, 2], vec![3, 4, 5]]),
    ] {
        let mut campaign = begin(&priors, &format!("strategy={strategy}"));
        campaign.advance();
        campaign.answer(&[1]);
        assert_eq!(campaign.advance(), halves);
    }
}

#[test]
fn the_pre_partition_pools_ample_bands_apart_and_tests_the_rest_alone() {
    // For n = 13 the edges are 0.0019, 0.044, 0.21, 0.46 and 0.5, and a band of 4 is ample.
    let priors = [
        vec![0.001; 2],
        vec![0.01; 4],
        vec![0.05; 4],
        vec![0.25; 2],
        vec![0.9],
    ]
    .concat();
    let pools = begin(&priors, "strategy=huffman pre_partition=true").advance();
    assert_eq!(
        pools,
        [
            vec![1, 2],
            vec![3, 4, 5, 6],
            vec![7, 8, 9, 10],
            vec![11],
            vec![12],
            vec![13]
        ]
    );
}

#[test]
fn skipped_samples_are_untested_and_never_negative() {
    let mut campaign = begin(&[0.0, 0.001, 0.1, 0.1], "skip_improbable=true");
    campaign.finish(&[1, 3]);
    assert_eq!(campaign.picture(), "uu+-");
    let negligible = begin(&[0.01; 4], "skip_improbable=true");
    assert!(negligible.is_finished() && negligible.picture() == "uuuu");
}

#[test]
fn a_coupon_pool_is_g_star_draws_with_replacement() {
    let pools = begin(
        &[0.016; 1000],
        "strategy=coupon max_pool_size=none tests=400",
    )
    .advance();
    let mean = sizes(&pools).iter().sum::<usize>() as f64 / 400.0;
    // 62 draws from 1,000 hit 1000 (1 - 0.999^62) = 60.15 different samples.
    assert!(
        (mean - 60.15).abs() < 0.3 && sizes(&pools).into_iter().max() == Some(62),
        "{mean}"
    );
}

#[test]
fn no_block_pool_spans_two_bands() {
    let pools = begin(
        &[vec![0.005; 300], vec![0.03; 56]].concat(),
        "strategy=block max_pool_size=none tests=150",
    )
    .advance();
    assert_eq!(pools.len(), 150);
    assert!(
        pools
            .iter()
            .all(|pool| pool.iter().all(|&i| i <= 300) || pool.iter().all(|&i| i > 300))
    );
}

#[test]
fn a_sample_that_no_pool_of_a_one_round_design_took_is_untested() {
    let mut campaign = begin(
        &[0.02; 60],
        "strategy=coupon max_rounds=1 confirm_positives=false tests=5",
    );
    let pooled: Vec<usize> = campaign.advance().concat();
    campaign.answer(&[]);
    let expected: String = (1..=60)
        .map(|sample| if pooled.contains(&sample) { '-' } else { 'u' })
        .collect();
    assert!(campaign.is_finished() && expected.contains('u'));
    assert_eq!(campaign.picture(), expected);
}

#[test]
fn what_likeliest_leaves_out_is_not_called_negative() {
    for (decoder, picture) in [("elimination", "sss"), ("likeliest", "?s?")] {
        let mut campaign = begin(
            &[0.05; 3],
            &format!("strategy=coupon max_rounds=1 confirm_positives=false decoder={decoder}"),
        );
        campaign.advance();
        let open = campaign
            .evidence()
            .open_tests()
            .map(|test| test.pool.id)
            .collect();
        campaign.act(|campaign| campaign.cancel(open, crate::campaign::testing::reason()));
        campaign.observe(&[1, 2], crate::model::Outcome::Positive);
        campaign.observe(&[2, 3], crate::model::Outcome::Positive);
        assert_eq!(campaign.picture(), picture);
    }
}

#[test]
fn nested_tests_one_at_a_time_or_holds_samples_back_under_a_round_limit() {
    let mut one_at_a_time = begin(&[0.016; 100], "strategy=nested");
    one_at_a_time.finish(&[3, 50]);
    assert_eq!(
        one_at_a_time.evidence().round() as usize,
        one_at_a_time.evidence().tests_used()
    );

    let mut staged = begin(
        &[0.016; 640],
        "strategy=nested max_pool_size=32 max_rounds=8",
    );
    let first = staged.advance();
    staged.answer(&[1]);
    let tested: usize = sizes(&staged.advance()).iter().sum();
    assert!(
        first.len() >= 20 && tested < first[0].len(),
        "{tested} of {}",
        first[0].len()
    );
}

#[test]
fn one_more_sample_makes_no_jump_in_a_one_round_design() {
    let settings =
        "strategy=overlap max_rounds=1 confirm_positives=false pools_per_sample=4 max_pool_size=32";
    let [smaller, larger] =
        [400, 401].map(|samples| super::expected(&vec![0.01; samples], settings));
    assert!(larger < 1.08 * smaller, "{smaller} and {larger}");
}
