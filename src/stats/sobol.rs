//! Sobol indices from a pick-and-freeze design.
//!
//! Each row of the design holds a model's values at two independent points A and B, and at A with
//! one factor at a time taken from B. First-order indices use Saltelli's 2010 estimator, and total
//! ones Jansen's.

use ndarray::{ArrayView2, Axis};
use rand::RngExt;
use serde::Serialize;

use super::{quantile, sorted};
use crate::numeric::seed::Seed;

const RESAMPLES: usize = 400;
/// Rows are summed into at most this many groups, which the bootstrap then draws from.
const GROUPS: usize = 1000;

/// One coordinate of a row's two points, strictly between 0 and 1.
///
/// The rows form an Owen-scrambled Sobol sequence. It fills the space more evenly than independent
/// draws, which the bootstrap assumes, so the intervals err on the wide side.
pub(crate) fn point(seed: Seed, row: u64, coordinate: usize) -> f64 {
    // The generator has 2¹⁶ points in 256 dimensions. Past either, it is scrambled anew.
    let scramble = seed.nth(row >> 16).nth(coordinate as u64 >> 8).bits() as u32;
    f64::from(sobol_burley::sample(row as u32 & 0xffff, coordinate as u32 & 0xff, scramble))
        + 2f64.powi(-25)
}

/// One factor's shares of an output's variance.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct Index {
    pub first: f64,
    pub total: f64,
    pub first_interval: [f64; 2],
    pub total_interval: [f64; 2],
    pub first_distinct_from_zero: bool,
    pub total_distinct_from_zero: bool,
}

/// The indices of each factor, from rows of `[f(A), f(B), f(A with factor 1 of B), …]`.
///
/// Rows with a NaN are left out. `None` if too few remain, or if the output does not vary.
pub(crate) fn indices(design: ArrayView2<f64>, confidence: f64, seed: Seed) -> Option<Vec<Index>> {
    let factors = design.ncols() - 2;
    let rows: Vec<_> =
        design.axis_iter(Axis(0)).filter(|row| row.iter().all(|value| value.is_finite())).collect();
    let (centre, sd) = super::mean_and_sd(rows.iter().flat_map(|row| [row[0], row[1]]));
    if rows.len() < 8 || sd <= 1e-6 * centre.abs() {
        return None;
    }
    // Per group: the count, Σf, Σf², and then the two estimators' sums for each factor.
    let mut groups = vec![vec![0.0; 3 + 2 * factors]; rows.len().min(GROUPS)];
    for (number, row) in rows.iter().enumerate() {
        let (sums, a, b) = (&mut groups[number % GROUPS], row[0] - centre, row[1] - centre);
        sums[0] += 1.0;
        sums[1] += 0.5 * (a + b);
        sums[2] += 0.5 * (a * a + b * b);
        for factor in 0..factors {
            let change = row[2 + factor] - row[0];
            sums[3 + 2 * factor] += b * change;
            sums[4 + 2 * factor] += 0.5 * change * change;
        }
    }
    let estimate = |picks: &mut dyn Iterator<Item = usize>| -> Vec<f64> {
        let mut sums = vec![0.0; 3 + 2 * factors];
        for pick in picks {
            sums.iter_mut().zip(&groups[pick]).for_each(|(sum, part)| *sum += part);
        }
        let variation = sums[2] - sums[1] * sums[1] / sums[0];
        sums[3..].iter().map(|sum| if variation > 0.0 { sum / variation } else { 0.0 }).collect()
    };
    let (whole, mut random) = (estimate(&mut (0..groups.len())), seed.generator());
    let resampled: Vec<_> = (0..RESAMPLES)
        .map(|_| estimate(&mut (0..groups.len()).map(|_| random.random_range(0..groups.len()))))
        .collect();
    let interval = |at: usize| {
        let values = sorted(resampled.iter().map(|estimates| estimates[at]));
        [0.5 - 0.5 * confidence, 0.5 + 0.5 * confidence].map(|share| quantile(&values, share))
    };
    let index = |factor: usize| {
        let (first_interval, total_interval) = (interval(2 * factor), interval(2 * factor + 1));
        Index {
            first: whole[2 * factor],
            total: whole[2 * factor + 1],
            first_interval,
            total_interval,
            first_distinct_from_zero: first_interval[0] > 0.0,
            // Jansen's sum of squares is positive even for rounding noise, so it gets a floor.
            total_distinct_from_zero: total_interval[0] > 1e-3,
        }
    };
    Some((0..factors).map(index).collect())
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use ndarray::Array2;

    use super::*;

    /// Expected values are the closed forms for a = 7 and b = 0.1.
    #[test]
    fn ishigami_function() {
        let f = |x: [f64; 4]| x[0].sin() * (1.0 + 0.1 * x[2].powi(4)) + 7.0 * x[1].sin().powi(2);
        let mut design = Array2::zeros((4000, 6));
        for (number, mut row) in (0..).zip(design.rows_mut()) {
            let at = |coordinate| PI * (2.0 * point(Seed::new(1), number, coordinate) - 1.0);
            let [a, b] = [0, 1].map(|side| [0, 1, 2, 3].map(|factor| at(2 * factor + side)));
            (row[0], row[1]) = (f(a), f(b));
            for factor in 0..4 {
                row[2 + factor] = f(std::array::from_fn(|i| if i == factor { b[i] } else { a[i] }));
            }
        }
        design[[17, 3]] = f64::NAN;
        let found = indices(design.view(), 0.95, Seed::new(2)).unwrap();
        let expected = [(0.3139, 0.5576), (0.4424, 0.4424), (0.0, 0.2437), (0.0, 0.0)];
        for (index, (first, total)) in found.iter().zip(expected) {
            assert!((index.first - first).abs() < 0.03 && (index.total - total).abs() < 0.03);
            assert_eq!(index.first_distinct_from_zero, first > 0.0);
            assert_eq!(index.total_distinct_from_zero, total > 0.0);
        }
    }

    #[test]
    fn a_constant_output_has_no_indices() {
        assert!(indices(Array2::from_elem((100, 3), 1.5).view(), 0.95, Seed::new(1)).is_none());
    }
}
