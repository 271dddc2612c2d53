//! A negative is earned: nothing that is said against one is passed over, however it is given.

use proptest::prelude::*;

use super::*;
use crate::campaign::testing::{begin_panel, pool, reason, seeded};
use crate::import::{Typed, read_answer};
use crate::model::{Call, Check, Outcome, Word};

const AGAINST: [&str; 9] = [
    "Positive",
    "DETECTED",
    "Reactive",
    "pos",
    "Invalid",
    "Failed",
    "Error",
    "Not tested",
    "not run",
];
const HEADINGS: [&str; 12] = [
    "Result",
    "Final Result",
    "Overall Result",
    "Interpretation",
    "Status",
    "Call",
    "Flags",
    "Comment",
    "Reviewed Result",
    "QC",
    "Zyx",
    "",
];
const HARMLESS: [(&str, &str); 7] = [
    ("Operator", "P"),
    ("Technician", "N. Poster"),
    ("Volume", "25"),
    ("Tm", "81.5"),
    ("Comment", "next to the positive control"),
    ("Lot", "A-20417"),
    ("Automatic Baseline", "false"),
];

/// A table in which P001 and P002 are negative.
#[derive(Debug, Clone)]
struct Table {
    targets: usize,
    header: Vec<String>,
    rows: Vec<Vec<String>>,
    /// The columns that hold results.
    results: Vec<usize>,
}

fn table(targets: usize, has_wells: bool, is_long: bool, in_words: bool) -> Table {
    let names = &["flu", "rsv", "cov"][..targets];
    let (heading, negative) = if in_words {
        ("Result", "Not Detected")
    } else {
        ("Ct", "Undetermined")
    };
    let mut header: Vec<String> = if has_wells {
        vec!["Well".into(), "Sample Name".into()]
    } else {
        vec!["Pool".into()]
    };
    let mut rows = Vec::new();
    for (well, pool) in [("A1", "P001"), ("B1", "P002")] {
        let place: Vec<String> = [well, pool][usize::from(!has_wells)..]
            .iter()
            .map(|&cell| cell.into())
            .collect();
        if is_long {
            rows.extend(
                names
                    .iter()
                    .map(|&name| [place.clone(), vec![name.into(), negative.into()]].concat()),
            );
        } else {
            rows.push([place, vec![negative.into(); targets]].concat());
        }
    }
    if is_long {
        header.extend(["Target".into(), heading.into()]);
    } else {
        header.extend(names.iter().map(|name| format!("{name} {heading}")));
    }
    let results = (header.len() - if is_long { 1 } else { targets }..header.len()).collect();
    Table {
        targets,
        header,
        rows,
        results,
    }
}

fn any_table() -> impl Strategy<Value = Table> {
    (1..=3usize, any::<[bool; 3]>())
        .prop_map(|(targets, [wells, long, words])| table(targets, wells, long, words))
}

/// P001 and P002 are open, in A1 and B1.
fn campaign_of(targets: usize, more: &str) -> Campaign {
    let names = ["flu", "rsv", "cov"][..targets].join(",");
    let settings = format!("targets={names} strategy=individual ct_cutoff=37 {more}");
    let mut campaign = begin_panel(2, &vec![0.5; targets], &settings);
    campaign.advance();
    campaign
}

impl Table {
    fn text(&self) -> String {
        let lines = [&self.header].into_iter().chain(&self.rows);
        lines.map(|cells| cells.join(",") + "\n").collect()
    }

    /// It is blank but for the first row, unless `in_every_row`.
    fn add_column(&mut self, heading: &str, cell: &str, in_every_row: bool) {
        self.header.push(heading.into());
        for (index, row) in self.rows.iter_mut().enumerate() {
            row.push(if index == 0 || in_every_row {
                cell.into()
            } else {
                String::new()
            });
        }
    }
}

fn overruling_everything() -> Rulings {
    Rulings {
        accepted: Check::ALL.iter().map(|&check| (check, reason())).collect(),
        ..Rulings::default()
    }
}

