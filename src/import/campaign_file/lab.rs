//! The lab file: what all of a lab's campaigns share, so that nobody has to say it twice.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use toml_edit::{DocumentMut, Item, Value};

use super::document::Document;
use super::read_setup;
use crate::files::{self, Existing, shown};
use crate::import::sheet::Priors;
use crate::import::{Given, Input};
use crate::model::Word;
use crate::settings::{Key, Settings, Stated};

pub(crate) const LAB_FILE: &str = "poolwise-lab.toml";
/// It holds no samples.
const LARGEST_MB: u64 = 4;
const OF_ONE_CAMPAIGN: [&str; 3] = ["name", "samples", "samples_file"];
const INTRODUCTION: &str = "# What every campaign in this folder, or below it, starts with.\n";

#[derive(Default)]
pub(crate) struct Lab {
    /// `None` if the lab has no file.
    pub(crate) path: Option<PathBuf>,
    pub(in crate::import) priors: Priors,
    /// What its `priors_from` names.
    pub(in crate::import) model: Option<PathBuf>,
    pub(crate) stated: Stated,
}

impl Lab {
    /// From the folder of a campaign file or sheet, or the nearest one above that has a lab file.
    pub(crate) fn beside(file: &Path) -> Result<Self> {
        let file = std::path::absolute(file)?;
        let mut candidates = file.ancestors().skip(1).map(|folder| folder.join(LAB_FILE));
        match candidates.find(|path| path.is_file()) {
            Some(path) => Self::read(Input::open_up_to(&path, LARGEST_MB)?),
            None => Ok(Self::default()),
        }
    }

    pub(in crate::import) fn read(mut input: Input) -> Result<Self> {
        let text = input.text()?;
        let (mut document, top) = Document::parse(&text);
        for key in top
            .keys()
            .filter(|key| OF_ONE_CAMPAIGN.contains(&key.get_ref().as_ref()))
        {
            let name = key.get_ref();
            document.fault(
                key,
                format!("{name} belongs to one campaign, not to the lab: remove it"),
            );
        }
        let setup = read_setup(&mut document, &top, Self::default(), input.path());
        document.problems.finish(&input)?;
        Settings::new(setup.stated.clone()).map_err(|why| input.error(why))?;
        Ok(Self {
            path: Some(input.path().into()),
            priors: setup.priors,
            model: setup.model,
            stated: setup.stated,
        })
    }

    /// A lab file that named only one of a campaign's targets would take the others from later campaigns.
    pub(crate) fn can_keep(database: &Path, key: &str, campaigns: &Settings) -> bool {
        let has_the_targets =
            |lab: Self| lab.stated.get("targets") == campaigns.stated().get("targets");
        !key.contains('.') || Self::beside(database).is_ok_and(has_the_targets)
    }

    /// Puts these into the lab file, or writes one beside `sheet`. Its other lines stay as they are.
    pub(crate) fn keep(sheet: &Path, rates: &Given, settings: &Stated) -> Result<PathBuf> {
        let (path, text, existing) = match Self::beside(sheet)?.path {
            Some(path) => (path.clone(), Input::open(&path)?.text()?, Existing::Replace),
            None => (
                sheet.with_file_name(LAB_FILE),
                String::new(),
                Existing::Keep,
            ),
        };
        let not_added = || format!("the answers could not be added to {}", shown(&path));
        let mut document: DocumentMut = text.parse().with_context(not_added)?;
        if let Some(prior) = rates.default_prior {
            set(&mut document, &["default_prior"], prior.get().into());
        }
        for (group, prior) in &rates.groups {
            set(&mut document, &["groups", group], prior.get().into());
        }
        for (name, value) in settings {
            if name == "targets" {
                for target in value.split(',') {
                    entry(&mut document, &["targets", target]);
                }
            } else if name.contains('.') {
                set(
                    &mut document,
                    &Vec::from_iter(name.split('.')),
                    toml_value(value),
                );
            } else {
                let key = Key::named(name)?;
                set(
                    &mut document,
                    &[key.section.word(), key.name_in_its_section()],
                    toml_value(value),
                );
            }
        }
        let introduction = if text.is_empty() { INTRODUCTION } else { "" };
        let text = format!("{introduction}{document}");
        Self::read(Input::new(&path, text.clone().into())).with_context(not_added)?;
        files::write(&path, existing, |out| Ok(out.write_all(text.as_bytes())?))?;
        Ok(path)
    }
}

/// A number only if it reads back to the letter, so that a name such as 007 stays one.
fn toml_value(text: &str) -> Value {
    match text.parse::<f64>() {
        Ok(number) if number.is_finite() && number.to_string() == text => {
            text.parse().unwrap_or_else(|_| text.into())
        }
        _ => text.into(),
    }
}

/// The last of `keys` is the value's, and those before it are its sections.
fn set(document: &mut DocumentMut, keys: &[&str], value: Value) {
    if let Some(item) = entry(document, keys) {
        *item = value.into();
    }
}

/// It is a new section if it was not there. The lab file has been read, so each of its sections is a table.
fn entry<'a>(document: &'a mut DocumentMut, keys: &[&str]) -> Option<&'a mut Item> {
    let mut item = document.as_item_mut();
    for &key in keys {
        item = item
            .as_table_like_mut()?
            .entry(key)
            .or_insert(toml_edit::table());
    }
    Some(item)
}
