use rand::seq::SliceRandom;
use tempfile::TempDir;

use super::state::Step;
use super::{Saved, ScanState, Scanned, ScannedPools};
use crate::campaign::Operator;
use crate::import::Example;
use crate::model::generator;
use crate::planning;

fn tech() -> Operator {
    "tech".parse().unwrap()
}

fn begin(lab_file: &str, list: Option<&str>) -> (TempDir, ScannedPools) {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("poolwise-lab.toml"), lab_file).unwrap();
    let mut saved = Saved::default();
    if let Some(list) = list {
        let path = folder.path().join("list.csv");
        std::fs::write(&path, list).unwrap();
        saved.list = Some(path);
    }
    let pools = ScannedPools::of(folder.path().join("day.pooling"), saved, &tech()).unwrap();
    (folder, pools)
}

const IN_PAIRS: &str =
    "default_prior = 0.01\n[plan]\nmax_pool_size = 2\n[bench]\nlayout = \"own\"\n";

/// A letter for each scan: taken as a pool Tube or a Specimen, or stopped (!).
fn scan(pools: &mut ScannedPools, codes: &str) -> String {
    let letter = |code| match pools.scan(code) {
        Ok(Scanned::PoolTube(_)) => 'T',
        Ok(Scanned::Specimen) => 'S',
        Ok(Scanned::Stopped(_)) | Err(_) => '!',
    };
    codes.split(' ').map(letter).collect()
}

fn picture(pools: &ScannedPools) -> String {
    let describe = |pool: &super::LabsPool| {
        let ids: Vec<&str> = pool.specimens.iter().map(|specimen| specimen.id).collect();
        format!("{}:{}", pool.barcode.unwrap_or_default(), ids.join("+"))
    };
    pools
        .state()
        .pools
        .iter()
        .map(describe)
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn a_specimen_is_held_until_it_has_a_pool_tube() {
    let (_folder, mut pools) = begin(IN_PAIRS, None);
    assert_eq!(scan(&mut pools, "PT1 S1 S2 S3 S3 S4 PT2 S4"), "TSS!!!SS");
    assert_eq!(picture(&pools), "PT1:S1+S2 PT2:S3+S4");
    assert_eq!(scan(&mut pools, "S1 PT1"), "!!");
}

#[test]
fn a_pool_tube_in_the_middle_of_a_pool_closes_it_only_if_it_is_scanned_again() {
    let (_folder, mut pools) = begin(IN_PAIRS, None);
    assert_eq!(scan(&mut pools, "PT1 S1 PT2 PT2 S2 PT3 S3"), "TS!TS!S");
    assert_eq!(picture(&pools), "PT1:S1 PT2:S2+S3");
}

#[test]
fn with_labels_from_one_roll_every_pool_tube_is_confirmed() {
    let (_folder, mut pools) = begin(IN_PAIRS, None);
    assert_eq!(
        scan(&mut pools, "1001 1002 1002 1003 1004 1005 1005 1004"),
        "T!SS!!TS"
    );
    assert_eq!(picture(&pools), "1001:1002+1003 1005:1004");
}

#[test]
fn an_interruption_loses_nothing_and_undo_takes_back_one_step() {
    let (_folder, mut pools) = begin(IN_PAIRS, None);
    scan(&mut pools, "PT1 S1");
    pools.close().unwrap();
    scan(&mut pools, "PT2");
    let mut resumed = ScannedPools::resume(&pools.path, &tech()).unwrap();
    assert_eq!(scan(&mut resumed, "S2"), "S");
    assert_eq!(picture(&resumed), "PT1:S1 PT2:S2");
    for _ in 0..3 {
        resumed.undo().unwrap();
    }
    assert_eq!(scan(&mut resumed, "S9"), "S");
    assert_eq!(
        picture(&ScannedPools::resume(&pools.path, &tech()).unwrap()),
        "PT1:S1+S9"
    );
}

/// Dorfman's table gives pools of 4 at 10%, and none above 30%.
#[test]
fn each_level_of_risk_and_each_owner_has_its_own_pool() {
    let list = "id,prior,farm\nL1,1%,a\nL2,1%,a\nL3,1%,b\nM1,10%,a\nH1,40%,a\n";
    let lab_file = "[plan]\nmax_pool_size = 8\nmax_rounds = 2\nkeep_apart_by = \"farm\"\n[bench]\nlayout = \"own\"\n";
    let (folder, mut pools) = begin(lab_file, Some(list));
    assert_eq!(scan(&mut pools, "PT1 L1 M1 PT2 H1 L3 PT3 L2"), "TS!SS!SS");
    assert_eq!(picture(&pools), "PT1:L1+L2 PT2:M1 :H1 PT3:L3");
    let sizes: Vec<usize> = pools.state().pools.iter().map(|pool| pool.size()).collect();
    assert_eq!(sizes, [8, 4, 1, 8]);
    pools.finish().unwrap();
    let sheet = std::fs::read_to_string(folder.path().join("day.csv")).unwrap();
    assert_eq!(sheet.lines().nth(4), Some("H1,,,yes,0.4,a"));
}

/// Prints the manual's figure.
#[test]
fn the_clinic_in_random_order_takes_within_5_percent_of_a_plan_for_the_whole_list() {
    let clinic = Example::Clinic.draft().unwrap();
    let settings = clinic
        .settings
        .with([("max_pool_size", "8"), ("max_rounds", "2")])
        .unwrap();
    let planned = planning::choose(&clinic.population, &settings)
        .unwrap()
        .forecast
        .expected_tests;
    let samples = clinic.population.samples();
    let rows: String = samples
        .iter()
        .map(|sample| format!("{},{}\n", sample.id, sample.prior.get()))
        .collect();
    let (_folder, pools) = begin(
        "[plan]\nmax_pool_size = 8\nmax_rounds = 2\n",
        Some(&format!("id,prior\n{rows}")),
    );
    let mut worst: f64 = 0.0;
    for seed in 0..20 {
        let mut order: Vec<&str> = samples.iter().map(|sample| sample.id.as_str()).collect();
        order.shuffle(&mut generator(seed, 0));
        let step = |id: &&str| Step::Specimen {
            id: id.to_string(),
            group: None,
            level: pools.sizes.level_of(id, None),
        };
        let steps: Vec<Step> = order.iter().map(step).collect();
        let mut tests = 0.0;
        for pool in ScanState::after(&steps, false).pools {
            let priors = pool
                .specimens
                .iter()
                .map(|specimen| samples[clinic.population.find(specimen.id).unwrap()].prior);
            let is_negative: f64 = priors.map(|prior| prior.complement()).product();
            let retests = if pool.specimens.len() > 1 {
                pool.specimens.len() as f64
            } else {
                0.0
            };
            tests += 1.0 + retests * (1.0 - is_negative);
        }
        worst = worst.max(tests);
    }
    println!("at most {worst:.1} tests by scanning, against {planned:.1}");
    assert!(worst <= 1.05 * planned);
}
