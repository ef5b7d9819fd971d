//! Heights that run along the lines of a file: one profile, perhaps under its x, or an areal map.

use super::X_IS_OVERRIDDEN;
use super::header::Header;
use super::headings::Heading;
use super::roles::{MOST_COLUMNS, is_comment};
use crate::formats::Fault;
use crate::formats::delimited::{SAMPLE_ROWS, lines};
use crate::formats::grid::{Row, Sheet};
use crate::formats::number::is_number;
use crate::formats::profile::points::{Points, marks_invalid};
use crate::formats::profile::{Extent, Hints, MOST_POINTS, too_many_points};

/// A line with more numbers than this is no row of a table, unless the user asks for a row.
const WIDEST_TABLE: usize = 64;

pub(super) struct Matrix<'a> {
    sheet: &'a Sheet<'a>,
    /// The long lines, each with its number.
    rows: Vec<(usize, &'a str)>,
    /// The first other line after the start.
    stray_line: Option<usize>,
}

pub(super) struct Read {
    pub points: Points,
    pub header: Header,
    pub extent: Extent,
    /// From row to row, in the unit of x.
    pub y_step: Option<f64>,
}

/// The numbers on a line, and the text before them.
struct Series {
    heading: Heading,
    values: Vec<f64>,
}

impl<'a> Matrix<'a> {
    pub(super) fn find(sheet: &'a Sheet<'a>, hints: &Hints) -> Option<Self> {
        let widest = if hints.row.is_some() { MOST_COLUMNS } else { WIDEST_TABLE };
        let numbers = move |text: &str| {
            let filled =
                sheet.separator.split(text).filter(|cell| !cell.is_empty()).take(2 * widest);
            filled.filter(|cell| is_number(cell) || marks_invalid(cell)).count()
        };
        let lines = lines(sheet.text()).filter(|(_, text)| !is_comment(text));
        // Most of the numbers must be on long lines.
        let balance = |(_, text): (usize, &str)| match numbers(text) {
            0 => 0,
            count if count > widest => text.len() as i64,
            _ => -(text.len() as i64),
        };
        if hints.z_column.is_some()
            || lines.clone().take(SAMPLE_ROWS).map(balance).sum::<i64>() <= 0
        {
            return None;
        }
        let mut matrix = Self { sheet, rows: Vec::new(), stray_line: None };
        for (line, text) in lines {
            if numbers(text) > widest {
                matrix.rows.push((line, text));
            } else if !matrix.rows.is_empty()
                && sheet.separator.split(text).any(|cell| !cell.is_empty())
            {
                matrix.stray_line.get_or_insert(line);
            }
        }
        Some(matrix)
    }

