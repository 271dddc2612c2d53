//! What a column says of a well's result, going by its heading. Every column says something.

use std::sync::Arc;

use super::channel::mentions;
use crate::import::table::ct_heading;
use crate::import::table::heading;
use crate::import::table::headings::{RESULT, is_one_of};
use crate::settings::Settings;

const RESULT_WORDS: [&str; 5] = ["result", "results", "outcome", "interpretation", "call"];
const QUANTITY_WORDS: [&str; 6] = [
    "load",
    "titer",
    "titre",
    "copies",
    "concentration",
    "quantity",
];
/// Beside a word for a result, these leave it a plain result.
const PLAIN_WORDS: [&str; 6] = ["final", "test", "qualitative", "pcr", "reported", "lab"];
/// These make it a verdict on the whole well, even in a table with a row for each channel.
const WHOLE_WELL_WORDS: [&str; 5] = ["overall", "well", "sample", "specimen", "pool"];
/// These make it no result at all.
const OTHER_WORDS: [&str; 13] = [
    "previous", "last", "prior", "earlier", "expected", "date", "time", "by", "id", "type", "unit",
    "units", "code",
];
const COMMENT_WORDS: [&str; 5] = ["comment", "note", "remark", "memo", "description"];
const INTERNAL_CONTROLS: [&str; 4] = ["ic", "ipc", "iac", "internalcontrol"];

words! {
    pub(crate) enum Kind {
        Ct = "ct",
        /// It is headed with a channel's name alone.
        CtOrResult = "ct-or-result",
        Result = "result",
        Validity = "validity",
        /// It may say that the test failed, among words that do not matter.
        Status = "status",
        /// The instrument's own call, which gives way to the lab's rules.
        Verdict = "instrument-verdict",
        Remark = "remark",
        Comment = "comment",
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Scope {
    /// The channel that the row names, if it names one.
    Row,
    WholeWell,
    Channel(String),
    InternalControl(String),
}

pub(crate) struct Field {
    pub(crate) column: usize,
    pub(crate) heading: Arc<str>,
    pub(crate) kind: Kind,
    pub(crate) scope: Scope,
}

impl Field {
    /// With a column of targets, `CT` heads Cts even in a lab that tests for chlamydia.
    pub(crate) fn of(column: usize, cell: &str, has_targets: bool, settings: &Settings) -> Self {
        let words: Vec<String> = cell
            .split(|letter: char| !letter.is_alphanumeric())
            .map(heading)
            .collect();
        let count = |any_of: &[&str]| {
            words
                .iter()
                .filter(|word| any_of.contains(&word.as_str()))
                .count()
        };
        let is_of_results = count(&RESULT_WORDS) + count(&QUANTITY_WORDS) > 0;
        let chlamydia = channel_named("ct", settings);
        let (kind, scope) = match (ct_heading::channel_of(cell), channel_named(cell, settings)) {
            (Some(_), _) if let Some(name) = chlamydia.filter(|_| count(&["ct"]) > 1) => {
                (Kind::Ct, scope_of(name, settings))
            }
            (Some(rest), _) if chlamydia.is_some() && is_of_results && !rest.contains(' ') => {
                by_its_words(cell, settings)
            }
            (Some(channel), named) if has_targets || named.is_none() => {
                (Kind::Ct, scope_of(&channel, settings))
            }
            // A number there may be of copies, and is no Ct.
            (_, Some(name)) if is_of_results => (Kind::Result, scope_of(name, settings)),
            (_, Some(name)) => (Kind::CtOrResult, scope_of(name, settings)),
            _ => by_its_words(cell, settings),
        };
        Self {
            column,
            heading: cell.into(),
            kind,
            scope,
        }
    }

    /// Whether a target's outcome can be read from it.
    pub(crate) fn gives_results(&self) -> bool {
        matches!(self.kind, Kind::Ct | Kind::CtOrResult | Kind::Result)
            && !matches!(self.scope, Scope::InternalControl(_))
    }

    pub(crate) fn channel(&self) -> Option<&str> {
        match &self.scope {
            Scope::Channel(name) | Scope::InternalControl(name) => Some(name),
            Scope::Row | Scope::WholeWell => None,
        }
    }
}

/// Every name that the lab has for a target, a gene or an internal control.
pub(crate) fn channel_names(settings: &Settings) -> impl Iterator<Item = &str> {
    let rules = settings.all_ct_rules();
    let channels = rules.flat_map(|rules| {
        rules
            .wanted_channels()
            .iter()
            .chain(&rules.internal_control)
    });
    channels
        .map(String::as_str)
        .chain(settings.protocol.targets.names())
}

pub(crate) fn channel_named<'a>(text: &str, settings: &'a Settings) -> Option<&'a str> {
    let text = heading(text);
    channel_names(settings).find(|name| heading(name) == text && !text.is_empty())
}

pub(crate) fn is_ignored(text: &str, settings: &Settings) -> bool {
    let mut ignored = settings.ignored.iter();
    !text.is_empty() && ignored.any(|name| heading(name) == heading(text))
}

