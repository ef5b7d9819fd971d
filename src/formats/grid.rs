//! A delimited text file or an Excel workbook, as rows of cells with their line numbers.

use std::borrow::Cow;

use super::archive::{Archive, is_zip};
pub(crate) use super::delimited::Rows;
use super::delimited::{SAMPLE_ROWS, Separator, TAB, sample};
use super::number::{DecimalMark, NotANumber};
use super::{Fault, excerpt, text, workbook};

/// What stands before the rows of [`of_columns`], so that their separator is not guessed.
const FROM_COLUMNS: &[u8] = b"\0columns\0";

/// Reads the sheets that hold anything: at least one, and for a text file exactly one.
///
/// The limit holds for the file, and again for what it unpacks to.
pub(crate) fn sheets(bytes: &[u8], limit_bytes: u64) -> Result<Vec<Sheet<'_>>, Fault> {
    let sheet = |(name, text): (String, String)| Sheet::new(Some(name), text.into(), TAB);
    let mut sheets = if let Some(rows) = bytes.strip_prefix(FROM_COLUMNS) {
        vec![Sheet::new(None, String::from_utf8_lossy(rows), TAB)]
    } else if is_zip(bytes) {
        if !Archive::open(bytes, limit_bytes)?.contains("workbook.xml") {
            return Err(Fault::new("is a zip container, but no xlsx; save it as xlsx or CSV"));
        }
        workbook::xlsx_sheets(bytes, limit_bytes)?.into_iter().map(sheet).collect()
    } else if workbook::is_xls(bytes) {
        workbook::xls_sheets(bytes, limit_bytes)?.into_iter().map(sheet).collect()
    } else {
        vec![Sheet::of_text(plain_text(bytes)?)]
    };
    sheets.retain(|sheet| sheet.rows().next_row().is_some());
    if sheets.is_empty() { Err(Fault::new("is empty")) } else { Ok(sheets) }
}

/// Headers, each with its cells, as bytes that [`sheets`] reads.
pub(super) fn of_columns(columns: &[(&str, Vec<&str>)]) -> Result<Vec<u8>, Fault> {
    let Some((first, cells)) = columns.first() else { return Err(Fault::new("has no columns")) };
    if let Some((other, more)) = columns.iter().find(|(_, other)| other.len() != cells.len()) {
        return Err(Fault::new(format!(
            "has columns of unequal length: {} under {}, and {} under {}",
            cells.len(),
            excerpt(first),
            more.len(),
            excerpt(other)
        )));
    }
    let mut text = String::new();
    for row in 0..=cells.len() {
        for (header, cells) in columns {
            workbook::push_words(&mut text, row.checked_sub(1).map_or(header, |row| cells[row]));
            text.push('\t');
        }
        text.pop();
        text.push('\n');
    }
    Ok([FROM_COLUMNS, text.as_bytes()].concat())
}

/// Decodes a file that should be text, and says so if it is not.
fn plain_text(bytes: &[u8]) -> Result<Cow<'_, str>, Fault> {
    let text = text::decode(bytes);
    let controls = text.chars().take(1000).filter(|c| c.is_control() && !c.is_whitespace());
    if controls.count() > 20 {
        return Err(Fault::new("is a binary file of an unknown format; export it as text"));
    }
    Ok(text)
}

/// One table of cells.
#[derive(Debug, Clone)]
pub(crate) struct Sheet<'a> {
    /// The name that it has in a workbook.
    pub name: Option<String>,
    text: Cow<'a, str>,
    pub(super) separator: Separator,
    mark: DecimalMark,
}

/// A row that owns its cells.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Row {
    /// The line of the file or the row of the sheet, counted from 1.
    pub line: usize,
    /// Trimmed, and without the empty cells at the row's end.
    pub cells: Vec<String>,
}

impl Row {
    /// The cell in a column, which is empty beyond the row's end.
    pub(crate) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

impl<'a> Sheet<'a> {
    pub(crate) fn of_text(text: Cow<'a, str>) -> Self {
        let separator = Separator::declared(&text).unwrap_or_else(|| Separator::detect(&text));
        Self::new(None, text, separator)
    }

