//! What the lines above a table state about its points: a spacing, a scale, a length or a count.
//!
//! A statement is taken only if every word of its label is known, so that `Step height 5 µm`
//! gives no spacing. The other lines are reported as not understood.

use super::headings::{Heading, means_unit, units_in_prose, words};
use crate::formats::delimited::{Separator, lines};
use crate::formats::excerpt;
use crate::formats::grid::{Row, Sheet};
use crate::formats::number::{is_number, parse, with_suffix};
use crate::formats::profile::unit::{LIKELY_SPACING_UM, Unit};
use crate::words::counted;

/// The lists below are split at spaces.
const SPACING: &str = "spacing step stepsize interval pitch increment dx δx deltax xstep xspacing pixel pixelsize \
    punktabstand messpunktabstand schrittweite abtastabstand шаг paso passo pas espaciado intervalo";
/// These give the spacing beside a word for x, and `SCALE` the heights' scale without one.
const SCALE: &str =
    "scale scaling factor multiplier zscale faktor skalierung масштаб множитель escala";
const RESOLUTION: &str = "resolution delta auflösung";
const LENGTH: &str = "length messlänge messstrecke länge длина longitud longueur lunghezza";
const COUNT: &str =
    "points samples count npoints numpoints npts n punkte messpunkte anzahl точек puntos";
const ALONG: &str = "x х lateral horizontal";
const UP: &str = "z y height heights vertical höhe высоты";
const FILLERS: &str = "in of per the between no num number size width data point sample measurement \
    measuring measured scan trace traverse evaluation profile total axis conversion по число количество de";
/// After a unit and a slash, these say that a number is per point or per step of the gauge.
const PER: &str = "sample point pt pixel px count counts digit lsb bit step unit";
/// A line with one of these may change what the heights mean.
const ALARMING: [&str; 8] =
    ["scal", "skal", "factor", "faktor", "gain", "multipl", "масштаб", "множит"];

/// A longer line is prose.
const LONGEST_LINE_BYTES: usize = 500;

#[derive(Debug, Clone, Copy)]
pub(super) struct Stated {
    pub line: usize,
    pub value: f64,
    pub unit: Option<Unit>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Key {
    Spacing,
    Scale,
    Resolution,
    Length,
    Count,
}

#[derive(Debug, Default)]
pub(super) struct Header {
    pub x_unit: Option<Unit>,
    pub z_unit: Option<Unit>,
    pub z_scale: Option<Stated>,
    pub z_resolution: Option<Stated>,
    pub spacing: Option<Stated>,
    pub length: Option<Stated>,
    pub count: Option<Stated>,
    /// The lines that were not understood, each with its number.
    pub unread: Vec<(usize, String)>,
}

impl Header {
    /// Also returns the preamble without its statements, whose units are no column's.
    pub(super) fn read(sheet: &Sheet, preamble: &[Row]) -> (Self, Vec<Row>) {
        let (mut header, mut remarks, mut statements) = (Self::default(), Vec::new(), Vec::new());
        let mut raw = lines(sheet.text());
        for (at, row) in preamble.iter().enumerate() {
            let text = raw.find(|(line, _)| *line >= row.line).map_or("", |(_, text)| text);
            let labelled =
                at.checked_sub(1).and_then(|above| under_labels(&preamble[above], row, sheet));
            let known = statements.len();
            let (rest, is_whole) =
                take_statements(row.line, labelled.as_deref().unwrap_or(text), &mut statements);
            let has_statement = statements.len() > known;
            if has_statement && labelled.is_some() {
                remarks.pop();
                header.forget_unread(preamble[at - 1].line);
            }
            let Heading { name, unit } = Heading::of(&rest);
            let names_columns = unit.is_some() || (name.is_some() && at + 1 == preamble.len());
            let is_said = words(&rest).is_empty() || names_columns;
            if !(is_whole && is_said) {
                header.unread.push((row.line, text.to_owned()));
            }
            remarks.push(if has_statement {
                Row { line: row.line, cells: vec![rest] }
            } else {
                row.clone()
            });
        }
        let mut agreed = |key: Key| {
            let all: Vec<Stated> = statements
                .iter()
                .filter(|(own, _)| *own == key)
                .map(|(_, stated)| *stated)
                .collect();
            let first = *all.first()?;
            let differs =
                all.iter().any(|other| (other.value, other.unit) != (first.value, first.unit));
            if differs {
                let text = |line| {
                    preamble.iter().find(|row| row.line == line).map(|row| row.cells.join(" "))
                };
                header.unread.extend(
                    all.iter().filter_map(|stated| Some((stated.line, text(stated.line)?))),
                );
            }
            Some(first).filter(|_| !differs)
        };
        let [spacing, z_scale, z_resolution, length, count] =
            [Key::Spacing, Key::Scale, Key::Resolution, Key::Length, Key::Count].map(&mut agreed);
        let [x_unit, z_unit] = units_in_prose(&remarks);
        (Self { x_unit, z_unit, z_scale, z_resolution, spacing, length, count, ..header }, remarks)
    }

