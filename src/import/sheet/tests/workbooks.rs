use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet, XlsxError};

use super::{assert_noted, assert_refused, fixture, read, read_with};

type Filled = Result<(), XlsxError>;

/// `rows` has commas between its cells, and `finish` adds the rest.
fn sheet(rows: &str, finish: impl FnOnce(&mut Worksheet) -> Filled) -> Worksheet {
    let mut sheet = Worksheet::new();
    for (row, line) in (0..).zip(rows.lines()) {
        sheet.write_row(row, 0, line.split(',')).unwrap();
    }
    finish(&mut sheet).unwrap();
    sheet
}

fn saved(sheets: impl IntoIterator<Item = Worksheet>) -> Vec<u8> {
    let mut book = Workbook::new();
    for sheet in sheets {
        book.push_worksheet(sheet);
    }
    book.save_to_buffer().unwrap()
}

fn book(rows: &str, finish: impl FnOnce(&mut Worksheet) -> Filled) -> Vec<u8> {
    saved([sheet(rows, finish)])
}

fn merge(sheet: &mut Worksheet, rows: [u32; 2], columns: [u16; 2], text: &str) -> Filled {
    let ([top, bottom], [left, right]) = (rows, columns);
    sheet.merge_range(top, left, bottom, right, text, &Format::new())?;
    Ok(())
}

fn formatted(rows: &str, column: u16, number: f64, format: &str) -> Vec<u8> {
    book(rows, |sheet| {
        sheet.write_with_format(1, column, number, &Format::new().set_num_format(format))?;
        Ok(())
    })
}

#[test]
fn every_cell_of_a_merged_range_has_its_value() {
    for name in [
        "cases/sheet-merged.xlsx",
        "workbooks/merged.xls",
        "workbooks/merged.ods",
    ] {
        assert_eq!(
            read(fixture(name)),
            ["S1 0.3", "S2 0.3", "S3 0.3", "S4 0.01"],
            "{name}"
        );
        let (samples, _) = read_with(fixture(name), None).unwrap();
        let alone: Vec<bool> = samples.iter().map(|sample| sample.test_alone).collect();
        assert_eq!(alone, [true, true, true, false], "{name}");
    }
    let across = book("id,owner,farm\nS1", |sheet| {
        merge(sheet, [1, 1], [1, 2], "Hill")
    });
    let (samples, _) = read_with(across, Some(0.01)).unwrap();
    assert_eq!(samples[0].tag("farm"), Some("Hill"));
}

#[test]
fn cells_merged_for_their_looks_change_nothing() {
    let title = book("\n\nid,prior,owner\nS1,0.1", |sheet| {
        merge(sheet, [0, 1], [0, 2], "Sample")
    });
    let wide = book(",,prior\n,,0.1", |sheet| {
        merge(sheet, [0, 0], [0, 1], "id")?;
        merge(sheet, [1, 1], [0, 1], "S1")
    });
    let tall = book("id,prior", |sheet| {
        merge(sheet, [1, 2], [0, 0], "S1")?;
        merge(sheet, [1, 2], [1, 1], "0.1")
    });
    let two_tiers = book("\n,prior,owner\nS1,0.1", |sheet| {
        merge(sheet, [0, 1], [0, 0], "id")?;
        merge(sheet, [0, 0], [1, 2], "Risk")
    });
    for book in [title, wide, tall, two_tiers] {
        assert_eq!(read(book), ["S1 0.1"]);
    }
}

#[test]
fn a_merged_id_is_refused() {
    let down = book("id,prior\n,0.1\n,0.2", |sheet| {
        merge(sheet, [1, 2], [0, 0], "S1")
    });
    assert_refused(down, &["row 3", "merged cells A2:A3"]);
    let banner = book("id,prior\nS1,0.1\n\nS2,0.1", |sheet| {
        merge(sheet, [2, 2], [0, 1], "Ward 3")
    });
    assert_refused(banner, &["row 3", "merged cells A3:B3"]);
    let in_a_grid = book(",1,2\nA", |sheet| merge(sheet, [1, 1], [1, 2], "S1"));
    assert_refused(in_a_grid, &["merged cells B2:C2"]);
}

#[test]
fn a_hidden_sheet_is_not_read() {
    let book = fixture("cases/sheet-hidden.xlsx");
    assert_eq!(read(&book), ["S1 0.01", "S2 0.01"]);
    for book in [
        book,
        fixture("workbooks/merged.xls"),
        fixture("workbooks/merged.ods"),
    ] {
        assert_noted(
            book,
            &["only the sheet \"Today\" was read, not the hidden sheet \"Samples\""],
        );
    }
}

