//! Standard normal deviates, sixteen independent streams at once.
//!
//! Each lane is a xoshiro128+ generator (Blackman and Vigna), followed by the Box–Muller
//! transform. The radius has 31 bits, so the tails reach 6.6σ.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, PI};

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u32x16};

use super::lanes::{Fused, LANES, Lanes, polynomial, vectorized};
use super::seed::Seed;

/// Pairs of vectors that are worked on at once. They stay in the first-level cache.
const TILE_PAIRS: usize = 16;

#[derive(Debug, Clone)]
pub(crate) struct Normals {
    state: [[u32; LANES]; 4],
}

impl Normals {
    /// Each lane's deviates depend on that lane's seed alone.
    pub(crate) fn per_lane(seeds: [Seed; LANES]) -> Self {
        let mut state = [[0; LANES]; 4];
        for (lane, seed) in seeds.into_iter().enumerate() {
            let (low, high) = (seed.bits(), seed.nth(0).bits());
            for (word, bits) in state.iter_mut().zip([low, low >> 32, high, high >> 32]) {
                word[lane] = bits as u32;
            }
        }
        Self { state }
    }

    pub(crate) fn new(seed: Seed) -> Self {
        Self::per_lane(std::array::from_fn(|lane| seed.nth(lane as u64)))
    }

    /// Fills `out`, whose length is even, with the next deviates of each lane.
    pub(crate) fn fill_lanes(&mut self, out: &mut [Lanes]) {
        // In three short loops, because the CPU cannot overlap the rounds of one long one.
        vectorized!(simd => for tile in out.as_chunks_mut().0.chunks_mut(TILE_PAIRS) {
            let mut state = self.load(simd);
            for [first, second] in &mut *tile {
                first.set(f32x16::float_from(((next_bits(&mut state) >> 1) | 1).bitcast::<i32x16<_>>()));
                second.set(f32x16::from_bits(next_bits(&mut state)));
            }
            self.save(state);
            for [first, _] in &mut *tile {
                first.set(minus_two_ln(first.get(simd)).sqrt());
            }
            for [first, second] in tile {
                let [x, y] = on_circle(first.get(simd), second.get(simd).to_bits());
                first.set(x);
                second.set(y);
            }
        })
    }

    /// Fills `out` from all lanes in turn.
    pub(crate) fn fill(&mut self, out: &mut [f32]) {
        let mut tile = [Lanes::default(); 2 * TILE_PAIRS];
        for part in out.chunks_mut(tile.len() * LANES) {
            self.fill_lanes(&mut tile[..part.len().div_ceil(LANES).next_multiple_of(2)]);
            let (whole, rest) = part.as_chunks_mut();
            whole.iter_mut().zip(&tile).for_each(|(values, lanes)| *values = lanes.0);
            rest.iter_mut()
                .zip(tile[whole.len() % tile.len()].0)
                .for_each(|(value, deviate)| *value = deviate);
        }
    }

    #[inline(always)]
    fn load<S: Simd>(&self, simd: S) -> [u32x16<S>; 4] {
        let [a, b, c, d] = self.state;
        [a.simd_into(simd), b.simd_into(simd), c.simd_into(simd), d.simd_into(simd)]
    }

    #[inline(always)]
    fn save<S: Simd>(&mut self, [a, b, c, d]: [u32x16<S>; 4]) {
        self.state = [a.to_array(), b.to_array(), c.to_array(), d.to_array()];
    }
}

#[inline(always)]
fn next_bits<S: Simd>([a, b, c, d]: &mut [u32x16<S>; 4]) -> u32x16<S> {
    let (bits, shifted) = (*a + *d, *b << 9);
    *c ^= *a;
    *d ^= *b;
    *b ^= *c;
    *a ^= *d;
    *c ^= shifted;
    *d = (*d << 11) | (*d >> 21);
    bits
}

/// The point at `radius` whose angle the random `bits` give.
#[inline(always)]
fn on_circle<S: Simd>(radius: f32x16<S>, bits: u32x16<S>) -> [f32x16<S>; 2] {
    // The top bit mirrors the point, and the others place it on the right half of the circle.
    let radius = f32x16::from_bits(radius.to_bits() ^ (bits & (1 << 31)));
    let angle = f32x16::float_from((bits << 1).bitcast::<i32x16<S>>()) * (PI / 2f32.powi(32));
    let square = angle * angle;
    // Chebyshev fits over ±π/2, good to 7e-6.
    let cosine = [0.999_993_2, -0.499_912_1, 0.041_487_403, -0.001_271_117_5];
    let sine = [0.999_999_2, -0.166_656_8, 0.008_313_227, -0.000_185_235_28];
    [radius * polynomial(square, cosine), radius * angle * polynomial(square, sine)]
}

