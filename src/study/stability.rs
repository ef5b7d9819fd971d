//! The chatter margin over spindle speed and one more key, and the depth at which chatter begins.

use rayon::prelude::*;
use serde::Serialize;
use serde_json::{Map, Value};

use super::document::Preamble;
use crate::batch::Progress;
use crate::batch::case::Case;
use crate::config::{Config, Dimension, Span};
use crate::error::{Place, Result};
use crate::mechanics::stability::Onset;
use crate::numeric::roots::halve;
use crate::process::{Inputs, Kind, Slot};
use crate::words::with_digits;

const MOST_POINTS: usize = 1_000_000;
const USUAL_STEPS: [usize; 2] = [401, 80];
/// The search for a limiting depth starts here, and goes deeper by this ratio.
const SHALLOWEST_MM: f64 = 0.01;
const DEEPER: f64 = 1.2;
const DEEPEST_MM: f64 = 100.0;
const DOUBT: &str = "The chart is for the nominal inputs. Damping and cutting force are seldom \
    known to 30 %, so keep a margin of 1.5 or more.";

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
    /// At which that margin would be used up. Null where no force makes it chatter.
    pub chatter_frequencies_hz: Vec<f64>,
    /// The deepest cut that is steady at every charted speed. Null if the force does not follow
    /// the depth, or if no depth chatters.
    pub limiting_depth_mm: Option<f64>,
    /// The depth at which chatter begins at each speed; null for none. Empty under a fixed force.
    pub limiting_depths_mm: Vec<f64>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Spot {
    pub inputs: Map<String, Value>,
    pub chatter_margin: f64,
    pub chatter_frequency_hz: f64,
    pub chatters: bool,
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
    /// The depth's key and its configured value, or why the margin does not follow it.
    pub depth: std::result::Result<(Slot, f64), String>,
    /// The nominal inputs, with the axes' keys in place of their rivals.
    nominal: Vec<(Slot, crate::process::Value)>,
    warnings: Vec<String>,
}

impl Lobes {
    pub(crate) fn prepare(config: &Config, most_axes: usize) -> Result<Self> {
        let mut filled = config.with_open_keys_filled();
        let case = Case::prepare(&filled)?;
        let Some(chatter) = case.model.chatter() else {
            return Err(config.error("only turning or boring on a flexible lathe can chatter; this config has no [machine] or [bar] to vibrate"));
        };
        let mut axes = axes(config, &chatter.usual_axes())?;
        axes.truncate(most_axes);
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
        let depth = match case.model.cautions(&[chatter.depth()]).pop() {
            Some(caution) => Err(caution),
            None => Ok((chatter.depth(), filled.number(chatter.depth().key)?)),
        };
        Ok(Self {
            depth,
            warnings: config.unused_sweep().into_iter().collect(),
            nominal: filled.nominal(),
            case,
            axes,
            configured,
        })
    }

    /// The rows of the chart, which [`Self::run`] tells its progress of.
    pub(crate) fn rows(&self) -> u64 {
        2 + self.axes.get(1).map_or(0, |axis| axis.settings().len() as u64)
    }

    /// At a speed, with one more key changed. `None` for an impossible cut.
    fn onset(&self, speed: f64, other: Option<(Slot, f64)>) -> Option<Onset> {
        let point: Vec<_> = [(self.axes[0].slot, speed)].into_iter().chain(other).collect();
        self.case.model.chatter()?.onset_at(Inputs::new(&self.nominal, &point))
    }

