//! Head lines of bare numbers, such as a count or a length, which look like the points under them.

use crate::formats::profile::points::Points;
use crate::formats::profile::screening::Texture;
use crate::stats::{quantile, sorted};

const MOST_LINES: usize = 8;
/// How many of the points next to a number show whether it is one of them.
const NEIGHBOURS: usize = 500;

/// Removes a head that counts the points, and numbers that stand apart at either end of a bare list.
pub(super) fn remove(points: &mut Points, notes: &mut Vec<String>, warnings: &mut Vec<String>) {
    if points.len() < 8 * MOST_LINES {
        return;
    }
    let counted = [points.heights(), points.positions()].into_iter().find_map(head_with_count);
    if counted == Some(1) && points.positions().is_empty() {
        notes.push(format!("The number on {} counts the points.", points.place(0)));
    } else if let Some(lines) = counted {
        warnings.push(format!(
            "the head up to {} counts the points; its other numbers were not understood",
            points.place(lines - 1)
        ));
    }
    points.keep(counted.unwrap_or(0)..points.len());
    if !points.positions().is_empty() {
        return;
    }

    let z = points.heights();
    let step = Texture::of(z, 1.0).step;
    let (head, foot) = (strays(z.iter(), step), strays(z.iter().rev(), step));
    let kept = head..z.len() - foot;
    let apart = "stand apart from the heights, and were left out as";
    if head > 0 {
        warnings.push(format!(
            "the numbers up to {} {apart} a head that is not understood",
            points.place(head - 1)
        ));
    }
    if foot > 0 {
        warnings.push(format!("the numbers from {} on {apart} a foot", points.place(kept.end)));
    }
    points.keep(kept);
}

/// The length of a head in which one number is the count of what follows the head.
fn head_with_count(values: &[f64]) -> Option<usize> {
    let rest = values.get(MOST_LINES..)?;
    let (low, high) = range(rest.iter().take(4 * MOST_LINES));
    (1..=MOST_LINES).find(|&lines| {
        let count = (values.len() - lines) as f64;
        values[..lines].contains(&count) && !(2.0 * low - high..=2.0 * high - low).contains(&count)
    })
}

/// How many of the first values end in a leap from beyond the range of their neighbours.
fn strays<'a>(values: impl Iterator<Item = &'a f64>, step: f64) -> usize {
    let values: Vec<f64> = values.take(MOST_LINES + NEIGHBOURS).copied().collect();
    let (low, high) = range(values[MOST_LINES..].iter());
    let margin = 0.5 * (high - low);
    let is_stray = |&at: &usize| {
        let is_outside = values[at] < low - margin || values[at] > high + margin;
        is_outside && (values[at] - values[at + 1]).abs() > 3.0 * step
    };
    (0..MOST_LINES).rfind(is_stray).map_or(0, |at| at + 1)
}

/// The range of the middle 80 %, which lost points among the values do not widen.
fn range<'a>(values: impl Iterator<Item = &'a f64>) -> (f64, f64) {
    let values = sorted(values.copied().filter(|value| !value.is_nan()));
    (quantile(&values, 0.1), quantile(&values, 0.9))
}
