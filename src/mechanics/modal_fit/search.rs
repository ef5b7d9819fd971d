//! The choice of modes.
//!
//! They are added one at a time where the misfit most resembles one, and all are then refined
//! together. A mode stays only if the fit is clearly worse without it.

use num_complex::Complex64;

use super::fit::Fit;
use super::least_squares::{cost, refined, residuals};
use super::model::{Model, Pole};
use super::response::Spectrum;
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

    /// Whether a mode is too faint to be told from a flaw in the model or in the measurement.
    fn is_ripple(&self, index: usize) -> bool {
        self.prominence(self.model.poles[index]) < LEAST_PROMINENCE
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
