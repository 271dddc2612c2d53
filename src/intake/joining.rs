//! A sheet can join a campaign that is under way, as a batch of its own. This works out the ways
//! in which it can, and what each would give, for the technician to choose from.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::actions::{self, Action, Prepared, When};
use crate::campaign::{Campaign, Delivery, Known, Operator, Refusal, Wells};
use crate::evidence::Test;
use crate::files::{name_of, shown, stem_of};
use crate::folder::{campaigns_beside, newest_copies};
use crate::import::{self, Given};
use crate::model::{LaidOutBy, SampleId, StatedPrior};
use crate::store::Session;

pub(crate) struct JoinOffer {
    pub(crate) sheet: PathBuf,
    pub(crate) database: PathBuf,
    pub(crate) progress: String,
    /// Those of earlier runs that have no result, such as "P016 (plate 2)".
    pub(crate) missing: Vec<String>,
    pub(crate) tubes: usize,
    /// The tubes whose ids the campaign has already.
    pub(crate) known: usize,
    pub(crate) notices: Vec<String>,
    /// With the known ids left out.
    pub(crate) without_known: Result<Vec<WayToJoin>, Refusal>,
    /// With them taken as new specimens, if any could be.
    pub(crate) with_known: Option<Result<Vec<WayToJoin>, Refusal>>,
    /// Those that would then have to wait, since their earlier tubes have no call.
    pub(crate) held_back: Vec<SampleId>,
}

/// One way of joining, ready to be saved.
#[derive(Clone)]
pub(crate) struct WayToJoin {
    pub(crate) moment: Moment,
    /// Such as "14 retests and 36 new pools on one plate". It is empty if no pool is issued yet.
    pub(crate) work: String,
    addition: Prepared,
    database: PathBuf,
}

/// When the new tubes are pooled.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Moment {
    /// No pool is open, so they are pooled at once with the retests.
    NextRound,
    /// This plate has not been run, and has free wells.
    OnPlate(u32),
    /// The open pools get their results first, so that their retests can share the plate.
    AfterResults,
    /// On a new plate, without waiting for the open pools.
    Now,
}

impl Moment {
    /// Where their pools go, if any are issued at once.
    fn wells(self) -> Option<Wells> {
        match self {
            Self::NextRound | Self::Now => Some(Wells::OnANewPlate),
            Self::OnPlate(_) => Some(Wells::OnTheLastPlate),
            Self::AfterResults => None,
        }
    }
}

/// What the campaigns beside a sheet mean for it.
pub(super) enum Beside {
    /// This one has the sheet as it now is.
    HasIt(PathBuf),
    /// This one is unfinished, or is used to taking in sheets.
    GoesOn(PathBuf),
    Idle,
}

pub(super) fn look_beside(sheet: &Path, operator: &Operator) -> Beside {
    let files = campaigns_beside(sheet, operator);
    let campaigns = newest_copies(&files);
    if let Some(source) = import::source_of(sheet).filter(|_| !campaigns.is_empty())
        && let Some((path, _)) = campaigns
            .iter()
            .find(|(_, summary)| summary.sources().any(|known| known == source.sha256))
    {
        return Beside::HasIt(path.into());
    }
    let unfinished = campaigns.iter().find(|(_, summary)| !summary.is_final);
    let rolling = campaigns
        .first()
        .filter(|(_, summary)| summary.batches.len() > 1);
    rolling
        .or(unfinished)
        .map_or(Beside::Idle, |(path, _)| Beside::GoesOn(path.into()))
}

