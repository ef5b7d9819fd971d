//! The `.pro` of Digital Surf's MountainsMap and TalyProfile.
//!
//! A little-endian header, a comment, a private block, then the heights as whole numbers.

use super::points::{Along, Points};
use super::{Trace, Unit, areal, truncated};
use crate::formats::{Fault, excerpt};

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
    pub(super) const Z_STEP: usize = 128;
    pub(super) const X_UNIT: usize = 180;
    pub(super) const Z_UNIT: usize = 212;
    pub(super) const INVERTED: usize = 290;
    pub(super) const COMMENT_BYTES: usize = 334;
    pub(super) const PRIVATE_BYTES: usize = 336;
}

pub(super) fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(PLAIN) || bytes.starts_with(COMPRESSED)
}

struct Header<'a>(&'a [u8; HEADER_BYTES]);

impl Header<'_> {
    fn bytes<const N: usize>(&self, at: usize) -> [u8; N] {
        std::array::from_fn(|i| self.0[at + i])
    }

    fn short(&self, at: usize) -> usize {
        u16::from_le_bytes(self.bytes(at)).into()
    }

    fn long(&self, at: usize) -> usize {
        u32::from_le_bytes(self.bytes(at)) as usize
    }

    fn step_um(&self, step_at: usize, unit_at: usize) -> Result<f64, Fault> {
        let latin1: String =
            self.bytes::<16>(unit_at).into_iter().take_while(|&b| b != 0).map(char::from).collect();
        let unknown = || Fault::new(format!("{} is not a unit of length", excerpt(latin1.trim())));
        Ok(f64::from(f32::from_le_bytes(self.bytes(step_at)))
            * Unit::named(&latin1).ok_or_else(unknown)?.um)
    }
}

pub(super) fn read(bytes: &[u8]) -> Result<Trace, Fault> {
    let header =
        Header(bytes.first_chunk().ok_or_else(|| Fault::new("is truncated within its header"))?);
    let (count, lines) = (header.long(at::POINTS), header.long(at::LINES));
    if lines > 1 {
        return Err(areal(format!("{count} × {lines} points")));
    }
    if header.short(at::KIND) != 1 || header.short(at::OBJECTS) > 1 {
        return Err(Fault::new("is a Digital Surf file of another kind than a single profile"));
    }
    if bytes.starts_with(COMPRESSED) {
        return Err(Fault::new(
            "is a compressed Digital Surf file; save it uncompressed, or as X3P",
        ));
    }
    let start = HEADER_BYTES + header.short(at::COMMENT_BYTES) + header.short(at::PRIVATE_BYTES);
    let data = bytes.get(start..).unwrap_or_default();
    let levels: Vec<i32> = match header.short(at::BITS) {
        16 => {
            data.as_chunks().0.iter().take(count).map(|&b| i16::from_le_bytes(b).into()).collect()
        }
        32 => data.as_chunks().0.iter().take(count).map(|&b| i32::from_le_bytes(b)).collect(),
        bits => return Err(Fault::new(format!("is damaged: it declares {bits} bits a point"))),
    };
    if levels.len() < count {
        return Err(truncated(count, levels.len()));
    }

    let lost = (header.short(at::HAS_INVALID) == 1)
        .then(|| i32::from_le_bytes(header.bytes(at::LOWEST)).wrapping_sub(2));
    let mut points = Points::default();
    for level in levels {
        points.push(None, None, if Some(level) == lost { f64::NAN } else { level.into() })?;
    }
    let along = Along::Every { spacing_um: header.step_um(at::X_STEP, at::X_UNIT)? };
    let mut trace =
        points.into_trace("Digital Surf", along, header.step_um(at::Z_STEP, at::Z_UNIT)?)?;
    if header.short(at::INVERTED) != 0 {
        trace
            .warnings
            .push("the file is marked as inverted; its heights were taken as stored".to_owned());
    }
    Ok(trace)
}
