//! The report to print and sign. The paper's terms come only after the signature.

use anyhow::Result;
use maud::{Markup, PreEscaped, html};
use plotters::prelude::SeriesLabelPosition;

use super::efficiency::Figure;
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
            @for &section in Section::ALL {
                (self.section_before_the_signature(section))
            }
            (self.release_section())
            div.appendix {
                (self.efficiency_section()?)
                (self.list(Section::Method))
            }
        };
        write_page(out, &self.title(), &body)
    }

    fn section_before_the_signature(&self, section: Section) -> Markup {
        match section {
            Section::Positives => self.positives_section(),
            Section::Tests => html! {
                h2 { (section) }
                (figure_table(self.figures().into_iter().filter(Figure::is_plain)))
            },
            Section::Groups => html! {
                (self.groups_section())
                h2 { "Every sample" }
                div.small { (self.sample_table(self.samples())) }
            },
            // The rate stands above the groups' table, and the other two are in the appendix.
            Section::Rate | Section::Reading | Section::Method => html! {},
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
        Ok(html! {
            h2 { "Appendix: how well the pooling did" }
            (figure_table(self.figures().into_iter()))
            p { (self.entropy_means()) }
            @for sentence in self.reading() {
                p { (sentence) }
            }
            figure {
                (PreEscaped(self.chart()?))
                figcaption.small {
                    "Each sample's uncertainty, added up. "
                    "It rises when a positive pool puts its samples in doubt."
                }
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
            title: "Uncertainty left",
            x_label: "tests used",
            y_label: "bits",
            height: 270,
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
