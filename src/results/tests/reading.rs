//! From each instrument's table to outcomes, by the lab's rules.

use super::*;
use crate::import::run::Format;
use crate::model::Outcome;

#[test]
fn each_instrument_is_recognised_and_no_doubtful_row_is_a_negative() {
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet()
        .write_row(0, 0, ["Well", "Cycle", "Rn"])
        .unwrap();
    let sheet = book.add_worksheet().set_name("Target Call").unwrap();
    sheet
        .write_row(30, 0, ["Well", "Well Position", "Sample", "Target", "Cq"])
        .unwrap();
    sheet
        .write_row(31, 0, ["1", "A1", "", "N1"])
        .unwrap()
        .write(31, 4, 24.5)
        .unwrap()
        .write_row(32, 0, ["13", "B1", "", "N1", "UNDETERMINED"])
        .unwrap();
    let files: [(Format, &str, Vec<u8>); 12] = [
        (Format::QuantStudio, "", QUANTSTUDIO.into()),
        (Format::QuantStudio, "", book.save_to_buffer().unwrap()),
        (Format::StepOne, "", STEPONE.into()),
        (Format::StepOne, "", STEPONE.replace('т', "_").into()),
        (Format::StepOne, "", STEPONE.replace('т', "?").into()),
        (
            Format::StepOne,
            "",
            encoding_rs::WINDOWS_1251.encode(STEPONE).0.into(),
        ),
        (
            Format::StepOne,
            "",
            "Well,Sample Name,Detector,Task,Ct\n1,a,N1,Unknown,24.5\n13,b,N1,Unknown,Undet.\n"
                .into(),
        ),
        (Format::Cfx, "", CFX.into()),
        (
            Format::Cfx,
            "",
            "Target,Content,Sample,Cq\nN1,Unkn,P001,24.5\nN1,Unkn,P002,N/A\nN1,NTC,water,NaN\n"
                .into(),
        ),
        (Format::LightCycler, "target=FAM", LIGHTCYCLER.into()),
        (
            Format::RotorGene,
            "target=N1 internal_control=Yellow",
            ROTOR_GENE.into(),
        ),
        (
            Format::Plain,
            "",
            "well,ct\nA1,24.5\nB1,undetermined\nC1,\nD1,N/A\n".into(),
        ),
    ];
    for (format, settings, bytes) in files {
        let campaign = open(settings);
        let read = preview(&campaign, &bytes, None).unwrap();
        assert_eq!(
            (read.format(), outcomes(&campaign, &bytes).as_str()),
            (format, "P001 positive, P002 negative")
        );
        assert_eq!(
            (
                read.readings()[0].cts[0].cycle.get(),
                read.still_open(&campaign).len()
            ),
            (24.5, 2)
        );
    }
}

#[test]
fn the_cut_off_and_the_grey_zone_are_the_labs() {
    let table = "pool,ct\nP001,37\nP002,37.01\nP003,40.01\nP004,0\n";
    assert_eq!(
        outcomes(&open("grey_zone=40"), table),
        "P001 positive, P002 inconclusive, P003 negative"
    );
    assert_stops(&open("ct_cutoff=default"), table, "cut-off is needed");
    assert_eq!(
        outcomes(
            &open("ct_cutoff=default"),
            "pool,result\nP001,Not Detected\nP002,maybe\n"
        ),
        "P001 negative"
    );
    assert_stops(
        &open(""),
        ROTOR_GENE,
        "several targets: \"A.Green (N1)\", \"A.Yellow (RP)\"",
    );
    assert_stops(&open("target=E"), QUANTSTUDIO, "its targets are \"N1\"");
}

#[test]
fn replicates_that_disagree_are_inconclusive() {
    let table = "well,pool,ct\nA1,P001,30\nA2,P001,Undetermined\nB1,P002,30\nB2,P002,31\nC1,P003,Undetermined\nC2,P003,error\n";
    assert_eq!(
        outcomes(&open(""), table),
        "P001 inconclusive, P002 positive, P003 inconclusive"
    );
}

