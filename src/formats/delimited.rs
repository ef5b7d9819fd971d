//! Splitting text into rows and cells without copying it.
//!
//! The `csv` crate is not used: it neither counts CR line ends nor splits on runs of spaces.

use super::number::{is_number, parse};

/// What stands between two cells.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Separator {
    Byte(u8),
    /// Any run of spaces and tabs.
    Blanks,
}

pub(super) const TAB: Separator = Separator::Byte(b'\t');
const COMMA: Separator = Separator::Byte(b',');

/// How many rows decide a file's separator and decimal mark.
pub(super) const SAMPLE_ROWS: usize = 2000;

/// The start of a text, which is all that decides where the rows are very long.
pub(super) fn sample(text: &str) -> &str {
    &text[..text.floor_char_boundary(1 << 18)]
}

/// The lines that are not blank, trimmed, each with its number.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let mut rows = Rows::new(text, Separator::Byte(b'\n'));
    std::iter::from_fn(move || rows.next_row().map(|(line, cells)| (line, cells[0])))
}

/// Cells beyond this many in a row are left as one, which bounds the memory of a row.
const MOST_CELLS: usize = 16_384;

/// How far a quoted cell may run before its quote counts as a plain character.
const LONGEST_QUOTED_BYTES: usize = 4096;

impl Separator {
    /// The separator that a first line such as `sep=;` declares.
    pub(super) fn declared(text: &str) -> Option<Self> {
        match text.trim_start_matches('"').as_bytes() {
            [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', byte, ..] if byte.is_ascii() => {
                Some(Self::Byte(*byte)).filter(|_| !b"\r\n\"".contains(byte))
            }
            _ => None,
        }
    }

    /// The separator that best splits the text's first rows into numbers.
    pub(super) fn detect(text: &str) -> Self {
        let text = sample(text);
        let (comma, blanks) = (COMMA.score(text), Self::Blanks.score(text));
        // Commas and spaces also stand within cells; these characters hardly ever do.
        let splits_most = |separator: &Self| {
            let score = separator.score(text);
            // One long row outweighs the few short ones above it.
            2 * score.split_rows > comma.split_rows.max(blanks.split_rows)
                || score.digits_in_numbers
                    > 10 * comma.digits_in_numbers.max(blanks.digits_in_numbers)
        };
        match [TAB, Self::Byte(b';'), Self::Byte(b'|')].into_iter().find(splits_most) {
            Some(separator) => separator,
            None if blanks > comma => Self::Blanks,
            None if is_one_column_with_decimal_commas(text) => TAB,
            None => COMMA,
        }
    }

    /// The cells of a line of any length, one at a time. Quotes hide no separator here.
    pub(super) fn split(self, line: &str) -> impl Iterator<Item = &str> + Clone {
        let splits = move |c: char| match self {
            Self::Byte(byte) => c == char::from(byte),
            Self::Blanks => matches!(c, ' ' | '\t'),
        };
        let cells = line.split(splits).filter(move |cell| self != Self::Blanks || !cell.is_empty());
        cells.map(|cell| trimmed(cell).trim_matches('"'))
    }

    pub(super) fn character(self) -> char {
        if let Self::Byte(byte) = self { byte.into() } else { ' ' }
    }

    fn score(self, text: &str) -> Score {
        let mut score = Score::default();
        let mut rows = Rows::new(text, self);
        for _ in 0..SAMPLE_ROWS {
            let Some((_, cells)) = rows.next_row() else { break };
            let numbers = cells.iter().filter(|cell| !cell.ends_with(',') && is_number(cell));
            let digits = numbers.flat_map(|cell| cell.bytes()).filter(u8::is_ascii_digit).count();
            score.digits_in_numbers += digits;
            score.split_rows += usize::from(cells.len() > 1 && digits > 0);
        }
        score
    }
}

/// How well a separator suits a text.
#[derive(Debug, Default, PartialEq, PartialOrd)]
struct Score {
    digits_in_numbers: usize,
    /// Rows with several cells, a number among them.
    split_rows: usize,
}

