//! An axis's range and ticks.

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;

use crate::figure::Axis;
use crate::numeric::extremes;
use crate::words::plain;

#[derive(Debug, Clone)]
pub(super) struct Scale {
    pub low: f64,
    pub high: f64,
    logarithmic: bool,
    pub ticks: Vec<(f64, String)>,
}

impl Scale {
    /// Spans `values` with a margin, unless the axis fixes its range. Gives at most `ticks` ticks.
    pub(super) fn new(axis: &Axis, values: impl Iterator<Item = f64>, ticks: usize) -> Self {
        let logarithmic = axis.logarithmic;
        let forth = |value: f64| if logarithmic { value.log10() } else { value };
        let fixed = axis
            .range
            .map(|(low, high)| (forth(low), forth(high)))
            .filter(|(low, high)| low < high && (high - low).is_finite());
        let (low, high) = fixed.unwrap_or_else(|| {
            let (low, high) = extremes(values.map(forth).filter(|value| value.abs() < 1e100));
            let (low, high) = if low <= high { (low, high) } else { (0.0, 1.0) };
            // A range too narrow to label is a constant, and gets some room around it.
            let margin = if high - low > 1e-5 * low.abs().max(1e-7) {
                0.05 * (high - low)
            } else {
                (0.05 * low.abs()).max(1e-3)
            };
            // A quantity that is nowhere negative is a size, and has no room under zero.
            let least = if low >= 0.0 && !logarithmic { 0.0 } else { f64::NEG_INFINITY };
            ((low - margin).max(least), high + margin)
        });
        let mut scale = Self { low, high, logarithmic, ticks: Vec::new() };
        scale.ticks = match axis.categories.len() {
            0 => scale.numbered(ticks.max(3)),
            count => (0..count)
                .step_by(count.div_ceil(2 * ticks.max(1)))
                .map(|i| (i as f64, shortened(&axis.categories[i], 40)))
                .collect(),
        };
        scale
    }

    fn numbered(&self, most: usize) -> Vec<(f64, String)> {
        let even = |low: f64, high: f64| RangedCoordf64::from(low..high).key_points(most);
        if self.logarithmic {
            let (low, high) = (10f64.powf(self.low), 10f64.powf(self.high));
            let decades = self.low.floor() as i32..=self.high.ceil() as i32;
            let of = |steps: &[f64]| -> Vec<f64> {
                let all = decades
                    .clone()
                    .flat_map(|decade| steps.iter().map(move |step| step * 10f64.powi(decade)));
                all.filter(|value| (0.9999 * low..=1.0001 * high).contains(value)).collect()
            };
            let values = match [of(&[1.0, 2.0, 5.0]), of(&[1.0])] {
                _ if high < 3.0 * low => even(low, high),
                [fine, _] if fine.len() < 4 => of(&[1.0, 1.5, 2.0, 3.0, 5.0, 7.0]),
                [fine, _] if fine.len() <= most => fine,
                [_, coarse] => {
                    coarse.iter().copied().step_by(coarse.len().div_ceil(most).max(1)).collect()
                }
            };
            return values
                .into_iter()
                .map(|value| (value, plain(value).replace('-', "−")))
                .collect();
        }
        let values = even(self.low, self.high);
        let step = if let [first, second, ..] = values[..] {
            second - first
        } else {
            self.high - self.low
        };
        let decimals = (-(1.001 * step).log10().floor()).max(0.0) as usize;
        let label = |value: f64| match value.abs() {
            size if size < 1e-3 * step => "0".to_owned(),
            size if size >= 1e7 || decimals > 7 => {
                format!("{:e}", crate::numeric::round_significant(value, 6))
            }
            _ => format!("{value:.decimals$}"),
        };
        values.into_iter().map(|value| (value, label(value).replace('-', "−"))).collect()
    }

    /// Where a value lies, from 0 at the low end to 1 at the high one.
    pub(super) fn share(&self, value: f64) -> f64 {
        let value = if self.logarithmic { value.max(0.0).log10() } else { value };
        (value - self.low) / (self.high - self.low)
    }
}

/// Text of at most `most` characters.
pub(super) fn shortened(text: &str, most: usize) -> String {
    if text.chars().count() <= most {
        text.to_owned()
    } else {
        text.chars().take(most - 1).chain(['…']).collect()
    }
}
