//! The commented campaign file that `init` writes.

use std::collections::BTreeSet;

use crate::model::settings::{KEYS, Section};
use crate::model::text::{Word, count};
use crate::model::{Population, Probability};

/// `sheet` is the sheet's path as seen from the new file. Without `has_priors`, a default must be filled in.
pub(crate) fn starter_file(
    name: &str,
    sheet: &str,
    population: &Population,
    default_prior: Option<Probability>,
    has_priors: bool,
) -> String {
    let text = |text: &str| toml::Value::from(text).to_string();
    let mut lines = vec![
        format!("# A campaign for {}. To change a setting, remove its # and give its value.", count(population.len(), "sample")),
        String::new(),
        format!("name = {}", text(name)),
        format!("samples_file = {}", text(sheet)),
        String::new(),
        "# The chance of being positive, for samples with neither a prior nor a group.".into(),
        match default_prior {
            Some(prior) => format!("default_prior = {:?}", prior.get()),
            None if has_priors => "# default_prior = 0.01".into(),
            None => "# The sheet has no priors: remove the # below and give your recent positivity.\n# default_prior = 0.01".into(),
        },
        String::new(),
        "# A prior for each risk group in the sheet's group column. Give all or none.".into(),
        "[groups]".into(),
    ];
    let groups: BTreeSet<&str> = population
        .samples()
        .iter()
        .filter_map(|sample| sample.group.as_deref())
        .collect();
    let groups = if groups.is_empty() {
        BTreeSet::from(["contact"])
    } else {
        groups
    };
    lines.extend(
        groups
            .into_iter()
            .take(100)
            .map(|group| format!("# {} = 0.05", text(&crate::model::text::printable(group)))),
    );
    for &section in Section::ALL {
        lines.extend([String::new(), format!("[{section}]")]);
        let keys = KEYS.iter().filter(|key| key.section == section);
        lines
            .extend(keys.map(|key| format!("# {}.\n# {} = {}\n", key.help, key.name, key.example)));
    }
    lines.join("\n")
}
