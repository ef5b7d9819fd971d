//! A profile by its wavelengths.

use std::f64::consts::PI;

use num_complex::Complex64;
use realfft::RealFftPlanner;

use crate::figure::Point;
use crate::numeric::mean;

const BINS_PER_DECADE: f64 = 300.0;

/// The transform of the values, padded with zeros to at least twice their number.
fn transform(planner: &mut RealFftPlanner<f64>, mut values: Vec<f64>) -> Vec<Complex64> {
    values.resize((2 * values.len()).next_power_of_two().max(2), 0.0);
    let plan = planner.plan_fft_forward(values.len());
    let mut terms = plan.make_output_vec();
    plan.process(&mut values, &mut terms).expect("the plan made the buffers");
    terms
}

/// How much the signal resembles itself at each lag, from 1 at none. NaN for a flat signal.
pub(super) fn autocorrelation(signal: &[f64]) -> Vec<f64> {
    let mut planner = RealFftPlanner::new();
    let mut power = transform(&mut planner, signal.to_vec());
    power.iter_mut().for_each(|term| *term = term.norm_sqr().into());
    let plan = planner.plan_fft_inverse(2 * (power.len() - 1));
    let mut sums = plan.make_output_vec();
    plan.process(&mut power, &mut sums).expect("a power spectrum is real");
    let count = signal.len();
    (0..count).map(|lag| sums[lag] / sums[0] * count as f64 / (count - lag) as f64).collect()
}

/// As [`autocorrelation`], but over the power of the samples that overlap at each lag.
///
/// A periodic signal then peaks exactly at its period, however few periods it holds.
pub(super) fn overlap_correlation(signal: &[f64]) -> Vec<f64> {
    let (count, total) = (signal.len(), signal.iter().map(|z| z * z).sum::<f64>());
    let mut overlapping = total;
    let rescaled = |(lag, correlation): (usize, f64)| {
        let value = correlation * (count - lag) as f64 / count as f64 * total / overlapping;
        overlapping -= 0.5 * (signal[lag].powi(2) + signal[count - 1 - lag].powi(2));
        value
    };
    autocorrelation(signal).into_iter().enumerate().map(rescaled).collect()
}

/// The amplitude of the sine at each wavelength in mm, thinned to the peaks that a plot can show.
pub(super) fn amplitudes(signal: &[f32], spacing_um: f64) -> Vec<Point> {
    let (count, level) = (signal.len() as f64, mean(signal.iter().map(|&z| z.into())));
    let hann =
        |(i, &z): (usize, &f32)| (f64::from(z) - level) * (PI * i as f64 / count).sin().powi(2);
    let terms =
        transform(&mut RealFftPlanner::new(), signal.iter().enumerate().map(hann).collect());
    let padded = 2.0 * (terms.len() - 1) as f64;
    let bin = |wavelength: f64| (BINS_PER_DECADE * wavelength.log10()).floor();
    let mut points: Vec<Point> = Vec::new();
    for (cycles, term) in terms.iter().enumerate().skip((padded / count).ceil() as usize) {
        // The window halves a sine, and half of the rest lies at the negative frequency.
        let point = (padded / cycles as f64 * spacing_um / 1e3, 4.0 * term.norm() / count);
        match points.last_mut().filter(|last| bin(last.0) == bin(point.0)) {
            Some(last) if point.1 > last.1 => *last = point,
            Some(_) => {}
            None => points.push(point),
        }
    }
    points
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::assert_close;

    /// Between two terms of the padded transform, Hann's window loses at most 4 %.
    #[test]
    fn a_sine_peaks_at_its_wavelength_and_amplitude() {
        let sine: Vec<f32> =
            (0..8000).map(|i| 3.0 * (f64::from(i) * PI / 100.0).sin() as f32).collect();
        let peak = amplitudes(&sine, 0.5).into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
        assert_close(peak.0, 0.1, 0.01);
        assert_close(peak.1, 3.0, 0.04);
    }
}
