//! The `.prf` and `.mod` of Taylor Hobson's Talysurf.
//!
//! Three records, each ended by `EOR`: the axes, settings, and a number on each line. A `.prf`
//! lists heights at the setting `SPACING`. A `.mod` lists every x, and then every height.

use super::points::{Along, Points};
use super::{Extent, Format, Reader, Source, Trace, Unit, areal, truncated};
use crate::formats::delimited::{Rows, Separator};
use crate::formats::number::parse;
use crate::formats::{Fault, excerpt};

pub(super) const FORMAT: Format = Format { recognises, read: Reader::Profile(read) };

const END_OF_RECORD: &str = "EOR";

fn recognises(source: &Source) -> bool {
    let starts = |word| source.head().any(|text| text.split_whitespace().next() == Some(word));
    starts("CZ") && starts(END_OF_RECORD)
}

/// A line such as `CZ M 2.5e+03 MM 1.0e-009 L`.
#[derive(Clone, Copy)]
struct Axis {
    count: usize,
    unit: Unit,
    scale: f64,
}

impl Axis {
    fn parse(fields: &[&str]) -> Option<Self> {
        let [.., count, unit, scale, _] = fields else { return None };
        Some(Self { count: parse(count)? as usize, unit: Unit::named(unit)?, scale: parse(scale)? })
    }
}

fn read(source: &Source) -> Result<Trace, Fault> {
    let (mut x, mut z, mut spacing, mut filter, mut record) = (None, None, None, None, 1);
    let (mut positions, mut points) = (Vec::new(), Points::default());
    let mut rows = Rows::new(source.text(), Separator::Blanks);
    while let Some((line, fields)) = rows.next_row() {
        let unreadable = |what: &str| {
            Fault::on_line(line, format!("{} is not {what}", excerpt(&fields.join(" "))))
        };
        let axis = || {
            let axis =
                Axis::parse(fields).ok_or_else(|| unreadable("an axis with a unit of length"))?;
            Extent::chosen(source.hints, axis.count, 1).map(|_| Some(axis))
        };
        let listed_x = x.filter(|_| spacing.is_none()).map_or(0, |x: Axis| x.count);
        match (record, fields) {
            (_, [END_OF_RECORD]) => record += 1,
            (1, ["CX", ..]) => x = axis()?,
            (1, ["CY", ..]) => return Err(areal("x, y and z")),
            (1, ["CZ", ..]) => z = axis()?,
            (2, ["SPACING", "CX", step, ..]) if !is_modified(source) => {
                spacing = Some(parse(step).ok_or_else(|| unreadable("a spacing"))?)
            }
            (2, ["FILTER_MODE", mode @ ..]) => filter = Some(mode.join(" ").to_uppercase()),
            (3, [word]) if positions.len() < listed_x => {
                positions.push([parse(word).ok_or_else(|| unreadable("an x"))?, 0.0])
            }
            (3, [word]) => points.push_word(Some(line), word)?,
            (3, _) => return Err(unreadable("one number")),
            _ => {}
        }
    }
    let (Some(x), Some(z)) = (x, z) else {
        return Err(Fault::new("is truncated or damaged: it lacks the axis CX or CZ"));
    };
    points.expect(z.count)?;
    if record < 4 {
        return Err(Fault::new("is truncated: its heights have no end mark").on(points.last_line()));
    }
    let along = match spacing {
        Some(step) => Along::Every { spacing_um: step * x.unit.um },
        None if x.count != z.count => return Err(truncated(x.count, z.count)),
        None => {
            points.lay_along(&positions);
            Along::Listed { unit_um: x.scale * x.unit.um }
        }
    };
    let mut trace = points.into_trace("Taylor Hobson", along, z.scale * z.unit.um)?;
    if spacing.is_some() && x.scale != 1.0 {
        trace.warnings.push("assumed that the scale of CX does not apply to SPACING".to_owned());
    }
    match filter.as_deref() {
        None | Some("NO_FILTER" | "NONE" | "PRIMARY") => {}
        Some(mode) if mode.contains("WAV") => {
            return Err(Fault::new("holds the waviness; save the primary profile"));
        }
        Some(mode) => {
            trace.stored.filtered = mode.contains("ROUGH");
            let (taken, flag) = if trace.stored.filtered {
                ("filtered", "--unfiltered")
            } else {
                ("unfiltered", "--prefiltered")
            };
            trace.warnings.push(format!(
                "at FILTER_MODE {} the heights are assumed to be {taken} ({flag})",
                excerpt(mode)
            ));
        }
    }
    Ok(trace)
}

/// Whether the second line says `MOD`. Such a file lists its x, even if it states a spacing too.
fn is_modified(source: &Source) -> bool {
    source.head().take(2).any(|text| text.ends_with(" MOD"))
}
