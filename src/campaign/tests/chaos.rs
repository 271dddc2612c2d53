//! Every kind of trouble at once, at random.

use std::collections::HashSet;

use proptest::prelude::*;
use rand::RngExt;
use rand::seq::IteratorRandom;
use rand_chacha::ChaCha8Rng;

use crate::campaign::testing::{
    any_prior, chance, draft_of, population_of, readings, reason, seeded, true_readings,
};
use crate::campaign::{
    Campaign, Delivery, Event, Known, Level, Reading, Refusal, ScannedSpecimen, VoidScope, Wells,
};
use crate::evidence::TestState;
use crate::model::{
    Call, Outcome, Outcomes, PerTarget, Pool, Population, Purpose, Sample, Slot, Target, Well,
    Word, generator,
};
use crate::planning::Truth;
use crate::strategy::StrategyName;

const SETTINGS: [&str; 26] = [
    "layout=own",
    "pool_by=sheet",
    "pool_by=scan",
    "pooled_at_collection=true",
    "pool_by=column",
    "pool_by=array",
    "keep_together_by=owner",
    "neighbour_likeness=0.3",
    "max_pool_size=5",
    "max_rounds=2",
    "max_rounds=5",
    "max_rounds=1",
    "max_aliquots=4",
    "pools_per_sample=3",
    "confirm_positives=false",
    "on_invalid=individual",
    "on_discordant=accept",
    "decoder=likeliest",
    "tests=14",
    "specificity=0.98",
    "pre_partition=true",
    "sensitivity=0.9",
    "sensitivity=0.75",
    "sensitivity_by_pool_size=4:0.7,16:0.6",
    "min_sensitivity=0.65",
    "keep_apart_by=owner",
];

/// Something that a technician might try. Many attempts are refused, which is fine.
pub(super) fn mishap(
    campaign: &Campaign,
    truth: &Truth,
    random: &mut ChaCha8Rng,
) -> Result<Option<Event>, Refusal> {
    let (population, evidence) = (campaign.population(), campaign.evidence());
    let any_sample = |random: &mut ChaCha8Rng| {
        population[random.random_range(0..population.len())]
            .id
            .as_str()
    };
    let any_outcome = any_outcomes(campaign, random);
    let (Some(open), Some(any)) = (
        evidence
            .open_tests()
            .choose(random)
            .or(evidence.tests().last()),
        evidence.tests().iter().choose(random),
    ) else {
        return Ok(campaign.next_round());
    };
    match random.random_range(0..40) {
        0..=3 => campaign.record_typed(&[Reading::new(open.pool.id, any_outcome)]),
        4 | 5 => campaign
            .correct_to(any.pool.id, any_outcome, reason())
            .map(Some),
        6 => campaign
            .void(
                [
                    VoidScope::Plate(any.pool.place.plate),
                    VoidScope::Round(any.pool.round),
                ]
                .into_iter()
                .choose(random)
                .unwrap(),
                reason(),
            )
            .map(Some),
        7 => campaign.cancel(vec![open.pool.id], reason()).map(Some),
        8 => campaign
            .add_plain_pool(
                &(0..random.random_range(1..4))
                    .map(|_| any_sample(random))
                    .collect::<Vec<_>>(),
            )
            .map(Some),
        9 => campaign
            .add_samples(vec![Sample::new(
                format!("L{}", population.len()).parse()?,
                PerTarget::filled(population.target_count(), chance(0.05)),
            )])
            .map(Some),
        10 => campaign.withdraw(any_sample(random), reason()).map(Some),
        11 => campaign.note(any_sample(random), reason()).map(Some),
        12 => campaign.undoable(|_| true).map(|entry| {
            Some(Event::Undone {
                entry: entry.number,
            })
        }),
        13 | 14 => {
            let strategy = format!(
                "strategy={}",
                StrategyName::all().into_iter().choose(random).unwrap()
            );
            let change = if random.random() {
                &strategy
            } else {
                *SETTINGS.iter().choose(random).unwrap()
            };
            campaign.change_settings(
                [change
                    .split_once('=')
                    .map(|(key, value)| (key.into(), value.into()))
                    .unwrap()]
                .into(),
            )
        }
        15..=18 => campaign.record_typed(&readings(campaign, truth, campaign.protocol())),
        19 => campaign.remake(open.pool.id, reason()).map(Some),
        20 | 21 => {
            let mut samples = Vec::new();
            for number in 0..random.random_range(1..7) {
                // The first may be an earlier id, which returns.
                let is_back = number == 0 && random.random();
                let id = if is_back {
                    any_sample(random).into()
                } else {
                    format!("B{}", population.len() + number)
                };
                let sample = Sample::new(
                    id.parse()?,
                    PerTarget::filled(population.target_count(), chance(0.03)),
                );
                samples.push(sample.with_tags([("owner".into(), "0".into())].into()));
            }
            let batch = Some(format!("batch {}", campaign.batches().len()).parse()?);
            campaign.receive(Delivery {
                samples,
                batch,
                known: Some(Known::New),
                ..Delivery::default()
            })
        }
        24 => campaign
            .give_barcode(
                open.pool.id,
                format!("X{}", random.random_range(0..5)).parse()?,
            )
            .map(Some),
        30 => campaign.retract(any_sample(random), reason()).map(Some),
        31 => campaign
            .rename(
                any_sample(random),
                format!("R{}", campaign.log().len()).parse()?,
                reason(),
            )
            .map(Some),
        32 => campaign.test_at_once(any_sample(random)),
        33 => campaign
            .admit_at_once(format!("U{}", population.len()).parse()?)
            .map(Some),
        34..=39 if campaign.protocol().pool_by.is_the_labs() => scan(campaign, random),
        22 => campaign.round_now(Wells::OnANewPlate),
        23 => campaign.round_now(Wells::OnTheLastPlate),
        _ => Ok(campaign.next_round()),
    }
}

