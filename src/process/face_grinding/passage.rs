//! A part's passage over the wheel, and the lowest height at which each of its points meets it.
//!
//! Between steps, a point's height to the wheel's plane and its squared distance from the wheel's
//! axis follow parabolas. So the moments at which it crosses an edge of the wheel, where a face is
//! often finished, are solved for, and the result hardly depends on the step.

use nalgebra::{Matrix3, Vector3};

use super::face::Site;
use super::machine::Pose;
use super::wheel::Wheel;

/// One step: where a line parallel to the part's axis pierces the wheel's plane.
#[derive(Debug, Clone, Copy)]
struct Step {
    /// From (x, y, 1) on the face to the wheel's X and Y there, and to the height on the part.
    piercing: Matrix3<f64>,
    /// The height on the part for a unit of the wheel's Z.
    stretch: f64,
}

/// `middle + slope·t + bend·t²`, for t from −1 to 1.
#[derive(Debug, Clone, Copy)]
struct Parabola {
    middle: f64,
    slope: f64,
    bend: f64,
}

impl Parabola {
    fn through([before, middle, after]: [f64; 3]) -> Self {
        Self { middle, slope: 0.5 * (after - before), bend: 0.5 * (after + before) - middle }
    }

    fn at(self, t: f64) -> f64 {
        self.middle + t * (self.slope + t * self.bend)
    }

    /// Where it turns, if it does so in the span.
    fn vertex(self) -> Option<f64> {
        (self.slope.abs() < 2.0 * self.bend.abs()).then(|| -0.5 * self.slope / self.bend)
    }

    /// Where in the span it has this value.
    fn crossings(self, value: f64) -> impl Iterator<Item = f64> {
        let offset = self.middle - value;
        let root = (self.slope * self.slope - 4.0 * self.bend * offset).sqrt();
        let half_sum = -0.5 * (self.slope + root.copysign(self.slope));
        [half_sum / self.bend, offset / half_sum].into_iter().filter(|t| t.abs() <= 1.0)
    }
}

/// A point at one step.
#[derive(Debug, Clone, Copy)]
struct Sample {
    radius_mm2: f64,
    to_plane_mm: f64,
    /// To the wheel's face, as if that had no edges.
    to_face_mm: f64,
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

    #[inline]
    fn sample(&self, step: &Step, site: Site, near: &mut usize) -> Sample {
        let row = |i: usize| {
            step.piercing[(i, 0)] * site.x_mm
                + step.piercing[(i, 1)] * site.y_mm
                + step.piercing[(i, 2)]
        };
        let (radius_mm2, to_plane_mm) = (row(0) * row(0) + row(1) * row(1), row(2));
        let to_face_mm = to_plane_mm + step.stretch * self.wheel.z_mm(radius_mm2.sqrt(), near);
        Sample { radius_mm2, to_plane_mm, to_face_mm }
    }

    /// The wheel's height over a point at each step; NaN where it is off the wheel.
    pub(super) fn heights_mm(&self, site: Site) -> impl Iterator<Item = f64> {
        let mut near = 0;
        let samples = self.steps.iter().map(move |step| self.sample(step, site, &mut near));
        samples.map(
            |sample| {
                if self.wheel.covers(sample.radius_mm2) { sample.to_face_mm } else { f64::NAN }
            },
        )
    }

    /// The lowest height at which a point meets the wheel; infinite if it never does.
    pub(super) fn lowest_mm(&self, site: Site) -> f64 {
        let (wheel, mut near, mut lowest_mm) = (self.wheel, 0, f64::INFINITY);
        let mut last = self.sample(&self.steps[0], site, &mut near);
        for pair in self.steps[1..].chunks_exact(2) {
            let three = [
                last,
                self.sample(&pair[0], site, &mut near),
                self.sample(&pair[1], site, &mut near),
            ];
            last = three[2];
            for sample in three {
                if sample.to_face_mm < lowest_mm && wheel.covers(sample.radius_mm2) {
                    lowest_mm = sample.to_face_mm;
                }
            }

            let radius_mm2 = Parabola::through(three.map(|sample| sample.radius_mm2));
            let mut meet = |t: f64, radius_mm2: f64| {
                if wheel.covers(radius_mm2) {
                    let to_plane_mm =
                        Parabola::through(three.map(|sample| sample.to_plane_mm)).at(t);
                    let z_mm = wheel.z_mm(radius_mm2.sqrt(), &mut near.clone());
                    lowest_mm = lowest_mm.min(to_plane_mm + pair[0].stretch * z_mm);
                }
            };
            let to_face_mm = Parabola::through(three.map(|sample| sample.to_face_mm));
            for t in [to_face_mm.vertex(), radius_mm2.vertex()].into_iter().flatten() {
                meet(t, radius_mm2.at(t).max(0.0));
            }
            let swing_mm2 = radius_mm2.slope.abs() + radius_mm2.bend.abs();
            let first =
                wheel.corners_mm2.partition_point(|&corner| corner < radius_mm2.middle - swing_mm2);
            for &corner in wheel.corners_mm2[first..]
                .iter()
                .take_while(|&&corner| corner <= radius_mm2.middle + swing_mm2)
            {
                radius_mm2.crossings(corner).for_each(|t| meet(t, corner));
            }
        }
        lowest_mm
    }
}
