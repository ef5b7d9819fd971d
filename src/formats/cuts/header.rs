//! Finding a table's header among titles and notes.

use super::lexicon::{Term, on_one_line, spelling};
use super::vocabulary::{self, Phrase, QUANTITIES, Range, terms, without_letter};
use crate::formats::excerpt;
use crate::formats::grid::Row;
use crate::formats::number::{self, is_number};
use crate::numeric::extremes;
use crate::shell::shell_word;
use crate::words::suggestion;

/// The most rows of means and totals under a table.
pub(super) const LONGEST_FOOTER: usize = 20;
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
        let is_unit = |cell: &str| vocabulary::is_unit(&Term::whole(cell));
        let is_marked =
            |cell: &str| !is_unit(cell) && phrases(cell).any(|phrase| phrase.is_marked());
        let is_name = |cell: &str| {
            let is_named = || phrases(unbracketed(cell)).any(|phrase| phrase.names_it());
            is_expected(cell)
                || number::with_suffix(cell).is_none() && (is_named() || is_marked(cell))
        };
        let names = |row: &Row| row.cells.iter().filter(|cell| is_name(cell)).count();
        let is_text = |row: &Row| !row.cells.iter().any(|cell| is_number(cell));
        let candidates = rows.iter().enumerate().take(MOST_ROWS_ABOVE);
        let (main, row) = candidates.max_by_key(|(_, row)| (names(row), is_text(row)))?;
        // Where only flags give the columns, by their numbers, it is the text above the first number.
        let main = match names(row) {
            0 => {
                let above = rows.iter().position(|row| !is_text(row))?.checked_sub(1)?;
                above - usize::from(above > 0 && rows[above].cells.iter().any(|cell| is_unit(cell)))
            }
            _ => main,
        };

        let is_sure_name = |cell: &str| phrases(unbracketed(cell)).any(|phrase| phrase.is_sure());
        let is_dashes = |row: &Row| {
            row.cells.len() > 1 && row.cells.iter().all(|cell| spelling(cell).is_empty())
        };
        let continues = |row: &&Row| {
            is_dashes(row)
                || is_text(row) && row.cells.iter().any(|cell| is_unit(cell) || is_sure_name(cell))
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

    /// How a flag names a column, as a word of the shell: by its header if that is safe, or as `#3`.
    pub(super) fn handle(&self, column: usize) -> String {
        let title = self.title(column);
        let is_safe = excerpt(&title).trim_matches('`') == title
            && !title.starts_with('-')
            && !title.contains(['`', '='])
            && (0..self.width()).filter(|&other| self.is_headed(other, &title)).eq([column])
            && self.number(&title).is_none();
        shell_word(if is_safe { title } else { format!("#{}", column + 1) })
    }

    fn is_headed(&self, column: usize, name: &str) -> bool {
        self.cells(column).any(|cell| cell == name) || self.title(column) == name
    }

    /// The column that is meant by `#3`.
    fn number(&self, typed: &str) -> Option<usize> {
        typed
            .strip_prefix('#')?
            .parse::<usize>()
            .ok()?
            .checked_sub(1)
            .filter(|&column| column < self.width())
    }

    /// How many of the last rows start with a word such as `Mean`, unless all of them do.
    fn footer_rows(&self) -> usize {
        self.body.iter().rev().take(LONGEST_FOOTER).position(|row| !sums_up(row)).unwrap_or(0)
    }

    /// The least and the greatest positive number of a column, other than in a footer.
    pub(super) fn values(&self, column: usize) -> Range {
        let end = self.body.len() - self.footer_rows();
        let numbers = self.body[..end].iter().filter_map(|row| number::parse(row.cell(column)));
        extremes(numbers.filter(|&value| value > 0.0))
    }

    /// What follows the number in a column's first cell, and its range: for cells such as `0.2 mm/rev`.
    pub(super) fn with_units(&self, column: usize) -> Option<(&'a str, Range)> {
        let cells = || self.body.iter().filter_map(|row| number::with_suffix(row.cell(column)));
        let (_, unit) = number::with_suffix(self.body.first()?.cell(column))?;
        (!unit.is_empty()).then(|| (unit, extremes(cells().map(|(number, _)| number))))
    }

    /// The columns that `typed` may mean: by header, by header without its unit, or as `#3`.
    pub(super) fn matches(&self, typed: &str) -> Vec<usize> {
        let loose = spelling(typed);
        let tests: [&dyn Fn(&str) -> bool; 3] = [
            &|name| name == typed.trim(),
            &|name| !loose.is_empty() && !typed.starts_with('#') && spelling(name) == loose,
            &|name| !loose.is_empty() && spelling(unbracketed(name)) == loose,
        ];
        if let Some(column) = self.number(typed) {
            return vec![column];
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

/// What a cell could name.
fn phrases(cell: &str) -> impl Iterator<Item = Phrase> {
    let terms = terms(without_letter(cell));
    QUANTITIES.iter().filter_map(move |quantity| quantity.read(&terms))
}

/// A row's first cell and its column, if that is text without digits.
pub(super) fn label(row: &Row) -> Option<(usize, &str)> {
    let (column, cell) = row.cells.iter().enumerate().find(|(_, cell)| !cell.is_empty())?;
    (!cell.contains(|c: char| c.is_ascii_digit())).then_some((column, cell))
}

/// Whether a row starts with a word such as `Mean` or `Total`.
pub(super) fn sums_up(row: &Row) -> bool {
    label(row).is_some_and(|(_, label)| terms(label).iter().any(|term| term.is("mean statistic")))
}

/// A header up to the bracket, comma or slash that starts its unit.
pub(super) fn unbracketed(cell: &str) -> &str {
    cell.split(['(', '（', '[', ',', '/']).next().unwrap_or_default()
}
