//! The report on a tap test: the modes, and the fit over the measurement.

use num_complex::Complex64;

use crate::figure::{Axis, Chart, Figure, Frame, Ink, Point, Shape};
use crate::formats::export::csv::{csv, number};
use crate::numeric::{extremes, linspace, round_significant};
use crate::report::{Page, Section, Table, Tone};
use crate::study::modes::{Compliance, FittedMode, TapTest};
use crate::words::{counted, figure, listed, percent, plain, printable, with_digits};

/// A plot's curve has this many even steps, and more across each peak.
const CURVE_POINTS: usize = 800;
/// A measurement of more lines is drawn as a curve.
const MOST_DOTS: usize = 2500;

pub(crate) fn page(test: &TapTest) -> Page {
    let row = |(mode, error): (&FittedMode, &FittedMode)| {
        let cell = |of: fn(&FittedMode) -> f64| with_error(of(mode), 2.0 * of(error));
        vec![cell(|m| m.frequency_hz), cell(|m| m.stiffness_n_um), cell(|m| m.damping_ratio)]
    };
    let rows = test.modes.iter().zip(&test.standard_errors).map(row);
    let errors = "Each ± is two standard errors from the noise. Any misfit adds to it, as does the calibration of the hammer and the sensor.";
    let warnings = test.preamble.warnings.clone();
    Page {
        title: "Modes of a tap test".to_owned(),
        subtitle: format!("modes · {}", test.file),
        answer: answer(test),
        tone: if warnings.is_empty() { Tone::Neutral } else { Tone::Doubtful },
        tables: vec![Table::new(["Frequency, Hz", "Stiffness, N/µm", "Damping ratio"], rows)],
        warnings,
        notes: [errors.to_owned()].into_iter().chain(test.preamble.notes.clone()).collect(),
        sections: vec![
            Section::new("The fit over the measurement")
                .say("The fit takes in the modes outside the band. A config gets the listed modes alone, and `modes.toml` has them ready to paste.")
                .figures(figures(test)),
        ],
        ..Page::default()
    }
}

/// A value and its error, to the error's second digit and at most the value's fifth.
fn with_error(value: f64, error: f64) -> String {
    let last_place = (error.log10().floor() - 1.0).max(value.log10().floor() - 4.0);
    if !(error < value && last_place > -9.0) {
        return format!("{} ± {}", with_digits(value, 3), with_digits(error, 2));
    }
    let decimals = (-last_place).max(0.0) as usize;
    format!("{value:.decimals$} ± {error:.decimals$}")
}

/// Whether the modes outside the band hold enough compliance to be worth a word and a curve.
fn has_residual(test: &TapTest) -> bool {
    let Compliance { modes, above_band, below_band_at_least } = test.compliance_um_n;
    above_band.abs() + below_band_at_least >= 0.01 * modes
}

fn answer(test: &TapTest) -> Vec<String> {
    let Compliance { modes, above_band, below_band_at_least } = test.compliance_um_n;
    let [low, high] = test.band_hz.map(|hz| plain(round_significant(hz, 4)));
    let frequencies = listed(test.modes.iter().map(|mode| figure(mode.frequency_hz)), "and");
    let misfit = if test.misfit < 0.01 { "under 1 %".to_owned() } else { percent(test.misfit) };
    let [above, below] = [above_band, below_band_at_least].map(|part| with_digits(part, 2));
    let outside = match (has_residual(test), below_band_at_least > 0.0) {
        (false, _) => "Those outside the band add under 1 % to it.".to_owned(),
        (true, false) => format!("Those above the band add {above} µm/N."),
        (true, true) => {
            format!("Those above the band add {above} µm/N, and those below at least {below} µm/N.")
        }
    };
    vec![
        format!("{}, at {frequencies} Hz.", counted(test.modes.len() as u64, "mode")),
        format!(
            "Apart from noise, the fit misses {misfit} of the {} from {low} to {high} Hz.",
            test.response
        ),
        format!("The listed modes hold a compliance of {} µm/N. {outside}", with_digits(modes, 3)),
    ]
}

