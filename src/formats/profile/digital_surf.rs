//! The `.pro` and `.sur` of Digital Surf's MountainsMap and TalyProfile.
//!
//! Each object has a little-endian header, a comment, a private block, then the heights as whole
//! numbers, plain or in zlib streams.

use std::borrow::Cow;
use std::io::Read;

use flate2::read::ZlibDecoder;

use super::binary::DataType;
use super::points::{Along, Points};
use super::{Extent, Format, Hints, LIMIT_BYTES, Reader, Scan, Source, Unit, truncated};
use crate::formats::Fault;
use crate::formats::archive::too_large;

pub(super) const FORMAT: Format = Format { recognises, read: Reader::Scan(read) };

const PLAIN: &[u8] = b"DIGITAL SURF";
const COMPRESSED: &[u8] = b"DSCOMPRESSED";
const HEADER_BYTES: usize = 512;

/// Offsets into the header.
mod at {
    pub(super) const OBJECTS: usize = 14;
    pub(super) const KIND: usize = 18;
    pub(super) const HAS_INVALID: usize = 86;
    pub(super) const BITS: usize = 98;
    pub(super) const LOWEST: usize = 100;
    pub(super) const POINTS: usize = 108;
    pub(super) const LINES: usize = 112;
    pub(super) const X_STEP: usize = 120;
    pub(super) const Y_STEP: usize = 124;
    pub(super) const Z_STEP: usize = 128;
    pub(super) const X_UNIT: usize = 180;
    pub(super) const Y_UNIT: usize = 196;
    pub(super) const Z_UNIT: usize = 212;
    pub(super) const INVERTED: usize = 290;
    pub(super) const COMMENT_BYTES: usize = 334;
    pub(super) const PRIVATE_BYTES: usize = 336;
}

/// Kinds of file whose first object has the heights: a profile, a surface, a surface with an
/// image of either kind, and a spectrum, as which some writers save a profile.
const SINGLE_KINDS: [usize; 5] = [1, 2, 11, 16, 20];
/// Its profiles are the lines of one object, or an object each.
const SERIES_OF_PROFILES: usize = 4;

fn recognises(source: &Source) -> bool {
    source.bytes.starts_with(PLAIN) || source.bytes.starts_with(COMPRESSED)
}

/// The file from the start of one object on.
#[derive(Clone, Copy)]
struct Object<'a>(&'a [u8]);

/// A compressed stream, and the size that it unpacks to.
type Stream<'a> = (&'a [u8], usize);

impl<'a> Object<'a> {
    fn at_start_of(bytes: &'a [u8]) -> Result<Self, Fault> {
        if bytes.len() < HEADER_BYTES {
            Err(Fault::new("is truncated within its header"))
        } else {
            Ok(Self(bytes))
        }
    }

    fn short(self, at: usize) -> usize {
        DataType::U16.count_at(self.0, at)
    }

    fn long(self, at: usize) -> usize {
        DataType::U32.count_at(self.0, at)
    }

    fn step_um(self, step_at: usize, unit_at: usize) -> Result<f64, Fault> {
        let name = self.0[unit_at..][..16].iter().take_while(|&&byte| byte != 0);
        let latin1: String = name.copied().map(char::from).collect();
        Ok(DataType::F32.at(self.0, step_at) * Unit::required(&latin1)?.um)
    }

    fn data_type(self) -> Result<DataType, Fault> {
        match self.short(at::BITS) {
            16 => Ok(DataType::I16),
            32 => Ok(DataType::I32),
            bits => Err(Fault::new(format!("is damaged: it declares {bits} bits a point"))),
        }
    }

    fn count(self) -> usize {
        self.long(at::POINTS).saturating_mul(self.long(at::LINES).max(1))
    }

