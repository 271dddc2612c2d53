//! The files of the paper's experiments: the plots, their figures, and a page that shows them.

use anyhow::Result;
use maud::{Markup, PreEscaped, html};
use plotters::prelude::SeriesLabelPosition;

use super::page::write_page;
use super::plots::{Plot, Series};
use crate::model::text::percent;
use crate::simulate::experiments::{
    BlockPoint, Curves, EXPECTED_POSITIVES, Experiments, LAMINAR, LaminarPoint, Shape,
};

pub(crate) const INDEX: &str = "index.html";
const TITLE: &str = "The experiments of Group Testing with Prior Statistics";
const HEIGHT: u32 = 400;
/// The share of trials from which the page says that a design works.
const RELIABLE: f64 = 0.95;

/// One plot, under the number that the paper gives it.
struct PapersFigure {
    name: String,
    svg: String,
    remark: String,
}

/// Each file's name and content.
pub(crate) fn experiments_files(
    experiments: &Experiments,
    curves: &[Curves],
) -> Result<Vec<(String, Vec<u8>)>> {
    let mut files = Vec::new();
    let (mut adaptive, mut one_round) = (Vec::new(), Vec::new());
    for each in curves {
        let (shape, panel) = (each.shape, panel(each.shape));
        let (laminar, block) = (laminar(shape, &each.laminar)?, block(shape, &each.block)?);
        files.push((format!("laminar-{shape}.svg"), laminar.clone().into()));
        files.push((format!("block-{shape}.svg"), block.clone().into()));
        adaptive.push(PapersFigure {
            name: format!("Figures 4({panel}) and 5({panel}): {shape} priors"),
            svg: laminar,
            remark: laminar_remark(&each.laminar),
        });
        one_round.push(PapersFigure {
            name: format!("Figure 6({panel}): {shape} priors"),
            svg: block,
            remark: block_remark(&each.block),
        });
    }
    let laminar = curves.iter().flat_map(|each| &each.laminar);
    let block = curves.iter().flat_map(|each| &each.block);
    files.push(("laminar.csv".into(), table(laminar)?));
    files.push(("block.csv".into(), table(block)?));
    let mut page = Vec::new();
    write_page(&mut page, TITLE, &body(experiments, adaptive, one_round))?;
    files.push((INDEX.into(), page));
    Ok(files)
}

/// Each of the paper's figures has its three panels in this order.
fn panel(shape: Shape) -> char {
    match shape {
        Shape::Exponential => 'a',
        Shape::Linear => 'b',
        Shape::Uniform => 'c',
    }
}

fn body(
    experiments: &Experiments,
    adaptive: Vec<PapersFigure>,
    one_round: Vec<PapersFigure>,
) -> Markup {
    html! {
        h1 { (TITLE) }
        p {
            "The paper is by Li, Chan, Huang, Kaced and Jaggi (arXiv:1401.3667). poolwise reran its \
             experiments on 1,000 samples with no limit on the pools. Each point is from "
            (experiments.trials) " trials, and the seed was " (experiments.seed) ". H is the entropy \
             of the priors, and μ is the expected number of positives. The plotted figures are in \
             laminar.csv and block.csv."
        }
        h2 { "Figures 4 and 5: the laminar algorithms" }
        p {
            "Figure 4 is max-entropy, and Figure 5 is huffman. They share each plot here, and their \
             lines nearly coincide. The mean tests should rise in a straight line with the entropy, \
             above H (Theorem 1) and below 2H+6μ (Theorem 2)."
        }
        (in_the_papers_order(adaptive))
        h2 { "Figure 6: the block algorithm" }
        p {
            "All pools are tested in one round. The share of trials in which every call is right \
             should climb as tests are added, and later if more positives are expected. It can \
             stall below 1, because one positive in a band of very low priors hides the rest of \
             that band."
        }
        (in_the_papers_order(one_round))
    }
}

