//! Areal maps as a list of x, y and z, one row of the map after another.

use std::ops::Range;

use crate::formats::grid::Sheet;

/// Fewer points at one y may be chance, or rounding.
const LEAST_POINTS: usize = 8;

pub(super) struct Raster {
    /// The line of the file on which each row starts.
    starts: Vec<usize>,
    /// The first row's y, and the last one's.
    span: [f64; 2],
    /// In the first row.
    pub points: usize,
}

impl Raster {
    /// Finds rows in which one column runs on while another stands still, and after which the
    /// first starts again or turns back.
    pub(super) fn find(
        sheet: &Sheet,
        first_line: usize,
        along: usize,
        across: usize,
    ) -> Option<Self> {
        let mut raster = Self { starts: vec![first_line], span: [f64::NAN; 2], points: 0 };
        let (mut last, mut direction): (Option<[f64; 2]>, f64) = (None, 0.0);
        let mut rows = sheet.rows();
        while let Some((line, cells)) = rows.next_row() {
            let number =
                |at: usize| sheet.number(cells.get(at)?).ok().filter(|_| line >= first_line);
            let (Some(x), Some(y)) = (number(along), number(across)) else { continue };
            let [last_x, last_y] = last.replace([x, y]).unwrap_or([x, y]);
            raster.span = [if raster.rows() == 1 { last_y } else { raster.span[0] }, y];
            let (is_first_row, goes_on) = (raster.rows() == 1, (x - last_x) * direction);
            if y != last_y {
                if is_first_row
                    && (raster.points < LEAST_POINTS || direction == 0.0 || goes_on > 0.0)
                {
                    return None;
                }
                raster.starts.push(line);
            } else if is_first_row {
                if goes_on < 0.0 {
                    return None;
                }
                direction = if x == last_x { direction } else { (x - last_x).signum() };
                raster.points += 1;
            }
        }
        (raster.rows() > 1).then_some(raster)
    }

    pub(super) fn rows(&self) -> usize {
        self.starts.len()
    }

    pub(super) fn mean_step(&self) -> f64 {
        (self.span[1] - self.span[0]) / (self.rows() - 1) as f64
    }

    pub(super) fn lines_of(&self, rows: Range<usize>) -> Range<usize> {
        self.starts[rows.start]..self.starts.get(rows.end).copied().unwrap_or(usize::MAX)
    }
}
