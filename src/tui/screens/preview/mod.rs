//! A campaign before it starts: its plan and its limits, in plain words.

mod view;

use anyhow::{Context, ensure};

use crate::actions::{self, Doubt, OnDoubt, Starting};
use crate::campaign::{Draft, Operator};
use crate::export::plan::{self, PlanSummary, WayToRetest};
use crate::folder::{LastCampaigns, PendingElsewhere};
use crate::import::{Loaded, is_a_sheet};
use crate::intake::{Found, JoinOffer, Request};
use crate::model::BadValue;
use crate::model::text::count;
use crate::planning::{self, Comparison};
use crate::settings::{Settings, Stated};
use crate::store;
use crate::strategy::StrategyName;
use crate::tui::commands::{Arguments, Verb, numbered};
use crate::tui::effect::{Effect, Reply};
use crate::tui::jobs::Task;
use crate::tui::joining;
use crate::tui::keep::keep;
use crate::tui::not_done::NotDone;

pub(in crate::tui) struct Preview {
    pub(in crate::tui) draft: Draft,
    request: Request,
    /// What has been changed here, and could be kept.
    pub(in crate::tui) changed: Stated,
    /// The user has typed `keep` since the last change.
    pub(in crate::tui) has_kept: bool,
    /// Looked for in the background, once there is a plan: the campaigns whose rates could be used.
    offer: Option<Option<LastCampaigns>>,
    /// Worked out in the background: the plan, or why the settings allow none.
    plan: Option<Result<PlanSummary, String>>,
}

impl Preview {
    pub(in crate::tui) fn new(draft: Draft, request: Request) -> Self {
        Self {
            draft,
            request,
            changed: Stated::new(),
            has_kept: false,
            offer: None,
            plan: None,
        }
    }

    /// The number of a way to retest, or a strategy's name.
    pub(in crate::tui) fn enter(&mut self, line: &str) -> Reply {
        if let Some(way) = numbered(self.ways_to_retest(), line) {
            return self.set(Stated::from([("max_rounds".into(), way.runs.to_string())]));
        }
        let strategy = match line.parse::<StrategyName>() {
            Err(BadValue::UnknownWord { .. }) => Err(NotDone::UnknownInPreview(line.to_owned()))?,
            other => other?,
        };
        self.set(Stated::from([("strategy".into(), strategy.to_string())]))?;
        Ok(Effect::Say(
            "Type start to begin with this strategy.".into(),
        ))
    }

    fn ways_to_retest(&self) -> &[WayToRetest] {
        match &self.plan {
            Some(Ok(summary)) => &summary.ways_to_retest,
            _ => &[],
        }
    }

    pub(in crate::tui) fn run(
        &mut self,
        verb: Verb,
        arguments: Arguments,
        operator: &Operator,
    ) -> Reply {
        match verb {
            Verb::Set => self.set(arguments.setting()?),
            Verb::Keep => {
                self.has_kept = arguments.remainder().is_none();
                Ok(keep(
                    arguments.remainder(),
                    self.changed.clone(),
                    &self.draft.settings,
                    self.request.database.as_deref(),
                ))
            }
            Verb::Details => Ok(self.details()),
            Verb::Rates => self.use_past_rates(operator),
            Verb::Cts => Ok(self.use_past_cts(operator)),
            Verb::Start => self.start(operator),
            _ => Ok(Effect::Nothing),
        }
    }

    fn set(&mut self, changes: Stated) -> Reply {
        self.draft.settings = self.draft.settings.with(&changes)?;
        self.changed.extend(changes);
        self.has_kept = false;
        self.plan = None;
        Ok(Effect::Say("Changed. Type start to begin.".into()))
    }

    /// The file is read again, since only it knows which samples have priors of their own.
    fn use_past_rates(&self, operator: &Operator) -> Reply {
        let mut request = self.request.clone();
        let settings = self.draft.settings.clone();
        let operator = operator.clone();
        Ok(Effect::spawn("Learning", move |_| {
            let last = request.last_campaigns(&settings, &operator);
            let rates = last
                .context("this folder has no finished campaign to learn from")?
                .rates()?;
            let settings = settings.with_learnt_likeness(rates.model.neighbour_likeness)?;
            request.learnt = Some(rates);
            let Loaded {
                value: draft,
                notices,
            } = request.draft()?;
            ensure!(
                draft.priors_from.is_some(),
                "every sample has a prior of its own, which stands"
            );
            let value = Found::New(Box::new(Draft { settings, ..draft }), Box::new(request));
            Ok(Effect::Opened(Loaded { value, notices }))
        }))
    }

