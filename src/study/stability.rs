//! The chatter margin over spindle speed and one more key.

use rayon::prelude::*;
use serde::Serialize;
use serde_json::{Map, Value};

use super::document::Preamble;
use crate::batch::Progress;
use crate::batch::case::Case;
use crate::config::{Config, Dimension, Span};
use crate::error::{Place, Result};
use crate::process::{Inputs, Kind, Slot};

const MOST_POINTS: usize = 1_000_000;
const USUAL_STEPS: [usize; 2] = [401, 80];

#[derive(Debug, Serialize)]
pub(crate) struct Stability {
    #[serde(flatten)]
    pub preamble: Preamble,
    pub configured: Spot,
    /// The least margin within a tenth of the configured speed, for when the lobes' places are in doubt.
    pub least_margin_nearby: f64,
    /// The largest margin along the first axis, with the rest of the cut as configured.
    pub steadiest: Option<Spot>,
    /// The speed, and the other key if there is one.
    pub axes: Vec<Ticks>,
    /// By the second axis, then by the first. Infinite, or NaN for an impossible cut, is null.
    pub chatter_margin: Vec<Vec<f64>>,
    /// Along the first axis, with the rest of the cut as configured.
    pub configured_margin: Vec<f64>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Spot {
    pub inputs: Map<String, Value>,
    pub chatter_margin: f64,
}

#[derive(Debug, Serialize)]
pub(crate) struct Ticks {
    pub key: String,
    pub values: Vec<f64>,
}

/// A cut, and the axes to chart it over.
pub(crate) struct Lobes {
    case: Case,
    pub axes: Vec<Dimension>,
    /// The configured cut's place on each axis.
    pub configured: Vec<f64>,
    /// The nominal inputs, with the axes' keys in place of their rivals.
    nominal: Vec<(Slot, crate::process::Value)>,
    warnings: Vec<String>,
}

impl Lobes {
    pub(crate) fn prepare(config: &Config) -> Result<Self> {
        let mut filled = config.with_open_keys_filled();
        let case = Case::prepare(&filled)?;
        let Some(chatter) = case.model.chatter() else {
            return Err(config.error("only turning or boring on a flexible lathe can chatter; this config has no [machine] or [bar] to vibrate"));
        };
        let axes = axes(config, &chatter.usual_axes())?;
        let mut configured = Vec::new();
        for axis in &axes {
            if let Some(caution) = case.model.cautions(&[axis.slot]).pop() {
                return Err(axis.error(format!("this axis needs force from a material: {caution}")));
            }

            let value = case.inputs().number(axis.slot).or(case.chosen(axis.slot));
            let value = value.ok_or_else(|| {
                axis.error(format!(
                    "give `{}` a value in the config too, to mark the cut on the chart",
                    axis.slot
                ))
            })?;
            filled.replace(axis.slot, crate::config::Setting::number(value), axis.place.clone());
            configured.push(value);
        }
        Ok(Self {
            warnings: config.unused_sweep().into_iter().collect(),
            nominal: filled.nominal(),
            case,
            axes,
            configured,
        })
    }

    /// The rows of the chart, which [`Self::run`] tells its progress of.
    pub(crate) fn rows(&self) -> u64 {
        1 + self.axes.get(1).map_or(0, |axis| axis.settings().len() as u64)
    }

