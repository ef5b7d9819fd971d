//! The modes of a measured frequency response.

mod fit;
mod least_squares;
mod model;
mod response;
mod search;
#[cfg(test)]
mod tests;

pub(crate) use self::fit::Fit;
pub(crate) use self::model::{DAMPING_RATIOS, Model, Pole};
pub(crate) use self::response::{Motion, Response, Spectrum};
pub(crate) use self::search::{MOST_MODES, search};
