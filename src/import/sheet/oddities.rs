//! What a sheet's samples are taken for as they stand, although the lab may have meant something else.

use std::collections::{BTreeSet, HashMap};

use super::wide::ids_in;
use crate::import::table::{heading, words};
use crate::model::text::{quoted, some_of};
use crate::model::{Sample, tag_of_clients};

const REJECTED: [&str; 10] = [
    "rejected",
    "reject",
    "cancelled",
    "canceled",
    "void",
    "discarded",
    "donottest",
    "insufficient",
    "qns",
    "unsatisfactory",
];
const MOST_NAMED: usize = 8;

/// By one of its other cells, such as `Rejected` under any heading, or `yes` under that one.
pub(crate) fn is_marked_rejected(sample: &Sample) -> bool {
    let says_so = |text: &str| REJECTED.contains(&heading(text).as_str());
    sample.tags().iter().any(|(name, value)| {
        let first_word = value
            .split(|letter: char| !letter.is_alphabetic())
            .next()
            .unwrap_or_default();
        let is_a_word = first_word.len() >= 2 && (says_so(value) || says_so(first_word));
        is_a_word || (words::yes_or_no(value) == Some(true) && says_so(name))
    })
}

/// `keep_apart_by` names the column of clients, where its heading does not show that.
pub(in crate::import) fn notices(samples: &[Sample], keep_apart_by: Option<&str>) -> Vec<String> {
    let ids = |is_odd: &dyn Fn(&Sample) -> bool| {
        some_of(
            samples
                .iter()
                .filter(|sample| is_odd(sample))
                .map(|sample| &sample.id),
            MOST_NAMED,
        )
    };
    let is_a_list = |sample: &Sample| {
        sample.id.as_str().contains([';', ',', '|', ' ']) && ids_in(sample.id.as_str()).len() > 1
    };
    let mut found = vec![
        (
            ids(&is_marked_rejected),
            "marked as rejected or cancelled, and pooled unless they are withdrawn".to_owned(),
        ),
        (
            ids(&is_a_list),
            "read as one sample each, though they look like lists".to_owned(),
        ),
    ];
    let tag = keep_apart_by.or_else(|| tag_of_clients(samples));
    if let Some(tag) = tag.filter(|tag| samples.iter().any(|sample| sample.tag(tag).is_some())) {
        found.push((
            ids(&|sample| sample.tag(tag).is_none()),
            format!("blank under {}, and so in no client's report", quoted(tag)),
        ));
        let spellings = some_of(
            differing_in_capitals(samples, tag).into_iter().map(quoted),
            MOST_NAMED,
        );
        found.push((
            spellings,
            "taken for different clients, though they differ only in their capitals".to_owned(),
        ));
    }
    found.retain(|(names, _)| !names.is_empty());
    found
        .into_iter()
        .map(|(names, what)| format!("{what}: {names}"))
        .collect()
}

fn differing_in_capitals<'a>(samples: &'a [Sample], tag: &str) -> BTreeSet<&'a str> {
    let values: BTreeSet<&str> = samples
        .iter()
        .filter_map(|sample| sample.tag(tag))
        .collect();
    let mut spellings: HashMap<String, Vec<&str>> = HashMap::new();
    for value in values {
        spellings
            .entry(value.to_lowercase())
            .or_default()
            .push(value);
    }
    spellings
        .into_values()
        .filter(|alike| alike.len() > 1)
        .flatten()
        .collect()
}
