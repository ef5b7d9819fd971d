//! The axis of a key that a study varies.

use crate::config::{Dimension, Setting};
use crate::figure::Axis;

/// A swept key as an axis, with the position of each of its values.
pub(super) struct Ruler {
    pub axis: Axis,
    pub positions: Vec<f64>,
}

impl Ruler {
    /// Numbers in order keep their values. Anything else is set out evenly, under its name.
    pub(super) fn of(dimension: &Dimension) -> Self {
        let number = |setting: &Setting| {
            if let Setting::Fixed(value) = setting {
                value.as_number().filter(|x| x.is_finite())
            } else {
                None
            }
        };
        let numbers: Option<Vec<f64>> = dimension.settings().iter().map(number).collect();
        match numbers.filter(|numbers| numbers.len() > 1 && numbers.is_sorted_by(|a, b| a < b)) {
            Some(positions) => Self { axis: dimension.slot.title().into(), positions },
            None => Self::named(dimension),
        }
    }

    fn named(dimension: &Dimension) -> Self {
        let names: Vec<String> = dimension.settings().iter().map(Setting::label).collect();
        Self {
            positions: (0..names.len()).map(|index| index as f64).collect(),
            axis: Axis::from(dimension.slot.title()).of_categories(names),
        }
    }

    /// Where `value` lies, if the positions stand for the rising `values`.
    pub(super) fn position_of(&self, values: &[f64], value: f64) -> f64 {
        let after = values.partition_point(|&tick| tick < value).clamp(1, values.len() - 1);
        let share = (value - values[after - 1]) / (values[after] - values[after - 1]);
        self.positions[after - 1] + share * (self.positions[after] - self.positions[after - 1])
    }

    /// For a map, whose cells are all of one size.
    pub(super) fn even(dimension: &Dimension) -> Self {
        let Self { axis, positions } = Self::of(dimension);
        let (first, last) = (positions[0], positions[positions.len() - 1]);
        let step = (last - first) / (positions.len() - 1).max(1) as f64;
        match axis.categories.is_empty()
            && positions.windows(2).all(|pair| (pair[1] - pair[0] - step).abs() < 1e-6 * step)
        {
            true => Self { axis: axis.within(first - 0.5 * step, last + 0.5 * step), positions },
            false => Self::named(dimension),
        }
    }
}
