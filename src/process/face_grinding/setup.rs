//! One trial's inputs, checked against each other.

use std::f64::consts::TAU;

use nalgebra::Vector3;

use super::face::{Crease, Face};
use super::keys::*;
use super::machine::{Machine, Pose};
use super::wheel::Wheel;
use crate::numeric::linspace;
use crate::process::{Inputs, Invalid};
use crate::words::plain;

/// Steps in a whole passage over the wheel, and in one turn of the part.
const PASSAGE_STEPS: f64 = 64.0;
const SPIN_STEPS: f64 = 32.0;
const MOST_COST_US: f64 = 2e6;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Spin {
    /// This many turns during the travel; none for a fixed part.
    Turns(f64),
    /// So many that the part shows every side to the wheel at every angle of the drum.
    Fast,
}

#[derive(Debug, Clone)]
pub(super) struct Setup {
    pub machine: Machine,
    pub wheel: Wheel,
    pub face: Face,
    /// θ_B at the start and at the end.
    pub travel_rad: [f64; 2],
    pub spin: Spin,
    /// θ_V at the start.
    first_spin_rad: f64,
    /// An even number.
    pub steps: usize,
    /// Of the end before grinding; infinite if it is flat.
    end_radius_mm: f64,
    /// Whether the infeed is left to be just enough to grind the whole face.
    pub cleans_up: bool,
}

impl Setup {
    pub(super) fn read(inputs: Inputs) -> Result<Self, Invalid> {
        let (machine, face) = (Machine::read(inputs)?, Face::read(inputs)?);
        let wheel = Wheel::read(inputs, &machine)?;
        let end_radius_mm = inputs.need(&END_RADIUS)?;
        if end_radius_mm.abs() < face.outer_mm {
            let message = format!(
                "a sphere of `{}` = {} is narrower than the face that `{}` gives",
                END_RADIUS.name,
                plain(end_radius_mm),
                DIAMETER.name
            );
            return Err(Invalid::new(&END_RADIUS, message));
        }
        let passage = machine
            .passage_rad(machine.arm_mm, wheel.outer_mm + face.outer_mm)
            .ok_or_else(misses_the_wheel)?;
        let angle_or = |key, rad: f64| inputs.number(key).map_or(rad, f64::to_radians);
        let travel_rad = [angle_or(&FROM, passage[0]), angle_or(&TO, passage[1])];
        let spin = match inputs.text(&MOTION) {
            Some("spinning") => inputs.number(&SPIN_TURNS).map_or(Spin::Fast, Spin::Turns),
            _ => Spin::Turns(0.0),
        };
        let passages = (travel_rad[1] - travel_rad[0]).abs() / (passage[1] - passage[0]);
        // Rounding first keeps a whole passage from getting two more steps by a last bit.
        let steps = (PASSAGE_STEPS * passages).round() + SPIN_STEPS * spin.turns().abs();
        let pairs = (0.5 * steps * inputs.need(&STEP_REFINEMENT)?).ceil().clamp(1.0, 1e9);
        let setup = Self {
            machine,
            wheel,
            face,
            travel_rad,
            spin,
            first_spin_rad: inputs.need(&LEAN_DIRECTION)?.to_radians(),
            steps: 2 * pairs as usize,
            end_radius_mm,
            cleans_up: !inputs.has(&INFEED),
        };
        if setup.cost_us() > MOST_COST_US {
            let message = format!(
                "a trial would take {} steps at each of {} points; lower `{}`, `{}` or `{}`, or shorten the travel from `{}` to `{}`",
                setup.steps,
                face.node_count(),
                GRID_REFINEMENT.name,
                STEP_REFINEMENT.name,
                SPIN_TURNS.name,
                FROM.name,
                TO.name
            );
            return Err(Invalid::new(&GRID_REFINEMENT, message));
        }
        Ok(setup)
    }

    /// The work of grinding one point. It sets the size of a stored chunk, so it stays as it is when
    /// the code gets faster.
    pub(super) fn point_cost_us(&self) -> f64 {
        let passages = 1.0 + self.spin.turns().abs() * self.face.outer_mm / self.wheel.outer_mm;
        let crossings = self.wheel.knot_count() + 10 * self.wheel.corner_count();
        0.012 * self.steps as f64 + 0.004 * passages * crossings as f64
    }

    pub(super) fn cost_us(&self) -> f64 {
        self.face.node_count() as f64 * (self.point_cost_us() + 0.1)
    }

    /// The bushing at each step.
    pub(super) fn bushings(&self) -> impl Iterator<Item = Pose> {
        let [from, to] = self.travel_rad;
        linspace(0.0, 1.0, self.steps + 1).map(move |share| {
            let spin_rad = self.first_spin_rad + TAU * self.spin.turns() * share;
            self.machine.bushing(from + share * (to - from), spin_rad)
        })
    }

    /// On a fixed part, the two sides of the diamond's path are finished at different places on a
    /// dressed wheel, and meet in a ridge.
    pub(super) fn crease(&self) -> Option<Crease> {
        let radius_mm = self.wheel.dressing_radius_mm.filter(|_| self.spin == Spin::Turns(0.0))?;
        let (sin, cos) = self.first_spin_rad.sin_cos();
        let to_drum = self.machine.seat.inverse() * Vector3::new(-cos, sin, 0.0);
        Some(Crease {
            centre_mm: self.machine.arm_mm,
            centre_rad: to_drum.y.atan2(to_drum.x),
            radius_mm,
        })
    }

    /// The height of the end before grinding, over its height on the axis.
    pub(super) fn blank_mm(&self, radius_mm: f64) -> f64 {
        let sine = radius_mm / self.end_radius_mm;
        -radius_mm * sine / (1.0 + (1.0 - sine * sine).max(0.0).sqrt())
    }
}

impl Spin {
    /// The turns that are stepped through.
    fn turns(self) -> f64 {
        match self {
            Self::Turns(turns) => turns,
            Self::Fast => 0.0,
        }
    }
}

pub(super) fn misses_the_wheel() -> Invalid {
    let message = format!(
        "the part never meets the wheel: its path misses the working face. Check `{}`, `{}`, `{}`, `{}` and `{}` against `{}` and `{}`",
        DRUM_RADIUS.name,
        DRUM_X.name,
        DRUM_Y.name,
        FROM.name,
        TO.name,
        WHEEL_DIAMETER.name,
        WHEEL_BORE.name
    );
    Invalid::new(&DRUM_RADIUS, message)
}
