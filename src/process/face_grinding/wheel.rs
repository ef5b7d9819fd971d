//! The wheel's working face: a surface of revolution. Lengths are in mm.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, mask64x8};

use super::keys::*;
use super::machine::Machine;
use crate::numeric::linspace;
use crate::process::{Inputs, Invalid, Value};

/// Steps of the diamond from the wheel's rim to its nearest approach.
const DRESSING_STEPS: f64 = 256.0;
const MOST_ROWS: usize = 1000;
/// 5°. A point meets a steeper face well to the side of where it meets the wheel's plane.
const STEEPEST: f64 = 0.0875;
/// A radius is found among the knots by way of even bands, this many for each knot.
const BANDS_PER_KNOT: usize = 16;

/// A straight part of the face. A larger Z is further from the part.
#[derive(Debug, Clone, Copy)]
struct Facet {
    from_mm: f64,
    /// Infinite for the last, which goes straight on.
    to_mm: f64,
    from_z_mm: f64,
    slope: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Wheel {
    /// From knot to knot, outwards.
    facets: Vec<Facet>,
    /// The facet in which each band starts, and the bands in a mm.
    first_facets: Vec<usize>,
    bands_per_mm: f64,
    /// The inner edge, any sharp bends, and the rim: each one's squared radius, and its Z.
    corners: Vec<(f64, f64)>,
    pub inner_mm: f64,
    pub outer_mm: f64,
    /// R_d, if it is dressed.
    pub dressing_radius_mm: Option<f64>,
}

impl Wheel {
    pub(super) fn read(inputs: Inputs, machine: &Machine) -> Result<Self, Invalid> {
        let outer_mm = 0.5 * inputs.need(&WHEEL_DIAMETER)?;
        let mut inner_mm = 0.5 * need_under(inputs, &WHEEL_BORE, ALL_OF, &WHEEL_DIAMETER)?;
        let cone = |slope: f64| vec![(0.0, 0.0), (outer_mm, slope * outer_mm)];
        let (mut bends_mm, mut dressing_radius_mm) = (Vec::new(), None);
        let knots = match inputs.text(&SHAPE) {
            Some("conical") => cone(inputs.need(&CONE)?.to_radians().tan()),
            Some("tabulated") => {
                let knots = table(inputs, inner_mm, outer_mm)?;
                bends_mm.extend(
                    knots.iter().map(|knot| knot.0).filter(|&r| inner_mm < r && r < outer_mm),
                );
                knots
            }
            Some("dressed") => {
                let arm_mm = inputs
                    .number(&DRESSING_RADIUS)
                    .map_or_else(|| inputs.need(&DRUM_RADIUS), Ok)?;
                dressing_radius_mm = Some(arm_mm);
                let knots = dressed(inputs, machine, arm_mm, outer_mm)?;
                // What the diamond cannot reach is taken to be relieved.
                inner_mm = inner_mm.max(knots[0].0);
                knots
            }
            _ => cone(0.0),
        };
        let outer_mm = outer_mm.min(knots[knots.len() - 1].0);
        if inner_mm >= outer_mm {
            return Err(diamond_misses());
        }
        let facet = |pair: &[(f64, f64)]| {
            let [(from_mm, from_z_mm), (to_mm, to_z_mm)] = [pair[0], pair[1]];
            Facet { from_mm, to_mm, from_z_mm, slope: (to_z_mm - from_z_mm) / (to_mm - from_mm) }
        };
        let mut facets: Vec<Facet> = knots.windows(2).map(facet).collect();
        facets[knots.len() - 2].to_mm = f64::INFINITY;
        let bands = BANDS_PER_KNOT * knots.len();
        let (bands_per_mm, mut first) = (bands as f64 / outer_mm, 0);
        let first_facet = |band: usize| {
            first += facets[first..]
                .iter()
                .take_while(|facet| facet.to_mm * bands_per_mm < band as f64)
                .count();
            first
        };
        let first_facets = (0..=bands).map(first_facet).collect();
        let corners = Vec::new();
        let mut wheel = Self {
            facets,
            first_facets,
            bands_per_mm,
            corners,
            inner_mm,
            outer_mm,
            dressing_radius_mm,
        };
        let radii_mm = [inner_mm].into_iter().chain(bends_mm).chain([outer_mm]);
        wheel.corners =
            radii_mm.map(|radius_mm| (radius_mm * radius_mm, wheel.z_mm(radius_mm))).collect();
        Ok(wheel)
    }

    pub(super) fn knot_count(&self) -> usize {
        self.facets.len() + 1
    }

    pub(super) fn corner_count(&self) -> usize {
        self.corners.len()
    }

    /// The corners at this squared radius and beyond.
    #[inline(always)]
    pub(super) fn corners_from(&self, radius_mm2: f64) -> &[(f64, f64)] {
        &self.corners[self.corners.partition_point(|corner| corner.0 < radius_mm2)..]
    }

    #[inline(always)]
    pub(super) fn covers<S: Simd>(&self, radius_mm2: f64x8<S>) -> mask64x8<S> {
        radius_mm2.simd_ge(self.inner_mm.powi(2)) & radius_mm2.simd_le(self.outer_mm.powi(2))
    }

