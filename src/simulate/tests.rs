use super::experiments::{Experiments, Shape};
use super::trials;
use crate::campaign::testing::begin;
use crate::model::Word;

#[test]
fn one_seed_gives_one_result_on_any_number_of_threads() {
    let on = |threads: usize, seed: u64| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        let base = || {
            begin(
                &[0.02; 200],
                &format!("strategy=coupon tests=60 sensitivity=0.95 seed={seed}"),
            )
        };
        pool.install(|| trials(&base(), 50, None, &|| ()))
    };
    assert_eq!(on(1, 7), on(5, 7));
    assert_ne!(on(1, 7), on(1, 8));
}

#[test]
fn the_laminar_means_lie_between_the_papers_bounds() {
    for &shape in Shape::ALL {
        let points = Experiments {
            points: 4,
            trials: 40,
            seed: 1,
        }
        .laminar(shape, &|| ())
        .unwrap();
        assert_eq!(
            points
                .iter()
                .map(|point| point.entropy_bits.round())
                .take(4)
                .collect::<Vec<_>>(),
            [50.0, 100.0, 150.0, 200.0]
        );
        assert!(
            points
                .iter()
                .all(|point| point.entropy_bits < point.mean_tests
                    && point.mean_tests < point.upper_bound),
            "{points:?}"
        );
    }
}
