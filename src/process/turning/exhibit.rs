//! One trial in pictures: its profile, its vibration and the whole surface.

use std::f64::consts::PI;

use ndarray::Array2;

use super::Turning;
use super::setup::Setup;
use super::surface::Surface;
use crate::figure::{Axis, Chart, Figure, Frame, Ink, Shape, thinned};
use crate::metrology::Layout;
use crate::numeric::mean;
use crate::process::{Exhibit, HeightMap, Invalid, Trial};

const MAP_ANGLES: usize = 720;
const MOST_MAP_COLUMNS: usize = 2000;
/// The circumference of a map, where the config gives no diameter.
const USUAL_DIAMETER_MM: f64 = 50.0;
const REVOLUTIONS_SHOWN: usize = 4;

impl Turning {
    pub(super) fn show(&self, trial: &Trial) -> Result<Exhibit, Invalid> {
        let ready = self.ready(trial)?;
        let (setup, mut gauge) = (&*ready.setup, self.measurement.gauge());
        // Each revolution at the map's angles, and the first few at every step.
        let (mut at_angles, mut opening) = (Vec::new(), Vec::new());
        self.step(&[&ready], |steps| {
            if at_angles.len() < REVOLUTIONS_SHOWN {
                opening.extend(steps.iter().map(|u| u.0[0]));
            }
            let at_angle = |angle: usize| {
                let (step, rest) =
                    (angle * steps.len() / MAP_ANGLES, angle * steps.len() % MAP_ANGLES);
                let (here, next) = (steps[step].0[0], steps[(step + 1).min(steps.len() - 1)].0[0]);
                here + (next - here) * rest as f32 / MAP_ANGLES as f32
            };
            at_angles.push((0..MAP_ANGLES).map(at_angle).collect::<Vec<f32>>());
        });

        let (mut surface, layout) = (Surface::default(), gauge.layout());
        surface.draw(setup, &ready.schedule, ready.noise, layout);
        let map = height_map(setup, &mut surface, layout, &at_angles)?;
        surface.place_passes(setup, 0.0, at_angles.iter().map(|revolution| revolution[0]));
        surface.cut(setup, 0, gauge.trace_mut())?;
        let (profile, profilogram) =
            self.measurement.exhibit(&mut gauge, "profile", "Profilogram", "Along the axis");

        let mut figures = vec![profilogram, map_figure(&map, ready.schedule.chatters)];
        if let (Some(plan), Some(lathe)) = (ready.schedule.plan, &setup.lathe) {
            let deflection_um = lathe.cutting.deflection_um(ready.structure.compliance_um_n) as f32;
            let u = surface.with_harmonics(
                setup,
                plan.steps,
                opening.iter().map(|u| u + deflection_um),
            );
            figures.extend([
                displacement_figure(u, plan.steps, lathe.period_s),
                runout_figure(&u[..plan.steps]),
            ]);
        }
        Ok(Exhibit { profile: Some(profile), map: Some(map), figures })
    }
}

/// The evaluation length at every angle, about its mean height.
fn height_map(
    setup: &Setup,
    surface: &mut Surface,
    layout: Layout,
    at_angles: &[Vec<f32>],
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
        surface.place_passes(
            setup,
            angle as f64 / MAP_ANGLES as f64,
            at_angles.iter().map(|revolution| revolution[angle]),
        );
        surface.cut(setup, angle as u64, &mut profile[..layout.start + shown])?;
        row.iter_mut()
            .zip(profile[layout.start..].iter().step_by(stride))
            .for_each(|(cell, &z)| *cell = z);
    }
    heights_um -= mean(heights_um.iter().map(|&z| f64::from(z))) as f32;
    let y_spacing_um =
        1e3 * PI * setup.diameter_mm.unwrap_or(USUAL_DIAMETER_MM) / MAP_ANGLES as f64;
    Ok(HeightMap { heights_um, x_spacing_um: stride as f64 * layout.spacing_um, y_spacing_um })
}

fn map_figure(map: &HeightMap, chatters: bool) -> Figure {
    let length_mm = map.heights_um.ncols() as f64 * map.x_spacing_um / 1e3;
    let (x, y) = (
        Axis::from("Along the axis, mm").within(0.0, length_mm),
        Axis::from("Angle, °").within(0.0, 360.0),
    );
    let pattern = if chatters {
        "The slanting bands across it are chatter."
    } else {
        "Chatter would show as slanting bands across it."
    };
    let caption = format!(
        "The surface, unrolled. The feed marks are one helix. {pattern} The profilogram runs along the bottom edge."
    );
    Chart::new(x, y).framed(Frame::Tall).heated(map.heights_um.clone(), "Height, µm", None).figure(
        "height_map",
        "Height map",
        caption,
    )
}

fn displacement_figure(u_um: &[f32], steps: usize, period_s: f64) -> Figure {
    let step_ms = 1e3 * period_s / steps as f64;
    let marks = u_um
        .iter()
        .enumerate()
        .step_by(steps)
        .map(|(step, &u)| (step as f64 * step_ms, f64::from(u)));
    Chart::new("Time, ms", "Displacement, µm")
        .framed(Frame::Square)
        .with(Shape::Line(thinned(u_um, 0.0, step_ms)), Ink::Main, "tool and part apart")
        .with(Shape::Dots(marks.collect()), Ink::Second, "marks on the trace")
        .figure(
            "displacement",
            "Displacement over time",
            "With the static deflection. A trace along the axis meets it once per revolution.",
        )
}

fn runout_figure(u_um: &[f32]) -> Figure {
    let deviations: Vec<f64> =
        u_um.iter().step_by(u_um.len().div_ceil(3000)).map(|&u| u.into()).collect();
    Chart::polar(&deviations).figure(
        "runout",
        "Runout",
        "The tool's path around the part over one revolution, magnified.",
    )
}
