//! What a process offers to the studies that run it.

use ndarray::{Array2, ArrayViewMut2};

use super::{Description, Inputs, Invalid, Slot};
use crate::figure::Figure;
use crate::mechanics::stability::Onset;
use crate::metrology::{Parameter, Profile};
use crate::numeric::seed::Seed;

/// One case of a process, ready to run trials.
pub(crate) trait Model: Description + Send + Sync {
    /// What each trial gives. The first is the headline, whose median picks the exhibit.
    fn outputs(&self) -> &[Output];

    fn workload(&self) -> Workload;

    /// Values that the process chose for keys that were left out.
    fn chosen(&self) -> Vec<(Slot, f64)>;

    /// Keys that are left out, and that each trial draws log-uniformly from an assumed range.
    fn assumed(&self) -> Vec<(Slot, [f64; 2])> {
        Vec::new()
    }

    /// What `optimize` makes least.
    fn machining_time(&self) -> Option<MachiningTime> {
        None
    }

    /// Whether a trial's draws go together. It is cheap, and simulates nothing.
    fn check(&self, inputs: Inputs) -> Result<(), Invalid>;

    /// Runs the trials, and writes each one's outputs to its row of `values`, which starts as NaN.
    ///
    /// A trial's result must not depend on which others it is run with.
    fn simulate(&self, trials: &[Trial], values: ArrayViewMut2<f32>) -> Vec<Status>;

    /// Runs one trial again, and keeps what there is to see.
    fn exhibit(&self, trial: &Trial) -> Result<Exhibit, Invalid>;

    /// `None` for a cut that cannot chatter.
    fn chatter(&self) -> Option<&dyn Chatter> {
        None
    }
}

/// A cut that can chatter. It does so where its margin is under 1.
pub(crate) trait Chatter {
    /// At the nominal inputs.
    fn onset(&self) -> Onset;

    /// `None` for an impossible cut.
    fn onset_at(&self, inputs: Inputs) -> Option<Onset>;

    /// The key of the depth of cut.
    fn depth(&self) -> Slot;

    /// Why the margin stops falling with depth, if it does.
    fn depth_note(&self) -> Option<String>;

    /// The keys and ranges over which to chart the margin, unless the config says otherwise.
    fn usual_axes(&self) -> Vec<(Slot, f64, f64)>;
}

/// What a batch needs to know to plan its trials.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Workload {
    /// Whether trials differ even at the same inputs.
    pub noisy: bool,
    /// Roughly the microseconds that a trial takes, from a count of its work.
    pub cost_us: f64,
}

/// How long the machining takes, in minutes or in the nearest unit that ranks cuts alike.
#[derive(Debug, Clone, Copy)]
pub(crate) struct MachiningTime {
    pub value: f64,
    pub unit: &'static str,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Trial<'a> {
    pub inputs: Inputs<'a>,
    /// The root of the process's own noise; `None` turns all of it off.
    pub noise: Option<Seed>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Status {
    /// If it vibrates by more than the depth of cut, it has no outputs and yet has not failed.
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

/// What one trial looks like.
#[derive(Debug, Clone, Default)]
pub(crate) struct Exhibit {
    /// The trace as an instrument would save it: levelled, unfiltered, with λc/2 at each end.
    pub profile: Option<Profile>,
    pub map: Option<HeightMap>,
    pub figures: Vec<Figure>,
}

/// Heights on an even grid.
#[derive(Debug, Clone)]
pub struct HeightMap {
    /// By y, then by x. NaN is off the surface.
    pub(crate) heights_um: Array2<f32>,
    pub(crate) x_spacing_um: f64,
    pub(crate) y_spacing_um: f64,
}

impl HeightMap {
    /// The number of rows, which lie along y, and of points in each.
    pub fn shape(&self) -> [usize; 2] {
        self.heights_um.dim().into()
    }

    /// The distance between rows, and between the points in each.
    pub fn spacing_um(&self) -> [f64; 2] {
        [self.y_spacing_um, self.x_spacing_um]
    }

    /// The heights, row after row. NaN is off the surface.
    pub fn heights_um(&self) -> impl Iterator<Item = f32> {
        self.heights_um.iter().copied()
    }
}
