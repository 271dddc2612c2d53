use super::{assert_noted, assert_refused, fixture, notices, read};

#[test]
fn listed_controls_are_left_out_with_a_note() {
    let sheet = fixture("cases/sheet-with-controls.csv");
    assert_eq!(read(&sheet), ["S1 0.01 A1", "S2 0.01 B1"]);
    assert_noted(
        &sheet,
        &[
            "2 controls left out",
            "\"NTC\" (row 4)",
            "\"Positive Control\" (row 5)",
        ],
    );
    assert_eq!(
        read("id,prior\nNTC,#N/A\nNTC,\nS1,0.1\nPC,1\nNC 1,0\nblank,\nwater,\nNeg Ctrl,\n"),
        ["S1 0.1"]
    );
    assert_refused("id\nNTC\n", &["only controls"]);
}

#[test]
fn a_column_may_say_which_tubes_are_controls() {
    for sheet in [
        "id,Sample Type\nS1,water\nK77,Control\n",
        "id,role\nS1,\nK77,positive control\n",
        "id,Task\nS1,UNKNOWN\nK77,NTC\n",
        "id,control\nS1,no\nK77,yes\n",
    ] {
        assert_eq!(read(sheet), ["S1 0.01"], "{sheet}");
        assert_noted(sheet, &["\"K77\" (row 3)"]);
    }
}

#[test]
fn specimens_that_resemble_controls_stay() {
    for sheet in [
        "id\nNC-1042\nPC0012345\n",
        "id,group,prior\nS1,control,0.1\nS2,exposed,0.2\n",
        "id,type\nS1,control\nS2,case\n",
    ] {
        assert_eq!(
            (read(sheet).len(), notices(sheet)),
            (2, String::new()),
            "{sheet}"
        );
    }
    assert_eq!(read("id,type\nPC1,specimen\nNTC,specimen\n"), ["PC1 0.01"]);
}

#[test]
fn a_long_series_is_specimens_unless_its_name_leaves_no_doubt() {
    let sheet = "id\nNC1\nNC2\nNC3\nNC4\nNC5\nNC\nNTC1\nNTC2\nNTC3\nNTC4\nNTC5\n";
    assert_eq!(
        read(sheet),
        ["NC1 0.01", "NC2 0.01", "NC3 0.01", "NC4 0.01", "NC5 0.01"]
    );
    assert_noted(
        sheet,
        &[
            "6 controls left out",
            "read as specimens, though named like controls: \"NC1\"",
        ],
    );
}
