//! The marks that the teeth leave on one line along the feed.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, f64x8};

use super::keys::{FEED, OVERHANG, RUNOUT};
use super::knots::Tooth;
use super::orbit::Orbit;
use super::setup::Setup;
use crate::numeric::lanes::{LANES, load, ramp, store, vectorized};
use crate::process::Invalid;

const MOST_KNOTS: usize = 20_000;
/// The lanes of a vector in double precision.
pub(super) const AT_ONCE: usize = 8;

/// The part of a mark between two knots: their chord, and a parabola under it.
#[derive(Debug, Clone, Copy)]
struct Arc {
    /// In turns of the spindle, rising.
    from: f64,
    to: f64,
    /// At the share t of the way, the height is `start + t·(slope + t·bow)`.
    start_um: f64,
    slope_um: f64,
    bow_um: f64,
}

/// The marks of one turn, which repeat along the line.
#[derive(Debug)]
pub(super) struct Marks {
    feed_per_turn_um: f64,
    arcs: Vec<Arc>,
}

impl Marks {
    /// The marks on each of the lines `asides_um` from the middle of a pass.
    pub(super) fn on_lines(
        setup: &Setup,
        orbit: &Orbit,
        asides_um: &[f64],
    ) -> Result<Vec<Self>, Invalid> {
        let feed_per_turn_um = setup.feed_per_turn_um();
        let blank = |_| Self { feed_per_turn_um, arcs: Vec::with_capacity(24 * setup.teeth) };
        let mut lines: Vec<Self> = asides_um.iter().map(blank).collect();
        for (lines, asides_um) in lines.chunks_mut(AT_ONCE).zip(asides_um.chunks(AT_ONCE)) {
            for tooth in 0..setup.teeth {
                vectorized!(simd => add_marks(simd, setup, orbit, tooth, asides_um, lines))?;
            }
        }
        lines.iter_mut().for_each(|line| line.arcs.retain(|arc| arc.from < arc.to));
        Ok(lines)
    }

    pub(super) fn arc_count(&self) -> usize {
        self.arcs.len()
    }

    /// Lowers `heights_um`, whose first sample is at `first_um`, to the marks raised by `lift_um`.
    pub(super) fn cut(&self, first_um: f64, spacing_um: f64, lift_um: f64, heights_um: &mut [f32]) {
        let (first, per_turn) =
            (first_um / self.feed_per_turn_um, self.feed_per_turn_um / spacing_um);
        let last = first + heights_um.len() as f64 / per_turn;
        vectorized!(simd => for arc in &self.arcs {
            let per_sample = (per_turn * (arc.to - arc.from)).recip().min(1e30) as f32;
            let [start_um, slope_um, bow_um] =
                [arc.start_um + lift_um, arc.slope_um, arc.bow_um].map(|um| um as f32);
            for turn in (first - arc.to).ceil() as i64..(last - arc.from).floor() as i64 + 1 {
                let [from, to] = [arc.from, arc.to].map(|at| (at + turn as f64 - first) * per_turn);
                let covered = Stretch::new(from, to, heights_um);
                for at in covered.vectors() {
                    let share = (ramp(simd) + (at as f64 - from) as f32) * per_sample;
                    covered.lower(at, (share * bow_um + slope_um) * share + start_um, heights_um);
                }
            }
        })
    }

    /// The lowest mark at each of several points.
    pub(super) fn heights_um(&self, x_um: [f64; AT_ONCE]) -> [f64; AT_ONCE] {
        vectorized!(simd => {
            let x = f64x8::load_array(simd, x_um) / self.feed_per_turn_um;
            let mut lowest_um = f64x8::splat(simd, f64::INFINITY);
            for arc in &self.arcs {
                let (mut at, per_turn) = (x + (-x + arc.from).ceil(), (arc.to - arc.from).recip());
                for _ in 0..1 + (arc.to - arc.from) as u32 {
                    let share = (at - arc.from) * per_turn;
                    let z_um = (share * arc.bow_um + arc.slope_um) * share + arc.start_um;
                    lowest_um = (at.simd_le(arc.to) & z_um.simd_lt(lowest_um)).select(z_um, lowest_um);
                    at += 1.0;
                }
            }
            lowest_um.to_array()
        })
    }
}

