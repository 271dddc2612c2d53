//! The report as plain lines, all safe to print.

use anyhow::Result;

use super::{Report, Section};
use crate::export::Out;
use crate::model::Word;

/// Longer lists of ids are cut short here; the other formats have them whole.
const MOST_NAMED: usize = 40;

impl Report {
    /// Where the campaign stands.
    pub(crate) fn status_text(&self) -> Vec<String> {
        self.text_of(Section::is_of_the_status)
    }

    pub(super) fn write_text(&self, out: Out) -> Result<()> {
        let mut lines = self.text_of(|_| true);
        lines.push(String::new());
        lines.push(self.notice_of(self.scope.end - 1));
        let made = self.made.local_time();
        lines.push(format!("Made {made}. Log hash {}", self.log_hash));
        for line in lines {
            writeln!(out, "{line}")?;
        }
        Ok(())
    }

    fn text_of(&self, is_wanted: fn(Section) -> bool) -> Vec<String> {
        let mut lines = vec![self.title()];
        lines.extend(self.banners());
        lines.push(self.tally());
        for &section in Section::ALL.iter().filter(|&&section| is_wanted(section)) {
            let body = self.lines_of(section, MOST_NAMED);
            if !body.is_empty() {
                lines.push(String::new());
                lines.push(section.to_string());
                lines.extend(body.iter().map(|line| format!("  {line}")));
            }
        }
        lines
    }
}
