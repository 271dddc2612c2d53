mod controls;
mod racks;
mod workbooks;

use std::path::Path;

use rust_xlsxwriter::{Format, Workbook, Worksheet};

use super::Priors;
use crate::import::Input;
use crate::model::Sample;

fn read_with(
    bytes: impl AsRef<[u8]>,
    default: Option<f64>,
) -> Result<(Vec<Sample>, Vec<String>), String> {
    let mut input = Input::new(Path::new("sheet"), bytes.as_ref().into());
    let mut priors = Priors::default();
    priors.default = default.map(crate::campaign::testing::chance).into();
    let samples = super::read(&mut input, &mut priors, None);
    samples
        .map(|samples| (samples, input.finish(()).notices))
        .map_err(|error| format!("{error:#}"))
}

/// Each sample as "id prior source".
fn read(bytes: impl AsRef<[u8]>) -> Vec<String> {
    let line = |sample: &Sample| {
        format!(
            "{} {} {}",
            sample.id.as_str(),
            sample.prior.get(),
            sample.source()
        )
        .trim_end()
        .to_owned()
    };
    read_with(bytes, Some(0.01))
        .unwrap()
        .0
        .iter()
        .map(line)
        .collect()
}

fn notices(bytes: impl AsRef<[u8]>) -> String {
    read_with(bytes, Some(0.01)).unwrap().1.join("\n")
}

#[track_caller]
fn assert_noted(bytes: impl AsRef<[u8]>, naming: &[&str]) {
    let notices = notices(bytes);
    assert!(
        naming.iter().all(|part| notices.contains(part)),
        "{notices}"
    );
}

fn fixture(name: &str) -> Vec<u8> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    std::fs::read(folder.join(name)).unwrap()
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, naming: &[&str]) {
    let refusal = read_with(bytes, Some(0.01)).unwrap_err();
    assert!(
        naming.iter().all(|part| refusal.contains(part)),
        "{refusal}"
    );
}

fn workbook(fill: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut book = Workbook::new();
    book.add_worksheet()
        .write(0, 0, "How to fill in this form")
        .unwrap();
    fill(
        book.add_worksheet()
            .write_row(0, 0, ["Sample ID", "prior (%)"])
            .unwrap(),
    );
    book.save_to_buffer().unwrap()
}

