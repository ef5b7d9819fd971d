//! What a process says of its nominal cut, without running a trial.

use serde_json::{Map, Value};

use super::{Inputs, Slot};

/// Parts of a case's JSON by name, such as `kinematic`.
pub(crate) type Blocks = Map<String, Value>;

/// A line for people: a name, and a value with its unit.
pub(crate) type Fact = (&'static str, String);

/// Each part is worked out only when it is asked for, since a search tries thousands of cuts.
pub(crate) trait Description {
    fn blocks(&self) -> Blocks;

    fn facts(&self) -> Vec<Fact>;

    /// What the user should mend or mistrust in the nominal `inputs`.
    fn warnings(&self, inputs: Inputs) -> Vec<String>;

    /// Further warnings, for a study that varies these inputs.
    fn cautions(&self, _varied: &[Slot]) -> Vec<String> {
        Vec::new()
    }

    /// Why the simulation may pass a cut that a real machine would not.
    fn doubts(&self, _inputs: Inputs) -> Vec<Doubt> {
        Vec::new()
    }

    /// What explains a result that might surprise.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }

    fn indicators(&self) -> Vec<Indicator> {
        Vec::new()
    }

    /// The part's outline, if the key `along` is the distance along it.
    fn outline(&self, _along: Slot) -> &[Stretch] {
        &[]
    }

    /// Which formula holds here, such as the cusp variant. Sweeps mark where it changes.
    fn regime(&self) -> Option<String> {
        None
    }
}

/// Something that the config leaves out, in a sentence that says how to mend it.
#[derive(Debug, Clone)]
pub(crate) enum Doubt {
    /// The lathe is given as rigid, but the part would chatter even between rigid supports.
    Slender(String),
    /// The insert's code has a wiper's suffix, and no wiper length is given.
    Wiper(String),
    /// The depth needs more edge than the insert has.
    Depth(String),
}

/// A nominal value that gets a column in a sweep's table, and a curve if the sweep moves it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Indicator {
    pub column: &'static str,
    pub name: &'static str,
    pub unit: &'static str,
    pub value: f64,
}

/// A length of a shaft that has one diameter.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stretch {
    pub from_mm: f64,
    pub to_mm: f64,
    pub diameter_mm: f64,
}

impl Stretch {
    pub(crate) fn holds(&self, position_mm: f64) -> bool {
        (self.from_mm..=self.to_mm).contains(&position_mm)
    }
}

pub(super) fn blocks(named: impl IntoIterator<Item = (&'static str, Value)>) -> Blocks {
    named.into_iter().map(|(name, block)| (name.to_owned(), block)).collect()
}
