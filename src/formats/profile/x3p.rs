//! X3P, of ISO 25178-72: a zip of an XML description and, usually, binary points in metres.

use std::ops::Range;

use nalgebra::{Matrix3, Vector3};

use super::binary::DataType;
use super::points::{Along, Points};
use super::xml::Document;
use super::{Extent, Format, LIMIT_BYTES, Reader, Scan, Source, Unit, areal};
use crate::formats::archive::{Archive, has_entry, md5_hex};
use crate::formats::number::parse;
use crate::formats::{Fault, excerpt, text};
use crate::numeric::extremes;
use crate::stats::median;

pub(super) const FORMAT: Format = Format { recognises, read: Reader::Scan(read) };

const MAIN: &str = "main.xml";
const AXES: [&str; 3] = ["CX", "CY", "CZ"];

/// A point's coordinates. Any of them may be NaN in an invalid one.
type Point = Vector3<f64>;

fn recognises(source: &Source) -> bool {
    has_entry(source.bytes, MAIN)
}

fn read(source: &Source) -> Result<Scan, Fault> {
    let mut archive = Archive::open(source.bytes, LIMIT_BYTES)?;
    let main = archive.read(MAIN)?;
    let xml = text::decode(&main);
    let description = Document::parse(&xml, "Datum")?;
    if description.text("Record1", "FeatureType") == Some("PCL") {
        return Err(areal("scattered points"));
    }
    let size = |name, default| {
        description.number("MatrixDimension", name, default).map(|size| size as usize)
    };
    if size("SizeZ", Some(1.0))? > 1 {
        return Err(Fault::new("holds several layers; export one of them"));
    }
    let (extent, along) = match (size("SizeX", None)?, size("SizeY", Some(1.0))?.max(1)) {
        (1, points) => (Extent::chosen(source.hints, points, 1)?, 1),
        (points, rows) => (Extent::chosen(source.hints, points, rows)?, 0),
    };

    let mut warnings = Vec::new();
    let sums = description.text("Record4", "ChecksumFile").and_then(|path| archive.read(path).ok());
    verify(MAIN, &main, sums.as_deref().map(text::decode).as_deref(), &mut warnings);
    let mut linked = |link, checksum| {
        let Some(path) = description.text("DataLink", link) else { return Ok(None) };
        let part = archive.read(path)?;
        verify(path, &part, description.text("DataLink", checksum), &mut warnings);
        Ok::<_, Fault>(Some(part))
    };
    let data = linked("PointDataLink", "MD5ChecksumPointData")?;
    let validity = linked("ValidPointsLink", "MD5ChecksumValidPoints")?;
    let listed: Vec<usize> = (0..3)
        .filter(|&axis| axis == 2 || description.text(AXES[axis], "AxisType") == Some("A"))
        .collect();
    let mut stored = match data {
        Some(data) => binary_points(&description, &listed, &data, extent)?,
        None => written_points(&description, &listed, extent)?,
    };
    if let Some(bits) = validity {
        invalidate(&mut stored, extent.places(), &bits);
    }

    // An axis that is not listed counts the points of a row, or the rows.
    let increment = |axis: usize| {
        let is_needed = axis == along && !listed.contains(&axis);
        description.number(AXES[axis], "Increment", (!is_needed).then_some(1.0))
    };
    let increments_m = Point::new(increment(0)?, increment(1)?, increment(2)?);
    for (index, point) in stored.iter_mut().enumerate() {
        for (axis, count) in [(along, index % extent.points), (1 - along, index / extent.points)] {
            if !listed.contains(&axis) {
                point[axis] = count as f64;
            }
        }
        point.component_mul_assign(&increments_m);
    }
    if let Some(rotation) = rotation(&description, &mut warnings)? {
        turn(&mut stored, &rotation, extent.row.is_some(), &mut warnings);
    }

    let mut points = Points::default();
    stored.iter().try_for_each(|point| {
        points.push(None, None, if point.sum().is_finite() { point.z } else { f64::NAN })
    })?;
    let metre_um = Unit::METRE.um;
    let spacing_um = |stride: usize| {
        let pairs = stored.iter().zip(&stored[stride..]).step_by(1 + stored.len() / 10_000);
        metre_um * median(pairs.map(|(a, b)| (b - a).xy().norm()).filter(|m| m.is_finite()))
    };
    let (along, y_spacing_um) = if extent.row.is_some() {
        points.lay_along(&stored.iter().map(|point| [point.x, point.y]).collect::<Vec<_>>());
        (Along::Listed { unit_um: metre_um }, None)
    } else {
        (Along::Every { spacing_um: spacing_um(1) }, Some(spacing_um(extent.points)))
    };
    Ok(Scan { y_spacing_um, warnings, ..Scan::new("X3P", extent, points, along, metre_um) })
}