/// The modes as a config takes them. All else is a comment, so that the whole text can be pasted.
pub(crate) fn toml(test: &TapTest) -> String {
    let warnings = test.preamble.warnings.iter().map(|warning| format!("Warning: {warning}"));
    let remarks = [format!("Tap test: {}", test.file)]
        .into_iter()
        .chain(answer(test))
        .chain(test.preamble.notes.clone())
        .chain(warnings);
    let table = |mode: &FittedMode| {
        let [frequency, stiffness, damping] =
            [(mode.frequency_hz, 5), (mode.stiffness_n_um, 4), (mode.damping_ratio, 3)]
                .map(|(value, digits)| plain(round_significant(value, digits)));
        format!(
            "\n[[machine.modes]]\nfrequency_hz = {frequency}\nstiffness_n_um = {stiffness}\ndamping_ratio = {damping}\n"
        )
    };
    let comments = remarks.map(|remark| format!("# {}\n", printable(&remark)));
    comments.chain(test.modes.iter().map(table)).collect()
}

fn figures(test: &TapTest) -> [Figure; 3] {
    let [low, high] = test.band_hz;
    let across_peaks = test.modes.iter().flat_map(|mode| {
        linspace(-4.0, 4.0, 65).map(|step| mode.frequency_hz * (1.0 + step * mode.damping_ratio))
    });
    let mut frequencies: Vec<f64> = linspace(low, high, CURVE_POINTS).chain(across_peaks).collect();
    frequencies.retain(|hz| (low..=high).contains(hz));
    frequencies.sort_by(f64::total_cmp);

    let chart = |y: Axis, part: fn(Complex64) -> f64| {
        let curve = |receptance: &dyn Fn(f64) -> Complex64| -> Vec<Point> {
            frequencies.iter().map(|&hz| (hz, part(receptance(hz)))).collect()
        };
        let fitted = curve(&|hz| test.model.receptance_um_n(hz));
        let alone = curve(&|hz| test.modes.iter().map(|mode| mode.receptance_um_n(hz)).sum());
        let measured: Vec<Point> =
            test.spectrum.lines.iter().map(|line| (line.hz, part(line.um_n))).collect();
        // The noise of an accelerometer at a few hertz would dwarf the peaks.
        let from_hz = test.modes.first().map_or(low, |mode| 0.5 * mode.frequency_hz);
        let framed = measured.iter().chain(&fitted).filter(|(hz, _)| *hz >= from_hz);
        let (least, most) = extremes(framed.map(|&(_, value)| value));
        let y = match y.logarithmic {
            true => y.within(0.7 * least.max(1e-4 * most), 1.5 * most),
            false => y.within(least - 0.08 * (most - least), most + 0.08 * (most - least)),
        };
        let shape = if measured.len() <= MOST_DOTS { Shape::Dots } else { Shape::Line };
        let mut chart = Chart::new(Axis::from("Frequency, Hz").within(low, high), y)
            .with(shape(measured), Ink::Faint, "measured")
            .with(Shape::Line(fitted), Ink::Main, "fit");
        if has_residual(test) {
            chart.add(Shape::Dashed(alone), Ink::Second, "listed modes alone");
        }
        chart
    };
    [
        chart(Axis::from("Receptance, µm/N").log(), Complex64::norm).figure(
            "magnitude",
            "Magnitude",
            "The displacement per newton, whatever the sensor measured.",
        ),
        chart("Real part, µm/N".into(), |value| value.re).framed(Frame::Half).figure(
            "real",
            "Real part",
            "Its deepest trough sets the limit of chatter.",
        ),
        chart("Imaginary part, µm/N".into(), |value| value.im).framed(Frame::Half).figure(
            "imaginary",
            "Imaginary part",
            "Each mode is a trough. Where the tap is at the sensor, it is nowhere above 0.",
        ),
    ]
}

/// The measured and the fitted receptance at each line.
pub(crate) fn receptance_csv(test: &TapTest) -> String {
    let header =
        ["frequency_hz", "real_um_n", "imaginary_um_n", "fit_real_um_n", "fit_imaginary_um_n"];
    let rows = test.spectrum.lines.iter().map(|line| {
        let fitted = test.model.receptance_um_n(line.hz);
        [line.hz, line.um_n.re, line.um_n.im, fitted.re, fitted.im].map(number).to_vec()
    });
    csv([header.map(String::from).to_vec()].into_iter().chain(rows))
}
