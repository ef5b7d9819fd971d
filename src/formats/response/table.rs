//! A frequency response in the columns of a text file or a workbook.

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::record::{MOST_LINES, Offer, Record, choose, too_many_lines};
use super::unit::{Unit, hertz_within, words};
use crate::formats::grid::{Row, Sheet, sheets};
use crate::formats::{Fault, excerpt};
use crate::numeric::extremes;

/// The header must be among this many rows from the top.
const HEAD_ROWS: usize = 200;
/// The most responses that are looked for side by side.
const MOST_PAIRS: usize = 100;

const NO_COLUMNS: &str = "has no columns of a frequency response; it needs a header such as \
    `Frequency (Hz), Real (m/N), Imaginary (m/N)` or `Frequency (Hz), Magnitude (g/N), Phase (deg)`";

#[derive(Debug, Clone, Copy, PartialEq)]
enum Role {
    Frequency,
    Real,
    Imaginary,
    Magnitude,
    Phase,
    Coherence,
}

impl Role {
    /// The first that matches decides, so that "dB re 1 m/N" is no real part. `*` is any ending.
    const NAMES: [(Self, &str); 7] = [
        (Self::Coherence, "coh* koh* когерент*"),
        (Self::Magnitude, "db дб"),
        (Self::Phase, "phase* ph phi φ angle arg deg degrees winkel фаза"),
        (Self::Imaginary, "im imag* мним*"),
        (Self::Real, "re real* réel* действ* веществ*"),
        (Self::Magnitude, "mag magn* amp ampl* abs mod modul* gain betrag ампл* модуль"),
        (Self::Frequency, "f freq* fréq* hz khz omega ω w частота"),
    ];

    fn named(heading: &str) -> Option<Self> {
        let words = words(heading);
        let is_there = |name: &str| match name.strip_suffix('*') {
            Some(stem) => words.iter().any(|word| word.starts_with(stem)),
            None => words.iter().any(|word| word == name),
        };
        Self::NAMES.iter().find(|(_, names)| names.split(' ').any(is_there)).map(|(role, _)| *role)
    }

    /// A heading such as "Receptance, m/N" or "|H|" is a magnitude too.
    fn of(heading: &str) -> Option<Self> {
        let is_size = || heading.starts_with('|') || Unit::within(heading).is_some();
        Self::named(heading).or_else(|| is_size().then_some(Self::Magnitude))
    }
}

/// Where one response stands in a sheet.
#[derive(Debug, Clone)]
struct Columns {
    /// The frequency's, and the real and imaginary parts' or the magnitude's and the phase's.
    places: [usize; 3],
    headings: [String; 3],
    is_polar: bool,
    /// The line of the header, if there is one.
    header_line: Option<usize>,
}

pub(super) fn read(bytes: &[u8], limit_bytes: u64, asked: Option<usize>) -> Result<Record, Fault> {
    let sheets = sheets(bytes, limit_bytes)?;
    let head = |sheet: &Sheet| sheet.owned_rows().take(HEAD_ROWS).collect::<Vec<_>>();
    let in_all = |find: fn(&Sheet, &[Row]) -> Vec<Columns>| -> Vec<(&Sheet, Columns)> {
        let found = sheets.iter().map(|sheet| (sheet, find(sheet, &head(sheet))));
        found.flat_map(|(sheet, all)| all.into_iter().map(move |one| (sheet, one))).collect()
    };
    let found = Some(in_all(headed)).filter(|found| !found.is_empty());
    let found = found.unwrap_or_else(|| in_all(bare));
    if found.is_empty() {
        return Err(Fault::new(NO_COLUMNS));
    }
    let offer = |(number, (sheet, columns)): (usize, &(&Sheet, Columns))| {
        let sheet = sheet.name.as_ref().map_or(String::new(), |name| format!("{name}: "));
        Offer { number, name: sheet + &columns.headings[1], is_direct: true }
    };
    let offers: Vec<Offer> = (1..).zip(&found).map(offer).collect();
    let (sheet, columns) = &found[choose(&offers, asked)?];
    columns.record(sheet, &head(sheet))
}

fn count_of_numbers(sheet: &Sheet, row: &Row) -> usize {
    row.cells.iter().filter(|cell| sheet.number(cell).is_ok()).count()
}

