//! The errors of form of a ground face.
//!
//! An adjoining line or plane touches from outside the material, and has the smallest greatest
//! distance to the face: it is the top of the minimum zone.

use super::face::Grid;
use crate::numeric::extremes;
use crate::numeric::zone::Zone;
use crate::process::Output;

pub(super) const OUTPUTS: [Output; 4] = [
    Output { name: "runout", unit: "µm", meaning: "largest range of heights on one circle" },
    Output {
        name: "straightness",
        unit: "µm",
        meaning: "largest distance of a diametral section from its adjoining line",
    },
    Output {
        name: "flatness",
        unit: "µm",
        meaning: "largest distance of the face from its adjoining plane",
    },
    Output {
        name: "perpendicularity",
        unit: "µm",
        meaning: "lean of that plane to the part's axis, over the face's width",
    },
];

#[derive(Debug)]
pub(super) struct Form {
    /// In the order of [`OUTPUTS`].
    pub errors_um: [f64; 4],
    /// The circle and the section that have the largest errors, by index.
    pub worst_circle: usize,
    pub worst_section: usize,
}

impl Form {
    pub(super) fn of(grid: &Grid, heights_um: &[f64], outer_mm: f64) -> Self {
        let (worst_circle, runout_um) = largest(&grid.circles, |circle, _| {
            let (low, high) = extremes(circle.iter().map(|&(site, _)| heights_um[site]));
            high - low
        });
        // A cheap bound shows many sections to be no worse than an earlier one, which spares their solving.
        let (worst_section, straightness_um) = largest(&grid.sections, |section, most_um| {
            let points = curve(section, heights_um);
            let bound_um = depth_about_chord_um(&points);
            if bound_um < most_um { bound_um } else { width_um(Zone::of_section(&points)) }
        });
        let points: Vec<_> =
            grid.sites.iter().zip(heights_um).map(|(site, &z)| [site.x_mm, site.y_mm, z]).collect();
        let plane = Zone::of_surface(&points);
        let perpendicularity_um = 2e3 * outer_mm * lean_rad(plane).sin();
        Self {
            errors_um: [runout_um, straightness_um, width_um(plane), perpendicularity_um],
            worst_circle,
            worst_section,
        }
    }
}

/// The heights on a circle or a section, by their place along it.
pub(super) fn curve(line: &[(usize, f64)], heights_um: &[f64]) -> Vec<(f64, f64)> {
    line.iter().map(|&(site, place)| (place, heights_um[site])).collect()
}

/// The line with the largest error, of those that touch the face, and that error.
///
/// `error_um` is told the largest so far, and need not be exact under that.
fn largest(
    lines: &[Vec<(usize, f64)>],
    error_um: impl Fn(&[(usize, f64)], f64) -> f64,
) -> (usize, f64) {
    let on_face = lines.iter().enumerate().filter(|(_, line)| !line.is_empty());
    on_face.fold((0, 0.0), |worst, (index, line)| match error_um(line, worst.1) {
        error_um if error_um < worst.1 => worst,
        error_um => (index, error_um),
    })
}

/// The depth of the zone that runs parallel to a section's chord. The minimum zone is no deeper.
fn depth_about_chord_um(points: &[(f64, f64)]) -> f64 {
    let ends = points.iter().fold([points[0]; 2], |[first, last], &point| {
        [if point.0 < first.0 { point } else { first }, if point.0 > last.0 { point } else { last }]
    });
    let slope = (ends[1].1 - ends[0].1) / (ends[1].0 - ends[0].0).max(1e-12);
    let (low, high) = extremes(points.iter().map(|(x, z)| z - slope * x));
    high - low
}

/// The zone's slopes are in µm per mm.
fn lean_rad(zone: Zone) -> f64 {
    (zone.slopes[0].hypot(zone.slopes[1]) / 1e3).atan()
}

/// The zone's depth, square to its planes.
fn width_um(zone: Zone) -> f64 {
    zone.depth * lean_rad(zone).cos()
}
