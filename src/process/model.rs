//! What a process offers to the studies that run it.

use ndarray::{Array2, ArrayViewMut2};
use serde_json::Map;

use super::{Inputs, Invalid, Slot};
use crate::figure::Figure;
use crate::metrology::{Parameter, Profile};
use crate::numeric::seed::Seed;

/// One case of a process, ready to run trials.
pub(crate) trait Model: Send + Sync {
    /// What each trial gives. The first is the headline, whose median picks the exhibit.
    fn outputs(&self) -> &[Output];

    /// What is known without running a trial.
    fn nominal(&self) -> &Nominal;

    /// Whether a trial's draws go together. It is cheap, and simulates nothing.
    fn check(&self, inputs: Inputs) -> Result<(), Invalid>;

    /// Runs the trials, and writes each one's outputs to its row of `values`, which starts as NaN.
    ///
    /// A trial's result must not depend on which others it is run with.
    fn simulate(&self, trials: &[Trial], values: ArrayViewMut2<f32>) -> Vec<Status>;

    /// Runs one trial again, and keeps what there is to see.
    fn exhibit(&self, trial: &Trial) -> Result<Exhibit, Invalid>;

    /// The chatter margin at other inputs, for a model whose nominal cut has one.
    fn chatter_margin(&self, _inputs: Inputs) -> Option<f64> {
        None
    }

    /// Warnings for a study that varies these inputs.
    fn cautions(&self, _varied: &[Slot]) -> Vec<String> {
        Vec::new()
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Trial<'a> {
    pub inputs: Inputs<'a>,
    /// The root of the process's own noise; `None` turns all of it off.
    pub noise: Option<Seed>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Status {
    pub chatters: bool,
    /// Why the trial has no outputs.
    pub failure: Option<String>,
}

impl From<Invalid> for Status {
    fn from(invalid: Invalid) -> Self {
        Self { chatters: false, failure: Some(invalid.message) }
    }
}

/// A number that each trial gives.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Output {
    pub name: &'static str,
    /// "µm", "%", "N", or empty.
    pub unit: &'static str,
    pub meaning: &'static str,
}

impl Output {
    /// Its name with the unit, as in `trials.csv` and under `[limits]`.
    pub(crate) fn column(&self) -> String {
        match self.unit {
            "" => self.name.to_owned(),
            "µm" => format!("{}_um", self.name),
            "%" => format!("{}_percent", self.name),
            unit => format!("{}_{}", self.name, unit.to_lowercase()),
        }
    }
}

impl From<Parameter> for Output {
    fn from(parameter: Parameter) -> Self {
        Self { name: parameter.name(), unit: parameter.unit(), meaning: parameter.meaning() }
    }
}

/// A case at its nominal inputs.
#[derive(Debug, Clone, Default)]
pub(crate) struct Nominal {
    /// The process's own blocks in the case's JSON, such as `kinematic`.
    pub blocks: Map<String, serde_json::Value>,
    /// The same for people: a name, and a value with its unit.
    pub facts: Vec<(&'static str, String)>,
    pub indicators: Vec<Indicator>,
    /// Values that the process chose for keys that were left out.
    pub derived: Vec<(Slot, f64)>,
    /// What the user should mend or mistrust.
    pub warnings: Vec<String>,
    /// What explains a result that might surprise.
    pub notes: Vec<String>,
    /// Which formula holds here, such as the cusp variant. Sweeps mark where it changes.
    pub regime: Option<String>,
    /// How long the machining takes, and in which unit. `optimize` makes it least.
    pub duration: Option<(f64, &'static str)>,
    /// Under 1 the cut chatters; `None` for a process that cannot.
    pub chatter_margin: Option<f64>,
    /// The keys and ranges over which to chart that margin, unless the config says otherwise.
    pub stability_axes: Vec<(Slot, f64, f64)>,
    /// Whether trials differ even at the same inputs.
    pub noisy: bool,
    /// Roughly the microseconds that a trial takes, from a count of its work.
    pub cost_us: f64,
}

impl Nominal {
    /// The value that the process chose for a key, if it chose one.
    pub(crate) fn chosen(&self, slot: Slot) -> Option<f64> {
        self.derived.iter().find(|(derived, _)| *derived == slot).map(|&(_, value)| value)
    }
}

/// A nominal value that gets a column in a sweep's table, and a curve if the sweep moves it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Indicator {
    pub column: &'static str,
    pub name: &'static str,
    pub unit: &'static str,
    pub value: f64,
}

/// What one trial looks like.
#[derive(Debug, Clone, Default)]
pub(crate) struct Exhibit {
    /// The trace as an instrument would save it: levelled, unfiltered, with λc/2 at each end.
    pub profile: Option<Profile>,
    pub map: Option<HeightMap>,
    pub figures: Vec<Figure>,
}

/// Heights on an even grid. NaN is off the surface.
#[derive(Debug, Clone)]
pub(crate) struct HeightMap {
    /// By y, then by x.
    pub heights_um: Array2<f32>,
    pub x_spacing_um: f64,
    pub y_spacing_um: f64,
}
