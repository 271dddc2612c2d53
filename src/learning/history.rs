//! Past samples, a row each: what was known of them, and what their pools read.

use super::column::Column;
use super::error::LearnError;
use super::readings::Readings;
use super::survey::SurveyColumns;
use crate::campaign::Campaign;
use crate::model::{Specimens, TargetName};

const SECONDS_A_DAY: f64 = 86_400.0;

/// A heading with one of these words is of the outcome, or of the tube, and not of the risk.
const NO_RISK_FACTORS: [&str; 31] = [
    "id",
    "barcode",
    "accession",
    "sample",
    "name",
    "rack",
    "plate",
    "position",
    "well",
    "row",
    "pool",
    "pools",
    "result",
    "outcome",
    "call",
    "positive",
    "retested",
    "ct",
    "cq",
    "cp",
    "prior",
    "probability",
    "basis",
    "flags",
    "day",
    "date",
    "time",
    "note",
    "notes",
    "comment",
    "operator",
];

/// Which columns to learn from.
#[derive(Default)]
pub(crate) enum Wanted {
    /// Every one that could tell of risk.
    #[default]
    Any,
    Named(Vec<String>),
}

impl Wanted {
    fn admits(&self, name: &str) -> bool {
        match self {
            Self::Named(names) => names
                .iter()
                .any(|wanted| wanted.trim().to_lowercase() == name),
            Self::Any => {
                let mut words = name.split(|letter: char| !letter.is_alphanumeric());
                name == "sample type"
                    || name == "sample_type"
                    || !words.any(|word| NO_RISK_FACTORS.contains(&word))
            }
        }
    }
}

#[derive(Default)]
pub(crate) struct History {
    pub(super) wanted: Wanted,
    pub(super) survey: SurveyColumns,
    pub(super) columns: Vec<Column>,
    /// For each row; NaN if it is not known. Rows of one day were one batch, in this order.
    pub(super) days: Vec<f64>,
    /// The one target of most campaigns has no name.
    pub(super) targets: Vec<(Option<TargetName>, Readings)>,
    pub(super) campaigns: usize,
    batches: usize,
    pub(super) sheets: Vec<String>,
}

/// A column's place in a history.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct ColumnId(usize);

impl History {
    pub(crate) fn new(wanted: Wanted) -> Self {
        Self {
            wanted,
            ..Self::default()
        }
    }

    pub(crate) fn for_a_survey(self, survey: SurveyColumns) -> Self {
        Self { survey, ..self }
    }

    /// Whether the user has named this column, and so knows what it holds. `name` is in lower case.
    pub(crate) fn is_named(&self, name: &str) -> bool {
        self.survey.needs(name)
            || (matches!(self.wanted, Wanted::Named(_)) && self.wanted.admits(name))
    }

    pub(super) fn column_named(&self, name: &str) -> Result<&Column, LearnError> {
        let mut columns = self.columns.iter();
        columns
            .find(|column| column.name == name.trim().to_lowercase())
            .ok_or_else(|| LearnError::UnknownColumn(name.into()))
    }

    /// Drops the columns that only the survey needed.
    pub(super) fn keep_the_risk_factors(&mut self) {
        self.columns
            .retain(|column| self.wanted.admits(&column.name));
    }

    pub(crate) fn rows(&self) -> usize {
        self.days.len()
    }

    pub(crate) fn day_of(time: chrono::DateTime<chrono::Utc>) -> f64 {
        time.timestamp() as f64 / SECONDS_A_DAY
    }

    /// `None` for one that is not learnt from. `name` is in lower case.
    pub(crate) fn column(&mut self, name: &str) -> Option<ColumnId> {
        if let Some(place) = self.columns.iter().position(|column| column.name == name) {
            return Some(ColumnId(place));
        }
        if !self.wanted.admits(name) && !self.survey.needs(name) {
            return None;
        }
        self.columns.push(Column::new(name.to_owned()));
        Some(ColumnId(self.columns.len() - 1))
    }

    /// Returns its number.
    pub(crate) fn add_row<'a>(
        &mut self,
        day: Option<f64>,
        cells: impl Iterator<Item = (ColumnId, &'a str)>,
    ) -> usize {
        let row = self.rows();
        self.days.push(day.unwrap_or(f64::NAN));
        for (ColumnId(place), text) in cells {
            self.columns[place].set(row, text);
        }
        row
    }

