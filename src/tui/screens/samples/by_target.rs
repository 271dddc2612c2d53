//! The samples screen's columns and figures for several targets.

use ratatui::text::Span;
use unicode_width::UnicodeWidthStr;

use crate::campaign::Campaign;
use crate::export::Report;
use crate::model::text::percent;
use crate::model::{Call, Targets};
use crate::tui::screens::labels;
use crate::tui::theme::Theme;

/// What the id, the call and the source leave of 80 columns.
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

pub(super) fn headings(targets: &Targets) -> String {
    titles(targets).join(" ") + " "
}

pub(super) fn cells(campaign: &Campaign, sample: usize, theme: Theme) -> Vec<Span<'static>> {
    let calls = campaign.findings().calls_of(sample);
    let mut cells = Vec::new();
    for (&call, title) in calls.iter().zip(titles(campaign.targets())) {
        let (symbol, style) = theme.call(call);
        let width = title.width();
        cells.push(Span::styled(format!("{symbol:^width$} "), style));
    }
    cells
}

/// Each target's call, basis and probabilities. Negatives come last, since the end may not fit.
pub(super) fn figures(campaign: &Campaign, sample: usize, report: Option<&Report>) -> String {
    let calls = campaign.findings().calls_of(sample);
    let mut named: Vec<_> = campaign.targets().named().collect();
    named.sort_by_key(|&(target, _)| calls[target] == Call::Negative);
    let mut parts = Vec::new();
    for (target, name) in named {
        let basis = campaign.findings().of(target).verdicts[sample].basis;
        let prior = percent(campaign.population()[sample].prior_of(target).get());
        let mut part = format!("{name} {} ({basis}, prior {prior}", calls[target]);
        if let Some(report) = report {
            part += &format!(
                ", now {}",
                percent(report.sample_for(sample, target).probability.get())
            );
        }
        parts.push(part + ")");
    }
    parts.join("; ")
}
