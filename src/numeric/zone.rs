//! The minimum zone: the two closest parallel planes that hold a set of points between them.

use nalgebra::{Matrix4, Vector4};

use super::extremes;

/// The exchanges end after a dozen or so; this only guards against rounding.
const MOST_EXCHANGES: usize = 200;

/// The points lie from `z = top + slopes·(x, y)` down to `depth` under that plane.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Zone {
    pub top: f64,
    pub slopes: [f64; 2],
    pub depth: f64,
}

impl Zone {
    /// The zone of least depth around the points `[x, y, z]`, which must not be none.
    pub(crate) fn of_surface(points: &[[f64; 3]]) -> Self {
        let slopes = best_slopes(points);
        let (low, top) = extremes(points.iter().map(|[x, y, z]| z - slopes[0] * x - slopes[1] * y));
        Self { top, slopes, depth: top - low }
    }

    /// The same for the points `(x, z)` of a section, which is drawn out sideways into a surface.
    pub(crate) fn of_section(points: &[(f64, f64)]) -> Self {
        let strip = points.iter().flat_map(|&(x, z)| [[x, -1.0, z], [x, 1.0, z]]);
        Self::of_surface(&strip.collect::<Vec<_>>())
    }
}

/// Solves the linear programme in (top, two slopes, depth) by the dual simplex method.
///
/// Four points at a time fix the two planes. The point that lies furthest outside takes the place
/// of one of them, chosen so that the weights which prove the depth necessary stay positive.
fn best_slopes(points: &[[f64; 3]]) -> [f64; 2] {
    let furthest = |distance: &dyn Fn(&[f64; 3]) -> f64| {
        points
            .iter()
            .copied()
            .max_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or_default()
    };
    let a = furthest(&|p| p[0].abs() + p[1].abs());
    let b = furthest(&|p| (p[0] - a[0]).abs() + (p[1] - a[1]).abs());
    let c = furthest(&|p| ((p[0] - a[0]) * (b[1] - a[1]) - (p[1] - a[1]) * (b[0] - a[0])).abs());
    // Each is a row of `normal·unknowns ≥ bound`.
    let under_top = |[x, y, z]: [f64; 3]| (Vector4::new(1.0, x, y, 0.0), z);
    let over_bottom = |[x, y, z]: [f64; 3]| (Vector4::new(-1.0, -x, -y, 1.0), -z);
    let mut touching = [under_top(a), under_top(b), under_top(c), over_bottom(a)];
    // The two tiny weights break the ties of symmetric faces, on which the method could cycle.
    let mut weights = Vector4::new(1.0 - 2.7e-9, 1e-9, 1.7e-9, 1.0);
    let tolerance = 1e-12 * points.iter().map(|point| point[2].abs()).fold(0.0, f64::max);

    let mut slopes = [0.0; 2];
    for _ in 0..MOST_EXCHANGES {
        let normals = Matrix4::from_columns(&touching.map(|(normal, _)| normal));
        let Some(inverse) = normals.try_inverse() else { break };
        let unknowns = inverse.tr_mul(&Vector4::from(touching.map(|(_, bound)| bound)));
        slopes = [unknowns[1], unknowns[2]];

        let mut worst = (tolerance, None);
        for &point in points {
            let above = point[2] - unknowns[0] - slopes[0] * point[0] - slopes[1] * point[1];
            if above > worst.0 {
                worst = (above, Some(under_top(point)));
            } else if -above - unknowns[3] > worst.0 {
                worst = (-above - unknowns[3], Some(over_bottom(point)));
            }
        }
        let Some(entering) = worst.1 else { break };
        let shares = inverse * entering.0;
        let ratios = (0..4).filter(|&i| shares[i] > 1e-7).map(|i| (i, weights[i] / shares[i]));
        let Some((leaving, weight)) = ratios.min_by(|a, b| a.1.total_cmp(&b.1)) else { break };
        weights -= weight * shares;
        (touching[leaving], weights[leaving]) = (entering, weight);
    }
    slopes
}

#[cfg(test)]
mod tests {
    use nalgebra::Vector3;
    use proptest::prelude::*;

    use super::*;
    use crate::numeric::{assert_close, linspace, seeded};

    /// Chebyshev: x³ keeps within ±1/4 of the line 3x/4. Least squares would give a slope of 3/5.
    #[test]
    fn a_cubic_has_chebyshevs_line() {
        let points: Vec<_> = linspace(-1.0, 1.0, 41).map(|x| (x, x.powi(3))).collect();
        let zone = Zone::of_section(&points);
        assert_close(zone.slopes[0], 0.75, 1e-12);
        assert_close(zone.top, 0.25, 1e-12);
        assert_close(zone.depth, 0.5, 1e-12);
        assert_eq!(Zone::of_section(&[(1.0, 2.0)]).depth, 0.0);
    }

    proptest! {
        #![proptest_config(seeded(200))]

        /// The best planes are parallel to two chords, so the twin tries every pair of chords.
        /// Whole coordinates give many ties.
        #[test]
        fn no_pair_of_chords_gives_a_thinner_zone(heights in prop::collection::vec(-3..4, 12)) {
            let points: Vec<[f64; 3]> = (0..).zip(heights).map(|(i, z)| [i % 4, i / 4, z].map(f64::from)).collect();
            let chords: Vec<_> = (0..12)
                .flat_map(|i| (0..i).map(move |j| (i, j)))
                .map(|(i, j)| Vector3::from(points[i]) - Vector3::from(points[j]))
                .collect();
            let normals = chords.iter().flat_map(|a| chords.iter().map(|b| a.cross(b))).filter(|n| n.z > 0.0);
            let depths = normals.map(|normal| {
                let (low, high) = extremes(points.iter().map(|&p| normal.dot(&Vector3::from(p)) / normal.z));
                high - low
            });
            prop_assert!((Zone::of_surface(&points).depth - extremes(depths).0).abs() < 1e-7);
        }
    }
}