/// One step of a lab that makes its pools as it scans.
fn scan(campaign: &Campaign, random: &mut ChaCha8Rng) -> Result<Option<Event>, Refusal> {
    let (number, in_hand) = (
        campaign.log().len(),
        campaign.pool_in_hand().map(|test| test.pool.id),
    );
    match random.random_range(0..8) {
        0 => Ok(campaign.close_pools(Vec::from_iter(in_hand), random.random())),
        1 | 2 => campaign
            .scan_pool_tube(
                format!("PT{number}").parse()?,
                in_hand.filter(|_| random.random()),
            )
            .map(Some),
        _ => {
            let size = random
                .random_range(1..4)
                .min(campaign.protocol().limits.rounds_for_a_sample());
            let sample = Sample::new(format!("N{number}").parse()?, campaign.usual_priors());
            let level = Level { size, owner: None };
            campaign
                .scan_specimen(ScannedSpecimen {
                    sample,
                    level,
                    list: None,
                })
                .map(Some)
        }
    }
}

/// Mostly the same for every target, as a failed well is.
pub(super) fn any_outcomes(campaign: &Campaign, random: &mut ChaCha8Rng) -> Outcomes {
    let usual = *Outcome::ALL.iter().choose(random).unwrap();
    Outcomes::from_fn(campaign.targets().count(), |_| {
        if random.random() {
            usual
        } else {
            *Outcome::ALL.iter().choose(random).unwrap()
        }
    })
}

/// Each target has the priors in another order.
pub(super) fn with_owners(priors: &[f64], targets: usize) -> Population {
    let of_sample = |sample: usize| {
        (0..targets)
            .map(|target| priors[(sample + target) % priors.len()])
            .collect()
    };
    let priors: Vec<Vec<f64>> = (0..priors.len()).map(of_sample).collect();
    let mut samples = population_of(&priors).samples().to_vec();
    for (index, sample) in samples.iter_mut().enumerate() {
        sample.position = Well::at(index % 6, index / 6).map(Slot::Well);
        let owner = (index % 5 / 3).to_string();
        // A few are in no pool of the lab's.
        let pool = if index % 7 == 6 {
            String::new()
        } else {
            format!("T{owner}-{}", index / 6)
        };
        *sample = sample
            .clone()
            .with_tags([("owner".into(), owner), ("pool".into(), pool)].into());
    }
    samples.try_into().unwrap()
}

/// No negative is likelier positive than not, and a positive that the assay rules out is flagged.
fn check_against_probabilities(campaign: &Campaign) -> Result<(), TestCaseError> {
    for target in campaign.targets().all() {
        let findings = campaign.findings().of(target);
        let flagged = findings.flags_by_sample(campaign.evidence().of(target));
        let cases = campaign.excerpts(&campaign.everyone());
        let probabilities =
            cases.flat_map(|excerpt| excerpt.case().of(target).posterior().probability);
        for (sample, (verdict, probability)) in
            findings.verdicts.iter().zip(probabilities).enumerate()
        {
            let fits = match verdict.call {
                Call::Negative => probability.get() <= 0.5,
                Call::Positive => probability.get() > 0.0 || flagged.contains_key(&sample),
                _ => true,
            };
            prop_assert!(
                fits,
                "sample {sample} is {verdict:?} for {target:?} at {probability:?} after {:?}",
                campaign
                    .log()
                    .iter()
                    .map(|entry| campaign.describe(entry))
                    .collect::<Vec<_>>()
            );
        }
    }
    Ok(())
}

