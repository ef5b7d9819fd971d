//! One trial's inputs, checked against each other.
//!
//! x runs with the feed, y towards the uncut stock, and z out of the material.

use std::f64::consts::TAU;

use nalgebra::Vector3;

use super::chip::{Chip, Forces};
use super::keys::*;
use crate::mechanics::beam::Beam;
use crate::mechanics::outline::sagitta;
use crate::mechanics::structure::Structure;
use crate::process::traces::Stepping;
use crate::process::{Inputs, Invalid};
use crate::words::plain;

#[derive(Debug, Clone)]
pub(super) struct Setup {
    /// Per tooth.
    pub feed_um: f64,
    pub rise_um: f64,
    pub depth_um: f64,
    pub stepping: Stepping,
    pub rpm: Option<f64>,
    pub radius_um: f64,
    pub teeth: usize,
    /// From the tip to the holder.
    pub axis: Vector3<f64>,
    /// Where a tooth points at the azimuth 0, which is towards the feed, and a quarter turn later.
    pub spokes: [Vector3<f64>; 2],
    /// The ball's distance from the spindle's axis, and its azimuth from the first tooth.
    pub eccentricity_um: f64,
    pub eccentricity_rad: f64,
    /// The cantilever and its damping ratio; `None` if the cutter is rigid.
    shank: Option<(Beam, f64)>,
    pub chip: Chip,
}

impl Setup {
    pub(super) fn read(inputs: Inputs) -> Result<Self, Invalid> {
        let radius_mm = inputs.need(&RADIUS)?;
        for (key, per_mm) in [(&DEPTH, 1.0), (&FEED, 1.0), (&RUNOUT, 1e3)] {
            let value = inputs.need(key)?;
            if value > per_mm * radius_mm {
                let message = format!(
                    "`{}` = {} is more than the ball's `{}` = {}",
                    key.name,
                    plain(value),
                    RADIUS.name,
                    plain(radius_mm)
                );
                return Err(Invalid::new(key, message));
            }
        }
        let lean = |key| inputs.need(key).map(|degrees| degrees.to_radians().tan());
        let axis = Vector3::new(lean(&TILT_ALONG)?, lean(&TILT_ACROSS)?, 1.0).normalize();
        let forward = (Vector3::x() - axis.x * axis).normalize();
        let sense = if inputs.text(&DIRECTION) == Some("climb") { 1.0 } else { -1.0 };
        Ok(Self {
            feed_um: 1e3 * inputs.need(&FEED)?,
            rise_um: 1e3 * inputs.need(&RISE)?,
            depth_um: 1e3 * inputs.need(&DEPTH)?,
            stepping: Stepping {
                step_um: 1e3 * inputs.number(&STEPOVER).unwrap_or(0.1 * radius_mm),
                step_sd_um: inputs.need(&STEPOVER_SD)?,
                height_sd_um: inputs.need(&HEIGHT_SD)?,
            },
            rpm: inputs.number(&RPM),
            radius_um: 1e3 * radius_mm,
            teeth: inputs.count(&TEETH)? as usize,
            axis,
            spokes: [forward, sense * axis.cross(&forward)],
            eccentricity_um: 0.5 * inputs.need(&RUNOUT)?,
            eccentricity_rad: inputs.need(&RUNOUT_ANGLE)?.to_radians(),
            shank: shank(inputs, radius_mm)?,
            chip: Chip::read(inputs)?,
        })
    }

    /// The cutter's modes at the ball; `None` if it is rigid.
    pub(super) fn structure(&self) -> Option<Structure> {
        self.shank.map(|(beam, damping_ratio)| {
            let mut structure = Structure::default();
            structure.add_beam(&beam, beam.length_m, damping_ratio, None);
            structure
        })
    }

    pub(super) fn feed_per_turn_um(&self) -> f64 {
        self.feed_um * self.teeth as f64
    }

    /// The unit vector from the axis to a tooth at this azimuth.
    pub(super) fn spoke(&self, azimuth_rad: f64) -> Vector3<f64> {
        let (sin, cos) = azimuth_rad.sin_cos();
        cos * self.spokes[0] + sin * self.spokes[1]
    }

    /// The azimuth by which a tooth follows the first.
    pub(super) fn lag_rad(&self, tooth: usize) -> f64 {
        TAU * tooth as f64 / self.teeth as f64
    }

    /// How much further from the spindle's axis a tooth runs than it should.
    pub(super) fn throw_um(&self, tooth: usize) -> f64 {
        self.eccentricity_um * (self.eccentricity_rad + self.lag_rad(tooth)).cos()
    }

    /// The ball's height over its lowest point, `offset_um` to the side. Past its equator it is level.
    pub(super) fn ball_um(&self, offset_um: f64) -> f64 {
        sagitta(offset_um.abs().min(self.radius_um), self.radius_um)
    }

    /// How far to the side the ball is this high.
    pub(super) fn half_width_um(&self, height_um: f64) -> f64 {
        let height_um = height_um.min(self.radius_um);
        (height_um * (2.0 * self.radius_um - height_um)).sqrt()
    }

    /// The ridge between two positions of a true, rigid ball.
    pub(super) fn ridge_um(&self, step_um: f64) -> f64 {
        self.ball_um(0.5 * step_um).min(self.depth_um)
    }

    /// The axis's angle to the surface's normal.
    pub(super) fn tilt_rad(&self) -> f64 {
        self.axis.xy().norm().atan2(self.axis.z)
    }

    /// The angle at the ball's centre between its lowest point and the top of the cut.
    pub(super) fn wrap_rad(&self) -> f64 {
        (1.0 - self.depth_um / self.radius_um).acos()
    }

    /// Above zero where the ball's point in this direction is under the stock's top, and where it
    /// is outside the groove of the pass before.
    pub(super) fn margins(&self, normal: &Vector3<f64>) -> [f64; 2] {
        let stepover = self.stepping.step_um / self.radius_um;
        [
            self.depth_um / self.radius_um - 1.0 - normal.z,
            stepover * (2.0 * normal.y + stepover) - normal.x * normal.x,
        ]
    }

    /// One tooth's forces in a full slot, at Ω from the feed: `A = h·√((S_z·cosΩ)² + Δz²)`.
    pub(super) fn slot_forces(&self, chip: Chip, depth_um: f64, omega_rad: f64) -> Forces {
        chip.forces(1e-6 * depth_um * (self.feed_um * omega_rad.cos()).hypot(self.rise_um))
    }

    pub(super) fn peak_forces(&self) -> Forces {
        self.slot_forces(self.chip, self.depth_um, 0.0)
    }
}

fn shank(inputs: Inputs, radius_mm: f64) -> Result<Option<(Beam, f64)>, Invalid> {
    let Some(overhang_mm) = inputs.number(&OVERHANG) else { return Ok(None) };
    if overhang_mm <= radius_mm {
        let message = format!("`{}` must be longer than `{}`", OVERHANG.name, RADIUS.name);
        return Err(Invalid::new(&OVERHANG, message));
    }
    let diameter_mm = inputs.number(&SHANK).unwrap_or(2.0 * radius_mm);
    let beam = Beam::cantilever(
        overhang_mm / 1e3,
        [diameter_mm / 1e3, 0.0],
        1e9 * inputs.need(&MODULUS)?,
        inputs.need(&DENSITY)?,
    );
    Ok(Some((beam, inputs.need(&DAMPING)?)))
}
