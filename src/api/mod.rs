//! The public API: a function for each question, whose result can be read, saved or shown.

mod answer;
mod calibrate;
mod capability;
pub(crate) mod check;
mod declarations;
mod destination;
mod measure;
mod measurement;
mod modes;
mod monitor;
mod optimize;
mod overrides;
mod predict;
mod readings;
mod run;
mod sensitivity;
mod stability;

pub use answer::{Answer, Digest, Plot, Report};
pub use calibrate::{CalibrateOptions, Calibrated, calibrate};
pub use capability::{Capability, CapabilityOptions, capability};
pub use declarations::{Declarations, declarations};
pub use destination::Destination;
pub use measure::{MeasureOptions, Measured, measure};
pub use measurement::Measurement;
pub use modes::{FittedMode, Modes, ModesOptions, modes};
pub use monitor::{Monitor, Progress};
pub use optimize::{OptimizeOptions, Optimum, optimize};
pub use overrides::{Overrides, parse_limit};
pub use predict::{PredictOptions, Predictions, predict};
pub use readings::{Readings, readings};
pub use run::{
    Column, Export, Run, RunOptions, ShardReceipt, merge, run, run_in, run_shard, run_with,
};
pub use sensitivity::{Sensitivity, SensitivityOptions, sensitivity};
pub use stability::{Stability, StabilityOptions, stability};

pub(crate) use crate::formats::export::json;
pub(crate) use crate::formats::number::parse as parse_number;
pub(crate) use crate::store::folder::{CALIBRATION as CALIBRATION_FILE, CONFIG as CONFIG_FILE};
pub(crate) use measurement::measured_flags;