    /// A line that holds nothing but the count of the points needs no label.
    pub(super) fn recognise_count(&mut self, points: usize) {
        self.unread
            .retain(|(_, text)| parse(text.trim_end_matches([',', ';'])) != Some(points as f64));
    }

    /// Returns whether the line was not understood, which the caller then answers for.
    pub(super) fn forget_unread(&mut self, line: usize) -> bool {
        let place = self.unread.iter().position(|(own, _)| *own == line);
        place.map(|place| self.unread.remove(place)).is_some()
    }

    /// One without a unit is in that of x, if this makes it likely.
    pub(super) fn spacing_um(&self, given_x_unit: Option<Unit>) -> Option<f64> {
        let Stated { value, unit, .. } = self.spacing?;
        let by_x = || {
            Some(value * given_x_unit.or(self.x_unit)?.um)
                .filter(|um| LIKELY_SPACING_UM.contains(um))
        };
        // A longer pitch is the part's.
        unit.map(|unit| value * unit.um)
            .filter(|&um| um <= 2.0 * LIKELY_SPACING_UM.end())
            .or_else(by_x)
    }

    pub(super) fn spacing_by_length_um(&self, points: usize) -> Option<f64> {
        let Stated { value, unit, .. } = self.length?;
        let count = self.count.map_or(points as f64, |count| count.value);
        Some(value * unit?.um / count).filter(|um| LIKELY_SPACING_UM.contains(um))
    }