/// The responses under the last header before the numbers. A row of units may stand between.
fn headed(sheet: &Sheet, head: &[Row]) -> Vec<Columns> {
    let mut found = Vec::new();
    for (index, row) in head.iter().enumerate() {
        let below = &head[index + 1..];
        let Some(data) = below.iter().find(|row| count_of_numbers(sheet, row) >= 2) else { break };
        if count_of_numbers(sheet, row) >= 3 && !found.is_empty() {
            break;
        }
        let mut headings = regrouped(&row.cells, data.cells.len());
        if count_of_numbers(sheet, &below[0]) == 0 && below[0].cells.len() <= headings.len() {
            for (heading, unit) in headings.iter_mut().zip(&below[0].cells) {
                *heading = format!("{heading} {unit}");
            }
        }
        let here = pairs(&headings, row.line);
        // A row of units such as "Hz, m/N, deg" would pass for a header of its own.
        let follows_header = index > 0
            && found.iter().any(|above: &Columns| above.header_line == Some(head[index - 1].line))
            && row.cells.iter().all(|cell| Role::named(cell) != Some(Role::Real))
            && head[index - 1].cells.len() == data.cells.len();
        if !here.is_empty() && !follows_header {
            found = here;
        }
    }
    found
}

/// Joins the parts of headings that were split at their own spaces or commas.
fn regrouped(cells: &[String], width: usize) -> Vec<String> {
    let mut groups: Vec<String> = Vec::new();
    for cell in cells.iter().skip_while(|cell| ["#", "%"].contains(&cell.as_str())) {
        let role = Role::named(cell);
        match groups.last_mut() {
            Some(last) if role.is_none() || role == Role::named(last) => {
                *last = format!("{last} {cell}")
            }
            _ => groups.push(cell.clone()),
        }
        if groups.last().is_some_and(|last| last.len() > 200) {
            return cells.to_vec();
        }
    }
    if cells.len() > width && groups.len() == width { groups } else { cells.to_vec() }
}

/// Each pair of columns, with the nearest frequency to its left. Real and imaginary parts go first.
fn pairs(headings: &[String], line: usize) -> Vec<Columns> {
    let roles: Vec<Option<Role>> = headings.iter().map(|heading| Role::of(heading)).collect();
    let all = |role: Role| {
        let places = roles.iter().enumerate().filter(move |(_, own)| **own == Some(role));
        places.map(|(place, _)| place).take(MOST_PAIRS)
    };
    let of = |first: Role, second: Role| -> Vec<Columns> {
        let columns = |(a, b): (usize, usize)| {
            let to_the_left = all(Role::Frequency).filter(|&place| place < a).last();
            let places = [to_the_left.or(all(Role::Frequency).next())?, a, b];
            Some(Columns {
                places,
                headings: places.map(|place| headings[place].trim().to_owned()),
                is_polar: second == Role::Phase,
                header_line: Some(line),
            })
        };
        all(first).zip(all(second)).filter_map(columns).collect()
    };
    let parts = of(Role::Real, Role::Imaginary);
    if parts.is_empty() { of(Role::Magnitude, Role::Phase) } else { parts }
}

/// Three columns under no heading that says what the last two are.
fn bare(sheet: &Sheet, head: &[Row]) -> Vec<Columns> {
    let Some(first) = head.iter().position(|row| count_of_numbers(sheet, row) >= 3) else {
        return Vec::new();
    };
    let above = head[..first].last().filter(|row| row.cells.len() == 3);
    let headings = [0, 1, 2].map(|place| above.map_or("", |row| row.cell(place)).to_owned());
    let is_bare = head[first].cells.len() == 3
        && headings[1..].iter().all(|heading| Role::named(heading).is_none());
    let columns = Columns { places: [0, 1, 2], headings, is_polar: false, header_line: None };
    is_bare.then_some(columns).into_iter().collect()
}