/// Each sample's calls, or `None` if nothing was saved.
fn calls_after(
    campaign: &Campaign,
    preview: &CheckedRun,
    rulings: &Rulings,
) -> Option<(Vec<Call>, Vec<String>)> {
    let mut after = campaign.clone();
    after.commit(preview.record(campaign, rulings).ok()??);
    Some((after.calls(), after.flagged()))
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn nothing_said_against_a_negative_leaves_it_one(
        mut table in any_table(),
        word in prop::sample::select(&AGAINST[..]),
        heading in prop::sample::select(&HEADINGS[..]),
        way in 0..3usize,
        place: prop::sample::Index,
    ) {
        let column = *place.get(&table.results);
        match way {
            0 => table.rows[0][column] = word.into(),
            1 => table.add_column(heading, word, false),
            _ => {
                let mut row = table.rows[0].clone();
                row[column] = word.into();
                table.rows.push(row);
            }
        }
        let campaign = campaign_of(table.targets, "");
        let read = preview(&campaign, table.text(), None).unwrap();
        for rulings in [Rulings::default(), overruling_everything()] {
            if let Some((calls, _)) = calls_after(&campaign, &read, &rulings) {
                prop_assert!(calls[..table.targets].iter().any(|&call| call != Call::Negative), "{}", table.text());
            }
        }
        // The other well is still read, so the property does not hold for want of any result.
        let (calls, _) = calls_after(&campaign, &read, &overruling_everything()).unwrap();
        prop_assert_eq!(&calls[table.targets..], vec![Call::Negative; table.targets], "{}", table.text());
    }

    #[test]
    fn harmless_columns_never_stop_a_run(mut table in any_table(), columns in prop::sample::subsequence(&HARMLESS[..], 1..5)) {
        for (heading, cell) in columns {
            table.add_column(heading, cell, true);
        }
        assert_passes(&campaign_of(table.targets, ""), &table.text(), "P001 negative, P002 negative");
    }

    #[test]
    fn typed_listed_and_imported_results_end_the_same_way(
        targets in 1..=3usize,
        results in prop::collection::vec((prop::sample::select(Outcome::ALL), prop::sample::select(&["", "", "22.5", "37.5", "41"][..])), 6),
        more in prop::sample::select(&["", "grey_zone=39", "internal_control=RP"][..]),
        is_overruled: bool,
    ) {
        let campaign = campaign_of(targets, more);
        let mut typed = Vec::new();
        let mut list = String::from("pool,target,outcome,ct\n");
        for (number, results) in (1..=2).zip(results.chunks(3)) {
            let mut parts = Vec::new();
            for (name, (outcome, ct)) in ["flu", "rsv", "cov"][..targets].iter().zip(results) {
                parts.push(format!("{name}:{outcome}{}{ct}", if ct.is_empty() { "" } else { "@" }));
                list += &format!("{},{name},{outcome},{ct}\n", pool(number));
            }
            typed.push(Typed::Pool(pool(number).into(), read_answer(&parts.join("+"), campaign.settings()).unwrap()));
        }
        let as_a_list = HowToRead { takes_a_list_as_typed: true, ..HowToRead::usual(&campaign) };
        let previews = [
            CheckedRun::of_typed(&typed, &campaign, campaign.settings()).unwrap(),
            load(&campaign, &list, as_a_list).unwrap().value,
            preview(&campaign, &list, None).unwrap(),
        ];
        let rulings = if is_overruled { overruling_everything() } else { Rulings::default() };
        let ends = previews.map(|read| calls_after(&campaign, &read, &rulings));
        prop_assert!(ends[0] == ends[1] && ends[1] == ends[2], "{:?} for {}", ends, list);
    }
}

#[test]
fn the_manual_lists_the_same_checks_in_the_same_order() {
    let manual = include_str!("../../../docs/checks.md");
    let table = manual
        .lines()
        .skip_while(|line| !line.starts_with("| Check |"))
        .skip(2);
    let listed: Vec<&str> = table.map_while(|row| row.split('`').nth(1)).collect();
    assert_eq!(
        listed,
        Check::ALL
            .iter()
            .map(|check| check.word())
            .collect::<Vec<_>>()
    );
}

#[test]
fn a_blank_is_no_negative_beside_a_target_that_spells_its_own_out() {
    let campaign = campaign_of(2, "");
    assert_stops(
        &campaign,
        "Sample ID,Overall Result,flu,rsv\nP001,Non-Reactive,Non-Reactive,\n",
        "no reading of rsv",
    );
    assert_passes(
        &campaign,
        "Sample ID,Overall Result,flu,rsv\nP001,Non-Reactive,,\n",
        "P001 negative",
    );
}

