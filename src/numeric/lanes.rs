//! The vector type that every kernel uses, and the choice of instruction set at run time.
//!
//! Kernels are 16 lanes wide on every CPU, so all instruction sets that fuse a multiply-add give
//! the same bits. The others round it twice, since emulating it would cost ten times as much.

use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16};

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
            _ => {
                let $simd = $crate::numeric::lanes::baseline();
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

/// The instructions that every CPU of this architecture has.
#[inline(always)]
pub(crate) fn baseline() -> impl Simd {
    cfg_select! {
        target_arch = "x86_64" => Level::baseline().as_sse2().expect("x86-64 has SSE2"),
        target_arch = "aarch64" => Level::baseline().as_neon().expect("AArch64 has NEON"),
        _ => fearless_simd::Fallback::new(),
    }
}

/// The environment variable that names an instruction set to use in place of the widest.
pub(crate) const PATH_VARIABLE: &str = "PROFILOGRAM_SIMD";

/// The instruction sets of this CPU by name, narrowest first.
pub(crate) fn paths() -> Vec<(&'static str, Level)> {
    let name = if cfg!(target_arch = "aarch64") { "neon" } else { "scalar" };
    let wider: [Option<(&str, Level)>; _] = cfg_select! {
        any(target_arch = "x86", target_arch = "x86_64") => [
            Level::new().as_avx2().map(|token| ("avx2", Level::Avx2(token))),
            Level::new().as_avx512().map(|token| ("avx512", Level::Avx512(token))),
        ],
        _ => [],
    };
    [(name, baseline().level())].into_iter().chain(wider.into_iter().flatten()).collect()
}

/// The instruction set in use, and its name.
pub(crate) static PATH: LazyLock<(&'static str, Level)> = LazyLock::new(|| {
    let (paths, wanted) = (paths(), std::env::var(PATH_VARIABLE).unwrap_or_default());
    let named = paths.iter().find(|(name, _)| name.eq_ignore_ascii_case(&wanted));
    *named.unwrap_or(&paths[paths.len() - 1])
});

#[inline]
fn path() -> (&'static str, Level) {
    #[cfg(test)]
    if let Some(path) = FORCED.get() {
        return path;
    }
    *PATH
}

#[inline]
pub(crate) fn level() -> Level {
    path().1
}

/// Whether a multiply-add is rounded once. Trials have the same bits wherever this is the same.
pub(crate) fn is_fused() -> bool {
    path().0 != "scalar"
}

#[cfg(test)]
thread_local! {
    static FORCED: std::cell::Cell<Option<(&'static str, Level)>> = const { std::cell::Cell::new(None) };
}

/// Runs `work` on every instruction set of this CPU that rounds as the one in use does, and
/// returns the result that all agree on.
#[cfg(test)]
pub(crate) fn on_every_path<T: PartialEq>(mut work: impl FnMut() -> T) -> T {
    let (first, fused, before) = (work(), is_fused(), FORCED.get());
    for path in paths() {
        FORCED.set(Some(path));
        assert!(is_fused() != fused || work() == first, "the {} path gives other bits", path.0);
    }
    FORCED.set(before);
    first
}

/// Runs a test on the instruction set in use, and again on the narrowest.
#[cfg(test)]
pub(crate) fn with_either_rounding(mut test: impl FnMut()) {
    test();
    let before = FORCED.replace(Some(paths()[0]));
    test();
    FORCED.set(before);
}

/// `self·factor + term`, rounded once if [`is_fused`].
pub(crate) trait Fused<S: Simd>: Sized {
    fn fma(self, factor: impl SimdInto<Self, S>, term: impl SimdInto<Self, S>) -> Self;
}

impl<S: Simd> Fused<S> for f32x16<S> {
    #[inline(always)]
    fn fma(self, factor: impl SimdInto<Self, S>, term: impl SimdInto<Self, S>) -> Self {
        self.mul_add(factor, term)
    }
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
