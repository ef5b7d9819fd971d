//! The questions: a file or a folder for each.

pub(crate) mod calibrate;
pub(crate) mod capability;
pub(crate) mod document;
pub(crate) mod inspection;
pub(crate) mod modes;
pub(crate) mod next_trial;
pub(crate) mod optimize;
pub(crate) mod predict;
pub(crate) mod sensitivity;
pub(crate) mod stability;
pub(crate) mod summary;
pub(crate) mod verdict;
