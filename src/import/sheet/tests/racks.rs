use super::{assert_noted, assert_refused, fixture, read};

#[test]
fn a_grid_is_read_down_its_columns() {
    let expected = ["S1 0.01 A1", "S2 0.01 B1", "S3 0.01 A2", "S4 0.01 B2"];
    assert_eq!(read(fixture("cases/sheet-grid.csv")), expected);
    for grid in [
        "Plate layout\n\n;01;02\na;S1;S3\nb;S2;S4\n",
        "Sample ID,1,2,3\nA,S1,S3,EMPTY\nB,S2,S4,\nC,NTC,,\n",
        "\tRow/Col\t1\t2\n\tA\tS1\tS3\tA\n\tB\tS2\tS4\tB\n",
    ] {
        assert_eq!(read(grid), expected, "{grid}");
    }
    assert_eq!(
        read(",1,2\nA,1,2\nB,3,4\n"),
        ["1 0.01 A1", "3 0.01 B1", "2 0.01 A2", "4 0.01 B2"]
    );
    assert_eq!(read(",7,8\nC,S1,S2\n"), ["S1 0.01 C7", "S2 0.01 C8"]);
    assert_noted(",1,2\nA,S1,EMPTY\n", &["no tube in 1 position: A2"]);
}

#[test]
fn racks_one_under_another_keep_their_names() {
    for grid in [
        "R1,1,2\nA,S1,\nB,,S2\nR2,1,2\nA,S3,\n",
        "Tuesday\nRack: R1\n,1,2\nA,S1,\nB,,S2\n\nRack: R2\n,1,2\nA,S3,\n",
        "Rack ID,R1\n,1,2\nA,S1,\nB,,S2\nRack ID,R2\n,1,2\nA,S3,\n",
        "R1\n,1,2\nA,S1,\nB,,S2\nR2\n,1,2\nA,S3,\n",
    ] {
        assert_eq!(
            read(grid),
            ["S1 0.01 R1 A1", "S2 0.01 R1 B2", "S3 0.01 R2 A1"],
            "{grid}"
        );
    }
    assert_eq!(
        read(",1,2\nA,S1,\n\n,1,2\nA,S2,\n"),
        ["S1 0.01 Rack 1 A1", "S2 0.01 Rack 2 A1"]
    );
}

#[test]
fn nothing_in_or_around_a_grid_is_dropped() {
    assert_refused(",1,2\nA,S1,S2,S3\n", &["row 2", "\"S3\" is outside"]);
    assert_refused(",1,2\nA,S1,S2\n,S3,S4\n", &["row 3", "\"S3\" is outside"]);
    assert_refused(
        ",1,2\nA,S1,S2\n,S3,S4\n,1,2\nA,S5,S6\n",
        &["row 3", "\"S3\" is outside"],
    );
    assert_refused(",1,2\nA,S1,NO READ\n", &["may hide a tube at A2"]);
    assert_refused(",1,2\nA,S1,#REF!\n", &["cell C2"]);
    assert_refused(",1,2\nA,S1,S1\n", &["duplicate id"]);
    assert_refused(",1,2\nA,S1,S2\nA,S3,S4\n", &["A1 is already taken"]);
    assert_refused(",1,2\nA,S1,S2\n\n,1,2\nA,0.1,2%\n", &["looks like a prior"]);
}

#[test]
fn a_list_with_row_letters_is_no_grid() {
    for list in [
        "id,barn,pen,age\nS1,A,1,2\nS2,A,1,3\n",
        "barn,pen,age,id\nA,1,2,S1\nA,1,3,S2\n",
    ] {
        assert_eq!(read(list), ["S1 0.01", "S2 0.01"]);
    }
    assert_eq!(
        read("row,col,id\nH,1,2\nA,1,3\n"),
        ["2 0.01 H1", "3 0.01 A1"]
    );
}

#[test]
fn a_scan_without_a_header_may_have_its_columns_in_any_order() {
    let scan = fixture("cases/sheet-well-id-rack.csv");
    assert_eq!(
        read(&scan),
        ["T000001 0.01 RACK01 A1", "T000002 0.01 RACK01 B1"]
    );
    assert_noted(&scan, &["tube \"T000001\" in rack \"RACK01\""]);
    for rack in ["SA0042", "5001", "P1"] {
        for order in ["r,w,i", "r,i,w", "w,r,i", "w,i,r", "i,r,w", "i,w,r"] {
            let mut scan = String::new();
            for (well, id) in [
                ("A01", "7001"),
                ("B01", "EMPTY"),
                ("C01", "EMPTY"),
                ("D01", "7002"),
            ] {
                scan += &order.replace('r', rack).replace('w', well).replace('i', id);
                scan.push('\n');
            }
            assert_eq!(
                read(&scan),
                [
                    format!("7001 0.01 {rack} A1"),
                    format!("7002 0.01 {rack} D1")
                ],
                "{scan}"
            );
        }
    }
    assert_eq!(read("T1,A1\nT2,B1\n"), ["T1 0.01 A1", "T2 0.01 B1"]);
}

#[test]
fn a_scan_whose_columns_are_in_doubt_needs_a_header() {
    for scan in [
        "A1,X100,Y200\n",
        "A1,T1,OK\nB1,T2,OK\n",
        "A1,T1,2026-01-01\nB1,T2,2026-01-01\n",
        "A1,T1,1\nB1,T2,1\n",
    ] {
        assert_refused(scan, &["Add a header"]);
    }
}
