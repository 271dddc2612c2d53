//! The tables that CSV and the workbook share. Their columns are a promise: add only at the end.

use std::collections::BTreeSet;

use super::{Report, SampleRow};
use crate::campaign::Entry;
use crate::evidence::Test;
use crate::export::cells::{Cell, Table};
use crate::model::text::some_of;
use crate::model::{Barcode, PoolId, Quantity, Sample, Word};
use chrono::SecondsFormat;

/// Keeps a pool's cell readable. The samples' table names every sample's pools.
const MOST_MEMBERS_NAMED: usize = 200;

impl Report {
    pub(super) fn samples_table(&self) -> Table<'_> {
        self.table_of(self.samples(), vec!["batch".into()], |row| {
            vec![self.batch_cell(row)]
        })
    }

    pub(super) fn batch_cell(&self, row: &SampleRow) -> Cell<'_> {
        self.campaign.batches()[self.campaign.batch_of(row.index)]
            .name
            .as_str()
            .into()
    }

    /// Tags, each as `tag:NAME`, stand where the first release put them. The last columns
    /// are `more_headings` and `more_cells`.
    pub(super) fn table_of<'a>(
        &'a self,
        samples: impl Iterator<Item = SampleRow<'a>> + 'a,
        more_headings: Vec<String>,
        more_cells: impl Fn(&SampleRow) -> Vec<Cell<'a>> + 'a,
    ) -> Table<'a> {
        let headings = [
            "id",
            "call",
            "basis",
            "probability",
            "prior",
            "group",
            "rack",
            "position",
            "pools",
            "notes",
            "report",
        ];
        let tags = self.tag_names();
        let tag_headings: Vec<String> = tags.iter().map(|tag| format!("tag:{tag}")).collect();
        let standings: Vec<String> = self
            .batches()
            .iter()
            .map(|batch| self.standing_of(&batch.samples))
            .collect();
        let first_batch = self.batch_places().start;
        let rows = samples.map(move |row| {
            let batch = self.campaign.batch_of(row.index) - first_batch;
            let mut cells = sample_cells(&row, &standings[batch], &tags);
            cells.extend(self.origin_cells(&row));
            cells.extend(self.target_cells(&row));
            cells.extend(more_cells(&row));
            cells
        });
        let mut table = Table::new(&headings, rows);
        table.headings.extend(tag_headings);
        table
            .headings
            .extend(["flags", "ct", "result_at", "operator"].map(String::from));
        table
            .headings
            .extend(self.headed_by_target(&["call", "ct"]));
        table.headings.extend(more_headings);
        table
    }

    pub(super) fn origin_cells(&self, row: &SampleRow) -> [Cell<'_>; 4] {
        let flags: Vec<&str> = self.flags_of(row).into_iter().map(Word::word).collect();
        let stamp = self.result_stamp(row);
        [
            flags.join(" ").into(),
            self.ct_of(row).map(Quantity::get).into(),
            stamp
                .map(|stamp| stamp.at.to_rfc3339_opts(SecondsFormat::Secs, true))
                .into(),
            stamp.map(|stamp| stamp.operator.as_str()).into(),
        ]
    }

    /// Such as `call:flu` and `call:rsv`, for each of the `words`.
    pub(super) fn headed_by_target(&self, words: &[&str]) -> Vec<String> {
        let mut headings = Vec::new();
        for word in words {
            headings.extend(
                self.campaign
                    .targets()
                    .named()
                    .map(|(_, name)| format!("{word}:{name}")),
            );
        }
        headings
    }

    pub(super) fn target_cells(&self, row: &SampleRow) -> Vec<Cell<'_>> {
        let mut calls = Vec::new();
        let mut cts = Vec::new();
        for (target, _) in self.campaign.targets().named() {
            calls.push(row.calls[target].word().into());
            let own = self.sample_for(row.index, target);
            let ct = self.ct_of(&own).filter(|_| own.call == row.calls[target]);
            cts.push(ct.map(Quantity::get).into());
        }
        calls.append(&mut cts);
        calls
    }

    pub(super) fn tag_names(&self) -> BTreeSet<&str> {
        let samples = &self.campaign.population().samples()[self.scope.clone()];
        samples
            .iter()
            .flat_map(|sample| sample.tags())
            .map(|(name, _)| name.as_str())
            .collect()
    }

    pub(super) fn pools_table(&self) -> Table<'_> {
        let headings = [
            "pool", "round", "plate", "well", "status", "ct", "purpose", "size", "samples",
            "notes", "label",
        ];
        let rows = self.tests().map(|test| {
            let mut cells = self.pool_cells(test);
            cells.extend(self.pool_target_cells(test.pool.id));
            if self.campaign.has_barcodes() {
                cells.push(test.pool.barcode.as_ref().map(Barcode::as_str).into());
            }
            cells
        });
        let mut table = Table::new(&headings, rows);
        table
            .headings
            .extend(self.headed_by_target(&["status", "ct"]));
        table
            .headings
            .extend(self.campaign.has_barcodes().then(|| "barcode".into()));
        table
    }

    fn pool_target_cells(&self, pool: PoolId) -> Vec<Cell<'_>> {
        let evidence = self.campaign.evidence();
        let tests = self
            .campaign
            .targets()
            .named()
            .filter_map(|(target, _)| evidence.of(target).test(pool));
        let statuses = tests.clone().map(|test| test.status().into());
        statuses
            .chain(tests.map(|test| some_of(&test.cts, usize::MAX).into()))
            .collect()
    }

    fn pool_cells(&self, test: &Test) -> Vec<Cell<'_>> {
        let pool = &test.pool;
        let population = self.campaign.population();
        let ids: Vec<&str> = test
            .contents()
            .map(|member| population[member].id.as_str())
            .collect();
        vec![
            pool.id.to_string().into(),
            f64::from(pool.round).into(),
            f64::from(pool.place.plate).into(),
            pool.place.slot.to_string().into(),
            test.status().into(),
            some_of(&test.cts, usize::MAX).into(),
            pool.purpose.word().into(),
            (ids.len() as f64).into(),
            some_of(ids, MOST_MEMBERS_NAMED).into(),
            self.notes.on_pools.get(&pool.id).map(String::as_str).into(),
            self.campaign.label(pool.id).to_string().into(),
        ]
    }

    pub(super) fn log_table(&self) -> Table<'_> {
        let headings = ["entry", "time", "operator", "what", "undone"];
        Table::new(
            &headings,
            self.entries().map(|entry| self.entry_cells(entry)),
        )
    }

    fn entry_cells<'a>(&self, entry: &'a Entry) -> Vec<Cell<'a>> {
        let undone = if self.campaign.is_undone(entry) {
            "undone"
        } else {
            ""
        };
        vec![
            (entry.number as f64).into(),
            entry.stamp.local_time().into(),
            entry.stamp.operator.as_str().into(),
            self.campaign.describe(entry).into(),
            undone.into(),
        ]
    }
}

fn sample_cells<'a>(row: &SampleRow<'a>, standing: &str, tags: &BTreeSet<&str>) -> Vec<Cell<'a>> {
    let sample = row.sample;
    let pools: Vec<String> = row.pools.iter().map(ToString::to_string).collect();
    let mut cells = vec![
        sample.id.as_str().into(),
        row.call.word().into(),
        row.basis.word().into(),
        row.probability.get().into(),
        sample.prior.get().into(),
        sample.group.as_deref().into(),
        sample.rack.as_deref().into(),
        sample.position.map(String::from).into(),
        pools.join(" ").into(),
        row.notes.into(),
        standing.to_owned().into(),
    ];
    cells.extend(tags.iter().map(|name| Cell::from(tag_value(sample, name))));
    cells
}

fn tag_value<'a>(sample: &'a Sample, wanted: &str) -> Option<&'a str> {
    let (_, value) = sample.tags().iter().find(|(name, _)| name == wanted)?;
    Some(value)
}
