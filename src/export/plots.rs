//! Line charts as SVG. Only our own words go into them.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [RGBColor; 4] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(213, 94, 0),
];

const WIDTH: u32 = 720;
const TITLE_FONT: (&str, u32) = ("sans-serif", 19);
const LABEL_FONT: (&str, u32) = ("sans-serif", 15);
/// Axes reach a little past the data, so that no line runs along the edge.
const HEADROOM: f64 = 1.03;
const DASH_LENGTH: u32 = 7;
const DASH_GAP: u32 = 5;
/// Of the stroke beside each label in the legend.
const LEGEND_LINE_LENGTH: i32 = 20;

type Chart<'a, 'svg> =
    ChartContext<'a, SVGBackend<'svg>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

pub(super) struct Series {
    pub(super) label: String,
    pub(super) points: Vec<(f64, f64)>,
    /// A bound, drawn dashed.
    pub(super) is_guide: bool,
}

pub(super) struct Plot<'a> {
    pub(super) title: &'a str,
    pub(super) x_label: &'a str,
    pub(super) y_label: &'a str,
    pub(super) height: u32,
    pub(super) legend: SeriesLabelPosition,
    pub(super) series: Vec<Series>,
}

impl Plot<'_> {
    pub(super) fn svg(self) -> Result<String> {
        let mut svg = String::new();
        let backend = SVGBackend::with_string(&mut svg, (WIDTH, self.height));
        self.draw(backend.into_drawing_area())?;
        Ok(svg)
    }

    fn draw(self, area: DrawingArea<SVGBackend, Shift>) -> Result<()> {
        area.fill(&WHITE)?;
        let points = self.series.iter().flat_map(|series| &series.points);
        let x_end = axis_end(points.clone().map(|&(x, _)| x));
        let y_end = axis_end(points.map(|&(_, y)| y));
        let mut chart = ChartBuilder::on(&area)
            .caption(self.title, TITLE_FONT)
            .margin(12)
            .x_label_area_size(42)
            .y_label_area_size(64)
            .build_cartesian_2d(0.0..x_end, 0.0..y_end)?;
        chart
            .configure_mesh()
            .x_desc(self.x_label)
            .y_desc(self.y_label)
            .label_style(LABEL_FONT)
            .max_light_lines(0)
            .x_label_formatter(&tick_label)
            .y_label_formatter(&tick_label)
            .bold_line_style(BLACK.mix(0.1))
            .draw()?;
        for (series, colour) in self.series.into_iter().zip(COLOURS) {
            series.draw(&mut chart, colour)?;
        }
        chart
            .configure_series_labels()
            .position(self.legend)
            .label_font(LABEL_FONT)
            .background_style(WHITE.mix(0.9))
            .draw()?;
        Ok(area.present()?)
    }
}

impl Series {
    fn draw(self, chart: &mut Chart, colour: RGBColor) -> Result<()> {
        let style = colour.stroke_width(2);
        let drawn = if self.is_guide {
            let dashes = DashedLineSeries::new(self.points, DASH_LENGTH, DASH_GAP, style);
            chart.draw_series(dashes)?
        } else {
            chart.draw_series(LineSeries::new(self.points, style))?
        };
        drawn
            .label(self.label)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + LEGEND_LINE_LENGTH, y)], style));
        Ok(())
    }
}

/// Past 1 at least, so that an axis has a length even if every value is 0.
fn axis_end(values: impl Iterator<Item = f64>) -> f64 {
    HEADROOM * values.fold(1.0, f64::max)
}

/// To two decimals, without trailing zeros.
fn tick_label(value: &f64) -> String {
    ((value * 100.0).round() / 100.0).to_string()
}
