//! The plots of a calibration and of its predictions.

use indexmap::IndexSet;

use super::{label, title};
use crate::calibration::{Check, Curve, Estimate};
use crate::figure::{Axis, Chart, Figure, Frame, Ink, Point, Shape};
use crate::formats::cuts::{FEED, Level};
use crate::numeric::extremes;
use crate::stats::sorted;
use crate::study::calibrate::Assessment;
use crate::study::predict::Predictions;
use crate::words::{percent, plain};

/// Beyond this many cuts, their error bars would hide each other.
const MOST_BARS: usize = 120;
/// A table of predictions is plotted against at most this many of its inputs.
const MOST_INPUTS: usize = 4;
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

/// A factor along x: its numbers, or its labels side by side.
struct FactorAxis {
    axis: Axis,
    labels: IndexSet<String>,
}

impl FactorAxis {
    fn new(factor: &str, levels: &[&Level]) -> Self {
        let axis = Axis::from(title(factor));
        if levels.iter().any(|level| level.number().is_none()) {
            let labels: IndexSet<String> = levels.iter().map(ToString::to_string).collect();
            return Self { axis: axis.of_categories(labels.iter().cloned().collect()), labels };
        }
        let (low, high) = extremes(levels.iter().filter_map(|level| level.number()));
        let room =
            [0.04 * (high - low), 0.1 * high.abs(), 1.0].into_iter().find(|&room| room > 0.0);
        let room = room.unwrap_or_default();
        // A factor that is never negative in the table is taken to be unable to.
        let start = if low < 0.0 { low - room } else { (low - room).max(0.0) };
        Self { axis: axis.within(start, high + room), labels: IndexSet::new() }
    }

    fn position(&self, level: &Level) -> f64 {
        let index = self.labels.get_index_of(&level.to_string());
        index.map(|index| index as f64).or(level.number()).unwrap_or(f64::NAN)
    }
}

/// Roughness over a factor, with room for `heights` and the limits, which are drawn.
fn chart_over(
    x: &FactorAxis,
    name: &str,
    heights: impl Iterator<Item = f64>,
    limits_um: &[f64],
) -> Chart {
    let y = log_axis(format!("{name}, µm"), heights.chain(limits_um.iter().copied()));
    let mut chart = Chart::new(x.axis.clone(), y);
    for &limit_um in limits_um {
        chart.add(
            Shape::Horizontal(limit_um),
            Ink::Alert,
            format!("limit, {} µm", plain(limit_um)),
        );
    }
    chart
}

fn add_bars(chart: &mut Chart, estimates: &[(f64, Estimate)], band: &str, median: &str) {
    let bars = estimates.iter().map(|&(x, estimate)| estimate.band.map(|end| (x, end)));
    chart.add(Shape::Strokes(bars.collect()), Ink::Faint, band);
    add_dots(
        chart,
        estimates.iter().map(|&(x, estimate)| (x, estimate.median)).collect(),
        Ink::Main,
        median,
    );
}

/// The calibrated median at `x`, between the points of a curve.
fn median_at(curve: &[(f64, Estimate)], x: f64) -> f64 {
    let after = curve.partition_point(|point| point.0 < x).clamp(1, curve.len() - 1);
    let [(start, from), (end, to)] = [curve[after - 1], curve[after]];
    from.median * (to.median / from.median).powf((x - start) / (end - start))
}