fn in_the_papers_order(mut figures: Vec<PapersFigure>) -> Markup {
    figures.sort_by(|a, b| a.name.cmp(&b.name));
    html! {
        @for figure in figures {
            figure {
                h3 { (figure.name) }
                (PreEscaped(figure.svg))
                figcaption { (figure.remark) }
            }
        }
    }
}

fn laminar_remark(points: &[LaminarPoint]) -> String {
    let within = points.iter().filter(|point| point.is_within_bounds());
    let mut remark = format!(
        "{} of {} means lie between the dashed bounds, allowing for sampling error.",
        within.count(),
        points.len()
    );
    for strategy in LAMINAR {
        if let Some(last) = points.iter().rfind(|point| point.strategy == strategy) {
            let (bits, ratio) = (last.entropy_bits, last.mean_tests / last.entropy_bits);
            remark += &format!(" At {bits:.0} bits, {strategy} takes {ratio:.2} times H.");
        }
    }
    remark
}

fn block_remark(points: &[BlockPoint]) -> String {
    let mut sentences = Vec::new();
    for curve in points.chunk_by(|a, b| a.expected_positives == b.expected_positives) {
        let reliable = curve.iter().find(|point| point.exact_recovery >= RELIABLE);
        if let Some(point) = reliable.or(curve.last()) {
            sentences.push(format!(
                "At μ = {}, {:.0} tests get every call right in {} of trials.",
                point.expected_positives,
                point.tests,
                percent(point.exact_recovery)
            ));
        }
    }
    sentences.join(" ")
}

fn laminar(shape: Shape, points: &[LaminarPoint]) -> Result<String> {
    let mut series = Vec::new();
    for strategy in LAMINAR {
        series.push(Series {
            label: strategy.to_string(),
            points: against_entropy(points, strategy, |point| point.mean_tests),
            is_guide: false,
        });
    }
    // The bounds are the same for every strategy, so any one's points will do.
    series.push(Series {
        label: "lower bound H".into(),
        points: against_entropy(points, LAMINAR[0], |point| point.entropy_bits),
        is_guide: true,
    });
    series.push(Series {
        label: "upper bound 2H+6μ".into(),
        points: against_entropy(points, LAMINAR[0], |point| point.upper_bound),
        is_guide: true,
    });
    let plot = Plot {
        title: &format!("Laminar algorithms, 1,000 {shape} priors"),
        x_label: "entropy (bits)",
        y_label: "mean tests",
        height: HEIGHT,
        legend: SeriesLabelPosition::UpperLeft,
        series,
    };
    plot.svg()
}

fn against_entropy(
    points: &[LaminarPoint],
    strategy: &str,
    value: fn(&LaminarPoint) -> f64,
) -> Vec<(f64, f64)> {
    points
        .iter()
        .filter(|point| point.strategy == strategy)
        .map(|point| (point.entropy_bits, value(point)))
        .collect()
}

fn block(shape: Shape, points: &[BlockPoint]) -> Result<String> {
    let mut series = Vec::new();
    for expected_positives in EXPECTED_POSITIVES {
        let recovery = points
            .iter()
            .filter(|point| point.expected_positives == expected_positives)
            .map(|point| (point.tests, point.exact_recovery));
        series.push(Series {
            label: format!("μ = {expected_positives}"),
            points: recovery.collect(),
            is_guide: false,
        });
    }
    let plot = Plot {
        title: &format!("Block algorithm, 1,000 {shape} priors"),
        x_label: "tests",
        y_label: "exact recovery",
        height: HEIGHT,
        legend: SeriesLabelPosition::LowerRight,
        series,
    };
    plot.svg()
}

fn table(points: impl Iterator<Item: serde::Serialize>) -> Result<Vec<u8>> {
    let mut csv = csv::Writer::from_writer(Vec::new());
    for point in points {
        csv.serialize(point)?;
    }
    Ok(csv.into_inner()?)
}
