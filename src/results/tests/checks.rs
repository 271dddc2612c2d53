//! Each check: a file that it stops, and a like one that it lets through.

use super::*;
use crate::model::{Check, Outcome};

#[test]
fn only_this_campaigns_labels_are_taken() {
    let campaign = open("");
    let text = |code: &str| format!("well,sample,ct\nA1,{code}-P001,24.5\n");
    assert_passes(
        &campaign,
        &text(&campaign.code().to_string()),
        "P001 positive",
    );
    assert_passes(&campaign, &text("Pool"), "P001 positive");
    assert_stops(
        &campaign,
        &text("ZZZZ"),
        "campaign: these are another campaign's labels: ZZZZ-P001",
    );
    assert_stops(
        &campaign,
        "pool,ct\nP001,24.5\nP005,No Ct\n",
        "campaign: it names P005",
    );
}

#[test]
fn pools_that_are_numbered_anew_in_a_later_round_are_not_taken() {
    let mut campaign = begin(&[0.01; 8], "strategy=dorfman max_pool_size=4");
    campaign.advance();
    campaign.answer(&[1]);
    campaign.advance();
    assert_stops(
        &campaign,
        "pool,result\n1,pos\n2,neg\n3,neg\n4,neg\n",
        "counted anew",
    );
    assert_passes(&campaign, "pool,result\n3,pos\n", "P003 positive");
}

#[test]
fn a_run_must_not_end_before_its_round_began() {
    let campaign = open("");
    let began = campaign.log()[1].stamp.at;
    let text = |label: &str, hours: i64| {
        let time = (began + chrono::TimeDelta::hours(hours)).format("%Y-%m-%d %H:%M:%S UTC");
        format!("{label},{time}\nwell,ct\nA1,24.5\n")
    };
    assert_passes(&campaign, &text("Run Ended", 1), "P001 positive");
    assert_passes(
        &campaign,
        &text("Calibration Background performed on", -999),
        "P001 positive",
    );
    assert_passes(&campaign, &text("File Created", -999), "P001 positive");
    for label in ["Run Ended", "Run Started", "Date", "Export Date"] {
        assert_stops(&campaign, &text(label, -20), "run-date");
    }
    for line in [
        "Run Finish,Thu May 28 10:11:12 2020",
        "Start time,20200528_101112",
        "Datum,28.05.2020",
    ] {
        assert_stops(
            &campaign,
            &format!("{line}\nwell,ct\nA1,24.5\n"),
            "run-date",
        );
    }
    assert_stops(
        &campaign,
        "well,ct,run date\nA1,24.5,1995-01-02\n",
        "run-date",
    );
    assert_passes(
        &open("accept_checks=run-date"),
        &text("Run Ended", -20),
        "P001 positive",
    );
}

#[test]
fn a_larger_plate_is_known_by_its_wells_or_their_numbers() {
    for rows in [
        "Well,Task,Ct\nA1,UNKNOWN,24.5\nA13,UNKNOWN,Undetermined\n",
        "Well,Task,Ct\n1,UNKNOWN,24.5\n97,UNKNOWN,Undetermined\n",
        "Well,Well Position,Ct\n1,A1,24.5\n25,B1,Undetermined\n",
    ] {
        assert_stops(&open(""), rows, "plate-size");
        assert!(
            stops(
                &open("plate_format=384"),
                &preview(&open("plate_format=384"), rows, None).unwrap()
            )
            .is_empty()
        );
    }
}

#[test]
fn a_signal_must_be_accounted_for() {
    let text = "well,task,ct\nA1,UNKNOWN,24.5\nE5,UNKNOWN,30\n";
    assert_stops(
        &open(""),
        text,
        "stray-signal: E5 amplified and holds no pool",
    );
    assert_passes(&open("reserved_wells=E5"), text, "P001 positive");
    assert_passes(
        &open(""),
        &text.replace("E5,UNKNOWN", "E5,STANDARD"),
        "P001 positive",
    );
    assert_passes(&open(""), &text.replace("30", "39"), "P001 positive");
    let mut campaign = open("");
    campaign.enter(1, Outcome::Negative);
    assert_stops(
        &campaign,
        "well,ct\nA1,24.5\nB1,No Ct\n",
        "P001 is on record as negative",
    );
}

#[test]
fn the_internal_control_shows_a_backwards_plate_that_has_no_positive() {
    let campaign = open("target=N1 internal_control=RP");
    let mut text = String::from("well,target,ct\n");
    for (well, control) in [
        ("A1", "No Ct"),
        ("B1", "No Ct"),
        ("H12", "28"),
        ("G12", "29"),
    ] {
        text += &format!("{well},N1,No Ct\n{well},RP,{control}\n");
    }
    assert_stops(
        &campaign,
        &text,
        "orientation: plate 1 fits better turned round",
    );
    let request = HowToRead {
        is_turned_round: true,
        ..HowToRead::usual(&campaign)
    };
    let turned = load(&campaign, &text, request).unwrap().value;
    assert_eq!(
        (stops(&campaign, &turned), in_words(&turned).as_str()),
        (vec![], "P001 negative, P002 negative")
    );
}