/// No well is used twice, nobody is planned for while in an open pool, and a batch that was
/// finished changes only by an entry that says so.
fn check_batches(before: &Campaign, after: &Campaign) -> Result<(), TestCaseError> {
    let places: HashSet<_> = after
        .evidence()
        .tests()
        .iter()
        .map(|test| test.pool.place)
        .collect();
    prop_assert_eq!(places.len(), after.evidence().tests().len());
    let entry = after.log().last().unwrap();
    if let Event::RoundIssued { pools, .. } = &entry.event {
        // One of the lab's tubes is run whole, whoever is in it.
        let is_ours = |pool: &&Pool| {
            let test = after.evidence().test(pool.id).unwrap();
            !matches!(pool.purpose, Purpose::Lab | Purpose::Added) && after.tube_of(test).is_none()
        };
        let ours = pools.iter().filter(is_ours);
        let mut members = ours.flat_map(|pool| pool.members.iter());
        let population = after.population();
        for pool in pools
            .iter()
            .filter(|pool| pool.members.len() == 1 && pool.purpose == Purpose::Planned)
        {
            let rules = &after.rules_of(pool.members[0]).settings.protocol;
            let came_in_a_pool = before
                .evidence()
                .tests_of(pool.members[0])
                .any(|test| test.pool.purpose == Purpose::Lab && test.is_positive());
            prop_assert!(!(came_in_a_pool && rules.has_no_tube(&population[pool.members[0]])));
        }
        prop_assert!(members.all(|&member| before.evidence().tally(member).open == 0));
    }
    let is_a_new_batch = after.batches().len() > before.batches().len();
    prop_assert!(!(is_a_new_batch && entry.amends));
    for batch in before
        .batches()
        .iter()
        .filter(|batch| before.has_finished(&batch.samples))
    {
        let is_unchanged = batch
            .samples
            .clone()
            .all(|sample| before.findings().calls_of(sample) == after.findings().calls_of(sample));
        prop_assert!(
            is_unchanged || entry.amends,
            "{} changed at {}",
            batch.name,
            after.describe(entry)
        );
    }
    Ok(())
}

/// Answers every pool with `read`; the campaign must end.
fn run_out(
    campaign: &mut Campaign,
    mut read: impl FnMut(&Campaign) -> Vec<Reading>,
) -> Result<(), TestCaseError> {
    for _ in 0..60 * campaign.population().len() {
        let readings = read(campaign);
        match campaign
            .record_typed(&readings)
            .unwrap()
            .or_else(|| campaign.next_round())
        {
            Some(event) => campaign.commit(event),
            None => break,
        }
        check_against_probabilities(campaign)?;
    }
    prop_assert!(
        campaign.is_finished(),
        "it did not end: {}",
        campaign.picture()
    );
    Ok(())
}

fn stored(event: Option<&Event>) -> String {
    event
        .map(|event| crate::store::stored::write(event, None).unwrap())
        .unwrap_or_default()
}

proptest! {
    #![proptest_config(seeded(110))]

    #[test]
    fn whatever_happens_the_campaign_ends_and_corrected_entries_give_true_calls(
        priors in prop_oneof![prop::collection::vec(any_prior(), 1..25), prop::collection::vec(0.0..0.03, 40..70)],
        strategy in prop::sample::select(StrategyName::all()), settings in prop::sample::subsequence(&SETTINGS[..], 0..5), seed: u64,
        targets in 1..=3_usize,
    ) {
        let names = ["", "targets=a,b", "targets=a,b,c"][targets - 1];
        let draft = draft_of(with_owners(&priors, targets), &format!("strategy={strategy} {names} {}", settings.join(" ")));
        let Ok(mut campaign) = crate::campaign::testing::begin_roughly(&draft, seed) else { return Ok(()) };
        let mut random = generator(seed, 0);
        let truth = Truth::known((0..targets).map(|_| (0..400).map(|_| random.random_bool(0.1)).collect()).collect(), 0);
        let mut written = vec![stored(Some(&campaign.log()[0].event))];
        for _ in 0..40 {
            if let Ok(Some(event)) = mishap(&campaign, &truth, &mut random) {
                written.push(stored(Some(&event)));
                let before = campaign.clone();
                campaign.commit(event);
                check_batches(&before, &campaign)?;
                check_against_probabilities(&campaign)?;
                let resumed = campaign.resumed();
                prop_assert!(resumed.evidence() == campaign.evidence() && resumed.findings() == campaign.findings());
                prop_assert_eq!(stored(resumed.next_round().as_ref()), stored(campaign.next_round().as_ref()));
            }
        }
        // Even an instrument that answers at random cannot keep it going for ever.
        run_out(&mut campaign, |campaign| {
            campaign.evidence().open_tests().map(|test| Reading::new(test.pool.id, any_outcomes(campaign, &mut random))).collect()
        })?;
        let perfect = campaign.settings().with_a_perfect_assay().unwrap().protocol;
        for test in campaign.evidence().tests().to_vec() {
            let right = truth.read(&test.pool, &perfect);
            let entered = campaign.evidence().outcomes(test.pool.id).filter(|_| test.state == TestState::Valid);
            if entered.is_some_and(|entered| entered != right && entered.iter().any(|outcome| outcome.reading().is_some())) {
                campaign.act(|campaign| campaign.correct_to(test.pool.id, right, reason()));
            }
        }
        run_out(&mut campaign, |campaign| true_readings(campaign, &truth))?;
        for (place, call) in campaign.calls().into_iter().enumerate() {
            let (sample, target) = (place / targets, Target::at(place % targets).unwrap());
            prop_assert!(call != if truth.is_positive(sample, target) { Call::Negative } else { Call::Positive }, "sample {sample} is wrongly {call}");
        }
        prop_assert!(campaign.log().iter().zip(&written).all(|(entry, written)| stored(Some(&entry.event)) == *written));
        prop_assert!(campaign.posterior().probability.iter().all(|p| (0.0..=1.0).contains(&p.get())));
    }
}
