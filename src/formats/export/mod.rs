//! Simulated surfaces in the formats of other metrology software.

pub(crate) mod csv;
mod smd;
mod x3p;

pub(crate) use smd::smd_profile;
pub(crate) use x3p::{x3p_areal, x3p_profile};

use crate::error::{Error, Result};

pub(crate) fn json(document: &(impl serde::Serialize + ?Sized)) -> Result<String> {
    serde_json::to_string_pretty(document)
        .map(|text| text + "\n")
        .map_err(|error| Error::Failed(format!("cannot write JSON: {error}")))
}
