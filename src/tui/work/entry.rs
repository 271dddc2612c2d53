//! What a line means while a campaign is under way: results, scans, and the daily commands.

use super::{SCREENS, Screen, Work};
use crate::campaign::{Event, Reading, Run};
use crate::inference::Test;
use crate::model::text::{Word, count, nearest, quoted, some_of};
use crate::model::{Invalid, Outcome, PoolId};
use crate::tui::app::Reply;
use crate::tui::commands::{Arguments, Command, Scope, Verb};
use crate::tui::dialog::Dialog;
use crate::tui::effects::Effect;
use crate::tui::files;

impl Work {
    /// A line that is no command. `is_hidden` if the screen could not be seen while it was typed.
    pub(in crate::tui) fn enter(&mut self, line: &str, is_hidden: bool) -> Reply {
        let campaign = self.session.campaign();
        let sample = campaign.population().find(line);
        if let Some((pool, outcome)) = line.rsplit_once([' ', '=']).filter(|_| sample.is_none())
            && let Ok(outcome) = Outcome::parse(outcome)
            && let Some(pool) = self.bench.pool_named(campaign, pool.trim())
        {
            return Ok(self.record(pool, outcome));
        }
        match (self.screen, sample, Outcome::parse(line)) {
            (Screen::Pooling, ..) => self.pooling.scan(campaign, line),
            (Screen::Samples, ..) => Ok(Effect::Say(self.samples.search(campaign, line))),
            (Screen::Bench, None, Ok(outcome)) if !is_hidden => {
                self.bench.check_not_held()?;
                Ok(self.record(self.highlighted()?.pool.id, outcome))
            }
            (_, None, Ok(_)) => {
                self.screen = Screen::Bench;
                Err(Invalid(
                    "the pool was not in view; check the highlighted one, then type its result again".into(),
                ))
            }
            _ => {
                let Some(said) = self.bench.jump(campaign, line) else {
                    self.bench.ignored(line);
                    return Err(unknown(line));
                };
                self.screen = Screen::Bench;
                said.map(Effect::Say)
            }
        }
    }

    /// The same result again, as when a colleague was quicker, only moves on.
    fn record(&mut self, pool: PoolId, outcome: Outcome) -> Effect {
        let campaign = self.session.campaign();
        let Some(test) = campaign
            .evidence()
            .test(pool)
            .filter(|test| test.status() == outcome.word())
        else {
            return Effect::save(move |session| {
                session
                    .campaign()
                    .record(&[Reading::new(pool, outcome)], None)
            });
        };
        let said = format!(
            "Nothing changed: {pool} at {}, round {}, is {outcome} already.",
            test.pool.place, test.pool.round
        );
        let moved = (test.pool.round == campaign.evidence().round())
            .then(|| self.bench.advance(campaign))
            .flatten();
        Effect::Say(
            [said]
                .into_iter()
                .chain(moved)
                .collect::<Vec<_>>()
                .join(" "),
        )
    }

    pub(in crate::tui) fn run(&mut self, verb: Verb, arguments: Arguments) -> Reply {
        if let Some(&(screen, _)) = SCREENS.iter().find(|each| each.1 == verb) {
            self.screen = screen;
            let search = arguments
                .remainder()
                .map(|text| self.samples.search(self.session.campaign(), text));
            self.changed();
            return Ok(Effect::Say(search.unwrap_or_default()));
        }
        match verb {
            Verb::Next => self.next(),
            Verb::Rest => self.rest(arguments),
            Verb::Undo => self.undo(),
            Verb::Members => Ok(Effect::Show(crate::tui::screens::members_page(
                self.campaign(),
                self.highlighted()?,
            ))),
            Verb::Worklist => files::worklist(self, arguments),
            Verb::Import => files::import(self, arguments),
            Verb::Export => files::export(self, arguments),
            Verb::Backup => files::backup(self, arguments),
            _ => self.amend(verb, arguments),
        }
    }

