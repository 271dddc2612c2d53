//! Every setting with its value, for `set` alone.

use crate::model::Word;
use crate::model::text::printable;
use crate::settings::{KEYS, Section, Settings};
use crate::tui::effect::Effect;

const NAME_WIDTH: usize = 26;

pub(super) fn page(settings: &Settings) -> Effect {
    let mut text = vec![
        "To change one, type set, its name and its value: set max_pool_size 10".to_owned(),
        "To keep your changes for later campaigns too, type keep.".to_owned(),
    ];
    let limits = settings.limits_in_force();
    text.push(String::new());
    for (name, value) in settings.stated() {
        text.push(format!("{name:<NAME_WIDTH$} {}", printable(value)));
    }
    for limit in limits.iter().filter(|limit| limit.is_default) {
        text.push(format!(
            "{:<NAME_WIDTH$} {} (default)",
            limit.key, limit.value
        ));
    }
    for &section in Section::ALL {
        text.extend([String::new(), format!("All settings of the {section}:")]);
        for key in KEYS.iter().filter(|key| key.section == section) {
            let value = settings
                .stated()
                .get(key.name)
                .map_or("not set".into(), |value| printable(value));
            text.push(format!("{:<NAME_WIDTH$} {value}", key.name));
            text.push(format!("    {}", key.help));
        }
    }
    Effect::page("Settings", text)
}
