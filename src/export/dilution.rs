//! What `dilution` says: a table with bars, JSON, and a plot.

use anyhow::Result;
use plotters::chart::SeriesLabelPosition;
use serde_json::{Value, json};

use super::plots::{Plot, Series};
use crate::learning::dilution::{Detection, DilutionCurve, ENOUGH, FEW_POSITIVES};
use crate::model::Probability;
use crate::model::text::{count, percent, printable, some_of};

const BAR_WIDTH: f64 = 40.0;
const PLOT_HEIGHT: u32 = 400;
const SIZES_FOR_GROUPS: [usize; 5] = [2, 4, 5, 8, 16];
/// More Cts than this share, and than two, lie exactly on the cut-off only if a program put them there.
const MOST_ON_THE_CUTOFF: f64 = 0.05;

/// One value of a column, with the curve of its own positives.
pub(crate) type Group<'a> = (&'a str, DilutionCurve);

/// `own_sensitivity` is that of a sample tested alone.
pub(crate) fn text(
    curve: &DilutionCurve,
    groups: &[Group],
    own_sensitivity: Probability,
) -> Vec<String> {
    let mut lines = vec![format!(
        "{} with a Ct at or below {}.",
        count(curve.positives(), "positive"),
        curve.cutoff
    )];
    if curve.above_the_cutoff > 0 {
        lines.push(format!(
            "Left out: {} above it.",
            count(curve.above_the_cutoff, "Ct")
        ));
    }
    lines.push(String::new());
    let bar_heading = format!("{:>width$}", "85%", width = cells(ENOUGH) + 1);
    lines.push(format!("pool of  detected     95% interval  {bar_heading}"));
    for Detection {
        pool_size,
        detected,
        ci95: [low, high],
    } in curve.sizes()
    {
        let interval = format!("{} to {}", percent(low), percent(high));
        lines.push(format!(
            "{pool_size:>7} {:>9} {interval:>16}  {}",
            percent(detected),
            bar(detected)
        ));
    }
    lines.push(String::new());
    lines.extend(too_few(curve));
    lines.extend(verdict(curve));
    lines.extend(group_lines(groups));
    lines.push(String::new());
    lines.push("To plan with these Cts, put this under [assay]:".into());
    lines.push(format!("  ct_cutoff = {}", curve.cutoff));
    if own_sensitivity < Probability::ONE {
        lines.push(format!("  sensitivity = {}", own_sensitivity.get()));
    }
    let cts = some_of(
        curve.quantiles().iter().map(|ct| format!("{ct:.1}")),
        usize::MAX,
    );
    let layout = textwrap::Options::new(78)
        .initial_indent("  ")
        .subsequent_indent("    ");
    lines.extend(
        textwrap::wrap(&format!("positive_cts = [{cts}]"), layout)
            .into_iter()
            .map(String::from),
    );
    lines.push(String::new());
    lines.extend(cautions(curve));
    lines
}

/// Who bears the loss.
fn group_lines(groups: &[Group]) -> Vec<String> {
    let Some(width) = groups
        .iter()
        .map(|(name, _)| printable(name).chars().count())
        .max()
    else {
        return Vec::new();
    };
    let row = |name: &str, positives: String, cells: [String; SIZES_FOR_GROUPS.len()]| {
        format!(
            "{name:<width$} {positives:>9}{}",
            cells.map(|cell| format!("{cell:>8}")).concat()
        )
    };
    let mut lines = vec![
        String::new(),
        "Detected in each group, in a pool of so many:".into(),
    ];
    lines.push(row(
        "",
        "positives".into(),
        SIZES_FOR_GROUPS.map(|size| size.to_string()),
    ));
    for (name, curve) in groups {
        let shares = SIZES_FOR_GROUPS.map(|size| percent(curve.at(size).detected));
        let doubt = if curve.positives() < FEW_POSITIVES {
            "  (few)"
        } else {
            ""
        };
        lines.push(row(&printable(name), curve.positives().to_string(), shares) + doubt);
    }
    lines
}

fn cells(share: f64) -> usize {
    (share * BAR_WIDTH) as usize
}

/// With a mark at the share that is enough, which only a bar that is enough covers.
fn bar(share: f64) -> String {
    let bar = "#".repeat(cells(share));
    if bar.len() >= cells(ENOUGH) {
        return bar;
    }
    format!("{bar:<width$}|", width = cells(ENOUGH) - 1)
}

