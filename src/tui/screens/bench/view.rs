//! The bench screen: the round's pools, the plate, and the highlighted pool's tubes.

use ratatui::Frame;
use ratatui::layout::{Position, Rect};
use ratatui::text::{Line, Span};

use crate::model::{Outcome, Target};
use crate::tui::screens::labels;
use unicode_width::UnicodeWidthStr;

use super::areas::Areas;
use super::racks::Racks;
use super::walk::{index_in_round, listed};
use super::{Bench, pool_card};
use crate::campaign::Campaign;
use crate::evidence::Test;
use crate::model::text::count;
use crate::tui::screens::grid::Mark;
use crate::tui::screens::plate::Plate;
use crate::tui::theme::{BOLD, DIM, HIGHLIGHT, Theme};
use crate::tui::widgets::{lines, list, row_at, wrap};

/// Leaves the pools their room; the report has each alert in full.
const MOST_ROWS_FOR_AN_ALERT: usize = 3;
/// Leaves room on 80 columns for the figures after it.
const BAR_WIDTH: usize = 10;
/// A pool's id, well and size.
const LABEL_WIDTH: usize = 13;
/// What the list has left for a result.
const RESULT_WIDTH: usize = 8;

const ALL_FINISHED: &str = "Every batch is finished. Type export for a report, release to hand the calls over, or add-batch for new tubes.";
const ALL_CALLED: &str =
    "Every specimen has its call. Type release to hand the calls over, or press F3 to scan more.";
const ALL_RELEASED: &str =
    "Every specimen has its call, and all are released. Press F3 to scan more.";
const RUN_THE_TUBES: &str = "Next: run these tubes, and type import for their results. To type a result, scan its tube first.";
const NEXT_PLATE_IS_DUE: &str = "Check the results. Then type next for the next plate, or first add-batch if more tubes have come.";

impl Bench {
    pub(in crate::tui) fn draw(
        &self,
        frame: &mut Frame,
        area: Rect,
        campaign: &Campaign,
        theme: Theme,
    ) {
        let advice = self.advice(campaign, area.width, theme);
        let Some(current) = self.current(campaign) else {
            lines(frame, area, advice);
            return;
        };
        let areas = Areas::new(area, advice.len(), campaign, current);
        let round = &listed(campaign, current);
        lines(
            frame,
            areas.progress,
            [progress_line(campaign, round, current, theme)],
        );
        draw_pool_list(frame, &areas, campaign, round, current, theme);
        if let Some(grid) = areas.plate_grid {
            let plate = Plate::holding(campaign, current);
            let map = plate.lines(grid, |test| result_mark(campaign, test, current, theme));
            lines(frame, areas.plate, map);
        }
        if let Some(racks) = Racks::of(campaign, current) {
            racks.draw(frame, areas.racks, theme);
        }
        pool_card::draw(
            frame,
            areas.card,
            campaign,
            current,
            self.truth.as_ref(),
            theme,
        );
        lines(frame, areas.advice, advice);
    }

