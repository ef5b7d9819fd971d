//! The files that users bring, and those that other software reads.

pub(crate) mod text;
