//! The colours of inks and of heat maps.

use plotters::style::RGBColor;

use super::scale::Scale;
use crate::figure::{Axis, Heat, Ink};

/// Okabe and Ito's palette, with a red for alerts.
pub(super) fn of(ink: Ink) -> RGBColor {
    match ink {
        Ink::Main => RGBColor(0, 114, 178),
        Ink::Second => RGBColor(230, 145, 0),
        Ink::Third => RGBColor(0, 158, 115),
        Ink::Alert => RGBColor(192, 38, 45),
        Ink::Dark => RGBColor(28, 35, 43),
        Ink::Faint => RGBColor(170, 178, 187),
    }
}

const VIRIDIS: &[[u8; 3]] = &[
    [68, 1, 84],
    [71, 45, 123],
    [59, 82, 139],
    [44, 114, 142],
    [33, 145, 140],
    [40, 174, 128],
    [94, 201, 98],
    [173, 220, 48],
    [253, 231, 37],
];
const BLUE_TO_ORANGE: &[[u8; 3]] =
    &[[40, 120, 180], [150, 198, 226], [247, 247, 247], [250, 190, 130], [215, 95, 30]];

/// Maps a heat map's values to colours.
#[derive(Debug, Clone)]
pub(super) struct Shades {
    pub scale: Scale,
    /// The pivot's place on the scale, and whether the low side is the bad one.
    pivot: Option<(f64, bool)>,
}

impl Shades {
    pub(super) fn new(heat: &Heat) -> Self {
        let values = heat.values.iter().map(|&value| f64::from(value));
        let (low, high) =
            crate::numeric::extremes(values.clone().filter(|value| value.is_finite()));
        let wide_enough = high - low > 1e-5 * low.abs().max(1e-7);
        let axis = Axis { range: wide_enough.then_some((low, high)), ..heat.axis.clone() };
        let scale = Scale::new(&axis, values, 8);
        Self { pivot: heat.pivot.map(|pivot| (scale.share(pivot.value), pivot.low_is_bad)), scale }
    }

    /// The colour at a share of the scale; white for NaN.
    pub(super) fn at(&self, share: f64) -> [u8; 3] {
        if share.is_nan() {
            return [u8::MAX; 3];
        }
        let (stops, share) = match self.pivot {
            None => (VIRIDIS, share),
            Some((pivot, low_is_bad)) => {
                let side =
                    (share - pivot) / if share < pivot { pivot } else { 1.0 - pivot }.max(1e-9);
                (BLUE_TO_ORANGE, 0.5 + if low_is_bad { -0.5 } else { 0.5 } * side)
            }
        };
        let position = share.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
        let index = (position as usize).min(stops.len() - 2);
        let (from, to, part) = (stops[index], stops[index + 1], position - index as f64);
        [0, 1, 2].map(|channel| {
            (f64::from(from[channel]) * (1.0 - part) + f64::from(to[channel]) * part) as u8
        })
    }
}
