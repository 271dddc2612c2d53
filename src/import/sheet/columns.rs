//! Which column of a sheet holds what.

use crate::import::table::{Row, Table, heading};
use crate::model::text::quoted;
use crate::model::{PlateFormat, Slot};

/// Headings for one field, in tiers. A higher tier wins; two columns of one tier are ambiguous.
type Names = &'static [&'static [&'static str]];

const ID: Names = &[
    &["id"],
    &[
        "sampleid",
        "specimenid",
        "accession",
        "accessionnumber",
        "samplenumber",
        "sampleno",
        "samplecode",
        "animalid",
    ],
    &[
        "barcode",
        "samplebarcode",
        "tubebarcode",
        "tubecode",
        "tubeid",
        "2dbarcode",
    ],
    &["sample", "samplename", "specimen", "tube"],
];
const PRIOR: Names = &[
    &["prior", "priorprobability", "priorrisk"],
    &["probability", "prob", "p"],
    &["risk", "prevalence"],
];
const GROUP: Names = &[&["group", "riskgroup"]];
const RACK: Names = &[
    &["rack", "rackid", "rackbarcode", "rackcode", "sourcerack"],
    &["plate", "plateid", "sourceplate"],
];
const POSITION: Names = &[&[
    "position",
    "pos",
    "well",
    "wellposition",
    "locationcell",
    "tubeposition",
    "sourcewell",
]];
const ROW: Names = &[&["row", "locationrow"]];
const COLUMN: Names = &[&["col", "column", "locationcolumn"]];
const TEST_ALONE: Names = &[&["testalone"]];

#[derive(Debug, Default)]
pub(super) struct Columns {
    pub(super) id: usize,
    pub(super) prior: Option<usize>,
    pub(super) in_percent: bool,
    pub(super) group: Option<usize>,
    pub(super) rack: Option<usize>,
    pub(super) position: Option<usize>,
    pub(super) row: Option<usize>,
    pub(super) column: Option<usize>,
    pub(super) test_alone: Option<usize>,
    pub(super) tags: Vec<(String, usize)>,
    pub(super) width: usize,
}

/// A heading without its unit, and whether that was percent.
fn without_unit(cell: &str) -> (String, bool) {
    let name = heading(cell);
    let bare = ["inpercent", "percentage", "percent", "pct"]
        .into_iter()
        .find_map(|unit| name.strip_suffix(unit));
    let bare = bare.or_else(|| {
        cell.contains('%')
            .then(|| name.strip_suffix("in").unwrap_or(&name))
    });
    (bare.unwrap_or(&name).to_owned(), bare.is_some())
}

fn is_one_of(cell: &str, names: Names) -> bool {
    let name = without_unit(cell).0;
    names.iter().any(|tier| tier.contains(&name.as_str()))
}

pub(super) fn is_heading(cell: &str) -> bool {
    [ID, PRIOR, GROUP, RACK, POSITION, ROW, COLUMN, TEST_ALONE]
        .into_iter()
        .any(|names| is_one_of(cell, names))
}

pub(super) fn find_header(table: &Table) -> Option<usize> {
    table.header(is_heading, |row| {
        row.filled().any(|cell| is_one_of(cell.1, ID))
    })
}

impl Columns {
    pub(super) fn from_header(header: &Row) -> Result<Self, String> {
        let names: Vec<String> = header
            .cells
            .iter()
            .map(|cell| without_unit(cell).0)
            .collect();
        let find = |field: &str, tiers: Names| {
            let in_tier = |tier: &&[&str]| {
                (0..names.len())
                    .filter(|&i| tier.contains(&names[i].as_str()))
                    .collect::<Vec<_>>()
            };
            match tiers
                .iter()
                .map(in_tier)
                .find(|found| !found.is_empty())
                .unwrap_or_default()[..]
            {
                [a, b, ..] => Err(format!(
                    "row {}: both {} and {} could be the {field}: rename one",
                    header.number,
                    quoted(header.get(a)),
                    quoted(header.get(b))
                )),
                ref found => Ok(found.first().copied()),
            }
        };
        let (prior, position) = (find("prior", PRIOR)?, find("position", POSITION)?);
        let (row, column) = find("row", ROW)?.zip(find("column", COLUMN)?).unzip();
        let mut columns = Self {
            id: find("id", ID)?.unwrap_or_default(),
            prior,
            in_percent: without_unit(header.get(prior)).1,
            group: find("group", GROUP)?,
            rack: find("rack", RACK)?,
            position,
            row,
            column,
            test_alone: find("test_alone mark", TEST_ALONE)?,
            tags: Vec::new(),
            width: header.width(),
        };
        let known = [
            Some(columns.id),
            prior,
            columns.group,
            columns.rack,
            position,
            row,
            column,
            columns.test_alone,
        ];
        let mut seen = std::collections::HashSet::new();
        for index in (0..columns.width).filter(|&index| !known.contains(&Some(index))) {
            let name = header.get(index).to_lowercase();
            let is_new = !name.is_empty() && seen.insert(name.clone());
            columns.tags.push((
                if is_new {
                    name
                } else {
                    format!("column {}", index + 1)
                },
                index,
            ));
        }
        Ok(columns)
    }

    /// Columns that became tags, though the user may have meant them for the ids or the priors.
    pub(super) fn doubts(&self, header: &Row) -> impl Iterator<Item = String> {
        self.tags.iter().filter_map(|(name, column)| {
            let this = quoted(header.get(*column));
            let sounds_like_a_prior = ["prior", "prob", "risk", "preval"]
                .iter()
                .any(|part| name.contains(part));
            match () {
                () if is_one_of(name, ID) => Some(format!(
                    "the ids are taken from {}, not from {this}",
                    quoted(header.get(self.id))
                )),
                () if self.prior.is_none() && sounds_like_a_prior => Some(format!(
                    "{this} is not read as the priors; if it holds them, head it prior"
                )),
                () => None,
            }
        })
    }

    /// Without a header only a few layouts are unmistakable.
    pub(super) fn from_content(rows: &[Row]) -> Result<Self, String> {
        let rows = &rows[..rows.len().min(200)];
        let mostly = |column: usize, holds: fn(&str) -> bool| {
            2 * rows.iter().filter(|row| holds(row.get(column))).count() > rows.len()
        };
        let is_well = |text: &str| {
            text.parse::<Slot>()
                .is_ok_and(|slot| PlateFormat::Wells384.holds(slot))
        };
        let is_prior = |text: &str| {
            let is_number = text
                .trim_end_matches('%')
                .trim()
                .replace(',', ".")
                .parse::<f64>()
                .is_ok();
            is_number && (text.contains(['.', ',', '%']) || text.len() == 1)
        };
        let width = (0..8)
            .rfind(|&column| mostly(column, |text| !text.is_empty()))
            .map_or(1, |last| last + 1);
        let plain = Self {
            width,
            ..Self::default()
        };
        let first = rows.first().map_or("", |row| row.get(0));
        let looks_like_the_rest = first.contains(|c: char| c.is_ascii_digit())
            && (!first.contains(' ') || mostly(0, |id| id.contains(' ')));
        match width {
            1 if looks_like_the_rest => Ok(plain),
            2 if mostly(1, is_prior) => Ok(Self {
                prior: Some(1),
                ..plain
            }),
            2 if mostly(0, is_well) && !mostly(1, is_well) => Ok(Self {
                position: Some(0),
                id: 1,
                ..plain
            }),
            3 if mostly(0, is_well) && mostly(2, is_prior) => Ok(Self {
                position: Some(0),
                id: 1,
                prior: Some(2),
                ..plain
            }),
            3 if mostly(1, is_well) && !mostly(2, is_prior) => Ok(Self {
                rack: Some(0),
                position: Some(1),
                id: 2,
                ..plain
            }),
            _ => Err(format!(
                "no column is headed id, sample or barcode; row {} starts with {}. Add a header such as id,prior",
                rows.first().map_or(1, |row| row.number),
                quoted(first)
            )),
        }
    }
}
