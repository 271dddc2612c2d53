//! What a line that is no command means: a result, a scan, a search, or a place to go to.

use super::{Screen, Work};
use crate::campaign::Reading;
use crate::model::text::nearest;
use crate::model::{Outcome, PoolId, Word};
use crate::tui::commands::{Command, Scope};
use crate::tui::effect::{Effect, Reply};
use crate::tui::not_done::NotDone;

impl Work {
    /// `is_hidden` if the screen could not be seen while the line was typed.
    pub(in crate::tui) fn enter(&mut self, line: &str, is_hidden: bool) -> Reply {
        let campaign = self.session.campaign();
        // A scan never records a result, whatever the barcode reads.
        let is_barcode = campaign.population().find(line).is_some();
        if !is_barcode && let Some((pool, outcome)) = self.named_result(line) {
            return Ok(self.record(pool, outcome));
        }
        if self.screen == Screen::Pooling {
            return self.pooling.scan(campaign, line);
        }
        if self.screen == Screen::Samples {
            return Ok(Effect::Say(self.samples.search(campaign, line)));
        }
        if !is_barcode && let Ok(outcome) = Outcome::parse(line) {
            return self.record_highlighted(outcome, is_hidden);
        }
        self.jump(line)
    }

    /// Reads a line such as `P007 pos` or `B3=neg`.
    fn named_result(&self, line: &str) -> Option<(PoolId, Outcome)> {
        let (pool, outcome) = line.rsplit_once([' ', '='])?;
        let outcome = Outcome::parse(outcome).ok()?;
        let pool = self.bench.pool_named(self.campaign(), pool.trim())?;
        Some((pool, outcome))
    }

    fn record_highlighted(&mut self, outcome: Outcome, is_hidden: bool) -> Reply {
        if self.screen != Screen::Bench || is_hidden {
            self.screen = Screen::Bench;
            return Err(NotDone::PoolOutOfView);
        }
        self.bench.check_not_held()?;
        let pool = self.highlighted()?.pool.id;
        Ok(self.record(pool, outcome))
    }

    /// The same result again, as when a colleague was quicker, only moves on.
    fn record(&mut self, pool: PoolId, outcome: Outcome) -> Effect {
        let campaign = self.session.campaign();
        if let Some(test) = campaign.evidence().test(pool)
            && test.status() == outcome.word()
        {
            let mut said = format!(
                "Nothing changed: {pool} at {}, round {}, is {outcome} already.",
                test.pool.place, test.pool.round
            );
            if test.pool.round == campaign.evidence().round()
                && let Some(moved) = self.bench.advance(campaign)
            {
                said += &format!(" {moved}");
            }
            return Effect::Say(said);
        }
        Effect::save(move |session| {
            session
                .campaign()
                .record(&[Reading::new(pool, outcome)], None)
        })
    }

    fn jump(&mut self, line: &str) -> Reply {
        let Some(said) = self.bench.jump(self.session.campaign(), line) else {
            self.bench.ignored(line);
            return Err(unknown(line));
        };
        self.screen = Screen::Bench;
        said.map(Effect::Say)
    }
}

fn unknown(line: &str) -> NotDone {
    if ["y", "yes", "no"].contains(&line) {
        return NotDone::NoQuestion;
    }
    let words = Command::all_in(Scope::Work)
        .map(|command| command.word)
        .chain(["positive", "negative", "invalid", "inconclusive"]);
    // A line with a digit is more likely a stray barcode than a misspelt word.
    let has_digit = line.contains(|letter: char| letter.is_ascii_digit());
    let near = if has_digit {
        None
    } else {
        nearest(line, words)
    };
    let line = line.to_owned();
    NotDone::UnknownAtTheBench { line, near }
}
