//! Sheets that say more, or something else, than a list of samples does.

use std::io::{Cursor, Write};

use crate::daily_use::quit;
use crate::lab::Lab;
use crate::names::call;
use crate::order_of_events::messages;
use crate::terminal::Terminal;

/// What starting the campaign said.
fn start(lab: &Lab, sheet: &str, flags: &str) -> String {
    lab.write("day.csv", sheet);
    messages(lab, &format!("start day.csv --default-prior 1% {flags}"))
}

/// The pools that have barcodes, such as `T1:A1+A2`.
fn pools_of(sheet: &str) -> String {
    let lab = Lab::new();
    start(&lab, sheet, "--pool-by sheet");
    let mut pools = Vec::new();
    for pool in lab.json("next day.db")["pools"].as_array().unwrap() {
        let ids: Vec<&str> = pool["samples"]
            .as_array()
            .unwrap()
            .iter()
            .map(|id| id.as_str().unwrap())
            .collect();
        pools.extend(
            pool["barcode"]
                .as_str()
                .map(|barcode| format!("{barcode}:{}", ids.join("+"))),
        );
    }
    pools.join(" ")
}

#[test]
fn a_pool_map_may_have_a_row_for_each_pool() {
    for sheet in [
        "Pool,Sample 1,Sample 2,Sample 3\nT1,X1,X2,X3\nT2,X4,X5,\n",
        "pool,sample id\nT1,X1;X2;X3\nT2,X4;X5\n",
        "pool,samples\nT1,\"X1, X2, X3\"\nT2,X4 X5\n",
        "id,pool\nX1,T1\nX2,T1\nX3,T1\nX4,T2\nX5,T2\nX6,N/A\nX7,N/A\nX8,-\nX9,-\n",
    ] {
        assert_eq!(pools_of(sheet), "T1:X1+X2+X3 T2:X4+X5", "{sheet}");
    }
}

#[test]
fn what_may_not_be_meant_as_it_stands_is_named() {
    for (sheet, named, spared) in [
        (
            "id,status\nX1,Received\nX2,Rejected\nX3,cancelled\n",
            "X2, X3",
            "X1",
        ),
        (
            "id\nX101\nX102\nQC-INTPOS-4\nEXTCTRL-NEG-77\n",
            "EXTCTRL-NEG-77",
            "X101",
        ),
        (
            "id,owner\nX1,Oak Farm\nX2,oak farm\nX3,Ash Farm\n",
            "\"oak farm\"",
            "Ash",
        ),
        ("id,owner\nX1,Oak Farm\nX2,\nX3,Ash Farm\n", "X2", "X3"),
    ] {
        let notes = start(&Lab::new(), sheet, "");
        assert!(notes.contains(named) && !notes.contains(spared), "{notes}");
    }
}

#[test]
fn a_kind_of_space_makes_no_second_client() {
    let lab = Lab::new();
    start(
        &lab,
        "id,owner\nX1,Oak Farm\nX2,Oak\u{a0}Farm\nX3,Ash Farm\n",
        "",
    );
    lab.ok("report day.db --by owner --format csv --output owners");
    assert_eq!(lab.path("owners").read_dir().unwrap().count(), 2);
}

#[test]
fn the_terminal_offers_to_leave_rejected_tubes_out() {
    let lab = Lab::new();
    lab.write(
        "day.csv",
        "id,prior,status\nX1,0.01,Received\nX2,0.01,Rejected\nX3,0.01,Received\n",
    );
    lab.write("poolwise-lab.toml", "[plan]\nmax_pool_size = 4\n");
    let mut terminal = Terminal::open(&lab, "day.csv --operator ann");
    terminal.shows("Type start").send("start\r");
    terminal
        .shows("Leave out the rejected tubes?")
        .shows("X2")
        .send("yes\r")
        .shows("withdrew X2");
    quit(terminal);
    lab.finish("day.db", |_| false);
    assert_eq!(
        ["X1", "X2"].map(|id| call(&lab, id)),
        ["negative", "withdrawn"]
    );
}

fn workbook(parts: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        archive
            .start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn with_a_stray_cell() -> Vec<u8> {
    let cell =
        r#"<table:table-cell office:value-type="string"><text:p>id</text:p></table:table-cell>"#;
    let content = format!(
        r#"<table:table table:name="A"><table:table-row>{cell}</table:table-row>
        <table:table-row table:number-rows-repeated="900000"><table:table-cell/></table:table-row>
        <table:table-row><table:table-cell table:number-columns-repeated="80"/>{cell}</table:table-row></table:table>"#
    );
    workbook(&[
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest/>"),
        ("content.xml", &content),
    ])
}

fn with_one_long_text_in_every_row() -> Vec<u8> {
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |kind, to| {
        format!(
            r#"<Relationships><Relationship Id="r" Type="{kinds}/{kind}" Target="{to}"/></Relationships>"#
        )
    };
    let rows = r#"<row><c t="s"><v>0</v></c></row>"#.repeat(9_000);
    workbook(&[
        ("_rels/.rels", &link("officeDocument", "xl/workbook.xml")),
        (
            "xl/_rels/workbook.xml.rels",
            &link("worksheet", "worksheets/a.xml"),
        ),
        (
            "xl/workbook.xml",
            &format!(
                r#"<workbook xmlns:r="{kinds}"><sheets><sheet name="A" sheetId="1" r:id="r"/></sheets></workbook>"#
            ),
        ),
        (
            "xl/sharedStrings.xml",
            &format!("<sst><si><t>{}</t></si></sst>", "y".repeat(32_000)),
        ),
        (
            "xl/worksheets/a.xml",
            &format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ),
    ])
}

#[test]
fn a_small_file_that_would_fill_the_memory_is_refused_in_words() {
    let lab = Lab::new();
    for (name, bytes, cause) in [
        ("stray.ods", with_a_stray_cell(), "stray cell"),
        (
            "long.xlsx",
            with_one_long_text_in_every_row(),
            "more text than",
        ),
        (
            "wide.csv",
            format!("id{}\nX1\n", ",a".repeat(30_000)).into(),
            "more columns than",
        ),
        (
            "many.toml",
            "[[samples]]\nid = 1\n".repeat(1_000_001).into(),
            "1000000",
        ),
    ] {
        lab.write(name, bytes);
        let (code, refusal) = lab.refused(&format!("start {name} --default-prior 1%"));
        assert!(
            code == 1 && refusal.replace(',', "").contains(cause),
            "{refusal}"
        );
    }
}
