//! The tables that CSV, the workbook and a release share. Their columns are a promise: add only at the end.

use std::collections::BTreeSet;

use chrono::SecondsFormat;

use super::{Report, SampleRow};
use crate::campaign::Entry;
use crate::evidence::Test;
use crate::export::cells::{Cell, Column, Table};
use crate::model::text::some_of;
use crate::model::{Barcode, Call, Field, Quantity, ReleaseWords, Word};

/// Keeps a pool's cell readable. The samples' table names every sample's pools.
const MOST_MEMBERS_NAMED: usize = 200;
/// A report's calls are in our own words, whatever those of a release are.
pub(super) static OUR_WORDS: ReleaseWords = ReleaseWords::OURS;

pub(super) type SampleColumn<'a> = Column<'a, SampleRow<'a>>;

impl Report {
    /// The one place that says what each field holds. Calls are given in these `words`.
    pub(super) fn column<'a>(&'a self, field: Field, words: &'a ReleaseWords) -> SampleColumn<'a> {
        let campaign = &self.campaign;
        match field {
            Field::Id => column(field, 22, |row| row.id.as_str()),
            Field::Call => column(field, 13, |row| words.of(row.call)),
            Field::Basis => column(field, 14, |row| row.basis.word()),
            Field::Probability => column(field, 12, |row| row.probability.get()),
            Field::Prior => column(field, 10, |row| row.sample.prior.get()),
            Field::Group => column(field, 14, |row| row.sample.group.as_deref()),
            Field::Rack => column(field, 10, |row| row.sample.rack.as_deref()),
            Field::Position => column(field, 9, |row| row.sample.position.map(String::from)),
            Field::Pools => column(field, 24, |row| spaced(row.pools)),
            Field::Notes => column(field, 24, |row| row.notes),
            Field::Flags => column(field, 18, |row| spaced(self.flags_of(row))),
            Field::Ct => column(field, 8, |row| self.ct_of(row).map(Quantity::get)),
            Field::Notice => column(field, 40, |row| self.notice_for(row)),
            Field::ResultAt => column(field, 22, |row| {
                let stamp = self.result_stamp(row);
                stamp.map(|stamp| stamp.at.to_rfc3339_opts(SecondsFormat::Secs, true))
            }),
            Field::Operator => column(field, 14, |row| {
                self.result_stamp(row).map(|stamp| stamp.operator.as_str())
            }),
            Field::Batch => column(field, 18, |row| {
                campaign.batches()[campaign.batch_of(row.index)]
                    .name
                    .as_str()
            }),
            Field::Target => column(field, 14, |row| {
                spaced(
                    self.targets_of(row)
                        .map(|target| self.name_of(target, row.index)),
                )
            }),
            Field::Was => column(field, 13, |row| {
                earlier_call(
                    row.target
                        .map_or(row.was.overall(), |target| row.was[target]),
                    words,
                )
            }),
            Field::Report => {
                let batches = self.batches().iter();
                let standings: Vec<String> = batches
                    .map(|batch| self.standing_of(&batch.samples))
                    .collect();
                let first = self.batch_places().start;
                column(field, 14, move |row| {
                    standings[campaign.batch_of(row.index) - first].clone()
                })
            }
        }
    }

