//! What the cut pushes against: modes, and the static compliance that they leave out.
//!
//! The workpiece, the tool holder and a boring bar carry the same force in series, so their
//! receptances add.

use num_complex::Complex64;

use super::beam::Beam;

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
    fn magnification(&self, omega_rad_s: f64) -> Complex64 {
        let ratio = omega_rad_s / self.omega_rad_s;
        Complex64::new(1.0 - ratio * ratio, 2.0 * self.damping_ratio * ratio).inv()
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Structure {
    pub modes: Vec<Mode>,
    /// The whole static compliance at the cut, with the part that no listed mode holds.
    pub compliance_um_n: f64,
    /// The same, for a force at the chuck.
    pub cross_um_n: f64,
}

impl Structure {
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
        beam: &Beam,
        x_m: f64,
        damping_ratio: f64,
        shaken_rad_s: Option<f64>,
    ) {
        let (whole, carries_chuck) =
            (1e6 * beam.compliance(x_m, x_m), f64::from(shaken_rad_s.is_some()));
        self.compliance_um_n += whole;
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

    /// G: the displacement at the cut per harmonic newton at the cut, in µm/N.
    pub(crate) fn receptance(&self, omega_rad_s: f64) -> Complex64 {
        self.compliance_um_n + self.beyond_static(omega_rad_s, |mode| mode.compliance_um_n)
    }

    /// The displacement at the cut per harmonic newton at the chuck, in µm/N.
    pub(crate) fn cross_receptance(&self, omega_rad_s: f64) -> Complex64 {
        self.cross_um_n + self.beyond_static(omega_rad_s, |mode| mode.cross_um_n)
    }

    fn beyond_static(&self, omega_rad_s: f64, weight: impl Fn(&Mode) -> f64) -> Complex64 {
        self.modes.iter().map(|mode| weight(mode) * (mode.magnification(omega_rad_s) - 1.0)).sum()
    }
}
