//! Regenerative chatter, in the frequency domain.
//!
//! The cut closes a loop with the gain `L(ω) = G(ω)·[J − (J − C)·e^(−iωT)]`, where G is the
//! receptance with the process damping on it. The chatter margin is the factor on the cutting
//! pressure at which `det(I + L)` first has a root: where an eigenvalue of L is real and negative.
//! Without oriented modes, L is the number `G·[K − (K − C₀)·e^(−iωT)]`.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::direction::{AXIAL, RADIAL, RADIALLY, dot};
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

/// Where a cut begins to chatter.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Onset {
    /// Under 1 the cut chatters. Infinite if no pressure makes it chatter.
    pub margin: f64,
    /// NaN if it never does, and 0 if the tool digs in without swinging.
    pub frequency_hz: f64,
}

impl Onset {
    pub(crate) const NEVER: Self = Self { margin: f64::INFINITY, frequency_hz: f64::NAN };
}

/// A radial and an axial displacement.
type Swing = [Complex64; 2];

/// A frequency at which an eigenvalue of L is real, and minus that eigenvalue.
type Crossing = (f64, f64);

fn stronger(a: Crossing, b: Crossing) -> Crossing {
    if b.1 > a.1 { b } else { a }
}

impl Loop<'_> {
    /// Whether the radial force on the radial modes is all there is to it.
    pub(crate) fn is_plain(&self) -> bool {
        self.is_radial() && self.cutting.damping_n_s_um == 0.0
    }

    fn is_radial(&self) -> bool {
        self.structure.oriented.is_empty()
    }

    /// The radial displacement per newton of imbalance, with the cut's own reaction.
    pub(crate) fn whirl_um_n(&self, omega_rad_s: f64) -> f64 {
        let (responses, radial) = self.open_responses(omega_rad_s);
        let free = self.damped(omega_rad_s, self.structure.cross_receptance(omega_rad_s), radial);
        let responses = responses.map(|swing| self.damped(omega_rad_s, swing, radial));
        let [[a, c], [b, d]] = self.columns(omega_rad_s, responses);
        ((free[0] * (1.0 + d) - b * free[1]) / ((1.0 + a) * (1.0 + d) - b * c)).norm()
    }

    /// The swings under J's radial column, under C's, and under J's axial one; and under a radial
    /// newton. The process damping is left out.
    fn open_responses(&self, omega_rad_s: f64) -> ([Swing; 3], Swing) {
        let Cutting { direct_n_um, steady_n_um, axial_n_um, .. } = self.cutting;
        let forces = [direct_n_um, steady_n_um, axial_n_um, RADIALLY];
        let receptance = self.structure.receptance(omega_rad_s);
        let mut swings = forces.map(|force| [receptance * force[RADIAL], Complex64::ZERO]);
        for &(mode, direction) in &self.structure.oriented {
            let receptance = mode.compliance_um_n * mode.magnification(omega_rad_s);
            for (swing, force) in swings.iter_mut().zip(forces) {
                let along = receptance * dot(direction, force);
                swing[0] += along * direction[RADIAL];
                swing[1] += along * direction[AXIAL];
            }
        }
        let [direct, steady, axial, radial] = swings;
        ([direct, steady, axial], radial)
    }

    /// What the process damping leaves of a swing. `radial` is the swing under a radial newton.
    fn damped(&self, omega_rad_s: f64, swing: Swing, radial: Swing) -> Swing {
        let damper = Complex64::new(0.0, omega_rad_s * self.cutting.damping_n_s_um);
        let force = damper * swing[0] / (1.0 + damper * radial[0]);
        [swing[0] - force * radial[0], swing[1] - force * radial[1]]
    }

    fn responses(&self, omega_rad_s: f64) -> [Swing; 3] {
        let (responses, radial) = self.open_responses(omega_rad_s);
        responses.map(|swing| self.damped(omega_rad_s, swing, radial))
    }

    /// L's radial and axial column.
    fn columns(&self, omega_rad_s: f64, [direct, steady, axial]: [Swing; 3]) -> [Swing; 2] {
        let delay = Complex64::cis(-omega_rad_s * self.period_s);
        [
            [0, 1].map(|i| direct[i] - (direct[i] - steady[i]) * delay),
            axial.map(|swing| swing * (1.0 - delay)),
        ]
    }

    /// L's eigenvalues are the first of these, plus and minus the second. That has the sign which
    /// is nearer to `like`, so that each eigenvalue traces one curve.
    fn eigenvalues(&self, omega_rad_s: f64, like: Complex64) -> (Complex64, Complex64) {
        if self.is_plain() {
            let delayed =
                Complex64::from_polar(self.cutting.delayed_n_um(), -omega_rad_s * self.period_s);
            let stiffness = self.cutting.direct_n_um[RADIAL] - delayed;
            return (self.structure.receptance(omega_rad_s) * stiffness, Complex64::ZERO);
        }
        let [[a, c], [b, d]] = self.columns(omega_rad_s, self.responses(omega_rad_s));
        if self.is_radial() {
            return (a, Complex64::ZERO);
        }
        let half_gap = (0.25 * (a - d) * (a - d) + b * c).sqrt();
        (0.5 * (a + d), if (half_gap * like.conj()).re < 0.0 { -half_gap } else { half_gap })
    }

    /// A cheap value that the margin cannot be under. With oriented modes it is 0.
    ///
    /// A root needs `−2K·Re G ≥ 1`, and no mode's real part falls below `−c/4ζ(1 + ζ)`. Process
    /// damping only shrinks the real part.
    pub(crate) fn least_margin(&self) -> f64 {
        if !self.is_radial() {
            return 0.0;
        }
        let trough = |mode: &Mode| {
            mode.compliance_um_n / (4.0 * mode.damping_ratio * (1.0 + mode.damping_ratio))
        };
        let troughs = self.structure.modes.iter().map(trough).fold(0.0, |sum, trough| sum + trough);
        (2.0 * self.cutting.direct_n_um[RADIAL] * troughs).recip()
    }

    /// The chatter margin: under 1 the cut chatters. Infinite if no pressure makes it chatter.
    pub(crate) fn margin(&self) -> f64 {
        self.onset().margin
    }

    pub(crate) fn onset(&self) -> Onset {
        // A mode that the force pulls into the cut can give way at rest.
        let digging = (0.0, -self.structure.yield_um(self.cutting.steady_n_um)[RADIAL]);
        let mut strongest = stronger((f64::NAN, 0.0), digging);
        let is_regenerative = !self.is_radial() || self.cutting.delayed_n_um() > 0.0;
        let mut cells = if is_regenerative { self.cells() } else { Vec::new() };
        cells.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        for (promise, from, to) in cells {
            // The promise is known only at a cell's ends, so it gets some slack.
            if 1.05 * promise < strongest.1 {
                break;
            }
            strongest = stronger(strongest, self.strongest_crossing(from, to));
        }
        Onset { margin: strongest.1.recip(), frequency_hz: strongest.0 / TAU }
    }

    /// The most that a real eigenvalue of −L can reach here, whatever the delay's phase.
    fn promise(&self, omega_rad_s: f64) -> f64 {
        if self.is_radial() {
            let receptance = self.structure.receptance(omega_rad_s);
            return -2.0 * self.cutting.direct_n_um[RADIAL] * receptance.re;
        }
        // No eigenvalue is larger than the largest of the matrix of the entries' greatest sizes.
        let [direct, steady, axial] = self.responses(omega_rad_s);
        let size = |z: Complex64| z.norm_sqr().sqrt();
        let [a, c] = [0, 1].map(|i| size(direct[i]) + size(direct[i] - steady[i]));
        let [b, d] = axial.map(|swing| 2.0 * size(swing));
        0.5 * (a + d) + (0.25 * (a - d) * (a - d) + b * c).sqrt()
    }

    /// Bands of frequency over which G is smooth, each with its promise.
    fn cells(&self) -> Vec<(f64, f64, f64)> {
        let modes = self.structure.all_modes();
        let (lowest, highest) =
            crate::numeric::extremes(modes.clone().map(|mode| mode.omega_rad_s));
        // A radial Re G is positive below the lowest mode. Above the highest, a lobe may still be
        // far off, and the further the more it is damped.
        let mut from = if self.is_radial() { lowest } else { 0.0 };
        let damped = |mode: &Mode| self.cutting.damping_n_s_um * mode.compliance_um_n * highest;
        let end = 3.0 * highest * (1.0 + modes.clone().map(damped).sum::<f64>()).sqrt()
            + TAU / self.period_s;
        let (mut cells, mut at_from) = (Vec::new(), self.promise(from));
        while from < end {
            let scale = |mode: &Mode| {
                (from - mode.omega_rad_s).abs().max(mode.damping_ratio * mode.omega_rad_s)
            };
            let scale = modes.clone().map(scale).fold(f64::INFINITY, f64::min);
            let to = from + (MOST_LOBES * TAU / self.period_s).clamp(0.02 * scale, 0.15 * scale);
            let at_to = self.promise(to);
            if at_from.max(at_to) > 0.0 {
                cells.push((at_from.max(at_to), from, to));
            }
            (from, at_from) = (to, at_to);
        }
        cells
    }

    /// Where an eigenvalue crosses the real axis furthest to the left, between two frequencies.
    fn strongest_crossing(&self, from: f64, to: f64) -> Crossing {
        let lobe = TAU / self.period_s;
        let to = to.min(from + MOST_LOBES * lobe);
        let samples = 2 + ((to - from) / lobe * SAMPLES_PER_LOBE) as usize;
        let signs: &[f64] = if self.is_radial() { &[1.0] } else { &[1.0, -1.0] };
        let (mut before, mut strongest) =
            ((from, self.eigenvalues(from, Complex64::ONE)), (from, 0.0));
        for omega in linspace(from, to, samples).skip(1) {
            let like = before.1.1;
            let now = (omega, self.eigenvalues(omega, like));
            for &sign in signs {
                let branch = |(mean, half_gap): (Complex64, Complex64)| mean + sign * half_gap;
                let at = |omega| branch(self.eigenvalues(omega, like));
                let [low, high] = [before, now].map(|(omega, values)| (omega, branch(values).im));
                // Modes along one line leave an eigenvalue of 0, which is all rounding.
                let is_rounding = branch(now.1).l1_norm() <= 1e-9 * now.1.0.l1_norm();
                if (low.1 < 0.0) != (high.1 < 0.0) && !is_rounding {
                    let root =
                        root_between(|omega| at(omega).im, low, high, 1e-6 * (high.0 - low.0));
                    strongest = stronger(strongest, (root, -at(root).re));
                }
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
    use crate::mechanics::force::Engagement;
    use crate::mechanics::outline::Outline;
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
        let cutting = Cutting::radial(100.0, 1.0, 0.0);
        let at = |rpm: f64| Loop { structure: &structure, cutting, period_s: 60.0 / rpm };
        let lowest = linspace(1000.0, 6000.0, 2000).map(|rpm| at(rpm).margin()).fold(1e9, f64::min);
        assert_close(lowest, 2.0 * 30.0 * 0.04 * 1.04, 1e-5);
        assert_close(at(1000.0).least_margin(), lowest, 1e-5);
        assert_close(at(1.0).margin(), lowest, 2e-3);
        // There it chatters at the trough of the real part.
        assert_close(TAU * at(1.0).onset().frequency_hz, 2000.0 * 1.08f64.sqrt(), 2e-3);
    }

    /// The expected margin is where the steady gain, pulling inward, equals the mode's stiffness.
    #[test]
    fn a_mode_that_the_force_pulls_inward_can_dig_in() {
        let structure = Structure::tapped(&[[600.0, 12.0, 0.9, -45.0, 0.0]]);
        let gain = [0.0, 2.0, 0.0];
        let cutting = Cutting { direct_n_um: gain, steady_n_um: gain, ..Cutting::default() };
        let onset = Loop { structure: &structure, cutting, period_s: 0.04 }.onset();
        assert_close(onset.margin, 12.0, 1e-9);
        assert_eq!(onset.frequency_hz, 0.0);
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
            let cutting = Cutting::radial(100.0, 1.0, steady_n_um);
            let cut = Loop { structure: &structure, cutting, period_s: 60.0 / rpm };
            let gain = |omega| cut.eigenvalues(omega, Complex64::ONE).0;
            let gains: Vec<_> = linspace(1.0, 3e4, 200_000).map(gain).collect();
            let crossings = gains.windows(2).filter(|pair| pair[0].im * pair[1].im < 0.0);
            let real = |p: &[Complex64]| (p[0].re * p[1].im - p[1].re * p[0].im) / (p[1].im - p[0].im);
            assert_close(cut.margin(), -1.0 / crossings.map(real).fold(0.0, f64::min), 5e-3);
            prop_assert!(cut.least_margin() <= cut.margin());
        }

        /// The expected value is from a fine scan of all frequencies.
        #[test]
        fn pruning_misses_no_crossing_of_oriented_and_damped_modes(
            modes in prop::collection::vec(
                [100.0..900.0, 5.0..100.0, 0.02..0.1, -90.0..90.0, -90.0..90.0], 1..4,
            ),
            damping_n_s_um in prop_oneof![Just(0.0), 0.0..2e-3], depth_mm in 0.1..4.0,
            rpm in 600.0..20_000.0,
        ) {
            let engagement = Engagement::new(&Outline::new(0.8, 75.0, 15.0), 0.2, depth_mm);
            let cutting = Cutting { damping_n_s_um, ..engagement.under_pressure(2e3, 0.6) };
            let cut = Loop { structure: &Structure::tapped(&modes), cutting, period_s: 60.0 / rpm };
            let (mut before, mut leftmost) = (cut.eigenvalues(0.0, Complex64::ONE), 0.0f64);
            for omega in linspace(1e-3, 2e4, 20_000) {
                let now = cut.eigenvalues(omega, before.1);
                for sign in [1.0, -1.0] {
                    let (a, b) = (before.0 + sign * before.1, now.0 + sign * now.1);
                    if a.im * b.im <= 0.0 {
                        leftmost = leftmost.min((a.re * b.im - b.re * a.im) / (b.im - a.im));
                    }
                }
                before = now;
            }
            assert_close(cut.margin(), -1.0 / leftmost, 5e-3);
        }
    }
}
