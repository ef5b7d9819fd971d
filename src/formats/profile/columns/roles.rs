//! Where the numbers of a sheet start, and which column is which.

use std::collections::BTreeMap;
use std::ops::Range;

use super::header::Header;
use super::headings::{self, Heading, Name};
use super::raster::Raster;
use crate::formats::Fault;
use crate::formats::delimited::{SAMPLE_ROWS, Separator};
use crate::formats::grid::{Row, Sheet};
use crate::formats::number::is_number;
use crate::formats::profile::points::marks_invalid;
use crate::formats::profile::{Extent, Hints, Unit, areal};

/// More columns than this, with no names, are the lines of an areal map.
pub(super) const MOST_COLUMNS: usize = 8;

/// Where a sheet has its points. Columns are counted from 0.
#[derive(Debug)]
pub(in crate::formats::profile) struct Places {
    pub lines: Range<usize>,
    pub x: Option<usize>,
    pub z: usize,
    pub validity: Option<usize>,
}

/// The layout of a table of points.
#[derive(Debug)]
pub(super) struct Roles {
    pub places: Places,
    pub header: Header,
    /// How many columns hold numbers.
    pub numeric: usize,
    /// A line right above the first, which is partly numbers and so may be a damaged point.
    pub doubtful_line: Option<usize>,
    pub extent: Extent,
    /// From row to row of a map, with its unit if a heading gives one.
    pub y_step: Option<(f64, Option<Unit>)>,
}

/// A column of numbers, as the first rows show it.
struct Column {
    at: usize,
    heading: Heading,
    values: Vec<f64>,
}

impl Column {
    fn is(&self, name: Name) -> bool {
        self.heading.name == Some(name)
    }

    fn is_constant(&self) -> bool {
        self.values.windows(2).all(|pair| pair[0] == pair[1])
    }

    fn runs_one_way(&self) -> bool {
        !self.is_constant() && (self.values.is_sorted() || self.values.iter().rev().is_sorted())
    }

    /// Whether it numbers the rows, and nothing says that it is a length.
    fn counts_rows(&self) -> bool {
        let by_ones = self.values.windows(2).all(|pair| (pair[1] - pair[0]).abs() == 1.0);
        let is_length = self.heading.unit.is_some() || self.is(Name::Position);
        !is_length && (by_ones || (self.is(Name::Index) && self.runs_one_way()))
    }
}

impl Roles {
    /// `typed` has the unit of each column whose cells carried one.
    pub(super) fn find(
        sheet: &Sheet,
        typed: &[Option<Unit>],
        hints: &Hints,
    ) -> Result<Self, Fault> {
        let rows: Vec<Row> = sheet.owned_rows().take(SAMPLE_ROWS).collect();
        let numeric = usual_numeric_columns(&rows);
        let start = first_data_row(&rows, &numeric)
            .ok_or_else(|| Fault::new("has no columns of numbers"))?;
        let (preamble, data) = rows.split_at(start);
        let (mut header, remarks) = Header::read(sheet, preamble);
        let headings = headings::of_columns(
            &remarks,
            data[0].cells.len(),
            sheet.separator == Separator::Blanks,
        );
        let sound: Vec<&Row> = data.iter().filter(|row| is_data(row, &numeric)).collect();
        let column = |&at: &usize| {
            let heading = headings.get(at).copied().unwrap_or_default();
            Column {
                at,
                heading: Heading {
                    unit: typed.get(at).copied().flatten().or(heading.unit),
                    ..heading
                },
                values: sound.iter().filter_map(|row| sheet.number(row.cell(at)).ok()).collect(),
            }
        };
        let mut columns: Vec<Column> = numeric.iter().map(column).collect();

        let validity = take(&mut columns, |column| column.is(Name::Validity));
        let chosen_z = hints.z_column.map(|at| {
            let no_numbers =
                || Fault::new(format!("column {} of --z-column holds no numbers", at + 1));
            take(&mut columns, |column| column.at == at).ok_or_else(no_numbers)
        });
        let chosen_z = chosen_z.transpose()?;
        let spare = usize::from(chosen_z.is_none());
        let (x, lines, extent, y_step) = match take_raster(&mut columns, spare, sheet, data[0].line)
        {
            Some(([x, y], raster)) => {
                let extent = Extent::chosen(hints, raster.points, raster.rows())?;
                let y_step =
                    Some((raster.mean_step(), y.heading.unit.filter(|_| hints.x_unit.is_none())));
                (Some(x), raster.lines_of(extent.rows_read()), extent, y_step)
            }
            None => {
                let x = take_positions(&mut columns, hints, spare);
                (x, data[0].line..usize::MAX, Extent::chosen(hints, data.len(), 1)?, None)
            }
        };
        let z = chosen_z.map_or_else(|| heights(columns), Ok)?;
        let is_doubtful = |row: &&Row| {
            row.line + 1 == data[0].line
                && !is_comment(row.cell(0))
                && numeric.iter().any(|&at| is_number(row.cell(at)))
        };
        header.x_unit = x.as_ref().and_then(|x| x.heading.unit).or(header.x_unit);
        header.z_unit = z.heading.unit.or(header.z_unit);
        Ok(Self {
            places: Places {
                lines,
                x: x.map(|x| x.at),
                z: z.at,
                validity: validity.map(|validity| validity.at),
            },
            header,
            numeric: numeric.len(),
            doubtful_line: preamble.last().filter(is_doubtful).map(|row| row.line),
            extent,
            y_step,
        })
    }
}