/// Warns of a part that has changed since its checksum was written. Many writers give none.
fn verify(path: &str, part: &[u8], stated: Option<&str>, warnings: &mut Vec<String>) {
    let digest = stated.and_then(|text| {
        text.split(|c: char| !c.is_ascii_hexdigit()).find(|word| word.len() == 32)
    });
    if digest.is_some_and(|digest| !digest.eq_ignore_ascii_case(&md5_hex(part))) {
        warnings.push(format!(
            "the MD5 checksum of {} does not match, so it may be damaged or edited",
            excerpt(path)
        ));
    }
}

/// Each record holds the point's listed coordinates, with z last.
fn binary_points(
    description: &Document,
    listed: &[usize],
    data: &[u8],
    extent: Extent,
) -> Result<Vec<Point>, Fault> {
    let data_type =
        |&axis: &usize| match description.text(AXES[axis], "DataType").unwrap_or_default() {
            "I" => Ok(DataType::I16),
            "L" => Ok(DataType::I32),
            "F" => Ok(DataType::F32),
            "D" => Ok(DataType::F64),
            other => Err(Fault::new(format!("has the unknown data type {}", excerpt(other)))),
        };
    let types: Vec<DataType> = listed.iter().map(data_type).collect::<Result<_, _>>()?;
    let record_bytes: usize = types.iter().map(|kind| kind.bytes).sum();
    extent.expect_all(data.len() / record_bytes)?;
    let point = |index: usize| {
        let (mut point, mut offset) = (Point::zeros(), index * record_bytes);
        for (&axis, kind) in listed.iter().zip(&types) {
            point[axis] = kind.at(data, offset);
            offset += kind.bytes;
        }
        point
    };
    Ok(extent.places().map(point).collect())
}

/// Each datum is `z`, `x;z` or `x;y;z`, and is empty for an invalid point.
fn written_points(
    description: &Document,
    listed: &[usize],
    extent: Extent,
) -> Result<Vec<Point>, Fault> {
    extent.expect_all(description.list.len())?;
    let point = |index: usize| {
        let datum = description.list[index].trim();
        let fields: Vec<&str> = datum.splitn(3, ';').collect();
        let mut point = Point::zeros();
        for (place, &axis) in listed.iter().enumerate() {
            let field = match fields.len() {
                3 => fields[axis],
                count if count == listed.len() => fields[place],
                count if count > listed.len() || parse(datum).is_none() && count == 1 => {
                    fields[count - 1]
                }
                _ => {
                    return Err(Fault::new(format!(
                        "point {}: {} lacks a coordinate",
                        index + 1,
                        excerpt(datum)
                    )));
                }
            };
            point[axis] = parse(field).unwrap_or(f64::NAN);
        }
        Ok(point)
    };
    extent.places().map(point).collect()
}

/// A file of bits has a 0 for each invalid point.
fn invalidate(points: &mut [Point], places: Range<usize>, bits: &[u8]) {
    for (point, index) in points.iter_mut().zip(places) {
        if bits.get(index / 8).is_none_or(|byte| byte >> (index % 8) & 1 == 0) {
            point.z = f64::NAN;
        }
    }
}

/// What turns the stored coordinates into the part's own.
fn rotation(
    description: &Document,
    warnings: &mut Vec<String>,
) -> Result<Option<Matrix3<f64>>, Fault> {
    let names = (1..=3).flat_map(|row| (1..=3).map(move |column| format!("r{row}{column}")));
    if names.clone().all(|name| description.text("Rotation", &name).is_none()) {
        return Ok(None);
    }
    let elements: Vec<f64> =
        names.map(|name| description.number("Rotation", &name, None)).collect::<Result<_, _>>()?;
    let matrix = Matrix3::from_row_slice(&elements);
    let is_rotation = (matrix * matrix.transpose() - Matrix3::identity()).norm() < 0.01;
    if !is_rotation {
        warnings.push("the matrix of Rotation is no rotation, and was not applied".to_owned());
    }
    Ok(is_rotation.then_some(matrix))
}

/// Heights are read across the trace. So a rotation is applied if it levels the trace, and
/// otherwise only tells which way is up.
fn turn(points: &mut [Point], rotation: &Matrix3<f64>, is_trace: bool, warnings: &mut Vec<String>) {
    let steepness = |rotation: &Matrix3<f64>| {
        let mut valid =
            points.iter().filter(|point| point.sum().is_finite()).map(|point| rotation * point);
        let (low, high) = extremes(valid.clone().map(|point| point.z));
        let run = valid
            .next_back()
            .zip(valid.next())
            .map_or_else(Point::zeros, |(last, first)| last - first);
        // Seen from above, a profile has no heights at all.
        if high - low > 1e-12 { run.z.abs() / run.norm() } else { f64::INFINITY }
    };
    if is_trace && steepness(rotation) + 1e-3 < steepness(&Matrix3::identity()) {
        points.iter_mut().for_each(|point| *point = rotation * *point);
    } else if rotation.m33 < -0.1 {
        points.iter_mut().for_each(|point| point.z = -point.z);
    } else if rotation.m33 <= 0.1 {
        warnings
            .push("Rotation lays the heights on their side; they were taken as stored".to_owned());
    }
}
