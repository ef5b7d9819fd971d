//! Simulated surfaces in the formats of other metrology software.

mod smd;
mod x3p;

pub(crate) use smd::smd_profile;
pub(crate) use x3p::{x3p_areal, x3p_profile};
