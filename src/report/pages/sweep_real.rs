//! What to expect of real parts along one swept key: their roughness, and their chance of passing.

use super::real_lathe::{measured_points, shown_outputs};
use super::ruler::Ruler;
use super::verdict::{basis, spread};
use crate::batch::sweep::Sweep;
use crate::calibration::Calibration;
use crate::config::Dimension;
use crate::figure::{Axis, Chart, Figure, Ink, Point, Shape};
use crate::numeric::extremes;
use crate::study::summary::{CaseSummary, Summary};
use crate::study::verdict::Basis;
use crate::words::{percent, with_unit};

/// A band far over the limit would flatten all that is near it, so the axis ends at this multiple.
const LIMITS_SHOWN: f64 = 3.0;

pub(super) fn figures(
    sweep: &Sweep,
    summary: &Summary,
    dimension: &Dimension,
    calibration: Option<&Calibration>,
) -> Vec<Figure> {
    let configured = sweep.config.entry(dimension.slot);
    let along = Along {
        ruler: Ruler::of(dimension),
        cases: &summary.cases,
        configured: configured.and_then(|entry| entry.setting.nominal().as_number()),
        coverage: sweep.first().batch.assurance.coverage,
    };
    let Some(first) = summary.cases.iter().find(|case| case.real_lathe.is_some()) else {
        return Vec::new();
    };
    let bands = shown_outputs(first).filter(|_| along.is_numbered()).map(|(name, expected)| {
        let limit = first.limit(name).map(|limit| limit.upper);
        let chart = along.bands(name, limit, measured_points(calibration, name, dimension.slot));
        chart.figure(
            format!("sweep_real_{name}"),
            format!("{name} of real parts over {}", dimension.slot.key.label.to_lowercase()),
            format!("The band for real parts goes by {}.", basis(expected.basis)),
        )
    });
    let basis = basis(if calibration.is_some() { Basis::Measured } else { Basis::Published });
    let chance = along.chance().map(|chart| {
        let title = "The chance that a real part passes";
        chart.figure("sweep_chance", title, format!("Going by {basis}."))
    });
    bands.chain(chance).collect()
}

struct Along<'a> {
    ruler: Ruler,
    cases: &'a [CaseSummary],
    /// The value that the config has beside its sweep.
    configured: Option<f64>,
    coverage: f64,
}

impl Along<'_> {
    fn is_numbered(&self) -> bool {
        self.ruler.axis.categories.is_empty()
    }

    /// A case without a value leaves a gap.
    fn curve(&self, value: impl Fn(&CaseSummary) -> Option<f64>) -> Vec<Point> {
        let values = self.cases.iter().map(|case| value(case).unwrap_or(f64::NAN));
        self.ruler.positions.iter().copied().zip(values).collect()
    }

    fn band(&self, ends: impl Fn(&CaseSummary) -> Option<[f64; 2]>) -> Vec<(f64, f64, f64)> {
        let ends = self.cases.iter().map(|case| ends(case).unwrap_or([f64::NAN; 2]));
        self.ruler.positions.iter().zip(ends).map(|(&x, [low, high])| (x, low, high)).collect()
    }

    /// With a line at a level and one at the configured cut. Each has its name beside it, since
    /// in a legend only their colours would differ.
    fn marked(&self, mut chart: Chart, level: Option<(f64, &str)>) -> Chart {
        let (left, right) = extremes(self.ruler.positions.iter().copied());
        let (width, top) = (right - left, chart.y.range.map_or(0.0, |(_, top)| top));
        if let Some((y, name)) = level {
            let beside = if y > 0.85 * top { y - 0.05 * top } else { y + 0.05 * top };
            chart.add(Shape::Horizontal(y), Ink::Alert, "");
            chart.add(Shape::Text((right, beside), name.to_owned()), Ink::Alert, "");
        }
        if let Some(x) = self.configured.filter(|_| self.is_numbered()) {
            chart.add(Shape::Vertical(x), Ink::Dark, "");
            chart.add(
                Shape::Text((x - 0.045 * width, 0.8 * top), "this cut".to_owned()),
                Ink::Dark,
                "",
            );
        }
        chart
    }

    fn bands(&self, name: &str, limit: Option<f64>, parts: Vec<Point>) -> Chart {
        let real = |case: &CaseSummary| case.real_lathe.as_ref()?.estimate(name);
        let (share, real_band) = (percent(self.coverage), self.band(|case| Some(real(case)?.band)));
        let simulated_band = self.band(|case| spread(case.output(name)?));
        let widest = real_band.iter().map(|&(.., high)| high).fold(0.0, f64::max);
        let wanted = limit.map_or(widest, |limit| widest.clamp(limit, LIMITS_SHOWN * limit));
        let top = 1.05 * parts.iter().map(|part| part.1).fold(wanted, f64::max);

        let mut chart =
            Chart::new(self.ruler.axis.clone(), Axis::from(with_unit(name, "µm")).within(0.0, top));
        chart.add(Shape::Band(real_band), Ink::Second, format!("{share} of real parts"));
        let medians = self.curve(|case| Some(real(case)?.median));
        chart.add(Shape::Line(ending_at(top, medians)), Ink::Second, "their median");
        if simulated_band.iter().any(|(_, low, high)| low < high) {
            chart.add(Shape::Band(simulated_band), Ink::Main, "");
        }
        let means = self.curve(|case| case.output(name)?.mean);
        chart.add(Shape::Dashed(ending_at(top, means)), Ink::Main, "simulated");
        if !parts.is_empty() {
            chart.add(Shape::Dots(parts), Ink::Dark, "measured part");
        }
        self.marked(chart, limit.map(|limit| (limit, "limit")))
    }

    fn chance(&self) -> Option<Chart> {
        let points = self.curve(|case| Some(100.0 * case.real_lathe.as_ref()?.pass_probability?));
        points.iter().find(|point| !point.1.is_nan())?;
        let shape = if self.is_numbered() { Shape::Line } else { Shape::Dots };
        let chance = Axis::from("Chance of passing, %").within(0.0, 102.0);
        let chart =
            Chart::new(self.ruler.axis.clone(), chance).with(shape(points), Ink::Second, "");
        Some(self.marked(chart, Some((100.0 * self.coverage, "needed"))))
    }
}

/// A curve that stops where it crosses `top`. Drawn as it is, it would run along the frame.
fn ending_at(top: f64, points: Vec<Point>) -> Vec<Point> {
    let mut kept = Vec::new();
    for (index, &(x, y)) in points.iter().enumerate() {
        let (last_x, last_y) = points[index.saturating_sub(1)];
        if (last_y - top) * (y - top) < 0.0 {
            kept.push((last_x + (x - last_x) * (top - last_y) / (y - last_y), top));
        }
        kept.push((x, if y <= top { y } else { f64::NAN }));
    }
    kept
}
