//! The [`Layout`] of an xlsx sheet.

use anyhow::{Context, Result};
use quick_xml::events::BytesStart;

use super::layout::{Area, Layout};
use super::xml::{self, Archive, Step, attribute, is_set, number};

pub(super) fn read(archive: &mut Archive, sheet_name: &str) -> Result<Layout> {
    let book_path = linked_part(archive, "", is_link_to_workbook)?;
    let mut sheet = SheetWalk::default();
    let mut link_id = None;
    xml::walk(archive, &book_path, |step| match step {
        Step::Open("sheet", tag) if attribute(tag, "name").as_deref() == Some(sheet_name) => {
            link_id = attribute(tag, "id");
        }
        Step::Open("calcPr", tag) => sheet.awaits_calculation = is_set(tag, "fullCalcOnLoad"),
        _ => {}
    })?;
    let sheet_path = linked_part(archive, &book_path, |link| attribute(link, "Id") == link_id)?;
    xml::walk(archive, &sheet_path, |step| sheet.visit(step))?;
    Ok(sheet.layout)
}

fn is_link_to_workbook(link: &BytesStart) -> bool {
    attribute(link, "Type").is_some_and(|kind| kind.ends_with("/officeDocument"))
}

/// The path of the part to which the part at `from` has a link that `is_wanted`.
fn linked_part(
    archive: &mut Archive,
    from: &str,
    is_wanted: impl Fn(&BytesStart) -> bool,
) -> Result<String> {
    let (folder, file) = from.split_at(from.rfind('/').map_or(0, |slash| slash + 1));
    let mut target = None;
    xml::walk(archive, &format!("{folder}_rels/{file}.rels"), |step| {
        if let Step::Open("Relationship", link) = step
            && is_wanted(link)
        {
            target = attribute(link, "Target");
        }
    })?;
    let target = target.context("a sheet is missing")?;
    Ok(match target.strip_prefix('/') {
        Some(from_root) => from_root.to_owned(),
        None if target.starts_with(folder) => target,
        None => format!("{folder}{target}"),
    })
}

#[derive(Default)]
struct SheetWalk {
    layout: Layout,
    /// Programs that cannot calculate mark the workbook so, and store 0 for every formula.
    awaits_calculation: bool,
    row: usize,
    column: usize,
    /// An empty value is a real one for a formula that gives text.
    gives_text: bool,
    /// The cells that the present cell's formula fills, until a value turns up.
    formula: Option<Area>,
    in_value: bool,
}

impl SheetWalk {
    fn visit(&mut self, step: Step) {
        match step {
            Step::Open("col", tag) => self.open_columns(tag),
            Step::Open("row", tag) => self.open_row(tag),
            Step::Open("c", tag) => self.open_cell(tag),
            Step::Open("f", tag) => self.open_formula(tag),
            Step::Open("v", _) => self.open_value(),
            Step::Open("is", _) => self.formula = None,
            Step::Open("mergeCell", tag) => self.layout.merged.extend(area(tag, "ref")),
            Step::Text(value) if self.in_value && !self.is_placeholder(value) => {
                self.formula = None;
            }
            Step::Close("v") => self.in_value = false,
            Step::Close("c") => {
                self.layout.without_value.extend(self.formula.take());
                self.column += 1;
            }
            Step::Close("row") => self.row += 1,
            _ => {}
        }
    }

    fn open_columns(&mut self, tag: &BytesStart) {
        if is_hidden(tag, "width")
            && let (Some(first @ 1..), Some(last @ 1..)) = (number(tag, "min"), number(tag, "max"))
        {
            self.layout.hidden_columns.push(first - 1..=last - 1);
        }
    }

    fn open_row(&mut self, tag: &BytesStart) {
        if let Some(row @ 1..) = number(tag, "r") {
            self.row = row - 1;
        }
        self.column = 0;
        if is_hidden(tag, "ht") {
            self.layout.hidden_rows.push(self.row..=self.row);
        }
    }

    fn open_cell(&mut self, tag: &BytesStart) {
        if let Some(cell) = area(tag, "r") {
            self.row = cell.top;
            self.column = cell.left;
        }
        self.gives_text = attribute(tag, "t").as_deref() == Some("str");
        self.formula = None;
    }

    fn open_formula(&mut self, tag: &BytesStart) {
        self.formula = Some(Area::cell(self.row, self.column));
        if attribute(tag, "t").as_deref() == Some("array") {
            self.formula = area(tag, "ref").or(self.formula);
        }
    }

    fn open_value(&mut self) {
        self.in_value = true;
        if self.gives_text && !self.awaits_calculation {
            self.formula = None;
        }
    }

    fn is_placeholder(&self, value: &str) -> bool {
        value.trim().is_empty() || (self.awaits_calculation && value == "0")
    }
}

fn area(tag: &BytesStart, name: &str) -> Option<Area> {
    Area::parse(&attribute(tag, name)?)
}

fn is_hidden(tag: &BytesStart, size: &str) -> bool {
    is_set(tag, "hidden") || number(tag, size) == Some(0)
}
