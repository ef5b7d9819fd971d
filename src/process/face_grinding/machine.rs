//! The chain of transforms from a part in its bushing to the wheel.
//!
//! The part's face looks along +Z, at the wheel. Lengths are in mm.

use std::f64::consts::{PI, TAU};

use nalgebra::{IsometryMatrix3, Point3, Rotation3, Translation3, Vector3};

use super::keys::*;
use crate::process::{Inputs, Invalid};

pub(super) type Pose = IsometryMatrix3<f64>;

#[derive(Debug, Clone, Copy)]
pub(super) struct Machine {
    /// The wheel head and the bed's place: `A₁(x₀)·A₅(ψ)·A₄(−φ)·A₁(x_c)·A₂(y_c)`.
    frame: Pose,
    /// z_c.
    pub infeed_mm: f64,
    /// p.
    feed_mm_rad: f64,
    /// R_B − ΔR_B.
    pub arm_mm: f64,
    /// The part in its bushing: `A₄(φ₂)·A₆(θ_q)`.
    pub seat: Rotation3<f64>,
    /// φ₂.
    pub lean_rad: f64,
}

impl Machine {
    pub(super) fn read(inputs: Inputs) -> Result<Self, Invalid> {
        let about =
            |axis, key| Ok(Rotation3::from_axis_angle(&axis, inputs.need(key)?.to_radians()));
        let tilt = about(Vector3::y_axis(), &TILT_Y)? * about(-Vector3::x_axis(), &TILT_X)?;
        let radius_mm = inputs.need(&DRUM_RADIUS)?;
        let bed = Translation3::new(
            inputs.number(&DRUM_X).unwrap_or(-radius_mm),
            inputs.need(&DRUM_Y)?,
            0.0,
        );
        let clearance_mm = inputs.need(&CLEARANCE)? / 1e3;
        let lean_rad = if clearance_mm > 0.0 {
            (clearance_mm / inputs.need(&BUSHING_LENGTH)?).atan()
        } else {
            0.0
        };
        if lean_rad > 5f64.to_radians() {
            let message = format!(
                "`{}` over `{}` lets the part lean by more than 5°",
                CLEARANCE.name, BUSHING_LENGTH.name
            );
            return Err(Invalid::new(&CLEARANCE, message));
        }
        Ok(Self {
            frame: Translation3::new(inputs.need(&PIVOT)?, 0.0, 0.0) * tilt * bed,
            infeed_mm: inputs.number(&INFEED).unwrap_or(0.0),
            feed_mm_rad: inputs.need(&PITCH)? / TAU,
            arm_mm: radius_mm - need_under(inputs, &DRUM_OFFSET, ALL_OF, &DRUM_RADIUS)?,
            seat: Rotation3::from_axis_angle(&Vector3::x_axis(), lean_rad)
                * about(Vector3::z_axis(), &SEAT_ANGLE)?,
            lean_rad,
        })
    }

    /// From the bushing's coordinates to the wheel's, at the drum's angle θ_B and the spin θ_V.
    pub(super) fn bushing(&self, drum_rad: f64, spin_rad: f64) -> Pose {
        let about_z = |angle| Rotation3::from_axis_angle(&Vector3::z_axis(), angle);
        self.frame
            * Translation3::new(0.0, 0.0, self.infeed_mm + self.feed_mm_rad * drum_rad)
            * about_z(-drum_rad)
            * Translation3::new(self.arm_mm, 0.0, 0.0)
            * about_z(spin_rad)
    }

    /// Where the dressing diamond is. The drum carries it without infeed or helical feed.
    pub(super) fn diamond(&self, radius_mm: f64, drum_rad: f64) -> Point3<f64> {
        self.frame * Point3::new(radius_mm * drum_rad.cos(), -radius_mm * drum_rad.sin(), 0.0)
    }

    /// The drum's angles between which a point at `arm_mm` from its axis may come within `reach_mm`
    /// of the wheel's; `None` if it never does.
    pub(super) fn passage_rad(&self, arm_mm: f64, reach_mm: f64) -> Option<[f64; 2]> {
        let wheel = self.frame.inverse_transform_point(&Point3::origin());
        // Seen along the drum's axis, a tilted wheel's parts shift with their height.
        let tilt = self.frame.rotation.matrix().fixed_view::<2, 1>(0, 2).norm();
        let reach_mm = 1.01 * reach_mm + tilt * (wheel.z.abs() + 10.0);
        let (apart_mm, nearest_rad) = (wheel.x.hypot(wheel.y), (-wheel.y).atan2(wheel.x));
        if (apart_mm - arm_mm).abs() >= reach_mm {
            return None;
        }
        let cosine =
            (apart_mm.powi(2) + arm_mm.powi(2) - reach_mm.powi(2)) / (2.0 * apart_mm * arm_mm);
        let half_rad = if cosine > -1.0 { cosine.min(1.0).acos() } else { PI };
        Some([nearest_rad - half_rad, nearest_rad + half_rad])
    }
}
