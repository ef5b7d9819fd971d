//! Vector loops over a sampled signal.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::lanes::{Fused, LANES, Lanes, load, offsets, ramp, store, vectorized};

/// Sums move to `f64` after this many vectors, so a long signal loses no digits.
const BLOCK: usize = 128;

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

/// Gathers each sample into the two knots beside it, by its nearness. Knot 0 is at sample 0.
#[derive(Debug, Clone)]
pub(crate) struct Downsampler {
    stride: usize,
    /// Those of the earlier and the later knot, in each vector of a cell. They are 0 past its end.
    shares: Vec<[Lanes; 2]>,
}

impl Downsampler {
    pub(crate) fn new(stride: usize) -> Self {
        let share = |phase: usize, knot: usize| match phase < stride {
            true => (stride - phase.abs_diff(knot)) as f32 / stride as f32,
            false => 0.0,
        };
        let vector = |at: usize, knot| Lanes(std::array::from_fn(|lane| share(at + lane, knot)));
        Self {
            stride,
            shares: offsets(stride).map(|at| [vector(at, 0), vector(at, stride)]).collect(),
        }
    }

    /// The knots must span the signal.
    pub(crate) fn apply(&self, signal: &[f32], knots: &mut [f32]) {
        let (stride, span) = (self.stride, self.shares.len() * LANES);
        let whole = (signal.len() + stride).saturating_sub(span) / stride;
        let (inner, outer) = knots.split_at_mut(whole);
        let mut end = vec![0.0; outer.len() * stride + span];
        end[..signal.len() - whole * stride].copy_from_slice(&signal[whole * stride..]);
        vectorized!(simd => {
            let (stride, all_shares, mut later) = (stride, &self.shares[..], f32x16::splat(simd, 0.0));
            for (signal, knots) in [(signal, inner), (&end[..], outer)] {
                for (j, knot) in knots.iter_mut().enumerate() {
                    let mut earlier = std::mem::replace(&mut later, f32x16::splat(simd, 0.0));
                    let cell = signal[j * stride..][..all_shares.len() * LANES].as_chunks().0;
                    for (z, shares) in cell.iter().zip(all_shares) {
                        let z = f32x16::load_array_ref(simd, z);
                        earlier = z.fma(shares[0].get(simd), earlier);
                        later = z.fma(shares[1].get(simd), later);
                    }
                    *knot = earlier.reduce_sum();
                }
            }
        })
    }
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

/// The signal less the straight lines between knots that are `stride` apart, from its first sample.
pub(crate) fn subtract_polyline(signal: &[f32], knots: &[f32], stride: usize, out: &mut [f32]) {
    let (span, per_sample) = (stride.next_multiple_of(LANES), (stride as f32).recip());
    let whole = (out.len() + stride).saturating_sub(span) / stride;
    // Lanes past the stride land on the next cell, which overwrites them.
    vectorized!(simd => for (j, pair) in knots[..=whole].windows(2).enumerate() {
        let (rise, mut phase) = ((pair[1] - pair[0]) * per_sample, ramp(simd));
        let cell = out[j * stride..][..span].as_chunks_mut().0;
        for (z, out) in signal[j * stride..][..span].as_chunks().0.iter().zip(cell) {
            (f32x16::load_array_ref(simd, z) - phase.fma(rise, pair[0])).store_array(out);
            phase += LANES as f32;
        }
    });
    for i in whole * stride..out.len() {
        out[i] = signal[i] - polyline_at(knots, stride, i);
    }
}

/// The height at sample `i` of the straight lines between knots that are `stride` apart.
pub(crate) fn polyline_at(knots: &[f32], stride: usize, i: usize) -> f32 {
    let (before, after) = (knots[i / stride], knots[i.div_ceil(stride)]);
    before + (after - before) * (i % stride) as f32 / stride as f32
}

/// `signal[i] += factor·other[i]`.
pub(crate) fn add_scaled(signal: &mut [f32], factor: f32, other: &[f32]) {
    // Nothing is fused here, so the compiler's own vectors give the same bits at any width.
    vectorized!(_simd => for (z, extra) in signal.iter_mut().zip(other) {
        *z += factor * extra;
    })
}

/// `Σ a[i]·b[i]` in each lane, over an even number of rows.
pub(crate) fn dot_lanes(a: &[Lanes], b: &[Lanes]) -> Lanes {
    vectorized!(simd => {
        let mut sums = [f32x16::splat(simd, 0.0); 2];
        for (a, b) in a.as_chunks::<2>().0.iter().zip(b.as_chunks::<2>().0) {
            sums[0] = a[0].get(simd).fma(b[0].get(simd), sums[0]);
            sums[1] = a[1].get(simd).fma(b[1].get(simd), sums[1]);
        }
        Lanes((sums[0] + sums[1]).to_array())
    })
}

/// `rows[i] += factor·other[i]` in each lane.
pub(crate) fn add_scaled_lanes(rows: &mut [Lanes], factor: Lanes, other: &[Lanes]) {
    vectorized!(simd => for (row, other) in rows.iter_mut().zip(other) {
        row.set(other.get(simd).fma(factor.get(simd), row.get(simd)));
    })
}

/// Subtracts the least-squares line.
pub(crate) fn level(signal: &mut [f32]) {
    let count = signal.len() as f64;
    let (centre, mut sum, mut moment) = (0.5 * (count - 1.0), 0.0, 0.0);
    // Summing about the first value keeps a flat signal exactly flat.
    let Some(&datum) = signal.first() else { return };
    let (vectors, rest) = signal.as_chunks_mut();
    let rest_x = (vectors.len() * LANES) as f64 - centre;
    vectorized!(simd => for (index, block) in vectors.chunks(BLOCK).enumerate() {
        // The sum of the running totals weighs each value by its distance from the block's end.
        let [mut total, mut totals] = [f32x16::splat(simd, 0.0); 2];
        for z in block {
            total += f32x16::load_array_ref(simd, z) - datum;
            totals += total;
        }
        let lever = f64::from(totals.fma(-(LANES as f32), total * ramp(simd)).reduce_sum());
        let (total, end) = (f64::from(total.reduce_sum()), (index * BLOCK + block.len()) * LANES);
        sum += total;
        moment += lever + (end as f64 - centre) * total;
    });
    for (i, &z) in rest.iter().enumerate() {
        sum += f64::from(z - datum);
        moment += f64::from(z - datum) * (rest_x + i as f64);
    }
    let slope = if count > 1.0 { 12.0 * moment / (count * (count * count - 1.0)) } else { 0.0 };
    let line = |x: f64| (f64::from(datum) + sum / count + slope * x) as f32;
    vectorized!(simd => for (index, block) in vectors.chunks_mut(BLOCK).enumerate() {
        let (start, mut x) = (line((index * BLOCK * LANES) as f64 - centre), ramp(simd));
        for z in block {
            (f32x16::load_array_ref(simd, z) - x.fma(slope as f32, start)).store_array(z);
            x += LANES as f32;
        }
    });
    rest.iter_mut().enumerate().for_each(|(i, z)| *z -= line(rest_x + i as f64));
}

/// What one pass over a signal gives.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Summary {
    /// The means of |z|, z², z³ and z⁴.
    pub moments: [f64; 4],
    /// As [`range`] gives it.
    pub range: (f64, f64),
}

