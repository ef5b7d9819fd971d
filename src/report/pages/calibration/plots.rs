//! The plots of a calibration and of its predictions.

use crate::calibration::Check;
use crate::figure::{Axis, Chart, Figure, Frame, Ink, Point, Shape};
use crate::numeric::extremes;
use crate::study::calibrate::OutputAssessment;
use crate::study::predict::Predictions;
use crate::words::percent;

/// Beyond this many cuts, their error bars would hide each other.
const MOST_BARS: usize = 120;
/// The room that a logarithmic axis leaves around its values, as a ratio.
const MARGIN: f64 = 1.25;

fn log_axis(label: String, values: impl IntoIterator<Item = f64>) -> Axis {
    let (low, high) = extremes(values.into_iter().filter(|&value| value > 0.0));
    Axis::from(label).log().within(low / MARGIN, high * MARGIN)
}

fn add_dots(chart: &mut Chart, points: Vec<Point>, ink: Ink, label: &str) {
    if !points.is_empty() {
        chart.add(Shape::Dots(points), ink, label);
    }
}

/// Predicted over measured on equal axes, with the line on which they agree.
fn parity(name: &str, cuts: &[Check], predicted: impl IntoIterator<Item = f64>) -> Chart {
    let x = log_axis(
        format!("Measured {name}, µm"),
        cuts.iter().map(|cut| cut.measured).chain(predicted),
    );
    let (low, high) = x.range.unwrap_or_default();
    let y = Axis { label: format!("Predicted {name}, µm"), ..x.clone() };
    Chart::new(x, y).framed(Frame::Square).with(
        Shape::Dashed(vec![(low, low), (high, high)]),
        Ink::Dark,
        "",
    )
}

pub(super) fn left_out(name: &str, cuts: &[Check], coverage: f64) -> Figure {
    let checked = || cuts.iter().filter_map(|cut| Some((cut.measured, cut.left_out?)));
    let has_bars = cuts.len() <= MOST_BARS;
    let shown = checked()
        .flat_map(|(_, estimate)| if has_bars { estimate.band } else { [estimate.median; 2] });
    let mut chart = parity(name, cuts, shown);
    if has_bars {
        let bars = checked().map(|(measured, estimate)| estimate.band.map(|end| (measured, end)));
        chart.add(
            Shape::Strokes(bars.collect()),
            Ink::Faint,
            format!("{} band", percent(coverage)),
        );
    }
    for (is_held, ink, label) in
        [(true, Ink::Main, "held"), (false, Ink::Alert, "outside its band")]
    {
        let cuts = checked().filter(|(measured, estimate)| estimate.holds(*measured) == is_held);
        add_dots(
            &mut chart,
            cuts.map(|(measured, estimate)| (measured, estimate.median)).collect(),
            ink,
            label,
        );
    }
    chart.figure(
        format!("left_out_{name}"),
        format!("Calibrated {name}"),
        "On the dashed line, prediction and measurement agree.",
    )
}

pub(super) fn rivals(name: &str, cuts: &[Check]) -> Figure {
    let points = |predicted: fn(&Check) -> Option<f64>| -> Vec<Point> {
        cuts.iter().filter_map(|cut| Some((cut.measured, predicted(cut)?))).collect()
    };
    let (textbook, regression) = (points(|cut| cut.textbook), points(|cut| cut.regression));
    let mut chart = parity(name, cuts, textbook.iter().chain(&regression).map(|point| point.1));
    add_dots(&mut chart, textbook, Ink::Second, "textbook");
    add_dots(&mut chart, regression, Ink::Third, "regression");
    chart.figure(
        format!("rivals_{name}"),
        "Textbook formula and regression",
        "The same cuts, by the two usual methods.",
    )
}

/// `feed` is the index of the feed among a cut's levels.
pub(super) fn over_feed(
    name: &str,
    output: &OutputAssessment,
    feed: usize,
    coverage: f64,
) -> Option<Figure> {
    let curve = &output.findings.curve;
    let cuts = output.validation.cuts.iter();
    let measured: Vec<Point> =
        cuts.filter_map(|cut| Some((cut.levels[feed].number()?, cut.measured))).collect();
    let x = Axis::from("Feed, mm").within(curve.first()?.feed_mm, curve.last()?.feed_mm);
    // A wiper's simulated value is near zero, and would stretch the axis without end.
    let least_shown = 0.2 * extremes(curve.iter().map(|point| point.calibrated.band[0])).0;
    let heights = curve.iter().flat_map(|point| {
        [point.calibrated.band[0], point.calibrated.band[1], point.simulated_um.max(least_shown)]
    });
    let y = log_axis(format!("{name}, µm"), heights.chain(measured.iter().map(|point| point.1)));
    let band = curve
        .iter()
        .map(|point| (point.feed_mm, point.calibrated.band[0], point.calibrated.band[1]));
    let simulated = curve
        .iter()
        .filter(|point| point.simulated_um >= least_shown)
        .map(|point| (point.feed_mm, point.simulated_um));
    let chart = Chart::new(x, y)
        .with(Shape::Band(band.collect()), Ink::Main, format!("{} band", percent(coverage)))
        .with(
            Shape::Line(
                curve.iter().map(|point| (point.feed_mm, point.calibrated.median)).collect(),
            ),
            Ink::Main,
            "calibrated",
        )
        .with(Shape::Dashed(simulated.collect()), Ink::Second, "simulated")
        .with(Shape::Dots(measured), Ink::Dark, "measured");
    let caption = "The curves are those of the typical cut. The dots are all cuts, whatever their other factors.";
    Some(chart.figure(format!("feed_{name}"), format!("{name} over feed"), caption))
}

pub(super) fn predictions(name: &str, predictions: &Predictions) -> Figure {
    let rows =
        || predictions.rows.iter().filter_map(|row| Some((row.row as f64, row.outputs.get(name)?)));
    let measured: Vec<Point> =
        rows().filter_map(|(row, value)| Some((row, value.measured?))).collect();
    let heights = rows()
        .flat_map(|(_, value)| value.estimate.band)
        .chain(measured.iter().map(|point| point.1));
    let (first, last) = extremes(rows().map(|(row, _)| row));
    let bars = rows().map(|(row, value)| value.estimate.band.map(|end| (row, end)));
    let mut chart = Chart::new(
        Axis::from("Row of the table").within(first - 1.0, last + 1.0),
        log_axis(format!("{name}, µm"), heights),
    )
    .with(
        Shape::Strokes(bars.collect()),
        Ink::Faint,
        format!("{} band", percent(predictions.coverage)),
    )
    .with(
        Shape::Dots(rows().map(|(row, value)| (row, value.estimate.median)).collect()),
        Ink::Main,
        "median",
    );
    add_dots(&mut chart, measured, Ink::Second, "measured");
    chart.figure(
        format!("predicted_{name}"),
        format!("Predicted {name}"),
        "A measurement is as likely to fall above the median as below it.",
    )
}