#[test]
fn overruling_does_not_read_another_assay_as_the_target() {
    let campaign = open("target=N1");
    let read = preview(&campaign, "Well,Target,Ct\nA1,FluA,Undetermined\n", None).unwrap();
    assert_eq!(
        calls_after(&campaign, &read, &overruling_everything()),
        None
    );
}

#[test]
fn an_unknown_column_is_named_and_can_be_ignored() {
    let text = "Pool,Ct,Melt call\nP001,Undetermined,Positive\n";
    assert_stops(
        &open(""),
        text,
        "the column \"Melt call\" says \"Positive\"",
    );
    assert_passes(&open("ignore=melt-call"), text, "P001 negative");
    for column in [
        "Flags\nP001,No Ct,IC failed",
        "Run Valid\nP001,No Ct,no",
        "Inhibited\nP001,No Ct,yes",
    ] {
        assert_ne!(
            outcomes(&open(""), format!("Pool,Ct,{column}\n")),
            "P001 negative",
            "{column}"
        );
    }
}

#[test]
fn a_column_of_cts_that_nobody_named_is_another_channel() {
    let read = preview(
        &open("target=N1"),
        "Pool,N1,N2\nP001,Undetermined,22\nP002,Undetermined,Undetermined\n",
        None,
    )
    .unwrap();
    let flags: Vec<usize> = read
        .readings()
        .iter()
        .map(|reading| reading.signals.len())
        .collect();
    assert_eq!(flags, [1, 0]);
}

#[test]
fn an_instruments_verdict_can_only_put_a_negative_in_doubt() {
    let export = |row: &str| format!("Well,Well Position,Task,CT,Amp Status\n1,A1,UNKNOWN,{row}\n");
    assert_stops(
        &open(""),
        &export("Undetermined,Amp"),
        "\"Amp Status\" says \"Amp\"",
    );
    assert_passes(&open(""), &export("39,Amp"), "P001 negative");
    assert_passes(&open(""), &export("24,No Amp"), "P001 positive");
}

/// Alone at 35.2, a swab reads 35.2 + log2(5) = 37.5 in a pool of five. The window ends at 39.32.
#[test]
fn a_pool_just_past_the_cut_off_is_flagged_or_followed_up() {
    let answered = |more: &str, ct: &str| {
        let mut campaign = issued(
            &[0.02; 10],
            &format!("strategy=dorfman max_pool_size=5 ct_cutoff=37 {more}"),
            1,
        );
        let read = preview(&campaign, format!("pool,ct\nP001,24\nP002,{ct}\n"), None).unwrap();
        let first_line = read.lines(&campaign).remove(0);
        campaign.act(|campaign| read.record(campaign, &Rulings::default()));
        (campaign.resumed(), first_line)
    };
    let (mut flagged, first_line) = answered("", "39.3");
    assert_eq!(
        (flagged.picture(), flagged.flagged()),
        (".....-----".into(), vec!["late-signal P002".into()])
    );
    assert!(first_line.starts_with("P002"), "{first_line}");
    flagged.act(|campaign| {
        campaign.correct_to(pool(2), campaign.read_answer("negative@44"), reason())
    });
    assert!(flagged.flagged().is_empty());
    assert!(answered("", "39.4").0.flagged().is_empty());
    let (mut retested, _) = answered("late_signal=retest", "37.5");
    assert_eq!(
        retested
            .advance()
            .iter()
            .filter(|members| members.len() == 1)
            .count(),
        10
    );
}

#[test]
fn a_late_pools_members_are_tested_alone_though_another_pool_would_clear_them() {
    let mut campaign = begin(&[0.02; 4], "ct_cutoff=37 late_signal=retest");
    campaign.observe(&[1, 3, 4], Outcome::Negative);
    campaign.act(|campaign| campaign.add_plain_pool(&["S1", "S2"]));
    campaign.enter_as_typed(2, "negative@37.5");
    assert_eq!(
        (campaign.picture(), campaign.advance()),
        ("..--".into(), vec![vec![1], vec![2]])
    );
    campaign.answer(&[]);
    assert!(campaign.is_finished());
}
