//! A campaign before it starts: what it holds, and the strategies side by side.

use std::path::PathBuf;

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use crate::campaign::{Draft, Operator};
use crate::export::plan;

use crate::model::text::some_of;
use crate::planning;
use crate::planning::Comparison;
use crate::settings::Settings;
use crate::store::{self, Session};
use crate::strategy::StrategyName;
use crate::tui::commands::{Arguments, Verb};
use crate::tui::effect::{Effect, Reply};
use crate::tui::jobs::Task;
use crate::tui::keys::Move;
use crate::tui::not_done::NotDone;
use crate::tui::theme::{BOLD, DIM, Theme};
use crate::tui::widgets::{lines, list, split_bottom, split_top, wrap};

/// A page key moves about half way down the table.
const PAGE: usize = 5;
/// The remarks never squeeze out the highlighted strategy and its neighbours.
const FEWEST_TABLE_ROWS: usize = 3;
/// About one line of them.
const MOST_BOUNDS_NAMED: usize = 4;

pub(in crate::tui) struct Preview {
    pub(in crate::tui) draft: Draft,
    database: Option<PathBuf>,
    /// Filled in piece by piece: the highlighted strategy, the others, then its what-ifs.
    comparison: Comparison,
    what_ifs_for: Option<StrategyName>,
}

impl Preview {
    pub(in crate::tui) fn new(draft: Draft, database: Option<PathBuf>) -> Self {
        Self {
            draft,
            database,
            comparison: Comparison::default(),
            what_ifs_for: None,
        }
    }

    fn cursor(&self) -> usize {
        self.draft.settings.strategy.position()
    }

    fn choose(&mut self, strategy: StrategyName) {
        if let Ok(settings) = self.draft.settings.with([("strategy", strategy)]) {
            self.draft.settings = settings;
            self.what_ifs_for = None;
            self.comparison.what_ifs.clear();
        }
    }

    pub(in crate::tui) fn step(&mut self, step: Move) {
        let cursor = step.along(self.cursor(), StrategyName::all().len() - 1, PAGE);
        self.choose(StrategyName::all()[cursor]);
    }

    /// A strategy's name.
    pub(in crate::tui) fn enter(&mut self, line: &str) -> Reply {
        let Ok(strategy) = line.parse() else {
            return Err(NotDone::UnknownInPreview(line.to_owned()));
        };
        self.choose(strategy);
        Ok(Effect::Say(
            "Type start to begin with this strategy.".into(),
        ))
    }

    pub(in crate::tui) fn run(
        &mut self,
        verb: Verb,
        arguments: Arguments,
        operator: &Operator,
    ) -> Reply {
        match verb {
            Verb::Set => self.set(arguments),
            Verb::Details => self.details(),
            Verb::Start => self.start(operator),
            _ => Ok(Effect::Nothing),
        }
    }

    fn set(&mut self, arguments: Arguments) -> Reply {
        self.draft.settings = self.draft.settings.with(arguments.setting()?)?;
        self.comparison = Comparison::default();
        self.what_ifs_for = None;
        Ok(Effect::Say(
            "Changed for this campaign; its file stays as it is. Type start to begin.".into(),
        ))
    }

    fn details(&self) -> Reply {
        planning::check(&self.draft.population, &self.draft.settings)?;
        let Some(chosen) = self.comparison.row(self.draft.settings.strategy) else {
            return Err(NotDone::PlanNotReady);
        };
        let text = plan::explained(&self.draft, &self.comparison, chosen);
        Ok(Effect::page("The strategies", text))
    }

    fn start(&self, operator: &Operator) -> Reply {
        planning::check(&self.draft.population, &self.draft.settings)?;
        let draft = self.draft.clone();
        let database = self.database.clone();
        let operator = operator.clone();
        Ok(Effect::spawn(
            "Planning the first round",
            move |cancellation| {
                let mut campaign = store::begin(&draft, &operator)?;
                if let Some(round) = campaign.next_round() {
                    campaign.apply(campaign.entry_for(round, store::now(&operator)))?;
                }
                cancellation.check()?;
                let session = Session::create(database.as_deref(), campaign)?;
                Ok(Effect::Started(Box::new(session)))
            },
        ))
    }

