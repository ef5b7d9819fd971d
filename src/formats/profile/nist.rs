//! The XML of NIST's surface metrology database: a unit, a spacing and a list of heights.

use super::points::{Along, Points};
use super::xml::Document;
use super::{Extent, Format, Reader, Source, Trace, Unit};
use crate::formats::Fault;
use crate::formats::delimited::sample;

pub(super) const FORMAT: Format = Format { recognises, read: Reader::Profile(read) };

const FILE: &str = "DATAFILE";
const VALUES: &str = "DATA_POINT_VALUES";

fn recognises(source: &Source) -> bool {
    let head = sample(source.text());
    head.trim_start().starts_with('<') && head.contains("<DATAFILE")
}

fn read(source: &Source) -> Result<Trace, Fault> {
    let document = Document::parse(source.text(), VALUES)?;
    let [values] = &document.list[..] else {
        return Err(Fault::new(format!(
            "must hold one list of {VALUES}, and has {}",
            document.list.len()
        )));
    };
    let unit = Unit::required(document.text(FILE, "UNITS").unwrap_or_default())?;
    let declared = document.number(FILE, "NUMPOINTS", None)? as usize;
    Extent::chosen(source.hints, declared, 1)?;
    let mut points = Points::default();
    values.split_whitespace().try_for_each(|word| points.push_word(None, word))?;
    points.expect(declared)?;
    let along = Along::Every { spacing_um: document.number(FILE, "SPACING", None)? * unit.um };
    let mut trace = points.into_trace("NIST XML", along, unit.um)?;
    if unit != Unit::MICROMETRE {
        trace.warnings.push(format!("assumed that the spacing is in {unit}, as the heights are"));
    }
    Ok(trace)
}