#[test]
fn a_table_that_only_a_hidden_sheet_has_is_pointed_out() {
    for cover in ["", "How to fill in this form", "Batch 12\nAsk the office"] {
        let hidden = sheet("id,prior\nS1,0.1", |sheet| {
            sheet.set_name("Old")?.set_very_hidden(true);
            Ok(())
        });
        assert_refused(
            saved([sheet(cover, |_| Ok(())), hidden]),
            &["hidden sheet \"Old\"", "unhide it"],
        );
    }
}

#[test]
fn hidden_rows_and_columns_are_read_with_a_note() {
    let book = book("id,prior\nS1,0.1\nS2,0.2", |sheet| {
        sheet
            .set_name("R&D")?
            .set_row_hidden(2)?
            .set_row_hidden(9)?;
        sheet.set_column_hidden(1)?.set_column_hidden(5)?;
        Ok(())
    });
    assert_eq!(read(&book), ["S1 0.1", "S2 0.2"]);
    assert_eq!(
        super::notices(book),
        "sheet: hidden or filtered rows of \"R&D\" are read too: 3\nsheet: hidden columns of \"R&D\" are read too: B"
    );
    assert_noted(
        fixture("workbooks/merged.ods"),
        &["rows of \"Today\" are read too: 7", "read too: C"],
    );
}

#[test]
fn a_prior_means_what_it_shows_and_is_never_rounded() {
    assert_eq!(
        read(fixture("cases/sheet-literal-percent.xlsx")),
        ["S1 0.005", "S2 0.005"]
    );
    for (number, format, prior) in [
        (0.5, "0\\%", "0.005"),
        (2.0, "0\" %\"", "0.02"),
        (0.5, "General\"%\"", "0.005"),
        (0.5, "0.0\\ \\%;[Red]\\-0.0\\ \\%", "0.005"),
        (0.00123, "0%", "0.00123"),
        (0.00123, "0.0%_);(0.0%)", "0.00123"),
        (0.004, "0.00", "0.004"),
        (0.004, "0", "0.004"),
        (0.004, "0.0E+00", "0.004"),
        (0.26, "# ?/?", "0.26"),
        (0.0, "#,##0;-#,##0;\"-\"", "0"),
    ] {
        let book = formatted("id,prior\nS1", 1, number, format);
        assert_eq!(read(book), [format!("S1 {prior}")], "{format}");
    }
    assert_eq!(
        read(formatted("id,prior (%)\nS1", 1, 0.02, "0.0%_)")),
        ["S1 0.02"]
    );
    assert_refused(formatted("id,prior\nS1", 1, 0.5, "0.0\"‰\""), &["0.5‰"]);
}

#[test]
fn an_id_keeps_its_zeros_and_gains_no_separators() {
    for (number, format, id) in [
        (42.0, "000000", "000042"),
        (42.0, "[Blue]000000_)", "000042"),
        (42.0, "\"LAB\"General", "LAB42"),
        (42.0, "\\S#", "S42"),
        (260_042.0, "00\"/\"0000", "26/0042"),
        (1_234_567.0, "#,##0", "1234567"),
        (1_234_567.0, "#,##0.00", "1234567"),
        (1_234_567.0, "#,##0,", "1234567"),
        (123_456_789_012_345.0, "General", "123456789012345"),
        (123_456_789_012.0, "0.00E+00", "123456789012"),
        (123_456_789_012.0, "@", "123456789012"),
        (12.1, "0.00", "12.10"),
    ] {
        assert_eq!(
            read(formatted("id", 0, number, format)),
            [format!("{id} 0.01")],
            "{format}"
        );
    }
    let text = book("id", |sheet| {
        sheet.write_with_format(1, 0, "7a", &Format::new().set_num_format("\"LAB-\"@"))?;
        Ok(())
    });
    assert_eq!(read(text), ["LAB-7a 0.01"]);
}

fn with_formula(formula: Formula) -> Vec<u8> {
    book("id,prior\nS1", |sheet| {
        sheet.write_formula(1, 1, formula)?;
        Ok(())
    })
}

#[test]
fn a_formula_counts_only_with_its_value() {
    let stored_as_zero = with_formula(Formula::new("=1/5"));
    for book in [
        fixture("cases/sheet-formula.xlsx"),
        fixture("workbooks/formula.ods"),
        stored_as_zero,
    ] {
        assert_refused(book, &["sheet, row 2: the formula in cell B2 has no value"]);
    }
    assert_eq!(
        read(with_formula(Formula::new("=1/5").set_result("0.2"))),
        ["S1 0.2"]
    );
    assert_refused(
        with_formula(Formula::new("=NA()").set_result("#N/A")),
        &["cell B2", "#N/A"],
    );
}
