//! What a line that is no command means: a result, a scan, a search, or a place to go to.

use super::typed_line::TypedLine;
use super::{Screen, Work, gate};
use crate::actions::Operation;
use crate::campaign::Campaign;
use crate::import::Typed;
use crate::model::text::{nearest, quoted};
use crate::model::{Ct, Outcome, PoolId, Target, TargetName, Targets, WellResult};
use crate::tui::commands::{Command, Scope};
use crate::tui::effect::{Effect, Reply};
use crate::tui::not_done::NotDone;
use crate::tui::screens::could_be_a_code;

impl Work {
    /// `is_hidden` if the screen could not be seen while the line was typed.
    pub(in crate::tui) fn enter(&mut self, line: &str, is_hidden: bool) -> Reply {
        let campaign = self.session.campaign();
        // A scan never records a result, whatever the barcode reads.
        let is_barcode = campaign.is_a_barcode(line);
        let typed = TypedLine::read(campaign.settings(), line).filter(|_| !is_barcode);
        if !is_barcode && let Some(reply) = self.pooling.take_word(Some(campaign), line) {
            return reply;
        }
        if let Some(typed) = typed.filter(|typed| !typed.name.is_empty()) {
            let reply = self.record_named(typed, line);
            return self.held_if_refused(reply, line);
        }
        if self.screen != Screen::Samples
            && let Some(question) = ask_about_a_new_specimen(campaign, line)
        {
            return Ok(question);
        }
        if self.screen == Screen::Pooling && typed.is_none() {
            return self.pooling.scan(campaign, line);
        }
        if self.screen == Screen::Samples {
            let said = self.samples.search(campaign, line);
            return Ok(after_a_look_up(campaign, line, said));
        }
        if let Some(typed) = typed {
            let reply = self.record_highlighted(typed, line, is_hidden);
            return self.held_if_refused(reply, line);
        }
        self.jump(line)
    }

    /// The user takes the highlight to have moved on, and it has not.
    fn held_if_refused(&mut self, reply: Reply, line: &str) -> Reply {
        if reply.is_err() {
            self.bench.hold(format!("{} was not taken", quoted(line)));
        }
        reply
    }

    fn record_named(&mut self, typed: TypedLine, line: &str) -> Reply {
        let name = typed.name;
        let answer = typed.answer(self.campaign().settings())?;
        self.check_plate_in_view(name)?;
        let campaign = self.session.campaign();
        if let Some(pool) = self.bench.pool_named(campaign, name)? {
            return self.record(pool, answer);
        }
        if let Some(pools) = self.several_pools(name)? {
            if !answer.cts.is_empty() {
                return Err(NotDone::OneCtForSeveral);
            }
            let results = pools
                .into_iter()
                .map(|pool| Typed::Pool(pool.into(), answer.clone()));
            return gate::submit(campaign, &results.collect::<Vec<_>>());
        }
        let plate = self.highlighted()?.pool.place.plate;
        if campaign.look_up(name).specimen.is_some() || !campaign.is_a_control(plate, name) {
            return Err(unknown(line, campaign.targets()));
        }
        let name = name.to_owned();
        gate::submit(
            campaign,
            &[Typed::Control {
                plate,
                name,
                answer,
            }],
        )
    }

    /// As in `P007 P009` or `B3, C4`. `None` unless each of them is a pool.
    fn several_pools(&self, names: &str) -> Result<Option<Vec<PoolId>>, NotDone> {
        let mut pools = Vec::new();
        for name in names.split([' ', ',']).filter(|name| !name.is_empty()) {
            match self.bench.pool_named(self.campaign(), name)? {
                Some(pool) => pools.push(pool),
                None => return Ok(None),
            }
        }
        Ok(Some(pools).filter(|pools| !pools.is_empty()))
    }

    fn record_highlighted(&mut self, typed: TypedLine, line: &str, is_hidden: bool) -> Reply {
        if self.screen != Screen::Bench || is_hidden {
            self.screen = Screen::Bench;
            return Err(NotDone::PoolOutOfView);
        }
        let campaign = self.campaign();
        if campaign.targets().find(line).is_some()
            && self.bench.pool_named(campaign, line)?.is_some()
        {
            return Err(NotDone::TargetOrWell(line.to_owned()));
        }
        let answer = typed.answer(campaign.settings())?;
        self.bench.check_not_held()?;
        let pool = self.highlighted()?.pool.id;
        self.record(pool, answer)
    }

