//! Pools that the lab makes as it scans. They end as a sheet with a column of pools, which starts or
//! joins a campaign as any pool map does.
//!
//! The [`ScanState`] is what the steps so far add up to, [`looks`] tells a pool tube from a specimen, and
//! [`sizes`] says how large a pool each specimen belongs in. Every step is on the disk before it is shown.

mod earlier;
mod looks;
mod sheet;
mod sizes;
mod state;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};

pub(crate) use state::{LabsPool, ScanState};

use self::earlier::Earlier;
use self::looks::{Look, Shapes};
use self::sizes::Sizes;
use self::state::Step;
use super::request::Request;
use crate::campaign::Operator;
use crate::files::{self, Existing, shown};
use crate::folder::reused_name::unused;
use crate::folder::{UNFINISHED_POOLS, holds_unfinished_pools};
use crate::import::checked_id;
use crate::model::text::printable;
use crate::model::{Barcode, LaidOutBy, Place, PoolId, Probability};
use crate::settings::{Settings, Stated};

/// What the file holds.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Saved {
    /// The sheet in which tubes are looked up.
    list: Option<PathBuf>,
    /// These three are the answers that were given before the first scan.
    settings: Stated,
    default_prior: Option<f64>,
    group_priors: BTreeMap<String, f64>,
    /// Of the specimens that are scanned next.
    group: Option<String>,
    steps: Vec<Step>,
}

#[derive(Debug, Clone)]
pub(crate) struct ScannedPools {
    path: PathBuf,
    saved: Saved,
    sizes: Arc<Sizes>,
    earlier: Arc<Earlier>,
    /// A specimen that needs a new pool tube. Nothing has been pipetted, so it is not saved.
    held: Option<String>,
    /// What the last scan read, if it was stopped and may be confirmed by scanning it again.
    in_doubt: Option<String>,
    /// For the screen. It is `None` after anything but a scan.
    pub(crate) last_scan: Option<Scanned>,
}

/// What became of a scan.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Scanned {
    PoolTube(String),
    /// The last of the bench's steps says where it goes.
    Specimen,
    Stopped(String),
}

impl ScannedPools {
    /// The working folder's unfinished one.
    pub(super) fn find_unfinished() -> Option<PathBuf> {
        let names = std::fs::read_dir(".")
            .ok()?
            .flatten()
            .map(|entry| PathBuf::from(entry.file_name()));
        names.filter(|name| holds_unfinished_pools(name)).max()
    }

    /// Where the scans of a new session will be kept.
    pub(super) fn unused_path(beside: &Path) -> PathBuf {
        unused(beside, "pools", &["csv", "db", UNFINISHED_POOLS])
            .with_added_extension(UNFINISHED_POOLS)
    }

    /// The request's file, if it has one, is the list in which tubes are looked up.
    pub(super) fn begin(request: &Request, operator: &Operator) -> Result<Self> {
        let saved = Saved {
            list: request
                .file
                .as_deref()
                .map(std::path::absolute)
                .transpose()?,
            settings: request.flags.clone(),
            default_prior: request.default_prior.map(Probability::get),
            group_priors: request
                .group_priors
                .iter()
                .map(|(group, prior)| (group.clone(), prior.get()))
                .collect(),
            ..Saved::default()
        };
        Self::of(
            Self::unused_path(request.file.as_deref().unwrap_or(Path::new("pools"))),
            saved,
            operator,
        )
    }

    pub(super) fn resume(path: &Path, operator: &Operator) -> Result<Self> {
        let cannot_read = || format!("cannot read the scans in {}", shown(path));
        let saved = serde_json::from_slice(&std::fs::read(path).with_context(cannot_read)?)
            .with_context(cannot_read)?;
        Self::of(path.into(), saved, operator)
    }

    fn of(path: PathBuf, saved: Saved, operator: &Operator) -> Result<Self> {
        let sizes = Arc::new(Sizes::new(&saved.request()?, &path)?);
        Ok(Self {
            earlier: Arc::new(Earlier::beside(&path, operator)),
            path,
            saved,
            sizes,
            held: None,
            in_doubt: None,
            last_scan: None,
        })
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.sizes.settings
    }

    /// Otherwise its pools get our ids and wells.
    pub(crate) fn has_barcodes(&self) -> bool {
        self.settings().laid_out_by == LaidOutBy::Lab
    }

    /// Whether specimens differ in risk or owner, so that several pools may be open at once.
    pub(crate) fn sorts_specimens(&self) -> bool {
        self.sizes.list.is_some() || self.saved.group.is_some() || self.state().stands > 1
    }

    pub(crate) fn group(&self) -> Option<&str> {
        self.saved.group.as_deref()
    }

