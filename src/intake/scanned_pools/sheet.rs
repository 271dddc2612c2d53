//! The scanned pools as a pool map, with all that the list says of each specimen.

use std::collections::BTreeSet;

use anyhow::Result;

use super::ScannedPools;
use crate::export::{Out, write_csv_row};
use crate::intake::scanned_rack::as_text;
use crate::model::{PoolId, Population, Sample};

impl ScannedPools {
    /// Pool by pool, so that the campaign gives them the wells that were shown.
    pub(super) fn write_sheet(&self, out: Out) -> Result<()> {
        let list = self.sizes.list.as_ref();
        let columns = self.listed_columns();
        let mut headings = ["id", "pool", "group", "test_alone"]
            .map(String::from)
            .to_vec();
        headings.extend(columns.iter().map(|column| column.heading.clone()));
        write_csv_row(&headings, out)?;
        for (place, pool) in self.state().pools.iter().enumerate() {
            let ours = if self.has_barcodes() {
                String::new()
            } else {
                PoolId::at(place).to_string()
            };
            let name = pool.barcode.unwrap_or(&ours);
            for specimen in &pool.specimens {
                let listed = list.and_then(|list| Some(&list[list.find(specimen.id)?]));
                let group = listed.map_or(specimen.group, |sample| sample.group.as_deref());
                let is_alone = if pool.size() == 1 { "yes" } else { "no" };
                let mut row = vec![
                    as_text(specimen.id)?,
                    as_text(name)?,
                    as_text(group.unwrap_or_default())?,
                    is_alone.into(),
                ];
                for column in &columns {
                    row.push(listed.map(&column.cell).transpose()?.unwrap_or_default());
                }
                write_csv_row(&row, out)?;
            }
        }
        Ok(())
    }

    fn listed_columns(&self) -> Vec<Column<'_>> {
        let Some(list) = &self.sizes.list else {
            return Vec::new();
        };
        let targets = &self.settings().protocol.targets;
        let mut columns = Vec::new();
        for target in targets.all() {
            columns.push(Column {
                heading: targets
                    .label(target)
                    .map_or("prior".into(), |name| format!("prior:{}", name.as_str())),
                cell: Box::new(move |sample| Ok(sample.prior_of(target).get().to_string())),
            });
        }
        for tag in tag_names(list) {
            columns.push(Column {
                heading: tag.to_owned(),
                cell: Box::new(move |sample| {
                    as_text(&sample.tag(tag).unwrap_or_default().replace('"', "'"))
                }),
            });
        }
        columns
    }
}

struct Column<'a> {
    heading: String,
    cell: CellOf<'a>,
}

type CellOf<'a> = Box<dyn Fn(&Sample) -> Result<String> + 'a>;

/// Without any column of pools, which the scans replace.
fn tag_names(list: &Population) -> BTreeSet<&str> {
    let tags = list.samples().iter().flat_map(Sample::tags);
    tags.map(|(name, _)| name.as_str())
        .filter(|name| !Sample::is_a_heading_of_pools(name))
        .collect()
}
