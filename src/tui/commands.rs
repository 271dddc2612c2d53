//! One record for each command, which feeds the parser, completion, the footer and the help.

use std::cmp::Reverse;
use std::path::PathBuf;

use super::paths;
use crate::model::text::nearest;
use crate::settings::{self, Stated};
use crate::tui::not_done::NotDone;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Verb {
    Open,
    Scan,
    ScanPools,
    Practice,
    Start,
    Details,
    Rates,
    Cts,
    Rest,
    Controls,
    Next,
    Undo,
    Members,
    Find,

    Bench,
    Pooling,
    Samples,
    History,
    Report,
    Worklist,
    Import,
    Export,
    Review,
    Release,
    Backup,
    Correct,
    Void,
    Cancel,
    Remake,
    AddPool,
    Label,
    AddSample,
    AddSamples,
    AddBatch,
    Urgent,
    Rename,
    Withdraw,
    Note,
    Set,
    Keep,
    Operator,
    Home,

    Help,
    Quit,
}

words! {
    /// The words head the groups of the help.
    pub(super) enum Task {
        Start = "Starting",
        Results = "Entering results",
        Mistakes = "When something goes wrong",
        Pools = "Making pools",
        Samples = "More samples",
        HandingOn = "Handing results on",
        Records = "Looking things up",
        Other = "Settings and the rest",
    }
}

/// More would hide the screen.
const MOST_SUGGESTED: usize = 6;
/// A shorter word is near to too many.
const SHORTEST_GUESSED: usize = 3;

/// Where a command can be used.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Folder,
    Setup,
    Preview,
    Work,
    /// In the preview and at work.
    Campaign,
    FolderOrWork,
    AwayFromHome,
    Anywhere,
}

pub(super) struct Command {
    pub(super) verb: Verb,
    pub(super) task: Task,
    pub(super) word: &'static str,
    /// What follows the word; empty if nothing may.
    pub(super) usage: &'static str,
    pub(super) shortcut: &'static str,
    scope: Scope,
    pub(super) help: &'static str,
    /// What somebody who does not know its word might type.
    also: &'static str,
}

macro_rules! commands {
    ($($verb:ident $task:ident $word:literal $usage:literal $shortcut:literal $scope:ident $help:literal $also:literal;)+) => {
        &[$(Command { verb: Verb::$verb, task: Task::$task, word: $word, usage: $usage, shortcut: $shortcut, scope: Scope::$scope, help: $help, also: $also }),+]
    };
}

