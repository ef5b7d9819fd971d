//! Where the ball's centre is through one turn: thrown by runout, and bent away by the cut.

use std::f64::consts::TAU;

use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use nalgebra::{Vector2, Vector3};

use super::keys::{DEPTH, FEED, OVERHANG, RADIUS};
use super::setup::Setup;
use crate::numeric::linspace;
use crate::process::Invalid;
use crate::words::figure;

/// Samples of a turn, before they are rounded up to a whole number for each tooth.
const STEPS: usize = 360;
/// Pieces of an edge, over which the layer is summed.
const PIECES: usize = 48;

/// One turn in even steps of the first tooth's azimuth.
#[derive(Debug)]
pub(super) struct Orbit {
    /// Along the two spokes; zero for a rigid cutter.
    pub bending_um: Vec<Vector2<f64>>,
    /// The last is the first again.
    centres_um: Vec<Vector3<f64>>,
}

impl Orbit {
    pub(super) fn of(setup: &Setup) -> Result<Self, Invalid> {
        let steps = STEPS.next_multiple_of(setup.teeth);
        let mut bending_um = vec![Vector2::zeros(); steps];
        if let Some(structure) = setup.structure() {
            let forces_n = side_forces_n(setup);
            for side in 0..2 {
                let force_n: Vec<f64> = forces_n.iter().map(|force| force[side]).collect();
                let response_um = match setup.rpm {
                    Some(rpm) => structure.periodic_response_um(&force_n, 60.0 / rpm),
                    None => force_n.iter().map(|force| force * structure.compliance_um_n).collect(),
                };
                bending_um.iter_mut().zip(response_um).for_each(|(bend, u_um)| bend[side] = u_um);
            }
        }
        let centre = |(step, bend): (usize, &Vector2<f64>)| {
            let throw = setup.spoke(TAU * step as f64 / steps as f64 + setup.eccentricity_rad);
            setup.eccentricity_um * throw + bend.x * setup.spokes[0] + bend.y * setup.spokes[1]
        };
        let centres_um =
            bending_um.iter().enumerate().chain([(0, &bending_um[0])]).map(centre).collect();
        let orbit = Self { bending_um, centres_um };
        if orbit.deflection_um() > setup.radius_um {
            let message = format!(
                "the cutter would bend by {} mm, more than its `{}`; lower `{}`, `{}` or `{}`",
                figure(orbit.deflection_um() / 1e3),
                RADIUS.name,
                OVERHANG.name,
                DEPTH.name,
                FEED.name
            );
            return Err(Invalid::new(&OVERHANG, message));
        }
        Ok(orbit)
    }

    /// Roughly the microseconds that a flexible cutter's orbit takes.
    pub(super) fn bending_cost_us(teeth: usize) -> f64 {
        (STEPS * PIECES) as f64 * (0.006 + 0.001 * (teeth * teeth) as f64)
    }

    /// The most that the cutter bends.
    pub(super) fn deflection_um(&self) -> f64 {
        self.bending_um.iter().map(|bend| bend.norm()).fold(0.0, f64::max)
    }

    /// The furthest that the centre strays along x, y and z.
    pub(super) fn extent_um(&self) -> Vector3<f64> {
        self.centres_um.iter().fold(Vector3::zeros(), |most, centre| most.sup(&centre.abs()))
    }

    /// The centre's offset along x, y or z, when the first tooth is at each of these azimuths.
    #[inline(always)]
    pub(super) fn along_um<S: Simd>(&self, axis: usize, azimuth_rad: f64x8<S>) -> f64x8<S> {
        let (simd, steps) = (azimuth_rad.simd, self.bending_um.len());
        let turns = azimuth_rad * TAU.recip();
        let position = (turns - turns.floor()) * steps as f64;
        let before = position.floor().min((steps - 1) as f64);
        let (mut here_um, mut next_um) = ([0.0; 8], [0.0; 8]);
        for (lane, step) in before.to_array().into_iter().enumerate() {
            let pair = &self.centres_um[step as u32 as usize..][..2];
            (here_um[lane], next_um[lane]) = (pair[0][axis], pair[1][axis]);
        }
        let (here_um, next_um) =
            (f64x8::load_array(simd, here_um), f64x8::load_array(simd, next_um));
        here_um + (next_um - here_um) * (position - before)
    }

