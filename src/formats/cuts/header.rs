//! Finding a table's header among titles and notes.

use super::vocabulary::{Phrase, QUANTITIES, on_one_line, words};
use crate::formats::excerpt;
use crate::formats::grid::Row;
use crate::formats::number::is_number;
use crate::words::suggestion;

/// How far down a sheet the header may stand.
const MOST_ROWS_ABOVE: usize = 100;

/// The rows that name the columns, such as one of names, one of symbols and one of units.
#[derive(Debug, Clone, Copy)]
pub(super) struct Header<'a> {
    pub rows: &'a [Row],
    /// The rows below it.
    pub body: &'a [Row],
    /// How many cells of its main row are known names.
    pub known: usize,
}

impl<'a> Header<'a> {
    /// The row with most names that are usual or that `is_expected`, and its neighbours of that kind.
    pub(super) fn find(rows: &'a [Row], is_expected: impl Fn(&str) -> bool) -> Option<Self> {
        let is_name =
            |cell: &str| phrases(cell).any(|phrase| phrase.names_it()) || is_expected(cell);
        let names = |row: &Row| row.cells.iter().filter(|cell| is_name(cell)).count();
        let is_text = |row: &Row| !row.cells.iter().any(|cell| is_number(cell));
        let candidates = rows.iter().enumerate().take(MOST_ROWS_ABOVE);
        let (main, row) = candidates.max_by_key(|(_, row)| (names(row), is_text(row)))?;
        // Where only flags give the columns, by their numbers, it is the text above the first number.
        let main = match names(row) {
            0 => rows.iter().position(|row| !is_text(row))?.checked_sub(1)?,
            _ => main,
        };

        let is_unit =
            |cell: &String| QUANTITIES.iter().any(|quantity| quantity.unit(cell).is_some());
        let is_sure_name = |cell: &String| phrases(cell).any(|phrase| phrase.is_sure());
        let continues = |row: &&Row| {
            is_text(row) && row.cells.iter().any(|cell| is_unit(cell) || is_sure_name(cell))
        };
        // A title may hold one name by chance, but not over a gap in the main row.
        let fills_gap =
            |(column, cell): (usize, &String)| is_name(cell) && rows[main].cell(column).is_empty();
        let precedes = |row: &&Row| {
            is_text(row) && (names(row) > 1 || row.cells.iter().enumerate().any(fills_gap))
        };
        let first = main - rows[..main].iter().rev().take(2).take_while(precedes).count();
        let end = main + 1 + rows[main + 1..].iter().take(2).take_while(continues).count();
        Some(Self { rows: &rows[first..end], body: &rows[end..], known: names(&rows[main]) })
    }

    pub(super) fn width(&self) -> usize {
        self.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)
    }

    pub(super) fn line(&self) -> usize {
        self.rows[0].line
    }

    /// A column's header cells, from the top.
    pub(super) fn cells(
        &self,
        column: usize,
    ) -> impl DoubleEndedIterator<Item = &'a str> + Clone + use<'a> {
        self.rows.iter().map(move |row| row.cell(column)).filter(|cell| !cell.is_empty())
    }

    /// A column's whole header on one line, or its number if it has none.
    pub(super) fn title(&self, column: usize) -> String {
        let title = on_one_line(&self.cells(column).collect::<Vec<_>>().join(" "));
        if title.is_empty() { format!("#{}", column + 1) } else { title }
    }

    /// The columns that `typed` may mean: by header, by header without its unit, or as `#3`.
    pub(super) fn matches(&self, typed: &str) -> Vec<usize> {
        let spelt = |text: &str| words(text).concat();
        let loose = spelt(typed);
        let tests: [&dyn Fn(&str) -> bool; 3] = [
            &|name| name == typed.trim(),
            &|name| !loose.is_empty() && !typed.starts_with('#') && spelt(name) == loose,
            &|name| !loose.is_empty() && spelt(unbracketed(name)) == loose,
        ];
        let number = typed.strip_prefix('#').and_then(|number| number.parse::<usize>().ok());
        if let Some(number) = number.filter(|number| (1..=self.width()).contains(number)) {
            return vec![number - 1];
        }
        let passing = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
            let passes =
                |&column: &usize| self.cells(column).any(test) || test(&self.title(column));
            (0..self.width()).filter(passes).collect()
        };
        tests.into_iter().map(passing).find(|columns| !columns.is_empty()).unwrap_or_default()
    }

    /// The one column that `typed` means, or why there is none.
    pub(super) fn column(&self, typed: &str) -> Result<usize, String> {
        match self.matches(typed)[..] {
            [column] => Ok(column),
            [] => {
                let titles = (0..self.width()).map(|column| self.title(column));
                Err(format!("no column is headed {}{}", excerpt(typed), suggestion(typed, titles)))
            }
            [first, second, ..] => Err(format!(
                "several columns are headed {}; name one by its number, as `#{}` or `#{}`",
                excerpt(typed),
                first + 1,
                second + 1
            )),
        }
    }
}

/// What a cell could name, whatever its unit.
fn phrases(cell: &str) -> impl Iterator<Item = Phrase> {
    QUANTITIES.iter().filter_map(move |quantity| quantity.read(unbracketed(cell)))
}

/// A header up to the bracket, comma or slash that starts its unit.
pub(super) fn unbracketed(cell: &str) -> &str {
    cell.split(['(', '[', ',', '/']).next().unwrap_or_default()
}
