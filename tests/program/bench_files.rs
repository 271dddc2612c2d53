//! A campaign run from worklists and instrument files alone.

use std::collections::BTreeMap;

use serde_json::json;

use crate::lab::Lab;

/// The tubes that are positive, by rack and well; the clinic fills its racks by column.
const POSITIVE: [(&str, &str, &str); 5] = [
    ("R1", "B1", "0363147002"),
    ("R1", "A2", "0363147009"),
    ("R2", "H12", "0363147192"),
    ("R3", "C1", "0363147195"),
    ("R4", "D5", "0363147324"),
];

/// For each plate and well, whether a positive tube went into it.
type Plates = BTreeMap<String, BTreeMap<String, bool>>;

fn tecan_well(position: &str) -> String {
    let index = position.parse::<u8>().unwrap() - 1;
    format!("{}{}", char::from(b'A' + index % 8), index / 8 + 1)
}

/// Does what a robot would with the worklist.
fn pipette(worklist: &str, format: &str) -> Plates {
    let rows: Vec<Vec<&str>> = worklist
        .lines()
        .map(|line| line.split([',', ';']).collect())
        .collect();
    let transfers: Vec<[String; 4]> = match format {
        "gwl" => rows
            .chunks(3)
            .map(|step| {
                [
                    step[0][1].into(),
                    tecan_well(step[0][4]),
                    step[1][1].into(),
                    tecan_well(step[1][4]),
                ]
            })
            .collect(),
        "echo" => rows[1..]
            .iter()
            .map(|row| [0, 1, 2, 3].map(|column| row[column].into()))
            .collect(),
        _ => rows[1..]
            .iter()
            .map(|row| [1, 2, 4, 5].map(|column| row[column].into()))
            .collect(),
    };
    let mut plates = Plates::new();
    for [rack, from, plate, well] in transfers {
        let positive = POSITIVE
            .iter()
            .any(|tube| (tube.0, tube.1) == (&rack, &from));
        *plates
            .entry(plate.replace("Plate", ""))
            .or_default()
            .entry(well)
            .or_default() |= positive;
    }
    plates
}

/// What an instrument would export, controls included. `run` makes each file's values its own.
fn export(wells: &BTreeMap<String, bool>, run: usize) -> String {
    let (header, none) = match run % 2 {
        0 => (
            "* Block Type = 96-Well\n\n[Results]\nWell Position\tTask\tTarget Name\tCT\n",
            "Undetermined",
        ),
        _ => ("Well\tContent\tTarget\tCq\n", "NaN"),
    };
    let wells = wells
        .iter()
        .map(|(well, &positive)| (well.as_str(), positive))
        .chain([("A1", false), ("H12", true)]);
    let rows = wells.enumerate().map(|(index, (well, positive))| {
        let ct = if positive {
            format!("{}.{index:02}", 35 - run)
        } else {
            none.into()
        };
        format!("{well}\tUnkn\tN1\t{ct}\n{well}\tUnkn\tRP\t28.{run}\n")
    });
    header.to_owned() + &rows.collect::<String>()
}

#[test]
fn the_positives_are_found_from_worklists_and_exports_alone() {
    for (format, flags) in [
        ("csv", ""),
        ("gwl", "--strategy overlap --max-pool-size 20"),
        (
            "echo",
            "--max-pool-size 3 --fill row --pool-volume-ul 3 --min-volume-ul 0.1 --rack-format 384",
        ),
    ] {
        let lab = Lab::with("clinic");
        lab.ok(&format!("start day.toml {flags}"));
        let mut run = 0;
        while lab.json("next day.db")["complete"] == false {
            for (plate, wells) in pipette(
                &lab.ok(&format!("worklist day.db --format {format}")),
                format,
            ) {
                run += 1;
                lab.write("export.txt", export(&wells, run));
                let preview = lab.json(&format!("import day.db export.txt --plate {plate}"));
                assert_eq!(preview["results"].as_array().unwrap().len(), wells.len());
                assert_eq!(
                    lab.json(&format!("import day.db export.txt --plate {plate} --yes"))["results"],
                    preview["results"]
                );
                assert!(
                    lab.refused("import day.db export.txt --yes")
                        .1
                        .contains("already imported")
                );
            }
        }
        let report = lab.json("report day.db");
        assert_eq!(
            [&report["positives"], &report["flags"]],
            [&json!(POSITIVE.map(|tube| tube.2)), &json!([])],
            "{format}"
        );
        assert_eq!(report["log"][2]["file"]["name"], "export.txt");
    }
}

#[test]
fn the_pick_list_holds_each_pools_tubes() {
    let lab = Lab::with("clinic");
    lab.ok("start day.toml");
    let round = lab.json("next day.db");
    let page = lab.ok("worklist day.db --format html");
    let between = |text: &str, start: &str| {
        text.split(start)
            .skip(1)
            .map(|rest| rest[..rest.find('<').unwrap()].to_owned())
            .collect::<Vec<_>>()
    };
    let listed = page.split("<div class=\"pool\">").skip(1).map(|block| {
        json!([
            between(block, "<strong>")[0],
            between(block, "class=\"id\">")
        ])
    });
    assert!(
        listed.eq(round["pools"]
            .as_array()
            .unwrap()
            .iter()
            .map(|pool| json!([pool["label"], pool["samples"]])))
    );
}

#[test]
fn a_well_marked_as_a_control_is_not_recorded_unattended() {
    let lab = Lab::with("first-try");
    lab.write(
        "run.csv",
        "Well,Sample Name,Task,Ct\nA1,water,NTC,Undetermined\n",
    );
    lab.ok("start day.toml --ct-cutoff 37");
    lab.ok("next day.db");
    assert!(
        lab.json("import day.db run.csv")["warnings"][0]
            .as_str()
            .unwrap()
            .contains("P001 as controls")
    );
    assert!(
        lab.refused("import day.db run.csv --yes")
            .1
            .contains("--ignore-tasks")
    );
    assert_eq!(
        lab.json("import day.db run.csv --yes --ignore-tasks")["saved"],
        true
    );
}
