//! What every JSON document shares.

use serde::{Deserialize, Serialize};

/// The version of every JSON document that this release writes.
pub(crate) const FORMAT: u32 = 1;

/// What every JSON document starts with.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Preamble {
    pub format: u32,
    pub version: String,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

impl Preamble {
    pub(crate) fn new(warnings: Vec<String>, notes: Vec<String>) -> Self {
        Self { format: FORMAT, version: env!("CARGO_PKG_VERSION").to_owned(), warnings, notes }
    }
}
