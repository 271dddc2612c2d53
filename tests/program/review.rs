//! Calls that are held for review, and what a release must not alter or mix up.

use serde_json::json;

use crate::daily_use::quit;
use crate::lab::Lab;
use crate::names::{from_map, work, write_map};
use crate::one_bench::released;
use crate::order_of_events::messages;
use crate::rolling::each;
use crate::terminal::Terminal;
use crate::whole_wells::begin;

const IN_PAIRS: &str =
    "[plan]\nmax_pool_size = 2\nstrategy = \"dorfman\"\n[assay]\nct_cutoff = 37\n";

/// The pool of S1 and S2 amplified just past the cut-off, and that of S3 and S4 did not amplify.
fn with_a_late_signal(review: &str) -> Lab {
    let lab = begin(4, &format!("{IN_PAIRS}[release]\n{review}"));
    lab.write("run.csv", "Well,Ct\nA1,37.6\nB1,Undetermined\n");
    work(&lab, "import run.csv --yes --operator ann");
    lab
}

fn held(lab: &Lab) -> String {
    let review = lab.json("review day.db");
    let ids = each(&review["held"], "id");
    Vec::from_iter(ids.iter().map(|id| id.as_str().unwrap())).join(" ")
}

#[test]
fn flagged_calls_stay_behind_until_they_are_approved() {
    let lab = with_a_late_signal("review = \"flagged\"");
    let release = lab.json("release day.db --output 1.csv");
    assert_eq!(each(&release["released"], "id"), ["S3", "S4"]);
    assert_eq!(
        release["held"][1],
        json!({"id": "S2", "batch": "day", "flags": ["late-signal"]})
    );
    let listing = lab.ok("review day.db");
    assert!(
        listing.contains("S1, S2: negative")
            && listing.contains("Ct 37.6")
            && listing.contains("run.csv"),
        "{listing}"
    );
    assert!(
        lab.refused("review day.db S3 --reason fine")
            .1
            .contains("S3 is not held")
    );
    assert_eq!(lab.refused("review day.db S1").0, 2);

    work(&lab, "review S1 --reason flat --operator bob");
    assert_eq!(released(&lab, "2.csv", &["id", "call"]), ["S1,negative"]);
    let report = lab.ok("report day.db");
    assert!(
        report.contains("bob approved S1 at")
            && report.contains("Reason: flat.")
            && report.contains("approves them: S2."),
        "{report}"
    );
    assert_eq!(lab.json("status day.db")["report"], "final");
}

#[test]
fn a_script_without_the_setting_releases_flagged_calls_with_a_warning() {
    let lab = with_a_late_signal("");
    let said = messages(&lab, "release day.db --output 1.csv");
    assert!(
        said.contains("released 4 calls") && said.contains("nobody has reviewed: S1, S2"),
        "{said}"
    );
    assert_eq!(held(&lab), "");
}

#[test]
fn an_approval_lapses_when_its_own_evidence_changes() {
    let lab = with_a_late_signal("review = \"flagged\"");
    work(
        &lab,
        "review --all --reason flat; correct P002=invalid --reason misread",
    );
    assert_eq!(held(&lab), "");
    work(&lab, "correct P001=negative@37.4 --reason misread");
    assert_eq!(held(&lab), "S1 S2");
    assert!(lab.ok("report day.db").contains("LAPSED"));
    work(&lab, "undo");
    assert_eq!(held(&lab), "");
}

#[test]
fn a_samples_own_later_test_answers_the_doubt_about_its_pool() {
    let lab = with_a_late_signal("review = \"flagged\"");
    work(&lab, "urgent S1");
    assert_eq!(held(&lab), "S1 S2");
    work(&lab, "record P003=negative");
    assert_eq!(held(&lab), "S2");
    assert_eq!(lab.json("status day.db")["report"], "final");
    work(&lab, "urgent S2; record P004=positive");
    assert_eq!(lab.json("status day.db")["amended"], true);
}

#[test]
fn under_review_of_all_nobody_approves_their_own_entry() {
    let lab = begin(4, &format!("{IN_PAIRS}[release]\nreview = \"all\""));
    work(
        &lab,
        "record P001=negative --operator ann; record P002=negative --operator bob",
    );
    assert!(released(&lab, "1.csv", &["id"]).is_empty());
    assert!(
        lab.refused("review day.db S1 --reason seen --operator ANN")
            .1
            .contains("somebody else")
    );
    work(&lab, "review --all --reason seen --operator ann");
    assert_eq!(held(&lab), "S1 S2");
    assert_eq!(
        lab.refused("review day.db --all --reason seen --operator ann")
            .0,
        1
    );
    assert_eq!(released(&lab, "2.csv", &["id"]), ["S3", "S4"]);
}

#[test]
fn a_recall_goes_out_at_once_while_the_call_that_replaces_it_is_held() {
    let lab = begin(
        2,
        "[targets.flu]\n[targets.rsv]\n[plan]\nstrategy = \"individual\"\n[release]\nreview = \"all\"",
    );
    work(
        &lab,
        "record P001=negative P002=negative --operator ann; review --all --reason seen --operator bob; release --output 1.csv",
    );
    work(
        &lab,
        "correct P001=flu --reason misread --operator ann; withdraw S2 --retract --reason swapped",
    );
    let columns = ["id", "call", "call:flu", "call:rsv", "was"];
    assert_eq!(
        released(&lab, "2.csv", &columns),
        [
            "S1,pending,pending,negative,negative",
            "S2,withdrawn,withdrawn,withdrawn,negative"
        ]
    );
    work(&lab, "review S1 --reason seen --operator bob");
    assert_eq!(
        released(&lab, "3.csv", &columns[..4]),
        ["S1,positive,positive,negative"]
    );
}

