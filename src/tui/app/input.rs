//! How an action changes what is on screen, and which effect it asks for. No I/O happens here.

use tui_input::InputRequest;

use super::{App, Stage, settings_page};
use crate::folder;
use crate::import::is_meant_as_a_result;
use crate::intake::Request;
use crate::model::text::{printable, quoted};
use crate::model::{Outcome, PoolName, Targets, Word};
use crate::tui::commands::{Arguments, Command, Completion, Scope, Verb};
use crate::tui::dialog::Manner;
use crate::tui::effect::{Effect, Reply};
use crate::tui::keys::{Action, Move};
use crate::tui::not_done::NotDone;
use crate::tui::screens::help;
use crate::tui::widgets::FRAME_ROWS;
use crate::tui::{paths, scanner};

/// Keeps a stuck key or a huge paste from slowing the screen.
const LONGEST_LINE: usize = 4000;
/// In fewer rows the highlighted pool may not show.
const SHORTEST_BENCH: u16 = 12;

const CANCELLED: &str = "Cancelled. Nothing changed.";

impl App {
    pub(super) fn update(&mut self, action: Action) -> Reply {
        match action {
            Action::Edit(InputRequest::InsertChar('?')) if self.question_mark_means_help() => {
                return self.shortcut(Verb::Help);
            }
            Action::Edit(request) => self.edit(request),
            Action::Paste(text) => self.insert(&text.trim().replace(char::is_control, " ")),
            Action::Move(step) => self.step(step),
            Action::Click(pointer) => return Ok(self.click(pointer)),
            Action::Wheel(step) => self.turn_wheel(step),
            Action::Escape => return Ok(self.escape()),
            Action::Shortcut(verb) => return self.shortcut(verb),
            Action::Submit => return self.end_line(false),
            Action::EndOfCell => return self.end_line(true),
            Action::ControlSuffix { .. } if self.holds_a_scan() => return self.end_line(false),
            Action::ControlSuffix { or_else } => {
                return or_else.map_or(Ok(Effect::Nothing), |verb| self.shortcut(verb));
            }
        }
        Ok(Effect::Nothing)
    }

    /// Not within a line, nor where it could be the start of a scan.
    fn question_mark_means_help(&self) -> bool {
        if !self.line.value().is_empty() {
            return false;
        }
        let Stage::Work(work) = &self.stage else {
            return true;
        };
        let samples = work.campaign().population().samples();
        !samples
            .iter()
            .any(|sample| sample.id.as_str().starts_with('?'))
    }

    fn edit(&mut self, request: InputRequest) {
        let is_full = self.line.value().len() >= LONGEST_LINE;
        if is_full && matches!(request, InputRequest::InsertChar(_)) {
            return;
        }
        self.line.handle(request);
    }

    fn insert(&mut self, text: &str) {
        let room = LONGEST_LINE.saturating_sub(self.line.value().len());
        for letter in printable(text).chars().take(room) {
            self.line.handle(InputRequest::InsertChar(letter));
        }
    }

    pub(in crate::tui) fn completion(&self) -> Option<Completion> {
        let line = self.line.value();
        let is_at_end = self.line.cursor() == line.chars().count();
        if !is_at_end || self.is_a_result(line) || self.is_asking() {
            return None;
        }
        Command::completion(line, self.scope(), self.has_plates())
    }

