//! The chosen plan in the lab's words, for someone who is about to start it.

use super::advice::{error_bound_warning, loss_remark, smaller_pools_note, warning};
use super::{Cost, LEAST_SHOWN};
use crate::campaign::{Campaign, Draft, Event, Score};
use crate::export::report::{PRIOR_BANDS, band_of};
use crate::model::text::{count, percent, printable};
use crate::model::{Probability, count_tests};
use crate::planning::{self, Comparison, Forecast, Loss};
use crate::settings::Settings;
use crate::strategy::StrategyName;

pub(crate) struct PlanSummary {
    /// Such as "94 tubes, 9 pools, about 24 tests in 3 runs".
    pub(crate) headline: String,
    pub(crate) score: Score,
    /// How many samples are in each of the [`PRIOR_BANDS`].
    pub(crate) spread: [usize; PRIOR_BANDS.len()],
    pub(crate) remarks: Vec<String>,
    pub(crate) warnings: Vec<String>,
    /// Two, or none if there is nothing to choose.
    pub(crate) ways_to_retest: Vec<WayToRetest>,
}

pub(crate) struct WayToRetest {
    pub(crate) runs: usize,
    pub(crate) words: String,
}

impl PlanSummary {
    /// `begun` is the draft's campaign before its first round.
    pub(crate) fn of(draft: &Draft, begun: &Campaign, may_choose_its_runs: bool) -> Self {
        let settings = &draft.settings;
        let forecast = &begun.start().forecast;
        let first_round = begun.next_round();
        let pools = first_round.as_ref().map_or(&[][..], Event::pools_issued);
        let runs = forecast.rounds.min(settings.protocol.limits.rounds.get());
        let headline = format!(
            "{}, {}, about {} in {}",
            count(draft.population.len(), "tube"),
            count_tests(pools),
            count(forecast.expected_tests.round() as usize, "test"),
            count(runs, "run")
        );
        let mut remarks = remarks(draft, forecast);
        remarks.extend(smaller_pools_note(
            begun.start().method.pool_size,
            &settings.protocol,
        ));
        if let Some(loss) = Loss::of(begun.player(), forecast)
            && loss.share > 0.0
        {
            remarks.push(loss_remark(loss, &settings.protocol));
        }
        if forecast.rounds > runs {
            remarks.push(format!(
                "Results that disagree can take up to {} more.",
                count(forecast.rounds - runs, "run")
            ));
        }
        let mut warnings = Vec::new();
        warnings.extend(warning(
            &draft.population,
            settings,
            begun.strategy(),
            forecast,
        ));
        // It takes a simulation, so it is left out where a later round settles every doubt.
        if settings.protocol.is_one_round_design {
            warnings.extend(one_round_warnings(draft));
        }
        let mut spread = [0; PRIOR_BANDS.len()];
        for &prior in draft.population.priors() {
            spread[band_of(prior)] += 1;
        }
        Self {
            headline,
            score: begun.score_of(&begun.everyone()),
            spread,
            remarks,
            warnings,
            ways_to_retest: may_choose_its_runs
                .then(|| ways_to_retest(draft, forecast))
                .flatten()
                .unwrap_or_default(),
        }
    }
}

/// `None` unless a third run saves a test or more.
fn ways_to_retest(draft: &Draft, chosen: &Forecast) -> Option<Vec<WayToRetest>> {
    let settings = &draft.settings;
    let limit = settings.protocol.limits.rounds.get();
    if settings.strategy != StrategyName::Auto || !(2..=3).contains(&limit) {
        return None;
    }
    let tests_in = |runs: usize| {
        if runs == limit {
            return Some(chosen.expected_tests);
        }
        let settings = settings.with([("max_rounds", runs)]).ok()?;
        Some(
            planning::choose(&draft.population, &settings)
                .ok()?
                .forecast
                .expected_tests,
        )
    };
    let (in_two, in_three) = (tests_in(2)?, tests_in(3)?);
    let way = |runs, what: &str, tests: f64| WayToRetest {
        runs,
        words: format!(
            "{what}: {runs} runs, about {}",
            count(tests.round() as usize, "test")
        ),
    };
    (in_two - in_three >= 1.0).then(|| {
        vec![
            way(2, "Test each of its tubes alone", in_two),
            way(3, "Split it into smaller pools first", in_three),
        ]
    })
}

