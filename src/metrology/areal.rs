//! The whole surface: the heights of a map by ISO 25178-2, and the roundness of a revolution.

use std::f64::consts::TAU;

use nalgebra::{Matrix3, Vector3};
use ndarray::{Array2, ArrayView2, Axis, Zip, aview1};
use num_complex::Complex64;

use super::filter::Gaussian;
use crate::numeric::{extremes, mean};

/// A map about its mean surface: levelled, and less its areal Gaussian mean (ISO 16610-61).
///
/// `spacing_um` is that of the rows and that of the points in each. NaN is a point that was not
/// measured. Near those, as near the edges, the weights that remain are scaled to sum to one.
pub(crate) fn roughness(
    heights_um: ArrayView2<f32>,
    spacing_um: [f64; 2],
    cutoff_mm: f64,
) -> Array2<f32> {
    let levelled = levelled(heights_um);
    let smoothed = |mut map: Array2<f32>| {
        for (axis, spacing_um) in spacing_um.into_iter().enumerate() {
            smooth_along(&mut map, Axis(axis), 1e3 * cutoff_mm / spacing_um);
        }
        map
    };
    let mut waviness = smoothed(levelled.mapv(|z| if z.is_nan() { 0.0 } else { z }));
    if levelled.iter().any(|z| z.is_nan()) {
        waviness /= &smoothed(levelled.mapv(|z| f32::from(!z.is_nan())));
    }
    levelled - waviness
}

/// Sa, Sq and Sz of what [`roughness`] gives.
pub(crate) fn heights(roughness_um: ArrayView2<f32>) -> [f64; 3] {
    let valid = || roughness_um.iter().filter(|z| !z.is_nan()).map(|&z| f64::from(z));
    let (centre, (low, high)) = (mean(valid()), extremes(valid()));
    let sa = mean(valid().map(|z| (z - centre).abs()));
    [
        sa,
        mean(valid().map(|z| (z - centre).powi(2))).sqrt(),
        if low <= high { high - low } else { f64::NAN },
    ]
}

/// The range of radial deviations at even angles, about their least-squares circle.
///
/// For deviations far smaller than the radius, that circle is their mean and first harmonic.
pub(crate) fn roundness(deviations_um: &[f32]) -> f64 {
    let count = deviations_um.len() as f64;
    let turned =
        || (0..).map(|step| Complex64::cis(TAU * f64::from(step) / count)).zip(deviations_um);
    let centre =
        turned().map(|(direction, &u)| direction * f64::from(u)).sum::<Complex64>() * 2.0 / count;
    let (low, high) =
        extremes(turned().map(|(direction, &u)| f64::from(u) - (centre * direction.conj()).re));
    high - low
}

/// Less its least-squares plane.
fn levelled(heights_um: ArrayView2<f32>) -> Array2<f32> {
    let (rows, columns) = heights_um.dim();
    let place = |(row, column): (usize, usize)| {
        Vector3::new(1.0, row as f64 / rows as f64 - 0.5, column as f64 / columns as f64 - 0.5)
    };
    let (mut normal, mut projected) = (Matrix3::<f64>::zeros(), Vector3::<f64>::zeros());
    for (at, &z) in heights_um.indexed_iter().filter(|(_, z)| !z.is_nan()) {
        normal += place(at) * place(at).transpose();
        projected += place(at) * f64::from(z);
    }
    // The trifle on the diagonal leaves a direction flat in which no two points differ.
    let plane = (normal + Matrix3::from_diagonal_element(1e-9)).try_inverse().unwrap_or_default()
        * projected;
    Zip::indexed(heights_um).map_collect(|at, &z| (f64::from(z) - plane.dot(&place(at))) as f32)
}

fn smooth_along(map: &mut Array2<f32>, axis: Axis, cutoff_samples: f64) {
    let length = map.len_of(axis);
    // A longer cut-off takes off next to nothing, and only costs more.
    let mut filter = Gaussian::new(cutoff_samples.min(10.0 * length as f64), length);
    let (mut line, mut smooth) = (Vec::<f32>::new(), vec![0.0; length]);
    for mut lane in map.lanes_mut(axis) {
        line.clear();
        line.extend(lane.iter());
        filter.smooth(&line, &mut smooth);
        lane.assign(&aview1(&smooth));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::assert_close;

    /// A plane wave of any direction keeps 1 − 2^(−(λc/λ)²) of its amplitude, by ISO 16610-61.
    #[test]
    fn an_oblique_wave_on_a_slope_passes_as_the_standard_says() {
        for (wavelength_um, has_holes) in [(50.0, false), (100.0, false), (50.0, true)] {
            let height = |(row, column): (usize, usize)| {
                let (y, x) = (5.0 * row as f64, 4.0 * column as f64);
                let is_hole = has_holes && (7 * row + 13 * column) % 101 == 0;
                let z = (TAU * (0.6 * x + 0.8 * y) / wavelength_um).sin() + 0.02 * x - 0.01 * y;
                if is_hole { f32::NAN } else { z as f32 }
            };
            let rough =
                roughness(Array2::from_shape_fn((130, 160), height).view(), [5.0, 4.0], 0.1);
            let inner = rough.slice_axis(Axis(0), (15..115).into());
            let [sa, sq, sz] = heights(inner.slice_axis(Axis(1), (20..145).into()));
            let amplitude = 1.0 - 0.5f64.powf((100.0 / wavelength_um).powi(2));
            assert_close(sa, amplitude * 4.0 / TAU, 0.005);
            assert_close(sq, amplitude * 0.5f64.sqrt(), 0.005);
            assert_close(sz, 2.0 * amplitude, 0.02);
        }
    }

    /// An offset circle is round, and three lobes of amplitude a are 2a out of round.
    #[test]
    fn eccentricity_is_no_error_of_roundness() {
        let revolution = |lobes_um: f64| {
            let at = |angle: f64| 3.0 + 5.0 * (angle + 1.0).cos() + lobes_um * (3.0 * angle).cos();
            (0..360).map(|degrees| at(f64::from(degrees).to_radians()) as f32).collect::<Vec<_>>()
        };
        assert!(roundness(&revolution(0.0)) < 1e-5);
        assert_close(roundness(&revolution(0.7)), 1.4, 1e-5);
    }
}