    fn highlighted(&self) -> Result<&Test, Invalid> {
        self.bench
            .current(self.campaign())
            .ok_or_else(|| Invalid("there is no pool yet: type next".into()))
    }

    fn next(&mut self) -> Reply {
        let campaign = self.session.campaign();
        if campaign.is_complete() {
            self.screen = Screen::Report;
            return Ok(Effect::Say(
                "The campaign is complete. Type export to write the report.".into(),
            ));
        }
        if let open @ 1.. = campaign.evidence().open_count() {
            (self.screen, self.bench) = (Screen::Bench, crate::tui::screens::Bench::new(campaign));
            return Ok(Effect::Say(format!(
                "Round {} still has {} without a result.",
                campaign.evidence().round(),
                count(open, "pool")
            )));
        }
        let campaign = campaign.clone();
        Ok(Effect::spawn("Planning the next round", move |_| {
            Ok(campaign.next_round().map_or(Effect::Nothing, |event| {
                Effect::SavePrepared(event, campaign.log().len())
            }))
        }))
    }

    /// The pools are fixed when the question is asked, so `yes` never covers one that was not counted.
    fn rest(&mut self, arguments: Arguments) -> Reply {
        Outcome::parse(arguments.text()?)
            .ok()
            .filter(|&outcome| outcome == Outcome::Negative)
            .ok_or_else(|| arguments.usage())?;
        let campaign = self.campaign();
        let run = Run::Plate(self.highlighted()?.pool.place.plate);
        let open: Vec<PoolId> = campaign
            .evidence()
            .open_tests()
            .filter(|test| run.holds(test))
            .map(|test| test.pool.id)
            .collect();
        if open.is_empty() {
            return Err(Invalid(format!("{run} has no open pool")));
        }
        let positives = campaign
            .evidence()
            .tests()
            .iter()
            .filter(|test| run.holds(test) && test.reading() == Some(true));
        let positives =
            Some(some_of(positives.map(|test| test.pool.id), 40)).filter(|list| !list.is_empty());
        let text = [
            format!(
                "Positive on {run} so far: {}. Enter all others that are not negative first.",
                positives.as_deref().unwrap_or("none")
            ),
            String::new(),
            format!("To be negative: {}.", some_of(&open, 400)),
        ];
        let title = format!(
            "Record {} of {run} as negative?",
            count(open.len(), "open pool")
        );
        let readings: Vec<Reading> = open
            .into_iter()
            .map(|pool| Reading::new(pool, Outcome::Negative))
            .collect();
        Ok(Effect::Show(Dialog::question(
            title,
            text,
            Effect::save(move |session| session.campaign().record(&readings, None)),
        )))
    }

    /// An entry from before this terminal opened may be forgotten or a colleague's, so that asks first.
    fn undo(&self) -> Reply {
        let entry = self.session.undoable()?;
        let number = entry.number;
        let undo = Effect::save(move |session| match session.undoable()?.number {
            entry if entry == number => Ok(Event::Undone { entry }),
            _ => Err(Invalid("another terminal has undone that already".into())),
        });
        let text = [format!(
            "{}, {}",
            entry.stamp.local_time(),
            self.campaign().deed(entry)
        )];
        Ok(if number > self.opened_at {
            undo
        } else {
            Effect::Show(Dialog::question("Undo this earlier entry?", text, undo))
        })
    }
}

fn unknown(line: &str) -> Invalid {
    if ["y", "yes", "no"].contains(&line) {
        return Invalid("no question is open".into());
    }
    let words = Command::all_in(Scope::Work)
        .map(|command| command.word)
        .chain(["positive", "negative", "invalid", "inconclusive"]);
    let near = nearest(line, words).filter(|_| !line.contains(|c: char| c.is_ascii_digit()));
    Invalid(format!(
        "{} is unknown: it is no result, pool, well, sample or command{}",
        quoted(line),
        near.map_or(String::new(), |near| format!(". Did you mean {near}?"))
    ))
}
