//! Cuts the `[[samples]]` out of a campaign file, to be parsed a piece at a time. Parsed at once, they
//! take thirty times the memory of their text.

use std::borrow::Cow;

const SAMPLES_IN_A_PIECE: usize = 1000;

/// Some whole `[[samples]]` tables.
pub(super) struct Piece<'t> {
    pub(super) text: &'t str,
    pub(super) lines_before: usize,
}

pub(super) struct Pieces<'t> {
    /// All else, with each line where it was.
    pub(super) rest: Cow<'t, str>,
    pub(super) of_samples: Vec<Piece<'t>>,
}

#[derive(Clone, Copy)]
struct Start {
    offset: usize,
    line: usize,
}

impl<'t> Pieces<'t> {
    pub(super) fn uncut(text: &'t str) -> Self {
        Self {
            rest: text.into(),
            of_samples: Vec::new(),
        }
    }

    pub(super) fn of(text: &'t str) -> Self {
        // Within a string of several lines, what looks like a heading is none.
        if text.contains("\"\"\"") || text.contains("'''") {
            return Self::uncut(text);
        }
        let mut rest = String::new();
        let mut of_samples = Vec::new();
        let mut start: Option<Start> = None;
        let mut samples = 0;
        let mut offset = 0;
        for (number, line) in text.split_inclusive('\n').enumerate() {
            let heading = line.trim_start();
            let begins_a_sample = heading.starts_with("[[samples]]");
            let leaves_the_samples =
                heading.starts_with('[') && !begins_a_sample && !heading.starts_with("[samples.");
            if leaves_the_samples || (begins_a_sample && samples == SAMPLES_IN_A_PIECE) {
                of_samples.extend(start.take().map(|start| start.up_to(offset, text)));
                samples = 0;
            }
            if begins_a_sample {
                start.get_or_insert(Start {
                    offset,
                    line: number,
                });
                samples += 1;
            }
            rest += if start.is_some() { "\n" } else { line };
            offset += line.len();
        }
        of_samples.extend(start.map(|start| start.up_to(offset, text)));
        rest.truncate(rest.trim_end_matches('\n').len());
        Self {
            rest: rest.into(),
            of_samples,
        }
    }
}

impl Start {
    fn up_to(self, end: usize, text: &str) -> Piece<'_> {
        Piece {
            text: &text[self.offset..end],
            lines_before: self.line,
        }
    }
}