    /// The commands that the line may be meant as. There are none for what may be a scan, a result or a well.
    pub(in crate::tui) fn suggestions(&self) -> Vec<&'static Command> {
        let line = self.line.value();
        let is_typed = line.split(' ').next().is_some_and(|word| {
            word.len() > 1
                && word
                    .chars()
                    .skip(1)
                    .all(|letter| letter.is_ascii_lowercase() || letter == '-')
        });
        if !is_typed || self.is_asking() || self.could_become_a_result_or_an_id(line) {
            return Vec::new();
        }
        Command::suggestions(line, self.scope(), self.has_plates())
    }

    fn could_become_a_result_or_an_id(&self, line: &str) -> bool {
        let Stage::Work(work) = &self.stage else {
            return false;
        };
        let campaign = work.campaign();
        let mut targets = campaign.targets().named();
        let mut samples = campaign.population().samples().iter();
        self.is_a_result(line)
            || Outcome::ALL
                .iter()
                .any(|outcome| outcome.word().starts_with(line))
            || targets.any(|(_, name)| name.as_str().starts_with(line))
            || samples.any(|sample| sample.id.as_str().starts_with(line))
    }

    /// While there is text in the entry line, the sideways keys belong to it.
    fn step(&mut self, step: Move) {
        if self.line.value().is_empty() {
            self.move_on_screen(step);
            return;
        }
        match step {
            Move::Left => self.edit(InputRequest::GoToPrevChar),
            Move::Right => match self.completion() {
                Some(completion) => self.insert(&completion.rest),
                None => self.edit(InputRequest::GoToNextChar),
            },
            Move::Home => self.edit(InputRequest::GoToStart),
            Move::End => self.edit(InputRequest::GoToEnd),
            Move::Up | Move::Down | Move::PageUp | Move::PageDown => self.move_on_screen(step),
        }
    }

    pub(super) fn move_on_screen(&mut self, step: Move) {
        let height = usize::from(self.size.height.saturating_sub(FRAME_ROWS));
        if let Some(dialog) = &mut self.dialog {
            dialog.scroll(step);
            return;
        }
        match &mut self.stage {
            Stage::Folder(folder) => folder.step(step, height),
            Stage::Setup(_) | Stage::Preview(_) => {}
            Stage::Work(work) => work.step(step, height),
        }
    }

    /// Backs out of one thing at a time: the line, the job, the dialog, then the screen.
    fn escape(&mut self) -> Effect {
        if !self.line.value().is_empty() {
            self.line.reset();
            return Effect::Nothing;
        }
        if self.job.take().is_some() {
            return Effect::Say(CANCELLED.into());
        }
        if let Some(dialog) = self.dialog.take() {
            if dialog.manner == Manner::Waits {
                return Effect::Say(CANCELLED.into());
            }
        } else if let Stage::Work(work) = &mut self.stage {
            work.back();
        }
        Effect::Say(String::new())
    }

    fn shortcut(&mut self, verb: Verb) -> Reply {
        if let Some(prompt) = self.question_in_the_way(verb) {
            return Err(NotDone::QuestionIsOpen(prompt));
        }
        if !Command::all_in(self.scope()).any(|command| command.verb == verb) {
            return Ok(Effect::Nothing);
        }
        self.run(verb, Arguments::none(verb))
    }

    fn end_line(&mut self, is_pasted: bool) -> Reply {
        let typed = self.line.value_and_reset();
        let line = self.without_prefix(typed.trim());
        let reply = self.submit(line, is_pasted);
        if let (Err(why), Stage::Work(work)) = (&reply, &mut self.stage)
            && why.leaves_the_place_in_doubt()
        {
            work.doubt_the_highlight(format!("{} was not taken", quoted(line)));
        }
        reply
    }

    /// What the open question takes for an answer, if it keeps a command from running.
    fn question_in_the_way(&self, verb: Verb) -> Option<&'static str> {
        let due = self.question_due();
        let question = self.question().or(due.as_ref())?;
        let lets_it_pass = verb == Verb::Quit
            || (question.manner == Manner::Insists
                && matches!(verb, Verb::Help | Verb::Operator | Verb::Home));
        (!lets_it_pass).then_some(question.prompt)
    }

    fn submit(&mut self, line: &str, is_pasted: bool) -> Reply {
        if !self.is_asking() {
            if let Some(Ok(Some(choice))) = self.dialog.as_mut().map(|page| page.answer(line)) {
                self.dialog = None;
                return Ok(choice);
            }
            if let Some(due) = self.question_due() {
                self.dialog = Some(due);
            }
        }
        if line.is_empty()
            && self
                .question()
                .is_none_or(|question| question.manner == Manner::Waits)
        {
            return Ok(Effect::Nothing);
        }
        // A tube's barcode is only ever a barcode, even if it reads "quit" or "yes".
        if self.is_barcode(line) {
            return match self.question() {
                Some(question) => Err(NotDone::QuestionIsOpen(question.prompt)),
                None => self.enter(line),
            };
        }
        // At the home screen a line that ends with Tab is a scan, which only looks a tube up.
        if is_pasted && self.scope() == Scope::Folder && !self.is_asking() {
            return self.enter(line);
        }
        if is_pasted {
            return Err(NotDone::PastedTable);
        }
        match Command::parse(line, self.scope()) {
            Some((verb, arguments)) if self.question_in_the_way(verb).is_none() => {
                self.run(verb, arguments)
            }
            _ if self.is_asking() => self.answer(line),
            _ if is_a_dropped_file(line) => self.take_dropped_file(line),
            _ => self.enter(line),
        }
    }

    fn take_dropped_file(&mut self, line: &str) -> Reply {
        match self.stage {
            Stage::Folder(_) => self.run(Verb::Open, Arguments::of(Verb::Open, line)),
            Stage::Work(_) => self.run(Verb::Import, Arguments::of(Verb::Import, line)),
            Stage::Setup(_) | Stage::Preview(_) => self.enter(line),
        }
    }

    /// An id may itself start as a scanner's prefix does.
    fn without_prefix<'a>(&self, line: &'a str) -> &'a str {
        if self.is_barcode(line) {
            return line;
        }
        scanner::without_prefix(line)
    }

    pub(in crate::tui) fn has_plates(&self) -> bool {
        !matches!(&self.stage, Stage::Work(work) if work.campaign().has_an_analyser())
    }

    fn holds_a_scan(&self) -> bool {
        let line = self.without_prefix(self.line.value().trim());
        self.is_barcode(line) || line.parse::<PoolName>().is_ok()
    }

    fn is_a_result(&self, line: &str) -> bool {
        matches!(&self.stage, Stage::Work(work) if is_meant_as_a_result(line, work.campaign().settings()))
    }

    fn is_barcode(&self, line: &str) -> bool {
        let Stage::Work(work) = &self.stage else {
            return false;
        };
        work.campaign().is_a_barcode(line)
    }

    fn answer(&mut self, line: &str) -> Reply {
        self.check_idle()?;
        let answer = self
            .dialog
            .as_mut()
            .map(|question| question.answer(line))
            .transpose()?;
        self.dialog = None;
        Ok(answer
            .flatten()
            .unwrap_or_else(|| Effect::Say(CANCELLED.into())))
    }

    /// A line that is no command.
    fn enter(&mut self, line: &str) -> Reply {
        self.check_idle()?;
        let is_hidden = self.dialog.is_some() || self.size.height < SHORTEST_BENCH;
        self.dialog = None;
        match &mut self.stage {
            Stage::Folder(folder) => folder.enter(line),
            Stage::Setup(setup) => setup.enter(line, &self.operator),
            Stage::Preview(preview) => preview.enter(line),
            Stage::Work(work) => work.enter(line, is_hidden),
        }
    }

    fn run(&mut self, verb: Verb, arguments: Arguments) -> Reply {
        // These two work even while a job runs.
        if verb == Verb::Quit {
            return Ok(Effect::Quit);
        }
        if verb == Verb::Help {
            let targets = match &self.stage {
                Stage::Work(work) => work.campaign().targets(),
                _ => &Targets::default(),
            };
            let is_at_the_bench =
                matches!(&self.stage, Stage::Work(work) if work.is_at_the_bench());
            let here = help::Here {
                scope: self.scope(),
                verbs: self.hints().verbs,
                is_at_the_bench,
                has_plates: self.has_plates(),
            };
            return Ok(help::page(here, targets));
        }
        self.check_idle()?;
        self.dialog = None;
        let lists_settings =
            verb == Verb::Set && matches!(arguments.remainder(), None | Some("all"));
        let is_in_full = arguments.remainder().is_some();
        match &mut self.stage {
            _ if verb == Verb::Operator => Ok(Effect::HandOver(arguments.text()?.parse()?)),
            _ if verb == Verb::Home => {
                let operator = self.operator.clone();
                Ok(Effect::spawn("Looking", move |_| {
                    Ok(Effect::Home(folder::list(&operator)?))
                }))
            }
            Stage::Preview(preview) if lists_settings => {
                Ok(settings_page::page(&preview.draft.settings, is_in_full))
            }
            Stage::Work(work) if lists_settings => {
                Ok(settings_page::page(work.campaign().settings(), is_in_full))
            }
            Stage::Work(work) if verb == Verb::ScanPools && work.can_take_scans() => {
                Ok(work.scan_pools(arguments.path()))
            }
            Stage::Folder(_) | Stage::Work(_) if matches!(verb, Verb::Scan | Verb::ScanPools) => {
                let (list, operator) = (arguments.path(), self.operator.clone());
                Ok(Effect::spawn("Opening", move |_| {
                    let found = match verb {
                        Verb::Scan => Request::scan(&operator),
                        _ => Request::scan_pools(list, &operator),
                    };
                    found.map(Effect::Opened)
                }))
            }
            Stage::Setup(_) => Ok(Effect::Nothing),
            Stage::Folder(folder) => folder.run(verb, arguments),
            Stage::Preview(preview) => preview.run(verb, arguments, &self.operator),
            Stage::Work(work) => work.run(verb, arguments),
        }
    }

    fn check_idle(&self) -> Result<(), NotDone> {
        if self.job.is_some() {
            return Err(NotDone::Busy);
        }
        Ok(())
    }
}

/// With a dot in its name, so that no barcode or well is taken for one.
fn is_a_dropped_file(line: &str) -> bool {
    let path = paths::typed(line);
    path.extension().is_some() && path.is_file()
}
