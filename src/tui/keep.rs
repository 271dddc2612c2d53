//! `keep`: settings that were changed for one campaign become the lab's.

use std::path::Path;

use anyhow::{Context, ensure};

use super::dialog::{Dialog, Manner};
use super::effect::Effect;
use crate::files::shown;
use crate::import::{Given, Lab};
use crate::model::text::{printable, quoted, some_of};
use crate::settings::{Settings, Stated, key_as_typed};

const MOST_NAMED: usize = 4;

/// A choice that is not kept lapses with its campaign, so each is asked about once. Any other line passes the question over.
pub(super) fn offer(
    changed: &Stated,
    settings: &Settings,
    database: Option<&Path>,
) -> Option<Dialog<Effect>> {
    let database = database?;
    let mut changed = changed.clone();
    changed.retain(|key, _| Lab::can_keep(database, key, settings));
    let mut text: Vec<String> = changed
        .iter()
        .map(|(key, value)| printable(&format!("{key} = {value}")).into_owned())
        .collect();
    text.first()?;
    text.extend([
        String::new(),
        "yes  Later campaigns in this folder have it too.".into(),
        "no   Only this campaign has it.".into(),
    ]);
    let (yes, no) = (
        keep(None, changed, settings, Some(database)),
        Effect::Say("Only this campaign has it.".into()),
    );
    let mut question =
        Dialog::page("Keep this for later campaigns?", text).yes_or_no(Some(yes), Some(no));
    (question.manner, question.prompt) = (Manner::GivesWay, "yes or no");
    Some(question)
}

/// The setting that is `named`, and else all that were `changed`. Practice has no `database`.
pub(super) fn keep(
    named: Option<&str>,
    changed: Stated,
    settings: &Settings,
    database: Option<&Path>,
) -> Effect {
    let named = named.map(key_as_typed);
    let (settings, database) = (settings.clone(), database.map(Path::to_path_buf));
    Effect::spawn("Saving", move |_| {
        let database = database.context("practice leaves the lab's settings as they are")?;
        let mut kept = changed;
        if let Some(name) = named {
            let value = settings.stated().get(&name).or(kept.get(&name)).cloned();
            let value = value.with_context(|| {
                format!(
                    "{} is not set: first type set, its name and its value",
                    quoted(&name)
                )
            })?;
            kept = Stated::from([(name, value)]);
        }
        ensure!(
            !kept.is_empty(),
            "no setting has been changed: first type set, its name and its value"
        );
        ensure!(
            kept.keys()
                .all(|key| Lab::can_keep(&database, key, &settings)),
            "the lab file names other targets than this campaign, so it cannot keep a setting of one"
        );
        let path = Lab::keep(&database, &Given::default(), &kept)?;
        Ok(Effect::Say(format!(
            "Kept for later campaigns, in {}: {}.",
            shown(&path),
            some_of(kept.keys(), MOST_NAMED)
        )))
    })
}
