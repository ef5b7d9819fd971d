//! Which modes does a tap test show, and how far can they be trusted?

use std::ops::RangeInclusive;
use std::path::Path;

use num_complex::Complex64;
use serde::Serialize;

use super::document::Preamble;
use crate::error::{Error, Result};
use crate::formats::response::Reading;
use crate::mechanics::modal_fit::{
    DAMPING_RATIOS, Fit, MOST_MODES, Model, Motion, Pole, Response, Spectrum, search,
};
use crate::words::{counted, figure, listed, percent, with_digits};

const FEWEST_LINES: usize = 20;
/// A fit is poor if it misses more than this share of the response, apart from noise.
const POOR_MISFIT: f64 = 0.1;
/// The same with the noise, across the peaks.
const POOR_SCATTER: f64 = 0.15;
/// A mode is doubted if twice its standard error in stiffness or in damping is over these shares.
const LOOSE: [f64; 2] = [0.05, 0.1];
/// Modes outside the band earn a warning when they hold this share of the compliance.
const LARGE_RESIDUAL: f64 = 0.1;
/// The softest mode of a lathe, from a slender bar's end to a heavy spindle's nose.
const USUAL_STIFFNESS_N_UM: RangeInclusive<f64> = 0.1..=2000.0;
/// Enough modes to tell whether another reading of the file makes more sense.
const MODES_OF_A_REREADING: usize = 4;

/// One mode, in the terms of a config's `[[machine.modes]]`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FittedMode {
    /// The undamped natural frequency.
    pub frequency_hz: f64,
    /// The modal stiffness at the point that was tapped.
    pub stiffness_n_um: f64,
    /// The share of critical damping.
    pub damping_ratio: f64,
}

impl FittedMode {
    pub(crate) fn receptance_um_n(&self, hz: f64) -> Complex64 {
        let Self { frequency_hz, stiffness_n_um, damping_ratio } = *self;
        Pole { frequency_hz, compliance_um_n: 1.0 / stiffness_n_um, damping_ratio }
            .receptance_um_n(hz)
    }
}

/// The JSON of `modes`.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct TapTest {
    #[serde(flatten)]
    pub preamble: Preamble,
    pub file: String,
    pub response: &'static str,
    pub band_hz: [f64; 2],
    pub modes: Vec<FittedMode>,
    /// Of each mode, in the same units.
    pub standard_errors: Vec<FittedMode>,
    pub misfit: f64,
    pub compliance_um_n: Compliance,
    #[serde(skip)]
    pub spectrum: Spectrum,
    #[serde(skip)]
    pub model: Model,
}

/// Where the static compliance lies.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Compliance {
    pub modes: f64,
    pub above_band: f64,
    pub below_band_at_least: f64,
}

impl TapTest {
    /// Fits the lines within `band_hz`. `tried` hears of each mode that is tried.
    pub(crate) fn of(
        file: &Path,
        Reading { mut response, mut warnings, notes }: Reading,
        band_hz: RangeInclusive<f64>,
        count: Option<usize>,
        tried: &dyn Fn() -> Result<()>,
    ) -> Result<Self> {
        let refusal = |problem: String| Error::file(file, None, problem);
        response.lines.retain(|(hz, _)| band_hz.contains(hz));
        let spectrum = Spectrum::of(&response);
        if spectrum.lines.len() < FEWEST_LINES {
            return Err(refusal(format!(
                "has {} with a value other than 0 in the band; to show a resonance takes {FEWEST_LINES}",
                counted(spectrum.lines.len() as u64, "frequency line")
            )));
        }
        let fit = search(&spectrum, MOST_MODES, tried)?;
        if let Some(problem) = why_unusable(&response, &fit) {
            return Err(refusal(problem));
        }
        let shown = fit.resonances().count();
        let fit = fit.with_resonances(count.unwrap_or(shown));
        if let Some(count) = count.filter(|&count| count != shown) {
            let outcome = match count < shown {
                true => "Only the highest peaks are listed, so a config is stiffer than the lathe",
                false => "Any further ones fit the noise, or split a true mode",
            };
            let shown = counted(shown as u64, "mode");
            warnings.push(format!("The response shows {shown}, not {count}. {outcome}."));
        }
        let mut spikes_hz: Vec<f64> = fit.spikes_hz().collect();
        spikes_hz.sort_by(f64::total_cmp);
        if !spikes_hz.is_empty() {
            warnings.push(format!(
                "Single lines stand out at {} Hz. They were taken for hum or drift, and are not \
                 listed. If they are modes, measure with a finer step of frequency.",
                listed(spikes_hz.iter().map(|&hz| with_digits(hz, 3)), "and")
            ));
        }
        let mut test = Self::describing(file, &fit, Preamble::new(warnings, notes));
        let doubts = test.doubts(fit.scatter_at_peaks());
        test.preamble.warnings.extend(doubts);
        Ok(test)
    }

