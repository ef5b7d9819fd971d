//! The plots of measured profiles.

use super::{Inspection, spectrum};
use crate::figure::{Axis, Chart, Figure, Frame, Ink, Point, Shape, histogram, thinned};
use crate::metrology::{Core, Gauge, Layout, Parameter, Profile, Settings};
use crate::numeric::{extremes, linspace};
use crate::stats::sample::Statistics;
use crate::words::{figure, with_unit};

const HEIGHT: &str = "Height, µm";
const ROUGHNESS: &str = "roughness";
/// The spectrum is taken over at most this many points.
const MOST_SPECTRUM_POINTS: usize = 1 << 20;
const MOST_SECTIONS_MARKED: usize = 20;

/// The plots of a gauge that has been read. Their files are named by the profile's `number`.
pub(super) fn of_profile(gauge: &Gauge, core: Core, number: usize) -> Vec<Figure> {
    let waviness = (!gauge.settings().prefiltered).then(|| waviness(gauge));
    let figures = waviness.into_iter().chain([
        roughness(gauge),
        material_ratio(gauge, core),
        spectrum(gauge),
    ]);
    figures.map(|figure| Figure { name: format!("{number}_{}", figure.name), ..figure }).collect()
}

/// A chart over the evaluation length, with the edges of the sections.
fn along_sections(layout: Layout) -> Chart {
    let at_mm = |sample: usize| sample as f64 * layout.spacing_um / 1e3;
    let x =
        Axis::from("Along the evaluation length, mm").within(0.0, at_mm(layout.evaluated().len()));
    let mut chart = Chart::new(x, HEIGHT);
    for section in (1..layout.sections).filter(|_| layout.sections <= MOST_SECTIONS_MARKED) {
        chart.add(Shape::Vertical(at_mm(section * layout.section)), Ink::Faint, "");
    }
    chart
}

fn line(heights_um: &[f32], layout: Layout) -> Shape {
    Shape::Line(thinned(heights_um, 0.0, layout.spacing_um / 1e3))
}

fn waviness(gauge: &Gauge) -> Figure {
    let layout = gauge.layout();
    along_sections(layout)
        .with(line(&gauge.primary()[layout.evaluated()], layout), Ink::Main, "primary profile")
        .with(line(&gauge.waviness()[layout.evaluated()], layout), Ink::Second, "waviness")
        .figure(
            "waviness",
            "Profile and waviness",
            "The levelled profile, and its waves that are longer than λc.",
        )
}

fn roughness(gauge: &Gauge) -> Figure {
    along_sections(gauge.layout())
        .with(Shape::Horizontal(0.0), Ink::Dark, "")
        .with(line(gauge.roughness(), gauge.layout()), Ink::Main, "")
        .figure(
            ROUGHNESS,
            "Roughness profile",
            "The heights about the mean line. Dashed lines part the sections.",
        )
}

fn material_ratio(gauge: &Gauge, core: Core) -> Figure {
    let heights = gauge.sorted_for_core();
    let at = |percent: f64| {
        (
            percent,
            f64::from(heights[(percent / 100.0 * (heights.len() - 1) as f64).round() as usize]),
        )
    };
    let (top, bottom) = (core.top, core.top - core.rk);
    Chart::new(Axis::from("Material ratio, %").within(0.0, 100.0), HEIGHT)
        .framed(Frame::Half)
        .with(
            Shape::Dashed(vec![(0.0, top), (100.0, bottom)]),
            Ink::Second,
            format!("core, Rk {} µm", figure(core.rk)),
        )
        .with(Shape::Line(linspace(0.0, 100.0, 501).map(at).collect()), Ink::Main, "")
        .with(
            Shape::Dots(vec![(core.mr1_percent, top), (core.mr2_percent, bottom)]),
            Ink::Dark,
            "Mr1, Mr2",
        )
        .figure(
            "material_ratio",
            "Material-ratio curve",
            "The share of the length that is in material at each height.",
        )
}

fn spectrum(gauge: &Gauge) -> Figure {
    let layout = gauge.layout();
    let heights = &gauge.primary()[layout.evaluated()];
    let amplitudes = spectrum::amplitudes(
        &heights[..heights.len().min(MOST_SPECTRUM_POINTS)],
        layout.spacing_um,
    );
    Chart::new(Axis::from("Wavelength, mm").log(), "Amplitude, µm")
        .framed(Frame::Half)
        .with(Shape::Vertical(gauge.settings().cutoff_mm), Ink::Second, "λc")
        .with(Shape::Line(amplitudes), Ink::Main, "")
        .figure(
            "spectrum",
            "Spectrum",
            "Feed marks show as a peak at the feed, and at its half, third and so on.",
        )
}

