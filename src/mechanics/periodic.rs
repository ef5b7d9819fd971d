//! The steady motion of a structure under a force that repeats.

use num_complex::Complex64;

use super::structure::Structure;

impl Structure {
    /// The displacement in µm at each sample of one period of the force, once the start has died away.
    ///
    /// The force runs straight from sample to sample and each mode follows it exactly, so a mode
    /// that is much faster than the sampling simply gives its static share.
    pub(crate) fn periodic_response_um(&self, force_n: &[f64], period_s: f64) -> Vec<f64> {
        let modal_um_n: f64 = self.modes.iter().map(|mode| mode.compliance_um_n).sum();
        let mut response_um: Vec<f64> =
            force_n.iter().map(|force| (self.compliance_um_n - modal_um_n) * force).collect();
        let step_s = period_s / force_n.len() as f64;
        for mode in &self.modes {
            // The mode's displacement is proportional to Im z, where dz/dt = pole·z + force.
            let (omega, damping) = (mode.omega_rad_s, mode.damping_ratio);
            let pole = omega * Complex64::new(-damping, (1.0 - damping * damping).sqrt());
            let decay = (pole * step_s).exp();
            let of_level = (decay - 1.0) / pole;
            let of_rise = (of_level / step_s - 1.0) / pole;
            let advance = |z: Complex64, step: usize| {
                let (now, next) = (force_n[step], force_n[(step + 1) % force_n.len()]);
                decay * z + of_level * now + of_rise * (next - now)
            };
            let from_rest = (0..force_n.len()).fold(Complex64::ZERO, advance);
            let mut z = from_rest / (1.0 - (pole * period_s).exp());
            for (step, u_um) in response_um.iter_mut().enumerate() {
                *u_um += mode.compliance_um_n * omega * omega / pole.im * z.im;
                z = advance(z, step);
            }
        }
        response_um
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::mechanics::beam::Beam;

    /// The expected motion is the receptance's, which is worked out in frequency and not in time.
    #[test]
    fn a_harmonic_force_meets_the_receptance() {
        let mut structure = Structure::default();
        structure.add_beam(
            &Beam::cantilever(0.06, [0.006, 0.0], 600e9, 14_500.0),
            0.06,
            0.03,
            None,
        );
        let phasors: Vec<_> =
            (0..720).map(|i| Complex64::cis(TAU * f64::from(i) / 720.0)).collect();
        let force_n: Vec<f64> = phasors.iter().map(|phasor| 2.0 + phasor.re).collect();
        for omega in [1e-3, 0.5, 1.0, 3.0].map(|share| share * structure.modes[0].omega_rad_s) {
            let receptance = structure.receptance(omega);
            for (found, phasor) in
                structure.periodic_response_um(&force_n, TAU / omega).iter().zip(&phasors)
            {
                let expected = 2.0 * structure.compliance_um_n + (receptance * phasor).re;
                assert!((found - expected).abs() < 1e-4 * receptance.norm(), "{found} {expected}");
            }
        }
    }
}
