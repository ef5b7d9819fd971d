//! The modes of a measured frequency response.
//!
//! Modes are added one at a time where the misfit most resembles one, and all are then refined
//! together. A mode stays only if the fit is clearly worse without it.

mod least_squares;
mod model;
mod response;
#[cfg(test)]
mod tests;

use num_complex::Complex64;

use self::least_squares::{cost, refined, residuals, standard_errors};
pub(crate) use self::model::{DAMPING_RATIOS, Model, Pole};
pub(crate) use self::response::{Motion, Response, Spectrum};
use crate::error::Result;

/// The most modes that a search takes, with those outside the band.
pub(crate) const MOST_MODES: usize = 12;
/// A new mode is tried with each of these damping ratios.
const TRIED_DAMPING: [f64; 4] = [0.004, 0.015, 0.05, 0.2];
/// Steps of refinement for a candidate, and for the one that is chosen.
const TRIAL_STEPS: usize = 8;
const FINAL_STEPS: usize = 60;
/// The fall in χ² that a mode must bring. White noise gives about 15 at its best place.
const MODE_CHI_SQUARED: f64 = 40.0;
/// The mass line has one parameter and no place to choose, so three standard errors will do.
const MASS_LINE_CHI_SQUARED: f64 = 9.0;
/// The share of the response that a mode must make up at its own frequency.
const LEAST_PROMINENCE: f64 = 0.1;
/// Two modes in one peak must cut the misfit's part of the cost by this factor.
const TWINS_GAIN: f64 = 3.0;
/// A misfit under this share of a line's uncertainty is rounding.
const ROUNDING: f64 = 0.02;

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

impl<'a> Fit<'a> {
    /// The residual terms alone.
    fn without_modes(spectrum: &'a Spectrum) -> Self {
        let model = Model { mass_line_um_n_hz2: Some(0.0), ..Model::default() };
        Self::refining(spectrum, model, TRIAL_STEPS)
    }

    fn refining(spectrum: &'a Spectrum, start: Model, steps: usize) -> Self {
        let model = refined(spectrum, start, steps);
        Self { spectrum, cost: cost(spectrum, &model), model }
    }

    /// With one more mode, if the spectrum calls for one.
    fn grown(&self) -> Option<Self> {
        let trials = self.candidates().map(|pole| self.with(pole, TRIAL_STEPS));
        let mut trials: Vec<Self> = trials.collect();
        trials.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let newest = self.model.poles.len();
        trials
            .into_iter()
            .take_while(|trial| trial.is_better_than(self, MODE_CHI_SQUARED))
            .map(|trial| Self::refining(self.spectrum, trial.model, FINAL_STEPS))
            .find(|grown| !grown.is_ripple(newest))
    }

    /// Without the modes that later ones have made needless, and the mass line if that is.
    fn pruned(mut self) -> Self {
        for index in (0..self.model.poles.len()).rev() {
            let fewer = self.without(index, 2 * TRIAL_STEPS);
            // Any peak that is a little askew is fitted better by two modes. True twins leave
            // hardly any misfit.
            let only_splits_a_peak = self.overlaps(index)
                && fewer.cost_beyond_noise() < TWINS_GAIN * self.cost_beyond_noise();
            if only_splits_a_peak
                || self.is_ripple(index)
                || !self.is_better_than(&fewer, MODE_CHI_SQUARED)
            {
                self = Self::refining(self.spectrum, fewer.model, FINAL_STEPS);
            }
        }
        let massless = Model { mass_line_um_n_hz2: None, ..self.model.clone() };
        let massless = Self::refining(self.spectrum, massless, FINAL_STEPS);
        if self.is_better_than(&massless, MASS_LINE_CHI_SQUARED) { self } else { massless }
    }

    /// With `count` resonances: the lowest peaks go, or the likeliest are added, as far as any fit.
    pub(crate) fn with_resonances(mut self, count: usize) -> Self {
        // Modes that share a peak become one.
        while let Some(&index) = self.surplus(count).iter().find(|&&index| self.overlaps(index)) {
            self = self.without(index, FINAL_STEPS);
        }
        // After the others go, nothing is refined: it would bend to cover a peak that is not its own.
        while let Some(&index) = self.surplus(count).first() {
            self = self.without(index, 0);
        }
        for next in self.resonances().count() + 1..=count {
            let trials = self
                .candidates()
                .flat_map(|pole| [0, FINAL_STEPS].map(|steps| self.with(pole, steps)))
                .filter(|trial| trial.resonances().count() == next);
            let Some(best) = trials.min_by(|a, b| a.cost.total_cmp(&b.cost)) else { break };
            self = best;
        }
        self
    }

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

