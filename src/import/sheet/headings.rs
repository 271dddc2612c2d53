//! The headings under which labs and rack scanners write each field.

use crate::import::table::{Table, heading};
use crate::model::TargetName;

/// Headings for one field, in tiers. A higher tier wins; two columns of one tier are ambiguous.
pub(in crate::import) type Names = &'static [&'static [&'static str]];

pub(in crate::import) const ID: Names = &[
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
pub(super) const PRIOR: Names = &[
    &["prior", "priorprobability", "priorrisk"],
    &["probability", "prob", "p"],
    &["risk", "prevalence"],
];
pub(in crate::import) const GROUP: Names = &[&["group", "riskgroup"]];
pub(in crate::import) const RACK: Names = &[
    &["rack", "rackid", "rackbarcode", "rackcode", "sourcerack"],
    &["plate", "plateid", "sourceplate"],
];
pub(super) const POSITION: Names = &[&[
    "position",
    "pos",
    "well",
    "wellposition",
    "locationcell",
    "tubeposition",
    "sourcewell",
]];
pub(super) const ROW: Names = &[&["row", "locationrow"]];
pub(super) const COLUMN: Names = &[&["col", "column", "locationcolumn"]];
pub(super) const TEST_ALONE: Names = &[&["testalone"]];

/// The longer come first, since `inpercent` also ends in `percent`.
const PERCENT_WORDS: [&str; 4] = ["inpercent", "percentage", "percent", "pct"];

/// A header cell with its unit set apart: `Prior (%)` is `prior`, in percent.
pub(in crate::import) struct Heading {
    pub(super) name: String,
    pub(super) in_percent: bool,
}

impl Heading {
    pub(in crate::import) fn of(cell: &str) -> Self {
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

    pub(in crate::import) fn is_one_of(&self, names: Names) -> bool {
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

/// A header must name the ids.
pub(super) fn find_header(table: &Table) -> Option<usize> {
    table.header(is_heading, |row| {
        row.texts().any(|cell| Heading::of(cell).is_one_of(ID))
    })
}
