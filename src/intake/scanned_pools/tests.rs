use chrono::TimeDelta;
use rand::seq::SliceRandom;
use tempfile::TempDir;

use super::PoolScanner;
use crate::actions::{self, Action, Operation};
use crate::campaign::{Campaign, Operator, Stamp};
use crate::import::Example;
use crate::intake::Request;
use crate::model::generator;
use crate::planning;
use crate::store::{self, Session};

const IN_PAIRS: &str =
    "default_prior = 0.01\n[plan]\nmax_pool_size = 2\n[bench]\nlayout = \"own\"\n";

fn tech() -> Operator {
    "tech".parse().unwrap()
}

struct Bench {
    folder: TempDir,
    scanner: PoolScanner,
    session: Option<Session>,
}

impl Bench {
    fn new(lab_file: &str, list: Option<&str>) -> Self {
        let folder = TempDir::new().unwrap();
        std::fs::write(folder.path().join("poolwise-lab.toml"), lab_file).unwrap();
        let mut request = Request::default();
        request.flags.insert("pool_by".into(), "scan".into());
        if let Some(list) = list {
            std::fs::write(request.file.insert(folder.path().join("list.csv")), list).unwrap();
        }
        let scanner =
            PoolScanner::for_a_new_campaign(&request, &folder.path().join("day.db"), &tech())
                .unwrap();
        Self {
            folder,
            scanner,
            session: None,
        }
    }

    fn campaign(&self) -> &Campaign {
        self.session.as_ref().unwrap().campaign()
    }

    fn perform(&mut self, action: impl Into<Action>) -> anyhow::Result<()> {
        actions::perform(self.session.as_mut().unwrap(), &action.into()).map(drop)
    }

    /// A letter for each scan: taken as a pool Tube or a Specimen, or stopped (!).
    fn scan(&mut self, codes: &str) -> String {
        let mut letters = String::new();
        for code in codes.split(' ') {
            let Ok(scans) = self
                .scanner
                .scan(self.session.as_ref().map(Session::campaign), code)
            else {
                letters.push('!');
                continue;
            };
            letters.push(
                if matches!(scans.last(), Some(Operation::ScanSpecimen(_))) {
                    'S'
                } else {
                    'T'
                },
            );
            match self.session {
                Some(_) => scans
                    .into_iter()
                    .for_each(|scan| self.perform(scan).unwrap()),
                None => self.session = self.scanner.start_with(scans, &tech()).unwrap(),
            }
        }
        letters
    }

    fn restart(&mut self) {
        let session = Session::open(&self.folder.path().join("day.db"), tech()).unwrap();
        self.scanner = PoolScanner::for_the_campaign(&session, &Request::default()).unwrap();
        self.session = Some(session);
    }

    fn picture(&self) -> String {
        let mut pools = Vec::new();
        for test in self.campaign().evidence().tests() {
            let ids: Vec<&str> = test
                .members()
                .iter()
                .map(|&member| self.campaign().population()[member].id.as_str())
                .collect();
            pools.push(format!(
                "{}:{}",
                self.campaign().tube_of(test).unwrap_or_default(),
                ids.join("+")
            ));
        }
        pools.join(" ")
    }
}

#[test]
fn a_specimen_is_held_until_it_has_a_pool_tube() {
    let mut bench = Bench::new(IN_PAIRS, None);
    assert_eq!(bench.scan("PT1 S1 S2 S3 S3 S4 PT2 S4"), "TSS!!!SS");
    assert_eq!(bench.picture(), "PT1:S1+S2 PT2:S3+S4");
    assert_eq!(bench.scan("S1 PT1"), "!!");
}

#[test]
fn a_pool_tube_in_the_middle_of_a_pool_closes_it_only_if_it_is_scanned_again() {
    let mut bench = Bench::new(IN_PAIRS, None);
    assert_eq!(bench.scan("PT1 S1 PT2 PT2 S2 PT3 S3"), "TS!TS!S");
    assert_eq!(bench.picture(), "PT1:S1 PT2:S2+S3");
}

#[test]
fn with_labels_from_one_roll_every_pool_tube_is_confirmed() {
    let mut bench = Bench::new(IN_PAIRS, None);
    assert_eq!(
        bench.scan("1001 1002 1002 1003 1004 1005 1005 1004"),
        "T!SS!!TS"
    );
    assert_eq!(bench.picture(), "1001:1002+1003 1005:1004");
}

#[test]
fn a_blood_bag_is_scanned_in_under_its_donations_number() {
    let mut bench = Bench::new(IN_PAIRS, None);
    assert_eq!(bench.scan("PT1 =W12342600010100 W123426000101"), "TS!");
    assert_eq!(bench.picture(), "PT1:W123426000101");
}