/// One output of a calibration over one of its factors.
pub(super) fn over_factor(name: &str, assessment: &Assessment, curve: &Curve) -> Option<Figure> {
    let (output, (factor, typical)) =
        (assessment.outputs.get(name)?, assessment.typical_cut.get_index(curve.factor)?);
    let (findings, parts) = (&output.findings, &output.validation.cuts);
    let levels = curve.points.iter().map(|point| &point.level);
    let x = FactorAxis::new(
        factor,
        &levels.chain(parts.iter().map(|part| &part.levels[curve.factor])).collect::<Vec<_>>(),
    );
    let estimates: Vec<_> =
        curve.points.iter().map(|point| (x.position(&point.level), point.calibrated)).collect();

    // The feed's effect would drown any other's, so there each part shows only how it departs from the fit.
    let is_moved = factor != FEED && findings.effects.iter().any(|effect| effect.factor != *factor);
    let dot = |part: &Check| {
        let at = x.position(&part.levels[curve.factor]);
        Some((
            at,
            part.measured
                * if is_moved { median_at(&estimates, at) / part.left_out?.median } else { 1.0 },
        ))
    };
    let measured: Vec<Point> = parts.iter().filter_map(dot).collect();
    // A wiper's simulated value is near zero, and would stretch the axis without end.
    let least_shown = 0.2 * extremes(estimates.iter().map(|(_, estimate)| estimate.band[0])).0;
    let simulated = curve.points.iter().filter(|point| point.simulated_um >= least_shown);
    let simulated: Vec<Point> =
        simulated.map(|point| (x.position(&point.level), point.simulated_um)).collect();
    let heights = estimates.iter().flat_map(|(_, estimate)| estimate.band);
    let heights = heights.chain(measured.iter().chain(&simulated).map(|point| point.1));

    let mut chart = chart_over(&x, name, heights, findings.limit_um.as_slice());
    let band = format!("{} band of a new cut", percent(assessment.coverage));
    if x.labels.is_empty() {
        let slices =
            estimates.iter().map(|&(x, Estimate { band: [low, high], .. })| (x, low, high));
        chart.add(Shape::Band(slices.collect()), Ink::Main, band);
        let medians = estimates.iter().map(|&(x, estimate)| (x, estimate.median));
        chart.add(Shape::Line(medians.collect()), Ink::Main, "calibrated");
        chart.add(Shape::Dashed(simulated), Ink::Second, "simulated");
    } else {
        // Beside the measured parts, which would hide them.
        add_bars(
            &mut chart,
            &estimates.iter().map(|&(x, estimate)| (x + 0.1, estimate)).collect::<Vec<_>>(),
            &band,
            "calibrated",
        );
        add_dots(&mut chart, simulated, Ink::Second, "simulated");
    }
    if let (Some(next), true) = (findings.typical_part, findings.effects.is_empty()) {
        let at = x.position(typical);
        let ends = next.band.map(|end| [(0.99 * at, end), (1.01 * at, end)]);
        let strokes = ends.into_iter().chain([next.band.map(|end| (at, end))]);
        chart.add(Shape::Strokes(strokes.collect()), Ink::Third, "band of the next part");
    }
    add_dots(
        &mut chart,
        measured,
        Ink::Dark,
        if is_moved { "measured, moved" } else { "measured" },
    );
    let caption = match is_moved {
        true => {
            "The other factors are those of the typical cut. Each dot is a measured part, moved to them by the fit."
        }
        false => {
            "The other factors are those of the typical cut. The dots are all parts, as they were measured."
        }
    };
    let stem =
        if factor == FEED { "feed".to_owned() } else { format!("factor_{}", curve.factor + 1) };
    Some(chart.figure(format!("{stem}_{name}"), format!("{name} over {}", label(factor)), caption))
}

/// A figure for each input that differs between the rows, or for the first if none does.
pub(super) fn predictions(name: &str, predictions: &Predictions) -> Vec<Figure> {
    let rows: Vec<_> = predictions
        .rows
        .iter()
        .filter_map(|row| Some((&row.inputs, row.outputs.get(name)?)))
        .collect();
    let Some(&(first, _)) = rows.first() else { return Vec::new() };
    let varies =
        |input: &&String| rows.iter().any(|(inputs, _)| inputs.get(*input) != first.get(*input));
    let mut inputs: Vec<&String> = first.keys().filter(varies).collect();
    inputs.sort_by_key(|input| *input != FEED);
    inputs.extend(first.keys().next().filter(|_| inputs.is_empty()));
    let mut limits_um = sorted(rows.iter().filter_map(|(_, value)| value.limit_um));
    limits_um.dedup();

    let figure = |(index, input): (usize, &&String)| {
        let placed: Vec<_> =
            rows.iter().filter_map(|(inputs, value)| Some((inputs.get(*input)?, value))).collect();
        let x = FactorAxis::new(input, &placed.iter().map(|&(level, _)| level).collect::<Vec<_>>());
        let estimates: Vec<_> =
            placed.iter().map(|(level, value)| (x.position(level), value.estimate)).collect();
        let measured: Vec<Point> = placed
            .iter()
            .filter_map(|(level, value)| Some((x.position(level), value.measured?)))
            .collect();
        let heights = estimates.iter().flat_map(|(_, estimate)| estimate.band);
        let mut chart =
            chart_over(&x, name, heights.chain(measured.iter().map(|point| point.1)), &limits_um);
        add_bars(
            &mut chart,
            &estimates,
            &format!("{} band", percent(predictions.coverage)),
            "median",
        );
        add_dots(&mut chart, measured, Ink::Second, "measured");
        let suffix = if index == 0 { String::new() } else { format!("_{}", index + 1) };
        let caption = match inputs.len() {
            1 => "A measurement is as likely to fall above the median as below it.",
            _ => "Every row of the table is shown, whatever its other inputs.",
        };
        chart.figure(
            format!("predicted_{name}{suffix}"),
            format!("Predicted {name} over {}", label(input)),
            caption,
        )
    };
    inputs.iter().take(MOST_INPUTS).enumerate().map(figure).collect()
}
