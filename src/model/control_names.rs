//! The names that labs give their controls, told apart from specimens such as `NC-1042`.

/// All words here are in lower case.
const CONTROL: [&str; 10] = [
    "control",
    "controls",
    "ctrl",
    "ctl",
    "cntrl",
    "qc",
    "kontrolle",
    "controle",
    "contrôle",
    "controllo",
];
/// Beside a word for control, these say what it should read.
const POSITIVE: [&str; 7] = [
    "positive", "pos", "positiv", "positif", "positivo", "pc", "+",
];
const NEGATIVE: [&str; 11] = [
    "negative", "neg", "negativ", "negatif", "négatif", "negativo", "nc", "-", "water", "blank",
    "buffer",
];
/// These name a control by themselves.
const POSITIVE_NAMES: [&str; 8] = [
    "pc", "ptc", "pec", "pos", "positive", "posc", "poscon", "cpos",
];
const NEGATIVE_NAMES: [&str; 12] = [
    "nc", "nec", "nrt", "nac", "neg", "negative", "negc", "negcon", "cneg", "blank", "water", "nfw",
];
const UNSPECIFIED_NAMES: [&str; 5] = ["iqc", "eqc", "std", "standard", "calibrator"];
/// Words that may stand beside a name without making it another, as in "Extraction blank".
const QUALIFIERS: [&str; 18] = [
    "extraction",
    "reagent",
    "pcr",
    "process",
    "internal",
    "external",
    "run",
    "plate",
    "kit",
    "assay",
    "high",
    "hi",
    "lo",
    "low",
    "weak",
    "nuclease",
    "rnase",
    "free",
];
/// Controls are counted in ones and tens. A longer number is a specimen's.
const MOST_DIGITS: usize = 2;
/// `NTC001` is still no specimen.
const MOST_DIGITS_AFTER_NTC: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum NamedControl {
    Positive,
    Negative,
    /// Such as "Control", "QC" or "Ctrl 2".
    Unspecified,
}

/// The control that a sample's or a well's name stands for, if any.
pub(crate) fn control_named(text: &str) -> Option<NamedControl> {
    let words = words_of(text);
    spelled_out(&words).or_else(|| short_name(&words))
}

/// A well's name is read more boldly than a sheet's id: to take a specimen for a control there only
/// raises a question, while to overlook a control may pass a failed run.
pub(crate) fn control_in_a_well(text: &str) -> Option<NamedControl> {
    const POSITIVE_WELLS: [&str; 8] = ["(+)", "c+", "k+", "t+", "+ve", "cp", "pk", "pos-k"];
    const NEGATIVE_WELLS: [&str; 8] = ["(-)", "c-", "k-", "t-", "-ve", "cn", "nk", "neg-k"];
    const POSITIVE_WORDS: [&str; 7] = ["pc", "ptc", "hpc", "lpc", "epc", "ncovpc", "positif"];
    const NEGATIVE_WORDS: [&str; 5] = ["nc", "nec", "enc", "négatif", "negatif"];
    let name = text.to_lowercase();
    let words = words_of(text);
    let is_numbered_as_a_control = longest_number(&words) <= MOST_DIGITS;
    if let Some(control) = control_named(text) {
        Some(control)
    } else if POSITIVE_WELLS.contains(&name.as_str())
        || (is_numbered_as_a_control && has_any(&words, &POSITIVE_WORDS))
    {
        Some(NamedControl::Positive)
    } else if NEGATIVE_WELLS.contains(&name.as_str())
        || (is_numbered_as_a_control && has_any(&words, &NEGATIVE_WORDS))
    {
        Some(NamedControl::Negative)
    } else {
        None
    }
}

/// Such as "NTC" or "Pos Ctrl". "NC 2", "Water 1" and "Control 3" could also be specimens.
pub(crate) fn is_surely_a_control(text: &str) -> bool {
    spelled_out(&words_of(text)).is_some()
}

/// A name that says both that it is a control and which, whatever else it says.
fn spelled_out(words: &[String]) -> Option<NamedControl> {
    if says_no_template(words) {
        return Some(NamedControl::Negative);
    }
    if !has_any(words, &CONTROL) {
        return None;
    }
    kind_among(words)
}

/// For a name such as `HIV_LOPOS`, where something else says that it is a control's.
pub(crate) fn kind_of_control(text: &str) -> Option<NamedControl> {
    control_in_a_well(text).or_else(|| kind_among(&words_of(text)))
}

fn kind_among(words: &[String]) -> Option<NamedControl> {
    match (has_any(words, &POSITIVE), has_any(words, &NEGATIVE)) {
        (true, false) => Some(NamedControl::Positive),
        (false, true) => Some(NamedControl::Negative),
        (true, true) => Some(NamedControl::Unspecified),
        (false, false) => None,
    }
}