#[test]
fn the_terminal_holds_flagged_calls_and_offers_to_approve_or_retest_them() {
    let lab = with_a_late_signal("");
    let mut terminal = Terminal::open(&lab, "day.db --operator bob");
    terminal.shows("type review").send("release\r");
    terminal.shows("2 ready, 2 held for review").send("yes\r");
    terminal.shows("2 calls still held").send("review S2\r");
    terminal.shows("1 call held for review").send("alone\r");
    terminal.shows("added 1 single test").send("P003 neg\r");
    terminal.shows("recorded P003").send("review\r");
    terminal
        .shows("S1: negative")
        .shows("just past the cut-off")
        .send("approve\r");
    terminal
        .shows("the reason is missing")
        .send("approve the curve is flat\r");
    terminal
        .shows("approved S1: the curve is flat")
        .send("release\r");
    terminal
        .shows("Release these calls?")
        .send("yes\r")
        .shows("released 2 calls");
    quit(terminal);
}

#[test]
fn a_failed_control_that_is_typed_again_as_passed_has_its_reason_in_the_report() {
    let failed = || {
        let lab = begin(2, "[bench]\npositive_controls = [\"H12\"]");
        work(&lab, "record PC=negative");
        lab
    };
    let lab = failed();
    assert!(messages(&lab, "record day.db PC=positive").contains("give --reason"));
    assert!(
        lab.ok("report day.db")
            .contains("now passes: no reason was given")
    );
    let lab = failed();
    assert!(!messages(&lab, "record day.db PC=positive --reason misread").contains("Warning"));
    assert!(lab.ok("report day.db").contains("now passes: misread"));

    let lab = failed();
    let mut terminal = Terminal::open(&lab, "day.db --operator bob");
    terminal.shows("FAILED").send("PC pos\r");
    terminal
        .shows("Why does this control pass now?")
        .send("yes\r");
    terminal
        .shows("answer the question first")
        .send("accept wrong well\r")
        .shows("Saved");
    quit(terminal);
    assert!(lab.ok("report day.db").contains("now passes: wrong well"));
}

#[test]
fn a_row_for_an_earlier_specimen_needs_the_batch_column() {
    let lab = begin(
        1,
        "[release]\ncolumns = { Accession = \"id\", Result = \"call\", Comment = \"notice\" }",
    );
    lab.write("tue.csv", "id\nS1\n");
    work(
        &lab,
        "record P001=positive; release --output 1.csv; add-samples tue.csv --batch tue --known new; next",
    );
    work(
        &lab,
        "record P002=positive; release --output 2.csv; correct P001=negative --reason mistyped",
    );
    let (_, refusal) = lab.refused("release day.db --output 3.csv");
    assert!(
        refusal.contains("S1 of the batch day") && refusal.contains("Comment:notice, Batch:batch"),
        "{refusal}"
    );
    assert!(!lab.path("3.csv").exists());
    work(
        &lab,
        "set release_columns=Accession:id,Result:call,Comment:notice,Batch:batch",
    );
    assert_eq!(
        released(&lab, "3.csv", &["Accession", "Result", "Batch"]),
        ["S1,negative,day"]
    );
}

#[test]
fn the_labs_words_and_barcodes_go_out_as_given_or_are_refused() {
    let lab = from_map("A,-T4 B,-T4", "--pool-by sheet");
    assert!(
        lab.ok("worklist day.db --format names")
            .contains("A1,-T4,UNKNOWN")
    );
    assert!(
        lab.refused("set day.db release_words=positive:=SUM(A1)")
            .1
            .contains("formula")
    );
    assert!(
        lab.refused("set day.db release_columns=@cmd(1):id,Result:call")
            .1
            .contains("formula")
    );
    work(
        &lab,
        "record P001=negative; set release_words=positive:+ve,negative:-ve release_columns=Id:id,+/-:call,Tube:tag:pool",
    );
    assert_eq!(released(&lab, "1.csv", &["+/-", "Tube"]), ["-ve,-T4"; 2]);

    write_map(&lab, "tue.csv", "C,=T(5) D,=T(5)");
    work(&lab, "add-samples tue.csv --batch tue; next");
    assert!(
        lab.refused("worklist day.db --format names")
            .1
            .contains("formula")
    );
}

#[test]
fn a_tag_is_found_whatever_its_capitals() {
    let lab = Lab::new();
    lab.write(
        "day.toml",
        "default_prior = 0.01\n[release]\ncolumns = { Id = \"id\", Result = \"call\", Farm = \"tag:éleveur\" }\n\
         [[samples]]\nid = \"A\"\ntags = { \"Éleveur\" = \"Hill\" }\n",
    );
    lab.write("tue.csv", "id,Éleveur\nB,Dale\n");
    lab.ok("start day.toml");
    work(
        &lab,
        "next; record P001=negative; add-samples tue.csv --batch tue; next; record P002=positive",
    );
    assert_eq!(released(&lab, "1.csv", &["Farm"]), ["Hill", "Dale"]);
}