    /// The same result again, as when a colleague was quicker, only moves on.
    fn record(&mut self, pool: PoolId, answer: WellResult) -> Reply {
        let campaign = self.session.campaign();
        let outcomes = campaign.targets().fit(answer.outcomes)?;
        let outcome = campaign.targets().describe(outcomes);
        if let Some(test) = campaign.evidence().test(pool)
            && campaign.describe_test(test) == outcome
            && !campaign.changes_a_ct(pool, &answer.cts)
        {
            let mut said = format!(
                "Nothing changed: {pool} at {} is {outcome} already.",
                campaign.where_it_is(test)
            );
            if test.pool.round == campaign.evidence().round()
                && let Some(moved) = self.bench.advance(campaign)
            {
                said += &format!(" {moved}");
            }
            return Ok(Effect::Say(said));
        }
        gate::submit(campaign, &[Typed::Pool(pool.into(), answer)])
    }

    fn jump(&mut self, line: &str) -> Reply {
        let campaign = self.session.campaign();
        if let Some(said) = self.bench.jump(campaign, line) {
            self.screen = Screen::Bench;
            return said.map(|said| after_a_look_up(campaign, line, said));
        }
        self.bench.hold(format!("{} was not taken", quoted(line)));
        if let Ok(name) = line.parse() {
            campaign.pool_named(name)?;
        }
        if let Some(garbled) = NotDone::garbled(campaign, line) {
            return Err(garbled);
        }
        // It may be a mistyped name, so it becomes a specimen only if it is scanned on the pooling screen.
        if self.pooling.scanner.is_some() && could_be_a_code(line) && !has_a_stray_ct(line) {
            self.go_on_to(Screen::Pooling);
            return Ok(Effect::Alert(format!(
                "{} is new here, and was not taken. To pool it, scan it again.",
                quoted(line)
            )));
        }
        Err(unknown(line, campaign.targets()))
    }
}

/// A technician who is making pools must not take the answer for a sign that the scan has counted.
fn after_a_look_up(campaign: &Campaign, line: &str, said: String) -> Effect {
    let specimen = campaign.look_up(line).specimen;
    if specimen.is_some_and(|sample| campaign.is_to_be_pipetted(sample)) {
        return Effect::Alert(format!(
            "Not marked as pipetted: to pool it, press F3 and scan it again. {said}"
        ));
    }
    Effect::Say(said)
}

/// For the barcode of somebody who was pooled at collection, and is to be sampled again.
fn ask_about_a_new_specimen(campaign: &Campaign, line: &str) -> Option<Effect> {
    let sample = campaign
        .look_up(line)
        .specimen
        .filter(|&sample| campaign.awaits_a_new_specimen(sample))?;
    let id = campaign.population()[sample].id.clone();
    let text = [
        format!(
            "{id} is {}, and has no tube to test again.",
            campaign.describe_calls(sample)
        ),
        "If this is a NEW specimen from that person, type yes. It is then tested alone.".into(),
    ];
    let test_alone = Effect::save(Operation::AddPool {
        samples: vec![line.into()],
        barcode: None,
    });
    Some(Effect::question(
        "Is this a new specimen?",
        text,
        test_alone,
    ))
}

fn unknown(line: &str, targets: &Targets) -> NotDone {
    if ["y", "yes", "no"].contains(&line.to_ascii_lowercase().as_str()) {
        return NotDone::NoQuestion;
    }
    if has_a_stray_ct(line) {
        return NotDone::CtOutOfPlace;
    }
    let names: Vec<TargetName> = targets.named().map(|(_, name)| name).collect();
    let mut words: Vec<&str> = Command::all_in(Scope::Work)
        .map(|command| command.word)
        .collect();
    words.extend(["positive", "negative", "invalid", "inconclusive"]);
    words.extend(names.iter().map(TargetName::as_str));
    // A line with a digit is more likely a stray barcode than a misspelt word.
    let has_digit = line.contains(|letter: char| letter.is_ascii_digit());
    let near = if has_digit && !line.contains(' ') {
        None
    } else {
        let meant = Command::meant_by(line, Scope::Work)
            .first()
            .map(|command| command.word);
        meant
            .or(nearest(line, words).filter(|_| !has_digit))
            .map(str::to_owned)
    };
    let line = line.to_owned();
    NotDone::UnknownAtTheBench { line, near }
}

/// Such as `p 24`, `p24.5`, `P003 24.5` or `P003 pos ct 24.5`.
fn has_a_stray_ct(line: &str) -> bool {
    let start =
        line.trim_end_matches(|letter: char| letter.is_ascii_digit() || ".,".contains(letter));
    let number = &line[start.len()..];
    let follows_a_result = Outcome::parse(start.trim()).is_ok() && start.ends_with(' ');
    Ct::typed(Target::FIRST, number).is_ok() && (follows_a_result || number.contains(['.', ',']))
}
