//! Up to format 5, scans were kept in a file of their own until the lab typed `done`. Those that were
//! left unfinished become a campaign, in which the scanning goes on.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::PoolScanner;
use crate::actions::Operation;
use crate::campaign::{Level, Operator};
use crate::files::shown;
use crate::folder::holds_unfinished_pools;
use crate::intake::request::Request;
use crate::model::{PoolId, Probability};
use crate::settings::Stated;
use crate::store::Session;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SideFile {
    list: Option<PathBuf>,
    settings: Stated,
    default_prior: Option<f64>,
    group_priors: BTreeMap<String, f64>,
    group: Option<String>,
    steps: Vec<Step>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
enum Step {
    PoolTube {
        barcode: String,
    },
    Specimen {
        id: String,
        group: Option<String>,
        level: StoredLevel,
    },
    Close {
        pool: usize,
    },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredLevel {
    size: usize,
    owner: Option<String>,
}

/// In the working folder.
pub(in crate::intake) fn find() -> Option<PathBuf> {
    let entries = std::fs::read_dir(".").ok()?.flatten();
    let names = entries.map(|entry| PathBuf::from(entry.file_name()));
    names.filter(|name| holds_unfinished_pools(name)).max()
}

/// The file is removed only once the campaign is on the disk. Without a specimen there is none yet.
pub(in crate::intake) fn take_over(
    path: &Path,
    operator: &Operator,
) -> Result<(PoolScanner, Option<Session>)> {
    let cannot_read = || format!("cannot read the scans in {}", shown(path));
    let bytes = std::fs::read(path).with_context(cannot_read)?;
    let file: SideFile = serde_json::from_slice(&bytes).with_context(cannot_read)?;
    let database = path.with_extension("db");
    let mut scanner = PoolScanner::for_a_new_campaign(&file.request()?, &database, operator)?;
    let scans = file.scans(&scanner).with_context(cannot_read)?;
    scanner.group = file.group;
    let session = if database.exists() {
        let session = Session::open(&database, operator.clone())?;
        let has_them =
            session.campaign().takes_scans() && session.campaign().log().len() > scans.len();
        ensure!(
            has_them,
            "{} is in the way of the scans in {}",
            shown(&database),
            shown(path)
        );
        Some(session)
    } else {
        scanner.start_with(scans, operator)?
    };
    std::fs::remove_file(path).with_context(|| format!("cannot remove {}", shown(path)))?;
    Ok((scanner, session))
}

impl SideFile {
    fn request(&self) -> Result<Request> {
        let mut request = Request {
            file: self.list.clone().filter(|list| list.exists()),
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

    /// Each specimen keeps its level, since it has been pipetted by that.
    fn scans(&self, scanner: &PoolScanner) -> Result<Vec<Operation>> {
        let mut scans = Vec::new();
        for step in &self.steps {
            scans.push(match step {
                Step::PoolTube { barcode } => Operation::ScanPoolTube {
                    barcode: barcode.parse()?,
                    closes: None,
                },
                Step::Specimen { id, group, level } => {
                    let mut specimen = scanner.sizes.specimen(id, group.as_deref(), None)?;
                    specimen.level = Level {
                        size: level.size,
                        owner: level.owner.clone(),
                    };
                    Operation::ScanSpecimen(specimen)
                }
                &Step::Close { pool } => Operation::ClosePools {
                    pools: vec![PoolId::at(pool)],
                    finishes_the_plate: false,
                },
            });
        }
        Ok(scans)
    }
}
