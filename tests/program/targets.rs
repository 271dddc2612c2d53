//! Several targets, from the files to the release and the library.

use poolwise::{Call, Campaign, Outcome};
use serde_json::json;

use crate::lab::Lab;

const PANEL: &str = r#"
samples = [
  { id = "S1", prior = { flu = 0.05, rsv = 0.02 } },
  { id = "S2", group = "contact" },
  { id = "S3" },
]
[targets.flu]
default_prior = 0.02
[targets.rsv]
default_prior = 0.01
[groups]
contact = { flu = 0.12 }
[plan]
strategy = "individual"
"#;

/// With P001 to P003 open.
fn panel() -> Lab {
    let lab = Lab::new();
    lab.write("day.toml", PANEL);
    lab.ok("start day.toml");
    lab.ok("next day.db");
    lab
}

fn priors(lab: &Lab, database: &str) -> Vec<[f64; 2]> {
    let status = lab.json(&format!("status {database}"));
    let samples = status["samples"].as_array().unwrap().iter();
    samples
        .map(|sample| ["flu", "rsv"].map(|name| sample["targets"][name]["prior"].as_f64().unwrap()))
        .collect()
}

#[test]
fn each_target_takes_its_prior_from_the_sample_the_group_or_its_default() {
    let lab = panel();
    lab.ok("add-sample day.db S4 --prior flu=3% --prior rsv=4%");
    assert!(
        lab.refused("add-sample day.db S5 --prior flu=3%")
            .1
            .contains("a rate for each")
    );
    assert_eq!(
        priors(&lab, "day.db"),
        [[0.05, 0.02], [0.12, 0.01], [0.02, 0.01], [0.03, 0.04]]
    );
}

#[test]
fn a_sheets_columns_can_name_the_targets() {
    let lab = Lab::new();
    lab.write("day.csv", "id,prior:flu,prior:rsv (%)\nS1,0.05,2\nS2,,1\n");
    assert!(
        lab.refused("start day.csv")
            .1
            .contains("row 3: the sample has no prior for flu")
    );
    lab.ok("start day.csv --default-prior 0.03");
    assert_eq!(priors(&lab, "day.db"), [[0.05, 0.02], [0.03, 0.01]]);
    lab.write("poolwise-lab.toml", "[targets.flu]\n[targets.hiv]\n");
    assert!(
        lab.refused("start day.csv --db other.db")
            .1
            .contains("\"rsv\" is not a target")
    );
}

#[test]
fn results_reach_the_report_and_the_release_target_by_target() {
    let lab = panel();
    assert!(
        lab.refused("record day.db P001=positive")
            .1
            .contains("positive for what?")
    );
    lab.ok("record day.db P001=flu+rsv P002=flu+rsv:inconclusive");
    lab.write("one.csv", "pool,target,outcome\nP003,flu,negative\n");
    assert!(
        lab.refused("record day.db --file one.csv")
            .1
            .contains("\"rsv\" is not in it")
    );
    lab.write(
        "both.csv",
        "pool,target,outcome\nP003,flu,negative\nP003,RSV,not detected\n",
    );
    lab.ok("record day.db --file both.csv");

    let status = lab.json("status day.db");
    let calls: Vec<_> = (0..3)
        .map(|sample| status["samples"][sample]["call"].clone())
        .collect();
    assert_eq!(calls, ["positive", "pending", "negative"]);
    assert_eq!(status["targets"]["flu"]["positives"], json!(["S1", "S2"]));
    assert_eq!(status["co_infections"], json!(["S1"]));
    assert!(
        lab.ok("report day.db")
            .contains("Co-infections: S1 (flu+rsv)")
    );

    let released = lab.json("release day.db --output out.csv")["released"].clone();
    assert_eq!(
        [&released[0]["id"], &released[1]["id"], &released[2]],
        [&json!("S1"), &json!("S3"), &json!(null)]
    );
    let file = std::fs::read_to_string(lab.path("out.csv")).unwrap();
    assert!(
        file.contains(
            "operator,call:flu,call:rsv,ct:flu,ct:rsv,was,was:flu,was:rsv,batch,target,notice\n"
        ),
        "{file}"
    );
    assert_eq!(
        lab.json("find S2")["matches"][0]["targets"]["flu"]["call"],
        "positive"
    );
}

#[test]
fn a_known_truth_names_each_positives_target() {
    let lab = panel();
    lab.write("truth.txt", "S1,flu\nS1,rsv\n");
    let simulated = lab.json("simulate day.toml --truth truth.txt");
    let by_hand = -(0.05_f64 * 0.02 * 0.88 * 0.99 * 0.98 * 0.99).log2();
    assert!((simulated["information_bits"].as_f64().unwrap() - by_hand).abs() < 1e-9);
    lab.write("truth.txt", "S1\n");
    assert!(
        lab.refused("simulate day.toml --truth truth.txt")
            .1
            .contains("a comma and the target")
    );
}

#[test]
fn the_library_refuses_what_would_be_ambiguous() {
    let lab = panel();
    let mut campaign = Campaign::open(lab.path("day.db"), "lims").unwrap();
    assert_eq!(campaign.targets(), ["flu", "rsv"]);
    assert!(
        campaign
            .calls()
            .unwrap_err()
            .to_string()
            .contains("use calls_of")
    );
    assert!(
        campaign
            .record([("P001", Outcome::Positive)])
            .unwrap_err()
            .to_string()
            .contains("use record_targets")
    );
    let flu = ("P001", "flu", Outcome::Positive);
    assert!(campaign.record_targets([flu]).is_err());
    campaign
        .record_targets([flu, ("P001", "rsv", Outcome::Negative)])
        .unwrap();
    campaign.record([("P002", Outcome::Negative)]).unwrap();
    let calls: Vec<Call> = campaign
        .calls_of("flu")
        .unwrap()
        .iter()
        .map(|sample| sample.call)
        .collect();
    assert_eq!(calls, [Call::Positive, Call::Negative, Call::Pending]);
}