impl JoinOffer {
    pub(crate) fn new(
        sheet: &Path,
        database: &Path,
        given: &Given,
        operator: &Operator,
    ) -> Result<Self> {
        let session = Session::open(database, operator.clone())?;
        let campaign = session.campaign();
        let loaded = import::read_delivery(
            sheet,
            campaign,
            Some(database),
            &StatedPrior::default(),
            given,
        )?;
        let mut delivery = loaded.value;
        // This very sheet has joined before, without the tubes that had to wait.
        delivery.samples.retain(|sample| {
            let batch = campaign
                .population()
                .find(sample.id.as_str())
                .map(|known| &campaign.batches()[campaign.batch_of(known)]);
            !batch.is_some_and(|batch| {
                batch
                    .sources
                    .iter()
                    .any(|source| Some(source) == delivery.source.as_ref())
            })
        });
        ensure!(
            !delivery.samples.is_empty(),
            "{} has been added already, and has no new tube",
            shown(sheet)
        );
        delivery.batch = campaign.unused_batch_name(&stem_of(sheet));
        let known = campaign.known_among(&delivery.samples);
        let waiting = known
            .iter()
            .filter(|&&sample| campaign.needs_its_tube(sample));
        let held_back: Vec<SampleId> = waiting
            .map(|&sample| campaign.population()[sample].id.clone())
            .collect();

        let mut same_tubes = Delivery {
            known: Some(Known::Skip),
            ..delivery.clone()
        };
        if !known.is_empty() && is_the_latest_sheet(sheet, campaign) {
            same_tubes.batch = None;
        }
        let new_specimens = Delivery {
            known: Some(Known::New),
            held_back: held_back.clone(),
            ..delivery.clone()
        };
        let is_partly_new = known.len() > held_back.len() || !is_the_latest_sheet(sheet, campaign);
        let could_be_new =
            !known.is_empty() && delivery.samples.len() > held_back.len() && is_partly_new;

        let missing = campaign.evidence().open_tests().filter(|test| {
            test.pool.place.plate < campaign.last_plate()
                || !campaign.awaits_its_run(test.pool.place.plate)
        });
        Ok(Self {
            sheet: sheet.into(),
            database: database.into(),
            progress: campaign.progress(),
            missing: missing
                .map(|test| {
                    campaign.on_its_tube(test).unwrap_or(format!(
                        "{} (plate {})",
                        test.pool.id, test.pool.place.plate
                    ))
                })
                .collect(),
            tubes: delivery.samples.len(),
            known: known.len(),
            notices: loaded.notices,
            without_known: ways(&session, same_tubes),
            with_known: could_be_new.then(|| ways(&session, new_specimens)),
            held_back,
        })
    }
}

/// The new tubes of a sheet that has grown join its batch, unless that has been finished meanwhile.
fn is_the_latest_sheet(sheet: &Path, campaign: &Campaign) -> bool {
    let batch = campaign.latest_batch();
    batch
        .sources
        .iter()
        .any(|source| source.name == name_of(sheet))
        && !campaign.has_finished(&batch.samples)
}

/// There are none if every tube was left out.
fn ways(session: &Session, delivery: Delivery) -> Result<Vec<WayToJoin>, Refusal> {
    let campaign = session.campaign();
    let action = Action::AddSamples(delivery);
    if let Some(doubt) = action.doubt(campaign) {
        return Err(Refusal::Because(doubt.to_string()));
    }
    let Some(addition) = action.prepare(campaign)? else {
        return Ok(Vec::new());
    };
    let joined = campaign.after(&addition.event)?;
    let mut ways = Vec::new();
    for moment in moments(&joined) {
        let mut work = String::new();
        if let Some(wells) = moment.wells()
            && let Some(round) = joined.round_now(wells)?
        {
            let issued = joined.after(&round)?;
            let open: Vec<&Test> = issued
                .evidence()
                .latest_run()
                .iter()
                .filter(|test| test.is_open())
                .collect();
            work = issued.describe_work(&open);
        }
        ways.push(WayToJoin {
            moment,
            work,
            addition: addition.clone(),
            database: session.path().unwrap_or(Path::new("")).into(),
        });
    }
    Ok(ways)
}

fn moments(campaign: &Campaign) -> Vec<Moment> {
    let plate = campaign.last_plate();
    // Pools that the lab has made wait for no plate.
    if campaign.evidence().open_count() == 0 || campaign.settings().laid_out_by == LaidOutBy::Lab {
        vec![Moment::NextRound]
    } else if campaign.awaits_its_run(plate) {
        vec![Moment::OnPlate(plate), Moment::AfterResults, Moment::Now]
    } else {
        vec![Moment::Now, Moment::AfterResults]
    }
}

impl WayToJoin {
    /// Refused if another terminal has changed the campaign since the offer was made.
    pub(crate) fn take(&self, operator: &Operator) -> Result<Session> {
        let mut session = Session::open(&self.database, operator.clone())?;
        actions::perform(&mut session, &self.addition.clone().into())?;
        if let Some(wells) = self.moment.wells() {
            actions::perform(&mut session, &Action::Next(When::Now(wells)))?;
        }
        Ok(session)
    }
}
