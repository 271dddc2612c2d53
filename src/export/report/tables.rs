//! The tables that CSV and the workbook share. Their columns are a promise: add only at the end.

use std::collections::BTreeSet;

use super::Report;
use crate::export::cells::{Cell, Table};
use crate::model::text::{Word, some_of};

impl Report {
    /// Tags come after the fixed columns, each as `tag:NAME`.
    pub(super) fn samples_table(&self) -> Table<'_> {
        let samples = self.campaign.population().samples();
        let tags: BTreeSet<&str> = samples
            .iter()
            .flat_map(|sample| sample.tags())
            .map(|tag| tag.0.as_str())
            .collect();
        let tag_headings: Vec<String> = tags.iter().map(|tag| format!("tag:{tag}")).collect();
        let standing = self.standing();
        let rows = self.samples().map(move |row| {
            let sample = row.sample;
            let mut cells: Vec<Cell> = vec![
                sample.id.as_str().into(),
                row.call.word().into(),
                row.basis.word().into(),
                row.probability.into(),
                sample.prior.get().into(),
                sample.group.as_deref().into(),
                sample.rack.as_deref().into(),
                sample.position.map(String::from).into(),
                row.pools
                    .iter()
                    .map(ToString::to_string)
                    .collect::<Vec<_>>()
                    .join(" ")
                    .into(),
                row.notes.into(),
                standing.clone().into(),
            ];
            cells.extend(tags.iter().map(|&name| {
                sample
                    .tags()
                    .iter()
                    .find(|tag| tag.0 == name)
                    .map(|tag| tag.1.as_str())
                    .into()
            }));
            cells
        });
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
        let mut table = Table::new(&headings, rows);
        table.headings.extend(tag_headings);
        table
    }

    pub(super) fn pools_table(&self) -> Table<'_> {
        let rows = self.campaign.evidence().tests().iter().map(|test| {
            let (pool, ids) = (
                &test.pool,
                test.members()
                    .iter()
                    .map(|&member| self.campaign.population()[member].id.as_str()),
            );
            vec![
                pool.id.to_string().into(),
                f64::from(pool.round).into(),
                f64::from(pool.place.plate).into(),
                pool.place.slot.to_string().into(),
                test.status().into(),
                some_of(&test.cts, usize::MAX).into(),
                pool.purpose.word().into(),
                (pool.members.len() as f64).into(),
                some_of(ids, 200).into(),
                self.pool_notes.get(&pool.id).map(String::as_str).into(),
            ]
        });
        Table::new(
            &[
                "pool", "round", "plate", "well", "status", "ct", "purpose", "size", "samples",
                "notes",
            ],
            rows,
        )
    }

    pub(super) fn log_table(&self) -> Table<'_> {
        let rows = self.campaign.log().iter().map(|entry| {
            let (stamp, undone) = (
                &entry.stamp,
                self.campaign.is_undone(entry).then_some("undone"),
            );
            let what = self.campaign.describe(entry);
            vec![
                (entry.number as f64).into(),
                stamp.local_time().into(),
                stamp.operator.as_str().into(),
                what.into(),
                undone.into(),
            ]
        });
        Table::new(&["entry", "time", "operator", "what", "undone"], rows)
    }
}