fn remarks(draft: &Draft, forecast: &Forecast) -> Vec<String> {
    let mut remarks = vec![format!(
        "Testing each tube alone would take {}. Positives expected: {:.1}.",
        count(draft.population.len(), "test"),
        draft.population.expected_positives()
    )];
    if let Some(origin) = &draft.priors_from {
        remarks.push(format!("It uses {origin}."));
        remarks.push(range_of_priors(draft.population.priors()));
    }
    let targets = &draft.settings.protocol.targets;
    if targets.are_several() {
        remarks.push(format!("Each well is tested for {targets}."));
    }
    if !draft.settings.protocol.forecasts_no_error()
        && let Some(share) = forecast.sensitivity
    {
        let share = percent(share.get());
        remarks.push(format!("With this assay it finds {share} of positives."));
    }
    let cost = Cost::of(&draft.settings, forecast);
    if let Some(price) = cost.price {
        remarks.push(format!("The tests cost about {price:.0}."));
    }
    if let Some(hours) = cost.hours {
        remarks.push(format!("The runs take up to {hours:.1} hours."));
    }
    remarks
}

fn range_of_priors(priors: &[Probability]) -> String {
    let all = priors.iter().map(|prior| prior.get());
    let (lowest, highest) = (
        percent(all.clone().fold(1.0, f64::min)),
        percent(all.fold(0.0, f64::max)),
    );
    if lowest == highest {
        return format!("Each tube's chance of being positive is {lowest}.");
    }
    format!("A tube's chance of being positive is from {lowest} to {highest}.")
}

fn one_round_warnings(draft: &Draft) -> Vec<String> {
    let settings = &draft.settings;
    let comparison = Comparison::of(&draft.population, settings, &[settings.strategy]);
    let Some(row) = comparison.row(settings.strategy) else {
        return Vec::new();
    };
    let mut warnings = Vec::from_iter(error_bound_warning(row, &settings.protocol));
    if let Some(samples) = row.inconclusive.filter(|&samples| samples >= LEAST_SHOWN) {
        warnings.push(format!("About {samples:.1} samples will be inconclusive."));
    }
    warnings
}

/// A limit as a sentence, with the key that `set` changes it by.
pub(crate) struct PlainLimit {
    pub(crate) words: String,
    pub(crate) key: String,
}

pub(crate) fn plain_limits(settings: &Settings) -> Vec<PlainLimit> {
    let mut limits = Vec::new();
    for limit in settings.limits_in_force() {
        let key = limit.key;
        let value = printable(&limit.value);
        let words = match (key.as_str(), value.as_ref(), value.parse::<usize>()) {
            ("max_pool_size", _, Ok(most)) => format!("At most {} in a pool", count(most, "tube")),
            ("max_pool_size", ..) => "Pools of any size".into(),
            ("max_rounds", _, Ok(most)) => format!("At most {}", count(most, "run")),
            ("max_rounds", ..) => "Any number of runs".into(),
            ("run_cost", ..) => format!("One more run must save {value} tests"),
            ("pools_per_sample", _, Ok(most)) => {
                format!("A tube goes into at most {} a run", count(most, "pool"))
            }
            ("pools_per_sample", ..) => "A tube may go into any number of pools".into(),
            ("max_aliquots", _, Ok(most)) => {
                format!("At most {} from a tube", count(most, "aliquot"))
            }
            ("max_aliquots", ..) => "Any number of aliquots from a tube".into(),
            ("confirm_positives", "true", _) => "Each positive is confirmed by itself".into(),
            ("confirm_positives", ..) => "A positive may be called without its own test".into(),
            ("pool_by", "array", _) => "The first pools are each rack's rows and columns".into(),
            ("pool_by", "stack", _) => "The first pools are one position of each rack".into(),
            ("pool_by", "column" | "row", _) => format!("The first pools are each rack's {value}s"),
            ("pool_by", "sheet" | "scan", _) => "The first pools are the lab's own".into(),
            ("pooled_at_collection", "true" | "yes", _) => {
                "A positive pool's people are sampled again".into()
            }
            ("keep_together_by", ..) => format!("Tubes of one {value} start in one pool"),
            ("use_ct", "true" | "yes", _) => "Each positive is entered with its Ct".into(),
            ("neighbour_likeness", ..) => "Neighbours in the sheet stay together".into(),
            ("keep_apart_by", "none", _) => "Different clients may share a pool".into(),
            ("keep_apart_by", ..) => format!("Tubes that differ in {value} never share a pool"),
            _ => format!("{}: {value}", key.replace('_', " ")),
        };
        limits.push(PlainLimit { words, key });
    }
    limits
}
