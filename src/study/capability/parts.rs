//! From the rows of a table to parts in the order of their making.

use indexmap::{IndexMap, IndexSet};

use crate::formats::cuts::{CutTable, Entry, Level, Role};
use crate::formats::excerpt;

/// Numbers that lie further apart than this, on average, do not count parts.
const WIDEST_STEP: u64 = 1000;

#[derive(Debug, Clone)]
pub(crate) struct Part {
    /// As the table calls it; empty if it does not.
    pub name: String,
    /// Its place in the making, where the first that was measured is 1.
    pub position: u64,
    pub entries: Vec<Entry>,
}

impl Part {
    /// Its first line in the file.
    pub(crate) fn row(&self) -> usize {
        self.entries[0].line
    }
}

fn text(entry: &Entry, column: usize) -> String {
    entry.values[column].as_ref().map(Level::to_string).unwrap_or_default()
}

/// The columns among `columns` that do not hold one value throughout.
pub(super) fn varying(table: &CutTable, mut columns: Vec<usize>) -> Vec<usize> {
    let first = &table.entries[0];
    columns.retain(|&column| {
        table.entries.iter().any(|entry| entry.values[column] != first.values[column])
    });
    columns
}

/// The parts, and a note if their order is not that of the rows.
pub(super) fn gather(table: &CutTable) -> (Vec<Part>, Option<String>) {
    let names = table.having(|role| matches!(role, Role::Part | Role::Cut));
    let identity = [names.clone(), table.having(|role| matches!(role, Role::Key(_)))].concat();
    let mut rows: IndexMap<Vec<String>, Vec<Entry>> = IndexMap::new();
    for entry in &table.entries {
        let key = match names.is_empty() {
            true => vec![entry.line.to_string()],
            false => identity.iter().map(|&column| text(entry, column).to_lowercase()).collect(),
        };
        rows.entry(key).or_default().push(entry.clone());
    }
    let names = varying(table, names);
    let part = |(position, entries): (u64, Vec<Entry>)| {
        let name: Vec<String> = names.iter().map(|&column| text(&entries[0], column)).collect();
        Part { name: name.join(" "), position, entries }
    };
    let mut parts: Vec<Part> = (1..).zip(rows.into_values()).map(part).collect();
    let (&[column], Some(positions)) = (&names[..], positions(&parts)) else {
        return (parts, None);
    };
    let note = (!positions.is_sorted()).then(|| {
        let title = excerpt(&table.columns[column].header);
        format!("The parts are taken in the order of their numbers under {title}, and not in that of the rows.")
    });
    parts.iter_mut().zip(positions).for_each(|(part, position)| part.position = position);
    parts.sort_by_key(|part| part.position);
    (parts, note)
}

/// The parts' places, if their names number them, as `17` and `SN-0017` do.
fn positions(parts: &[Part]) -> Option<Vec<u64>> {
    let (mut stems, mut numbers) = (IndexSet::new(), IndexSet::new());
    for Part { name, .. } in parts {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        stems.insert(stem);
        numbers.insert(name[stem.len()..].parse::<u64>().ok()?);
    }
    let (first, last) = (*numbers.iter().min()?, *numbers.iter().max()?);
    (stems.len() == 1
        && numbers.len() == parts.len()
        && last - first < WIDEST_STEP * parts.len() as u64)
        .then(|| numbers.iter().map(|number| number - first + 1).collect())
}
