//! The ways to machine a surface: inputs in, named outputs out.
//!
//! A process is one folder and one line in [`PROCESSES`]. It declares its keys and implements
//! [`Model`], and gets distributions, sweeps, bounds, shards and reports from the studies.

mod ball_end;
mod description;
mod envelope;
mod face_grinding;
pub(crate) mod inch;
mod inputs;
mod key;
mod measurement;
mod model;
mod traces;
mod turning;

use ndarray::{ArrayViewMut1, ArrayViewMut2};

use description::blocks;
pub(crate) use description::{Blocks, Description, Doubt, Fact, Indicator, Stretch};
pub(crate) use inputs::{Inputs, Invalid, Value};
pub(crate) use key::{Fallback, Key, Kind, Range, Slot, keys};
pub(crate) use measurement::at_own_cutoff;
pub use model::HeightMap;
pub(crate) use model::{Chatter, Exhibit, MachiningTime, Model, Output, Status, Trial, Workload};

pub(crate) static PROCESSES: &[&Process] = &[
    &turning::TURNING,
    &turning::BORING,
    &envelope::ENVELOPE,
    &ball_end::BALL_END,
    &face_grinding::FACE_GRINDING,
];

#[derive(Debug)]
pub(crate) struct Process {
    /// The value of `process` in a config.
    pub name: &'static str,
    pub keys: &'static [&'static [&'static Key]],
    /// Checks a case's nominal inputs, and works out what all of its trials share.
    pub prepare: fn(Inputs) -> Result<Box<dyn Model>, Invalid>,
    /// The configs that `init` prints.
    pub templates: &'static [Template],
}

impl Process {
    pub(crate) fn keys(&self) -> impl Iterator<Item = &'static Key> + Clone + use<> {
        self.keys.iter().flat_map(|group| group.iter().copied())
    }
}

/// [`Model::simulate`] for a process whose trials gain nothing from being run together.
fn one_by_one(
    trials: &[Trial],
    mut values: ArrayViewMut2<f32>,
    mut run: impl FnMut(&Trial, ArrayViewMut1<f32>) -> Result<(), Invalid>,
) -> Vec<Status> {
    let outcomes = trials.iter().zip(values.rows_mut()).map(|(trial, row)| run(trial, row));
    outcomes.map(|outcome| outcome.err().map(Status::from).unwrap_or_default()).collect()
}

/// A commented config that is built into the binary.
#[derive(Debug)]
pub(crate) struct Template {
    pub name: &'static str,
    pub text: &'static str,
}

/// The templates of these files in `configs/`.
macro_rules! templates {
    ($($name:literal),*) => {
        &[$($crate::process::Template {
            name: $name,
            text: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/configs/", $name, ".toml")),
        }),*]
    };
}
pub(crate) use templates;
