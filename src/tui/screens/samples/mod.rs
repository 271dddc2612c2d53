//! Every sample's call, and the pools and results that explain it.

mod by_target;

use std::ops::Range;

use ratatui::Frame;
use ratatui::layout::Rect;

use super::{Scene, labels};
use crate::campaign::{Campaign, Subject};
use crate::evidence::Test;
use crate::model::text::{count, percent, printable, quoted, some_of};
use crate::model::{Basis, Call, PoolId, Sample, Target, Word};
use crate::tui::keys::Move;
use crate::tui::widgets::{
    BORDER_COLUMNS, BORDER_ROWS, Column, Listed, Text, end_of, main_pane, split_right, stack,
    text_height, text_pane,
};

/// A longer id loses its start.
const WIDEST_ID: usize = 22;
/// Five lines that explain the highlighted sample's call, and their borders.
const DETAIL_ROWS: usize = 7;
/// With less room than this, the map gives way to the table.
const NARROWEST_SIDE: u16 = 24;
const USUAL_SIDE: u16 = 32;
/// More would not fit in those lines.
const MOST_POOLS_NAMED: usize = 20;
/// A sheet may have dozens of columns; this is a line or two of them.
const MOST_TAGS_NAMED: usize = 8;

#[derive(Default)]
pub(in crate::tui) struct Samples {
    filter: String,
    shown: Vec<usize>,
    cursor: usize,
    widest_id: usize,
}

impl Samples {
    pub(in crate::tui) fn is_filtered(&self) -> bool {
        !self.filter.is_empty()
    }

    /// Returns what to tell the user. A sample with just this id gets the highlight.
    pub(in crate::tui) fn search(&mut self, campaign: &Campaign, text: &str) -> String {
        self.filter = text.to_owned();
        self.refresh(campaign);
        let exact = campaign.look_up(text).specimen;
        self.cursor = self
            .shown
            .iter()
            .position(|&sample| Some(sample) == exact)
            .unwrap_or(0);
        format!(
            "{} for {}. Esc shows all again.",
            count(self.shown.len(), "sample"),
            quoted(text)
        )
    }

    /// A search goes through every batch. Without one, the list is of the work in hand.
    fn searched(&self, campaign: &Campaign) -> Range<usize> {
        if self.is_filtered() {
            campaign.everyone()
        } else {
            campaign.in_hand()
        }
    }

    pub(in crate::tui) fn refresh(&mut self, campaign: &Campaign) {
        let filter = Filter::read(campaign, &self.filter);
        self.shown = self
            .searched(campaign)
            .filter(|&sample| filter.admits(campaign, sample))
            .collect();
        let ids = self
            .shown
            .iter()
            .map(|&sample| campaign.population()[sample].id.as_str());
        self.widest_id = ids.map(str::len).max().unwrap_or(0).min(WIDEST_ID);
        self.cursor = self.cursor.min(self.shown.len().saturating_sub(1));
    }

    pub(in crate::tui) fn step(&mut self, step: Move, height: usize) {
        // The list has only about half of the screen.
        let page = height / 2;
        self.cursor = step.along(self.cursor, self.shown.len().saturating_sub(1), page);
    }

    pub(in crate::tui) fn draw(&self, frame: &mut Frame, area: Rect, scene: Scene) {
        let campaign = scene.campaign;
        let (columns, needed) = self.columns(scene);
        let spare = area.width.saturating_sub(needed as u16 + BORDER_COLUMNS);
        let side = (area.width * 2 / 5).max(USUAL_SIDE).min(spare);
        let [own, side] = split_right(area, if side < NARROWEST_SIDE { 0 } else { side });
        let most_rows = (usize::from(own.height) + 1).saturating_sub(DETAIL_ROWS);
        let [list, detail] = stack(
            own,
            most_rows
                .min(self.shown.len() + 1 + BORDER_ROWS)
                .max(DETAIL_ROWS),
            DETAIL_ROWS,
        );
        let sample = self.shown.get(self.cursor).copied();
        let title = sample.map_or("No sample".into(), |sample| {
            campaign.population()[sample].id.to_string()
        });
        let text = sample
            .map(|sample| explanation(sample, scene))
            .unwrap_or_default();
        let area = main_pane(frame, list, &self.title(campaign), scene.theme);
        Listed {
            area,
            rows: self.shown.len(),
            cursor: Some(self.cursor),
        }
        .draw(frame, columns);
        let rows = text_height(&text, detail.width, scene.theme).max(DETAIL_ROWS);
        scene.draw_above_the_bars(frame, detail, rows, |frame, area| {
            text_pane(
                frame,
                area,
                &title,
                &text,
                " in a larger window",
                scene.theme,
            );
        });
        let latest = sample.and_then(|sample| campaign.tests_of(&(sample..sample + 1)).last());
        scene.draw_side(frame, side, latest);
    }

    fn title(&self, campaign: &Campaign) -> String {
        if self.is_filtered() {
            return format!("Showing {} for {}", self.shown.len(), quoted(&self.filter));
        }
        let tally = campaign.tally(self.searched(campaign));
        if self.searched(campaign) == campaign.everyone() {
            tally
        } else {
            format!("In hand: {tally}")
        }
    }

