//! Walks the XML parts of a zipped workbook, for what the workbook library does not tell.

use std::io::{BufReader, Cursor};

use anyhow::{Context, Result};
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

pub(super) type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// Names are without their prefix.
pub(super) enum Step<'a> {
    Open(&'a str, &'a BytesStart<'a>),
    Text(&'a str),
    Close(&'a str),
}

/// `path` is matched in any letter case, as spreadsheets do.
pub(super) fn walk(archive: &mut Archive, path: &str, mut visit: impl FnMut(Step)) -> Result<()> {
    let index = part_names(archive)
        .iter()
        .position(|name| name.eq_ignore_ascii_case(path))
        .with_context(|| format!("it lacks {path}"))?;
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(archive.by_index(index)?));
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().check_end_names = false;
    let mut buffer = Vec::new();
    loop {
        match reader.read_event_into(&mut buffer)? {
            Event::Start(tag) => visit(Step::Open(tag.local_name().as_ref(), &tag)),
            Event::Text(text) => visit(Step::Text(text.as_ref())),
            Event::End(tag) => visit(Step::Close(tag.local_name().as_ref())),
            Event::Eof => return Ok(()),
            _ => {}
        }
        buffer.clear();
    }
}

/// In the archive's order.
pub(super) fn part_names(archive: &Archive) -> Vec<String> {
    let mut names = Vec::new();
    for name in archive.file_names() {
        names.push(name.unwrap_or_default().replace('\\', "/"));
    }
    names
}

pub(super) fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    for attribute in tag.attributes().with_checks(false).flatten() {
        if attribute.key.local_name().as_ref() == name {
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).ok()?;
            return Some(value.into_owned());
        }
    }
    None
}

pub(super) fn number(tag: &BytesStart, name: &str) -> Option<usize> {
    let number: u32 = attribute(tag, name)?.parse().ok()?;
    Some(number as usize)
}

pub(super) fn is_set(tag: &BytesStart, name: &str) -> bool {
    matches!(attribute(tag, name).as_deref(), Some("1" | "true"))
}
