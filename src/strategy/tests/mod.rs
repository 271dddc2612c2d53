mod brute_force;
mod figures;
mod limits;
mod shapes;

use crate::campaign::testing::begin;

fn expected(priors: &[f64], settings: &str) -> f64 {
    begin(priors, settings).start().forecast.expected_tests
}

#[track_caller]
fn assert_near(ours: f64, theirs: f64, within: f64) {
    assert!((ours - theirs).abs() <= within, "{ours} against {theirs}");
}
