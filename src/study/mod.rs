//! Questions that take many trials or many files to answer.

pub(crate) mod calibration;
pub(crate) mod inspection;