    /// Says what was not understood, as a warning if it may bear on the heights.
    pub(super) fn remark(
        &self,
        points: Option<usize>,
        notes: &mut Vec<String>,
        warnings: &mut Vec<String>,
    ) {
        if let Some((Stated { line, value, .. }, points)) = self
            .count
            .zip(points)
            .filter(|(count, points)| (count.value - *points as f64).abs() > 1.0)
        {
            warnings.push(format!("line {line} declares {value} points, and {points} were read; the file may be truncated"));
        }
        let is_alarming = |(_, text): &&(usize, String)| {
            let text = text.to_lowercase();
            let has_number = text.contains(|c: char| c.is_ascii_digit());
            (has_number && ALARMING.iter().any(|stem| text.contains(stem)))
                || (self.z_unit.is_none()
                    && (has_number || words(&text).iter().any(|word| means_unit(word))))
        };
        let alarming = self.unread.iter().find(is_alarming);
        let Some((line, text)) = alarming.or(self.unread.first()) else { return };
        let count = counted(self.unread.len() as u64, "line");
        let said = format!(
            "header has {count} that could not be understood, such as line {line}, {}",
            excerpt(text)
        );
        match alarming {
            Some(_) => warnings.push(format!("the {said}; a scale or unit there is not used")),
            None => notes.push(format!("The {said}.")),
        }
    }
}

/// A row of numbers under a row of as many labels, as one line of statements.
fn under_labels(labels: &Row, values: &Row, sheet: &Sheet) -> Option<String> {
    let is_value = |cell: &String| with_suffix(cell).is_some();
    let fits = labels.cells.len() == values.cells.len()
        && (sheet.separator != Separator::Blanks
            || values.cells.iter().all(|cell| is_number(cell)))
        && values.cells.iter().all(is_value)
        && !labels.cells.iter().any(|cell| cell.contains(|c: char| c.is_ascii_digit()));
    let pairs =
        labels.cells.iter().zip(&values.cells).map(|(label, value)| format!("{label}: {value}; "));
    fits.then(|| pairs.collect())
}

/// Takes the statements out of a line. Returns its other words, and whether no number is left over.
fn take_statements(line: usize, text: &str, found: &mut Vec<(Key, Stated)>) -> (String, bool) {
    if text.len() > LONGEST_LINE_BYTES {
        return (String::new(), false);
    }
    let (mut other_words, mut is_whole, mut rest) = (String::new(), true, text);
    while let Some((before, value, after)) = next_number(rest) {
        let (unit, after) = unit_after(after);
        // What stands before a comma may be another remark, as in `Z unit: nm, step: 2 µm`.
        let starts =
            std::iter::once(0).chain(before.match_indices([',', ';', '\t']).map(|(at, _)| at));
        let statement = starts
            .into_iter()
            .find_map(|at| Some((at, statement(&before[at..], line, value, unit)?)));
        // A ratio, a date or a plot's `10 µm/cm` goes on where a statement would end.
        match statement.filter(|_| !after.starts_with([':', '/', '^', '-', '.'])) {
            Some((at, statement)) => {
                other_words += &before[..at];
                found.push(statement);
            }
            None => is_whole = false,
        }
        rest = after;
    }
    (other_words + rest, is_whole)
}

/// The text before the first number that is no part of a word, that number, and the text after it.
fn next_number(text: &str) -> Option<(&str, f64, &str)> {
    let starts_number = |&(at, c): &(usize, char)| {
        c.is_ascii_digit() && !text[..at].ends_with(char::is_alphanumeric)
    };
    let (digit, _) = text.char_indices().find(starts_number)?;
    let before = text[..digit]
        .strip_suffix('.')
        .filter(|text| !text.ends_with(char::is_alphabetic))
        .unwrap_or(&text[..digit]);
    let before = before.strip_suffix('-').unwrap_or(before);
    let written = &text[before.len()..];
    let (value, after) = with_suffix(written).unwrap_or((f64::NAN, &text[digit + 1..]));
    Some((before, value, after))
}

/// The unit that a text starts with, in brackets or in the next cell too, and the text after it.
fn unit_after(text: &str) -> (Option<Unit>, &str) {
    fn word(text: &str) -> (&str, &str) {
        text.split_at(
            text.find(|c: char| !c.is_alphabetic() && c != '\u{fffd}').unwrap_or(text.len()),
        )
    }
    let (name, after) = word(text.trim_start_matches([' ', '\t', ',', ';', '|', '"', '(', '[']));
    let Some(unit) = Unit::named(name) else { return (None, text) };
    let per = after.trim_start().strip_prefix('/').map(|rest| word(rest.trim_start()));
    (
        Some(unit),
        per.filter(|(what, _)| is_in(PER, &what.to_lowercase())).map_or(after, |(_, rest)| rest),
    )
}

fn statement(label: &str, line: usize, value: f64, unit: Option<Unit>) -> Option<(Key, Stated)> {
    let mut label_words = words(&apart(label));
    let labelled_unit = Heading::of(&label_words.join(" ")).unit;
    label_words.retain(|word| Unit::named(word).is_none() && !is_in(FILLERS, word));
    let has = |list: &str| label_words.iter().any(|word| is_in(list, word));
    let only =
        |lists: &[&str]| label_words.iter().all(|word| lists.iter().any(|list| is_in(list, word)));
    let unit = unit.or(labelled_unit);
    // As in `Z unit: 10 nm` and `z (0.01 µm)`.
    let is_multiple = unit.is_some()
        && (has("unit units") || (has(UP) && label.trim_end().ends_with(['(', '['])));
    let is_x_scale = unit.is_some() && (has("xscale") || (has(ALONG) && has(SCALE)));
    let is_spacing = has(SPACING) || is_x_scale || (has(ALONG) && has(RESOLUTION));
    let key = if is_spacing && only(&[SPACING, RESOLUTION, SCALE, ALONG, "xscale sampling points"])
    {
        Key::Spacing
    } else if (has(SCALE) || is_multiple) && only(&[SCALE, UP, "unit units"]) {
        Key::Scale
    } else if has(UP) && has(RESOLUTION) && only(&[UP, RESOLUTION]) && unit.is_some() {
        Key::Resolution
    } else if has(LENGTH) && only(&[LENGTH, ALONG]) && unit.is_some() {
        Key::Length
    } else if has(COUNT) && only(&[COUNT]) && unit.is_none() && value >= 100.0 {
        Key::Count
    } else {
        return None;
    };
    (value > 0.0 || (key == Key::Scale && value < 0.0))
        .then_some((key, Stated { line, value, unit }))
}

/// `SampleInterval` as two words.
fn apart(label: &str) -> String {
    let before = std::iter::once(' ').chain(label.chars());
    let spaced = |(before, c): (char, char)| {
        (before.is_lowercase() && c.is_uppercase()).then_some(' ').into_iter().chain([c])
    };
    before.zip(label.chars()).flat_map(spaced).collect()
}

fn is_in(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}
