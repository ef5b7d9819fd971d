//! The factors that every calibration has, and how much each kind of factor is expected to matter.

use super::model::{Factor, Scale};
pub(super) use crate::formats::cuts::{DEPTH, FEED, MOST_LABELS, RADIUS, SPEED, SPINDLE};
use crate::process::PROCESSES;

pub(crate) const MATERIAL: &str = "workpiece.material";

pub(super) const MOST_FACTORS: usize = 16;

/// The factors that a calibration has whenever the config or the table gives them.
pub(super) const USUAL: [&str; 6] = [FEED, SPEED, SPINDLE, DEPTH, RADIUS, MATERIAL];

/// The factor for a config key or a further column. `benches/calibration/priors.py` fits the exponents.
pub(crate) fn of_key(name: &str, scale: Scale) -> Factor {
    let (exponent, slope, length) = match (name, scale) {
        (FEED, Scale::Logarithmic) => (0.0, 0.3, 0.8),
        (SPEED | SPINDLE, Scale::Logarithmic) => (-0.09, 0.4, 0.8),
        (DEPTH, Scale::Logarithmic) => (0.088, 0.2, 0.8),
        (RADIUS, Scale::Logarithmic) => (0.0, 0.8, 0.8),
        // The simulator allows for a config key already, so less is left for a trend, as with the feed.
        (_, Scale::Linear) if is_key(name) => (0.0, 0.3, 1.0),
        // A column that someone took the trouble to record is likely to matter.
        _ => (0.0, 1.0, 1.0),
    };
    Factor { name: name.to_owned(), scale, exponent, slope, length }
}

pub(super) fn is_key(name: &str) -> bool {
    PROCESSES.iter().flat_map(|process| process.keys()).any(|key| key.name == name)
}
