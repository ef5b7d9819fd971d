//! `profilogram._native`: the library's questions, for the Python package that wraps them.

mod arguments;
mod errors;
mod outcome;
mod questions;
mod work;

#[cfg(panic = "abort")]
compile_error!("a panic must unwind, or it would end the user's interpreter");

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;

/// Runs the `profilogram` command of the interpreter at `python`, and returns its exit status.
#[pyfunction]
fn command_line(py: Python<'_>, python: PathBuf, arguments: Vec<OsString>) -> u8 {
    py.detach(|| profilogram::command_line((python, &["-m", "profilogram"]), arguments))
}

/// Whether `--measured NAME=…` takes this name.
#[pyfunction]
fn is_measurable(name: &str) -> bool {
    profilogram::Measurement::parts(name, [1.0]).is_ok()
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::outcome::Outcome;
    #[pymodule_export]
    use super::questions::{
        calibrate, capability, measure, merge, modes, open_run, optimize, predict, run, run_shard,
        sensitivity, stability,
    };
    #[pymodule_export]
    use super::{command_line, is_measurable};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