    pub(crate) fn state(&self) -> ScanState<'_> {
        ScanState::after(&self.saved.steps, self.has_barcodes())
    }

    /// The well that a pool gets, by its place among them, in a lab with no barcodes.
    pub(crate) fn well_of(&self, pool: usize) -> Option<Place> {
        self.settings()
            .layout
            .places(1)
            .nth(pool)
            .filter(|_| !self.has_barcodes())
    }

    pub(crate) fn wants_a_pool_tube(&self) -> bool {
        self.has_barcodes() && (self.held.is_some() || self.state().is_between_pools())
    }

    /// A code that could be taken for the wrong kind of tube is stopped, until it is scanned again.
    pub(crate) fn scan(&mut self, code: &str) -> Result<Scanned> {
        let is_confirmed = self.in_doubt.take().as_deref() == Some(code);
        self.check_is_new(code)?;
        let state = self.state();
        let look = Shapes::of(&state, &self.earlier, self.sizes.list.as_ref()).look_of(code);
        let is_the_first = self.earlier.examples.is_empty()
            && state.pools.is_empty()
            && state.spare.is_none()
            && self.held.is_none();
        let (has_specimens, last_open) = (!state.pools.is_empty(), state.last_open_pool());
        let name = printable(code);
        let doubt = match (self.wants_a_pool_tube(), look) {
            _ if !self.has_barcodes() => None,
            (true, Look::PoolTube) => return self.take_pool_tube(code),
            (true, Look::Unclear) if is_confirmed || is_the_first => {
                return self.take_pool_tube(code);
            }
            (true, Look::Unclear) => Some(format!(
                "Is {name} an empty POOL TUBE? If so, scan it again. If it is a specimen, scan a pool tube first."
            )),
            (false, Look::PoolTube) if is_confirmed && has_specimens => {
                self.saved
                    .steps
                    .extend(last_open.map(|pool| Step::Close { pool }));
                return self.take_pool_tube(code);
            }
            (false, Look::PoolTube) if has_specimens => Some(format!(
                "{name} looks like a POOL TUBE. To close the last pool early and go on with this tube, scan it again."
            )),
            (false, Look::PoolTube) => Some(format!(
                "{name} looks like the pool tube's barcode. If it is a SPECIMEN, scan it again. If the first scan was no pool tube, type undo."
            )),
            (_, Look::Specimen | Look::Unclear) => None,
        };
        match doubt
            .or_else(|| self.doubt_about_a_specimen(code))
            .filter(|_| !is_confirmed)
        {
            Some(doubt) => {
                self.in_doubt = Some(code.to_owned());
                Ok(Scanned::Stopped(doubt))
            }
            None => self.take_specimen(code),
        }
    }

    fn doubt_about_a_specimen(&self, id: &str) -> Option<String> {
        let name = printable(id);
        if let Some(campaign) = self.earlier.pending.get(id) {
            return Some(format!(
                "{name} is still being tested in {}. Only if this is a NEW specimen, scan it again.",
                printable(campaign)
            ));
        }
        let is_unlisted = self.sizes.list.as_ref()?.find(id).is_none();
        is_unlisted.then(|| {
            format!(
                "{name} is not on the list. To take it as a specimen all the same, scan it again."
            )
        })
    }

    fn check_is_new(&self, code: &str) -> Result<()> {
        checked_id(code)?;
        let state = self.state();
        let name = printable(code);
        ensure!(
            state.spare != Some(code),
            "{name} is the empty pool tube: scan a specimen"
        );
        if let Some(campaign) = self.earlier.pool_tubes.get(code) {
            bail!(
                "{name} is a pool tube that has been used already, in {}",
                printable(campaign)
            );
        }
        let is_the_last_scan =
            matches!(self.saved.steps.last(), Some(Step::Specimen { id, .. }) if id == code);
        let advice = if is_the_last_scan {
            ". If it is a pool tube, type undo"
        } else {
            ""
        };
        for (place, pool) in state.pools.iter().enumerate() {
            ensure!(
                pool.barcode != Some(code),
                "{name} is a pool tube that has been used already"
            );
            if pool.specimens.iter().any(|specimen| specimen.id == code) {
                bail!(
                    "{name} was scanned already as a SPECIMEN, for {}{advice}",
                    self.name_of(place, pool)
                );
            }
        }
        Ok(())
    }

    /// Its barcode, or our id and well, or words for a specimen that is tested alone.
    pub(crate) fn name_of(&self, place: usize, pool: &LabsPool) -> String {
        match (pool.barcode, self.well_of(place)) {
            (Some(barcode), _) => printable(barcode).into_owned(),
            (None, Some(well)) => format!("{}, {well}", PoolId::at(place)),
            (None, None) => "a test of its own".into(),
        }
    }

    /// Whatever the code looks like.
    pub(crate) fn take_pool_tube(&mut self, code: &str) -> Result<Scanned> {
        ensure!(
            self.has_barcodes(),
            "this lab's pools go into wells, and have no barcodes"
        );
        self.check_is_new(code)?;
        code.parse::<Barcode>()?;
        let is_listed = self
            .sizes
            .list
            .as_ref()
            .is_some_and(|list| list.find(code).is_some());
        ensure!(
            !is_listed
                && !self.earlier.pending.contains_key(code)
                && self.held.as_deref() != Some(code),
            "{} is a specimen",
            printable(code)
        );
        self.saved.steps.push(Step::PoolTube {
            barcode: code.to_owned(),
        });
        self.save()?;
        match self.held.take() {
            Some(specimen) => self.take_specimen(&specimen),
            None => Ok(Scanned::PoolTube(code.to_owned())),
        }
    }

    /// Whatever the code looks like.
    pub(crate) fn take_specimen(&mut self, id: &str) -> Result<Scanned> {
        self.check_is_new(id)?;
        if let Some(held) = self.held.as_deref().filter(|&held| held != id) {
            bail!(
                "{} is still waiting: scan an empty pool tube for it, or type undo",
                printable(held)
            );
        }
        let group = self.saved.group.clone();
        let level = self.sizes.level_of(id, group.as_deref());
        if self.has_barcodes() && !self.state().has_room_for(&level) {
            self.held = Some(id.to_owned());
            return Ok(Scanned::Stopped(format!(
                "{} needs a new pool. Scan an empty POOL TUBE first.",
                printable(id)
            )));
        }
        self.saved.steps.push(Step::Specimen {
            id: id.to_owned(),
            group,
            level,
        });
        self.save()?;
        Ok(Scanned::Specimen)
    }

    pub(crate) fn set_group(&mut self, group: Option<String>) -> Result<()> {
        self.saved.group = group;
        self.save()
    }

    /// Closes the open pool that got a specimen last, and returns its name.
    pub(crate) fn close(&mut self) -> Result<String> {
        let state = self.state();
        let pool = state.last_open_pool().context("no pool is open")?;
        let name = self.name_of(pool, &state.pools[pool]);
        self.saved.steps.push(Step::Close { pool });
        self.save()?;
        Ok(name)
    }

    /// Returns what was taken back, in words.
    pub(crate) fn undo(&mut self) -> Result<String> {
        self.in_doubt = None;
        if let Some(held) = self.held.take() {
            return Ok(format!("{} is no longer waiting", printable(&held)));
        }
        let words = match self.saved.steps.pop().context("nothing has been scanned")? {
            Step::PoolTube { barcode } => {
                format!("took back the pool tube {}", printable(&barcode))
            }
            Step::Specimen { id, .. } => format!(
                "took back {}. If it was pipetted already, scan it again",
                printable(&id)
            ),
            Step::Close { .. } => "opened the pool again".into(),
        };
        self.save()?;
        Ok(words)
    }

    /// Writes the sheet, and returns how to open it.
    pub(crate) fn finish(&self) -> Result<Request> {
        ensure!(
            self.held.is_none(),
            "a specimen is still waiting: scan an empty pool tube for it, or type undo"
        );
        ensure!(
            !self.state().pools.is_empty(),
            "scan at least one specimen first"
        );
        let sheet = self.path.with_extension("csv");
        files::write(&sheet, Existing::Keep, |out| self.write_sheet(out))?;
        std::fs::remove_file(&self.path)
            .with_context(|| format!("cannot remove {}", shown(&self.path)))?;
        let mut request = self.saved.request()?;
        request.flags.insert("pool_by".into(), "sheet".into());
        request.flags.remove("id_column");
        // The wells that were shown are those of a campaign of its own.
        request.database = (!self.has_barcodes()).then(|| sheet.with_extension("db"));
        request.file = Some(sheet);
        request.asks_only_if_needed = true;
        Ok(request)
    }

    fn save(&self) -> Result<()> {
        files::write(&self.path, Existing::Replace, |out| {
            Ok(serde_json::to_writer(out, &self.saved)?)
        })
    }
}

impl Saved {
    fn request(&self) -> Result<Request> {
        let mut request = Request {
            file: self.list.clone(),
            flags: self.settings.clone(),
            default_prior: self.default_prior.map(Probability::try_from).transpose()?,
            ..Request::default()
        };
        for (group, &prior) in &self.group_priors {
            request
                .group_priors
                .insert(group.clone(), prior.try_into()?);
        }
        Ok(request)
    }
}
