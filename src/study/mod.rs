//! Questions that take many trials or many files to answer.

pub(crate) mod batch;
pub(crate) mod calibration;
pub(crate) mod case;
mod classical;
mod draw;
pub(crate) mod inspection;
pub(crate) mod ledger;
pub(crate) mod optimize;
pub(crate) mod sensitivity;
pub(crate) mod stability;
pub(crate) mod summary;
pub(crate) mod sweep;
