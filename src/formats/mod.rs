//! The files that users bring, and those that other software reads.

mod archive;
pub(crate) mod cuts;
mod delimited;
pub(crate) mod export;
pub(crate) mod grid;
mod input;
pub(crate) mod listing;
pub(crate) mod number;
pub(crate) mod profile;
pub(crate) mod response;
pub(crate) mod text;
mod workbook;

use std::path::Path;

pub use self::input::Input;
use crate::error::Error;
use crate::words::printable;

/// What is wrong with a file's content, before the file has a name.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Fault {
    line: Option<usize>,
    problem: String,
}

impl Fault {
    pub(crate) fn new(problem: impl Into<String>) -> Self {
        Self { line: None, problem: problem.into() }
    }

    pub(crate) fn on_line(line: usize, problem: impl Into<String>) -> Self {
        Self { line: Some(line), problem: problem.into() }
    }

    fn on(self, line: Option<usize>) -> Self {
        Self { line, ..self }
    }

    pub(crate) fn in_file(self, path: &Path) -> Error {
        Error::file(path, self.line, self.problem)
    }
}

/// A user's text as a message quotes it: short, on one line, and harmless to a terminal.
pub(crate) fn excerpt(text: &str) -> String {
    const MOST_CHARS: usize = 40;
    let head = printable(&text.chars().take(MOST_CHARS).collect::<String>());
    let rest = if text.chars().nth(MOST_CHARS).is_some() { "…" } else { "" };
    format!("`{head}{rest}`")
}
