//! Files of results that are no tables: those in which instruments keep a run, and messages to an information system.

use std::io::Cursor;
use std::path::Path;

use super::xml;

const ADVICE: &str = "this is an instrument's run file, not a table: open it in the instrument's software, and export the results as CSV, text or xlsx";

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

/// `None` for a file that may be a table.
pub(super) fn refusal(path: &Path, bytes: &[u8]) -> Option<String> {
    const MARKS: [(&str, &str); 4] = [
        ("MSH|", "HL7"),
        ("FHS|", "HL7"),
        ("BHS|", "HL7"),
        ("H|\\^&", "ASTM"),
    ];
    if is_run_file(path, bytes) {
        return Some(ADVICE.into());
    }
    // A message may begin with the characters that frame it, and UTF-16 has a zero beside each letter.
    let start = bytes
        .iter()
        .take(64)
        .filter(|byte| byte.is_ascii_graphic())
        .map(|&byte| char::from(byte));
    let start: String = start.skip_while(char::is_ascii_digit).collect();
    let (_, standard) = MARKS.iter().find(|(mark, _)| start.starts_with(mark))?;
    Some(format!(
        "this is an {standard} message, which poolwise does not read: export the results from the analyser or the information system as a table, in CSV, text or xlsx"
    ))
}

fn is_run_file(path: &Path, bytes: &[u8]) -> bool {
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
