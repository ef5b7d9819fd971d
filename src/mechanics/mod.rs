//! The tool's outline, the structure that carries the cut, and its motion in time.

pub(crate) mod beam;
pub(crate) mod coupled;
pub(crate) mod direction;
pub(crate) mod envelope;
pub(crate) mod force;
pub(crate) mod modal_fit;
pub(crate) mod outline;
mod overlap;
mod periodic;
pub(crate) mod shaft;
pub(crate) mod stability;
pub(crate) mod stepper;
pub(crate) mod structure;
pub(crate) mod texture;