pub(crate) fn summary(signal: &[f32]) -> Summary {
    let (vectors, rest) = signal.as_chunks();
    let (mut totals, first) = ([0.0; 4], signal.first().copied().unwrap_or_default());
    let (mut low, mut high) = vectorized!(simd => {
        let [mut low, mut high] = [f32x16::splat(simd, first); 2];
        for block in vectors.chunks(BLOCK) {
            let mut sums = [f32x16::splat(simd, 0.0); 4];
            for z in block {
                let z = f32x16::load_array_ref(simd, z);
                let square = z * z;
                sums[0] += z.abs();
                sums[1] += square;
                sums[2] = square.fma(z, sums[2]);
                sums[3] = square.fma(square, sums[3]);
                (low, high) = (low.min(z), high.max(z));
            }
            for (total, sum) in totals.iter_mut().zip(sums) {
                *total += f64::from(sum.reduce_sum());
            }
        }
        (low.reduce_min(), high.reduce_max())
    });
    for &z in rest {
        (low, high) = (low.min(z), high.max(z));
        let powers = [z.abs(), z * z, z * z * z, z * z * z * z];
        totals.iter_mut().zip(powers).for_each(|(total, power)| *total += f64::from(power));
    }
    Summary {
        moments: totals.map(|total| total / signal.len() as f64),
        range: (f64::from(low + 0.0), f64::from(high + 0.0)),
    }
}

