//! The Gaussian filter of ISO 16610-21.

use std::f64::consts::{LN_2, PI};
use std::ops::Range;

use crate::numeric::extremes;
use crate::numeric::kernels::{
    Downsampler, Upsampler, add_scaled, convolve, polyline_at, range, subtract_polyline,
};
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
    gather: Downsampler,
    taps: Vec<f32>,
    /// One over the weight that each knot gathers, where that is not one.
    gains: Vec<(usize, f32)>,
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
        let mut filter = Self {
            stride,
            gather: Downsampler::new(stride),
            taps: (-reach..=reach).map(|k| (weight(k) / total) as f32).collect(),
            gains: Vec::new(),
            join,
            padded: Samples::zeros(
                if stride == 1 { 0 } else { knots } + 3 * reach as usize + 2 * LANES,
            ),
            knots: Samples::zeros(knots),
        };
        filter.weigh(&vec![1.0; length], None);
        let end = (reach as usize + 2).min(knots);
        let near_ends = (0..end).chain((knots - end).max(end)..knots);
        filter.gains = near_ends.map(|j| (j, filter.knots[j].recip())).collect();
        filter
    }

    pub(super) fn smooth(&mut self, signal: &[f32], out: &mut [f32]) {
        if self.stride == 1 {
            self.weigh(signal, Some(out));
        } else {
            self.weigh(signal, None);
            self.join.apply(&self.knots, out);
        }
    }

    /// Fills a `stretch` of `out`, and a little before it, with the signal less its mean line.
    /// Returns the range of that line over the stretch.
    pub(super) fn subtract(
        &mut self,
        signal: &[f32],
        stretch: Range<usize>,
        out: &mut [f32],
    ) -> f64 {
        self.weigh(signal, None);
        let (knots, stride, last) = (&*self.knots, self.stride, stretch.end - 1);
        let cells = stretch.start / stride * stride..stretch.end;
        let (signal, out) = (&signal[cells.clone()], &mut out[cells]);
        if stride == 1 {
            out.copy_from_slice(signal);
            add_scaled(out, -1.0, &knots[stretch.start..]);
        } else {
            subtract_polyline(signal, &knots[stretch.start / stride..], stride, out);
        }
        let ends = [stretch.start, last].map(|i| f64::from(polyline_at(knots, stride, i)));
        let inner = &knots[stretch.start.div_ceil(stride)..=last / stride];
        let inner = Some(inner).filter(|inner| !inner.is_empty()).map(range);
        let (low, high) =
            extremes(ends.into_iter().chain(inner.into_iter().flat_map(<[f64; 2]>::from)));
        high - low
    }

    /// Works out the mean line at each knot, into `out` or else into the filter's own knots.
    fn weigh(&mut self, signal: &[f32], out: Option<&mut [f32]>) {
        let (knots, reach) = (out.unwrap_or(&mut self.knots), self.taps.len() / 2);
        if self.stride == 1 {
            // Only the first vectors reach back past the start, so only they need a padded copy.
            let (head, body) = knots.split_at_mut(reach.next_multiple_of(LANES).min(signal.len()));
            let copied = (head.len() + reach).min(signal.len());
            self.padded[reach..][..copied].copy_from_slice(&signal[..copied]);
            convolve(&self.padded, &self.taps, head);
            convolve(&signal[head.len().saturating_sub(reach)..], &self.taps, body);
        } else {
            self.gather.apply(signal, &mut self.padded[reach..][..knots.len()]);
            convolve(&self.padded, &self.taps, knots);
        }
        self.gains.iter().for_each(|&(j, gain)| knots[j] *= gain);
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

    /// The expected values are the weighted means themselves, over the samples that there are.
    #[test]
    fn a_short_filter_weighs_each_neighbour_up_to_the_ends() {
        for (cutoff, length) in [(5.0, 2), (5.0, 17), (5.0, 203), (8.0, 203), (99.0, 100)] {
            let (signal, mut out): (Vec<f32>, _) =
                ((0..length).map(|i| (i as f32).sin()).collect(), vec![0.0; length]);
            let mut filter = Gaussian::new(cutoff, length);
            filter.smooth(&signal, &mut out);
            let reach = filter.taps.len() / 2;
            for (i, found) in out.into_iter().enumerate() {
                let near = || {
                    (0..length)
                        .filter(|j| j.abs_diff(i) <= reach)
                        .map(|j| (signal[j], filter.taps[reach + j - i]))
                };
                let expected = near().map(|(z, tap)| z * tap).sum::<f32>()
                    / near().map(|(_, tap)| tap).sum::<f32>();
                assert!((found - expected).abs() < 1e-5, "{cutoff} {length} {i}");
            }
        }
    }

    /// The expected values are those of the mean line written out in full.
    #[test]
    fn subtracting_leaves_what_smoothing_takes_away() {
        let signal: Vec<f32> =
            (0..5000).map(|i| (i as f32 / 700.0).cos() + (i as f32).sin()).collect();
        for cutoff in [5.0, 20.0, 99.0, 160.0, 500.0, 1600.0, 16_000.0] {
            for stretch in [0..5000, 1201..3333, 4990..4995] {
                let (mut filter, mut line, mut out) =
                    (Gaussian::new(cutoff, 5000), vec![0.0; 5000], vec![0.0; 5000]);
                filter.smooth(&signal, &mut line);
                let (low, high) = range(&line[stretch.clone()]);
                assert!(
                    (filter.subtract(&signal, stretch.clone(), &mut out) - (high - low)).abs()
                        < 1e-6
                );
                assert!(stretch.into_iter().all(|i| (out[i] + line[i] - signal[i]).abs() < 1e-6));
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
