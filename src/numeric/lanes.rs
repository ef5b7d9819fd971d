//! The vector type that every kernel uses, and the choice of instruction set at run time.
//!
//! Kernels are 16 lanes wide on every CPU and fuse their multiply-adds on every CPU, so all
//! instruction sets give the same bits.

use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{Fallback, Level, f32x16};

pub(crate) const LANES: usize = 16;

/// One value for each lane, aligned to a cache line.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[repr(align(64))]
pub(crate) struct Lanes(pub [f32; LANES]);

impl Lanes {
    #[inline(always)]
    pub(crate) fn get<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub(crate) fn set<S: Simd>(&mut self, vector: f32x16<S>) {
        vector.store_array(&mut self.0);
    }
}

/// Compiles an expression for every instruction set, and runs the one in use.
macro_rules! vectorized {
    ($simd:ident => $body:expr) => {
        match $crate::numeric::lanes::level() {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            fearless_simd::Level::Avx512($simd) => {
                $crate::numeric::lanes::vectorized!($simd, $body)
            }
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            fearless_simd::Level::Avx2($simd) => $crate::numeric::lanes::vectorized!($simd, $body),
            #[cfg(target_arch = "aarch64")]
            fearless_simd::Level::Neon($simd) => $crate::numeric::lanes::vectorized!($simd, $body),
            _ => {
                let $simd = fearless_simd::Fallback::new();
                $crate::numeric::lanes::vectorized!($simd, $body)
            }
        }
    };
    ($simd:ident, $body:expr) => {
        fearless_simd::Simd::vectorize(
            $simd,
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use vectorized;

/// The environment variable that names an instruction set to use in place of the widest.
pub(crate) const PATH_VARIABLE: &str = "PROFILOGRAM_SIMD";

/// The instruction sets of this CPU by name, narrowest first.
pub(crate) fn paths() -> Vec<(&'static str, Level)> {
    let best = Level::new();
    let mut paths = vec![("scalar", Level::fallback())];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        paths.extend(best.as_avx2().map(|token| ("avx2", Level::Avx2(token))));
        paths.extend(best.as_avx512().map(|token| ("avx512", Level::Avx512(token))));
    }
    #[cfg(target_arch = "aarch64")]
    paths.push(("neon", best));
    paths
}

/// The instruction set in use, and its name.
pub(crate) static PATH: LazyLock<(&'static str, Level)> = LazyLock::new(|| {
    let (paths, wanted) = (paths(), std::env::var(PATH_VARIABLE).unwrap_or_default());
    let named = paths.iter().find(|(name, _)| name.eq_ignore_ascii_case(&wanted));
    *named.unwrap_or(&paths[paths.len() - 1])
});

#[inline]
pub(crate) fn level() -> Level {
    #[cfg(test)]
    if let Some(level) = FORCED.get() {
        return level;
    }
    PATH.1
}

#[cfg(test)]
thread_local!(static FORCED: std::cell::Cell<Option<Level>> = const { std::cell::Cell::new(None) });

/// Runs `work` on every instruction set of this CPU, and returns the result that all agree on.
#[cfg(test)]
pub(crate) fn on_every_path<T: PartialEq>(mut work: impl FnMut() -> T) -> T {
    let first = work();
    for (name, level) in paths() {
        FORCED.set(Some(level));
        assert!(work() == first, "the {name} path gives other bits");
    }
    FORCED.set(None);
    first
}

/// `self·factor + term`, rounded once on every CPU.
pub(crate) trait Fused<S: Simd>: Sized {
    fn fma(self, factor: impl SimdInto<Self, S>, term: impl SimdInto<Self, S>) -> Self;
}

impl<S: Simd> Fused<S> for f32x16<S> {
    #[inline(always)]
    fn fma(self, factor: impl SimdInto<Self, S>, term: impl SimdInto<Self, S>) -> Self {
        let simd = self.simd;
        let (factor, term): (Self, Self) = (factor.simd_into(simd), term.simd_into(simd));
        match simd.level() {
            Level::Fallback(_) => {
                emulated_fma([self.to_array(), factor.to_array(), term.to_array()]).simd_into(simd)
            }
            _ => self.mul_add_precise(factor, term),
        }
    }
}

/// The emulation is long, and inlining it into every kernel would multiply the build time.
#[inline(never)]
fn emulated_fma(operands: [[f32; LANES]; 3]) -> [f32; LANES] {
    let [value, factor, term] = operands.map(|lanes| f32x16::load_array(Fallback::new(), lanes));
    value.mul_add_precise(factor, term).to_array()
}

/// The vector at `at`, with `fill` in the lanes past the end of `values`.
#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, values: &[f32], at: usize, fill: f32) -> f32x16<S> {
    match values.get(at..at + LANES) {
        Some(whole) => f32x16::from_slice(simd, whole),
        None => padded(values, at, fill).get(simd),
    }
}

#[cold]
fn padded(values: &[f32], at: usize, fill: f32) -> Lanes {
    let (rest, mut lanes) = (values.get(at..).unwrap_or_default(), Lanes([fill; LANES]));
    lanes.0[..rest.len()].copy_from_slice(rest);
    lanes
}

/// Stores as many lanes at `at` as `values` has room for.
#[inline(always)]
pub(crate) fn store<S: Simd>(vector: f32x16<S>, values: &mut [f32], at: usize) {
    match values.get_mut(at..at + LANES) {
        Some(whole) => vector.store_slice(whole),
        None => store_partial(Lanes(vector.to_array()), values, at),
    }
}

#[cold]
fn store_partial(lanes: Lanes, values: &mut [f32], at: usize) {
    let rest = values.get_mut(at..).unwrap_or_default();
    rest.copy_from_slice(&lanes.0[..rest.len()]);
}

/// The offsets of the vectors that cover `length` values.
#[inline(always)]
pub(crate) fn offsets(length: usize) -> impl Iterator<Item = usize> {
    (0..length.div_ceil(LANES)).map(|vector| vector * LANES)
}

/// `Σ coefficients[k]·xᵏ`.
#[inline(always)]
pub(crate) fn polynomial<S: Simd, const N: usize>(
    x: f32x16<S>,
    coefficients: [f32; N],
) -> f32x16<S> {
    let mut sum = f32x16::splat(x.simd, coefficients[N - 1]);
    for &coefficient in coefficients[..N - 1].iter().rev() {
        sum = sum.fma(x, coefficient);
    }
    sum
}

/// The vector 0, 1, … 15.
#[inline(always)]
pub(crate) fn ramp<S: Simd>(simd: S) -> f32x16<S> {
    f32x16::load_array(simd, std::array::from_fn(|lane| lane as f32))
}

/// Samples that start on a cache line, so that no vector straddles two.
#[derive(Debug, Default)]
pub(crate) struct Samples {
    storage: Vec<f32>,
    start: usize,
    length: usize,
}

impl Samples {
    pub(crate) fn zeros(length: usize) -> Self {
        let storage = vec![0.0; length + LANES];
        let start = storage.as_ptr().align_offset(align_of::<Lanes>()).min(LANES);
        Self { storage, start, length }
    }
}

impl Clone for Samples {
    fn clone(&self) -> Self {
        let mut copy = Self::zeros(self.length);
        copy.copy_from_slice(self);
        copy
    }
}

impl std::ops::Deref for Samples {
    type Target = [f32];

    fn deref(&self) -> &[f32] {
        &self.storage[self.start..self.start + self.length]
    }
}

impl std::ops::DerefMut for Samples {
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.storage[self.start..self.start + self.length]
    }
}
