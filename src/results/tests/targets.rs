//! Several targets in one export.

use super::{assert_stops, preview, stops};
use crate::campaign::Campaign;
use crate::campaign::testing::begin_panel;

/// P001 and P002 are open, in A1 and B1.
fn panel(settings: &str) -> Campaign {
    let settings = format!("targets=flu,rsv strategy=individual ct_cutoff=37 {settings}");
    let mut campaign = begin_panel(2, &[0.5, 0.5], &settings);
    campaign.advance();
    campaign
}

/// The results as they would be typed, and whether a check stops them.
#[track_caller]
fn read(campaign: &Campaign, text: &str) -> (String, bool) {
    let preview = preview(campaign, text, None).unwrap();
    let results = preview
        .readings()
        .iter()
        .map(|reading| campaign.targets().write_outcomes(reading.outcomes));
    (
        results.collect::<Vec<_>>().join(" "),
        !stops(campaign, &preview).is_empty(),
    )
}

fn passes(results: &str) -> (String, bool) {
    (results.into(), false)
}

fn is_stopped(results: &str) -> (String, bool) {
    (results.into(), true)
}

#[test]
fn each_target_has_its_own_channels_and_cut_off() {
    let campaign =
        panel("targets.flu.channels=InfA,InfB targets.rsv.ct_cutoff=30 targets.rsv.grey_zone=36");
    let text = "well,target,ct\nA1,InfA,Undetermined\nA1,InfB,35\nA1,RSV,35\nB1,InfA,38\nB1,InfB,Undetermined\nB1,RSV,20\n";
    assert_eq!(read(&campaign, text), passes("flu+rsv:inconclusive rsv"));
}

#[test]
fn a_missing_target_is_never_a_negative() {
    let campaign = panel("");
    let whole_file = "well,target,ct\nA1,flu,Undetermined\nB1,flu,20\n";
    assert_stops(&campaign, whole_file, "the target \"rsv\" is not in it");
    assert_eq!(
        read(&campaign, whole_file),
        is_stopped("rsv:invalid flu+rsv:invalid")
    );
    let one_well = format!("{whole_file}B1,rsv,Undetermined\n");
    assert_stops(&campaign, &one_well, "no reading of rsv for P001");
    assert_eq!(read(&campaign, &one_well), is_stopped("rsv:invalid flu"));
    assert_eq!(
        read(&campaign, "sample,outcome\nP001,negative\n"),
        is_stopped("")
    );
}

#[test]
fn a_failed_internal_control_is_every_targets() {
    let campaign = panel("targets.flu.internal_control=RP");
    let text = "well,flu,rsv,RP\nA1,Undetermined,Undetermined,Undetermined\nB1,20,Undetermined,Undetermined\n";
    assert_eq!(read(&campaign, text), passes("invalid flu+rsv:invalid"));
    let by_word = "sample,target,outcome\nP001,flu,invalid\nP001,rsv,negative\n";
    assert_eq!(read(&panel(""), by_word), passes("invalid"));
    let as_if_typed = by_word.replace("sample", "pool");
    assert_eq!(read(&panel(""), &as_if_typed), passes("flu:invalid"));
}

#[test]
fn words_may_stand_under_each_targets_name() {
    let text = "pool,flu,rsv\nP001,Non-Reactive,Reactive\nP002,Not detected,Negative\n";
    assert_eq!(read(&panel(""), text), passes("rsv negative"));
}

#[test]
fn a_verdict_on_the_whole_well_names_no_target() {
    let header = "well,result,Ct flu,Ct rsv\nB1,negative,,\n";
    let with = |row: &str| read(&panel(""), &format!("{header}{row}\n"));
    assert_eq!(with("A1,positive,20,Undetermined"), passes("flu negative"));
    assert_eq!(
        with("A1,positive,20,"),
        is_stopped("flu+rsv:invalid negative")
    );
    assert_eq!(with("A1,positive,39,Undetermined"), is_stopped("negative"));
}

#[test]
fn two_targets_cannot_share_a_channel() {
    let text = "well,target,fluor,ct\nA1,flu,FAM,20\n";
    assert_stops(
        &panel("targets.rsv.channels=FAM"),
        text,
        "two targets would both be read",
    );
}

#[test]
fn controls_vouch_for_every_target() {
    let campaign = panel("positive_controls=G12,H12 negative_controls=F12");
    let run = |controls: &str| format!("well,flu,rsv\nA1,neg,neg\nB1,neg,neg\n{controls}");
    assert_eq!(
        read(&campaign, &run("F12,neg,neg\nG12,20,neg\nH12,neg,21\n")),
        passes("negative negative")
    );
    assert_stops(
        &campaign,
        &run("F12,neg,neg\nG12,20,neg\nH12,20,neg\n"),
        "G12 is negative for rsv",
    );
    assert_stops(
        &campaign,
        &run("F12,neg,neg\nG12,20,20\nH12,neg,neg\n"),
        "H12 is negative",
    );
    assert_stops(
        &campaign,
        &run("F12,neg,30\nG12,20,20\nH12,20,20\n"),
        "F12 is positive for rsv",
    );
}
