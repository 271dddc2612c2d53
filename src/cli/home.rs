//! `poolwise` alone.

use anyhow::Result;
use serde_json::{Value, json};

use super::console::{Console, say};
use super::progress::with_spinner;
use super::run::has_terminal;
use crate::folder::{self, FileStatus, Home, Listing, Recent};
use crate::tui;

pub(super) fn show(console: &Console) -> Result<()> {
    let home = with_spinner("Looking", || folder::list(&console.operator))?;
    if has_terminal() && !console.json {
        return tui::run(
            tui::Opening::Folder(home),
            console.operator.clone(),
            console.knows_the_operator,
        );
    }
    let Home { listings, recent } = home;
    if listings.is_empty() {
        say("There are no campaigns in this folder. \
             Try poolwise run --practice, or poolwise --help.");
    }
    if let Some(recent) = recent.as_ref().filter(|_| !console.json) {
        say(recent);
        if let Some(warning) = &recent.warning {
            say(warning);
        }
    }
    console.show(|| listings_json(&listings, recent.as_ref()), || &listings)
}

fn listings_json(listings: &[Listing], recent: Option<&Recent>) -> Value {
    let mut campaigns = Vec::new();
    let mut sheets = Vec::new();
    for listing in listings {
        let item = json!({
            "file": listing.path.to_string_lossy(),
            "progress": listing.progress,
            "standing": listing.standing,
            "date": listing.date,
        });
        if listing.standing == FileStatus::Sheet {
            sheets.push(item);
        } else {
            campaigns.push(item);
        }
    }
    json!({ "campaigns": campaigns, "sheets": sheets, "recent": recent })
}