    /// With the width that the first ones need, which must be in view. Chances are blank until they are worked out.
    fn columns<'a>(&'a self, scene: Scene<'a>) -> (Vec<Column<'a>>, usize) {
        let Scene {
            campaign,
            theme,
            outlook,
            ..
        } = scene;
        let sample = move |row: usize| &campaign.population()[self.shown[row]];
        let verdict = move |row: usize| campaign.findings().verdicts[self.shown[row]];
        let mut columns = vec![
            Column::new("Sample", self.widest_id, move |row| {
                end_of(&sample(row).id.to_string(), WIDEST_ID)
            }),
            Column::new("Call", 14, move |row| {
                theme.marked(theme.call(verdict(row).call), verdict(row).call.word())
            }),
        ];
        if campaign.targets().are_several() {
            columns.extend(by_target::columns(&self.shown, scene));
        } else {
            let now = move |row: usize| {
                outlook?
                    .chance(self.shown[row])
                    .map(|chance| percent(chance.get()))
            };
            columns.push(
                Column::new("Prior", 6, move |row| percent(sample(row).prior.get())).of_numbers(),
            );
            columns
                .push(Column::new("Now", 6, move |row| now(row).unwrap_or_default()).of_numbers());
        }
        let needed = Column::width_of(&columns);
        columns.push(Column::new("Basis", 13, move |row| {
            verdict(row).basis.word()
        }));
        columns.push(Column::new("Stands at", 9, move |row| sample(row).source()));
        columns.push(
            Column::new("Group and tags", 0, move |row| group_and_tags(sample(row))).filling(),
        );
        (columns, needed)
    }
}

/// What the text of a search asks for.
enum Filter<'a> {
    All,
    Call(Call),
    Basis(Basis),
    /// Positive for this target.
    Carries(Target),
    CoInfected,
    Pool(&'a Test),
    /// Never empty.
    Text(&'a str),
}

impl<'a> Filter<'a> {
    fn read(campaign: &'a Campaign, text: &'a str) -> Self {
        if text.is_empty() {
            return Self::All;
        }
        // A sample's id finds that sample, even if it reads like a call or a pool.
        if campaign.look_up(text).specimen.is_some() {
            return Self::Text(text);
        }
        if let Ok(call) = Call::from_word(text) {
            return Self::Call(call);
        }
        if let Some(target) = campaign.targets().find(text) {
            return Self::Carries(target);
        }
        if campaign.targets().are_several()
            && ["co-infection", "co-infections", "*"].contains(&text)
        {
            return Self::CoInfected;
        }
        if let Ok(basis) = Basis::from_word(text) {
            return Self::Basis(basis);
        }
        if let Ok(pool) = text.parse::<PoolId>()
            && let Some(test) = campaign.evidence().test(pool)
        {
            return Self::Pool(test);
        }
        Self::Text(text)
    }

    fn admits(&self, campaign: &Campaign, sample: usize) -> bool {
        match *self {
            Self::All => true,
            Self::Call(Call::Negative) => {
                campaign.findings().verdicts[sample].call == Call::Negative
            }
            Self::Call(call) => campaign.findings().calls_of(sample).contains(&call),
            Self::Carries(target) => campaign.findings().calls_of(sample)[target] == Call::Positive,
            Self::CoInfected => campaign.findings().is_co_infected(sample),
            Self::Basis(basis) => campaign.findings().verdicts[sample].basis == basis,
            Self::Pool(test) => test.members().binary_search(&sample).is_ok(),
            Self::Text(text) => mentions(&campaign.population()[sample], text),
        }
    }
}

fn mentions(sample: &Sample, text: &str) -> bool {
    contains(sample.id.as_str(), text)
        || sample
            .group
            .as_ref()
            .is_some_and(|group| contains(group, text))
        || sample
            .rack
            .as_ref()
            .is_some_and(|rack| contains(rack, text))
        || sample.tags().iter().any(|(_, value)| contains(value, text))
}

/// Ignores case without copying, since it runs for every sample. `part` must not be empty.
fn contains(whole: &str, part: &str) -> bool {
    whole
        .as_bytes()
        .windows(part.len())
        .any(|window| window.eq_ignore_ascii_case(part.as_bytes()))
}

fn explanation(index: usize, scene: Scene) -> Vec<Text> {
    let campaign = scene.campaign;
    let sample = &campaign.population()[index];
    let pools = campaign
        .evidence()
        .tests_of(index)
        .filter(|test| test.was_in_tube(index))
        .map(|test| pool_and_result(campaign, test));
    let mut text = vec![campaign.explain_call(index, campaign.findings().verdicts[index])];
    if campaign.targets().are_several() {
        text.push(by_target::figures(index, scene));
    }
    text.push(some_of(pools, MOST_POOLS_NAMED));
    text.extend(labels::notes(campaign, Subject::Sample(index)));
    text.extend(
        campaign
            .batch_label(index)
            .map(|name| format!("Batch {}", printable(name))),
    );
    let place = Some(sample.source())
        .filter(|place| !place.is_empty())
        .map(|place| format!("At {place}"));
    let facts = place
        .into_iter()
        .chain([group_and_tags(sample)])
        .filter(|fact| !fact.is_empty());
    text.push(some_of(facts, usize::MAX));
    text.retain(|paragraph| !paragraph.is_empty());
    text.into_iter().map(Text::Plain).collect()
}

fn pool_and_result(campaign: &Campaign, test: &Test) -> String {
    let pool = test.pool.title();
    let result = campaign.describe_test(test);
    if test.is_own_test() {
        format!("{pool} (alone) {result}")
    } else {
        format!("{pool} (of {}) {result}", test.members().len())
    }
}

fn group_and_tags(sample: &Sample) -> String {
    let mut tags = Vec::new();
    if let Some(group) = &sample.group {
        tags.push(format!("group {group}"));
    }
    for (name, value) in sample.tags() {
        tags.push(format!("{name} {value}"));
    }
    printable(&some_of(tags, MOST_TAGS_NAMED)).into_owned()
}
