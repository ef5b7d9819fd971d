//! Finds where a pass is hidden by others, so that a flat edge need not be drawn over the whole trace.
//!
//! An outline is convex. So of two passes, the one further ahead only gains on the other along the
//! feed: if it is the higher at one sample, it is at all before, and if the lower, at all after.

use std::ops::Range;

use super::outline::{Outline, Pass};

/// A stretch of this many samples is cheaper to cut than to split.
const SHORTEST_STRETCH: usize = 256;

pub(super) struct Overlap<'a> {
    pub outline: &'a Outline,
    pub passes: &'a [Pass],
    pub spacing_um: f64,
    /// By how much the edge's roughness can change the difference of two passes.
    pub slack_um: f64,
    /// With a minimum chip, a pass that is cut away later still decides which others cut.
    pub only_earlier_hide: bool,
}

impl Overlap<'_> {
    /// Narrows the samples that each pass covers to those that it may shape, in a trace of `points`.
    pub(super) fn narrow(&self, covered: &mut [Range<usize>], points: usize) {
        let (mut rivals, mut heights_um) = ((0..covered.len()).collect::<Vec<_>>(), Vec::new());
        for end in [points, 0] {
            rivals.retain(|&pass| !covered[pass].is_empty());
            self.compare(&rivals, end, covered, &mut heights_um);
        }
        self.split(&rivals, 0..points, covered, &mut heights_um);
    }

    fn split(
        &self,
        rivals: &[usize],
        stretch: Range<usize>,
        covered: &mut [Range<usize>],
        heights_um: &mut Vec<f64>,
    ) {
        if stretch.len() <= SHORTEST_STRETCH {
            return;
        }
        let reaches_in = |&pass: &usize| {
            covered[pass].start.max(stretch.start) < covered[pass].end.min(stretch.end)
        };
        let rivals: Vec<usize> = rivals.iter().copied().filter(reaches_in).collect();
        if rivals.len() > 1 {
            let middle = stretch.start.midpoint(stretch.end);
            self.compare(&rivals, middle, covered, heights_um);
            self.split(&rivals, stretch.start..middle, covered, heights_um);
            self.split(&rivals, middle..stretch.end, covered, heights_um);
        }
    }

    /// Takes one side of `sample` from each rival that stands clear above the lowest there.
    fn compare(
        &self,
        rivals: &[usize],
        sample: usize,
        covered: &mut [Range<usize>],
        heights_um: &mut Vec<f64>,
    ) {
        let x_um = sample as f64 * self.spacing_um;
        heights_um.clear();
        heights_um.extend(rivals.iter().map(|&pass| {
            let Pass { x_um: tip_um, height_um } = self.passes[pass];
            height_um + 1e3 * self.outline.height_mm(1e-3 * (x_um - tip_um))
        }));
        let each = rivals.iter().copied().zip(heights_um.iter().copied());
        let lower = |a: (usize, f64), b: (usize, f64)| if b.1 < a.1 { b } else { a };
        let none = (0, f64::INFINITY);
        let mut lowest = if self.only_earlier_hide { none } else { each.clone().fold(none, lower) };
        for (pass, height_um) in each {
            lowest = lower(lowest, (pass, height_um));
            if height_um > lowest.1 + self.slack_um {
                let own = &mut covered[pass];
                match self.passes[pass].x_um > self.passes[lowest.0].x_um {
                    true => own.start = own.start.max(sample),
                    false => own.end = own.end.min(sample),
                }
            }
        }
    }
}
