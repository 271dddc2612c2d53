//! The workbook. Text is written as text cells, which a spreadsheet neither evaluates nor reformats.

use anyhow::Result;
use rust_xlsxwriter::{Format, Workbook};

use super::Report;
use super::groups::Group;
use crate::export::Out;
use crate::export::cells::{Cell, Table};
use crate::model::Call;
use crate::model::text::some_of;

/// A cell holds 32,767 characters.
const LONGEST_TEXT: usize = 32_000;

impl Report {
    pub(super) fn write_xlsx(&self, out: Out) -> Result<()> {
        let mut book = Workbook::new();
        let bold = Format::new().set_bold();
        let sheets: [(&str, Table, &[f64]); 4] = [
            (
                "summary",
                self.summary_table(),
                &[24.0, 12.0, 12.0, 12.0, 12.0, 12.0],
            ),
            (
                "samples",
                self.samples_table(),
                &[
                    22.0, 13.0, 14.0, 12.0, 10.0, 14.0, 10.0, 9.0, 24.0, 24.0, 14.0,
                ],
            ),
            (
                "pools",
                self.pools_table(),
                &[9.0, 7.0, 7.0, 7.0, 13.0, 12.0, 11.0, 6.0, 80.0, 24.0],
            ),
            ("log", self.log_table(), &[7.0, 27.0, 14.0, 100.0]),
        ];
        for (name, table, widths) in sheets {
            let sheet = book
                .add_worksheet_with_constant_memory()?
                .set_name(name)?
                .set_freeze_panes(1, 0)?;
            widths
                .iter()
                .zip(0..)
                .try_for_each(|(&width, column)| sheet.set_column_width(column, width).map(drop))?;
            sheet.write_row_with_format(0, 0, &table.headings, &bold)?;
            for (cells, row) in table.rows.zip(1..) {
                for (cell, column) in cells.into_iter().zip(0..) {
                    match cell {
                        Cell::Text(text) => sheet.write_string(
                            row,
                            column,
                            &text[..text.floor_char_boundary(LONGEST_TEXT)],
                        )?,
                        Cell::Number(number) => sheet.write_number(row, column, number)?,
                    };
                }
            }
        }
        // Through memory: on a closed pipe the zip writer would complain on stderr.
        Ok(out.write_all(&book.save_to_buffer()?)?)
    }

    fn summary_table(&self) -> Table<'_> {
        let positives = some_of(
            self.called(Call::Positive)
                .map(|row| row.sample.id.as_str()),
            200,
        );
        let labelled = |label: &'static str, lines: Vec<String>| {
            lines.into_iter().map(move |line| (label, line))
        };
        let pairs = labelled("Note", self.banners())
            .chain([("Calls", self.tally()), ("Positive", positives)])
            .chain(labelled("Attention", self.attention(200)))
            .chain(self.figures())
            .chain(labelled("Reading", self.reading()))
            .chain([
                ("Method", self.method()),
                ("Notice", self.notice()),
                ("Made", self.made.local_time()),
                ("Log hash", self.log_hash.clone()),
            ]);
        let groups = [Group::HEADINGS.map(String::from)]
            .into_iter()
            .chain(self.groups().iter().map(Group::cells).collect::<Vec<_>>());
        let rows = pairs
            .map(|(label, value)| vec![label.into(), value.into()])
            .chain([Vec::new()]);
        Table::new(
            &[&self.title()],
            rows.chain(groups.map(|cells| cells.map(Cell::from).into())),
        )
    }
}