#[test]
fn a_failed_internal_control_makes_only_a_negative_invalid() {
    let table = "well,target,ct\nA1,N1,20\nA1,RP,Undetermined\nB1,N1,Undetermined\nB1,RP,36\nC1,N1,Undetermined\nD1,N1,Undetermined\nD1,RP,28\n";
    assert_eq!(
        outcomes(
            &open("internal_control=RP internal_control_cutoff=35"),
            table
        ),
        "P001 positive, P002 invalid, P003 invalid, P004 negative"
    );
    assert_stops(
        &open("internal_control=RP"),
        QUANTSTUDIO,
        "internal control \"RP\" is not in it",
    );
}

#[test]
fn a_failed_or_missing_plate_control_stops_the_import() {
    let export = |control: &str| format!("Well,Sample Name,Task,Ct\nA1,,UNKNOWN,20\n{control}\n");
    assert_eq!(
        outcomes(&open("positive_controls=H12"), export("H12,,UNKNOWN,30")),
        "P001 positive"
    );
    assert_stops(
        &open("positive_controls=H12"),
        &export("H12,,UNKNOWN,Undetermined"),
        "plate 1 failed: the positive control in H12 is negative",
    );
    assert_stops(
        &open("negative_controls=H12"),
        &export("H12,,UNKNOWN,30"),
        "plate 1 failed",
    );
    assert_stops(&open(""), &export("H12,water,NTC,30"), "plate 1 failed");
    assert_stops(
        &open("negative_controls=H12"),
        &export(""),
        "has no reading",
    );
}

#[test]
fn a_name_and_a_well_that_disagree_or_an_unclear_plate_stop_the_import() {
    assert_stops(
        &open(""),
        "well,pool,ct\nA1,P002,20\n",
        "the name and the well disagree",
    );
    assert_stops(
        &open(""),
        "well,sample,ct\nA1,S2,20\n",
        "P001 there does not hold it",
    );
    let mut two_plates = begin(&[0.5; 100], "strategy=individual ct_cutoff=37");
    two_plates.advance();
    assert_stops(&two_plates, CFX, "plates 1, 2 are open");
    assert_eq!(
        preview(&two_plates, CFX, Some(2)).unwrap().readings()[0]
            .pool
            .to_string(),
        "P097"
    );
    assert!(
        preview(&two_plates, "pool,ct\nP001,20\n", Some(2)).is_ok_and(|read| stops(
            &two_plates,
            &read
        )[0]
        .contains("not on plate 2"))
    );
}

#[test]
fn rows_of_no_open_pool_are_listed_and_skipped() {
    let mut campaign = open("");
    campaign.enter(1, Outcome::Negative);
    let read = preview(&campaign, "well,ct\nA1,20\nB1,21\nH9,22\n", None).unwrap();
    let skipped: Vec<String> = read
        .skipped(&campaign)
        .iter()
        .map(ToString::to_string)
        .collect();
    assert_eq!(
        skipped,
        [
            "row 2 (A1, Ct 20.00): P001 is negative already",
            "row 4 (H9, Ct 22.00): no pool is in this well"
        ]
    );
}

#[test]
fn one_rounds_export_cannot_answer_the_next_even_if_saved_again() {
    let mut campaign = begin(&[0.02; 12], "strategy=dorfman max_pool_size=4 ct_cutoff=37");
    campaign.advance();
    let export = "well,ct\nA1,21.3\nB1,25.7\nC1,30.1\n";
    let read = preview(&campaign, export, None).unwrap();
    campaign.act(|campaign| read.record(campaign, &Rulings::default()));
    campaign.advance();
    assert_stops(&campaign, export, "already imported");
    assert_stops(
        &campaign,
        &export.replace('\n', "\r\n"),
        "already imported for plate 1",
    );
}

