//! Vector loops over a sampled signal.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::lanes::{Fused, LANES, Lanes, load, offsets, ramp, store, vectorized};

/// Sums move to `f64` after this many values, so a long signal loses no digits.
const BLOCK: usize = 4096;

/// Vectors that a windowed kernel works on side by side, so that no sum waits for the one before.
const ABREAST: usize = 4;
const SPAN: usize = ABREAST * LANES;

/// `out[i] = Σ taps[k]·signal[i + k]`, with zeros past the end of the signal.
pub(crate) fn convolve(signal: &[f32], taps: &[f32], out: &mut [f32]) {
    vectorized!(simd => fold_windows(simd, signal, taps, 0.0, out, #[inline(always)] |sum, values, tap| values.fma(tap, sum)))
}

/// `out[i] = max(signal[i + k] + shape[k])`: the path of a shape that slides over the signal.
pub(crate) fn dilate(signal: &[f32], shape: &[f32], out: &mut [f32]) {
    vectorized!(simd => fold_windows(simd, signal, shape, f32::MIN, out, #[inline(always)] |top, values, rise| top.max(values + rise)))
}

/// Folds each window of the signal with the taps. `neutral` starts the fold, and pads the signal.
#[inline(always)]
fn fold_windows<S: Simd>(
    simd: S,
    signal: &[f32],
    taps: &[f32],
    neutral: f32,
    out: &mut [f32],
    fold: impl Fn(f32x16<S>, f32x16<S>, f32) -> f32x16<S>,
) {
    let whole_spans = out.len().min((signal.len() + 1).saturating_sub(taps.len())) / SPAN;
    for (index, span) in out.chunks_exact_mut(SPAN).take(whole_spans).enumerate() {
        let mut folded = [f32x16::splat(simd, neutral); ABREAST];
        for (window, &tap) in signal[index * SPAN..].windows(SPAN).zip(taps) {
            for (so_far, values) in folded.iter_mut().zip(window.chunks_exact(LANES)) {
                *so_far = fold(*so_far, f32x16::from_slice(simd, values), tap);
            }
        }
        for (vector, place) in folded.into_iter().zip(span.chunks_exact_mut(LANES)) {
            vector.store_slice(place);
        }
    }
    for at in offsets(out.len()).skip(whole_spans * ABREAST) {
        let mut folded = f32x16::splat(simd, neutral);
        for (k, &tap) in taps.iter().enumerate() {
            folded = fold(folded, load(simd, signal, at + k, neutral), tap);
        }
        store(folded, out, at);
    }
}

/// `knots[j] = Σ taps[k]·signal[j·stride + k]`, with zeros past the end of the signal.
pub(crate) fn downsample(signal: &[f32], taps: &[f32], stride: usize, knots: &mut [f32]) {
    vectorized!(simd => for (j, knot) in knots.iter_mut().enumerate() {
        let mut sum = f32x16::splat(simd, 0.0);
        let window = signal.get(j * stride..).unwrap_or_default();
        let whole = window.len().min(taps.len()) / LANES;
        for (values, weights) in window.as_chunks().0.iter().zip(taps.as_chunks().0) {
            sum = f32x16::load_array_ref(simd, values).fma(f32x16::load_array_ref(simd, weights), sum);
        }
        for k in offsets(taps.len()).skip(whole) {
            sum = load(simd, window, k, 0.0).fma(load(simd, taps, k, 0.0), sum);
        }
        *knot = sum.reduce_sum();
    })
}

/// Fills in `stride` samples after each knot, as weighted sums of the knots from there on.
#[derive(Debug, Clone)]
pub(crate) struct Upsampler {
    stride: usize,
    reach: usize,
    /// By vector of phases, then by knot.
    weights: Vec<Lanes>,
}

impl Upsampler {
    /// `weight(k, phase)` is the share of knot `j + k` in sample `j·stride + phase`.
    pub(crate) fn new(stride: usize, reach: usize, weight: impl Fn(usize, usize) -> f64) -> Self {
        let vector = |at: usize, k| Lanes(std::array::from_fn(|lane| weight(k, at + lane) as f32));
        let weights = offsets(stride).flat_map(|at| (0..reach).map(move |k| vector(at, k)));
        Self { stride, reach, weights: weights.collect() }
    }

    /// The number of knots that `samples` samples need.
    pub(crate) fn knots_for(&self, samples: usize) -> usize {
        samples.div_ceil(self.stride) + self.reach - 1
    }

    pub(crate) fn apply(&self, knots: &[f32], out: &mut [f32]) {
        // Lanes past the stride land on the next cell. That overwrites them, as its turn comes later.
        let phases = self.weights.chunks_exact(self.reach).enumerate().rev();
        let cells = (knots.len() + 1).saturating_sub(self.reach);
        vectorized!(simd => for (vector, weights) in phases {
            for first in (0..cells / ABREAST).map(|group| group * ABREAST) {
                self.fill::<_, ABREAST>(simd, weights, &knots[first..], out, first * self.stride + vector * LANES);
            }
            for cell in cells - cells % ABREAST..cells {
                self.fill::<_, 1>(simd, weights, &knots[cell..], out, cell * self.stride + vector * LANES);
            }
        })
    }

    /// Fills one vector in each of `CELLS` cells, the first at `at`.
    #[inline(always)]
    fn fill<S: Simd, const CELLS: usize>(
        &self,
        simd: S,
        weights: &[Lanes],
        knots: &[f32],
        out: &mut [f32],
        at: usize,
    ) {
        let mut sums = [f32x16::splat(simd, 0.0); CELLS];
        for (weight, near) in weights.iter().zip(knots.windows(CELLS)) {
            for (sum, &knot) in sums.iter_mut().zip(near) {
                *sum = weight.get(simd).fma(knot, *sum);
            }
        }
        for (cell, sum) in sums.into_iter().enumerate() {
            store(sum, out, at + cell * self.stride);
        }
    }
}

/// `out[i] = signal[i] − other[i]`.
pub(crate) fn subtract(signal: &[f32], other: &[f32], out: &mut [f32]) {
    vectorized!(simd => for at in offsets(out.len()) {
        store(load(simd, signal, at, 0.0) - load(simd, other, at, 0.0), out, at);
    })
}

/// `signal[i] += factor·other[i]`.
pub(crate) fn add_scaled(signal: &mut [f32], factor: f32, other: &[f32]) {
    vectorized!(simd => for at in offsets(signal.len()) {
        let (base, extra) = (load(simd, signal, at, 0.0), load(simd, other, at, 0.0));
        store(extra.fma(factor, base), signal, at);
    })
}

/// Subtracts the least-squares line.
pub(crate) fn level(signal: &mut [f32]) {
    let count = signal.len() as f64;
    let (centre, mut sum, mut moment) = (0.5 * (count - 1.0), 0.0, 0.0);
    // Summing about the first value keeps a flat signal exactly flat.
    let Some(&datum) = signal.first() else { return };
    vectorized!(simd => for (index, block) in signal.chunks(BLOCK).enumerate() {
        let [mut total, mut lever] = [f32x16::splat(simd, 0.0); 2];
        let mut x = ramp(simd);
        for at in offsets(block.len()) {
            let z = load(simd, block, at, datum) - datum;
            (total, lever) = (total + z, z.fma(x, lever));
            x += LANES as f32;
        }
        let total = f64::from(total.reduce_sum());
        sum += total;
        moment += f64::from(lever.reduce_sum()) + ((index * BLOCK) as f64 - centre) * total;
    });
    let slope = if count > 1.0 { 12.0 * moment / (count * (count * count - 1.0)) } else { 0.0 };
    let intercept = f64::from(datum) + sum / count - slope * centre;
    vectorized!(simd => for (index, block) in signal.chunks_mut(BLOCK).enumerate() {
        let start = (intercept + slope * (index * BLOCK) as f64) as f32;
        let mut x = ramp(simd);
        for at in offsets(block.len()) {
            let line = x.fma(slope as f32, start);
            store(load(simd, block, at, 0.0) - line, block, at);
            x += LANES as f32;
        }
    })
}

/// The means of |z|, z², z³ and z⁴.
pub(crate) fn moments(signal: &[f32]) -> [f64; 4] {
    let mut totals = [0.0; 4];
    vectorized!(simd => for block in signal.chunks(BLOCK) {
        let mut sums = [f32x16::splat(simd, 0.0); 4];
        for at in offsets(block.len()) {
            let z = load(simd, block, at, 0.0);
            let square = z * z;
            sums[0] += z.abs();
            sums[1] += square;
            sums[2] = square.fma(z, sums[2]);
            sums[3] = square.fma(square, sums[3]);
        }
        for (total, sum) in totals.iter_mut().zip(sums) {
            *total += f64::from(sum.reduce_sum());
        }
    });
    totals.map(|total| total / signal.len() as f64)
}

/// The least and the greatest value; zeros if there is none.
pub(crate) fn range(signal: &[f32]) -> (f64, f64) {
    let first = signal.first().copied().unwrap_or_default();
    let (low, high) = vectorized!(simd => {
        let [mut low, mut high] = [f32x16::splat(simd, first); 2];
        for at in offsets(signal.len()) {
            // The last vector overlaps the one before, which extremes do not mind.
            let z = load(simd, signal, at.min(signal.len().saturating_sub(LANES)), first);
            (low, high) = (low.min(z), high.max(z));
        }
        (low.reduce_min(), high.reduce_max())
    });
    // Adding zero turns −0 into 0: instruction sets differ in which of the two they keep.
    (f64::from(low + 0.0), f64::from(high + 0.0))
}

/// Lists each index at which `signal > 0` differs from the sample before.
pub(crate) fn sign_changes(signal: &[f32], changes: &mut Vec<usize>) {
    changes.clear();
    let (Some(&first), Some(&last)) = (signal.first(), signal.last()) else { return };
    let mut before = u16::from(first > 0.0);
    vectorized!(simd => for at in offsets(signal.len()) {
        let above = load(simd, signal, at, last).simd_gt(0.0).to_bitmask() as u16;
        let mut flips = above ^ (above << 1 | before);
        before = above >> (LANES - 1);
        while flips != 0 {
            changes.push(at + flips.trailing_zeros() as usize);
            flips &= flips - 1;
        }
    })
}

/// Each kernel against a plain scalar twin, on every instruction set.
#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::numeric::lanes::{on_every_path, with_either_rounding};
    use crate::numeric::seed::Seed;
    use crate::numeric::{extremes, mean};

    fn signals() -> impl Iterator<Item = Vec<f32>> {
        [2, 15, 16, 17, 100, 9001].into_iter().map(|length| {
            let mut random = Seed::new(length).generator();
            (0..length).map(|_| random.random_range(-1.0..2.0)).collect()
        })
    }

    fn assert_twin(length: usize, kernel: impl Fn(&mut [f32]), twin: impl Fn(usize) -> f32) {
        with_either_rounding(|| {
            let out = on_every_path(|| {
                let mut out = vec![0.0; length];
                kernel(&mut out);
                out
            });
            for (i, found) in out.into_iter().enumerate() {
                assert!((found - twin(i)).abs() < 2e-5, "at {i} of {length}: {found}, {}", twin(i));
            }
        });
    }

    #[test]
    fn windowed_kernels() {
        let taps: Vec<f32> = (0..19).map(|k| 0.3 - 0.02 * k as f32).collect();
        for z in signals() {
            let window = |start: usize| z.iter().skip(start).zip(&taps);
            let dot = |start| window(start).map(|(z, tap)| z * tap).sum();
            assert_twin(z.len(), |out| convolve(&z, &taps, out), dot);
            assert_twin(z.len() / 7, |out| downsample(&z, &taps, 7, out), |j| dot(7 * j));
            let top = |i| window(i).map(|(z, rise)| z + rise).fold(f32::MIN, f32::max);
            assert_twin(z.len(), |out| dilate(&z, &taps, out), top);
        }
    }

    #[test]
    fn upsampling() {
        let weight = |k: usize, phase: usize| (k as f64 + 0.1 * phase as f64).cos();
        for (knots, stride) in signals().skip(1).zip([1, 5, 16, 21, 3]) {
            let upsampler = Upsampler::new(stride, 3, weight);
            let twin = |i: usize| {
                (0..3).map(|k| weight(k, i % stride) as f32 * knots[i / stride + k]).sum()
            };
            assert_twin((knots.len() - 2) * stride - 1, |out| upsampler.apply(&knots, out), twin);
        }
    }

    #[test]
    fn levelling_and_adding() {
        for z in signals() {
            let centre = (z.len() - 1) as f64 / 2.0;
            let points = || z.iter().enumerate().map(|(i, &z)| (i as f64 - centre, f64::from(z)));
            let slope = mean(points().map(|(x, z)| x * z)) / mean(points().map(|(x, _)| x * x));
            let middle = mean(points().map(|(_, z)| z));
            let kernel = |out: &mut [f32]| {
                add_scaled(out, -2.0, &z);
                level(out);
            };
            let twin = |i: usize| -2.0 * (z[i] - (middle + slope * (i as f64 - centre)) as f32);
            assert_twin(z.len(), kernel, twin);
            assert_twin(z.len() - 1, |out| subtract(&z[1..], &z, out), |i| z[i + 1] - z[i]);
        }
    }

    #[test]
    fn reductions() {
        for z in signals() {
            let wide = || z.iter().map(|&z| f64::from(z));
            assert_eq!(on_every_path(|| range(&z)), extremes(wide()));
            let powers = [2, 3, 4].map(|power| mean(wide().map(|z| z.powi(power))));
            let twin = [mean(wide().map(f64::abs))].into_iter().chain(powers);
            for (found, expected) in on_every_path(|| moments(&z)).into_iter().zip(twin) {
                assert!((found - expected).abs() < 1e-5);
            }
            let changes = on_every_path(|| {
                let mut changes = Vec::new();
                sign_changes(&z, &mut changes);
                changes
            });
            let twin = (1..z.len()).filter(|&i| (z[i] > 0.0) != (z[i - 1] > 0.0));
            assert_eq!(changes, twin.collect::<Vec<_>>());
        }
    }
}
