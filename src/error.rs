//! What can go wrong, in terms that tell the user what to change.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a command or a call failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A config is wrong.
    #[error(transparent)]
    Config(Box<ConfigError>),

    /// A file that the user brought cannot be read, or makes no sense.
    #[error("{}{}: {problem}", path.display(), line.map(|n| format!(":{n}")).unwrap_or_default())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// The line or row at fault, counted from 1.
        line: Option<usize>,
        /// The cause, and the remedy where there is one.
        problem: String,
    },

    /// The arguments ask for something that cannot be done.
    #[error("{0}")]
    Request(String),

    /// Results could not be written or read back.
    #[error("cannot {action} {}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// What was tried, as a verb.
        action: &'static str,
        /// The file or folder.
        path: PathBuf,
        /// What the operating system said.
        source: io::Error,
    },

    /// The input was valid, but the work could not be finished.
    #[error("{0}")]
    Failed(String),

    /// A [`Monitor`](crate::Monitor) stopped the work.
    #[error("stopped before the end{advice}")]
    #[non_exhaustive]
    Cancelled {
        /// How to go on from what was kept; empty if nothing was.
        advice: String,
    },
}

impl Error {
    /// Whether the input is at fault, so that trying again unchanged cannot help.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::Config(_) | Self::File { .. } | Self::Request(_))
    }

    pub(crate) fn file(path: &Path, line: Option<usize>, problem: impl Into<String>) -> Self {
        Self::File { path: path.to_owned(), line, problem: problem.into() }
    }

    /// An adapter for `map_err` that adds the action and the path to an I/O error.
    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |source| Self::Io { action, path: path.to_owned(), source }
    }
}

/// A fault in a config, with the place where it stands.
#[derive(Debug, Clone, thiserror::Error)]
pub struct ConfigError {
    pub(crate) message: String,
    pub(crate) place: Place,
}

impl ConfigError {
    /// The cause, without the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The line of the config file, counted from 1, if the fault stands on one.
    pub fn line(&self) -> Option<usize> {
        match self.place {
            Place::Line { line, .. } => Some(line),
            Place::Named(_) => None,
        }
    }
}

impl From<ConfigError> for Error {
    fn from(error: ConfigError) -> Self {
        Self::Config(Box::new(error))
    }
}

/// Where a value came from.
#[derive(Debug, Clone)]
pub(crate) enum Place {
    Line {
        file: String,
        line: usize,
        column: usize,
        text: String,
    },
    /// A whole file, or a flag.
    Named(String),
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.message)?;
        match &self.place {
            Place::Named(name) => write!(f, "\n  ─ {name}"),
            Place::Line { file, line, column, text } => {
                let gutter = " ".repeat(line.to_string().len());
                write!(f, "\n{gutter} ┌─ {file}:{line}:{column}\n{line} │ {text}")
            }
        }
    }
}