/// The columns that hold numbers in most rows.
fn usual_numeric_columns(rows: &[Row]) -> Vec<usize> {
    let mut counts = BTreeMap::new();
    for row in rows.iter().filter(|row| !is_comment(row.cell(0))) {
        let is_filled = |cell: &str| is_number(cell) || cell.eq_ignore_ascii_case("nan");
        let numeric: Vec<usize> =
            (0..row.cells.len()).filter(|&at| is_filled(row.cell(at))).collect();
        *counts.entry(numeric).or_insert(0) += 1;
    }
    counts.remove(&Vec::new());
    let most = counts.values().copied().max().unwrap_or_default();
    // Beside an x, heights that are often unreadable are still the heights, and their fault is named.
    let common = counts.into_iter().filter(|(_, count)| 4 * count >= most);
    let usual = common.max_by_key(|(numeric, count)| {
        (numeric.len() > 1 && *count > MOST_COLUMNS, *count, numeric.len())
    });
    usual.map(|(numeric, _)| numeric).unwrap_or_default()
}

/// A spreadsheet's error, such as `#N/A` or `#REF!`, is no comment.
pub(super) fn is_comment(first_cell: &str) -> bool {
    (first_cell.starts_with(['#', '%']) || first_cell.starts_with("//"))
        && (first_cell.len() == 1 || !marks_invalid(first_cell))
}

fn is_data(row: &Row, numeric: &[usize]) -> bool {
    let fits = |cell: &str| is_number(cell) || (!cell.is_empty() && marks_invalid(cell));
    !is_comment(row.cell(0))
        && numeric.iter().all(|&at| fits(row.cell(at)))
        && numeric.iter().any(|&at| is_number(row.cell(at)))
}

/// Numbers with a row of headings right below them still belong to the preamble.
fn first_data_row(rows: &[Row], numeric: &[usize]) -> Option<usize> {
    let is_word = |cell: &str| !is_number(cell) && !marks_invalid(cell);
    let is_heading = |row: &Row| numeric.iter().all(|&at| is_word(row.cell(at)));
    (0..rows.len())
        .find(|&at| is_data(&rows[at], numeric) && !rows.get(at + 1).is_some_and(is_heading))
}

fn take(columns: &mut Vec<Column>, wanted: impl Fn(&Column) -> bool) -> Option<Column> {
    Some(columns.remove(columns.iter().position(wanted)?))
}

/// Takes out x and y if they form a raster: first the one that runs along its rows.
fn take_raster(
    columns: &mut Vec<Column>,
    spare: usize,
    sheet: &Sheet,
    first_line: usize,
) -> Option<([Column; 2], Raster)> {
    // An index or the heights may stand before them.
    let pairs = [(0, 1), (1, 0), (1, 2), (2, 1)].into_iter();
    let (along, across, raster) =
        pairs.filter(|_| columns.len() >= 2 + spare).find_map(|(along, across)| {
            let (along, across) = (columns.get(along)?.at, columns.get(across)?.at);
            Some((along, across, Raster::find(sheet, first_line, along, across)?))
        })?;
    let along = take(columns, |column| column.at == along)?;
    let across = take(columns, |column| column.at == across)?;
    if columns.len() > spare {
        take(columns, Column::counts_rows);
    }
    Some(([along, across], raster))
}

/// Takes out the index and x, leaving at least `spare` columns for the heights.
fn take_positions(columns: &mut Vec<Column>, hints: &Hints, spare: usize) -> Option<Column> {
    // With --x-unit, whole numbers beside the heights are positions.
    let beside = usize::from(hints.x_unit.is_some());
    let index =
        (columns.len() > spare + beside).then(|| take(columns, Column::counts_rows)).flatten();
    if columns.len() <= spare {
        return None;
    }
    let is_pair = columns.len() == spare + 1;
    take(columns, |column| column.is(Name::Position))
        .or_else(|| take(columns, |column| column.runs_one_way() && !column.is(Name::Height)))
        .or_else(|| index.filter(|_| hints.x_unit.is_some()))
        // Reading on finds the line where this x goes wrong.
        .or_else(|| take(columns, |_| is_pair))
}

/// The one column of heights among those that are left.
fn heights(mut columns: Vec<Column>) -> Result<Column, Fault> {
    let count = columns.len();
    let has_varying_y = columns.iter().any(|column| column.is(Name::Y) && !column.is_constant());
    let named = columns.iter().filter(|column| column.is(Name::Height)).count();
    let varying = columns.iter().filter(|column| !column.is_constant()).count();
    let only = match (count, named) {
        (1, _) => columns.pop(),
        (_, 1) if has_varying_y => return Err(areal("x, y and z that form no raster")),
        (_, 1) => take(&mut columns, |column| column.is(Name::Height)),
        _ if varying == 1 => take(&mut columns, |column| !column.is_constant()),
        _ if count > MOST_COLUMNS => {
            return Err(Fault::new(format!(
                "has {count} columns of heights; choose one with --z-column, \
                 or a line of an areal map with --row"
            )));
        }
        _ => None,
    };
    only.ok_or_else(|| match count {
        0 => Fault::new("has no column of heights"),
        _ => Fault::new(format!(
            "has {count} columns that could be the heights; choose one with --z-column, \
             unless the file is an areal map"
        )),
    })
}
