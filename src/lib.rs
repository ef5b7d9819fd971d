//! Predicts the roughness of machined surfaces, with error bands that hold.

mod error;
mod formats;

pub use error::{ConfigError, Error, Result};
