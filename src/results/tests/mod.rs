//! Small exports of our own, with the traps that real ones have.

mod agreement;
mod checks;
mod layouts;
mod reading;
mod slips;
mod targets;

use std::path::Path;

use super::{CheckedRun, HowToRead};
use crate::campaign::testing::{begin, draft};
use crate::campaign::{Campaign, Rulings, Stamp};
use crate::import::{Input, Loaded};

pub(crate) const QUANTSTUDIO: &str = "* Instrument Type = QuantStudio\n\n[Sample Setup]\nWell\tWell Position\tSample Name\tTarget Name\n1\tA1\tx\tN1\n\n\
    [Amplification Data]\nWell\tCycle\tTarget Name\tRn\n1\t1\tN1\t1,234.5\n\n[Results]\n\
    Well\tWell Position\tOmit\tSample Name\tTarget Name\tTask\tCT\tCt Mean\tQuantity\tTarget Name\n\
    1\tA1\tfalse\t\tN1\tUNKNOWN\t24.500\t1\t118,248.2\tx\n13\tB1\tfalse\t\tN1\tUNKNOWN\tUndetermined\t\t\tx\n\
    25\tC1\ttrue\t\tN1\tUNKNOWN\tUndetermined\t\t\tx\n\nAnalysis Type\tSingleplex\n";
const STEPONE: &str = "Block Type,96well,,\r\rWell,Sample Name,Target Name,Task,Cт,Cт Mean\rA1,a,N1,UNKNOWN,24.5,24.5\rB1,b,N1,UNKNOWN,Undetermined,39\rC1,,,,,\r";
pub(crate) const CFX: &str = ";Well;Fluor;Target;Content;Sample;Cq;Cq Mean\n;A01;FAM;;Unkn;a;24,5;24,5\n;B01;FAM;;Unkn;b;NaN;0\n;C01;FAM;;Unkn;c;oops;0\n";
pub(crate) const LIGHTCYCLER: &str = "Experiment: x  Selected Filter: FAM (465-510)\r\nInclude\tColor\tPos\tName\tCp\tStatus\r\n\
    True\t255\tA1\tSample 1\t  24.50\t\r\nTrue\t65280\tB1\tSample 13\t\t\r\nFalse\t65280\tC1\tSample 25\t\t\r\nTrue\t65280\tD1\tSam";
pub(crate) const ROTOR_GENE: &str = "\u{feff}Melt analysis of Melt A.Green\nNo.;Color;Name;Genotype;Peak 1\n1;255;P001;;81,5\n\n\
    Quantitative analysis of Cycling A.Green (N1)\nNo.;Color;Name;Type;Ct;Ct Comment\n7;255;P001;Unknown;24,5;\n8;255;P002;Unknown;;\n9;255;P003;Unknown;;NEG (Multi Ct)\n\n\
    Quantitative analysis of Cycling A.Yellow (RP)\nNo.;Color;Name;Type;Ct;Ct Comment\n7;255;P001;Unknown;;\n8;255;P002;Unknown;30;\n";

/// With its first round issued, on the first of June 2020.
fn issued(priors: &[f64], settings: &str, seed: u64) -> Campaign {
    let stamp = Stamp {
        operator: "tech".parse().unwrap(),
        at: "2020-06-01T09:00:00Z".parse().unwrap(),
    };
    let mut campaign = draft(priors, settings).begin(seed, stamp).unwrap();
    campaign.advance();
    campaign
}

/// P001 to P004 are open, in A1 to D1.
fn open(settings: &str) -> Campaign {
    issued(
        &[0.5; 4],
        &format!("strategy=individual ct_cutoff=37 {settings}"),
        1,
    )
}

fn load(
    campaign: &Campaign,
    bytes: impl AsRef<[u8]>,
    request: HowToRead,
) -> Result<Loaded<CheckedRun>, String> {
    let input = Input::new(Path::new("run"), bytes.as_ref().into());
    CheckedRun::of_a_file(input, campaign, request).map_err(|error| format!("{error:#}"))
}

fn preview(
    campaign: &Campaign,
    bytes: impl AsRef<[u8]>,
    plate: Option<u32>,
) -> Result<CheckedRun, String> {
    let request = HowToRead {
        plate,
        ..HowToRead::usual(campaign)
    };
    load(campaign, bytes, request).map(|loaded| loaded.value)
}

fn in_words(preview: &CheckedRun) -> String {
    let readings = preview.readings().iter();
    let readings: Vec<String> = readings
        .map(|reading| format!("{} {}", reading.pool, reading.outcomes.overall()))
        .collect();
    readings.join(", ")
}

/// Whether or not a check fails.
#[track_caller]
fn outcomes(campaign: &Campaign, text: impl AsRef<[u8]>) -> String {
    in_words(&preview(campaign, text, None).unwrap())
}

/// Each as "check: message".
fn stops(campaign: &Campaign, preview: &CheckedRun) -> Vec<String> {
    let stops = campaign.stops(&preview.problems, &Rulings::default());
    stops
        .iter()
        .map(|stop| format!("{}: {}", stop.check, stop.message))
        .collect()
}

#[track_caller]
fn assert_passes(campaign: &Campaign, text: &str, expected: &str) {
    let preview = preview(campaign, text, None).unwrap();
    assert_eq!(
        (stops(campaign, &preview), in_words(&preview).as_str()),
        (vec![], expected),
        "{text}"
    );
}

/// By a check, or as a file that cannot be read.
#[track_caller]
fn assert_stops(campaign: &Campaign, text: &str, saying: &str) {
    let refusal = match preview(campaign, text, None) {
        Ok(preview) => stops(campaign, &preview).join("\n"),
        Err(error) => error,
    };
    assert!(refusal.contains(saying), "{refusal:?} for {text}");
}
