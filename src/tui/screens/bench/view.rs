//! The bench screen: the round's pools, the plate, and the highlighted pool's tubes.

use ratatui::Frame;
use ratatui::layout::{Margin, Position, Rect};
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use super::areas::Areas;
use super::racks::Racks;
use super::walk::{index_in_round, listed};
use super::{Bench, pool_card};
use crate::campaign::Campaign;
use crate::evidence::Test;
use crate::model::text::count;
use crate::model::{Outcome, Target};
use crate::tui::screens::grid::Mark;
use crate::tui::screens::plate::Plate;
use crate::tui::screens::why::Why;
use crate::tui::screens::{Scene, history, labels};
use crate::tui::theme::{HIGHLIGHT, Theme};
use crate::tui::widgets::{Column, Listed, end_of, main_pane};

/// What the narrowest list has for a result.
const RESULT_WIDTH: usize = 8;
/// A list this wide has room for the whole of each result, and for its Ct.
const NARROWEST_WITH_CTS: u16 = 38;
/// Enough for the tubes of any usual pool.
const CARD_ROWS: usize = 14;

impl Bench {
    pub(in crate::tui) fn draw(&self, frame: &mut Frame, area: Rect, scene: Scene) {
        let Scene {
            campaign, theme, ..
        } = scene;
        let Some(current) = self.current(campaign) else {
            return scene.draw_side(frame, area, None);
        };
        let round = &listed(campaign, current);
        let areas = Areas::new(area, round.len(), campaign, current);
        let inside = main_pane(frame, areas.list, &title(campaign, round, current), theme);
        rows_in(areas.list, round, current).draw(frame, columns(round, inside.width, scene));
        if areas.side.is_empty() {
            Why::of(current, areas.under_the_list.width, scene).draw(frame, areas.under_the_list);
        } else {
            history::draw_latest(frame, areas.under_the_list, scene);
        }
        if let Some(grid) = areas.plate_grid {
            let mark = |test: &Test| result_mark(campaign, test, current, theme);
            Plate::holding(campaign, current).draw(frame, areas.plate, grid, mark);
        }
        let card_rows = if areas.side.is_empty() {
            usize::MAX
        } else {
            CARD_ROWS.max(current.members().len() / 2)
        };
        scene.draw_above_the_bars(frame, areas.card, card_rows, |frame, area| {
            pool_card::draw(frame, area, current, self.truth.as_ref(), scene);
        });
        if let Some(racks) = Racks::of(campaign, current) {
            racks.draw(frame, areas.racks, theme);
        }
        scene.draw_side(frame, areas.side, Some(current));
    }

    /// The pool under the pointer, in the list or on the plate.
    pub(in crate::tui) fn test_at<'c>(
        &self,
        area: Rect,
        pointer: Position,
        campaign: &'c Campaign,
    ) -> Option<&'c Test> {
        let current = self.current(campaign)?;
        let round = &listed(campaign, current);
        let areas = Areas::new(area, round.len(), campaign, current);
        if let Some(row) = rows_in(areas.list, round, current).row_at(pointer) {
            return round.get(row).copied();
        }
        let grid = areas.plate_grid?;
        let well = grid.well_at(Plate::grid_area(areas.plate, grid), pointer)?;
        Plate::holding(campaign, current).test_in(well)
    }
}

fn rows_in(pane: Rect, round: &[&Test], current: &Test) -> Listed {
    Listed {
        area: pane.inner(Margin::new(2, 1)),
        rows: round.len(),
        cursor: Some(index_in_round(current, round)),
    }
}

fn title(campaign: &Campaign, round: &[&Test], current: &Test) -> String {
    if campaign.has_an_analyser() {
        return count(campaign.evidence().open_count(), "open tube");
    }
    let run = match campaign.has_several_batches() {
        true => format!("Plate {}", current.pool.place.plate),
        false => format!("Round {}", current.pool.round),
    };
    let read = round.iter().filter(|test| test.is_used()).count();
    let open = round.iter().filter(|test| test.is_open()).count();
    format!("{run}: {read} of {} read", read + open)
}