    pub(crate) fn run(&self, progress: Progress) -> Result<Stability> {
        let numbers = |axis: &Dimension| {
            axis.settings().iter().filter_map(|setting| setting.nominal().as_number()).collect()
        };
        let ticks: Vec<Ticks> = self
            .axes
            .iter()
            .map(|axis| Ticks { key: axis.slot.to_string(), values: numbers(axis) })
            .collect();
        let row = |other: Option<f64>| -> Result<Vec<f64>> {
            progress(1)?;
            let margin = |&first: &f64| {
                let point: Vec<_> = self
                    .axes
                    .iter()
                    .map(|axis| axis.slot)
                    .zip([first].into_iter().chain(other))
                    .collect();
                self.case
                    .model
                    .chatter()
                    .and_then(|chatter| chatter.margin_at(Inputs::new(&self.nominal, &point)))
                    .unwrap_or(f64::NAN)
            };
            Ok(ticks[0].values.par_iter().map(margin).collect())
        };
        let configured_margin = row(None)?;
        let chatter_margin: Vec<Vec<f64>> = match ticks.get(1) {
            Some(second) => {
                second.values.par_iter().map(|&value| row(Some(value))).collect::<Result<_>>()?
            }
            None => vec![configured_margin.clone()],
        };
        let spot = |first: f64, chatter_margin: f64| {
            let values =
                [first].into_iter().chain(self.configured.get(1).copied()).map(Value::from);
            Spot {
                inputs: ticks.iter().map(|ticks| ticks.key.clone()).zip(values).collect(),
                chatter_margin,
            }
        };
        let along =
            ticks[0].values.iter().zip(&configured_margin).filter(|(_, margin)| !margin.is_nan());
        let steadiest = along
            .clone()
            .max_by(|a, b| a.1.total_cmp(b.1))
            .map(|(&first, &margin)| spot(first, margin));

        let mut warnings = self.warnings.clone();
        let impossible = chatter_margin.iter().flatten().filter(|margin| margin.is_nan()).count();
        warnings.extend((impossible > 0).then(|| {
            format!("{impossible} points of the chart are impossible cuts, and are left blank")
        }));
        let notes = vec!["The chart is for the nominal inputs. Damping and cutting force are seldom known to 30 %, so keep a margin of 1.5 or more.".to_owned()];
        let configured = spot(self.configured[0], self.case.chatter_margin().unwrap_or(f64::NAN));
        let is_near = |(first, _): &(&f64, &f64)| (*first / self.configured[0] - 1.0).abs() <= 0.1;
        let least_margin_nearby = along
            .filter(is_near)
            .map(|(_, &margin)| margin)
            .fold(configured.chatter_margin, f64::min);
        Ok(Stability {
            preamble: Preamble::new(warnings, notes),
            configured,
            least_margin_nearby,
            steadiest,
            axes: ticks,
            chatter_margin,
            configured_margin,
        })
    }
}

/// The speed first. What `[stability]` does not give comes from the process.
fn axes(config: &Config, usual: &[(Slot, f64, f64)]) -> Result<Vec<Dimension>> {
    let place = std::sync::Arc::new(Place::Named(config.file.clone()));
    let mut usual = usual.iter().zip(USUAL_STEPS).map(|(&(slot, from, to), steps)| Dimension {
        slot,
        span: Span::Range { from, to, steps: Some(steps) },
        place: place.clone(),
    });
    let (speed, other) = (usual.next(), usual.next());
    let is_speed = |axis: &Dimension| {
        speed.as_ref().is_some_and(|speed| {
            speed.slot == axis.slot || speed.slot.key.is_rival_of(axis.slot.key)
        })
    };
    let (speeds, others): (Vec<_>, Vec<_>) = config.stability.iter().cloned().partition(is_speed);
    if let Some(extra) = others.get(1) {
        return Err(extra.error("[stability] takes the speed and one more key"));
    }
    let axes: Vec<Dimension> = speeds
        .into_iter()
        .next()
        .or(speed)
        .into_iter()
        .chain(others.into_iter().next().or(other))
        .collect();
    let mut points = 1;
    for axis in &axes {
        let numbers: Vec<_> =
            axis.settings().iter().map(|setting| setting.nominal().as_number()).collect();
        if !matches!(axis.slot.key.kind, Kind::Physical(_))
            || numbers.len() < 2
            || !numbers.is_sorted_by(|a, b| a < b)
        {
            return Err(axis.error(format!(
                "`{}` must be a physical number with two or more rising values to be an axis",
                axis.slot
            )));
        }
        points *= numbers.len();
        if points > MOST_POINTS {
            return Err(
                axis.error(format!("the chart has {points} points; the limit is {MOST_POINTS}"))
            );
        }
    }
    Ok(axes)
}
