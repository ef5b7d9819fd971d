//! Ball-end milling: the forces on a tooth, the cutter's bending, and the marks of its trochoids.

mod chip;
mod description;
mod exhibit;
mod keys;
mod knots;
mod marks;
mod orbit;
mod setup;
mod surface;
#[cfg(test)]
mod tests;

use ndarray::ArrayViewMut2;

use self::orbit::Orbit;
use self::setup::Setup;
use self::surface::Surface;
use super::traces::{Direction, Traces};
use super::{
    Exhibit, Inputs, Invalid, MachiningTime, Model, Output, Process, Slot, Status, Trial, Workload,
    measurement, one_by_one, templates,
};
use crate::metrology::Layout;

pub(super) static BALL_END: Process = Process {
    name: "ball_end",
    keys: &[keys::KEYS, measurement::KEYS],
    prepare: BallEnd::prepare,
    templates: templates!["ball_end", "ball_end_slot"],
};

const SHEAR: Output =
    Output { name: "shear_max", unit: "N", meaning: "one tooth's peak shear force in a full slot" };
const FRICTION: Output =
    Output { name: "friction_max", unit: "N", meaning: "its peak friction force" };
const DEFLECTION: Output =
    Output { name: "deflection", unit: "µm", meaning: "the most that the cutter bends" };

struct BallEnd {
    traces: Traces,
    /// Across the feed, and along it.
    layouts: [Layout; 2],
    outputs: Vec<Output>,
    /// At the nominal inputs.
    setup: Setup,
    /// The most that the cutter bends there.
    deflection_um: f64,
    cost_us: f64,
}

impl BallEnd {
    fn prepare(inputs: Inputs) -> Result<Box<dyn Model>, Invalid> {
        let setup = Setup::read(inputs)?;
        // With runout the marks repeat only once a turn.
        let periods_mm = [
            (Direction::Across, setup.stepping.step_um / 1e3),
            (Direction::Along, setup.feed_per_turn_um() / 1e3),
        ];
        let traces = Traces::read(inputs, periods_mm)?;
        let layouts = [traces.layout(0), traces.layout(1)];
        let surface = Surface::new(&setup, layouts, None)?;
        let is_flexible = inputs.has(&keys::OVERHANG);
        let bending_us = if is_flexible { Orbit::bending_cost_us(setup.teeth) } else { 0.0 };
        let cost_us = bending_us + traces.cost_us() + surface.cost_us;
        let (deflection_um, mut outputs) = (surface.orbit.deflection_um(), traces.outputs());
        outputs.extend([SHEAR, FRICTION]);
        outputs.extend(is_flexible.then_some(DEFLECTION));
        Ok(Box::new(Self { traces, layouts, outputs, setup, deflection_um, cost_us }))
    }
}

impl Model for BallEnd {
    fn outputs(&self) -> &[Output] {
        &self.outputs
    }

    fn workload(&self) -> Workload {
        // Each pass starts at a spindle angle of its own, so trials always differ.
        Workload { noisy: true, cost_us: self.cost_us }
    }

    fn chosen(&self) -> Vec<(Slot, f64)> {
        vec![((&keys::STEPOVER).into(), self.setup.stepping.step_um / 1e3)]
    }

    fn machining_time(&self) -> Option<MachiningTime> {
        Some(description::machining_time(&self.setup))
    }

    fn check(&self, inputs: Inputs) -> Result<(), Invalid> {
        Setup::read(inputs).map(drop)
    }

    fn simulate(&self, trials: &[Trial], values: ArrayViewMut2<f32>) -> Vec<Status> {
        let mut gauges = self.traces.gauges();
        one_by_one(trials, values, |trial, mut row| {
            let setup = Setup::read(trial.inputs)?;
            let surface = Surface::new(&setup, self.layouts, trial.noise)?;
            let filled = self.traces.evaluate(&surface, &mut gauges, &mut row)?;
            let peak = setup.peak_forces();
            let own = [peak.shear_n, peak.friction_n, surface.orbit.deflection_um()];
            row.iter_mut().skip(filled).zip(own).for_each(|(cell, value)| *cell = value as f32);
            Ok(())
        })
    }

    fn exhibit(&self, trial: &Trial) -> Result<Exhibit, Invalid> {
        self.show(trial)
    }
}
