//! Line charts as SVG. Only our own words go into them.

use anyhow::Result;
use plotters::prelude::*;

use super::Out;
use crate::simulate::experiments::{BlockPoint, EXPECTED_POSITIVES, LAMINAR, LaminarPoint, Shape};

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 4] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(213, 94, 0),
];

pub(super) struct Series {
    pub(super) label: String,
    pub(super) points: Vec<(f64, f64)>,
    /// A bound, drawn dashed.
    pub(super) is_guide: bool,
}

pub(super) struct Plot<'a> {
    pub(super) title: &'a str,
    pub(super) axes: (&'a str, &'a str),
    pub(super) height: u32,
    pub(super) legend: SeriesLabelPosition,
    pub(super) series: Vec<Series>,
}

impl Plot<'_> {
    pub(super) fn svg(self) -> Result<String> {
        let reach = |of: fn(&(f64, f64)) -> f64| {
            1.03 * self
                .series
                .iter()
                .flat_map(|series| &series.points)
                .map(of)
                .fold(1.0, f64::max)
        };
        let mut svg = String::new();
        {
            let area = SVGBackend::with_string(&mut svg, (720, self.height)).into_drawing_area();
            area.fill(&WHITE)?;
            let mut builder = ChartBuilder::on(&area);
            builder
                .caption(self.title, ("sans-serif", 19))
                .margin(12)
                .x_label_area_size(42)
                .y_label_area_size(64);
            let mut chart = builder
                .build_cartesian_2d(0.0..reach(|point| point.0), 0.0..reach(|point| point.1))?;
            let plain = |value: &f64| ((value * 100.0).round() / 100.0).to_string();
            let mut mesh = chart.configure_mesh();
            mesh.x_desc(self.axes.0)
                .y_desc(self.axes.1)
                .label_style(("sans-serif", 15))
                .max_light_lines(0);
            mesh.x_label_formatter(&plain)
                .y_label_formatter(&plain)
                .bold_line_style(BLACK.mix(0.1))
                .draw()?;
            for (series, colour) in self.series.into_iter().zip(COLOURS) {
                let style = colour.stroke_width(2);
                let drawn = match series.is_guide {
                    true => chart.draw_series(DashedLineSeries::new(series.points, 7, 5, style))?,
                    false => chart.draw_series(LineSeries::new(series.points, style))?,
                };
                drawn
                    .label(series.label)
                    .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
            }
            let mut legend = chart.configure_series_labels();
            legend
                .position(self.legend)
                .label_font(("sans-serif", 15))
                .background_style(WHITE.mix(0.9))
                .draw()?;
            area.present()?;
        }
        Ok(svg)
    }
}

pub(crate) fn laminar(shape: Shape, points: &[LaminarPoint]) -> Result<String> {
    let series = |label: &str, strategy, value: fn(&LaminarPoint) -> f64, is_guide| {
        let points = points
            .iter()
            .filter(|point| point.strategy == strategy)
            .map(|point| (point.entropy_bits, value(point)));
        Series {
            label: label.into(),
            points: points.collect(),
            is_guide,
        }
    };
    let mut all: Vec<Series> = LAMINAR
        .map(|name| series(&name.to_string(), name, |point| point.mean_tests, false))
        .into();
    all.push(series(
        "lower bound H",
        LAMINAR[0],
        |point| point.entropy_bits,
        true,
    ));
    all.push(series(
        "upper bound 2H+6μ",
        LAMINAR[0],
        |point| point.upper_bound,
        true,
    ));
    let title = format!("Laminar algorithms, 1,000 {shape} priors");
    Plot {
        title: &title,
        axes: ("entropy (bits)", "mean tests"),
        height: 400,
        legend: SeriesLabelPosition::UpperLeft,
        series: all,
    }
    .svg()
}

pub(crate) fn block(shape: Shape, points: &[BlockPoint]) -> Result<String> {
    let series = EXPECTED_POSITIVES.map(|mu| {
        let points = points
            .iter()
            .filter(|point| point.expected_positives == mu)
            .map(|point| (point.tests, point.exact_recovery));
        Series {
            label: format!("μ = {mu}"),
            points: points.collect(),
            is_guide: false,
        }
    });
    let title = format!("Block algorithm, 1,000 {shape} priors");
    Plot {
        title: &title,
        axes: ("tests", "exact recovery"),
        height: 400,
        legend: SeriesLabelPosition::LowerRight,
        series: series.into(),
    }
    .svg()
}

/// The figures behind a plot.
pub(crate) fn write_points(points: &[impl serde::Serialize], out: Out) -> Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    points.iter().try_for_each(|point| csv.serialize(point))?;
    Ok(csv.flush()?)
}
