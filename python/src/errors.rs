//! The library's errors as the exceptions of `profilogram._errors`.

use profilogram::Error;
use pyo3::{PyErr, import_exception};

import_exception!(profilogram._errors, InputError);
import_exception!(profilogram._errors, ConfigError);
import_exception!(profilogram._errors, FileError);
import_exception!(profilogram._errors, RunError);
import_exception!(profilogram._errors, StorageError);

pub(crate) fn raised(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Config(error) => ConfigError::new_err((message, error.line())),
        Error::File { line, .. } => FileError::new_err((message, line)),
        Error::Io { .. } => StorageError::new_err(message),
        error if error.is_bad_input() => InputError::new_err(message),
        _ => RunError::new_err(message),
    }
}