    pub(super) fn new(name: Option<String>, text: Cow<'a, str>, separator: Separator) -> Self {
        let mut rows = Rows::new(sample(&text), separator);
        let sample = (0..SAMPLE_ROWS).map_while(|_| Some(rows.next_row()?.1.to_vec()));
        let mark = DecimalMark::of(sample.flatten());
        Self { name, text, separator, mark }
    }

    pub(super) fn text(&self) -> &str {
        &self.text
    }

    /// The rows that are not blank, one at a time and with no allocation.
    pub(crate) fn rows(&self) -> Rows<'_> {
        let mut rows = Rows::new(&self.text, self.separator);
        if Separator::declared(&self.text).is_some() {
            rows.next_row();
        }
        rows
    }

    /// The rows that are not blank, each with its own cells. Titles and comments are among them.
    pub(crate) fn owned_rows(&self) -> impl Iterator<Item = Row> {
        let mut rows = self.rows();
        std::iter::from_fn(move || {
            let (line, cells) = rows.next_row()?;
            Some(Row { line, cells: cells.iter().map(|cell| cell.replace("\"\"", "\"")).collect() })
        })
    }

    /// Reads a cell as a finite number, by this sheet's decimal mark.
    #[inline]
    pub(crate) fn number(&self, cell: &str) -> Result<f64, NotANumber> {
        self.mark.parse(cell)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows_of(text: &str) -> Vec<Row> {
        Sheet::of_text(text.into()).owned_rows().collect()
    }

    fn numbers_of(text: &str) -> Vec<Vec<f64>> {
        let sheet = Sheet::of_text(text.into());
        let numbers = |row: Row| row.cells.iter().map(|cell| sheet.number(cell).ok()).collect();
        sheet.owned_rows().filter_map(numbers).collect()
    }

    #[test]
    fn every_dialect_gives_the_same_numbers() {
        for text in [
            "x,z\n0.5,1.25\n1,-2.5\n",
            "Shaft 7, second pass\r\n\r\nx;z;\r\n0,5;1,25;\r\n;;\r\n1;-2,5;",
            "x\tz\r0,5\t1,25\r1\t-2,5\r",
            "   0,5   1,25\n\t1 \t-2,5 \n\x1a",
            "\"x\", \"z\"\n\"0,5\", \"1,25\"\n\"1\" , \"-2,5\"\n",
            "0.5 | 1.25\n1 | -2.5\n",
            "sep=:\n0,5:1,25\n1:-2,5\n",
        ] {
            assert_eq!(numbers_of(text), [[0.5, 1.25], [1.0, -2.5]], "{text:?}");
        }
    }

    #[test]
    fn a_lone_comma_is_a_decimal_mark_unless_it_follows_a_position() {
        assert_eq!(numbers_of("z, µm\n1,5\n1,25\n-2,5\n"), [[1.5], [1.25], [-2.5]]);
        assert_eq!(numbers_of("1,5\n2,25\n3,5\n"), [[1.0, 5.0], [2.0, 25.0], [3.0, 5.0]]);
    }

    #[test]
    fn lines_are_counted_as_an_editor_counts_them() {
        let rows = rows_of("\"Ra\nin \"\"µm\"\", mean\",f\r\r\n\r\n1.5,0.1\r2.5,\n");
        assert_eq!(rows.iter().map(|row| row.line).collect::<Vec<_>>(), [1, 4, 5]);
        assert_eq!(rows[0].cells, ["Ra\nin \"µm\", mean", "f"]);
        assert_eq!(rows[2].cell(1), "");
    }

    #[test]
    fn a_space_within_a_cell_does_not_split_it() {
        for text in ["AISI 1045\t0.1\t2\n", "AISI 1045;0.1;2\n", "AISI 1045, 0.1, 2\n"] {
            assert_eq!(rows_of(text)[0].cells, ["AISI 1045", "0.1", "2"]);
        }
    }

    #[test]
    fn a_stray_quote_swallows_nothing() {
        assert_eq!(numbers_of("\"Shaft\n0.5,1.25\n1,-2.5\n2\" bar\n"), [[0.5, 1.25], [1.0, -2.5]]);
    }
}