// Columns: verb, task, word, usage, shortcut, scope, help, and everyday words for it.
// Nothing that writes has a Ctrl key: some scanners send control characters around a barcode.
pub(super) static COMMANDS: &[Command] = commands! {
    Open Start "open" "[NUMBER|FILE]" "" Folder "Open the highlighted campaign" "load resume continue";
    Scan Start "scan" "" "" Folder "No sheet: scan tubes into a rack" "new";
    Practice Start "practice" "" "" Folder "Try a campaign with made-up results" "demo learn tutorial try";
    Start Start "start" "" "" Preview "Begin with the plan shown" "begin go";
    Details Start "details" "" "" Preview "The whole comparison, explained" "strategies compare paper bounds";
    Rates Start "rates" "" "" Preview "Use the rates of past campaigns" "priors risks";
    Cts Start "cts" "" "" Preview "Use the Cts of past campaigns" "dilution weak";
    Bench Results "bench" "" "F2" Work "Enter results" "results enter record";
    Import Results "import" "[plate N] [control FILE] [FILE]" "" Work "Read an instrument's export" "load results read upload";
    Rest Results "rest" "negative" "" Work "All open pools of this plate" "remaining others";
    Controls Results "controls" "passed" "" Work "This plate's controls are right" "qc ntc";
    Next Results "next" "[now|fill]" "F7" Work "Issue the next round" "continue round";
    Undo Mistakes "undo" "" "F8" Work "Take back your last entry" "oops mistake back wrong";
    Correct Mistakes "correct" "POOL OUTCOME REASON" "" Work "Change an earlier result" "wrong fix edit change amend mistake result";
    Void Mistakes "void" "plate|round N REASON" "" Work "Rerun a plate that failed" "rerun repeat redo failed contaminated again";
    Remake Mistakes "remake" "POOL [REASON]" "" Work "Make a spoilt pool in a free well" "spilled spilt spoiled dropped redo";
    Withdraw Mistakes "withdraw" "SAMPLE [retract] REASON" "" Work "Spilled; retract: wrong patient" "spilled spilt lost broken leaked remove delete dropped rejected";
    Rename Mistakes "rename" "SAMPLE TRUE-ID REASON" "" Work "Correct a mistyped id" "typo mistyped barcode wrong";
    Cancel Mistakes "cancel" "POOL|unneeded REASON" "" Work "Drop a pool that was not run" "skip delete remove";
    Pooling Pools "pooling" "" "F3" Work "Build pools by scanning tubes" "pipette scan make";
    Worklist Pools "worklist" "[FORMAT] [plate N] [tube]" "" Work "html names csv gwl echo opentrons" "print robot picklist";
    Members Pools "members" "" "" Work "List the highlighted pool's tubes" "contents tubes";
    ScanPools Pools "scan-pools" "[LIST]" "" FolderOrWork "Make pools by scanning into them" "";
    AddPool Pools "add-pool" "SAMPLE..." "" Work "Issue a pool of your own" "retest alone";
    Label Pools "label" "POOL BARCODE" "" Work "Give a pool the lab's barcode" "barcode";
    Urgent Samples "urgent" "SAMPLE" "" Work "Test any tube alone, even a new one" "stat rush priority retest alone";
    AddSample Samples "add-sample" "ID RATE|GROUP [KEY=VALUE]" "" Work "Add one late sample" "late new";
    AddSamples Samples "add-samples" "[prior P] FILE" "" Work "Add late samples from a sheet" "late";
    AddBatch Samples "add-batch" "[FILE]" "" Work "Add a sheet with its own report" "sheet delivery new";
    Report HandingOn "report" "[BATCH]" "F6" Work "Positives; tests against entropy" "summary entropy positives";
    Export HandingOn "export" "[FORMAT] [by COLUMN] [FILE]" "" Work "The report: html xlsx csv json text" "print save pdf excel clients sign";
    Review HandingOn "review" "[SAMPLE]" "" Work "Approve or retest the held calls" "approve held flagged";
    Release HandingOn "release" "[FILE]" "" Work "Hand over the new finished calls" "send lims finish publish";
    Samples Records "samples" "[TEXT]" "F4" Work "Each sample's call, and why" "map calls";
    Find Records "find" "SAMPLE" "" Work "A tube's results in every campaign" "search lookup where";
    History Records "history" "" "F5" Work "Who did what, and when" "log audit";
    Note Records "note" "POOL|SAMPLE|plate N TEXT" "" Work "Add a note, such as a reagent lot" "comment lot remark";
    Backup Records "backup" "[FILE]" "" Work "Make a verified copy" "copy save";
    Set Other "set" "[KEY VALUE]" "" Campaign "List the settings, or change one" "settings options limit config";
    Keep Other "keep" "[KEY]" "" Campaign "Keep changed settings for good" "default";
    Operator Other "operator" "NAME" "" Anywhere "Say who is working" "user login name shift";
    Home Other "home" "" "" AwayFromHome "Go to this folder's other work" "menu folder";
    Help Other "help" "" "F1" Anywhere "Every command; ? opens it too" "commands manual";
    Quit Other "quit" "" "Ctrl-Q" Anywhere "Leave; nothing is lost" "exit leave stop";
};

