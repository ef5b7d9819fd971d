//! Predicts the roughness of machined surfaces, with error bands that hold.
//!
//! Load a [`Config`] and [`run`] it, or evaluate a [`Profile`] as an instrument would.
//!
//! ```
//! let mut config = profilogram::Config::parse(
//!     "cut.feed_mm = 0.2
//!      tool.nose_radius_mm = { normal = { mean = 0.8, sd = 0.02 } }",
//! )?;
//! config.set("batch.trials", "200")?;
//! let summary = profilogram::run(&config)?;
//! let ra = summary.cases()[0].output("Ra").unwrap();
//!
//! // The textbook's 0.0321·s²/r gives 1.605 µm.
//! let [low, high] = ra.wilks.unwrap();
//! assert!(low < 1.605 && 1.605 < high);
//! # Ok::<(), profilogram::Error>(())
//! ```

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
mod stages;
mod stats;
mod store;
mod study;
mod words;

pub use config::Config;
pub use error::{ConfigError, Error, Result};
pub use metrology::{Evaluation, Profile, Settings, Standard};
pub use stats::sample::{Exceedance, Statistics};
pub use study::summary::{CaseSummary, Summary};

/// Runs a config's batch, or every case of its sweep, on the current rayon pool.
///
/// It writes no files, and keeps about 80 bytes a trial in memory until it returns.
pub fn run(config: &Config) -> Result<Summary> {
    study::sweep::Sweep::prepare(config)?.summarise_in_memory()
}

/// For this package's own binary and benchmarks. It is no part of the API, and may change.
#[doc(hidden)]
pub mod internal {
    pub use crate::cli::main;
    pub use crate::stages::{Stage, stages, templates};
}
