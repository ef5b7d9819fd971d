//! An Euler–Bernoulli beam on springs, solved with Krylov's functions. Units are SI.
//!
//! At x = 0 it carries a mass, on a radial and a tilt spring. At x = L it rests on a radial spring,
//! which may be absent. With α = (mω²/EI)^¼ and z = αx, a free vibration has the shape
//! `y₀·(K₁ − a·K₄) + t·(K₂ + b·K₃)`, where a and b are the springs at x = 0 in units of the beam.

use std::f64::consts::PI;

use crate::numeric::roots::root_between;

/// A spring this stiff, in N/m or N·m/rad, stands for a clamp.
pub(crate) const CLAMPED: f64 = 1e18;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Beam {
    pub length_m: f64,
    /// EI.
    pub bending_n_m2: f64,
    pub mass_kg_m: f64,
    pub root_mass_kg: f64,
    pub root_spring_n_m: f64,
    pub root_tilt_n_m_rad: f64,
    /// Zero for a free end.
    pub tip_spring_n_m: f64,
}

/// A natural vibration, with its shape scaled to unit modal mass.
#[derive(Debug, Clone, Copy)]
pub(crate) struct BeamMode {
    pub omega_rad_s: f64,
    pub at_point: f64,
    pub at_root: f64,
}

/// Krylov's four functions of z, each times e⁻ᶻ so that none overflows.
fn krylov_scaled(z: f64) -> [f64; 4] {
    let fade = (-z).exp();
    if z < 1.0 {
        // Kₙ = Σ z^(4k+n−1)/(4k+n−1)!, because the closed forms cancel here.
        let (mut sums, mut term) = ([0.0; 4], fade);
        for power in 0..20 {
            sums[power % 4] += term;
            term *= z / (power + 1) as f64;
        }
        return sums;
    }
    let (sin, cos) = z.sin_cos();
    let (cosh, sinh) = (0.5 * (1.0 + fade * fade), 0.5 * (1.0 - fade * fade));
    [cosh + fade * cos, sinh + fade * sin, cosh - fade * cos, sinh - fade * sin].map(|k| 0.5 * k)
}

/// The frequency determinant at λ = αL, and the number of modes below λ.
#[derive(Debug, Clone, Copy)]
pub(super) struct Probe {
    pub lambda: f64,
    pub determinant: f64,
    pub modes_below: usize,
}

/// What bends under a lateral force.
pub(crate) trait Bending {
    /// The static deflection at one of two points per newton at the other, in m/N.
    fn compliance(&self, x_m: f64, other_m: f64) -> f64;

    /// The modes in rising order, with their shapes at `x_m`. None is missed, however close.
    fn modes(&self, x_m: f64) -> impl Iterator<Item = BeamMode>;
}

/// The compliance between two points with a spring at the tip, from that with the tip free.
pub(super) fn propped(
    overhung: impl Fn(f64, f64) -> f64,
    tip_m: f64,
    spring_n_m: f64,
    [x_m, other_m]: [f64; 2],
) -> f64 {
    let relief = overhung(x_m, tip_m) * overhung(other_m, tip_m) * spring_n_m
        / (1.0 + spring_n_m * overhung(tip_m, tip_m));
    overhung(x_m, other_m) - relief
}

/// Every λ at which the determinant vanishes, in rising order.
pub(super) fn roots(probe: impl Fn(f64) -> Probe) -> impl Iterator<Item = f64> {
    let mut low = probe(1e-6);
    let mut above = Vec::with_capacity(8);
    (0..).map(move |index| {
        // Halve until the bracket holds this mode alone, and keep the probes past it.
        let high = loop {
            let high: Probe = above.pop().unwrap_or_else(|| probe(low.lambda + 1.5));
            if high.modes_below <= index {
                low = high;
            } else if high.modes_below == index + 1 && high.lambda < 2.0 * low.lambda
                || high.lambda - low.lambda < 1e-12 * high.lambda
            {
                break high;
            } else {
                above.extend([high, probe(0.5 * (low.lambda + high.lambda))]);
            }
        };
        above.push(high);
        let ends = [low, high].map(|end| (end.lambda, end.determinant));
        root_between(|lambda| probe(lambda).determinant, ends[0], ends[1], 1e-11 * high.lambda)
    })
}

impl Bending for Beam {
    fn compliance(&self, x_m: f64, other_m: f64) -> f64 {
        let overhung = |x: f64, other: f64| {
            let (near, far) = (x.min(other), x.max(other));
            let bending = near * near * (3.0 * far - near) / (6.0 * self.bending_n_m2);
            1.0 / self.root_spring_n_m + near * far / self.root_tilt_n_m_rad + bending
        };
        propped(overhung, self.length_m, self.tip_spring_n_m, [x_m, other_m])
    }

    fn modes(&self, x_m: f64) -> impl Iterator<Item = BeamMode> {
        roots(|lambda| self.probe(lambda)).map(move |lambda| self.mode(lambda, x_m))
    }
}