    /// Such as `call:flu` and `call:rsv`, for a field that each named target has.
    pub(super) fn target_columns<'a>(
        &'a self,
        field: Field,
        words: &'a ReleaseWords,
    ) -> Vec<SampleColumn<'a>> {
        let mut columns = Vec::new();
        for (target, name) in self.campaign.targets().named() {
            let heading = format!("{field}:{name}");
            columns.push(match field {
                Field::Was => column(heading, 13, move |row| earlier_call(row.was[target], words)),
                Field::Ct => column(heading, 8, move |row| {
                    let own = self.sample_for(row.index, target);
                    let ct = self.ct_of(&own).filter(|_| own.call == row.calls[target]);
                    ct.map(Quantity::get)
                }),
                _ => column(heading, 13, move |row| words.of(row.calls[target])),
            });
        }
        columns
    }

    /// Those with which both the report and the usual release begin.
    pub(super) fn usual_columns<'a>(&'a self, words: &'a ReleaseWords) -> Vec<SampleColumn<'a>> {
        use Field::{
            Basis, Ct, Flags, Group, Id, Notes, Operator, Pools, Position, Prior, Probability,
            Rack, ResultAt,
        };
        let of = |field| self.column(field, words);
        let first = [
            Id,
            Field::Call,
            Basis,
            Probability,
            Prior,
            Group,
            Rack,
            Position,
            Pools,
            Notes,
            Field::Report,
        ];
        let mut columns = Vec::from(first.map(of));
        for tag in self.tag_names() {
            columns.push(column(format!("tag:{tag}"), 14, move |row| {
                row.sample.tag(tag)
            }));
        }
        columns.extend([Flags, Ct, ResultAt, Operator].map(of));
        columns.extend(self.target_columns(Field::Call, words));
        columns.extend(self.target_columns(Ct, words));
        columns
    }

    pub(super) fn samples_table(&self) -> Table<'_> {
        let mut columns = self.usual_columns(&OUR_WORDS);
        columns.push(self.column(Field::Batch, &OUR_WORDS));
        Table::new(columns, self.samples())
    }

    pub(super) fn tag_names(&self) -> BTreeSet<&str> {
        let samples = &self.campaign.population().samples()[self.scope.clone()];
        samples
            .iter()
            .flat_map(|sample| sample.tags())
            .map(|(name, _)| name.as_str())
            .collect()
    }

    pub(super) fn pools_table<'a>(&'a self) -> Table<'a> {
        let campaign = &self.campaign;
        let mut columns: Vec<Column<&'a Test>> = vec![
            Column::new("pool", 9, |test: &&Test| test.pool.id.to_string()),
            Column::new("round", 7, |test: &&Test| f64::from(test.pool.round)),
            Column::new("plate", 7, |test: &&Test| f64::from(test.pool.place.plate)),
            Column::new("well", 7, |test: &&Test| test.pool.place.slot.to_string()),
            Column::new("status", 13, |test: &&Test| test.status()),
            Column::new("ct", 12, |test: &&Test| some_of(&test.cts, usize::MAX)),
            Column::new("purpose", 11, |test: &&Test| test.pool.purpose.word()),
            Column::new("size", 6, |test: &&Test| test.contents().count() as f64),
            Column::new("samples", 80, |test: &&Test| {
                let ids = test
                    .contents()
                    .map(|member| campaign.population()[member].id.as_str());
                some_of(ids, MOST_MEMBERS_NAMED)
            }),
            Column::new("notes", 24, |test: &&Test| {
                self.notes.on_pools.get(&test.pool.id).map(String::as_str)
            }),
            Column::new("label", 12, |test: &&Test| {
                campaign.label(test.pool.id).to_string()
            }),
        ];
        let mut cts = Vec::new();
        for (target, name) in campaign.targets().named() {
            let own = move |test: &&Test| campaign.evidence().of(target).test(test.pool.id);
            columns.push(Column::new(format!("status:{name}"), 13, move |test| {
                own(test).map(Test::status)
            }));
            cts.push(Column::new(format!("ct:{name}"), 12, move |test| {
                own(test).map(|own| some_of(&own.cts, usize::MAX))
            }));
        }
        columns.append(&mut cts);
        if campaign.has_barcodes() {
            columns.push(Column::new("barcode", 16, |test: &&'a Test| {
                test.pool.barcode.as_ref().map(Barcode::as_str)
            }));
        }
        Table::new(columns, self.tests())
    }

    pub(super) fn log_table<'a>(&'a self) -> Table<'a> {
        let campaign = &self.campaign;
        let columns: Vec<Column<&'a Entry>> = vec![
            Column::new("entry", 7, |entry: &&Entry| entry.number as f64),
            Column::new("time", 27, |entry: &&Entry| entry.stamp.local_time()),
            Column::new("operator", 14, |entry: &&'a Entry| {
                entry.stamp.operator.as_str()
            }),
            Column::new("what", 100, |entry: &&Entry| campaign.describe(entry)),
            Column::new("undone", 9, |entry: &&Entry| {
                campaign.is_undone(entry).then_some("undone")
            }),
        ];
        Table::new(columns, self.log())
    }
}

/// As [`Column::new`], with the type of the row known.
pub(super) fn column<'a, T: Into<Cell<'a>>>(
    heading: impl ToString,
    width: u8,
    cell: impl Fn(&SampleRow<'a>) -> T + 'a,
) -> SampleColumn<'a> {
    Column::new(heading, width, cell)
}

fn spaced(items: impl IntoIterator<Item: ToString>) -> String {
    let words: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    words.join(" ")
}

/// The cell is empty if the lab's system holds no call.
fn earlier_call(call: Call, words: &ReleaseWords) -> Option<&str> {
    (call != Call::Pending).then(|| words.of(call))
}
