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
        let (worst_circle, runout_um) = largest(&grid.circles, |circle| {
            let (low, high) = extremes(circle.iter().map(|&(site, _)| heights_um[site]));
            high - low
        });
        let (worst_section, straightness_um) = largest(&grid.sections, |section| {
            width_um(Zone::of_section(&curve(section, heights_um)))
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
fn largest(lines: &[Vec<(usize, f64)>], error_um: impl Fn(&[(usize, f64)]) -> f64) -> (usize, f64) {
    let on_face = lines.iter().enumerate().filter(|(_, line)| !line.is_empty());
    on_face
        .map(|(index, line)| (index, error_um(line)))
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .unwrap_or_default()
}

/// The zone's slopes are in µm per mm.
fn lean_rad(zone: Zone) -> f64 {
    (zone.slopes[0].hypot(zone.slopes[1]) / 1e3).atan()
}

/// The zone's depth, square to its planes.
fn width_um(zone: Zone) -> f64 {
    zone.depth * lean_rad(zone).cos()
}
