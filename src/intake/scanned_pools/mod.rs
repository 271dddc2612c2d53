//! Tells what a scanned code is, for a lab that makes its pools as it scans.
//!
//! A [`PoolScanner`] turns a code into the operations that record it, or says why the work must stop. [`looks`]
//! tells a pool tube from a specimen, and [`sizes`] says how large a pool each specimen belongs in. What has
//! been scanned is in the campaign's log, and the first specimen starts that campaign.

mod earlier;
mod looks;
pub(super) mod side_file;
mod sizes;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use self::earlier::Earlier;
use self::looks::{Look, Shapes};
use self::sizes::Sizes;
use super::request::Request;
use crate::actions::{self, Operation};
use crate::campaign::{Campaign, Operator};
use crate::import::checked_id;
use crate::model::text::printable;
use crate::model::{Barcode, LaidOutBy, PoolId, donation_in};
use crate::store::Session;

#[derive(Debug, Clone)]
pub(crate) struct PoolScanner {
    database: PathBuf,
    sizes: Sizes,
    earlier: Arc<Earlier>,
    /// Of the specimens that are scanned next.
    pub(crate) group: Option<String>,
    /// A specimen that needs a new pool tube. Nothing has been pipetted, so it is not saved.
    held: Option<String>,
    /// What the last scan read, if it was stopped and may be confirmed by scanning it again.
    in_doubt: Option<String>,
    /// An empty pool tube, while there is no campaign to record it in.
    first_tube: Option<Barcode>,
}

impl PoolScanner {
    /// The request's file, if it has one, is the list in which specimens are looked up.
    pub(super) fn for_a_new_campaign(
        request: &Request,
        database: &Path,
        operator: &Operator,
    ) -> Result<Self> {
        Ok(Self::new(
            Sizes::for_a_new_campaign(request, database)?,
            database,
            operator,
        ))
    }

    /// Without a list in the request, it goes on with that of the batch that is being scanned.
    pub(crate) fn for_the_campaign(session: &Session, request: &Request) -> Result<Self> {
        let database = session.path().context("practice has its samples already")?;
        let campaign = session.campaign();
        let sizes = Sizes::for_the_campaign(campaign, request, database)?;
        let last = campaign
            .pool_in_hand()
            .and_then(|test| test.members().last());
        let group = last.and_then(|&last| campaign.population()[last].group.clone());
        Ok(Self {
            group: group.filter(|_| sizes.list.is_none()),
            ..Self::new(sizes, database, session.operator())
        })
    }

    fn new(sizes: Sizes, database: &Path, operator: &Operator) -> Self {
        Self {
            database: database.into(),
            sizes,
            earlier: Arc::new(Earlier::beside(database, operator)),
            group: None,
            held: None,
            in_doubt: None,
            first_tube: None,
        }
    }

    /// Otherwise its pools get our ids and wells.
    pub(crate) fn has_barcodes(&self) -> bool {
        self.sizes.settings.laid_out_by == LaidOutBy::Lab
    }

    /// Whether specimens differ in risk or owner, so that several pools may be open at once.
    pub(crate) fn sorts_specimens(&self) -> bool {
        self.sizes.list.is_some() || self.group.is_some()
    }

    pub(crate) fn knows_the_rate_of(&self, group: &str) -> bool {
        self.sizes.rates.priors_of(Some(group)).is_some()
    }

