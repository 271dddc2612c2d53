//! The two questions about an export that take more than one choice: which columns are which, and which remarks are harmless.

use std::collections::{BTreeMap, BTreeSet};

use crate::campaign::Campaign;
use crate::import::FirstRows;
use crate::model::text::{number_in, printable, quoted, some_of};
use crate::model::{ExportField, PoolId, Signal, Well};
use crate::results::CheckedRun;
use crate::settings::Answer;
use crate::tui::commands::numbered;
use crate::tui::dialog::Dialog;
use crate::tui::effect::Effect;

const MOST_NAMED: usize = 3;
/// A column with more different remarks than this is asked about as a whole.
const MOST_VALUES_ASKED: usize = 4;
const WIDEST_ROW: usize = 74;
const QUESTIONS: [&str; 3] = [
    "Which column holds the barcodes, or the wells?",
    "Which column holds the results?",
    "Which column names the test or the target?",
];

/// One question after another, below the file's first rows. `then` gets the whole answer.
pub(super) fn ask_about_columns(
    file: &FirstRows,
    chosen: Vec<(ExportField, usize)>,
    then: &(impl Fn(Answer) -> Effect + Clone + Send + 'static),
) -> Effect {
    let Some(&question) = QUESTIONS.get(chosen.len()) else {
        return then(as_a_setting(file, &chosen));
    };
    let mut choices = Vec::new();
    for (column, heading) in file.headings.iter().enumerate() {
        let is_free = !heading.is_empty() && chosen.iter().all(|&(_, taken)| taken != column);
        for (field, words) in ways_to_read(file, column, chosen.len())
            .into_iter()
            .filter(|_| is_free)
        {
            let (file, then) = (file.clone(), then.clone());
            let chosen = [&chosen[..], &[(field, column)]].concat();
            let next = Effect::spawn("Reading", move |_| {
                Ok(ask_about_columns(&file, chosen, &then))
            });
            choices.push((format!("{}{words}", printable(heading)), next));
        }
    }
    if chosen.len() + 1 == QUESTIONS.len() {
        choices.push((
            "None: every row is of our test".into(),
            then(as_a_setting(file, &chosen)),
        ));
    }
    let rows = [&file.headings].into_iter().chain(&file.rows);
    let text = rows.map(|row| {
        printable(&row.join(" | "))
            .chars()
            .take(WIDEST_ROW)
            .collect()
    });
    Effect::pick(question, text.collect(), choices)
}

/// Numbers may be Cts or copies, and only the lab can say which.
fn ways_to_read(
    file: &FirstRows,
    column: usize,
    question: usize,
) -> Vec<(ExportField, &'static str)> {
    let mut cells = file.rows.iter().filter_map(|row| row.get(column));
    match question {
        0 if cells.all(|cell| cell.parse::<Well>().is_ok()) => vec![
            (ExportField::Well, ", with wells"),
            (ExportField::Name, ", with barcodes"),
        ],
        0 => vec![(ExportField::Name, "")],
        1 if cells
            .any(|cell| number_in(cell).is_some() || cell.to_lowercase().starts_with("undet")) =>
        {
            vec![
                (ExportField::Result, ", in words"),
                (ExportField::Ct, ", as Ct values"),
            ]
        }
        1 => vec![(ExportField::Result, "")],
        _ => vec![(ExportField::Target, "")],
    }
}

fn as_a_setting(file: &FirstRows, chosen: &[(ExportField, usize)]) -> Answer {
    let pairs = chosen.iter().map(|&(field, column)| {
        format!("{field}:{}", file.headings[column].replace([',', ':'], " "))
    });
    Answer::new("", &[("export_columns", &some_of(pairs, usize::MAX))])
}

/// `None` if the run has no remark that is new to the campaign. `then` gets the harmless ones, if there are any.
pub(super) fn ask_about_remarks(
    run: &CheckedRun,
    campaign: &Campaign,
    then: impl Fn(Option<Answer>) -> Effect + Send + 'static,
) -> Option<Effect> {
    let remarks = new_remarks(run, campaign);
    remarks.first()?;
    let mut text = vec![
        "These stand beside negatives, and poolwise does not know them.".to_owned(),
        String::new(),
    ];
    text.extend(
        remarks
            .iter()
            .zip(1..)
            .map(|(remark, number): (_, usize)| format!("{number:>2}  {}", remark.words)),
    );
    text.push(String::new());
    text.push("Type the numbers of the harmless ones, or all, or none. Those are kept in the lab file. Any other puts a flag on its negatives.".into());
    let read = move |line: &str| {
        let harmless: Vec<&Remark> = match line.to_ascii_lowercase().as_str() {
            "all" => remarks.iter().collect(),
            "none" => Vec::new(),
            _ => line
                .split([' ', ','])
                .filter(|word| !word.is_empty())
                .map(|word| numbered(&remarks, word))
                .collect::<Option<_>>()?,
        };
        let entries = some_of(harmless.iter().map(|remark| &remark.entry), usize::MAX);
        Some(Ok(then(
            (!harmless.is_empty()).then(|| Answer::new("", &[("ignore", &entries)])),
        )))
    };
    let question = Dialog::page("Which of these remarks are harmless?", text).yes_or_no(None, None);
    Some(Effect::Show(
        question.or_in_words("numbers, all or none", read),
    ))
}

struct Remark {
    words: String,
    /// As the setting `ignore` takes it.
    entry: String,
}

/// One that has been left as a flag before is not asked about again.
fn new_remarks(run: &CheckedRun, campaign: &Campaign) -> Vec<Remark> {
    let mut remarks = run.remarks();
    for signal in campaign
        .evidence()
        .tests()
        .iter()
        .flat_map(|test| &test.signals)
    {
        if let Signal::Remark { heading, text } = signal {
            remarks.retain(|&remark, _| remark != (heading.as_str(), text.as_str()));
        }
    }
    let mut by_column: BTreeMap<&str, Vec<(&str, BTreeSet<PoolId>)>> = BTreeMap::new();
    for ((heading, text), pools) in remarks {
        by_column.entry(heading).or_default().push((text, pools));
    }
    let mut asked = Vec::new();
    for (heading, values) in by_column {
        let (shown, column) = (printable(heading), heading.replace([',', '='], " "));
        if values.len() > MOST_VALUES_ASKED {
            let examples = some_of(values.iter().map(|(text, _)| quoted(text)), MOST_NAMED);
            asked.push(Remark {
                words: format!("ANYTHING under {shown}, such as {examples}"),
                entry: column,
            });
            continue;
        }
        for (text, pools) in values {
            asked.push(Remark {
                words: format!(
                    "{} under {shown}, beside {}",
                    quoted(text),
                    some_of(pools, MOST_NAMED)
                ),
                entry: format!("{column}={}", text.replace(',', " ")),
            });
        }
    }
    asked
}
