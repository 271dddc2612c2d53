use std::path::Path;

use crate::campaign::Draft;
use crate::import::{Given, Input, Lab, draft_from, is_unchanged, read_draft};
use crate::settings::KEYS;

const SAMPLE: &str = "[[samples]]\nid = \"S1\"\nprior = 0.02\n";

fn read(bytes: impl AsRef<[u8]>) -> Result<Draft, String> {
    draft_from(
        Input::new(Path::new("day.toml"), bytes.as_ref().into()),
        Lab::default(),
        &Given::default(),
    )
    .map(|loaded| loaded.value.draft)
    .map_err(|error| format!("{error:#}"))
}

fn priors(draft: &Draft) -> Vec<f64> {
    draft
        .population
        .priors()
        .iter()
        .map(|prior| prior.get())
        .collect()
}

#[test]
fn a_prior_comes_from_the_sample_its_group_or_the_default() {
    let text = "default_prior = \"1%\"\nsamples = [{ id = \"a\", prior = 1 }, { id = \"b\", group = \"contact\" }, { id = \"007\" }]\n[groups]\ncontact = 0.12\n";
    let utf16: Vec<u8> = format!("\u{feff}{}", text.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for bytes in [text.into(), format!("\u{feff}{text}").into_bytes(), utf16] {
        let draft = read(bytes).unwrap();
        assert_eq!(
            (draft.name.as_str(), priors(&draft)),
            ("day", vec![1.0, 0.12, 0.01])
        );
    }
}

#[test]
fn an_error_gives_the_file_the_line_the_value_and_the_fix() {
    for (text, expected) in [
        (
            "[[samples]]\nid = \"S1\"\nprior = 2\n".to_owned(),
            "day.toml, line 3: prior 2 is above 1: write \"2%\" or 0.02",
        ),
        (
            "[[samples]]\nid = \"S1\"\nprior = nan\n".into(),
            "line 3: prior NaN is not a probability",
        ),
        (
            "[[samples]]\nid = \"S1\"\nprior = -0.1\n".into(),
            "line 3: prior -0.1 is not a probability",
        ),
        (
            format!("{SAMPLE}{SAMPLE}"),
            "line 5: duplicate id \"S1\", already on line 2",
        ),
        (
            "[[samples]]\nid = \"\"\nprior = 0.1\n".into(),
            "line 2: the id is empty",
        ),
        (
            "[[samples]]\nid = 363147001\nprior = 0.1\n".into(),
            "line 2: id must be text in quotation marks",
        ),
        (
            "[[samples]]\nid = \"S1\"\n".into(),
            "line 1: the sample has no prior",
        ),
        (
            format!("{SAMPLE}postion = \"A1\"\n"),
            "line 4: unknown key \"postion\": did you mean position?",
        ),
        (
            format!("{SAMPLE}[plan]\nmax_poolsize = 4\n"),
            "line 5: unknown key \"max_poolsize\": did you mean max_pool_size?",
        ),
        (
            format!("{SAMPLE}[plan]\nsensitivity = 0.9\n"),
            "it belongs under [assay]",
        ),
        (
            format!("{SAMPLE}[plan]\nmax_rounds = 0\n"),
            "line 5: max_rounds: \"0\" will not do",
        ),
        (
            "[groups]\ncontact = 0.1\n[[samples]]\nid = \"S1\"\ngroup = \"contct\"\n".into(),
            "line 5: unknown group \"contct\": did you mean \"contact\"?",
        ),
        ("name = \"x\"\n".into(), "day.toml: there are no samples"),
        (
            "name = \"x\"\ndefault_prior = 2%\n".into(),
            "a percentage needs quotation marks",
        ),
        (
            "samples_file = \"gone.csv\"\n".into(),
            "cannot read gone.csv",
        ),
    ] {
        let refusal = read(&text).unwrap_err();
        assert!(refusal.contains(expected), "{text}\n{refusal}");
    }
}

#[test]
fn every_setting_takes_its_own_example() {
    for key in KEYS.iter() {
        let draft = read(format!(
            "{SAMPLE}[{}]\n{} = {}\n",
            key.section,
            key.name_in_its_section(),
            key.example
        ))
        .unwrap();
        assert!(draft.settings.stated().contains_key(key.name));
    }
}

#[test]
fn a_sheet_is_found_beside_its_campaign_file_and_counts_as_part_of_it() {
    let folder = tempfile::tempdir().unwrap();
    let (file, sheet) = (
        folder.path().join("day.toml"),
        folder.path().join("day.csv"),
    );
    std::fs::write(
        &file,
        "samples_file = \"day.csv\"\n[groups]\ncontact = 0.12\n",
    )
    .unwrap();
    std::fs::write(&sheet, "id,group\nS1,Contact\n").unwrap();
    let draft = read_draft(&file, &Given::default()).unwrap().value;
    assert_eq!(priors(&draft), [0.12]);
    assert!(is_unchanged(&file, draft.source.as_ref().unwrap()));
    std::fs::write(&sheet, "id,group\nS2,contact\n").unwrap();
    assert!(!is_unchanged(&file, draft.source.as_ref().unwrap()));
}

#[test]
fn a_file_that_is_parsed_in_pieces_reads_as_one() {
    let samples: String = (1..=2500)
        .map(|number| format!("[[samples]]\nid = \"S{number}\"\n"))
        .collect();
    let text = format!(
        "default_prior = 0.1\n{samples}[groups]\na = 0.5\n[[samples]]\nid = \"last\"\ngroup = \"a\"\n"
    );
    assert_eq!(priors(&read(&text).unwrap())[2499..], [0.1, 0.5]);
    for (from, to, said) in [
        ("\"S2001\"", "S2001", "line 4003"),
        ("\"S2001\"", "\"S1\"", "line 4003"),
        ("a = 0.5", "a = 0.5\n[plan]\nseed = -1", "line 5005"),
        ("default_prior", "samples = []\ndefault_prior", "duplicate"),
    ] {
        let error = read(text.replacen(from, to, 1)).unwrap_err();
        assert!(error.contains(said), "{error}");
    }
}

#[test]
fn headings_mean_what_toml_says_wherever_they_stand() {
    let tags_after_a_section = read(format!(
        "{SAMPLE}[plan]\nseed = 1\n[samples.tags]\nward = \"A\"\n"
    ))
    .unwrap();
    assert_eq!(tags_after_a_section.population[0].tag("ward"), Some("A"));
    let within_a_string = read(format!("name = '''\n{SAMPLE}[plan]\n'''\n{SAMPLE}")).unwrap();
    assert_eq!(within_a_string.population.len(), 1);
}
