use std::io::{Cursor, Read, Write};
use std::path::Path;

use rust_xlsxwriter::{Format, Workbook};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::Table;
use crate::import::Input;

const RUN: &[u8] = include_bytes!("../../../tests/fixtures/cases/run.rdml");
const FORMULA: &[u8] = include_bytes!("../../../tests/fixtures/cases/sheet-formula.xlsx");

fn read(name: &str, bytes: &[u8]) -> anyhow::Result<Table> {
    let mut input = Input::new(Path::new(name), bytes.into());
    Ok(super::read(&mut input, |_| false, |_| false)?.remove(0))
}

/// The workbook whose B2 is a formula, with that cell as a spreadsheet saves it after calculating.
fn calculated(cell: &str) -> Vec<u8> {
    let mut original = ZipArchive::new(Cursor::new(FORMULA)).unwrap();
    let mut copy = ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..original.len() {
        let mut part = original.by_index(index).unwrap();
        let mut text = String::new();
        part.read_to_string(&mut text).unwrap();
        let text = text
            .replace("fullCalcOnLoad=\"1\"", "")
            .replace("<c r=\"B2\"><f>1/5</f><v /></c>", cell);
        copy.start_file(part.name().unwrap(), SimpleFileOptions::default())
            .unwrap();
        copy.write_all(text.as_bytes()).unwrap();
    }
    copy.finish().unwrap().into_inner()
}

#[test]
fn a_run_file_is_known_by_its_name_or_its_content() {
    for (name, bytes) in [
        ("run.rdml", RUN),
        ("renamed.xlsx", RUN),
        (
            "run.xml",
            b"<?xml version=\"1.0\"?>\n<rdml version=\"1.1\"/>",
        ),
        ("run.EDS", b"PK\x03\x04"),
        ("run.pcrd", b"\x01\x00\x02"),
        ("run.mxp", b"\xd0\xcf\x11\xe0"),
    ] {
        let refusal = read(name, bytes).unwrap_err().to_string();
        assert!(
            refusal.contains("instrument's run file") && refusal.contains("export the results"),
            "{refusal}"
        );
    }
}

#[test]
fn a_formula_without_a_value_is_spoiled_and_not_empty() {
    let table = read("book", FORMULA).unwrap();
    assert_eq!(table.rows[1].spoiled, [1]);
    assert!(!table.rows[1].get(1).is_empty());
}

#[test]
fn a_calculated_formula_may_give_zero_or_nothing() {
    for (cell, shown) in [
        ("<c r=\"B2\"><f>1-1</f><v>0</v></c>", "0"),
        ("<c r=\"B2\" t=\"str\"><f>\"\"</f><v></v></c>", ""),
    ] {
        let table = read("book", &calculated(cell)).unwrap();
        assert_eq!(table.rows[1].get(1), shown);
        assert!(table.rows[1].spoiled.is_empty());
    }
}

#[test]
fn an_error_saved_as_text_is_spoiled_too() {
    assert_eq!(read("text", b"A1,#N/A,N/A\n").unwrap().rows[0].spoiled, [1]);
}

#[test]
fn a_ct_is_not_rounded_as_it_is_shown() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    for (column, format) in (0..).zip(["0", "0.0", "#,##0.000", "0.00\" cycles\""]) {
        sheet
            .write_with_format(0, column, 38.000_412, &Format::new().set_num_format(format))
            .unwrap();
    }
    let table = read("book", &book.save_to_buffer().unwrap()).unwrap();
    assert_eq!(table.rows[0].texts().collect::<Vec<_>>(), ["38.000412"; 4]);
}
