//! A results table's header: the columns that say which well a row is of, and a [`Field`] for each other.

use std::collections::HashSet;

use super::fields::{self, Field, Kind, Scope, channel_named, is_ignored};
use super::format::Format;
use crate::import::table::headings::{
    DYE, NAME, PLATE, POOL, RESULT, ROLE, RUN_DATE, TARGET, WELL, is_one_of,
};
use crate::import::table::{Row, ct_heading, heading, words};
use crate::model::{ExportField, Slot, Word};
use crate::settings::Settings;

const OMITS: [&str; 8] = [
    "omit",
    "omitted",
    "exclude",
    "excluded",
    "isomitted",
    "isexcluded",
    "ignore",
    "ignored",
];
const INCLUDES: [&str; 2] = ["include", "included"];
/// A column with one of these headings may name another assay than the lab's.
const MAY_NAME_AN_ASSAY: [&str; 8] = [
    "panel", "test", "kit", "mix", "primer", "primers", "probe", "protocol",
];
/// Every row is tried as a header, so only this many of its cells are looked at.
const HEADER_CELLS_INSPECTED: usize = 40;

/// What a column was taken for.
#[derive(Debug, Clone, PartialEq, serde::Serialize)]
pub(crate) struct ColumnUse {
    heading: String,
    read_as: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    channel: Option<String>,
}

#[derive(Default)]
pub(crate) struct Columns {
    pub(crate) format: Format,
    pub(crate) well: Option<usize>,
    /// The well's number, beside a column with its name.
    pub(crate) well_number: Option<usize>,
    pub(crate) name: Option<usize>,
    pub(crate) is_headed_pool: bool,
    pub(crate) target: Option<usize>,
    pub(crate) dye: Option<usize>,
    pub(crate) roles: Vec<usize>,
    pub(crate) plate: Option<usize>,
    pub(crate) run_date: Option<usize>,
    pub(crate) omit: Option<usize>,
    pub(crate) include: Option<usize>,
    pub(crate) mean: Option<usize>,
    pub(crate) ct_comment: Option<usize>,
    pub(crate) fields: Vec<Field>,
    pub(crate) is_side_by_side: bool,
    pub(crate) has_efficiency: bool,
    pub(crate) is_bare: bool,
    pub(crate) is_list: bool,
    pub(crate) headings: Vec<Box<str>>,
}

pub(crate) fn starts_a_header(row: &Row) -> bool {
    is_one_of(row.get(0), &[WELL, &[&["no"]]])
}

pub(crate) fn is_heading(cell: &str) -> bool {
    is_one_of(
        cell,
        &[WELL, POOL, NAME, TARGET, DYE, ROLE, RESULT, &[&["no"]]],
    ) || ct_heading::channel_of(cell).is_some()
}

/// An analyser lists all of its work in one file, where one specimen may have a row for each test.
/// Beside a target that the lab has named, a single other name may be the kit's.
fn names_the_tests(field: &Field, rows: &[&Row], settings: &Settings) -> bool {
    if !["test", "panel"].contains(&heading(&field.heading).as_str()) {
        return false;
    }
    let mut names = HashSet::new();
    for cell in rows.iter().map(|row| row.get(field.column)) {
        if cell.contains(char::is_alphabetic) && words::meaning(cell, &settings.words).is_none() {
            names.insert(cell.to_lowercase());
        }
    }
    names.len() > usize::from(settings.names_a_channel())
}

pub(super) fn declared_as(cell: &str, settings: &Settings) -> Option<ExportField> {
    let mut declared = settings.export_columns.iter();
    let (field, _) =
        declared.find(|(_, name)| !cell.is_empty() && heading(name) == heading(cell))?;
    Some(field)
}

fn read_as_declared(fields: &mut [Field], settings: &Settings) {
    for field in fields {
        field.kind = match declared_as(&field.heading, settings) {
            Some(ExportField::Result) => Kind::Result,
            Some(ExportField::Ct) => Kind::Ct,
            Some(ExportField::Validity) => Kind::Validity,
            _ => continue,
        };
        field.scope = Scope::Row;
    }
}

