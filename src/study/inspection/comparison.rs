//! Measured profiles beside a simulated batch that is evaluated in the same way.

use indexmap::IndexMap;
use serde::Serialize;

use super::{Inspection, Limit, figures, marks};
use crate::batch::Progress;
use crate::batch::case::Case;
use crate::batch::ledger::InMemory;
use crate::batch::schedule::run_all;
use crate::batch::sweep::Sweep;
use crate::config::Config;
use crate::error::Result;
use crate::figure::Figure;
use crate::metrology::{Parameter, Profile, Settings, Standard};
use crate::numeric::round_significant;
use crate::stats::median;
use crate::stats::sample::Statistics;
use crate::study::summary::Summary;

const ORIGIN: &str = "the measured profile";

/// A config to compare with.
pub(crate) struct Reference {
    config: Config,
    /// How the config evaluates its own profiles.
    pub(super) settings: Settings,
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
    pub resolved_config: String,
}

#[derive(Debug, Serialize)]
pub(crate) struct Compared {
    pub simulated: Statistics,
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

impl Placing {
    fn of(value: f64, trials: &[f32], simulated: &Statistics) -> Option<Self> {
        let below = trials.iter().filter(|&&trial| f64::from(trial) < value).count();
        let place = simulated.wilks.map(|[low, high]| match value {
            _ if value < low => Place::Below,
            _ if value > high => Place::Above,
            _ => Place::Within,
        });
        (simulated.count > 0 && !value.is_nan()).then(|| Self {
            value,
            share_below: below as f64 / simulated.count as f64,
            place,
        })
    }
}

impl Reference {
    pub(crate) fn new(config: Config) -> Result<Self> {
        if let Some(swept) = config.sweep.first() {
            return Err(
                swept.error(format!("--compare takes one case; fix `{}` with --set", swept.slot))
            );
        }
        let case = Case::prepare(&config)?;
        let number = |key: &str| {
            let slot = config.slot(key)?;
            case.chosen(slot).or_else(|| case.inputs().number(slot))
        };
        let Some(cutoff_mm) = number("measurement.cutoff_mm") else {
            return Err(config.error(format!(
                "the process `{}` gives no profile to compare with",
                config.process.name
            )));
        };
        let (usual, key) = (Settings::default(), |name| config.slot(name).map(|slot| slot.key));
        let settings = Settings {
            standard: key("measurement.standard")
                .and_then(|key| Standard::named(case.inputs().text(key)?))
                .unwrap_or_default(),
            cutoff_mm,
            short_cutoff_um: number("measurement.short_cutoff_um").unwrap_or(usual.short_cutoff_um),
            sections: number("measurement.sections").map_or(usual.sections, |count| count as usize),
            prefiltered: false,
            rmr_depth_um: number("measurement.rmr_depth_um"),
            tp_depth_percent: number("measurement.tp_depth_percent")
                .unwrap_or(usual.tp_depth_percent),
        };
        let limit = |&(output, upper): &(usize, f64)| {
            Some(Limit { parameter: Parameter::named(case.outputs()[output].name)?, upper })
        };
        Ok(Self {
            limits: case.limits.iter().filter_map(limit).collect(),
            nominal_marks: number("cut.feed_mm")
                .map(|feed_mm| Marks { feed_mm, nose_radius_mm: number("tool.nose_radius_mm") }),
            settings,
            config,
        })
    }

    /// The config's batch, to be evaluated as a measured profile was.
    pub(crate) fn batch_like(&self, measured: &Settings) -> Result<Sweep> {
        let mut config = self.config.clone();
        config.set_by(ORIGIN, "measurement.standard", measured.standard.name())?;
        // A filtered profile that states no λs has most likely passed the usual one.
        let knows_short = !measured.prefiltered || measured.short_cutoff_um > 0.0;
        for (key, value) in [
            ("measurement.cutoff_mm", Some(measured.cutoff_mm)),
            ("measurement.sections", Some(measured.sections as f64)),
            ("measurement.short_cutoff_um", knows_short.then_some(measured.short_cutoff_um)),
            ("measurement.rmr_depth_um", measured.rmr_depth_um),
            ("measurement.tp_depth_percent", Some(measured.tp_depth_percent)),
        ] {
            value.map(|value| config.set_by(ORIGIN, key, &value.to_string())).transpose()?;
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
        progress: Progress,
    ) -> Result<()> {
        let ledger = InMemory::default();
        let all = run_all(batch, &ledger, progress)?;
        let Summary { preamble, cases, .. } = Summary::of(batch, &all, None)?;
        let (trials, case, summary) = (all[0], all[0].case, &cases[0]);
        let (mut outputs, mut plots) = (IndexMap::new(), Vec::new());
        for (index, output) in case.outputs().iter().enumerate() {
            let Some(parameter) = Parameter::named(output.name) else { continue };
            let (column, simulated, measured) =
                (trials.column(index)?, summary.outputs[index].clone(), self.values(parameter));
            if self.watched().contains(&parameter) && simulated.count > 0 {
                plots.push(figures::among_trials(parameter, &column, &simulated, &measured));
            }
            let measured =
                measured.into_iter().map(|value| Placing::of(value, &column, &simulated)).collect();
            outputs.insert(output.name, Compared { simulated, measured });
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
        if !case.is_random() {
            self.preamble
                .notes
                .push("The config has no scatter, so its band is a single value.".to_owned());
        }
        self.preamble.notes.extend(preamble.notes);
        self.comparison = Some(Comparison {
            config: reference.config.file.clone(),
            trials: summary.trials,
            nominal: reference.nominal_marks,
            outputs,
            figures: plots,
            resolved_config: batch.config.to_toml(),
        });
        Ok(())
    }
}
