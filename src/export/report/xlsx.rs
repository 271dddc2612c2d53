//! The workbook. Text goes into text cells, which a spreadsheet neither evaluates nor reformats.

use anyhow::Result;
use rust_xlsxwriter::{Format, Workbook};

use super::groups::Group;
use super::{Report, Section};
use crate::export::Out;
use crate::export::cells::{Cell, Table};
use crate::model::Word;
use crate::model::text::some_of;

/// A cell holds 32,767 characters.
const LONGEST_TEXT: usize = 32_000;
/// Keeps a list of ids in the summary readable: the samples' sheet has each call.
const MOST_NAMED: usize = 200;

const SUMMARY_WIDTHS: [u8; 7] = [28, 12, 12, 12, 12, 12, 18];

impl Report {
    pub(super) fn write_xlsx(&self, out: Out) -> Result<()> {
        let mut book = Workbook::new();
        add_sheet(&mut book, "summary", self.summary_table())?;
        add_sheet(&mut book, "samples", self.samples_table())?;
        add_sheet(&mut book, "pools", self.pools_table())?;
        add_sheet(&mut book, "log", self.log_table())?;
        // Through memory: on a closed pipe the zip writer would complain on stderr.
        Ok(out.write_all(&book.save_to_buffer()?)?)
    }

    fn summary_table(&self) -> Table<'_> {
        let mut rows = Vec::new();
        for banner in self.banners() {
            rows.push(labelled("Note", banner));
        }
        rows.push(labelled("Calls", self.tally()));
        for &section in Section::ALL {
            rows.extend(self.summary_rows(section));
        }
        rows.push(labelled("Notice", self.notice_of(self.scope.end - 1)));
        rows.push(labelled("Made", self.made.local_time()));
        rows.push(labelled("Log hash", self.log_hash.clone()));
        Table {
            headings: vec![self.title()],
            widths: SUMMARY_WIDTHS.into(),
            rows: Box::new(rows.into_iter()),
        }
    }

    fn summary_rows(&self, section: Section) -> Vec<Vec<Cell<'_>>> {
        let mut rows = Vec::new();
        match section {
            Section::Positives => {
                let positives = self.carriers().map(|row| match self.found_in(&row) {
                    found if found.is_empty() => row.sample.id.to_string(),
                    found => format!("{} ({found})", row.sample.id),
                });
                rows.push(labelled(section.word(), some_of(positives, MOST_NAMED)));
            }
            Section::Tests => {
                for figure in self.figures() {
                    rows.push(labelled(figure.label, figure.value));
                }
            }
            Section::Groups => {
                rows.push(Group::HEADINGS.map(Cell::from).into());
                for group in self.groups() {
                    rows.push(group.cells().map(Cell::from).into());
                }
            }
            _ => {
                for line in self.lines_of(section, MOST_NAMED) {
                    rows.push(labelled(section.word(), line));
                }
            }
        }
        rows
    }
}

fn labelled(label: &str, text: String) -> Vec<Cell<'_>> {
    vec![label.into(), text.into()]
}

pub(super) fn add_sheet(book: &mut Workbook, name: &str, table: Table) -> Result<()> {
    let sheet = book.add_worksheet_with_constant_memory()?;
    sheet.set_name(name)?;
    sheet.set_freeze_panes(1, 0)?;
    for (&width, column) in table.widths.iter().zip(0..) {
        sheet.set_column_width(column, width)?;
    }
    sheet.write_row_with_format(0, 0, &table.headings, &Format::new().set_bold())?;
    for (cells, row) in table.rows.zip(1..) {
        for (cell, column) in cells.into_iter().zip(0..) {
            match cell {
                Cell::Text(text) => sheet.write_string(row, column, cut_to_fit(&text))?,
                Cell::Number(number) => sheet.write_number(row, column, number)?,
            };
        }
    }
    Ok(())
}

fn cut_to_fit(text: &str) -> &str {
    &text[..text.floor_char_boundary(LONGEST_TEXT)]
}
