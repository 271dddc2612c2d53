//! One record for each command, which feeds the parser, completion, the footer and the help.

use std::path::PathBuf;

use super::paths;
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
    pub(super) word: &'static str,
    /// What follows the word; empty if nothing may.
    pub(super) usage: &'static str,
    pub(super) shortcut: &'static str,
    scope: Scope,
    pub(super) help: &'static str,
}

macro_rules! commands {
    ($($verb:ident $word:literal $usage:literal $shortcut:literal $scope:ident $help:literal;)+) => {
        &[$(Command { verb: Verb::$verb, word: $word, usage: $usage, shortcut: $shortcut, scope: Scope::$scope, help: $help }),+]
    };
}

// Columns: verb, word, usage, shortcut, scope, help.
// Nothing that writes has a Ctrl key: some scanners send control characters around a barcode.
pub(super) static COMMANDS: &[Command] = commands! {
    Open "open" "[NUMBER|FILE]" "" Folder "Open the highlighted campaign";
    Scan "scan" "" "" Folder "No sheet: scan tubes into a rack";
    Practice "practice" "" "" Folder "Try a campaign with made-up results";
    Start "start" "" "" Preview "Begin with the plan shown";
    Details "details" "" "" Preview "The whole comparison, explained";
    Rates "rates" "" "" Preview "Use the rates of past campaigns";
    Rest "rest" "negative" "" Work "All open pools of this plate";
    Controls "controls" "passed" "" Work "This plate's controls are right";
    Next "next" "[now|fill]" "F7" Work "Issue the next round";
    Undo "undo" "" "F8" Work "Take back your last entry";
    Members "members" "" "" Work "List the highlighted pool's tubes";
    Bench "bench" "" "F2" Work "Enter results";
    Pooling "pooling" "" "F3" Work "Build pools by scanning tubes";
    Samples "samples" "[TEXT]" "F4" Work "Each sample's call, and why";
    Find "find" "SAMPLE" "" Work "A tube's results in every campaign";
    History "history" "" "F5" Work "Who did what, and when";
    Report "report" "[BATCH]" "F6" Work "Positives, and tests used";
    Worklist "worklist" "[FORMAT] [plate N] [tube]" "" Work "html names csv gwl echo opentrons";
    Import "import" "[plate N] [control FILE] [FILE]" "" Work "Read an instrument's export";
    Export "export" "[FORMAT] [by COLUMN] [FILE]" "" Work "The report: html xlsx csv json text";
    Review "review" "[SAMPLE]" "" Work "Approve or retest the held calls";
    Release "release" "[FILE]" "" Work "Hand over the new finished calls";
    Backup "backup" "[FILE]" "" Work "Make a verified copy";
    Correct "correct" "POOL OUTCOME REASON" "" Work "Change an earlier result";
    Void "void" "plate|round N REASON" "" Work "A control failed: run it again";
    Cancel "cancel" "POOL|unneeded REASON" "" Work "Drop a pool that was not run";
    Remake "remake" "POOL [REASON]" "" Work "Make a spoilt pool in a free well";
    AddPool "add-pool" "SAMPLE..." "" Work "Issue a pool of your own";
    Label "label" "POOL BARCODE" "" Work "Give a pool the lab's barcode";
    AddSample "add-sample" "ID RATE|GROUP [KEY=VALUE]" "" Work "Add one late sample";
    AddSamples "add-samples" "[prior P] FILE" "" Work "Add late samples from a sheet";
    AddBatch "add-batch" "[FILE]" "" Work "Add a sheet with its own report";
    ScanPools "scan-pools" "[LIST]" "" FolderOrWork "Make pools by scanning into them";
    Urgent "urgent" "SAMPLE" "" Work "Test any tube alone, even a new one";
    Rename "rename" "SAMPLE TRUE-ID REASON" "" Work "Correct a mistyped id";
    Withdraw "withdraw" "SAMPLE [retract] REASON" "" Work "Spilled; retract: wrong patient";
    Note "note" "POOL|SAMPLE|plate N TEXT" "" Work "Add a note, such as a reagent lot";
    Set "set" "[KEY VALUE]" "" Campaign "List the settings, or change one";
    Keep "keep" "[KEY]" "" Campaign "Keep changed settings for good";
    Operator "operator" "NAME" "" Anywhere "Say who is working";
    Home "home" "" "" AwayFromHome "Go to this folder's other work";
    Help "help" "" "F1" Anywhere "This page; ? opens it too";
    Quit "quit" "" "Ctrl-Q" Anywhere "Leave; nothing is lost";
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
