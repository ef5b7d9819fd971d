//! A receptance as a sum of modes, and its derivatives.

use num_complex::Complex64;

/// The least and the greatest damping ratio of a fit, which are those that a config takes.
pub(crate) const DAMPING_RATIOS: [f64; 2] = [0.001, 0.9];

/// One viscously damped mode.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Pole {
    pub frequency_hz: f64,
    pub compliance_um_n: f64,
    pub damping_ratio: f64,
}

impl Pole {
    pub(crate) fn receptance_um_n(&self, hz: f64) -> Complex64 {
        let ratio = hz / self.frequency_hz;
        self.compliance_um_n / Complex64::new(1.0 - ratio * ratio, 2.0 * self.damping_ratio * ratio)
    }

    /// The size of the receptance at the natural frequency.
    pub(crate) fn peak_um_n(&self) -> f64 {
        self.compliance_um_n / (2.0 * self.damping_ratio)
    }

    /// The width of the peak at half power.
    pub(crate) fn bandwidth_hz(&self) -> f64 {
        2.0 * self.damping_ratio * self.frequency_hz
    }
}

/// `G(f) = Σ c / (1 − r² + 2iζr) + S − M/f²`, where r is f over a mode's frequency.
///
/// The spring S stands for the modes far above the band, and the mass line M for those far below.
/// The parameters are S, M, and the logarithms of each mode's frequency, compliance and damping,
/// which so stay positive.
#[derive(Debug, Clone, Default)]
pub(crate) struct Model {
    pub poles: Vec<Pole>,
    pub spring_um_n: f64,
    /// `None` holds it at 0.
    pub mass_line_um_n_hz2: Option<f64>,
}

impl Model {
    pub(super) const RESIDUAL_TERMS: usize = 2;

    pub(crate) fn receptance_um_n(&self, hz: f64) -> Complex64 {
        let modes: Complex64 = self.poles.iter().map(|pole| pole.receptance_um_n(hz)).sum();
        modes + self.spring_um_n - self.mass_line_um_n_hz2.unwrap_or(0.0) / (hz * hz)
    }

    pub(super) fn parameter_count(&self) -> usize {
        Self::RESIDUAL_TERMS + 3 * self.poles.len()
    }

    /// The derivative of the receptance by each parameter.
    pub(super) fn gradient(&self, hz: f64) -> impl Iterator<Item = Complex64> {
        let of_pole = move |pole: &Pole| {
            let (ratio, value) = (hz / pole.frequency_hz, pole.receptance_um_n(hz));
            let by_denominator = -value * value / pole.compliance_um_n;
            let loss = Complex64::new(0.0, 2.0 * pole.damping_ratio * ratio);
            [by_denominator * (2.0 * ratio * ratio - loss), value, by_denominator * loss]
        };
        let by_mass_line = self.mass_line_um_n_hz2.map_or(0.0, |_| -1.0 / (hz * hz));
        let residual_terms = [1.0, by_mass_line].map(Complex64::from);
        residual_terms.into_iter().chain(self.poles.iter().flat_map(of_pole))
    }

    /// With `step` added to the parameters. No mode goes so far from the band that a residual term
    /// would do as well.
    pub(super) fn moved(&self, step: &[f64], [low_hz, high_hz]: [f64; 2]) -> Self {
        let [least, most] = DAMPING_RATIOS;
        let moved = |(pole, step): (&Pole, &[f64; 3])| {
            let [frequency, compliance, damping] = step.map(|log| log.clamp(-2.0, 2.0).exp());
            Pole {
                frequency_hz: (pole.frequency_hz * frequency).clamp(low_hz / 4.0, 4.0 * high_hz),
                compliance_um_n: pole.compliance_um_n * compliance,
                damping_ratio: (pole.damping_ratio * damping).clamp(least, most),
            }
        };
        let of_poles = step[Self::RESIDUAL_TERMS..].as_chunks().0;
        Self {
            poles: self.poles.iter().zip(of_poles).map(moved).collect(),
            spring_um_n: self.spring_um_n + step[0],
            mass_line_um_n_hz2: self.mass_line_um_n_hz2.map(|line| line + step[1]),
        }
    }
}