impl Command {
    pub(super) fn of(verb: Verb) -> Option<&'static Self> {
        COMMANDS.iter().find(|command| command.verb == verb)
    }

    /// A lab whose tubes go straight on an analyser has no plates. `None` if the command is of no use there.
    pub(super) fn usage_in(&self, has_plates: bool) -> Option<&'static str> {
        match self.verb {
            _ if has_plates => Some(self.usage),
            Verb::Rest | Verb::Controls | Verb::Next | Verb::Worklist | Verb::Remake => None,
            Verb::Import => Some("[FILE]"),
            Verb::Void => Some("run N REASON"),
            Verb::Note => Some("POOL|SAMPLE TEXT"),
            _ => Some(self.usage),
        }
    }

    /// Its word, and what follows it.
    pub(super) fn synopsis(&self, has_plates: bool) -> String {
        format!(
            "{} {}",
            self.word,
            self.usage_in(has_plates).unwrap_or_default()
        )
        .trim_end()
        .to_owned()
    }

    /// Those that the line begins, then those that its words stand for, or else the nearest in spelling.
    pub(super) fn suggestions(line: &str, scope: Scope, has_plates: bool) -> Vec<&'static Self> {
        let line = line.to_ascii_lowercase();
        let usable =
            || Self::all_in(scope).filter(|command| command.usage_in(has_plates).is_some());
        let (first, has_more) = line
            .split_once(' ')
            .map_or((&*line, false), |(first, _)| (first, true));
        let mut found: Vec<_> = usable()
            .filter(|command| {
                command.word == first || (!has_more && command.word.starts_with(first))
            })
            .collect();
        if found.is_empty() || !has_more {
            let mut meant = Self::meant_by(&line, scope);
            meant.retain(|command| {
                command.usage_in(has_plates).is_some()
                    && found.iter().all(|known| known.verb != command.verb)
            });
            found.extend(meant);
        }
        if found.is_empty() && first.len() >= SHORTEST_GUESSED {
            let near = nearest(first, usable().map(|command| command.word));
            found.extend(usable().filter(|command| Some(command.word) == near));
        }
        found.truncate(MOST_SUGGESTED);
        found
    }

    /// Those that have an everyday word of the line, the likeliest first.
    pub(super) fn meant_by(line: &str, scope: Scope) -> Vec<&'static Self> {
        let typed = || {
            line.split(' ')
                .filter(|word| word.len() >= SHORTEST_GUESSED)
        };
        let fits = |command: &Self| {
            typed()
                .filter(|typed| command.also.split(' ').any(|word| word.starts_with(typed)))
                .count()
        };
        let mut meant: Vec<_> = Self::all_in(scope)
            .filter(|command| fits(command) > 0)
            .collect();
        meant.sort_by_key(|command| Reverse(fits(command)));
        meant
    }

    pub(super) fn all_in(scope: Scope) -> impl Iterator<Item = &'static Self> {
        COMMANDS.iter().filter(move |command| match command.scope {
            Scope::Anywhere => true,
            Scope::Campaign => matches!(scope, Scope::Preview | Scope::Work),
            Scope::FolderOrWork => matches!(scope, Scope::Folder | Scope::Work),
            Scope::AwayFromHome => scope != Scope::Folder,
            own => own == scope,
        })
    }

    /// The command that a line spells out in full, and what follows it.
    pub(super) fn parse(line: &str, scope: Scope) -> Option<(Verb, Arguments<'_>)> {
        let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
        let command =
            Self::all_in(scope).find(|command| command.word.eq_ignore_ascii_case(word))?;
        if command.usage.is_empty() && !rest.is_empty() {
            return None;
        }
        let verb = command.verb;
        let rest = rest.trim();
        Some((verb, Arguments { verb, rest }))
    }

    pub(super) fn completion(line: &str, scope: Scope, has_plates: bool) -> Option<Completion> {
        if let Some(key) = line.strip_prefix("set ")
            && !key.is_empty()
        {
            let rest = settings::KEYS
                .iter()
                .find_map(|known| known.name.strip_prefix(key))?;
            return Some(Completion {
                rest: format!("{rest} "),
                usage: "VALUE",
            });
        }
        if let Some((verb, mut arguments)) = Self::parse(line, scope)
            && matches!(
                verb,
                Verb::Open | Verb::Import | Verb::AddSamples | Verb::AddBatch
            )
            && line.contains(' ')
        {
            // Past such words as "plate 2", to the name that is being typed.
            while ["plate", "prior", "control"]
                .iter()
                .any(|word| arguments.keyword(word))
                && arguments.rest.contains(' ')
            {
                arguments.next();
            }
            let start =
                Some(arguments.rest).filter(|start| !start.is_empty() && !line.ends_with(' '));
            if let Some(rest) = start.and_then(paths::completion) {
                return Some(Completion { rest, usage: "" });
            }
        }
        // A single letter may be a result, and must not look like the start of something else.
        if line.len() <= 1 {
            return None;
        }
        let line = line.to_ascii_lowercase();
        Self::all_in(scope).find_map(|command| command.complete(&line, has_plates))
    }

    fn complete(&self, start: &str, has_plates: bool) -> Option<Completion> {
        let mut whole = self.spelling();
        let mut usage = "";
        if !self.usage.is_empty() && !self.is_fixed_phrase() {
            whole.push(' ');
            usage = self.usage_in(has_plates).unwrap_or_default();
        }
        let rest = whole.strip_prefix(start)?.to_owned();
        Some(Completion { rest, usage })
    }

    /// `rest negative` is typed just so: its usage is no placeholder.
    fn is_fixed_phrase(&self) -> bool {
        matches!(self.verb, Verb::Rest | Verb::Controls)
    }

    /// The part that is always typed the same.
    fn spelling(&self) -> String {
        if self.is_fixed_phrase() {
            format!("{} {}", self.word, self.usage)
        } else {
            self.word.to_owned()
        }
    }
}

pub(super) struct Completion {
    /// What the right arrow would add to the line.
    pub(super) rest: String,
    /// A reminder of what comes after that.
    pub(super) usage: &'static str,
}

/// What the footer offers, the most useful first.
pub(super) struct Hints {
    pub(super) keys: &'static [&'static str],
    pub(super) verbs: &'static [Verb],
}