    pub(crate) fn set_day(&mut self, row: usize, day: f64) {
        self.days[row] = day;
    }

    pub(crate) fn readings_of(&mut self, target: Option<TargetName>) -> &mut Readings {
        let spelt = |name: Option<TargetName>| name.map(|name| name.as_str().to_lowercase());
        let known = self
            .targets
            .iter()
            .position(|&(name, _)| spelt(name) == spelt(target));
        let place = known.unwrap_or(self.targets.len());
        if known.is_none() {
            self.targets.push((target, Readings::default()));
        }
        &mut self.targets[place].1
    }

    pub(crate) fn note_sheet(&mut self, name: String) {
        self.sheets.push(name);
    }

    /// Returns whether it was taken. Practice is not, since its results are made up; nor is a campaign
    /// whose control has failed, until that plate is voided. With `sizes`, each sample is a pool of so many rows.
    pub(crate) fn add_campaign(&mut self, campaign: &Campaign, sizes: Option<&str>) -> bool {
        if !campaign.has_real_results() {
            return false;
        }
        let mut first_rows = vec![self.rows()];
        let mut cells = Vec::new();
        for (index, sample) in campaign.population().samples().iter().enumerate() {
            let batch = campaign.batch_of(index);
            let arrival = campaign.arrival_of(&campaign.batches()[batch]);
            // Two batches of one second are still two.
            let day =
                Self::day_of(arrival.at) + (self.batches + batch) as f64 * 1e-3 / SECONDS_A_DAY;
            let fields = [
                ("group", sample.group.as_deref()),
                ("rack", sample.rack.as_deref()),
            ];
            let fields = fields
                .into_iter()
                .filter_map(|(name, text)| Some((name, text?)));
            let tags = sample
                .tags()
                .iter()
                .map(|(name, text)| (name.as_str(), text.as_str()));
            let is_a_factor = |&(name, _): &(&str, &str)| {
                sizes.is_none_or(|sizes| !name.eq_ignore_ascii_case(sizes))
            };
            for (name, text) in fields.chain(tags).filter(is_a_factor) {
                cells.extend(
                    self.column(&name.to_lowercase())
                        .map(|column| (column, text)),
                );
            }
            let size = sizes.map_or(1, |sizes| {
                Specimens::of(sample, sizes).map_or(0, Specimens::get)
            });
            for _ in 0..size {
                self.add_row(Some(day), cells.iter().copied());
            }
            cells.clear();
            first_rows.push(self.rows());
        }
        for excerpt in campaign.excerpts(&campaign.everyone()) {
            for target in campaign.targets().all() {
                let readings = self.readings_of(campaign.targets().name_of(target));
                let (case, rows) = (
                    excerpt.case().of(target),
                    &first_rows[excerpt.first_sample()..],
                );
                let rows_of = |sample: usize| rows[sample]..rows[sample + 1];
                readings.count_first_tests(case, |sample| rows_of(sample).next());
                match sizes {
                    Some(_) => {
                        readings.add_campaign_of_pools(case, |sample| rows_of(sample).collect())
                    }
                    None => readings.add_campaign(case, rows[0]),
                }
            }
        }
        self.batches += campaign.batches().len();
        self.campaigns += 1;
        true
    }

    pub(super) fn samples_read(&self) -> usize {
        let mut is_read = vec![false; self.rows()];
        for sample in self
            .targets
            .iter()
            .flat_map(|(_, readings)| &readings.samples)
        {
            is_read[sample.row] = true;
        }
        is_read.into_iter().filter(|&is_read| is_read).count()
    }

    /// Fills each column to its end, and takes a row without a day to be of the latest.
    pub(super) fn close(&mut self) {
        let rows = self.rows();
        for column in &mut self.columns {
            column.pad_to(rows);
        }
        let latest = self
            .days
            .iter()
            .copied()
            .reduce(f64::max)
            .filter(|day| !day.is_nan());
        for day in self.days.iter_mut().filter(|day| day.is_nan()) {
            *day = latest.unwrap_or_default();
        }
        self.targets
            .retain(|(_, readings)| !readings.samples.is_empty());
    }
}
