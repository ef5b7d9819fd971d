//! Shapes that are worked out from data: thinned curves, histograms, contours and polar plots.

use std::f64::consts::TAU;

use ndarray::ArrayView2;

use super::{Axis, Chart, Frame, Ink, Point, Shape};
use crate::numeric::{extremes, linspace, mean};
use crate::words::figure;

/// Evenly spaced values as a curve of a few thousand points, which keeps every peak and valley.
pub(crate) fn thinned(values: &[f32], first_x: f64, step: f64) -> Vec<Point> {
    let stride = values.len().div_ceil(1500).max(1);
    let mut points = Vec::new();
    for (index, cell) in values.chunks(stride).enumerate() {
        let by_value = |a: &usize, b: &usize| cell[*a].total_cmp(&cell[*b]);
        let ends = [(0..cell.len()).min_by(by_value), (0..cell.len()).max_by(by_value)];
        let mut kept: Vec<usize> = ends.into_iter().flatten().collect();
        kept.sort_unstable();
        kept.dedup();
        points.extend(
            kept.into_iter()
                .map(|i| (first_x + (index * stride + i) as f64 * step, f64::from(cell[i]))),
        );
    }
    points
}

/// Bars whose heights are the per cent of `values` in each. NaN is passed over.
pub(crate) fn histogram(values: impl Iterator<Item = f64> + Clone) -> Shape {
    let values = values.filter(|value| value.is_finite());
    let (count, (low, high)) = (values.clone().count(), extremes(values.clone()));
    let bins = if high > low { (2.0 * (count as f64).cbrt()).clamp(5.0, 60.0) as usize } else { 1 };
    let width = if high > low { (high - low) / bins as f64 } else { (0.01 * low.abs()).max(1e-6) };
    let first = if high > low { low } else { low - 0.5 * width };
    let mut percents = vec![0.0; bins];
    for value in values {
        percents[(((value - first) / width) as usize).min(bins - 1)] += 100.0 / count as f64;
    }
    let bar = |(bin, percent)| {
        [(first + bin as f64 * width, 0.0), (first + (bin + 1) as f64 * width, percent)]
    };
    Shape::Bars(
        percents.into_iter().enumerate().filter(|(_, percent)| *percent > 0.0).map(bar).collect(),
    )
}

/// Where `grid[[row, column]]`, taken at `(xs[column], ys[row])`, passes `level`.
pub(crate) fn contour(
    grid: ArrayView2<f32>,
    xs: &[f64],
    ys: &[f64],
    level: f64,
) -> Vec<[Point; 2]> {
    let mut strokes = Vec::new();
    for (row, column) in
        (1..ys.len()).flat_map(|row| (1..xs.len()).map(move |column| (row, column)))
    {
        let corners = [(row - 1, column - 1), (row - 1, column), (row, column), (row, column - 1)]
            .map(|(row, column)| (xs[column], ys[row], f64::from(grid[[row, column]]) - level));
        let crossing = |edge: usize| {
            let ((x, y, here), (next_x, next_y, there)) = (corners[edge], corners[(edge + 1) % 4]);
            let share = here / (here - there);
            ((here > 0.0) != (there > 0.0) && share.is_finite())
                .then_some((x + share * (next_x - x), y + share * (next_y - y)))
        };
        let crossings: Vec<Point> = (0..4).filter_map(crossing).collect();
        strokes.extend(crossings.chunks_exact(2).map(|pair| [pair[0], pair[1]]));
    }
    strokes
}

impl Chart {
    /// Radial deviations over one turn, magnified about a base circle as a roundness tester does.
    pub(crate) fn polar(deviations_um: &[f64]) -> Self {
        let (centre, (low, high)) =
            (mean(deviations_um.iter().copied()), extremes(deviations_um.iter().copied()));
        let per_um = 0.4 / (high - low).max(1e-4);
        let radius = |deviation: f64| 0.55 + per_um * (deviation - low);
        let at =
            |turns: f64, radius: f64| (radius * (TAU * turns).cos(), radius * (TAU * turns).sin());
        let circle = |radius: f64| linspace(0.0, 1.0, 181).map(|turns| at(turns, radius)).collect();

        let square = || Axis::default().within(-1.22, 1.22);
        let mut chart = Self::new(square(), square()).framed(Frame::Dial);
        for spoke in 0..8 {
            let turns = f64::from(spoke) / 8.0;
            chart.add(Shape::Line(vec![at(turns, 0.4), at(turns, 1.0)]), Ink::Faint, "");
            chart.add(Shape::Text(at(turns, 1.13), format!("{}°", 45 * spoke)), Ink::Dark, "");
        }
        let turn = |(i, &deviation): (usize, &f64)| {
            at(i as f64 / deviations_um.len() as f64, radius(deviation))
        };
        chart
            .with(Shape::Line(circle(radius(low))), Ink::Faint, "")
            .with(Shape::Line(circle(radius(high))), Ink::Faint, "")
            .with(Shape::Dashed(circle(radius(centre))), Ink::Second, "mean")
            .with(
                Shape::Line(deviations_um.iter().enumerate().map(turn).collect()),
                Ink::Main,
                "path",
            )
            .with(Shape::Text((0.0, 0.08), "between circles".into()), Ink::Dark, "")
            .with(Shape::Text((0.0, -0.08), format!("{} µm", figure(high - low))), Ink::Dark, "")
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;

    #[test]
    fn the_contour_of_a_plane_is_its_line() {
        let axis: Vec<f64> = linspace(0.0, 4.0, 5).collect();
        let grid = Array2::from_shape_fn((5, 5), |(row, column)| (2 * row + column) as f32);
        let strokes = contour(grid.view(), &axis, &axis, 4.5);
        assert!(strokes.len() >= 4);
        assert!(strokes.as_flattened().iter().all(|(x, y)| (2.0 * y + x - 4.5).abs() < 1e-9));
    }

    #[test]
    fn thinning_keeps_a_single_spike() {
        let mut values = vec![0.0; 100_000];
        values[54_321] = 7.0;
        let points = thinned(&values, 0.0, 1.0);
        assert!(points.len() <= 3000 && points.contains(&(54_321.0, 7.0)));
    }
}
