//! What is on screen, and how an action changes it. No I/O happens here.

use ratatui::layout::Size;
use tui_input::{Input, InputRequest};

use super::Opening;
use super::commands::{Arguments, Command, Scope, Verb};
use super::dialog::Dialog;
use super::effects::Effect;
use super::jobs::Job;
use super::keys::{Action, Move};
use super::screens::{Folder, Preview, help};
use super::theme::Theme;
use super::work::Work;
use crate::campaign::Operator;
use crate::model::Invalid;
use crate::model::text::printable;

/// Keeps a stuck key or a huge paste from slowing the screen.
const LONGEST_LINE: usize = 4000;
/// In fewer rows the highlighted pool may not show.
const SHORTEST_BENCH: u16 = 9;

pub(super) enum Stage {
    Folder(Folder),
    Preview(Box<Preview>),
    Work(Box<Work>),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Tone {
    Plain,
    Saved,
    Refused,
}

/// What a line leads to, or why it was refused.
pub(super) type Reply = Result<Effect, Invalid>;

pub(super) struct App {
    pub(super) stage: Stage,
    pub(super) line: Input,
    pub(super) message: (Tone, String),
    pub(super) dialog: Option<Dialog>,
    /// A write that waits for one frame, so that the last entry's "Saved" is never up while the disk works.
    pub(super) unsaved: Option<Effect>,
    /// Work that the user is waiting for.
    pub(super) job: Option<Job>,
    /// Work that only fills in a screen.
    pub(super) background: Option<Job>,
    pub(super) operator: Operator,
    pub(super) theme: Theme,
    pub(super) size: Size,
    pub(super) ring: bool,
    pub(super) has_quit: bool,
}

impl App {
    pub(super) fn new(opening: Opening, operator: Operator, theme: Theme) -> Self {
        let (listings, effect) = match opening {
            Opening::Folder(listings) => (listings, Effect::Nothing),
            Opening::Campaign(found) => (Vec::new(), Effect::Opened(found)),
        };
        let mut app = Self {
            stage: Stage::Folder(Folder::new(listings, operator.clone())),
            line: Input::default(),
            message: (Tone::Plain, String::new()),
            dialog: None,
            unsaved: None,
            job: None,
            background: None,
            operator,
            theme,
            size: Size::new(80, 24),
            ring: false,
            has_quit: false,
        };
        app.perform(Ok(effect));
        app
    }

    pub(super) fn handle(&mut self, action: Action) {
        match self.update(action) {
            Ok(write @ (Effect::Save(_) | Effect::SavePrepared(..))) => {
                (self.unsaved, self.message) = (Some(write), (Tone::Plain, "Saving...".into()));
            }
            reply => self.perform(reply.map_err(Into::into)),
        }
    }

    /// Returns whether a write was waiting.
    pub(super) fn save(&mut self) -> bool {
        self.unsaved
            .take()
            .map(|write| self.perform(Ok(write)))
            .is_some()
    }

    pub(super) fn scope(&self) -> Scope {
        match self.stage {
            Stage::Folder(_) => Scope::Folder,
            Stage::Preview(_) => Scope::Preview,
            Stage::Work(_) => Scope::Work,
        }
    }

    pub(super) fn is_asking(&self) -> bool {
        self.dialog
            .as_ref()
            .is_some_and(|dialog| dialog.on_yes.is_some())
    }

    fn update(&mut self, action: Action) -> Reply {
        let is_empty = self.line.value().is_empty();
        match action {
            Action::Edit(InputRequest::InsertChar('?'))
                if is_empty && !self.has_barcodes_like_help() =>
            {
                return self.shortcut(Verb::Help);
            }
            Action::Edit(InputRequest::InsertChar(_))
                if self.line.value().len() >= LONGEST_LINE => {}
            Action::Edit(request) => drop(self.line.handle(request)),
            Action::Paste(text) => self.insert(&text.trim().replace(char::is_control, " ")),
            Action::Move(step @ (Move::Left | Move::Right | Move::Home | Move::End))
                if !is_empty =>
            {
                self.move_in_line(step)
            }
            Action::Move(step) => self.move_on_screen(step),
            Action::Escape => return Ok(self.escape()),
            Action::Shortcut(verb) => return self.shortcut(verb),
            Action::Submit => {
                let line = self.line.value_and_reset();
                return self.submit(line.trim());
            }
        }
        Ok(Effect::Nothing)
    }

    fn has_barcodes_like_help(&self) -> bool {
        let Stage::Work(work) = &self.stage else {
            return false;
        };
        work.campaign()
            .population()
            .samples()
            .iter()
            .any(|sample| sample.id.as_str().starts_with('?'))
    }

