//! Turning and boring: a lathe's vibration, and the marks that the tool leaves.

mod description;
mod dynamics;
mod exhibit;
mod force;
mod holder;
mod insert;
mod keys;
mod lathe;
mod materials;
mod named;
mod operation;
mod part;
mod schedule;
mod setup;
mod slender;
mod supports;
mod surface;
#[cfg(test)]
mod tests;
mod tooling;
mod trials;
mod whole_surface;

use std::borrow::Cow;

use ndarray::ArrayViewMut2;

use self::dynamics::Dynamics;
use self::lathe::Lathe;
use self::named::Named;
use self::operation::Operation;
use self::schedule::Schedule;
use self::setup::Setup;
use self::slender::RigidPart;
use super::measurement::{self, Measurement};
use super::{
    Chatter, Exhibit, Inputs, Invalid, MachiningTime, Model, Output, Process, Slot, Status, Trial,
    Workload, templates,
};
use crate::mechanics::direction::RADIAL;
use crate::mechanics::stability::Onset;
use crate::mechanics::structure::Structure;

pub(super) static TURNING: Process = Process {
    name: "turning",
    keys: &[keys::KEYS, measurement::KEYS],
    prepare: |inputs| Turning::prepare(Operation::Turning, inputs),
    templates: templates![
        "shaft",
        "drawing",
        "minimal",
        "inches",
        "slender",
        "imbalance",
        "sweep",
        "map",
        "along_shaft",
        "stepped_shaft",
        "sensitivity",
        "optimize",
        "stability",
        "oriented_modes"
    ],
};

pub(super) static BORING: Process = Process {
    name: "boring",
    keys: &[keys::KEYS, keys::BAR_KEYS, measurement::KEYS],
    prepare: |inputs| Turning::prepare(Operation::Boring, inputs),
    templates: templates!["boring"],
};

const VIBRATION: Output =
    Output { name: "vibration", unit: "µm", meaning: "SD of the marks' heights" };
const RUNOUT: Output =
    Output {
        name: "runout", unit: "µm", meaning: "range of the displacement over one revolution"
    };

struct Turning {
    /// The keys that are given, and keep others from having their whole effect.
    overriding: Vec<Slot>,
    setup: Setup,
    named: Named,
    rigid_part: Option<RigidPart>,
    /// The nominal lathe's modes, which serve every trial whose structure is the same.
    structure: Structure,
    schedule: Schedule,
    measurement: Measurement,
    outputs: Vec<Output>,
    /// `None` on a rigid lathe.
    dynamics: Option<Dynamics>,
    pass_length_mm: f64,
}

impl Turning {
    fn prepare(operation: Operation, inputs: Inputs) -> Result<Box<dyn Model>, Invalid> {
        let setup = Setup::read(operation, inputs)?;
        let measurement = Measurement::read(inputs, setup.feed_mm)?;
        let structure = setup.lathe.as_ref().map(Lathe::structure).unwrap_or_default();
        let mut outputs = measurement.outputs();
        outputs.extend(setup.lathe.iter().flat_map(|_| [VIBRATION, RUNOUT]));
        let schedule = Schedule::new(&setup, &structure, measurement.layout, None)?;
        let length_mm = inputs.number(&keys::CUT_LENGTH).or(setup.part.length_mm);
        Ok(Box::new(Self {
            overriding: description::overriding_keys(inputs, &setup),
            dynamics: setup.lathe.as_ref().map(|lathe| Dynamics::of(lathe, &structure, operation)),
            pass_length_mm: length_mm.unwrap_or(100.0),
            named: Named::read(inputs)?,
            rigid_part: RigidPart::read(inputs, &setup),
            setup,
            structure,
            schedule,
            measurement,
            outputs,
        }))
    }

    /// A lathe's modes, solved anew only if they differ from the nominal ones.
    fn structure_of(&self, lathe: &Lathe) -> Cow<'_, Structure> {
        match self.setup.lathe.as_ref().is_some_and(|nominal| nominal.frame == lathe.frame) {
            true => Cow::Borrowed(&self.structure),
            false => Cow::Owned(lathe.structure()),
        }
    }
}

impl Model for Turning {
    fn outputs(&self) -> &[Output] {
        &self.outputs
    }