    /// The pool under the pointer, in the list or on the plate.
    pub(in crate::tui) fn test_at<'c>(
        &self,
        area: Rect,
        pointer: Position,
        campaign: &'c Campaign,
        theme: Theme,
    ) -> Option<&'c Test> {
        let current = self.current(campaign)?;
        let advice_rows = self.advice(campaign, area.width, theme).len();
        let areas = Areas::new(area, advice_rows, campaign, current);
        let round = &listed(campaign, current);
        let cursor = index_in_round(current, round);
        if let Some(row) = row_at(areas.list, round.len(), cursor, pointer) {
            return round.get(row).copied();
        }
        let well = areas.plate_grid?.well_at(areas.plate, pointer)?;
        Plate::holding(campaign, current).test_in(well)
    }

    /// What needs the user's eye, and what to do next.
    fn advice(&self, campaign: &Campaign, width: u16, theme: Theme) -> Vec<Line<'static>> {
        let mut advice = Vec::new();
        let targets = campaign.targets();
        if targets.are_several() {
            advice.extend(wrap(
                &format!("On the plate: {}  *=several", labels::target_keys(targets)),
                width,
                DIM,
            ));
        }
        if let Some(why) = &self.doubt
            && campaign.evidence().open_count() > 0
        {
            let result = if targets.are_several() {
                "a result"
            } else {
                "p or n"
            };
            let name = if campaign.has_an_analyser() {
                "its barcode"
            } else {
                "its id, its well"
            };
            let text =
                format!("! {why}. Before {result}, pick the pool again: {name} or an arrow.");
            advice.extend(wrap(&text, width, theme.alarm()));
        }
        for alert in campaign.alerts(1) {
            let mut rows = wrap(&format!("! {alert}"), width, theme.caution());
            rows.truncate(MOST_ROWS_FOR_AN_ALERT);
            advice.extend(rows);
        }
        let flags = campaign.flags_to_deal_with(&campaign.in_hand()).count();
        if flags > 1 {
            let text = format!("! The report lists all {}.", count(flags, "flag"));
            advice.push(Line::styled(text, theme.caution()));
        }
        if let Some(reminder) = self.controls_reminder(campaign) {
            advice.extend(wrap(reminder, width, theme.caution()));
        }
        if let Some(next_step) = self.next_step(campaign) {
            advice.extend(wrap(&next_step, width, theme.accent()));
        }
        advice
    }

    /// Results that are typed one by one meet no question about the controls.
    fn controls_reminder(&self, campaign: &Campaign) -> Option<&'static str> {
        let plate = self
            .current(campaign)
            .filter(|test| !test.is_voided())?
            .pool
            .place
            .plate;
        let is_due =
            campaign.evidence().open_count() == 0 && !campaign.controls_awaited(plate).is_empty();
        is_due.then_some("! Check this plate's controls: type controls passed, or such as NC pos.")
    }

    /// `None` while the highlight is in doubt, since that warning says what to do.
    fn next_step(&self, campaign: &Campaign) -> Option<String> {
        let round = campaign.evidence().round();
        if let Some(control) = campaign.failed_controls().first() {
            return Some(format!(
                "Held. Type void {} {} and the reason.",
                campaign.word_for_a_plate(),
                control.plate
            ));
        }
        if campaign.is_finished()
            && let to_collect @ 1.. = campaign.specimens_owed()
        {
            return Some(format!(
                "Collect again from {to_collect}: type report for the list. When a new specimen comes, scan that person's id."
            ));
        }
        if campaign.is_finished()
            && let held @ 1.. = campaign.held_calls(&campaign.everyone()).len()
        {
            return Some(format!(
                "{} held for review: type review.",
                count(held, "call")
            ));
        }
        if campaign.is_finished() && campaign.takes_scans() {
            let is_due = campaign.has_calls_to_release();
            return Some(if is_due { ALL_CALLED } else { ALL_RELEASED }.into());
        }
        if campaign.has_an_analyser() && !campaign.is_finished() {
            let is_idle = campaign.evidence().open_count() == 0;
            return Some(
                if is_idle {
                    "Retests are due: type next."
                } else {
                    RUN_THE_TUBES
                }
                .into(),
            );
        }
        if campaign.has_several_batches() && campaign.evidence().open_count() == 0 {
            return Some(
                if campaign.is_finished() {
                    ALL_FINISHED
                } else {
                    NEXT_PLATE_IS_DUE
                }
                .into(),
            );
        }
        if campaign.is_finished() {
            return Some(format!(
                "Complete: {}. Type report.",
                campaign.tally(campaign.everyone())
            ));
        }
        if round == 0 {
            return Some("Type next to issue the first round.".into());
        }
        if campaign.evidence().open_count() == 0 {
            return Some(format!(
                "Round {round} is finished. Check the results, then type next."
            ));
        }
        let current = self.current(campaign);
        let Some(current) = current.filter(|test| {
            test.is_open()
                || test.pool.round == round
                || test.pool.place.plate == campaign.last_plate()
        }) else {
            return Some(format!(
                "This is an earlier round. Type next to go to round {round}."
            ));
        };
        if self.doubt.is_some() {
            return None;
        }
        let id = current.pool.id;
        if current.is_open() && campaign.targets().are_several() {
            let example = campaign.targets().example();
            Some(format!(
                "Next: for {id} type n (negative), or what was found, such as {example}."
            ))
        } else if current.is_open() {
            Some(format!(
                "Next: type p (positive) or n (negative) for {id}, or import a result file."
            ))
        } else {
            Some(format!(
                "{id} is {}. Type next to go to a pool without a result.",
                campaign.describe_test(current)
            ))
        }
    }
}