/// `12,5` on every line is one column, unless the part before the comma runs one way as x does.
fn is_one_column_with_decimal_commas(text: &str) -> bool {
    let mut firsts = Vec::new();
    let mut rows = Rows::new(text, COMMA);
    while let Some((_, cells)) = rows.next_row().filter(|_| firsts.len() < SAMPLE_ROWS) {
        let Some(first) = parse(cells[0]) else { continue };
        let is_fraction = |cell: &str| cell.starts_with(|c: char| c.is_ascii_digit());
        let has_mark = cells.iter().any(|cell| cell.contains(['.', ',']));
        if has_mark || cells.len() > 2 || !cells[1..].iter().all(|cell| is_fraction(cell)) {
            return false;
        }
        firsts.push(first);
    }
    !(firsts.is_sorted_by(|a, b| a < b) || firsts.is_sorted_by(|a, b| a > b))
}

/// A cursor over the rows of a text. It skips blank rows and reuses one list of cells.
#[derive(Debug, Clone)]
pub(crate) struct Rows<'a> {
    rest: &'a str,
    line: usize,
    separator: Separator,
    cells: Vec<&'a str>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(text: &'a str, separator: Separator) -> Self {
        Self { rest: text, line: 1, separator, cells: Vec::new() }
    }

    /// The next row's line, counted from 1, and its trimmed cells up to the last that is filled.
    pub(crate) fn next_row(&mut self) -> Option<(usize, &[&'a str])> {
        while !self.rest.is_empty() {
            let line = self.line;
            self.split_line();
            while self.cells.pop_if(|cell| cell.is_empty()).is_some() {}
            if !self.cells.is_empty() {
                return Some((line, &self.cells));
            }
        }
        None
    }

    fn split_line(&mut self) {
        self.cells.clear();
        loop {
            let cell = self.quoted_cell().unwrap_or_else(|| self.plain_cell());
            self.cells.push(trimmed(cell));
            match self.rest.as_bytes() {
                [] => return,
                [b'\r' | b'\n', ..] => return self.pass_line_end(),
                _ => self.rest = &self.rest[1..],
            }
        }
    }

    /// Some instruments end a line with CR CR LF.
    fn pass_line_end(&mut self) {
        let length = match self.rest.as_bytes() {
            [b'\r', b'\r', b'\n', ..] => 3,
            [b'\r', b'\n', ..] => 2,
            _ => 1,
        };
        self.rest = &self.rest[length..];
        self.line += 1;
    }

    fn ends_cell(&self, byte: u8) -> bool {
        matches!(byte, b'\r' | b'\n')
            || match self.separator {
                Separator::Byte(separator) => byte == separator,
                Separator::Blanks => matches!(byte, b' ' | b'\t'),
            }
    }

    fn plain_cell(&mut self) -> &'a str {
        let mut bytes = self.rest.bytes();
        let end = if self.cells.len() < MOST_CELLS {
            bytes.position(|byte| self.ends_cell(byte))
        } else {
            bytes.position(|byte| matches!(byte, b'\r' | b'\n'))
        };
        let (cell, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest;
        cell
    }

    /// Skips the padding before a cell, and takes the cell if quotes enclose the whole of it.
    fn quoted_cell(&mut self) -> Option<&'a str> {
        let is_padding = |byte: &u8| match self.separator {
            Separator::Byte(separator) => *byte == b' ' && separator != b' ',
            Separator::Blanks => matches!(byte, b' ' | b'\t'),
        };
        self.rest = &self.rest[self.rest.bytes().take_while(is_padding).count()..];
        let inside = self.rest.strip_prefix('"').filter(|_| self.cells.len() < MOST_CELLS)?;
        let window = &inside.as_bytes()[..inside.len().min(LONGEST_QUOTED_BYTES)];
        let mut quotes = memchr::memchr_iter(b'"', window);
        let mut close = quotes.next()?;
        while window.get(close + 1) == Some(&b'"') {
            close = quotes.nth(1)?;
        }
        let (cell, mut rest) = (&inside[..close], &inside[close + 1..]);
        if self.separator != Separator::Blanks {
            rest = &rest[rest.bytes().take_while(is_padding).count()..];
        }
        if rest.bytes().next().is_some_and(|byte| !self.ends_cell(byte)) {
            return None;
        }
        self.line += cell.matches('\n').count().max(cell.matches('\r').count());
        self.rest = rest;
        Some(cell)
    }
}

/// Also drops what tools leave unseen: a stray byte-order mark, NUL, and the end mark of DOS.
fn trimmed(cell: &str) -> &str {
    match cell.as_bytes() {
        [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => cell,
        _ => cell.trim_matches(|c: char| c.is_whitespace() || "\u{feff}\u{200b}\0\x1a".contains(c)),
    }
}
