//! The report to print and sign. It leads with the positives, and with tests against entropy.

use anyhow::Result;
use maud::{Markup, PreEscaped, html};
use plotters::prelude::SeriesLabelPosition;

use super::efficiency::{Benchmark, Figure};
use super::groups::Group;
use super::{Report, SampleRow, Section};
use crate::export::Out;
use crate::export::page::{signature, unbroken, write_page};
use crate::export::plots::{Plot, Series};
use crate::model::text::{percent, printable, some_of};
use crate::model::{PoolId, Probability, Word};

/// Longer lists of ids are cut short: the table of every sample has each call.
const MOST_NAMED: usize = 500;

impl Report {
    pub(super) fn write_html(&self, out: Out) -> Result<()> {
        let body = html! {
            h1 { (self.title()) }
            p { (self.tally()) ". Made " (self.made.local_time()) "." }
            @for banner in self.banners() {
                p.banner { (banner) }
            }
            (self.positives_section())
            (self.list(Section::Attention))
            (self.efficiency_section()?)
            @for &section in Section::ALL {
                (self.section_after_the_lead(section))
            }
            (self.release_section())
        };
        write_page(out, &self.title(), &body)
    }

    fn section_after_the_lead(&self, section: Section) -> Markup {
        match section {
            Section::Groups => self.groups_section(),
            Section::Method => html! {
                (self.list(section))
                h2 { "Every sample" }
                div.small { (self.sample_table(self.samples())) }
            },
            // The rate stands above the groups' table, and the others are in the lead.
            Section::Positives
            | Section::Attention
            | Section::Tests
            | Section::Rate
            | Section::Reading => html! {},
            _ => self.list(section),
        }
    }

    fn list(&self, section: Section) -> Markup {
        let lines = self.lines_of(section, MOST_NAMED);
        html! {
            @if !lines.is_empty() {
                h2 { (section) }
                ul {
                    @for line in lines {
                        li { (unbroken(&line)) }
                    }
                }
            }
        }
    }

    fn positives_section(&self) -> Markup {
        html! {
            h2 { "Positive samples" }
            @if self.carriers().next().is_some() {
                (self.sample_table(self.carriers()))
            } @else if self.is_final() {
                p { "None." }
            } @else {
                p { "None so far." }
            }
        }
    }

    fn efficiency_section(&self) -> Result<Markup> {
        let bars = Benchmark::all_of(&self.score());
        let longest = bars.iter().map(|bar| bar.tests).fold(1.0, f64::max);
        Ok(html! {
            div.together {
                h2 { "Tests against entropy" }
                div.bars {
                    @for bar in &bars {
                        span { (bar.label) }
                        div { div.bar.used[bar.label == Benchmark::USED] style=(format!("width: {:.1}%", 100.0 * bar.tests / longest)) {} }
                        strong.number { (bar.figure) }
                    }
                }
                p { (self.entropy_means()) }
                figure {
                    (PreEscaped(self.chart()?))
                    figcaption.small {
                        "Each sample's uncertainty, added up. "
                        "It rises when a positive pool puts its samples in doubt."
                    }
                }
            }
            (figure_table(self.figures().into_iter()))
            @for sentence in self.reading() {
                p { (sentence) }
            }
        })
    }

    fn groups_section(&self) -> Markup {
        html! {
            div.together {
                h2 { "Positives by risk group" }
                @for line in self.rate_lines() { p { (line) } }
                table {
                    thead {
                        tr {
                            @for (column, heading) in Group::HEADINGS.iter().enumerate() {
                                th.number[column > 0] { (heading) }
                            }
                        }
                    }
                    @for group in self.groups() {
                        tr {
                            @for (column, cell) in group.cells().iter().enumerate() {
                                td.number[column > 0] { (cell) }
                            }
                        }
                    }
                }
            }
        }
    }

    fn release_section(&self) -> Markup {
        html! {
            div.together {
                h2 { "Release" }
                p { (self.notice_of(self.scope.end - 1)) }
                p.small {
                    (self.title()) ". Log hash (SHA-256): "
                    span.hash { (self.log_hash) }
                }
                (signature())
            }
        }
    }

    /// A column that would say nothing is left out.
    fn sample_table<'a>(&self, rows: impl Iterator<Item = SampleRow<'a>> + Clone) -> Markup {
        let tag = self.settings().protocol.keep_apart_by.as_deref();
        let has_sources = rows.clone().any(|row| !row.sample.source().is_empty());
        let has_doubts = rows
            .clone()
            .any(|row| ![Probability::ZERO, Probability::ONE].contains(&row.probability));
        html! {
            table {
                thead {
                    tr {
                        th { "Sample" }
                        @if let Some(tag) = tag { th { (printable(tag)) } }
                        @if has_sources { th { "Source" } }
                        th { "Call" }
                        th { "Basis" }
                        @if has_doubts { th.number { "Probability" } }
                        th { "Pools and notes" }
                    }
                }
                @for row in rows {
                    tr class=(row.call) {
                        td.id { (row.sample.id) }
                        @if let Some(tag) = tag { td { (printable(row.sample.tag(tag).unwrap_or_default())) } }
                        @if has_sources { td.word { (row.sample.source()) } }
                        td.call {
                            (row.call)
                            @let found = self.found_in(&row);
                            @if !found.is_empty() {
                                @if row.target.is_some() { ", " } @else { br; }
                                (unbroken(&found))
                            }
                        }
                        td.word { (self.basis_in_words(&row)) }
                        @if has_doubts { td.number { (percent(row.probability.get())) } }
                        td.small {
                            (unbroken(&self.pools_with_status(row.pools)))
                            @for flag in self.flags_of(&row) {
                                br;
                                strong { "Flag: " (flag) }
                            }
                            @if !row.notes.is_empty() {
                                br;
                                em { (printable(row.notes)) }
                            }
                        }
                    }
                }
            }
        }
    }

    pub(super) fn pools_with_status(&self, pools: &[PoolId]) -> String {
        let evidence = self.campaign.evidence();
        let tests = pools.iter().filter_map(|&pool| evidence.test(pool));
        some_of(tests.map(|test| self.pool_with_status(test)), usize::MAX)
    }

    fn chart(&self) -> Result<String> {
        let entropy = self.population().entropy_bits();
        let targets = self.campaign.targets().count();
        let ideal = match targets {
            1 => "ideal: one bit a test".into(),
            _ => format!("ideal: {targets} bits a test"),
        };
        let series = vec![
            Series {
                label: "this campaign".into(),
                points: self.curve().to_vec(),
                is_guide: false,
            },
            Series {
                label: ideal,
                points: vec![(0.0, entropy), (entropy / targets as f64, 0.0)],
                is_guide: true,
            },
        ];
        let plot = Plot {
            title: "Entropy left, in bits",
            x_label: "tests used",
            y_label: "bits",
            height: 230,
            legend: SeriesLabelPosition::UpperRight,
            series,
        };
        plot.svg()
    }
}

fn figure_table(figures: impl Iterator<Item = Figure>) -> Markup {
    html! {
        table {
            @for figure in figures {
                tr {
                    th { (figure.label) }
                    td { (figure.value) }
                }
            }
        }
    }
}
