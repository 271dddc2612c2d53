//! Tells the heading of a column of Cts, however it is spelt, from those of figures derived from them.

/// Spellings of more than one word, in lower case.
const PHRASES: [&str; 7] = [
    "c(t)",
    "c(q)",
    "threshold cycle",
    "cycle threshold",
    "quantification cycle",
    "quantitation cycle",
    "crossing point",
];
const CT: [&str; 10] = [
    "ct",
    "cq",
    "cp",
    "crt",
    "cт",
    "ctvalue",
    "cqvalue",
    "crossingpoint",
    "thresholdcycle",
    "cyclethreshold",
];
/// These say nothing of which target it is.
const UNITS: [&str; 12] = [
    "value", "values", "wert", "cycle", "cycles", "r", "rn", "dr", "drn", "δr", "δrn", "raw",
];
/// Nor do these.
const REPEATS: [&str; 5] = ["repeat", "replicate", "duplicate", "retest", "rerun"];
/// Beside any of these it is another figure. `Cq Mean` above all is never taken: it is 0 for negatives.
const DERIVED: [&str; 38] = [
    "stddev",
    "deviation",
    "ml",
    "copies",
    "mean",
    "avg",
    "average",
    "median",
    "rep",
    "sd",
    "std",
    "stdev",
    "dev",
    "se",
    "sem",
    "cv",
    "error",
    "delta",
    "δ",
    "δδ",
    "d",
    "dd",
    "threshold",
    "cutoff",
    "cut",
    "min",
    "max",
    "conf",
    "confidence",
    "comment",
    "call",
    "status",
    "flag",
    "adjusted",
    "equivalent",
    "expected",
    "no",
    "multi",
];
/// A longer cell is a title.
const MOST_WORDS_BESIDE: usize = 4;
const LONGEST_HEADING: usize = 60;

/// `None` unless the cell heads a column of Cts. Otherwise the target or dye that it names, as in
/// `Ct (FAM)`; that is empty for `Ct` and `Ct (dRn)`.
pub(in crate::import) fn channel_of(cell: &str) -> Option<String> {
    if cell.len() > LONGEST_HEADING || !cell.contains(['c', 'C']) || cell.starts_with('∆') {
        return None;
    }
    if is_damaged(cell) {
        return Some(String::new());
    }
    let text = with_phrases_shortened(cell);
    let mut says_ct = false;
    let mut beside = Vec::new();
    for word in text.split(|letter: char| !letter.is_alphanumeric() && letter != '-') {
        let word = word.trim_matches('-');
        let lower = word.to_lowercase();
        let lower = lower.strip_suffix("-value").unwrap_or(&lower);
        if CT.contains(&lower) {
            says_ct = true;
        } else if DERIVED.contains(&lower) {
            return None;
        } else if !says_nothing_of_the_target(lower) {
            beside.push(word);
        }
    }
    if says_ct && beside.len() <= MOST_WORDS_BESIDE {
        let channel = beside.join(" ");
        let counts_replicates = channel.len() == 1 && channel.parse::<u8>().is_ok();
        return Some(if counts_replicates {
            String::new()
        } else {
            channel
        });
    }
    None
}

fn says_nothing_of_the_target(word: &str) -> bool {
    word.is_empty() || UNITS.contains(&word) || REPEATS.contains(&word)
}

/// StepOne writes a Cyrillic т, which a wrong code page turns into one or two other characters.
fn is_damaged(cell: &str) -> bool {
    let Some(rest) = cell.strip_prefix(['C', 'c']) else {
        return false;
    };
    let is_rubble = |letter: char| !letter.is_ascii() || "_?".contains(letter);
    (1..=2).contains(&rest.chars().count()) && rest.chars().all(is_rubble)
}

fn with_phrases_shortened(cell: &str) -> String {
    let mut text = cell.to_owned();
    for phrase in PHRASES {
        if let Some(start) = text.to_ascii_lowercase().find(phrase) {
            text.replace_range(start..start + phrase.len(), " ct ");
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ct_is_known_with_a_unit_or_a_dye_and_never_a_mean_of_them() {
        let plain = "Ct|CT|Cq|Cp|Cт|C_|C(t)|Ct value|Ct-value|Ct (dRn)|Cq (∆R)|CrossingPoint|\
                     Threshold Cycle ( C(t) )";
        for heading in plain.split('|') {
            assert_eq!(channel_of(heading).as_deref(), Some(""), "{heading}");
        }
        for (heading, channel) in [
            ("Ct (FAM)", "FAM"),
            ("N1 Ct", "N1"),
            ("Cq_RP", "RP"),
            ("C(t) E", "E"),
            ("SARS-CoV-2 Ct value", "SARS-CoV-2"),
        ] {
            assert_eq!(channel_of(heading).as_deref(), Some(channel), "{heading}");
        }
        let others = "Cq Mean|C(t) Mean|Cт SD|Ct Threshold|Cq Conf|Delta Ct|ΔCt|∆Ct|Δ Cт|Rep. Ct|\
                      Ct Comment|No Ct|Content|Threshold (dRn)|Cycle";
        for heading in others.split('|') {
            assert_eq!(channel_of(heading), None, "{heading}");
        }
    }
}