/// By an entry of `ignore` such as `NOAMP=Y`. A list cannot hold a comma, so none counts.
pub(crate) fn is_approved(column: &str, text: &str, settings: &Settings) -> bool {
    let folded = |text: &str| {
        text.replace(|letter: char| letter == ',' || letter.is_whitespace(), "")
            .to_lowercase()
    };
    let mut pairs = settings
        .ignored
        .iter()
        .filter_map(|entry| entry.split_once('='));
    pairs.any(|(name, value)| heading(name) == heading(column) && folded(value) == folded(text))
}

fn scope_of(channel: &str, settings: &Settings) -> Scope {
    let mut declared = settings
        .all_ct_rules()
        .flat_map(|rules| &rules.internal_control);
    if channel.is_empty() {
        Scope::Row
    } else if INTERNAL_CONTROLS.contains(&heading(channel).as_str())
        || declared.any(|name| name.eq_ignore_ascii_case(channel))
    {
        Scope::InternalControl(channel.to_owned())
    } else {
        Scope::Channel(channel.to_owned())
    }
}

/// `HIV Result` is a result, and what is left of its words names its channel.
fn by_its_words(cell: &str, settings: &Settings) -> (Kind, Scope) {
    let words = cell.split(|letter: char| letter.is_whitespace() || "_:()[]".contains(letter));
    let mut words: Vec<&str> = words.filter(|word| !heading(word).is_empty()).collect();
    let mut take = |any_of: &[&str]| {
        words
            .extract_if(.., |word| any_of.contains(&heading(word).as_str()))
            .count()
            > 0
    };
    let is_whole_well = take(&WHOLE_WELL_WORDS) || heading(cell).starts_with("overall");
    let is_no_result = take(&OTHER_WORDS);
    let (is_result, is_validity, is_status) = (
        take(&RESULT_WORDS),
        take(&["valid", "validity"]),
        take(&["status", "flag", "flags"]),
    );
    take(&PLAIN_WORDS);
    let rest = words.join(" ");
    let row_or_well = if is_whole_well {
        Scope::WholeWell
    } else {
        Scope::Row
    };
    let mentioned = channel_names(settings)
        .filter(|name| mentions(cell, name))
        .max_by_key(|name| name.len());
    let scope = mentioned.map_or(row_or_well.clone(), |name| scope_of(name, settings));
    let name = heading(cell);
    if COMMENT_WORDS.iter().any(|word| name.contains(word)) {
        (Kind::Comment, scope)
    } else if is_no_result {
        (Kind::Remark, scope)
    } else if let control @ Scope::InternalControl(_) = scope_of(&rest, settings) {
        (Kind::CtOrResult, control)
    } else if (is_validity && rest.is_empty()) || name == "qcstatus" {
        (Kind::Validity, row_or_well)
    } else if name == "ampstatus" {
        (Kind::Verdict, scope)
    } else if is_status || is_validity {
        (Kind::Status, scope)
    } else if is_one_of(cell, &[RESULT]) || (is_result && rest.is_empty()) {
        (Kind::Result, row_or_well)
    } else if is_result {
        (
            Kind::Result,
            scope_of(channel_named(&rest, settings).unwrap_or(&rest), settings),
        )
    } else {
        (Kind::Remark, scope)
    }
}

/// Settles the columns whose meaning depends on the others. `is_from_the_lab` is false of an
/// instrument's table, whose own calls are not the lab's.
pub(crate) fn settle(fields: &mut [Field], is_from_the_lab: bool, settings: &Settings) {
    let is_known = |field: &Field| {
        field
            .channel()
            .is_none_or(|name| field.kind == Kind::Ct || channel_named(name, settings).is_some())
    };
    let has_known_results = fields
        .iter()
        .any(|field| field.gives_results() && is_known(field));
    let has_words = fields
        .iter()
        .any(|field| field.gives_results() && field.kind != Kind::Ct);
    let with_cts: Vec<Scope> = fields
        .iter()
        .filter(|field| field.kind == Kind::Ct)
        .map(|field| field.scope.clone())
        .collect();
    for field in fields.iter_mut() {
        let is_plain_status = field.kind == Kind::Status && heading(&field.heading) == "status";
        if !is_from_the_lab && (field.kind == Kind::Result || is_plain_status) {
            field.kind = Kind::Verdict;
        } else if is_plain_status && !has_words {
            field.kind = Kind::Result;
        }
        // Nothing says whether "Reviewed Result" is another channel's, or overrides this one's.
        if has_known_results
            && field.kind != Kind::CtOrResult
            && !is_known(field)
            && !with_cts.contains(&field.scope)
        {
            (field.kind, field.scope) = (Kind::Remark, Scope::Row);
        }
    }
    let has_channels = fields
        .iter()
        .any(|field| field.gives_results() && field.channel().is_some());
    if has_channels && !with_cts.contains(&Scope::Row) {
        for field in fields.iter_mut().filter(|field| field.scope == Scope::Row) {
            field.scope = Scope::WholeWell;
        }
    }
}
