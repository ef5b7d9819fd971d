//! The Gaussian filter of ISO 16610-21.

use std::f64::consts::{LN_2, PI};

use crate::numeric::kernels::{Upsampler, convolve, downsample};
use crate::numeric::lanes::{LANES, Samples};

/// The weighting function is cut off at 4σ, which is this share of the cut-off wavelength.
pub(super) const REACH_IN_CUTOFFS: f64 = 0.75;

/// A long filter runs on knots this much closer than its cut-off. Joining them with straight
/// lines is then good to 0.1 % of the waviness.
const KNOTS_PER_CUTOFF: f64 = 50.0;

/// A low-pass that passes `2^(−(λc/λ)²)` of a sine of wavelength λ, for signals of one length.
///
/// Near the ends the weights that remain are scaled to sum to one.
#[derive(Debug, Clone)]
pub(super) struct Gaussian {
    stride: usize,
    /// The triangle that gathers samples into a knot.
    hat: Vec<f32>,
    taps: Vec<f32>,
    /// One over the weight that each knot gathers.
    gains: Vec<f32>,
    join: Upsampler,
    padded: Samples,
    knots: Samples,
}

impl Gaussian {
    pub(super) fn new(cutoff_samples: f64, length: usize) -> Self {
        let stride = ((cutoff_samples / KNOTS_PER_CUTOFF) as usize).max(1);
        let stride = if stride > LANES { stride - stride % LANES } else { stride };
        let width = stride as f64;
        let triangle = |offset: f64| (1.0 - offset.abs() / width).max(0.0);

        // Gathering and joining each smooth by a triangle's variance, so the taps smooth by less.
        let variance =
            cutoff_samples.powi(2) * LN_2 / (2.0 * PI * PI) - (width * width - 1.0) / 3.0;
        let sigma = variance.sqrt() / width;
        let reach = (4.0 * sigma) as i64;
        let weight = |k: i64| if k == 0 { 1.0 } else { (-0.5 * (k as f64 / sigma).powi(2)).exp() };
        let total = width * (-reach..=reach).map(weight).sum::<f64>();

        let join = Upsampler::new(stride, 2, |k, phase| triangle(phase as f64 - k as f64 * width));
        let knots = if stride == 1 { length } else { join.knots_for(length) };
        let hat =
            (0..(2 * stride).next_multiple_of(LANES)).map(|k| triangle(k as f64 - width) as f32);
        let mut filter = Self {
            stride,
            hat: hat.collect(),
            taps: (-reach..=reach).map(|k| (weight(k) / total) as f32).collect(),
            gains: Vec::new(),
            join,
            padded: Samples::zeros(knots + 2 * reach as usize + LANES),
            knots: Samples::zeros(knots),
        };
        let mut gathered = vec![0.0; knots];
        filter.gather(&vec![1.0; length]);
        convolve(&filter.padded, &filter.taps, &mut gathered);
        filter.gains = gathered.into_iter().map(f32::recip).collect();
        filter
    }

    pub(super) fn smooth(&mut self, signal: &[f32], out: &mut [f32]) {
        self.gather(signal);
        let knots = if self.stride == 1 { &mut *out } else { &mut *self.knots };
        convolve(&self.padded, &self.taps, knots);
        // Away from the ends the gain is one.
        let end = (self.taps.len() / 2 + 2).min(knots.len());
        for i in (0..end).chain((knots.len() - end).max(end)..knots.len()) {
            knots[i] *= self.gains[i];
        }
        if self.stride > 1 {
            self.join.apply(&self.knots, out);
        }
    }

    fn gather(&mut self, signal: &[f32]) {
        let knots = &mut self.padded[self.taps.len() / 2..][..self.knots.len()];
        if self.stride == 1 {
            knots.copy_from_slice(signal);
        } else {
            let (first, others) = knots.split_at_mut(1);
            downsample(signal, &self.hat[self.stride..], self.stride, first);
            downsample(signal, &self.hat, self.stride, others);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected gain is the standard's closed form, a half at the cut-off.
    #[test]
    fn sines_pass_as_the_standard_says_at_every_stride() {
        for cutoff in [20.0, 160.0, 500.0, 1600.0, 1666.7, 16_000.0] {
            for ratio in [0.1, 0.5, 1.0, 3.0] {
                let length = (6.0 * cutoff) as usize;
                let sine = |i: usize| (2.0 * PI * i as f64 / (ratio * cutoff)).sin() as f32;
                let (signal, mut out) =
                    ((0..length).map(sine).collect::<Vec<_>>(), vec![0.0; length]);
                Gaussian::new(cutoff, length).smooth(&signal, &mut out);
                let gain = 0.5f64.powf(ratio.powi(-2)) as f32;
                for i in length / 6..5 * length / 6 {
                    assert!((out[i] - gain * signal[i]).abs() < 1e-3, "{cutoff} {ratio} {i}");
                }
            }
        }
    }

    #[test]
    fn a_constant_passes_to_the_very_ends() {
        for (cutoff, length) in [(5.0, 3), (5.0, 100), (1600.0, 1000), (1600.0, 9991)] {
            let mut out = vec![0.0; length];
            Gaussian::new(cutoff, length).smooth(&vec![3.0; length], &mut out);
            assert!(out.iter().all(|z| (z - 3.0).abs() < 1e-4), "{cutoff} {length}");
        }
    }
}
