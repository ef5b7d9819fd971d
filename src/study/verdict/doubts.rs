//! Reasons to mistrust a simulation that passes.

use super::outlook::is_turning;
use super::{Reason, ReasonCode};
use crate::batch::case::Case;
use crate::batch::statistics::BatchStatistics;
use crate::config::Config;
use crate::metrology::{Settings, Standard};
use crate::process::Doubt;
use crate::stats::median;
use crate::words::{plain, with_digits};

/// No cut of the published set-ups is smoother than this.
const FLOOR_RA_UM: f64 = 0.12;
/// The trials that are run again to try a profile at another cut-off.
const PROBE_TRIALS: u64 = 16;
/// A longer cut-off that adds less than this to every limited output has hidden nothing.
const HARMLESS_RATIO: f64 = 1.1;
const CUTOFF: &str = "measurement.cutoff_mm";

/// Parts that were measured at this very cut lift the doubts that they would have shown.
pub(super) fn doubts(
    config: &Config,
    case: &Case,
    batch: &BatchStatistics,
    is_measured_here: bool,
) -> Vec<Reason> {
    let of_process = case.model.doubts(case.inputs()).into_iter().map(|doubt| match doubt {
        Doubt::Slender(text) => Reason::new(ReasonCode::Slender, text),
        Doubt::Wiper(text) => Reason::new(ReasonCode::Wiper, text),
        Doubt::Depth(text) => Reason::new(ReasonCode::Depth, text),
    });
    let mut doubts: Vec<Reason> = of_process.collect();
    if is_turning(case) {
        doubts.extend(short_cutoff(config, case, batch));
        doubts.extend(below_floor(batch));
    }
    let liftable = [ReasonCode::Slender, ReasonCode::BelowFloor, ReasonCode::Wiper];
    doubts.retain(|doubt| !(is_measured_here && liftable.contains(&doubt.code)));
    doubts
}

fn below_floor(batch: &BatchStatistics) -> Option<Reason> {
    let ra_um = batch.outputs.get("Ra")?.median.filter(|&ra_um| ra_um < FLOOR_RA_UM)?;
    let text = format!(
        "The simulated Ra of {} µm is under what real turning reaches, so it says nothing of the \
         real part. Only parts measured at this very cut can settle it.",
        with_digits(if ra_um < 1e-3 { 0.0 } else { ra_um }, 2)
    );
    Some(Reason::new(ReasonCode::BelowFloor, text))
}

/// The cut-off follows the feed, so vibration with a longer wave can pass for waviness.
fn short_cutoff(config: &Config, case: &Case, batch: &BatchStatistics) -> Option<Reason> {
    let slot = config.slot(CUTOFF).filter(|&slot| !case.inputs().has(slot))?;
    let standard = Standard::named(case.inputs().text(config.slot("measurement.standard")?)?)?;
    let chosen = Settings { standard, cutoff_mm: case.chosen(slot)?, ..Settings::default() };
    let here = |output: &str| batch.outputs.get(output)?.median;
    let longer_mm = chosen.longer_cutoff_for(here("Ra")?, here("RSm"))?;

    let there = medians_at(config, longer_mm);
    let limited = case.limits.iter().map(|&(index, _)| index).chain([0]);
    let mut pairs = limited.filter_map(|index| {
        let output = Some(case.outputs()[index]).filter(|output| output.unit == "µm")?;
        Some((output.name, here(output.name)?, *there.get(index)?))
    });
    let value_there = match pairs.find(|(_, short, long)| *long > HARMLESS_RATIO * short) {
        Some((name, short, long)) => {
            let [short, long] = [short, long].map(|um| with_digits(um, 3));
            format!(", where {name} is {long} µm and not {short} µm")
        }
        None if there.first().is_some_and(|ra_um| ra_um.is_finite()) => return None,
        None => String::new(),
    };
    let [chosen, longer] = [chosen.cutoff_mm, longer_mm].map(plain);
    let text = format!(
        "The cut-off of {chosen} mm was chosen for the feed, but this profile belongs to one of \
         {longer} mm{value_there}. Give the drawing's own, as with `--set {CUTOFF}={longer}`."
    );
    Some(Reason::new(ReasonCode::Cutoff, text))
}

/// Each output's median over a few trials at another cut-off; none if they cannot be run.
fn medians_at(config: &Config, cutoff_mm: f64) -> Vec<f64> {
    let mut config = config.clone();
    let case = config
        .set(CUTOFF, &cutoff_mm.to_string())
        .and_then(|()| Case::prepare_with_pilot(&config, 0));
    let Ok(case) = case else { return Vec::new() };
    let values =
        case.run(0..if case.is_random() { PROBE_TRIALS.min(case.batch.trials) } else { 1 }).values;
    let defined = |value: &f32| Some(f64::from(*value)).filter(|value| !value.is_nan());
    values.columns().into_iter().map(|column| median(column.iter().filter_map(defined))).collect()
}