fn verdict(curve: &DilutionCurve) -> Vec<String> {
    let largest = curve.largest_size(|at| at.detected);
    if largest == 1 {
        return vec!["Even pools of 2 keep fewer than 85% of positives.".into()];
    }
    let mut lines = vec![if largest == DilutionCurve::LARGEST_SIZE {
        format!("Even pools of {largest} keep 85% of positives.")
    } else {
        format!("The largest pool that keeps 85% of positives is {largest}.")
    }];
    match curve.largest_size(|at| at.ci95[0]) {
        1 => lines.push("By the lower end of the interval, no pool does.".into()),
        surely if surely < largest => {
            lines.push(format!("By the lower end of the interval, it is {surely}."))
        }
        _ => {}
    }
    lines
}

/// Plans draw straight lines between doublings. An assay that finds nothing cannot be stated.
fn setting(curve: &DilutionCurve, own_sensitivity: Probability) -> String {
    const LEAST_STATED: f64 = 0.001;
    let mut points = Vec::new();
    for at in curve
        .sizes()
        .iter()
        .filter(|at| at.pool_size.is_power_of_two())
    {
        let sensitivity = (at.detected * own_sensitivity.get()).max(LEAST_STATED);
        points.push(format!("{} = {sensitivity:.3}", at.pool_size));
    }
    format!("sensitivity_by_pool_size = {{ {} }}", points.join(", "))
}

fn too_few(curve: &DilutionCurve) -> Option<String> {
    let warning =
        format!("Do not size pools by this yet: it takes at least {FEW_POSITIVES} positives.");
    Some(warning).filter(|_| curve.positives() < FEW_POSITIVES)
}

fn cautions(curve: &DilutionCurve) -> Vec<String> {
    let mut cautions = vec![
        "This is a prediction from Cts. It does not replace a wet validation.".to_owned(),
        "Cts found through pools lack the weakest positives, and make pools look better."
            .to_owned(),
    ];
    if curve.on_the_cutoff > 2
        && curve.on_the_cutoff as f64 > MOST_ON_THE_CUTOFF * curve.positives() as f64
    {
        cautions.push(format!(
            "{} Cts equal the cut-off, and may stand for negatives.",
            curve.on_the_cutoff
        ));
    }
    if curve.found_through_pools > 0 {
        cautions.push(format!(
            "Of these Cts, {} came from pools.",
            curve.found_through_pools
        ));
    }
    cautions
}

pub(crate) fn json(
    curve: &DilutionCurve,
    groups: &[Group],
    own_sensitivity: Probability,
    notices: &[String],
) -> Value {
    let mut object = json!({
        "positive_cts": curve.quantiles(),
        "ct_cutoff": curve.cutoff,
        "positives": curve.positives(),
        "above_cutoff": curve.above_the_cutoff,
        "found_through_pools": curve.found_through_pools,
        "sizes": curve.sizes(),
        "largest_pool_size": curve.largest_size(|at| at.detected),
        "setting": setting(curve, own_sensitivity),
        "positive_ct_mean": curve.cts.mean(),
        "positive_ct_sd": curve.cts.sd(),
        "cautions": too_few(curve).into_iter().chain(cautions(curve)).collect::<Vec<_>>(),
        "notes": notices,
    });
    for (name, curve) in groups {
        object["by"][name] = json!({ "positives": curve.positives(), "sizes": curve.sizes() });
    }
    object
}

pub(crate) fn plot(curve: &DilutionCurve) -> Result<String> {
    let series = |label: &str, is_guide: bool, share: fn(Detection) -> f64| Series {
        label: label.into(),
        points: (1..=DilutionCurve::LARGEST_SIZE)
            .map(|size| (size as f64, 100.0 * share(curve.at(size))))
            .collect(),
        is_guide,
    };
    Plot {
        title: &format!(
            "Predicted from {} at or below {}",
            count(curve.positives(), "Ct"),
            curve.cutoff
        ),
        x_label: "samples in a pool",
        y_label: "positives still detected (%)",
        height: PLOT_HEIGHT,
        legend: SeriesLabelPosition::LowerLeft,
        series: vec![
            series("detected", false, |at| at.detected),
            series("95% interval, upper end", true, |at| at.ci95[1]),
            series("95% interval, lower end", true, |at| at.ci95[0]),
            series("85%", true, |_| ENOUGH),
        ],
    }
    .svg()
}
