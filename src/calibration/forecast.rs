//! What a calibration says of a cut that has only been simulated.

use indexmap::IndexMap;

use super::Calibration;
use super::cuts::Simulated;
use super::model::{Predictive, Span};
use super::simulation::{PROCESS, Settings};
use crate::batch::case::Case;
use crate::formats::cuts::Level;
use crate::formats::excerpt;
use crate::process::PROCESSES;
use crate::stats::sample::Statistics;
use crate::words::listed;

/// A factor that a cut leaves open is given its level in up to this many of the measured cuts.
const MOST_ALTERNATIVES: usize = 50;
/// Tables whose keys describe a cut or a computation, and not the lathe, the tool or the part.
const NO_PART_OF_SETUP: [&str; 3] = ["cut.", "solver.", "tool_life."];

/// The roughness that will be measured on a part.
#[derive(Debug, Clone)]
pub(crate) struct Forecast {
    /// By the name of each calibrated output that the simulation defines.
    pub outputs: IndexMap<&'static str, Predictive>,
    /// They quote none of the case's own values, so the cases of a sweep give equal lines.
    pub warnings: Vec<String>,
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
        self.forecast_at(&Settings::of(case), |_| None, |output| Simulated::of(statistics(output)?))
    }

    /// As [`Self::forecast`], where a table may give the levels of `further` factors.
    pub(crate) fn forecast_at<'a>(
        &self,
        settings: &'a Settings,
        further: impl Fn(&str) -> Option<&'a Level>,
        simulated: impl Fn(&str) -> Option<Simulated>,
    ) -> Forecast {
        let mut warnings: Vec<String> = self.other_setup(settings).into_iter().collect();
        let mut levels: Vec<Option<Level>> = Vec::new();
        for (index, factor) in self.factors.iter().enumerate() {
            let (span, name) = (self.span(index), excerpt(&factor.name));
            let given = further(&factor.name).or_else(|| settings.get(&factor.name));
            let level =
                given.map(|level| span.spelling_of(level)).filter(|level| factor.admits(level));
            match &level {
                Some(level) if span.contains(level) => {}
                Some(_) => warnings.push(format!("{name} is outside the measured range ({span}), so the band is widened")),
                None if given.is_some() => warnings.push(format!("{name} is outside the measured range ({span}), and only the simulation allows for it")),
                None if span.varies() => warnings.push(format!("{name} is not given, so the band takes in all that was measured ({span})")),
                None => {}
            }
            levels.push(level);
        }
        let alternatives = self.alternatives(&levels);
        let outputs = self.fits.iter().filter_map(|fit| {
            Some((fit.output, fit.predict(&alternatives, simulated(fit.output)?)))
        });
        Forecast { outputs: outputs.collect(), warnings }
    }

    /// The given levels, with the open ones filled in from measured cuts.
    fn alternatives(&self, levels: &[Option<Level>]) -> Vec<Vec<Level>> {
        let count = if levels.contains(&None) { self.cuts.len().min(MOST_ALTERNATIVES) } else { 1 };
        // Steps of the golden ratio, because even steps could fall in with a factorial design.
        let scattered = |turn: usize| {
            ((turn as f64 * 0.618_033_988_75).fract() * self.cuts.len() as f64) as usize
        };
        let filled = |turn: usize| {
            let cut = &self.cuts[if count == self.cuts.len() { turn } else { scattered(turn) }];
            levels
                .iter()
                .zip(&cut.levels)
                .map(|(given, measured)| given.as_ref().unwrap_or(measured).clone())
                .collect()
        };
        (0..count).map(filled).collect()
    }

    fn other_setup(&self, settings: &Settings) -> Option<String> {
        if self.setup.get(PROCESS) != settings.given.get(PROCESS) {
            let then =
                self.setup.get(PROCESS).map_or(PROCESSES[0].name.to_owned(), Level::to_string);
            return Some(format!(
                "the calibration is for another process, {}, so its bands do not hold here; calibrate on cuts of this one",
                excerpt(&then)
            ));
        }
        let is_factor = |key: &str| self.factors.iter().any(|factor| factor.name == key);
        let changed = self.setup.iter().filter(|(key, then)| {
            !settings.get(key).is_some_and(|now| Span::of([*then].into_iter()).contains(now))
        });
        let added = settings.given.keys().filter(|key| {
            is_part_of_setup(key) && !self.setup.contains_key(*key) && !is_factor(key)
        });
        let mut differences: Vec<String> = changed
            .map(|(key, then)| format!("{} = {then}", excerpt(key)))
            .chain(added.map(|key| format!("no `{key}`")))
            .collect();
        if differences.len() > 4 {
            let more = differences.split_off(3).len();
            differences.push(format!("{more} more differences"));
        }
        (!differences.is_empty()).then(|| {
            let differences = listed(differences, "and");
            format!("the calibration is from another set-up, which had {differences}; its bands allow only for what the simulator makes of that")
        })
    }
}

pub(crate) fn is_part_of_setup(key: &str) -> bool {
    !NO_PART_OF_SETUP.iter().any(|table| key.starts_with(table))
}
