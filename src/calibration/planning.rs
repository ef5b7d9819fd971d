//! Which cuts to measure next.

use rand::seq::SliceRandom;

use super::cuts::Part;
use super::factors::{FEED, SPEED, SPINDLE};
use super::model::{Factor, Joint, Scale, Span};
use crate::formats::cuts::Level;
use crate::numeric::round_significant;
use crate::numeric::seed::Seed;

/// Each candidate has to be simulated, so a larger grid is sampled.
const MOST_CANDIDATES: usize = 81;
/// How far to step each way from a feed or a speed that was never varied.
const FIRST_STEP: f64 = 1.4;

/// A grid over the range that the cuts cover.
pub(super) fn candidates(factors: &[Factor], parts: &[Part]) -> Vec<Vec<Level>> {
    let mut random = Seed::new(0).generator();
    let mut grid = vec![Vec::new()];
    for (index, factor) in factors.iter().enumerate() {
        let levels = levels_to_try(factor, parts.iter().map(|part| &part.levels[index]));
        let extended = |point: &Vec<Level>| {
            levels
                .iter()
                .map(|level| [&point[..], std::slice::from_ref(level)].concat())
                .collect::<Vec<_>>()
        };
        grid = grid.iter().flat_map(extended).collect();
        if grid.len() > MOST_CANDIDATES {
            grid.shuffle(&mut random);
            grid.truncate(MOST_CANDIDATES);
        }
    }
    grid
}

fn levels_to_try<'a>(factor: &Factor, used: impl Iterator<Item = &'a Level> + Clone) -> Vec<Level> {
    // Feed and speed can be dialled to any value. A radius or a hardness has to be one that exists.
    let is_dialled = [FEED, SPEED, SPINDLE].contains(&factor.name.as_str());
    let span = Span::of(used.clone());
    let mut numbers = match span {
        Span::Labels(labels) => return labels,
        Span::Numbers { low, .. } if is_dialled && !span.varies() => {
            vec![
                round_significant(low / FIRST_STEP, 2),
                low,
                round_significant(low * FIRST_STEP, 2),
            ]
        }
        Span::Numbers { low, high } => {
            let middle = if factor.scale == Scale::Logarithmic {
                (low * high).sqrt()
            } else {
                0.5 * (low + high)
            };
            let nearest = used
                .filter_map(Level::number)
                .min_by(|a, b| (a - middle).abs().total_cmp(&(b - middle).abs()));
            let middle = nearest.filter(|_| !is_dialled).unwrap_or(round_significant(middle, 2));
            vec![low, middle.clamp(low, high), high]
        }
    };
    numbers.dedup();
    numbers.into_iter().map(Level::Number).collect()
}

/// Picks candidates one by one, each to remove most of the variance that is left over all of them.
///
/// With each comes the share of that variance which it and those before it remove.
pub(super) fn most_useful(joint: Joint, count: usize) -> Vec<(usize, f64)> {
    let Joint { mut covariance, scatter, .. } = joint;
    let at_first = covariance.trace();
    let mut picks: Vec<(usize, f64)> = Vec::new();
    for _ in 0..count {
        let noise = |index: usize| covariance[(index, index)] + scatter[index];
        let removed = |index: usize| covariance.column(index).norm_squared() / noise(index);
        let open =
            (0..scatter.len()).filter(|index| picks.iter().all(|(picked, _)| picked != index));
        let Some(best) = open.max_by(|&a, &b| removed(a).total_cmp(&removed(b))) else { break };
        let (column, noise) = (covariance.column(best).into_owned(), noise(best));
        covariance.ger(-1.0 / noise, &column, &column, 1.0);
        picks.push((best, 1.0 - covariance.trace() / at_first));
    }
    picks
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;
    use crate::numeric::assert_close;

    /// By Gaussian conditioning, either of the twins removes (1 + 1)/(1 + 0.25) of the total of 3.5,
    /// and the third 1.5²/(1.5 + 0.25).
    #[test]
    fn a_cut_that_repeats_an_earlier_pick_is_passed_over() {
        let covariance =
            DMatrix::from_row_slice(3, 3, &[1.0, 1.0, 0.0, 1.0, 1.0, 0.0, 0.0, 0.0, 1.5]);
        let joint =
            Joint { mean: DVector::zeros(3), covariance, scatter: DVector::repeat(3, 0.25) };
        let picks = most_useful(joint, 2);
        assert!(picks[0].0 < 2 && picks[1].0 == 2, "{picks:?}");
        assert_close(picks[0].1, 1.6 / 3.5, 1e-12);
        assert_close(picks[1].1, (1.6 + 2.25 / 1.75) / 3.5, 1e-12);
    }
}
