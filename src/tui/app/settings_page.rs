//! The settings with their values: for `set` those that this lab is likely to want, and for `set all` every one.

use crate::model::text::printable;
use crate::model::{LaidOutBy, Target, Word};
use crate::settings::{KEYS, Key, Property, Settings, Topic};
use crate::tui::dialog::Dialog;
use crate::tui::effect::Effect;
use crate::tui::widgets::Text;

const NAME_WIDTH: usize = 26;
/// Those that the lab has stated are all listed, even if they are more.
const A_DOZEN: usize = 12;

pub(super) fn page(settings: &Settings, is_in_full: bool) -> Effect {
    let mut text = vec![
        Text::Plain("To change one, type set, its name and its value: set max_pool_size 10".into()),
        Text::Plain("To keep your changes for later campaigns too, type keep.".into()),
    ];
    if is_in_full {
        for &topic in Topic::ALL {
            text.extend([Text::BLANK, Text::Heading(topic.to_string())]);
            for key in KEYS.iter().filter(|key| key.topic == topic) {
                text.extend(rows_of(key.name, settings));
            }
        }
        return Effect::Show(Dialog::of("All settings", text));
    }
    text.extend([
        Text::Plain(format!(
            "These apply to this lab. To see all {}, type set all.",
            KEYS.len()
        )),
        Text::BLANK,
    ]);
    let mut names: Vec<&str> = settings
        .stated()
        .keys()
        .map(String::as_str)
        .filter(|&name| name != "seed")
        .collect();
    for key in KEYS
        .iter()
        .filter(|key| key.has(Property::Usual) && applies(key, settings))
    {
        if names.len() < A_DOZEN && !names.contains(&key.name) {
            names.push(key.name);
        }
    }
    text.extend(names.into_iter().flat_map(|name| rows_of(name, settings)));
    Effect::Show(Dialog::of("Settings", text))
}

fn applies(key: &Key, settings: &Settings) -> bool {
    match key.topic {
        Topic::Plate => settings.laid_out_by != LaidOutBy::Lab,
        Topic::Cts => settings.ct_rules(Target::FIRST).cutoff.is_some(),
        _ => !(key.has(Property::OfOneTarget) && settings.protocol.targets.are_several()),
    }
}

fn rows_of(name: &str, settings: &Settings) -> Vec<Text> {
    let default = || {
        settings
            .limits_in_force()
            .into_iter()
            .find(|limit| limit.key == name)
    };
    let value = match settings.stated().get(name) {
        Some(value) => printable(value).into_owned(),
        None => default().map_or("not set".into(), |limit| {
            format!("{} (default)", limit.value)
        }),
    };
    let mut rows = vec![Text::Plain(format!("{name:<NAME_WIDTH$} {value}"))];
    rows.extend(Key::named(name).map(|key| Text::Quiet(format!("    {}", key.help))));
    rows
}