#[test]
fn however_it_was_saved_a_sheet_reads_the_same() {
    let clean = "id,prior\nMüller 1,0.02\n0363147001,0.125\n";
    let utf16 = |bom: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{bom}{clean}")
            .encode_utf16()
            .flat_map(bytes)
            .collect::<Vec<u8>>()
    };
    let texts = [
        format!("\u{feff}{clean}"),
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace(',', "\t"),
        clean.replace(',', ";").replace('.', ","),
        format!("sep=|\n{}", clean.replace(',', "|")),
        format!("Tuesday, batch 3\nRun by: night shift, ward 2\n\n{clean}\n,\n"),
        " Sample ID , RISK \n\n Müller 1\u{a0}, 2 % \n=\"0363147001\",\"12,5%\"".into(),
        "Barcode;Probability (%)\nMüller 1;2\n0363147001;12,5\n".into(),
        "Müller 1;0,02\n0363147001;0,125\n".into(),
        "id,prior,\nMüller 1,0.02,\nid,prior,\n0363147001,0.125,\n".into(),
    ];
    let encoded = [
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(clean).0.into(),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        assert_eq!(
            read(&bytes),
            ["Müller 1 0.02", "0363147001 0.125"],
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn a_guessed_code_page_is_said_aloud() {
    let (samples, notices) = read_with(
        encoding_rs::WINDOWS_1251.encode("id\nПроба 1\nПроба 2\n").0,
        Some(0.01),
    )
    .unwrap();
    assert!(
        samples[0].id.as_str() == "Проба 1" && notices[0].contains("windows-1251"),
        "{notices:?}"
    );
    assert_refused(
        b"id\nM\xfcller\nM\xc3\xbcller 2\n",
        &["mixes UTF-8", "line 2"],
    );
    assert_refused(b"id\nG\xc3\xb4f\xc3\xae \xb5\n", &["mixes UTF-8", "line 2"]);
}

#[test]
fn ids_that_look_like_numbers_stay_text() {
    assert_eq!(
        read("id\n0363147001\n1234e5\n1E5\n007\n7\n1.50\n"),
        ["0363147001", "1234e5", "1E5", "007", "7", "1.50"].map(|id| format!("{id} 0.01"))
    );
}

#[test]
fn an_id_that_a_spreadsheet_has_spoiled_is_refused() {
    for id in ["2.04E+11", "\"2,04E+11\"", "2E+11", "1.2345678901e10"] {
        assert_refused(format!("id\nS1\n{id}\n"), &["row 3", "digits are lost"]);
    }
    assert_refused(
        workbook(|sheet| _ = sheet.write(1, 0, 1234567890123456789.0)),
        &["row 2", "digits are lost"],
    );
    let date = Format::new().set_num_format("d-mmm");
    assert_refused(
        workbook(|sheet| _ = sheet.write_with_format(1, 0, 46_083, &date)),
        &["row 2", "2026-03-02"],
    );
}

#[test]
fn workbook_cells_read_as_they_are_shown() {
    let book = workbook(|sheet| {
        sheet
            .write(1, 0, 12_345_678_901.0)
            .unwrap()
            .write(1, 1, 2)
            .unwrap();
        sheet
            .write_with_format(
                2,
                0,
                363_147_001,
                &Format::new().set_num_format("0000000000"),
            )
            .unwrap();
        sheet
            .write_with_format(2, 1, 0.007, &Format::new().set_num_format("0.0%"))
            .unwrap();
    });
    assert_eq!(read(book), ["12345678901 0.02", "0363147001 0.007"]);
}

#[test]
fn rack_scans_read_with_or_without_a_header() {
    assert_eq!(
        read("A1,AB10000001\nb01,EMPTY\nC1,No Tube\nD1,AB10000002\n"),
        ["AB10000001 0.01 A1", "AB10000002 0.01 D1"]
    );
    for scan in [
        "R7, A01, AB1\n",
        "LocationCell\tTubeCode\tRackID\na1\tAB1\tR7\n",
        "Rack,Row,Col,Barcode\nR7,A,1,AB1\n",
        "Rack,Row,Col,Barcode\nR7,1,01,AB1\n",
    ] {
        assert_eq!(read(scan), ["AB1 0.01 R7 A1"], "{scan}");
    }
    for word in ["NO READ", "NOREAD", "noscan", "DECODE FAILURE"] {
        assert_refused(
            format!("A1,AB1\nB1,{word}\nC1,{word}\nD1,AB2\n"),
            &["2 problems", "at B1", "at C1"],
        );
        assert_refused(format!("id\nS1\nS2\n{word}\n"), &["may hide a tube"]);
    }
}

#[test]
fn all_bad_rows_are_reported_at_once_by_their_numbers() {
    let sheet = "id,prior,well\n\nS1,2,A1\nS2,0.1,B1\n\nS2,0.1,C1\n,0.1,D1\nS3,0.1,b01\nS4,0,02,E1\nTotal,0.4,\n";
    let each = [
        "6 problems",
        "row 3: prior 2 is above 1: write \"2%\" or 0.02",
        "row 6: duplicate id \"S2\", already on row 4",
        "row 7: the id is empty",
    ];
    assert_refused(
        sheet,
        &[
            &each[..],
            &[
                "row 8: position B1 is already taken on row 4",
                "row 9: \"E1\" is beyond",
                "row 10: \"Total\"",
            ],
        ]
        .concat(),
    );
}

#[test]
fn what_is_ambiguous_or_missing_is_named() {
    assert_refused("barcode,tube id\n1,2\n", &["\"barcode\" and \"tube id\""]);
    assert_refused("Probe\nS1\n", &["\"Probe\"", "no column is headed id"]);
    assert_refused("id,note\nS1,\"open\nS2,x\n", &["row 2", "quotation mark"]);
    assert_refused("id,prior\n", &["no samples"]);
    assert_refused("", &["empty"]);
    assert_refused("id\nS1\n-----\n", &["row 3", "not a sample"]);
    assert_refused(format!("id\n{}\n", "x".repeat(129)), &["limit of 128"]);
    assert!(
        read_with("id\nS1\n", None)
            .unwrap_err()
            .contains("no prior column")
    );
    assert!(
        read_with("id,prior\nS1,\n", None)
            .unwrap_err()
            .contains("row 2: the sample has no prior")
    );
}

#[test]
fn extra_columns_become_tags() {
    let samples = read_with("id,Owner,test alone\nS1,Hill Farm,yes\n", Some(0.01))
        .unwrap()
        .0;
    assert_eq!(
        (samples[0].tag("owner"), samples[0].test_alone),
        (Some("Hill Farm"), true)
    );
}

#[test]
fn a_file_or_workbook_beyond_the_limits_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(257 << 20).unwrap();
    assert!(
        Input::open(file.path())
            .err()
            .unwrap()
            .to_string()
            .contains("limit of 256 MB")
    );

    let mut bomb = workbook(|_| ());
    let directory = bomb
        .windows(4)
        .position(|bytes| bytes == b"PK\x01\x02")
        .unwrap();
    bomb[directory + 24..][..4].copy_from_slice(&2_000_000_000_u32.to_le_bytes());
    assert_refused(bomb, &["limit of 1024 MB"]);
    assert_refused("x\n".repeat(1_002_000), &["limit of 1000000"]);
}

#[test]
fn footers_placeholders_and_dates_do_not_become_samples() {
    for stray in [
        "Total: 2",
        "Printed 2026-01-01 by ward 2",
        "No Code",
        "#N/A",
        "#REF!",
        "01-Mar",
        "3/1/2026",
    ] {
        assert_refused(
            format!("id,prior\nS1,0.1\nMAR-01,0.1\n{stray}\n"),
            &["row 4", stray],
        );
    }
    assert_eq!(read("id\nCow 1\nB2\nCow 3\n").len(), 3);
    assert_refused("id,prior,note\nS1,0,02\nS2,0,5\n", &["decimal comma"]);
}

#[test]
fn a_free_position_is_no_sample_but_a_forgotten_id_is_an_error() {
    assert_eq!(
        read("Date,Position,Tube ID,Status\n2026-01-01,A01,AB1,OK\n2026-01-01,B01,,Empty\n"),
        ["AB1 0.01 A1"]
    );
    assert_refused(
        "Position,Tube ID,Owner\nA01,AB1,Hill\nB01,,Dale\n",
        &["row 3", "empty"],
    );
}

#[test]
fn a_column_that_was_passed_over_is_mentioned() {
    let notices = read_with("ID,Barcode,Pre-test probability\n1,AB1,0.2\n", Some(0.01))
        .unwrap()
        .1
        .join(" ");
    assert!(
        notices.contains("not from \"Barcode\"") && notices.contains("not read as the priors"),
        "{notices}"
    );
}

#[test]
fn a_number_format_that_spells_an_id_is_followed() {
    for (number, format, shown) in [
        (363_147_001, "0000000000;@", "0363147001"),
        (12_345, "\"S-\"000000", "S-012345"),
        (1_234_567, "000-000", "1234-567"),
    ] {
        let book = workbook(|sheet| {
            _ = sheet.write_with_format(1, 0, number, &Format::new().set_num_format(format))
        });
        assert_eq!(read(book), [format!("{shown} 0.01")]);
    }
}

#[test]
fn a_footer_is_no_sample_where_ids_hold_spaces_either() {
    for footer in [
        "Printed 2026-01-01",
        "Page 1 of 2",
        "2 samples",
        "End of list",
        "Please keep these tubes in the cold",
    ] {
        assert_refused(
            format!("id\nCow 1\nCow 2\n{footer}\n"),
            &["row 4", "not a sample"],
        );
        assert_refused(
            format!("id,prior\nCow 1,0.1\nCow 2,0.1\n{footer}\n"),
            &["row 4", "not a sample"],
        );
    }
    assert_refused("id\nS1\nPage 1 of 2\nid\nS2\n", &["row 3", "not a sample"]);
    assert_eq!(
        read("id\nJo Page\nPage Turner\nMaria de la Cruz\n").len(),
        3
    );
}

#[test]
fn a_repeated_header_is_called_one() {
    let sheet = "id,prior\nS1,0.1\nID,Prior,\nS2,0.2\n";
    assert_eq!(read(sheet), ["S1 0.1", "S2 0.2"]);
    assert_eq!(notices(sheet), "sheet: the header is repeated in 1 row: 3");
    assert_refused(
        "id,owner\nS1,Hill\nid,ward\nS2,4\n",
        &["row 3", "second header"],
    );
}

#[test]
fn an_error_value_is_refused_in_any_column() {
    let header = "id,prior,group,rack,position,test_alone,owner";
    for error in [
        "#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NV", "#¡REF!", "Err:502", "#####",
    ] {
        for (column, letter) in ('A'..='G').enumerate() {
            let mut cells = ["S1", "0.1", "staff", "R1", "A1", "no", "Hill"];
            cells[column] = error;
            assert_refused(
                format!("{header}\n{}\n", cells.join(",")),
                &[&format!("cell {letter}2"), error],
            );
        }
    }
    assert_refused("id,#REF!\nS1,0.3\n", &["cell B1"]);
    assert_eq!(read("#,id,note\n1,#12,#1 again!\n"), ["#12 0.01"]);
}