    pub(super) fn read(&self, hints: &Hints, warnings: &mut Vec<String>) -> Result<Read, Fault> {
        let first_line = self.rows[0].0;
        let rows = self.sheet.owned_rows().take(SAMPLE_ROWS);
        let preamble: Vec<Row> = rows.take_while(|row| row.line < first_line).collect();
        let (mut header, remarks) = Header::read(self.sheet, &preamble);
        warnings.extend(
            self.stray_line
                .map(|line| format!("line {line} is no row of heights, and was passed over")),
        );

        let first = self.series(0)?;
        let second = (self.rows.len() > 1).then(|| self.series(1)).transpose()?;
        let is_axis = |series: &Series| is_even(&series.values[1..]);
        let (mut x, top) = match second {
            Some(second) if is_axis(&first) && !is_axis(&second) => (Some(first), second),
            _ => (None, first),
        };
        let above = usize::from(x.is_some());

        // The rows may start with their y, and the corner above those may hold anything.
        let y_step = self.y_step(above);
        let has_corner =
            x.as_ref().is_some_and(|x| !is_even(&x.values) || x.values.len() < top.values.len());
        let before = usize::from(has_corner || (y_step.is_some() && self.rows.len() > above + 2));
        if let Some(x) = x.as_mut().filter(|x| before == 1 && x.values.len() >= top.values.len()) {
            x.values.remove(0);
        }
        let width = x.as_ref().map_or(top.values.len() - before, |x| x.values.len());
        let extent = Extent::chosen(hints, width, self.rows.len() - above)?;

        header.x_unit = x.as_ref().and_then(|x| x.heading.unit).or(header.x_unit);
        let title = remarks
            .last()
            .filter(|row| row.cells.len() == 1 && x.is_none())
            .map(|row| Heading::of(row.cell(0)));
        header.z_unit = top
            .heading
            .unit
            .or(header.z_unit)
            .or(title.and_then(|title| title.name.and(title.unit)));
        let counts_columns = |x: &Series| {
            x.values[1] - x.values[0] == 1.0 && header.x_unit.or(hints.x_unit).is_none()
        };
        x.take_if(|x| counts_columns(x));
        if x.take_if(|_| hints.spacing_um.is_some()).is_some() {
            warnings.push(X_IS_OVERRIDDEN.to_owned());
        }
        let (mut points, mut top) = (Points::default(), Some(top));
        for row in extent.rows_read() {
            let z = top.take_if(|_| row == 0).map_or_else(|| self.series(above + row), Ok)?.values;
            let z = &z[before..];
            // A row may end in empty cells, which are lost points.
            let length = if x.is_some() || extent.row.is_none() { width } else { z.len() };
            if z.len() > length {
                let problem =
                    format!("this row has {} heights, and the first has {length}", z.len());
                return Err(Fault::on_line(self.rows[above + row].0, problem));
            }
            for at in 0..length {
                points.push(
                    None,
                    x.as_ref().map(|x| x.values[at]),
                    z.get(at).copied().unwrap_or(f64::NAN),
                )?;
            }
        }
        Ok(Read { points, header, extent, y_step: y_step.filter(|_| before == 1) })
    }

    /// It has at least `MOST_COLUMNS` values.
    fn series(&self, row: usize) -> Result<Series, Fault> {
        let (line, text) = self.rows[row];
        let separator = self.sheet.separator;
        if text.len() > MOST_POINTS && separator.split(text).nth(MOST_POINTS).is_some() {
            return Err(too_many_points());
        }
        let mut cells =
            separator.split(text.trim_end_matches([separator.character(), ' '])).peekable();
        let is_label = |cell: &&str| !is_number(cell) && (cell.is_empty() || !marks_invalid(cell));
        let label: Vec<&str> = std::iter::from_fn(|| cells.next_if(is_label)).collect();
        let value = |(at, cell): (usize, &str)| match self.sheet.number(cell) {
            Err(_) if marks_invalid(cell) => Ok(f64::NAN),
            number => number.map_err(|why| {
                Fault::on_line(line, format!("value {}: {}", at + 1, why.explain(cell)))
            }),
        };
        // Empty cells at the start of a map's row are lost points.
        let lost =
            if row > 0 && label.iter().all(|cell| cell.is_empty()) { label.len() } else { 0 };
        let values = std::iter::repeat_n(Ok(f64::NAN), lost).chain(cells.enumerate().map(value));
        Ok(Series {
            heading: Heading::of(&label.join(" ")),
            values: values.collect::<Result<_, _>>()?,
        })
    }

    /// The step by which the first cells of the rows advance, if it is always the same.
    fn y_step(&self, above: usize) -> Option<f64> {
        let first_cell = |(_, text): &(usize, &str)| {
            self.sheet.number(self.sheet.separator.split(text).next()?).ok()
        };
        let y: Vec<f64> = self.rows[above..].iter().map(first_cell).collect::<Option<_>>()?;
        let step = y.get(1)? - y[0];
        y.windows(2).all(|pair| ((pair[1] - pair[0]) / step - 1.0).abs() < 0.01).then_some(step)
    }
}

/// Whether the values advance evenly, but for a rounding of up to half a step.
fn is_even(values: &[f64]) -> bool {
    let [first, .., last] = values else { return false };
    let step = (last - first) / (values.len() - 1) as f64;
    let is_in_place =
        |(at, value): (usize, &f64)| (value - first - at as f64 * step).abs() < 0.5 * step.abs();
    values.iter().enumerate().all(is_in_place)
}
