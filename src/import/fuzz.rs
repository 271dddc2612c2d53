//! Damaged files go to every reader, which may refuse them but must not panic.
//! `POOLWISE_FUZZ_ROUNDS` asks for a longer run.

use std::path::Path;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::preview::tests::{CFX, LIGHTCYCLER, QUANTSTUDIO, ROTOR_GENE};
use super::{Example, Given, Input, Lab, draft_from, preview, read_ids, read_results};
use crate::campaign::Campaign;
use crate::campaign::testing::{begin, begin_panel};
use crate::learning::{History, Lesson, Ridge, Wanted};
use crate::model::{Assay, generator};

const SPLICES: [&str; 30] = [
    "\"",
    ",",
    ";",
    "\t",
    "\n",
    "\r",
    "\0",
    "%",
    "=",
    "[",
    "]",
    "{",
    "é",
    "İ",
    "\u{feff}",
    "\u{1b}[2J",
    "sep=",
    "-1",
    "1e999",
    "NaN",
    "99999999999999999999",
    "P001",
    "A0",
    "Z99",
    "[Results]",
    "Cт",
    " analysis of ",
    "selected filter:",
    "id",
    "Well",
];

fn seeds() -> Vec<Vec<u8>> {
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet()
        .write_row(0, 0, ["id", "prior", "well", "ct"])
        .unwrap()
        .write_row(1, 0, ["S1", "2%", "A1", "20"])
        .unwrap();
    let sheets = [
        "Title\nid;prior (%);rack;row;col;test_alone\nS1;2;R;A;1;no\nS2;0,5;R;2;1;x\n",
        "R1, A1, AB1\nR1, B1, NO READ\n",
        "pool,outcome,plate\nP001,+,1\n",
        "day,age,site,pool,result\n1,30,a,1,positive\n1,41,b,1,\n2026-01-02,7,a,,negative\n",
        "model_format = 1\nlearnt_from = \"x\"\n[[targets]]\nrate = 0.1\nintercept = -2.0\ncolumns = { age = 0.1, site = { a = 1.0 } }\n",
        "pool,target,outcome\nP001,N1,+\nP001,FAM,-\n",
        "id,prior:N1,prior:FAM (%)\nS1,0.1,2\n",
        "Run End,03/04/26 4:05 PM EST\nN1\n,,1,2\nA,Sample,K7Q2-P001,NTC\n,Ct (FAM),24.5,No Ct\nB,Sample,S2,PC\n,Ct (FAM),0,20\n",
    ];
    let settings = "samples = [{ id = \"a\", prior = 0.1, tags = { b = 1 } }]\n[assay]\nsensitivity_by_pool_size = { 4 = 0.9 }\n[bench]\nreserved_wells = [\"A1\"]\n";
    let texts = [
        QUANTSTUDIO,
        CFX,
        LIGHTCYCLER,
        ROTOR_GENE,
        Example::FirstTry.text(),
        Example::Respiratory.text(),
        settings,
    ]
    .into_iter()
    .chain(sheets);
    texts
        .map(Vec::from)
        .chain([book.save_to_buffer().unwrap()])
        .collect()
}

fn damage(bytes: &mut Vec<u8>, random: &mut ChaCha8Rng) {
    let at = random.random_range(0..=bytes.len());
    let span = at..(at + random.random_range(0..12)).min(bytes.len());
    let patch: Vec<u8> = match random.random_range(0..7) {
        0 => vec![random.random()],
        1 => Vec::new(),
        2 => bytes[span.clone()].repeat(3),
        3 => return bytes.truncate(at),
        _ => SPLICES.choose(random).unwrap().as_bytes().into(),
    };
    bytes.splice(if random.random() { span } else { at..at }, patch);
}

fn learns_from(input: Input) -> bool {
    let mut history = History::new(Wanted::Any);
    super::read_past_results(input, &Assay::PERFECT, &mut history).is_ok()
        && Lesson::of(history, Ridge::None).is_ok()
}

/// How many readers accepted the file.
fn read_every_way(bytes: &[u8], campaign: &Campaign) -> usize {
    let input = |name: &str| Input::new(Path::new(name), bytes.into());
    let request = preview::Request::usual(campaign);
    let with_a_prior = Given::new(0.01.try_into().ok(), Default::default());
    let accepted = [
        draft_from(input("f.toml"), Lab::default(), &Given::default()).is_ok(),
        draft_from(input("f.csv"), Lab::default(), &with_a_prior).is_ok(),
        read_results(input("f"), campaign.targets()).is_ok(),
        read_ids(input("f"), campaign.population(), campaign.targets()).is_ok(),
        super::model_file::model_in(input("f")).is_ok(),
        learns_from(input("f")),
        preview::preview(input("f"), campaign, request)
            .map(|preview| preview.value.lines(campaign))
            .is_ok(),
    ];
    accepted.into_iter().filter(|&accepted| accepted).count()
}

#[test]
fn no_damaged_file_makes_a_reader_panic() {
    let rounds: u64 =
        std::env::var("POOLWISE_FUZZ_ROUNDS").map_or(3000, |rounds| rounds.parse().unwrap());
    let mut campaigns = [
        begin(&[0.5; 4], "ct_cutoff=37"),
        begin_panel(4, &[0.5; 2], "targets=N1,FAM ct_cutoff=37"),
    ];
    for campaign in &mut campaigns {
        campaign.advance();
    }
    let (seeds, mut accepted) = (seeds(), 0);
    for round in 0..rounds {
        let mut random = generator(round, 0);
        let mut bytes = seeds.choose(&mut random).unwrap().clone();
        (0..random.random_range(1..6)).for_each(|_| damage(&mut bytes, &mut random));
        let read = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            read_every_way(&bytes, &campaigns[round as usize % 2])
        }));
        accepted += read.unwrap_or_else(|_| panic!("round {round}: b\"{}\"", bytes.escape_ascii()));
    }
    assert!(
        accepted as u64 > rounds / 10,
        "the damage is too heavy to reach the readers' depths"
    );
}