#[test]
fn a_results_file_is_whole_or_refused() {
    let read = |text: &str| {
        let campaign = open("");
        let request = HowToRead {
            takes_a_list_as_typed: true,
            ..HowToRead::usual(&campaign)
        };
        let preview = load(&campaign, text, request)?.value;
        match stops(&campaign, &preview).join("\n") {
            stops if stops.is_empty() => Ok(preview.readings().len()),
            stops => Err(stops),
        }
    };
    assert_eq!(
        [
            "pool,outcome\nP001,positive\nP002,n\n",
            "\u{feff}Result;Pool ID\r\n+;p001\r\n NEG ;P002",
            "P001\tinvalid\nP002\t-\n"
        ]
        .map(read),
        [Ok(2), Ok(2), Ok(2)]
    );
    assert!(
        read("pool,outcome\nP002,negative,positive\n")
            .unwrap_err()
            .contains("beyond the last column")
    );
    assert!(
        read("pool,outcome,omit\nP001,negative,true\n")
            .unwrap_err()
            .contains("left out")
    );
    let refusal = read("pool,outcome\nP001,\nP002,negative\nS30,positive\n").unwrap_err();
    assert!(
        refusal.contains("row 2") && refusal.contains("row 4") && refusal.contains("\"S30\""),
        "{refusal}"
    );
}

#[test]
fn a_row_that_could_be_read_two_ways_gives_no_result() {
    let lightcycler = |column: &str, verdict: &str| {
        format!("Include\tPos\tName\tCp\t{column}\nTrue\tA1\ta\t\t{verdict}\n")
    };
    let tables = [
        "Pool,Ct,Ct\nP001,Undetermined,24\n".to_owned(),
        "Well,Ct\nA1,36,9\n".into(),
    ];
    let uncertain = lightcycler("Status", "? - Detector Call uncertain");
    assert_eq!(outcomes(&open(""), &uncertain), "P001 inconclusive");
    for table in tables.into_iter().chain([lightcycler("Call", "Positive")]) {
        assert_eq!(outcomes(&open(""), &table), "", "{table}");
    }
    assert_stops(
        &open(""),
        "well,sample,ct\nA1,Pool P002,20\nB1,P001_1,20\n",
        "the name and the well disagree",
    );
    assert_eq!(
        outcomes(
            &open(""),
            "Block Type,384-Well Block\nWell,Task,Ct\n25,UNKNOWN,20\n"
        ),
        "P002 positive"
    );
}

#[test]
fn the_internal_control_counts_beside_stated_outcomes_too() {
    let table = "pool,target,outcome\nP001,N1,negative\nP001,RP,negative\nP002,N1,negative\nP002,RP,positive\n";
    assert_eq!(
        outcomes(&open("internal_control=RP"), table),
        "P001 invalid, P002 negative"
    );
    assert_eq!(
        outcomes(
            &open("internal_control=RP"),
            "pool,outcome\nP001,negative\n"
        ),
        "P001 negative"
    );
}

#[test]
fn a_control_file_must_be_another_channel_of_the_same_wells() {
    let campaign = open("");
    let with_control = |control: String| {
        let request = HowToRead {
            control_file: Some(Input::new(Path::new("control"), control.into())),
            ..HowToRead::usual(&campaign)
        };
        load(&campaign, LIGHTCYCLER, request)
            .map(|loaded| loaded.value.readings()[1].outcomes.overall())
            .ok()
    };
    let control = LIGHTCYCLER
        .replace("FAM", "Cy5")
        .replace("Sample 13\t", "Sample 13\t30");
    assert_eq!(
        [
            control.clone(),
            control.replace("Sample 13", "P004"),
            LIGHTCYCLER.into()
        ]
        .map(with_control),
        [Some(Outcome::Negative), Some(Outcome::Invalid), None]
    );
}