    /// Works out the next piece of the comparison, if it lacks any.
    pub(in crate::tui) fn background_task(&self) -> Option<Task<Effect>> {
        let strategies = self.strategies_to_compare_next();
        if strategies.is_empty() && self.what_ifs_for == Some(self.draft.settings.strategy) {
            return None;
        }
        let population = self.draft.population.clone();
        let settings = self.draft.settings.clone();
        Some(Box::new(move |_| {
            let comparison = if strategies.is_empty() {
                Comparison::with_what_ifs(&population, &settings, &[])
            } else {
                Comparison::of(&population, &settings, &strategies)
            };
            Ok(Effect::Compared {
                made_for: Box::new(settings),
                comparison,
            })
        }))
    }

    /// The highlighted one goes first and alone, since the user is waiting for it.
    fn strategies_to_compare_next(&self) -> Vec<StrategyName> {
        let highlighted = self.draft.settings.strategy;
        if !self.comparison.covers(highlighted) {
            return vec![highlighted];
        }
        StrategyName::all()
            .iter()
            .copied()
            .filter(|&name| !self.comparison.covers(name))
            .collect()
    }

    /// Rows hold for any highlighted strategy, but not once another setting has changed.
    pub(in crate::tui) fn compared(&mut self, made_for: Settings, more: Comparison) {
        if !same_apart_from_strategy(&made_for, &self.draft.settings) {
            return;
        }
        let is_what_ifs = more.rows.is_empty() && more.ruled_out.is_empty();
        if is_what_ifs && made_for.strategy == self.draft.settings.strategy {
            self.comparison.what_ifs = more.what_ifs;
            self.what_ifs_for = Some(made_for.strategy);
        }
        self.comparison.rows.extend(more.rows);
        self.comparison
            .rows
            .sort_by_key(|row| row.strategy.position());
        self.comparison.ruled_out.extend(more.ruled_out);
    }

    pub(in crate::tui) fn draw(&self, frame: &mut Frame, area: Rect, theme: Theme) {
        let heading = self.heading(area.width);
        let remarks = self.remarks(area.width, theme);
        let [top, rest] = split_top(area, heading.len());
        let room_for_remarks = usize::from(rest.height).saturating_sub(FEWEST_TABLE_ROWS);
        let [table, bottom] = split_bottom(rest, remarks.len().min(room_for_remarks));
        lines(frame, top, heading);
        list(
            frame,
            table,
            StrategyName::all().len(),
            self.cursor(),
            |index| self.strategy_row(StrategyName::all()[index]),
        );
        lines(frame, bottom, remarks);
    }

    fn heading(&self, width: u16) -> Vec<Line<'static>> {
        let draft = &self.draft;
        let limits = format!("Limits: {}", plan::limits_line(&draft.settings));
        let mut heading = wrap(&plan::population_line(draft), width, BOLD);
        heading.extend(wrap(&limits, width, Style::new()));
        heading.push(Line::styled(format!(" {}", plan::heading(draft)), BOLD));
        heading
    }

    fn strategy_row(&self, name: StrategyName) -> Line<'static> {
        if self.comparison.why_not(name).is_some() {
            return Line::styled(format!("{name:<12} ruled out"), DIM);
        }
        match self.comparison.row(name) {
            Some(row) => plan::row_line(&self.draft, row).into(),
            None => format!("{name:<12} working...").into(),
        }
    }

    /// About the highlighted strategy.
    fn remarks(&self, width: u16, theme: Theme) -> Vec<Line<'static>> {
        let draft = &self.draft;
        let strategy = draft.settings.strategy;
        let Some(row) = self.comparison.row(strategy) else {
            return match self.comparison.why_not(strategy) {
                Some(why) => wrap(&format!("Ruled out: {why}."), width, theme.alarm()),
                None => Vec::new(),
            };
        };
        let verdict = format!("{}.", plan::verdict(&draft.settings, row));
        let mut remarks = wrap(&verdict, width, theme.accent());
        for advice in plan::advice(draft, &self.comparison) {
            remarks.extend(wrap(&advice, width, Style::new()));
        }
        let bounds = row
            .runs_as
            .bounds(&draft.population, &draft.settings.protocol);
        let named = bounds
            .iter()
            .map(|bound| format!("{} {:.1}", bound.name, bound.tests));
        let bounds_line = format!("Paper's bounds: {}.", some_of(named, MOST_BOUNDS_NAMED));
        remarks.extend(wrap(&bounds_line, width, Style::new()));
        remarks.extend(wrap(plan::LEGEND, width, DIM));
        remarks
    }
}

fn same_apart_from_strategy(one: &Settings, other: &Settings) -> bool {
    let any_strategy = [("strategy", StrategyName::Auto)];
    one.with(any_strategy) == other.with(any_strategy)
}
