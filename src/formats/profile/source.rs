//! A file as the readers see it: as bytes, or as text or sheets that are decoded once for all.

use std::cell::OnceCell;

use super::{Hints, LIMIT_BYTES, MOST_POINTS, too_many_points};
use crate::formats::delimited::{Separator, lines, sample};
use crate::formats::grid::{self, Row, Sheet};
use crate::formats::{Fault, Input};

/// How far into a text a format may show what it is.
const HEAD_LINES: usize = 100;

pub(super) struct Source<'a> {
    pub input: &'a Input,
    pub bytes: &'a [u8],
    pub hints: &'a Hints,
    sheets: OnceCell<Result<Vec<Sheet<'a>>, Fault>>,
}

impl<'a> Source<'a> {
    pub(super) fn new(input: &'a Input, bytes: &'a [u8], hints: &'a Hints) -> Self {
        Self { input, bytes, hints, sheets: OnceCell::new() }
    }

    /// At least one.
    pub(super) fn sheets(&self) -> Result<&[Sheet<'a>], Fault> {
        let decode = || {
            let sheets = grid::sheets(self.bytes, LIMIT_BYTES)?;
            for sheet in &sheets {
                limit_lines(sheet.text().as_bytes())?;
                limit_cells(sheet)?;
            }
            Ok(sheets)
        };
        self.sheets.get_or_init(decode).as_deref().map_err(Fault::clone)
    }

    fn only_sheet(&self) -> Option<&Sheet<'a>> {
        self.sheets().ok().filter(|sheets| sheets.len() == 1)?.first()
    }

    /// Empty if the file is no text.
    pub(super) fn text(&self) -> &str {
        self.only_sheet().map_or("", Sheet::text)
    }

    /// The first lines that are not blank.
    pub(super) fn head(&self) -> impl Iterator<Item = &str> {
        lines(sample(self.text())).take(HEAD_LINES).map(|(_, text)| text)
    }

    /// The same, split into cells.
    pub(super) fn head_rows(&self) -> impl Iterator<Item = Row> {
        self.only_sheet().into_iter().flat_map(Sheet::owned_rows).take(self.head().count())
    }

    /// The suffix of its name, in lower case.
    pub(super) fn suffix(&self) -> String {
        self.input.name().extension().unwrap_or_default().to_string_lossy().to_lowercase()
    }
}

/// Counting the lines takes a moment, where reading up to the limit would take seconds.
pub(super) fn limit_lines(text: &[u8]) -> Result<(), Fault> {
    let count = |end| memchr::memchr_iter(end, text).count();
    let lines = Some(count(b'\n')).filter(|&lines| lines > 0).unwrap_or_else(|| count(b'\r'));
    if lines > MOST_POINTS { Err(too_many_points()) } else { Ok(()) }
}

/// The same for the cells of a line. Blanks may only pad the cells, so they tell nothing.
fn limit_cells(sheet: &Sheet) -> Result<(), Fault> {
    let Separator::Byte(separator) = sheet.separator else { return Ok(()) };
    let is_too_long =
        |line: &str| memchr::memchr_iter(separator, line.as_bytes()).count() > MOST_POINTS;
    let text = sheet.text();
    let mut lines = text.split(if text.contains('\n') { '\n' } else { '\r' });
    if text.len() > MOST_POINTS && lines.any(is_too_long) { Err(too_many_points()) } else { Ok(()) }
}