    /// The same at one azimuth, along all three.
    #[cfg(test)]
    pub(super) fn centre_um(&self, azimuth_rad: f64) -> Vector3<f64> {
        let steps = self.bending_um.len();
        let position = azimuth_rad / TAU * steps as f64;
        let before = position.floor();
        let step = (before as i64).rem_euclid(steps as i64) as usize;
        self.centres_um[step].lerp(&self.centres_um[step + 1], position - before)
    }
}

/// The force of all teeth square to the axis, along the two spokes, at each step of a turn.
///
/// Only the pieces of an edge that are in the stock count. In a full slot under an upright cutter
/// their layers add up to the published `h·√((S_z·cosΩ)² + Δz²)`.
pub(super) fn side_forces_n(setup: &Setup) -> Vec<Vector2<f64>> {
    let (teeth, steps) = (setup.teeth, STEPS.next_multiple_of(setup.teeth));
    // Latitudes count from the tip.
    let (tilt, wrap) = (setup.tilt_rad(), setup.wrap_rad());
    let (lowest, highest) = ((tilt - wrap).max(0.0), tilt + wrap);
    let latitudes: Vec<_> = linspace(lowest, highest, PIECES + 1).map(f64::sin_cos).collect();
    let piece_um = setup.radius_um * (highest - lowest) / PIECES as f64;
    let on_piece = setup.chip.forces(1e-6 * piece_um);
    let throws_um: Vec<f64> = (0..teeth).map(|tooth| setup.throw_um(tooth)).collect();

    let (mut forces_n, mut on_teeth_n) =
        (vec![Vector2::zeros(); steps], vec![Vector2::zeros(); teeth]);
    for step in 0..steps {
        let azimuth = TAU * step as f64 / steps as f64;
        let (spoke, outward) = (setup.spoke(azimuth), Vector2::new(azimuth.cos(), azimuth.sin()));
        let onward = Vector2::new(-outward.y, outward.x);
        let normal = |(sin, cos): (f64, f64)| sin * spoke - cos * setup.axis;
        // Only the part of an edge that faces the feed can cut, and on half of a turn none does.
        if normal(latitudes[0]).x <= 0.0 && normal(latitudes[PIECES]).x <= 0.0 {
            continue;
        }
        let mut edge = [[0.0; 3]; PIECES + 1];
        for (point, &latitude) in edge.iter_mut().zip(&latitudes) {
            let [top, side] = setup.margins(&normal(latitude));
            *point = [normal(latitude).x, top, side];
        }
        for (ends, points) in latitudes.windows(2).zip(edge.windows(2)) {
            let [[facing_a, top_a, side_a], [facing_b, top_b, side_b]] = [points[0], points[1]];
            let (facing, sin) = (0.5 * (facing_a + facing_b), 0.5 * (ends[0].0 + ends[1].0));
            let engaged = share_above_zero(top_a, top_b).min(share_above_zero(side_a, side_b));
            if engaged == 0.0 || facing <= 0.0 {
                continue;
            }
            let per_um =
                engaged * (on_piece.normal_n * onward + on_piece.friction_n * sin * outward);
            for tooth in 0..teeth {
                // With runout, the surface that a tooth meets may be that of any tooth before it.
                let behind = |back: usize| {
                    let before = if back > tooth { tooth + teeth - back } else { tooth - back };
                    let proud_um = throws_um[tooth] - throws_um[before];
                    back as f64 * setup.feed_um * facing + proud_um * sin
                };
                let fed_um = (1..teeth + 1).map(behind).fold(f64::INFINITY, f64::min);
                if fed_um > 0.0 {
                    let thickness_um = (fed_um.powi(2) + (setup.rise_um * sin).powi(2)).sqrt();
                    on_teeth_n[tooth] -= thickness_um * per_um;
                }
            }
        }
        for (tooth, force_n) in on_teeth_n.iter_mut().enumerate() {
            forces_n[(step + tooth * steps / teeth) % steps] += std::mem::take(force_n);
        }
    }
    forces_n
}

/// The share of a straight run from `a` to `b` that is above zero.
fn share_above_zero(a: f64, b: f64) -> f64 {
    match (a > 0.0, b > 0.0) {
        (true, true) => 1.0,
        (false, false) => 0.0,
        _ => a.max(b) / (a - b).abs(),
    }
}