    fn insert(&mut self, text: &str) {
        for letter in printable(text)
            .chars()
            .take(LONGEST_LINE.saturating_sub(self.line.value().len()))
        {
            self.line.handle(InputRequest::InsertChar(letter));
        }
    }

    pub(super) fn completion(&self) -> Option<(String, &'static str)> {
        let is_at_end = self.line.cursor() == self.line.value().chars().count();
        let is_a_result =
            self.scope() == Scope::Work && crate::model::Outcome::parse(self.line.value()).is_ok();
        Command::completion(self.line.value(), self.scope())
            .filter(|_| is_at_end && !is_a_result && !self.is_asking())
    }

    fn move_in_line(&mut self, step: Move) {
        let request = match (step, self.completion()) {
            (Move::Right, Some((rest, _))) => return self.insert(&rest),
            (Move::Right, None) => InputRequest::GoToNextChar,
            (Move::Left, _) => InputRequest::GoToPrevChar,
            (Move::Home, _) => InputRequest::GoToStart,
            _ => InputRequest::GoToEnd,
        };
        self.line.handle(request);
    }

    fn move_on_screen(&mut self, step: Move) {
        let height = usize::from(self.size.height.saturating_sub(super::draw::FRAME_ROWS));
        match (&mut self.dialog, &mut self.stage) {
            (Some(dialog), _) => dialog.scroll(step, height),
            (None, Stage::Folder(folder)) => folder.step(step, height),
            (None, Stage::Preview(preview)) => preview.step(step),
            (None, Stage::Work(work)) => work.step(step, height),
        }
    }

    /// Backs out of one thing at a time.
    fn escape(&mut self) -> Effect {
        if !self.line.value_and_reset().is_empty() {
            Effect::Nothing
        } else if self.job.take().is_some()
            || self
                .dialog
                .take_if(|dialog| dialog.on_yes.is_some())
                .is_some()
        {
            Effect::Say("Cancelled. Nothing changed.".into())
        } else {
            if let (None, Stage::Work(work)) = (self.dialog.take(), &mut self.stage) {
                work.back();
            }
            Effect::Say(String::new())
        }
    }

    fn shortcut(&mut self, verb: Verb) -> Reply {
        match verb {
            Verb::Quit => Ok(Effect::Quit),
            _ if self.is_asking() => {
                Err(Invalid("answer the question first: type yes or no".into()))
            }
            _ if Command::all_in(self.scope()).any(|command| command.verb == verb) => {
                self.run(verb, Arguments::none(verb))
            }
            _ => Ok(Effect::Nothing),
        }
    }

    fn submit(&mut self, line: &str) -> Reply {
        if line.is_empty() {
            return Ok(Effect::Nothing);
        }
        // A tube's barcode is only ever a barcode, even if it reads "neg" or "yes".
        let is_scan = matches!(&self.stage, Stage::Work(work) if work.campaign().population().find(line).is_some());
        let command = Command::parse(line, self.scope()).filter(|_| !is_scan);
        if self.is_asking() && command.is_none_or(|command| command.0 != Verb::Quit) {
            return self.answer(if is_scan { "" } else { line });
        }
        if let Some((verb, arguments)) = command {
            return self.run(verb, arguments);
        }
        self.check_idle()?;
        let is_hidden = self.dialog.take().is_some() || self.size.height < SHORTEST_BENCH;
        match &mut self.stage {
            Stage::Folder(folder) => folder.enter(line),
            Stage::Preview(preview) => preview.enter(line),
            Stage::Work(work) => work.enter(line, is_hidden),
        }
    }

    fn answer(&mut self, line: &str) -> Reply {
        match line.to_ascii_lowercase().as_str() {
            "y" | "yes" => Ok(self
                .dialog
                .take()
                .and_then(|dialog| dialog.on_yes)
                .map_or(Effect::Nothing, |effect| *effect)),
            "n" | "no" => Ok(self.escape()),
            _ => Err(Invalid("answer the question first: type yes or no".into())),
        }
    }

    fn check_idle(&self) -> Result<(), Invalid> {
        self.job.as_ref().map_or(Ok(()), |_| {
            Err(Invalid(
                "that line was ignored: wait for the work in hand, or press Esc".into(),
            ))
        })
    }

    fn run(&mut self, verb: Verb, arguments: Arguments) -> Reply {
        match verb {
            Verb::Quit => return Ok(Effect::Quit),
            Verb::Help => return Ok(Effect::Show(help::page(self.scope()))),
            _ => self.check_idle()?,
        }
        self.dialog = None;
        match &mut self.stage {
            Stage::Folder(folder) => folder.run(verb, arguments),
            Stage::Preview(preview) => preview.run(verb, arguments, &self.operator),
            Stage::Work(work) => work.run(verb, arguments),
        }
    }
}
