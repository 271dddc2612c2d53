//! The pick list to print: a map of each plate, then its pools or the source tubes, with boxes to tick.

use std::collections::HashMap;

use anyhow::Result;
use barcoders::sym::code128::Code128;
use maud::{Markup, html};

use super::{Order, Transfer, Worklist, rounded};
use crate::export::Out;
use crate::export::page::write_page;
use crate::inference::Test;
use crate::model::text::{count, printable};
use crate::model::{PoolId, Slot, Well};

/// The blank margin that a scanner needs on each side, in bar widths.
const QUIET_ZONE: usize = 10;
const BAR_MM: f64 = 0.34;
/// How `barcoders` is told to use character set B.
const SET_B: char = '\u{0181}';

impl Worklist<'_> {
    pub(super) fn write_pick_list(&self, out: Out) -> Result<()> {
        let practice = if self.campaign.start().practice {
            "practice "
        } else {
            ""
        };
        let title = format!(
            "{}: {practice}pick list, round {}",
            printable(self.campaign.name()),
            self.campaign.evidence().round()
        );
        let body = html! {
            h1 { (title) }
            p { (count(self.tests.len(), "pool")) ", " (count(self.transfers().len(), "transfer")) ". Pipetted by: ____________________ Date: ____________" }
            @for warning in self.warnings() { p.banner { (warning) } }
            @for plate in self.tests.chunk_by(|a, b| a.pool.place.plate == b.pool.place.plate) {
                section.plate[self.order == Order::Pool] {
                    (self.plate_map(plate))
                    @if self.order == Order::Pool { @for test in plate { (self.pool_block(test)) } }
                }
            }
            @if self.order == Order::Tube { (self.by_tube()) }
        };
        write_page(out, &title, &body)
    }

    fn plate_map(&self, tests: &[&Test]) -> Markup {
        let plate = tests[0].pool.place.plate;
        let layout = self.campaign.layout_of(plate);
        let pools: HashMap<Slot, PoolId> = tests
            .iter()
            .map(|test| (test.pool.place.slot, test.pool.id))
            .collect();
        let well = |slot: Slot| match pools.get(&slot) {
            Some(pool) => html! { td { (pool) } },
            None => {
                html! { td.control { (layout.control_at(slot).map_or("", |control| control.label())) } }
            }
        };
        html! {
            div.together {
                h2 { "Plate " (plate) }
                @if let Some((rows, columns)) = layout.format.grid() {
                    table.map.dense[columns > 12] {
                        tr { th {} @for column in 1..=columns { th { (column) } } }
                        @for row in 0..rows {
                            tr {
                                th { (Well::row_letter(row)) }
                                @for slot in (0..columns).filter_map(|column| Well::at(row, column)) { (well(Slot::Well(slot))) }
                            }
                        }
                    }
                }
            }
        }
    }

    fn pool_block(&self, test: &Test) -> Markup {
        html! {
            div.pool {
                div {
                    strong { (test.pool.id) } " " (test.pool.place)
                    (barcode(test.pool.id))
                    (count(test.witnesses().count(), "tube")) (volume(self.campaign.microlitres_each(&test.pool), " each"))
                    @if !self.campaign.findings().needs(test) { br; em { "no longer needed" } }
                }
                ul { @for transfer in self.transfers_into(test) { li { span.tick {} span.id { (transfer.sample.id) } " " (transfer.sample.source()) } } }
            }
        }
    }

    fn by_tube(&self) -> Markup {
        let destination = |transfer: &Transfer| {
            html! {
                div { span.tick {} strong { (transfer.pool.place) } ", " (transfer.pool.id) (volume(transfer.microlitres, "")) }
            }
        };
        html! {
            h2 { "Source tubes" }
            table {
                thead { tr { th { "Source" } th { "Sample" } th { "Goes into" } } }
                @for tube in self.transfers().chunk_by(|a, b| a.index == b.index) {
                    tr { td { (tube[0].sample.source()) } td.id { (tube[0].sample.id) } td { @for transfer in tube { (destination(transfer)) } } }
                }
            }
            h2 { "Pool barcodes" }
            @for row in self.tests.chunks(4) {
                div.pool { @for test in row { div { strong { (test.pool.id) } " " (test.pool.place) (barcode(test.pool.id)) } } }
            }
        }
    }
}

fn volume(microlitres: Option<f64>, suffix: &str) -> String {
    microlitres.map_or(String::new(), |each| {
        format!(", {} µL{suffix}", rounded(each))
    })
}

fn barcode(pool: PoolId) -> Markup {
    let modules = Code128::new(format!("{SET_B}{pool}"))
        .map(|code| code.encode())
        .unwrap_or_default();
    let (mut path, mut at) = (String::new(), QUIET_ZONE);
    for run in modules.chunk_by(|a, b| a == b) {
        if run[0] == 1 {
            path += &format!("M{at} 0h{}v1H{at}z", run.len());
        }
        at += run.len();
    }
    let width = at + QUIET_ZONE;
    html! {
        svg.barcode width={ (format!("{:.2}", width as f64 * BAR_MM)) "mm" } viewBox={ "0 0 " (width) " 1" } preserveAspectRatio="none" role="img" aria-label=(pool) {
            path d=(path) {}
        }
    }
}
