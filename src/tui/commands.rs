//! One record for each command, which feeds the parser, completion, the footer and the help.

use crate::model::Invalid;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Verb {
    Open,
    Practice,
    Start,
    Details,
    Rest,
    Next,
    Undo,
    Members,
    Bench,
    Pooling,
    Samples,
    History,
    Report,
    Worklist,
    Import,
    Export,
    Backup,
    Correct,
    Void,
    Cancel,
    AddPool,
    AddSample,
    AddSamples,
    Withdraw,
    Note,
    Set,
    Help,
    Quit,
}

/// Where a command can be used.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    Folder,
    Preview,
    Work,
    /// In the preview and at work.
    Campaign,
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

// Nothing that writes has a Ctrl key: some scanners send control characters around a barcode.
pub(super) static COMMANDS: &[Command] = commands! {
    Open "open" "[FILE]" "" Folder "Open the highlighted campaign";
    Practice "practice" "" "" Folder "Try a campaign with made-up results";
    Start "start" "" "" Preview "Begin with the highlighted strategy";
    Details "details" "" "" Preview "The whole comparison, explained";
    Rest "rest" "negative" "" Work "All open pools of this plate";
    Next "next" "" "F7" Work "Issue the next round";
    Undo "undo" "" "F8" Work "Take back your last entry";
    Members "members" "" "" Work "List the highlighted pool's tubes";
    Bench "bench" "" "F2" Work "Enter results";
    Pooling "pooling" "" "F3" Work "Build pools by scanning tubes";
    Samples "samples" "[TEXT]" "F4" Work "Each sample's call, and why";
    History "history" "" "F5" Work "Who did what, and when";
    Report "report" "" "F6" Work "Positives, and tests used";
    Worklist "worklist" "[html|csv|gwl|echo] [tube]" "" Work "Write what to pipette";
    Import "import" "[plate N] [control FILE] FILE" "" Work "Read an instrument's export";
    Export "export" "[html|xlsx|csv|json|text] [FILE]" "" Work "Write the report";
    Backup "backup" "[FILE]" "" Work "Make a verified copy";
    Correct "correct" "POOL OUTCOME REASON" "" Work "Change an earlier result";
    Void "void" "plate|round N REASON" "" Work "A control failed: run it again";
    Cancel "cancel" "POOL|unneeded REASON" "" Work "Drop a pool that was not run";
    AddPool "add-pool" "SAMPLE..." "" Work "Issue a pool of your own";
    AddSample "add-sample" "ID PRIOR" "" Work "Add one late sample";
    AddSamples "add-samples" "[prior P] FILE" "" Work "Add late samples from a sheet";
    Withdraw "withdraw" "SAMPLE REASON" "" Work "Take out a spilled sample";
    Note "note" "POOL|SAMPLE TEXT" "" Work "Add a note";
    Set "set" "KEY VALUE" "" Campaign "Change a limit or a setting";
    Help "help" "" "F1" Anywhere "This page; ? opens it too";
    Quit "quit" "" "Ctrl-Q" Anywhere "Leave; nothing is lost";
};

impl Command {
    pub(super) fn of(verb: Verb) -> Option<&'static Self> {
        COMMANDS.iter().find(|command| command.verb == verb)
    }

    pub(super) fn all_in(scope: Scope) -> impl Iterator<Item = &'static Self> {
        COMMANDS.iter().filter(move |command| match command.scope {
            Scope::Anywhere => true,
            Scope::Campaign => scope != Scope::Folder,
            own => own == scope,
        })
    }

    /// The command that a line spells out in full, and what follows it.
    pub(super) fn parse(line: &str, scope: Scope) -> Option<(Verb, Arguments<'_>)> {
        let (word, rest) = line.split_once(' ').unwrap_or((line, ""));
        let command =
            Self::all_in(scope).find(|command| command.word.eq_ignore_ascii_case(word))?;
        (rest.is_empty() || !command.usage.is_empty()).then(|| {
            (
                command.verb,
                Arguments {
                    verb: command.verb,
                    rest: rest.trim(),
                },
            )
        })
    }

    /// What the right arrow would add to a line, and a reminder of what comes after that.
    pub(super) fn completion(line: &str, scope: Scope) -> Option<(String, &'static str)> {
        if let Some(key) = line.strip_prefix("set ").filter(|key| !key.is_empty()) {
            return crate::model::settings::KEYS
                .iter()
                .find_map(|known| known.name.strip_prefix(key))
                .map(|rest| (format!("{rest} "), "VALUE"));
        }
        // A single letter may be a result, and must not look like the start of something else.
        let line = line.to_ascii_lowercase();
        Self::all_in(scope)
            .filter(|_| line.len() > 1)
            .find_map(|command| {
                let (whole, usage) = match command.usage {
                    "" => (command.word.to_owned(), ""),
                    "negative" => (format!("{} negative", command.word), ""),
                    usage => (format!("{} ", command.word), usage),
                };
                whole
                    .strip_prefix(&line)
                    .map(|rest| (rest.to_owned(), usage))
            })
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

    pub(super) fn usage(&self) -> Invalid {
        Invalid(
            Command::of(self.verb)
                .map(|command| format!("type it as: {} {}", command.word, command.usage))
                .unwrap_or_default(),
        )
    }

    pub(super) fn word(&mut self) -> Result<&'a str, Invalid> {
        self.next().ok_or_else(|| self.usage())
    }

    /// Takes the next word if `read` knows it.
    pub(super) fn optional<T>(&mut self, read: impl FnOnce(&'a str) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        read(ahead.next()?).inspect(|_| *self = ahead)
    }

    /// Takes `name` and the value after it, if they come next.
    pub(super) fn named<T: std::str::FromStr>(&mut self, name: &str) -> Result<Option<T>, Invalid> {
        let given = self.optional(|word| word.eq_ignore_ascii_case(name).then_some(()));
        given
            .map(|()| self.word()?.parse().map_err(|_| self.usage()))
            .transpose()
    }

    /// All that is left, if anything is.
    pub(super) fn remainder(self) -> Option<&'a str> {
        let unquoted = ['"', '\'']
            .into_iter()
            .find_map(|quote| self.rest.strip_prefix(quote)?.strip_suffix(quote));
        Some(unquoted.unwrap_or(self.rest)).filter(|rest| !rest.is_empty())
    }

    pub(super) fn text(self) -> Result<&'a str, Invalid> {
        self.remainder().ok_or_else(|| self.usage())
    }

    /// `KEY VALUE` or `KEY=VALUE`.
    pub(super) fn setting(self) -> Result<crate::model::Stated, Invalid> {
        let (key, value) = self
            .rest
            .split_once([' ', '='])
            .ok_or_else(|| self.usage())?;
        let value = Self {
            rest: value.trim_start_matches([' ', '=']),
            ..self
        }
        .text()?;
        Ok([(key.to_ascii_lowercase().replace('-', "_"), value.to_owned())].into())
    }

    pub(super) fn next(&mut self) -> Option<&'a str> {
        let quoted = self
            .rest
            .strip_prefix('"')
            .and_then(|rest| rest.split_once('"'));
        let (word, rest) = quoted
            .or_else(|| self.rest.split_once(' '))
            .unwrap_or((self.rest, ""));
        self.rest = rest.trim_start();
        (!word.is_empty()).then_some(word)
    }
}
