//! The commented campaign file that `init` writes.

use std::collections::BTreeSet;

use crate::model::text::{count, printable};
use crate::model::{Population, Probability, Word};
use crate::settings::{KEYS, Section};

/// A group column with a value for each sample must not flood the file.
const MOST_GROUPS: usize = 100;

/// `sheet` is the sheet's path as seen from the new file. Without `has_priors`, the file asks for a
/// default to be filled in.
pub(crate) fn starter_file(
    name: &str,
    sheet: &str,
    population: &Population,
    default_prior: Option<Probability>,
    has_priors: bool,
) -> String {
    let samples = count(population.len(), "sample");
    let mut lines = vec![
        format!(
            "# A campaign for {samples}. To change a setting, remove its # and give its value."
        ),
        String::new(),
        format!("name = {}", toml_string(name)),
        format!("samples_file = {}", toml_string(sheet)),
        String::new(),
    ];
    lines.extend(default_prior_lines(default_prior, has_priors));
    lines.push(String::new());
    lines.extend(group_lines(population));
    for &section in Section::ALL {
        lines.push(String::new());
        lines.extend(section_lines(section));
    }
    lines.join("\n")
}

fn default_prior_lines(default_prior: Option<Probability>, has_priors: bool) -> Vec<String> {
    let mut lines = vec![
        "# The chance of being positive, for samples with neither a prior nor a group.".into(),
    ];
    if let Some(prior) = default_prior {
        lines.push(format!("default_prior = {:?}", prior.get()));
        return lines;
    }
    if !has_priors {
        lines.push(
            "# The sheet has no priors: remove the # below and give your recent positivity.".into(),
        );
    }
    lines.push("# default_prior = 0.01".into());
    lines
}

fn group_lines(population: &Population) -> Vec<String> {
    let mut groups: BTreeSet<&str> = population
        .samples()
        .iter()
        .filter_map(|sample| sample.group.as_deref())
        .collect();
    if groups.is_empty() {
        // An example, to show the form.
        groups.insert("contact");
    }
    let mut lines = vec![
        "# A prior for each risk group in the sheet's group column. Give all or none.".into(),
        "[groups]".into(),
    ];
    for group in groups.into_iter().take(MOST_GROUPS) {
        lines.push(format!("# {} = 0.05", toml_string(&printable(group))));
    }
    lines
}

fn section_lines(section: Section) -> Vec<String> {
    let mut lines = vec![format!("[{section}]")];
    for key in KEYS.iter().filter(|key| key.section == section) {
        lines.push(format!("# {}.", key.help));
        lines.push(format!("# {} = {}", key.name_in_its_section(), key.example));
        lines.push(String::new());
    }
    lines
}

fn toml_string(text: &str) -> String {
    toml::Value::from(text).to_string()
}
