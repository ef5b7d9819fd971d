//! One trial's surface: passes side by side, each with the marks of its teeth.

use fearless_simd::prelude::*;
use rand::RngExt;

use super::keys::{FEED, HEIGHT_SD, STEPOVER};
use super::marks::{AT_ONCE, Marks, Stretch};
use super::orbit::Orbit;
use super::setup::Setup;
use crate::mechanics::envelope::Pass;
use crate::metrology::Layout;
use crate::numeric::lanes::{ramp, vectorized};
use crate::numeric::seed::Seed;
use crate::numeric::{extremes, linspace, mean};
use crate::process::Invalid;
use crate::process::traces::{Direction, Traced};

/// Lines of a pass on which a trace across it meets the exact marks. Between them, what the marks
/// add to the ball's own shape is interpolated.
const LINES: usize = 65;
const MOST_PASSES: usize = 100_000;
const MOST_COST_US: f64 = 5e5;
/// A height map cuts hundreds of lines along the feed, each with this many arcs at most.
const MOST_ARCS_ON_A_LINE: f64 = 1e5;

#[derive(Debug)]
pub(super) struct Surface<'a> {
    setup: &'a Setup,
    pub orbit: Orbit,
    /// Each pass, whose `x_um` counts across the feed, and how far its marks are shifted along it.
    passes: Vec<(Pass, f64)>,
    /// How far to its side a pass can shape the surface.
    reach_um: f64,
    /// The marks on even lines over that width, each with the ball's own height there.
    lines: Vec<(Marks, f64)>,
    /// The trace along the feed follows the middle of the pass that lies here.
    pub groove_um: f64,
    pub cost_us: f64,
}

impl<'a> Surface<'a> {
    /// The surface under the traces across and along the feed.
    pub(super) fn new(
        setup: &'a Setup,
        [across, along]: [Layout; 2],
        noise: Option<Seed>,
    ) -> Result<Self, Invalid> {
        if setup.stepping.pass_count(across) > MOST_PASSES {
            return Err(too_much_work());
        }
        let (passes, orbit) = (setup.stepping.passes(across, noise), Orbit::of(setup)?);
        let reach_um = reach_um(setup, &orbit, &passes);
        let start_um = across.start as f64 * across.spacing_um;
        let groove_um =
            passes.iter().map(|pass| pass.x_um).find(|&y_um| y_um >= start_um).unwrap_or(start_um);

        let asides_um: Vec<f64> = linspace(-reach_um, reach_um, LINES).collect();
        let balls_um = asides_um.iter().map(|&aside_um| setup.ball_um(aside_um));
        let lines: Vec<(Marks, f64)> =
            Marks::on_lines(setup, &orbit, &asides_um)?.into_iter().zip(balls_um).collect();

        let arcs = mean(lines.iter().map(|(marks, _)| marks.arc_count() as f64));
        let overlap = 2.0 * reach_um / setup.stepping.step_um;
        let turns = along.points as f64 * along.spacing_um / setup.feed_per_turn_um();
        // This count sets the size of a stored chunk, so it stays as it is when the code gets faster.
        let cost_us = arcs * LINES as f64 * (0.13 + 0.004 * passes.len() as f64)
            + 0.008 * overlap * across.points as f64
            + overlap.max(1.0)
                * (0.015 * arcs * turns + 0.008 * (setup.teeth * along.points) as f64);
        if cost_us > MOST_COST_US || overlap * arcs > MOST_ARCS_ON_A_LINE {
            return Err(too_much_work());
        }

        // The spindle is not timed to the start of a pass.
        let mut random = noise.map(|noise| noise.named("phase").generator());
        let mut shift_um =
            || setup.feed_per_turn_um() * random.as_mut().map_or(0.0, |r| r.random::<f64>());
        let passes = passes.into_iter().map(|pass| (pass, shift_um())).collect();
        Ok(Self { setup, orbit, passes, reach_um, lines, groove_um, cost_us })
    }

