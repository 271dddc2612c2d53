//! The small commands for when things go wrong, or plans change.

use std::path::PathBuf;

use anyhow::Result;

use super::console::{Console, say};
use super::flags::Assignment;
use crate::actions::{Action, Operation};
use crate::campaign::{Campaign, Reason, VoidScope};
use crate::evidence::Test;
use crate::export::report::PoolJson;
use crate::import::OneSample;
use crate::model::{Barcode, Slot, StatedPrior};
use crate::settings::key_as_typed;

#[derive(clap::Subcommand)]
pub(super) enum Amend {
    /// Take back your last entry of this round
    #[command(after_help = "Example:\n  poolwise undo tuesday.db --operator kb")]
    Undo { db: PathBuf },
    /// Void a plate or round whose control failed; its pools are run again
    #[command(after_help = "Example:
  poolwise void tuesday.db --plate 2 --reason \"negative control amplified\"")]
    Void {
        db: PathBuf,
        /// The plate to void
        #[arg(
            long,
            value_name = "N",
            required_unless_present = "round",
            conflicts_with = "round"
        )]
        plate: Option<u32>,
        /// The round to void
        #[arg(long, value_name = "N")]
        round: Option<u32>,
        /// The reason, which the log keeps
        #[arg(long, value_name = "TEXT")]
        reason: Reason,
    },
    /// Cancel pools that were not run
    #[command(
        after_help = "Example:\n  poolwise cancel tuesday.db P031 P032 --reason \"never pipetted\""
    )]
    Cancel {
        db: PathBuf,
        #[arg(
            value_name = "POOL",
            required_unless_present = "unneeded",
            conflicts_with = "unneeded"
        )]
        pools: Vec<String>,
        /// Cancel all open pools that are no longer needed
        #[arg(long)]
        unneeded: bool,
        /// The reason, which the log keeps
        #[arg(long, value_name = "TEXT")]
        reason: Reason,
    },
    /// Make a spoilt pool again, in a free well
    #[command(
        after_help = "Example:\n  poolwise remake tuesday.db P007 --reason \"a wrong tube went in\""
    )]
    Remake {
        db: PathBuf,
        pool: String,
        /// The reason, which the log keeps
        #[arg(long, value_name = "TEXT")]
        reason: Reason,
    },
    /// Issue a pool of your own
    #[command(after_help = "Example:\n  poolwise add-pool tuesday.db SPN-0004 SPN-0009")]
    AddPool {
        db: PathBuf,
        #[arg(value_name = "SAMPLE", required = true)]
        samples: Vec<String>,
        /// The lab's own barcode on the pool's tube
        #[arg(long, value_name = "CODE")]
        barcode: Option<Barcode>,
    },
    /// Give a pool the lab's own barcode
    #[command(after_help = "Example:\n  poolwise label tuesday.db P031 PT-000482")]
    Label {
        db: PathBuf,
        pool: String,
        barcode: Barcode,
    },
    /// Add one late sample
    #[command(after_help = "Example:
  poolwise add-sample tuesday.db SPN-0025 --group contact --rack R2 --position A1 --tag owner=Hill")]
    AddSample {
        db: PathBuf,
        #[command(flatten)]
        sample: SampleFlags,
    },
    /// Test a tube alone in the next run, and add it if it is new
    #[command(after_help = "Example:\n  poolwise urgent tuesday.db SPN-0025")]
    Urgent { db: PathBuf, sample: String },
    /// Correct a sample's id; the next release recalls the wrong one
    #[command(
        after_help = "Example:\n  poolwise rename tuesday.db SPN-0004 SPN-0040 --reason \"typing error\""
    )]
    Rename {
        db: PathBuf,
        /// The id that it has now
        old: String,
        /// Its true id, which no sample of the campaign may have
        new: String,
        /// The reason, which the log keeps
        #[arg(long, value_name = "TEXT")]
        reason: Reason,
    },
    /// Take a sample out of the campaign, such as a spilled one
    #[command(after_help = "Examples:
  poolwise withdraw tuesday.db SPN-0004 --reason spilled
  poolwise withdraw tuesday.db SPN-0007 --retract --reason \"wrong patient\"")]
    Withdraw {
        db: PathBuf,
        sample: String,
        /// Take back its call too, even a positive; the next release recalls it
        #[arg(long)]
        retract: bool,
        /// The reason, which the log keeps
        #[arg(long, value_name = "TEXT")]
        reason: Reason,
    },
    /// Put a note on a pool or a sample
    #[command(after_help = "Examples:
  poolwise note tuesday.db P007 cloudy
  poolwise note tuesday.db \"plate 1\" \"lot 4471\"")]
    Note {
        db: PathBuf,
        /// What the note is about: a pool, a sample, or a plate such as "plate 2"
        subject: String,
        text: Reason,
    },
    /// Change settings; limits and strategy only between rounds
    #[command(after_help = "Example:\n  poolwise set tuesday.db max_rounds=4 strategy=default")]
    Set {
        db: PathBuf,
        #[arg(value_name = "KEY=VALUE", value_parser = Assignment::parse, required = true)]
        changes: Vec<Assignment>,
    },
}

