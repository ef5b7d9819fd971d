//! What the text above a table says about its columns.

use crate::formats::grid::Row;
use crate::formats::number::{is_number, with_suffix};
use crate::formats::profile::Unit;

/// What a column is called.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Name {
    Position,
    Height,
    /// The height in a file of x and y, and the other direction in one of x, y and z.
    Y,
    Validity,
    Index,
}

/// The words for each name. Of several in one heading, the first in this list counts.
const NAMES: [(Name, &[&str]); 5] = [
    (Name::Validity, &["valid", "validity", "gültig"]),
    (Name::Height, &["z", "height", "heights", "h", "höhe", "hoehe", "высота"]),
    (Name::Y, &["y", "у"]),
    (
        Name::Position,
        &["x", "х", "position", "pos", "distance", "length", "lateral", "weg", "länge", "длина"],
    ),
    (
        Name::Index,
        &["index", "idx", "i", "n", "no", "nr", "№", "point", "sample", "row", "id", "номер"],
    ),
];

/// How many rows above the data may hold names and units.
const HEADING_ROWS: usize = 3;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Heading {
    pub name: Option<Name>,
    pub unit: Option<Unit>,
}

impl Heading {
    pub(super) fn of(text: &str) -> Self {
        let words = words(text);
        let is_named = |spellings: &[&str]| words.iter().any(|word| spellings.contains(&&**word));
        let name = NAMES.iter().find(|(_, spellings)| is_named(spellings)).map(|(name, _)| *name);
        Self { name, unit: (0..words.len()).rev().find_map(|at| unit_at(&words, at)) }
    }
}

/// The headings of `width` columns, from the rows just above them.
pub(super) fn of_columns(preamble: &[Row], width: usize, split_at_blanks: bool) -> Vec<Heading> {
    let mut headings = vec![Heading::default(); width];
    for row in preamble.iter().rev().take(HEADING_ROWS).filter(|row| !states_a_value(row)) {
        let cells = if split_at_blanks { rejoined(&row.cells) } else { row.cells.clone() };
        // A title fills fewer cells than there are columns, and a sentence more.
        if cells.len() < width.min(2) || (split_at_blanks && cells.len() != width) {
            continue;
        }
        for (heading, cell) in headings.iter_mut().zip(&cells) {
            let found = Heading::of(cell);
            *heading =
                Heading { name: heading.name.or(found.name), unit: heading.unit.or(found.unit) };
        }
    }
    headings
}

/// The units of x and z in remarks such as `x in mm, z in nm`, `Z unit: µm` or `Units: in`.
pub(super) fn units_in_prose(preamble: &[Row]) -> [Option<Unit>; 2] {
    let mut units = [None; 2];
    for row in preamble.iter().filter(|row| !states_a_value(row)) {
        let words = words(&row.cells.join(" "));
        let (mut axis, mut found) = (None, Vec::new());
        for (at, word) in words.iter().enumerate() {
            match Heading::of(word).name {
                Some(Name::Position) => axis = Some(0),
                Some(Name::Height | Name::Y) => axis = Some(1),
                _ => found.extend(unit_at(&words, at).map(|unit| (axis.take(), unit))),
            }
        }
        let speaks_of_units = words.iter().any(|word| means_unit(word));
        match found[..] {
            [(None, both)] if speaks_of_units => units = units.map(|unit| unit.or(Some(both))),
            [(None | Some(0), x), (None | Some(1), z)] => units = [Some(x), Some(z)],
            _ => {
                for (axis, unit) in found.iter().filter_map(|(axis, unit)| Some(((*axis)?, *unit)))
                {
                    units[axis] = Some(unit);
                }
            }
        }
    }
    units
}

/// A row such as `Length (mm);4.8` gives a setting, and its unit is no column's.
fn states_a_value(row: &Row) -> bool {
    let is_assignment = |cell: &str| {
        cell.rsplit_once([':', '=']).is_some_and(|(_, value)| with_suffix(value).is_some())
    };
    row.cells.iter().any(|cell| is_number(cell) || is_assignment(cell))
}

pub(super) fn means_unit(word: &str) -> bool {
    ["unit", "unidad", "einheit", "единиц"].iter().any(|stem| word.starts_with(stem))
}

pub(super) fn words(text: &str) -> Vec<String> {
    let in_word = |c: char| c.is_alphanumeric() || "№?\u{fffd}".contains(c);
    let text = text.to_lowercase().replace("micro-", "micro").replace("micro in", "microin");
    text.split(|c| !in_word(c)).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// The unit that a word names, unless it follows a value or is the `in` of `x in mm`.
fn unit_at(words: &[String], at: usize) -> Option<Unit> {
    let follows_value = at > 0 && is_number(&words[at - 1]);
    let leads_on = |next: &String| !NAMES.iter().any(|(_, names)| names.contains(&&**next));
    let is_preposition = words[at] == "in" && words.get(at + 1).is_some_and(leads_on);
    Unit::named(&words[at]).filter(|_| !follows_value && !is_preposition)
}

/// Mends headings that spaces have split: `#`, `x`, `(mm)` becomes `x (mm)`.
fn rejoined(cells: &[String]) -> Vec<String> {
    let is_unit = |cell: &str| matches!(&words(cell)[..], [word] if Unit::named(word).is_some());
    let is_unit_row = cells.iter().all(|cell| is_unit(cell) || words(cell).is_empty());
    let mut joined: Vec<String> = Vec::new();
    for cell in cells.iter().filter(|cell| !["#", "//", "%", "/"].contains(&cell.as_str())) {
        match joined.last_mut() {
            Some(last) if is_unit(cell) && !is_unit_row => *last = format!("{last} {cell}"),
            _ => joined.push(cell.clone()),
        }
    }
    joined
}