    /// The heights along the feed, from x = 0 on, on the line at `y_um`.
    pub(super) fn along(
        &self,
        y_um: f64,
        spacing_um: f64,
        heights_um: &mut [f32],
    ) -> Result<(), Invalid> {
        heights_um.fill(self.setup.depth_um as f32);
        let near = self.passes.iter().filter(|(pass, _)| (y_um - pass.x_um).abs() < self.reach_um);
        let asides_um: Vec<f64> = near.clone().map(|(pass, _)| y_um - pass.x_um).collect();
        for ((pass, shift_um), marks) in
            near.zip(Marks::on_lines(self.setup, &self.orbit, &asides_um)?)
        {
            marks.cut(-shift_um, spacing_um, pass.height_um, heights_um);
        }
        Ok(())
    }

    /// The heights across the feed, from y = 0 on, on the line at x = 0.
    fn across(&self, spacing_um: f64, heights_um: &mut [f32]) {
        heights_um.fill(self.setup.depth_um as f32);
        for passes in self.passes.chunks(AT_ONCE) {
            let x_um = std::array::from_fn(|lane| -passes[lane.min(passes.len() - 1)].1);
            let marks_um: [_; LINES] =
                std::array::from_fn(|line| self.lines[line].0.heights_um(x_um));
            for (lane, (pass, _)) in passes.iter().enumerate() {
                let over_ball_um = std::array::from_fn(|line| {
                    (pass.height_um + marks_um[line][lane] - self.lines[line].1) as f32
                });
                vectorized!(simd => self.cut_across(simd, pass.x_um, &over_ball_um, spacing_um, heights_um));
            }
        }
    }

    /// Lowers a trace to the pass at `y_um`, whose marks stand this far over the ball on each line.
    #[inline(always)]
    fn cut_across<S: Simd>(
        &self,
        simd: S,
        y_um: f64,
        over_ball_um: &[f32; LINES],
        spacing_um: f64,
        heights_um: &mut [f32],
    ) {
        // All three are in samples.
        let (middle, reach) = (y_um / spacing_um, self.reach_um / spacing_um);
        let apart = 2.0 * reach / (LINES - 1) as f64;
        let radius_um = self.setup.radius_um as f32;
        for (line, ends_um) in over_ball_um.windows(2).enumerate() {
            let [from, to] = [line, line + 1].map(|line| middle - reach + line as f64 * apart);
            let covered = Stretch::new(from, to, heights_um);
            let rise_um = (ends_um[1] - ends_um[0]) * apart.recip() as f32;
            for at in covered.vectors() {
                let aside_um = (ramp(simd) + (at as f64 - middle) as f32) * spacing_um as f32;
                let aside_um = aside_um.abs().min(radius_um);
                let under_centre_um = ((-aside_um + radius_um) * (aside_um + radius_um)).sqrt();
                let ball_um = aside_um * aside_um / (under_centre_um + radius_um);
                let over_um = (ramp(simd) + (at as f64 - from) as f32) * rise_um + ends_um[0];
                covered.lower(at, ball_um + over_um, heights_um);
            }
        }
    }
}

impl Traced for Surface<'_> {
    fn trace(
        &self,
        direction: Direction,
        layout: Layout,
        heights_um: &mut [f32],
    ) -> Result<(), Invalid> {
        match direction {
            Direction::Across => self.across(layout.spacing_um, heights_um),
            Direction::Along => self.along(self.groove_um, layout.spacing_um, heights_um)?,
        }
        Ok(())
    }
}

/// Past this, even the deepest pass stands over the highest ridge that any two can leave.
fn reach_um(setup: &Setup, orbit: &Orbit, passes: &[Pass]) -> f64 {
    let widest_um = extremes(passes.windows(2).map(|pair| pair[1].x_um - pair[0].x_um)).1;
    let (low_um, high_um) = extremes(passes.iter().map(|pass| pass.height_um));
    let stray_um = orbit.extent_um();
    let corner_um = (0.5 * widest_um + stray_um.y).hypot(setup.feed_per_turn_um());
    let ceiling_um = (high_um + stray_um.z + setup.ball_um(corner_um)).min(setup.depth_um);
    setup.half_width_um((ceiling_um - low_um + stray_um.z).max(1e-6)) + stray_um.y
}

fn too_much_work() -> Invalid {
    let message = format!(
        "the traces hold too many overlapping marks to simulate; raise `{}` or `{}`, or lower `measurement.cutoff_mm` or `{}`",
        STEPOVER.name, FEED.name, HEIGHT_SD.name
    );
    Invalid::new(&STEPOVER, message)
}
