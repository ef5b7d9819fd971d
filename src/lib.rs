//! Predicts the roughness of machined surfaces, with error bands that hold.

mod error;
mod formats;
mod numeric;
mod stats;
mod study;

pub use error::{ConfigError, Error, Result};
