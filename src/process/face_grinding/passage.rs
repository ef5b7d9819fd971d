//! A part's passage over the wheel, and the lowest height at which each of its points meets it.
//!
//! Between steps, a point's height to the wheel's plane and its squared distance from the wheel's
//! axis follow parabolas. So the moments at which it crosses an edge of the wheel, where a face is
//! often finished, are solved for, and the result hardly depends on the step.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, mask64x8};
use nalgebra::{Matrix3, Vector3};

use super::face::Site;
use super::machine::Pose;
use super::wheel::Wheel;
use crate::numeric::lanes::{baseline, vectorized};

/// The lanes of a vector in double precision.
const AT_ONCE: usize = 8;

/// One step: where a line parallel to the part's axis pierces the wheel's plane.
#[derive(Debug, Clone, Copy)]
struct Step {
    /// From (x, y, 1) on the face to the wheel's X and Y there, and to the height on the part.
    piercing: Matrix3<f64>,
    /// The height on the part for a unit of the wheel's Z.
    stretch: f64,
}

impl Step {
    #[inline(always)]
    fn row<S: Simd>(&self, row: usize, [x_mm, y_mm]: [f64x8<S>; 2]) -> f64x8<S> {
        x_mm * self.piercing[(row, 0)] + y_mm * self.piercing[(row, 1)] + self.piercing[(row, 2)]
    }
}

/// `middle + slope·t + bend·t²`, for t from −1 to 1.
#[derive(Clone, Copy)]
struct Parabolas<S: Simd> {
    middle: f64x8<S>,
    slope: f64x8<S>,
    bend: f64x8<S>,
}

impl<S: Simd> Parabolas<S> {
    #[inline(always)]
    fn through(before: f64x8<S>, middle: f64x8<S>, after: f64x8<S>) -> Self {
        Self { middle, slope: (after - before) * 0.5, bend: (after + before) * 0.5 - middle }
    }

    #[inline(always)]
    fn at(self, t: f64x8<S>) -> f64x8<S> {
        self.middle + t * (self.slope + t * self.bend)
    }

    /// Whether each turns in the span.
    #[inline(always)]
    fn turns(self) -> mask64x8<S> {
        self.slope.abs().simd_lt(self.bend.abs() * 2.0)
    }

    /// Where they have this value, which may be outside the span or NaN.
    #[inline(always)]
    fn crossings(self, value: f64) -> [f64x8<S>; 2] {
        let offset = self.middle - value;
        let root = (self.slope * self.slope - self.bend * offset * 4.0).sqrt();
        let half_sum = (self.slope + root.copysign(self.slope)) * -0.5;
        [half_sum / self.bend, offset / half_sum]
    }
}

/// Points at one step.
#[derive(Clone, Copy)]
struct Samples<S: Simd> {
    radius_mm2: f64x8<S>,
    to_plane_mm: f64x8<S>,
    /// To the wheel's face, as if that had no edges.
    to_face_mm: f64x8<S>,
}

/// The lowest height at which each of several points has met the wheel so far.
struct Lowest<S: Simd>(f64x8<S>);

impl<S: Simd> Lowest<S> {
    #[inline(always)]
    fn meet(&mut self, height_mm: f64x8<S>, meets: mask64x8<S>) {
        self.0 = (meets & height_mm.simd_lt(self.0)).select(height_mm, self.0);
    }
}

#[derive(Debug)]
pub(super) struct Passage<'a> {
    wheel: &'a Wheel,
    steps: Vec<Step>,
}

impl<'a> Passage<'a> {
    /// `poses` take the part to the wheel at an odd number of evenly spaced moments.
    pub(super) fn new(wheel: &'a Wheel, poses: impl Iterator<Item = Pose>) -> Self {
        let step = |pose: Pose| {
            let mut piercing = *pose.rotation.matrix();
            let axis: Vector3<f64> = piercing.column(2).into();
            piercing.set_column(2, &pose.translation.vector);
            let height = -piercing.row(2) / axis.z;
            piercing += axis * height;
            piercing.set_row(2, &height);
            Step { piercing, stretch: axis.z.recip() }
        };
        Self { wheel, steps: poses.map(step).collect() }
    }