fn result_mark(campaign: &Campaign, test: &Test, current: &Test, theme: Theme) -> Mark {
    let (symbol, mut style) = theme.test(test);
    if test.pool.id == current.pool.id {
        style = style.patch(HIGHLIGHT);
    }
    let symbol = match targets_found(campaign, test)[..] {
        [] => symbol.to_owned(),
        [only] => labels::key_of(only).into(),
        _ => "*".into(),
    };
    Mark {
        caption: test.pool.id.to_string(),
        ..Mark::new(symbol, style)
    }
}

/// None in a campaign of one target, where a plus says it all.
fn targets_found(campaign: &Campaign, test: &Test) -> Vec<Target> {
    let targets = campaign.targets();
    let Some(outcomes) = campaign
        .evidence()
        .outcomes(test.pool.id)
        .filter(|_| targets.are_several() && test.is_positive())
    else {
        return Vec::new();
    };
    targets
        .all()
        .filter(|&target| outcomes[target] == Outcome::Positive)
        .collect()
}

/// Their names if those fit the list, and else their keys.
fn found_in_brief(campaign: &Campaign, found: &[Target]) -> String {
    let names = found
        .iter()
        .filter_map(|&target| campaign.targets().label(target));
    let names: Vec<String> = names.map(|name| name.to_string()).collect();
    let keys: Vec<String> = found
        .iter()
        .map(|&target| labels::key_of(target).into())
        .collect();
    let mut spellings = [names.join("+"), keys.join("+")].into_iter();
    spellings
        .find(|text| text.width() <= RESULT_WIDTH)
        .unwrap_or_else(|| "several".into())
}

fn columns<'a>(round: &'a [&Test], width: u16, scene: Scene<'a>) -> Vec<Column<'a>> {
    const SIZE_AND_RESULT: usize = 17;
    let campaign = scene.campaign;
    let is_wide = width >= NARROWEST_WITH_CTS;
    let mut columns = Vec::new();
    if campaign.has_an_analyser() {
        let room = usize::from(width).saturating_sub(SIZE_AND_RESULT + if is_wide { 4 } else { 0 });
        let code = move |row: usize| end_of(&campaign.name_to_run(&round[row].pool), room);
        columns.push(Column::new("Tube", room, code));
    } else {
        let heading = if round.iter().all(|test| test.is_own_test()) {
            "Test"
        } else {
            "Pool"
        };
        let last = round
            .last()
            .map_or(0, |test| test.pool.id.to_string().len());
        columns.push(Column::new(heading, last, |row| {
            round[row].pool.id.to_string()
        }));
        columns.push(Column::new("Well", 4, |row| {
            round[row].pool.place.slot.to_string()
        }));
    }
    let size = |row: usize| round[row].members().len().to_string();
    // A long campaign's ids take their room from this heading.
    let is_tight = Column::width_of(&columns) + SIZE_AND_RESULT > width.into();
    columns.push(Column::new(if is_tight { "n" } else { "Tubes" }, 3, size).of_numbers());
    let result_width = if is_wide {
        "? inconclusive".len()
    } else {
        RESULT_WIDTH + 2
    };
    columns.push(Column::new("Result", result_width, move |row| {
        result_of(round[row], is_wide, scene)
    }));
    if round.iter().any(|test| test.positive_ct().is_some()) {
        let ct = |row: usize| {
            round[row]
                .positive_ct()
                .map(|ct| format!("{ct:.1}"))
                .unwrap_or_default()
        };
        columns.push(Column::new("Ct", 4, ct).of_numbers());
    }
    columns
}

fn result_of(
    test: &Test,
    is_wide: bool,
    Scene {
        campaign, theme, ..
    }: Scene,
) -> Line<'static> {
    let found = found_in_brief(campaign, &targets_found(campaign, test));
    let status = match test.status() {
        _ if !found.is_empty() => &found,
        "open" if campaign.is_being_filled(test) => "filling",
        "open" if !campaign.findings().needs(test) => "unneeded",
        "inconclusive" if !is_wide => "unclear",
        "cancelled" if !is_wide => "not run",
        status => status,
    };
    theme.marked(theme.test(test), status)
}
