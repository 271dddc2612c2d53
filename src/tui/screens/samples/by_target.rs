//! The samples screen's columns and figures for several targets.

use ratatui::text::Span;
use unicode_width::UnicodeWidthStr;

use crate::model::text::percent;
use crate::model::{Call, Targets};
use crate::tui::screens::{Scene, labels};
use crate::tui::widgets::Column;

/// What the id and the call leave of 80 columns.
const ROOM: usize = 32;

/// The names if they all fit, and else the keys that the plate uses.
fn titles(targets: &Targets) -> Vec<String> {
    let names: Vec<String> = targets.named().map(|(_, name)| name.to_string()).collect();
    if names.join(" ").width() <= ROOM {
        return names;
    }
    targets
        .all()
        .map(|target| labels::key_of(target).into())
        .collect()
}

/// The rows are those of the samples that are `shown`.
pub(super) fn columns<'a>(
    shown: &'a [usize],
    Scene {
        campaign, theme, ..
    }: Scene<'a>,
) -> Vec<Column<'a>> {
    let mut columns = Vec::new();
    for (target, title) in campaign.targets().all().zip(titles(campaign.targets())) {
        columns.push(Column::new(title, 1, move |row| {
            let (symbol, style) = theme.call(campaign.findings().calls_of(shown[row])[target]);
            Span::styled(symbol, style)
        }));
    }
    columns
}

/// Each target's call, basis and probabilities. Negatives come last, since the end may not fit.
pub(super) fn figures(
    sample: usize,
    Scene {
        campaign, outlook, ..
    }: Scene,
) -> String {
    let calls = campaign.findings().calls_of(sample);
    let mut named: Vec<_> = campaign.targets().named().collect();
    named.sort_by_key(|&(target, _)| calls[target] == Call::Negative);
    let mut parts = Vec::new();
    for (target, name) in named {
        let basis = campaign.findings().of(target).verdicts[sample].basis;
        let prior = percent(campaign.population()[sample].prior_of(target).get());
        let mut part = format!("{name} {} ({basis}, prior {prior}", calls[target]);
        if let Some(chance) = outlook.and_then(|outlook| outlook.chance_of(sample, target)) {
            part += &format!(", now {}", percent(chance.get()));
        }
        parts.push(part + ")");
    }
    parts.join("; ")
}