    fn describing(file: &Path, fit: &Fit, preamble: Preamble) -> Self {
        let spectrum = fit.spectrum;
        let mut poles: Vec<(usize, Pole)> = fit.resonances().collect();
        poles.sort_by(|a, b| a.1.frequency_hz.total_cmp(&b.1.frequency_hz));
        let scaled = |pole: &Pole, [frequency, stiffness, damping]: [f64; 3]| FittedMode {
            frequency_hz: frequency * pole.frequency_hz,
            stiffness_n_um: stiffness / pole.compliance_um_n,
            damping_ratio: damping * pole.damping_ratio,
        };
        let errors = fit.relative_errors();
        Self {
            preamble,
            file: file.display().to_string(),
            response: spectrum.motion.response_name(),
            band_hz: spectrum.band_hz(),
            modes: poles.iter().map(|(_, pole)| scaled(pole, [1.0; 3])).collect(),
            standard_errors: poles.iter().map(|(at, pole)| scaled(pole, errors[*at])).collect(),
            misfit: fit.misfit(),
            compliance_um_n: Compliance {
                modes: poles.iter().map(|(_, pole)| pole.compliance_um_n).sum(),
                above_band: fit.compliance_above_um_n(),
                below_band_at_least: fit.least_compliance_below_um_n(),
            },
            spectrum: spectrum.clone(),
            model: fit.model.clone(),
        }
    }

    fn doubts(&self, scatter: f64) -> Vec<String> {
        let mut doubts = Vec::new();
        if self.misfit > POOR_MISFIT {
            doubts.push(format!(
                "The fit is poor: apart from noise it misses {} of the response. Look at the plot. \
                 A missing mode does that, as do a double hit, a delay between the channels, and \
                 a sensor away from the tap. --from-hz and --to-hz narrow the band.",
                percent(self.misfit)
            ));
        } else if scatter > POOR_SCATTER {
            doubts.push(format!(
                "The fit is poor: across the peaks the measurement scatters about it by {}. Average more taps.",
                percent(scatter)
            ));
        }
        let softest = self.modes.iter().map(|mode| mode.stiffness_n_um).fold(f64::MAX, f64::min);
        if !USUAL_STIFFNESS_N_UM.contains(&softest) {
            doubts.push(format!(
                "The softest mode has a stiffness of {} N/µm, which hardly any lathe has. The unit \
                 is probably wrong; --unit sets it.",
                with_digits(softest, 3)
            ));
        }
        let modes = self.modes.iter().zip(&self.standard_errors);
        doubts.extend(modes.filter_map(|(mode, error)| self.doubt_of(mode, error)));
        doubts.extend(self.doubts_of_the_band());
        doubts
    }

