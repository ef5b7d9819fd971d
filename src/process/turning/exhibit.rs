//! One trial in pictures: its profile, its vibration and the whole surface.

use super::Turning;
use crate::figure::{Axis, Chart, Figure, Frame, Ink, Shape, thinned};
use crate::process::{Exhibit, HeightMap, Invalid, Trial};

const REVOLUTIONS_SHOWN: usize = 4;

impl Turning {
    pub(super) fn show(&self, trial: &Trial) -> Result<Exhibit, Invalid> {
        let ready = self.ready(trial)?;
        let (setup, mut gauge) = (&*ready.setup, self.measurement.gauge());
        let mut whole = self.whole_surface(&ready, REVOLUTIONS_SHOWN);
        let map = whole.height_map(setup, gauge.layout())?;
        whole.cut_at(setup, 0, gauge.trace_mut())?;
        let (profile, profilogram) =
            self.measurement.exhibit(&mut gauge, "profile", "Profilogram", "Along the axis");

        let mut figures = vec![profilogram, map_figure(&map, ready.schedule.chatters)];
        if let (Some(plan), Some(lathe)) = (ready.schedule.plan, &setup.lathe) {
            let deflection_um = ready.deflection_um() as f32;
            let u = whole.surface.with_harmonics(
                setup,
                plan.steps,
                whole.opening.iter().map(|u| u + deflection_um),
            );
            figures.extend([
                displacement_figure(u, plan.steps, lathe.period_s),
                runout_figure(&u[..plan.steps]),
            ]);
        }
        Ok(Exhibit { profile: Some(profile), map: Some(map), figures })
    }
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
