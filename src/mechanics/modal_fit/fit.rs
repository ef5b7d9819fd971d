//! What a fitted model says: its resonances, what lies outside the band, and how well it fits.

use num_complex::Complex64;

use super::least_squares::{residuals, standard_errors};
use super::model::{Model, Pole};
use super::response::Spectrum;

/// What a pole of the model stands for.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Resonance,
    /// A mode below the band.
    Below,
    /// A mode above the band, or one too damped for a peak.
    Spring,
    /// Far narrower than a line's step, and either next to 0 Hz or all but undamped.
    Spike,
}

/// A model, with the spectrum that it was fitted to.
#[derive(Debug, Clone)]
pub(crate) struct Fit<'a> {
    pub spectrum: &'a Spectrum,
    pub model: Model,
    /// The sum of the squared weighted residuals.
    pub cost: f64,
}

impl Fit<'_> {
    /// The modes that have a peak within the band, each with its place in the model.
    pub(crate) fn resonances(&self) -> impl Iterator<Item = (usize, Pole)> {
        let poles = self.model.poles.iter().copied().enumerate();
        poles.filter(|(_, pole)| self.kind(pole) == Kind::Resonance)
    }

    /// The frequencies at which single lines stand out, as hum or a sensor's drift makes them.
    pub(crate) fn spikes_hz(&self) -> impl Iterator<Item = f64> {
        self.poles_of(Kind::Spike).map(|pole| pole.frequency_hz)
    }

    fn poles_of(&self, kind: Kind) -> impl Iterator<Item = &Pole> {
        self.model.poles.iter().filter(move |pole| self.kind(pole) == kind)
    }

    fn kind(&self, pole: &Pole) -> Kind {
        let (hz, [low_hz, high_hz]) = (pole.frequency_hz, self.spectrum.band_hz());
        let [below_hz, above_hz] = self.spectrum.lines_about_hz(hz);
        let step_hz = above_hz - below_hz;
        let is_unlike_a_lathe = pole.damping_ratio < 0.003 || hz < 12.0 * step_hz;
        if hz < low_hz {
            Kind::Below
        } else if hz > high_hz || pole.damping_ratio >= 0.5 {
            Kind::Spring
        } else if pole.bandwidth_hz() < 0.5 * step_hz && is_unlike_a_lathe {
            Kind::Spike
        } else {
            Kind::Resonance
        }
    }

    /// Whether some mode stands out from the rest of the response.
    pub(crate) fn has_resonance(&self) -> bool {
        self.resonances().any(|(_, pole)| self.prominence(pole) > 0.3)
    }

    /// A mode's share of the response at the lines next to it. Between them nothing was measured.
    pub(super) fn prominence(&self, pole: Pole) -> f64 {
        let share = |hz| pole.receptance_um_n(hz).norm() / self.model.receptance_um_n(hz).norm();
        let [below, above] = self.spectrum.lines_about_hz(pole.frequency_hz).map(share);
        below.max(above)
    }

    /// For each pole, the relative standard errors of its frequency, compliance and damping.
    pub(crate) fn relative_errors(&self) -> Vec<[f64; 3]> {
        standard_errors(self.spectrum, &self.model)[Model::RESIDUAL_TERMS..].as_chunks().0.to_vec()
    }

    /// The static compliance of the modes above the band, and of any too damped for a peak.
    pub(crate) fn compliance_above_um_n(&self) -> f64 {
        let of_poles: f64 = self.poles_of(Kind::Spring).map(|pole| pole.compliance_um_n).sum();
        self.model.spring_um_n + of_poles
    }

    /// The least static compliance that modes below the band can have. The band shows only their
    /// mass, and the lower they lie the softer they are. It is 0 if that mass is lost in the noise.
    pub(crate) fn least_compliance_below_um_n(&self) -> f64 {
        let mass_line = |pole: &Pole| pole.compliance_um_n * pole.frequency_hz.powi(2);
        let lines = self.poles_of(Kind::Below).map(mass_line).chain(self.model.mass_line_um_n_hz2);
        lines.fold(0.0, |sum, line| sum + line).max(0.0) / self.spectrum.band_hz()[0].powi(2)
    }

    /// The share of the response that the fit misses, apart from noise.
    ///
    /// Noise is unrelated from one line to the next, so the product of neighbouring residuals leaves
    /// it out. It is taken with the fit's weights, which see small peaks, and also as measured, where
    /// the high ones count; this is the larger of the two.
    pub(crate) fn misfit(&self) -> f64 {
        let (lines, motion) = (&self.spectrum.lines, self.spectrum.motion);
        let share = |weights: Vec<f64>| {
            let weighted = || lines.iter().zip(&weights);
            let missed: Vec<Complex64> = weighted()
                .map(|(line, weight)| weight * (line.um_n - self.model.receptance_um_n(line.hz)))
                .collect();
            let whole: f64 = weighted().map(|(line, weight)| (weight * line.um_n).norm_sqr()).sum();
            (neighbour_product(&missed).max(0.0) / whole).sqrt()
        };
        share(lines.iter().map(|line| line.weight).collect())
            .max(share(lines.iter().map(|line| motion.per_displacement(line.hz).norm()).collect()))
    }

    /// The RMS distance of the lines from the fit over their RMS size, across the peaks.
    pub(crate) fn scatter_at_peaks(&self) -> f64 {
        let peaks: Vec<Pole> = self.resonances().map(|(_, pole)| pole).collect();
        let (mut missed, mut whole) = (0.0, f64::MIN_POSITIVE);
        for line in &self.spectrum.lines {
            if peaks.iter().any(|pole| (line.hz - pole.frequency_hz).abs() < pole.bandwidth_hz()) {
                missed += (line.um_n - self.model.receptance_um_n(line.hz)).norm_sqr();
                whole += line.um_n.norm_sqr();
            }
        }
        (missed / whole).sqrt()
    }

    pub(super) fn cost_beyond_noise(&self) -> f64 {
        neighbour_product(&residuals(self.spectrum, &self.model).collect::<Vec<_>>()).max(0.0)
    }
}

/// The sum of each value's dot product with the next.
fn neighbour_product(values: &[Complex64]) -> f64 {
    values.windows(2).map(|pair| (pair[0] * pair[1].conj()).re).sum()
}
