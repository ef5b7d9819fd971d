//! The text export of Mahr's MarWin: a header of `KEY=value`, then `i=x y z c lock` in mm.
//!
//! The last two may be missing. A point whose lock is not 0 is invalid.

use super::points::{Along, Points};
use super::unit::SPACING_SLACK;
use super::{Extent, Format, Reader, Source, Trace, Unit};
use crate::formats::delimited::lines;
use crate::formats::number::parse;
use crate::formats::{Fault, excerpt};
use crate::words::plain;

pub(super) const FORMAT: Format = Format { recognises, read: Reader::Profile(read) };

const HEADER: &str = "[PROFILE_HEADER]";
const VALUES: &str = "[PROFILE_VALUES]";

fn recognises(source: &Source) -> bool {
    source.head().any(|text| text.starts_with(HEADER))
}

fn read(source: &Source) -> Result<Trace, Fault> {
    let (mut declared, mut interval_mm, mut in_values, mut lock_field) =
        (Vec::new(), None, false, 4);
    let (mut points, mut places) = (Points::default(), Vec::new());
    for (line, text) in lines(source.text()) {
        let (content, comment) = text.split_once("//").unwrap_or((text, ""));
        let (key, value) = content.split_once('=').unwrap_or((content, ""));
        match key.trim() {
            "" => {
                // A comment such as `X,Y,Z,C,Lock` names the fields.
                let mut names = comment.split([',', ' ', '\t']).filter(|name| !name.is_empty());
                let named = names.position(|name| name.eq_ignore_ascii_case("lock"));
                lock_field = named.filter(|&at| in_values && at > 2).unwrap_or(lock_field);
            }
            section if section.starts_with('[') => in_values = section == VALUES,
            "NO_POINTS" | "NO_TOT_POINTS" => {
                let count = parse(value).filter(|&count| count > 0.0);
                declared.extend(
                    count
                        .map(|count| Extent::chosen(source.hints, count as usize, 1))
                        .transpose()?,
                );
            }
            "INTERVAL_LIN" => interval_mm = parse(value),
            _ if in_values => {
                let mut numbers = value.split_whitespace().map(parse);
                let [Some(x), Some(y), Some(z)] = [(); 3].map(|()| numbers.next().flatten()) else {
                    let problem = format!(
                        "expected `i=x y z`, found {}; the file is truncated or damaged",
                        excerpt(text)
                    );
                    return Err(Fault::on_line(line, problem));
                };
                let is_locked = numbers.nth(lock_field - 3).is_some_and(|lock| lock != Some(0.0));
                places.push([x, y]);
                points.push(Some(line), None, if is_locked { f64::NAN } else { z })?;
            }
            _ => {}
        }
    }
    // One of the two counts may leave out the locked points.
    if !declared.iter().any(|count| count.points == points.len()) {
        declared.first().map(|count| points.expect(count.points)).transpose()?;
    }
    let unit_um = Unit::MILLIMETRE.um;
    let interval_um = interval_mm.map(|mm| mm * unit_um);
    let along = match interval_um {
        Some(spacing_um) if places.first() == places.last() => Along::Every { spacing_um },
        _ => {
            points.lay_along(&places);
            Along::Listed { unit_um }
        }
    };
    let mut trace = points.into_trace("Mahr text", along, unit_um)?;
    if let Some(um) =
        interval_um.filter(|um| (um / trace.profile.spacing_um - 1.0).abs() > SPACING_SLACK)
    {
        trace.notes.push(format!(
            "The spacing is that of the coordinates, not the {} µm of INTERVAL_LIN.",
            plain(um)
        ));
    }
    Ok(trace)
}
