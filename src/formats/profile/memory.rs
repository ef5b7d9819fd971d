//! Heights that come from memory. They are screened as those of a file are.

use super::points::{Along, Points};
use super::scan::{Extent, Scan};
use super::{Fault, Hints, Trace};
use crate::formats::input::Heights;

pub(super) fn trace(heights: &Heights, hints: &Hints) -> Result<Trace, Fault> {
    let mut trace = scan(heights, hints)?.into_trace()?;
    // No file has rounded this spacing.
    trace.profile.spacing_um = heights.spacing_um.map_or(trace.profile.spacing_um, |[_, x]| x);
    Ok(trace)
}

pub(super) fn scan(heights: &Heights, hints: &Hints) -> Result<Scan, Fault> {
    let Heights { z, rows, spacing_um } = heights;
    if z.is_empty() {
        return Err(Fault::new("is empty"));
    } else if !z.len().is_multiple_of(*rows) {
        return Err(Fault::new(format!("has {} heights, which make no {rows} rows", z.len())));
    }
    let [y_spacing_um, x_spacing_um] =
        spacing_um.or(hints.spacing_um.map(|um| [um; 2])).ok_or_else(|| {
            Fault::new("has no x; give the distance between points with --spacing-um")
        })?;
    if !(x_spacing_um > 0.0 && y_spacing_um > 0.0) {
        return Err(Fault::new("its spacing must be above 0"));
    }
    let (extent, mut points) = (Extent::chosen(hints, z.len() / rows, *rows)?, Points::default());
    z[extent.places()].iter().try_for_each(|&z| points.push(None, None, z))?;
    // Whatever states its spacing in µm has its heights in µm too.
    let z_unit_um = hints.z_unit.filter(|_| spacing_um.is_none()).map_or(1.0, |unit| unit.um);
    let along = Along::Every { spacing_um: x_spacing_um };
    let scan = Scan::new("heights", extent, points, along, z_unit_um);
    Ok(Scan { y_spacing_um: Some(y_spacing_um), ..scan })
}
