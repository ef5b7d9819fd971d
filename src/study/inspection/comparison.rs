//! Measured profiles beside a simulated batch that is evaluated in the same way.

use indexmap::IndexMap;
use serde::Serialize;

use super::conditions::{Choices, Simulated};
use super::figures::{self, has_width};
use super::{Inspection, Limit, marks};
use crate::batch::Progress;
use crate::batch::case::Case;
use crate::batch::ledger::InMemory;
use crate::batch::schedule::run_all;
use crate::batch::sweep::Sweep;
use crate::calibration::{Calibration, Estimate};
use crate::config::Config;
use crate::error::Result;
use crate::figure::Figure;
use crate::metrology::{Parameter, Profile, Settings, Standard};
use crate::numeric::round_significant;
use crate::stats::median;
use crate::stats::sample::Statistics;
use crate::study::summary::Summary;

const ORIGIN: &str = "the measured profile";
const STANDARD: &str = "measurement.standard";
const CUTOFF: &str = "measurement.cutoff_mm";

/// A config to compare with.
pub(crate) struct Reference {
    config: Config,
    pub(super) evaluation: Simulated,
    pub limits: Vec<Limit>,
    nominal_marks: Option<Marks>,
}

/// The cut that left a profile's marks.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Marks {
    pub feed_mm: f64,
    pub nose_radius_mm: Option<f64>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Comparison {
    pub config: String,
    pub trials: u64,
    /// The config's own values, to set beside each profile's `marks`.
    pub nominal: Option<Marks>,
    pub outputs: IndexMap<&'static str, Compared>,
    #[serde(skip)]
    pub figures: Vec<Figure>,
    #[serde(skip)]
    pub resolved_config: Config,
}

#[derive(Debug, Serialize)]
pub(crate) struct Compared {
    pub simulated: Statistics,
    /// What a calibration expects of a measured part.
    pub calibrated: Option<Estimate>,
    /// One for each profile; `None` where either side is undefined.
    pub measured: Vec<Option<Placing>>,
}

/// Where a measured value falls among the simulated ones.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct Placing {
    pub value: f64,
    /// The share of trials under it.
    pub share_below: f64,
    /// Against the Wilks band; `None` where there is no band.
    pub place: Option<Place>,
    /// Against the calibrated band, if there is one.
    pub calibrated_place: Option<Place>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Place {
    Below,
    Within,
    Above,
}

impl Marks {
    /// The medians of several profiles' marks.
    pub(crate) fn typical(all: &[Self]) -> Self {
        let radius_mm = median(all.iter().filter_map(|marks| marks.nose_radius_mm));
        Self {
            feed_mm: median(all.iter().map(|marks| marks.feed_mm)),
            nose_radius_mm: radius_mm.is_finite().then_some(radius_mm),
        }
    }

    pub(super) fn of(profile: &Profile) -> Option<Self> {
        let feed_mm = marks::period_mm(profile)?;
        let nose_radius_mm =
            marks::nose_radius_mm(profile, feed_mm).map(|mm| round_significant(mm, 3));
        Some(Self { feed_mm: round_significant(feed_mm, 3), nose_radius_mm })
    }
}

impl Place {
    fn of(value: f64, [low, high]: [f64; 2]) -> Self {
        match value {
            _ if value < low => Self::Below,
            _ if value > high => Self::Above,
            _ => Self::Within,
        }
    }
}

impl Compared {
    fn of(
        measured: &[f64],
        trials: &[f32],
        simulated: Statistics,
        calibrated: Option<Estimate>,
    ) -> Self {
        let placing = |&value: &f64| {
            let below = trials.iter().filter(|&&trial| f64::from(trial) < value).count();
            (simulated.count > 0 && !value.is_nan()).then(|| Placing {
                value,
                share_below: below as f64 / simulated.count as f64,
                place: simulated.wilks.map(|band| Place::of(value, band)),
                calibrated_place: calibrated.map(|part| Place::of(value, part.band)),
            })
        };
        Self { measured: measured.iter().map(placing).collect(), simulated, calibrated }
    }
}

/// The number that a case works with, whether it was given or chosen.
fn in_use(config: &Config, case: &Case, key: &str) -> Option<f64> {
    let slot = config.slot(key)?;
    case.chosen(slot).or_else(|| case.inputs().number(slot))
}

fn standard_of(config: &Config, case: &Case) -> Option<Standard> {
    Standard::named(case.inputs().text(config.slot(STANDARD)?)?)
}

