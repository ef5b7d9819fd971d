//! Plain columns of text or of a worksheet: heights, with or without x, an index and validity.
//!
//! HFM files are such columns, the third of which marks the valid points.

use std::ops::RangeInclusive;

use super::points::{Along, Points};
use super::roles::{Roles, is_comment, marks_invalid};
use super::{Hints, Trace, Unit};
use crate::formats::Fault;
use crate::formats::grid::Sheet;
use crate::formats::number::NotANumber;
use crate::metrology::{Layout, Profile};
use crate::numeric::{extremes, round_significant};

/// Outside these, a unit that was only assumed is more likely wrong than right.
const LIKELY_SPACING_UM: RangeInclusive<f64> = 0.025..=50.0;
const LIKELY_RANGE_UM: RangeInclusive<f64> = 0.05..=1000.0;

pub(super) fn read(sheet: &Sheet, hints: &Hints) -> Result<Trace, Fault> {
    let mut roles = Roles::find(sheet, hints)?;
    let (mut notes, mut warnings) = (Vec::new(), Vec::new());
    if roles.numeric > 2 {
        let x = roles.x.map(|x| format!(", and x in column {}", x + 1)).unwrap_or_default();
        notes.push(format!("The heights are in column {}{x}.", roles.z + 1));
    }
    let doubt = |line| format!("line {line} is only partly numbers, and was passed over");
    warnings.extend(roles.doubtful_line.map(doubt));
    if hints.spacing_um.is_some() && roles.x.take().is_some() {
        warnings.push("--spacing-um is used in place of the file's x".to_owned());
    }
    let mut stated_units = Vec::new();
    let mut unit = |axis: &str, given: Option<Unit>, stated: Option<Unit>| {
        match (given, stated) {
            (Some(given), Some(stated)) if given != stated => warnings
                .push(format!("--{axis}-unit {given} is used, though the file says {stated}")),
            (None, Some(stated)) => stated_units.push(format!("{axis} in {stated}")),
            _ => {}
        }
        given.or(stated)
    };
    let x_unit = roles.x.and_then(|_| unit("x", hints.x_unit, roles.units[0]));
    let z_unit = unit("z", hints.z_unit, roles.units[1]);
    if !stated_units.is_empty() {
        notes.push(format!("The file gives {}.", stated_units.join(" and ")));
    }
    let along = match (roles.x, hints.spacing_um) {
        (Some(_), _) => Along::Listed { unit_um: x_unit.unwrap_or(Unit::MILLIMETRE).um },
        (None, Some(spacing_um)) => Along::Every { spacing_um },
        (None, None) if roles.numeric > 1 => {
            return Err(Fault::new(
                "has heights and row numbers, but no x; give the spacing with --spacing-um, \
                 or --x-unit if the numbers are positions",
            ));
        }
        (None, None) => {
            return Err(Fault::new("has heights but no x; give the spacing with --spacing-um"));
        }
    };

    let points = points(sheet, &roles, &mut warnings)?;
    let format = match (&sheet.name, roles.validity) {
        (Some(_), _) => "xlsx columns",
        (None, Some(_)) => "HFM",
        (None, None) => "text columns",
    };
    let mut trace = points.into_trace(format, along, z_unit.unwrap_or(Unit::MICROMETRE).um)?;
    warnings.extend(assumed_units(
        &trace.profile,
        roles.x.is_some() && x_unit.is_none(),
        z_unit.is_none(),
    )?);
    trace.notes.splice(..0, notes);
    trace.warnings.splice(..0, warnings);
    Ok(trace)
}

/// Reads the rows of numbers. Text may follow them, but may not stand among them.
pub(super) fn points(
    sheet: &Sheet,
    roles: &Roles,
    warnings: &mut Vec<String>,
) -> Result<Points, Fault> {
    let mut points = Points::default();
    let mut interruption = None;
    let mut last_has_height = true;
    let mut rows = sheet.rows();
    while let Some((line, cells)) = rows.next_row() {
        if line < roles.first_line || is_comment(cells[0]) {
            continue;
        }
        let cell = |at: usize| cells.get(at).copied().unwrap_or_default();
        let fault = |axis: &str, at: usize, why: NotANumber| {
            Fault::on_line(line, format!("{axis}: {}", why.explain(cell(at))))
        };
        let x = roles.x.map(|at| sheet.number(cell(at)).map_err(|why| fault("x", at, why)));
        let z = sheet.number(cell(roles.z)).or_else(|why| match marks_invalid(cell(roles.z)) {
            true => Ok(f64::NAN),
            false => Err(fault("z", roles.z, why)),
        });
        match (x, z) {
            (Some(Err(fault)), _) | (None, Err(fault)) => _ = interruption.get_or_insert(fault),
            (x, z) => {
                if let Some(fault) = interruption {
                    return Err(fault);
                }
                let is_lost = roles.validity.is_some_and(|at| sheet.number(cell(at)) == Ok(0.0));
                points.push(Some(line), x.transpose()?, if is_lost { f64::NAN } else { z? })?;
                last_has_height = !matches!(cell(roles.z), "" | "-");
            }
        }
    }
    match (interruption, points.last_line()) {
        (Some(fault), None) => return Err(fault),
        (Some(_), Some(line)) => {
            warnings.push(format!("the text after line {line} was passed over"))
        }
        (None, Some(line)) if !last_has_height && !sheet.text().ends_with(['\n', '\r']) => {
            return Err(Fault::on_line(
                line,
                "the file is truncated: it ends in the middle of a row",
            ));
        }
        _ => {}
    }
    Ok(points)
}

/// Says which units were assumed, or refuses them if they make the profile absurd.
fn assumed_units(profile: &Profile, x: bool, z: bool) -> Result<Option<String>, Fault> {
    let (spacing_um, heights) = (profile.spacing_um, &profile.heights_um);
    let tilt = (heights[heights.len() - 1] - heights[0]) / (heights.len() - 1).max(1) as f64;
    let (low, high) = extremes(heights.iter().enumerate().map(|(i, z)| z - tilt * i as f64));
    let mut doubts = Vec::new();
    if x && !LIKELY_SPACING_UM.contains(&spacing_um) {
        let spacing_um = round_significant(spacing_um, 3);
        doubts.push(format!(
            "x in mm would put the points {spacing_um} µm apart: give its unit with --x-unit"
        ));
    }
    let can_tell = high > low && heights.len() >= Layout::LEAST_SECTION;
    if z && can_tell && !LIKELY_RANGE_UM.contains(&(high - low)) {
        let range_um = round_significant(high - low, 3);
        doubts.push(format!(
            "z in µm would make the heights span {range_um} µm: give its unit with --z-unit"
        ));
    }
    if !doubts.is_empty() {
        return Err(Fault::new(format!("no unit is stated, and {}", doubts.join("; "))));
    }
    let assumed = match (x, z) {
        (true, true) => "x in mm and z in µm (--x-unit, --z-unit)",
        (true, false) => "x in mm (--x-unit)",
        (false, true) => "z in µm (--z-unit)",
        (false, false) => return Ok(None),
    };
    Ok(Some(format!("no unit is stated; assumed {assumed}")))
}
