//! Regenerative chatter, in the frequency domain.
//!
//! The cut closes a loop with the gain `L(ω) = G(ω)·[K − (K − C₀)·e^(−iωT)]`. The chatter margin
//! is the factor on the cutting pressure at which `1 + L` first has a root.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::force::Cutting;
use super::structure::{Mode, Structure};
use crate::numeric::linspace;
use crate::numeric::roots::root_between;

/// Samples of L per turn of the delay's phase.
const SAMPLES_PER_LOBE: f64 = 24.0;
/// Only this many lobes of a cell are searched: where there are more, they are all but equal.
const MOST_LOBES: f64 = 6.0;

/// A cut on a structure that turns once in `period_s`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Loop<'a> {
    pub structure: &'a Structure,
    pub cutting: Cutting,
    pub period_s: f64,
}

impl Loop<'_> {
    pub(crate) fn gain(&self, omega_rad_s: f64) -> Complex64 {
        let delayed =
            Complex64::from_polar(self.cutting.delayed_n_um(), -omega_rad_s * self.period_s);
        self.structure.receptance(omega_rad_s) * (self.cutting.direct_n_um - delayed)
    }

    /// A cheap value that the margin cannot be under.
    ///
    /// A root needs `−2K·Re G ≥ 1`, and no mode's real part falls below `−c/4ζ(1 + ζ)`.
    pub(crate) fn least_margin(&self) -> f64 {
        let trough = |mode: &Mode| {
            mode.compliance_um_n / (4.0 * mode.damping_ratio * (1.0 + mode.damping_ratio))
        };
        let troughs = self.structure.modes.iter().map(trough).fold(0.0, |sum, trough| sum + trough);
        (2.0 * self.cutting.direct_n_um * troughs).recip()
    }

    /// The chatter margin: under 1 the cut chatters. Infinite if no pressure makes it chatter.
    pub(crate) fn margin(&self) -> f64 {
        if self.cutting.delayed_n_um() <= 0.0 {
            return f64::INFINITY;
        }
        let mut cells = self.cells();
        cells.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut strongest = 0.0f64;
        for (promise, from, to) in cells {
            // The promise is known only at a cell's ends, so it gets some slack.
            if 1.05 * promise < strongest {
                break;
            }
            strongest = strongest.max(self.strongest_crossing(from, to));
        }
        strongest.recip()
    }

    /// Bands of frequency over which G is smooth, each with the most that −L can reach in it.
    fn cells(&self) -> Vec<(f64, f64, f64)> {
        let modes = &self.structure.modes;
        let (lowest, highest) = crate::numeric::extremes(modes.iter().map(|mode| mode.omega_rad_s));
        let promise = |omega| -2.0 * self.cutting.direct_n_um * self.structure.receptance(omega).re;
        // Re G is positive below the lowest mode. Above the highest, a lobe may still be far off.
        let end = 3.0 * highest + TAU / self.period_s;
        let (mut cells, mut from, mut at_from) = (Vec::new(), lowest, promise(lowest));
        while from < end {
            let scale = |mode: &Mode| {
                (from - mode.omega_rad_s).abs().max(mode.damping_ratio * mode.omega_rad_s)
            };
            let scale = modes.iter().map(scale).fold(f64::INFINITY, f64::min);
            let to = from + (MOST_LOBES * TAU / self.period_s).clamp(0.02 * scale, 0.15 * scale);
            let at_to = promise(to);
            if at_from.max(at_to) > 0.0 {
                cells.push((at_from.max(at_to), from, to));
            }
            (from, at_from) = (to, at_to);
        }
        cells
    }

    /// The largest −L at which L crosses the real axis between two frequencies, or 0.
    fn strongest_crossing(&self, from: f64, to: f64) -> f64 {
        let lobe = TAU / self.period_s;
        let to = to.min(from + MOST_LOBES * lobe);
        let samples = 2 + ((to - from) / lobe * SAMPLES_PER_LOBE) as usize;
        let imaginary = |omega| self.gain(omega).im;
        let (mut before, mut strongest) = ((from, imaginary(from)), 0.0f64);
        for omega in linspace(from, to, samples).skip(1) {
            let now = (omega, imaginary(omega));
            if (before.1 < 0.0) != (now.1 < 0.0) {
                let crossing = root_between(imaginary, before, now, 1e-6 * (now.0 - before.0));
                strongest = strongest.max(-self.gain(crossing).re);
            }
            before = now;
        }
        strongest
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::numeric::{assert_close, seeded};

    fn structure(modes: &[(f64, f64, f64)]) -> Structure {
        let mut structure = Structure::default();
        for &(omega_rad_s, damping_ratio, compliance_um_n) in modes {
            structure.add_mode(Mode {
                omega_rad_s,
                damping_ratio,
                compliance_um_n,
                cross_um_n: 0.0,
            });
        }
        structure
    }

    /// The expected value is the closed form K = 2cζ(1 + ζ).
    #[test]
    fn one_mode_has_the_classical_lowest_limit() {
        let structure = structure(&[(2000.0, 0.04, 1.0 / 30.0)]);
        let cutting = Cutting { force_n: 100.0, direct_n_um: 1.0, steady_n_um: 0.0 };
        let at = |rpm: f64| Loop { structure: &structure, cutting, period_s: 60.0 / rpm };
        let lowest = linspace(1000.0, 6000.0, 2000).map(|rpm| at(rpm).margin()).fold(1e9, f64::min);
        assert_close(lowest, 2.0 * 30.0 * 0.04 * 1.04, 1e-5);
        assert_close(at(1000.0).least_margin(), lowest, 1e-5);
        assert_close(at(1.0).margin(), lowest, 2e-3);
    }

    proptest! {
        #![proptest_config(seeded(60))]

        /// The expected value is from a fine scan of all frequencies.
        #[test]
        fn pruning_misses_no_crossing(
            modes in prop::collection::vec((500.0..8000.0, 0.01..0.1, 0.001..0.1), 1..5),
            steady_n_um in 0.0..0.5, rpm in 300.0..20_000.0,
        ) {
            let structure = structure(&modes);
            let cutting = Cutting { force_n: 100.0, direct_n_um: 1.0, steady_n_um };
            let cut = Loop { structure: &structure, cutting, period_s: 60.0 / rpm };
            let gains: Vec<_> = linspace(1.0, 3e4, 200_000).map(|omega| cut.gain(omega)).collect();
            let crossings = gains.windows(2).filter(|pair| pair[0].im * pair[1].im < 0.0);
            let real = |p: &[Complex64]| (p[0].re * p[1].im - p[1].re * p[0].im) / (p[1].im - p[0].im);
            assert_close(cut.margin(), -1.0 / crossings.map(real).fold(0.0, f64::min), 5e-3);
            prop_assert!(cut.least_margin() <= cut.margin());
        }
    }
}
