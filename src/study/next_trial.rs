//! Which cut to make and measure next, on the way to the fastest one that is proven.

use serde::{Deserialize, Serialize};
use serde_json::Map;

use super::verdict::{Outlook, is_shown_to_pass};
use crate::batch::case::Case;
use crate::batch::ledger::InMemory;
use crate::batch::statistics::BatchStatistics;
use crate::calibration::Calibration;
use crate::config::Config;
use crate::error::Result;
use crate::numeric::round_significant;
use crate::process::Slot;

/// A cut is worth trying if about this many parts would prove it.
const FEW_PARTS: u32 = 4;
/// Feeds are tried from this many times the present one downwards, since the band widens beyond.
const BOLDEST: f64 = 1.3;
const STEP: f64 = 0.96;
/// They end at about a fifth of the present feed.
const STEPS: i32 = 45;

/// A cut to make and measure.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct NextTrial {
    /// The feed, by its key.
    pub inputs: Map<String, serde_json::Value>,
    /// About how many parts would prove it; 0 if it is proven already.
    pub parts: u32,
}

impl NextTrial {
    /// The fastest feed that a few more parts would prove, with the rest of the cut as in `config`.
    ///
    /// The present feed is kept if it is nearly that, because its parts count already.
    pub(crate) fn after(config: &Config, calibration: &Calibration) -> Option<Self> {
        let slot = feed_slot(config)?;
        let present_mm = config.entry(slot)?.setting.nominal().as_number()?;
        let promising = |feed_mm: f64| {
            let mut config = config.without_studies();
            config.set(slot.key.name, &feed_mm.to_string()).ok()?;
            let parts =
                parts_to_prove(&config, calibration).ok()?.filter(|&parts| parts <= FEW_PARTS)?;
            Some(Self { inputs: Map::from_iter([(slot.to_string(), feed_mm.into())]), parts })
        };
        let feeds_mm =
            (0..STEPS).map(|step| round_significant(BOLDEST * present_mm * STEP.powi(step), 2));
        let mut feeds_mm: Vec<f64> = feeds_mm
            .map(|mm| if (mm / present_mm - 1.0).abs() < 0.06 { present_mm } else { mm })
            .collect();
        feeds_mm.dedup();
        feeds_mm.into_iter().find_map(promising)
    }

    pub(crate) fn feed_mm(&self) -> Option<(&str, f64)> {
        self.inputs.iter().find_map(|(key, value)| Some((key.as_str(), value.as_f64()?)))
    }
}

/// The key that sets how far apart the marks are, in a process that has just one.
pub(crate) fn feed_slot(config: &Config) -> Option<Slot> {
    config.slot("cut.feed_mm").or(config.slot("cut.feed_per_tooth_mm"))
}

/// `None` for a cut that no number of parts would prove.
fn parts_to_prove(config: &Config, calibration: &Calibration) -> Result<Option<u32>> {
    let (case, ledger) = (Case::prepare_with_pilot(config, 0)?, InMemory::default());
    let batch = BatchStatistics::of(ledger.glance(&case)?)?;
    let Some(outlook) = Outlook::of(&case, Some(calibration), |name| batch.outputs.get(name))
    else {
        return Ok(None);
    };
    let is_judged = outlook.risks.iter().any(|risk| risk.is_measured);
    let coverage = case.batch.assurance.coverage;
    let simulated = batch.limits.iter().filter(|(name, _)| !outlook.is_calibrated(name));
    let passes = is_shown_to_pass(simulated.map(|(_, limit)| limit), batch.chatter_share, coverage);
    Ok(outlook.parts_to_prove(coverage).filter(|_| is_judged && passes))
}
