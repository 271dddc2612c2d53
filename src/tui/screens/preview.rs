//! A campaign before it starts: what it holds, and the strategies side by side.

use std::path::PathBuf;

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use crate::campaign::{Draft, Operator};
use crate::export::plan;
use crate::inference::bounds;
use crate::model::text::{Word, quoted, some_of};
use crate::model::{Invalid, Settings, StrategyName};
use crate::store::{self, Session};
use crate::strategy::{self, Comparison};
use crate::tui::app::Reply;
use crate::tui::commands::{Arguments, Verb};
use crate::tui::dialog::Dialog;
use crate::tui::effects::Effect;
use crate::tui::jobs::Task;
use crate::tui::keys::Move;
use crate::tui::theme::{BOLD, DIM, Theme};
use crate::tui::widgets::{lines, list, split_bottom, split_top, wrap};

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
        StrategyName::ALL
            .iter()
            .position(|&name| name == self.draft.settings.strategy)
            .unwrap_or(0)
    }

    fn choose(&mut self, strategy: StrategyName) {
        if let Ok(settings) = self.draft.settings.with([("strategy", strategy)]) {
            (self.draft.settings, self.what_ifs_for) = (settings, None);
            self.comparison.what_ifs.clear();
        }
    }

    pub(in crate::tui) fn step(&mut self, step: Move) {
        self.choose(StrategyName::ALL[step.along(self.cursor(), StrategyName::ALL.len() - 1, 5)]);
    }

    pub(in crate::tui) fn enter(&mut self, line: &str) -> Reply {
        let unknown = |_| {
            Invalid(format!(
                "{} is unknown: type start to begin, or a strategy's name",
                quoted(line)
            ))
        };
        self.choose(StrategyName::from_word(line).map_err(unknown)?);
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
        if verb == Verb::Set {
            self.draft.settings = self.draft.settings.with(arguments.setting()?)?;
            (self.comparison, self.what_ifs_for) = (Comparison::default(), None);
            return Ok(Effect::Say(
                "Changed for this campaign; its file stays as it is. Type start to begin.".into(),
            ));
        }
        strategy::check(&self.draft.population, &self.draft.settings)?;
        if verb == Verb::Details {
            let chosen = self
                .comparison
                .row(self.draft.settings.strategy)
                .ok_or_else(|| Invalid("the plan is still being worked out".into()))?;
            return Ok(Effect::Show(Dialog::page(
                "The strategies",
                plan::explained(&self.draft, &self.comparison, chosen),
            )));
        }
        let (draft, database, operator) =
            (self.draft.clone(), self.database.clone(), operator.clone());
        Ok(Effect::spawn("Planning the first round", move |wanted| {
            let mut campaign = store::begin(&draft, &operator)?;
            if let Some(round) = campaign.next_round() {
                campaign.apply(campaign.entry_for(round, store::now(&operator)))?;
            }
            wanted.check()?;
            Ok(Effect::Started(Box::new(Session::create(
                database.as_deref(),
                campaign,
            )?)))
        }))
    }

    pub(in crate::tui) fn missing(&self) -> Option<Task> {
        let (population, settings) = (self.draft.population.clone(), self.draft.settings.clone());
        let mut unknown: Vec<StrategyName> = StrategyName::ALL
            .iter()
            .copied()
            .filter(|&name| !self.comparison.covers(name))
            .collect();
        if unknown.contains(&settings.strategy) {
            unknown = vec![settings.strategy];
        } else if unknown.is_empty() && self.what_ifs_for == Some(settings.strategy) {
            return None;
        }
        Some(Box::new(move |_| {
            let compare = if unknown.is_empty() {
                Comparison::with_what_ifs
            } else {
                Comparison::of
            };
            let comparison = compare(&population, &settings, &unknown);
            Ok(Effect::Compared(Box::new(settings), comparison))
        }))
    }

    /// Rows hold for any highlighted strategy, but not once another setting has changed.
    pub(in crate::tui) fn compared(&mut self, made_for: Settings, more: Comparison) {
        let apart_from_strategy =
            |settings: &Settings| settings.with([("strategy", StrategyName::Auto)]);
        if apart_from_strategy(&made_for) != apart_from_strategy(&self.draft.settings) {
            return;
        }
        if more.rows.is_empty()
            && more.ruled_out.is_empty()
            && made_for.strategy == self.draft.settings.strategy
        {
            (self.comparison.what_ifs, self.what_ifs_for) =
                (more.what_ifs, Some(made_for.strategy));
        }
        self.comparison.rows.extend(more.rows);
        self.comparison.rows.sort_by_key(|row| row.strategy);
        self.comparison.ruled_out.extend(more.ruled_out);
    }

    pub(in crate::tui) fn draw(&self, frame: &mut Frame, area: Rect, theme: Theme) {
        let (draft, plain) = (&self.draft, Style::new());
        let mut above = wrap(&plan::population_line(draft), area.width, BOLD);
        above.extend(wrap(
            &format!("Limits: {}", plan::limits_line(&draft.settings)),
            area.width,
            plain,
        ));
        above.push(Line::styled(format!(" {}", plan::heading(draft)), BOLD));
        let below: Vec<Line> = self
            .remarks(theme)
            .iter()
            .flat_map(|(text, style)| wrap(text, area.width, *style))
            .collect();
        let [top, rest] = split_top(area, above.len());
        let [table, bottom] = split_bottom(
            rest,
            below.len().min(usize::from(rest.height).saturating_sub(3)),
        );
        lines(frame, top, above);
        list(
            frame,
            table,
            StrategyName::ALL.len(),
            self.cursor(),
            |index| match StrategyName::ALL[index] {
                name if self.comparison.why_not(name).is_some() => {
                    Line::styled(format!("{name:<12} ruled out"), DIM)
                }
                name => self
                    .comparison
                    .row(name)
                    .map_or_else(
                        || format!("{name:<12} working..."),
                        |row| plan::row_line(draft, row),
                    )
                    .into(),
            },
        );
        lines(frame, bottom, below);
    }

    fn remarks(&self, theme: Theme) -> Vec<(String, Style)> {
        let (draft, strategy) = (&self.draft, self.draft.settings.strategy);
        let Some(row) = self.comparison.row(strategy) else {
            return self
                .comparison
                .why_not(strategy)
                .map(|why| (format!("Ruled out: {why}."), theme.alarm()))
                .into_iter()
                .collect();
        };
        let bounds = bounds::applicable(&draft.population, &draft.settings, row.runs_as);
        let bounds = some_of(
            bounds
                .iter()
                .map(|bound| format!("{} {:.1}", bound.name, bound.tests)),
            4,
        );
        let mut remarks = vec![(
            format!("{}.", plan::verdict(&draft.settings, row)),
            theme.accent(),
        )];
        remarks.extend(
            plan::advice(draft, &self.comparison)
                .into_iter()
                .map(|advice| (advice, Style::new())),
        );
        remarks.extend([
            (format!("Paper's bounds: {bounds}."), Style::new()),
            (plan::LEGEND.into(), DIM),
        ]);
        remarks
    }
}
