//! Damaged files go to every reader, which may refuse them but must not panic.
//! `POOLWISE_FUZZ_ROUNDS` asks for a longer run.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::Example;
use super::fuzzing::read_every_way;
use crate::model::generator;
use crate::results::tests::{CFX, LIGHTCYCLER, QUANTSTUDIO, ROTOR_GENE};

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
        "pool,outcome,ct\nP001,+,24.5\nP002,-,ND\n",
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

#[test]
fn no_damaged_file_makes_a_reader_panic() {
    let rounds: u64 =
        std::env::var("POOLWISE_FUZZ_ROUNDS").map_or(3000, |rounds| rounds.parse().unwrap());
    let (seeds, mut accepted) = (seeds(), 0);
    for round in 0..rounds {
        let mut random = generator(round, 0);
        let mut bytes = seeds.choose(&mut random).unwrap().clone();
        (0..random.random_range(1..6)).for_each(|_| damage(&mut bytes, &mut random));
        let read =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| read_every_way(&bytes)));
        accepted += read.unwrap_or_else(|_| panic!("round {round}: b\"{}\"", bytes.escape_ascii()));
    }
    assert!(
        accepted as u64 > rounds / 10,
        "the damage is too heavy to reach the readers' depths"
    );
}
