//! What a request stands for: a stored campaign, a new one, or something that must come first.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use super::joining::{self, Beside, JoinOffer};
use super::request::{Request, is_a_list_to_scan_from};
use super::scanned_pools::{PoolScanner, side_file};
use super::scanned_rack::ScannedRack;
use super::setup::Setup;
use crate::campaign::{Campaign, Draft, Operator};
use crate::files::{self, shown};
use crate::folder::{campaigns_beside, holds_unfinished_pools, newest_copies, reused_name};
use crate::import::{self, Loaded};
use crate::model::PoolBy;
use crate::settings::{Settings, Stated};
use crate::store::Session;

const FLAGS_IGNORED: &str =
    "The campaign keeps its stored settings, not the flags given now. Change them with set.";

pub(crate) enum Found {
    /// With the request that gave it, whose database is where it will be stored: nowhere, for practice.
    New(Box<Draft>, Box<Request>),
    Resumed(Box<Session>),
    /// A sheet that cannot be started until some questions are answered.
    Incomplete(Box<Setup>),
    /// A rack that is still being scanned.
    Scanning(Box<ScannedRack>),
    /// Pools are to be made by scanning, in this campaign or in one that the first specimen starts.
    Pooling(Box<PoolScanner>, Option<Box<Session>>),
    /// The stored campaign of a file whose samples have changed, and how to start a new one from it.
    Superseded(Box<Session>, Box<Request>),
    /// A sheet that could join a campaign under way, and what it is if it does not.
    Joinable(Box<JoinOffer>, Box<Found>),
}

impl Request {
    /// Resumes the database if there is one. A stored campaign is never mixed with its file or with
    /// flags.
    pub(crate) fn open(&self, operator: &Operator) -> Result<Loaded<Found>> {
        let file = match &self.file {
            Some(file) if !self.practice => file,
            _ => return self.new_campaign(None, operator),
        };
        if files::is_database(file)
            || file
                .extension()
                .is_some_and(|ending| ending.eq_ignore_ascii_case("db"))
        {
            self.open_database(file, operator)
        } else {
            self.open_campaign_file(file, operator)
        }
    }

    /// Into racks, unless the lab makes its pools by scanning.
    pub(crate) fn scan(operator: &Operator) -> Result<Loaded<Found>> {
        let lab = Settings::new(import::Lab::beside(Path::new("pools"))?.stated)?;
        if lab.protocol.pool_by == PoolBy::Scan {
            return Self::scan_pools(None, operator);
        }
        Ok(quietly(Found::Scanning(Box::new(
            ScannedRack::begin_or_resume()?,
        ))))
    }

    /// Goes on with the folder's campaign that takes scans, or else begins with whatever must be asked first.
    /// `list` is a sheet to look tubes up in.
    pub(crate) fn scan_pools(list: Option<PathBuf>, operator: &Operator) -> Result<Loaded<Found>> {
        if let Some(path) = side_file::find() {
            return Ok(pooling(side_file::take_over(&path, operator)?));
        }
        let request = Self {
            file: list,
            flags: Stated::from([("pool_by".into(), "scan".into())]),
            ..Self::default()
        };
        let database = request.database_for_scans();
        if request.file.is_none() && campaign_that_takes_scans(&database, operator).is_some() {
            return request.begin_to_scan(operator);
        }
        let beside = request.file.clone().unwrap_or(database.clone());
        request.begin(&beside, database, operator)
    }

    /// For a campaign that is yet to be started.
    fn database_for_scans(&self) -> PathBuf {
        let beside = self.file.as_deref().unwrap_or(Path::new("pools"));
        reused_name::unused(beside, "pools", &["db"]).with_added_extension("db")
    }

    fn begin_to_scan(&self, operator: &Operator) -> Result<Loaded<Found>> {
        let database = self.database_for_scans();
        let Some(under_way) = campaign_that_takes_scans(&database, operator) else {
            return Ok(pooling((
                PoolScanner::for_a_new_campaign(self, &database, operator)?,
                None,
            )));
        };
        self.scan_into(&under_way, operator)
    }

    pub(crate) fn scan_pools_into(
        database: &Path,
        list: Option<PathBuf>,
        operator: &Operator,
    ) -> Result<Loaded<Found>> {
        Self {
            file: list,
            ..Self::default()
        }
        .scan_into(database, operator)
    }

    fn scan_into(&self, database: &Path, operator: &Operator) -> Result<Loaded<Found>> {
        let session = Session::open(database, operator.clone())?;
        Ok(pooling((
            PoolScanner::for_the_campaign(&session, self)?,
            Some(session),
        )))
    }

    fn open_database(&self, database: &Path, operator: &Operator) -> Result<Loaded<Found>> {
        if self
            .database
            .as_ref()
            .is_some_and(|other| other != database)
        {
            bail!("{} is a database itself: leave out --db", shown(database));
        }
        let session = Session::open(database, operator.clone())?;
        let mut notices = Vec::new();
        if self.default_prior.is_some()
            || self.learnt.is_some()
            || self.flags_differ_from(session.campaign())
        {
            notices.push(FLAGS_IGNORED.into());
        }
        Ok(Loaded {
            value: Found::Resumed(Box::new(session)),
            notices,
        })
    }