#[derive(clap::Args)]
pub(super) struct SampleFlags {
    id: String,
    /// Its chance of being positive, such as 2%. With several targets, repeat it as in flu=2%
    #[arg(long, required_unless_present = "group")]
    prior: Vec<StatedPrior>,
    /// Its risk group. Without --prior, the campaign must know the group
    #[arg(long)]
    group: Option<String>,
    #[arg(long)]
    rack: Option<String>,
    /// Its place in the rack: a well, or a tube's number
    #[arg(long)]
    position: Option<Slot>,
    /// Something else that is known of it, such as owner=Hill. Repeat the flag for more
    #[arg(long, value_name = "NAME=VALUE", value_parser = Assignment::parse)]
    tag: Vec<Assignment>,
    /// Never pool it
    #[arg(long)]
    test_alone: bool,
}

impl Amend {
    pub(super) fn run(self, console: &Console) -> Result<()> {
        let (db, action) = self.action();
        let issues_a_pool = matches!(
            action,
            Action::Amend(Operation::Remake { .. } | Operation::AddPool { .. })
        );
        let mut session = console.open(&db)?;
        let saved = console.save(&mut session, action.clone())?;
        let campaign = session.campaign();
        if let Action::Amend(Operation::Urgent { id, .. }) = &action {
            let own = campaign.own_tests_of(campaign.sample_named(id)?).last();
            return show_new_pool(console, campaign, own);
        }
        if issues_a_pool {
            return show_new_pool(console, campaign, campaign.evidence().tests().last());
        }
        console.receipt(&session, saved)
    }

    fn action(self) -> (PathBuf, Action) {
        let (db, operation) = match self {
            Self::Undo { db } => return (db, Action::Undo(None)),
            Self::Void {
                db,
                plate,
                round,
                reason,
            } => {
                // Without a plate, clap requires a round.
                let run = plate.map_or(
                    VoidScope::Round(round.unwrap_or_default()),
                    VoidScope::Plate,
                );
                (db, Operation::Void { run, reason })
            }
            Self::Cancel {
                db,
                pools,
                unneeded,
                reason,
            } => (
                db,
                Operation::Cancel {
                    pools,
                    unneeded,
                    reason,
                },
            ),
            Self::Remake { db, pool, reason } => (db, Operation::Remake { pool, reason }),
            Self::AddPool {
                db,
                samples,
                barcode,
            } => (db, Operation::AddPool { samples, barcode }),
            Self::Label { db, pool, barcode } => (db, Operation::Label { pool, barcode }),
            Self::AddSample { db, sample } => (db, Operation::AddSample(sample.into())),
            Self::Urgent { db, sample } => (
                db,
                Operation::Urgent {
                    id: sample,
                    is_new: false,
                },
            ),
            Self::Rename {
                db,
                old,
                new,
                reason,
            } => (
                db,
                Operation::Rename {
                    sample: old,
                    id: new,
                    reason,
                },
            ),
            Self::Withdraw {
                db,
                sample,
                retract,
                reason,
            } => (
                db,
                Operation::Withdraw {
                    sample,
                    reason,
                    retracts: retract,
                },
            ),
            Self::Note { db, subject, text } => (db, Operation::Note { subject, text }),
            Self::Set { db, changes } => {
                let changes = changes
                    .iter()
                    .map(|change| (key_as_typed(&change.name), change.value.clone()));
                (db, Operation::Set(changes.collect()))
            }
        };
        (db, operation.into())
    }
}

impl From<SampleFlags> for OneSample {
    fn from(flags: SampleFlags) -> Self {
        let mut prior = StatedPrior::default();
        for stated in &flags.prior {
            prior.overrule_with(stated);
        }
        let tags = flags.tag.into_iter().map(|tag| (tag.name, tag.value));
        Self {
            id: flags.id,
            prior,
            group: flags.group,
            rack: flags.rack,
            position: flags.position,
            tags: tags.collect(),
            test_alone: flags.test_alone,
        }
    }
}

fn show_new_pool(console: &Console, campaign: &Campaign, added: Option<&Test>) -> Result<()> {
    if let Some(test) = added.filter(|_| campaign.evidence().open_count() > 1) {
        say(format!(
            "To pipette only this pool, give worklist --from {}.",
            test.pool.id
        ));
    }
    console.show(
        || added.map(|test| PoolJson::new(campaign, test)),
        || added.map(|test| format!("{}  {}", test.pool.id, test.pool.place)),
    )
}
