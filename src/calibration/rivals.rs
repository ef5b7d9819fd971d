//! What an engineer would use in place of a calibration.

use nalgebra::{DMatrix, DVector};

use super::factors::{FEED, RADIUS};
use super::model::{Factor, Observation, Scale, Span};
use crate::formats::cuts::Level;

/// The handbook value: 0.0321·s²/r for Ra, and s²/8r for the peak-to-valley heights.
pub(super) fn textbook_um(output: &str, factors: &[Factor], levels: &[Level]) -> Option<f64> {
    let number = |key| levels[factors.iter().position(|factor| factor.name == key)?].number();
    let coefficient = if output == "Ra" { 0.0321 } else { 0.125 };
    Some(1e3 * coefficient * number(FEED)?.powi(2) / number(RADIUS)?)
        .filter(|value| value.is_finite())
}

/// Each cut as predicted by a log-linear regression on all the others, where those determine it.
pub(super) fn regression_left_out_um(
    factors: &[Factor],
    cuts: &[Observation<'_>],
) -> Vec<Option<f64>> {
    let per_cut = |value: &dyn Fn(&Observation<'_>) -> f64| {
        DVector::from_iterator(cuts.len(), cuts.iter().map(value))
    };
    let mut columns = vec![per_cut(&|_| 1.0)];
    for (index, factor) in factors.iter().enumerate() {
        let number = |cut: &Observation<'_>| cut.levels[index].number().unwrap_or_default();
        match Span::of(cuts.iter().map(|cut| &cut.levels[index])) {
            span if !span.varies() => {}
            Span::Labels(labels) => {
                columns.extend(
                    labels[1..]
                        .iter()
                        .map(|label| per_cut(&|cut| f64::from(cut.levels[index] == *label))),
                );
            }
            _ if factor.scale == Scale::Logarithmic => {
                columns.push(per_cut(&|cut| number(cut).ln()))
            }
            Span::Numbers { low, high } => {
                columns.push(per_cut(&|cut| (number(cut) - low) / (high - low)))
            }
        }
    }
    let design = DMatrix::from_columns(&columns);
    let Ok(inverse) = design.clone().pseudo_inverse(1e-8) else { return vec![None; cuts.len()] };
    let logs = per_cut(&|cut| cut.log_measured());
    let residuals = &logs - &design * (&inverse * &logs);
    let left_out = |index: usize| {
        let free = 1.0 - design.row(index).tr_dot(&inverse.column(index));
        Some((logs[index] - residuals[index] / free).exp())
            .filter(|value| free > 1e-6 && value.is_finite())
    };
    (0..cuts.len()).map(left_out).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calibration::factors::of_key;
    use crate::numeric::assert_close;

    fn left_out(points: &[(f64, f64)]) -> Vec<Option<f64>> {
        let levels: Vec<Level> = points.iter().map(|point| Level::Number(point.0)).collect();
        let cuts: Vec<_> = (levels.chunks(1).zip(points))
            .map(|(levels, point)| Observation {
                levels,
                simulated_um: 0.0,
                parts_um: vec![point.1],
                reading_variance: 0.0,
            })
            .collect();
        regression_left_out_um(&[of_key(FEED, Scale::Logarithmic)], &cuts)
    }

    /// Two points fix a power law: through (0.1, 1) and (0.2, 2) it gives 4 at 0.4, and so on.
    #[test]
    fn each_cut_is_predicted_by_the_power_law_through_the_others() {
        let found = left_out(&[(0.1, 1.0), (0.2, 2.0), (0.4, 16.0)]);
        for (found, expected) in found.into_iter().zip([0.25, 4.0, 4.0]) {
            assert_close(found.unwrap(), expected, 1e-9);
        }
        assert_eq!(left_out(&[(0.1, 1.0), (0.2, 2.0)]), [None, None]);
    }
}
