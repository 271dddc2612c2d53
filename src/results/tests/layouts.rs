//! Tables that no instrument on our list writes, read by the meaning of their columns.

use super::*;

const ONE_OF_EACH: &str = "P001 positive, P002 negative";

#[test]
fn columns_are_known_by_meaning() {
    for (settings, text) in [
        (
            "target=FAM",
            "Well,Ct (FAM),Ct (HEX)\nA1,24.5,30\nB1,No Ct,31\n",
        ),
        (
            "target=N1 internal_control=RP",
            "Pool,N1 Ct,RP Ct\nP001,24.5,30\nP002,ND,31\n",
        ),
        (
            "target=N1 internal_control=RP",
            "Well,N1,RP\nA1,24.5,30\nB1,Undetermined,31\n",
        ),
        (
            "internal_control=IC",
            "Well,Ct,IC Ct\nA1,24.5,30\nB1,Undetermined,31\n",
        ),
        (
            "target=Virus",
            "Well,Panel,Ct\nA1,Virus,24.5\nB1,Virus,No Ct\nB1,Host,22\n",
        ),
        (
            "target=CT",
            "Well,Sample,Type,Target,Cq\nA1,a,Sample,CT,24.5\nB1,b,Sample,CT,No Cq\n",
        ),
        (
            "",
            "Plate,Well,Task,Ct\nPlate 7,A1,UNKNOWN,24.5\nPlate 7,B1,UNKNOWN,Undetermined\n",
        ),
        (
            "",
            "Specimen ID;Interpretation\nS1;REACTIVE\nS2;non reactive\n",
        ),
        (
            "",
            "Well,Well Type,Ct\nA1,Unknown,24.5\nB1,Unknown,No Ct\nC1,Not in Use,No Ct\n",
        ),
        (
            "",
            "pool,outcome,omit\nP001,positive,\nP002,negative,no\nP003,negative,yes\n",
        ),
        (
            "",
            "Pos,Cq,Call,Included\nA1,24.5,Positive,1\nB1,-,Negative,1\nC1,-,Negative,0\n",
        ),
        (
            "no_amplification=45",
            "pool,ct\nP001,24.5\nP002,\"45,00\"\n",
        ),
        ("no_amplification=-", "pool,ct\nP001,24.5\nP002,-\n"),
    ] {
        assert_passes(&open(settings), text, ONE_OF_EACH);
    }
}

#[test]
fn a_plate_may_be_drawn_as_a_grid() {
    for (settings, text) in [
        ("", "Ct,1,2\nA,24.5,\nB,Undetermined,\n"),
        ("", "Results\n,1,2\nA,pos,\nB,neg,\n"),
        (
            "",
            ",,1,2\nA,Sample,P001,\n,Cq,24.5,\nB,Sample,P002,\n,Cq,No Ct,\n",
        ),
        (
            "target=N1 internal_control=RP",
            "N1\n,1,2\nA,24.5,\nB,No Ct,\n\nRP\n,1,2\nA,30.5,\nB,31.5,\n",
        ),
    ] {
        assert_passes(&open(settings), text, ONE_OF_EACH);
    }
    assert_stops(
        &open(""),
        ",1,2\nA,1500,1200\nB,90,80\n",
        "no results table",
    );
    assert_stops(&open(""), "Ct,1,2\nA,24,5,No Ct\n", "unreadable");
}

#[test]
fn stacked_tables_are_channels_only_if_they_share_wells() {
    let pages = "Page 1\nWell,Ct\nA1,24.5\nPage 2\nWell,Ct\nB1,No Ct\n";
    assert_passes(&open(""), pages, ONE_OF_EACH);
    let channels = "Dye: FAM, Virus\nWell,Ct\nA1,24.5\nB1,No Ct\nDye: HEX\nWell,Ct\nA1,30\nB1,31\n";
    assert_stops(
        &open(""),
        &channels.replace(", Virus", ""),
        "several targets: \"FAM\", \"HEX\"",
    );
    assert_passes(
        &open("target=FAM internal_control=HEX"),
        &channels.replace(", Virus", " Virus"),
        ONE_OF_EACH,
    );
}

#[test]
fn a_target_may_have_several_genes() {
    let text = "well,target,ct\nA1,N1,30\nA1,N2,28\nB1,N1,No Ct\nB1,N2,31\nC1,N1,No Ct\nC1,N2,No Ct\nD1,N1,No Ct\n";
    assert_passes(
        &open("channels=N1,N2"),
        text,
        "P001 positive, P002 positive, P003 negative",
    );
    let both = open("channels=N1,N2 channels_needed=2");
    assert_passes(
        &both,
        text,
        "P001 positive, P002 inconclusive, P003 negative",
    );
    assert_eq!(
        preview(&both, text, None).unwrap().readings()[0].cts[0]
            .cycle
            .get(),
        28.0
    );
    assert_stops(
        &open("channels=N1,E"),
        text,
        "target: the target \"E\" is not in it",
    );
    let contaminated = format!("{text}H12,N1,No Ct\nH12,N2,33\n");
    assert_stops(
        &open("channels=N1,N2 channels_needed=2 negative_controls=H12"),
        &contaminated,
        "H12 is positive",
    );
}

#[test]
fn a_sample_has_a_result_only_through_its_own_test() {
    let mut pooled = begin(&[0.01; 4], "strategy=dorfman");
    pooled.advance();
    assert_stops(
        &pooled,
        "Sample ID,Result\nS1,Not Detected\n",
        "has no test of its own",
    );
}

#[test]
fn several_named_plates_are_not_laid_over_one() {
    let text = "Plate,Well,Ct\nRunA,A1,24.5\nRunB,A1,Undetermined\n";
    assert_stops(&open(""), text, "holds several plates");
}
