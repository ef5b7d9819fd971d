//! A report as plain data, and its short form for the terminal.

use std::fmt;

use crate::config::Units;
use crate::figure::Figure;
use crate::words::printable;

/// The terminal shows this many rows of a table.
const TERMINAL_ROWS: usize = 30;

/// The lines on the cut that say how a code or a name was understood. The terminal shows them too.
pub(super) const READ: [&str; 3] = ["Insert", "Holder", "Material"];

/// Whether the answer is the one that the user hoped for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Tone {
    #[default]
    Neutral,
    Good,
    Doubtful,
    Bad,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Page {
    pub title: String,
    /// What was done, in a line under the title.
    pub subtitle: String,
    /// What the report is for, such as the part and the customer.
    pub fields: Vec<(&'static str, String)>,
    /// The answer in plain words, a sentence or two to each item. The first is the headline.
    pub answer: Vec<String>,
    pub tone: Tone,
    /// The few tables that the terminal shows too.
    pub tables: Vec<Table>,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
    /// The cut and how it is measured, in short. With it the first printed page stands alone.
    pub cut: Vec<(String, String)>,
    pub sections: Vec<Section>,
    /// Every setting of the config, folded away at the end.
    pub settings: Vec<(String, String)>,
    /// The units to show it in. All that is put on a page is metric.
    pub units: Units,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Section {
    pub heading: String,
    pub paragraphs: Vec<String>,
    pub tables: Vec<Table>,
    pub figures: Vec<Figure>,
    /// Closed until the reader opens it, and left out of the print.
    pub is_folded: bool,
}

impl Section {
    pub(crate) fn new(heading: impl Into<String>) -> Self {
        Self { heading: heading.into(), ..Self::default() }
    }

    pub(crate) fn say(mut self, paragraph: impl Into<String>) -> Self {
        self.paragraphs.push(paragraph.into());
        self
    }

    pub(crate) fn folded(self) -> Self {
        Self { is_folded: true, ..self }
    }

    pub(crate) fn table(mut self, table: Table) -> Self {
        self.tables.push(table);
        self
    }

    pub(crate) fn figures(mut self, figures: impl IntoIterator<Item = Figure>) -> Self {
        self.figures.extend(figures);
        self
    }
}

/// Columns of numbers are set to the right, and others to the left.
#[derive(Debug, Clone, Default)]
pub(crate) struct Table {
    /// Empty for a list of names and values.
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    pub(crate) fn new(
        header: impl IntoIterator<Item = impl Into<String>>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        Self {
            header: header.into_iter().map(Into::into).collect(),
            rows: rows.into_iter().collect(),
        }
    }

    pub(crate) fn of_pairs(
        pairs: impl IntoIterator<Item = (impl ToString, impl ToString)>,
    ) -> Self {
        Self {
            header: Vec::new(),
            rows: pairs
                .into_iter()
                .map(|(name, value)| vec![name.to_string(), value.to_string()])
                .collect(),
        }
    }

    pub(crate) fn without_empty_columns(mut self) -> Self {
        for column in (0..self.header.len()).rev() {
            if self.rows.iter().all(|row| row[column].is_empty()) {
                self.rows
                    .iter_mut()
                    .chain([&mut self.header])
                    .for_each(|row| drop(row.remove(column)));
            }
        }
        self
    }

    /// Whether each column holds numbers.
    pub(super) fn numeric_columns(&self) -> Vec<bool> {
        let columns = self.rows.iter().map(Vec::len).max().unwrap_or(0).max(self.header.len());
        let is_number = |cell: &String| {
            cell.is_empty()
                || cell.ends_with(" %")
                || cell.starts_with(|c: char| c.is_ascii_digit() || "-–∞≤<".contains(c))
        };
        (0..columns)
            .map(|column| {
                !self.header.is_empty()
                    && self.rows.iter().filter_map(|row| row.get(column)).all(is_number)
            })
            .collect()
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header = Some(&self.header).filter(|header| !header.is_empty());
        let lines = || header.into_iter().chain(self.rows.iter().take(TERMINAL_ROWS));
        let width = |column: usize| {
            lines()
                .filter_map(|line| line.get(column))
                .map(|cell| cell.chars().count())
                .max()
                .unwrap_or(0)
                .min(200)
        };
        let columns: Vec<_> = self
            .numeric_columns()
            .into_iter()
            .enumerate()
            .map(|(column, right)| (width(column), right))
            .collect();
        for line in lines() {
            let pad = |(cell, &(width, right)): (&String, _)| {
                if right { format!("  {cell:>width$}") } else { format!("  {cell:<width$}") }
            };
            writeln!(
                f,
                "{}",
                printable(line.iter().zip(&columns).map(pad).collect::<String>().trim_end())
            )?;
        }
        match self.rows.len().saturating_sub(TERMINAL_ROWS) {
            0 => Ok(()),
            more => writeln!(f, "  … and {more} more rows in the result's files"),
        }
    }
}

impl fmt::Display for Page {
    /// The answer, its tables and the notes. Warnings go to stderr, and are not here.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.answer.iter().try_for_each(|sentence| writeln!(f, "{}", printable(sentence)))?;
        self.tables.iter().try_for_each(|table| write!(f, "\n{table}"))?;
        let read = self.cut.iter().filter(|(name, _)| READ.contains(&name.as_str()));
        let notes = read.map(|(name, words)| format!("{name}: {words}")).chain(self.notes.clone());
        let mut notes = notes.peekable();
        notes.peek().map(|_| writeln!(f)).transpose()?;
        notes.try_for_each(|note| writeln!(f, "{}", printable(&note)))
    }
}