#[test]
fn a_control_counts_however_it_is_marked_or_named() {
    for (row, saying) in [
        (
            "H12,NTC_2,Unknown,30",
            "the negative control in H12 is positive",
        ),
        (
            "H12,H2O,Unknown,30",
            "the negative control in H12 is positive",
        ),
        (
            "H12,x,Neg Ctrl,30",
            "the negative control in H12 is positive",
        ),
        (
            "H12,PC,Unknown,No Ct",
            "the positive control in H12 is negative",
        ),
        (
            "H12,x,Positive,No Ct",
            "the positive control in H12 is negative",
        ),
        ("H12,PC,Unknown,", "cannot be read"),
        ("H12,NTC,Unknown,#N/A", "cannot be read"),
        ("H12,Control 1,Unknown,No Ct", "nothing says whether"),
        ("B1,NTC,Unknown,No Ct", "marks the wells of P002"),
    ] {
        assert_stops(
            &open(""),
            &format!("Well,Name,Role,Ct\nA1,a,Unknown,24.5\n{row}\n"),
            saying,
        );
    }
}

#[test]
fn what_is_not_understood_stops_the_run() {
    for row in [
        "B1,oops",
        "B1,>35",
        "B1,#VALUE!",
        "Bl,Undetermined",
        "B1,36,9",
    ] {
        assert_stops(
            &open(""),
            &format!("well,ct\nA1,24.5\n{row}\n"),
            "unreadable",
        );
    }
    assert_stops(
        &open(""),
        "pool,outcome\nP001,pos\nPOO2,neg\n",
        "\"POO2\" is no pool or sample",
    );
    assert_passes(
        &open(""),
        "well,ct\nA1,24.5\nB1,\nEnd of report\n",
        "P001 positive",
    );
}

#[test]
fn a_named_target_must_be_confirmed_unless_the_list_is_bare() {
    let campaign = open("target=N1");
    assert_passes(&campaign, "pool,ct\nP001,24.5\n", "P001 positive");
    assert_passes(
        &campaign,
        "Assay N1\nWell,Task,Ct\nA1,UNKNOWN,24.5\n",
        "P001 positive",
    );
    assert_stops(
        &campaign,
        "Well,Panel,Ct\nA1,Host,24.5\n",
        "target: it names no target",
    );
    let request = HowToRead {
        insists_on_target: true,
        ..HowToRead::usual(&campaign)
    };
    let insisted = load(&campaign, "pool,ct\nP001,24.5\n", request)
        .unwrap()
        .value;
    assert_eq!(insisted.problems.clone()[0].check, Check::Target);
}

#[test]
fn a_control_is_known_by_a_kits_name_and_by_the_instruments_verdict() {
    for name in [
        "SARS-CoV-2 PC",
        "nCoVPC",
        "PC_N1",
        "HPC",
        "PK",
        "C+",
        "Témoin positif",
    ] {
        assert_stops(
            &open(""),
            &format!("Well,Name,Ct\nA1,a,No Ct\nH12,{name},No Ct\n"),
            "H12 is negative",
        );
    }
    assert_stops(
        &open(""),
        "Well,Task,Ct\nA1,UNKNOWN,No Ct\nH12,STANDARD,No Ct\n",
        "standards",
    );
    assert_stops(
        &open(""),
        "Run Status,Aborted\nWell,Ct\nA1,No Ct\n",
        "Aborted",
    );
    assert_passes(
        &open(""),
        "Sample ID,Result\nP001,neg\nPositive Control,Passed\n",
        "P001 negative",
    );
    assert_stops(&open(""), "Sample ID,Result\nP001,Passed\n", "unreadable");
}

#[test]
fn a_wells_name_must_not_be_of_something_else() {
    assert_passes(
        &open(""),
        "Well,Name,Ct\nA1,Pool 1,22\nB1,Pool 2,No Ct\n",
        "P001 positive, P002 negative",
    );
    assert_stops(
        &open(""),
        "Well,Name,Ct\nA1,Pool 2,22\nB1,Pool 1,No Ct\n",
        "P001 in A1 is named \"Pool 2\"",
    );
    let many = issued(
        &[0.5; 200],
        "strategy=individual ct_cutoff=37 plate_format=384",
        1,
    );
    assert_stops(
        &many,
        "Well,Name,Ct\nA12,S900,No Ct\n",
        "its names do not fit",
    );
}

#[test]
fn a_plate_that_was_filled_in_other_wells_is_stopped_though_all_is_negative() {
    assert_stops(
        &open(""),
        "Well,Ct\nA1,No Ct\nA2,No Ct\nA3,No Ct\nA4,No Ct\n",
        "as many for wells with no pool",
    );
    let shifted =
        "Well,N1,RP\nA1,No Ct,No Ct\nB1,No Ct,28\nC1,No Ct,28\nD1,No Ct,28\nE1,No Ct,28\n";
    assert_stops(
        &open("target=N1 internal_control=RP"),
        shifted,
        "missing from P001, and shows in E1",
    );
}

#[test]
fn no_second_column_of_results_is_passed_over() {
    for text in [
        "Pool,Ct,Repeat Ct\nP001,No Ct,24\n",
        "Pool,Ct 1,Ct 2\nP001,No Ct,24\n",
        "Pool,Result,Pool,Result\nP001,neg,P002,pos\n",
    ] {
        assert_stops(&open(""), text, "unreadable");
    }
    let judged = "Sample ID,Result,IC Result\nP001,Negative,Valid\nP002,Negative,Invalid\n";
    assert_passes(&open(""), judged, "P001 negative, P002 invalid");
    assert_stops(
        &open(""),
        "Well,Target,Ct\nA1,RNase P,No Ct\n",
        "usually an internal control",
    );
}
