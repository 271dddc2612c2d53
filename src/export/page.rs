//! The frame of a self-contained, printable page. `maud` escapes all that is not marked otherwise.

use anyhow::Result;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::Out;
use crate::model::text::printable;

/// Lets the page run and fetch nothing, should any of a user's text get past the escaping.
const CONTENT_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

/// A longer word would run off the page.
const LONGEST_UNBROKEN: usize = 80;

pub(super) fn write_page(out: Out, title: &str, body: &Markup) -> Result<()> {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(CONTENT_POLICY);
                title { (printable(title)) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body { (body) }
        }
    };
    Ok(out.write_all(page.into_string().as_bytes())?)
}

/// A browser would break an id such as `SPN-0014` at its hyphen.
pub(super) fn unbroken(text: &str) -> Markup {
    let may_be_an_id =
        |word: &str| word.trim_matches(['-', '>']).contains('-') && word.len() <= LONGEST_UNBROKEN;
    html! {
        @for (place, word) in text.split(' ').enumerate() {
            @if place > 0 { " " }
            @if may_be_an_id(word) { span.word { (word) } } @else { (word) }
        }
    }
}

pub(super) fn signature() -> Markup {
    html! { div.signature { span { "Name" } span { "Signature" } span { "Date" } } }
}
