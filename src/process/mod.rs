//! The ways to machine a surface: inputs in, named outputs out.
//!
//! A process is one folder and one line in [`PROCESSES`]. It declares its keys and implements
//! [`Model`], and gets distributions, sweeps, bounds, shards and reports from the studies.

mod inputs;
mod key;
mod measurement;
mod model;
mod turning;

pub(crate) use inputs::{Inputs, Invalid, Value};
pub(crate) use key::{Fallback, Key, Kind, Range, Slot, keys};
pub(crate) use model::{Exhibit, HeightMap, Indicator, Model, Nominal, Output, Status, Trial};

pub(crate) static PROCESSES: &[&Process] = &[&turning::TURNING, &turning::BORING];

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
