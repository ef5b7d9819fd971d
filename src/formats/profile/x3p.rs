//! X3P, of ISO 25178-72: a zip of an XML description and, usually, binary points in metres.

use std::collections::HashMap;

use quick_xml::events::Event;

use super::points::{Along, Points};
use super::{MOST_POINTS, Trace, areal, too_many_points, truncated};
use crate::formats::archive::Archive;
use crate::formats::number::parse;
use crate::formats::{Fault, excerpt, text};

pub(super) const MAIN: &str = "main.xml";
const METRE_UM: f64 = 1e6;
const DEEPEST_NESTING: usize = 32;

/// The text of the description's elements.
#[derive(Default)]
struct Description<'a> {
    /// By the names of the parent and the element.
    fields: HashMap<(String, String), &'a str>,
    /// The points, if they are listed in the description itself.
    data: Vec<&'a str>,
}

impl<'a> Description<'a> {
    fn parse(xml: &'a str) -> Result<Self, Fault> {
        let damaged =
            |why: &dyn std::fmt::Display| Fault::new(format!("has a damaged {MAIN}: {why}"));
        let mut reader = quick_xml::Reader::from_str(xml);
        reader.config_mut().expand_empty_elements = true;
        let (mut found, mut open, mut content) = (Self::default(), Vec::new(), "");
        loop {
            let start = reader.buffer_position() as usize;
            match reader.read_event().map_err(|error| damaged(&error))? {
                Event::Start(_) if open.len() == DEEPEST_NESTING => {
                    return Err(damaged(&"it nests too deeply"));
                }
                Event::Start(tag) => {
                    open.push(tag.local_name().as_ref().to_owned());
                    content = "";
                }
                Event::Text(text) => {
                    content = xml.get(start..start + text.len()).unwrap_or_default().trim()
                }
                Event::End(_) => match (open.pop(), open.last()) {
                    (Some(name), _) if name == "Datum" && found.data.len() == MOST_POINTS => {
                        return Err(too_many_points());
                    }
                    (Some(name), _) if name == "Datum" => found.data.push(content),
                    (Some(name), Some(parent)) if !content.is_empty() => {
                        _ = found.fields.insert((parent.clone(), name), content)
                    }
                    _ => {}
                },
                Event::Eof if open.is_empty() => return Ok(found),
                Event::Eof => return Err(damaged(&"it is truncated")),
                _ => {}
            }
        }
    }

    fn text(&self, parent: &str, name: &str) -> Option<&'a str> {
        self.fields.get(&(parent.to_owned(), name.to_owned())).copied()
    }

    fn number(&self, parent: &str, name: &str, default: Option<f64>) -> Result<f64, Fault> {
        let number = self.text(parent, name).map_or(default, parse);
        number.ok_or_else(|| Fault::new(format!("has no number for {parent}/{name} in {MAIN}")))
    }

    /// Whether each point has its own coordinate on this axis.
    fn lists(&self, axis: &str) -> bool {
        axis == "CZ" || self.text(axis, "AxisType") == Some("A")
    }
}

pub(super) fn read(mut archive: Archive) -> Result<Trace, Fault> {
    let main = archive.read(MAIN)?;
    let xml = text::decode(&main);
    let description = Description::parse(&xml)?;
    if description.text("Record1", "FeatureType") == Some("PCL") {
        return Err(areal("scattered points"));
    }
    let size = |name, default| description.number("MatrixDimension", name, default);
    let (count, lines) = (size("SizeX", None)? as usize, size("SizeY", Some(1.0))?);
    if lines > 1.0 {
        return Err(areal(format!("{count} × {lines} points")));
    }
    if size("SizeZ", Some(1.0))? > 1.0 {
        return Err(Fault::new("holds several layers; export one of them"));
    }

    let points = match description.text("DataLink", "PointDataLink") {
        Some(link) => {
            let validity = description.text("DataLink", "ValidPointsLink");
            let validity = validity.map(|link| archive.read(link)).transpose()?;
            binary_points(&description, &archive.read(link)?, validity.as_deref())?
        }
        None => listed_points(&description)?,
    };
    if points.len() != count {
        return Err(truncated(count, points.len()));
    }
    let along = match description.lists("CX") {
        true => {
            Along::Listed { unit_um: METRE_UM * description.number("CX", "Increment", Some(1.0))? }
        }
        false => {
            Along::Every { spacing_um: METRE_UM * description.number("CX", "Increment", None)? }
        }
    };
    points.into_trace("X3P", along, METRE_UM * description.number("CZ", "Increment", Some(1.0))?)
}

/// Each record holds the point's listed coordinates, with z last.
fn binary_points(
    description: &Description,
    data: &[u8],
    validity: Option<&[u8]>,
) -> Result<Points, Fault> {
    let listed = ["CX", "CY", "CZ"].into_iter().filter(|axis| description.lists(axis));
    let types: Vec<DataType> = listed
        .map(|axis| DataType::named(description.text(axis, "DataType")))
        .collect::<Result<_, _>>()?;
    let (record_bytes, z_type) =
        (types.iter().map(|kind| kind.bytes).sum(), types[types.len() - 1]);
    let lists_x = description.lists("CX");
    let mut points = Points::default();
    for (index, record) in data.chunks_exact(record_bytes).enumerate() {
        let x = lists_x.then(|| (types[0].read)(record));
        if x.is_some_and(|x| !x.is_finite()) {
            return Err(Fault::new(format!("point {} has no x", index + 1)));
        }
        let is_set =
            |bits: &[u8]| bits.get(index / 8).is_some_and(|byte| byte >> (index % 8) & 1 == 1);
        let z = (z_type.read)(&record[record_bytes - z_type.bytes..]);
        points.push(None, x, if validity.is_none_or(is_set) { z } else { f64::NAN })?;
    }
    Ok(points)
}

/// Each datum is `z`, `x;z` or `x;y;z`, and is empty for an invalid point.
fn listed_points(description: &Description) -> Result<Points, Fault> {
    let (mut points, lists_x) = (Points::default(), description.lists("CX"));
    for (index, datum) in description.data.iter().enumerate() {
        let unreadable =
            || Fault::new(format!("point {}: {} lacks a coordinate", index + 1, excerpt(datum)));
        let x = lists_x
            .then(|| datum.split_once(';').and_then(|(x, _)| parse(x)).ok_or_else(unreadable));
        let z = datum.rsplit(';').next().and_then(parse);
        points.push(None, x.transpose()?, z.unwrap_or(f64::NAN))?;
    }
    Ok(points)
}

#[derive(Clone, Copy)]
struct DataType {
    bytes: usize,
    read: fn(&[u8]) -> f64,
}

impl DataType {
    fn named(name: Option<&str>) -> Result<Self, Fault> {
        fn first<const N: usize>(bytes: &[u8]) -> [u8; N] {
            std::array::from_fn(|i| bytes[i])
        }
        match name.unwrap_or_default() {
            "I" => Ok(Self { bytes: 2, read: |b| i16::from_le_bytes(first(b)).into() }),
            "L" => Ok(Self { bytes: 4, read: |b| i32::from_le_bytes(first(b)).into() }),
            "F" => Ok(Self { bytes: 4, read: |b| f32::from_le_bytes(first(b)).into() }),
            "D" => Ok(Self { bytes: 8, read: |b| f64::from_le_bytes(first(b)) }),
            other => Err(Fault::new(format!("has the unknown data type {}", excerpt(other)))),
        }
    }
}
