//! Predicts the roughness of machined surfaces, with error bands that hold.

mod error;
mod formats;
mod mechanics;
mod metrology;
mod numeric;
mod stats;
mod study;

pub use error::{ConfigError, Error, Result};
pub use metrology::{Evaluation, Profile, Settings, Standard};