fn progress_line(
    campaign: &Campaign,
    round: &[&Test],
    current: &Test,
    theme: Theme,
) -> Line<'static> {
    let to_do = campaign.findings().pending;
    if campaign.has_an_analyser() {
        let open = count(campaign.evidence().open_count(), "open tube");
        return Line::styled(format!("{open} · {} to do", count(to_do, "sample")), BOLD);
    }
    let done = round.iter().filter(|test| !test.is_open()).count();
    let filled = BAR_WIDTH * done / round.len();
    let pool = &current.pool;
    let mut heading = format!("Plate {} ", pool.place.plate);
    let mut samples = format!("{} to do", count(to_do, "sample"));
    if !campaign.has_several_batches() {
        heading.insert_str(0, &format!("Round {} · ", pool.round));
        let called = campaign.population().len() - to_do;
        samples = format!("{} done, {to_do} to do", count(called, "sample"));
    }
    Line::from(vec![
        Span::styled(heading, BOLD),
        Span::styled("█".repeat(filled), theme.good()),
        Span::styled("░".repeat(BAR_WIDTH - filled), DIM),
        format!(" {done}/{} pools · ", round.len()).into(),
        Span::styled(samples, BOLD),
    ])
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

fn draw_pool_list(
    frame: &mut Frame,
    areas: &Areas,
    campaign: &Campaign,
    round: &[&Test],
    current: &Test,
    theme: Theme,
) {
    let heading = if campaign.on_its_tube(current).is_some() {
        " tube        n result"
    } else {
        " pool  well  n result"
    };
    let heading = Line::styled(heading, DIM);
    lines(frame, areas.list_heading, [heading]);
    let cursor = index_in_round(current, round);
    list(frame, areas.list, round.len(), cursor, |index| {
        pool_row(campaign, round[index], theme)
    });
}

/// Barcodes differ at their ends. The card beside the list has the whole of it.
fn end_of(code: &str, width: usize) -> String {
    match code.chars().count().checked_sub(width) {
        None | Some(0) => code.to_owned(),
        Some(excess) => format!("…{}", code.chars().skip(excess + 1).collect::<String>()),
    }
}

fn pool_row(campaign: &Campaign, test: &Test, theme: Theme) -> Line<'static> {
    let (symbol, style) = theme.test(test);
    let found = found_in_brief(campaign, &targets_found(campaign, test));
    let status = match test.status() {
        _ if !found.is_empty() => &found,
        "open" if campaign.is_being_filled(test) => "filling",
        "open" if !campaign.findings().needs(test) => "unneeded",
        "inconclusive" => "inconcl.",
        "cancelled" => "cancel.",
        status => status,
    };
    let name = match campaign.on_its_tube(test) {
        Some(code) => end_of(&code, LABEL_WIDTH - 3),
        None => format!("{:<5} {}", test.pool.id, test.pool.place.slot),
    };
    // A long campaign's ids take their room from the blanks before the size.
    let room = LABEL_WIDTH.saturating_sub(name.width() + 1);
    let label = format!("{name} {:>room$} ", test.members().len());
    Line::from(vec![
        label.into(),
        Span::styled(format!("{symbol} {status:<9}"), style),
    ])
}
