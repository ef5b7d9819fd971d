//! The surface data file of ISO 25178-71, and of BCR before it, as text and as binary.
//!
//! A header of fixed fields, then the heights row by row. Its scales turn them into metres.

use std::collections::HashMap;

use super::binary::DataType;
use super::points::{Along, Points};
use super::{Extent, Format, Reader, Scan, Source, Unit};
use crate::formats::Fault;
use crate::formats::delimited::lines;
use crate::formats::number::parse;

pub(super) const TEXT: Format = Format { recognises: is_text, read: Reader::Scan(read_text) };
pub(super) const BINARY: Format = Format { recognises: is_binary, read: Reader::Scan(read_binary) };

/// By the header's code: the type, and the value that marks an invalid point.
const DATA_TYPES: [(DataType, f64); 8] = [
    (DataType::U8, f64::NAN),
    (DataType::U16, u16::MAX as f64),
    (DataType::U32, u32::MAX as f64),
    (DataType::F32, f32::MIN as f64),
    (DataType::I8, i8::MIN as f64),
    (DataType::I16, i16::MIN as f64),
    (DataType::I32, i32::MIN as f64),
    (DataType::F64, f64::MIN),
];

/// The version, the maker's name and two dates.
const TEXT_FIELDS_BYTES: usize = 8 + 10 + 12 + 12;
const END_OF_RECORD: char = '*';

fn names_version(rest: &[u8]) -> bool {
    [&b"ISO-"[..], b"BCR-", b"NIST-"].iter().any(|name| rest.starts_with(name))
}

fn is_text(source: &Source) -> bool {
    source
        .head()
        .next()
        .and_then(|text| text.strip_prefix('a'))
        .is_some_and(|rest| names_version(rest.as_bytes()))
}

fn is_binary(source: &Source) -> bool {
    source.bytes.strip_prefix(b"b").is_some_and(names_version)
}

struct Header {
    points: f64,
    profiles: f64,
    x_scale_m: f64,
    y_scale_m: f64,
    z_scale_m: f64,
    compression: f64,
    data_type: f64,
}

impl Header {
    fn extent(&self, source: &Source) -> Result<Extent, Fault> {
        if self.compression != 0.0 {
            return Err(Fault::new("is a compressed SDF; save it uncompressed"));
        }
        Extent::chosen(source.hints, self.points as usize, self.profiles as usize)
    }

    fn data_type(&self) -> Result<(DataType, f64), Fault> {
        let unknown = || Fault::new(format!("has the unknown data type {}", self.data_type));
        DATA_TYPES.get(self.data_type as usize).copied().ok_or_else(unknown)
    }

    fn scan(&self, mut points: Points, extent: Extent) -> Result<Scan, Fault> {
        points.invalidate(self.data_type()?.1);
        let along = Along::Every { spacing_um: self.x_scale_m * Unit::METRE.um };
        let scan =
            Scan::new("ISO 25178-71 SDF", extent, points, along, self.z_scale_m * Unit::METRE.um);
        Ok(Scan {
            y_spacing_um: Some(self.y_scale_m * Unit::METRE.um).filter(|&um| um != 0.0),
            ..scan
        })
    }
}

fn read_text(source: &Source) -> Result<Scan, Fault> {
    // BCR's files may have comments.
    let mut lines = lines(source.text())
        .map(|(line, text)| (line, text.split(';').next().unwrap_or_default().trim()));
    let head =
        lines.by_ref().map(|(_, text)| text).take_while(|text| !text.starts_with(END_OF_RECORD));
    let fields: HashMap<String, &str> = head
        .filter_map(|text| text.split_once('='))
        .map(|(name, value)| (name.trim().to_lowercase(), value))
        .collect();
    let field = |name: &str, default: Option<f64>| {
        let number = fields.get(&name.to_lowercase()).map_or(default, |value| parse(value));
        number.ok_or_else(|| {
            Fault::new(format!("is truncated or damaged: it has no number for {name}"))
        })
    };
    let header = Header {
        points: field("NumPoints", None)?,
        profiles: field("NumProfiles", None)?,
        x_scale_m: field("Xscale", None)?,
        y_scale_m: field("Yscale", Some(0.0))?,
        z_scale_m: field("Zscale", None)?,
        compression: field("Compression", Some(0.0))?,
        data_type: field("DataType", Some(7.0))?,
    };
    let extent = header.extent(source)?;
    let (mut points, mut found, mut is_ended) = (Points::default(), 0, false);
    for (line, word) in
        lines.flat_map(|(line, text)| text.split_whitespace().map(move |word| (line, word)))
    {
        is_ended = word.starts_with(END_OF_RECORD);
        if is_ended {
            break;
        }
        if extent.places().contains(&found) {
            points.push_word(Some(line), word)?;
        }
        found += 1;
    }
    extent.expect_all(found)?;
    if !is_ended && !source.text().ends_with(char::is_whitespace) {
        return Err(Fault::new("is truncated: its heights have no end mark"));
    }
    header.scan(points, extent)
}

fn read_binary(source: &Source) -> Result<Scan, Fault> {
    let count = if source.bytes.starts_with(b"bISO-2") { DataType::U32 } else { DataType::U16 };
    let mut offset = TEXT_FIELDS_BYTES;
    let mut next = |kind: DataType| {
        offset += kind.bytes;
        kind.at(source.bytes, offset - kind.bytes)
    };
    let [points, profiles] = [count; 2].map(&mut next);
    let [x_scale_m, y_scale_m, z_scale_m, _] = [DataType::F64; 4].map(&mut next);
    let [compression, data_type, check_type] = [DataType::U8; 3].map(&mut next);
    let data =
        source.bytes.get(offset..).ok_or_else(|| Fault::new("is truncated within its header"))?;
    let header =
        Header { points, profiles, x_scale_m, y_scale_m, z_scale_m, compression, data_type };
    let (extent, (kind, _)) = (header.extent(source)?, header.data_type()?);
    if check_type != 0.0 && extent.row != Some(0) {
        return Err(Fault::new("may have checksums between its rows; save it without"));
    }
    // A trailer of text may follow.
    extent.expect_all((data.len() / kind.bytes).min(extent.points * extent.rows))?;
    let mut points = Points::default();
    extent.places().try_for_each(|at| points.push(None, None, kind.at(data, at * kind.bytes)))?;
    header.scan(points, extent)
}