    fn data(self) -> &'a [u8] {
        let start = HEADER_BYTES + self.short(at::COMMENT_BYTES) + self.short(at::PRIVATE_BYTES);
        self.0.get(start..).unwrap_or_default()
    }

    /// The streams, whose count and sizes stand before them, and what follows them.
    fn streams(self) -> Result<(Vec<Stream<'a>>, &'a [u8]), Fault> {
        let cut_off = || Fault::new("is truncated within its compressed heights");
        let (count, rest) = self.data().split_at_checked(4).ok_or_else(cut_off)?;
        let sizes_bytes = DataType::U32.count_at(count, 0).saturating_mul(8);
        let (sizes, mut rest) = rest.split_at_checked(sizes_bytes).ok_or_else(cut_off)?;
        let stream = |sizes: &[u8]| {
            let [unpacked, packed] = [0, 4].map(|at| DataType::U32.count_at(sizes, at));
            Ok((rest.split_off(..packed).ok_or_else(cut_off)?, unpacked))
        };
        Ok((sizes.chunks(8).map(stream).collect::<Result<_, Fault>>()?, rest))
    }

    fn next(self) -> Result<Self, Fault> {
        Self::at_start_of(match self.0.starts_with(COMPRESSED) {
            true => self.streams()?.1,
            false => self
                .data()
                .get(self.count().saturating_mul(self.data_type()?.bytes)..)
                .unwrap_or_default(),
        })
    }

    fn levels(self) -> Result<Cow<'a, [u8]>, Fault> {
        if !self.0.starts_with(COMPRESSED) {
            return Ok(self.data().into());
        }
        let (streams, _) = self.streams()?;
        if streams.iter().map(|&(_, size)| size as u64).sum::<u64>() > LIMIT_BYTES {
            return Err(too_large(LIMIT_BYTES));
        }
        let mut levels = Vec::new();
        for (stream, size) in streams {
            // One byte more than is declared lets the decoder reach the stream's checksum.
            let unpacked = ZlibDecoder::new(stream).take(size as u64 + 1).read_to_end(&mut levels);
            if unpacked.ok() != Some(size) {
                return Err(Fault::new("is damaged within its compressed heights"));
            }
        }
        Ok(levels.into())
    }
}

fn read(source: &Source) -> Result<Scan, Fault> {
    let first = Object::at_start_of(source.bytes)?;
    let (kind, lines) = (first.short(at::KIND), first.long(at::LINES).max(1));
    let objects = match (kind, first.short(at::OBJECTS).max(1)) {
        (SERIES_OF_PROFILES, objects) => objects,
        (_, 1) | (11 | 16, _) if SINGLE_KINDS.contains(&kind) => 1,
        _ => {
            return Err(Fault::new(
                "is a Digital Surf file of another kind than profiles or one surface",
            ));
        }
    };
    // The profiles of a series need not lie side by side, so they make no map.
    let hints =
        Hints { whole_map: source.hints.whole_map && kind != SERIES_OF_PROFILES, ..*source.hints };
    let extent = Extent::chosen(&hints, first.long(at::POINTS), objects.saturating_mul(lines))?;
    let object =
        (0..extent.rows_read().start / lines).try_fold(first, |object, _| object.next())?;
    let (kind, levels) = (object.data_type()?, object.levels()?);
    if levels.len() / kind.bytes < object.count() || object.count() != first.count() {
        return Err(truncated(first.count(), levels.len() / kind.bytes));
    }

    let mut points = Points::default();
    let mut places = Extent { row: extent.row.map(|row| row % lines), ..extent }.places();
    places.try_for_each(|at| points.push(None, None, kind.at(&levels, at * kind.bytes)))?;
    if object.short(at::HAS_INVALID) == 1 {
        points.invalidate(DataType::I32.at(object.0, at::LOWEST) - 2.0);
    }
    let along = Along::Every { spacing_um: object.step_um(at::X_STEP, at::X_UNIT)? };
    let mut scan =
        Scan::new("Digital Surf", extent, points, along, object.step_um(at::Z_STEP, at::Z_UNIT)?);
    scan.y_spacing_um = object.step_um(at::Y_STEP, at::Y_UNIT).ok();
    if object.short(at::INVERTED) != 0 {
        scan.warnings
            .push("the file is marked as inverted; its heights were taken as stored".to_owned());
    }
    Ok(scan)
}