    /// `file` may also be a sample sheet.
    fn open_campaign_file(&self, file: &Path, operator: &Operator) -> Result<Loaded<Found>> {
        if holds_unfinished_pools(file) {
            return Ok(pooling(side_file::take_over(file, operator)?));
        }
        if ScannedRack::is_unfinished(file) {
            return Ok(quietly(Found::Scanning(Box::new(ScannedRack::resume(
                file,
            )?))));
        }
        let mut could_join = self.could_join.clone();
        if self.database.is_none() && import::is_a_sheet(file) {
            match joining::look_beside(file, operator) {
                Beside::HasIt(database) => return self.open_database(&database, operator),
                Beside::GoesOn(database) => could_join = Some(database),
                Beside::Idle => {}
            }
        }
        let database = match &self.database {
            Some(database) => database.clone(),
            None => reused_name::database_of(file),
        };
        if !database.exists() {
            let request = Self {
                could_join,
                ..self.clone()
            };
            return request.begin(file, database, operator);
        }
        let session = Session::open(&database, operator.clone())?;
        let has_changed = !was_started_from(session.campaign(), file);
        if has_changed
            && self.database.is_none()
            && reused_name::has_other_samples(file, session.campaign())
        {
            let database = reused_name::unused_database(file);
            let new = Self {
                name: import::is_a_sheet(file).then(|| files::stem_of(&database)),
                database: Some(database),
                could_join,
                ..self.clone()
            };
            if new.could_join.is_some() {
                return new.open(operator);
            }
            return Ok(quietly(Found::Superseded(Box::new(session), Box::new(new))));
        }
        let mut notices = Vec::new();
        if has_changed {
            notices.push(changed_file_notice(file, &database));
        }
        if self.flags_differ_from(session.campaign()) {
            notices.push(FLAGS_IGNORED.into());
        }
        Ok(Loaded {
            value: Found::Resumed(Box::new(session)),
            notices,
        })
    }

    /// For a file that no campaign has yet.
    fn begin(
        mut self,
        file: &Path,
        database: PathBuf,
        operator: &Operator,
    ) -> Result<Loaded<Found>> {
        let offer = self.offer(operator).and_then(Result::ok);
        // Questions about its rates may yet make it fit, and the offer then follows them.
        if offer.is_some() {
            self.could_join = None;
        }
        let mut found = match Setup::needed_for(&self, file, &database, operator)? {
            Some(setup) => quietly(Found::Incomplete(Box::new(setup))),
            None => self.new_campaign(Some(database), operator)?,
        };
        if let Some(offer) = offer.filter(|_| !matches!(found.value, Found::Pooling(..))) {
            found.value = Found::Joinable(Box::new(offer), Box::new(found.value));
        }
        Ok(found)
    }

    fn offer(&self, operator: &Operator) -> Option<Result<JoinOffer>> {
        Some(JoinOffer::new(
            self.file.as_deref()?,
            self.could_join.as_deref()?,
            &self.given(),
            operator,
        ))
    }

    fn new_campaign(
        &self,
        database: Option<PathBuf>,
        operator: &Operator,
    ) -> Result<Loaded<Found>> {
        if self.file.is_none() && !self.practice {
            return self.begin_to_scan(operator);
        }
        let draft = self.draft()?;
        if !self.practice && is_a_list_to_scan_from(&draft.value.population, &draft.value.settings)
        {
            return self.begin_to_scan(operator);
        }
        Ok(Loaded {
            value: Found::New(
                Box::new(draft.value),
                Box::new(Self {
                    database,
                    ..self.clone()
                }),
            ),
            notices: draft.notices,
        })
    }

    fn flags_differ_from(&self, campaign: &Campaign) -> bool {
        let stored = campaign.settings().stated();
        self.flags
            .iter()
            .any(|(key, value)| stored.get(key) != Some(value))
    }
}

impl Setup {
    /// What follows an answer: the next question, or else the campaign.
    pub(crate) fn go_on_with(mut self, answer: &str) -> Result<Loaded<Found>> {
        let Some(request) = self.answer(answer)? else {
            return Ok(quietly(Found::Incomplete(Box::new(self))));
        };
        let open = || request.new_campaign(Some(self.database.clone()), &self.operator);
        let mut found = open()?;
        // Only answers that give a campaign are kept. It is then read again, so that they count as the
        // lab's, and later batches follow the lab file if that changes.
        if self.keep_if_wanted()? {
            found = open()?;
        }
        if !matches!(found.value, Found::Pooling(..))
            && let Some(Ok(offer)) = request.offer(&self.operator)
        {
            found.value = Found::Joinable(Box::new(offer), Box::new(found.value));
        }
        Ok(found)
    }
}

fn campaign_that_takes_scans(beside: &Path, operator: &Operator) -> Option<PathBuf> {
    let files = campaigns_beside(beside, operator);
    let (path, _) = newest_copies(&files)
        .into_iter()
        .find(|(_, summary)| summary.takes_scans)?;
    Some(path.into())
}

fn pooling((scanner, session): (PoolScanner, Option<Session>)) -> Loaded<Found> {
    quietly(Found::Pooling(Box::new(scanner), session.map(Box::new)))
}

fn quietly(found: Found) -> Loaded<Found> {
    Loaded {
        value: found,
        notices: Vec::new(),
    }
}

/// Whether `file` is still as it was when the campaign started.
fn was_started_from(campaign: &Campaign, file: &Path) -> bool {
    let source = campaign.start().source.as_ref();
    source.is_some_and(|source| import::is_unchanged(file, source))
}

fn changed_file_notice(file: &Path, database: &Path) -> String {
    let what = if file.exists() {
        "has changed since the campaign started"
    } else {
        "is not there"
    };
    format!(
        "{} {what}. Going on with the stored campaign in {}; for a new one, give another --db.",
        shown(file),
        shown(database)
    )
}
