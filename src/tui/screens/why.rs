//! Why a pool exists: the tree of positive pools that led to it, or the pools that put its tubes in doubt.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::Scene;
use crate::evidence::{Test, TestState};
use crate::model::text::{count, percent};
use crate::model::{Probability, Purpose};
use crate::tui::theme::{BOLD, DIM};
use crate::tui::widgets::{BORDER_COLUMNS, Text, fitted, lines, pane};

/// A larger tree is drawn only as far as this, so that no campaign slows a frame.
const MOST_POOLS: usize = 200;

pub(super) struct Why {
    title: &'static str,
    rows: Vec<Line<'static>>,
    /// The row of the pool itself.
    own_row: usize,
}

impl Why {
    /// For a pane of this `width`.
    pub(super) fn of(test: &Test, width: u16, scene: Scene) -> Self {
        let width = width.saturating_sub(BORDER_COLUMNS);
        let mut why = Self {
            title: if test.is_own_test() {
                "Why this test"
            } else {
                "Why this pool"
            },
            rows: Vec::new(),
            own_row: 0,
        };
        let members = test.members();
        let near = scene
            .campaign
            .tests_of(&(members[0]..members[members.len() - 1] + 1));
        let is_a_cause = |other: &&Test| {
            other.pool.id < test.pool.id
                && other.is_used()
                && !other.is_negative()
                && shared(test, other) > 0
        };
        let causes: Vec<&Test> = near.filter(is_a_cause).take(MOST_POOLS).collect();
        let is_a_chain = causes.windows(2).all(|pair| is_within(pair[1], pair[0]))
            && causes.iter().all(|cause| is_within(test, cause));
        if is_a_chain {
            let root = causes.first().copied().unwrap_or(test);
            why.add_tree(&family_of(root, scene), 0, ("", ""), test, width, scene);
        } else {
            why.rows =
                Text::Plain("These put its tubes in doubt:".into()).lines(width, scene.theme);
            why.rows.extend(
                causes
                    .iter()
                    .map(|cause| row_of(cause, "", false, width, scene)),
            );
        }
        let is_first = causes.is_empty() && why.rows.len() == 1;
        let cause = repair(test.pool.purpose)
            .map(String::from)
            .or_else(|| is_first.then(|| first_cause(test, scene)));
        if let Some(cause) = cause {
            why.rows
                .extend(Text::Plain(cause).lines(width, scene.theme));
        }
        why
    }

    /// The `stems` stand before this pool's row, and before those of its parts.
    fn add_tree(
        &mut self,
        family: &[(&Test, Option<usize>)],
        place: usize,
        stems: (&str, &str),
        own: &Test,
        width: u16,
        scene: Scene,
    ) {
        let (test, _) = family[place];
        let is_own = test.pool.id == own.pool.id;
        if is_own {
            self.own_row = self.rows.len();
        }
        self.rows.push(row_of(test, stems.0, is_own, width, scene));
        let parts: Vec<usize> = (place..family.len())
            .filter(|&part| family[part].1 == Some(place))
            .collect();
        for &part in &parts {
            let (twig, trunk) = if parts.last() == Some(&part) {
                ("└ ", "  ")
            } else {
                ("├ ", "│ ")
            };
            let stems = (stems.1.to_owned() + twig, stems.1.to_owned() + trunk);
            self.add_tree(family, part, (&stems.0, &stems.1), own, width, scene);
        }
    }

    /// A tree that is too tall keeps its root, and the rows around the pool itself.
    pub(super) fn draw(mut self, frame: &mut Frame, area: Rect) {
        let inside = pane(frame, area, self.title);
        let room = usize::from(inside.height);
        if self.rows.len() > room && room > 2 {
            let (around, all) = (room - 2, self.rows.len());
            let first = self
                .own_row
                .saturating_sub(around / 2)
                .clamp(1, all - around);
            self.rows.truncate(first + around);
            self.rows.drain(1..first);
            self.rows.push(Line::styled(
                format!("{} not shown", count(all - around - 1, "line")),
                DIM,
            ));
        }
        lines(frame, inside, self.rows);
    }
}

fn shared(test: &Test, other: &Test) -> usize {
    test.members()
        .iter()
        .filter(|&&member| other.has_member(member))
        .count()
}

fn is_within(part: &Test, whole: &Test) -> bool {
    part.members()
        .iter()
        .all(|&member| whole.has_member(member))
}

/// The `root` and the later tests within it, each with the place of the latest that holds it.
fn family_of<'c>(root: &'c Test, scene: Scene<'c>) -> Vec<(&'c Test, Option<usize>)> {
    let members = root.members();
    let near = scene
        .campaign
        .tests_of(&(members[0]..members[members.len() - 1] + 1));
    let mut family = vec![(root, None)];
    for test in near
        .filter(|test| test.pool.id > root.pool.id && is_within(test, root))
        .take(MOST_POOLS)
    {
        let parent = family
            .iter()
            .rposition(|(whole, _)| whole.state != TestState::Cancelled && is_within(test, whole));
        family.push((test, parent.or(Some(0))));
    }
    family
}

fn row_of(test: &Test, stem: &str, is_own: bool, width: u16, scene: Scene) -> Line<'static> {
    let (symbol, style) = scene.theme.test(test);
    let name = scene.campaign.name_at_the_bench(test.pool.id);
    let mut words = match test.members() {
        &[sample]
            if let id = scene.campaign.population()[sample].id.to_string()
                && id != name =>
        {
            format!("{name} {id}")
        }
        [_] => format!("{name} alone"),
        members => format!("{name} {}", count(members.len(), "tube")),
    };
    if let Some(ct) = test.positive_ct() {
        words += &format!(", Ct {ct:.1}");
    }
    let mark = if is_own { " ◄" } else { "" };
    let room = usize::from(width).saturating_sub(stem.chars().count() + 2 + mark.chars().count());
    Line::from(vec![
        Span::styled(stem.to_owned(), DIM),
        Span::styled(symbol, style),
        Span::styled(
            format!(" {}{mark}", fitted(&words, room)),
            if is_own { BOLD } else { Style::new() },
        ),
    ])
}

/// What went wrong, for a test that mends it.
fn repair(purpose: Purpose) -> Option<&'static str> {
    match purpose {
        Purpose::Repeat => Some("It repeats a test that was invalid."),
        Purpose::Rerun => Some("It repeats a test whose run was voided."),
        Purpose::FollowUp => Some("An earlier test of this tube gave no answer."),
        Purpose::Retest => Some("Earlier results contradict each other."),
        Purpose::Planned | Purpose::Added | Purpose::Lab => None,
    }
}

/// For a test that no result has led to.
fn first_cause(test: &Test, scene: Scene) -> String {
    let priors = test
        .members()
        .iter()
        .map(|&member| scene.campaign.population()[member].prior);
    let chance = percent(Probability::of_any(priors).get());
    match (test.pool.purpose, test.is_own_test()) {
        (Purpose::Added, _) => "Somebody asked for this test.".into(),
        (_, true) => format!("Its risk was {chance} at the start, and it is tested alone."),
        (_, false) => format!(
            "At the start, its chance of being positive was {chance}. A negative result clears all {} in one test.",
            count(test.members().len(), "tube")
        ),
    }
}