    /// The Z of the face, whose ends go straight on.
    #[inline(always)]
    pub(super) fn z_mm(&self, radius_mm: f64) -> f64 {
        let band =
            ((radius_mm * self.bands_per_mm) as u32 as usize).min(self.first_facets.len() - 1);
        let mut index = self.first_facets[band];
        // A band seldom holds two knots, so the one likely step is taken without a branch.
        index += usize::from(radius_mm > self.facets[index].to_mm);
        while radius_mm > self.facets[index].to_mm {
            index += 1;
        }
        let facet = &self.facets[index];
        facet.from_z_mm + facet.slope * (radius_mm - facet.from_mm)
    }

    /// The same at several radii, which are given by their squares.
    #[inline(always)]
    pub(super) fn at_squared_mm<S: Simd>(&self, radius_mm2: f64x8<S>) -> f64x8<S> {
        match self.facets[..] {
            [flat] if flat.slope == 0.0 => f64x8::splat(radius_mm2.simd, flat.from_z_mm),
            [cone] => (radius_mm2.sqrt() - cone.from_mm) * cone.slope + cone.from_z_mm,
            _ => f64x8::load_array(radius_mm2.simd, self.each_z_mm(radius_mm2.sqrt().to_array())),
        }
    }

    #[inline(never)]
    fn each_z_mm(&self, radii_mm: [f64; 8]) -> [f64; 8] {
        let mut z_mm = radii_mm;
        for value in &mut z_mm {
            *value = self.z_mm(*value);
        }
        z_mm
    }
}

fn table(inputs: Inputs, inner_mm: f64, outer_mm: f64) -> Result<Vec<(f64, f64)>, Invalid> {
    let [radii_mm, heights_um] = [&RADII, &HEIGHTS]
        .map(|key| inputs.list(key).iter().filter_map(Value::as_number).collect::<Vec<_>>());
    let (radii, heights) = (RADII.name, HEIGHTS.name);
    let refuse = |message: String| Err(Invalid::new(&RADII, message));
    if radii_mm.len() != heights_um.len() || !(2..=MOST_ROWS).contains(&radii_mm.len()) {
        return refuse(format!(
            "`{radii}` and `{heights}` must be lists of the same length, from 2 to {MOST_ROWS}"
        ));
    }
    if !radii_mm.is_sorted_by(|a, b| a < b)
        || radii_mm[0] > inner_mm
        || radii_mm[radii_mm.len() - 1] < outer_mm
    {
        return refuse(format!(
            "`{radii}` must rise, and span from half of `{}` to half of `{}`",
            WHEEL_BORE.name, WHEEL_DIAMETER.name
        ));
    }
    let knots: Vec<_> =
        radii_mm.into_iter().zip(heights_um).map(|(r, height_um)| (r, -height_um / 1e3)).collect();
    if knots
        .windows(2)
        .any(|pair| (pair[1].1 - pair[0].1).abs() > STEEPEST * (pair[1].0 - pair[0].0))
    {
        return refuse(format!("`{heights}` over `{radii}` must nowhere be steeper than 5°"));
    }
    Ok(knots)
}

/// The face that a diamond on the drum leaves on the turning wheel.
///
/// The diamond crosses each radius on its way in and on its way out, and the deeper cut stays.
fn dressed(
    inputs: Inputs,
    machine: &Machine,
    arm_mm: f64,
    outer_mm: f64,
) -> Result<Vec<(f64, f64)>, Invalid> {
    let [from, to] = machine.passage_rad(arm_mm, outer_mm).ok_or_else(diamond_misses)?;
    let steps = (DRESSING_STEPS * inputs.need(&STEP_REFINEMENT)?) as usize;
    let at = |drum_rad| {
        let point = machine.diamond(arm_mm, drum_rad);
        (point.xy().coords.norm(), point.z)
    };
    let path: Vec<(f64, f64)> = linspace(from, to, 2 * steps + 1).map(at).collect();
    let (least, most) = crate::numeric::extremes(path.iter().map(|point| point.0));
    if most.min(outer_mm) - least < 1e-3 {
        return Err(diamond_misses());
    }

    // The knots crowd towards the nearest approach, where the face goes as a square root.
    let radius = |share: f64| (least + (most.min(outer_mm) - least) * share * share).min(most);
    let mut knots: Vec<_> =
        linspace(0.0, 1.0, steps / 2 + 1).map(|share| (radius(share), f64::MIN)).collect();
    for pair in path.windows(2).filter(|pair| pair[0].0 != pair[1].0) {
        let [(r0, z0), (r1, z1)] = [pair[0], pair[1]];
        let first = knots.partition_point(|knot| knot.0 < r0.min(r1));
        for (r, z) in knots[first..].iter_mut().take_while(|knot| knot.0 <= r0.max(r1)) {
            *z = z.max(z0 + (z1 - z0) * (*r - r0) / (r1 - r0));
        }
    }
    Ok(knots)
}

fn diamond_misses() -> Invalid {
    let message = format!(
        "the diamond does not cross the wheel's face; check `{}` against `{}`, `{}` and `{}`",
        DRESSING_RADIUS.name, DRUM_X.name, DRUM_Y.name, WHEEL_DIAMETER.name
    );
    Invalid::new(&DRESSING_RADIUS, message)
}