    pub(crate) fn empty_pool_tube<'a>(
        &'a self,
        campaign: Option<&'a Campaign>,
    ) -> Option<&'a Barcode> {
        campaign.map_or(self.first_tube.as_ref(), Campaign::empty_pool_tube)
    }

    pub(crate) fn wants_a_pool_tube(&self, campaign: Option<&Campaign>) -> bool {
        let is_between_pools =
            campaign.map_or(self.first_tube.is_none(), Campaign::is_between_pools);
        self.has_barcodes() && (self.held.is_some() || is_between_pools)
    }

    pub(crate) fn looks_like_a_specimen(&self, campaign: Option<&Campaign>, code: &str) -> bool {
        self.look_of(campaign, code) == Look::Specimen
    }

    fn look_of(&self, campaign: Option<&Campaign>, code: &str) -> Look {
        let is_known = campaign.is_some_and(|campaign| campaign.look_up(code).specimen.is_some());
        if is_known || self.sizes.listed(id_in(code)).is_some() {
            return Look::Specimen;
        }
        let list = self.sizes.list.as_ref().map(|list| &list.samples);
        Shapes::of(
            campaign,
            self.empty_pool_tube(campaign),
            &self.earlier,
            list,
        )
        .look_of(id_in(code))
    }

    /// A code that could be taken for the wrong kind of tube is stopped, until it is scanned again.
    pub(crate) fn scan(
        &mut self,
        campaign: Option<&Campaign>,
        code: &str,
    ) -> Result<Vec<Operation>> {
        let is_confirmed = self.in_doubt.take().as_deref() == Some(code);
        self.check_is_new(campaign, code)?;
        let is_the_first =
            campaign.is_none() && self.earlier.examples.is_empty() && self.held.is_none();
        let name = printable(code);
        let doubt = match (
            self.wants_a_pool_tube(campaign),
            self.look_of(campaign, code),
            campaign,
        ) {
            _ if !self.has_barcodes() => None,
            (true, Look::PoolTube, _) => return self.take_pool_tube(campaign, code, None),
            (true, Look::Unclear, _) if is_confirmed || is_the_first => {
                return self.take_pool_tube(campaign, code, None);
            }
            (true, Look::Unclear, _) => Some(format!(
                "Is {name} an empty POOL TUBE? If so, scan it again. If it is a specimen, scan a pool tube first."
            )),
            (false, Look::PoolTube, Some(under_way)) if is_confirmed => {
                let closes = under_way.pool_in_hand().map(|test| test.pool.id);
                return self.take_pool_tube(campaign, code, closes);
            }
            (false, Look::PoolTube, Some(_)) => Some(format!(
                "{name} looks like a POOL TUBE. To close the last pool early and go on with this tube, scan it again."
            )),
            (false, Look::PoolTube, None) => Some(format!(
                "{name} looks like the pool tube's barcode. If it is a SPECIMEN, scan it again. If the first scan was no pool tube, type undo."
            )),
            (_, Look::Specimen | Look::Unclear, _) => None,
        };
        if let Some(doubt) = doubt
            .or_else(|| self.doubt_about_a_specimen(campaign, id_in(code)))
            .filter(|_| !is_confirmed)
        {
            self.in_doubt = Some(code.to_owned());
            bail!(doubt);
        }
        self.take_specimen(campaign, code)
    }

    fn doubt_about_a_specimen(&self, campaign: Option<&Campaign>, id: &str) -> Option<String> {
        let name = printable(id);
        let here = campaign.and_then(|campaign| {
            let earlier = campaign.look_up(id).specimen?;
            let batch = &campaign.batches()[campaign.batch_of(earlier)].name;
            Some(format!(
                "has been tested already: {} in {}",
                campaign.describe_calls(earlier),
                printable(batch)
            ))
        });
        if let Some(known) = here.or_else(|| self.earlier.account_of(id)) {
            return Some(format!(
                "{name} {known}. Only if this is a NEW specimen, scan it again."
            ));
        }
        let is_unlisted = self.sizes.list.is_some() && self.sizes.listed(id).is_none();
        is_unlisted.then(|| {
            format!(
                "{name} is not on the list. To take it as a specimen all the same, scan it again."
            )
        })
    }

    fn check_is_new(&self, campaign: Option<&Campaign>, code: &str) -> Result<()> {
        checked_id(id_in(code))?;
        let name = printable(code);
        let is_the_spare = self
            .empty_pool_tube(campaign)
            .is_some_and(|spare| spare.as_str() == code);
        ensure!(
            !is_the_spare,
            "{name} is the empty pool tube: scan a specimen"
        );
        if let Some(campaign) = campaign {
            check_is_new_to(campaign, code)?;
        }
        if let Some(other) = self.earlier.pool_tubes.get(code) {
            bail!(
                "{name} is a pool tube that has been used already, in {}",
                printable(other)
            );
        }
        Ok(())
    }

    /// Whatever the code looks like. A specimen that was waiting for it follows.
    pub(crate) fn take_pool_tube(
        &mut self,
        campaign: Option<&Campaign>,
        code: &str,
        closes: Option<PoolId>,
    ) -> Result<Vec<Operation>> {
        ensure!(
            self.has_barcodes(),
            "this lab's pools go into wells, and have no barcodes"
        );
        self.check_is_new(campaign, code)?;
        let is_a_specimen = self.sizes.listed(code).is_some()
            || self.earlier.account_of(code).is_some()
            || self.held.as_deref() == Some(code);
        ensure!(!is_a_specimen, "{} is a specimen", printable(code));
        let barcode: Barcode = code.parse()?;
        match campaign {
            Some(campaign) => campaign.check_is_free(&barcode)?,
            None => Campaign::check_means_nothing_else(code, &self.sizes.settings.layout)?,
        }
        let mut scans = vec![Operation::ScanPoolTube { barcode, closes }];
        if let Some(id) = self.held.take() {
            let specimen = self.sizes.specimen(&id, self.group.as_deref(), campaign)?;
            scans.push(Operation::ScanSpecimen(specimen));
        }
        Ok(scans)
    }

    /// Whatever the code looks like.
    pub(crate) fn take_specimen(
        &mut self,
        campaign: Option<&Campaign>,
        code: &str,
    ) -> Result<Vec<Operation>> {
        self.check_is_new(campaign, code)?;
        let id = id_in(code);
        if let Some(held) = self.held.as_deref().filter(|&held| held != id) {
            bail!(
                "{} is still waiting: scan an empty pool tube for it, or type undo",
                printable(held)
            );
        }
        let specimen = self.sizes.specimen(id, self.group.as_deref(), campaign)?;
        let has_room = specimen.level.size == 1
            || self.empty_pool_tube(campaign).is_some()
            || campaign
                .is_some_and(|campaign| campaign.pool_with_room_for(&specimen.level).is_some());
        if self.has_barcodes() && !has_room {
            self.held = Some(id.to_owned());
            bail!(
                "{} needs a new pool. Scan an empty POOL TUBE first.",
                printable(id)
            );
        }
        self.held = None;
        Ok(vec![Operation::ScanSpecimen(specimen)])
    }

    /// Takes back a scan that is in no log, if there is one, and says so.
    pub(crate) fn forget_the_last(&mut self) -> Option<String> {
        self.in_doubt = None;
        if let Some(held) = self.held.take() {
            return Some(format!("{} is no longer waiting.", printable(&held)));
        }
        Some(format!(
            "Took back the pool tube {}.",
            self.first_tube.take()?
        ))
    }

    /// For scans before there is a campaign. They start it, unless there is no specimen among them yet.
    pub(crate) fn start_with(
        &mut self,
        scans: Vec<Operation>,
        operator: &Operator,
    ) -> Result<Option<Session>> {
        let tube = self.first_tube.clone();
        let mut all = Vec::from_iter(tube.map(|barcode| Operation::ScanPoolTube {
            barcode,
            closes: None,
        }));
        all.extend(scans);
        for scan in &all {
            match scan {
                Operation::ScanPoolTube { barcode, .. } => self.first_tube = Some(barcode.clone()),
                Operation::ScanSpecimen(first) => {
                    let (draft, choice) = self.sizes.draft(&first.sample, &self.database)?;
                    let session = actions::start_by_scanning(
                        &draft,
                        &choice,
                        &all,
                        &self.database,
                        operator,
                    )?;
                    self.first_tube = None;
                    return Ok(Some(session));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// The sizes follow whatever has been set since.
    pub(crate) fn follow(&mut self, campaign: &Campaign) -> Result<()> {
        self.sizes.follow(campaign.settings())
    }
}

/// A blood bag's label scans with more than its donation's number.
fn id_in(code: &str) -> &str {
    donation_in(code).unwrap_or(code)
}

fn check_is_new_to(campaign: &Campaign, code: &str) -> Result<()> {
    let (name, meanings) = (printable(code), campaign.look_up(code));
    match meanings
        .tube
        .and_then(|pool| campaign.evidence().test(pool))
    {
        Some(test) if campaign.is_being_filled(test) => {
            bail!("{name} is being filled already: scan a specimen")
        }
        Some(test) if test.is_open() && test.pool.purpose.is_repair() => {
            bail!("{name} is to be RUN AGAIN as it is. Then type import for its result")
        }
        Some(test) if test.is_open() => {
            bail!("{name} has been used already, and is to be RUN. Then type import for its result")
        }
        Some(_) => bail!("{name} is a pool tube that has been used already"),
        None => {}
    }
    let Some(sample) = meanings
        .specimen
        .filter(|&sample| campaign.needs_its_tube(sample))
    else {
        return Ok(());
    };
    let mut open = campaign.destinations(sample).into_iter();
    match open.next_back() {
        Some(pool) if campaign.is_scanned_into(pool) => bail!(
            "{name} was scanned already as a SPECIMEN, for {}. If that was a slip, type undo",
            pool.title()
        ),
        Some(pool) if pool.members.len() == 1 => {
            bail!("{name} is still being tested: run its own tube ALONE")
        }
        _ => bail!("{name} is still being tested: keep it until it has its call"),
    }
}
