//! The pick list to print: a map of each plate, then the transfers, with boxes to tick.

use std::collections::HashMap;

use anyhow::Result;
use maud::{Markup, html};

use super::barcode::barcode;
use super::{Order, Strokes, Transfer, Worklist};
use crate::campaign::Moves;
use crate::evidence::Test;
use crate::export::Out;
use crate::export::page::write_page;
use crate::model::count_tests;
use crate::model::text::{count, printable};
use crate::model::{Layout, PoolId, Slot, Well};

/// A plate with more columns than a 96-well one needs smaller type to fit the page.
const MOST_ROOMY_COLUMNS: usize = 12;
/// As many as fit across the page.
const BARCODES_IN_A_ROW: usize = 3;

impl<'a> Worklist<'a> {
    pub(super) fn write_pick_list(&self, out: Out) -> Result<()> {
        let practice = if self.campaign.start().practice {
            "practice "
        } else {
            ""
        };
        let title = format!(
            "{}: {practice}pick list, {}",
            printable(self.campaign.name()),
            self.campaign.latest_run_in_words()
        );
        let is_by_pool = self.order == Order::Pool;
        let plates = self
            .tests
            .chunk_by(|a, b| a.pool.place.plate == b.pool.place.plate);
        let moves = Moves::of(self.campaign);
        let body = html! {
            h1 { (title) }
            p {
                (count_tests(self.tests.iter().map(|test| &test.pool))) ", "
                (count(self.transfers().len(), "transfer"))
                ". Pipetted by: ____________________ Date: ____________"
            }
            @if let Some(most) = self.most_from_a_tube() { p { (most) } }
            @for warning in self.warnings() {
                p.banner { (warning) }
            }
            @for tests in plates {
                section.plate[is_by_pool] {
                    (self.plate_map(tests))
                    @if is_by_pool {
                        (self.pool_blocks(tests, moves.as_ref()))
                    }
                }
            }
            @if !is_by_pool {
                (self.source_tubes())
                (self.pool_barcodes())
            }
        };
        write_page(out, &title, &body)
    }

    /// `tests` are those of one plate, and at least one.
    fn plate_map(&self, tests: &[&Test]) -> Markup {
        let plate = tests[0].pool.place.plate;
        let layout = self.campaign.layout_of(plate);
        let pools: HashMap<Slot, PoolId> = tests
            .iter()
            .map(|test| (test.pool.place.slot, test.pool.id))
            .collect();
        html! {
            div.together {
                h2 { "Plate " (plate) }
                @if let Some((rows, columns)) = layout.format.grid() {
                    table.map.dense[columns > MOST_ROOMY_COLUMNS] {
                        tr {
                            th {}
                            @for column in 1..=columns {
                                th { (column) }
                            }
                        }
                        @for row in 0..rows {
                            tr {
                                th { (Well::row_letter(row)) }
                                @for column in 0..columns {
                                    @if let Some(well) = Well::at(row, column) {
                                        (well_cell(Slot::Well(well), &pools, layout))
                                    }
                                }
                            }
                        }
                    }
                }
            }
        }
    }

    fn pool_blocks(&self, tests: &[&'a Test], moves: Option<&Moves<'a>>) -> Markup {
        let made_together = tests
            .chunk_by(|upper, lower| moves.is_some_and(|moves| moves.go_together(upper, lower)));
        html! {
            @for tests in made_together {
                @if let Some(moves) = moves {
                    p.move { span.tick {} (moves.describe(tests)) }
                }
                @for test in tests {
                    (self.pool_block(test))
                }
            }
        }
    }

    fn pool_block(&self, test: &'a Test) -> Markup {
        html! {
            div.pool {
                div {
                    (self.pool_label(test))
                    (count(test.contents().count(), "tube"))
                    @if let Some(microlitres) = self.campaign.microlitres_each(&test.pool) {
                        ", " (self.volume(microlitres)) " each"
                    }
                    @if !self.campaign.findings().needs(test) {
                        br;
                        em { "no longer needed" }
                    }
                }
                ul {
                    @for transfer in self.transfers_into(test) {
                        li {
                            span.tick {}
                            span.id { (transfer.sample.id) } " " (transfer.sample.source())
                        }
                    }
                }
            }
        }
    }

    fn pool_label(&self, test: &Test) -> Markup {
        let label = self.campaign.label(test.pool.id);
        html! {
            strong { (label) } " " (test.pool.place)
            @if let Some(own) = &test.pool.barcode { ", tube " span.id { (own) } }
            (barcode(label))
        }
    }

    fn source_tubes(&self) -> Markup {
        html! {
            h2 { "Source tubes" }
            table {
                thead {
                    tr {
                        th { "Source" }
                        th { "Sample" }
                        th { "Goes into" }
                    }
                }
                @for transfers in self.transfers().chunk_by(|a, b| a.index == b.index) {
                    @let sample = transfers[0].sample;
                    tr {
                        td { (sample.source()) }
                        td.id { (sample.id) }
                        td {
                            @for transfer in transfers {
                                (self.destination(transfer))
                            }
                        }
                    }
                }
            }
        }
    }

    fn pool_barcodes(&self) -> Markup {
        html! {
            h2 { "Pool barcodes" }
            @for row in self.tests.chunks(BARCODES_IN_A_ROW) {
                div.pool {
                    @for test in row {
                        div { (self.pool_label(test)) }
                    }
                }
            }
        }
    }
}

fn well_cell(slot: Slot, pools: &HashMap<Slot, PoolId>, layout: &Layout) -> Markup {
    if let Some(pool) = pools.get(&slot) {
        return html! { td { (pool) } };
    }
    let label = layout
        .control_at(slot)
        .map_or("", |control| control.label());
    html! { td.control { (label) } }
}

impl Worklist<'_> {
    fn destination(&self, transfer: &Transfer) -> Markup {
        html! {
            div {
                span.tick {}
                strong { (transfer.pool.place) } ", " (transfer.pool.id)
                @if let Some(microlitres) = transfer.microlitres {
                    ", " (self.volume(microlitres))
                }
            }
        }
    }

    fn volume(&self, microlitres: f64) -> String {
        match self.strokes(microlitres, f64::INFINITY) {
            Strokes {
                times: 1,
                microlitres,
            } => format!("{microlitres} µL"),
            Strokes { times, microlitres } => format!("{times} x {microlitres} µL"),
        }
    }
}
