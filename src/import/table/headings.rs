//! The headings under which labs and instruments write each field, in any kind of table.

/// Headings for one field as [`heading`] folds them, in tiers. An earlier one wins.
pub(in crate::import) type Names = &'static [&'static [&'static str]];

const SAMPLE_IDS: &[&str] = &[
    "sampleid",
    "specimenid",
    "accession",
    "accessionnumber",
    "samplenumber",
    "sampleno",
    "samplecode",
    "animalid",
];
const BARCODES: &[&str] = &[
    "barcode",
    "samplebarcode",
    "specimenbarcode",
    "tubebarcode",
    "tubecode",
    "tubeid",
    "2dbarcode",
];
/// In a list of samples.
pub(in crate::import) const ID: Names = &[
    &["id"],
    SAMPLE_IDS,
    BARCODES,
    &["sample", "samplename", "specimen", "tube"],
];
/// In a run, where a name may be a pool's, a sample's or a control's.
pub(in crate::import) const NAME: Names = &[
    &["samplename", "sample", "name"],
    SAMPLE_IDS,
    &["wellname", "specimen"],
    BARCODES,
    &["label", "id"],
];
pub(in crate::import) const POOL: Names = &[&[
    "pool",
    "poolid",
    "poolbarcode",
    "poolname",
    "poollabel",
    "poolnumber",
    "poolno",
]];
pub(in crate::import) const GROUP: Names = &[&["group", "riskgroup"]];
pub(in crate::import) const RACK: Names = &[
    &["rack", "rackid", "rackbarcode", "rackcode", "sourcerack"],
    &["plate", "plateid", "sourceplate"],
];
pub(in crate::import) const PLATE: Names = &[&[
    "plate",
    "plateno",
    "platenumber",
    "platename",
    "plateid",
    "platebarcode",
]];

/// Where a tube stands in its rack.
pub(in crate::import) const POSITION: Names = &[&[
    "position",
    "pos",
    "well",
    "wellposition",
    "locationcell",
    "tubeposition",
    "sourcewell",
]];
/// Where a pool stood in its run.
pub(in crate::import) const WELL: Names = &[&[
    "wellposition",
    "wellpos",
    "well",
    "wellid",
    "pos",
    "position",
    "wellno",
    "wellnumber",
    "tube",
    "tubeno",
]];

/// What a tube or a well holds: a specimen, or some control.
pub(in crate::import) const ROLE: Names = &[&[
    "task",
    "content",
    "type",
    "role",
    "sampletype",
    "specimentype",
    "welltype",
    "assayrole",
    "samplerole",
    "controltype",
    "kind",
]];
pub(in crate::import) const TARGET: Names = &[
    &[
        "targetname",
        "target",
        "detector",
        "detectorname",
        "genename",
        "gene",
    ],
    &[
        "assayname",
        "assay",
        "analyte",
        "marker",
        "testname",
        "pathogen",
    ],
];
pub(in crate::import) const DYE: Names = &[&[
    "fluor",
    "reporter",
    "dye",
    "dyename",
    "fluorophore",
    "channel",
    "filter",
]];
pub(in crate::import) const RESULT: Names = &[&[
    "result",
    "outcome",
    "results",
    "testresult",
    "finalresult",
    "overallresult",
    "qualitativeresult",
    "interpretation",
    "call",
    "status",
]];
const RUN_DATES: &[&str] = &[
    "rundate",
    "runtime",
    "rundatetime",
    "testdate",
    "datetested",
    "datetime",
    "completiontime",
    "resultdate",
    "resulttime",
    "analysisdate",
    "dateanalysed",
];
/// A plain "date" is not among these, since it may be when a sample was taken.
pub(in crate::import) const RUN_DATE: Names = &[RUN_DATES];
pub(in crate::import) const DAY: Names = &[&["day", "date", "resultat"], RUN_DATES];

/// No known heading is this long, so the rest of a cell is not worth folding.
const LONGEST_HEADING: usize = 80;

/// A heading with only its letters and digits, in lower case: `Sample ID` is `sampleid`.
pub(crate) fn heading(cell: &str) -> String {
    cell.chars()
        .take(LONGEST_HEADING)
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// Whether the cell heads any of these fields.
pub(in crate::import) fn is_one_of(cell: &str, fields: &[Names]) -> bool {
    let name = heading(cell);
    let mut tiers = fields.iter().copied().flatten();
    tiers.any(|tier| tier.contains(&name.as_str()))
}
