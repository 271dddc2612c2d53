//! Typed access to a TOML document, noting each mistake with its line.

use std::fmt::Display;
use std::str::FromStr;

use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use super::pieces::Piece;
use crate::import::table::Problems;
use crate::model::BadValue;

use crate::model::text::{printable, quoted};

pub(super) type Value<'a> = Spanned<DeValue<'a>>;
pub(super) type Entry<'v, 'a> = (&'v Spanned<DeString<'a>>, &'v Value<'a>);

pub(super) struct Document<'t> {
    text: &'t str,
    line_ends: Vec<usize>,
    /// Where the text is only a piece of its file.
    lines_before: usize,
    has_a_syntax_error: bool,
    pub(super) problems: Problems,
}

impl<'t> Document<'t> {
    /// After a syntax error the table is empty: whatever follows it would only mislead.
    pub(super) fn parse(text: &'t str) -> (Self, DeTable<'t>) {
        let mut document = Self {
            text,
            line_ends: Vec::new(),
            lines_before: 0,
            has_a_syntax_error: false,
            problems: Problems::by("line"),
        };
        let table = document.turn_to(&Piece {
            text,
            lines_before: 0,
        });
        (document, table)
    }

    /// Lines and values are this piece's from here on.
    pub(super) fn turn_to(&mut self, piece: &Piece<'t>) -> DeTable<'t> {
        if self.has_a_syntax_error {
            return DeTable::default();
        }
        self.text = piece.text;
        self.lines_before = piece.lines_before;
        self.line_ends = piece
            .text
            .match_indices('\n')
            .map(|(offset, _)| offset)
            .collect();
        match DeTable::parse(piece.text) {
            Ok(table) => table.into_inner(),
            Err(error) => {
                self.note_syntax_error(&error);
                DeTable::default()
            }
        }
    }

    fn note_syntax_error(&mut self, error: &toml::de::Error) {
        let line = self.line_at(error.span().map_or(0, |span| span.start));
        self.has_a_syntax_error = true;
        let content = self
            .text
            .lines()
            .nth(line - 1 - self.lines_before)
            .unwrap_or_default()
            .trim();
        let message = printable(error.message());
        let advice = syntax_advice(error.message(), content);
        self.problems
            .add(line, format!("{message} in {}; {advice}", quoted(content)));
    }

    fn line_at(&self, offset: usize) -> usize {
        1 + self.lines_before + self.line_ends.partition_point(|&end| end < offset)
    }

    pub(super) fn line<T>(&self, item: &Spanned<T>) -> usize {
        self.line_at(item.span().start)
    }

    pub(super) fn fault<T>(&mut self, item: &Spanned<T>, why: impl Display) {
        self.problems.add(self.line(item), why);
    }

    /// Passes `found` on, noting a mistake if `value` was not of the `kind` wanted.
    fn expect<T>(&mut self, found: Option<T>, name: &str, value: &Value, kind: &str) -> Option<T> {
        if found.is_none() {
            let written = self.text.get(value.span()).unwrap_or_default();
            let written = quoted(written.trim_matches('"'));
            let actual = value.get_ref().type_str();
            self.fault(
                value,
                format!("{name} must be {kind}, but is {written} ({actual})"),
            );
        }
        found
    }

    pub(super) fn text<'v>(&mut self, name: &str, value: &'v Value) -> Option<&'v str> {
        self.expect(
            value.get_ref().as_str(),
            name,
            value,
            "text in quotation marks",
        )
    }

    pub(super) fn switch(&mut self, name: &str, value: &Value) -> Option<bool> {
        self.expect(value.get_ref().as_bool(), name, value, "true or false")
    }

    pub(super) fn scalar(&mut self, name: &str, value: &Value) -> Option<String> {
        let text = match value.get_ref() {
            DeValue::Array(_) | DeValue::Table(_) => None,
            _ => Some(as_setting(value)),
        };
        self.expect(text, name, value, "text or a number")
    }

    pub(super) fn parsed<T: FromStr<Err = BadValue>>(
        &mut self,
        name: &str,
        value: &Value,
    ) -> Option<T> {
        match self.scalar(name, value)?.parse() {
            Ok(parsed) => Some(parsed),
            Err(why) => {
                self.fault(value, format!("{name} {why}"));
                None
            }
        }
    }

    pub(super) fn list<'v, 'a>(&mut self, name: &str, value: &'v Value<'a>) -> &'v [Value<'a>] {
        let kind = format!("a list, written [[{name}]]");
        self.expect(value.get_ref().as_array(), name, value, &kind)
            .map_or(&[], |list| list)
    }

    pub(super) fn entries<'v, 'a>(
        &mut self,
        name: &str,
        value: &'v Value<'a>,
    ) -> Vec<Entry<'v, 'a>> {
        match self.expect(value.get_ref().as_table(), name, value, "a table of keys") {
            Some(table) => table.iter().collect(),
            None => Vec::new(),
        }
    }
}

/// The likeliest fix, going by the parser's message and what is on the line.
fn syntax_advice(message: &str, line: &str) -> &'static str {
    if message.contains("duplicate") {
        "keep one"
    } else if line.contains(['“', '”', '‘', '’']) {
        "use straight quotation marks"
    } else if line.contains('\u{a0}') {
        "it has a no-break space, so type its spaces again"
    } else if line.contains('\\') {
        "in a path, write / for \\"
    } else if line.contains('%') {
        "a percentage needs quotation marks, as in \"2%\""
    } else {
        "text needs quotation marks, and numbers a decimal point"
    }
}

/// A value as a flag would spell it: lists with commas, and tables as `key:value` pairs.
pub(super) fn as_setting(value: &Value) -> String {
    match value.get_ref() {
        DeValue::String(text) => text.to_string(),
        DeValue::Integer(number) => i128::from_str_radix(number.as_str(), number.radix())
            .map_or_else(|_| number.to_string(), |number| number.to_string()),
        DeValue::Float(number) => number.as_str().to_owned(),
        DeValue::Boolean(switch) => switch.to_string(),
        DeValue::Datetime(date) => date.to_string(),
        DeValue::Array(items) => items.iter().map(as_setting).collect::<Vec<_>>().join(","),
        DeValue::Table(pairs) => {
            // A release's columns come in the order in which they are written.
            let mut pairs = Vec::from_iter(pairs);
            pairs.sort_by_key(|(key, _)| key.span().start);
            let pairs = pairs
                .iter()
                .map(|(key, value)| format!("{}:{}", key.get_ref(), as_setting(value)));
            pairs.collect::<Vec<_>>().join(",")
        }
    }
}
