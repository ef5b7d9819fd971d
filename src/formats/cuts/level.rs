//! The value of a cell in a table of cuts.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::words::plain;

/// The value of one factor in one cut.
#[derive(Debug, Clone, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Level {
    Number(f64),
    Label(String),
}

impl Level {
    pub(crate) fn number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Label(_) => None,
        }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => plain(*number).fmt(f),
            Self::Label(label) => label.fmt(f),
        }
    }
}
