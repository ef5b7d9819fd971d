//! What a calibration says of a cut that has only been simulated.

use indexmap::IndexMap;

use super::cuts::{Part, Simulated, by_cut};
use super::model::{Predictive, Span, scattered};
use super::simulation::Settings;
use super::{Calibration, Fit};
use crate::batch::case::Case;
use crate::formats::cuts::Level;
use crate::formats::excerpt;
use crate::stats::sample::Statistics;

/// A factor that a cut leaves open is given its level in up to this many of the measured cuts.
const MOST_ALTERNATIVES: usize = 50;

/// The roughness that will be measured on a part.
#[derive(Debug, Clone)]
pub(crate) struct Forecast {
    /// Each of Ra, Rz and Rmax that the simulation defines.
    pub outputs: IndexMap<&'static str, Predictive>,
    /// Those of them that rest on measurements. The others rest on the published set-ups.
    pub measured: Vec<&'static str>,
    /// How many parts were measured at this very cut, on this very set-up.
    pub parts_here: usize,
    /// Their values of each measured output, in the order of making.
    pub values_here_um: IndexMap<&'static str, Vec<f64>>,
    /// Why the measurements cannot prove this cut, whatever the bands say. It is among the warnings.
    pub foreign: Option<String>,
    /// They quote none of the case's own values, so the cases of a sweep give equal lines.
    pub warnings: Vec<String>,
}

impl Forecast {
    /// About how many more parts at this cut would bring the chance of passing to `probability`, if
    /// they came out as expected. `None` if thirty would not.
    pub(crate) fn parts_to_prove(
        &self,
        output: &str,
        limit_um: f64,
        probability: f64,
    ) -> Option<u32> {
        self.outputs.get(output)?.parts_to_prove(limit_um, probability)
    }
}

impl Calibration {
    /// Predicts a measured part from a case and its simulated `statistics`, by the output's name.
    ///
    /// It simulates nothing, so it is cheap enough for every case of a sweep.
    pub(crate) fn forecast<'a>(
        &self,
        case: &Case,
        statistics: impl Fn(&str) -> Option<&'a Statistics>,
    ) -> Forecast {
        // Gathering the settings takes longer than a forecast that has no use for them.
        let settings = if self.parts.is_empty() { Settings::default() } else { Settings::of(case) };
        self.forecast_at(&settings, |_| None, |output| Simulated::of(statistics(output)?))
    }

    /// As [`Self::forecast`], where a table may give the levels of `further` factors.
    pub(crate) fn forecast_at<'a>(
        &'a self,
        settings: &'a Settings,
        further: impl Fn(&str) -> Option<&'a Level>,
        simulated: impl Fn(&str) -> Option<Simulated>,
    ) -> Forecast {
        let mut foreign = self.other_setup(settings).or_else(|| self.other_unit());
        let mut warnings: Vec<String> = foreign.iter().cloned().collect();
        let mut levels: Vec<Option<Level>> = Vec::new();
        let mut is_placed = true;
        for (index, factor) in self.factors.iter().enumerate() {
            let (span, name) = (self.span(index), excerpt(&factor.name));
            let given = further(&factor.name)
                .or(settings.get(&factor.name))
                .or(self.fixed.get(&factor.name));
            let level =
                given.map(|level| span.spelling_of(level)).filter(|level| factor.admits(level));
            let outside = format!("{name} is outside the measured range ({span})");
            let warning = match &level {
                Some(level) if span.contains(level) => None,
                Some(_) => Some(format!("{outside}, so the band is widened")),
                None if given.is_some() => {
                    Some(format!("{outside}, and only the simulation allows for it"))
                }
                None => span.varies().then(|| {
                    format!(
                        "{name} is not given, so the band takes in all that was measured ({span})"
                    )
                }),
            };
            // Nothing leads from one material to another, or to a value that the scale lacks.
            let is_unrelated = given.is_some() && level.as_ref().and_then(Level::number).is_none();
            foreign = foreign.or(warning.clone().filter(|_| is_unrelated));
            is_placed &= warning.is_none();
            warnings.extend(warning);
            levels.push(level);
        }

        let alternatives = self.alternatives(&levels);
        let law = |published: &Fit| {
            let (output, simulated) = (published.output, simulated(published.output)?);
            let own = self.fits.iter().find(|fit| fit.output == output);
            Some((
                output,
                own.map_or_else(
                    || published.predict(&[Vec::new()], simulated),
                    |fit| fit.predict(&alternatives, simulated),
                ),
            ))
        };
        let outputs: IndexMap<_, _> = Self::published().fits.iter().filter_map(law).collect();
        let is_here = |part: &&Part| {
            (part.levels.iter().zip(&alternatives[0]))
                .all(|(then, now)| Span::of([then].into_iter()).contains(now))
        };
        let here = || self.parts.iter().filter(is_here).filter(|_| is_placed && foreign.is_none());
        let values_um =
            |output| here().filter_map(|part| Some(part.outputs.get(output)?.mean_um())).collect();
        Forecast {
            values_here_um: self
                .measured_outputs()
                .map(|output| (output, values_um(output)))
                .collect(),
            measured: self
                .measured_outputs()
                .filter(|output| outputs.contains_key(output))
                .collect(),
            parts_here: here().count(),
            outputs,
            foreign,
            warnings,
        }
    }

    /// The given levels, with the open ones filled in from measured cuts.
    fn alternatives(&self, levels: &[Option<Level>]) -> Vec<Vec<Level>> {
        if let Some(given) = levels.iter().cloned().collect() {
            return vec![given];
        }
        let cuts: Vec<&[Part]> = by_cut(&self.parts).collect();
        let filled = |turn: usize| {
            // Even steps could fall in with a factorial design.
            let cut = if cuts.len() <= MOST_ALTERNATIVES {
                turn
            } else {
                (scattered(turn) * cuts.len() as f64) as usize
            };
            let pairs = levels.iter().zip(&cuts[cut][0].levels);
            pairs.map(|(given, measured)| given.as_ref().unwrap_or(measured).clone()).collect()
        };
        (0..cuts.len().min(MOST_ALTERNATIVES)).map(filled).collect()
    }

    fn other_setup(&self, settings: &Settings) -> Option<String> {
        if self.parts.is_empty() {
            return None;
        }
        if let Some(process) = self.setup.other_process(settings) {
            return Some(format!(
                "the calibration is for another process, {process}, so its bands do not hold here; calibrate on cuts of this one"
            ));
        }
        let differences = self.setup.differences(settings, &self.factors, |_| true)?;
        Some(format!(
            "the calibration is from another set-up, which had {differences}; its bands allow only for what the simulator makes of that"
        ))
    }

    fn other_unit(&self) -> Option<String> {
        let output = self.fits.iter().find(|fit| fit.is_too_smooth)?.output;
        Some(format!(
            "the measured {output} is too far under the simulated one to be of this cut; check the units and the tool"
        ))
    }
}
