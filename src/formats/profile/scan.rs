//! The points of a format that may hold an areal map: one row of them, or all.

use std::ops::Range;

use ndarray::Array2;

use super::points::{Along, Points};
use super::unit::Assumed;
use super::{Hints, MOST_POINTS, Map, Trace, screening, too_many_points, truncated};
use crate::formats::Fault;
use crate::numeric::{mean, round_significant};

/// The size of a file's map, and the part of it that is read. A profile is a map of one row.
#[derive(Debug, Clone, Copy)]
pub(super) struct Extent {
    /// Counted from 0, or `None` for all the rows of a map.
    pub row: Option<usize>,
    pub rows: usize,
    /// In each row.
    pub points: usize,
}

impl Extent {
    pub(super) fn chosen(hints: &Hints, points: usize, rows: usize) -> Result<Self, Fault> {
        let is_whole = hints.whole_map && rows > 1;
        let problem = match hints.row {
            _ if points == 0 || rows == 0 => "is damaged: it declares no points".to_owned(),
            _ if points > MOST_POINTS || points.checked_mul(rows).is_none() => {
                return Err(too_many_points());
            }
            _ if is_whole && points * rows <= MOST_POINTS => {
                return Ok(Self { row: None, rows, points });
            }
            _ if is_whole => format!(
                "is an areal map of more than the limit of {MOST_POINTS} points; choose a line of it with --row"
            ),
            None if rows > 1 => format!(
                "is an areal map of {points} × {rows} points, not a profile; \
                 choose a line of it with --row, from 1 to {rows}"
            ),
            Some(1..) if rows == 1 => {
                "holds one profile, not an areal map; leave out --row".to_owned()
            }
            Some(row) if row >= rows => {
                format!("has {rows} rows, so --row must be from 1 to {rows}")
            }
            row => return Ok(Self { row: row.or(Some(0)), rows, points }),
        };
        Err(Fault::new(problem))
    }

    pub(super) fn rows_read(self) -> Range<usize> {
        self.row.map_or(0..self.rows, |row| row..row + 1)
    }

    /// The places of their points among all, which are stored row by row.
    pub(super) fn places(self) -> Range<usize> {
        let rows = self.rows_read();
        rows.start * self.points..rows.end * self.points
    }

    /// Refuses a file that does not hold as many points as it declares.
    pub(super) fn expect_all(self, found: usize) -> Result<(), Fault> {
        let declared = self.points * self.rows;
        if found == declared { Ok(()) } else { Err(truncated(declared, found)) }
    }
}

pub(super) struct Scan {
    pub format: &'static str,
    pub extent: Extent,
    pub points: Points,
    pub along: Along,
    pub y_spacing_um: Option<f64>,
    pub z_unit_um: f64,
    pub assumed: Assumed,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Scan {
    pub(super) fn new(
        format: &'static str,
        extent: Extent,
        points: Points,
        along: Along,
        z_unit_um: f64,
    ) -> Self {
        let (y_spacing_um, assumed, notes, warnings) = Default::default();
        Self { format, extent, points, along, y_spacing_um, z_unit_um, assumed, notes, warnings }
    }

    pub(super) fn into_trace(mut self) -> Result<Trace, Fault> {
        let mut trace = self.points.into_trace(self.format, self.along, self.z_unit_um)?;
        self.warnings
            .extend(self.assumed.check(trace.profile.spacing_um, &trace.profile.heights_um)?);
        if let Extent { row: Some(row), rows: rows @ 2.., .. } = self.extent {
            self.notes.push(format!("This is row {} of the {rows} of an areal map.", row + 1));
        }
        trace.notes.splice(..0, self.notes);
        trace.warnings.splice(..0, self.warnings);
        Ok(trace)
    }

    /// `None` for a single profile.
    pub(super) fn into_map(mut self) -> Result<Option<Map>, Fault> {
        let Extent { row: None, rows, points: width } = self.extent else { return Ok(None) };
        let irregular = || {
            Fault::new(
                "is an areal map whose points form no even grid; choose a line of it with --row",
            )
        };
        if self.points.len() != rows * width {
            return Err(irregular());
        }
        let x_spacing_um = match self.along {
            Along::Every { spacing_um } => spacing_um.abs(),
            Along::Listed { unit_um } => {
                self.points.align_rows(width).ok_or_else(irregular)? * unit_um
            }
        };
        let y_spacing_um = self.y_spacing_um.map(f64::abs).unwrap_or_else(|| {
            self.warnings.push("no spacing of the rows is stated; assumed that of x".to_owned());
            x_spacing_um
        });
        if let Some(um) =
            [x_spacing_um, y_spacing_um].into_iter().find(|um| !(1e-6..=1e6).contains(um))
        {
            return Err(Fault::new(format!("a spacing of {um:.3e} µm cannot be right")));
        }
        self.warnings.extend(self.points.screen_map(self.z_unit_um.abs()));

        let z = self.points.heights();
        let valid = |z: &[f64]| -> Vec<f64> {
            z.iter().filter(|z| !z.is_nan()).map(|z| z * self.z_unit_um).collect()
        };
        let is_live = |row: &Vec<f64>| row.len() > 1 && !screening::is_dead_straight(row);
        let across = (0..rows).map(|row| z[row * width + width / 2]).collect::<Vec<_>>();
        let live = z.chunks(width).chain([&across[..]]).map(valid).find(is_live);
        let live = live.ok_or_else(|| {
            Fault::new("the map is dead flat or invalid throughout, as no measured surface is")
        })?;
        self.warnings.extend(self.assumed.check(x_spacing_um, &live)?);
        // Single precision would lose the roughness under a large offset.
        let level = mean(z.iter().copied().filter(|z| !z.is_nan()));
        let heights_um = Array2::from_shape_fn((rows, width), |(row, at)| {
            ((z[row * width + at] - level) * self.z_unit_um) as f32
        });
        if heights_um.iter().any(|z| z.abs() > 1e6) {
            return Err(Fault::new("heights of over a metre cannot be right"));
        }
        let [x_spacing_um, y_spacing_um] =
            [x_spacing_um, y_spacing_um].map(|um| round_significant(um, 7));
        Ok(Some(Map {
            heights_um,
            x_spacing_um,
            y_spacing_um,
            format: self.format,
            warnings: self.warnings,
        }))
    }
}
