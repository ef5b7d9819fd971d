//! A trial's surface all the way round: its height map, and the outputs that need it.

use std::f64::consts::PI;

use ndarray::{Array2, ArrayViewMut1};

use super::Turning;
use super::setup::Setup;
use super::surface::Surface;
use super::trials::{Detail, Ready};
use crate::mechanics::stepper::Revolution;
use crate::metrology::{Layout, Parameter, areal};
use crate::numeric::lanes::{LANES, Lanes};
use crate::numeric::mean;
use crate::process::{HeightMap, Invalid, Trial};

const MAP_ANGLES: usize = 720;
const MOST_MAP_COLUMNS: usize = 2000;
/// The circumference of a map, where the config gives no diameter.
const USUAL_DIAMETER_MM: f64 = 50.0;
/// The points of a revolution on a rigid lathe, which has no time steps to take them from.
const RIGID_STEPS: usize = 3600;

pub(super) struct WholeSurface {
    pub surface: Surface,
    /// The radial and the axial displacement in each revolution, at the map's angles.
    at_angles: Vec<[Vec<f32>; 2]>,
    /// The radial one at every time step of the first few revolutions.
    pub opening: Vec<f32>,
}

impl Turning {
    /// Steps a trial again, and keeps every step of its first `revolutions`.
    pub(super) fn whole_surface(&self, ready: &Ready, revolutions: usize) -> WholeSurface {
        let (mut at_angles, mut opening) = (Vec::new(), Vec::new());
        self.step(&[ready], Detail::EveryStep, |Revolution { radial_um, axial_um }| {
            if at_angles.len() < revolutions {
                opening.extend(radial_um.iter().map(|u| u.0[0]));
            }
            at_angles.push([radial_um, axial_um].map(at_map_angles));
        });

        let mut surface = Surface::default();
        surface.draw(&ready.setup, &ready.schedule, ready.noise, self.measurement.layout);
        WholeSurface { surface, at_angles, opening }
    }

    /// Fills in Sa, Sq, Sz and roundness, as far as they are asked for.
    pub(super) fn evaluate_whole_surface(
        &self,
        trial: &Trial,
        mut row: ArrayViewMut1<f32>,
    ) -> Result<(), Invalid> {
        let ready = self.ready(trial)?;
        let (mut whole, mut values) = (self.whole_surface(&ready, 1), Vec::new());
        values.push((Parameter::Roundness, whole.roundness_um(&ready.setup)));
        if self.needs_map() {
            let map = whole.height_map(&ready.setup, self.measurement.layout)?;
            let roughness = areal::roughness(
                map.heights_um.view(),
                map.spacing_um(),
                self.measurement.cutoff_mm(),
            );
            values.extend(Parameter::AREAL.into_iter().zip(areal::heights(roughness.view())));
        }
        for (column, asked) in self.measurement.of_whole_surface() {
            values
                .iter()
                .filter(|(found, _)| *found == asked)
                .for_each(|&(_, um)| row[column] = um as f32);
        }
        Ok(())
    }

    /// What that adds to the cost of a trial.
    pub(super) fn whole_surface_cost_us(&self, stepping_us: f64) -> f64 {
        // A trial that is stepped alone takes as long as a whole vector of them.
        let again_us =
            self.measurement.of_whole_surface().next().map_or(0.0, |_| LANES as f64 * stepping_us);
        again_us + 40.0 * MAP_ANGLES as f64 * f64::from(self.needs_map())
    }

    fn needs_map(&self) -> bool {
        self.measurement.of_whole_surface().any(|(_, asked)| Parameter::AREAL.contains(&asked))
    }
}

/// The first lane of a revolution's steps at the map's angles; nothing if it has none.
fn at_map_angles(steps: &[Lanes]) -> Vec<f32> {
    let at_angle = |angle: usize| {
        let (step, rest) = (angle * steps.len() / MAP_ANGLES, angle * steps.len() % MAP_ANGLES);
        let (here, next) = (steps.get(step)?.0[0], steps[(step + 1).min(steps.len() - 1)].0[0]);
        Some(here + (next - here) * rest as f32 / MAP_ANGLES as f32)
    };
    (0..MAP_ANGLES).map_while(at_angle).collect()
}

impl WholeSurface {
    /// The trace along the axis at one of the map's angles.
    pub(super) fn cut_at(
        &mut self,
        setup: &Setup,
        angle: usize,
        profile: &mut [f32],
    ) -> Result<(), Invalid> {
        let displacements_um = self.at_angles.iter().map(|[radial, _]| radial[angle]);
        self.surface.place_passes(setup, angle as f64 / MAP_ANGLES as f64, displacements_um);
        self.surface
            .hold_back(self.at_angles.iter().filter_map(|[_, axial]| axial.get(angle).copied()));
        self.surface.cut(setup, angle as u64, profile)
    }

    fn roundness_um(&mut self, setup: &Setup) -> f64 {
        let steps = if self.opening.is_empty() { RIGID_STEPS } else { self.opening.len() };
        let of_lathe = self.opening.iter().copied().chain(std::iter::repeat(0.0)).take(steps);
        areal::roundness(self.surface.with_harmonics(setup, steps, of_lathe))
    }

    /// The evaluation length at every angle, about its mean height.
    pub(super) fn height_map(
        &mut self,
        setup: &Setup,
        layout: Layout,
    ) -> Result<HeightMap, Invalid> {
        // A long trace is shown by its first hundred marks, which the picture can still resolve.
        let shown = layout
            .evaluated()
            .len()
            .min((100.0 * 1e3 * setup.feed_mm / layout.spacing_um) as usize)
            .max(2);
        let stride = shown.div_ceil(MOST_MAP_COLUMNS);
        let mut heights_um = Array2::zeros((MAP_ANGLES, shown.div_ceil(stride)));
        let mut profile = vec![0.0; layout.points];
        for (angle, mut row) in heights_um.rows_mut().into_iter().enumerate() {
            self.cut_at(setup, angle, &mut profile[..layout.start + shown])?;
            row.iter_mut()
                .zip(profile[layout.start..].iter().step_by(stride))
                .for_each(|(cell, &z)| *cell = z);
        }
        heights_um -= mean(heights_um.iter().map(|&z| f64::from(z))) as f32;
        let y_spacing_um =
            1e3 * PI * setup.diameter_mm.unwrap_or(USUAL_DIAMETER_MM) / MAP_ANGLES as f64;
        Ok(HeightMap { heights_um, x_spacing_um: stride as f64 * layout.spacing_um, y_spacing_um })
    }
}
