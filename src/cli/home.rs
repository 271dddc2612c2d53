//! `poolwise` alone.

use anyhow::Result;
use serde_json::{Value, json};

use super::console::{Console, say};
use super::progress::with_spinner;
use super::run::has_terminal;
use crate::catalogue::{self, Listing, Standing};
use crate::tui;

pub(super) fn show(console: &Console) -> Result<()> {
    let listings = with_spinner("Looking", || catalogue::list(&console.operator))?;
    if has_terminal() && !console.json {
        return tui::run(
            tui::Opening::Folder(listings),
            console.operator.clone(),
            console.knows_the_operator,
        );
    }
    if listings.is_empty() {
        say("There are no campaigns in this folder. \
             Try poolwise run --practice, or poolwise --help.");
    }
    console.show(|| listings_json(&listings), || &listings)
}

fn listings_json(listings: &[Listing]) -> Value {
    let mut campaigns = Vec::new();
    let mut sheets = Vec::new();
    for listing in listings {
        let item = json!({
            "file": listing.path.to_string_lossy(),
            "progress": listing.progress,
            "standing": listing.standing,
            "date": listing.date,
        });
        if listing.standing == Standing::Sheet {
            sheets.push(item);
        } else {
            campaigns.push(item);
        }
    }
    json!({ "campaigns": campaigns, "sheets": sheets })
}