    fn use_past_cts(&self, operator: &Operator) -> Effect {
        let (request, draft, operator) =
            (self.request.clone(), self.draft.clone(), operator.clone());
        Effect::spawn("Learning", move |_| {
            let last = request.last_campaigns(&draft.settings, &operator);
            let last = last.context("this folder has no finished campaign to learn from")?;
            let (cts, positives) = last.cts(&draft.settings)?;
            let notices = vec![
                format!("The plan now allows for the Cts of {} in {}.", count(positives, "positive"), last.in_words()),
                "Pools hide the weakest positives, so Cts that were found through pools make the loss look smaller than it is. Cts of samples that were all tested alone are better.".into(),
            ];
            let settings = draft.settings.with(cts)?;
            let value = Found::New(Box::new(Draft { settings, ..draft }), Box::new(request));
            Ok(Effect::Opened(Loaded { value, notices }))
        })
    }

    pub(in crate::tui) fn offered(&mut self, offer: Option<LastCampaigns>) {
        self.offer = Some(offer);
    }

    fn look_for_past_campaigns(&self, operator: &Operator) -> Option<Task<Effect>> {
        if self.offer.is_some() || self.draft.priors_from.is_some() {
            return None;
        }
        let request = self.request.clone();
        let settings = self.draft.settings.clone();
        let operator = operator.clone();
        Some(Box::new(move |_| {
            Ok(Effect::Offered(
                request.last_campaigns(&settings, &operator),
            ))
        }))
    }

    /// Comparing every strategy is slow, so it waits until it is asked for.
    fn details(&self) -> Effect {
        let draft = self.draft.clone();
        Effect::spawn("Comparing the strategies", move |_| {
            let comparison =
                Comparison::with_what_ifs(&draft.population, &draft.settings, &StrategyName::all());
            Ok(Effect::page(
                "The strategies: type one's name to choose it",
                plan::explained(&draft, &comparison),
            ))
        })
    }

    fn start(&self, operator: &Operator) -> Reply {
        planning::check(&self.draft.population, &self.draft.settings)?;
        Ok(start(
            self.draft.clone(),
            self.request.clone(),
            operator.clone(),
            OnDoubt::Ask,
        ))
    }

    /// Works out the plan, and then the offer, if they are lacking.
    pub(in crate::tui) fn background_task(&self, operator: &Operator) -> Option<Task<Effect>> {
        if self.plan.is_some() {
            return self.look_for_past_campaigns(operator);
        }
        let draft = self.draft.clone();
        let may_choose = !draft.settings.stated().contains_key("max_rounds")
            || self.changed.contains_key("max_rounds");
        Some(Box::new(move |_| {
            // This campaign is only looked at, and never stored.
            let plan = match store::begin(&draft, &"preview".parse()?) {
                Ok(begun) => Ok(PlanSummary::of(&draft, &begun, may_choose)),
                Err(why) => Err(why.to_string()),
            };
            let made_for = Box::new(draft.settings);
            Ok(Effect::Planned { made_for, plan })
        }))
    }

    /// A plan is dropped if a setting has changed meanwhile.
    pub(in crate::tui) fn planned(
        &mut self,
        made_for: &Settings,
        plan: Result<PlanSummary, String>,
    ) {
        if *made_for == self.draft.settings {
            self.plan = Some(plan);
        }
    }
}

fn start(draft: Draft, request: Request, operator: Operator, on_doubt: OnDoubt) -> Effect {
    Effect::spawn("Planning the first round", move |cancellation| {
        let starting = Starting {
            draft: &draft,
            database: request.database.as_deref(),
            operator: &operator,
            on_doubt,
            issues_the_first_round: true,
        };
        match actions::start(&starting, || cancellation.check()) {
            Ok((session, _)) => Ok(Effect::Started(Box::new(session))),
            Err(error) => match error.downcast_ref() {
                Some(Doubt::PendingElsewhere(pending)) => {
                    Ok(stop_the_start(pending, draft, request, operator))
                }
                _ => Err(error),
            },
        }
    })
}

fn stop_the_start(
    pending: &PendingElsewhere,
    draft: Draft,
    request: Request,
    operator: Operator,
) -> Effect {
    let text = vec![
        format!("STOP: {pending}."),
        "A tube that is in two campaigns is tested twice, and reported twice.".into(),
    ];
    let mut choices = Vec::new();
    if let Some(sheet) = request.file.clone().filter(|file| is_a_sheet(file)) {
        let (other, given, operator) =
            (pending.database.clone(), request.given(), operator.clone());
        let offer = Effect::spawn("Planning", move |_| {
            Ok(joining::ask(
                JoinOffer::new(&sheet, &other, &given, &operator)?,
                &operator,
                None,
            ))
        });
        choices.push(("Join that campaign instead".into(), offer));
    }
    choices.push((
        "These are OTHER tubes with the same ids: start all the same".into(),
        start(draft, request, operator, OnDoubt::GoOn),
    ));
    Effect::pick("Not started", text, choices)
}