    /// The least depth that chatters at this speed, or infinity. Some deeper ones may be steady.
    fn limiting_depth_mm(&self, speed: f64, (depth, configured_mm): (Slot, f64)) -> f64 {
        let margin = |mm: f64| self.onset(speed, Some((depth, mm))).map(|onset| onset.margin);
        // An impossible cut is too shallow to make a chip, or too deep for the part.
        let is_steady = |mm: f64| margin(mm).map_or(mm < configured_mm, |margin| margin >= 1.0);
        // The depths pass through the configured one, so that the limit agrees with its margin.
        let first = (SHALLOWEST_MM / configured_mm).log(DEEPER).min(0.0) as i32;
        let depths_mm = (first..).map(|power| configured_mm * DEEPER.powi(power));
        let mut steady_mm = 0.0;
        for depth_mm in depths_mm.take_while(|&mm| mm <= DEEPEST_MM) {
            if !is_steady(depth_mm) {
                let limit_mm = halve(steady_mm, depth_mm, 12, is_steady);
                let beyond_mm = limit_mm + 1e-3 * (depth_mm - steady_mm);
                return margin(beyond_mm).map_or(f64::INFINITY, |_| limit_mm);
            }
            steady_mm = depth_mm;
        }
        f64::INFINITY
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
        let speeds = &ticks[0].values;
        let row = |other: Option<(Slot, f64)>| -> Result<(Vec<f64>, Vec<f64>)> {
            progress(1)?;
            let onsets = speeds.par_iter().map(|&speed| self.onset(speed, other));
            let parts = |onset: Onset| (onset.margin, onset.frequency_hz);
            Ok(onsets.map(|onset| onset.map_or((f64::NAN, f64::NAN), parts)).unzip())
        };
        let (configured_margin, chatter_frequencies_hz) = row(None)?;
        let chatter_margin: Vec<Vec<f64>> = match ticks.get(1) {
            Some(second) => {
                let margins = |&value: &f64| Ok(row(Some((self.axes[1].slot, value)))?.0);
                second.values.par_iter().map(margins).collect::<Result<_>>()?
            }
            None => vec![configured_margin.clone()],
        };
        let limiting_depths_mm: Vec<f64> = match self.depth {
            Ok(depth) => {
                let limit = |&at: &f64| progress(0).map(|()| self.limiting_depth_mm(at, depth));
                speeds.par_iter().map(limit).collect::<Result<_>>()?
            }
            Err(_) => Vec::new(),
        };
        progress(1)?;
        let limiting_depth_mm =
            limiting_depths_mm.iter().copied().filter(|mm| mm.is_finite()).reduce(f64::min);

        let spot = |first: f64, onset: Onset| {
            let values =
                [first].into_iter().chain(self.configured.get(1).copied()).map(Value::from);
            Spot {
                inputs: ticks.iter().map(|ticks| ticks.key.clone()).zip(values).collect(),
                chatter_margin: onset.margin,
                chatter_frequency_hz: onset.frequency_hz,
                chatters: onset.margin < 1.0,
            }
        };
        let along = speeds.iter().zip(&configured_margin).filter(|(_, margin)| !margin.is_nan());
        let steadiest = along.clone().max_by(|a, b| a.1.total_cmp(b.1));
        let steadiest = steadiest.and_then(|(&at, _)| Some(spot(at, self.onset(at, None)?)));

        let mut warnings = self.warnings.clone();
        let impossible = chatter_margin.iter().flatten().filter(|margin| margin.is_nan()).count();
        warnings.extend((impossible > 0).then(|| {
            format!("{impossible} points of the chart are impossible cuts, and are left blank")
        }));
        warnings.extend(steadiest.iter().filter(|spot| spot.chatters).map(|spot| {
            format!(
                "the cut chatters at every charted speed: even the steadiest has a margin of {}",
                with_digits(spot.chatter_margin, 3)
            )
        }));
        let chatter = self.case.model.chatter();
        let mut notes = vec![DOUBT.to_owned()];
        notes.extend(match &self.depth {
            Ok(_) => chatter.and_then(|chatter| chatter.depth_note()),
            Err(caution) => Some(format!(
                "No limiting depth can be stated, since in a search for it {caution}."
            )),
        });
        let onset = chatter.map_or(Onset::NEVER, |chatter| chatter.onset());
        let configured = spot(self.configured[0], onset);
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
            chatter_frequencies_hz,
            limiting_depth_mm,
            limiting_depths_mm,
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
