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
use crate::formats::profile::{Hints, Line, MOST_POINTS, too_many_points};

/// A line with more numbers than this is no row of a table, unless the user asks for a row.
const WIDEST_TABLE: usize = 64;

pub(super) struct Matrix<'a> {
    sheet: &'a Sheet<'a>,
    /// The long lines, each with its number.
    rows: Vec<(usize, &'a str)>,
    /// The first other line after the start.
    stray_line: Option<usize>,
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

    pub(super) fn read(
        &self,
        hints: &Hints,
        warnings: &mut Vec<String>,
    ) -> Result<(Points, Header, Line), Fault> {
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
        let line = Line::chosen(hints, top.values.len(), self.rows.len() - above)?;
        let mut z = if line.row == 0 { top } else { self.series(above + line.row)? };

        // The rows may start with their y, and the corner above those may hold anything.
        let has_corner =
            x.as_ref().is_some_and(|x| !is_even(&x.values) || x.values.len() < z.values.len());
        if has_corner || self.starts_with_axis(above) {
            z.values.remove(0);
            if let Some(x) = x.as_mut().filter(|x| x.values.len() > z.values.len()) {
                x.values.remove(0);
            }
        }
        header.x_unit = x.as_ref().and_then(|x| x.heading.unit).or(header.x_unit);
        let title = remarks
            .last()
            .filter(|row| row.cells.len() == 1 && x.is_none())
            .map(|row| Heading::of(row.cell(0)));
        header.z_unit =
            z.heading.unit.or(header.z_unit).or(title.and_then(|title| title.name.and(title.unit)));
        let counts_columns = |x: &Series| {
            x.values[1] - x.values[0] == 1.0 && header.x_unit.or(hints.x_unit).is_none()
        };
        x.take_if(|x| counts_columns(x));
        if x.take_if(|_| hints.spacing_um.is_some()).is_some() {
            warnings.push(X_IS_OVERRIDDEN.to_owned());
        }
        if let Some(x) = x.as_ref().filter(|x| x.values.len() != z.values.len()) {
            let problem =
                format!("{} heights stand under {} positions", z.values.len(), x.values.len());
            return Err(Fault::on_line(self.rows[above + line.row].0, problem));
        }
        let mut points = Points::default();
        for (at, &z) in z.values.iter().enumerate() {
            points.push(None, x.as_ref().map(|x| x.values[at]), z)?;
        }
        Ok((points, header, line))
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

    /// Whether the first cells of the rows advance in exactly equal steps.
    fn starts_with_axis(&self, above: usize) -> bool {
        let first_cell = |(_, text): &(usize, &str)| {
            self.sheet.number(self.sheet.separator.split(text).next()?).ok()
        };
        let Some(y) = self.rows[above..].iter().map(first_cell).collect::<Option<Vec<f64>>>()
        else {
            return false;
        };
        y.len() > 2
            && y[1] != y[0]
            && y.windows(2).all(|pair| ((pair[1] - pair[0]) / (y[1] - y[0]) - 1.0).abs() < 0.01)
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