    fn doubt_of(&self, mode: &FittedMode, error: &FittedMode) -> Option<String> {
        let (hz, damping_ratio) = (mode.frequency_hz, mode.damping_ratio);
        let (half_width_hz, [low_hz, high_hz]) = (damping_ratio * hz, self.band_hz);
        let stiffness = 2.0 * error.stiffness_n_um / mode.stiffness_n_um;
        let damping = 2.0 * error.damping_ratio / damping_ratio;
        let [below_hz, above_hz] = self.spectrum.lines_about_hz(hz);
        let doubt = if 2.0 * half_width_hz < above_hz - below_hz {
            "is narrower than the step between two lines: measure with a finer step".to_owned()
        } else if damping_ratio <= DAMPING_RATIOS[0] {
            "has less damping than a config takes, and is given the least".to_owned()
        } else if hz - half_width_hz < low_hz || hz + half_width_hz > high_hz {
            "is cut off by the end of the band".to_owned()
        } else if stiffness > LOOSE[0] || damping > LOOSE[1] {
            let [stiffness, damping] =
                [stiffness, damping].map(|share| with_digits(1e2 * share, 2));
            format!("is uncertain, by {stiffness} % in stiffness and {damping} % in damping")
        } else {
            return None;
        };
        Some(format!("The mode at {} Hz {doubt}.", figure(hz)))
    }

    fn doubts_of_the_band(&self) -> impl Iterator<Item = String> {
        let Compliance { modes, above_band, below_band_at_least } = self.compliance_um_n;
        let is_large = |part: f64| part > LARGE_RESIDUAL * (modes + part);
        let above = is_large(above_band).then(|| format!(
            "Modes above the band hold {} of the compliance, so with the listed ones alone the lathe \
             deflects too little. `machine.holder_stiffness_n_um = {}` adds them as a spring.",
            percent(above_band / (modes + above_band)),
            with_digits(1.0 / above_band, 3)
        ));
        let negative = is_large(-above_band).then(|| format!(
            "The fit needs a negative compliance of {} µm/N beside the modes, which no tap at the \
             sensor gives. Check the unit, the sign and the sensor's place.",
            with_digits(-above_band, 2)
        ));
        let below = is_large(below_band_at_least).then(|| format!(
            "The lowest lines show modes below the band, with a compliance of at least {} µm/N. They \
             are not listed, and may chatter too. If it is only the sensor's drift, raise --from-hz.",
            with_digits(below_band_at_least, 2)
        ));
        [above, negative, below].into_iter().flatten()
    }
}

/// Why a response gives no modes, if so. Where the fit is poor, the usual slips are undone in turn,
/// and one that makes it much better is named.
fn why_unusable(response: &Response, fit: &Fit) -> Option<String> {
    let has_resonance = fit.has_resonance();
    if has_resonance && fit.misfit() <= POOR_MISFIT {
        return None;
    }
    let changed = |change: fn(Complex64) -> Complex64| Response {
        lines: response.lines.iter().map(|&(hz, value)| (hz, change(value))).collect(),
        ..*response
    };
    let stated = response.motion.response_name();
    let signs = [
        (
            changed(|value| -value),
            "has the wrong sign: it moves against the force, as when the sensor points against \
             the blow. If so, give --negate, or leave it out if it was given"
                .to_owned(),
        ),
        (
            changed(|value| value.conj()),
            "has the wrong sign of phase: the motion leads the force, where it must lag. Change \
             the sign of the imaginary part, or of the phase"
                .to_owned(),
        ),
    ];
    let motions = Motion::ALL.into_iter().filter(|&other| other != response.motion).map(|motion| {
        let problem = format!(
            "has the unit of {stated}, but the sign and shape of {}; give the right unit with --unit",
            motion.response_name()
        );
        (Response { motion, ..response.clone() }, problem)
    });
    let better = signs.into_iter().chain(motions).filter_map(|(response, problem)| {
        let spectrum = Spectrum::of(&response);
        let other = search(&spectrum, MODES_OF_A_REREADING, &|| Ok(())).ok()?;
        let share_to_beat = if has_resonance { 0.5 } else { 0.9 };
        (other.has_resonance() && other.cost < share_to_beat * fit.cost)
            .then_some((other.cost, problem))
    });
    better.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, problem)| problem).or_else(|| {
        let [low, high] = fit.spectrum.band_hz().map(figure);
        (!has_resonance).then(|| format!(
            "shows no resonance from {low} to {high} Hz; measure a band that takes in a whole peak"
        ))
    })
}