fn says_no_template(words: &[String]) -> bool {
    if has_any(words, &["ntc"]) {
        return longest_number(words) <= MOST_DIGITS_AFTER_NTC;
    }
    let joined = words.concat();
    joined.contains("notemplate") || joined.contains("nontemplate")
}

/// One known name, with at most qualifiers and a small number beside it.
fn short_name(words: &[String]) -> Option<NamedControl> {
    if longest_number(words) > MOST_DIGITS {
        return None;
    }
    let numbers = words.iter().filter(|word| is_number(word)).count();
    let mut names = words
        .iter()
        .map(String::as_str)
        .filter(|word| !is_number(word) && !QUALIFIERS.contains(word));
    let first = names.next()?;
    let control = kind_of_name(first)?;
    // "Water blank" is one name said twice; "NC-12-34" is a specimen's number.
    let is_one_name = names.all(|name| kind_of_name(name) == Some(control));
    (is_one_name && numbers <= 1).then_some(control)
}

fn kind_of_name(name: &str) -> Option<NamedControl> {
    if POSITIVE_NAMES.contains(&name) {
        Some(NamedControl::Positive)
    } else if NEGATIVE_NAMES.contains(&name) {
        Some(NamedControl::Negative)
    } else if CONTROL.contains(&name) || UNSPECIFIED_NAMES.contains(&name) {
        Some(NamedControl::Unspecified)
    } else {
        None
    }
}

fn has_any(words: &[String], wanted: &[&str]) -> bool {
    words.iter().any(|word| wanted.contains(&word.as_str()))
}

fn is_number(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit())
}

fn longest_number(words: &[String]) -> usize {
    let numbers = words.iter().filter(|word| is_number(word));
    numbers.map(String::len).max().unwrap_or(0)
}

/// `PosCtrl_2` is "pos", "ctrl" and "2". A sign at either end, as in `Ctrl (-)`, is a word too.
fn words_of(text: &str) -> Vec<String> {
    // Water's formula is the one name with a digit in it.
    let text = text.to_lowercase().replace("dh2o", "h2o");
    let text = text.replace("h2o", " water ");
    let mut words = Vec::new();
    let mut rest = text.trim_start_matches(|c: char| !c.is_alphanumeric());
    while !rest.is_empty() {
        let in_number = is_number(rest);
        let end = rest
            .find(|c: char| !c.is_alphanumeric() || c.is_ascii_digit() != in_number)
            .unwrap_or(rest.len());
        let parts = unglued(&rest[..end]).unwrap_or_else(|| vec![&rest[..end]]);
        words.extend(parts.into_iter().map(str::to_owned));
        rest = rest[end..].trim_start_matches(|c: char| !c.is_alphanumeric());
    }
    let bare = text.trim_matches([' ', '(', ')']);
    for sign in ["+", "-"] {
        if has_any(&words, &CONTROL) && (bare.starts_with(sign) || bare.ends_with(sign)) {
            words.push(sign.to_owned());
        }
    }
    words
}

/// `CTRLRUNPOS` is three words. A word that is not wholly made of known ones stays as it is.
fn unglued(word: &str) -> Option<Vec<&'static str>> {
    /// No glued name is longer, and the search branches at each part.
    const LONGEST: usize = 32;
    if word.is_empty() || word.len() > LONGEST {
        return word.is_empty().then(Vec::new);
    }
    let lists = [&CONTROL[..], &POSITIVE, &NEGATIVE, &QUALIFIERS];
    for &part in lists.into_iter().flatten() {
        if let Some(mut parts) = word.strip_prefix(part).and_then(unglued) {
            parts.insert(0, part);
            return Some(parts);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_all(names: &str, expected: Option<NamedControl>) {
        for name in names.split('|') {
            assert_eq!(control_named(name), expected, "{name}");
        }
    }

    #[test]
    fn controls_are_known_by_their_usual_names() {
        assert_all(
            "NTC|ntc1|NTC_N1|NTC001|No Template Control|no-template|Neg Ctrl|NegativeControl|NC|NC 2|\
             NEG|Blank|Extraction blank|water|H2O|dH2O|Nuclease-free water|Ctrl (-)|Negativkontrolle",
            Some(NamedControl::Negative),
        );
        assert_all(
            "PC|PC1|pos|Positive Control|POS_CTRL|PosCtrl2|Control positive|Ctrl+|PTC|Low positive|\
             Positive control lot 20417|QC-CTRLRUNPOS-311",
            Some(NamedControl::Positive),
        );
        assert_all(
            "Control|QC|Ctrl 2|Internal control|QC high|Std 1",
            Some(NamedControl::Unspecified),
        );
    }

    #[test]
    fn specimens_that_resemble_controls_are_none() {
        assert_all(
            "|S1|12|P001|NC-1042|NC001|NC-12-34|PC0012345|NTC1234567|CTRL-20417|QC2026-001|Waters|\
             Blankenship|Pest Control Ltd|Positano 1|PC1A|Well water 3|Plate 1|-",
            None,
        );
    }
}
