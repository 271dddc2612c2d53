//! The headings that only a sample sheet has, and where its header is.

pub(super) use crate::import::table::headings::{GROUP, ID, Names, POSITION, RACK};
use crate::import::table::{Row, Table, heading};
use crate::model::TargetName;

pub(super) const PRIOR: Names = &[
    &["prior", "priorprobability", "priorrisk"],
    &["probability", "prob", "p"],
    &["risk", "prevalence"],
];
pub(super) const ROW: Names = &[&["row", "locationrow"]];
pub(super) const COLUMN: Names = &[&["col", "column", "locationcolumn"]];
pub(super) const TEST_ALONE: Names = &[&["testalone"]];

/// The longer come first, since `inpercent` also ends in `percent`.
const PERCENT_WORDS: [&str; 4] = ["inpercent", "percentage", "percent", "pct"];

/// A header cell with its unit set apart: `Prior (%)` is `prior`, in percent.
pub(super) struct Heading {
    pub(super) name: String,
    pub(super) in_percent: bool,
}

impl Heading {
    pub(super) fn of(cell: &str) -> Self {
        let name = heading(cell);
        for word in PERCENT_WORDS {
            if let Some(bare) = name.strip_suffix(word) {
                return Self {
                    name: bare.to_owned(),
                    in_percent: true,
                };
            }
        }
        let in_percent = cell.contains('%');
        // As in "Prior in %".
        if in_percent && let Some(bare) = name.strip_suffix("in") {
            return Self {
                name: bare.to_owned(),
                in_percent,
            };
        }
        Self { name, in_percent }
    }

    pub(super) fn is_one_of(&self, names: Names) -> bool {
        names.iter().any(|tier| tier.contains(&self.name.as_str()))
    }
}

/// The name in a heading such as `prior:flu` or `Prior: flu (%)`.
pub(super) fn target_of(cell: &str) -> Option<TargetName> {
    let (word, name) = cell.split_once(':')?;
    if heading(word) != "prior" || Heading::of(cell).is_one_of(PRIOR) {
        return None;
    }
    name.trim_end_matches([' ', '(', '%', ')']).parse().ok()
}

pub(super) fn is_heading(cell: &str) -> bool {
    let heading = Heading::of(cell);
    [ID, PRIOR, GROUP, RACK, POSITION, ROW, COLUMN, TEST_ALONE]
        .into_iter()
        .any(|names| heading.is_one_of(names))
        || target_of(cell).is_some()
}

/// A header must name the ids, under a usual heading or under the lab's `id_column`.
pub(super) fn find_header(table: &Table, id_column: Option<&str>) -> Option<usize> {
    let own = table.header(is_heading, |row| own_id_column(row, id_column).is_some());
    own.or_else(|| {
        table.header(is_heading, |row| {
            row.texts().any(|cell| Heading::of(cell).is_one_of(ID))
        })
    })
}

pub(super) fn own_id_column(header: &Row, id_column: Option<&str>) -> Option<usize> {
    header.column(&[&heading(id_column?)])
}

/// In a sheet whose header names no ids that we know, the headings over columns that could hold them.
pub(super) fn unknown_id_headings(table: &Table) -> Vec<String> {
    const ROWS_INSPECTED: usize = 50;
    /// An ear tag may be written as UK 123456 700001.
    const MOST_WORDS_IN_AN_ID: usize = 3;
    let rows = &table.rows[..table.rows.len().min(ROWS_INSPECTED)];
    let has_a_digit = |text: &str| text.contains(|letter: char| letter.is_ascii_digit());
    let width = rows.iter().map(Row::width).max().unwrap_or(0);
    // A title is narrower than the table, and a row of samples has a digit in its first cell.
    let Some(place) = rows
        .iter()
        .position(|row| row.width() == width && !has_a_digit(row.get(0)))
    else {
        return Vec::new();
    };
    let (header, body) = (&rows[place], &rows[place + 1..]);
    let holds_ids = |column: usize| {
        let cells = body.iter().map(|row| row.get(column));
        let ids = cells
            .filter(|text| has_a_digit(text) && text.split(' ').count() <= MOST_WORDS_IN_AN_ID);
        ids.count() * 3 > body.len() * 2
    };
    let is_a_header = rows[..place].iter().all(|title| title.width() < width)
        && header.texts().filter(|text| has_a_digit(text)).count() * 2 < width;
    let candidates = header.filled().filter(|&(column, text)| {
        is_a_header && holds_ids(column) && !has_a_digit(text) && !is_heading(text)
    });
    candidates.map(|(_, text)| text.to_owned()).collect()
}