impl Beam {
    /// A round bar or tube, clamped at x = 0 and free at x = L.
    pub(crate) fn cantilever(
        length_m: f64,
        [outer_m, inner_m]: [f64; 2],
        modulus_pa: f64,
        density_kg_m3: f64,
    ) -> Self {
        Self {
            length_m,
            bending_n_m2: modulus_pa * PI * (outer_m.powi(4) - inner_m.powi(4)) / 64.0,
            mass_kg_m: density_kg_m3 * PI * (outer_m.powi(2) - inner_m.powi(2)) / 4.0,
            root_mass_kg: 0.0,
            root_spring_n_m: CLAMPED,
            root_tilt_n_m_rad: CLAMPED,
            tip_spring_n_m: 0.0,
        }
    }

    /// The root's radial and tilt springs and the tip's spring, in units of the beam at λ.
    fn springs(&self, lambda: f64) -> [f64; 3] {
        let alpha = lambda / self.length_m;
        let per_shear = 1.0 / (self.bending_n_m2 * alpha.powi(3));
        [
            self.root_spring_n_m * per_shear - self.root_mass_kg * alpha / self.mass_kg_m,
            self.root_tilt_n_m_rad * per_shear * alpha * alpha,
            self.tip_spring_n_m * per_shear,
        ]
    }

    /// Counts modes as Wittrick and Williams do: start from the clamped and pinned beam, free one
    /// support at a time, and add one wherever the determinant changes sign.
    pub(super) fn probe(&self, lambda: f64) -> Probe {
        // Products of Krylov's functions, multiplied out so that no e^2λ is left to cancel, and
        // divided by cosh λ. In order: 1 − cosh·cos, and cosh·sin − sinh·cos.
        let (sin, cos) = lambda.sin_cos();
        let fade = (-lambda).exp();
        let sech = 2.0 * fade / (1.0 + fade * fade);
        let tanh = 1.0 - fade * sech;
        let (clamped, pinned) = if lambda < 0.05 {
            let fourth = lambda.powi(4);
            (
                sech * fourth / 6.0 * (1.0 - fourth / 420.0),
                sech * lambda.powi(3) / 1.5 * (1.0 - fourth / 210.0),
            )
        } else {
            (sech - cos, sin - tanh * cos)
        };
        let [a, b, d] = self.springs(lambda);
        let tip_freed = sech + cos + d * pinned;
        let tilt_freed = b * tip_freed - pinned + 2.0 * d * tanh * sin;
        let determinant =
            a * tilt_freed + clamped - b * (sin + tanh * cos) - d * (pinned - 2.0 * b * cos);

        let half_turns = (lambda / PI) as usize;
        let still_ahead = half_turns > 0 && (pinned > 0.0) != half_turns.is_multiple_of(2);
        let chain = [pinned, tip_freed, tilt_freed, determinant];
        let changes = chain.windows(2).filter(|pair| (pair[0] > 0.0) != (pair[1] > 0.0)).count();
        Probe { lambda, determinant, modes_below: half_turns - usize::from(still_ahead) + changes }
    }

    pub(super) fn mode(&self, lambda: f64, x_m: f64) -> BeamMode {
        let ([a, b, _], [k1, k2, k3, k4]) = (self.springs(lambda), krylov_scaled(lambda));
        // These leave no bending moment at the tip.
        let (y0, t) = (k4 + b * k1, a * k2 - k3);
        // The same shape in waves that decay from each end, which cannot cancel at large λ.
        let (cosine, sine) = (0.5 * (y0 - b * t), 0.5 * (t + a * y0));
        let from_root = 0.25 * (y0 + b * t - t + a * y0);
        let ((sin, cos), fade) = (lambda.sin_cos(), (-lambda).exp());
        let (wave, wave_slope) = (cosine * cos + sine * sin, sine * cos - cosine * sin);
        let from_tip = wave - from_root * fade;

        // 4∫y² dz = [z·(y² − 2y′y‴ + y″²) + 3y·y‴ − y′y″], whose first bracket is constant.
        let constant = y0 * y0 + 2.0 * t * a * y0 + (b * t).powi(2);
        let at_tip = 3.0 * 2.0 * wave * (from_tip - from_root * fade - wave_slope);
        let at_root = -3.0 * a * y0 * y0 - b * t * t;
        let alpha = lambda / self.length_m;
        let beam_mass = self.mass_kg_m * (lambda * constant + at_tip - at_root) / (4.0 * alpha);
        let scale = (beam_mass + self.root_mass_kg * y0 * y0).sqrt().recip();

        let z = alpha * x_m;
        let y = cosine * z.cos()
            + sine * z.sin()
            + from_root * (-z).exp()
            + from_tip * (z - lambda).exp();
        let omega_rad_s = alpha * alpha * (self.bending_n_m2 / self.mass_kg_m).sqrt();
        BeamMode { omega_rad_s, at_point: scale * y, at_root: scale * y0 }
    }

