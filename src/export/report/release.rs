//! The file of a release: some rows of the report's CSV, with the call that each replaces, in the lab's
//! own columns and words if it has any.

use anyhow::{Result, bail, ensure};

use super::tables::SampleColumn;
use super::{Report, SampleRow};
use crate::campaign::{Batch, Campaign, Outgoing, ReleasedCall};
use crate::export::Out;
use crate::export::cells::Table;
use crate::model::text::{differ_only_in_capitals, printable, quoted};
use crate::model::{Basis, Call, Calls, Field, ReleaseColumns, SampleId, Target};

impl Report {
    pub(crate) fn write_release(&self, outgoing: &Outgoing, out: Out) -> Result<()> {
        check_release_form(&self.campaign, outgoing)?;
        let calls = &outgoing.calls;
        let columns = self.campaign.settings().release_columns.as_ref();
        let is_by_target = columns.is_some_and(|columns| columns.has("target"));
        // A mistaken id is recalled first, since its true specimen may be further down.
        let mistaken = calls
            .iter()
            .flat_map(|released| self.rows_of_a_mistaken_id(released.sample, is_by_target));
        let rows = mistaken.chain(
            calls
                .iter()
                .flat_map(|released| self.rows_of(released, is_by_target)),
        );
        let mut usual = self.release_columns();
        if let Some(columns) = columns {
            usual = select(&usual, columns)?;
        }
        Table::new(usual, rows).write_csv_for_a_program(out)
    }

    fn rows_for(&self, sample: usize, is_by_target: bool) -> Vec<SampleRow<'_>> {
        if !is_by_target {
            return vec![self.sample(sample)];
        }
        let targets = self.campaign.targets().all();
        targets
            .map(|target| self.sample_for(sample, target))
            .collect()
    }

    /// A call that is pending has a row only to take an earlier one back.
    fn rows_of(&self, released: &ReleasedCall, is_by_target: bool) -> Vec<SampleRow<'_>> {
        let mut rows = self.rows_for(released.sample, is_by_target);
        for row in &mut rows {
            row.calls = released.calls;
            row.call = row
                .target
                .map_or(released.calls.overall(), |target| released.calls[target]);
            if row.call == Call::Pending {
                row.basis = Basis::None;
            }
        }
        rows.retain(|row| {
            self.targets_of(row).any(|target| {
                row.calls[target] != Call::Pending || row.was[target] != Call::Pending
            })
        });
        rows
    }

    fn rows_of_a_mistaken_id(&self, sample: usize, is_by_target: bool) -> Vec<SampleRow<'_>> {
        let Some((id, was)) = self.campaign.released_by_mistake(sample) else {
            return Vec::new();
        };
        let withdrawn = |row| SampleRow {
            id,
            was: *was,
            call: Call::Withdrawn,
            calls: Calls::filled(was.len(), Call::Withdrawn),
            basis: Basis::None,
            pools: &[],
            ..row
        };
        self.rows_for(sample, is_by_target)
            .into_iter()
            .map(withdrawn)
            .collect()
    }

    fn release_columns(&self) -> Vec<SampleColumn<'_>> {
        let words = &self.campaign.settings().release_words;
        let mut columns = self.usual_columns(words);
        columns.push(self.column(Field::Was, words));
        columns.extend(self.target_columns(Field::Was, words));
        let last = [Field::Batch, Field::Target, Field::Notice];
        columns.extend(last.map(|field| self.column(field, words)));
        columns
    }

    /// What the lab called it when it tested this sample. It is empty if the lab had never said.
    pub(super) fn name_of(&self, target: Target, sample: usize) -> String {
        match self.campaign.targets().name_of(target) {
            Some(name) => name.to_string(),
            None => self
                .campaign
                .wording_of(sample)
                .ct_rules(target)
                .wanted_channels()
                .join("+"),
        }
    }

    /// Each recall, and then the pooling notice if the result rests on a pool.
    pub(super) fn notice_for(&self, row: &SampleRow) -> String {
        let was = row.was;
        let words = &self.campaign.settings().release_words;
        let mut sentences = Vec::new();
        for target in self.targets_of(row) {
            if self
                .campaign
                .is_a_recall(row.index, was[target], row.calls[target])
            {
                let prefix = self.campaign.targets().prefix(target);
                sentences.push(format!(
                    "{prefix}RECALLED: the earlier result, {}, no longer stands.",
                    words.of(was[target])
                ));
            }
        }
        if *row.id != self.campaign.population()[row.index].id {
            sentences.push("It was another specimen's, whose id was entered wrongly.".into());
        }
        if self.rests_on_a_pool(row) {
            sentences.push(self.notice_of(row.index));
        }
        sentences.join(" ")
    }
}

/// Refuses the lab's own columns if they would hide a call or a recall, or put one on the wrong specimen.
pub(crate) fn check_release_form(campaign: &Campaign, outgoing: &Outgoing) -> Result<()> {
    let Some(columns) = &campaign.settings().release_columns else {
        return Ok(());
    };
    let targets = campaign.targets();
    let has_one_for_each = |word: &str| {
        targets.are_named()
            && targets
                .named()
                .all(|(_, name)| columns.has(&format!("{word}:{name}")))
    };
    let tells_apart = |word: &str| {
        has_one_for_each(word)
            || (columns.has(word) && (columns.has("target") || !targets.are_several()))
    };
    ensure!(
        tells_apart("call"),
        "the release's columns would hide a target's call, and its recall: add a column for target, or one for each call:TARGET"
    );
    ensure!(
        outgoing.recalls.is_empty() || tells_apart("was") || columns.has("notice"),
        "this release recalls a result, and its columns would hide that: set release_columns with a column for was or notice"
    );
    if let Some((id, batch)) =
        id_of_another_batch(campaign, &outgoing.calls).filter(|_| !columns.has("batch"))
    {
        bail!(
            "this release has a row for {id} of the batch {}, and its columns do not say so. The lab's system would put it on \
             another specimen with that id. Add a column for the batch, once that system can read it: set release_columns {columns}, Batch:batch",
            printable(&batch.name)
        );
    }
    Ok(())
}

/// The first row whose bare id stands for a specimen of another batch, with the batch that it is about.
fn id_of_another_batch<'a>(
    campaign: &'a Campaign,
    calls: &[ReleasedCall],
) -> Option<(&'a SampleId, &'a Batch)> {
    for &ReleasedCall { sample, .. } in calls {
        let batch = &campaign.batches()[campaign.batch_of(sample)];
        let mistaken = campaign.released_by_mistake(sample).map(|(id, _)| id);
        for id in mistaken
            .into_iter()
            .chain([&campaign.population()[sample].id])
        {
            let latest = campaign.population().find(id.as_str());
            if latest.is_some_and(|latest| !batch.samples.contains(&latest)) {
                return Some((id, batch));
            }
        }
    }
    None
}

fn select<'a>(
    usual: &[SampleColumn<'a>],
    columns: &ReleaseColumns,
) -> Result<Vec<SampleColumn<'a>>> {
    let mut selected = Vec::new();
    for (heading, field) in columns.iter() {
        let Some(column) = usual
            .iter()
            .find(|own| differ_only_in_capitals(&own.heading, field))
        else {
            bail!(
                "the release's column {} is to hold {}, which this campaign lacks",
                quoted(heading),
                quoted(field)
            );
        };
        selected.push(column.headed(heading));
    }
    Ok(selected)
}