impl Columns {
    /// `None` unless the row is the header of a results table.
    pub(crate) fn of(row: &Row, settings: &Settings) -> Option<Self> {
        let own_ids = settings.id_column.as_deref().map(heading);
        let is_known = |cell: &str| {
            is_heading(cell)
                || Some(heading(cell)) == own_ids
                || declared_as(cell, settings).is_some()
        };
        // A row of results may hold words like headings, such as the target CT, but it starts with a well.
        let first = row.texts().next().unwrap_or_default();
        if first.parse::<Slot>().is_ok() || !row.texts().take(HEADER_CELLS_INSPECTED).any(is_known)
        {
            return None;
        }
        let heeded = row
            .cells
            .iter()
            .map(|cell| if is_ignored(cell, settings) { "" } else { cell });
        let header = Row::new(row.number, heeded)?;
        let mut columns = Self::of_places(&header, own_ids.as_deref());
        columns.headings = row.cells[..row.width()].to_vec();
        columns.take_the_labs_word(settings);
        columns.add_fields(settings, is_known(first));
        let result = columns
            .fields
            .iter()
            .find(|field| field.gives_results() || field.kind == Kind::Ct)?
            .column;
        columns.is_side_by_side =
            row.repeats(columns.well.or(columns.name)) && row.repeats(Some(result));
        let is_plain = columns.format == Format::Plain;
        let results = || columns.fields.iter().filter(|field| field.gives_results());
        columns.is_list = is_plain
            && (columns.is_headed_pool || header.column(&["label", "id"]) == columns.name)
            && columns.name.is_some()
            && results().any(|field| field.kind == Kind::Result)
            && results().all(|field| field.channel().is_none());
        columns.is_bare =
            columns.is_list || (is_plain && header.column(&MAY_NAME_AN_ASSAY).is_none());
        (columns.well.is_some() || columns.name.is_some()).then_some(columns)
    }

    fn of_places(header: &Row, own_ids: Option<&str>) -> Self {
        let has_cts = header
            .texts()
            .any(|cell| ct_heading::channel_of(cell).is_some());
        let format = if has_cts {
            Format::of(header)
        } else {
            Format::Plain
        };
        let pool = header.field(POOL);
        let name = pool
            .or(header.column(own_ids.as_slice()))
            .or(header.field(NAME));
        // Only a Rotor-Gene's "No." is a position; elsewhere it counts rows.
        let number = header
            .column(&["no"])
            .filter(|_| format == Format::RotorGene);
        let well = header
            .field(WELL)
            .or(number)
            .filter(|&well| Some(well) != name);
        let roles = header.filled().filter(|(_, cell)| is_one_of(cell, &[ROLE]));
        Self {
            format,
            well,
            well_number: header
                .column(&["well"])
                .filter(|&column| Some(column) != well),
            name,
            is_headed_pool: pool.is_some(),
            target: header.field(TARGET),
            dye: header.field(DYE),
            roles: roles.map(|(column, _)| column).collect(),
            plate: header.field(PLATE),
            run_date: header.field(RUN_DATE),
            omit: header.column(&OMITS),
            include: header.column(&INCLUDES),
            mean: header.column(&["cqmean", "ctmean"]),
            ct_comment: header.column(&["ctcomment"]),
            has_efficiency: header.column(&["efficiency"]).is_some(),
            ..Self::default()
        }
    }

    /// A file without a column that `export_columns` names is read as usual, since it may be another instrument's.
    fn take_the_labs_word(&mut self, settings: &Settings) {
        for (column, cell) in self.headings.iter().enumerate() {
            let Some(field) = declared_as(cell, settings) else {
                continue;
            };
            self.roles.retain(|&role| role != column);
            for place in [
                &mut self.well,
                &mut self.name,
                &mut self.target,
                &mut self.dye,
                &mut self.plate,
            ] {
                place.take_if(|&mut taken| taken == column);
            }
            match field {
                ExportField::Name => {
                    (self.name, self.is_headed_pool) = (Some(column), is_one_of(cell, &[POOL]))
                }
                ExportField::Well => self.well = Some(column),
                ExportField::Target => self.target = Some(column),
                ExportField::Time => self.run_date = Some(column),
                ExportField::Result | ExportField::Ct | ExportField::Validity => {}
            }
        }
    }

    /// Several columns of results beside one of targets, and nothing says which of them is the verdict.
    pub(crate) fn is_unclear(&self, settings: &Settings) -> bool {
        let mut results = self.fields.iter().filter(|field| field.gives_results());
        let is_unknown = |field: &Field| {
            field.kind == Kind::Result
                && field
                    .channel()
                    .is_some_and(|name| channel_named(name, settings).is_none())
        };
        self.target.is_some() && results.clone().count() > 1 && results.all(is_unknown)
    }