    /// The undamped response at `x_m` to a harmonic newton at the root, in closed form.
    #[cfg(test)]
    pub(crate) fn root_receptance(&self, omega_rad_s: f64, x_m: f64) -> f64 {
        let alpha = (self.mass_kg_m * omega_rad_s.powi(2) / self.bending_n_m2).powf(0.25);
        let krylov = |x: f64| krylov_scaled(alpha * x).map(|k| k * (alpha * x).exp());
        let ([a, b, d], [k1, k2, k3, k4]) =
            (self.springs(alpha * self.length_m), krylov(self.length_m));
        let shape = |[k1, k2, k3, k4]: [f64; 4]| [k1 - a * k4, k2 + b * k3, k4];
        // y₀, t and the force's own term, in the moment and in the balance of forces at the tip.
        let (moment, shear, y) =
            (shape([k3, k4, k1, k2]), shape([k2, k3, k4, k1]), shape([k1, k2, k3, k4]));
        let balance: [f64; 3] = std::array::from_fn(|i| shear[i] - d * y[i]);
        let minor = |i: usize, j: usize| moment[i] * balance[j] - moment[j] * balance[i];
        let here = shape(krylov(x_m));
        let sum = (minor(1, 2) * here[0] + minor(2, 0) * here[1]) / minor(0, 1) + here[2];
        sum / (self.bending_n_m2 * alpha.powi(3))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::numeric::{assert_close, seeded};

    fn steel(length_m: f64, diameter_m: f64) -> Beam {
        Beam::cantilever(length_m, [diameter_m, 0.0], 210e9, 7850.0)
    }

    /// Expected values are the textbook's, and (k − ½)π for the high roots.
    #[test]
    fn a_clamped_free_beam() {
        let beam = steel(0.2, 0.02);
        let modes: Vec<_> = beam.modes(0.2).take(40).collect();
        for (index, root) in [(0, 1.875104), (1, 4.694091), (2, 7.854757), (39, 39.5 * PI)] {
            let alpha =
                (beam.mass_kg_m * modes[index].omega_rad_s.powi(2) / beam.bending_n_m2).powf(0.25);
            assert_close(alpha * 0.2, root, 1e-6);
            assert_close(modes[index].at_point.powi(2), 4.0 / (beam.mass_kg_m * 0.2), 1e-5);
        }
        assert_close(beam.compliance(0.2, 0.2), 0.2f64.powi(3) / (3.0 * beam.bending_n_m2), 1e-9);
    }

    /// A very heavy mass on its spring is tuned to the clamped beam's first mode.
    #[test]
    fn two_close_roots_are_both_found() {
        let clamped = steel(0.2, 0.02);
        let omega = clamped.modes(0.2).next().unwrap().omega_rad_s;
        let tuned = Beam { root_mass_kg: 1e8, root_spring_n_m: 1e8 * omega * omega, ..clamped };
        let found: Vec<_> = tuned.modes(0.2).take(3).map(|mode| mode.omega_rad_s / omega).collect();
        assert!(
            0.999 < found[0] && found[0] < 1.0 && 1.0 < found[1] && found[1] < 1.001,
            "{found:?}"
        );
        assert_close(found[2], (4.694091f64 / 1.875104).powi(2), 1e-5);
    }

    proptest! {
        #![proptest_config(seeded(300))]

        /// A missed mode or a wrong scale would break these sums, whose other side is closed.
        #[test]
        fn modes_add_up_to_the_static_and_the_harmonic_solution(
            length in -2.0..0.5f64, diameter in -2.5..-0.5f64, mass in 0.0..100.0,
            root in 6.0..10.0f64, tilt in 3.0..8.0f64, tip in prop::option::of(5.0..10.0f64),
            share in 0.2..1.0,
        ) {
            let beam = Beam {
                root_mass_kg: mass,
                root_spring_n_m: 10f64.powf(root),
                root_tilt_n_m_rad: 10f64.powf(tilt),
                tip_spring_n_m: tip.map_or(0.0, |tip| 10f64.powf(tip)),
                ..steel(10f64.powf(length), 10f64.powf(diameter))
            };
            let x = share * beam.length_m;
            let modes: Vec<_> = beam.modes(x).take(200).collect();
            let direct: f64 = modes.iter().map(|m| (m.at_point / m.omega_rad_s).powi(2)).sum();
            assert_close(direct, beam.compliance(x, x), 1e-3);

            let omega = 0.7 * modes[0].omega_rad_s;
            let cross = |m: &BeamMode| m.at_point * m.at_root / (m.omega_rad_s.powi(2) - omega * omega);
            let error = modes.iter().map(cross).sum::<f64>() - beam.root_receptance(omega, x);
            prop_assert!(error.abs() < 1e-3 * (direct * beam.compliance(0.0, 0.0)).sqrt());
        }
    }
}
