//! A protocol for an Opentrons robot: our data as Python literals, and then the fixed program that
//! carries them out.

use std::collections::HashMap;
use std::fmt::Write as _;

use anyhow::{Context, Result, ensure};

use super::Worklist;
use super::robots::RobotTransfer;
use crate::export::Out;
use crate::model::{Labware, Mount, Opentrons, Pipette, RackFormat, Robot, Slot, Word};

const PROGRAM: &str = include_str!("opentrons.py");
const API_LEVEL: &str = "2.16";
const RACK_SLOTS: usize = 6;

/// Eleven slots, beside the trash.
struct Deck {
    plate: &'static str,
    racks: [&'static str; RACK_SLOTS],
    tips: [&'static str; 4],
}

impl Deck {
    fn of(robot: Robot) -> Self {
        match robot {
            Robot::Ot2 => Self {
                plate: "1",
                racks: ["2", "3", "4", "5", "6", "7"],
                tips: ["8", "9", "10", "11"],
            },
            Robot::Flex => Self {
                plate: "D1",
                racks: ["D2", "D3", "C1", "C2", "C3", "B1"],
                tips: ["B2", "B3", "A1", "A2"],
            },
        }
    }
}

/// What can be done without changing the plate or a rack.
struct Loading<'a> {
    racks: Vec<&'a str>,
    transfers: Vec<&'a RobotTransfer<'a>>,
}

/// The lab's settings, with the defaults filled in.
struct Equipment<'a> {
    pipette: Pipette,
    mount: Mount,
    tips: &'a str,
    racks: &'a str,
    plates: &'a str,
}

impl<'a> Equipment<'a> {
    fn of(stated: &'a Opentrons) -> Result<Self> {
        let usual = if stated.robot == Some(Robot::Flex) {
            Pipette::Flex1000
        } else {
            Pipette::P300
        };
        let pipette = stated.pipette.unwrap_or(usual);
        ensure!(
            stated.robot.is_none_or(|robot| robot == pipette.robot()),
            "the pipette {pipette} fits only the {}",
            pipette.robot()
        );
        let (racks, plates) = stated.rack_labware.as_ref().zip(stated.plate_labware.as_ref()).context(
            "an Opentrons must know its labware: set rack_labware and plate_labware, under [opentrons], \
             to load names such as nest_96_wellplate_2ml_deep",
        )?;
        Ok(Self {
            pipette,
            mount: stated.mount.unwrap_or(Mount::Left),
            tips: stated
                .tip_rack
                .as_ref()
                .map_or(pipette.usual_tips(), Labware::as_str),
            racks: racks.as_str(),
            plates: plates.as_str(),
        })
    }

    /// The pipette's, or the tips' if their name ends in a smaller one, as in `_200ul`.
    fn largest_stroke(&self) -> f64 {
        let in_the_name = self
            .tips
            .rsplit('_')
            .next()
            .and_then(|end| end.strip_suffix("ul")?.parse::<u32>().ok());
        in_the_name
            .map_or(f64::INFINITY, f64::from)
            .clamp(*self.pipette.range().start(), *self.pipette.range().end())
    }
}