/// The least and the greatest value; zeros if there is none.
pub(crate) fn range(signal: &[f32]) -> (f64, f64) {
    let first = signal.first().copied().unwrap_or_default();
    let (low, high) = vectorized!(simd => {
        // The last vector overlaps the one before, which extremes do not mind.
        let [mut low, mut high] = [load(simd, signal, signal.len().saturating_sub(LANES), first); 2];
        for z in signal.as_chunks().0 {
            let z = f32x16::load_array_ref(simd, z);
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
    let (spans, rest) = signal.as_chunks::<SPAN>();
    let mut end = [last; SPAN];
    end[..rest.len()].copy_from_slice(rest);
    vectorized!(simd => {
        let mut before = u64::from(first > 0.0);
        for index in 0..spans.len() + 1 {
            let mut above = 0;
            for (k, z) in spans.get(index).unwrap_or(&end).as_chunks().0.iter().enumerate() {
                above |= f32x16::load_array_ref(simd, z).simd_gt(0.0).to_bitmask() << (k * LANES);
            }
            let mut flips = above ^ (above << 1 | before);
            before = above >> (SPAN - 1);
            while flips != 0 {
                changes.push(index * SPAN + flips.trailing_zeros() as usize);
                flips &= flips - 1;
            }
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
    fn gathering_into_knots_and_subtracting_the_lines_between_them() {
        for (z, stride) in signals().flat_map(|z| [2, 7, 16, 48].map(|stride| (z.clone(), stride)))
        {
            let near = |j: usize, i: usize| {
                1.0 - i.abs_diff(j * stride).min(stride) as f32 / stride as f32
            };
            let about =
                |j: usize| (j * stride).saturating_sub(stride)..z.len().min((j + 1) * stride);
            let (count, gatherer) = (z.len().div_ceil(stride) + 1, Downsampler::new(stride));
            let gathered = |j| about(j).map(|i| near(j, i) * z[i]).sum();
            assert_twin(count, |out| gatherer.apply(&z, out), gathered);

            let knots: Vec<f32> = (0..count).map(|j| (j as f32).sin()).collect();
            let line = |i: usize| [i / stride, i / stride + 1].map(|j| near(j, i) * knots[j]);
            let kernel = |out: &mut [f32]| subtract_polyline(&z, &knots, stride, out);
            assert_twin(z.len(), kernel, |i| z[i] - line(i)[0] - line(i)[1]);
        }
    }

    #[test]
    fn sums_in_each_lane() {
        let row = |i: usize| Lanes(std::array::from_fn(|lane| ((i * LANES + lane) as f32).sin()));
        let (a, b): (Vec<_>, Vec<_>) = (0..10).map(|i| (row(i), row(3 * i))).unzip();
        let kernel = |out: &mut [f32]| {
            let mut a = a.clone();
            add_scaled_lanes(&mut a, row(7), &b);
            out.copy_from_slice(&dot_lanes(&a, &b).0);
        };
        let term =
            |i: usize, lane: usize| (a[i].0[lane] + row(7).0[lane] * b[i].0[lane]) * b[i].0[lane];
        assert_twin(LANES, kernel, |lane| (0..10).map(|i| term(i, lane)).sum());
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
        }
    }

    #[test]
    fn reductions() {
        with_either_rounding(|| {
            signals().for_each(|z| {
                let wide = || z.iter().map(|&z| f64::from(z));
                let found = on_every_path(|| summary(&z));
                assert_eq!([on_every_path(|| range(&z)), found.range], [extremes(wide()); 2]);
                let powers = [2, 3, 4].map(|power| mean(wide().map(|z| z.powi(power))));
                let twin = [mean(wide().map(f64::abs))].into_iter().chain(powers);
                for (found, expected) in found.moments.into_iter().zip(twin) {
                    assert!((found - expected).abs() < 1e-5);
                }
                let changes = on_every_path(|| {
                    let mut changes = Vec::new();
                    sign_changes(&z, &mut changes);
                    changes
                });
                let twin = (1..z.len()).filter(|&i| (z[i] > 0.0) != (z[i - 1] > 0.0));
                assert_eq!(changes, twin.collect::<Vec<_>>());
            })
        });
    }
}
