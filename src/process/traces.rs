//! A surface that is cut in passes, and traced both across the tool's path and along it.

use ndarray::{Array2, ArrayViewMut1};

use super::measurement::Measurement;
use super::{Exhibit, Fact, HeightMap, Inputs, Invalid, Output, Slot};
use crate::figure::{Axis, Chart, Figure, Frame};
use crate::mechanics::envelope::Pass;
use crate::metrology::{FLAT_UM, Gauge, Layout, Parameter};
use crate::numeric::kernels::range;
use crate::numeric::mean;
use crate::numeric::normal::Normals;
use crate::numeric::seed::Seed;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Across,
    Along,
}

impl Direction {
    pub(super) fn name(self) -> &'static str {
        ["across", "along"][self as usize]
    }

    pub(super) fn title(self) -> &'static str {
        ["Across the path", "Along the path"][self as usize]
    }

    fn outputs(self) -> [Output; 3] {
        let named = match self {
            Self::Across => [
                ("Ra_across", "Ra across the path"),
                ("Rz_across", "Rz across the path"),
                ("ridge_across", "range across the path, before stylus and filters"),
            ],
            Self::Along => [
                ("Ra_along", "Ra along the path"),
                ("Rz_along", "Rz along the path"),
                ("ridge_along", "range along the path, before stylus and filters"),
            ],
        };
        named.map(|(name, meaning)| Output { name, unit: "µm", meaning })
    }
}

/// Passes an even step apart, each with its own errors of place and height.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stepping {
    pub step_um: f64,
    pub step_sd_um: f64,
    pub height_sd_um: f64,
}

impl Stepping {
    pub(super) fn is_noisy(&self) -> bool {
        self.step_sd_um > 0.0 || self.height_sd_um > 0.0
    }

    /// The passes before the evaluation length, and those from its start on, each with a spare.
    fn counts(&self, layout: Layout) -> (usize, usize) {
        let steps = |samples: usize| (samples as f64 * layout.spacing_um / self.step_um) as usize;
        (steps(layout.start) + 2, steps(layout.points - layout.start) + 3)
    }

    pub(super) fn pass_count(&self, layout: Layout) -> usize {
        let (before, after) = self.counts(layout);
        before + after
    }

    /// The passes under a trace, from left to right.
    pub(super) fn passes(&self, layout: Layout, noise: Option<Seed>) -> Vec<Pass> {
        let errors_um = |name: &str, sd_um: f64| {
            let mut deviates = vec![0.0; self.pass_count(layout)];
            if let Some(noise) = noise.filter(|_| sd_um > 0.0) {
                Normals::new(noise.named(name)).fill(&mut deviates);
            }
            deviates.into_iter().map(move |deviate| sd_um * f64::from(deviate))
        };
        let first_um =
            layout.start as f64 * layout.spacing_um - self.counts(layout).0 as f64 * self.step_um;
        let mut passes: Vec<Pass> = errors_um("step", self.step_sd_um)
            .zip(errors_um("height", self.height_sd_um))
            .enumerate()
            .map(|(index, (shift_um, height_um))| Pass {
                x_um: first_um + index as f64 * self.step_um + shift_um,
                height_um,
            })
            .collect();
        passes.sort_by(|a, b| a.x_um.total_cmp(&b.x_um));
        passes
    }
}

/// What fills in a trace's heights, in µm.
pub(super) trait Traced {
    fn trace(
        &self,
        direction: Direction,
        layout: Layout,
        heights_um: &mut [f32],
    ) -> Result<(), Invalid>;
}

/// One or both directions, each with the instrument's settings for its own marks.
///
/// A drawing's limit holds in every direction, so each plain parameter is the worse direction's.
#[derive(Debug)]
pub(super) struct Traces(Vec<(Direction, Measurement)>);

impl Traces {
    /// `periods_mm` has at least one direction, with the distance at which its marks repeat.
    pub(super) fn read(
        inputs: Inputs,
        periods_mm: impl IntoIterator<Item = (Direction, f64)>,
    ) -> Result<Self, Invalid> {
        let measurement = |(direction, period_mm)| {
            Ok((direction, Measurement::read(inputs, period_mm)?.of_traces_only()?))
        };
        periods_mm.into_iter().map(measurement).collect::<Result<_, _>>().map(Self)
    }

    /// The layout of the first or the second trace.
    pub(super) fn layout(&self, index: usize) -> Layout {
        self.0[index].1.layout
    }

    pub(super) fn outputs(&self) -> Vec<Output> {
        let mut outputs = self.0[0].1.outputs();
        outputs.extend(self.0.iter().flat_map(|(direction, _)| direction.outputs()));
        outputs
    }

    pub(super) fn gauges(&self) -> Vec<Gauge> {
        self.0.iter().map(|(_, measurement)| measurement.gauge()).collect()
    }

    fn measurements(&self) -> impl Iterator<Item = &Measurement> {
        self.0.iter().map(|(_, measurement)| measurement)
    }

