//! The files in which instruments keep a run. Only their own software can work out the results.

use std::io::Cursor;
use std::path::Path;

use super::xml;

pub(super) const ADVICE: &str = "this is an instrument's run file, not a table: open it in the instrument's software, and export the results as CSV, text or xlsx";

const EXTENSIONS: [&str; 13] = [
    "rdml", "rdm", "eds", "edt", "sds", "pcrd", "zpcr", "ixo", "lc96p", "rex", "mxp", "micrun",
    "amxd",
];
/// In the names of a zipped run's parts, in lower case.
const PART_MARKS: [&str; 5] = [
    "rdml_data.xml",
    "apldbio/",
    "plate_setup.json",
    ".plateread",
    ".pcrd",
];
/// Near the start of a run in XML, in lower case.
const XML_MARKS: [&str; 3] = ["<rdml", "<rexheader", "<objectstream"];
const XML_PROBE_BYTES: usize = 1024;

pub(super) fn is_run_file(path: &Path, bytes: &[u8]) -> bool {
    let extension = path.extension().unwrap_or_default();
    EXTENSIONS
        .iter()
        .any(|known| extension.eq_ignore_ascii_case(known))
        || is_zipped_run(bytes)
        || is_xml_run(bytes)
}

fn is_zipped_run(bytes: &[u8]) -> bool {
    if !bytes.starts_with(b"PK") {
        return false;
    }
    let Ok(archive) = xml::Archive::new(Cursor::new(bytes)) else {
        return false;
    };
    let names = xml::part_names(&archive).join("\n").to_lowercase();
    PART_MARKS.iter().any(|mark| names.contains(mark))
}

fn is_xml_run(bytes: &[u8]) -> bool {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(XML_PROBE_BYTES)]).to_lowercase();
    let is_xml = start.trim_start_matches('\u{feff}').starts_with('<');
    is_xml && XML_MARKS.iter().any(|mark| start.contains(mark))
}
