//! What the cut pushes against: modes, and the static compliance that they leave out.
//!
//! The workpiece, the tool holder and a boring bar carry the same force in series, so their
//! receptances add. A round beam yields along the force, so its radial motion needs the radial
//! force alone. Only an oriented mode couples the directions.

use num_complex::Complex64;

use super::beam::Bending;
use super::direction::{AXIAL, RADIAL, RADIALLY, TANGENTIAL, Vector, dot};

/// A beam's modes are taken until the rest hold under this share of its compliance.
const REMAINING_SHARE: f64 = 0.02;
const MOST_BEAM_MODES: usize = 12;
/// A mode this many times faster than a forcing follows it statically, to 1 %.
pub(super) const STATIC_RATIO: f64 = 10.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Mode {
    pub omega_rad_s: f64,
    pub damping_ratio: f64,
    /// The static displacement at the cut, per newton at the cut.
    pub compliance_um_n: f64,
    /// The static displacement at the cut, per newton at the chuck.
    pub cross_um_n: f64,
}

impl Mode {
    /// The response at `omega_rad_s` over the static one.
    pub(super) fn magnification(&self, omega_rad_s: f64) -> Complex64 {
        let ratio = omega_rad_s / self.omega_rad_s;
        Complex64::new(1.0 - ratio * ratio, 2.0 * self.damping_ratio * ratio).inv()
    }

    /// The impulse-invariant recurrence at a step of `dt`: the weights of the last two
    /// displacements, and that of the static displacement under the last force.
    pub(super) fn sampled(&self, dt: f64) -> [f64; 3] {
        let damped = self.omega_rad_s * (1.0 - self.damping_ratio.powi(2)).sqrt();
        let decay = (-self.damping_ratio * self.omega_rad_s * dt).exp();
        let (sin, cos) = (damped * dt).sin_cos();
        [2.0 * decay * cos, -decay * decay, self.omega_rad_s.powi(2) * dt * decay * sin / damped]
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Structure {
    /// Those that move radially.
    pub modes: Vec<Mode>,
    /// The static radial compliance at the cut: of `modes`, and the part that no mode holds.
    pub compliance_um_n: f64,
    /// The same, for a force at the chuck.
    pub cross_um_n: f64,
    /// The beams' static compliance along the cutting speed.
    tangential_um_n: f64,
    /// The other modes, each with the unit vector along which it moves.
    pub oriented: Vec<(Mode, Vector)>,
}

impl Structure {
    /// Modes of (Hz, N/µm, damping ratio, angle, axial angle).
    #[cfg(test)]
    pub(super) fn tapped(modes: &[[f64; 5]]) -> Self {
        let mut structure = Self::default();
        for &[hz, n_um, damping_ratio, angle_deg, axial_angle_deg] in modes {
            let (omega_rad_s, compliance_um_n) = (std::f64::consts::TAU * hz, n_um.recip());
            structure.add_mode_along(
                Mode { omega_rad_s, damping_ratio, compliance_um_n, cross_um_n: compliance_um_n },
                super::direction::direction(angle_deg, axial_angle_deg),
            );
        }
        structure
    }

    pub(crate) fn add_mode_along(&mut self, mode: Mode, direction: Vector) {
        match direction.map(f64::abs) == RADIALLY {
            true => self.add_mode(mode),
            false => self.oriented.push((mode, direction)),
        }
    }

    /// The radial modes, then the oriented ones.
    pub(crate) fn all_modes(&self) -> impl Iterator<Item = &Mode> + Clone {
        self.modes.iter().chain(self.oriented.iter().map(|(mode, _)| mode))
    }

    /// The static displacement under a force at the cut.
    pub(crate) fn yield_um(&self, force_n: Vector) -> Vector {
        let [radial_n, tangential_n, _] = force_n;
        let plain = [self.compliance_um_n * radial_n, self.tangential_um_n * tangential_n, 0.0];
        self.oriented.iter().fold(plain, |sum, &(mode, direction)| {
            let along_um = mode.compliance_um_n * dot(direction, force_n);
            std::array::from_fn(|i| sum[i] + along_um * direction[i])
        })
    }

    pub(crate) fn add_mode(&mut self, mode: Mode) {
        self.compliance_um_n += mode.compliance_um_n;
        self.cross_um_n += mode.cross_um_n;
        self.modes.push(mode);
    }

    /// Adds a beam that is cut at `x_m`, with at least three modes and all that matter.
    ///
    /// `shaken_rad_s` is the frequency of the force at its root, if it carries the chuck.
    pub(crate) fn add_beam(
        &mut self,
        beam: &impl Bending,
        x_m: f64,
        damping_ratio: f64,
        shaken_rad_s: Option<f64>,
    ) {
        let (whole, carries_chuck) =
            (1e6 * beam.compliance(x_m, x_m), f64::from(shaken_rad_s.is_some()));
        self.compliance_um_n += whole;
        self.tangential_um_n += whole;
        self.cross_um_n += carries_chuck * 1e6 * beam.compliance(x_m, 0.0);
        let mut remaining = whole;
        for (index, mode) in beam.modes(x_m).take(MOST_BEAM_MODES).enumerate() {
            let per_shape = 1e6 * mode.at_point / mode.omega_rad_s.powi(2);
            self.modes.push(Mode {
                omega_rad_s: mode.omega_rad_s,
                damping_ratio,
                compliance_um_n: per_shape * mode.at_point,
                cross_um_n: carries_chuck * per_shape * mode.at_root,
            });
            remaining -= per_shape * mode.at_point;
            let past_shaking = mode.omega_rad_s > STATIC_RATIO * shaken_rad_s.unwrap_or(0.0);
            if index >= 2 && past_shaking && remaining < REMAINING_SHARE * whole {
                break;
            }
        }
    }

    /// G: the radial displacement per harmonic radial newton, in µm/N, without the oriented modes.
    pub(crate) fn receptance(&self, omega_rad_s: f64) -> Complex64 {
        self.compliance_um_n + self.beyond_static(omega_rad_s, |mode| mode.compliance_um_n)
    }

    /// The radial and the axial displacement at the cut, per newton that turns with the chuck.
    pub(crate) fn cross_receptance(&self, omega_rad_s: f64) -> [Complex64; 2] {
        let radial = self.cross_um_n + self.beyond_static(omega_rad_s, |mode| mode.cross_um_n);
        self.oriented.iter().fold([radial, Complex64::ZERO], |[radial, axial], (mode, along)| {
            let force = Complex64::new(along[RADIAL], -along[TANGENTIAL]);
            let swing = mode.cross_um_n * mode.magnification(omega_rad_s) * force;
            [radial + swing * along[RADIAL], axial + swing * along[AXIAL]]
        })
    }

    fn beyond_static(&self, omega_rad_s: f64, weight: impl Fn(&Mode) -> f64) -> Complex64 {
        self.modes.iter().map(|mode| weight(mode) * (mode.magnification(omega_rad_s) - 1.0)).sum()
    }
}
