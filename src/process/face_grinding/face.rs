//! The outline of a part's face, and the polar grid on which it is ground and measured.

use std::f64::consts::{PI, TAU};

use super::keys::*;
use crate::numeric::linspace;
use crate::numeric::roots::bisect;
use crate::process::{Inputs, Invalid};

const RINGS: usize = 20;
const SPOKES: usize = 96;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Outline {
    Round,
    /// With a corner at the angle 0.
    Polygon {
        sides: usize,
    },
    /// The flat on a closed end coil. It starts at the angle 0, and cuts ever deeper into the wire.
    Spring {
        arc_rad: f64,
    },
    /// A slanting cut through a round wire, with its long axis at the angle 0.
    Ellipse {
        minor_mm: f64,
    },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Face {
    outline: Outline,
    inner_mm: f64,
    pub outer_mm: f64,
    rings: usize,
    pub spokes: usize,
}

impl Face {
    pub(super) fn read(inputs: Inputs) -> Result<Self, Invalid> {
        let radius_mm = 0.5 * inputs.need(&DIAMETER)?;
        let (outline, inner_mm, outer_mm) = match inputs.text(&FACE) {
            Some("ring") => {
                (Outline::Round, 0.5 * need_under(inputs, &BORE, ALL_OF, &DIAMETER)?, radius_mm)
            }
            Some("polygon") => {
                (Outline::Polygon { sides: inputs.count(&SIDES)? as usize }, 0.0, radius_mm)
            }
            Some("spring") => {
                let wire_mm = need_under(inputs, &WIRE, HALF_OF, &DIAMETER)?;
                (
                    Outline::Spring { arc_rad: inputs.need(&ARC)?.to_radians() },
                    radius_mm - wire_mm,
                    radius_mm,
                )
            }
            Some("needle") => (
                Outline::Ellipse { minor_mm: radius_mm },
                0.0,
                radius_mm / inputs.need(&BEND)?.to_radians().cos(),
            ),
            _ => (Outline::Round, 0.0, radius_mm),
        };
        // Every corner of a polygon, and the middle of every side, lies on a spoke.
        let spokes = match outline {
            Outline::Polygon { sides } => SPOKES.next_multiple_of(2 * sides),
            _ => SPOKES,
        };
        let refinement = inputs.count(&GRID_REFINEMENT)? as usize;
        Ok(Self {
            outline,
            inner_mm,
            outer_mm,
            rings: RINGS * refinement + 1,
            spokes: spokes * refinement,
        })
    }

    pub(super) fn contains(&self, radius_mm: f64, angle_rad: f64) -> bool {
        let (from_mm, to_mm) = match self.outline {
            Outline::Round => (self.inner_mm, self.outer_mm),
            Outline::Polygon { sides } => {
                let half = PI / sides as f64;
                (0.0, self.outer_mm * half.cos() / (angle_rad.rem_euclid(2.0 * half) - half).cos())
            }
            Outline::Spring { arc_rad } => {
                // A closed coil rises by one wire in a turn.
                let (wire_mm, turn) =
                    (self.outer_mm - self.inner_mm, angle_rad.rem_euclid(TAU) / TAU);
                if turn > arc_rad / TAU {
                    return false;
                }
                let (middle_mm, half_mm) =
                    (self.inner_mm + 0.5 * wire_mm, wire_mm * (turn * (1.0 - turn)).sqrt());
                (middle_mm - half_mm, middle_mm + half_mm)
            }
            Outline::Ellipse { minor_mm } => {
                (0.0, 1.0 / (angle_rad.cos() / self.outer_mm).hypot(angle_rad.sin() / minor_mm))
            }
        };
        // The slack keeps the nodes that lie on the outline itself.
        let slack_mm = 1e-12 * self.outer_mm;
        (from_mm - slack_mm..=to_mm + slack_mm).contains(&radius_mm)
    }

    /// The rings' radii, rising. The largest whole circle is one, as it often has the most runout.
    pub(super) fn radii_mm(&self) -> Vec<f64> {
        let whole_mm = match self.outline {
            Outline::Polygon { sides } => self.outer_mm * (PI / sides as f64).cos(),
            Outline::Ellipse { minor_mm } => minor_mm,
            Outline::Round | Outline::Spring { .. } => self.outer_mm,
        };
        let broken = linspace(whole_mm, self.outer_mm, self.rings / 2 + 1);
        let mut radii_mm: Vec<f64> =
            linspace(self.inner_mm, whole_mm, self.rings).chain(broken).collect();
        radii_mm.dedup();
        radii_mm
    }

    pub(super) fn angle_rad(&self, spoke: usize) -> f64 {
        TAU * spoke as f64 / self.spokes as f64
    }

    pub(super) fn node_count(&self) -> usize {
        self.radii_mm().len() * self.spokes
    }
}

/// A point of the face.
#[derive(Debug, Clone, Copy)]
pub(super) struct Site {
    pub x_mm: f64,
    pub y_mm: f64,
}

impl Site {
    pub(super) fn polar(radius_mm: f64, angle_rad: f64) -> Self {
        Self { x_mm: radius_mm * angle_rad.cos(), y_mm: radius_mm * angle_rad.sin() }
    }

    pub(super) fn radius_mm(self) -> f64 {
        (self.x_mm * self.x_mm + self.y_mm * self.y_mm).sqrt()
    }
}

/// The grid's nodes on the face, and the points where its lines cross the outline.
#[derive(Debug, Clone)]
pub(super) struct Grid {
    pub sites: Vec<Site>,
    /// For each ring, its sites by index, with their angles in radians.
    pub circles: Vec<Vec<(usize, f64)>>,
    /// For each diameter, its sites by index, with their signed distances from the axis in mm.
    pub sections: Vec<Vec<(usize, f64)>>,
}

impl Grid {
    pub(super) fn of(face: &Face) -> Self {
        let (radii_mm, diameters) = (face.radii_mm(), face.spokes / 2);
        let mut grid = Self {
            sites: Vec::new(),
            circles: vec![Vec::new(); radii_mm.len()],
            sections: vec![Vec::new(); diameters],
        };
        for (ring, spoke) in
            (0..radii_mm.len()).flat_map(|ring| (0..face.spokes).map(move |spoke| (ring, spoke)))
        {
            let (radius, angle) = (radii_mm[ring], face.angle_rad(spoke));
            let is_on = face.contains(radius, angle);
            let mut add = |radius_mm: f64, angle_rad: f64, on_ring: bool, on_spoke: bool| {
                let (index, sign) = (grid.sites.len(), if spoke < diameters { 1.0 } else { -1.0 });
                grid.sites.push(Site::polar(radius_mm, angle_rad));
                grid.circles[ring].extend(on_ring.then_some((index, angle_rad)));
                grid.sections[spoke % diameters]
                    .extend(on_spoke.then_some((index, sign * radius_mm)));
            };
            let on_first = |here: f64, next: f64| if is_on { (here, next) } else { (next, here) };
            if is_on {
                add(radius, angle, true, true);
            }
            let next_angle = face.angle_rad(spoke + 1);
            if face.contains(radius, next_angle) != is_on {
                let (on, off) = on_first(angle, next_angle);
                add(radius, bisect(|angle| face.contains(radius, angle), on, off), true, false);
            }
            if let Some(&next_radius) =
                radii_mm.get(ring + 1).filter(|&&next| face.contains(next, angle) != is_on)
            {
                let (on, off) = on_first(radius, next_radius);
                add(bisect(|radius| face.contains(radius, angle), on, off), angle, false, true);
            }
        }
        grid
    }

    /// Adds the points where a crease in the face crosses the rings and the outline.
    pub(super) fn follow(&mut self, face: &Face, crease: Crease) {
        let radii_mm = face.radii_mm();
        for side in [-1.0, 1.0] {
            // NaN, and so off the face, on a ring that the crease does not cross.
            let angle = |radius: f64| {
                let squares = radius.powi(2) + crease.centre_mm.powi(2) - crease.radius_mm.powi(2);
                let from_centre = (squares / (2.0 * radius * crease.centre_mm)).acos();
                (crease.centre_rad + side * from_centre).rem_euclid(TAU)
            };
            let is_on =
                |radius: f64| !angle(radius).is_nan() && face.contains(radius, angle(radius));
            for (ring, &radius) in radii_mm.iter().enumerate().filter(|(_, radius)| is_on(**radius))
            {
                self.circles[ring].push((self.sites.len(), angle(radius)));
                self.sites.push(Site::polar(radius, angle(radius)));
                let neighbours = radii_mm.iter().take(ring + 2).skip(ring.saturating_sub(1));
                for end in neighbours
                    .filter(|&&other| !is_on(other))
                    .map(|&off| bisect(is_on, radius, off))
                {
                    self.sites.push(Site::polar(end, angle(end)));
                }
            }
        }
    }
}

/// A circle along which the face has a sharp ridge. Its centre is in polar coordinates.
#[derive(Debug, Clone, Copy)]
pub(super) struct Crease {
    pub centre_mm: f64,
    pub centre_rad: f64,
    pub radius_mm: f64,
}
