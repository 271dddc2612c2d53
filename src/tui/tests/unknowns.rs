//! The questions about what an export or a sheet holds, and where their answers are kept.

use super::Desk;
use crate::import::{Example, LAB_FILE};
use crate::intake::Request;

#[test]
fn an_unknown_word_and_channel_are_asked_about_once() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    std::fs::write(
        path(LAB_FILE),
        "# Ours.\n[assay]\nwords = { UNR = \"invalid\" }\n",
    )
    .unwrap();
    std::fs::write(
        path("run.csv"),
        "Sample,Target,Result\nP001,HIV,NR\nP001,HBV,Reactive\nP002,HIV,NR\nP002,HBV,NR\n",
    )
    .unwrap();
    let mut desk = Desk::preview(
        Example::FirstTry,
        &[("target", "HIV")],
        Some(&path("day.db")),
    );
    desk.enter(&["start", &format!("import {}", path("run.csv").display())])
        .shows("What does \"NR\" mean?");
    desk.enter(&["2"])
        .shows("Keep this answer")
        .enter(&["yes"])
        .shows("What is \"HBV\"?");
    desk.enter(&["1", "no"])
        .shows("Record 2 results?")
        .enter(&["yes"]);
    assert_eq!(desk.statuses(), "pnoo");
    assert_eq!(
        std::fs::read_to_string(path(LAB_FILE)).unwrap(),
        "# Ours.\n[assay]\nwords = \"UNR:invalid, NR:negative\"\n"
    );
    desk.enter(&[
        "P003 nr",
        "P004 not detected",
        "correct P004 reactive misread",
        "yes",
    ]);
    assert_eq!(desk.statuses(), "pnnp");
}

#[test]
fn a_sheet_with_its_own_heading_is_asked_which_column_holds_the_barcodes() {
    let folder = tempfile::tempdir().unwrap();
    let sheet = folder.path().join("herd.csv");
    std::fs::write(folder.path().join(LAB_FILE), "default_prior = 0.01\n").unwrap();
    std::fs::write(&sheet, "Pen,Ear Tag,Farm\n1,UK1001,Hill\n1,UK1002,Hill\n").unwrap();
    let open = || {
        let request = Request {
            file: Some(sheet.clone()),
            ..Request::default()
        };
        Desk::open(request.open(&"tech".parse().unwrap()).unwrap().value)
    };
    open()
        .shows("Which column holds the barcodes?")
        .enter(&["2", "yes"])
        .shows("Type start");
    let mut next_day = open();
    next_day.enter(&["start"]);
    assert!(next_day.campaign().population().find("UK1002").is_some());
}
