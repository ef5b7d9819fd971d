//! What every JSON document shares.

use serde::{Deserialize, Serialize};

use crate::numeric::lanes::is_fused;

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

/// The build that computed some trials. Another may get other numbers from the same seed.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Maker {
    #[serde(alias = "engine")]
    pub version: String,
    /// Whether it rounded a multiply-add once, as all did before this was recorded.
    #[serde(default = "yes")]
    pub fused: bool,
}

fn yes() -> bool {
    true
}

impl Maker {
    pub(crate) fn this_build() -> Self {
        Self { version: env!("CARGO_PKG_VERSION").to_owned(), fused: is_fused() }
    }
}

impl Preamble {
    pub(crate) fn new(warnings: Vec<String>, notes: Vec<String>) -> Self {
        Self { format: FORMAT, version: env!("CARGO_PKG_VERSION").to_owned(), warnings, notes }
    }
}
