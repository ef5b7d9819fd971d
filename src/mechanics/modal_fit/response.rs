//! A frequency response as it was measured, and as a receptance with a weight for each line.

use std::f64::consts::TAU;

use num_complex::Complex64;

/// Lines closer than this share of their frequency are averaged, which bounds the work of a fit.
const FINEST_STEP: f64 = 5e-4;
/// The noise at a line is judged from this many lines on either side.
const NOISE_REACH: usize = 15;
/// No line is trusted to less than this share of its size, since no structure is quite the model.
const MODEL_ERROR: f64 = 0.02;

/// What was measured per newton.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Motion {
    Displacement,
    Velocity,
    Acceleration,
}

impl Motion {
    /// By the order of the derivative.
    pub(crate) const ALL: [Self; 3] = [Self::Displacement, Self::Velocity, Self::Acceleration];

    /// The name of its ratio to the force.
    pub(crate) fn response_name(self) -> &'static str {
        ["receptance", "mobility", "accelerance"][self as usize]
    }

    /// (iω)ⁿ: its ratio to a harmonic displacement.
    pub(crate) fn per_displacement(self, hz: f64) -> Complex64 {
        Complex64::new(0.0, TAU * hz).powu(self as u32)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Response {
    pub motion: Motion,
    /// By rising frequency in Hz, above 0. In µm, µm/s or µm/s² per N, and none of them 0.
    pub lines: Vec<(f64, Complex64)>,
}

impl Response {
    pub(crate) fn negate(&mut self) {
        self.lines.iter_mut().for_each(|(_, value)| *value = -*value);
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Line {
    pub hz: f64,
    pub um_n: Complex64,
    /// One over its uncertainty.
    pub weight: f64,
}

/// A receptance that is ready to be fitted.
#[derive(Debug, Clone)]
pub(crate) struct Spectrum {
    pub motion: Motion,
    pub lines: Vec<Line>,
}

impl Spectrum {
    /// The noise is judged as measured, since dividing by ω² magnifies it without bound.
    pub(crate) fn of(response: &Response) -> Self {
        let (motion, lines) = (response.motion, averaged(&response.lines));
        let bend = |three: &[(f64, Complex64)]| (three[0].1 - 2.0 * three[1].1 + three[2].1).norm();
        let bends: Vec<f64> = lines.windows(3).map(bend).collect();
        let usual_size = median(lines.iter().map(|(_, value)| value.norm()).collect());
        let line = |(index, &(hz, value)): (usize, &(f64, Complex64))| {
            let near = bends.iter().skip(index.saturating_sub(NOISE_REACH + 1));
            // The median second difference of complex white noise is √(6·ln 2) times its RMS.
            let noise = median(near.take(2 * NOISE_REACH + 1).copied().collect()) / 2.04;
            let uncertainty = noise.hypot(MODEL_ERROR * value.norm().hypot(usual_size));
            let factor = motion.per_displacement(hz);
            Line { hz, um_n: value / factor, weight: factor.norm() / uncertainty }
        };
        Self { motion, lines: lines.iter().enumerate().map(line).collect() }
    }

    pub(crate) fn band_hz(&self) -> [f64; 2] {
        [self.lines[0].hz, self.lines[self.lines.len() - 1].hz]
    }

    /// The frequencies of the lines on either side of one, or of the two at that end of the band.
    pub(crate) fn lines_about_hz(&self, hz: f64) -> [f64; 2] {
        let above = self.lines.partition_point(|line| line.hz < hz).clamp(1, self.lines.len() - 1);
        [self.lines[above - 1].hz, self.lines[above].hz]
    }
}

fn averaged(mut lines: &[(f64, Complex64)]) -> Vec<(f64, Complex64)> {
    let mut means = Vec::new();
    while let Some(&(first_hz, _)) = lines.first() {
        let (close, rest) =
            lines.split_at(lines.partition_point(|&(hz, _)| hz <= first_hz * (1.0 + FINEST_STEP)));
        let hz: f64 = close.iter().map(|(hz, _)| hz).sum();
        let value: Complex64 = close.iter().map(|(_, value)| value).sum();
        means.push((hz / close.len() as f64, value / close.len() as f64));
        lines = rest;
    }
    means
}

/// 0 of nothing.
fn median(mut values: Vec<f64>) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}