/// −2·ln(n/2³¹) for 1 ≤ n ≤ 2³¹.
#[inline(always)]
fn minus_two_ln<S: Simd>(n: f32x16<S>) -> f32x16<S> {
    // Split n into 2^exponent·m with m between √½ and √2, where ln m = 2·atanh((m − 1)/(m + 1)).
    let pivot = FRAC_1_SQRT_2.to_bits();
    let above = n.to_bits() - pivot;
    let exponent = f32x16::float_from((above >> 23).bitcast::<i32x16<S>>() - 31);
    let m = f32x16::from_bits((above & 0x007f_ffff) + pivot);
    let t = (m - 1.0) / (m + 1.0);
    let series = t * polynomial(t * t, [-4.0, -4.0 / 3.0, -4.0 / 5.0]);
    exponent.fma(-2.0 * LN_2, series)
}

#[cfg(test)]
mod tests {
    use statrs::function::erf::erfc;

    use super::*;
    use crate::numeric::lanes::on_every_path;
    use crate::numeric::mean;

    fn draw(rows: usize) -> Vec<Lanes> {
        let mut out = vec![Lanes::default(); rows];
        Normals::new(Seed::new(7)).fill_lanes(&mut out);
        out
    }

    #[test]
    fn matches_a_scalar_twin_that_uses_the_standard_library() {
        let rows = on_every_path(|| draw(2000));
        let mut s = Normals::new(Seed::new(7)).state.map(|word| word[5]);
        let mut next = || {
            let (bits, shifted) = (s[0].wrapping_add(s[3]), s[1] << 9);
            let (c, d) = (s[2] ^ s[0], s[3] ^ s[1]);
            s = [s[0] ^ d, s[1] ^ c, c ^ shifted, d.rotate_left(11)];
            bits
        };
        for pair in rows.chunks(2) {
            let (first, second) = (next(), next());
            let radius = (-2.0 * (f64::from(first >> 1 | 1) / 2f64.powi(31)).ln()).sqrt();
            let radius = if second >> 31 == 1 { -radius } else { radius };
            let angle = f64::from((second << 1) as i32) * std::f64::consts::PI / 2f64.powi(32);
            assert!((f64::from(pair[0].0[5]) - radius * angle.cos()).abs() < 3e-5);
            assert!((f64::from(pair[1].0[5]) - radius * angle.sin()).abs() < 3e-5);
        }
    }

    #[test]
    fn moments_are_those_of_the_normal_law() {
        let rows = draw(500_000);
        let count = (rows.len() * LANES) as f64;
        // E[zᵏ] and the variance of zᵏ.
        for (power, expected, variance) in [(1, 0., 1.), (2, 1., 2.), (3, 0., 15.), (4, 3., 96.)] {
            let found = mean(rows.iter().flat_map(|row| row.0).map(|z| f64::from(z).powi(power)));
            assert!(
                (found - expected).abs() < 4.0 * f64::sqrt(variance / count),
                "{power}: {found}"
            );
        }
    }

    #[test]
    fn both_tails_follow_the_error_function_to_five_sigma() {
        let (mut normals, mut block) = (Normals::new(Seed::new(3)), vec![0.0; 1 << 14]);
        let (blocks, mut far) = (20_000, Vec::new());
        for _ in 0..blocks {
            normals.fill(&mut block);
            far.extend(block.iter().filter(|z| z.abs() > 3.0).map(|&z| f64::from(z)));
        }
        for limit in [3.0, 4.0, 4.5, 5.0] {
            let expected = f64::from(blocks << 14) * 0.5 * erfc(limit / 2f64.sqrt());
            for sign in [-1.0, 1.0] {
                let found = far.iter().filter(|&z| sign * z > limit).count() as f64;
                assert!((found - expected).abs() < 4.0 * expected.sqrt(), "{limit}σ: {found}");
            }
        }
    }

    #[test]
    fn lanes_and_successive_draws_are_uncorrelated_in_value_and_in_size() {
        let rows = draw(100_000);
        let allowed = 4.5 / (rows.len() as f64).sqrt();
        for lag in 0..3 {
            for (a, b) in (0..LANES).flat_map(|a| (0..LANES).map(move |b| (a, b))) {
                if lag == 0 && a >= b {
                    continue;
                }
                let pairs = rows.iter().zip(&rows[lag..]);
                let pairs = pairs.map(|(x, y)| (f64::from(x.0[a]), f64::from(y.0[b])));
                assert!(mean(pairs.clone().map(|(x, y)| x * y)).abs() < allowed);
                assert!(
                    mean(pairs.map(|(x, y)| (x * x - 1.0) * (y * y - 1.0) / 2.0)).abs() < allowed
                );
            }
        }
    }
}
