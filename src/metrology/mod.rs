//! Evaluating a profile as an instrument would. Simulated and measured profiles share this code.

pub(crate) mod areal;
mod customary;
mod elements;
mod filter;
mod gauge;
mod material;
mod parameter;
mod profile;
mod reading;
mod settings;

pub(crate) use customary::{ByLimit, Customary};
pub(crate) use gauge::{Gauge, Layout};
pub(crate) use material::Core;
pub(crate) use parameter::Parameter;
pub use profile::{Evaluation, Profile};
pub(crate) use reading::FLAT_UM;
pub use settings::{Settings, Standard};
