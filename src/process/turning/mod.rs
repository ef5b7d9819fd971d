//! Turning and boring: a lathe's vibration, and the marks that the tool leaves.

mod course;
mod description;
mod exhibit;
mod keys;
mod lathe;
mod materials;
mod setup;
mod surface;
mod tooling;
mod trials;

use std::borrow::Cow;

use ndarray::ArrayViewMut2;

use self::course::Course;
use self::lathe::Lathe;
use self::setup::{Operation, Setup};
use super::measurement::{self, Measurement};
use super::{
    Exhibit, Inputs, Invalid, Key, Model, Nominal, Output, Process, Slot, Status, Trial, templates,
};
use crate::mechanics::structure::Structure;

pub(super) static TURNING: Process = Process {
    name: "turning",
    keys: &[keys::KEYS, measurement::KEYS],
    prepare: |inputs| Turning::prepare(Operation::Turning, inputs),
    templates: templates![
        "shaft",
        "minimal",
        "slender",
        "imbalance",
        "sweep",
        "map",
        "along_shaft",
        "sensitivity",
        "optimize",
        "stability"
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

const FORCE_OF_ONE_CUT: &str =
    "the force fixed; give `workpiece.material` in its place, so that the force follows the cut";

/// A key, another that keeps it from having its whole effect, and what that one holds.
static PRECEDENCE: [(&Key, &Key, &str); 6] = [
    (&keys::FEED, &keys::RADIAL_FORCE, FORCE_OF_ONE_CUT),
    (&keys::DEPTH, &keys::RADIAL_FORCE, FORCE_OF_ONE_CUT),
    (&keys::MATERIAL, &keys::RADIAL_FORCE, "the force fixed; leave that out"),
    (&keys::MATERIAL, &keys::KC11, "the force fixed; leave that out"),
    (&keys::INSERT, &keys::NOSE_RADIUS, "the radius fixed; leave that out"),
    (&keys::HOLDER, &keys::MAJOR_ANGLE, "the edge angle fixed; leave that out"),
];

struct Turning {
    /// The keys of [`PRECEDENCE`] that are given and take effect.
    given: Vec<Slot>,
    setup: Setup,
    /// The nominal lathe's modes, which serve every trial whose structure is the same.
    structure: Structure,
    course: Course,
    measurement: Measurement,
    outputs: Vec<Output>,
    nominal: Nominal,
}

impl Turning {
    fn prepare(operation: Operation, inputs: Inputs) -> Result<Box<dyn Model>, Invalid> {
        let setup = Setup::read(operation, inputs)?;
        let measurement = Measurement::read(inputs, setup.feed_mm)?;
        let structure = setup.lathe.as_ref().map(Lathe::structure).unwrap_or_default();
        let mut outputs = measurement.outputs();
        outputs.extend(setup.lathe.iter().flat_map(|_| [VIBRATION, RUNOUT]));
        let course = Course::new(&setup, &structure, measurement.layout, None)?;
        // A rigid lathe has no use for a force.
        let takes_effect = |key: &&'static Key| {
            inputs.has(*key) && (setup.lathe.is_some() || key.parts().0 != "force")
        };
        let given = PRECEDENCE
            .iter()
            .map(|&(_, fixed, _)| fixed)
            .filter(takes_effect)
            .map(Slot::from)
            .collect();
        let mut model = Self {
            given,
            setup,
            structure,
            course,
            measurement,
            outputs,
            nominal: Nominal::default(),
        };
        model.nominal = model.describe(inputs);
        Ok(Box::new(model))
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

    fn nominal(&self) -> &Nominal {
        &self.nominal
    }

    fn check(&self, inputs: Inputs) -> Result<(), Invalid> {
        Setup::read(self.setup.operation, inputs).map(drop)
    }

    fn simulate(&self, trials: &[Trial], values: ArrayViewMut2<f32>) -> Vec<Status> {
        self.run(trials, values)
    }

    fn exhibit(&self, trial: &Trial) -> Result<Exhibit, Invalid> {
        self.show(trial)
    }

    fn chatter_margin(&self, inputs: Inputs) -> Option<f64> {
        let lathe = Setup::read(self.setup.operation, inputs).ok()?.lathe?;
        Some(lathe.cutting_on(&self.structure_of(&lathe)).margin())
    }

    fn cautions(&self, varied: &[Slot]) -> Vec<String> {
        let is_set =
            |key: &'static Key| self.given.contains(&key.into()) || varied.contains(&key.into());
        let holds = PRECEDENCE
            .iter()
            .filter(|(key, fixed, _)| varied.contains(&(*key).into()) && is_set(fixed));
        holds
            .map(|(key, fixed, what)| {
                format!("`{}` varies while `{}` holds {what}", key.name, fixed.name)
            })
            .collect()
    }
}
