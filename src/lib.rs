//! Predicts the roughness of machined surfaces, with error bands that hold.
//!
#![doc = include_str!("../docs/library.md")]

mod api;
mod batch;
mod calibration;
mod cli;
mod config;
mod error;
mod figure;
mod formats;
mod mechanics;
mod metrology;
mod numeric;
mod process;
mod report;
mod shell;
mod stages;
mod stats;
mod store;
mod study;
#[cfg(feature = "serve")]
mod web;
mod words;

pub use api::*;
pub use batch::shard::Shard;
pub use calibration::{Calibration, Estimate};
pub use cli::command_line;
pub use config::Config;
pub use error::{ConfigError, Error, Result};
pub use formats::Input;
pub use metrology::{Evaluation, Profile, Settings, Standard};
pub use process::HeightMap;
pub use stats::sample::{Exceedance, Statistics};
pub use study::inspection::Rule;
pub use study::summary::{CaseSummary, Summary};
pub use study::verdict::{RealLathe, Reason, ReasonCode, Status, Verdict};

/// For this package's own benchmarks. It is no part of the API, and may change.
#[doc(hidden)]
pub mod internal {
    pub use crate::stages::{Stage, stages, templates};
}
