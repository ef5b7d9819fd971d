//! The factors that every calibration has, and how much each kind of factor is expected to matter.

use super::model::{Factor, Scale};
pub(super) use crate::formats::cuts::{DEPTH, FEED, RADIUS, SPEED, SPINDLE};

pub(crate) const MATERIAL: &str = "workpiece.material";

pub(super) const MOST_FACTORS: usize = 16;
/// A column with more labels than this names the parts, and is no factor.
pub(super) const MOST_LABELS: usize = 24;

/// The factor for a config key or a further column.
pub(crate) fn of_key(name: &str, scale: Scale) -> Factor {
    let (slope, length) = match (name, scale) {
        (FEED, Scale::Logarithmic) => (0.3, 0.7),
        (SPEED | SPINDLE, Scale::Logarithmic) => (0.25, 0.7),
        (DEPTH, Scale::Logarithmic) => (0.2, 0.7),
        (RADIUS, Scale::Logarithmic) => (0.8, 0.7),
        // A column that someone took the trouble to record is likely to matter.
        _ => (1.0, 1.0),
    };
    Factor { name: name.to_owned(), scale, slope, length }
}
