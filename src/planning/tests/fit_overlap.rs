//! Fits the two discounts of `overlap`'s cost model, by trying a grid of them on random populations:
//!
//! `cargo test --lib fit_overlap -- --ignored --nocapture`

use rand::RngExt;

use crate::model::{Population, generator};
use crate::planning::planner::Planner;
use crate::planning::play::Player;
use crate::planning::rehearsal::Rehearsal;
use crate::settings::Settings;
use crate::strategy::{Discounts, Method, OVERLAP, Overlap};

const SURVIVOR_DISCOUNTS: [f64; 5] = [0.6, 0.75, 0.85, 1.0, 1.2];
const LAYER_DISCOUNTS: [f64; 4] = [0.8, 0.86, 0.92, 1.0];
const POPULATIONS: u64 = 16;
const TRIALS: usize = 150;

struct Problem {
    population: Population,
    settings: Settings,
    rounds: usize,
}

/// Log-uniform priors of random level and spread, under random limits. None of these is a
/// population that the manual's figures are measured on.
fn random_problem(seed: u64, use_ct: bool) -> Problem {
    let mut random = generator(seed, 0);
    let level: f64 = random.random_range(-5.5..-3.0);
    let spread: f64 = random.random_range(0.01..2.0);
    let mut priors = Vec::new();
    for _ in 0..random.random_range(150..600) {
        priors.push((level + random.random_range(-spread..spread)).exp());
    }
    let cap = random.random_range(10..=40);
    let pools = random.random_range(2..=5);
    // The discounts play no part in two rounds.
    let rounds = random.random_range(3..=4);
    let noise = random.random_range(0.8..2.0);
    Problem {
        population: Population::from_priors(priors).unwrap(),
        settings: Settings::of(&format!(
            "strategy=overlap max_pool_size={cap} pools_per_sample={pools} max_rounds={rounds} \
             use_ct={use_ct} ct_noise={noise}"
        )),
        rounds,
    }
}

fn tests_for_each_bit(problem: &Problem, discounts: Discounts) -> f64 {
    let population = &problem.population;
    let protocol = &problem.settings.protocol;
    let method = Method::in_rounds(&OVERLAP, problem.rounds);
    let pooler = Box::new(Overlap::new(None, discounts));
    let planner = &Planner::with_pooler(population, protocol, method, pooler);
    let player = Player {
        population,
        protocol,
        planner,
    };
    Rehearsal::of(player, TRIALS).expected_tests / population.entropy_bits()
}

fn mean_over(problems: &[Problem], discounts: Discounts) -> f64 {
    let each = problems
        .iter()
        .map(|problem| tests_for_each_bit(problem, discounts));
    each.sum::<f64>() / problems.len() as f64
}

#[test]
#[ignore = "a fit, which takes about a minute"]
fn the_discounts_in_use_are_within_half_a_percent_of_the_best() {
    fit(false);
}

#[test]
#[ignore = "a fit, which takes some minutes"]
fn so_they_are_with_cts() {
    fit(true);
}

fn fit(use_ct: bool) {
    let problems: Vec<Problem> = (0..POPULATIONS)
        .map(|seed| random_problem(seed, use_ct))
        .collect();
    let mut best = f64::INFINITY;
    println!("Tests for each bit. Columns: layer discounts {LAYER_DISCOUNTS:?}");
    for survivor in SURVIVOR_DISCOUNTS {
        print!("survivor {survivor:.2}:");
        for layer in LAYER_DISCOUNTS {
            let mean = mean_over(&problems, Discounts { survivor, layer });
            best = best.min(mean);
            print!(" {mean:.4}");
        }
        println!();
    }
    let in_use = mean_over(&problems, Discounts::FITTED);
    assert!(in_use <= 1.005 * best, "{in_use} against {best}");
}