    fn workload(&self) -> Workload {
        let Schedule { passes, outline_points, plan, .. } = self.schedule;
        let cutting_us = 0.03 * passes as f64 + 2e-4 * outline_points;
        let steps = plan.map_or(0, |plan| plan.steps * (plan.settling + passes));
        let step_us = if plan.is_some_and(|plan| plan.coupled) { 2e-3 } else { 5e-4 };
        let stepping_us = step_us * steps as f64;
        let drawing_us = plan
            .filter(|plan| plan.drawn)
            .map(|plan| step_us * (plan.steps * plan.settling) as f64);
        let cost_us = self.measurement.cost_us()
            + cutting_us
            + drawing_us.unwrap_or(stepping_us)
            + self.whole_surface_cost_us(stepping_us);
        Workload { noisy: self.setup.is_noisy(), cost_us }
    }

    fn chosen(&self) -> Vec<(Slot, f64)> {
        let (setup, lathe) = (&self.setup, self.setup.lathe.as_ref());
        let own = [
            (&keys::NOSE_RADIUS, Some(setup.outline.major.radius)),
            (
                &keys::POSITION,
                lathe.and_then(|lathe| Some(1e3 * lathe.frame.workpiece.as_ref()?.1)),
            ),
            (&keys::RADIAL_FORCE, lathe.map(|lathe| lathe.cutting.force_n[RADIAL])),
            (&keys::CUT_STIFFNESS, lathe.map(|lathe| lathe.cutting.steady_n_um[RADIAL])),
            (&keys::RPM, setup.rpm),
            (&keys::SPEED, setup.speed_m_min),
        ];
        let own = own.into_iter().filter_map(|(key, value)| Some((key.into(), value?)));
        own.chain(self.named.chosen()).chain(self.measurement.chosen()).collect()
    }

    fn assumed(&self) -> Vec<(Slot, [f64; 2])> {
        self.named.assumed()
    }

    fn machining_time(&self) -> Option<MachiningTime> {
        let (feed_mm, length_mm) = (self.setup.feed_mm, self.pass_length_mm);
        let (value, unit) = match (self.setup.rpm, self.setup.speed_m_min) {
            (Some(rpm), _) => (length_mm / (feed_mm * rpm), "min"),
            (None, Some(speed_m_min)) => (10.0 / (feed_mm * speed_m_min), "min per 100 cm²"),
            (None, None) => (length_mm / feed_mm, "revolutions"),
        };
        Some(MachiningTime { value, unit })
    }

    fn check(&self, inputs: Inputs) -> Result<(), Invalid> {
        Setup::read(self.setup.operation, inputs).map(drop)
    }

    fn simulate(&self, trials: &[Trial], mut values: ArrayViewMut2<f32>) -> Vec<Status> {
        let mut statuses = self.run(trials, values.view_mut());
        for ((trial, row), status) in trials.iter().zip(values.rows_mut()).zip(&mut statuses) {
            // A trial without a trace has no surface either.
            let is_asked = self.measurement.of_whole_surface().next().is_some() && !row[0].is_nan();
            if is_asked && let Err(invalid) = self.evaluate_whole_surface(trial, row) {
                status.failure = Some(invalid.message);
            }
        }
        statuses
    }

    fn exhibit(&self, trial: &Trial) -> Result<Exhibit, Invalid> {
        self.show(trial)
    }

    fn chatter(&self) -> Option<&dyn Chatter> {
        self.dynamics.is_some().then_some(self)
    }
}

impl Chatter for Turning {
    fn onset(&self) -> Onset {
        self.dynamics.as_ref().map_or(Onset::NEVER, Dynamics::onset)
    }

    fn onset_at(&self, inputs: Inputs) -> Option<Onset> {
        let lathe = Setup::read(self.setup.operation, inputs).ok()?.lathe?;
        Some(lathe.cutting_on(&self.structure_of(&lathe)).onset())
    }

    fn depth(&self) -> Slot {
        (&keys::DEPTH).into()
    }

    fn depth_note(&self) -> Option<String> {
        self.levelling_note()
    }

    fn usual_axes(&self) -> Vec<(Slot, f64, f64)> {
        let Some(lathe) = &self.setup.lathe else { return Vec::new() };
        let (rpm, depth_mm) = (60.0 / lathe.period_s, self.setup.depth_mm);
        let over_speed = (&keys::RPM, (0.7 * rpm).floor().max(1.0), (1.5 * rpm).ceil());
        // A fixed force says nothing of other depths, so the position takes the depth's place.
        let other = match lathe.force_is_given {
            false => Some((&keys::DEPTH, depth_mm / 20.0, (4.0 * depth_mm).min(100.0))),
            true => {
                let length_mm = lathe.frame.workpiece.as_ref().and(self.setup.part.length_mm);
                length_mm.map(|length_mm| (&keys::POSITION, 0.0, length_mm))
            }
        };
        [over_speed]
            .into_iter()
            .chain(other)
            .map(|(key, from, to)| (key.into(), from, to))
            .collect()
    }
}