    #[inline(always)]
    fn samples<S: Simd>(&self, step: &Step, sites_mm: [f64x8<S>; 2]) -> Samples<S> {
        let (x_mm, y_mm) = (step.row(0, sites_mm), step.row(1, sites_mm));
        let (radius_mm2, to_plane_mm) = (x_mm * x_mm + y_mm * y_mm, step.row(2, sites_mm));
        let to_face_mm = to_plane_mm + self.wheel.at_squared_mm(radius_mm2) * step.stretch;
        Samples { radius_mm2, to_plane_mm, to_face_mm }
    }

    /// The wheel's height over a point at each step; NaN where it is off the wheel.
    pub(super) fn heights_mm(&self, site: Site) -> impl Iterator<Item = f64> {
        let site_mm = [site.x_mm, site.y_mm].map(|mm| f64x8::splat(baseline(), mm));
        self.steps.iter().map(move |step| {
            let Samples { radius_mm2, to_face_mm, .. } = self.samples(step, site_mm);
            if self.wheel.covers(radius_mm2).all_true() { to_face_mm[0] } else { f64::NAN }
        })
    }

    /// The lowest height at which each point meets the wheel; infinite if it never does.
    pub(super) fn lowest_mm(&self, sites: &[Site]) -> Vec<f64> {
        let mut lowest_mm = Vec::with_capacity(sites.len());
        for sites in sites.chunks(AT_ONCE) {
            let found_mm = vectorized!(simd => self.lowest_at_once_mm(simd, sites));
            lowest_mm.extend(&found_mm[..sites.len()]);
        }
        lowest_mm
    }

    #[inline(always)]
    fn lowest_at_once_mm<S: Simd>(&self, simd: S, sites: &[Site]) -> [f64; AT_ONCE] {
        let (wheel, site) = (self.wheel, |lane: usize| sites[lane.min(sites.len() - 1)]);
        let sites_mm = [
            f64x8::from_fn(simd, |lane| site(lane).x_mm),
            f64x8::from_fn(simd, |lane| site(lane).y_mm),
        ];
        let mut lowest = Lowest(f64x8::splat(simd, f64::INFINITY));
        let mut after = self.samples(&self.steps[0], sites_mm);
        lowest.meet(after.to_face_mm, wheel.covers(after.radius_mm2));
        for pair in self.steps[1..].chunks_exact(2) {
            let (before, middle) = (after, self.samples(&pair[0], sites_mm));
            after = self.samples(&pair[1], sites_mm);
            lowest.meet(middle.to_face_mm, wheel.covers(middle.radius_mm2));
            lowest.meet(after.to_face_mm, wheel.covers(after.radius_mm2));

            let radius_mm2 =
                Parabolas::through(before.radius_mm2, middle.radius_mm2, after.radius_mm2);
            let to_plane_mm =
                Parabolas::through(before.to_plane_mm, middle.to_plane_mm, after.to_plane_mm);
            let to_face_mm =
                Parabolas::through(before.to_face_mm, middle.to_face_mm, after.to_face_mm);
            if (to_face_mm.turns() | radius_mm2.turns()).any_true() {
                for parabolas in [to_face_mm, radius_mm2] {
                    let t = parabolas.slope * -0.5 / parabolas.bend;
                    let there_mm2 = radius_mm2.at(t).max(0.0);
                    let height_mm =
                        to_plane_mm.at(t) + wheel.at_squared_mm(there_mm2) * pair[0].stretch;
                    lowest.meet(height_mm, parabolas.turns() & wheel.covers(there_mm2));
                }
            }

            let swing_mm2 = radius_mm2.slope.abs() + radius_mm2.bend.abs();
            let (least_mm2, most_mm2) =
                (radius_mm2.middle - swing_mm2, radius_mm2.middle + swing_mm2);
            for &(corner_mm2, z_mm) in wheel.corners_from(least_mm2.reduce_min()) {
                if most_mm2.simd_lt(corner_mm2).all_true() {
                    break;
                }
                for t in radius_mm2.crossings(corner_mm2) {
                    lowest.meet(to_plane_mm.at(t) + pair[0].stretch * z_mm, t.abs().simd_le(1.0));
                }
            }
        }
        lowest.0.to_array()
    }
}
