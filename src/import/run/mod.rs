//! Reads results, from any instrument's table or as they are typed, into all that was said of each well.
//! It knows the lab's settings but no campaign, and it decides nothing: that is left to `results`.
//!
//! [`sheets`] joins a workbook's sheets. [`blocks`] finds the tables on one, once [`grid`] has unfolded
//! any that are drawn as plates. [`columns`] and [`fields`] read each header by meaning, [`rows`] makes
//! a [`Well`] of each row, and [`cells`] and [`remarks`] say what each cell means. [`details`], [`plates`] and
//! [`run_time`] read what the file says of the run as a whole.

mod blocks;
mod cells;
mod channel;
mod columns;
mod details;
mod fields;
mod format;
mod grid;
mod plates;
mod remarks;
mod row_time;
mod rows;
mod run_time;
mod sheets;
mod typed;
mod well;

use std::collections::HashMap;

pub(crate) use channel::{Channel, ChannelId, ChannelKind, Channels};
pub(crate) use columns::ColumnUse;
pub(crate) use fields::is_approved;
pub(crate) use format::Format;
pub(crate) use run_time::{CLOCK_SLACK, RunTime};
pub(crate) use sheets::read;
pub(crate) use typed::{Typed, is_meant_as_a_result, read_answer, read_outcome};
pub(crate) use well::{About, Role, Says, Statement, Unread, Well};

use crate::model::text::quoted;
use crate::model::{LaidOutBy, PlateFormat};
use crate::settings::Settings;

/// Bounds the search among the wells of one name.
const MOST_REPLICATES: usize = 12;

/// Why a file gives no run at all.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ReadError {
    #[error(
        "no results table was recognised: it needs a column of wells or pools, and one of Ct, Cq, Cp or outcome"
    )]
    NoTable,
    #[error("row {row}: {} stands outside the table: move it below the header", quoted(.pool))]
    OutsideTheTable { row: usize, pool: String },
    #[error(
        "the sheets {} and {} hold different results: name the right one \"Results\", or name each after its channel",
        quoted(.0), quoted(.1)
    )]
    SheetsDiffer(String, String),
    #[error("{} could be any of {listed}: name one in full", quoted(.name))]
    AmbiguousChannel { name: String, listed: String },
    #[error("two targets would both be read from {}: give each its own channels", quoted(.0))]
    SharedChannel(String),
    #[error("the control file has {0}: name the internal control among them")]
    UnclearControlFile(String),
    #[error("the target and the internal control are both {}", quoted(.0))]
    ControlIsTheTarget(String),
    #[error("it cannot be turned round: row {0} is no well of our plate")]
    CannotTurnRound(usize),
}

#[derive(Default)]
pub(crate) struct Run {
    pub(crate) wells: Vec<Well>,
    pub(crate) channels: Channels,
    pub(crate) details: Details,
}

/// What is known of a run as a whole.
#[derive(Default)]
pub(crate) struct Details {
    pub(crate) format: Format,
    pub(crate) run_time: Option<RunTime>,
    /// A line such as "Run status: aborted".
    pub(crate) stated_failure: Option<String>,
    /// How many wells its plate has, if the file tells.
    pub(crate) plate_wells: Option<usize>,
    /// It is no instrument's table, and no column of it could hide another assay's name.
    pub(crate) is_bare: bool,
    /// It gives pools their outcomes in words, as a person would type them.
    pub(crate) is_list: bool,
    pub(crate) columns: Vec<ColumnUse>,
}

impl Run {
    /// As it is read, a run has a [`Well`] for each row. This joins the rows that speak of the same one.
    pub(crate) fn gather(&mut self, settings: &Settings) {
        self.wells = well::gather(std::mem::take(&mut self.wells));
        if settings.laid_out_by == LaidOutBy::Lab {
            self.join_wells_of_one_gene(settings);
        }
    }

    /// An assay may run each gene and the internal control in a well of its own. Those of one name are then one test.
    fn join_wells_of_one_gene(&mut self, settings: &Settings) {
        let mut joined: Vec<Well> = Vec::new();
        let mut by_name: HashMap<(String, String), Vec<usize>> = HashMap::new();
        for mut well in std::mem::take(&mut self.wells) {
            let genes = well.channels_read();
            let is_ours = |&id: &ChannelId| {
                fields::channel_named(&self.channels[id].name, settings).is_some()
            };
            if well.name.is_empty() || genes.is_empty() || !genes.iter().all(is_ours) {
                joined.push(well);
                continue;
            }
            let alike = by_name
                .entry((well.plate_name.clone(), well.name.clone()))
                .or_default();
            match alike
                .iter()
                .rev()
                .take(MOST_REPLICATES)
                .rfind(|&&other| joined[other].channels_read().is_disjoint(&genes))
            {
                Some(&other) => joined[other].take_in(&mut well),
                None => {
                    alike.push(joined.len());
                    joined.push(well);
                }
            }
        }
        self.wells = joined;
    }

    /// Takes the internal control from the export of another channel of the same wells.
    pub(crate) fn add_control_file(
        &mut self,
        other: Self,
        settings: &Settings,
    ) -> Result<(), ReadError> {
        let declared = settings
            .all_ct_rules()
            .find_map(|rules| rules.internal_control.clone());
        let mut wanted: Vec<ChannelId> = other.channels.ids().collect();
        if let Some(name) = &declared {
            wanted = other.channels.find(name, &wanted)?;
        }
        let names = other.channels.names(&wanted);
        if wanted.is_empty() || names.len() > 1 {
            return Err(ReadError::UnclearControlFile(
                other.channels.listed(other.channels.ids()),
            ));
        }
        let name = names.first().copied().unwrap_or_default();
        if declared.is_none()
            && self
                .channels
                .ids()
                .any(|id| !name.is_empty() && self.channels[id].name == name)
        {
            return Err(ReadError::ControlIsTheTarget(name.to_owned()));
        }
        let control = self.channels.add(Channel {
            kind: ChannelKind::ControlFile,
            ..Channel::named(declared.as_deref().unwrap_or(name))
        });
        let by_place: HashMap<_, &Well> = other
            .wells
            .iter()
            .map(|well| (well.identity(), well))
            .collect();
        for well in &mut self.wells {
            let Some(same) = by_place.get(&well.identity()) else {
                continue;
            };
            let of_the_well = |remark: &Statement| Statement {
                about: About::WholeWell,
                ..remark.clone()
            };
            well.remarks.extend(same.remarks.iter().map(of_the_well));
            for statement in &same.statements {
                if wanted
                    .iter()
                    .any(|&id| statement.about == About::Channel(id))
                {
                    let about = About::Channel(control);
                    well.statements.push(Statement {
                        about,
                        ..statement.clone()
                    });
                }
            }
        }
        Ok(())
    }

    /// Moves each reading to the opposite well. Names and tasks stay, since they were typed into the
    /// instrument's software for the plate as it should have lain.
    pub(crate) fn turn_round(&mut self, format: PlateFormat) -> Result<(), ReadError> {
        let mut labels = HashMap::new();
        for well in &self.wells {
            labels.insert((well.plate, well.slot), (well.name.clone(), well.role));
        }
        for well in &mut self.wells {
            let opposite = well.slot.and_then(|slot| format.opposite(slot));
            well.slot = Some(opposite.ok_or(ReadError::CannotTurnRound(well.row))?);
            let label = labels.get(&(well.plate, well.slot)).cloned();
            (well.name, well.role) = label.unwrap_or_default();
        }
        Ok(())
    }
}