#[test]
fn an_interruption_loses_nothing_and_undo_takes_back_one_scan() {
    let mut bench = Bench::new(IN_PAIRS, None);
    bench.scan("PT1 S1 S2 PT2");
    bench.restart();
    assert_eq!(bench.scan("S3"), "S");
    assert_eq!(bench.picture(), "PT1:S1+S2 PT2:S3");
    for _ in 0..3 {
        bench.perform(Action::Undo(None)).unwrap();
    }
    assert!(bench.perform(Action::Undo(None)).is_err());
    assert_eq!(bench.scan("S3 PT2 S2"), "STS");
    bench.restart();
    assert_eq!(bench.picture(), "PT1:S1+S3 PT2:S2");
}

/// Dorfman's table gives pools of 4 at 10%, and none above 30%.
#[test]
fn each_level_of_risk_and_each_owner_has_its_own_pool() {
    let list = "id,prior,farm\nL1,1%,a\nL2,1%,a\nL3,1%,b\nM1,10%,a\nH1,40%,a\n";
    let lab_file = "[plan]\nmax_pool_size = 8\nmax_rounds = 2\nkeep_apart_by = \"farm\"\n[bench]\nlayout = \"own\"\n";
    let mut bench = Bench::new(lab_file, Some(list));
    assert_eq!(bench.scan("PT1 L1 M1 PT2"), "TS!S");
    bench.restart();
    assert_eq!(bench.scan("H1 L3 PT3 L2"), "S!SS");
    assert_eq!(bench.picture(), "PT1:L1+L2 PT2:M1 :H1 PT3:L3");
    let campaign = bench.campaign();
    let sizes = campaign
        .evidence()
        .tests()
        .iter()
        .map(|test| campaign.scanned_pool(test).unwrap().level.size);
    assert_eq!(sizes.collect::<Vec<_>>(), [8, 4, 1, 8]);
}

#[test]
fn a_new_day_begins_a_batch_with_its_first_new_pool() {
    let bench = Bench::new(IN_PAIRS, None);
    let specimen = |id| bench.scanner.sizes.specimen(id, None, None).unwrap();
    let (draft, choice) = bench
        .scanner
        .sizes
        .draft(&specimen("S1").sample, "day.db".as_ref())
        .unwrap();
    let today = store::now(&tech());
    let yesterday = Stamp {
        at: today.at - TimeDelta::days(1),
        ..today.clone()
    };
    let forecast = choice.forecast.of_no_samples();
    let mut campaign = draft
        .begin_by(choice.planner.method(), forecast, 1, yesterday.clone())
        .unwrap();
    for code in "PT1 S1 S2 PT2 S3 S4 PT3 S5".split(' ') {
        let event = match code.starts_with("PT") {
            true => campaign.scan_pool_tube(code.parse().unwrap(), None),
            false => campaign.scan_specimen(specimen(code)),
        };
        let stamp = if campaign.log().len() < 3 {
            &yesterday
        } else {
            &today
        };
        campaign
            .apply(campaign.entry_for(event.unwrap(), stamp.clone()))
            .unwrap();
    }
    let batches: Vec<_> = campaign
        .batches()
        .iter()
        .map(|batch| batch.samples.clone())
        .collect();
    assert_eq!(batches, [0..2, 2..5]);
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
    let bench = Bench::new(
        "[plan]\nmax_pool_size = 8\nmax_rounds = 2\n",
        Some(&format!("id,prior\n{rows}")),
    );
    let sizes = &bench.scanner.sizes;
    let (_, choice) = sizes.draft(&samples[0], "day.db".as_ref()).unwrap();
    let mut worst: f64 = 0.0;
    for seed in 0..20 {
        let mut order = samples.to_vec();
        order.shuffle(&mut generator(seed, 0));
        let draft = crate::campaign::testing::draft_of(
            order[..1].to_vec().try_into().unwrap(),
            "max_pool_size=8 max_rounds=2",
        );
        let forecast = choice.forecast.of_no_samples();
        let mut campaign = draft
            .begin_by(choice.planner.method(), forecast, 1, store::now(&tech()))
            .unwrap();
        for sample in &order {
            campaign.act(|campaign| {
                campaign.scan_specimen(sizes.specimen(sample.id.as_str(), None, None).unwrap())
            });
        }
        let mut tests = 0.0;
        for test in campaign.evidence().tests() {
            let is_negative: f64 = test
                .members()
                .iter()
                .map(|&member| order[member].prior.complement())
                .product();
            let retests = if test.is_own_test() {
                0
            } else {
                test.members().len()
            };
            tests += 1.0 + retests as f64 * (1.0 - is_negative);
        }
        worst = worst.max(tests);
    }
    println!("at most {worst:.1} tests by scanning, against {planned:.1}");
    assert!(worst <= 1.05 * planned);
}
