//! A sample sheet that is made by scanning tubes into racks.
//!
//! It is written whole after each scan, under a name that marks it as unfinished, so that an
//! interruption loses nothing and half a rack is never taken for all of it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::export::write_csv_row;
use crate::files::{self, Existing, shown};
use crate::folder::reused_name::unused;
use crate::import::{self, Given, checked_id};
use crate::model::text::quoted;
use crate::model::{Probability, Sample, Slot, Well};

const UNFINISHED: &str = "scanning.csv";
const ROWS: usize = 8;
const COLUMNS: usize = 12;

#[derive(Debug, Clone)]
pub(crate) struct ScannedRack {
    path: PathBuf,
    /// Their priors are stand-ins, and are not written.
    tubes: Vec<Sample>,
    /// Of the tubes that are scanned next.
    pub(crate) group: Option<String>,
}

impl ScannedRack {
    pub(super) fn is_unfinished(file: &Path) -> bool {
        file.to_string_lossy().ends_with(&format!(".{UNFINISHED}"))
    }

    /// The working folder's unfinished one, or else an empty one.
    pub(crate) fn begin_or_resume() -> Result<Self> {
        let entries = std::fs::read_dir(".").context("cannot read this folder")?;
        let names = entries
            .flatten()
            .map(|entry| PathBuf::from(entry.file_name()));
        if let Some(path) = names.filter(|name| Self::is_unfinished(name)).max() {
            return Self::resume(&path);
        }
        let name = unused(Path::new("rack"), "rack", &["csv", "db", UNFINISHED]);
        Ok(Self {
            path: name.with_added_extension(UNFINISHED),
            tubes: Vec::new(),
            group: None,
        })
    }

    pub(super) fn resume(path: &Path) -> Result<Self> {
        let survey = import::survey(path, &Given::default())?;
        let tubes = survey.draft.population.samples().to_vec();
        Ok(Self {
            path: path.into(),
            group: tubes.last().and_then(|tube| tube.group.clone()),
            tubes,
        })
    }

    pub(crate) fn tubes(&self) -> &[Sample] {
        &self.tubes
    }

    /// Down each column, and then on to the next rack.
    pub(crate) fn next_place(&self) -> (String, Option<Well>) {
        let place = self.tubes.len() % (ROWS * COLUMNS);
        let rack = format!("R{}", 1 + self.tubes.len() / (ROWS * COLUMNS));
        (rack, Well::at(place % ROWS, place / ROWS))
    }

    /// It is on the disk when this returns.
    pub(crate) fn add(&mut self, id: &str) -> Result<()> {
        let id = checked_id(id)?;
        if let Some(earlier) = self.tubes.iter().find(|tube| tube.id == id) {
            bail!(
                "{id} was scanned already, and stands in {}",
                earlier.source()
            );
        }
        let (rack, well) = self.next_place();
        let mut tube = Sample::new(id, Probability::ONE);
        tube.rack = Some(rack);
        tube.position = well.map(Slot::Well);
        tube.group = self.group.clone();
        self.tubes.push(tube);
        self.save()
    }

    pub(crate) fn take_out_the_last(&mut self) -> Result<Sample> {
        let tube = self.tubes.pop().context("no tube has been scanned")?;
        if self.tubes.is_empty() {
            std::fs::remove_file(&self.path)
                .with_context(|| format!("cannot remove {}", shown(&self.path)))?;
        } else {
            self.save()?;
        }
        Ok(tube)
    }

    /// Makes it an ordinary sheet, and returns its new name.
    pub(crate) fn finish(&self) -> Result<PathBuf> {
        ensure!(!self.tubes.is_empty(), "scan at least one tube first");
        let sheet = self.path.with_extension("").with_extension("csv");
        self.write(&sheet, Existing::Keep)?;
        std::fs::remove_file(&self.path)
            .with_context(|| format!("cannot remove {}", shown(&self.path)))?;
        Ok(sheet)
    }

    fn save(&self) -> Result<()> {
        self.write(&self.path, Existing::Replace)
    }

    fn write(&self, path: &Path, existing: Existing) -> Result<()> {
        let has_groups = self.tubes.iter().any(|tube| tube.group.is_some());
        let columns = 3 + usize::from(has_groups);
        let mut rows = vec![["id", "rack", "position", "group"].map(String::from)];
        for tube in &self.tubes {
            rows.push([
                as_text(tube.id.as_str())?,
                tube.rack.clone().unwrap_or_default(),
                tube.position.map(String::from).unwrap_or_default(),
                as_text(tube.group.as_deref().unwrap_or_default())?,
            ]);
        }
        files::write(path, existing, |out| {
            for row in &rows {
                write_csv_row(&row[..columns], out)?;
            }
            Ok(())
        })
    }
}

/// So that a spreadsheet neither runs it nor drops its zeros. Our own reader takes the wrapping off.
pub(super) fn as_text(cell: &str) -> Result<String> {
    ensure!(
        !cell.contains('"'),
        "{} holds a quotation mark: scan it again",
        quoted(cell)
    );
    if cell.starts_with(['=', '+', '-', '@', '0']) {
        return Ok(format!("=\"{cell}\""));
    }
    Ok(cell.to_owned())
}