impl Reference {
    pub(crate) fn new(config: Config) -> Result<Self> {
        if let Some(swept) = config.sweep.first() {
            return Err(
                swept.error(format!("--compare takes one case; fix `{}` with --set", swept.slot))
            );
        }
        let case = Case::prepare(&config)?;
        let Some(standard) = standard_of(&config, &case) else {
            return Err(config.error(format!(
                "the process `{}` gives no profile to compare with",
                config.process.name
            )));
        };
        let given = |key: &str| case.inputs().number(config.slot(key)?);
        let number = |key: &str| in_use(&config, &case, key);
        let given = Choices {
            standard: Some(standard),
            cutoff_mm: given(CUTOFF),
            short_cutoff_um: given("measurement.short_cutoff_um"),
            sections: given("measurement.sections").map(|count| count as usize),
            prefiltered: false,
            rmr_depth_um: given("measurement.rmr_depth_um"),
            tp_depth_percent: given("measurement.tp_depth_percent"),
        };
        let limit = |&(output, upper): &(usize, f64)| {
            Some(Limit::on(Parameter::named(case.outputs()[output].name)?, upper))
        };
        Ok(Self {
            limits: case.limits.iter().filter_map(limit).collect(),
            nominal_marks: number("cut.feed_mm")
                .map(|feed_mm| Marks { feed_mm, nose_radius_mm: number("tool.nose_radius_mm") }),
            evaluation: Simulated { given, chosen_cutoff_mm: number(CUTOFF) },
            config,
        })
    }

    /// The config's batch, to be evaluated as a measured profile was.
    ///
    /// Only keys that differ are set, since a calibration takes any new key for another set-up.
    pub(crate) fn batch_like(&self, measured: &Settings) -> Result<Sweep> {
        let mut config = self.config.clone();
        if self.evaluation.given.standard != Some(measured.standard) {
            config.set_by(ORIGIN, STANDARD, measured.standard.name())?;
        }
        // A filtered profile that states no λs has most likely passed the usual one.
        let knows_short = measured.is_filtering() || measured.short_cutoff_um > 0.0;
        let own_sections = self.evaluation.given.sections.unwrap_or(Settings::default().sections);
        for (key, value) in [
            (CUTOFF, Some(measured.cutoff_mm)),
            (
                "measurement.sections",
                (measured.sections != own_sections).then_some(measured.sections as f64),
            ),
            ("measurement.short_cutoff_um", knows_short.then_some(measured.short_cutoff_um)),
            ("measurement.rmr_depth_um", measured.rmr_depth_um),
            ("measurement.tp_depth_percent", Some(measured.tp_depth_percent)),
        ] {
            let Some(value) = value else { continue };
            let case = Case::prepare_with_pilot(&config, 0).ok();
            if case.and_then(|case| in_use(&config, &case, key)) != Some(value) {
                config.set_by(ORIGIN, key, &value.to_string())?;
            }
        }
        Sweep::prepare(&config)
    }
}

impl Inspection {
    /// Runs the batch that [`Reference::batch_like`] gave for the first profile.
    pub(crate) fn compare(
        &mut self,
        reference: &Reference,
        batch: &Sweep,
        calibration: Option<&Calibration>,
        progress: Progress,
    ) -> Result<()> {
        let ledger = InMemory::default();
        let all = run_all(batch, &ledger, progress)?;
        let Summary { preamble, cases, .. } = Summary::of(batch, &all, calibration)?;
        let (trials, case, summary) = (all[0], all[0].case, &cases[0]);
        let (mut outputs, mut plots) = (IndexMap::new(), Vec::new());
        for (index, output) in case.outputs().iter().enumerate() {
            let Some(parameter) = Parameter::named(output.name) else { continue };
            let (column, measured) = (trials.column(index)?, self.values(parameter));
            let simulated = summary.outputs[index].clone();
            let calibrated = (summary.measured.get(output.name))
                .map(|part| Estimate { median: part.median, band: part.band });
            if self.watched().contains(&parameter) && simulated.count > 0 {
                let bands = [simulated.wilks.filter(has_width), calibrated.map(|part| part.band)];
                plots.push(self.among_trials(parameter, &column, bands));
            }
            outputs.insert(output.name, Compared::of(&measured, &column, simulated, calibrated));
        }

        let first = &self.profiles[0];
        if let (Some(number), Some(roughness)) =
            (summary.median_trial, figures::roughness_line(&first.figures))
            && let Some(profile) = case.exhibit(number)?.profile
        {
            plots.splice(..0, figures::side_by_side(roughness, &profile, &first.settings));
        }
        self.preamble
            .warnings
            .extend(preamble.warnings.iter().map(|warning| format!("simulated: {warning}")));
        if self.profiles.iter().any(|other| other.settings != first.settings) {
            self.preamble.warnings.push(format!(
                "the trials are evaluated as {} was, and some profiles were not",
                first.file
            ));
        }
        if case.output("Ra_across").and(case.output("Ra_along")).is_some() {
            let note = "Each simulated parameter is the worse direction's, so a trace in the smoother direction lies below it.";
            self.preamble.notes.push(note.to_owned());
        }
        self.preamble.notes.extend(preamble.notes);
        self.comparison = Some(Comparison {
            config: reference.config.file.clone(),
            trials: summary.trials,
            nominal: reference.nominal_marks,
            outputs,
            figures: plots,
            resolved_config: batch.config.clone(),
        });
        Ok(())
    }
}
