//! Collects everything that is wrong with a file, so that it can be mended in one go.

use std::fmt::Display;

use anyhow::{Result, anyhow};

use super::Input;
use crate::files::shown;

/// The rest are only counted: a wrong column can fault each of a million rows.
const MOST_LISTED: usize = 1000;

struct Problem {
    /// Of its row or line.
    number: usize,
    why: String,
}

pub(in crate::import) struct Problems {
    /// "row" or "line".
    unit: &'static str,
    found: Vec<Problem>,
    count: usize,
}

impl Problems {
    pub(in crate::import) fn by(unit: &'static str) -> Self {
        Self {
            unit,
            found: Vec::new(),
            count: 0,
        }
    }

    pub(in crate::import) fn add(&mut self, number: usize, why: impl Display) {
        self.count += 1;
        if self.found.len() < MOST_LISTED {
            self.found.push(Problem {
                number,
                why: why.to_string(),
            });
        }
    }

    /// The value, if there is one; else the problem is noted.
    pub(in crate::import) fn check<T>(
        &mut self,
        number: usize,
        result: Result<T, impl Display>,
    ) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(why) => {
                self.add(number, why);
                None
            }
        }
    }

    pub(in crate::import) fn finish(mut self, input: &Input) -> Result<()> {
        self.found.sort_by_key(|problem| problem.number);
        let mut lines: Vec<String> = self
            .found
            .iter()
            .map(|Problem { number, why }| format!("{} {number}: {why}", self.unit))
            .collect();
        if self.count > MOST_LISTED {
            lines.push(format!("and {} more", self.count - MOST_LISTED));
        }
        match self.count {
            0 => Ok(()),
            1 => Err(anyhow!("{}, {}", shown(input.path()), lines[0])),
            count => Err(input.error(format!("{count} problems\n  {}", lines.join("\n  ")))),
        }
    }
}
