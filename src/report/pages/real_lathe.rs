//! The plot of what to expect on a real lathe, with the parts that were measured there.

use crate::batch::case::Case;
use crate::calibration::Calibration;
use crate::config::Config;
use crate::figure::{Axis, Chart, Figure, Ink, Point, Shape};
use crate::process::Slot;
use crate::study::next_trial::feed_slot;
use crate::study::summary::CaseSummary;
use crate::study::verdict::{Basis, Expected};
use crate::words::{percent, with_unit};

/// The measured values of an output against one key, if that is a factor of the calibration.
pub(super) fn measured_points(
    calibration: Option<&Calibration>,
    output: &str,
    slot: Slot,
) -> Vec<Point> {
    let parts = calibration.into_iter().flat_map(|calibration| calibration.parts(output));
    parts
        .filter_map(|part| Some((part.levels.get(&*slot.to_string())?.number()?, part.value_um)))
        .collect()
}

/// The first output that has a band for real parts, and those that are limited or measured.
pub(super) fn shown_outputs(result: &CaseSummary) -> impl Iterator<Item = (&String, &Expected)> {
    let outputs = result.real_lathe.iter().flat_map(|real| real.outputs.iter().enumerate());
    let shown = outputs.filter(|(index, (name, expected))| {
        *index == 0 || result.limit(name).is_some() || expected.basis == Basis::Measured
    });
    shown.map(|(_, output)| output)
}

/// The two bands side by side, or with measurements the real one among them over the feed.
pub(super) fn figures(
    config: &Config,
    case: &Case,
    result: &CaseSummary,
    calibration: Option<&Calibration>,
) -> Vec<Figure> {
    let share = percent(case.batch.assurance.coverage);
    let figure = |(name, expected): (&String, &Expected)| {
        let (slot, simulated) = (feed_slot(config)?, result.output(name)?.mean?);
        let (feed_mm, points) =
            (case.inputs().number(slot)?, measured_points(calibration, name, slot));
        let (finest, coarsest) =
            crate::numeric::extremes(points.iter().map(|point| point.0).chain([feed_mm]));
        let limit = result.limit(name).map(|limit| limit.upper);
        let top = points
            .iter()
            .map(|point| point.1)
            .chain(limit)
            .fold(expected.band[1].max(simulated), f64::max);
        let half_width = 0.05 * (1.2 * coarsest - 0.8 * finest);
        let mut chart = Chart::new(
            Axis::from(slot.title()).within(0.8 * finest, 1.2 * coarsest),
            Axis::from(with_unit(name, "µm")).within(0.0, 1.08 * top),
        );
        let [low, high] = expected.band;
        let band = [-half_width, half_width].map(|offset| (feed_mm + offset, low, high));
        chart.add(Shape::Band(band.to_vec()), Ink::Second, format!("{share} of real parts"));
        chart.add(
            Shape::Line(band.map(|(x, ..)| (x, expected.median)).to_vec()),
            Ink::Second,
            "their median",
        );
        chart.add(Shape::Star((feed_mm, simulated)), Ink::Main, "simulated");
        if !points.is_empty() {
            chart.add(Shape::Dots(points), Ink::Dark, "measured part");
        }
        let caption = match expected.basis {
            Basis::Measured => {
                "The band is for this cut. Measured parts may also differ in more than the feed."
            }
            Basis::Published => "The band is for a lathe of which nothing has been measured.",
        };
        Some(chart.with_limit(limit).figure(
            format!("real_{name}"),
            format!("{name} of real parts"),
            caption,
        ))
    };
    shown_outputs(result).filter_map(figure).collect()
}