    /// Whether a mode is too faint to be told from a flaw in the model or in the measurement.
    fn is_ripple(&self, index: usize) -> bool {
        self.prominence(self.model.poles[index]) < LEAST_PROMINENCE
    }

    /// A mode's share of the response at the lines next to it. Between them nothing was measured.
    fn prominence(&self, pole: Pole) -> f64 {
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

    /// The places of the resonances other than the `kept` highest.
    fn surplus(&self, kept: usize) -> Vec<usize> {
        let mut all: Vec<(usize, Pole)> = self.resonances().collect();
        all.sort_by(|a, b| b.1.peak_um_n().total_cmp(&a.1.peak_um_n()));
        all.iter().skip(kept).map(|&(index, _)| index).collect()
    }

    fn overlaps(&self, index: usize) -> bool {
        let own = self.model.poles[index];
        self.resonances().any(|(other, pole)| {
            let reach_hz = 0.5 * (own.bandwidth_hz() + pole.bandwidth_hz());
            other != index && (own.frequency_hz - pole.frequency_hz).abs() < reach_hz
        })
    }

    fn with(&self, pole: Pole, steps: usize) -> Self {
        let mut model = self.model.clone();
        model.poles.push(pole);
        Self::refining(self.spectrum, model, steps)
    }

    fn without(&self, index: usize, steps: usize) -> Self {
        let mut model = self.model.clone();
        model.poles.remove(index);
        Self::refining(self.spectrum, model, steps)
    }

    /// For each tried damping, the mode that would by itself take the most out of the residuals.
    fn candidates(&self) -> impl Iterator<Item = Pole> {
        let (lines, [low_hz, high_hz]) = (&self.spectrum.lines, self.spectrum.band_hz());
        let residuals: Vec<Complex64> = residuals(self.spectrum, &self.model).collect();
        TRIED_DAMPING.into_iter().filter_map(move |damping_ratio| {
            let reach = (12.0 * damping_ratio).exp();
            let gain_at = |frequency_hz: f64| {
                let unit = Pole { frequency_hz, compliance_um_n: 1.0, damping_ratio };
                let [first, end] = [frequency_hz / reach, frequency_hz * reach]
                    .map(|hz| lines.partition_point(|line| line.hz < hz));
                let (mut along, mut size) = (0.0, 0.0);
                for (line, residual) in lines[first..end].iter().zip(&residuals[first..end]) {
                    let shape = line.weight * unit.receptance_um_n(line.hz);
                    along += (shape.conj() * residual).re;
                    size += shape.norm_sqr();
                }
                let compliance_um_n = along / size;
                (along > 0.0).then_some((along * compliance_um_n, Pole { compliance_um_n, ..unit }))
            };
            let margin = 1.0 + 2.0 * damping_ratio;
            std::iter::successors(Some(low_hz / margin), |hz| Some(hz * (1.0 + damping_ratio)))
                .take_while(|&hz| hz < high_hz * margin)
                .filter_map(gain_at)
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .map(|(_, pole)| pole)
        })
    }

    fn cost_beyond_noise(&self) -> f64 {
        neighbour_product(&residuals(self.spectrum, &self.model).collect::<Vec<_>>()).max(0.0)
    }

    /// Whether the cost is lower by more than chance, and by more than a trimming of the misfit.
    fn is_better_than(&self, simpler: &Self, least_chi_squared: f64) -> bool {
        let freedom = 2.0 * self.spectrum.lines.len() as f64 - self.model.parameter_count() as f64;
        let (gain, variance) = (simpler.cost - self.cost, self.cost / freedom);
        let chi_squared = gain / variance.max(ROUNDING * ROUNDING);
        // Residuals that follow their neighbours count as fewer independent ones.
        let correlation = self.cost_beyond_noise() / self.cost;
        let independent_share = (1.0 - correlation) / (1.0 + correlation);
        freedom > self.model.parameter_count() as f64
            && chi_squared > least_chi_squared
            && (gain > 0.05 * simpler.cost || chi_squared * independent_share > least_chi_squared)
    }
}

/// The sum of each value's dot product with the next.
fn neighbour_product(values: &[Complex64]) -> f64 {
    values.windows(2).map(|pair| (pair[0] * pair[1].conj()).re).sum()
}

/// Fits as many modes as the spectrum calls for, up to `most`. `tried` hears of each attempt.
pub(crate) fn search<'a>(
    spectrum: &'a Spectrum,
    most: usize,
    tried: &dyn Fn() -> Result<()>,
) -> Result<Fit<'a>> {
    let mut fit = Fit::without_modes(spectrum);
    while fit.model.poles.len() < most {
        tried()?;
        let Some(grown) = fit.grown() else { break };
        fit = grown;
    }
    Ok(fit.pruned())
}
