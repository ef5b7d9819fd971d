//! The plots of measured profiles.

use super::survey::Survey;
use super::{Inspection, Limit, spectrum};
use crate::figure::{Axis, Chart, Figure, Frame, Ink, Point, Shape, histogram, thinned};
use crate::metrology::{Core, Gauge, Layout, Parameter, Profile, Settings};
use crate::numeric::{extremes, linspace};
use crate::words::{figure, with_unit};

const HEIGHT: &str = "Height, µm";
const ROUGHNESS: &str = "roughness";
/// The spectrum is taken over at most this many points.
const MOST_SPECTRUM_POINTS: usize = 1 << 20;
const MOST_SECTIONS_MARKED: usize = 20;

/// The plots of a gauge that has been read. Their files are named by the profile's `number`.
pub(super) fn of_profile<'a>(
    gauge: &Gauge,
    core: Core,
    surveys: impl Iterator<Item = (&'a Limit, &'a Survey)>,
    number: usize,
) -> Vec<Figure> {
    let waviness = (!gauge.settings().prefiltered).then(|| waviness(gauge));
    let figures = waviness.into_iter().chain([
        roughness(gauge),
        material_ratio(gauge, core),
        spectrum(gauge),
    ]);
    let figures = figures.chain(surveys.map(|(limit, survey)| along_trace(limit, survey)));
    figures.map(|figure| Figure { name: format!("{number}_{}", figure.name), ..figure }).collect()
}

/// Whether a band is wide enough to be a range of parts, and not one value with its rounding.
pub(crate) fn has_width(&[low, high]: &[f64; 2]) -> bool {
    high - low > 1e-3 * high.abs()
}

/// An axis over these values with some room, but none beyond what the parameter can be.
fn axis_of(parameter: Parameter, values: impl Iterator<Item = f64>) -> Axis {
    let ((low, high), possible) = (extremes(values.filter(|v| v.is_finite())), parameter.range());
    let room = (0.08 * (high - low)).max(0.02 * high.abs()).max(1e-3);
    Axis::from(with_unit(parameter.name(), parameter.unit()))
        .within((low - room).max(*possible.start()), (high + room).min(*possible.end()))
}

/// A limited parameter, as the evaluation length is moved along the trace.
fn along_trace(limit: &Limit, survey: &Survey) -> Figure {
    let Survey { parameter, values, start_mm, step_mm, length_mm } = survey;
    let (name, end_mm) = (parameter.name(), start_mm + length_mm);
    let trace_mm = end_mm + (values.len() - 1) as f64 * step_mm + start_mm;
    let y = axis_of(*parameter, values.iter().copied().chain([0.0, limit.upper]));
    let mut chart = Chart::new(Axis::from("Along the trace, mm").within(0.0, trace_mm), y)
        .framed(Frame::Half)
        .with_limit(Some(limit.upper))
        .with(
            Shape::Line(vec![(*start_mm, values[0]), (end_mm, values[0])]),
            Ink::Main,
            "evaluated",
        );
    let mut caption = "The value of the evaluated sections, against the limit.".to_owned();
    if values.len() > 1 {
        let later: Vec<f32> = values[1..].iter().map(|&value| value as f32).collect();
        let dots = thinned(&later, start_mm + 0.5 * length_mm + step_mm, *step_mm);
        chart.add(Shape::Dots(dots), Ink::Second, "further on");
        caption += " Each dot is in the middle of a later stretch of the same length.";
    }
    chart.figure(format!("along_{name}"), format!("{name} along the trace"), caption)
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
    let (_, highest_um) = extremes(amplitudes.iter().map(|point| point.1));
    let y = Axis::from("Amplitude, µm").within(0.0, (1.05 * highest_um).max(1e-6));
    Chart::new(Axis::from("Wavelength, mm").log(), y)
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

impl Inspection {
    /// The measured values beside the trials, with the simulated band and the calibrated one.
    pub(super) fn among_trials(
        &self,
        parameter: Parameter,
        trials: &[f32],
        bands: [Option<[f64; 2]>; 2],
    ) -> Figure {
        let name = parameter.name();
        let mut chart = Chart::new("", "Trials, %").framed(Frame::Half);
        chart.add(
            histogram(trials.iter().map(|&value| f64::from(value))),
            Ink::Second,
            "simulated",
        );
        let styles = [(Ink::Dark, "simulated band"), (Ink::Third, "calibrated band")];
        for (band, (ink, label)) in bands.into_iter().zip(styles) {
            for (edge, label) in band.into_iter().flatten().zip([label, ""]) {
                chart.add(Shape::Vertical(edge), ink, label);
            }
        }
        if let Some(verdict) = self.limits.get(name) {
            chart.add(Shape::Vertical(verdict.limit.upper), Ink::Alert, "limit");
        }
        let measured = self.values(parameter).into_iter().filter(|value| value.is_finite());
        chart.add(Shape::Dots(measured.map(|value| (value, 0.0)).collect()), Ink::Main, "measured");
        chart.x = axis_of(parameter, chart.points().map(|point| point.0));
        chart.figure(
            format!("compared_{name}"),
            format!("{name} among the trials"),
            "Each dot on the axis is one measured profile.",
        )
    }

    /// One parameter, profile by profile.
    pub(crate) fn series_figure(&self, parameter: Parameter) -> Figure {
        let name = parameter.name();
        let dots = |are_outliers: bool| {
            let chosen = self
                .profiles
                .iter()
                .filter(|specimen| specimen.outlier_in.contains(&name) == are_outliers);
            chosen
                .map(|specimen| ((specimen.number - 1) as f64, specimen.value(parameter)))
                .filter(|dot| dot.1.is_finite())
                .collect::<Vec<_>>()
        };
        let files = self.profiles.len() + self.refused.len();
        let x = Axis::from("Profile").of_categories((1..=files).map(|n| n.to_string()).collect());
        let mut chart = Chart::new(x, "").framed(Frame::Half);
        let next =
            self.series.get(name).and_then(|series| series.student_prediction).filter(has_width);
        if let Some([low, high]) = next {
            chart.add(
                Shape::Band(vec![(-0.5, low, high), (files as f64 - 0.5, low, high)]),
                Ink::Faint,
                "next part",
            );
        }
        chart = chart.with_limit(self.limits.get(name).map(|verdict| verdict.limit.upper));
        chart.add(Shape::Dots(dots(false)), Ink::Main, "");
        if !dots(true).is_empty() {
            chart.add(Shape::Dots(dots(true)), Ink::Second, "outlier");
        }
        chart.y = axis_of(parameter, chart.points().map(|point| point.1));
        chart.figure(
            format!("series_{name}"),
            format!("{name} by profile"),
            next.map_or(
                "The profiles give no range for the next part.",
                |_| "The band is Student's interval for the next part.",
            ),
        )
    }
}