    /// Two traces each choose their own lengths, so no one value stands for a key.
    pub(super) fn chosen(&self) -> Vec<(Slot, f64)> {
        self.measurements().filter(|_| self.0.len() == 1).flat_map(Measurement::chosen).collect()
    }

    pub(super) fn blocks(&self) -> impl Iterator<Item = (&'static str, serde_json::Value)> {
        let names = ["measurement", "measurement_along"];
        names.into_iter().zip(self.measurements().map(Measurement::block))
    }

    pub(super) fn facts(&self) -> impl Iterator<Item = Fact> {
        let first = if self.0.len() == 1 { "Evaluation" } else { "Evaluation across" };
        [first, "Evaluation along"].into_iter().zip(self.measurements().map(Measurement::in_words))
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        if let [(_, only)] = &self.0[..] {
            return only.warnings();
        }
        let placed = |(direction, measurement): &(Direction, Measurement)| {
            let (name, warnings) = (direction.name(), measurement.warnings().into_iter());
            warnings.map(move |warning| format!("{name} the path, {warning}"))
        };
        self.0.iter().flat_map(placed).collect()
    }

    pub(super) fn cost_us(&self) -> f64 {
        self.measurements().map(Measurement::cost_us).sum()
    }

    /// Evaluates the surface into the first columns of `row`, and returns how many they are.
    pub(super) fn evaluate(
        &self,
        surface: &impl Traced,
        gauges: &mut [Gauge],
        row: &mut ArrayViewMut1<f32>,
    ) -> Result<usize, Invalid> {
        let mut values = [f32::NAN; Parameter::ALL.len()];
        let (mut count, mut own, mut has_marks) = (0, 0, false);
        for ((direction, measurement), gauge) in self.0.iter().zip(gauges) {
            surface.trace(*direction, measurement.layout, gauge.trace_mut())?;
            let (low, high) = range(&gauge.trace_mut()[measurement.layout.evaluated()]);
            count = measurement.evaluate(gauge, &mut ArrayViewMut1::from(&mut values));
            let [ra_um, rz_um] = [Parameter::Ra, Parameter::Rz].map(|usual| values[usual as usize]);
            // A flat trace has no shape, and must not make the other's undefined.
            let is_flat = f64::from(values[Parameter::Rq as usize]) <= FLAT_UM;
            for (cell, &value) in row.iter_mut().zip(&values[..count]) {
                *cell = match (has_marks, is_flat) {
                    (false, _) => value,
                    (true, true) => *cell,
                    (true, false) => worse(*cell, value),
                };
            }
            has_marks |= !is_flat;
            for value in [ra_um, rz_um, (high - low) as f32] {
                row[count + own] = value;
                own += 1;
            }
        }
        Ok(count + own)
    }

    /// A profilogram of each direction, and the rougher one's profile.
    pub(super) fn exhibit(&self, surface: &impl Traced) -> Result<Exhibit, Invalid> {
        let (mut exhibit, mut roughest_um) = (Exhibit::default(), f64::NEG_INFINITY);
        for (direction, measurement) in &self.0 {
            let (mut gauge, name) = (measurement.gauge(), direction.name());
            surface.trace(*direction, measurement.layout, gauge.trace_mut())?;
            let ra_um = gauge.clone().read().value(Parameter::Ra);
            let (profile, figure) = measurement.exhibit(
                &mut gauge,
                &format!("profile_{name}"),
                &format!("Profilogram {name} the path"),
                direction.title(),
            );
            exhibit.figures.push(figure);
            if ra_um > roughest_um {
                (roughest_um, exhibit.profile) = (ra_um, Some(profile));
            }
        }
        Ok(exhibit)
    }
}

/// Limits are upper ones, and an undefined value may be over any.
fn worse(one: f32, other: f32) -> f32 {
    if one.is_nan() || other.is_nan() { f32::NAN } else { one.max(other) }
}

/// A patch about its mean height, with its picture. Its rows run along the path.
pub(super) fn height_map(
    mut heights_um: Array2<f32>,
    [x_spacing_um, y_spacing_um]: [f64; 2],
    caption: &str,
) -> (HeightMap, Figure) {
    heights_um -= mean(heights_um.iter().map(|&z| f64::from(z))) as f32;
    let axis = |direction: Direction, cells: usize, spacing_um: f64| {
        Axis::from(format!("{}, mm", direction.title()))
            .within(0.0, cells as f64 * spacing_um / 1e3)
    };
    let x = axis(Direction::Along, heights_um.ncols(), x_spacing_um);
    let y = axis(Direction::Across, heights_um.nrows(), y_spacing_um);
    let chart = Chart::new(x, y).framed(Frame::Tall).heated(heights_um.clone(), "Height, µm", None);
    let figure = chart.figure("height_map", "Height map", caption);
    (HeightMap { heights_um, x_spacing_um, y_spacing_um }, figure)
}