impl Columns {
    fn record(&self, sheet: &Sheet, head: &[Row]) -> Result<Record, Fault> {
        let (first_line, rows) = self.numbers(sheet)?;
        let mut record = Record { hertz: self.hertz(), ..Record::default() };
        let titles = head.iter().take_while(|row| row.line < first_line);
        (record.unit, record.unit_text) = self.unit(titles)?;
        if self.header_line.is_none() {
            record.warnings.push(bare_warning(&rows)?);
        }
        let has_word = |column: usize, stems: &[&str]| {
            let words = words(&self.headings[column]);
            words.iter().any(|word| stems.iter().any(|stem| word.starts_with(stem)))
        };
        let is_decibels = has_word(1, &["db", "дб"]);
        // A resonance turns the phase by 180°, so its size tells the unit where no heading does.
        let is_degrees = has_word(2, &["deg", "grad", "град"])
            || !has_word(2, &["rad", "рад"]) && rows.iter().any(|row| row[2].abs() > 2.0 * TAU);
        if self.is_polar && !is_decibels && rows.iter().any(|row| row[1] < 0.0) {
            return Err(Fault::new(format!(
                "has a negative magnitude under {}; if that is in decibels, add dB to the heading",
                excerpt(&self.headings[1])
            )));
        }
        let value = |first: f64, second: f64| match self.is_polar {
            false => Complex64::new(first, second),
            true => Complex64::from_polar(
                if is_decibels { 10f64.powf(first / 20.0) } else { first },
                if is_degrees { second.to_radians() } else { second },
            ),
        };
        record.lines = rows.iter().map(|row| (row[0], value(row[1], row[2]))).collect();
        Ok(record)
    }

    fn hertz(&self) -> Option<f64> {
        let is_angular = |word: &String| ["omega", "ω", "w", "angular"].contains(&word.as_str());
        hertz_within(&self.headings[0])
            .or_else(|| words(&self.headings[0]).iter().any(is_angular).then_some(1.0 / TAU))
    }

    /// The unit of the headings, or else the one that the rows above the numbers agree on.
    fn unit<'a>(
        &self,
        titles: impl Iterator<Item = &'a Row>,
    ) -> Result<(Option<Unit>, String), Fault> {
        let stated = |text: String| Some((Unit::within(&text)?, text));
        let mut units: Vec<_> = self.headings[1..].iter().cloned().filter_map(stated).collect();
        // A heading with a unit that is not understood must not borrow another.
        if units.is_empty() && !self.headings[1].contains('/') {
            let titles = titles.filter(|row| Some(row.line) != self.header_line);
            let is_decibels = words(&self.headings[1]).contains(&"db".to_owned());
            let prefix = if is_decibels { "dB " } else { "" };
            units.extend(titles.filter_map(|row| stated(prefix.to_owned() + &row.cells.join(" "))));
        }
        let Some((unit, text)) = units.first().cloned() else {
            return Ok((None, self.headings[1].clone()));
        };
        match units.iter().find(|(other, _)| !other.is_same_as(unit)) {
            Some((_, other)) => Err(Fault::new(format!(
                "states two units, in {} and {}; keep the right one",
                excerpt(&text),
                excerpt(other)
            ))),
            None => Ok((Some(unit), text)),
        }
    }

    /// The line on which the numbers start, and the three of each row. Rows of text are passed over.
    fn numbers(&self, sheet: &Sheet) -> Result<(usize, Vec<[f64; 3]>), Fault> {
        let (mut rows, mut numbers, mut first_line) = (sheet.rows(), Vec::new(), None);
        while let Some((line, cells)) = rows.next_row() {
            let is_comment = cells[0].starts_with(['#', '%']);
            let cells = self.places.map(|place| cells.get(place).copied().unwrap_or(""));
            let read = cells.map(|cell| sheet.number(cell));
            let is_title = match self.header_line {
                Some(header_line) => line <= header_line,
                None => first_line.is_none() && read.iter().any(Result::is_err),
            };
            // At 0 Hz an analyser may well have divided by zero.
            if is_title || is_comment || read.iter().all(Result::is_err) || read[0] == Ok(0.0) {
                continue;
            }
            let mut row = [0.0; 3];
            for ((value, read), cell) in row.iter_mut().zip(read).zip(cells) {
                *value = read.map_err(|cause| Fault::on_line(line, cause.explain(cell)))?;
            }
            if numbers.len() == MOST_LINES {
                return Err(too_many_lines());
            }
            first_line.get_or_insert(line);
            numbers.push(row);
        }
        Ok((first_line.unwrap_or(0), numbers))
    }
}

/// Unnamed columns are real and imaginary parts, if they swing alike as those do at a resonance.
fn bare_warning(rows: &[[f64; 3]]) -> Result<String, Fault> {
    let [first, second] = [1, 2].map(|column| {
        let (low, high) = extremes(rows.iter().map(|row| row[column]));
        high - low
    });
    if first > 4.0 * second || second > 4.0 * first {
        return Err(Fault::new(NO_COLUMNS));
    }
    Ok("No header names the columns, so they were taken as the frequency, the real part and the imaginary part.".to_owned())
}
