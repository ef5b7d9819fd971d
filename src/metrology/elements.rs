//! Peaks and valleys between crossings of the mean line, and the elements that they form.

use std::cell::OnceCell;
use std::collections::VecDeque;

use crate::numeric::kernels::{range, sign_changes};

/// A stretch of the profile on one side of the mean line. Positions are in samples.
#[derive(Debug, Clone)]
struct Lobe {
    /// The first sample, and the one after the last.
    samples: (usize, usize),
    /// Where the profile crosses the mean line on the way in and on the way out.
    crossings: [f64; 2],
    is_peak: bool,
    size: OnceCell<f64>,
}

impl Lobe {
    /// The peak's height or the valley's depth, in the profile that it was found in.
    fn size(&self, z: &[f32]) -> f64 {
        *self.size.get_or_init(|| {
            let (low, high) = range(&z[self.samples.0..self.samples.1]);
            if self.is_peak { high } else { -low }
        })
    }

    fn counts(&self, z: &[f32], least: Threshold) -> bool {
        let least_size = if self.is_peak { least.peak } else { least.valley };
        // The middle sample mostly settles it, and spares the search for the extreme one.
        let middle = f64::from(z[self.samples.0.midpoint(self.samples.1)].abs());
        self.crossings[1] - self.crossings[0] >= least.width_samples
            && (middle >= least_size || self.size(z) >= least_size)
    }
}

/// The least peak and valley that count as their own.
#[derive(Debug, Clone, Copy)]
pub(super) struct Threshold {
    pub peak: f64,
    pub valley: f64,
    pub width_samples: f64,
}

/// What is measured of each element.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Extent {
    WidthInSamples,
    Height,
}

/// The peaks and valleys of one profile, in buffers that serve the next one too.
#[derive(Debug, Clone, Default)]
pub(super) struct Lobes {
    changes: Vec<usize>,
    lobes: Vec<Lobe>,
}

impl Lobes {
    pub(super) fn find(&mut self, z: &[f32]) {
        sign_changes(z, &mut self.changes);
        self.changes.push(z.len());
        self.lobes.clear();
        let (mut start, mut entry) = (0, 0.0);
        for &end in &self.changes {
            let before = f64::from(z[end - 1]);
            let share = z.get(end).map_or(0.0, |&after| before / (before - f64::from(after)));
            let (exit, is_peak) = ((end - 1) as f64 + share, before > 0.0);
            self.lobes.push(Lobe {
                samples: (start, end),
                crossings: [entry, exit],
                is_peak,
                size: OnceCell::new(),
            });
            (start, entry) = (end, exit);
        }
    }

    /// The mean extent of the whole elements, met from the start or from the end of the profile.
    /// NaN without an element.
    pub(super) fn elements(
        &self,
        z: &[f32],
        least: Threshold,
        backwards: bool,
        extent: Extent,
    ) -> f64 {
        let lobes = self.lobes.iter().filter(|lobe| lobe.counts(z, least));
        if backwards { join(lobes.rev(), 1, z, extent) } else { join(lobes, 0, z, extent) }
    }

    /// Each lobe's extreme sample, unless that is an end of the profile.
    pub(super) fn apexes<'a>(&'a self, z: &'a [f32]) -> impl Iterator<Item = (usize, f32)> + 'a {
        self.lobes.iter().filter_map(|lobe| {
            let (start, end) = lobe.samples;
            let size = lobe.size(z);
            let at = (start..end).find(|&i| f64::from(z[i].abs()) == size)?;
            (at > 0 && at + 1 < z.len()).then_some((at, z[at]))
        })
    }

    /// The five highest peaks plus the five deepest valleys, over five; NaN with fewer.
    pub(super) fn ten_point_height(&self, z: &[f32]) -> f64 {
        let mut largest = [[0.0f32; 5]; 2];
        for (_, height) in self.apexes(z) {
            let five = &mut largest[usize::from(height > 0.0)];
            five[0] = five[0].max(height.abs());
            five.sort_unstable_by(f32::total_cmp);
        }
        let sum: f32 = largest.as_flattened().iter().sum();
        if largest.iter().all(|five| five[0] > 0.0) { f64::from(sum) / 5.0 } else { f64::NAN }
    }
}

/// Joins lobes into elements, and gives their mean extent. One starts wherever a peak follows a valley.
fn join<'a>(lobes: impl Iterator<Item = &'a Lobe>, entry: usize, z: &[f32], extent: Extent) -> f64 {
    let (mut first_start, mut last_start) = (None, f64::NAN);
    let (mut count, mut heights) = (0.0, 0.0);
    let (mut peak, mut valley, mut in_valley) = (0.0f64, 0.0f64, false);
    for lobe in lobes {
        if lobe.is_peak && in_valley {
            last_start = lobe.crossings[entry];
            match first_start {
                None => first_start = Some(last_start),
                Some(_) => (count, heights) = (count + 1.0, heights + peak + valley),
            }
            (peak, valley) = (0.0, 0.0);
        }
        if extent == Extent::Height {
            let size = if lobe.is_peak { &mut peak } else { &mut valley };
            *size = size.max(lobe.size(z));
        }
        in_valley = !lobe.is_peak;
    }
    let span = (last_start - first_start.unwrap_or(f64::NAN)).abs();
    if extent == Extent::Height { heights / count } else { span / count }
}

/// The mean spacing, in samples, of local peaks that stand `prominence` above both sides.
pub(super) fn local_peak_spacing(z: &[f32], prominence: f32) -> f64 {
    let (mut first, mut last, mut count) = (None, 0, 0.0);
    let (mut extreme, mut climbing) = (0, false);
    for (i, &height) in z.iter().enumerate() {
        let gain = if climbing { height - z[extreme] } else { z[extreme] - height };
        if gain > 0.0 {
            extreme = i;
        } else if -gain > prominence {
            if climbing {
                (last, count) = (extreme, count + 1.0);
                first.get_or_insert(extreme);
            }
            (extreme, climbing) = (i, !climbing);
        }
    }
    first.map_or(f64::NAN, |first| (last - first) as f64 / (count - 1.0))
}

/// The largest max − min in any run of `window` samples.
pub(super) fn sliding_range(z: &[f32], window: usize) -> f64 {
    // Each queue holds the samples that may yet be the window's extreme, best first.
    let mut queues = [(1.0, VecDeque::new()), (-1.0, VecDeque::new())];
    let mut largest = 0.0f32;
    for i in 0..z.len() {
        for (sign, queue) in &mut queues {
            while queue.back().is_some_and(|&j: &usize| *sign * z[j] <= *sign * z[i]) {
                queue.pop_back();
            }
            queue.push_back(i);
            if queue[0] + window <= i {
                queue.pop_front();
            }
        }
        largest = largest.max(z[queues[0].1[0]] - z[queues[1].1[0]]);
    }
    f64::from(largest)
}
