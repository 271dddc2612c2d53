//! The frame of a self-contained, printable page. `maud` escapes all that is not marked otherwise.

use anyhow::Result;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::Out;
use crate::model::text::printable;

pub(super) fn write_page(out: Out, title: &str, body: &Markup) -> Result<()> {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { (printable(title)) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body { (body) }
        }
    };
    Ok(out.write_all(page.0.as_bytes())?)
}