/// Follows one tooth's mark both ways from under the centre, on each of up to [`AT_ONCE`] lines.
#[inline(always)]
fn add_marks<S: Simd>(
    simd: S,
    setup: &Setup,
    orbit: &Orbit,
    tooth: usize,
    asides_um: &[f64],
    lines: &mut [Marks],
) -> Result<(), Invalid> {
    let (feed_um, feed_per_turn_um) = (setup.feed_um, setup.feed_per_turn_um());
    let aside_um = f64x8::from_fn(simd, |lane| asides_um[lane.min(asides_um.len() - 1)]);
    let inside_um2 = -aside_um * aside_um + setup.radius_um.powi(2);
    let half_curvature = inside_um2.max(0.0).sqrt().max(feed_um).recip() * 0.5;
    let tooth = Tooth { setup, orbit, lag_rad: setup.lag_rad(tooth), aside_um };
    let middle = tooth.knots(f64x8::splat(simd, 0.0), f64x8::splat(simd, 0.0));
    let (mut lowest_x_um, mut lowest_z_um) = (middle.x_um, middle.z_um);
    for way in [1.0, -1.0] {
        // A turn's feed past its lowest point, a mark lies over the same tooth's next one.
        let mut last = middle;
        let mut goes_on = ((last.x_um - lowest_x_um) * way).simd_lt(feed_per_turn_um);
        while goes_on.any_true() {
            // Near the axis a short stride is a wide angle.
            let stride_um = (last.arm_um * 0.125).max(feed_um / 256.0).min(feed_um / 4.0);
            let next = tooth.knots(last.ahead_um + stride_um * way, last.azimuth_rad);
            let is_rising = last.x_um.simd_lt(next.x_um);
            let from = last.x_um.min(next.x_um) / feed_per_turn_um;
            let to = last.x_um.max(next.x_um) / feed_per_turn_um;
            let start_um = is_rising.select(last.z_um, next.z_um);
            let bow_um = stride_um * stride_um * half_curvature;
            let slope_um = is_rising.select(next.z_um, last.z_um) - start_um - bow_um;
            let going = goes_on.to_bitmask();
            for (lane, line) in
                lines.iter_mut().enumerate().filter(|(lane, _)| going >> lane & 1 == 1)
            {
                let [from, to, start_um, slope_um, bow_um] =
                    [from[lane], to[lane], start_um[lane], slope_um[lane], bow_um[lane]];
                line.arcs.push(Arc { from, to, start_um, slope_um, bow_um });
                if line.arcs.len() > MOST_KNOTS {
                    return Err(too_fine());
                }
            }
            let is_on_ball = (next.ahead_um * next.ahead_um).simd_lt(inside_um2);
            let is_lowest = goes_on & is_on_ball & next.z_um.simd_lt(lowest_z_um);
            lowest_x_um = is_lowest.select(next.x_um, lowest_x_um);
            lowest_z_um = is_lowest.select(next.z_um, lowest_z_um);
            last = next;
            goes_on &= ((last.x_um - lowest_x_um) * way).simd_lt(feed_per_turn_um);
        }
    }
    Ok(())
}

/// The samples of a trace that lie between two places, which count in samples.
pub(super) struct Stretch(Range<usize>);

impl Stretch {
    #[inline(always)]
    pub(super) fn new(from: f64, to: f64, heights_um: &[f32]) -> Self {
        let sample = |place: f64| (place.ceil() as u32 as usize).min(heights_um.len());
        Self(sample(from)..sample(to))
    }

    /// The first sample of each vector that it touches.
    #[inline(always)]
    pub(super) fn vectors(&self) -> impl Iterator<Item = usize> + use<> {
        (self.0.start / LANES..self.0.end.div_ceil(LANES)).map(|vector| vector * LANES)
    }

    /// Lowers its own samples in the vector `at` to `z_um`.
    #[inline(always)]
    pub(super) fn lower<S: Simd>(&self, at: usize, z_um: f32x16<S>, heights_um: &mut [f32]) {
        // A trace has under 2²⁴ samples, so their numbers are exact.
        let (sample, old_um) =
            (ramp(z_um.simd) + at as i32 as f32, load(z_um.simd, heights_um, at, 0.0));
        let is_own =
            sample.simd_ge(self.0.start as i32 as f32) & sample.simd_lt(self.0.end as i32 as f32);
        store(is_own.select(z_um.min(old_um), old_um), heights_um, at);
    }
}

fn too_fine() -> Invalid {
    let message = format!(
        "the cutter strays by thousands of times `{}`; raise it, or lower `{}` or `{}`",
        FEED.name, OVERHANG.name, RUNOUT.name
    );
    Invalid::new(&FEED, message)
}