    /// A row that holds a channel's name is a header only if it `starts_as_one`.
    fn add_fields(&mut self, settings: &Settings, starts_as_one: bool) {
        let names_channels = self.target.or(self.dye).is_some();
        let mut fields = Vec::new();
        for (column, cell) in self.headings.iter().enumerate() {
            let unnamed = format!("column {}", column + 1);
            let cell = if cell.is_empty() { &unnamed } else { &**cell };
            let field = Field::of(column, cell, names_channels, settings);
            let is_ignored = is_ignored(cell, settings)
                || is_ignored(field.channel().unwrap_or_default(), settings);
            if self.place_read_from(column).is_none() && !is_ignored {
                fields.push(field);
            }
        }
        read_as_declared(&mut fields, settings);
        if !starts_as_one
            && !fields
                .iter()
                .any(|field| matches!(field.kind, Kind::Ct | Kind::Result))
        {
            return;
        }
        // Beside a column of targets, the one column of Cts is theirs whatever dye it names.
        let mut cts = fields
            .iter_mut()
            .filter(|field| field.kind == Kind::Ct && field.gives_results());
        if let (Some(only), None, true) = (cts.next(), cts.next(), names_channels) {
            only.scope = Scope::Row;
        }
        let has = |name: &str| self.headings.iter().any(|cell| heading(cell) == name);
        let is_from_the_lab = self.format == Format::Plain && !has("task") && !has("wellposition");
        fields::settle(&mut fields, is_from_the_lab, settings);
        read_as_declared(&mut fields, settings);
        self.fields = fields;
    }

    /// A column under a heading that we do not know is the targets' if it holds the lab's, and may be a channel's.
    pub(crate) fn find_channels_in(&mut self, rows: &[&Row], settings: &Settings) {
        let has_channels = self
            .fields
            .iter()
            .any(|field| field.gives_results() && field.channel().is_some());
        for field in self
            .fields
            .iter_mut()
            .filter(|field| field.kind == Kind::Remark && field.scope == Scope::WholeWell)
        {
            // Beside columns that are headed with channels, one that holds "Undetermined" is another.
            if has_channels
                && rows
                    .iter()
                    .any(|row| words::says_no_amplification(row.get(field.column)))
                && !field.heading.contains(' ')
            {
                (field.kind, field.scope) =
                    (Kind::CtOrResult, Scope::Channel(field.heading.to_string()));
            }
        }
        self.prefer_the_column_with_our_targets(rows, settings);
        if self.target.is_some() || has_channels {
            return;
        }
        let holds_a_target = |field: &Field| {
            rows.iter()
                .any(|row| channel_named(row.get(field.column), settings).is_some())
        };
        let found = self.fields.iter().position(|field| {
            field.kind == Kind::Remark
                && (holds_a_target(field)
                    || (self.dye.is_none() && names_the_tests(field, rows, settings)))
        });
        self.target = found.map(|place| self.fields.remove(place).column);
    }

    /// An analyser may name its assay in one column, such as CT/NG, and each analyte in another.
    fn prefer_the_column_with_our_targets(&mut self, rows: &[&Row], settings: &Settings) {
        let Some(taken) = self
            .target
            .filter(|&taken| declared_as(&self.headings[taken], settings).is_none())
        else {
            return;
        };
        let has_ours = |column: usize| {
            rows.iter()
                .any(|row| channel_named(row.get(column), settings).is_some())
        };
        let mut others = self
            .fields
            .iter_mut()
            .filter(|field| is_one_of(&field.heading, &[TARGET]));
        if let Some(field) = others.find(|field| !has_ours(taken) && has_ours(field.column)) {
            self.target = Some(field.column);
            *field = Field::of(taken, &self.headings[taken], true, settings);
        }
    }

    fn place_read_from(&self, column: usize) -> Option<&'static str> {
        let places = [
            (self.well, "well"),
            (self.well_number, "well-number"),
            (self.name, "name"),
            (self.target, "target"),
            (self.dye, "dye"),
            (self.plate, "plate"),
            (self.run_date, "date"),
            (self.omit, "omit"),
            (self.include, "include"),
            (self.roles.contains(&column).then_some(column), "role"),
        ];
        let (_, word) = places
            .into_iter()
            .find(|&(place, _)| place == Some(column))?;
        Some(word)
    }

    pub(crate) fn uses(&self) -> Vec<ColumnUse> {
        let mut uses = Vec::new();
        for (column, heading) in self.headings.iter().enumerate() {
            let field = self.fields.iter().find(|field| field.column == column);
            let read_as = self
                .place_read_from(column)
                .or(field.map(|field| field.kind.word()));
            uses.push(ColumnUse {
                heading: heading.to_string(),
                read_as: read_as.unwrap_or("ignored"),
                channel: field.and_then(Field::channel).map(str::to_owned),
            });
        }
        uses
    }

    pub(crate) fn slot(&self, row: &Row) -> Option<Slot> {
        row.get(self.well).parse().ok()
    }

    pub(crate) fn holds_a_result(&self, row: &Row) -> bool {
        let mut fields = self.fields.iter();
        fields.any(|field| field.gives_results() && !row.get(field.column).is_empty())
    }
}