impl Hints {
    pub(super) fn spelled_out(&self) -> Vec<String> {
        let mut hints: Vec<String> = self.keys.iter().map(|&key| key.to_owned()).collect();
        for &verb in self.verbs {
            if let Some(command) = Command::of(verb) {
                hints.push(command.spelling());
            }
        }
        hints
    }
}

/// The words after a command. One with spaces in it goes in quotation marks.
#[derive(Clone, Copy)]
pub(super) struct Arguments<'a> {
    verb: Verb,
    rest: &'a str,
}

impl<'a> Arguments<'a> {
    pub(super) fn none(verb: Verb) -> Self {
        Self { verb, rest: "" }
    }

    pub(super) fn of(verb: Verb, rest: &'a str) -> Self {
        Self { verb, rest }
    }

    /// The refusal that shows how the command is typed.
    pub(super) fn usage(&self) -> NotDone {
        let command = Command::of(self.verb);
        NotDone::Usage {
            word: command.map_or("", |command| command.word),
            usage: command.map_or("", |command| command.usage),
        }
    }

    /// Takes the next word, if there is one.
    pub(super) fn next(&mut self) -> Option<&'a str> {
        let (word, rest) = split_first_word(self.rest);
        self.rest = rest.trim_start();
        if word.is_empty() { None } else { Some(word) }
    }

    /// Takes the next word, which must be there.
    pub(super) fn word(&mut self) -> Result<&'a str, NotDone> {
        self.next().ok_or_else(|| self.usage())
    }

    /// Takes the next word if `read` knows it.
    pub(super) fn optional<T>(&mut self, read: impl FnOnce(&'a str) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        let value = read(ahead.next()?)?;
        *self = ahead;
        Some(value)
    }

    /// Takes as many of the next words as still `fit` together.
    pub(super) fn longest(&mut self, fits: impl Fn(&str) -> bool) -> Option<&'a str> {
        let ends = self.rest.match_indices(' ').map(|(end, _)| end);
        let end = ends
            .chain([self.rest.len()])
            .rfind(|&end| fits(&self.rest[..end]))?;
        let (words, rest) = self.rest.split_at(end);
        self.rest = rest.trim_start();
        Some(words)
    }

    /// Takes `keyword` if it comes next, and returns whether it did.
    pub(super) fn keyword(&mut self, keyword: &str) -> bool {
        let mut ahead = *self;
        let is_next = ahead
            .next()
            .is_some_and(|word| word.eq_ignore_ascii_case(keyword));
        if is_next {
            *self = ahead;
        }
        is_next
    }

    /// Takes `name` and the value after it, if they come next.
    pub(super) fn named<T: std::str::FromStr>(&mut self, name: &str) -> Result<Option<T>, NotDone> {
        if !self.keyword(name) {
            return Ok(None);
        }
        let value = self.word()?.parse().map_err(|_| self.usage())?;
        Ok(Some(value))
    }

    /// All that is left, if anything is.
    pub(super) fn remainder(self) -> Option<&'a str> {
        let text = unquoted(self.rest);
        if text.is_empty() { None } else { Some(text) }
    }

    /// All that is left, as a file's name.
    pub(super) fn path(self) -> Option<PathBuf> {
        Some(self.rest)
            .filter(|text| !text.is_empty())
            .map(paths::typed)
    }

    /// All that is left, which must be something.
    pub(super) fn text(self) -> Result<&'a str, NotDone> {
        self.remainder().ok_or_else(|| self.usage())
    }

    /// `KEY VALUE` or `KEY=VALUE`.
    pub(super) fn setting(mut self) -> Result<Stated, NotDone> {
        let Some((key, rest)) = self.rest.split_once([' ', '=']) else {
            return Err(self.usage());
        };
        self.rest = rest.trim_start_matches([' ', '=']);
        Ok(Stated::from([(
            settings::key_as_typed(key),
            self.text()?.to_owned(),
        )]))
    }
}

/// The item that a typed number picks, from a list that is shown counting from 1.
pub(super) fn numbered<'a, T>(items: &'a [T], line: &str) -> Option<&'a T> {
    items.get(line.parse::<usize>().ok()?.checked_sub(1)?)
}

fn split_first_word(text: &str) -> (&str, &str) {
    if let Some(inside) = text.strip_prefix('"')
        && let Some(word_and_rest) = inside.split_once('"')
    {
        return word_and_rest;
    }
    text.split_once(' ').unwrap_or((text, ""))
}

fn unquoted(text: &str) -> &str {
    ['"', '\'']
        .into_iter()
        .find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote))
        .unwrap_or(text)
}