impl Worklist<'_> {
    pub(super) fn write_opentrons(&self, out: Out) -> Result<()> {
        let transfers = self.robot_transfers("Opentrons")?;
        let equipment = Equipment::of(&self.campaign.settings().opentrons)?;
        let mut text = self.preamble(&equipment);
        text += "\n# Each: the plate, the racks, and transfers of (sample, rack, position, well, microlitres).\nLOADINGS = [\n";
        for loading in loadings(&transfers) {
            let plate = self.robot_plate_name(loading.transfers[0].pool);
            writeln!(
                text,
                "    ({}, {}, [",
                literal(&plate),
                list(&loading.racks)
            )?;
            for transfer in loading.transfers {
                text += &self.strokes_of(transfer, &equipment)?;
            }
            text += "    ]),\n";
        }
        Ok(write!(out, "{text}]\n\n\n{PROGRAM}")?)
    }

    fn preamble(&self, equipment: &Equipment) -> String {
        let robot = equipment.pipette.robot();
        let deck = Deck::of(robot);
        let campaign = self.campaign;
        let practice = if campaign.start().practice {
            "practice "
        } else {
            ""
        };
        let name = format!(
            "{}: {practice}round {}",
            campaign.name(),
            campaign.evidence().round()
        );
        let settings = [
            (
                "metadata",
                format!("{{\"protocolName\": {}}}", literal(&name)),
            ),
            (
                "requirements",
                format!("{{\"robotType\": \"{robot}\", \"apiLevel\": \"{API_LEVEL}\"}}"),
            ),
            ("PIPETTE", literal(equipment.pipette.word())),
            ("MOUNT", literal(equipment.mount.word())),
            ("TIP_RACK", literal(equipment.tips)),
            ("RACK_LABWARE", literal(equipment.racks)),
            ("PLATE_LABWARE", literal(equipment.plates)),
            (
                "RACK_GRID",
                grid(campaign.settings().rack_format.and_then(RackFormat::grid)),
            ),
            (
                "PLATE_GRID",
                grid(
                    self.tests
                        .first()
                        .and_then(|test| campaign.layout_of(test.pool.place.plate).format.grid()),
                ),
            ),
            (
                "POOL_MICROLITRES",
                campaign
                    .settings()
                    .pool_volume_ul
                    .map_or(0.0, |volume| volume.get())
                    .to_string(),
            ),
            ("PLATE_SLOT", literal(deck.plate)),
            ("RACK_SLOTS", list(&deck.racks)),
            ("TIP_SLOTS", list(&deck.tips)),
        ];
        let mut text = String::from(
            "# Pools for an Opentrons robot, written by poolwise.\n\nfrom opentrons import protocol_api\n\n",
        );
        for (name, value) in settings {
            text += &format!("{name} = {value}\n");
        }
        text
    }

    fn strokes_of(&self, transfer: &RobotTransfer, equipment: &Equipment) -> Result<String> {
        let RobotTransfer {
            sample,
            rack,
            position,
            pool,
            microlitres,
        } = *transfer;
        let strokes = self.strokes(microlitres, equipment.largest_stroke());
        let least = *equipment.pipette.range().start();
        ensure!(
            strokes.microlitres >= least,
            "{} needs transfers of {} µL, and the pipette {} takes at least {least}: set another, or raise pool_volume_ul",
            pool.id,
            strokes.microlitres,
            equipment.pipette
        );
        let fields = [
            literal(sample.id.as_str()),
            literal(rack),
            place(position),
            place(pool.place.slot),
        ];
        Ok(format!(
            "        ({}, {}),\n",
            fields.join(", "),
            strokes.microlitres
        )
        .repeat(strokes.times))
    }
}

/// Plate by plate, and for each as many of its racks at a time as the deck holds.
fn loadings<'a>(transfers: &'a [RobotTransfer<'a>]) -> Vec<Loading<'a>> {
    let mut by_plate: Vec<&RobotTransfer> = transfers.iter().collect();
    by_plate.sort_by_key(|transfer| transfer.pool.place.plate);
    let mut loadings: Vec<Loading> = Vec::new();
    for plate in by_plate.chunk_by(|a, b| a.pool.place.plate == b.pool.place.plate) {
        let first = loadings.len();
        let mut numbers: HashMap<&str, usize> = HashMap::new();
        for &transfer in plate {
            let unused = numbers.len();
            let number = *numbers.entry(transfer.rack).or_insert(unused);
            let place = first + number / RACK_SLOTS;
            if place == loadings.len() {
                loadings.push(Loading {
                    racks: Vec::new(),
                    transfers: Vec::new(),
                });
            }
            if number == unused {
                loadings[place].racks.push(transfer.rack);
            }
            loadings[place].transfers.push(transfer);
        }
    }
    loadings
}

fn grid(rows_and_columns: Option<(usize, usize)>) -> String {
    rows_and_columns.map_or("None".into(), |(rows, columns)| {
        format!("({rows}, {columns})")
    })
}

fn place(slot: Slot) -> String {
    match slot {
        Slot::Well(well) => literal(&well.to_string()),
        Slot::Tube(number) => number.to_string(),
    }
}

fn list(texts: &[&str]) -> String {
    format!(
        "[{}]",
        texts
            .iter()
            .map(|text| literal(text))
            .collect::<Vec<_>>()
            .join(", ")
    )
}

/// A Python string of exactly this text. Whatever is not plain ASCII is escaped, so nothing can end it.
fn literal(text: &str) -> String {
    let mut literal = String::from('"');
    for letter in text.chars() {
        match letter {
            ' '..='~' if letter != '"' && letter != '\\' => literal.push(letter),
            _ => literal += &format!("\\U{:08x}", u32::from(letter)),
        }
    }
    literal + "\""
}