/// The curve in a profile's plot of its roughness.
pub(super) fn roughness_line(figures: &[Figure]) -> Option<&[Point]> {
    match &figures
        .iter()
        .find(|figure| figure.name.ends_with(ROUGHNESS))?
        .chart
        .layers
        .last()?
        .shape
    {
        Shape::Line(points) => Some(points),
        _ => None,
    }
}

/// The measured roughness above a simulated trace's, to one scale.
pub(super) fn side_by_side(
    measured: &[Point],
    simulated: &Profile,
    settings: &Settings,
) -> Option<Figure> {
    let mut gauge = simulated.gauge(&Settings { prefiltered: false, ..settings.clone() }).ok()?;
    gauge.read();
    let layout = gauge.layout();
    let mut simulated = thinned(gauge.roughness(), 0.0, layout.spacing_um / 1e3);
    let [(low, high), (lowest, highest)] =
        [measured, &simulated].map(|line| extremes(line.iter().map(|point| point.1)));
    let drop_um = highest - low + 0.1 * (high - low + highest - lowest);
    simulated.iter_mut().for_each(|point| point.1 -= drop_um);
    let caption = format!(
        "The first profile's roughness, and that of the trial with the median Ra, drawn {} µm lower.",
        figure(drop_um)
    );
    let chart = along_sections(layout).with(Shape::Line(measured.to_vec()), Ink::Main, "measured");
    Some(chart.with(Shape::Line(simulated), Ink::Second, "simulated").figure(
        "compared_profiles",
        "Measured and simulated",
        caption,
    ))
}

pub(super) fn among_trials(
    parameter: Parameter,
    trials: &[f32],
    simulated: &Statistics,
    measured: &[f64],
) -> Figure {
    let name = parameter.name();
    let mut chart = Chart::new(with_unit(name, parameter.unit()), "Trials, %").framed(Frame::Half);
    chart.add(histogram(trials.iter().map(|&value| f64::from(value))), Ink::Second, "simulated");
    for (edge, label) in simulated.wilks.into_iter().flatten().zip(["Wilks band", ""]) {
        chart.add(Shape::Vertical(edge), Ink::Dark, label);
    }
    let on_axis = measured.iter().filter(|value| value.is_finite()).map(|&value| (value, 0.0));
    chart.add(Shape::Dots(on_axis.collect()), Ink::Main, "measured");
    chart.figure(
        format!("compared_{name}"),
        format!("{name} among the trials"),
        "Each dot on the axis is one measured profile.",
    )
}

impl Inspection {
    /// One parameter, profile by profile.
    pub(crate) fn series_figure(&self, parameter: Parameter) -> Figure {
        let name = parameter.name();
        let dots = |are_outliers: bool| {
            let chosen = self
                .profiles
                .iter()
                .filter(|specimen| specimen.outlier_in.contains(&name) == are_outliers);
            chosen
                .map(|specimen| (specimen.number as f64, specimen.value(parameter)))
                .filter(|dot| dot.1.is_finite())
                .collect::<Vec<_>>()
        };
        let files = self.profiles.len() + self.refused.len();
        let x = Axis::from("Profile").within(0.5, files as f64 + 0.5);
        let mut chart = Chart::new(x, with_unit(name, parameter.unit())).framed(Frame::Half);
        if let Some([low, high]) =
            self.series.get(name).and_then(|series| series.student_prediction)
        {
            chart.add(
                Shape::Band(vec![(0.5, low, high), (files as f64 + 0.5, low, high)]),
                Ink::Faint,
                "next part",
            );
        }
        if let Some(verdict) = self.limits.get(name) {
            chart.add(Shape::Horizontal(verdict.upper), Ink::Alert, "limit");
        }
        chart.add(Shape::Dots(dots(false)), Ink::Main, "");
        if !dots(true).is_empty() {
            chart.add(Shape::Dots(dots(true)), Ink::Second, "outlier");
        }
        chart.figure(
            format!("series_{name}"),
            format!("{name} by profile"),
            "The band is Student's interval for the next part.",
        )
    }
}
